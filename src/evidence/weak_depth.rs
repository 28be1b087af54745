//! The shortest win in the weak or the full game, by playing it to bounded depths.
//!
//! One attack is an addition and any number of reductions, as one `some*` of a formula is. The strategy is played on the
//! states that the user gave. Pairs are folded only to remember how deep their wins lie.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::distinguish::{Manner, Player, Reason, Refutation};
use super::way::{Way, descendants};
use crate::constraint::{Decided, StoreId, Undecided};
use crate::folding::Reach;
use crate::game::folded::answers::{Answers, Listing};
use crate::game::folded::traces::barb_beyond;
use crate::game::folded::{FIRST_SEARCH, barb_difference};
use crate::game::weak::Kind;
use crate::game::{Pair, Side};
use crate::logic::folded::FoldedReductions;
use crate::logic::formula::{FormulaId, Formulas, Stimulus};
use crate::logic::sat::{Leaps, Model};
use crate::semantics::{Engine, MoveSet, StateId, ordered_moves};
use crate::support::deep;

const NARROW: usize = 4;
const FIRST_TURN: u64 = 2_000_000;

/// A state, and whether the attacker of the full game has just come there, so that the other side must have its store.
pub type Stand = (StateId, bool);

#[derive(Default)]
struct Known {
    /// No win has been found with fewer attacks than this.
    fewest: u32,
    enough: Option<u32>,
}

#[derive(Clone)]
struct Win {
    side: Side,
    added: StoreId,
    target: StateId,
    /// Those that are hopeless come first. What rules one of them out also rules out all that lies beyond it.
    answers: Vec<StateId>,
}

pub struct WeakDepth {
    kind: Kind,
    listing: Listing,
    model: FoldedReductions,
    known: FxHashMap<Pair, Known>,
    /// How many attacks the search has come to allow.
    attacks: u32,
    /// How many states any one search looks at. One that is cut off wins nothing.
    most: usize,
    has_cut_off: bool,
    /// For the answers that have been listed, how many more attacks each holds out.
    endurances: FxHashMap<Pair, u32>,
    /// A pair, and a quicker win against it that starts by adding several labels at once.
    opening: Option<(Pair, Win)>,
}

impl WeakDepth {
    /// Looks for a win of up to `most_attacks`, and gives where it starts.
    ///
    /// A wide search finds the shallowest. But where a side produces for ever it may never get past its first attack, so a
    /// narrow one takes turns with it.
    pub fn find(
        engine: &mut Engine,
        pair: Pair,
        kind: Kind,
        listing: Listing,
        most_attacks: u32,
    ) -> Decided<Option<(Self, [Stand; 2])>> {
        let budget = Rc::clone(engine.budget());
        let [mut wide, mut narrow] = [FIRST_SEARCH, NARROW].map(|most| Self::new(kind, listing, most));
        let mut turn = FIRST_TURN;
        loop {
            if let Some(found) = budget.turn(turn, || wide.search(engine, pair, most_attacks))? {
                return Ok(found.map(|start| (wide, start)));
            }
            if let Some(Some(start)) = budget.turn(turn / 2, || narrow.search(engine, pair, most_attacks))? {
                return Ok(Some((narrow, start)));
            }
            turn = turn.saturating_mul(2);
        }
    }

    fn new(kind: Kind, listing: Listing, most: usize) -> Self {
        Self {
            kind,
            listing,
            model: FoldedReductions::default(),
            known: FxHashMap::default(),
            attacks: 0,
            most,
            has_cut_off: false,
            endurances: FxHashMap::default(),
            opening: None,
        }
    }

    /// After the end of a turn it can be called again.
    fn search(&mut self, engine: &mut Engine, pair: Pair, most_attacks: u32) -> Decided<Option<[Stand; 2]>> {
        let pair = [self.model.folder.settle(engine, pair[0])?, self.model.folder.settle(engine, pair[1])?];
        while self.attacks <= most_attacks {
            if self.differs(engine, pair, self.attacks)? {
                return Ok(Some(pair.map(|state| (state, false))));
            }
            if std::mem::take(&mut self.has_cut_off) {
                self.most = self.most.saturating_add(self.most / 2);
                self.known.values_mut().for_each(|known| known.fewest = 0);
            }
            self.attacks += 1;
        }
        Ok(None)
    }

    fn differs(&mut self, engine: &mut Engine, pair: Pair, attacks: u32) -> Decided<bool> {
        engine.budget().spend(4)?;
        let pair = self.model.folder.fold_pair(engine, pair)?;
        match self.known.get(&pair) {
            _ if pair[0] == pair[1] => return Ok(false),
            Some(known) if known.enough.is_some_and(|enough| enough <= attacks) => return Ok(true),
            Some(known) if known.fewest > attacks => return Ok(false),
            _ => engine.budget().count_states(self.known.len())?,
        }
        let differs = barb_difference(engine, &mut self.model.folder, pair, self.most)?.is_some()
            || attacks > 0 && deep(|| self.win(engine, pair, attacks))?.is_some();
        let known = self.known.entry(pair).or_default();
        if differs {
            known.enough = Some(known.enough.map_or(attacks, |enough| enough.min(attacks)));
        } else {
            known.fewest = attacks + 1;
        }
        Ok(differs)
    }

    fn win(&mut self, engine: &mut Engine, pair: Pair, attacks: u32) -> Decided<Option<Win>> {
        for side in Side::BOTH {
            let [own, other] = side.own_first(pair);
            let mut labels = IndexSet::<_, FxBuildHasher>::from_iter([StoreId::TRUE]);
            for step in ordered_moves(engine, own, MoveSet::LabelledConsistent)? {
                labels.insert(engine.stores.weakest_label(engine.store(own), step.cause, engine.store(other))?);
            }
            for added in labels {
                if let Some(win) = self.win_by_adding(engine, pair, side, added, attacks)? {
                    return Ok(Some(win));
                }
            }
        }
        Ok(None)
    }

    fn win_by_adding(
        &mut self,
        engine: &mut Engine,
        pair: Pair,
        side: Side,
        added: StoreId,
        attacks: u32,
    ) -> Decided<Option<Win>> {
        let [own, other] = side.own_first(pair);
        let folder = &mut self.model.folder;
        let defender = folder.adding(engine, other, added)?;
        let start = folder.adding(engine, own, added)?;
        for target in descendants(engine, folder, start, self.most)? {
            if let Some(answers) = self.failing_answers(engine, side, [target, defender], attacks - 1)? {
                return Ok(Some(Win { side, added, target, answers }));
            }
        }
        Ok(None)
    }

    /// Looks for a win of fewer attacks, in which the environment adds at the start what it would add bit by bit.
    pub fn shorten(&mut self, engine: &mut Engine, start: [Stand; 2]) -> Decided<()> {
        let pair = start.map(|(state, _)| state);
        let additions = self.additions_against_the_longest_defence(engine, pair)?;
        for attacks in 1..self.fewest_attacks(engine, pair)? {
            for &added in &additions {
                for side in Side::BOTH {
                    if let Some(win) = self.win_by_adding(engine, pair, side, added, attacks)? {
                        self.opening = Some((pair, win));
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    /// After each attack, all that the environment has added so far.
    fn additions_against_the_longest_defence(&mut self, engine: &mut Engine, mut pair: Pair) -> Decided<Vec<StoreId>> {
        let mut additions = Vec::new();
        let mut all = StoreId::TRUE;
        let mut attacks = self.fewest_attacks(engine, pair)?;
        while attacks > 0
            && let Some(Win { side, added, target, answers }) = self.win(engine, pair, attacks)?
        {
            all = engine.stores.join(all, added)?;
            additions.push(all);
            attacks = 0;
            for answer in answers {
                let endurance = self.endurance_of(engine, side, [target, answer])?;
                if endurance > attacks + 1 {
                    attacks = endurance - 1;
                    pair = side.own_first([target, answer]);
                }
            }
        }
        additions.dedup();
        Ok(additions)
    }

    /// 0 for a failing answer that is no answer at all, and else one more than the attacks that it holds out.
    fn endurance_of(&mut self, engine: &mut Engine, side: Side, own_first: Pair) -> Decided<u32> {
        if self.has_not_caught_up(engine, own_first)? {
            return Ok(0);
        }
        Ok(1 + self.fewest_attacks(engine, side.own_first(own_first))?)
    }

    /// For a pair that is known to differ, and not by a barb.
    fn quickest_win(&mut self, engine: &mut Engine, pair: Pair) -> Decided<Win> {
        if let Some((_, win)) = self.opening.as_ref().filter(|(start, _)| *start == pair) {
            return Ok(win.clone());
        }
        let mut attacks = self.fewest_attacks(engine, pair)?.max(1);
        loop {
            if let Some(win) = self.win(engine, pair, attacks)? {
                return Ok(win);
            }
            // The folded pair has had its win within the cut-off, and this one needs more room.
            self.most = self.most.checked_mul(2).ok_or(Undecided::NoProof)?;
            attacks += 1;
        }
    }

    /// All the answers, if each of them loses within so many more attacks.
    fn failing_answers(
        &mut self,
        engine: &mut Engine,
        side: Side,
        own_first: Pair,
        attacks: u32,
    ) -> Decided<Option<Vec<StateId>>> {
        let mut answers = Answers::new(side, side.own_first(own_first), self.listing);
        let mut failing = Vec::new();
        while let Some(answer) = answers.get(engine, &mut self.model.folder, failing.len(), self.most)? {
            if failing.len() == self.most {
                self.has_cut_off = true;
                return Ok(None);
            }
            let fails_at_once = answer.is_hopeless || self.has_not_caught_up(engine, side.own_first(answer.pair))?;
            if !fails_at_once && !self.differs(engine, answer.pair, attacks)? {
                return Ok(None);
            }
            failing.push(answer);
        }
        failing.sort_by_key(|answer| !answer.is_hopeless);
        Ok(Some(failing.into_iter().map(|answer| side.own_first(answer.pair)[1]).collect()))
    }

    fn has_not_caught_up(&self, engine: &Engine, [attacker, defender]: Pair) -> Decided<bool> {
        Ok(self.kind == Kind::Full && !engine.stores.entails(engine.store(defender), engine.store(attacker))?)
    }

    /// For a pair that is known to differ.
    fn fewest_attacks(&mut self, engine: &mut Engine, pair: Pair) -> Decided<u32> {
        let mut attacks = 0;
        while !self.differs(engine, pair, attacks)? {
            attacks += 1;
        }
        Ok(attacks)
    }
}

impl Model for WeakDepth {
    type State = Stand;

    fn store(&self, engine: &Engine, (state, _): Stand) -> StoreId {
        engine.store(state)
    }

    fn stimulate(&mut self, engine: &mut Engine, (state, _): Stand, stimulus: &Stimulus) -> Decided<Stand> {
        Ok((self.model.stimulate(engine, state, stimulus)?, false))
    }

    fn steps(&mut self, engine: &mut Engine, (state, _): Stand, stimulus: &Stimulus) -> Decided<Vec<Stand>> {
        Ok(self.model.steps(engine, state, stimulus)?.into_iter().map(|next| (next, false)).collect())
    }

    fn representative(
        &mut self,
        engine: &mut Engine,
        formulas: &Formulas,
        id: FormulaId,
        (state, _): Stand,
    ) -> Decided<Stand> {
        Ok((self.model.representative(engine, formulas, id, state)?, false))
    }

    fn leaps(
        &mut self,
        engine: &mut Engine,
        formulas: &Formulas,
        id: FormulaId,
        (state, _): Stand,
    ) -> Decided<Leaps<Stand>> {
        Ok(match self.model.leaps(engine, formulas, id, state)? {
            Leaps::To(states) => Leaps::To(states.into_iter().map(|next| (next, false)).collect()),
            Leaps::None => Leaps::None,
            Leaps::Withdrawn => Leaps::Withdrawn,
        })
    }
}

impl Refutation for WeakDepth {
    fn reason(&mut self, engine: &mut Engine, stands: [Stand; 2], mover: Side) -> Decided<Reason<Stand>> {
        let pair = stands.map(|(state, _)| state);
        let folder = &mut self.model.folder;
        for side in [mover, mover.other()] {
            let [own, other] = side.own_first(pair);
            if folder.reaches(engine, other, engine.store(own), self.most)? == Reach::No {
                let barb = barb_beyond(engine, folder, engine.store(own), other, self.most)?;
                return Ok(Reason::Barb { side, barb, eventually: true });
            }
        }
        if mover.own_first(stands)[0].1 && self.has_not_caught_up(engine, mover.own_first(pair))? {
            let [own, other] = mover.own_first(pair).map(|state| engine.store(state));
            return Ok(Reason::Barb { side: mover, barb: engine.stores.barb_beyond(own, other)?, eventually: false });
        }
        let Win { side, added, target, answers } = self.quickest_win(engine, pair)?;
        for &answer in &answers {
            let endurance = self.endurance_of(engine, side, [target, answer])?;
            self.endurances.insert(side.own_first([target, answer]), endurance);
        }
        let stays = added == StoreId::TRUE && target == side.own_first(pair)[0];
        Ok(Reason::Step {
            side,
            stimulus: Stimulus::Add(added),
            manner: if stays && self.kind == Kind::Full { Manner::CatchUp } else { Manner::Weak },
            target: (target, self.kind == Kind::Full),
            answers: answers.into_iter().map(|answer| (answer, false)).collect(),
        })
    }

    fn player(&self, (state, _): Stand) -> Player {
        Player::Configuration(state)
    }

    fn way(&mut self, engine: &mut Engine, [from, to]: [Stand; 2], added: StoreId) -> Decided<Option<Way>> {
        let start = self.model.folder.adding(engine, from.0, added)?;
        Way::shortest(engine, &mut self.model.folder, start, |_, state| Ok(state == to.0))
    }

    fn lists_all_answers(&self) -> bool {
        false
    }

    fn endurance(&self, stands: [Stand; 2]) -> Option<u32> {
        self.endurances.get(&stands.map(|(state, _)| state)).copied()
    }
}
