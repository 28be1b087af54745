//! Persistent sets: reductions that no other step can enable, disable or fail to commute with. A search that takes only
//! those still finds every ending, and an endless run if there is one. A determinate step is such a set by itself.
//!
//! They are found with the rules of Table 1 and the solver, so no guard is too hard, and each costs the size of the state.

use crate::constraint::{Decided, StoreId, Stores};
use crate::semantics::{Engine, Offer, StateId, is_enabled, text};
use crate::support::Fallible;

/// One reduction of a state, by the place of its offer.
#[derive(Clone, Copy)]
pub struct Reduction {
    pub place: usize,
    /// Whether it discards another that could be taken, now or later.
    pub is_choice: bool,
}

/// What becomes of a branch whose guard contradicts the store. It can run only in the store `false`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contradicted {
    Kept,
    Dropped,
}

/// The enabled offers of a choice, or one that is in no choice.
pub struct Alternatives {
    pub enabled: Vec<usize>,
    /// Whether no other branch still waits.
    pub is_closed: bool,
    /// Whether that rests on passing over a contradicted one.
    pub drops_a_branch: bool,
}

/// Lists the offers of a state, and gives those that are enabled by their choices, the newest first.
pub fn alternatives(engine: &mut Engine, state: StateId, contradicted: Contradicted) -> Decided<Vec<Alternatives>> {
    let store = engine.store(state);
    engine.find_offers(state)?;
    let Engine { offers, stores, .. } = engine;
    let mut all = Vec::new();
    let mut first = 0;
    for choice in offers.list.chunk_by(Offer::in_one_choice) {
        let mut enabled = Vec::new();
        let mut others = Vec::new();
        for (&offer, place) in choice.iter().zip(first..) {
            if is_enabled(stores, offer, store)? { enabled.push(place) } else { others.push(offer) }
        }
        first += choice.len();
        if !enabled.is_empty() {
            let waits = |&offer: &Offer| {
                Decided::Ok(contradicted == Contradicted::Kept || !is_contradicted(stores, offer, store)?)
            };
            let is_closed = !others.iter().try_any(waits)?;
            all.push(Alternatives { enabled, is_closed, drops_a_branch: is_closed && !others.is_empty() });
        }
    }
    all.reverse();
    Ok(all)
}

/// The enabled offers beside which no branch is enabled or still waits, the newest first.
pub fn determinate_offers(engine: &mut Engine, state: StateId) -> Decided<Vec<Offer>> {
    let mut choices = alternatives(engine, state, Contradicted::Dropped)?;
    choices.retain(|choice| choice.is_closed && choice.enabled.len() == 1);
    Ok(choices.iter().map(|choice| engine.offers.list[choice.enabled[0]]).collect())
}

/// A local store of the branch's own does not count, since it can be contradicted while the other branches go on.
pub fn is_contradicted(stores: &mut Stores, Offer { guard, surroundings, .. }: Offer, store: StoreId) -> Decided<bool> {
    if surroundings.wait.is_some() || surroundings.choice.is_some_and(|choice| choice.context != surroundings.context) {
        return Ok(false);
    }
    let inside = stores.join(store, surroundings.context)?;
    Ok(stores.join(inside, guard)? == StoreId::FALSE)
}

/// Reductions that are enough to find every ending. There are none only if the state has no reduction at all.
pub struct PersistentSet {
    pub reductions: Vec<(Reduction, StateId)>,
    pub drops_a_branch: bool,
}

/// The branches of the narrowest choice of which none still waits, or else of all choices.
pub fn persistent_set(engine: &mut Engine, state: StateId, contradicted: Contradicted) -> Decided<PersistentSet> {
    let all = alternatives(engine, state, contradicted)?;
    let narrowest = all.iter().filter(|own| own.is_closed).min_by_key(|own| (own.enabled.len(), own.drops_a_branch));
    let is_choice = narrowest.is_none_or(|own| own.enabled.len() > 1);
    let mut reductions = Vec::new();
    for &place in narrowest.map_or(&all[..], std::slice::from_ref).iter().flat_map(|own| &own.enabled) {
        reductions
            .push((Reduction { place, is_choice }, engine.reduce(engine.offers.list[place], engine.store(state))?));
    }
    Ok(PersistentSet { reductions, drops_a_branch: narrowest.is_some_and(|own| own.drops_a_branch) })
}

/// Whether another branch of the reduction's choice could be taken in some store below a [`text::ceiling`].
pub fn has_alternative(engine: &mut Engine, state: StateId, reduction: Reduction, ceiling: StoreId) -> Decided<bool> {
    engine.find_offers(state)?;
    let offers = &engine.offers.list;
    let choice = offers[reduction.place].surroundings.choice;
    let mut others = offers
        .iter()
        .enumerate()
        .filter(|&(place, offer)| offer.surroundings.choice == choice && place != reduction.place);
    others.try_any(|(_, offer)| text::may_hold(engine, offer.guard, ceiling))
}
