//! A script's text, and places in it.

use std::ops::Range;
use std::path::PathBuf;

use crate::support::encoding::Decoded;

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
    guesses: Vec<Range<usize>>,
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
    pub fn new(name: impl Into<String>, folder: PathBuf, text: impl Into<Decoded>) -> Self {
        let Decoded { text, guesses } = text.into();
        Self { name: name.into(), folder, text, guesses }
    }

    pub fn first_guess(&self) -> Option<Span> {
        self.guesses.first().map(|guess| Span { start: guess.start, end: guess.end })
    }

    /// Whether the encoding of some of the span is a guess.
    pub fn is_guessed(&self, span: Span) -> bool {
        let next = self.guesses.partition_point(|guess| guess.end <= span.start);
        self.guesses.get(next).is_some_and(|guess| guess.start < span.end)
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
