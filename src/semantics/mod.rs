//! Reductions (Table 1) and labelled moves (Table 2).

#![deny(clippy::wildcard_enum_match_arm)]

mod absorption;

mod engine;
mod hiding;
mod move_table;
mod moves;
mod offers;
mod order;
pub mod persistent;
pub mod text;

pub use engine::Engine;
pub use move_table::{Move, MoveSet, StateId};

pub use moves::Filter;
pub use offers::Selection;
pub use order::{order_moves, ordered_moves};
