//! The side conditions of Tables 1 and 2: when an offer is a reduction, and with which labels it is a move.
//!
//! A move is identified by its enabling store `d ⊔ α`, not by its label `α`.

use std::ops::Range;

use super::diamonds::{Deed, Diamonds};
use super::offers::{Offer, Selection};
use super::{Engine, StateId};
use crate::constraint::{Decided, Guard, StoreId, Stores, Undecided};
use crate::support::budget::Halt;
use crate::support::cell;

const MOST_SEARCHED: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub enabling: StoreId,
    pub target: StateId,
    /// Joined with the store it gives `enabling`. The label to show is what the store lacks of it.
    pub cause: StoreId,
    deed: Deed,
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
    diamonds: Diamonds,
    scratch: Vec<Move>,
    /// Whether the last search found as many moves as offers.
    all_reduce: bool,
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

    /// The target of a deed, if the state's moves are known and not too many to go through.
    #[inline]
    fn after(&self, state: StateId, deed: Deed) -> Option<StateId> {
        let places = self.places[MoveSet::Least as usize]
            .get(state.index())?
            .as_ref()
            .filter(|places| places.len() <= MOST_SEARCHED)?;
        Some(self.all[places.start as usize..places.end as usize].iter().find(|step| step.deed == deed)?.target)
    }

    /// Whether this command has met labels that are complete only if the environment adds no relations.
    pub fn assume_no_relations(&self) -> bool {
        self.assumes_no_relations
    }
}

/// For a move's enabling store and the store that it leads to, whether it is wanted.
pub type Filter<'a> = &'a dyn Fn(&Stores, [StoreId; 2]) -> Decided<bool>;

/// Works the moves out, and keeps no list of them. It builds a target only for a move that passes the filter.
#[inline]
pub fn find(
    engine: &mut Engine,
    state: StateId,
    set: MoveSet,
    filter: Option<Filter>,
    out: &mut Vec<Move>,
) -> Decided<()> {
    let process = engine.process(state);
    let store = engine.store(state);
    engine.offers.find(&mut engine.program, &mut engine.stores, process, Selection::All)?;
    out.clear();
    for place in 0..engine.offers.list.len() {
        engine.budget().spend(1)?;
        let offer = engine.offers.list[place];
        // Only among the least moves does a visible offer have just one.
        let component = engine.offers.component(offer, process).filter(|_| set == MoveSet::Least && filter.is_none());
        let deed = component.map_or(Deed::NONE, |component| engine.moves.diamonds.deed(component, offer.term));
        let known = engine.moves.diamonds.target(state, deed, |state, deed| engine.moves.after(state, deed));
        // In the store `false` a process may absorb others, and then the order matters.
        if let Some(target) = known.filter(|&target| engine.store(target) != StoreId::FALSE) {
            // An `ask` tells nothing.
            let is_enabled = offer.guard == StoreId::TRUE || engine.store(target) == store;
            let (enabling, cause) =
                if is_enabled { (store, StoreId::TRUE) } else { (engine.store(target), offer.guard) };
            out.push(Move { enabling, target, cause, deed });
        } else {
            add_moves(engine, offer, store, set, filter, out)?;
            if let Some(step) = out.last_mut().filter(|_| deed != Deed::NONE) {
                step.deed = deed;
                engine.moves.diamonds.note(state, deed, step.target);
            }
        }
    }
    engine.moves.all_reduce = out.len() == engine.offers.list.len();
    out.sort_unstable();
    let tells_labels_apart = |step: &Move| set == MoveSet::Labelled && step.enabling != StoreId::FALSE;
    out.dedup_by_key(|step| (step.enabling, step.target, tells_labels_apart(step).then_some(step.cause)));
    Ok(())
}

pub fn list(engine: &mut Engine, state: StateId, set: MoveSet, out: &mut Vec<Move>) -> Decided<()> {
    let set = if set == MoveSet::Labelled && engine.stores.has_unique_labels() { MoveSet::Least } else { set };
    out.clear();
    if let Some(Some(places)) = engine.moves.places[set as usize].get(state.index()) {
        out.extend_from_slice(&engine.moves.all[places.start as usize..places.end as usize]);
        return Ok(engine.budget().spend(1 + out.len() / 4)?);
    }
    find(engine, state, set, None, out)?;
    let all_reduce = set == MoveSet::Reductions && engine.moves.all_reduce;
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
    let process = engine.process(state);
    let store = engine.store(state);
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
        || offer.surroundings.context != StoreId::TRUE && {
            let inside = stores.join(store, offer.surroundings.context)?;
            stores.entails(inside, offer.guard)?
        })
}

#[inline]
fn add_moves(
    engine: &mut Engine,
    offer: Offer,
    store: StoreId,
    set: MoveSet,
    filter: Option<Filter>,
    out: &mut Vec<Move>,
) -> Decided<()> {
    let found;
    let causes = if is_enabled(&mut engine.stores, offer, store)? {
        &[StoreId::TRUE]
    } else if set == MoveSet::Reductions {
        return Ok(());
    } else if set == MoveSet::Least && !offer.surroundings.hidden {
        &[offer.guard]
    } else {
        // LR2 under LR5
        let guard = Guard { wanted: offer.guard, local: offer.surroundings.context };
        found = engine.stores.causes(store, guard, set == MoveSet::Labelled)?;
        if !found.complete && engine.moves.relations {
            return Err(Undecided::InfiniteLabels);
        }
        engine.moves.assumes_no_relations |= !found.complete;
        &found.list[..]
    };
    for &cause in causes {
        let enabling = engine.stores.join(store, cause)?;
        if let Some(filter) = filter {
            let told = engine.offers.told(&engine.program.terms, &mut engine.stores, offer)?;
            let after = engine.stores.join(enabling, told)?;
            if !filter(&engine.stores, [enabling, after])? {
                continue;
            }
        }
        let (told, next) = engine.offers.fire(&mut engine.program.terms, &mut engine.stores, offer)?;
        let after = engine.stores.join(enabling, told)?;
        out.push(Move { enabling, target: engine.target(next, after)?, cause, deed: Deed::NONE });
    }
    Ok(())
}
