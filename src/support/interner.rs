//! Numbers distinct slices from 0 and keeps them end to end in one array.
//!
//! Interning is most of the time that a large graph takes, and most of that is waiting for memory. A general hash table
//! waits twice, for its control byte and for its entry. This one probes a single array.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

const FIRST_SLOTS: usize = 16;
/// Few enough to stay in the processor's cache.
const RECENT_SLOTS: usize = 1 << 14;

/// A slice's hash, so that probing and growing need not read the slices, and its number plus one. Zero is vacant.
#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    entry: u32,
}

pub struct Interner<T> {
    items: Vec<T>,
    starts: Vec<usize>,
    /// A power of two of them, never more than two thirds taken.
    slots: Vec<Slot>,
    /// Copies of the slots last used, once there are many. Neighbouring states ask for much the same.
    recent: Vec<Slot>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: vec![0], slots: vec![Slot::default(); FIRST_SLOTS], recent: Vec::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    #[inline]
    pub fn get(&self, number: usize) -> &[T] {
        &self.items[self.starts[number]..self.starts[number + 1]]
    }

    #[inline]
    pub fn intern(&mut self, slice: &[T]) -> usize {
        // One more multiplication spreads the hashes of similar slices, which linear probing needs.
        let hash = (FxBuildHasher.hash_one(slice).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
        let holds_it =
            |slot: Slot| slot.hash == hash && slot.entry != 0 && self.get(slot.entry as usize - 1).iter().eq(slice);
        if let Some(&slot) = self.recent.get(hash as usize % RECENT_SLOTS).filter(|&&slot| holds_it(slot)) {
            return slot.entry as usize - 1;
        }
        let place = self.probe(hash, holds_it);
        let mut slot = self.slots[place];
        if slot.entry == 0 {
            slot = Slot { hash, entry: self.starts.len() as u32 };
            self.items.extend_from_slice(slice);
            self.starts.push(self.items.len());
            self.slots[place] = slot;
            if 3 * self.starts.len() > 2 * self.slots.len() {
                self.grow();
            }
        }
        if let Some(recent) = self.recent.get_mut(hash as usize % RECENT_SLOTS) {
            *recent = slot;
        }
        slot.entry as usize - 1
    }

    /// The first slot from the hash's own that is vacant or `wanted`.
    #[inline]
    fn probe(&self, hash: u32, wanted: impl Fn(Slot) -> bool) -> usize {
        let mask = self.slots.len() - 1;
        let mut place = hash as usize & mask;
        while self.slots[place].entry != 0 && !wanted(self.slots[place]) {
            place = (place + 1) & mask;
        }
        place
    }

    #[cold]
    fn grow(&mut self) {
        if self.slots.len() > 2 * RECENT_SLOTS {
            self.recent.resize(RECENT_SLOTS, Slot::default());
        }
        let larger = vec![Slot::default(); 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|slot| slot.entry != 0) {
            let place = self.probe(slot.hash, |_| false);
            self.slots[place] = slot;
        }
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.starts.truncate(1);
        self.recent.clear();
        self.slots.truncate(FIRST_SLOTS);
        self.slots.fill(Slot::default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_agree_with_a_map() {
        let (mut random, mut interner) = (fastrand::Rng::with_seed(1), Interner::default());
        for draws in [300_000, 50, 3000] {
            let mut numbers = std::collections::BTreeMap::new();
            interner.clear();
            for _ in 0..draws {
                let slice: Vec<u8> = (0..random.usize(0..7)).map(|_| random.u8(0..9)).collect();
                let (number, next) = (interner.intern(&slice), numbers.len());
                assert_eq!(interner.get(number), slice);
                assert_eq!(number, *numbers.entry(slice).or_insert(next));
            }
        }
    }
}
