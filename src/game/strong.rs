//! The pair game for saturated, syntactic and barbed bisimilarity.
//!
//! Two configurations are saturated bisimilar when their stores are equal and each move of one, with enabling store `e`,
//! is answered by a reduction of the other in `e`, into a bisimilar pair. Syntactic bisimilarity wants a move with the
//! same enabling store for an answer, and barbed bisimilarity has only reductions to answer.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::congruence::{Congruence, Matching, WeakerStores};
use super::solver::{IsLost, Plan, Rules, Solver};
use super::{Because, Pair, Side};
use crate::constraint::{Below, Decided, StoreId, Stores};
use crate::semantics::{Engine, Filter, Move, MoveSet, StateId};
use crate::support::Fallible;
use crate::syntax::ast::Equivalence;

const FEW_UNMATCHED: usize = 64;

#[derive(Clone, Copy)]
pub struct Attack {
    pub side: Side,
    pub step: Move,
}

/// The moves that an equivalence is about.
pub fn move_set(equivalence: Equivalence) -> MoveSet {
    match equivalence {
        Equivalence::Barbed => MoveSet::Reductions,
        Equivalence::Saturated => MoveSet::Least,
        Equivalence::Syntactic | Equivalence::Weak | Equivalence::Full | Equivalence::Branching => MoveSet::Labelled,
    }
}

/// The moves of both sides of one pair, ready to be set against each other.
#[derive(Default)]
pub struct Duel {
    equivalence: Equivalence,
    moves: [Vec<Move>; 2],
    below: [Below; 2],
    places: Vec<usize>,
    /// What the last call of [`Duel::answer`] found, the likeliest first.
    pub answers: Vec<StateId>,
}

impl Duel {
    pub fn new(equivalence: Equivalence) -> Self {
        Self { equivalence, ..Self::default() }
    }

    /// With a filter, an attack has only the answers that pass it.
    pub fn load(&mut self, engine: &mut Engine, pair: Pair, filter: Option<Filter>) -> Decided<()> {
        for ((state, moves), below) in pair.into_iter().zip(&mut self.moves).zip(&mut self.below) {
            match filter {
                Some(filter) => engine.moves_passing(state, filter, moves)?,
                None => engine.moves(state, move_set(self.equivalence), moves)?,
            }
            below.reset(&engine.stores, engine.store(state), moves.iter().map(|step| step.enabling))?;
        }
        Ok(())
    }

    /// Loads only the attacks of unmatched components and their answers, and gives those attacks.
    pub fn focus(&mut self, engine: &mut Engine, pair: Pair, unmatched: &Unmatched) -> Decided<SmallVec<[Attack; 8]>> {
        let may_answer = |stores: &Stores, [enabling, after]: [StoreId; 2]| {
            unmatched.0.iter().try_any(|own| Ok(stores.entails(own.0, enabling)? && stores.entails(own.1, after)?))
        };
        self.load(engine, pair, Some(&may_answer))?;
        Ok(self.attacks().into_iter().filter(|&attack| unmatched.include(engine, attack)).collect())
    }

    /// The moves that the other side does not have itself.
    pub fn attacks(&self) -> SmallVec<[Attack; 8]> {
        let key = |step: &Move| (step.enabling, step.target);
        let of = |side: Side| {
            let [own, other] = side.own_first(self.moves.each_ref());
            own.iter()
                .filter(move |step| other.binary_search_by_key(&key(step), key).is_err())
                .map(move |&step| Attack { side, step })
        };
        Side::BOTH.into_iter().flat_map(of).collect()
    }

    /// Finds the answers to an attack; unless `all`, only those that end in the attacker's store.
    ///
    /// The reductions in a store `e` are the moves whose enabling store `e` entails.
    pub fn answer(&mut self, engine: &mut Engine, Attack { side, step }: Attack, all: bool) -> Decided<()> {
        let moves = &self.moves[side.other() as usize];
        self.below[side.other() as usize].find(&engine.stores, step.enabling, true, &mut self.places)?;
        engine.budget().spend(1 + self.places.len())?;
        self.answers.clear();
        let wanted = engine.store(step.target);
        for exact in [true, false] {
            if !exact && self.equivalence == Equivalence::Syntactic {
                break;
            }
            for answer in self
                .places
                .iter()
                .map(|&place| moves[place])
                .filter(|answer| exact == (answer.enabling == step.enabling))
            {
                if all || engine.stores.entails(wanted, engine.store(answer.target))? {
                    let target = engine.adding(answer.target, step.enabling)?;
                    self.answers.extend((all || engine.store(target) == wanted).then_some(target));
                }
            }
        }
        Ok(())
    }
}

/// Tells the moves of the operands that found no match from the rest. The difference is likely to be among them.
#[derive(Default)]
pub struct Unmatched(FxHashSet<(StoreId, StoreId)>);

impl Unmatched {
    pub fn new(engine: &mut Engine, operands: &[StateId]) -> Decided<Self> {
        let mut unmatched = Self::default();
        let mut moves = Vec::new();
        for &operand in operands {
            engine.moves(operand, MoveSet::Least, &mut moves)?;
            unmatched.0.extend(moves.iter().map(|step| (step.enabling, engine.store(step.target))));
        }
        Ok(unmatched)
    }

    /// Whether it pays to try their moves by themselves.
    pub fn are_few(&self, engine: &mut Engine, pair: Pair) -> Decided<bool> {
        Ok((1..=FEW_UNMATCHED).contains(&self.0.len()) && pair.into_iter().try_any(|state| engine.is_wide(state))?)
    }

    pub fn include(&self, engine: &Engine, attack: Attack) -> bool {
        self.0.is_empty() || self.0.contains(&(attack.step.enabling, engine.store(attack.step.target)))
    }
}

/// The two sides of each of its pairs have the same store.
pub struct StrongRules {
    duel: Duel,
    congruence: Congruence,
    weaker: WeakerStores,
    pub focus: Focus,
}

/// In a wide state the attacker may keep to the moves of unmatched components. Its wins are still wins, but its losses prove nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Focus {
    Never,
    Allowed,
    Used,
}

impl StrongRules {
    pub fn new(equivalence: Equivalence, focus: Focus) -> Self {
        Self { duel: Duel::new(equivalence), congruence: Congruence::default(), weaker: WeakerStores::default(), focus }
    }
}

impl Solver<StrongRules> {
    /// The pairs of a game that has been won.
    pub fn bisimulation(&self) -> Vec<(Pair, Because)> {
        self.strategy().into_iter().map(|(pair, shortcut)| (pair, shortcut.unwrap_or(Because::Moves))).collect()
    }
}

impl Rules for StrongRules {
    type Position = Pair;
    type Attack = Attack;

    fn open(&mut self, engine: &mut Engine, pair: Pair, is_lost: IsLost<Self>, plan: &mut Plan<Self>) -> Decided<()> {
        let mut unmatched = Unmatched::default();
        if self.duel.equivalence == Equivalence::Saturated {
            if let Some(weaker) = self.weaker.find(engine, pair, is_lost)? {
                plan.shortcut = Some(Because::WeakerStore);
                plan.require(None, true, [weaker]);
                return Ok(());
            }
            match self.congruence.matching(engine, pair, &mut |_, pair| Ok(is_lost(pair)))? {
                Matching::Complete(pairs) => {
                    plan.shortcut = Some(Because::Components);
                    pairs.into_iter().for_each(|pair| plan.require(None, true, [pair]));
                    return Ok(());
                }
                Matching::Incomplete(operands) => unmatched = Unmatched::new(engine, &operands)?,
            }
        }
        let attacks = if self.focus != Focus::Never && unmatched.are_few(engine, pair)? {
            self.focus = Focus::Used;
            self.duel.focus(engine, pair, &unmatched)?
        } else {
            self.duel.load(engine, pair, None).map(|()| self.duel.attacks())?
        };
        for attack in attacks {
            self.duel.answer(engine, attack, false)?;
            let target = attack.step.target;
            let answers = &self.duel.answers;
            if !answers.contains(&target) {
                let pairs = answers.iter().map(|&answer| attack.side.own_first([target, answer]));
                plan.require(Some(attack), unmatched.include(engine, attack), pairs);
            }
            if answers.is_empty() {
                break;
            }
        }
        Ok(())
    }
}
