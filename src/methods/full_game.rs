//! The full game, in which a side first catches up with the other's store. It needs no minimal labels.

use super::decision::Answer;
use super::method::{Findings, Method, Proves, Question, Share, Worth};
use crate::constraint::Decided;
use crate::game::solver::Solver;
use crate::game::weak::{Kind, WeakRules};
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;

pub struct FullGame(Option<Box<Solver<WeakRules>>>);

impl Method for FullGame {
    fn start(_: &Engine, question: &Question) -> Option<Self> {
        question.equivalence.is_weak().then(|| Self(Some(question.weak_game(Kind::Full))))
    }

    /// Full bisimilarity implies weak bisimilarity, and without `+` they are one.
    fn proves(&self, question: &Question) -> Proves {
        let is_asked = question.equivalence == Equivalence::Full || !question.features.choice;
        Proves { equivalent: Worth::Verdict, different: Worth::verdict_if(is_asked) }
    }

    fn share(&self, _: &Question, findings: &Findings) -> Share {
        findings.share_of_the_whole()
    }

    fn work(&mut self, engine: &mut Engine, _: &Question, findings: &mut Findings) -> Decided<Option<Answer>> {
        let answer = Answer::of_weak_game(engine, &mut self.0)?;
        findings.is_not_fully_bisimilar |= matches!(answer, Some(Answer::Different(_)));
        Ok(answer)
    }
}
