//! Why a question about constraints or processes has no answer.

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
}

pub type Decided<T> = Result<T, Undecided>;

impl From<Halt> for Undecided {
    fn from(halt: Halt) -> Self {
        Undecided::Halt(halt)
    }
}
