//! One play of the game, from the given pair to a plain difference.

use serde::Serialize;

use super::distinguish::{Reason, Refutation};
use super::{Difference, Wording};
use crate::constraint::{Decided, StoreId};
use crate::game::Side;
use crate::logic::formula::Stimulus;
use crate::semantics::Engine;

/// How a move is answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    /// By one reduction, once the label is added.
    Strong,
    /// By any number of them.
    Weak,
    /// By a move with the same label.
    Labelled,
}

/// One side moves, and the other answers as well as it can.
#[derive(Debug, Serialize)]
pub struct Turn {
    pub side: Side,
    pub label: String,
    #[serde(skip)]
    pub silent: bool,
    pub to: String,
    pub answer_count: usize,
    /// The answer that holds out longest.
    pub answer: Option<String>,
}

/// One side has a barb that the other lacks, or in the weak game can come to have it once `added` is added.
#[derive(Debug)]
pub struct Ending {
    pub side: Side,
    pub barb: String,
    pub added: Option<String>,
}

/// `strength` says how long a pair holds out.
pub fn tell<R: Refutation>(
    engine: &mut Engine,
    refutation: &mut R,
    mut pair: [R::State; 2],
    strength: &dyn Fn([R::State; 2]) -> u32,
    wording: Wording,
) -> Decided<Difference> {
    let mut told = Difference {
        formula: None,
        story: (wording.rows > 0).then(Vec::new),
        manner: refutation.manner(),
        turn_count: 0,
        ending: None,
    };
    let mut mover = Side::Left;
    loop {
        engine.budget().spend(1)?;
        match refutation.reason(engine, pair, mover)? {
            Reason::Barb(side, barb) => {
                let barb = engine.stores.print(barb, wording.notation)?;
                told.ending = Some(Ending { side, barb, added: None });
                return Ok(told);
            }
            Reason::Step { side, stimulus, target, answers } => {
                let best =
                    answers.iter().rev().copied().max_by_key(|&answer| strength(side.own_first([target, answer])));
                told.turn_count += 1;
                if let Some(story) = told.story.as_mut().filter(|story| story.len() < wording.rows.div_ceil(2)) {
                    story.push(Turn {
                        side,
                        label: stimulus.print(&engine.stores, wording.notation)?,
                        silent: stimulus == Stimulus::Add(StoreId::TRUE),
                        to: refutation.describe(engine, target, wording)?,
                        answer_count: answers.len(),
                        answer: best.map(|answer| refutation.describe(engine, answer, wording)).transpose()?,
                    });
                }
                let Some(answer) = best else { return Ok(told) };
                (pair, mover) = (side.own_first([target, answer]), side);
            }
        }
    }
}
