//! Looks for a difference that one addition shows: after it, one side can reach a store that the other cannot come to entail.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::chaining::Implication;
use super::classes::{ClassId, SilentClasses};
use super::{Pair, Side};
use crate::constraint::{Decided, StoreId};
use crate::program::Term;
use crate::semantics::{Engine, text};
use crate::support::{Fallible, scrambled};

type Ordered<T> = IndexSet<T, FxBuildHasher>;

/// `true`, and then the visible part of each guard. Those of the asks that only one side has come first.
pub fn candidates(engine: &mut Engine, pair: Pair) -> Decided<Vec<StoreId>> {
    let left = text::asks(engine, engine.process(pair[0]))?;
    let right = text::asks(engine, engine.process(pair[1]))?;
    let mut candidates = Ordered::from_iter([StoreId::TRUE]);
    for &ask in left.symmetric_difference(&right).chain(left.intersection(&right)) {
        engine.budget().spend(1)?;
        if let Term::Ask(guard, _) = engine.term(ask) {
            candidates.insert(engine.stores.rename(guard, &|_| None)?);
        }
    }
    Ok(candidates.into_iter().filter(|&candidate| candidate != StoreId::FALSE && !candidate.is_nonlinear()).collect())
}

/// As many of the guards as are consistent, taken in an order that the seed decides.
pub fn combination(engine: &mut Engine, guards: &[StoreId], seed: usize) -> Decided<Vec<StoreId>> {
    let mut places = Vec::from_iter(0..guards.len());
    places.sort_by_key(|place| scrambled(seed * guards.len() + place));
    let mut taken = Vec::new();
    let mut all = StoreId::TRUE;
    for guard in places.into_iter().map(|place| guards[place]) {
        let more = engine.stores.join(all, guard)?;
        if more != all && more != StoreId::FALSE {
            all = more;
            taken.push(guard);
        }
    }
    Ok(taken)
}

/// What one side can come to entail once `premise` is added, and the other cannot.
pub fn difference(
    engine: &mut Engine,
    classes: &mut SilentClasses,
    pair: Pair,
    premise: StoreId,
) -> Decided<Option<Implication>> {
    let mut strongest = [Ordered::default(), Ordered::default()];
    for (stores, state) in strongest.iter_mut().zip(pair) {
        let start = engine.adding(state, premise)?;
        let class = classes.class_of(engine, start)?;
        *stores = final_stores(engine, classes, class)?;
    }
    for side in Side::BOTH {
        let [own, others] = side.own_first(strongest.each_ref());
        for &store in own.difference(others) {
            if !is_reached(engine, others, store)? {
                let conclusion = shortened(engine, store, others)?;
                return Ok(Some(Implication { side, premise, conclusion }));
            }
        }
    }
    Ok(None)
}

/// Stores only grow and classes have no cycles, so each store that can be reached is below one of these.
fn final_stores(engine: &Engine, classes: &SilentClasses, class: ClassId) -> Decided<Ordered<StoreId>> {
    let descendants = classes.descendants(class);
    engine.budget().spend(descendants.len())?;
    let finals = descendants.into_iter().filter(|&class| classes.successors(class).is_empty());
    Ok(finals.map(|class| classes.class(class).store).collect())
}

fn is_reached(engine: &Engine, stores: &Ordered<StoreId>, wanted: StoreId) -> Decided<bool> {
    engine.budget().spend(stores.len())?;
    stores.iter().try_any(|&store| engine.stores.entails(store, wanted))
}

/// A part of `store` that none of `others` entails, and from which no atom can be left out.
fn shortened(engine: &mut Engine, store: StoreId, others: &Ordered<StoreId>) -> Decided<StoreId> {
    if store == StoreId::FALSE {
        return Ok(store);
    }
    let mut barbs = Vec::new();
    let mut conclusion = StoreId::TRUE;
    for &other in others {
        if engine.stores.entails(other, conclusion)? {
            barbs.push(engine.stores.barb_beyond(store, other)?);
            conclusion = engine.stores.join(conclusion, barbs[barbs.len() - 1])?;
        }
    }
    for place in (0..barbs.len()).rev() {
        let barb = barbs.remove(place);
        let rest = engine.stores.join_all(barbs.iter().copied())?;
        if is_reached(engine, others, rest)? { barbs.insert(place, barb) } else { conclusion = rest }
    }
    Ok(conclusion)
}
