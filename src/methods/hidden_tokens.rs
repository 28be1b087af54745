//! Forward chaining, once the hidden tokens have been resolved away. That can be exponential, so it takes turns.

use super::decision::Answer;
use super::method::{Findings, Method, Proves, Question, Share};
use crate::constraint::Decided;
use crate::game::chaining;
use crate::game::implications::without_hiding;
use crate::program::Features;
use crate::semantics::Engine;

pub struct HiddenTokens;

impl Method for HiddenTokens {
    fn start(_: &Engine, question: &Question) -> Option<Self> {
        let Features { choice, hiding, .. } = question.features;
        (question.equivalence.is_weak() && !question.needs_a_strategy && hiding && !choice).then_some(Self)
    }

    fn proves(&self, _: &Question) -> Proves {
        Proves::BOTH
    }

    fn share(&self, _: &Question, _: &Findings) -> Share {
        Share::Even
    }

    fn work(&mut self, engine: &mut Engine, question: &Question, _: &mut Findings) -> Decided<Option<Answer>> {
        let Some(left) = without_hiding(engine, question.pair[0])? else { return Ok(None) };
        let Some(right) = without_hiding(engine, question.pair[1])? else { return Ok(None) };
        chaining::compare(engine, [left, right]).map(|chained| Some(chained.into()))
    }
}
