//! What commands report. Field names are those of the JSON output; skipped fields serve the text alone.

mod parts;
mod paths;
pub mod play;
mod rounds;

pub use parts::{Excerpt, Origin, Proviso, Sense, Size, State, Stop, Transition, Unknown, Verdict};
pub use paths::{Choice, Ending, Found, Holds, Progress, Run, RunStep, Stride, Walk, Witness};
pub use rounds::{Block, Changes, Domination, Partition, Refine, Split, SplitKind, Step};
use serde::Serialize;

use crate::evidence::Evidence;
use crate::syntax::notation::Notation;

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
    Progress(Progress),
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
    /// What the listing sums up, since it is about the store `false`.
    #[serde(skip)]
    pub left_out: Size,
    /// Whether the states show only the calls that not all of them have.
    #[serde(skip)]
    pub is_abridged: bool,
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
