//! Finds, among many stores above a common one, those that a given store entails.

use rustc_hash::FxHashMap;

use super::conjunctive::lattice::{Atom, StoreId, Stores};
use super::conjunctive::zone;
use crate::constraint::name::Name;

/// Below this many stores an index costs more than it saves.
const FEW: usize = 24;

/// A token, or a variable with its value. Every consistent store above one that has it has it too.
type Mark = (Name, Option<i64>);

#[derive(Default)]
pub struct Below {
    base: StoreId,
    stores: Vec<StoreId>,
    /// For each distinct store, its places.
    groups: Vec<Vec<usize>>,
    marked: FxHashMap<Mark, Vec<usize>>,
    unmarked: Vec<usize>,
}

fn marks(lattice: &Stores, base: StoreId, store: StoreId) -> impl Iterator<Item = Mark> {
    lattice.lacking(base, store).filter_map(move |atom| match atom {
        Atom::Token(token) => Some((token, None)),
        Atom::Bound(bound) if bound.is_relation() => None,
        Atom::Bound(bound) => {
            let variable = bound.plus.max(bound.minus);
            zone::value(lattice.zone(store), variable).map(|value| (variable, Some(value)))
        }
    })
}

impl Below {
    pub fn reset(&mut self, lattice: &Stores, base: StoreId, stores: impl Iterator<Item = StoreId>) {
        self.stores.clear();
        self.stores.extend(stores);
        if self.stores.len() < FEW {
            return;
        }
        lattice.budget.charge(self.stores.len());
        *self = Self { base, stores: std::mem::take(&mut self.stores), ..Self::default() };
        let mut groups = FxHashMap::default();
        for (place, &store) in self.stores.iter().enumerate() {
            let group = *groups.entry(store).or_insert(self.groups.len());
            if group == self.groups.len() {
                self.groups.push(Vec::new());
                match marks(lattice, base, store).min_by_key(|mark| self.marked.get(mark).map_or(0, Vec::len)) {
                    Some(mark) => self.marked.entry(mark).or_default().push(group),
                    None => self.unmarked.push(group),
                }
            }
            self.groups[group].push(place);
        }
    }

    /// Replaces `places` by those of the stores that `store` entails, in order. An equal store counts if `or_equal`.
    pub fn find(&self, lattice: &Stores, store: StoreId, or_equal: bool, places: &mut Vec<usize>) {
        let is_below = |place: usize| {
            if self.stores[place] == store { or_equal } else { lattice.entails(store, self.stores[place]) }
        };
        places.clear();
        if self.stores.len() < FEW || store == StoreId::FALSE {
            lattice.budget.charge(1 + self.stores.len() / 4);
            return places.extend((0..self.stores.len()).filter(|&place| is_below(place)));
        }
        let marks: Vec<Mark> = marks(lattice, self.base, store).collect();
        for &group in marks.iter().filter_map(|mark| self.marked.get(mark)).flatten().chain(&self.unmarked) {
            lattice.budget.charge(1);
            if is_below(self.groups[group][0]) {
                places.extend(&self.groups[group]);
            }
        }
        lattice.budget.charge(marks.len() + places.len() / 4);
        places.sort();
        places.dedup();
    }
}
