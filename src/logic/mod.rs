//! Questions about one configuration: formulas, and where its reductions end.

pub mod endings;
pub mod formula;
pub mod paths;
pub mod reduced_graph;
pub mod sat;
