//! Questions about one configuration: formulas, and where its reductions end.

mod endings;
pub mod formula;
pub mod sat;

pub use endings::endings;
