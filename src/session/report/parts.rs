//! What several reports are made of.

use serde::Serialize;

use crate::constraint::Constraints;
use crate::support::text::count;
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
    /// In a folded system, what the process tells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub told: Option<String>,
    /// In a folded system, the branch that the process picks by itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub choice: Option<String>,
    pub to: usize,
}

impl Transition {
    /// What stands on its arrow.
    pub fn caption(&self) -> String {
        let cause = self.choice.as_ref().unwrap_or(&self.label);
        match self.told.as_deref() {
            None | Some("true") => cause.clone(),
            Some(told) if self.choice.as_ref().is_some_and(|choice| *choice == format!("tell({told})")) => {
                format!("true / {told}")
            }
            Some(told) => format!("{cause} / {told}"),
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Size {
    pub state_count: usize,
    pub transition_count: usize,
}

impl Size {
    /// What is left out for being about the store `false`, in words, if there is any.
    pub fn in_false(self) -> Option<String> {
        let states =
            if self.state_count > 0 { format!(" and {}", count(self.state_count, "state")) } else { String::new() };
        let transitions = count(self.transition_count, "transition");
        (self.state_count + self.transition_count > 0)
            .then(|| format!("Left out: {transitions}{states} in the store false"))
    }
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
    pub fn aside(self) -> String {
        let unusual = self.constraints.filter(|&system| system != Constraints::default());
        unusual.map_or(String::new(), |system| format!(", {} constraints", system.word()))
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

/// A list, or its start.
#[derive(Debug, Serialize)]
#[serde(transparent)]
pub struct Excerpt<T> {
    pub items: Vec<T>,
    #[serde(skip)]
    pub total: usize,
}

impl<T> Excerpt<T> {
    pub fn is_empty(&self) -> bool {
        self.total == 0
    }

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
