//! The pair games for weak and for weak full bisimilarity.
//!
//! Weak: each side must reach a store that entails the other's, and a move with a minimal label is answered by adding
//! that label to the other's store and reducing any number of times.
//!
//! Full: a side whose store does not entail the other's must first catch up, by reducing to a related state whose store
//! does. Only then does it face the other's moves, so their enabling stores are all that the game needs.
//!
//! "Any number of times" is played one step at a time, in positions of its own, so no silent closure is ever listed.

use rustc_hash::FxHashSet;

use super::classes::{ClassId, SharedClasses, SilentClasses};
use super::congruence::{Congruence, Matching, WeakerStores};
use super::footprint::footprint;
use super::solver::{IsLost, Plan, Rules, Solver};
use super::{Because, Pair, Side};
use crate::constraint::{Barbs, Decided, Name, StoreId};
use crate::semantics::{Engine, Move, MoveSet, StateId};
use crate::support::Fallible;

/// How many parts of a component that found no match are searched for its names.
const UNMATCHED_PARTS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    /// Two states as they are, before their reductions are explored. In the full game they may match by components,
    /// and if they do not and `may_settle`, they may once their determinate steps are taken.
    States {
        pair: Pair,
        may_settle: bool,
    },
    Classes([ClassId; 2]),
    /// An `Answer`, before the reductions of the two are explored.
    Reply {
        side: Side,
        attacker: StateId,
        defender: StateId,
    },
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
    /// The other side cannot reach this side's store, or in the full game not while it stays related.
    Store(Side),
    /// The other side gets `added`, which enables the move.
    Move { side: Side, added: StoreId, target: StateId },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Weak,
    Full,
}

pub struct WeakRules {
    pub kind: Kind,
    pub root: Pair,
    pub classes: SharedClasses,
    congruence: Congruence,
    weaker: WeakerStores,
    /// The names of the root's components that found no match. The difference is likely to be about one.
    unmatched: FxHashSet<Name>,
    moves: Vec<Move>,
}

impl Solver<WeakRules> {
    pub fn weak(root: Pair, kind: Kind, classes: SharedClasses) -> Self {
        let rules = WeakRules {
            kind,
            root,
            classes,
            congruence: Congruence::full(),
            weaker: WeakerStores::default(),
            unmatched: FxHashSet::default(),
            moves: Vec::new(),
        };
        Self::new(rules, Position::States { pair: root, may_settle: kind == Kind::Full })
    }

    /// The pairs of a game that has been won.
    pub fn bisimulation(&self) -> Vec<(Pair, Because)> {
        let classes = self.rules.classes.borrow();
        let pairs = self.strategy().into_iter().filter_map(|(position, shortcut)| match position {
            Position::States { pair, .. } => Some((pair, shortcut?)),
            Position::Classes(pair) => {
                let because = if pair[0] == pair[1] { Because::Identical } else { Because::Moves };
                Some((pair.map(|class| classes.members(class)[0]), because))
            }
            Position::Reply { .. } | Position::Answer { .. } | Position::Barb(..) => None,
        });
        pairs.collect()
    }
}

impl WeakRules {
    pub fn is_full(&self) -> bool {
        self.kind == Kind::Full
    }

    /// Returns whether there is a shortcut. Components may not settle, so that a chain of shortcuts takes no step.
    fn shortcut(
        &mut self,
        engine: &mut Engine,
        pair: Pair,
        is_lost: IsLost<Self>,
        plan: &mut Plan<Self>,
    ) -> Decided<bool> {
        let states = |pair| Position::States { pair, may_settle: false };
        if engine.store(pair[0]) != engine.store(pair[1]) || !(self.is_full() || pair == self.root) {
            return Ok(false);
        }
        let (because, pairs) = match self.weaker.find(engine, pair, &|pair| is_lost(states(pair)))? {
            Some(weaker) => (Because::WeakerStore, vec![weaker]),
            None => match self.congruence.matching(engine, pair, &mut |_, pair| Ok(is_lost(states(pair))))? {
                Matching::Complete(pairs) => (Because::Components, pairs),
                Matching::Incomplete(operands) => {
                    for operand in operands.into_iter().filter(|_| pair == self.root) {
                        self.unmatched.extend(footprint(engine, engine.process(operand), UNMATCHED_PARTS)?.asked);
                    }
                    return Ok(false);
                }
            },
        };
        if self.is_full() {
            plan.shortcut = Some(because);
            pairs.into_iter().for_each(|pair| plan.require(None, true, [states(pair)]));
        }
        Ok(self.is_full())
    }

    fn attack_from(
        &mut self,
        engine: &mut Engine,
        classes: &SilentClasses,
        side: Side,
        pair: [ClassId; 2],
        plan: &mut Plan<Self>,
    ) -> Decided<()> {
        let [own, other] = side.own_first(pair);
        let [store, others] = [own, other].map(|class| classes.class(class).store);
        if !engine.stores.entails(others, store)? {
            if self.is_full() {
                plan.require(
                    Some(Attack::Store(side)),
                    true,
                    [Position::Answer { side, attacker: own, defender: other }],
                );
                return Ok(());
            }
            plan.require(Some(Attack::Store(side)), true, [Position::Barb(other, store)]);
        }
        for &member in classes.members(own) {
            engine.moves(member, if self.is_full() { MoveSet::Least } else { MoveSet::Labelled }, &mut self.moves)?;
            // The other side can reach this store, so it follows into `false` whenever the label leads there.
            for step in self.moves.iter().filter(|step| step.enabling != StoreId::FALSE) {
                engine.budget().spend(2)?;
                let added =
                    if self.is_full() { step.cause } else { engine.stores.weakest_label(store, step.cause, others)? };
                let attacker = step.target;
                let defender = engine.adding(classes.members(other)[0], added)?;
                let mut promising = self.unmatched.is_empty() || added == StoreId::TRUE;
                if !promising {
                    engine.stores.visit_names(added, &mut |name| promising |= self.unmatched.contains(&name));
                }
                let attack = Some(Attack::Move { side, added, target: attacker });
                let at_once = self
                    .is_full()
                    .then(|| Position::States { pair: side.own_first([attacker, defender]), may_settle: true });
                match (classes.known_class(attacker), classes.known_class(defender)) {
                    (Some(attacker), Some(defender)) => {
                        let answers = self.answers(engine, classes, side, [attacker, defender], false)?;
                        answers
                            .into_iter()
                            .for_each(|answers| plan.require(attack, promising, at_once.into_iter().chain(answers)));
                    }
                    _ => plan.require(
                        attack,
                        promising,
                        at_once.into_iter().chain([Position::Reply { side, attacker, defender }]),
                    ),
                }
            }
        }
        Ok(())
    }

    /// The ways to reduce `defender`, by any number of steps, to a class that is bisimilar to `attacker`, or `None` if
    /// one is plain. Unless `all`, those beyond the likeliest are left to a position of their own.
    ///
    /// Invariant: an `Answer` relies on `Classes` or on an `Answer` further down, and classes have no cycles. So no
    /// answer is put off for ever.
    fn answers(
        &self,
        engine: &Engine,
        classes: &SilentClasses,
        side: Side,
        [attacker, defender]: [ClassId; 2],
        all: bool,
    ) -> Decided<Option<Vec<Position>>> {
        let wanted = classes.class(attacker);
        let successors = classes.successors(defender);
        if attacker == defender || successors.binary_search(&attacker).is_ok() {
            return Ok(None);
        }
        engine.budget().charge(successors.len() / 2);
        let may_answer = |class: ClassId| {
            let class = classes.class(class);
            Decided::Ok(
                class.weak_barbs.covers(wanted.weak_barbs, &engine.stores)?
                    && wanted.weak_barbs.covers(class.barbs, &engine.stores)?,
            )
        };
        let pair = |class: ClassId| {
            (classes.class(class).weak_barbs == wanted.weak_barbs)
                .then(|| Position::Classes(side.own_first([attacker, class])))
        };
        let go = |defender: ClassId| Position::Answer { side, attacker, defender };
        // Answers that keep the two stores equal keep the relation small, so they come first.
        let is_level = |&class: &ClassId| classes.class(class).store == wanted.store;
        let mut answers =
            Vec::from_iter(std::iter::once(defender).chain(successors.iter().copied()).filter(is_level).find_map(pair));
        if !all {
            answers.extend(may_answer(defender)?.then(|| go(defender)));
            return Ok(Some(answers));
        }
        let mut later = Vec::new();
        for next in successors.iter().copied().try_filter(|&next| may_answer(next))? {
            if engine.stores.entails(wanted.store, classes.class(next).store)? { &mut answers } else { &mut later }
                .push(go(next));
        }
        if !self.is_full() || engine.stores.entails(classes.class(defender).store, wanted.store)? {
            answers.extend(pair(defender));
        }
        answers.append(&mut later);
        Ok(Some(answers))
    }
}

impl Rules for WeakRules {
    type Position = Position;
    type Attack = Attack;

    fn open(
        &mut self,
        engine: &mut Engine,
        position: Position,
        is_lost: IsLost<Self>,
        plan: &mut Plan<Self>,
    ) -> Decided<()> {
        let shared = self.classes.clone();
        let classes = &mut *shared.borrow_mut();
        let answers = match position {
            Position::States { pair, .. } if pair[0] == pair[1] || self.shortcut(engine, pair, is_lost, plan)? => None,
            Position::States { pair: [left, right], may_settle } => {
                let settled = [classes.settle(engine, left)?, classes.settle(engine, right)?];
                Some(vec![match may_settle && settled != [left, right] {
                    true => Position::States { pair: settled, may_settle: false },
                    false => Position::Classes([classes.class_of(engine, left)?, classes.class_of(engine, right)?]),
                }])
            }
            Position::Classes([left, right]) if left == right => None,
            Position::Classes([left, right]) if classes.class(left).weak_barbs != classes.class(right).weak_barbs => {
                Some(Vec::new())
            }
            Position::Classes(pair) => {
                return Side::BOTH.into_iter().try_for_each(|side| self.attack_from(engine, classes, side, pair, plan));
            }
            Position::Reply { side, attacker, defender } => {
                let both = [classes.class_of(engine, attacker)?, classes.class_of(engine, defender)?];
                self.answers(engine, classes, side, both, false)?
            }
            Position::Answer { side, attacker, defender } => {
                self.answers(engine, classes, side, [attacker, defender], true)?
            }
            Position::Barb(class, barb) => {
                let successors = classes.successors(class).iter().copied();
                let wanted = Barbs::of(barb, &mut engine.stores);
                let hopeful =
                    successors.try_filter(|&next| classes.class(next).weak_barbs.covers(wanted, &engine.stores))?;
                let is_near = hopeful.iter().try_any(|&next| engine.stores.entails(classes.class(next).store, barb))?;
                (!is_near).then(|| hopeful.into_iter().map(|next| Position::Barb(next, barb)).collect())
            }
        };
        answers.into_iter().for_each(|answers| plan.require(None, true, answers));
        Ok(())
    }
}
