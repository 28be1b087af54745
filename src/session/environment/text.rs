//! A command as it was typed, which can be read again.

use std::rc::Rc;

use crate::session::error::{Cause, Failure, Location};
use crate::syntax::ast::Command;
use crate::syntax::error::SyntaxError;
use crate::syntax::family::{Writer, Written};
use crate::syntax::parser::Parser;
use crate::syntax::source::{Source, Span};

#[derive(Clone)]
pub struct Text {
    pub source: Rc<Source>,
    pub span: Span,
}

impl Text {
    pub fn as_str(&self) -> &str {
        &self.source.text[self.span.start..self.span.end]
    }

    pub fn command(&self, writer: Option<Writer>) -> Written<Command> {
        let statement = Parser::at(&self.source.text[..self.span.end], self.span.start).next_statement(writer)?;
        Ok(statement.map_or(Command::Quit, |statement| statement.command))
    }

    pub fn failure(&self, error: SyntaxError) -> Failure {
        Cause::Syntax(error.fault).located(Location::Place(self.source.place(error.span))).noting(error.hint)
    }
}
