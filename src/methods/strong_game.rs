//! The strong game with every attack. It also proves weak equivalences, even where the reductions never repeat.

use super::decision::Answer;
use super::method::{Findings, Method, Proves, Question, Share, Worth};
use crate::constraint::Decided;
use crate::game::solver::Solver;
use crate::game::strong::{Focus, StrongRules};
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;

pub struct StrongGame(Option<Box<Solver<StrongRules>>>);

impl Method for StrongGame {
    fn start(engine: &Engine, question: &Question) -> Option<Self> {
        let played = if question.equivalence.is_weak() { Equivalence::Saturated } else { question.equivalence };
        let game = || Box::new(Solver::new(StrongRules::new(played, Focus::Never), question.pair));
        question.has_one_store(engine).then(|| Self(Some(game())))
    }

    /// Saturated bisimilarity implies the weak equivalences, and they do not imply it.
    fn proves(&self, question: &Question) -> Proves {
        Proves { equivalent: Worth::Verdict, different: Worth::verdict_if(!question.equivalence.is_weak()) }
    }

    fn share(&self, question: &Question, findings: &Findings) -> Share {
        match findings {
            Findings { is_not_fully_bisimilar: true, .. } => Share::None,
            Findings { parts_say_all: true, .. } => Share::None,
            // The full game proves nearly all that it can.
            _ if question.equivalence.is_weak() => Share::Small,
            // So far it would only repeat the focused game.
            Findings { has_left_out_attacks: false, .. } => Share::Reserve,
            Findings { favours_focused_game: true, .. } => Share::Small,
            _ => Share::Even,
        }
    }

    fn work(&mut self, engine: &mut Engine, _: &Question, _: &mut Findings) -> Decided<Option<Answer>> {
        Answer::of_strong_game(engine, &mut self.0)
    }
}
