//! Conjunctions of tokens under rules, and of difference bounds over the natural numbers.

mod barbs;
mod enabling;
mod labels;
pub mod lattice;
mod print;
mod rules;
pub mod shortest_paths;
#[cfg(test)]
mod tests;
pub mod tokens;
pub mod zone;
