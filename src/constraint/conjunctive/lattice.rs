//! Interned stores and the operations of the lattice.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::rules::Rules;
use super::zone::{self, Bound};
use super::{shortest_paths, tokens};
use crate::constraint::name::{Name, Names};
use crate::support::budget::Budget;
use crate::support::id;
use crate::support::interner::Interner;
use crate::syntax::ast;
use crate::syntax::token::Comparison;

id! {
    /// A constraint. Two that mean the same have the same id.
    StoreId
}

impl StoreId {
    pub const TRUE: StoreId = StoreId(0);
    pub const FALSE: StoreId = StoreId(1);
}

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

pub struct Stores {
    pub names: Names,
    pub budget: Rc<Budget>,
    pub rules: Rules,
    /// Each store is the words of its tokens, then its zone.
    stores: Interner<u64>,
    zones: Interner<Bound>,
    zone_meets: FxHashMap<(ZoneId, ZoneId), Option<ZoneId>>,
    scratch: Vec<u64>,
}

impl Stores {
    pub fn new<'a>(rules: impl IntoIterator<Item = &'a ast::Rule>, budget: Rc<Budget>) -> Self {
        let mut new = Self {
            names: Names::default(),
            budget,
            rules: Rules::default(),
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
            new.rules.add(rule, &mut new.names);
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
    pub fn atoms(&self, store: StoreId) -> impl Iterator<Item = Atom> {
        self.lacking(StoreId::TRUE, store)
    }

    /// The atoms of `wanted` that `store` does not entail. Both are consistent.
    pub fn lacking(&self, store: StoreId, wanted: StoreId) -> impl Iterator<Item = Atom> {
        let bounds = self.zone(wanted).iter().filter(move |&&bound| !zone::entails(self.zone(store), bound));
        let tokens = tokens::difference(self.tokens(wanted), self.tokens(store));
        tokens.map(Atom::Token).chain(bounds.copied().map(Atom::Bound))
    }

    pub fn conjunction(&mut self, atoms: impl IntoIterator<Item = Atom>) -> StoreId {
        let (mut set, mut fresh, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for atom in atoms {
            match atom {
                Atom::Token(token) => fresh.extend(tokens::insert(&mut set, token).then_some(token)),
                Atom::Bound(bound) => bounds.push(bound),
            }
        }
        self.budget.charge(fresh.len());
        match shortest_paths::meet(&[], &bounds, &self.budget) {
            Some(zone) if self.rules.close(&mut set, fresh) => self.assemble(set, &zone),
            _ => StoreId::FALSE,
        }
    }

    /// The meaning of a typed constraint, where `bind` says what each of its names stands for.
    pub fn read(&mut self, constraint: &ast::Constraint, bind: impl Fn(Name) -> Name) -> StoreId {
        if constraint.0.is_empty() {
            return StoreId::TRUE;
        }
        let mut atoms = Vec::new();
        let mut name = |spelling: &SmolStr| bind(self.names.intern(spelling));
        for atom in &constraint.0 {
            match atom {
                ast::Atom::False => return StoreId::FALSE,
                ast::Atom::Token(token) => atoms.push(Atom::Token(name(token))),
                ast::Atom::Difference(difference) => {
                    let [plus, minus] =
                        [&difference.plus, &difference.minus].map(|end| end.as_ref().map_or(Name::ZERO, &mut name));
                    let at_most = Bound { plus, minus, max: difference.constant };
                    let less = Bound { max: difference.constant - 1, ..at_most };
                    let bounds: &[Bound] = match difference.comparison {
                        Comparison::Less => &[less],
                        Comparison::AtMost => &[at_most],
                        Comparison::AtLeast => &[less.negated()],
                        Comparison::Greater => &[at_most.negated()],
                        Comparison::Equal => &[at_most, less.negated()],
                    };
                    atoms.extend(bounds.iter().copied().map(Atom::Bound));
                }
            }
        }
        self.conjunction(atoms)
    }

    /// `wanted ⊑ store`.
    #[inline]
    pub fn entails(&self, store: StoreId, wanted: StoreId) -> bool {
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
    pub fn join(&mut self, left: StoreId, right: StoreId) -> StoreId {
        if self.entails(left, right) {
            return left;
        }
        if left == StoreId::TRUE || right == StoreId::FALSE {
            return right;
        }
        let Some(zone) = self.meet_zones(self.parts(left).1, self.parts(right).1) else { return StoreId::FALSE };
        let mut set = std::mem::take(&mut self.scratch);
        set.clear();
        let (old, new) = (self.tokens(left), self.tokens(right));
        tokens::union(old, new, &mut set);
        let consistent = !self.rules.joint || self.rules.close(&mut set, tokens::difference(new, old).collect());
        self.budget.charge(1 + set.len() / 8);
        set.push(u64::from(zone.0));
        let joined = if consistent { StoreId::new(self.stores.intern(&set)) } else { StoreId::FALSE };
        self.scratch = set;
        joined
    }

    #[inline]
    fn meet_zones(&mut self, left: ZoneId, right: ZoneId) -> Option<ZoneId> {
        if self.zone_entails(left, right) {
            return Some(left);
        }
        if self.zone_entails(right, left) {
            return Some(right);
        }
        *self.zone_meets.entry((left, right)).or_insert_with(|| {
            let met = shortest_paths::meet(self.zones.get(left.index()), self.zones.get(right.index()), &self.budget)?;
            Some(ZoneId::new(self.zones.intern(&met)))
        })
    }

    /// Renames hidden names one to one by their indices, and hides for good (`∃`) those that `image` sends to `None`.
    ///
    /// No rule may mention an image. The form stays closed, so hiding a name is deleting it.
    pub fn rename(&mut self, store: StoreId, image: impl Fn(u32) -> Option<Name>) -> StoreId {
        if self.binders_needed(store) == 0 {
            return store;
        }
        let image = |name: Name| name.hidden_index().map_or(Some(name), &image);
        let mut set = Vec::new();
        for token in tokens::difference(self.tokens(store), &[]).filter_map(image) {
            self.budget.charge(1);
            tokens::insert(&mut set, token);
        }
        let rename =
            |bound: &Bound| Some(Bound { plus: image(bound.plus)?, minus: image(bound.minus)?, max: bound.max });
        let mut bounds: Vec<Bound> = self.zone(store).iter().filter_map(rename).collect();
        bounds.sort_unstable();
        self.assemble(set, &bounds)
    }

    /// The same constraint, seen from under `binders` more binders.
    pub fn under(&mut self, store: StoreId, binders: u32) -> StoreId {
        self.rename(store, |index| Some(Name::hidden(index + binders)))
    }

    /// How many binders it takes to bind every hidden name of the store.
    pub fn binders_needed(&self, store: StoreId) -> u32 {
        let last_variable = self.zone(store).iter().map(|bound| bound.plus.max(bound.minus)).max();
        tokens::last(self.tokens(store)).max(last_variable).and_then(Name::hidden_index).map_or(0, |index| index + 1)
    }

    /// The names that the store says something of, with repeats.
    pub fn names_in(&self, store: StoreId) -> impl Iterator<Item = Name> {
        self.atoms(store).flat_map(Atom::names)
    }

    /// The names of each conjunct of `wanted` that `store` lacks. It can gain one only by a conjunct with one of them.
    pub fn lacking_names(&self, store: StoreId, wanted: StoreId) -> impl Iterator<Item = impl Iterator<Item = Name>> {
        self.lacking(store, wanted).map(Atom::names)
    }

    /// A local store without what `known` says already of names other than its own first `binders` hidden ones.
    pub fn without_known(&mut self, local: StoreId, known: StoreId, binders: u32) -> StoreId {
        if known == StoreId::FALSE {
            return StoreId::TRUE;
        }
        if known == StoreId::TRUE || local == StoreId::FALSE {
            return local;
        }
        let is_own = |name: Name| name.hidden_index().is_some_and(|index| index < binders);
        let own = self.atoms(local).filter(|atom| atom.names().any(is_own));
        let atoms: Vec<Atom> = own.chain(self.lacking(known, local)).collect();
        self.conjunction(atoms)
    }

    /// Whether the rules can give a guard several minimal labels.
    pub fn has_joint_rules(&self) -> bool {
        self.rules.joint
    }

    /// Whether `stronger` says more than `store` about numbers.
    pub fn adds_bounds(&self, store: StoreId, stronger: StoreId) -> bool {
        self.parts(store).1 != self.parts(stronger).1
    }

    /// Adds `candidate` to a set of minimal constraints. Returns whether it belongs there.
    pub fn keep_minimal(&self, minimal: &mut Vec<StoreId>, candidate: StoreId) -> bool {
        self.budget.charge(minimal.len());
        if minimal.iter().any(|&other| self.entails(candidate, other)) {
            return false;
        }
        minimal.retain(|&other| !self.entails(other, candidate));
        minimal.push(candidate);
        true
    }
}
