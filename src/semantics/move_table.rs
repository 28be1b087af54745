//! Moves, and the table of those that have been worked out.

use std::ops::Range;

use super::diamonds::{Action, Diamonds};
use super::state::StateId;
use crate::constraint::StoreId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub enabling: StoreId,
    pub target: StateId,
    /// Joined with the store it gives `enabling`. The label to show is what the store lacks of it.
    pub cause: StoreId,
    pub(super) action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MoveSet {
    /// Table 1.
    Reductions,
    /// The moves to each guard's least enabling stores. Every other move derives from one of them.
    Least,
    /// Table 2: a move for every minimal label.
    Labelled,
    /// The last two without the moves by which the environment makes the store inconsistent.
    LeastConsistent,
    LabelledConsistent,
}

impl MoveSet {
    pub(super) fn has_every_label(self) -> bool {
        matches!(self, MoveSet::Labelled | MoveSet::LabelledConsistent)
    }

    pub(super) fn is_consistent(self) -> bool {
        matches!(self, MoveSet::LeastConsistent | MoveSet::LabelledConsistent)
    }
}

/// The moves that have been worked out.
#[derive(Default)]
pub struct MoveTable {
    /// For each set and state, the place of its moves in `all`.
    pub(super) places: [Vec<Option<Range<u32>>>; 5],
    pub(super) all: Vec<Move>,

    pub(super) diamonds: Diamonds,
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

    /// The target of an action, if the state's moves are known and not too many to go through.
    #[inline]
    pub(super) fn after(&self, state: StateId, action: Action) -> Option<StateId> {
        const MOST_SEARCHED: usize = 256;
        let places = self.places[MoveSet::Least as usize]
            .get(state.index())?
            .as_ref()
            .filter(|places| places.len() <= MOST_SEARCHED)?;
        Some(self.all[places.start as usize..places.end as usize].iter().find(|step| step.action == action)?.target)
    }

    /// Whether this command has met labels that are complete only if the environment adds no relations.
    pub fn assume_no_relations(&self) -> bool {
        self.assumes_no_relations
    }
}
