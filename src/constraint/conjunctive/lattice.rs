//! Interned stores and the operations of the lattice.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::rules::Rules;
use super::shortest_paths;
use super::tokens::{self, OwnTokens, Parts, Tokens};
use super::zone::{self, Bound};
use crate::constraint::{Decided, Name, Names, StoreId, Trigger};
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
    /// Each store is the words of its tokens, then one with their height and its zone.
    stores: Interner<u64>,
    pub token_parts: Parts,
    zones: Interner<Bound>,
    zone_meets: FxHashMap<(ZoneId, ZoneId), Option<ZoneId>>,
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
            token_parts: Parts::default(),
        };
        new.zones.intern(&[]);
        new.stores.intern(&[0]);
        // `false` has no tokens and no bounds either, and differs from `true` in a bit that means nothing else.
        new.stores.intern(&[1 << 63]);
        for rule in rules {
            new.rules.add(rule, names);
        }
        new
    }

    #[inline]
    fn parts(&self, store: StoreId) -> (Tokens<'_>, ZoneId) {
        let (&last, words) = self.stores.get(store.index()).split_last().unwrap_or((&0, &[]));
        (Tokens { height: u32::from((last >> 32) as u8), words }, ZoneId(last as u32))
    }

    pub fn tokens(&self, store: StoreId) -> Tokens<'_> {
        self.parts(store).0
    }

    /// The tokens of `store` that `other` lacks.
    #[inline]
    pub fn tokens_beyond(&self, store: StoreId, other: StoreId) -> SmallVec<[Name; 8]> {
        let own = self.tokens(store);
        let mut tokens = SmallVec::new();
        if !own.words.is_empty() {
            let others = if other == StoreId::TRUE { Tokens::default() } else { self.tokens(other) };
            self.token_parts.difference(own, others, &mut |token| tokens.push(token));
        }
        tokens
    }

    /// The tokens of both, not closed under the rules.
    #[inline]
    pub fn all_tokens(&mut self, left: StoreId, right: StoreId) -> OwnTokens {
        let left = self.tokens(left);
        let right = self.tokens(right);
        let mut set = OwnTokens::default();
        if left.height + right.height == 0 && left.words.len() + right.words.len() <= tokens::SHORT {
            tokens::merge(left.words, right.words, &mut set.words, |a, b| a | b);
            return set;
        }
        let left = left.to_own();
        let right = right.to_own();
        self.budget.charge(4 * left.height.max(right.height) as usize);
        self.token_parts.union(left.view(), right.view())
    }

    /// Closes a set that was closed before `fresh` came into it. `None` if it is inconsistent.
    fn closed(&mut self, set: OwnTokens, fresh: &[Name]) -> Option<OwnTokens> {
        let more = self.rules.consequences(|token| self.token_parts.contains(set.view(), token), fresh)?;
        self.budget.charge(fresh.len() + more.len());
        if more.is_empty() {
            return Some(set);
        }
        let more = self.token_parts.set_of(more);
        Some(self.token_parts.union(set.view(), more.view()))
    }

    pub fn zone(&self, store: StoreId) -> &[Bound] {
        self.zones.get(self.parts(store).1.index())
    }

    /// Interns parts as they are. To be a constraint they must be closed and consistent.
    pub fn assemble(&mut self, mut set: OwnTokens, zone: &[Bound]) -> StoreId {
        self.budget.charge(zone.len());
        let zone = if zone.is_empty() { NO_BOUNDS } else { ZoneId::new(self.zones.intern(zone)) };
        self.intern(&mut set, zone)
    }

    #[inline]
    fn intern(&mut self, set: &mut OwnTokens, zone: ZoneId) -> StoreId {
        self.budget.charge(1 + set.words.len() / 8);
        set.words.push(u64::from(set.height) << 32 | u64::from(zone.0));
        StoreId::new(self.stores.intern(&set.words))
    }

    /// The atoms of the closed form of a consistent store.
    pub fn closed_form(&self, store: StoreId) -> impl Iterator<Item = Atom> {
        self.lacking(StoreId::TRUE, store)
    }

    /// The atoms of `wanted` that `store` does not entail. Both are consistent.
    pub fn lacking(&self, store: StoreId, wanted: StoreId) -> impl Iterator<Item = Atom> {
        let bounds = self.zone(wanted).iter().filter(move |&&bound| !zone::entails(self.zone(store), bound));
        self.tokens_beyond(wanted, store).into_iter().map(Atom::Token).chain(bounds.copied().map(Atom::Bound))
    }

    /// The variable of a bound with its value, if the store gives it one.
    pub fn value_trigger(&self, store: StoreId, atom: Atom) -> Option<Trigger> {
        let Atom::Bound(bound) = atom else { return None };
        let variable = Some(bound.plus.max(bound.minus)).filter(|_| !bound.is_relation())?;
        Some((variable, Some(zone::value(self.zone(store), variable)?)))
    }

    pub fn conjunction(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Decided<StoreId> {
        let mut tokens = SmallVec::<[Name; 8]>::new();
        let mut bounds = Vec::new();
        for atom in atoms {
            match atom {
                Atom::Token(token) => tokens.push(token),
                Atom::Bound(bound) => bounds.push(bound),
            }
        }
        let set = self.token_parts.set_of(tokens.iter().copied());
        let zone = shortest_paths::meet(&[], &bounds, &self.budget)?;
        Ok(self.closed(set, &tokens).zip(zone).map_or(StoreId::FALSE, |(set, zone)| self.assemble(set, &zone)))
    }

    /// `wanted ⊑ store`.
    #[inline]
    pub fn is_above(&self, store: StoreId, wanted: StoreId) -> bool {
        if store == wanted || wanted == StoreId::TRUE || store == StoreId::FALSE {
            return true;
        }
        let (set, zone) = self.parts(store);
        let (wanted_set, wanted_zone) = self.parts(wanted);
        wanted != StoreId::FALSE && self.token_parts.includes(set, wanted_set) && self.zone_entails(zone, wanted_zone)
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
        let mut set = self.all_tokens(left, right);
        if self.rules.joint {
            let Some(closed) = self.closed(set, &self.tokens_beyond(right, left)) else { return Ok(StoreId::FALSE) };
            set = closed;
        }
        Ok(self.intern(&mut set, zone))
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
