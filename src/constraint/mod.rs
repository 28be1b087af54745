//! The constraint system of Definition 1: tokens under rules, and difference bounds over the natural numbers.
//!
//! The rest of the code sees a [`StoreId`] and the operations of [`Stores`].

mod barbs;
mod below;
mod closure;
mod enabling;
mod hull;
mod labels;
mod name;
mod print;
mod rules;
mod store;
#[cfg(test)]
mod tests;
mod tokens;
mod zone;

pub use below::Below;
pub use closure::MAX_RELATED_VARIABLES;
pub use hull::Hull;
pub use name::Name;
pub use store::{StoreId, Stores};
