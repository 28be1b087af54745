//! Text to syntax trees with spans, through `grammar.lalrpop`.

pub mod ast;
mod build;
pub mod command;
mod constraint;
pub mod error;
pub mod family;
mod foreign;
pub mod format;
mod habits;
pub mod lexer;
pub mod notation;
pub mod parser;
pub mod print;
pub mod slip;
pub mod source;
pub mod template;
pub mod token;
pub mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar
);
