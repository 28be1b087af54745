//! The conjunctive system: tokens under rules, and difference bounds over the natural numbers.

mod enabling;
mod formulas;
mod labels;
mod lattice;
mod print;
mod rules;
mod shortest_paths;
#[cfg(test)]
pub mod tests;
mod tokens;
mod zone;

use smol_str::SmolStr;

pub use lattice::Lattice;
pub use shortest_paths::MAX_RELATED_VARIABLES;

use self::lattice::Atom;
use self::zone::Bound;
use super::system::{Causes, ConstraintSystem, Coverage, Environment, Speedups, Spelling, Values, Vocabulary};
use super::{Decided, Guard, Image, Name, Names, StoreId, Trigger};
use crate::constraint::conjunction::Conjunction;
use crate::support::text::natural_order;
use crate::syntax::ast;
use crate::syntax::notation::Notation;
use crate::syntax::token::Comparison;

impl ConstraintSystem for Lattice {
    fn read(&mut self, constraint: &ast::Constraint, name: &mut dyn FnMut(&SmolStr) -> Name) -> Decided<StoreId> {
        let mut atoms = Vec::new();
        for conjunct in constraint.conjuncts() {
            if let ast::Constraint::Token(token) = conjunct {
                atoms.push(Atom::Token(name(token)));
                continue;
            }
            let Some(difference) = conjunct.difference() else {
                assert!(conjunct.is_false(), "only conjunctions come to the conjunctive system");
                return Ok(StoreId::FALSE);
            };
            let [plus, minus] = [difference.plus, difference.minus].map(|end| end.map_or(Name::ZERO, &mut *name));
            let at_most = Bound { plus, minus, max: difference.constant };
            let less = Bound { max: difference.constant - 1, ..at_most };
            let bounds: &[Bound] = match difference.comparison {
                Comparison::Less => &[less],
                Comparison::AtMost => &[at_most],
                Comparison::AtLeast => &[less.negated()],
                Comparison::Greater => &[at_most.negated()],
                Comparison::Equal => &[at_most, less.negated()],
                Comparison::Unequal => unreachable!("a difference is never `!=`"),
            };
            atoms.extend(bounds.iter().copied().map(Atom::Bound));
        }
        self.conjunction(atoms)
    }

    fn conjunction(&self, store: StoreId) -> Decided<Conjunction> {
        (formulas::of_store(self, store)).map(Conjunction::from)
    }

    fn has_trees(&self) -> bool {
        false
    }

    fn of_conjunction(&mut self, Conjunction { arithmetic: formula, .. }: Conjunction) -> Decided<StoreId> {
        formulas::to_store(self, &formula)
    }

    fn entails(&self, store: StoreId, wanted: StoreId) -> Decided<bool> {
        Ok(self.is_above(store, wanted))
    }

    fn join(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId> {
        self.both(left, right)
    }

    /// The form is closed, so hiding a name is deleting it.
    fn rename(&mut self, store: StoreId, image: Image) -> Decided<StoreId> {
        let image = |name: Name| name.hidden_index().map_or(Some(name), image);
        let tokens = self.tokens_beyond(store, StoreId::TRUE);
        self.budget.charge(tokens.len());
        let set = self.token_parts.set_of(tokens.into_iter().filter_map(image));
        let rename =
            |bound: &Bound| Some(Bound { plus: image(bound.plus)?, minus: image(bound.minus)?, max: bound.max });
        let mut bounds: Vec<Bound> = self.zone(store).iter().filter_map(rename).collect();
        bounds.sort_unstable();
        Ok(self.assemble(set, &bounds))
    }

    fn visit_names(&self, store: StoreId, visit: &mut dyn FnMut(Name)) {
        self.closed_form(store).flat_map(Atom::names).for_each(visit);
    }

    fn print(&self, store: StoreId, notation: Notation, spell: Spelling) -> Decided<String> {
        print::store(self, store, notation, spell)
    }

    fn causes(&mut self, store: StoreId, guard: Guard, every: bool, names: &Names) -> Decided<Causes> {
        enabling::causes(self, store, guard, every, names)
    }

    fn label(&mut self, store: StoreId, cause: StoreId, names: &Names) -> Decided<StoreId> {
        labels::exact(self, store, cause, names)
    }

    /// The labels that are shown are minimal, as far as [`Self::environment`] claims.
    fn weakest_label(&mut self, _store: StoreId, label: StoreId, _other: StoreId) -> Decided<StoreId> {
        Ok(label)
    }

    /// A relation can meet a guard in ways that no label lists: in the store `x=0`, `y<=x` meets `y=0`.
    fn environment(&self, vocabulary: Vocabulary) -> Environment {
        let labels = match vocabulary {
            Vocabulary { variables: false, .. } => Coverage::Complete,
            Vocabulary { variables: true, relations: false } => Coverage::WithoutRelations,
            Vocabulary { variables: true, relations: true } => Coverage::Incomplete,
        };
        Environment { labels, is_local: true }
    }
}

impl Speedups for Lattice {
    fn has_unique_labels(&self) -> bool {
        !self.rules.joint
    }

    fn binders_needed(&self, store: StoreId) -> u32 {
        let last_variable = self.zone(store).iter().map(|bound| bound.plus.max(bound.minus)).max();
        self.token_parts
            .last(self.tokens(store))
            .max(last_variable)
            .and_then(Name::hidden_index)
            .map_or(0, |index| index + 1)
    }

    fn atoms(&mut self, store: StoreId) -> Decided<Vec<StoreId>> {
        let atoms: Vec<Atom> = self.closed_form(store).collect();
        atoms.into_iter().map(|atom| self.conjunction([atom])).collect()
    }

    fn without_known(&mut self, local: StoreId, known: StoreId, binders: u32) -> Decided<StoreId> {
        let is_own = |name: Name| name.hidden_index().is_some_and(|index| index < binders);
        let own = self.closed_form(local).filter(|atom| atom.names().any(is_own));
        let atoms: Vec<Atom> = own.chain(self.lacking(known, local)).collect();
        self.conjunction(atoms)
    }

    /// The first atom, by its names, that `other` lacks.
    fn barb_beyond(&mut self, store: StoreId, other: StoreId, names: &Names) -> Decided<StoreId> {
        let spelling = |atom: &Atom| atom.names().map(|name| names.spelling(name)).collect::<Vec<_>>().join(" ");
        let first =
            self.lacking(other, store).map(|atom| (spelling(&atom), atom)).min_by(|a, b| natural_order(&a.0, &b.0));
        let Some((_, atom)) = first else { return Ok(store) };
        // A variable that has a value reads best with it: `y=1`, not `y>0`.
        let mirror = match atom {
            Atom::Bound(bound) => Some(Bound { plus: bound.minus, minus: bound.plus, max: -bound.max }),
            Atom::Token(_) => None,
        };
        let mirror = mirror.filter(|&mirror| zone::entails(self.zone(store), mirror));
        self.conjunction([atom].into_iter().chain(mirror.map(Atom::Bound)))
    }

    fn values(&self, store: StoreId, known: &dyn Fn(Name) -> Option<i64>) -> Decided<Values> {
        let zone = self.zone(store);
        let known = |name: Name| if name == Name::ZERO { Some(0) } else { known(name) };
        let fixed = zone.iter().filter(|bound| zone::distance(zone, bound.minus, bound.plus) == Some(-bound.max));
        let solved = fixed.filter(|bound| known(bound.plus).is_none());
        let mut list = Vec::from_iter(solved.filter_map(|bound| Some((bound.plus, known(bound.minus)? + bound.max))));
        list.dedup_by_key(|&mut (name, _)| name);
        let value =
            |name: Name| known(name).or_else(|| Some(list[list.binary_search_by_key(&name, |own| own.0).ok()?].1));
        let holds = |bound: &Bound| Some(value(bound.plus)? - value(bound.minus)? <= bound.max);
        if list.iter().any(|(_, value)| !(0..=ast::MAX_SUM).contains(value))
            || zone.iter().any(|own| holds(own) == Some(false))
        {
            return Ok(Values::default());
        }
        let are_all = self.tokens(store).words.is_empty() && zone.iter().all(|bound| holds(bound).is_some());
        Ok(Values { list, are_all })
    }

    fn triggers(&self, base: StoreId, store: StoreId, triggers: &mut Vec<Trigger>) {
        for atom in self.lacking(base, store) {
            triggers.extend(atom.names().map(|name| (name, None)).chain(self.value_trigger(store, atom)));
        }
    }

    fn needs(&self, base: StoreId, wanted: StoreId, visit: &mut dyn FnMut(&[Trigger])) -> Decided<()> {
        for atom in self.lacking(base, wanted) {
            match self.value_trigger(wanted, atom) {
                Some(trigger) => visit(&[trigger]),
                None => visit(&atom.names().map(|name| (name, None)).collect::<smallvec::SmallVec<[Trigger; 2]>>()),
            }
        }
        Ok(())
    }

    /// Without relations, an atom of a union of stores is an atom of one of them.
    fn barbs(&mut self, store: StoreId) -> StoreId {
        if !self.zone(store).iter().any(|bound| bound.is_relation()) {
            return store;
        }
        let bounds: Vec<Bound> = self.zone(store).iter().copied().filter(|bound| !bound.is_relation()).collect();
        self.assemble(self.tokens(store).to_own(), &bounds)
    }

    /// All atoms of both, neither closed nor checked.
    fn unite_barbs(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId> {
        let set = self.all_tokens(left, right);
        let mut bounds = [self.zone(left), self.zone(right)].concat();
        zone::tighten(&mut bounds);
        Ok(self.assemble(set, &bounds))
    }
}
