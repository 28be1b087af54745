//! Finds, among many stores above a common one, those that a given store entails.

use rustc_hash::FxHashMap;

use super::{Decided, StoreId, Stores, Trigger};

/// Below this many stores an index costs more than it saves.
const FEW: usize = 24;

#[derive(Default)]
pub struct Below {
    base: StoreId,
    stores: Vec<StoreId>,
    /// For each distinct store, its places.
    groups: Vec<Vec<usize>>,
    /// The groups that a store with the trigger may entail, and those that any may.
    triggered: FxHashMap<Trigger, Vec<usize>>,
    unconditional: Vec<usize>,
}

impl Below {
    pub fn reset(&mut self, lattice: &Stores, base: StoreId, stores: impl Iterator<Item = StoreId>) -> Decided<()> {
        self.stores.clear();
        self.stores.extend(stores);
        if self.stores.len() < FEW {
            return Ok(());
        }
        lattice.budget.spend(self.stores.len())?;
        *self = Self { base, stores: std::mem::take(&mut self.stores), ..Self::default() };
        let mut groups = FxHashMap::default();
        let mut rarest = Vec::new();
        for (place, &store) in self.stores.iter().enumerate() {
            let group = *groups.entry(store).or_insert(self.groups.len());
            if group == self.groups.len() {
                self.groups.push(Vec::new());
                let mut least = usize::MAX;
                lattice.needs(base, store, &mut |triggers| {
                    let load = triggers.iter().map(|trigger| 1 + self.triggered.get(trigger).map_or(0, Vec::len)).sum();
                    if load < least {
                        least = load;
                        triggers.clone_into(&mut rarest);
                    }
                })?;
                self.unconditional.extend(rarest.is_empty().then_some(group));
                rarest.drain(..).for_each(|trigger| self.triggered.entry(trigger).or_default().push(group));
            }
            self.groups[group].push(place);
        }
        Ok(())
    }

    /// Replaces `places` by those of the stores that `store` entails, in order. An equal store counts if `or_equal`.
    pub fn find(&self, lattice: &Stores, store: StoreId, or_equal: bool, places: &mut Vec<usize>) -> Decided<()> {
        let is_below = |other: StoreId| if other == store { Ok(or_equal) } else { lattice.entails(store, other) };
        places.clear();
        if self.stores.len() < FEW || store == StoreId::FALSE {
            lattice.budget.charge(1 + self.stores.len() / 4);
            for (place, &other) in self.stores.iter().enumerate() {
                places.extend(is_below(other)?.then_some(place));
            }
            return Ok(());
        }
        let triggers = lattice.triggers(self.base, store);
        for &group in
            triggers.iter().filter_map(|trigger| self.triggered.get(trigger)).flatten().chain(&self.unconditional)
        {
            lattice.budget.charge(1);
            if is_below(self.stores[self.groups[group][0]])? {
                places.extend(&self.groups[group]);
            }
        }
        lattice.budget.charge(triggers.len() + places.len() / 4);
        places.sort();
        places.dedup();
        Ok(())
    }
}
