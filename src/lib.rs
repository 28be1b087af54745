#![doc = include_str!("../docs/library.md")]
#![warn(missing_docs)]

// Each uses only those above it.
mod support;

mod syntax;

mod constraint;

mod program;

mod semantics;

mod determinate;

mod folding;

mod graph;

mod refinement;

mod game;

mod methods;

mod logic;

mod evidence;

mod play;

mod picture;

mod session;

mod render;

mod shell;

mod api;

#[cfg(test)]
#[path = "../tests/oracle/mod.rs"]
#[allow(dead_code, reason = "the tests from outside use the rest of it")]
mod oracle;

pub use api::{Error, Report, Session};
pub use session::report::Verdict;

/// Runs the `ccpsh` program with this process's arguments, and gives its exit status.
pub fn main() -> std::process::ExitCode {
    shell::main()
}
