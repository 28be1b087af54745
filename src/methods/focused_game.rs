//! The strong game, in which the attacker of a wide state moves only the components that found no match.

use super::decision::Answer;
use super::method::{Findings, Method, Proves, Question, Share, Worth};
use crate::constraint::{Decided, Undecided};
use crate::game::solver::Solver;
use crate::game::strong::{Focus, StrongRules};
use crate::semantics::Engine;
use crate::support::budget::Halt;

pub struct FocusedGame {
    game: Option<Box<Solver<StrongRules>>>,
    has_left_out_attacks: bool,
}

impl Method for FocusedGame {
    fn start(engine: &Engine, question: &Question) -> Option<Self> {
        let game = || Box::new(Solver::new(StrongRules::new(question.equivalence, Focus::Allowed), question.pair));
        let applies = !question.equivalence.is_weak() && question.has_one_store(engine);
        applies.then(|| Self { game: Some(game()), has_left_out_attacks: false })
    }

    /// A defender who has faced only some of the attacks has proved nothing.
    fn proves(&self, _: &Question) -> Proves {
        Proves { equivalent: Worth::verdict_if(!self.has_left_out_attacks), different: Worth::Verdict }
    }

    fn share(&self, _: &Question, _: &Findings) -> Share {
        Share::Even
    }

    fn work(&mut self, engine: &mut Engine, _: &Question, findings: &mut Findings) -> Decided<Option<Answer>> {
        let answer = Answer::of_strong_game(engine, &mut self.game);
        if let Some(solver) = &self.game {
            self.has_left_out_attacks = solver.rules.focus == Focus::Used;
            let is_linear = solver.position_count() <= engine.state_count() && engine.has_many_stores();
            let goes_on = matches!(answer, Err(Undecided::Halt(Halt::TurnOver)));
            findings.has_left_out_attacks = self.has_left_out_attacks;
            findings.favours_focused_game = goes_on && (self.has_left_out_attacks || is_linear);
        }
        answer
    }
}
