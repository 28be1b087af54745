//! What a method finds, with all that `why` and `play` need of it.

use crate::constraint::Decided;
use crate::game::chaining::{Chained, Implication};
use crate::game::solver::{Solver, Winner};
use crate::game::strong::StrongRules;
use crate::game::weak::{Kind, WeakRules};
use crate::game::{Because, Pair};
use crate::graph::closure::Closure;
use crate::refinement::Refinement;
use crate::semantics::Engine;

/// What one method has found. Whether that settles the question is for its `proves` to say.
pub enum Answer {
    Equivalent(Grounds),
    Different(Difference),
}

impl Answer {
    /// Plays a game on to its end. A difference takes the game with it.
    pub fn of_weak_game(engine: &mut Engine, game: &mut Option<Box<Solver<WeakRules>>>) -> Decided<Option<Self>> {
        let Some(solver) = game else { return Ok(None) };
        Ok(match solver.solve(engine)? {
            Winner::Defender => Some(Answer::Equivalent(Grounds::Bisimulation(solver.bisimulation()))),
            Winner::Attacker => game.take().map(|solver| Answer::Different(Difference::Weak(solver))),
        })
    }

    pub fn of_strong_game(engine: &mut Engine, game: &mut Option<Box<Solver<StrongRules>>>) -> Decided<Option<Self>> {
        let Some(solver) = game else { return Ok(None) };
        Ok(Some(match solver.solve(engine)? {
            Winner::Defender => Answer::Equivalent(Grounds::Bisimulation(solver.bisimulation())),
            Winner::Attacker => Answer::Different(Difference::Strong(game.take())),
        }))
    }
}

impl From<Chained> for Answer {
    fn from(chained: Chained) -> Self {
        match chained {
            Chained::Equivalent(implications) => Answer::Equivalent(Grounds::Implications(implications)),
            Chained::Different(implication) => Answer::Different(Difference::Implication(implication)),
        }
    }
}

pub enum Grounds {
    Identical,
    Bisimulation(Vec<(Pair, Because)>),
    /// A bisimulation among the states of an engine of its own, in a richer constraint system.
    InRicherSystem(Box<Engine>, Vec<(Pair, Because)>),
    /// A bisimulation of folded pairs, each with a pair that has been folded into it, if there is one.
    Folded(Vec<(Pair, Because, Option<Pair>)>),
    /// A stable partition in which the two share a block.
    Partition(Box<Closure>, Box<Refinement>),
    /// Those of each side, which follow from the other.
    Implications(Vec<Implication>),
}

pub enum Difference {
    /// With the game that the attacker has won, if one was played.
    Strong(Option<Box<Solver<StrongRules>>>),
    /// The weak or the full game that the attacker has won, on the given pair or on an independent part of it.
    Weak(Box<Solver<WeakRules>>),
    /// The attacker has won the weak or the full game on folded pairs, which have other names than the user's.
    Folded(Kind),
    /// One side has this implication, and the other does not.
    Implication(Implication),
}

/// An answer that settles the question.
pub struct Decision {
    pub answer: Answer,
    /// Whether it is an `equivalent` that is proved only for an environment without relations.
    pub is_provisional: bool,
}

impl Decision {
    pub fn is_equivalent(&self) -> bool {
        matches!(self.answer, Answer::Equivalent(_))
    }
}
