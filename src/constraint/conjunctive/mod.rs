//! Conjunctions of tokens under rules, and of difference bounds over the natural numbers.

mod barbs;
pub mod below;
pub mod closure;
mod enabling;
pub mod hull;
mod labels;
mod print;
mod rules;
pub mod store;
#[cfg(test)]
mod tests;
mod tokens;
mod zone;
