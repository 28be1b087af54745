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
    /// The labels at hand show no weak difference and are not all, and no other method proves that there is none.
    MethodsDisagree,
}

pub type Decided<T> = Result<T, Undecided>;

impl From<Halt> for Undecided {
    fn from(halt: Halt) -> Self {
        Undecided::Halt(halt)
    }
}
