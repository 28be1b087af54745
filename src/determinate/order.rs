//! An order of components and hidden names that does not depend on how a state was reached, by colour refinement.
//!
//! A tie is broken by chance. That can cost a duplicate state, and never a verdict.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

const ROUNDS: usize = 2;

pub fn mix(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ hash >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A component: a hash of all but its hidden names, and those, each with its role in it.
pub struct Coloured<N> {
    pub colour: u64,
    pub names: SmallVec<[(N, u64); 8]>,
}

/// The names as they are met in a breadth-first search from the component of the least colour.
pub fn names_in_order<N: Copy + Eq + Hash>(components: Vec<Coloured<N>>) -> IndexSet<N, FxBuildHasher> {
    let mut names = IndexSet::<N, FxBuildHasher>::default();
    let mut numbered = Vec::with_capacity(components.len());
    for Coloured { colour, names: own } in components {
        numbered.push(Coloured {
            colour,
            names: own.into_iter().map(|(name, role)| (names.insert_full(name).0, role)).collect(),
        });
    }
    let colours = refine(&mut numbered, names.len());
    numbered.sort_by_key(|component| component.colour);
    let mut users = vec![SmallVec::<[usize; 4]>::new(); names.len()];
    for (place, component) in numbered.iter_mut().enumerate() {
        component.names.sort_by_key(|&(name, role)| (role, colours[name]));
        component.names.iter().for_each(|&(name, _)| users[name].push(place));
    }
    let mut ordered = IndexSet::<N, FxBuildHasher>::default();
    let mut is_met = vec![false; numbered.len()];
    let mut queue = VecDeque::new();
    for first in 0..numbered.len() {
        queue.push_back(first);
        while let Some(place) = queue.pop_front() {
            if !std::mem::replace(&mut is_met[place], true) {
                for &(name, _) in &numbered[place].names {
                    ordered.insert(names[name]);
                    queue.extend(users[name].drain(..));
                }
            }
        }
    }
    ordered
}

/// Mixes the colours of the neighbours into each component's. Gives the colours of the names.
fn refine(components: &mut [Coloured<usize>], names: usize) -> Vec<u64> {
    let mut colours = vec![0u64; names];
    for _ in 0..ROUNDS {
        for Coloured { colour, names } in &*components {
            for &(name, role) in names {
                colours[name] = colours[name].wrapping_add(mix((colour, role)));
            }
        }
        for Coloured { colour, names } in &mut *components {
            *colour =
                names.iter().fold(mix(*colour), |sum, &(name, role)| sum.wrapping_add(mix((role, colours[name]))));
        }
    }
    colours
}
