//! Follows the moves of each side on streams, and looks for a store that the other cannot reach with the same additions.

use super::decision::{Answer, Difference};
use super::method::{Findings, Method, Proves, Question, Share, Worth};
use crate::constraint::Decided;
use crate::folding::Folder;
use crate::game::folded::traces;
use crate::semantics::Engine;

/// After this many, a difference is more likely to be found by a game, or not to exist.
const LIKELY_TRACES: usize = 64;

/// It has a folder of its own, so that the pairs of a proof take their names from the game.
pub struct Traces(traces::Traces, Folder);

impl Method for Traces {
    fn start(_: &Engine, question: &Question) -> Option<Self> {
        let applies = question.equivalence.is_weak() && question.has_streams && !question.needs_a_strategy;
        applies.then(|| Self(traces::Traces::new(question.pair), Folder::default()))
    }

    fn proves(&self, _: &Question) -> Proves {
        Proves { equivalent: Worth::Nothing, different: Worth::Verdict }
    }

    fn share(&self, _: &Question, findings: &Findings) -> Share {
        match findings {
            Findings { is_alike_by_labels: true, .. } => Share::None,
            Findings { is_not_fully_bisimilar: false, growth: None, .. } if self.0.count() > LIKELY_TRACES => {
                Share::Small
            }
            _ => Share::Even,
        }
    }

    fn work(&mut self, engine: &mut Engine, _: &Question, _: &mut Findings) -> Decided<Option<Answer>> {
        let found = self.0.search(engine, &mut self.1)?;
        Ok(found.map(|implication| Answer::Different(Difference::Implication(implication))))
    }
}
