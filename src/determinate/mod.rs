//! Determinate steps, for `run`, `find` and the weak games.
//!
//! A step is determinate if it is in no choice, or if every other branch of its choice contradicts the store or does the
//! same. Stores only grow, so no other step can disable it, and it commutes with them all. Taking it changes nothing that
//! weak or full bisimilarity can see, and loses no ending in a consistent store.
//!
//! The [`Machine`] takes those that known values decide, on a mutable state. The few that need the solver are found in
//! the state that it makes, by [`persistent`].

#![deny(clippy::wildcard_enum_match_arm)]

mod bindings;
pub mod compile;
mod component;
mod machine;
mod normal_form;
mod order;
pub mod persistent;
mod pruning;
pub mod roles;
mod settle;
#[cfg(test)]
mod tests;
mod tree_facts;
pub mod usage;
mod writers;

pub use machine::{Machine, Purpose, Steps, flattened, written_names};
pub use settle::{settle, settle_streams, take_steps};
pub use writers::{Outputs, has_only_definitions};
