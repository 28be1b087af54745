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
                let folder = &mut self.model.folder;
                let defender = folder.adding(engine, other, added)?;
                let start = folder.adding(engine, own, added)?;
                let targets = descendants(engine, folder, start, self.most)?;
                for target in targets {
                    if let Some(answers) = self.failing_answers(engine, side, [target, defender], attacks - 1)? {
                        return Ok(Some(Win { side, added, target, answers }));
                    }
                }
            }
        }
        Ok(None)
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
        let mut attacks = self.fewest_attacks(engine, pair)?.max(1);
        let Win { side, added, target, answers } = loop {
            match self.win(engine, pair, attacks)? {
                Some(win) => break win,
                // The folded pair has had its win within the cut-off, and this one needs more room.
                None => self.most = self.most.checked_mul(2).ok_or(Undecided::NoProof)?,
            }
            attacks += 1;
        };
        for &answer in &answers {
            let pair = side.own_first([target, answer]);
            let has_lost = self.has_not_caught_up(engine, [target, answer])?;
            let endurance = if has_lost { 0 } else { 1 + self.fewest_attacks(engine, pair)? };
            self.endurances.insert(pair, endurance);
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
