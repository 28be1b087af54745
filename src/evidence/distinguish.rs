//! Turns an attacker's winning strategy into a formula that is true of the left side and false of the right.

use rustc_hash::FxHashMap;

use super::{Manner, Wording, quantifier, strong_barb, weak_barb};
use crate::constraint::{Decided, StoreId};
use crate::game::Side;
use crate::logic::formula::{Formula, FormulaId, Formulas, Stimulus};
use crate::logic::sat::{Evaluator, Model};
use crate::semantics::Engine;
use crate::support::deep;

/// Up to this size every operand of the finished formula is tried for removal.
const PRUNED_SIZE: u32 = 400;

/// Why two states differ.
pub enum Reason<State> {
    /// This side has the barb and the other has not.
    Barb(Side, StoreId),
    /// This side has a step, and each answer of the other differs from its target.
    Step { side: Side, stimulus: Stimulus, target: State, answers: Vec<State> },
}

pub trait Refutation: Model {
    fn manner(&self) -> Manner;
    /// A barb of `mover`, the side that moved last, is preferred: it tends to rule out many answers at once.
    fn reason(&mut self, engine: &mut Engine, pair: [Self::State; 2], mover: Side) -> Decided<Reason<Self::State>>;
    fn describe(&self, engine: &Engine, state: Self::State, wording: Wording) -> Decided<String>;
}

pub struct Builder<R: Refutation> {
    weak: bool,
    pub formulas: Formulas,
    pub evaluator: Evaluator<R>,
    pub built: FxHashMap<[R::State; 2], FormulaId>,
}

impl<R: Refutation> Builder<R> {
    pub fn new(refutation: R) -> Self {
        Self {
            weak: refutation.manner() == Manner::Weak,
            formulas: Formulas::default(),
            evaluator: Evaluator::new(refutation),
            built: FxHashMap::default(),
        }
    }

    pub fn build(&mut self, engine: &mut Engine, pair: [R::State; 2]) -> Decided<FormulaId> {
        let mut id = self.distinguish(engine, pair, Side::Left)?;
        // An operand may be there for an answer that another part of the formula rules out as well.
        'shrink: while self.formulas.size(id) <= PRUNED_SIZE {
            for smaller in self.without_one_operand(id) {
                if self.holds(engine, smaller, pair[0])? && !self.holds(engine, smaller, pair[1])? {
                    id = smaller;
                    continue 'shrink;
                }
            }
            break;
        }
        Ok(id)
    }

    fn holds(&mut self, engine: &mut Engine, id: FormulaId, state: R::State) -> Decided<bool> {
        self.evaluator.holds(engine, &self.formulas, id, state)
    }

    fn distinguish(&mut self, engine: &mut Engine, pair: [R::State; 2], mover: Side) -> Decided<FormulaId> {
        if let Some(&id) = self.built.get(&pair) {
            return Ok(id);
        }
        engine.budget().spend(1)?;
        let id = match self.evaluator.model.reason(engine, pair, mover)? {
            Reason::Barb(side, barb) if self.weak => weak_barb(&mut self.formulas, side, StoreId::TRUE, barb),
            Reason::Barb(side, barb) => strong_barb(&mut self.formulas, side, barb),
            Reason::Step { side, stimulus, target, answers } => {
                let mut operands = Vec::new();
                for &answer in &answers {
                    if !self.rules_out(engine, side, &operands, answer)? {
                        operands.push(deep(|| self.distinguish(engine, side.own_first([target, answer]), side))?);
                    }
                }
                let body = self.formulas.add(Formula::Junction(quantifier(side.other()), operands));
                self.modal(side, stimulus, body)
            }
        };
        self.built.insert(pair, id);
        Ok(id)
    }

    /// Whether one of the operands tells `answer` from the target of `side`.
    fn rules_out(
        &mut self,
        engine: &mut Engine,
        side: Side,
        operands: &[FormulaId],
        answer: R::State,
    ) -> Decided<bool> {
        for &operand in operands {
            if self.holds(engine, operand, answer)? != (side == Side::Left) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn modal(&mut self, side: Side, stimulus: Stimulus, mut body: FormulaId) -> FormulaId {
        // Any number of steps and then any number more are any number.
        if let Formula::Modal { quantifier: inner, many: true, stimulus: Stimulus::Add(StoreId::TRUE), body: rest } =
            *self.formulas.get(body)
            && inner == quantifier(side)
        {
            body = rest;
        }
        self.formulas.add(Formula::Modal { quantifier: quantifier(side), many: self.weak, stimulus, body })
    }

    fn without_one_operand(&mut self, id: FormulaId) -> Vec<FormulaId> {
        let formula = self.formulas.get(id).clone();
        let mut variants = Vec::new();
        for (place, &operand) in formula.operands().iter().enumerate() {
            let removal = matches!(formula, Formula::Junction(..)).then_some(None);
            for replacement in
                removal.into_iter().chain(deep(|| self.without_one_operand(operand)).into_iter().map(Some))
            {
                let mut variant = formula.clone();
                match &mut variant {
                    Formula::Junction(_, operands) => drop(operands.splice(place..=place, replacement)),
                    Formula::Not(body) | Formula::Modal { body, .. } => *body = replacement.unwrap_or(operand),
                    Formula::Entails(_) => {}
                }
                variants.push(self.formulas.add(variant));
            }
        }
        variants
    }
}
