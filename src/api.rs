//! All that the library promises.

use std::fmt;
use std::path::PathBuf;

use crate::render::{self, Style};
use crate::session::error::Diagnostic;
use crate::session::report::{self, Verdict};
use crate::session::{self, Detail, Event, Flow, Showing};
use crate::support::budget::Observer;
use crate::syntax::source::Source;

/// An environment of definitions, rules and settings, as one run of the shell has.
pub struct Session(session::Session);

impl Session {
    /// An empty environment with the default limits.
    pub fn new() -> Self {
        Self(session::Session::new(Detail { quiet: false, abridged: false }, Observer::default()))
    }

    /// Runs commands, and gives their reports in order. Listings are whole, whatever `rows` is.
    ///
    /// # Errors
    ///
    /// The first command that fails ends the run. It changes nothing, and those before it have taken effect.
    pub fn run(&mut self, commands: &str) -> Result<Vec<Report>, Error> {
        let mut reports = Vec::new();
        let mut collect = |event| {
            if let Event::Report(report) = event {
                reports.push(Report(*report));
            }
            Flow::Continue
        };
        self.0.run(Source::new("<input>", PathBuf::new(), commands), Showing::Never, &mut collect).map_err(Error)?;
        Ok(reports)
    }
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

/// What one command found. It displays as the shell prints it, without colour.
#[derive(Debug)]
pub struct Report(report::Report);

impl Report {
    /// The command's name, such as `check`.
    pub fn command(&self) -> &str {
        self.0.command
    }

    /// The verdict of `check`, `assert` or `why`, and [`Verdict::Unknown`] for any command that a limit cut off.
    pub fn verdict(&self) -> Option<Verdict> {
        self.0.verdict()
    }

    /// The answer of `assert`, `sat` or `entails`.
    pub fn holds(&self) -> Option<bool> {
        self.0.holds()
    }

    /// The whole report, as the one line that `--json` prints.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("a report has only strings for keys")
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&render::text(&self.0, Style::default()))
    }
}

/// Why a command failed. It displays as its message.
#[derive(Debug)]
pub struct Error(Box<Diagnostic>);

impl Error {
    /// The file, line and column of the fault, counted from 1. The text given to [`Session::run`] is called `<input>`.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.0.place().map(|place| (place.file.as_str(), place.line, place.column))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.message())
    }
}

impl std::error::Error for Error {}
