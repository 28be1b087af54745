//! Constraint systems (Definition 1).
//!
//! The rest of the code sees a [`StoreId`] and the operations of [`Stores`], and never which system is behind them.

mod barbs;
mod below;
mod conjunctive;
mod general;
mod name;
mod stores;
mod system;
#[cfg(test)]
mod tests;
mod undecided;

pub use barbs::Barbs;
pub use below::Below;
pub use conjunctive::MAX_RELATED_VARIABLES;
pub use name::{Name, Names};
pub use stores::{Constraints, Stores};
pub use system::{Guard, Image, StoreId, Trigger};
pub use undecided::{Decided, Undecided};
