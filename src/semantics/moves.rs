//! The side conditions of Tables 1 and 2: when an offer is a reduction, and with which labels it is a move.
//!
//! A move is identified by its enabling store `d ⊔ α`, not by its label `α`.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::offers::{Offer, Selection};
use super::{Engine, StateId};
use crate::constraint::StoreId;
use crate::support::budget::{Halt, Overflow};
use crate::support::cell;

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

#[derive(Default)]
pub struct Memory {
    /// For each set and state, the place of its moves in `all`.
    places: [Vec<Option<Range<u32>>>; 3],
    all: Vec<Move>,
    scratch: Vec<Move>,
    visible: FxHashMap<StoreId, StoreId>,
    /// Whether the environment may add relations, and whether a remembered move assumes that it may not.
    relations: bool,
    assumes_no_relations: bool,
}

impl Engine {
    /// Says whether the configurations at hand use relations, and so whether their environment does.
    pub fn assume_relations(&mut self, relations: bool) {
        self.moves.relations = relations;
        // Such moves are not kept, so that each command knows whether it has met one.
        if std::mem::take(&mut self.moves.assumes_no_relations) {
            (self.moves.places, self.moves.all) = Default::default();
        }
    }

    /// Whether this command has met labels that are complete only if the environment adds no relations.
    pub fn has_assumed_no_relations(&self) -> bool {
        self.moves.assumes_no_relations
    }

    /// Replaces `out` by the state's moves, in order and without repeats. They are worked out once.
    pub fn moves(&mut self, state: StateId, set: MoveSet, out: &mut Vec<Move>) -> Result<(), Halt> {
        let set = if set == MoveSet::Labelled && !self.stores.has_joint_rules() { MoveSet::Least } else { set };
        out.clear();
        if let Some(Some(places)) = self.moves.places[set as usize].get(state.index()) {
            out.extend_from_slice(&self.moves.all[places.start as usize..places.end as usize]);
            return self.budget().spend(1 + out.len() / 4);
        }
        self.list_offers(self.process(state), Selection::All)?;
        for place in 0..self.offers.list.len() {
            self.budget().spend(1)?;
            self.add_moves(self.offers.list[place], self.store(state), set, out)?;
        }
        let all_reduce = set == MoveSet::Reductions && out.len() == self.offers.list.len();
        out.sort_unstable();
        let tells_labels_apart = |step: &Move| set == MoveSet::Labelled && step.enabling != StoreId::FALSE;
        out.dedup_by_key(|step| (step.enabling, step.target, tells_labels_apart(step).then_some(step.cause)));
        let start = self.moves.all.len() as u32;
        let end = start.checked_add(out.len() as u32).ok_or(Halt::Overflow(Overflow::Transitions))?;
        self.moves.all.extend_from_slice(out);
        for (kind, places) in self.moves.places.iter_mut().enumerate() {
            if kind == set as usize || all_reduce {
                *cell(places, state.index()) = Some(start..end);
            }
        }
        Ok(())
    }

    /// Appends the targets of the state's reductions.
    pub fn reductions(&mut self, state: StateId, out: &mut Vec<StateId>) -> Result<(), Halt> {
        let mut moves = std::mem::take(&mut self.moves.scratch);
        self.moves(state, MoveSet::Reductions, &mut moves)?;
        out.extend(moves.iter().map(|step| step.target));
        self.moves.scratch = moves;
        Ok(())
    }

    /// The target of the first reduction in `selection`, without working out the others.
    pub fn first_reduction(&mut self, state: StateId, selection: Selection) -> Result<Option<StateId>, Halt> {
        self.list_offers(self.process(state), selection)?;
        let store = self.store(state);
        for place in 0..self.offers.list.len() {
            let offer = self.offers.list[place];
            if self.is_enabled(offer, store) {
                let (told, next) = self.fire(offer);
                let store = self.stores.join(store, told);
                return Ok(Some(self.target(next, store)));
            }
        }
        Ok(None)
    }

    /// The label to show for a move of `state`.
    pub fn label(&mut self, state: StateId, cause: StoreId) -> Result<StoreId, Halt> {
        self.stores.label(self.store(state), cause)
    }

    /// R2 under R5: the store and the local stores together entail the guard.
    #[inline]
    fn is_enabled(&mut self, offer: Offer, store: StoreId) -> bool {
        self.stores.entails(store, offer.guard)
            || offer.position.context != StoreId::TRUE && {
                let inside = self.stores.join(store, offer.position.context);
                self.stores.entails(inside, offer.guard)
            }
    }

    #[inline]
    fn add_moves(&mut self, offer: Offer, store: StoreId, set: MoveSet, out: &mut Vec<Move>) -> Result<(), Halt> {
        let found;
        let causes = if self.is_enabled(offer, store) {
            &[StoreId::TRUE]
        } else if set == MoveSet::Reductions {
            return Ok(());
        } else if set == MoveSet::Least && !offer.position.hidden {
            &[offer.guard]
        } else {
            found = self.causes(offer, store, set)?;
            &found[..]
        };
        let (told, next) = self.fire(offer);
        for &cause in causes {
            let enabling = self.stores.join(store, cause);
            let after = self.stores.join(enabling, told);
            out.push(Move { enabling, target: self.target(next, after), cause });
        }
        Ok(())
    }

    /// LR2 under LR5, for an offer that is not enabled.
    fn causes(&mut self, offer: Offer, store: StoreId, set: MoveSet) -> Result<Vec<StoreId>, Halt> {
        let context = offer.position.context;
        let visible = *self.moves.visible.entry(context).or_insert_with(|| self.stores.visible(context));
        if !self.stores.entails(store, visible) {
            let helped = self.stores.join(store, visible);
            if self.stores.adds_bounds(store, helped) {
                if self.moves.relations {
                    return Err(Halt::InfiniteLabels);
                }
                self.moves.assumes_no_relations = true;
            }
            return self.stores.unpublished_labels(store, context, offer.guard);
        }
        let guards = self.stores.visible_guards(store, context, offer.guard)?;
        if set == MoveSet::Least {
            return Ok(guards);
        }
        let mut labels = Vec::new();
        for guard in guards {
            labels.extend(self.stores.labels(store, guard)?);
        }
        Ok(labels)
    }
}
