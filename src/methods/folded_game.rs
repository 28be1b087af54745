//! The games on folded pairs, for processes on streams.

use super::decision::{Answer, Difference, Grounds};
use super::method::{Findings, Method, Proves, Question, Share, Worth};
use crate::constraint::{Decided, Growth};
use crate::game::folded::{FoldedRules, Game};
use crate::game::solver::{Solver, Winner};
use crate::game::weak::Kind;
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;

/// A row of the table.
pub trait Variant {
    /// The game to play for an equivalence, if this variant has one.
    fn game(asked: Equivalence) -> Option<Game>;
}

/// The strong game, or for a weak equivalence the full one. Matching can open a hidden stream to the environment and so
/// lead to endlessly many pairs, which is why this game does without.
pub struct Plain;
/// The same with matching, without which steps that are put off pile up.
pub struct WithMatching;
pub struct Weak;

impl Variant for Plain {
    fn game(asked: Equivalence) -> Option<Game> {
        Some(Game { equivalence: if asked.is_weak() { Equivalence::Full } else { asked }, matches: false })
    }
}

impl Variant for WithMatching {
    fn game(asked: Equivalence) -> Option<Game> {
        let is_a_congruence = asked.is_weak() || asked == Equivalence::Saturated;
        Plain::game(asked).filter(|_| is_a_congruence).map(|game| Game { matches: true, ..game })
    }
}

impl Variant for Weak {
    fn game(asked: Equivalence) -> Option<Game> {
        (asked == Equivalence::Weak).then_some(Game { equivalence: asked, matches: false })
    }
}

pub struct FoldedGame<V> {
    game: Game,
    solver: Solver<FoldedRules>,
    variant: std::marker::PhantomData<V>,
}

impl<V: Variant> Method for FoldedGame<V> {
    fn start(engine: &Engine, question: &Question) -> Option<Self> {
        let game = V::game(question.equivalence).filter(|_| question.has_streams && !question.needs_a_strategy)?;
        let solver = Solver::folded(question.pair, game, question.folder.clone());
        (game.equivalence.is_weak() || question.has_one_store(engine)).then_some(Self {
            game,
            solver,
            variant: Default::default(),
        })
    }

    /// With trees the weak game lacks labels. Full bisimilarity implies weak bisimilarity, and without `+` they are one.
    fn proves(&self, question: &Question) -> Proves {
        let is_asked = self.game.equivalence == question.equivalence || !question.features.choice;
        Proves {
            equivalent: Worth::verdict_if(self.game.equivalence != Equivalence::Weak),
            different: Worth::verdict_if(is_asked),
        }
    }

    fn share(&self, _: &Question, findings: &Findings) -> Share {
        // Until the full game is lost, the weak one can only repeat it.
        if self.game.equivalence == Equivalence::Weak && !findings.is_not_fully_bisimilar {
            Share::Small
        } else {
            Share::Even
        }
    }

    fn work(&mut self, engine: &mut Engine, _: &Question, findings: &mut Findings) -> Decided<Option<Answer>> {
        match self.solver.solve(engine) {
            Ok(Winner::Defender) => {
                findings.is_alike_by_labels = true;
                Ok(Some(Answer::Equivalent(Grounds::Folded(self.solver.bisimulation()))))
            }
            Ok(Winner::Attacker) if self.game.equivalence.is_weak() => {
                findings.is_not_fully_bisimilar = true;
                let kind = if self.game.equivalence == Equivalence::Full { Kind::Full } else { Kind::Weak };
                Ok(Some(Answer::Different(Difference::Folded(kind))))
            }
            Ok(Winner::Attacker) => Ok(Some(Answer::Different(Difference::Strong(None)))),
            Err(reason) => {
                if self.game.equivalence == Equivalence::Weak {
                    findings.weak_depth = Some(self.solver.safe_depth());
                }
                if let Some(growth) = self.solver.rules.queues.growth() {
                    findings.note_growth(Growth { depth: self.solver.safe_depth(), ..growth });
                }
                Err(reason)
            }
        }
    }
}
