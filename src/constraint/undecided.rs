//! Why a question about constraints or processes has no answer.

use super::Name;
use crate::support::budget::Halt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecided {
    Halt(Halt),
    LargeNumber,
    RelatedVariables,
    /// More copies of a process than 32 bits can count.
    Copies,
    /// The question needs all minimal labels, and in this constraint system they are infinitely many.
    InfiniteLabels,
    /// The labels at hand show no weak difference and are not all, and no other method proves that there is none.
    NoProof,
    /// The environment could give this variable the value that a product waits for, and each value is a label.
    Factor(Name),
    /// The question needs a constraint with a product before that is linear.
    Nonlinear,
    /// A guard under a local store of trees has no one least label.
    TreeLabels,
    /// The states do not repeat even once they are folded.
    Growth(Growth),
    /// On streams only full bisimilarity proves weak bisimilarity, and it fails. No weak difference shows within so many moves.
    NotFullyBisimilar(usize),
    /// The process repeats, and its store grows each time. So it has endlessly many states.
    Repeats,
    /// The same, and it can end after any number of rounds.
    EndlessEndings,
}

/// A stream that is written faster than it is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Growth {
    pub stream: Name,
    pub is_hidden: bool,
    /// The most items that it has been seen to hold.
    pub length: usize,
    /// In a game, how many moves are known to show no difference.
    pub depth: usize,
}

pub type Decided<T> = Result<T, Undecided>;

impl From<Halt> for Undecided {
    fn from(halt: Halt) -> Self {
        Undecided::Halt(halt)
    }
}
