//! The weak game in a constraint system whose labels cover all that its environment can add.

use super::decision::{Answer, Grounds};
use super::method::{Findings, Method, Proves, Question, Share, Worth};
use crate::constraint::{Coverage, Decided};
use crate::game::classes::SharedClasses;
use crate::game::solver::{Solver, Winner};
use crate::game::weak::{Folding, Kind, WeakRules};
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;

/// The engine and the game, once they have been made.
pub struct RicherSystem(Option<(Box<Engine>, Solver<WeakRules>)>);

impl Method for RicherSystem {
    fn start(_: &Engine, question: &Question) -> Option<Self> {
        let lacks_labels =
            question.equivalence == Equivalence::Weak && question.environment.labels != Coverage::Complete;
        (lacks_labels && question.richer.is_some()).then_some(Self(None))
    }

    /// That environment has all the attacks of this one, and more.
    fn proves(&self, _: &Question) -> Proves {
        Proves { equivalent: Worth::Verdict, different: Worth::Nothing }
    }

    fn share(&self, _: &Question, findings: &Findings) -> Share {
        if findings.is_alike_by_labels { Share::Even } else { Share::Reserve }
    }

    fn work(&mut self, _: &mut Engine, question: &Question, _: &mut Findings) -> Decided<Option<Answer>> {
        if self.0.is_none()
            && let Some(richer) = question.richer
            && let Some((engine, pair)) = richer()?
            && engine.stores.environment(question.features.vocabulary()).labels == Coverage::Complete
        {
            self.0 =
                Some((Box::new(engine), Solver::weak(pair, Kind::Weak, Folding::Allowed, SharedClasses::default())));
        }
        let Some((engine, solver)) = &mut self.0 else { return Ok(None) };
        let winner = solver.solve(engine)?;
        let won = self.0.take().filter(|_| winner == Winner::Defender);
        Ok(won.map(|(engine, solver)| Answer::Equivalent(Grounds::InRicherSystem(engine, solver.bisimulation()))))
    }
}
