//! The side conditions of Tables 1 and 2: when an offer is a reduction, and with which labels it is a move.
//!
//! A move is identified by its enabling store `d ⊔ α`, not by its label `α`.

use std::ops::Range;

use super::offers::{Offer, Selection};
use super::{Engine, StateId};
use crate::constraint::{Decided, Guard, StoreId, Stores, Undecided};
use crate::support::budget::Halt;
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

/// The moves that have been worked out.
#[derive(Default)]
pub struct Moves {
    /// For each set and state, the place of its moves in `all`.
    places: [Vec<Option<Range<u32>>>; 3],
    all: Vec<Move>,
    scratch: Vec<Move>,
    /// Whether the environment may add relations, and whether a remembered move assumes that it may not.
    relations: bool,
    assumes_no_relations: bool,
}

impl Moves {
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

pub fn list(engine: &mut Engine, state: StateId, set: MoveSet, out: &mut Vec<Move>) -> Decided<()> {
    let set = if set == MoveSet::Labelled && engine.stores.has_unique_labels() { MoveSet::Least } else { set };
    out.clear();
    if let Some(Some(places)) = engine.moves.places[set as usize].get(state.index()) {
        out.extend_from_slice(&engine.moves.all[places.start as usize..places.end as usize]);
        return Ok(engine.budget().spend(1 + out.len() / 4)?);
    }
    let (process, store) = (engine.process(state), engine.store(state));
    engine.offers.find(&mut engine.program, &mut engine.stores, process, Selection::All)?;
    for place in 0..engine.offers.list.len() {
        engine.budget().spend(1)?;
        add_moves(engine, engine.offers.list[place], store, set, out)?;
    }
    let all_reduce = set == MoveSet::Reductions && out.len() == engine.offers.list.len();
    out.sort_unstable();
    let tells_labels_apart = |step: &Move| set == MoveSet::Labelled && step.enabling != StoreId::FALSE;
    out.dedup_by_key(|step| (step.enabling, step.target, tells_labels_apart(step).then_some(step.cause)));
    let start = engine.moves.all.len() as u32;
    let end = start.checked_add(out.len() as u32).ok_or(Halt::Edges)?;
    engine.moves.all.extend_from_slice(out);
    for (kind, places) in engine.moves.places.iter_mut().enumerate() {
        if kind == set as usize || all_reduce {
            *cell(places, state.index()) = Some(start..end);
        }
    }
    Ok(())
}

pub fn reductions(engine: &mut Engine, state: StateId, out: &mut Vec<StateId>) -> Decided<()> {
    let mut moves = std::mem::take(&mut engine.moves.scratch);
    list(engine, state, MoveSet::Reductions, &mut moves)?;
    out.extend(moves.iter().map(|step| step.target));
    engine.moves.scratch = moves;
    Ok(())
}

pub fn first_reduction(engine: &mut Engine, state: StateId, selection: Selection) -> Decided<Option<StateId>> {
    let (process, store) = (engine.process(state), engine.store(state));
    engine.offers.find(&mut engine.program, &mut engine.stores, process, selection)?;
    for place in 0..engine.offers.list.len() {
        let offer = engine.offers.list[place];
        if is_enabled(&mut engine.stores, offer, store)? {
            let (told, next) = engine.offers.fire(&mut engine.program.terms, &mut engine.stores, offer)?;
            let store = engine.stores.join(store, told)?;
            return engine.target(next, store).map(Some);
        }
    }
    Ok(None)
}

/// R2 under R5: the store and the local stores together entail the guard.
#[inline]
pub fn is_enabled(stores: &mut Stores, offer: Offer, store: StoreId) -> Decided<bool> {
    Ok(stores.entails(store, offer.guard)?
        || offer.position.context != StoreId::TRUE && {
            let inside = stores.join(store, offer.position.context)?;
            stores.entails(inside, offer.guard)?
        })
}

#[inline]
fn add_moves(engine: &mut Engine, offer: Offer, store: StoreId, set: MoveSet, out: &mut Vec<Move>) -> Decided<()> {
    let found;
    let causes = if is_enabled(&mut engine.stores, offer, store)? {
        &[StoreId::TRUE]
    } else if set == MoveSet::Reductions {
        return Ok(());
    } else if set == MoveSet::Least && !offer.position.hidden {
        &[offer.guard]
    } else {
        // LR2 under LR5
        let guard = Guard { wanted: offer.guard, local: offer.position.context };
        found = engine.stores.causes(store, guard, set == MoveSet::Labelled)?;
        if !found.complete && engine.moves.relations {
            return Err(Undecided::InfiniteLabels);
        }
        engine.moves.assumes_no_relations |= !found.complete;
        &found.list[..]
    };
    let (told, next) = engine.offers.fire(&mut engine.program.terms, &mut engine.stores, offer)?;
    for &cause in causes {
        let enabling = engine.stores.join(store, cause)?;
        let after = engine.stores.join(enabling, told)?;
        out.push(Move { enabling, target: engine.target(next, after)?, cause });
    }
    Ok(())
}
