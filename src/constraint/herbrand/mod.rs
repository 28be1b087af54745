//! The Herbrand system: finite trees whose leaves may be numbers. It is a layer over the general system, which keeps the
//! tokens and the arithmetic.
//!
//! There are endlessly many symbols, so exclusions are independent: giving each unknown tree a new symbol of its own
//! meets all of them at once. Only one that has come to be about numbers alone is arithmetic.

mod atoms;
mod causes;
mod entailment;
mod lattice;
mod print;
mod problem;
mod read;
mod solved_form;
#[cfg(test)]
pub mod tests;

use std::cell::RefCell;
use std::rc::Rc;

use smol_str::SmolStr;

use self::lattice::Lattice;
use super::conjunction::Conjunction;
use super::general::General;
use super::system::{Causes, ConstraintSystem, Coverage, Environment, Speedups, Spelling, Values, Vocabulary};
use super::{Decided, Guard, Image, Name, Names, StoreId};
use crate::support::Fallible;
use crate::support::budget::Budget;
use crate::support::text::natural_order;
use crate::syntax::ast;
use crate::syntax::notation::Notation;

/// Even a question makes stores of the general system.
pub struct Herbrand(RefCell<Lattice>);

impl Herbrand {
    /// `None` if the rules contradict each other.
    pub fn new<'a>(
        rules: impl IntoIterator<Item = &'a ast::Rule>,
        numbers: &[SmolStr],
        names: &mut Names,
        budget: Rc<Budget>,
    ) -> Decided<Option<Self>> {
        let general = General::new(rules, names, budget.clone())?;
        for spelling in numbers {
            names.intern(spelling);
        }
        Ok(general.map(|general| Self(RefCell::new(Lattice::new(general, names.last(), budget)))))
    }
}

impl ConstraintSystem for Herbrand {
    fn read(&mut self, constraint: &ast::Constraint, name: &mut dyn FnMut(&SmolStr) -> Name) -> Decided<StoreId> {
        let conjunction = self.read_conjunction(constraint, name)?;
        self.of_conjunction(conjunction)
    }

    fn conjunction(&self, store: StoreId) -> Decided<Conjunction> {
        let lattice = self.0.borrow();
        let conjunction = &lattice.get(store).conjunction;
        lattice.budget.spend(conjunction.nodes.len() / 8)?;
        Ok(conjunction.clone())
    }

    fn of_conjunction(&mut self, conjunction: Conjunction) -> Decided<StoreId> {
        self.0.get_mut().store_of(&[&conjunction])
    }

    fn has_trees(&self) -> bool {
        true
    }

    fn entails(&self, store: StoreId, wanted: StoreId) -> Decided<bool> {
        self.0.borrow_mut().entails(store, wanted)
    }

    fn join(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId> {
        self.0.get_mut().join(left, right)
    }

    fn rename(&mut self, store: StoreId, image: Image) -> Decided<StoreId> {
        self.0.get_mut().rename(store, image)
    }

    fn visit_names(&self, store: StoreId, visit: &mut dyn FnMut(Name)) {
        let own = self.0.borrow().get(store).clone();
        own.names.iter().copied().for_each(visit);
    }

    fn print(&self, store: StoreId, notation: Notation, spell: Spelling) -> Decided<String> {
        self.print_without(store, &[], notation, spell)
    }

    fn causes(&mut self, store: StoreId, guard: Guard, _: bool, _: &Names) -> Decided<Causes> {
        Ok(Causes { list: vec![self.0.get_mut().cause(store, guard)?], complete: true })
    }

    fn label(&mut self, store: StoreId, cause: StoreId, _: &Names) -> Decided<StoreId> {
        self.0.get_mut().label(store, cause)
    }

    fn weakest_label(&mut self, _: StoreId, label: StoreId, _: StoreId) -> Decided<StoreId> {
        Ok(label)
    }

    /// In the store `x='a`, both `y='a` and `y=x` are minimal labels for the guard `y='a`.
    fn environment(&self, _: Vocabulary) -> Environment {
        Environment { labels: Coverage::Incomplete, is_local: false }
    }
}

impl Speedups for Herbrand {
    fn has_unique_labels(&self) -> bool {
        true
    }

    fn read_conjunction(
        &mut self,
        constraint: &ast::Constraint,
        name: &mut dyn FnMut(&SmolStr) -> Name,
    ) -> Decided<Conjunction> {
        let lattice = self.0.get_mut();
        read::conjunction(constraint, name, &mut lattice.symbols, &lattice.budget)
    }

    fn atoms(&mut self, store: StoreId) -> Decided<Vec<StoreId>> {
        self.0.get_mut().atoms(store)
    }

    fn values(&self, store: StoreId, _: &dyn Fn(Name) -> Option<i64>) -> Decided<Values> {
        let lattice = self.0.borrow();
        let mut list = lattice.general.values(lattice.get(store).arithmetic, &|_| None)?.list;
        list.retain(|(name, _)| name.is_free());
        Ok(Values { list, are_all: false })
    }

    fn print_value(&self, store: StoreId, name: Name, spell: Spelling) -> Option<String> {
        print::value(&self.0.borrow(), store, name, spell)
    }

    fn print_without(&self, store: StoreId, names: &[Name], notation: Notation, spell: Spelling) -> Decided<String> {
        print::store(&mut self.0.borrow_mut(), store, names, notation, spell)
    }

    fn without_known(&mut self, local: StoreId, known: StoreId, binders: u32) -> Decided<StoreId> {
        let lattice = self.0.get_mut();
        let is_own = |name: &Name| name.hidden_index().is_some_and(|index| index < binders);
        let atoms = lattice.atoms(local)?;
        let stays =
            |&atom: &StoreId| Decided::Ok(lattice.get(atom).names.iter().any(is_own) || !lattice.entails(known, atom)?);
        let kept = atoms.iter().copied().try_filter(stays)?;
        if kept.len() == atoms.len() { Ok(local) } else { lattice.join_all(&kept) }
    }

    /// The shortest atom that `other` lacks.
    fn barb_beyond(&mut self, store: StoreId, other: StoreId, names: &Names) -> Decided<StoreId> {
        let mut lacking = Vec::new();
        for atom in self.atoms(store)? {
            if !self.entails(other, atom)? {
                lacking.push((self.print(atom, Notation::Ascii, &|name| names.spelling(name))?, atom));
            }
        }
        let shortest =
            lacking.into_iter().min_by(|a, b| a.0.len().cmp(&b.0.len()).then_with(|| natural_order(&a.0, &b.0)));
        Ok(shortest.map_or(store, |(_, atom)| atom))
    }
}
