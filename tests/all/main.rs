//! The tests that use the shell from outside. They are one program, so that it is linked once.

mod aut;
mod cases;
mod cli;
mod common;
mod docs;
mod endless;
mod errors;
mod evidence;
mod export;
mod families;
mod files;
mod folding;
mod folding_finite;
mod fuzz;
mod general;
mod limits;
mod models;
#[path = "../oracle/mod.rs"]
mod oracle;
mod paper;
mod pictures;
mod play;
mod properties;
mod protocols;
mod questions;
mod semantics;
mod showing;
mod silent;
mod streams;
#[cfg(unix)]
mod terminal;
mod weak;
mod wide;
