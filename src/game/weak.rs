//! The pair game for weak saturated barbed bisimilarity, on programs without relations.
//!
//! Each side must reach a store that entails the other's, and a move with label `α` is answered by adding `α` to the
//! other's store and reducing any number of times. "Any number of times" is played one step at a time, in positions of
//! its own, so no silent closure is ever listed.

use super::Side;
use super::silent::{ClassId, Silent};
use super::solver::{Game, IsLost, Plan};
use crate::constraint::{Decided, Hull, StoreId};
use crate::semantics::{Engine, Move, MoveSet};
use crate::support::Fallible;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    Pair([ClassId; 2]),
    /// The defender can reduce to a class that is bisimilar to the attacker's, which is on `side`.
    Answer {
        side: Side,
        attacker: ClassId,
        defender: ClassId,
    },
    /// The class can reduce to a store that entails this one.
    Barb(ClassId, StoreId),
}

#[derive(Clone, Copy)]
pub enum Attack {
    /// The other side cannot reach this side's store.
    Store(Side),
    Move {
        side: Side,
        label: StoreId,
        target: ClassId,
    },
}

#[derive(Default)]
pub struct WeakGame {
    pub silent: Silent,
    moves: Vec<Move>,
}

impl WeakGame {
    /// Whether `defender`, or a class that it reaches, could be bisimilar to `attacker`, going by their stores.
    fn may_answer(&self, engine: &Engine, attacker: ClassId, defender: ClassId) -> Decided<bool> {
        let (attacker, defender) = (self.silent.class(attacker), self.silent.class(defender));
        Ok(defender.hull.covers(attacker.hull, &engine.stores)?
            && attacker.hull.covers(defender.own, &engine.stores)?)
    }

    fn attack_from(
        &mut self,
        engine: &mut Engine,
        side: Side,
        pair: [ClassId; 2],
        plan: &mut Plan<Self>,
    ) -> Decided<()> {
        let [own, other] = side.own_first(pair);
        let store = self.silent.class(own).store;
        if !engine.stores.entails(self.silent.class(other).store, store)? {
            plan.require(Some(Attack::Store(side)), true, [Position::Barb(other, store)]);
        }
        for place in 0..self.silent.members(own).len() {
            let member = self.silent.members(own)[place];
            engine.moves(member, MoveSet::Labelled, &mut self.moves)?;
            for place in 0..self.moves.len() {
                // The other side can reach this store, so it follows into `false` whenever the label leads there.
                let step = self.moves[place];
                if step.enabling == StoreId::FALSE {
                    continue;
                }
                engine.budget().spend(2)?;
                let label = engine.stores.weakest_label(store, step.cause, self.silent.class(other).store)?;
                let attacker = self.silent.class_of(engine, step.target)?;
                let defender = self.silent.adding(engine, other, label)?;
                self.answer(
                    engine,
                    Some(Attack::Move { side, label, target: attacker }),
                    side,
                    [attacker, defender],
                    plan,
                )?;
            }
        }
        Ok(())
    }

    /// The duty to reduce `defender`, by any number of steps, to a class that is bisimilar to `attacker`.
    ///
    /// Invariant: an `Answer` relies on a `Pair` or on an `Answer` further down, and classes have no cycles. So no
    /// answer is put off for ever.
    fn answer(
        &self,
        engine: &Engine,
        attack: Option<Attack>,
        side: Side,
        [attacker, defender]: [ClassId; 2],
        plan: &mut Plan<Self>,
    ) -> Decided<()> {
        let successors = self.silent.successors(defender);
        if attacker == defender || successors.binary_search(&attacker).is_ok() {
            return Ok(());
        }
        engine.budget().charge(successors.len() / 2);
        let wanted = self.silent.class(attacker);
        let pair = |class: ClassId| {
            (self.silent.class(class).hull == wanted.hull).then(|| Position::Pair(side.own_first([attacker, class])))
        };
        let go = |defender: ClassId| Position::Answer { side, attacker, defender };
        // Answers that keep the two stores equal keep the relation small, so they come first.
        let level = |&class: &ClassId| self.silent.class(class).store == wanted.store;
        let level = std::iter::once(defender).chain(successors.iter().copied()).filter(level).find_map(pair);
        if attack.is_some() {
            let later = self.may_answer(engine, attacker, defender)?.then(|| go(defender));
            plan.require(attack, true, level.into_iter().chain(later));
            return Ok(());
        }
        let mut onward = [Vec::new(), Vec::new()];
        for &next in successors {
            if self.may_answer(engine, attacker, next)? {
                onward[usize::from(engine.stores.entails(wanted.store, self.silent.class(next).store)?)].push(go(next));
            }
        }
        let [later, sooner] = onward;
        plan.require(None, true, level.into_iter().chain(sooner).chain(pair(defender)).chain(later));
        Ok(())
    }
}

impl Game for WeakGame {
    type Position = Position;
    type Attack = Attack;

    fn open(&mut self, engine: &mut Engine, position: Position, _: IsLost<Self>, plan: &mut Plan<Self>) -> Decided<()> {
        match position {
            Position::Pair([left, right]) if left == right => {}
            Position::Pair([left, right]) if self.silent.class(left).hull != self.silent.class(right).hull => {
                plan.require(None, true, [])
            }
            Position::Pair(pair) => {
                for side in Side::BOTH {
                    self.attack_from(engine, side, pair, plan)?;
                }
            }
            Position::Answer { side, attacker, defender } => {
                self.answer(engine, None, side, [attacker, defender], plan)?;
            }
            Position::Barb(class, barb) => {
                let successors = self.silent.successors(class);
                if !successors.iter().try_any(|&next| engine.stores.entails(self.silent.class(next).store, barb))? {
                    let wanted = Hull::of(barb, &mut engine.stores);
                    let hopeful = successors
                        .iter()
                        .try_filter(|&&next| self.silent.class(next).hull.covers(wanted, &engine.stores))?;
                    plan.require(None, true, hopeful.into_iter().map(|&next| Position::Barb(next, barb)));
                }
            }
        }
        Ok(())
    }
}
