//! Numbers distinct slices from 0 and keeps them end to end in one array.
//!
//! Interning is most of the time that a large graph takes, and most of that is waiting for memory. A general hash table
//! waits twice, for its control byte and for its entry. This one probes a single array.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

const FIRST_SLOTS: usize = 16;

pub struct Interner<T> {
    items: Vec<T>,
    starts: Vec<usize>,
    /// A power of two of them, never more than two thirds taken. Each is 0, or a slice's number plus one. The bits that no
    /// number needs hold some of the slice's hash, so that probing seldom reads a wrong slice.
    slots: Vec<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: vec![0], slots: vec![0; FIRST_SLOTS] }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    #[inline]
    pub fn get(&self, number: usize) -> &[T] {
        &self.items[self.starts[number]..self.starts[number + 1]]
    }

    #[inline]
    pub fn intern(&mut self, slice: &[T]) -> usize {
        let (place, tag) = match self.probe(slice, |number| self.get(number).iter().eq(slice)) {
            Ok(number) => return number,
            Err(vacant) => vacant,
        };
        let number = self.starts.len() - 1;
        self.slots[place] = tag | (number as u32 + 1);
        self.items.extend_from_slice(slice);
        self.starts.push(self.items.len());
        if 3 * self.starts.len() > 2 * self.slots.len() {
            self.grow();
        }
        number
    }

    /// The number that is `wanted`, or else a vacant place for the slice and its bits of hash.
    #[inline]
    fn probe(&self, slice: &[T], wanted: impl Fn(usize) -> bool) -> Result<usize, (usize, u32)> {
        // One more multiplication spreads the hashes of similar slices, which linear probing needs.
        let hash = (FxBuildHasher.hash_one(slice).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
        let mask = self.slots.len() - 1;
        let mut place = hash & mask;
        loop {
            match self.slots[place] as usize {
                0 => return Err((place, (hash & !mask) as u32)),
                slot if slot ^ hash <= mask && wanted((slot & mask) - 1) => return Ok((slot & mask) - 1),
                _ => place = (place + 1) & mask,
            }
        }
    }

    #[cold]
    fn grow(&mut self) {
        // Every slice is hashed again, so this had better be seldom.
        self.slots = vec![0; 4 * self.slots.len()];
        for number in 0..self.starts.len() - 1 {
            if let Err((place, tag)) = self.probe(self.get(number), |_| false) {
                self.slots[place] = tag | (number as u32 + 1);
            }
        }
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.starts.truncate(1);

        self.slots.truncate(FIRST_SLOTS);
        self.slots.fill(0);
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
