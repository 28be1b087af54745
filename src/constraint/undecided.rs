//! Why a question about constraints or processes has no answer.

use crate::support::budget::Halt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecided {
    Halt(Halt),
    LargeNumber,
    RelatedVariables,
    /// More copies of a process than 32 bits can count.
    Copies,
    /// An unpublished local store has infinitely many least enabling stores under relations.
    InfiniteLabels,
    /// Weak bisimilarity of a program that has relations together with `+` or `exists`.
    WeakWithRelations,
}

pub type Decided<T> = Result<T, Undecided>;

impl From<Halt> for Undecided {
    fn from(halt: Halt) -> Self {
        Undecided::Halt(halt)
    }
}
