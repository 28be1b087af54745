//! Moves, and the table of those that have been worked out.

use std::ops::Range;

use crate::constraint::StoreId;
use crate::support::id;

id! {
    /// A configuration `<P, c>`.
    StateId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub enabling: StoreId,
    pub target: StateId,
    /// Joined with the store it gives `enabling`. The label to show is what the store lacks of it.
    pub cause: StoreId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MoveSet {
    /// Table 1.
    Reductions,
    /// The moves to each guard's least enabling stores. Every other move derives from one of them.
    Least,
    /// Table 2: a move for every minimal label.
    Labelled,
}

/// The moves that have been worked out.
#[derive(Default)]
pub struct MoveTable {
    /// For each set and state, the place of its moves in `all`.
    pub(super) places: [Vec<Option<Range<u32>>>; 3],
    pub(super) all: Vec<Move>,

    pub(super) scratch: Vec<Move>,
    /// Whether the last search found as many moves as offers.
    pub(super) all_reduce: bool,
    /// Whether the environment may add relations, and whether a remembered move assumes that it may not.
    pub(super) relations: bool,
    pub(super) assumes_no_relations: bool,
}

impl MoveTable {
    /// Says whether the configurations at hand use relations, and so whether their environment does.
    pub fn expect_relations(&mut self, relations: bool) {
        self.relations = relations;
        // Such moves are not kept, so that each command knows whether it has met one.
        if std::mem::take(&mut self.assumes_no_relations) {
            (self.places, self.all) = Default::default();
        }
    }

    /// Whether this command has met labels that are complete only if the environment adds no relations.
    pub fn assume_no_relations(&self) -> bool {
        self.assumes_no_relations
    }
}
