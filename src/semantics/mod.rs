//! Reductions (Table 1) and labelled moves (Table 2).

#![deny(clippy::wildcard_enum_match_arm)]

mod absorption;

pub mod code;
mod diamonds;
mod engine;
mod hiding;
mod move_table;
mod moves;
mod offers;
mod order;
mod state;

pub mod text;

pub use engine::Engine;
#[cfg(test)]
pub use engine::NormalForm;
pub use move_table::{Move, MoveSet};
pub use state::StateId;

pub use moves::{Filter, is_enabled};
pub use offers::Offer;
pub use order::{order_moves, ordered_moves};
