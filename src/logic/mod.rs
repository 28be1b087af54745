//! Questions about one configuration: formulas, and where its reductions end.

#![deny(clippy::wildcard_enum_match_arm)]

mod comparisons;
pub mod endings;
pub mod fair_run;
pub mod find;
pub mod folded;
mod folded_search;
pub mod formula;
pub mod outcome;
mod path_search;
pub mod paths;
mod persistence;
pub mod reduced_graph;
pub mod reduced_search;
mod repetition;
pub mod sat;
#[cfg(test)]
mod tests;
pub mod ways;
