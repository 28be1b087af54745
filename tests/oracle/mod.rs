//! The definitions by brute force: reductions and contexts, and no labels. It shares no code with the shell.

pub mod generate;
mod lattice;
pub mod process;

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use self::generate::Case;
use self::lattice::{Lattice, Store};
use self::process::Process;

/// Every configuration that two can become, by reductions and by what the environment adds.
pub struct Oracle {
    lattice: Lattice,
    roots: [usize; 2],
    /// What each state's store says of visible names.
    barbs: Vec<Store>,
    reductions: Vec<Vec<usize>>,
    /// For each state, where each atom of the environment takes it.
    additions: Vec<Vec<usize>>,
}

/// Numbers the distinct keys.
fn classes<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut numbers = HashMap::new();
    let mut number = |key| {
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    };
    keys.map(&mut number).collect()
}

impl Oracle {
    /// `None` if there are more than `limit` states.
    pub fn new(case: &Case, limit: usize) -> Option<Self> {
        let mut lattice = Lattice::new(case.profile, &case.rules);
        let environment: Vec<Store> = case.environment().iter().map(|&atom| lattice.store(&[atom])).collect();
        let mut processes = indexmap::IndexSet::<Process>::new();
        let mut states = indexmap::IndexSet::<(usize, Store)>::new();
        let roots = case.sides.each_ref().map(|(process, store)| {
            states.insert_full((processes.insert_full(process.with_fresh_names()).0, lattice.store(store))).0
        });
        let (mut barbs, mut reductions, mut additions) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(&(process, store)) = states.get_index(barbs.len()) {
            if states.len() > limit {
                return None;
            }
            barbs.push(lattice.visible(store));
            let steps = processes[process].reductions(store, &case.definitions, &mut lattice).into_iter();
            reductions.push(
                steps.map(|(next, after)| states.insert_full((processes.insert_full(next).0, after)).0).collect(),
            );
            additions.push(
                environment.iter().map(|&atom| states.insert_full((process, lattice.join(store, atom))).0).collect(),
            );
        }
        Some(Self { lattice, roots, barbs, reductions, additions })
    }

    fn split<K: Hash + Eq>(blocks: &[usize], key: impl Fn(usize) -> K) -> Vec<usize> {
        classes((0..blocks.len()).map(|state| (blocks[state], key(state))))
    }

    /// Condition (iii) of Definition 3. Every constraint is a join of atoms, so closing under atoms is enough.
    fn close_upwards(&self, mut blocks: Vec<usize>) -> Vec<usize> {
        loop {
            let next =
                Self::split(&blocks, |state| self.additions[state].iter().map(|&to| blocks[to]).collect::<Vec<_>>());
            if next == blocks {
                return blocks;
            }
            blocks = next;
        }
    }

    /// The round of condition (ii) in which the roots part, if they do.
    fn parting(&self, mut blocks: Vec<usize>, steps: &[Vec<usize>], saturated: bool) -> Option<usize> {
        for round in 0.. {
            blocks = if saturated { self.close_upwards(blocks) } else { blocks };
            if blocks[self.roots[0]] != blocks[self.roots[1]] {
                return Some(round);
            }
            let next = Self::split(&blocks, |state| steps[state].iter().map(|&to| blocks[to]).collect::<BTreeSet<_>>());
            if next == std::mem::replace(&mut blocks, next.clone()) {
                break;
            }
        }
        None
    }

    /// Definition 3, or without `saturated` Definition 2: the least depth of a difference.
    pub fn strong_difference(&self, saturated: bool) -> Option<usize> {
        self.parting(classes(self.barbs.iter()), &self.reductions, saturated)
    }

    fn reachable(&self, state: usize) -> Vec<usize> {
        let mut found = indexmap::IndexSet::<usize>::from([state]);
        let mut done = 0;
        while let Some(&next) = found.get_index(done) {
            found.extend(&self.reductions[next]);
            done += 1;
        }
        found.into_iter().collect()
    }

    /// Weak full bisimilarity, as the largest relation among the pairs that matter. `None` if those are over `limit`.
    pub fn fully_bisimilar(&mut self, limit: usize) -> Option<bool> {
        let steps: Vec<Vec<usize>> = (0..self.barbs.len()).map(|state| self.reachable(state)).collect();
        let barbs = self.weak_barbs(&steps);
        let mut pairs = indexmap::IndexSet::<[usize; 2]>::from([self.roots]);
        // For each pair, lists of pairs of which one has to be related.
        let mut needs: Vec<Vec<Vec<usize>>> = Vec::new();
        while let Some(&[left, right]) = pairs.get_index(needs.len()) {
            let mut own: Vec<Vec<[usize; 2]>> = vec![vec![[right, left]]];
            let caught_up =
                steps[right].iter().filter(|&&next| self.lattice.entails(self.barbs[next], self.barbs[left]));
            own.push(caught_up.map(|&next| [left, next]).collect());
            own.extend(self.reductions[left].iter().map(|&to| steps[right].iter().map(|&next| [to, next]).collect()));
            own.extend(
                self.additions[left].iter().zip(&self.additions[right]).map(|(&left, &right)| vec![[left, right]]),
            );
            // Related states can reach the same stores, which keeps the pairs few.
            let mut number = |pair: [usize; 2]| (barbs[pair[0]] == barbs[pair[1]]).then(|| pairs.insert_full(pair).0);
            needs.push(own.into_iter().map(|list| list.into_iter().filter_map(&mut number).collect()).collect());
            (pairs.len() <= limit).then_some(())?;
        }
        let mut related = vec![true; needs.len()];
        loop {
            let next: Vec<bool> =
                needs.iter().map(|own| own.iter().all(|list| list.iter().any(|&pair| related[pair]))).collect();
            if next == std::mem::replace(&mut related, next.clone()) {
                return Some(related[0]);
            }
        }
    }

    /// Definition 3 with any number of reductions for a step, and for a barb.
    pub fn weakly_bisimilar(&mut self) -> bool {
        let steps: Vec<Vec<usize>> = (0..self.barbs.len()).map(|state| self.reachable(state)).collect();
        let barbs = self.weak_barbs(&steps);
        self.parting(barbs, &steps, true).is_none()
    }

    fn weak_barbs(&mut self, steps: &[Vec<usize>]) -> Vec<usize> {
        let strongest = steps.iter().map(|reached| {
            let stores: BTreeSet<Store> = reached.iter().map(|&state| self.barbs[state]).collect();
            let is_strongest =
                |store: &Store| stores.iter().all(|other| other == store || !self.lattice.entails(*other, *store));
            stores.iter().copied().filter(is_strongest).collect::<Vec<_>>()
        });
        classes(strongest)
    }

    /// How the left side can end, each store as which of the environment's atoms it entails, and whether it can run for ever.
    pub fn endings(&mut self, case: &Case) -> (Vec<(Vec<bool>, &'static str)>, bool) {
        let reached = self.reachable(self.roots[0]);
        let is_stuck = |state: &usize| self.reductions[*state].is_empty();
        let ends = reached.iter().copied().filter(is_stuck);
        let ends: BTreeSet<_> =
            ends.map(|state| (self.barbs[state], self.additions[state].iter().all(is_stuck))).collect();
        let atoms: Vec<Store> = case.environment().iter().map(|&atom| self.lattice.store(&[atom])).collect();
        let mut endings = Vec::new();
        for (store, is_over) in ends {
            let entailed: Vec<bool> = atoms.iter().map(|&atom| self.lattice.entails(store, atom)).collect();
            let status = if is_over { "finished" } else { "suspended" };
            endings.push((entailed.clone(), if entailed.contains(&false) { status } else { "inconsistent" }));
        }
        endings.sort();
        (
            endings,
            reached
                .iter()
                .any(|&state| self.reductions[state].iter().any(|&next| self.reachable(next).contains(&state))),
        )
    }
}
