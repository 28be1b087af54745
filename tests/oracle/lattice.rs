//! Constraints as truth tables over a box of valuations, beside a set of tokens.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::generate::Profile;

/// The variables x and y, the tokens a, b and c, and then the fresh names, which serve as either.
pub type Name = usize;
pub const SPELLINGS: [&str; 5] = ["x", "y", "a", "b", "c"];
pub const FIRST_FRESH: Name = SPELLINGS.len();

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    Token(Name),
    /// `left <= right + offset`, where `None` is 0.
    AtMost(Option<Name>, Option<Name>, i64),
}

/// The premises, and the conclusion unless it is `false`.
pub type Rule = (Vec<Name>, Option<Name>);

/// The tokens as bits, and the number of a truth table.
pub type Store = (u32, usize);
const FALSE: Store = (u32::MAX, 0);

pub struct Lattice {
    rules: Vec<Rule>,
    /// The values of x, y and the fresh names. Those with the same x and y are neighbours.
    points: Vec<Vec<i64>>,
    hidden_points: usize,
    tables: IndexSet<Vec<bool>>,
    atoms: HashMap<Atom, Store>,
    meets: HashMap<(usize, usize), usize>,
    shadows: HashMap<usize, usize>,
}

impl Lattice {
    pub fn new(profile: Profile, rules: &[Rule]) -> Self {
        // The box is wide enough for every counterexample, and hidden values reach beyond visible ones.
        let (visible, hidden) = match profile {
            _ if profile.relations => (11, 14),
            _ if profile.bounds => (4, 4),
            _ => (1, 1),
        };
        let ranges = [visible, visible].into_iter().chain(vec![hidden; profile.binders]);
        let points = ranges.fold(vec![Vec::new()], |points: Vec<Vec<i64>>, range| {
            points.iter().flat_map(|point| (0..range).map(move |value| [&point[..], &[value]].concat())).collect()
        });
        let tables = IndexSet::from([vec![false; points.len()], vec![true; points.len()]]);
        let hidden_points = (hidden as usize).pow(profile.binders as u32);
        let (atoms, meets, shadows) = Default::default();
        Self { rules: rules.to_vec(), points, hidden_points, tables, atoms, meets, shadows }
    }

    pub fn store(&mut self, atoms: &[Atom]) -> Store {
        atoms.iter().fold((0, 1), |store, &atom| {
            let atom = *self.atoms.entry(atom).or_insert_with(|| match atom {
                Atom::Token(name) => (1 << name, 1),
                Atom::AtMost(left, right, offset) => {
                    let value = |point: &[i64], name: Option<Name>| {
                        name.map_or(0, |name| point[if name < 2 { name } else { name - 3 }])
                    };
                    let table = self.points.iter().map(|point| value(point, left) <= value(point, right) + offset);
                    (0, self.tables.insert_full(table.collect()).0)
                }
            });
            self.join(store, atom)
        })
    }

    pub fn join(&mut self, left: Store, right: Store) -> Store {
        let table = *self.meets.entry((left.1, right.1)).or_insert_with(|| {
            let both = self.tables[left.1].iter().zip(&self.tables[right.1]).map(|(a, b)| a & b).collect();
            self.tables.insert_full(both).0
        });
        let mut tokens = left.0 | right.0;
        for (premises, conclusion) in self.rules.iter().cycle().take(self.rules.len().pow(2)) {
            if premises.iter().all(|name| tokens >> name & 1 == 1) {
                tokens |= conclusion.map_or(u32::MAX, |name| 1 << name);
            }
        }
        if table == 0 || tokens == u32::MAX { FALSE } else { (tokens, table) }
    }

    pub fn entails(&mut self, store: Store, wanted: Store) -> bool {
        self.join(store, wanted) == store
    }

    /// The store with every fresh name quantified away.
    pub fn visible(&mut self, store: Store) -> Store {
        let table = *self.shadows.entry(store.1).or_insert_with(|| {
            let chunks = self.tables[store.1].chunks(self.hidden_points);
            let shadow = chunks.flat_map(|chunk| vec![chunk.contains(&true); chunk.len()]).collect();
            self.tables.insert_full(shadow).0
        });
        if store == FALSE { FALSE } else { (store.0 % (1 << FIRST_FRESH), table) }
    }
}
