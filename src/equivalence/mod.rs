//! Deciding equivalences, and showing why.

mod chaining;
pub mod check;
mod congruence;
mod endings;
pub mod evidence;
pub mod formula;
pub mod partition;
pub mod quotient;
pub mod refinement;
pub mod sat;
mod silent;
mod solver;
mod strong;
#[cfg(test)]
mod tests;
mod weak;

pub use endings::endings;

/// One of the two configurations that are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Left, Side::Right];

    /// Turns `[left, right]` into `[this side, the other]`, and back.
    pub fn first<T>(self, [left, right]: [T; 2]) -> [T; 2] {
        if self == Side::Left { [left, right] } else { [right, left] }
    }

    pub fn other(self) -> Side {
        self.first([Side::Right, Side::Left])[0]
    }

    pub fn word(self) -> &'static str {
        self.first(["left", "right"])[0]
    }
}
