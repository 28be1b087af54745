//! Why a command failed.

use std::io;

use smol_str::SmolStr;
use thiserror::Error;

use crate::constraint::Undecided;
use crate::graph::aut::AutFault;
use crate::picture::PictureError;
use crate::support::budget::Halt;
use crate::support::text::count;
use crate::syntax::error::{Fault, SyntaxError};
use crate::syntax::source::{Place, Span};

#[derive(Debug, Error)]
pub enum Cause {
    #[error("`{0}` ranges over numbers, and is set equal to a tree here")]
    TreeForNumber(SmolStr),
    #[error("the parameter `{0}` ranges over numbers, and is given a tree here")]
    TreeForParameter(SmolStr),
    #[error(transparent)]
    Syntax(Fault),
    #[error("`{0}` is not defined")]
    Undefined(SmolStr),
    #[error("the rules contradict each other, so every store would be `false`")]
    ContradictoryRules,
    #[error("there is no such rule")]
    NoSuchRule,
    #[error("`{name}` takes {}, but is given {given}", count(*.expected, "argument"))]
    Arity { name: SmolStr, expected: usize, given: usize },
    #[error("unguarded recursion: {0}, with no `ask` on the way")]
    Unguarded(String),
    #[error("`{name}` is {is}, not {wanted}")]
    WrongKind { name: SmolStr, is: &'static str, wanted: &'static str },
    #[error("the configuration `{0}` is defined in terms of itself")]
    CircularConfiguration(SmolStr),
    #[error("the constant `{0}` would be defined in terms of itself")]
    CircularConstant(SmolStr),
    #[error("the constant `{by}` needs `{needed}`")]
    NeededConstant { needed: SmolStr, by: SmolStr },
    #[error("`{0}` is a member of a family")]
    Member(SmolStr),
    #[error("no transition of `{0}` mentions a state {1}")]
    NoSuchState(SmolStr, u32),
    #[error("an imported system cannot be set beside a configuration")]
    MixedSystems,
    #[error("{0} is for configurations, and an imported system has no store")]
    NeedsConfiguration(String),
    #[error("a label in quotes is for imported systems; a configuration takes a constraint, as in `some(x<5) true`")]
    LabelOnConfiguration,
    #[error(
        "refining `by weak` needs all minimal labels, which {0} does not have at hand; refine `by full`, which implies it, or use `check C ~ D by weak`"
    )]
    WeakRefinement(String),
    #[error("`by branching` is for imported systems; for configurations there are `weak` and `full`")]
    BranchingOnConfigurations,
    #[error("{0}")]
    NothingInProgress(&'static str),
    #[error("{change} since {what}")]
    Stale { change: String, what: &'static str },
    #[error("there is no move {number}: this configuration has {}", count(*.moves, "move"))]
    NoSuchMove { number: usize, moves: usize },
    #[error("there is no move {number}: you have {}", count(*.moves, "move"))]
    NoSuchOption { number: usize, moves: usize },
    #[error("{0}")]
    AgainstTheRules(&'static str),
    #[error(
        "this game is in the {system} system, and the verdict may depend on that; `set constraints {needed}`, and play again"
    )]
    BeyondTheGame { system: &'static str, needed: &'static str },
    #[error("`{0}` is not a setting")]
    UnknownSetting(SmolStr),
    #[error("`{value}` is no value for {name}, which takes {takes}")]
    BadValue { name: &'static str, value: String, takes: &'static str },
    #[error("there is no help on `{0}`")]
    UnknownTopic(SmolStr),
    #[error("cannot {action} `{path}`: {}", io_reason(.error))]
    Io { action: &'static str, path: String, error: io::Error },
    #[error("the file's name must end in .html, .svg, .dot, .tex or .aut")]
    UnknownFormat,
    #[error("`{0}` loads itself")]
    CircularLoad(String),
    #[error("scripts load each other more than {0} deep")]
    DeepLoad(usize),
    #[error("`{path}` was saved in format {version}, which needs a newer ccpsh")]
    NewerFormat { path: String, version: u32 },
    #[error("`{path}` {why}, so it is not replaced")]
    WouldOverwrite { path: String, why: String },
    #[error(transparent)]
    Aut(AutFault),
    #[error(transparent)]
    Picture(#[from] PictureError),
    #[error("{0}")]
    Stopped(String),
}

/// The system's words without its error number.
pub fn io_reason(error: &io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// Where an error is: in the command at hand, or somewhere that is already worked out.
#[derive(Debug)]
pub enum Location {
    Command,
    Span(Span),
    Place(Place),
    Nowhere,
}

#[derive(Debug)]
pub struct Diagnostic {
    pub cause: Cause,
    pub location: Location,
    pub notes: Vec<String>,
}

/// How a command ends other than with its report.
#[derive(Debug)]
pub enum Failure {
    Error(Box<Diagnostic>),
    Undecided(Undecided),
}

pub type Outcome<T> = Result<T, Failure>;

impl Diagnostic {
    /// The cause and the notes on one line.
    pub fn message(&self) -> String {
        self.notes.iter().fold(self.cause.to_string(), |message, note| format!("{message}; {note}"))
    }

    pub fn place(&self) -> Option<&Place> {
        if let Location::Place(place) = &self.location { Some(place) } else { None }
    }
}

impl Cause {
    pub fn located(self, location: Location) -> Failure {
        Failure::Error(Box::new(Diagnostic { cause: self, location, notes: Vec::new() }))
    }

    pub fn at(self, span: Span) -> Failure {
        self.located(Location::Span(span))
    }

    pub fn noting(self, note: impl Into<Option<String>>) -> Failure {
        Failure::from(self).noting(note)
    }
}

impl Failure {
    pub fn noting(mut self, note: impl Into<Option<String>>) -> Self {
        if let Failure::Error(diagnostic) = &mut self {
            diagnostic.notes.extend(note.into());
        }
        self
    }

    /// Points at `span`, unless the error has a place already.
    pub fn or_at(mut self, span: Span) -> Self {
        if let Failure::Error(diagnostic) = &mut self
            && matches!(diagnostic.location, Location::Command)
        {
            diagnostic.location = Location::Span(span);
        }
        self
    }

    /// For an error in the text of an earlier command, whose spans mean nothing now.
    pub fn at_command(mut self) -> Self {
        if let Failure::Error(diagnostic) = &mut self
            && !matches!(diagnostic.location, Location::Place(_))
        {
            diagnostic.location = Location::Command;
        }
        self
    }
}

impl From<Cause> for Failure {
    fn from(cause: Cause) -> Self {
        cause.located(Location::Command)
    }
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Failure::Undecided(halt.into())
    }
}

impl From<Undecided> for Failure {
    fn from(reason: Undecided) -> Self {
        Failure::Undecided(reason)
    }
}

impl From<SyntaxError> for Failure {
    fn from(error: SyntaxError) -> Self {
        Cause::Syntax(error.fault).at(error.span).noting(error.hint)
    }
}
