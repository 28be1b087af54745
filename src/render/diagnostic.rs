//! Errors and warnings, with the source line and the spot marked.

use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic as Message, Label, Severity};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, Chars, Config, termcolor};
use serde::Serialize;

use super::page::Style;
use crate::session::error::Diagnostic;
use crate::syntax::source::Place;

/// A file of which only one line, or a stretch of it, is known.
struct Excerpt<'a>(Option<&'a Place>);

impl<'a> Excerpt<'a> {
    fn place(&self) -> Result<&'a Place, Error> {
        self.0.ok_or(Error::FileMissing)
    }
}

impl<'a> Files<'a> for Excerpt<'a> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.place()?.file)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.place()?.excerpt)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, Error> {
        Ok(self.place()?.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, Error> {
        Ok(self.place()?.column)
    }

    fn line_range(&'a self, (): (), line: usize) -> Result<Range<usize>, Error> {
        if line == 0 { Ok(0..self.place()?.excerpt.len()) } else { Err(Error::LineTooLarge { given: line, max: 0 }) }
    }
}

fn emit(severity: Severity, message: &str, place: Option<&Place>, notes: &[String], style: Style) -> String {
    // The margin takes some columns.
    let place = place.map(|place| place.fitted(style.width.map_or(usize::MAX, |width| usize::from(width) - 9)));
    let place = place.as_ref();
    let narrow = Style { width: style.width.map(|width| width.saturating_sub(10).max(20)), ..style };
    let message = Message::new(severity)
        .with_message(narrow.wrap(message, 2))
        .with_labels_iter(place.map(|place| Label::primary((), place.marked.start..place.marked.end)))
        .with_notes_iter(notes.iter().map(|note| narrow.wrap(note, 0)));
    let config = Config { chars: Chars::ascii(), ..Config::default() };
    let mut buffer = if style.colour { termcolor::Buffer::ansi() } else { termcolor::Buffer::no_color() };
    match term::emit_to_write_style(&mut buffer, &config, &Excerpt(place), &message) {
        Ok(()) => format!("{}\n", String::from_utf8_lossy(buffer.as_slice()).trim_end()),
        Err(_) => format!("{}\n", message.message),
    }
}

pub fn error(diagnostic: &Diagnostic, style: Style) -> String {
    emit(Severity::Error, &diagnostic.cause.to_string(), diagnostic.place(), &diagnostic.notes, style)
}

pub fn warning(message: &str, place: &Place, style: Style) -> String {
    emit(Severity::Warning, message, Some(place), &[], style)
}

#[derive(Serialize)]
pub struct Json<'a> {
    command: &'static str,
    message: String,
    #[serde(flatten)]
    place: Option<JsonPlace<'a>>,
}

#[derive(Serialize)]
struct JsonPlace<'a> {
    file: &'a str,
    line: usize,
    column: usize,
}

pub fn json(diagnostic: &Diagnostic) -> Json<'_> {
    let place = diagnostic.place().map(|place| JsonPlace { file: &place.file, line: place.line, column: place.column });
    Json { command: "error", message: diagnostic.message(), place }
}
