//! Whether the environment can lead a process on streams to a formula at all, on a graph of folded states.
//!
//! An `ask` that is determinate is taken at once, and so is a `tell` that can contradict nothing. Every path can take such
//! steps first, or at its end, and still comes to the formula. Without that, the `tell`s that are put off would pile up.
//!
//! A `tell` to a visible stream needs more care, since it may publish a hidden `u`. A guard such as `x>u` needs a stronger label
//! while `u` is hidden, and that label alone could make the formula hold, or the store `false`. If local stores are only
//! patterns, and so is the guard or its label, it has the same label or none while `u` is hidden. So such `tell`s are taken early
//! only as long as that is so. Where some guard compares, the search starts again without them at the first label that does.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::comparisons::{Comparisons, comparisons, has_comparing_label};
use super::formula::{Formula, FormulaId, Formulas};
use super::persistence::Persistences;
use crate::constraint::{Decided, StoreId};
use crate::determinate::{Outputs, Steps, take_steps};
use crate::folding::naming::components;
use crate::folding::{Folder, States};
use crate::program::{Operator, Term};
use crate::semantics::{Engine, MoveSet, StateId};
use crate::support::{Fallible, deep};
use crate::syntax::ast::Quantifier;

/// Processes that feed each other would go on for ever.
const MOST_ROUNDS: usize = 8;

pub struct FoldedSearch {
    moves: MoveSet,
    outputs: Outputs,
    comparisons: Comparisons,
    sees_deadlock: bool,
    start: StateId,
    /// Those of the formula. Each state is followed by what is left of them.
    constraints: Vec<StoreId>,
    folder: Folder,
    states: IndexSet<States, FxBuildHasher>,
    expanded: usize,
}

impl FoldedSearch {
    /// `None` unless the formula is about the store, and about having no step.
    pub fn new(
        engine: &mut Engine,
        formulas: &Formulas,
        id: FormulaId,
        start: StateId,
        moves: MoveSet,
    ) -> Decided<Option<Self>> {
        let mut persistences = Persistences::default();
        let whole = persistences.of(formulas, id);
        let is_other_modal = |&part: &FormulaId| {
            matches!(formulas.get(part), Formula::Modal { .. }) && !persistences.of(formulas, part).sees_deadlock
        };
        if formulas.parts(id).iter().any(is_other_modal) || whole.sees_deadlock && !whole.stays_true {
            return Ok(None);
        }
        let constraints = formulas.constraints(id);
        // No harmless `tell` has a token, so a formula about tokens cannot notice one.
        let is_unnoticed = whole.stays_true || !engine.stores.mention_variables(&constraints)?;
        let comparisons = comparisons(engine, start)?;
        let may_output = is_unnoticed && comparisons != Comparisons::InLocalStores;
        Ok(Some(Self {
            moves,
            outputs: if may_output { Outputs::Allowed } else { Outputs::Forbidden },
            comparisons,
            sees_deadlock: whole.sees_deadlock,
            start,
            constraints,
            folder: Folder::default(),
            states: IndexSet::default(),
            expanded: 0,
        }))
    }

    /// Whether some state may satisfy the formula. After the end of a turn it can be called again.
    pub fn search(&mut self, engine: &mut Engine, formulas: &Formulas, id: FormulaId) -> Decided<bool> {
        let mut moves = Vec::new();
        if self.states.is_empty() {
            self.discover(engine, self.start, self.constraints.clone())?;
        }
        while let Some(states) = self.states.get_index(self.expanded).cloned() {
            engine.budget().count_states(self.states.len())?;
            let is_false = engine.store(states[0]) == StoreId::FALSE;
            if is_false && self.sees_deadlock || self.holds(engine, formulas, id, &states)? {
                return Ok(true);
            }
            if !is_false {
                engine.moves(states[0], self.moves, &mut moves)?;
                let is_at_risk = self.outputs == Outputs::Allowed && self.comparisons == Comparisons::InGuards;
                if is_at_risk && has_comparing_label(engine, states[0], &moves)? {
                    self.outputs = Outputs::Forbidden;
                    self.states.clear();
                    self.expanded = 0;
                    return self.search(engine, formulas, id);
                }
                moves.iter().try_for_each(|step| self.discover(engine, step.target, rests(engine, &states)))?;
            }
            self.expanded += 1;
        }
        Ok(false)
    }

    fn discover(&mut self, engine: &mut Engine, state: StateId, constraints: Vec<StoreId>) -> Decided<()> {
        let mut states = self.folder.fold_with(engine, state, &constraints)?;
        for _ in 0..MOST_ROUNDS {
            let mut next = take_steps(engine, states[0], Steps::Asks)?.unwrap_or(states[0]);
            // What a `tell` has published is named before the next one may go on with it.
            let mut folded = states.clone();
            loop {
                folded = self.folder.fold_with(engine, next, &rests(engine, &folded))?;
                next = take_steps(engine, folded[0], Steps::Harmless(self.outputs))?.unwrap_or(folded[0]);
                if engine.store(next) == engine.store(folded[0]) {
                    break;
                }
            }
            let next = without_copies_of_tells(engine, next)?;
            let folded = self.folder.fold_with(engine, next, &rests(engine, &folded))?;
            if std::mem::replace(&mut states, folded) == states {
                break;
            }
        }
        self.states.insert(states);
        Ok(())
    }

    fn holds(&self, engine: &mut Engine, formulas: &Formulas, id: FormulaId, states: &States) -> Decided<bool> {
        engine.budget().spend(1)?;
        deep(|| match *formulas.get(id) {
            Formula::Entails(barb) => {
                let place = self.constraints.iter().position(|&own| own == barb);
                Ok(place.is_none_or(|place| engine.store(states[place + 1]) == engine.store(states[0])))
            }
            Formula::Not(body) => Ok(!self.holds(engine, formulas, body, states)?),
            Formula::Junction(kind, ref operands) => {
                let decisive = kind == Quantifier::Some;
                let decides = |&own| self.holds(engine, formulas, own, states).map(|holds| holds == decisive);
                Ok(operands.iter().try_any(decides)? == decisive)
            }
            Formula::Modal { quantifier, .. } => {
                let mut targets = Vec::new();
                engine.reductions(states[0], &mut targets)?;
                Ok(targets.is_empty() == (quantifier == Quantifier::All))
            }
        })
    }
}

fn rests(engine: &Engine, states: &States) -> Vec<StoreId> {
    states[1..].iter().map(|&state| engine.store(state)).collect()
}

/// A second copy tells nothing more.
fn without_copies_of_tells(engine: &mut Engine, state: StateId) -> Decided<StateId> {
    let mut components = components(engine, engine.process(state));
    for (component, copies) in &mut components {
        if matches!(engine.term(*component), Term::Tell(_)) {
            *copies = 1;
        }
    }
    let process = engine.program.terms.compound(Operator::Parallel, &components, &engine.stores)?;
    Ok(engine.state(process, engine.store(state)))
}
