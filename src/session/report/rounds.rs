//! The reports of `refine` and `step`.

use serde::Serialize;

use super::parts::{Excerpt, Proviso, Sense, State, Transition};

#[derive(Debug, Serialize)]
#[serde(transparent)]
pub struct Block {
    #[serde(skip)]
    pub number: usize,
    #[serde(skip)]
    pub size: usize,
    /// The block of the round before that it is a part of, if that has just split.
    #[serde(skip)]
    pub part_of: Option<usize>,
    pub members: Vec<usize>,
}

#[derive(Debug, Serialize)]
pub struct Partition {
    /// Those that the report mentions, in order.
    pub states: Vec<State>,
    pub blocks: Vec<Block>,
}

#[derive(Debug, Serialize)]
pub struct Refine {
    #[serde(flatten)]
    pub sense: Sense,
    pub state_count: usize,
    pub block_count: usize,
    pub rounds: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub block_counts: Option<Vec<usize>>,
    #[serde(flatten)]
    pub partition: Option<Partition>,
    /// The state of each given configuration.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub initial: Option<Vec<usize>>,
    /// The given configurations, by block.
    #[serde(skip)]
    pub classes: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumes: Option<Proviso>,
}

#[derive(Debug, Serialize)]
pub struct Step {
    #[serde(flatten)]
    pub sense: Sense,
    pub round: usize,
    pub state_count: usize,
    pub block_count: usize,
    pub stable: bool,
    #[serde(flatten)]
    pub partition: Option<Partition>,
    #[serde(flatten)]
    pub changes: Option<Changes>,
    /// Empty until the partition is stable.
    #[serde(skip)]
    pub classes: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumes: Option<Proviso>,
}

#[derive(Debug, Serialize)]
pub struct Changes {
    pub splits: Excerpt<Split>,
    pub redundant: Excerpt<Domination>,
    pub no_longer_redundant: Excerpt<Domination>,
}

/// How the state of a split gets to the target of its transition.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum SplitKind {
    Transition,
    /// By silent steps within its block, and then one with the label.
    Branch,
    /// By the label among silent steps.
    WeakTransition,
    /// By silent steps alone.
    Reach,
    /// The environment adds the label.
    Addition,
    /// By silent steps within its block, where the other state reaches no store that entails the target's.
    Store,
}

/// `block` and `rest` were one in the round before. A member of one has `transition`, and `lacking`, of the other, has none like it.
#[derive(Debug, Serialize)]
pub struct Split {
    pub block: usize,
    pub rest: usize,
    pub kind: SplitKind,
    pub transition: Transition,
    /// The block of the transition's target in the round before.
    pub into: usize,
    pub lacking: usize,
    /// Whether it has such a transition after all, but a redundant one.
    pub lacking_is_redundant: bool,
}

#[derive(Debug, Serialize)]
pub struct Domination {
    #[serde(flatten)]
    pub transition: Transition,
    pub dominated_by: Transition,
    /// The state that the dominating transition derives.
    pub derived: usize,
    /// The blocks of the target and of the derived state.
    #[serde(skip)]
    pub blocks: [usize; 2],
}

impl Split {
    /// What one part has, and what the other lacks. The label is given as an arrow and by itself.
    pub fn sentences(&self, round: usize, name: &dyn Fn(usize) -> String, arrow: &str, label: &str) -> [String; 2] {
        let [from, to, other] = [self.transition.from, self.transition.to, self.lacking].map(name);
        let place = format!("B{} of P{}", self.into, round - 1);
        let (has, lacks) = match self.kind {
            SplitKind::Transition => {
                let has = if self.lacking_is_redundant { "only a redundant" } else { "no" };
                (format!("{from} {arrow} {to}"), format!("{other} has {has} {arrow} into {place}"))
            }
            SplitKind::Branch => (
                format!("{from} can do {arrow} {to}, after any silent steps within its block"),
                format!("{other} has no such {arrow} into {place}"),
            ),
            SplitKind::WeakTransition => (
                format!("{from} can reach {to} by {label} and silent steps"),
                format!("{other} cannot reach {place} that way"),
            ),
            SplitKind::Reach => {
                (format!("{from} can reach {to} by silent steps"), format!("{other} cannot reach {place}"))
            }
            SplitKind::Addition => (
                format!("adding {label} takes {from} to {to}, in {place}"),
                format!("it takes {other} to another block"),
            ),
            SplitKind::Store => (
                format!(
                    "{from} can {} without leaving {place}",
                    if from == to { "have its store".to_owned() } else { format!("reach {to}") }
                ),
                format!("{other} reaches no store as strong within that block"),
            ),
        };
        [format!("B{} from B{}: {has}", self.block, self.rest), format!("but {lacks}")]
    }
}
