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
use super::solver::{IsLost, Plan, Rules, Solver};
use super::{Because, Pair, Side};
use crate::constraint::{Barbs, Decided, Name, StoreId};
use crate::determinate::usage::footprint;
use crate::folding::forgetting::forget;
use crate::folding::naming::Named;
use crate::folding::renaming::Renamings;
use crate::semantics::{Engine, Move, MoveSet, StateId};
use crate::support::Fallible;

/// What may still be done to a pair before its moves are played. Each shortcut leads to smaller processes or to a later
/// stage, and only the first stage takes steps before a shortcut. So no pair is ever proved from itself without a move.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stage {
    /// The pair that was given. If no shortcut applies, it is settled.
    Given,
    /// It may be folded by forgetting.
    Settled,
    /// It is a pair of operands that have been matched, and may be folded by forgetting and renaming.
    Matched,
    Folded,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    /// Two states, before their reductions are explored.
    States(Pair, Stage),
    /// The same, where only a shortcut of the full game will do.
    Shortcut(Pair),
    /// Two classes, whose moves are played.
    Classes([ClassId; 2]),
    /// The same, unless they can be folded.
    Unfolded([ClassId; 2]),
    /// The likeliest answer to a move is a good one. That spares exploring the others.
    Guess { side: Side, attacker: StateId, defender: StateId },
    /// An `Answer`, before the reductions of the two are explored.
    Reply { side: Side, attacker: StateId, defender: StateId },
    /// The defender can reduce to a class that is bisimilar to the attacker's, which is on `side`.
    Answer { side: Side, attacker: ClassId, defender: ClassId },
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

/// What the defender needs in order to win from a position.
enum Need {
    Nothing,
    /// To win from one of these. If there is none, it has lost.
    OneOf(Vec<Position>),
}

impl Need {
    const IMPOSSIBLE: Self = Self::OneOf(Vec::new());

    fn just(position: Position) -> Self {
        Self::OneOf(vec![position])
    }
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
    /// `None` where pairs may not be folded.
    renamings: Option<Renamings>,
    /// Whether one has been. A loss then has no strategy in the names of the root.
    pub has_folded: bool,
    congruence: Congruence,
    weaker: WeakerStores,
    /// The names of the root's components that found no match. The difference is likely to be about one.
    unmatched: FxHashSet<Name>,
    moves: Vec<Move>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Folding {
    Allowed,
    Forbidden,
}

impl Solver<WeakRules> {
    pub fn weak(root: Pair, kind: Kind, folding: Folding, classes: SharedClasses) -> Self {
        let rules = WeakRules {
            kind,
            root,
            classes,
            renamings: (folding == Folding::Allowed).then(Renamings::default),
            has_folded: false,
            congruence: Congruence::full(),
            weaker: WeakerStores::default(),
            unmatched: FxHashSet::default(),
            moves: Vec::new(),
        };
        Self::new(rules, Position::States(root, Stage::Given))
    }

    /// The pairs of a game that has been won.
    pub fn bisimulation(&self) -> Vec<(Pair, Because)> {
        let classes = self.rules.classes.borrow();
        let pairs = self.strategy().into_iter().filter_map(|(position, shortcut)| match position {
            Position::States(pair, _) | Position::Shortcut(pair) => Some((pair, shortcut?)),
            Position::Unfolded(pair) => Some((pair.map(|class| classes.members(class)[0]), shortcut?)),
            Position::Classes(pair) => {
                let because = if pair[0] == pair[1] { Because::Identical } else { Because::Moves };
                Some((pair.map(|class| classes.members(class)[0]), because))
            }
            Position::Guess { .. } | Position::Reply { .. } | Position::Answer { .. } | Position::Barb(..) => None,
        });
        pairs.collect()
    }
}

impl WeakRules {
    pub fn is_full(&self) -> bool {
        self.kind == Kind::Full
    }

    /// Returns whether the pair can be folded, and so stands or falls with another.
    fn fold(
        &mut self,
        engine: &mut Engine,
        pair: Pair,
        stage: Stage,
        is_lost: IsLost<Self>,
        plan: &mut Plan<Self>,
    ) -> Decided<bool> {
        let is_due = matches!(stage, Stage::Settled | Stage::Matched) && engine.store(pair[0]) == engine.store(pair[1]);
        let Some(renamings) = self.renamings.as_mut().filter(|_| is_due) else { return Ok(false) };
        let mut folded = forget(engine, &Named::nothing(&pair))?;
        if stage == Stage::Matched {
            folded = renamings.rename(engine, &folded)?.states;
        }
        let folded = [folded[0], folded[1]];
        if folded == pair {
            return Ok(false);
        }
        self.has_folded = true;
        let position = Position::States(folded, Stage::Folded);
        plan.shortcut = (!is_lost(position)).then_some(Because::Folded);
        plan.require(None, true, [position]);
        Ok(true)
    }

    /// Returns whether the full game has a shortcut. The weak game only learns from one where to attack first.
    fn shortcut(
        &mut self,
        engine: &mut Engine,
        pair: Pair,
        is_lost: IsLost<Self>,
        plan: &mut Plan<Self>,
    ) -> Decided<bool> {
        if engine.store(pair[0]) != engine.store(pair[1]) || !(self.is_full() || pair == self.root) {
            return Ok(false);
        }
        let folded = |pair| Position::States(pair, Stage::Folded);
        if self.is_full()
            && let Some(weaker) = self.weaker.find(engine, pair, &|pair| is_lost(folded(pair)))?
        {
            plan.shortcut = Some(Because::WeakerStore);
            plan.require(None, true, [folded(weaker)]);
            return Ok(true);
        }
        let matched = |pair| Position::States(pair, Stage::Matched);
        match self.congruence.matching(engine, pair, &mut |_, pair| Ok(is_lost(matched(pair))))? {
            Matching::Complete(pairs) if self.is_full() => {
                plan.shortcut = Some(Because::Components);
                pairs.into_iter().for_each(|pair| plan.require(None, true, [matched(pair)]));
                return Ok(true);
            }
            Matching::Incomplete(operands) if pair == self.root => {
                for operand in operands {
                    self.unmatched.extend(footprint(engine, engine.process(operand))?.asked);
                }
            }
            Matching::Complete(_) | Matching::Incomplete(_) => {}
        }
        Ok(false)
    }

    /// An answer of at most one choice that leaves the two with one store, and mentioning the same names.
    fn guesses(
        &self,
        engine: &mut Engine,
        classes: &mut SilentClasses,
        side: Side,
        [attacker, defender]: Pair,
    ) -> Decided<Vec<Position>> {
        let attacker = classes.settle(engine, attacker)?;
        let defender = classes.settle(engine, defender)?;
        let wanted = footprint(engine, engine.process(attacker))?;
        let is_alike = |engine: &mut Engine, answer: StateId| {
            Decided::Ok(
                engine.store(answer) == engine.store(attacker) && footprint(engine, engine.process(answer))? == wanted,
            )
        };
        let guess = |answer| Position::States(side.own_first([attacker, answer]), Stage::Settled);
        if attacker == defender || is_alike(engine, defender)? {
            return Ok(vec![guess(defender)]);
        }
        let mut guesses =
            Vec::from_iter(self.is_full().then(|| Position::Shortcut(side.own_first([attacker, defender]))));
        let mut successors = Vec::new();
        engine.reductions(defender, &mut successors)?;
        for successor in successors {
            if engine.stores.entails(engine.store(attacker), engine.store(successor))? {
                let answer = classes.settle(engine, successor)?;
                if is_alike(engine, answer)? {
                    guesses.push(guess(answer));
                    break;
                }
            }
        }
        Ok(guesses)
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
            engine.moves(
                member,
                if self.is_full() { MoveSet::LeastConsistent } else { MoveSet::LabelledConsistent },
                &mut self.moves,
            )?;
            // The other side can reach this store, so it follows into `false` whenever the label leads there.
            for step in &self.moves {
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
                let at_once = self.is_full().then(|| Position::Shortcut(side.own_first([attacker, defender])));
                match (classes.known_class(attacker), classes.known_class(defender)) {
                    (Some(attacker), Some(defender)) => {
                        if let Need::OneOf(answers) =
                            self.answers(engine, classes, side, [attacker, defender], false)?
                        {
                            plan.require(attack, promising, at_once.into_iter().chain(answers));
                        }
                    }
                    _ => plan.require(
                        attack,
                        promising,
                        at_once.into_iter().chain([
                            Position::Guess { side, attacker, defender },
                            Position::Reply { side, attacker, defender },
                        ]),
                    ),
                }
            }
        }
        Ok(())
    }

    /// The ways to reduce `defender`, by any number of steps, to a class that is bisimilar to `attacker`.
    /// Unless `all`, those beyond the likeliest are left to a position of their own.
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
    ) -> Decided<Need> {
        let wanted = classes.class(attacker);
        let successors = classes.successors(defender);
        if attacker == defender || successors.binary_search(&attacker).is_ok() {
            return Ok(Need::Nothing);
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
            let position = if self.renamings.is_some() { Position::Unfolded } else { Position::Classes };
            (classes.class(class).weak_barbs == wanted.weak_barbs).then(|| position(side.own_first([attacker, class])))
        };
        let go = |defender: ClassId| Position::Answer { side, attacker, defender };
        // Answers that keep the two stores equal keep the relation small, so they come first.
        let is_level = |&class: &ClassId| classes.class(class).store == wanted.store;
        let mut answers =
            Vec::from_iter(std::iter::once(defender).chain(successors.iter().copied()).filter(is_level).find_map(pair));
        if !all {
            answers.extend(may_answer(defender)?.then(|| go(defender)));
            return Ok(Need::OneOf(answers));
        }
        let mut later = Vec::new();
        for next in successors.iter().copied().try_filter(|&next| may_answer(next))? {
            if engine.stores.entails(wanted.store, classes.class(next).store)? {
                answers.push(go(next));
            } else {
                later.push(go(next));
            }
        }
        if !self.is_full() || engine.stores.entails(classes.class(defender).store, wanted.store)? {
            answers.extend(pair(defender));
        }
        answers.append(&mut later);
        Ok(Need::OneOf(answers))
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
        let need = match position {
            Position::States([left, right], _) | Position::Shortcut([left, right]) if left == right => Need::Nothing,
            Position::States(pair, stage) => {
                if self.fold(engine, pair, stage, is_lost, plan)? || self.shortcut(engine, pair, is_lost, plan)? {
                    return Ok(());
                }
                let [left, right] = pair;
                if stage == Stage::Given {
                    let settled = [classes.settle(engine, left)?, classes.settle(engine, right)?];
                    Need::just(Position::States(settled, Stage::Settled))
                } else {
                    Need::just(Position::Classes([classes.class_of(engine, left)?, classes.class_of(engine, right)?]))
                }
            }
            Position::Shortcut(pair) => {
                if self.shortcut(engine, pair, is_lost, plan)? {
                    return Ok(());
                }
                Need::IMPOSSIBLE
            }
            Position::Unfolded(pair) => {
                let states = pair.map(|class| classes.members(class)[0]);
                if pair[0] != pair[1] && self.fold(engine, states, Stage::Settled, is_lost, plan)? {
                    return Ok(());
                }
                Need::just(Position::Classes(pair))
            }
            Position::Guess { side, attacker, defender } => {
                Need::OneOf(self.guesses(engine, classes, side, [attacker, defender])?)
            }
            Position::Classes([left, right]) if left == right => Need::Nothing,
            Position::Classes([left, right]) if classes.class(left).weak_barbs != classes.class(right).weak_barbs => {
                Need::IMPOSSIBLE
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
            Position::Barb(class, barb) => ways_to_barb(engine, classes, class, barb)?,
        };
        if let Need::OneOf(positions) = need {
            plan.require(None, true, positions);
        }
        Ok(())
    }
}

fn ways_to_barb(engine: &mut Engine, classes: &SilentClasses, class: ClassId, barb: StoreId) -> Decided<Need> {
    let successors = classes.successors(class).iter().copied();
    let wanted = Barbs::of(barb, &mut engine.stores);
    let hopeful = successors.try_filter(|&next| classes.class(next).weak_barbs.covers(wanted, &engine.stores))?;
    if hopeful.iter().try_any(|&next| engine.stores.entails(classes.class(next).store, barb))? {
        return Ok(Need::Nothing);
    }
    Ok(Need::OneOf(hopeful.into_iter().map(|next| Position::Barb(next, barb)).collect()))
}
