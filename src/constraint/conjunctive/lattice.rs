//! Interned stores and the operations of the lattice.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::rules::Rules;
use super::zone::{self, Bound};
use super::{shortest_paths, tokens};
use crate::constraint::{Decided, Mark, Name, Names, StoreId};
use crate::support::budget::Budget;
use crate::support::id;
use crate::support::interner::Interner;
use crate::syntax::ast;

id! {
    ZoneId
}

const NO_BOUNDS: ZoneId = ZoneId(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Token(Name),
    Bound(Bound),
}

impl Atom {
    pub fn names(self) -> impl Iterator<Item = Name> {
        let (first, second) = match self {
            Atom::Token(name) => (name, Name::ZERO),
            Atom::Bound(bound) => (bound.plus, bound.minus),
        };
        [first, second].into_iter().filter(|&name| name != Name::ZERO)
    }
}

pub struct Lattice {
    pub budget: Rc<Budget>,
    pub rules: Rules,
    /// What each local store says of visible names.
    pub visible: FxHashMap<StoreId, StoreId>,
    /// Each store is the words of its tokens, then its zone.
    stores: Interner<u64>,
    zones: Interner<Bound>,
    zone_meets: FxHashMap<(ZoneId, ZoneId), Option<ZoneId>>,
    scratch: Vec<u64>,
}

impl Lattice {
    pub fn new<'a>(rules: impl IntoIterator<Item = &'a ast::Rule>, names: &mut Names, budget: Rc<Budget>) -> Self {
        let mut new = Self {
            budget,
            rules: Rules::default(),
            visible: FxHashMap::default(),
            stores: Interner::default(),
            zones: Interner::default(),
            zone_meets: FxHashMap::default(),
            scratch: Vec::new(),
        };
        new.zones.intern(&[]);
        new.stores.intern(&[0]);
        // `false` has no tokens and no bounds either, and differs from `true` in bits that no zone id has.
        new.stores.intern(&[1 << 32]);
        for rule in rules {
            new.rules.add(rule, names);
        }
        new
    }

    #[inline]
    fn parts(&self, store: StoreId) -> (&[u64], ZoneId) {
        self.stores.get(store.index()).split_last().map_or((&[], NO_BOUNDS), |(&zone, set)| (set, ZoneId(zone as u32)))
    }

    pub fn tokens(&self, store: StoreId) -> &[u64] {
        self.parts(store).0
    }

    pub fn zone(&self, store: StoreId) -> &[Bound] {
        self.zones.get(self.parts(store).1.index())
    }

    /// Interns parts as they are. To be a constraint they must be closed and consistent.
    pub fn assemble(&mut self, mut set: Vec<u64>, zone: &[Bound]) -> StoreId {
        self.budget.charge(1 + set.len() + zone.len());
        set.push(self.zones.intern(zone) as u64);
        StoreId::new(self.stores.intern(&set))
    }

    /// The atoms of the closed form of a consistent store.
    pub fn closed_form(&self, store: StoreId) -> impl Iterator<Item = Atom> {
        self.lacking(StoreId::TRUE, store)
    }

    /// The atoms of `wanted` that `store` does not entail. Both are consistent.
    pub fn lacking(&self, store: StoreId, wanted: StoreId) -> impl Iterator<Item = Atom> {
        let bounds = self.zone(wanted).iter().filter(move |&&bound| !zone::entails(self.zone(store), bound));
        let tokens = tokens::difference(self.tokens(wanted), self.tokens(store));
        tokens.map(Atom::Token).chain(bounds.copied().map(Atom::Bound))
    }

    /// The variable of a bound with its value, if the store gives it one.
    pub fn value_mark(&self, store: StoreId, atom: Atom) -> Option<Mark> {
        let Atom::Bound(bound) = atom else { return None };
        let variable = Some(bound.plus.max(bound.minus)).filter(|_| !bound.is_relation())?;
        Some((variable, Some(zone::value(self.zone(store), variable)?)))
    }

    pub fn conjunction(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Decided<StoreId> {
        let (mut set, mut fresh, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for atom in atoms {
            match atom {
                Atom::Token(token) => fresh.extend(tokens::insert(&mut set, token).then_some(token)),
                Atom::Bound(bound) => bounds.push(bound),
            }
        }
        self.budget.charge(fresh.len());
        Ok(match shortest_paths::meet(&[], &bounds, &self.budget)? {
            Some(zone) if self.rules.close(&mut set, fresh) => self.assemble(set, &zone),
            _ => StoreId::FALSE,
        })
    }

    /// `wanted ⊑ store`.
    #[inline]
    pub fn is_above(&self, store: StoreId, wanted: StoreId) -> bool {
        if store == wanted || wanted == StoreId::TRUE || store == StoreId::FALSE {
            return true;
        }
        let ((set, zone), (wanted_set, wanted_zone)) = (self.parts(store), self.parts(wanted));
        wanted != StoreId::FALSE && tokens::includes(set, wanted_set) && self.zone_entails(zone, wanted_zone)
    }

    #[inline]
    fn zone_entails(&self, zone: ZoneId, wanted: ZoneId) -> bool {
        wanted == NO_BOUNDS
            || wanted == zone
            || self.zones.get(wanted.index()).iter().all(|&bound| zone::entails(self.zones.get(zone.index()), bound))
    }

    /// `left ⊔ right`.
    #[inline]
    pub fn both(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId> {
        if self.is_above(left, right) {
            return Ok(left);
        }
        if left == StoreId::TRUE || right == StoreId::FALSE {
            return Ok(right);
        }
        let Some(zone) = self.meet_zones(self.parts(left).1, self.parts(right).1)? else { return Ok(StoreId::FALSE) };
        let mut set = std::mem::take(&mut self.scratch);
        set.clear();
        let (old, new) = (self.tokens(left), self.tokens(right));
        tokens::union(old, new, &mut set);
        let consistent = !self.rules.joint || self.rules.close(&mut set, tokens::difference(new, old).collect());
        self.budget.charge(1 + set.len() / 8);
        set.push(u64::from(zone.0));
        let joined = if consistent { StoreId::new(self.stores.intern(&set)) } else { StoreId::FALSE };
        self.scratch = set;
        Ok(joined)
    }

    #[inline]
    fn meet_zones(&mut self, left: ZoneId, right: ZoneId) -> Decided<Option<ZoneId>> {
        if self.zone_entails(left, right) {
            return Ok(Some(left));
        }
        if self.zone_entails(right, left) {
            return Ok(Some(right));
        }
        Ok(match self.zone_meets.entry((left, right)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => {
                let met =
                    shortest_paths::meet(self.zones.get(left.index()), self.zones.get(right.index()), &self.budget)?;
                *place.insert(met.map(|met| ZoneId::new(self.zones.intern(&met))))
            }
        })
    }

    /// Whether `stronger` says more than `store` about numbers.
    pub fn adds_bounds(&self, store: StoreId, stronger: StoreId) -> bool {
        self.parts(store).1 != self.parts(stronger).1
    }

    /// Adds `candidate` to a set of minimal constraints. Returns whether it belongs there.
    pub fn keep_minimal(&self, minimal: &mut Vec<StoreId>, candidate: StoreId) -> bool {
        self.budget.charge(minimal.len());
        if minimal.iter().any(|&other| self.is_above(candidate, other)) {
            return false;
        }
        minimal.retain(|&other| !self.is_above(other, candidate));
        minimal.push(candidate);
        true
    }
}
