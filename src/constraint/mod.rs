//! The constraint system of Definition 1: tokens under rules, and difference bounds over the natural numbers.
//!
//! The rest of the code sees a [`StoreId`] and the operations of [`Stores`].

mod below;
mod conjunctive;
mod hull;
mod name;

pub use below::Below;
pub use conjunctive::lattice::{StoreId, Stores};
pub use conjunctive::shortest_paths::MAX_RELATED_VARIABLES;
pub use hull::Hull;
pub use name::Name;
