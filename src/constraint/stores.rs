//! One constraint system with its names, and the cases that are the same in all of them.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::formula::Formula;
use super::linear::{Linear, Variable};
use super::system::{Causes, Environment, Speedups, Spelling, Values, Vocabulary};
use super::{Decided, Guard, Image, Name, Names, StoreId, Trigger};
use crate::support::budget::Budget;
use crate::syntax::ast;
use crate::syntax::notation::Notation;

/// The methods are those of [`super::system::ConstraintSystem`] and [`Speedups`].
pub struct Stores {
    pub names: Names,
    pub budget: Rc<Budget>,
    /// Pairs of names that stand in one rule; enough of them to connect all that do.
    pub ties: Vec<[Name; 2]>,
    /// The names of the rules are the first to be numbered.
    last_ruled: Name,
    pub(super) system: Box<dyn Speedups>,
}

impl Stores {
    pub(super) fn new(
        system: impl Speedups + 'static,
        rules: &[&ast::Rule],
        mut names: Names,
        budget: Rc<Budget>,
    ) -> Self {
        let mut ties = Vec::new();
        for rule in rules {
            let mut own = rule.mentions().map(|(name, _)| names.intern(name));
            own.next().into_iter().for_each(|first| ties.extend(own.by_ref().map(|other| [first, other])));
        }
        Self { system: Box::new(system), last_ruled: names.last(), names, ties, budget }
    }

    /// `bind` says what each of the constraint's names stands for.
    pub fn read(&mut self, constraint: &ast::Constraint, bind: impl Fn(Name) -> Name) -> Decided<StoreId> {
        if constraint.is_true() {
            return Ok(StoreId::TRUE);
        }
        self.system.read(constraint, &mut |spelling| bind(self.names.intern(spelling)))
    }

    #[inline]
    pub fn entails(&self, store: StoreId, wanted: StoreId) -> Decided<bool> {
        if store == wanted || wanted == StoreId::TRUE || store == StoreId::FALSE {
            return Ok(true);
        }
        Ok(wanted != StoreId::FALSE && store != StoreId::TRUE && self.system.entails(store, wanted)?)
    }

    #[inline]
    pub fn join(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId> {
        if left == right || right == StoreId::TRUE || left == StoreId::FALSE {
            return Ok(left);
        }
        if left == StoreId::TRUE || right == StoreId::FALSE { Ok(right) } else { self.system.join(left, right) }
    }

    pub fn rename(&mut self, store: StoreId, image: Image) -> Decided<StoreId> {
        if self.binders_needed(store) == 0 { Ok(store) } else { self.system.rename(store, image) }
    }

    pub fn formula(&self, store: StoreId) -> Decided<Formula> {
        match store {
            StoreId::TRUE | StoreId::FALSE => Ok(Formula::Constant(store == StoreId::TRUE)),
            _ => self.system.formula(store),
        }
    }

    pub fn of_formula(&mut self, formula: Formula) -> Decided<StoreId> {
        match formula {
            Formula::Constant(holds) => Ok(if holds { StoreId::TRUE } else { StoreId::FALSE }),
            _ => self.system.of_formula(formula),
        }
    }

    /// Puts names for names, where two may become one. Those that a rule mentions must stay.
    pub fn substitute(&mut self, store: StoreId, image: &dyn Fn(Name) -> Name) -> Decided<StoreId> {
        let mut is_touched = false;
        self.visit_names(store, &mut |name| is_touched |= image(name) != name);
        if !is_touched {
            return Ok(store);
        }
        let formula = self
            .formula(store)?
            .substituted(1, &|own| Some(Linear::variable(Variable { name: image(own.name), ..own })))?;
        self.of_formula(formula)
    }

    /// Hides the visible names that are not `kept`, in a store that has no others. Those of the rules stay.
    pub fn forget(&mut self, store: StoreId, is_kept: &dyn Fn(Name) -> bool) -> Decided<StoreId> {
        let mut gone = IndexSet::<Name, FxBuildHasher>::default();
        self.visit_names(store, &mut |name| gone.extend((!is_kept(name) && !self.is_ruled(name)).then_some(name)));
        let hidden =
            self.substitute(store, &|name| gone.get_index_of(&name).map_or(name, |index| Name::hidden(index as u32)))?;
        self.rename(hidden, &|_| None)
    }

    /// Whether a rule mentions the name.
    pub fn is_ruled(&self, name: Name) -> bool {
        name <= self.last_ruled
    }

    pub fn has_rules(&self) -> bool {
        self.last_ruled != Name::ZERO
    }

    /// The same constraint, seen from under `binders` more binders.
    pub fn under(&mut self, store: StoreId, binders: u32) -> Decided<StoreId> {
        self.rename(store, &|index| Some(Name::hidden(index + binders)))
    }

    pub fn binders_needed(&self, store: StoreId) -> u32 {
        if store == StoreId::TRUE { 0 } else { self.system.binders_needed(store) }
    }

    pub fn visit_names(&self, store: StoreId, visit: &mut dyn FnMut(Name)) {
        self.system.visit_names(store, visit);
    }

    pub fn atoms(&mut self, store: StoreId) -> Decided<Vec<StoreId>> {
        match store {
            StoreId::TRUE => Ok(Vec::new()),
            StoreId::FALSE => Ok(vec![store]),
            _ => self.system.atoms(store),
        }
    }

    pub fn values(&self, store: StoreId, known: &dyn Fn(Name) -> Option<i64>) -> Decided<Values> {
        if matches!(store, StoreId::TRUE | StoreId::FALSE) {
            Ok(Values::default())
        } else {
            self.system.values(store, known)
        }
    }

    pub fn without_known(&mut self, local: StoreId, known: StoreId, binders: u32) -> Decided<StoreId> {
        match known {
            StoreId::FALSE => Ok(StoreId::TRUE),
            _ if known == StoreId::TRUE || local == StoreId::FALSE => Ok(local),
            _ => self.system.without_known(local, known, binders),
        }
    }

    pub fn causes(&mut self, store: StoreId, guard: Guard, every: bool) -> Decided<Causes> {
        self.system.causes(store, guard, every, &self.names)
    }

    pub fn label(&mut self, store: StoreId, cause: StoreId) -> Decided<StoreId> {
        if self.entails(store, cause)? { Ok(StoreId::TRUE) } else { self.system.label(store, cause, &self.names) }
    }

    pub fn weakest_label(&mut self, store: StoreId, cause: StoreId, other: StoreId) -> Decided<StoreId> {
        let label = self.label(store, cause)?;
        if label == StoreId::TRUE { Ok(label) } else { self.system.weakest_label(store, label, other) }
    }

    pub fn environment(&self, vocabulary: Vocabulary) -> Environment {
        self.system.environment(vocabulary)
    }

    pub fn has_unique_labels(&self) -> bool {
        self.system.has_unique_labels()
    }

    pub fn barb_beyond(&mut self, store: StoreId, other: StoreId) -> Decided<StoreId> {
        if store == StoreId::FALSE { Ok(store) } else { self.system.barb_beyond(store, other, &self.names) }
    }

    pub fn triggers(&self, base: StoreId, store: StoreId) -> Vec<Trigger> {
        let mut triggers = Vec::new();
        self.system.triggers(base, store, &mut triggers);
        triggers.sort_unstable();
        triggers.dedup();
        triggers
    }

    pub fn needs(&self, base: StoreId, wanted: StoreId, visit: &mut dyn FnMut(&[Trigger])) -> Decided<()> {
        self.system.needs(base, wanted, visit)
    }

    /// A constraint without hidden names.
    pub fn print(&self, store: StoreId, notation: Notation) -> Decided<String> {
        self.print_with(store, notation, &|name| self.names.spelling(name))
    }

    pub fn plain(&self, store: StoreId) -> Decided<String> {
        self.print(store, Notation::Ascii)
    }

    pub fn print_with(&self, store: StoreId, notation: Notation, spell: Spelling) -> Decided<String> {
        match store {
            StoreId::TRUE => Ok("true".to_owned()),
            StoreId::FALSE => Ok("false".to_owned()),
            _ => self.system.print(store, notation, spell),
        }
    }
}
