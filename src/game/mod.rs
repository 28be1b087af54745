//! The pair games and their shortcuts.

#![deny(clippy::wildcard_enum_match_arm)]

pub mod chaining;

pub mod classes;
pub mod congruence;

mod as_written;
pub mod folded;
pub mod implications;
pub mod independence;
pub mod one_addition;
mod opening;
pub mod solver;
pub mod strong;

pub mod weak;

use crate::constraint::Decided;
use crate::semantics::{Engine, StateId};

/// Left and right.
pub type Pair = [StateId; 2];

/// Whether a pair is known to differ.
pub type Differs<'a> = &'a mut dyn FnMut(&mut Engine, Pair) -> Decided<bool>;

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
    pub fn own_first<T>(self, [left, right]: [T; 2]) -> [T; 2] {
        if self == Side::Left { [left, right] } else { [right, left] }
    }

    pub fn other(self) -> Side {
        self.own_first([Side::Right, Side::Left])[0]
    }

    pub fn word(self) -> &'static str {
        self.own_first(["left", "right"])[0]
    }
}

/// Why a pair is in a bisimulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Because {
    Moves,
    /// The operands are bisimilar one to one.
    Components,
    /// The same processes are bisimilar in a weaker store.
    WeakerStore,
    /// It is another pair, but for its names and for what its store says of names that are no longer used.
    Folded,
    /// The independent parts are bisimilar one to one.
    Parts,
    Identical,
}
