//! What `run` needs to know of a process on streams, which comes back only once it is folded.

use rustc_hash::FxHashMap;

use super::folded::FoldedReductions;
use super::formula::{Formula, FormulaId, Formulas, Stimulus};
use super::sat::Evaluator;
use crate::constraint::{Decided, StoreId};
use crate::semantics::{Engine, StateId};
use crate::syntax::ast::Quantifier;

pub struct Repetition {
    evaluator: Evaluator<FoldedReductions>,
    formulas: Formulas,
    /// `some*(true) entails(false)` and `some*(true) all(true) false`.
    can_fail: FormulaId,
    can_stop: FormulaId,
    /// The first state that has been folded into each.
    first: FxHashMap<StateId, StateId>,
}

impl Repetition {
    pub fn new() -> Self {
        let mut formulas = Formulas::default();
        let modal =
            |quantifier, many, body| Formula::Modal { quantifier, many, stimulus: Stimulus::Add(StoreId::TRUE), body };
        let never = formulas.add(Formula::Junction(Quantifier::Some, Vec::new()));
        let has_stopped = formulas.add(modal(Quantifier::All, false, never));
        let has_failed = formulas.add(Formula::Entails(StoreId::FALSE));
        let can_fail = formulas.add(modal(Quantifier::Some, true, has_failed));
        let can_stop = formulas.add(modal(Quantifier::Some, true, has_stopped));
        Self {
            evaluator: Evaluator::new(FoldedReductions::default()),
            formulas,
            can_fail,
            can_stop,
            first: FxHashMap::default(),
        }
    }

    pub fn folded(&mut self, engine: &mut Engine, state: StateId) -> Decided<StateId> {
        Ok(self.evaluator.model.folder.fold(engine, &[state])?[0])
    }

    /// Whether another state has been folded into the same one before.
    pub fn has_met(&mut self, engine: &mut Engine, state: StateId) -> Decided<bool> {
        let folded = self.folded(engine, state)?;
        Ok(*self.first.entry(folded).or_insert(state) != state)
    }

    pub fn can_fail(&mut self, engine: &mut Engine, state: StateId) -> Decided<bool> {
        let state = self.folded(engine, state)?;
        self.evaluator.holds(engine, &self.formulas, self.can_fail, state)
    }

    /// Whether every run from here goes on for ever, in consistent stores.
    pub fn never_ends(&mut self, engine: &mut Engine, state: StateId) -> Decided<bool> {
        let state = self.folded(engine, state)?;
        Ok(!self.can_fail(engine, state)? && !self.evaluator.holds(engine, &self.formulas, self.can_stop, state)?)
    }
}
