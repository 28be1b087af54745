//! Stores in solved form, with one id for each meaning.

use std::hash::BuildHasher;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::problem::{ANONYMOUS, Problem};
use super::solved_form;
use crate::constraint::conjunction::{Conjunction, Node};
use crate::constraint::general::General;
use crate::constraint::system::ConstraintSystem;
use crate::constraint::{Decided, Guard, Image, Name, StoreId};
use crate::support::budget::Budget;
use crate::syntax::tree::CONS;

/// Among up to this many exclusions, those that the others imply are looked for.
const FEW_EXCLUSIONS: usize = 24;

pub type Symbols = IndexSet<SmolStr, FxBuildHasher>;

#[derive(Default)]
pub struct Store {
    pub conjunction: Conjunction,
    /// Its arithmetic, in the general system.
    pub arithmetic: StoreId,
    /// Distinct and in order.
    pub names: Vec<Name>,
}

pub struct Lattice {
    pub general: General,
    pub symbols: Symbols,
    pub budget: Rc<Budget>,
    /// The names up to this one range over numbers, so no store needs to say so.
    pub last_number: Name,
    stores: Vec<Rc<Store>>,
    /// Stores that mean the same have the same fingerprint.
    by_fingerprint: FxHashMap<u64, Vec<StoreId>>,
    entailments: FxHashMap<[StoreId; 2], bool>,
    joins: FxHashMap<[StoreId; 2], StoreId>,
    renamings: FxHashMap<(StoreId, Vec<Option<Name>>), StoreId>,
    pub atoms: FxHashMap<StoreId, Vec<StoreId>>,
    pub causes: FxHashMap<(StoreId, Guard), StoreId>,
}

impl Lattice {
    pub fn new(general: General, last_number: Name, budget: Rc<Budget>) -> Self {
        let stores = vec![Rc::default(); 2];
        let mut lattice = Self {
            general,
            symbols: Symbols::from_iter([CONS.into()]),
            budget,
            last_number,
            stores,
            by_fingerprint: Default::default(),
            entailments: Default::default(),
            joins: Default::default(),
            renamings: Default::default(),
            atoms: Default::default(),
            causes: Default::default(),
        };
        lattice
            .by_fingerprint
            .insert(fingerprint(&Conjunction::default(), StoreId::TRUE, last_number), vec![StoreId::TRUE]);
        lattice
    }

    /// That of `false` says nothing.
    pub fn get(&self, store: StoreId) -> &Rc<Store> {
        &self.stores[store.index()]
    }

    pub fn problem_of(&self, conjunctions: &[&Conjunction]) -> Decided<Problem> {
        let mut problem = Problem::new(self.last_number);
        for conjunction in conjunctions {
            self.budget.spend(8 + conjunction.nodes.len() * (1 + conjunction.exclusions.len() / 16))?;
            problem.assume(conjunction, ANONYMOUS)?;
        }
        Ok(problem)
    }

    pub fn store_of(&mut self, conjunctions: &[&Conjunction]) -> Decided<StoreId> {
        self.solve(self.problem_of(conjunctions)?)
    }

    pub fn solve(&mut self, problem: Problem) -> Decided<StoreId> {
        let Some((conjunction, arithmetic)) = solved_form::solve(problem, &mut self.general, self.last_number)? else {
            return Ok(StoreId::FALSE);
        };
        let on_names =
            self.general.rename(arithmetic, &|index| Some(Name::hidden(index)).filter(|name| name.is_free()))?;
        let key = fingerprint(&conjunction, on_names, self.last_number);
        let alike =
            Vec::from_iter(self.by_fingerprint.get(&key).into_iter().flatten().map(|&id| (id, self.get(id).clone())));
        self.budget.spend(alike.len())?;
        if let Some(&(id, _)) = alike.iter().find(|(_, other)| other.conjunction == conjunction) {
            return Ok(id);
        }
        for (id, other) in alike {
            if self.implies(&conjunction, &other.conjunction)? && self.implies(&other.conjunction, &conjunction)? {
                return Ok(id);
            }
        }
        if let Some(shorter) = self.without_an_implied_exclusion(&conjunction)? {
            return self.store_of(&[&shorter]);
        }
        let mut names = Vec::new();
        conjunction.visit(&mut |variable| names.extend(variable.name.is_free().then_some(variable.name)));
        names.sort_unstable();
        names.dedup();
        let id = StoreId::new(self.stores.len());
        self.stores.push(Rc::new(Store { conjunction, arithmetic, names }));
        self.by_fingerprint.entry(key).or_default().push(id);
        Ok(id)
    }

    fn without_an_implied_exclusion(&mut self, conjunction: &Conjunction) -> Decided<Option<Conjunction>> {
        for place in (0..conjunction.exclusions.len()).filter(|_| conjunction.exclusions.len() <= FEW_EXCLUSIONS) {
            let mut shorter = conjunction.clone();
            shorter.exclusions.remove(place);
            if self.implies(&shorter, conjunction)? {
                return Ok(Some(shorter));
            }
        }
        Ok(None)
    }

    pub fn entails(&mut self, store: StoreId, wanted: StoreId) -> Decided<bool> {
        if store == wanted || store == StoreId::FALSE || wanted == StoreId::TRUE || wanted == StoreId::FALSE {
            return Ok(store == wanted || store == StoreId::FALSE || wanted == StoreId::TRUE);
        }
        if let Some(&known) = self.entailments.get(&[store, wanted]) {
            return Ok(known);
        }
        let [own, other] = [store, wanted].map(|id| self.get(id).clone());
        let holds = self.implies(&own.conjunction, &other.conjunction)?;
        self.entailments.insert([store, wanted], holds);
        Ok(holds)
    }

    pub fn join(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId> {
        let key = [left.min(right), left.max(right)];
        if let Some(&known) = self.joins.get(&key) {
            return Ok(known);
        }
        let both = self.join_all(&key)?;
        self.joins.insert(key, both);
        Ok(both)
    }

    pub fn join_all(&mut self, stores: &[StoreId]) -> Decided<StoreId> {
        if stores.contains(&StoreId::FALSE) {
            return Ok(StoreId::FALSE);
        }
        let own = Vec::from_iter(stores.iter().map(|&id| self.get(id).clone()));
        self.store_of(&Vec::from_iter(own.iter().map(|store| &store.conjunction)))
    }

    /// Hiding a name makes it anonymous.
    pub fn rename(&mut self, store: StoreId, image: Image) -> Decided<StoreId> {
        let own = self.get(store).clone();
        let images = Vec::from_iter(own.names.iter().map(|&name| name.hidden_index().map_or(Some(name), image)));
        if images.iter().copied().eq(own.names.iter().copied().map(Some)) {
            return Ok(store);
        }
        let key = (store, images);
        if let Some(&known) = self.renamings.get(&key) {
            return Ok(known);
        }
        let first = own.conjunction.anonymous_count();
        let image = |name: Name| {
            let place = own.names.partition_point(|&other| other < name);
            key.1[place].unwrap_or(Name::anonymous(first + place as u32))
        };
        let renamed = self.store_of(&[&own.conjunction.clone().renamed(&image)?])?;
        self.renamings.insert(key, renamed);
        Ok(renamed)
    }
}

/// A hash of what is the same in all solved forms of one meaning: the trees, where all unknown numbers look alike, the names
/// that are numbers, and the arithmetic on names.
fn fingerprint(conjunction: &Conjunction, on_names: StoreId, last_number: Name) -> u64 {
    let numbers = FxHashSet::from_iter(conjunction.numbers.iter().copied());
    let mut hashes: Vec<u64> = Vec::with_capacity(conjunction.nodes.len());
    let mut anonymous_trees = 0u64;
    for &node in &conjunction.nodes {
        let own = match node {
            Node::Variable(name) if numbers.contains(&name) || name <= last_number => (0, 0),
            Node::Variable(name) if name.is_free() => (1, name.0.into()),
            Node::Variable(_) => {
                anonymous_trees += 1;
                (2, anonymous_trees)
            }
            Node::Number(value) => (3, value as u64),
            Node::Structure(functor, _) => (4, FxBuildHasher.hash_one(functor)),
        };
        let operands = conjunction.operands(node).iter().map(|operand| hashes[operand.index()]);
        hashes.push(operands.fold(FxBuildHasher.hash_one(own), |all, operand| FxBuildHasher.hash_one((all, operand))));
    }
    let equations =
        Vec::from_iter(conjunction.equations.iter().map(|equation| equation.map(|node| hashes[node.index()])));
    let named_numbers = Vec::from_iter(conjunction.numbers.iter().filter(|name| name.is_free()));
    FxBuildHasher.hash_one((equations, named_numbers, on_names))
}
