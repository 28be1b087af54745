//! The side conditions of Tables 1 and 2: when an offer is a reduction, and with which labels it is a move.
//!
//! A move is identified by its enabling store `d ⊔ α`, not by its label `α`.

use super::diamonds::Action;
use super::engine::Engine;
use super::move_table::{Move, MoveSet};
use super::offers::Offer;
use super::state::StateId;
use crate::constraint::{Decided, Guard, StoreId, Stores, Undecided};
use crate::program::TermId;
use crate::support::budget::Halt;
use crate::support::cell;

/// For a move's enabling store and the store that it leads to, whether it is wanted.
pub type Filter<'a> = &'a dyn Fn(&Stores, [StoreId; 2]) -> Decided<bool>;

/// Works the moves out, and keeps no list of them. It builds a target only for a move that passes the filter.
#[inline]
fn find(engine: &mut Engine, state: StateId, set: MoveSet, filter: Option<Filter>, out: &mut Vec<Move>) -> Decided<()> {
    let process = engine.process(state);
    let store = engine.store(state);
    engine.find_offers(state)?;
    let commutes =
        set == MoveSet::Least && filter.is_none() && !engine.stores.has_trees && !engine.stores.has_products();
    out.clear();
    for place in 0..engine.offers.list.len() {
        engine.budget().spend(1)?;
        let offer = engine.offers.list[place];
        // Only among the least moves does a visible offer have just one.
        match engine.offers.component(offer, process).filter(|_| commutes) {
            Some(component) => add_commuting_move(engine, state, component, offer, out)?,
            None => add_moves(engine, offer, store, set, filter, out)?,
        }
    }
    engine.moves.all_reduce = out.len() == engine.offers.list.len();
    out.sort_unstable();
    let tells_labels_apart = |step: &Move| set.has_every_label() && step.enabling != StoreId::FALSE;
    out.dedup_by_key(|step| (step.enabling, step.target, tells_labels_apart(step).then_some(step.cause)));
    Ok(())
}

impl Engine {
    /// Replaces `out` by the state's moves, in order and without repeats.
    pub fn moves(&mut self, state: StateId, set: MoveSet, out: &mut Vec<Move>) -> Decided<()> {
        let set = match set {
            MoveSet::Labelled if self.stores.has_unique_labels() => MoveSet::Least,
            MoveSet::LabelledConsistent if self.stores.has_unique_labels() => MoveSet::LeastConsistent,
            MoveSet::Reductions
            | MoveSet::Least
            | MoveSet::Labelled
            | MoveSet::LeastConsistent
            | MoveSet::LabelledConsistent => set,
        };
        out.clear();
        if let Some(Some(places)) = self.moves.places[set as usize].get(state.index()) {
            out.extend_from_slice(&self.moves.all[places.start as usize..places.end as usize]);
            return Ok(self.budget().spend(1 + out.len() / 4)?);
        }
        find(self, state, set, None, out)?;
        let all_reduce = set == MoveSet::Reductions && self.moves.all_reduce;
        let start = self.moves.all.len() as u32;
        let end = start.checked_add(out.len() as u32).ok_or(Halt::Edges)?;
        self.moves.all.extend_from_slice(out);
        for (kind, places) in self.moves.places.iter_mut().enumerate() {
            if kind == set as usize || all_reduce {
                *cell(places, state.index()) = Some(start..end);
            }
        }
        Ok(())
    }

    /// The same for the least moves that pass a filter. In a wide state, building the others is nearly all of the cost.
    pub fn moves_passing(&mut self, state: StateId, filter: Filter, out: &mut Vec<Move>) -> Decided<()> {
        find(self, state, MoveSet::Least, Some(filter), out)
    }

    /// Appends the targets of the state's reductions.
    pub fn reductions(&mut self, state: StateId, out: &mut Vec<StateId>) -> Decided<()> {
        let mut moves = std::mem::take(&mut self.moves.scratch);
        self.moves(state, MoveSet::Reductions, &mut moves)?;
        out.extend(moves.iter().map(|step| step.target));
        self.moves.scratch = moves;
        Ok(())
    }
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

/// The one least move of an offer of a component, whose target may close a diamond.
#[inline]
fn add_commuting_move(
    engine: &mut Engine,
    state: StateId,
    component: TermId,
    offer: Offer,
    out: &mut Vec<Move>,
) -> Decided<()> {
    let store = engine.store(state);
    let action = engine.moves.diamonds.action(component, offer.term);
    let known = engine.moves.diamonds.target(state, action, |state, action| engine.moves.after(state, action));
    // In the store `false` a process may absorb others, and then the order matters.
    if let Some(target) = known.filter(|&target| engine.store(target) != StoreId::FALSE) {
        // An `ask` tells nothing.
        out.push(match offer.guard == StoreId::TRUE || engine.store(target) == store {
            true => Move { enabling: store, target, cause: StoreId::TRUE, action },
            false => Move { enabling: engine.store(target), target, cause: offer.guard, action },
        });
        return Ok(());
    }
    add_moves(engine, offer, store, MoveSet::Least, None, out)?;
    if let Some(step) = out.last_mut() {
        step.action = action;
        engine.moves.diamonds.note(state, action, step.target);
    }
    Ok(())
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
    } else if let Some(name) = engine.offers.wait(offer).and_then(|(wait, _)| wait.supplier) {
        return Err(Undecided::Factor(name));
    } else if !set.has_every_label() && !offer.surroundings.hidden {
        &[offer.guard]
    } else {
        // LR2 under LR5
        let guard = Guard { wanted: offer.guard, local: offer.surroundings.context };
        found = engine.stores.causes(store, guard, set.has_every_label())?;
        if !found.complete && engine.moves.relations {
            return Err(Undecided::InfiniteLabels);
        }
        engine.moves.assumes_no_relations |= !found.complete;
        &found.list[..]
    };
    for &cause in causes {
        let enabling = engine.stores.join(store, cause)?;
        if enabling == StoreId::FALSE && store != StoreId::FALSE && set.is_consistent() {
            continue;
        }
        if let Some(filter) = filter {
            let told = engine.offers.told(&engine.program.terms, &mut engine.stores, offer)?;
            let after = engine.stores.join(enabling, told)?;
            if !filter(&engine.stores, [enabling, after])? {
                continue;
            }
        }
        let (told, next) = engine.offers.fire(&mut engine.program.terms, &mut engine.stores, offer)?;
        let after = engine.stores.join(enabling, told)?;
        let target = engine.target(next, after)?;
        out.push(Move { enabling, target: engine.normalised(target)?, cause, action: Action::NONE });
    }
    Ok(())
}
