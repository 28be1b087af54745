//! The rules of the strong, the weak and the full game, on pairs that are folded after every move.
//!
//! # Why a win of the defender is a proof
//!
//! Folding, determinate steps and matching each put another pair in the place of one, and that pair may be assumed. So it
//! has to be shown that no pair is proved from itself. Say that a pair *holds for n moves* of one side if the other side can
//! answer any n moves of it, whatever the environment adds. Then each of the three keeps n:
//!
//! - Folding keeps the moves one for one.
//! - After a determinate step the attacker has no move that it did not have, and needs no more moves for anything. For the
//!   defender the step is part of an answer. Settling also drops branches that nothing can enable, which changes no move.
//! - n moves of a composition are at most n moves of each operand, and a stronger store is something that the
//!   environment adds.
//!
//! Only an attack that has been answered raises n, and only for the side that has moved. So every endless chain of
//! positions has to play the moves of each side again and again. These three invariants see to that:
//!
//! 1. At most [`MOST_SHORTCUTS`] shortcuts come in a row. They lead to pairs with one store, where both sides attack.
//! 2. A side that is ahead does not attack until the other has caught up. It then takes no step beyond the other's store,
//!    neither in [`level`] nor after a shortcut. So its moves are played in the very next pair.
//! 3. A list of answers goes on in positions that lie further down the list. So no answer is put off for ever.
//!
//! By induction on n every pair of the strategy then holds for all n, and the strategy is a bisimulation.
//!
//! # Why a loss is a difference
//!
//! Each of those replacements also keeps a difference, but for matching, whose failure proves nothing. A list of answers is
//! lost only when it has ended, and a search that was cut off goes on in a position of its own.

use rustc_hash::FxHashMap;

use super::answers::{Answers, Listing};
use super::{FIRST_SEARCH, barb_difference, level};
use crate::constraint::{Decided, StoreId};
use crate::folding::queues::{Queues, backlog};
use crate::folding::{Folder, Reach, SharedFolder};
use crate::game::congruence::{Congruence, Matching, WeakerStores};
use crate::game::solver::{IsLost, Plan, Rules, Solver};
use crate::game::strong::Duel;
use crate::game::{Because, Pair, Side};
use crate::semantics::{Engine, MoveSet};
use crate::syntax::ast::Equivalence;

const MOST_SHORTCUTS: u8 = 6;
const FIRST_ANSWERS: usize = 8;

/// The equivalence that is played, and whether components are matched.
#[derive(Clone, Copy)]
pub struct Game {
    pub equivalence: Equivalence,
    pub matches: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    /// The pair that was given.
    Given(Pair),
    /// A pair after a move and its answer.
    Answered(Pair),
    /// A folded pair, and how many shortcuts in a row have led to it.
    Folded(Pair, u8),
    /// A folded pair, whose moves are played.
    Moves(Pair),
    /// One of the answers from this place on is good.
    Answers(Challenge, usize),
    /// The other side can reach this side's store. That search looks at so many states.
    Barb(Side, Pair, usize),
}

/// A folded pair, in which the attacker has done its part.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Challenge {
    side: Side,
    pair: Pair,
    /// Whether the defender must come to entail the attacker's store.
    is_catching_up: bool,
}

pub struct FoldedRules {
    game: Game,
    folder: SharedFolder,
    answers: FxHashMap<(Side, Pair), Answers>,
    duel: Duel,
    congruence: Congruence,
    weaker: WeakerStores,
    /// For each folded pair, one that has been folded into it.
    origins: FxHashMap<Pair, Pair>,
    pub queues: Queues,
}

/// The attack is one move.
#[derive(Clone, Copy)]
pub struct Moved;

impl Solver<FoldedRules> {
    pub fn folded(root: Pair, game: Game, folder: SharedFolder) -> Self {
        let rules = FoldedRules {
            game,
            folder,
            answers: FxHashMap::default(),
            duel: Duel::new(game.equivalence),
            congruence: if game.equivalence.is_weak() { Congruence::full() } else { Congruence::default() },
            weaker: WeakerStores::default(),
            origins: FxHashMap::default(),
            queues: Queues::default(),
        };
        Self::new(rules, Position::Given(root))
    }

    /// The pairs of a game that has been won, each with one that has been folded into it, if there is one.
    pub fn bisimulation(&self) -> Vec<(Pair, Because, Option<Pair>)> {
        let mut pairs = indexmap::IndexMap::<Pair, Because, rustc_hash::FxBuildHasher>::default();
        for (position, shortcut) in self.strategy() {
            match (position, shortcut) {
                (Position::Folded(pair, _), _) if pair[0] == pair[1] => pairs.insert(pair, Because::Identical),
                (Position::Moves(pair), _) => pairs.insert(pair, Because::Moves),
                (Position::Folded(pair, _), Some(because)) if !pairs.contains_key(&pair) => pairs.insert(pair, because),
                _ => None,
            };
        }
        pairs.into_iter().map(|(pair, because)| (pair, because, self.rules.origins.get(&pair).copied())).collect()
    }
}

impl FoldedRules {
    fn fold(&mut self, engine: &mut Engine, folder: &mut Folder, pair: Pair) -> Decided<Pair> {
        let folded = folder.fold_pair(engine, pair)?;
        if folded != pair {
            let origin = self.origins.entry(folded).or_insert(pair);
            // That one has had nothing to name or to forget.
            if origin.iter().all(|&state| engine.store(state) == StoreId::TRUE) {
                *origin = pair;
            }
        }
        Ok(folded)
    }

    /// The pairs that would prove this one, and why.
    fn shortcut(
        &mut self,
        engine: &mut Engine,
        folder: &mut Folder,
        pair: Pair,
        is_lost: &dyn Fn(Pair) -> bool,
    ) -> Decided<Option<(Because, Vec<Pair>)>> {
        if let Some(weaker) = self.weaker.find(engine, pair, is_lost)? {
            return Ok(Some((Because::WeakerStore, vec![weaker])));
        }
        let mut differs = |engine: &mut Engine, pair| folder.fold_pair(engine, pair).map(is_lost);
        let Matching::Complete(pairs) = self.congruence.matching(engine, pair, &mut differs)? else { return Ok(None) };
        let pairs = pairs.into_iter().map(|pair| self.fold(engine, folder, pair)).collect::<Decided<_>>()?;
        Ok(Some((Because::Components, pairs)))
    }

    fn attack_strongly(&mut self, engine: &mut Engine, pair: Pair, plan: &mut Plan<Self>) -> Decided<()> {
        self.duel.load(engine, pair, None)?;
        for attack in self.duel.attacks() {
            self.duel.answer(engine, attack, false)?;
            let pairs = self.duel.answers.iter().map(|&answer| attack.side.own_first([attack.step.target, answer]));
            plan.require(Some(Moved), true, pairs.map(Position::Answered));
        }
        Ok(())
    }

    fn attack_weakly(
        &mut self,
        engine: &mut Engine,
        folder: &mut Folder,
        side: Side,
        pair: Pair,
        plan: &mut Plan<Self>,
    ) -> Decided<()> {
        let is_full = self.game.equivalence == Equivalence::Full;
        let [own, other] = side.own_first(pair);
        let [store, others] = [own, other].map(|state| engine.store(state));
        if !engine.stores.entails(others, store)? {
            if is_full {
                plan.require(None, true, [Position::Answers(Challenge { side, pair, is_catching_up: true }, 0)]);
                return Ok(());
            }
            plan.require(None, true, [Position::Barb(side, pair, FIRST_SEARCH)]);
        }
        let mut moves = Vec::new();
        engine.moves(own, if is_full { MoveSet::LeastConsistent } else { MoveSet::LabelledConsistent }, &mut moves)?;
        for step in moves {
            let added = if is_full { step.cause } else { engine.stores.weakest_label(store, step.cause, others)? };
            let moved = side.own_first([folder.settle(engine, step.target)?, folder.adding(engine, other, added)?]);
            let challenge = Challenge { side, pair: self.fold(engine, folder, moved)?, is_catching_up: false };
            plan.require(Some(Moved), true, [Position::Answers(challenge, 0)]);
        }
        Ok(())
    }

    /// Some answers, the likeliest first, and a position for the rest.
    fn answers(
        &mut self,
        engine: &mut Engine,
        folder: &mut Folder,
        challenge: Challenge,
        first: usize,
    ) -> Decided<Vec<Position>> {
        let Challenge { side, pair, is_catching_up } = challenge;
        let answers = self.answers.entry((side, pair)).or_insert_with(|| Answers::new(side, pair, Listing::Folded));
        let mut likely = Vec::new();
        let mut rest = None;
        for place in first..2 * first + FIRST_ANSWERS {
            let Some(answer) = answers.get(engine, folder, place, FIRST_SEARCH)? else {
                rest = None;
                break;
            };
            rest = Some(Position::Answers(challenge, place + 1));
            let [attackers, defenders] = side.own_first(answer.pair).map(|state| engine.store(state));
            let has_caught_up = engine.stores.entails(defenders, attackers)?;
            if !answer.is_hopeless && (has_caught_up || !is_catching_up) {
                // Answers that keep the two stores equal, and leave nothing unread, keep the relation small.
                let rank = (attackers != defenders, !has_caught_up, backlog(engine, &answer.pair)?);
                likely.push((rank, answer.pair));
                if rank == (false, false, 0) {
                    break;
                }
            }
        }
        likely.sort_by_key(|&(rank, _)| rank);
        Ok(likely.into_iter().map(|(_, pair)| Position::Answered(pair)).chain(rest).collect())
    }
}

impl Rules for FoldedRules {
    type Position = Position;
    type Attack = Moved;

    fn open(
        &mut self,
        engine: &mut Engine,
        position: Position,
        is_lost: IsLost<Self>,
        plan: &mut Plan<Self>,
    ) -> Decided<()> {
        let shared = self.folder.clone();
        let folder = &mut *shared.borrow_mut();
        let is_weak = self.game.equivalence.is_weak();
        let next = match position {
            Position::Given(mut pair) => {
                if is_weak {
                    pair = [folder.settle(engine, pair[0])?, folder.settle(engine, pair[1])?];
                }
                vec![Position::Answered(pair)]
            }
            Position::Answered(mut pair) => {
                if is_weak {
                    pair = [level(engine, folder, pair[0], pair[1])?, level(engine, folder, pair[1], pair[0])?];
                }
                vec![Position::Folded(self.fold(engine, folder, pair)?, 0)]
            }
            Position::Folded([left, right], _) if left == right => return Ok(()),
            Position::Folded(pair, shortcuts) => {
                let next = |pair| Position::Folded(pair, shortcuts + 1);
                if self.game.matches
                    && shortcuts < MOST_SHORTCUTS
                    && engine.store(pair[0]) == engine.store(pair[1])
                    && let Some((because, pairs)) = self.shortcut(engine, folder, pair, &|pair| is_lost(next(pair)))?
                {
                    plan.shortcut = Some(because);
                    pairs.into_iter().for_each(|pair| plan.require(None, true, [next(pair)]));
                    return Ok(());
                }
                vec![Position::Moves(pair)]
            }
            Position::Moves(pair) => {
                self.queues.note(engine, &pair)?;
                if !is_weak {
                    return self.attack_strongly(engine, pair, plan);
                }
                if barb_difference(engine, folder, pair, FIRST_SEARCH)?.is_none() {
                    return Side::BOTH
                        .into_iter()
                        .try_for_each(|side| self.attack_weakly(engine, folder, side, pair, plan));
                }
                Vec::new()
            }
            Position::Answers(challenge, first) => self.answers(engine, folder, challenge, first)?,
            Position::Barb(side, pair, most) => {
                let [own, other] = side.own_first(pair);
                match folder.reaches(engine, other, engine.store(own), most)? {
                    Reach::Yes => return Ok(()),
                    Reach::No => Vec::new(),
                    Reach::Unknown(tried) => vec![Position::Barb(side, pair, 2 * tried)],
                }
            }
        };
        plan.require(None, true, next);
        Ok(())
    }
}
