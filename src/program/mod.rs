//! Syntax trees to terms.

mod compile;
mod implicit;
pub mod link;
mod print;
pub mod procedures;
pub mod term;
