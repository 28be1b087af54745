//! Partition refinement, and quotients.

pub mod partition;
pub mod quotient;
pub mod strong;
