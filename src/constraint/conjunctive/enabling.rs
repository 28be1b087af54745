//! What the environment must add to meet a guard that stands under local stores (LR5).
//!
//! The paper filters the inner labels, which loses moves. This finds the least visible stores directly.

use super::labels;
use super::lattice::{Atom, Lattice};
use super::zone::{self, Bound};
use crate::constraint::system::{Causes, ConstraintSystem, Speedups};
use crate::constraint::{Decided, Guard, Name, Names, StoreId};

pub fn causes(lattice: &mut Lattice, store: StoreId, guard: Guard, every: bool, names: &Names) -> Decided<Causes> {
    let visible = match lattice.visible.get(&guard.local) {
        Some(&visible) => visible,
        None if guard.local == StoreId::FALSE => StoreId::FALSE,
        None => lattice.rename(guard.local, &|_| None)?,
    };
    lattice.visible.insert(guard.local, visible);
    let helped = lattice.both(store, visible)?;
    if helped != store {
        let list = unpublished_labels(lattice, store, helped, guard, names)?;
        return Ok(Causes { list, complete: !lattice.adds_bounds(store, helped) });
    }
    let mut list = visible_guards(lattice, store, guard, names)?;
    if every {
        for guard in std::mem::take(&mut list) {
            list.extend(labels::minimal(lattice, store, guard, names)?);
        }
    }
    Ok(Causes { list, complete: true })
}

/// Above `store`, which entails the visible part of the local stores, a store meets the guard when it entails one of these.
fn visible_guards(lattice: &mut Lattice, store: StoreId, guard: Guard, names: &Names) -> Decided<Vec<StoreId>> {
    let Guard { wanted, local } = guard;
    if lattice.binders_needed(wanted) == 0 {
        return Ok(vec![wanted]);
    }
    let inside = lattice.both(store, local)?;
    let mut choices: Vec<Vec<StoreId>> = Vec::new();
    for atom in lattice.lacking(inside, wanted).collect::<Vec<_>>() {
        choices.push(match atom {
            Atom::Token(token) if token.hidden_index().is_some() => vec![StoreId::FALSE],
            Atom::Token(_) => vec![lattice.conjunction([atom])?],
            Atom::Bound(bound) => visible_bounds(lattice, local, bound)?,
        });
    }
    // Guards that are incomparable may still be ordered, or the same, in this store.
    let mut guards = Vec::new();
    for guard in labels::product(lattice, choices.iter().map(Vec::as_slice))? {
        guards.push((labels::text(lattice, guard, names)?, guard, lattice.both(store, guard)?));
    }
    guards.sort();
    let mut least = Vec::new();
    for &(_, _, enabling) in &guards {
        lattice.keep_minimal(&mut least, enabling);
    }
    let guard_of = |store: &StoreId| Some(guards.iter().find(|(_, _, enabling)| enabling == store)?.1);
    Ok(least.iter().filter_map(guard_of).collect())
}

/// A path that proves `bound` leaves the local store at one visible name, or 0, and comes back at another.
fn visible_bounds(lattice: &mut Lattice, local: StoreId, bound: Bound) -> Decided<Vec<StoreId>> {
    let zone = lattice.zone(local).to_vec();
    let mut doors = zone::variables(&zone);
    doors.retain(|name| name.hidden_index().is_none());
    doors.push(Name::ZERO);
    let ends = |end: Name, distance: &dyn Fn(Name) -> Option<i64>| -> Vec<(Name, i64)> {
        let doors = if end.hidden_index().is_some() { &doors[..] } else { &[end] };
        doors.iter().filter_map(|&door| Some((door, distance(door)?))).collect()
    };
    let entries = ends(bound.minus, &|door| zone::distance(&zone, door, bound.minus));
    let mut choices = vec![StoreId::FALSE];
    for (plus, before) in ends(bound.plus, &|door| zone::distance(&zone, bound.plus, door)) {
        for &(minus, after) in &entries {
            lattice.budget.spend(1)?;
            let choice = lattice.conjunction([Atom::Bound(Bound { plus, minus, max: bound.max - before - after })])?;
            lattice.keep_minimal(&mut choices, choice);
        }
    }
    Ok(choices)
}

/// The minimal labels where the local stores say more of visible names than `store` does, namely `helped`. Until a step
/// publishes that, it helps to meet the guard, and whatever contradicts it meets the guard too.
fn unpublished_labels(
    lattice: &mut Lattice,
    store: StoreId,
    helped: StoreId,
    guard: Guard,
    names: &Names,
) -> Decided<Vec<StoreId>> {
    let mut candidates = labels::contradictions(lattice, helped, names)?;
    for guard in visible_guards(lattice, helped, guard, names)? {
        candidates.extend(labels::minimal(lattice, helped, guard, names)?);
    }
    let mut labels = Vec::new();
    for label in candidates {
        if lattice.both(store, label)? != StoreId::FALSE {
            lattice.keep_minimal(&mut labels, label);
        }
    }
    if labels.is_empty() {
        labels.push(labels::exact(lattice, store, StoreId::FALSE, names)?);
    }
    Ok(labels)
}
