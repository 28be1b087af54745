//! What commands report. Field names are those of the JSON output; skipped fields serve the text alone.

mod paths;
pub mod play;
mod rounds;

pub use paths::{Choice, Deed, Ending, Found, Holds, Run, Stride, Walk, Witness};
pub use rounds::{Block, Changes, Domination, Partition, Refine, Split, SplitKind, Step};
use serde::Serialize;

use crate::constraint::Constraints;
use crate::evidence::Evidence;
use crate::syntax::ast::Equivalence;
use crate::syntax::notation::Notation;

/// The answer to whether two configurations are equivalent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// They are bisimilar.
    Equivalent,
    /// They are not.
    Different,
    /// A limit was met, or the question cannot be decided exactly.
    Unknown,
}

#[derive(Debug, Serialize)]
pub struct Report {
    pub command: &'static str,
    #[serde(flatten)]
    pub body: Body,
    #[serde(skip)]
    pub notation: Notation,
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Body {
    Graph(Graph),
    Refine(Refine),
    Step(Step),
    Comparison(Comparison),
    Holds(Holds),
    Found(Found),
    Run(Run),
    Walk(Walk),
    Play(play::Play),
    Show {
        count: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        lines: Option<Vec<String>>,
    },
    Settings {
        settings: indexmap::IndexMap<&'static str, String>,
    },
    Help {
        text: String,
        /// Where in the text an example's source starts.
        #[serde(skip)]
        script_start: usize,
    },
    Halted(Unknown),
}

/// No answer, or not all of it. `verdict` is always `unknown`.
#[derive(Debug, Serialize)]
pub struct Unknown {
    pub verdict: Verdict,
    #[serde(flatten)]
    pub stop: Stop,
}

#[derive(Debug, Serialize)]
pub struct Stop {
    pub reason: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    Initial,
    Reached,
    Derived,
}

#[derive(Debug, Serialize)]
pub struct State {
    pub id: usize,
    pub process: String,
    pub store: String,
    pub origin: Origin,
    /// For a state of rule (rd): the first transition derives one to it with the label of the second.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub derived_from: Option<Box<[Transition; 2]>>,
    /// For a state of a quotient: how many it stands for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub members: Option<usize>,
    /// Whether it has transitions beyond the depth that was asked for.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub more: bool,
    #[serde(skip)]
    pub imported: bool,
}

#[derive(Debug, Serialize)]
pub struct Transition {
    pub from: usize,
    pub label: String,
    pub to: usize,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Size {
    pub state_count: usize,
    pub transition_count: usize,
}

/// In which sense states are compared.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Sense {
    pub equivalence: &'static str,
    #[serde(skip)]
    pub is_weak: bool,
    /// An imported system has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub constraints: Option<Constraints>,
}

impl Sense {
    pub fn new(equivalence: Equivalence, constraints: Option<Constraints>) -> Self {
        let is_plain = constraints.is_none() && matches!(equivalence, Equivalence::Saturated | Equivalence::Syntactic);
        Self {
            equivalence: if is_plain { "strong" } else { equivalence.word() },
            is_weak: equivalence.is_weak(),
            constraints,
        }
    }

    /// What to add to the name of the equivalence.
    pub fn aside(self) -> &'static str {
        if self.constraints == Some(Constraints::General) { ", general constraints" } else { "" }
    }
}

impl std::fmt::Display for Sense {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}{}", self.equivalence, self.aside())
    }
}

/// What an `equivalent` takes for granted beyond the usual.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(into = "&str")]
pub enum Proviso {
    UnpublishedStore,
    WeakLabels,
}

impl From<Proviso> for &str {
    fn from(_: Proviso) -> Self {
        "the environment adds no relations between variables"
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
pub enum GraphKind {
    Reachable {
        partial: bool,
    },
    Closure {
        #[serde(skip)]
        derived: usize,
    },
    Quotient {
        #[serde(flatten)]
        sense: Sense,
        /// What `lts` lists.
        from: Size,
        #[serde(skip_serializing_if = "Option::is_none")]
        assumes: Option<Proviso>,
    },
}

#[derive(Debug, Serialize)]
pub struct Graph {
    #[serde(flatten)]
    pub kind: GraphKind,
    pub state_count: usize,
    pub transition_count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub states: Option<Vec<State>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transitions: Option<Vec<Transition>>,
}

/// A list, or its start.
#[derive(Debug, Serialize)]
#[serde(transparent)]
pub struct Excerpt<T> {
    pub items: Vec<T>,
    #[serde(skip)]
    pub total: usize,
}

#[derive(Debug, Serialize)]
pub struct Comparison {
    #[serde(flatten)]
    pub sense: Sense,
    pub verdict: Verdict,
    #[serde(skip)]
    pub sides: [String; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumes: Option<Proviso>,
    #[serde(flatten)]
    pub assertion: Option<Assertion>,
    /// What kept the verdict, or else the evidence, from being found.
    #[serde(flatten)]
    pub stop: Option<Stop>,
    #[serde(flatten)]
    pub evidence: Option<Evidence>,
}

#[derive(Debug, Serialize)]
pub struct Assertion {
    pub holds: bool,
    #[serde(skip)]
    pub claims_equivalent: bool,
    /// The file and line, if it does not hold.
    #[serde(skip)]
    pub place: Option<String>,
}

impl Report {
    pub fn is_cut_off(&self) -> bool {
        matches!(
            self.body,
            Body::Halted(_)
                | Body::Run(Run { unknown: Some(_), .. })
                | Body::Comparison(Comparison { stop: Some(_), .. })
                | Body::Holds(Holds { stop: Some(_), .. })
        )
    }

    pub fn holds(&self) -> Option<bool> {
        match &self.body {
            Body::Holds(Holds { holds, .. }) | Body::Found(Found { holds, .. }) => Some(*holds),
            Body::Comparison(comparison) => comparison.assertion.as_ref().map(|assertion| assertion.holds),
            _ => None,
        }
    }

    pub fn verdict(&self) -> Option<Verdict> {
        match self.body {
            Body::Comparison(Comparison { verdict, .. }) => Some(verdict),
            Body::Halted(_) | Body::Run(Run { unknown: Some(_), .. }) => Some(Verdict::Unknown),
            _ => None,
        }
    }
}

impl<T> Excerpt<T> {
    /// Makes at most `rows` items, and counts the rest.
    pub fn of<S, E>(
        all: impl IntoIterator<Item = S>,
        rows: usize,
        item: impl FnMut(S) -> Result<T, E>,
    ) -> Result<Self, E> {
        let mut all = all.into_iter().fuse();
        let items: Vec<T> = all.by_ref().take(rows).map(item).collect::<Result<_, E>>()?;
        Ok(Self { total: items.len() + all.count(), items })
    }
}

impl State {
    pub fn text(&self, notation: Notation) -> String {
        let text = if self.imported { self.process.clone() } else { notation.pair(&self.process, &self.store) };
        if self.more { text + " ..." } else { text }
    }
}
