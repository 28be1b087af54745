//! What the line editor asks of the language: completions, colours, hints, and whether an entry is complete.

use std::borrow::Cow;

use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter, HistoryHinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};
use smol_str::SmolStr;

use super::completion::complete;
use crate::render::Style;
use crate::render::script::{PROMPT, at_prompt, highlighted};
use crate::syntax::parser::is_unfinished;

pub struct Assistant {
    style: Style,
    names: Vec<SmolStr>,
}

impl Assistant {
    pub fn new(style: Style, names: Vec<SmolStr>) -> Self {
        Self { style, names }
    }
}

impl Helper for Assistant {}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok(complete(&line[..position], &self.names))
    }
}

/// Grey text after the cursor.
pub enum Suggestion {
    FromHistory(String),
    /// It stands in for a second prompt, which the editor does not have.
    Unfinished,
}

impl Hint for Suggestion {
    fn display(&self) -> &str {
        self.completion().unwrap_or("  ... (go on, or Ctrl-C)")
    }

    fn completion(&self) -> Option<&str> {
        if let Suggestion::FromHistory(rest) = self { Some(rest) } else { None }
    }
}

impl Hinter for Assistant {
    type Hint = Suggestion;

    fn hint(&self, line: &str, position: usize, context: &Context<'_>) -> Option<Suggestion> {
        if line.ends_with('\n') && position == line.len() && is_unfinished(line) {
            return Some(Suggestion::Unfinished);
        }
        HistoryHinter::new()
            .hint(line, position, context)
            .filter(|hint| !hint.contains('\n'))
            .map(Suggestion::FromHistory)
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        Cow::Owned(highlighted(line, self.style))
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        // In a demo the prompt has the next command in it.
        Cow::Owned(prompt.strip_prefix(PROMPT).map_or(prompt.to_owned(), |command| at_prompt(command, self.style)))
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        Cow::Owned(self.style.faint(hint))
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.style.colour && kind != CmdKind::MoveCursor
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if is_unfinished(context.input()) { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}
