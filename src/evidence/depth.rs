//! The shortest win against a pair that is not strongly bisimilar, by playing the game to bounded depths.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::distinguish::{Manner, Player, Reason, Refutation};
use crate::constraint::{Decided, StoreId, Undecided};
use crate::folding::Folder;
use crate::game::congruence::{Congruence, Matching};
use crate::game::solver::Solver;
use crate::game::strong::{Attack, Duel, StrongRules, Unmatched};
use crate::game::{Pair, Side};
use crate::logic::formula::Stimulus;
use crate::logic::sat::{Model, Reductions};
use crate::methods::Question;
use crate::semantics::{Engine, Filter, StateId};
use crate::support::budget::Halt;
use crate::support::deep;
use crate::syntax::ast::Equivalence;

/// The work that proving a depth least may take, where a longer win is at hand: some seconds.
const PATIENCE: u64 = 80_000_000;
/// Depths up to this are tried one by one, since each can cost many times the last.
const SHALLOW: u32 = 8;

#[derive(Clone, Copy)]
enum Outcome {
    /// No formula up to this depth tells the pair apart.
    Same(u32),
    /// One of this depth does.
    Differs(u32),
}

#[derive(Default)]
struct Known {
    same: u32,
    differs: Option<(u32, Attack)>,
}

pub struct LeastDepth {
    equivalence: Equivalence,
    known: FxHashMap<Pair, Known>,
    duel: Duel,
    congruence: Congruence,
    /// On streams, a pair is played only if it differs once it is folded.
    folder: Option<Folder>,
    /// The game that gave the verdict. Its win may be longer than need be.
    game: Option<Box<Solver<StrongRules>>>,
}

impl LeastDepth {
    pub fn new(question: &Question, game: Option<Box<Solver<StrongRules>>>) -> Self {
        let equivalence = question.equivalence;
        Self {
            folder: question.has_streams.then(Folder::default),
            equivalence,
            known: FxHashMap::default(),
            duel: Duel::new(equivalence),
            congruence: Congruence::default(),
            game,
        }
    }

    /// Finds a win against a pair that differs. Returns whether it is known to be the shortest.
    pub fn minimise(&mut self, engine: &mut Engine, pair: Pair) -> Decided<bool> {
        let Some((_, bound)) = self.game.as_ref().and_then(|game| game.loss(pair)) else {
            return self.deepen(engine, pair, None).map(|()| true);
        };
        match Rc::clone(engine.budget()).turn(PATIENCE, || self.deepen(engine, pair, Some(bound))) {
            Ok(done) => Ok(done.is_some()),
            Err(Undecided::Halt(Halt::States) | Undecided::InfiniteLabels) => Ok(false),
            Err(halt) => Err(halt),
        }
    }

    /// `bound` is the length of the game's win, if there is one.
    fn deepen(&mut self, engine: &mut Engine, pair: Pair, bound: Option<u32>) -> Decided<()> {
        let mut low = 0;
        let mut depth = 0;
        let mut high = loop {
            // The game's win is then the shortest, and in a wide state it is dear to find one again.
            if Some(low) == bound && engine.is_wide(pair[0])? {
                return Ok(());
            }
            match self.probe(engine, pair, depth)? {
                Outcome::Differs(found) => break found,
                Outcome::Same(level) => low = level.saturating_add(1),
            }
            depth = if low <= SHALLOW { low } else { low.saturating_mul(2).min(bound.unwrap_or(u32::MAX)).max(low) };
        };
        // The first win is usually the shortest, so that guess alternates with halving.
        let mut halve = false;
        while low < high {
            match self.probe(engine, pair, if halve { low.midpoint(high) } else { high - 1 })? {
                Outcome::Differs(found) => high = found,
                Outcome::Same(level) => low = level.saturating_add(1),
            }
            halve = !halve;
        }
        Ok(())
    }

    /// `Differs` by `depth` or less, or else `Same` to `depth` or more.
    fn probe(&mut self, engine: &mut Engine, pair: Pair, depth: u32) -> Decided<Outcome> {
        if pair[0] == pair[1] {
            return Ok(Outcome::Same(u32::MAX));
        }
        if engine.store(pair[0]) != engine.store(pair[1]) {
            return Ok(Outcome::Differs(0));
        }
        match self.known.get(&pair) {
            Some(&Known { differs: Some((found, _)), .. }) if found <= depth => return Ok(Outcome::Differs(found)),
            Some(&Known { same, .. }) if same >= depth => return Ok(Outcome::Same(same)),
            _ if depth == 0 => return Ok(Outcome::Same(0)),
            _ => engine.budget().count_states(self.known.len())?,
        }
        let folded = self.folder.as_mut().map(|folder| folder.fold_pair(engine, pair)).transpose()?;
        if let Some(folded) = folded.filter(|&folded| folded != pair)
            && let same @ Outcome::Same(_) = deep(|| self.probe(engine, folded, depth))?
        {
            return Ok(same);
        }
        let (outcome, attack) = deep(|| self.play(engine, pair, depth))?;
        let known = self.known.entry(pair).or_default();
        match outcome {
            Outcome::Same(level) => known.same = known.same.max(level),
            // The pair may have come up again in its own game, with a shorter win. This one could lead in a circle.
            Outcome::Differs(found) if known.differs.is_some_and(|(shorter, _)| shorter <= found) => {}
            Outcome::Differs(found) => known.differs = attack.map(|attack| (found, attack)),
        }
        Ok(outcome)
    }

    fn play(&mut self, engine: &mut Engine, pair: Pair, depth: u32) -> Decided<(Outcome, Option<Attack>)> {
        engine.budget().spend(4)?;
        let mut unmatched = Unmatched::default();
        // Agreeing to a given depth is a congruence too.
        if self.equivalence == Equivalence::Saturated && (depth > 1 || engine.is_wide(pair[0])?) {
            let mut congruence = std::mem::take(&mut self.congruence);
            let mut differs =
                |engine: &mut Engine, pair| Ok(matches!(self.probe(engine, pair, depth)?, Outcome::Differs(_)));
            let matching = congruence.matching(engine, pair, &mut differs)?;
            self.congruence = congruence;
            match matching {
                Matching::Complete(_) => return Ok((Outcome::Same(depth), None)),
                Matching::Incomplete(operands) => unmatched = Unmatched::new(engine, &operands)?,
            }
        }
        if unmatched.are_few(engine, pair)? {
            let attacks = self.duel.focus(engine, pair, &unmatched)?;
            if let won @ (Outcome::Differs(_), _) = self.attack(engine, attacks, &unmatched, depth)? {
                return Ok(won);
            }
        }
        self.duel.load(engine, pair, None)?;
        self.attack(engine, self.duel.attacks(), &unmatched, depth)
    }

    /// Of the wins that the probes and the game have found, the start of the shorter one.
    fn quickest_attack(&self, pair: Pair) -> Option<Attack> {
        let probed = self.known.get(&pair).and_then(|known| known.differs);
        let loss = self.game.as_ref().and_then(|game| game.loss(pair));
        let played = loss.and_then(|(attack, depth)| Some((depth, attack?)));
        probed.into_iter().chain(played).min_by_key(|&(depth, _)| depth).map(|(_, attack)| attack)
    }

    /// The first of the loaded attacks that wins.
    fn attack(
        &mut self,
        engine: &mut Engine,
        loaded: SmallVec<[Attack; 8]>,
        unmatched: &Unmatched,
        depth: u32,
    ) -> Decided<(Outcome, Option<Attack>)> {
        let mut attacks: Vec<(Attack, SmallVec<[StateId; 4]>)> = Vec::new();
        for attack in loaded {
            self.duel.answer(engine, attack, false)?;
            if self.duel.answers.is_empty() {
                return Ok((Outcome::Differs(1), Some(attack)));
            }
            if !self.duel.answers.contains(&attack.step.target) {
                attacks.push((attack, self.duel.answers[..].into()));
            }
        }
        attacks.sort_by_key(|&(attack, _)| !unmatched.include(engine, attack));
        let mut same = u32::MAX;
        'attacks: for (attack, answers) in attacks {
            let mut longest = 0;
            for answer in answers {
                match self.probe(engine, attack.side.own_first([attack.step.target, answer]), depth - 1)? {
                    Outcome::Differs(found) => longest = longest.max(found),
                    Outcome::Same(level) => {
                        same = same.min(level.saturating_add(1));
                        continue 'attacks;
                    }
                }
            }
            return Ok((Outcome::Differs(longest + 1), Some(attack)));
        }
        Ok((Outcome::Same(same), None))
    }
}

impl Model for LeastDepth {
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
}

impl Refutation for LeastDepth {
    fn reason(&mut self, engine: &mut Engine, pair: Pair, mover: Side) -> Decided<Reason<StateId>> {
        let Some(attack) = self.quickest_attack(pair) else {
            let stores = pair.map(|state| engine.store(state));
            let [moved, answered] = mover.own_first(stores);
            let side = if engine.stores.entails(answered, moved)? { mover.other() } else { mover };
            let [own, other] = side.own_first(stores);
            return Ok(Reason::Barb { side, barb: engine.stores.barb_beyond(own, other)?, eventually: false });
        };
        let side = attack.side;
        let target = attack.step.target;
        let may_answer: Filter = &|stores, [enabling, _]| stores.entails(attack.step.enabling, enabling);
        let is_wide = self.equivalence == Equivalence::Saturated && engine.is_wide(side.own_first(pair)[1])?;
        self.duel.load(engine, pair, is_wide.then_some(may_answer))?;
        self.duel.answer(engine, attack, true)?;
        // What tells a close answer apart often does for the others too.
        let mut answers: Vec<StateId> =
            indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::from_iter(self.duel.answers.drain(..))
                .into_iter()
                .collect();
        answers.sort_by_key(|&answer| engine.store(answer) != engine.store(target));
        let stimulus = Stimulus::Add(engine.label(side.own_first(pair)[0], attack.step.cause)?);
        let manner = if self.equivalence == Equivalence::Syntactic { Manner::Labelled } else { Manner::Strong };
        Ok(Reason::Step { side, stimulus, manner, target, answers })
    }

    fn player(&self, state: StateId) -> Player {
        Player::Configuration(state)
    }
}
