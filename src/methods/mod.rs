//! Decides whether two configurations are equivalent. No one method is best for every pair, so several take turns.
//!
//! [`METHODS`] is the table of `docs/theory.md`, row for row. Each file says when its method applies and what its
//! answers prove.

#![deny(clippy::wildcard_enum_match_arm)]

mod decision;
mod focused_game;
mod folded_game;
mod forward_chaining;
mod full_game;
mod hidden_tokens;
mod identity;
mod independent_parts;
mod method;
mod one_addition;
mod partition_refinement;
mod richer_system;
mod scheduler;
mod strong_game;
#[cfg(test)]
pub mod tests;
mod traces;
mod weak_game;

pub use decision::{Answer, Decision, Difference, Grounds};
pub use method::Question;

use self::focused_game::FocusedGame;
use self::folded_game::FoldedGame;
use self::forward_chaining::ForwardChaining;
use self::full_game::FullGame;
use self::hidden_tokens::HiddenTokens;
use self::identity::Identity;
use self::independent_parts::IndependentParts;
use self::method::{Start, start};
use self::one_addition::OneAddition;
use self::partition_refinement::PartitionRefinement;
use self::richer_system::RicherSystem;
use self::scheduler::Scheduler;
use self::strong_game::StrongGame;
use self::traces::Traces;
use self::weak_game::WeakGame;
use crate::constraint::Decided;
use crate::semantics::Engine;

/// In the order of their turns.
const METHODS: &[Start] = &[
    start::<Identity>,
    start::<ForwardChaining>,
    start::<HiddenTokens>,
    start::<FoldedGame<folded_game::Plain>>,
    start::<FoldedGame<folded_game::WithMatching>>,
    start::<Traces>,
    start::<FoldedGame<folded_game::Weak>>,
    start::<IndependentParts>,
    start::<OneAddition>,
    start::<WeakGame>,
    start::<FullGame>,
    start::<FocusedGame>,
    start::<StrongGame>,
    start::<PartitionRefinement>,
    start::<RicherSystem>,
];

pub fn decide(engine: &mut Engine, question: &Question) -> Decided<Decision> {
    Scheduler::new(engine, question, METHODS).run(engine, question)
}
