//! Writes Aldebaran files.

use std::io::{self, Write};

use thiserror::Error;

use super::imported::SILENT_LABELS;
use crate::support::text::{grouped, shown};

const LONGEST_CADP_LABEL: usize = 5000;

pub struct Plain {
    pub initial: usize,
    pub states: usize,
    pub labels: Vec<String>,
    /// Source, label and target.
    pub transitions: Vec<[u32; 3]>,
    /// Whether `tau` and `i` mean what they mean to other tools.
    pub has_silent_steps: bool,
}

/// A label that another tool may misread.
#[derive(Debug, Error)]
pub enum Doubt {
    #[error("other tools take the label `{0}` for a silent step, and here it is a token")]
    NotSilent(String),
    #[error("the label `{0}` holds a quote, where other tools may take it to end")]
    Quote(String),
    #[error("the label `{0}` is not ASCII, which other tools may refuse")]
    NotAscii(String),
    #[error("the label `{0}` is longer than the {most} characters that CADP reads", most = grouped(LONGEST_CADP_LABEL))]
    TooLong(String),
}

impl Plain {
    /// The format has no escapes. A label is all that stands between the first quote and the last.
    ///
    /// Some tools start at state 0 whatever the header says, so the initial state trades numbers with it.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let number = |state: u32| match state as usize {
            0 => self.initial,
            state if state == self.initial => 0,
            state => state,
        };
        writeln!(out, "des (0, {}, {})", self.transitions.len(), self.states)?;
        let [first, rest] =
            [true, false].map(|first| self.transitions.iter().filter(move |t| (number(t[0]) == 0) == first));
        first.chain(rest).try_for_each(|&[from, label, to]| {
            writeln!(out, "({}, \"{}\", {})", number(from), self.labels[label as usize], number(to))
        })
    }

    /// The first label of each doubtful kind.
    pub fn doubts(&self) -> Vec<Doubt> {
        let first = |doubt: fn(String) -> Doubt, test: &dyn Fn(&str) -> bool| {
            self.labels.iter().find(|label| test(label)).map(|label| doubt(shown(label, 60)))
        };
        let doubts = [
            first(Doubt::NotSilent, &|label| !self.has_silent_steps && SILENT_LABELS.contains(&label)),
            first(Doubt::Quote, &|label| label.contains('"')),
            first(Doubt::NotAscii, &|label| !label.is_ascii()),
            first(Doubt::TooLong, &|label| label.len() > LONGEST_CADP_LABEL),
        ];
        doubts.into_iter().flatten().collect()
    }
}
