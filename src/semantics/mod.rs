//! Reductions (Table 1) and labelled moves (Table 2).

mod absorption;
mod diamonds;
mod engine;
mod hiding;
mod moves;
mod offers;
mod order;
pub mod persistent;
pub mod text;

pub use engine::{Engine, StateId};

pub use moves::{Filter, Move, MoveSet};
pub use offers::Selection;
pub use order::{order_moves, ordered_moves};
