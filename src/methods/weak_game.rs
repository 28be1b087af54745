//! The weak game, in which a move is answered after its minimal label has been added.

use super::decision::Answer;
use super::method::{Findings, Method, Proves, Question, Share, Worth};
use crate::constraint::{Coverage, Decided};
use crate::game::solver::Solver;
use crate::game::weak::{Kind, WeakRules};
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;

pub struct WeakGame(Option<Box<Solver<WeakRules>>>);

impl Method for WeakGame {
    fn start(_: &Engine, question: &Question) -> Option<Self> {
        (question.equivalence == Equivalence::Weak).then(|| Self(Some(question.weak_game(Kind::Weak))))
    }

    /// Each attack is one that the environment can make. But it may have attacks that no label stands for.
    fn proves(&self, question: &Question) -> Proves {
        let equivalent = match question.environment.labels {
            Coverage::Complete => Worth::Verdict,
            Coverage::WithoutRelations => Worth::Provisional,
            Coverage::Incomplete => Worth::Nothing,
        };
        Proves { equivalent, different: Worth::Verdict }
    }

    fn share(&self, _: &Question, findings: &Findings) -> Share {
        findings.share_of_the_whole()
    }

    fn work(&mut self, engine: &mut Engine, _: &Question, findings: &mut Findings) -> Decided<Option<Answer>> {
        let answer = Answer::of_weak_game(engine, &mut self.0)?;
        findings.is_alike_by_labels |= matches!(answer, Some(Answer::Equivalent(_)));
        Ok(answer)
    }
}
