//! Whether the environment can lead to a store at all, on a graph that is much smaller than that of `find`.
//!
//! Determinate steps are taken at once, as far as they cannot contradict a later label, and the store forgets what
//! neither the process nor the formula mentions. It gives no shortest path, so it serves to say that there is none.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::formula::{Formula, FormulaId, Formulas};
use super::sat::{Evaluator, Reductions};
use crate::constraint::{Decided, Name, StoreId};
use crate::determinate::usage::footprint;
use crate::determinate::{Machine, Purpose};
use crate::program::Features;
use crate::semantics::code::Telling;
use crate::semantics::{Engine, MoveSet, StateId};

pub struct ReducedSearch {
    moves: MoveSet,
    /// The most that a step may tell and still be taken at once.
    telling: Telling,
    /// The names of the formula.
    watched: FxHashSet<Name>,
    start: StateId,
    states: IndexSet<StateId, FxBuildHasher>,
    expanded: usize,
}

impl ReducedSearch {
    /// `None` unless the formula is about the store alone.
    pub fn new(
        engine: &Engine,
        formulas: &Formulas,
        id: FormulaId,
        start: StateId,
        features: Features,
        moves: MoveSet,
    ) -> Option<Self> {
        let mut watched = FxHashSet::default();
        let mut is_monotone = true;
        let mut pending = vec![id];
        while let Some(part) = pending.pop() {
            match formulas.get(part) {
                Formula::Entails(barb) => engine.stores.visit_names(*barb, &mut |name| watched.extend([name])),
                Formula::Not(_) => is_monotone = false,
                Formula::Junction(..) => {}
                Formula::Modal { .. } => return None,
            }
            pending.extend(formulas.get(part).operands());
        }
        // A token contradicts nothing, unless a rule or a negation says so. A visible one may spoil a formula with `not`.
        let telling = match features.constraints.has_only_conjunctions() {
            true if is_monotone && !engine.stores.has_rules() => Telling::Tokens,
            true => Telling::HiddenTokens,
            false => Telling::Nothing,
        };
        Some(Self { moves, telling, watched, start, states: IndexSet::default(), expanded: 0 })
    }

    /// Whether some state satisfies the formula. After the end of a turn it can be called again.
    pub fn search(&mut self, engine: &mut Engine, formulas: &Formulas, id: FormulaId) -> Decided<bool> {
        let mut evaluator = Evaluator::new(Reductions);
        let mut moves = Vec::new();
        self.discover(engine, self.start)?;
        while let Some(&state) = self.states.get_index(self.expanded) {
            engine.budget().count_states(self.states.len())?;
            if evaluator.holds(engine, formulas, id, state)? {
                return Ok(true);
            }
            if engine.store(state) != StoreId::FALSE {
                engine.moves(state, self.moves, &mut moves)?;
                moves.iter().try_for_each(|step| self.discover(engine, step.target))?;
            }
            self.expanded += 1;
        }
        Ok(false)
    }

    fn discover(&mut self, engine: &mut Engine, state: StateId) -> Decided<()> {
        let mut machine = Machine::new(engine, state, Purpose::Find(self.telling))?;
        machine.run(engine, u64::MAX)?;
        let settled = machine.state(engine)?;
        let process = engine.process(settled);
        let used = footprint(engine, process)?;
        let store =
            engine.stores.forget(engine.store(settled), &|name| used.has(name) || self.watched.contains(&name))?;
        self.states.insert(engine.state(process, store));
        Ok(())
    }
}
