//! The constraint system of Definition 1: tokens under rules, and difference bounds over the natural numbers.
//!
//! The rest of the code sees a [`StoreId`] and the operations of [`Stores`].

mod conjunctive;
mod name;

pub use conjunctive::below::Below;
pub use conjunctive::closure::MAX_RELATED_VARIABLES;
pub use conjunctive::hull::Hull;
pub use conjunctive::store::{StoreId, Stores};
pub use name::Name;
