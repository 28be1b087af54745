//! The pair game for weak saturated barbed bisimilarity, on programs without relations.
//!
//! Each side must reach a store that entails the other's, and a move with label `α` is answered by adding `α` to the
//! other's store and reducing any number of times. "Any number of times" is played one step at a time, in positions of
//! its own, so no silent closure is ever listed.

use super::Side;
use super::silent::{ClassId, Silent};
use super::solver::{Game, IsLost, Plan};
use crate::constraint::{Hull, StoreId};
use crate::semantics::{Engine, Move, MoveSet};
use crate::support::budget::Halt;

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
    fn may_answer(&self, engine: &Engine, attacker: ClassId, defender: ClassId) -> bool {
        let (attacker, defender) = (self.silent.class(attacker), self.silent.class(defender));
        defender.hull.covers(attacker.hull, &engine.stores)
            && attacker.hull.covers(Hull::of(defender.store), &engine.stores)
    }

    fn attack_from(
        &mut self,
        engine: &mut Engine,
        side: Side,
        pair: [ClassId; 2],
        plan: &mut Plan<Self>,
    ) -> Result<(), Halt> {
        let [own, other] = side.first(pair);
        let store = self.silent.class(own).store;
        if !engine.stores.entails(self.silent.class(other).store, store) {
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
                let label = engine.label(member, step.cause)?;
                let attacker = self.silent.class_of(engine, step.target)?;
                let defender = self.silent.adding(engine, other, label)?;
                if attacker == defender || self.silent.successors(defender).binary_search(&attacker).is_ok() {
                    continue;
                }
                let answer = Position::Answer { side, attacker, defender };
                let answers = self.may_answer(engine, attacker, defender).then_some(answer);
                plan.require(Some(Attack::Move { side, label, target: attacker }), true, answers);
            }
        }
        Ok(())
    }

    fn answer(&self, engine: &Engine, side: Side, attacker: ClassId, defender: ClassId, plan: &mut Plan<Self>) {
        let successors = self.silent.successors(defender);
        if successors.binary_search(&attacker).is_ok() {
            return;
        }
        engine.budget().charge(successors.len());
        let (wanted, here) = (self.silent.class(attacker), self.silent.class(defender));
        let stay = (wanted.hull == here.hull).then(|| Position::Pair(side.first([attacker, defender])));
        // Answers that keep the two stores equal keep the relation small.
        let mut onward: Vec<ClassId> =
            successors.iter().copied().filter(|&next| self.may_answer(engine, attacker, next)).collect();
        onward.sort_by_key(|&next| {
            let store = self.silent.class(next).store;
            (store != wanted.store, !engine.stores.entails(wanted.store, store))
        });
        let lags = here.store != wanted.store;
        let sooner = onward
            .iter()
            .take_while(|&&next| lags && engine.stores.entails(wanted.store, self.silent.class(next).store));
        let (sooner, later) = onward.split_at(sooner.count());
        let go = |&defender: &ClassId| Position::Answer { side, attacker, defender };
        plan.require(None, true, sooner.iter().map(go).chain(stay).chain(later.iter().map(go)));
    }
}

impl Game for WeakGame {
    type Position = Position;
    type Attack = Attack;

    fn open(
        &mut self,
        engine: &mut Engine,
        position: Position,
        _: IsLost<Self>,
        plan: &mut Plan<Self>,
    ) -> Result<(), Halt> {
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
                self.answer(engine, side, attacker, defender, plan);
            }
            Position::Barb(class, barb) => {
                let successors = self.silent.successors(class);
                if !successors.iter().any(|&next| engine.stores.entails(self.silent.class(next).store, barb)) {
                    let hopeful = successors
                        .iter()
                        .filter(|&&next| self.silent.class(next).hull.covers(Hull::of(barb), &engine.stores));
                    plan.require(None, true, hopeful.map(|&next| Position::Barb(next, barb)));
                }
            }
        }
        Ok(())
    }
}
