//! One play of the game, from the given pair to a plain difference.

use serde::Serialize;

use super::change::{self, Change};
use super::distinguish::{Manner, Player, Reason, Refutation};
use super::way::by_its_store;
use super::{Difference, Wording};
use crate::constraint::{Decided, StoreId};
use crate::game::Side;
use crate::logic::formula::Stimulus;
use crate::semantics::Engine;

/// One side moves, and the other answers as well as it can.
#[derive(Debug, Serialize)]
pub struct Turn {
    pub side: Side,
    pub label: String,
    #[serde(skip)]
    pub manner: Manner,
    #[serde(skip)]
    pub adds_nothing: bool,
    pub to: String,
    /// The components that moved, where there were several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub moved: Vec<String>,
    /// The branches that were picked on the way, where those are known.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<String>,
    /// Of those that have been looked at.
    pub answer_count: usize,
    /// Whether those are all.
    #[serde(skip)]
    pub has_all_answers: bool,
    /// The answer that holds out longest.
    pub answer: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub answer_moved: Vec<String>,
    /// `to` and `answer` without what stayed the same.
    #[serde(skip)]
    pub abridged: [String; 2],
    /// Whether those show little but the stores, so that the components that moved would mean nothing.
    #[serde(skip)]
    pub is_told_by_stores: bool,
}

/// One side has a barb that the other lacks, or can `eventually` have it, perhaps once `added` is added.
#[derive(Debug)]
pub struct Ending {
    pub side: Side,
    pub barb: String,
    pub eventually: bool,
    /// Whether this side has the barb already, although the other is denied it for ever.
    pub has_it: bool,
    pub added: Option<String>,
}

impl Ending {
    /// Without what is added.
    pub fn clause(&self) -> String {
        let own = self.side.word();
        let other = self.side.other().word();
        let barb = &self.barb;
        match self.eventually {
            true if self.has_it => {
                format!(
                    "the {own} store entails {barb}, and the {other}, with nothing more added, reaches no store that does"
                )
            }
            true => format!("the {own} can reach a store that entails {barb}, and the {other} cannot"),
            false => format!("the {own} store entails {barb}, and the {other} does not"),
        }
    }
}

pub fn change(engine: &mut Engine, from: &Player, to: &Player, wording: Wording) -> Decided<Change> {
    match (from, to) {
        (&Player::Configuration(from), &Player::Configuration(to)) => change::between(engine, [from, to], wording),
        (_, Player::Named(name)) | (Player::Named(name), _) => {
            Ok(Change { whole: name.clone(), abridged: name.clone(), moved: Vec::new() })
        }
    }
}

/// The pair stands for `players`. `strength` says how long a pair holds out.
pub fn tell<R: Refutation>(
    engine: &mut Engine,
    refutation: &mut R,
    (mut pair, mut players): ([R::State; 2], [Player; 2]),
    strength: &dyn Fn([R::State; 2]) -> u32,
    wording: Wording,
) -> Decided<Difference> {
    let mut told = Difference { story: (wording.rows > 0).then(Vec::new), ..Difference::default() };
    let mut mover = Side::Left;
    loop {
        engine.budget().spend(1)?;
        let (side, stimulus, manner, target, answers) = match refutation.reason(engine, pair, mover)? {
            Reason::Step { side, stimulus, manner, target, answers } => (side, stimulus, manner, target, answers),
            Reason::Barb { side, barb, eventually } => {
                let store = refutation.store(engine, side.own_first(pair)[0]);
                let has_it = told.turn_count > 0 && engine.stores.entails(store, barb)?;
                told.ending = Some(Ending {
                    side,
                    barb: engine.stores.print(barb, wording.notation)?,
                    eventually,
                    has_it,
                    added: None,
                });
                return Ok(told);
            }
        };
        let endurance = |pair| refutation.endurance(pair).unwrap_or_else(|| strength(pair));
        let best = answers.iter().rev().copied().max_by_key(|&answer| endurance(side.own_first([target, answer])));
        let [own, other] = side.own_first(players);
        let to = refutation.player(target);
        let answer = best.map(|answer| refutation.player(answer));
        let is_idle = manner == Manner::Silent && own == to && answer.as_ref() == Some(&other);
        told.turn_count += usize::from(!is_idle);
        if let Some(story) = told.story.as_mut().filter(|story| !is_idle && story.len() < wording.rows.div_ceil(2)) {
            let attack = change(engine, &own, &to, wording)?;
            let defence = answer.as_ref().map(|answer| change(engine, &other, answer, wording)).transpose()?;
            let (answer, abridged, answer_moved) =
                defence.map_or_else(Default::default, |own| (Some(own.whole), own.abridged, own.moved));
            let mut turn = Turn {
                side,
                label: stimulus.print(&engine.stores, wording.notation)?,
                manner,
                adds_nothing: stimulus == Stimulus::Add(StoreId::TRUE),
                to: attack.whole,
                moved: attack.moved,
                choices: Vec::new(),
                answer_count: answers.len(),
                has_all_answers: refutation.lists_all_answers(),
                answer,
                answer_moved,
                abridged: [attack.abridged, abridged],
                is_told_by_stores: false,
            };
            if let (&Stimulus::Add(added), Some(Player::Configuration(answer))) =
                (&stimulus, best.map(|best| refutation.player(best)))
                && let Some(way) = refutation.way(engine, [side.own_first(pair)[0], target], added)?
            {
                turn.choices = way.choices(engine, wording)?;
                turn.abridged = [by_its_store(engine, way.end, wording)?, by_its_store(engine, answer, wording)?];
                turn.is_told_by_stores = true;
            }
            story.push(turn);
        }
        let (Some(best), Some(answer)) = (best, answer) else { return Ok(told) };
        pair = side.own_first([target, best]);
        players = side.own_first([to, answer]);
        mover = side;
    }
}
