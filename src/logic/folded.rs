//! Configurations under Table 1, where a state counts as an earlier one if the two fold alike together with the formula.

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Formula, FormulaId, Formulas, Stimulus};
use super::persistence::Persistences;
use super::sat::{Described, Leaps, Model, Reductions};
use crate::constraint::{Decided, StoreId};
use crate::folding::{Folder, States};
use crate::semantics::{Engine, StateId};
use crate::syntax::notation::Notation;

#[derive(Default)]
pub struct FoldedReductions {
    pub folder: Folder,
    constraints: FxHashMap<FormulaId, Vec<StoreId>>,
    representatives: FxHashMap<(FormulaId, States), StateId>,
    persistences: Persistences,
    /// The formulas about deadlocks whose search has come to the store `false`.
    withdrawn: FxHashSet<FormulaId>,
}

impl FoldedReductions {
    pub fn fold(&mut self, engine: &mut Engine, formulas: &Formulas, id: FormulaId, state: StateId) -> Decided<States> {
        let constraints = self.constraints.entry(id).or_insert_with(|| formulas.constraints(id));
        self.folder.fold_with(engine, state, constraints)
    }
}

impl Model for FoldedReductions {
    type State = StateId;

    fn store(&self, engine: &Engine, state: StateId) -> StoreId {
        Reductions.store(engine, state)
    }

    fn stimulate(&mut self, engine: &mut Engine, state: StateId, stimulus: &Stimulus) -> Decided<StateId> {
        Reductions.stimulate(engine, state, stimulus)
    }

    fn steps(&mut self, engine: &mut Engine, state: StateId, stimulus: &Stimulus) -> Decided<Vec<StateId>> {
        Reductions.steps(engine, state, stimulus)
    }

    fn representative(
        &mut self,
        engine: &mut Engine,
        formulas: &Formulas,
        id: FormulaId,
        state: StateId,
    ) -> Decided<StateId> {
        let folded = self.fold(engine, formulas, id, state)?;
        Ok(*self.representatives.entry((id, folded)).or_insert(state))
    }

    fn leaps(
        &mut self,
        engine: &mut Engine,
        formulas: &Formulas,
        id: FormulaId,
        state: StateId,
    ) -> Decided<Leaps<StateId>> {
        let &Formula::Modal { quantifier, body, .. } = formulas.get(id) else { return Ok(Leaps::None) };
        let persistence = self.persistences.of(formulas, body);
        if !persistence.allows_leaps(quantifier) || self.withdrawn.contains(&id) {
            return Ok(Leaps::None);
        }
        let targets = self.folder.successors(engine, state)?;
        if persistence.sees_deadlock && targets.iter().any(|&target| engine.store(target) == StoreId::FALSE) {
            self.withdrawn.insert(id);
            return Ok(Leaps::Withdrawn);
        }
        Ok(Leaps::To(targets))
    }
}

impl Described for FoldedReductions {
    fn print(&self, engine: &Engine, state: StateId, notation: Notation, room: usize) -> Decided<String> {
        Reductions.print(engine, state, notation, room)
    }

    fn label(&self, from: StateId, stimulus: &Stimulus, to: StateId) -> String {
        Reductions.label(from, stimulus, to)
    }
}
