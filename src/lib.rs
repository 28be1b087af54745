//! Concurrent constraint programming: transition systems, bisimilarity and partition refinement.
//!
//! The library is the shell without a terminal. A [`Session`] runs commands in the shell's language, and each command
//! that has something to say gives a [`Report`].
//!
//! ```
//! use ccpsh::{Session, Verdict};
//!
//! let mut session = Session::new();
//! session.run("def P = ask(x<7) -> 0; def Q = ask(x<5) -> 0")?;
//!
//! let reports = session.run("check P + Q ~ P; why P ~ Q")?;
//! assert_eq!(reports[0].verdict(), Some(Verdict::Equivalent));
//! assert!(reports[1].to_json().contains(r#""formula":"some(x<7) true""#));
//!
//! let error = session.run("lts Nobody").unwrap_err();
//! assert_eq!(error.to_string(), "`Nobody` is not defined");
//! # Ok::<(), ccpsh::Error>(())
//! ```

#![warn(missing_docs)]

// Each uses only those above it.
mod support;

mod syntax;

mod constraint;

mod semantics;

mod graph;

mod equivalence;

mod picture;

mod session;

mod render;

mod shell;

mod api;

pub use api::{Error, Report, Session};
pub use session::report::Verdict;

/// Runs the `ccpsh` program with this process's arguments, and gives its exit status.
pub fn main() -> std::process::ExitCode {
    shell::main()
}
