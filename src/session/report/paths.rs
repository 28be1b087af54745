//! The reports that have a path: of `run`, of walks and of formulas.

use serde::Serialize;

use super::parts::{Excerpt, Proviso, Stop, Unknown};
use crate::logic::outcome::Outcome;
use crate::logic::reduced_graph::Status;
use std::collections::BTreeMap;

#[derive(Debug, Serialize)]
pub struct Holds {
    pub holds: bool,
    #[serde(skip)]
    pub claim: String,
    /// The file and line, if it is asserted.
    #[serde(skip)]
    pub asserted: Option<String>,
    #[serde(flatten)]
    pub witness: Option<Witness>,
    /// What kept the witness from being found.
    #[serde(flatten)]
    pub stop: Option<Stop>,
}

/// The path that decides a formula, the state at its end, and the part of the formula that is settled there.
#[derive(Debug, Serialize)]
pub struct Witness {
    pub path: Excerpt<Stride>,
    pub state: String,
    pub formula: String,
    pub formula_holds: bool,
    /// Whether no one path decides it.
    #[serde(skip)]
    pub is_of_all_runs: bool,
}

#[derive(Debug, Serialize)]
pub struct Found {
    pub holds: bool,
    pub length: Option<usize>,
    /// Than a shortest path.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub may_be_longer: bool,
    #[serde(flatten)]
    pub walk: Option<Walk>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumes: Option<Proviso>,
    #[serde(skip)]
    pub start: String,
    #[serde(skip)]
    pub alone: bool,
    /// Whether the formula speaks of values that the environment could give, beyond what any label asks for.
    #[serde(skip)]
    pub is_about_input: bool,
}

/// Where one run has got to.
#[derive(Debug, Serialize)]
pub struct Progress {
    pub steps: u64,
    pub store: String,
    pub process: String,
    pub ended: bool,
}

#[derive(Debug, Serialize)]
pub struct Run {
    pub store_count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stores: Option<Vec<String>>,
    pub endless: bool,
    #[serde(skip)]
    pub ending_count: usize,
    #[serde(skip)]
    pub counts: BTreeMap<Outcome, usize>,
    /// Whether long steps and contradicted asks are to be shown in full.
    #[serde(skip)]
    pub is_whole: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub endings: Option<Vec<Ending>>,
    /// What cut the search short, so that there may be more endings, and an endless run.
    #[serde(flatten)]
    pub unknown: Option<Unknown>,
}

#[derive(Debug, Serialize)]
pub struct Ending {
    pub store: String,
    pub status: Status,
    #[serde(skip)]
    pub outcome: Outcome,
    /// Whether that is a deadlock.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub deadlock: bool,
    /// All the asks that are left.
    pub waiting: Excerpt<String>,
    /// Those of them that contradict the store.
    #[serde(skip_serializing_if = "Excerpt::is_empty")]
    pub contradicted: Excerpt<String>,
    /// The others.
    #[serde(skip)]
    pub open: Excerpt<String>,
    /// `None` if it is too long to work out.
    pub path: Option<Excerpt<RunStep>>,
}

/// A reduction on the way to an ending.
#[derive(Debug, Serialize)]
pub struct RunStep {
    pub by: String,
    /// What follows an `ask` whose guard does not say which branch it is.
    #[serde(skip)]
    pub sequel: String,
    pub choice: bool,
    pub store: String,
}

#[derive(Debug, Serialize)]
pub struct Walk {
    pub process: String,
    pub store: String,
    pub move_count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<Excerpt<Stride>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moves: Option<Vec<Choice>>,
    /// How many moves are not listed because the environment would have to contradict the store.
    #[serde(skip)]
    pub left_out: usize,
    #[serde(skip)]
    pub imported: bool,
}

/// A step of a walk: a move with its label, or what `add` added.
#[derive(Debug, Serialize)]
pub struct Stride {
    pub from: String,
    pub label: String,
    pub added: bool,
    /// The `tell` or `ask` that is taken, where that is to be shown in place of a long state.
    #[serde(skip)]
    pub step: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Choice {
    pub number: usize,
    pub label: String,
    pub process: String,
    pub store: String,
    /// Whether it needs nothing from the environment.
    pub reduction: bool,
}
