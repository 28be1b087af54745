//! Numbers distinct slices from 0 and keeps them end to end in one array.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub struct Interner<T> {
    items: Vec<T>,
    starts: Vec<usize>,
    /// A number and its slice's hash, so that growing never reads the slices.
    table: HashTable<(u32, u32)>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: vec![0], table: HashTable::new() }
    }
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[T] {
        &self.items[self.starts[number]..self.starts[number + 1]]
    }

    #[inline]
    pub fn intern(&mut self, slice: &[T]) -> usize {
        let hash = FxBuildHasher.hash_one(slice) as u32;
        let found = self
            .table
            .find(spread(hash), |&(number, other)| other == hash && self.get(number as usize).iter().eq(slice));
        if let Some(&(number, _)) = found {
            return number as usize;
        }
        let number = self.len();
        self.items.extend_from_slice(slice);
        self.starts.push(self.items.len());
        self.table.insert_unique(spread(hash), (number as u32, hash), |&(_, hash)| spread(hash));
        number
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.starts.truncate(1);
        // Clearing costs the capacity, which one large use must not impose on many small ones.
        if self.table.capacity() > 64 {
            self.table = HashTable::new();
        }
        self.table.clear();
    }
}
