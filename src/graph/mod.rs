//! Explicit transition systems in flat arrays.

pub mod additions;
pub mod aut;
pub mod aut_file;
pub mod aut_writer;
pub mod automaton;
pub mod closure;
pub mod condensed;
pub mod hiding;
pub mod imported;
mod lts;
#[cfg(test)]
mod tests;

pub use lts::{Derivation, Edge, EdgeId, Label, Lts, Node};
