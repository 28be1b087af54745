//! Constraint systems (Definition 1).
//!
//! The rest of the code sees a [`StoreId`] and the operations of [`Stores`], and never which system is behind them.

mod barbs;
mod below;
mod choice;
pub mod conjunction;
mod conjunctive;
pub mod formula;
mod general;
pub mod heap;
mod herbrand;
pub mod linear;
mod name;
pub mod products;
mod stores;
mod system;
#[cfg(test)]
mod tests;
mod undecided;

pub use barbs::Barbs;
pub use below::Below;
pub use choice::Constraints;
pub use conjunctive::MAX_RELATED_VARIABLES;
pub use name::{Name, Names};
pub use stores::Stores;
pub use system::{Coverage, Environment, Guard, Image, StoreId, Trigger, Vocabulary};
pub use undecided::{Decided, Growth, Undecided};
