//! A script's text, however it was saved, and places in it.

use std::borrow::Cow;
use std::path::PathBuf;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

#[derive(Debug)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// The folder that its relative paths start from.
    pub folder: PathBuf,
    /// Its lines end in `\n`.
    pub text: String,
}

/// A spot in a file, with enough of its line to show it.
#[derive(Clone, Debug)]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub excerpt: String,
    pub marked: Span,
}

impl Source {
    pub fn new(name: impl Into<String>, folder: PathBuf, text: &str) -> Self {
        Self { name: name.into(), folder, text: unify_line_ends(text.trim_start_matches('\u{feff}')).into_owned() }
    }

    pub fn place(&self, span: Span) -> Place {
        let before = &self.text[..span.start];
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = self.text[start..].lines().next().unwrap_or("");
        let marked = Span { start: span.start - start, end: span.end - start };
        Place::new(&self.name, before.matches('\n').count() + 1, line, marked)
    }
}

impl Place {
    /// `marked` counts bytes from the start of `text`, which is line number `line`.
    pub fn new(file: &str, line: usize, text: &str, marked: Span) -> Self {
        let (before, rest) = text.split_at(marked.start.min(text.len()));
        let (inside, after) = rest.split_at((marked.end - marked.start).min(rest.len()));
        let [before, inside, after] =
            [before, inside, after].map(|part| part.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}"));
        let marked = Span { start: before.len(), end: before.len() + inside.len() };
        let column = before.chars().count() + 1;
        Self { file: file.to_owned(), line, column, excerpt: before + &inside + &after, marked }.fitted(150)
    }

    /// With an excerpt of at most `width` characters, around the start of the mark.
    pub fn fitted(&self, width: usize) -> Self {
        if self.excerpt.chars().nth(width).is_none() {
            return self.clone();
        }
        let room = width.saturating_sub("......".len()).max(2);
        let from = self.excerpt[..self.marked.start].char_indices().rev().nth(room / 2).map_or(0, |(index, _)| index);
        let to = self.excerpt[from..].char_indices().nth(room).map_or(self.excerpt.len(), |(index, _)| from + index);
        let [opening, ending] = [from > 0, to < self.excerpt.len()].map(|cut| if cut { "..." } else { "" });
        let [start, end] = [self.marked.start, self.marked.end].map(|at| at.min(to) - from + opening.len());
        let excerpt = format!("{opening}{}{ending}", &self.excerpt[from..to]);
        Self { file: self.file.clone(), excerpt, marked: Span { start, end }, ..*self }
    }
}

pub fn unify_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

/// The UTF-16 encoding that a file's first bytes show: by a byte-order mark, or by the zero half of an ASCII letter.
pub fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Reads a whole file as UTF-16 or UTF-8, and as Windows-1252 if it is neither.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match utf16(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => decode_narrow(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
    }
}

/// Reads bytes as UTF-8, and as Windows-1252 if they are not.
pub fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}
