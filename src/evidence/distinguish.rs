//! Turns an attacker's winning strategy into a formula that is true of the left side and false of the right.

use rustc_hash::FxHashMap;

use super::way::Way;
use crate::constraint::{Decided, StoreId};
use crate::game::Side;
use crate::logic::formula::{Formula, FormulaId, Formulas, Stimulus};
use crate::logic::sat::{Evaluator, Model};
use crate::semantics::{Engine, StateId};
use crate::support::deep;
use crate::syntax::ast::Quantifier;
use crate::syntax::notation::Notation;

/// Up to this size every operand of the finished formula is tried for removal.
const PRUNED_SIZE: u32 = 400;

/// How a move is made and answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    /// By one reduction, once the label is added.
    Strong,
    /// By any number of them.
    Weak,
    /// The mover stays, and the other has to reach its store.
    CatchUp,
    /// By a transition with the same label.
    Labelled,
    /// By that, among any number of silent steps.
    WeaklyLabelled,
    /// By any number of silent steps.
    Silent,
    /// By one silent step, which is answered by one or none.
    SilentStep,
}

/// Why two states differ.
pub enum Reason<State> {
    /// This side has the barb, or can `eventually` have it, and the other cannot.
    Barb { side: Side, barb: StoreId, eventually: bool },
    /// This side has a step, and each answer of the other differs from its target.
    Step { side: Side, stimulus: Stimulus, manner: Manner, target: State, answers: Vec<State> },
}

/// A state as a story knows it.
#[derive(Clone, PartialEq)]
pub enum Player {
    Configuration(StateId),
    Named(String),
}

impl Player {
    pub fn print(&self, engine: &Engine, notation: Notation, room: usize) -> Decided<String> {
        match self {
            Player::Configuration(state) => engine.print_state(*state, notation, room),
            Player::Named(name) => Ok(name.clone()),
        }
    }
}

pub trait Refutation: Model {
    /// A barb of `mover`, the side that moved last, is preferred: it tends to rule out many answers at once.
    fn reason(&mut self, engine: &mut Engine, pair: [Self::State; 2], mover: Side) -> Decided<Reason<Self::State>>;
    fn player(&self, state: Self::State) -> Player;

    /// How a weak move gets from one state to another once something is added, where that is known.
    fn way(&mut self, _: &mut Engine, _from_and_to: [Self::State; 2], _added: StoreId) -> Decided<Option<Way>> {
        Ok(None)
    }

    /// Whether a step comes with every answer, or without those that lie beyond a hopeless one.
    fn lists_all_answers(&self) -> bool {
        true
    }

    /// How long the defender holds out after an answer, where more is known of that than the formula shows.
    fn endurance(&self, _pair: [Self::State; 2]) -> Option<u32> {
        None
    }

    /// The transition that the attacker has gone to `target` for, if there is one.
    fn plan(&self, _target: Self::State) -> Option<(Stimulus, Player)> {
        None
    }
}

/// Formulas speak of the left side: it has some step, or all of its steps differ from one of the right side.
fn quantifier(side: Side) -> Quantifier {
    side.own_first([Quantifier::Some, Quantifier::All])[0]
}

/// That one side has a barb which the other lacks; with `added`, that it can reach one once that is added.
pub fn barb(formulas: &mut Formulas, side: Side, barb: StoreId, added: Option<StoreId>) -> FormulaId {
    let entails = formulas.add(Formula::Entails(barb));
    let body = if side == Side::Left { entails } else { formulas.add(Formula::Not(entails)) };
    added.map_or(body, |added| {
        formulas.add(Formula::Modal { quantifier: quantifier(side), many: true, stimulus: Stimulus::Add(added), body })
    })
}

pub struct Builder<R: Refutation> {
    /// A formula that holds `F or some(tau) F` sees more than branching bisimilarity does if it loses either half.
    may_prune: bool,
    pub formulas: Formulas,
    pub evaluator: Evaluator<R>,
    pub built: FxHashMap<[R::State; 2], FormulaId>,
}

impl<R: Refutation> Builder<R> {
    pub fn new(refutation: R) -> Self {
        Self {
            may_prune: true,
            formulas: Formulas::default(),
            evaluator: Evaluator::new(refutation),
            built: FxHashMap::default(),
        }
    }

    pub fn build(&mut self, engine: &mut Engine, pair: [R::State; 2]) -> Decided<FormulaId> {
        let mut id = self.distinguish(engine, pair, Side::Left)?;
        // An operand may be there for an answer that another part of the formula rules out as well.
        'shrink: while self.may_prune && self.formulas.size(id) <= PRUNED_SIZE {
            for smaller in self.without_one_operand(id) {
                if self.separates(engine, smaller, pair)? {
                    id = smaller;
                    continue 'shrink;
                }
            }
            break;
        }
        Ok(id)
    }

    /// Whether the formula is true of the left and false of the right.
    pub fn separates(&mut self, engine: &mut Engine, id: FormulaId, pair: [R::State; 2]) -> Decided<bool> {
        Ok(self.holds(engine, id, pair[0])? && !self.holds(engine, id, pair[1])?)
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
            Reason::Barb { side, barb: own, eventually } => {
                barb(&mut self.formulas, side, own, eventually.then_some(StoreId::TRUE))
            }
            Reason::Step { side, stimulus, manner, target, answers } => {
                let mut operands = Vec::new();
                for &answer in &answers {
                    if !self.rules_out(engine, side, &operands, answer)? {
                        operands.push(deep(|| self.distinguish(engine, side.own_first([target, answer]), side))?);
                    }
                }
                let body = self.formulas.add(Formula::Junction(quantifier(side.other()), operands));
                match manner {
                    Manner::Strong | Manner::Labelled => self.modal(side, false, stimulus, body),
                    Manner::Weak | Manner::CatchUp | Manner::Silent => self.modal(side, true, stimulus, body),
                    Manner::WeaklyLabelled => {
                        let after = self.modal(side, true, Stimulus::Silent, body);
                        let step = self.modal(side, false, stimulus, after);
                        self.modal(side, true, Stimulus::Silent, step)
                    }
                    Manner::SilentStep => {
                        let step = self.modal(side, false, stimulus, body);
                        self.may_prune = false;
                        self.formulas.add(Formula::Junction(quantifier(side), vec![body, step]))
                    }
                }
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

    fn modal(&mut self, side: Side, many: bool, stimulus: Stimulus, mut body: FormulaId) -> FormulaId {
        match *self.formulas.get(body) {
            Formula::Junction(_, ref operands) if many && operands.is_empty() => return body,
            // Any number of steps and then any number more are any number.
            Formula::Modal {
                quantifier: inner,
                many: true,
                stimulus: Stimulus::Add(StoreId::TRUE) | Stimulus::Silent,
                body: rest,
            } if many && inner == quantifier(side) => body = rest,
            _ => {}
        }
        self.formulas.add(Formula::Modal { quantifier: quantifier(side), many, stimulus, body })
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
