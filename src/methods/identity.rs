//! What needs no search: a configuration is equivalent to itself, and strongly equivalent ones have one store.

use super::decision::{Answer, Difference, Grounds};
use super::method::{Findings, Method, Proves, Question, Share};
use crate::constraint::Decided;
use crate::semantics::Engine;

pub struct Identity;

impl Method for Identity {
    fn start(engine: &Engine, question: &Question) -> Option<Self> {
        let stores_tell = !question.equivalence.is_weak() && !question.has_one_store(engine);
        (question.pair[0] == question.pair[1] || stores_tell).then_some(Self)
    }

    fn proves(&self, _: &Question) -> Proves {
        Proves::BOTH
    }

    fn share(&self, _: &Question, _: &Findings) -> Share {
        Share::All
    }

    fn work(&mut self, _: &mut Engine, question: &Question, _: &mut Findings) -> Decided<Option<Answer>> {
        let is_identical = question.pair[0] == question.pair[1];
        Ok(Some(if is_identical {
            Answer::Equivalent(Grounds::Identical)
        } else {
            Answer::Different(Difference::Strong(None))
        }))
    }
}
