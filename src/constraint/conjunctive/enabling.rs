//! What the environment must add to meet a guard that stands under local stores (LR5).
//!
//! The paper filters the inner labels, which loses moves. This finds the least visible stores directly.

use super::lattice::{Atom, StoreId, Stores};
use super::zone::{self, Bound};
use crate::constraint::name::Name;
use crate::support::budget::Halt;

impl Stores {
    /// What a local store says of visible names.
    pub fn visible(&mut self, local: StoreId) -> StoreId {
        self.rename(local, |_| None)
    }

    /// Visible guards that stand for `guard`: above `store`, a store with `local` entails it just when it entails one.
    ///
    /// `store` must entail the visible part of `local`.
    pub fn visible_guards(&mut self, store: StoreId, local: StoreId, guard: StoreId) -> Result<Vec<StoreId>, Halt> {
        if self.binders_needed(guard) == 0 {
            return Ok(vec![guard]);
        }
        let inside = self.join(store, local);
        let mut choices: Vec<Vec<StoreId>> = Vec::new();
        for atom in self.lacking(inside, guard).collect::<Vec<_>>() {
            choices.push(match atom {
                Atom::Token(token) if token.hidden_index().is_some() => vec![StoreId::FALSE],
                Atom::Token(_) => vec![self.conjunction([atom])],
                Atom::Bound(bound) => self.visible_bounds(local, bound)?,
            });
        }
        let mut guards = self.product(choices.iter().map(Vec::as_slice))?;
        // Guards that are incomparable may still be ordered, or the same, in this store.
        guards.sort_by_cached_key(|&guard| self.plain(guard));
        let enabling: Vec<StoreId> = guards.iter().map(|&guard| self.join(store, guard)).collect();
        let mut least = Vec::new();
        for &store in &enabling {
            self.keep_minimal(&mut least, store);
        }
        Ok(least
            .iter()
            .filter_map(|store| enabling.iter().position(|other| other == store))
            .map(|place| guards[place])
            .collect())
    }

    /// A path that proves `bound` leaves the local store at one visible name, or 0, and comes back at another.
    fn visible_bounds(&mut self, local: StoreId, bound: Bound) -> Result<Vec<StoreId>, Halt> {
        let zone = self.zone(local).to_vec();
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
                self.budget.spend(1)?;
                let choice = self.conjunction([Atom::Bound(Bound { plus, minus, max: bound.max - before - after })]);
                self.keep_minimal(&mut choices, choice);
            }
        }
        Ok(choices)
    }

    /// The minimal labels where `local` says more of visible names than `store` does. Until a step publishes that, it
    /// helps to meet the guard, and whatever contradicts it meets the guard too. Complete only without relations.
    pub fn unpublished_labels(&mut self, store: StoreId, local: StoreId, guard: StoreId) -> Result<Vec<StoreId>, Halt> {
        let visible = self.visible(local);
        let helped = self.join(store, visible);
        let mut candidates = self.contradictions(helped)?;
        for guard in self.visible_guards(helped, local, guard)? {
            candidates.extend(self.labels(helped, guard)?);
        }
        let mut labels = Vec::new();
        for label in candidates {
            if self.join(store, label) != StoreId::FALSE {
                self.keep_minimal(&mut labels, label);
            }
        }
        if labels.is_empty() {
            labels.push(self.label(store, StoreId::FALSE)?);
        }
        Ok(labels)
    }
}
