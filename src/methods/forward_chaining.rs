//! Compares two sets of implications, with no states at all. Without `+`, weak and full bisimilarity are one.

use super::decision::Answer;
use super::method::{Findings, Method, Proves, Question, Share};
use crate::constraint::Decided;
use crate::game::chaining::{self};
use crate::semantics::Engine;

pub struct ForwardChaining;

impl Method for ForwardChaining {
    fn start(_: &Engine, question: &Question) -> Option<Self> {
        (question.equivalence.is_weak() && !question.needs_a_strategy && question.features.is_implicational())
            .then_some(Self)
    }

    fn proves(&self, _: &Question) -> Proves {
        Proves::BOTH
    }

    fn share(&self, _: &Question, _: &Findings) -> Share {
        Share::All
    }

    fn work(&mut self, engine: &mut Engine, question: &Question, _: &mut Findings) -> Decided<Option<Answer>> {
        chaining::compare(engine, question.pair).map(|chained| Some(chained.into()))
    }
}
