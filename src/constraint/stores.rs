//! One constraint system with its names, and the cases that are the same in all of them.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::conjunction::Conjunction;
use super::formula::Formula;
use super::products::Products;
use super::system::{Causes, Environment, Speedups, Spelling, Values, Vocabulary};
use super::{Decided, Guard, Image, Name, Names, StoreId, Trigger, Undecided};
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
    /// With trees, the other visible names that range over numbers come next.
    pub last_number: Name,
    pub has_trees: bool,
    pub(super) products: Products,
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
        let ruled = rules.iter().flat_map(|rule| rule.mentions()).map(|(name, _)| names.intern(name));
        Self {
            last_ruled: ruled.max().unwrap_or(Name::ZERO),
            has_trees: system.has_trees(),
            products: Products::default(),
            system: Box::new(system),
            last_number: names.last(),
            names,
            ties,
            budget,
        }
    }

    /// `bind` says what each of the constraint's names stands for.
    pub fn read(&mut self, constraint: &ast::Constraint, bind: impl Fn(Name) -> Name) -> Decided<StoreId> {
        if constraint.is_true() {
            return Ok(StoreId::TRUE);
        }
        if !matches!(constraint, ast::Constraint::Token(_)) && !constraint.products().is_empty() {
            return Ok(self.read_nonlinear(constraint, bind));
        }
        self.system.read(constraint, &mut |spelling| bind(self.names.intern(spelling)))
    }

    #[inline]
    pub fn entails(&self, store: StoreId, wanted: StoreId) -> Decided<bool> {
        if store == wanted || wanted == StoreId::TRUE || store == StoreId::FALSE {
            return Ok(true);
        }
        linear([store, wanted])?;
        Ok(wanted != StoreId::FALSE && store != StoreId::TRUE && self.system.entails(store, wanted)?)
    }

    #[inline]
    pub fn join(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId> {
        if left == right || right == StoreId::TRUE || left == StoreId::FALSE {
            return Ok(left);
        }
        if left == StoreId::TRUE || right == StoreId::FALSE {
            return Ok(right);
        }
        linear([left, right])?;
        self.system.join(left, right)
    }

    pub fn mention_variables(&self, constraints: &[StoreId]) -> Decided<bool> {
        let mut found = false;
        for &constraint in constraints {
            self.conjunction(constraint)?.visit(&mut |variable| found |= variable.sort == ast::Sort::Variable);
        }
        Ok(found)
    }

    pub fn join_all(&mut self, stores: impl IntoIterator<Item = StoreId>) -> Decided<StoreId> {
        stores.into_iter().try_fold(StoreId::TRUE, |all, store| self.join(all, store))
    }

    pub fn rename(&mut self, store: StoreId, image: Image) -> Decided<StoreId> {
        match self.nonlinear(store).cloned() {
            _ if self.binders_needed(store) == 0 => Ok(store),
            Some(nonlinear) => Ok(self.rename_nonlinear(&nonlinear, image)),
            None => self.system.rename(store, image),
        }
    }

    pub fn conjunction(&self, store: StoreId) -> Decided<Conjunction> {
        linear([store])?;
        match store {
            StoreId::TRUE | StoreId::FALSE => Ok(Formula::Constant(store == StoreId::TRUE).into()),
            _ => self.system.conjunction(store),
        }
    }

    pub fn of_conjunction(&mut self, conjunction: Conjunction) -> Decided<StoreId> {
        match conjunction.arithmetic {
            Formula::Constant(false) => Ok(StoreId::FALSE),
            Formula::Constant(true) if conjunction.is_arithmetic() => Ok(StoreId::TRUE),
            _ => self.system.of_conjunction(conjunction),
        }
    }

    pub fn of_formula(&mut self, formula: Formula) -> Decided<StoreId> {
        self.of_conjunction(formula.into())
    }

    /// Puts names for names, where two may become one. Only [ordinary](Self::is_ordinary) ones may move.
    pub fn substitute(&mut self, store: StoreId, image: &dyn Fn(Name) -> Name) -> Decided<StoreId> {
        let mut is_touched = false;
        self.visit_names(store, &mut |name| is_touched |= image(name) != name);
        if !is_touched {
            return Ok(store);
        }
        if let Some(nonlinear) = self.nonlinear(store).cloned() {
            return Ok(self.substitute_nonlinear(&nonlinear, image));
        }
        self.of_conjunction(self.conjunction(store)?.renamed(image)?)
    }

    /// Hides the visible names that are not kept. Those of the rules stay.
    pub fn forget(&mut self, store: StoreId, is_kept: &dyn Fn(Name) -> bool) -> Decided<StoreId> {
        let goes = |name: Name| name.hidden_index().is_none() && !is_kept(name) && !self.is_ruled(name);
        let mut gone = IndexSet::<Name, FxBuildHasher>::default();
        self.visit_names(store, &mut |name| gone.extend(goes(name).then_some(name)));
        if gone.is_empty() {
            return Ok(store);
        }
        let mut conjunction = self.conjunction(store)?;
        conjunction.numbers.extend(gone.iter().filter(|&&name| name <= self.last_number));
        let first = self.binders_needed(store);
        let image = |name| gone.get_index_of(&name).map_or(name, |place| Name::hidden(first + place as u32));
        let hidden = self.of_conjunction(conjunction.renamed(&image)?)?;
        self.rename(hidden, &|index| (index < first).then(|| Name::hidden(index)))
    }

    /// Whether a name can trade places with a new one: no rule mentions it, and it may be any tree.
    pub fn is_ordinary(&self, name: Name) -> bool {
        name > self.last_number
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
        match self.nonlinear(store) {
            _ if store == StoreId::TRUE => 0,
            Some(own) => own.names.iter().filter_map(|name| name.hidden_index()).max().map_or(0, |last| last + 1),
            None => self.system.binders_needed(store),
        }
    }

    pub fn visit_names(&self, store: StoreId, visit: &mut dyn FnMut(Name)) {
        match self.nonlinear(store) {
            Some(own) => own.names.iter().copied().for_each(visit),
            None => self.system.visit_names(store, visit),
        }
    }

    pub fn names_of(&self, store: StoreId) -> Vec<Name> {
        let mut names = Vec::new();
        self.visit_names(store, &mut |name| names.push(name));
        names
    }

    pub fn atoms(&mut self, store: StoreId) -> Decided<Vec<StoreId>> {
        match store {
            StoreId::TRUE => Ok(Vec::new()),
            _ if store == StoreId::FALSE || store.is_nonlinear() => Ok(vec![store]),
            _ => self.system.atoms(store),
        }
    }

    pub fn values(&self, store: StoreId, known: &dyn Fn(Name) -> Option<i64>) -> Decided<Values> {
        if matches!(store, StoreId::TRUE | StoreId::FALSE) || store.is_nonlinear() {
            Ok(Values::default())
        } else {
            self.system.values(store, known)
        }
    }

    pub fn without_known(&mut self, local: StoreId, known: StoreId, binders: u32) -> Decided<StoreId> {
        match known {
            StoreId::FALSE => Ok(StoreId::TRUE),
            _ if known == StoreId::TRUE || local == StoreId::FALSE || local.is_nonlinear() => Ok(local),
            _ => self.system.without_known(local, known, binders),
        }
    }

    pub fn causes(&mut self, store: StoreId, guard: Guard, every: bool) -> Decided<Causes> {
        linear([guard.wanted, guard.local])?;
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
        self.print_without(store, &[], notation, spell)
    }

    pub fn print_without(
        &self,
        store: StoreId,
        names: &[Name],
        notation: Notation,
        spell: Spelling,
    ) -> Decided<String> {
        match (store, self.nonlinear(store)) {
            (StoreId::TRUE, _) => Ok("true".to_owned()),
            (StoreId::FALSE, _) => Ok("false".to_owned()),
            (_, Some(nonlinear)) => Ok(nonlinear.print(notation, spell)),
            (_, None) => self.system.print_without(store, names, notation, spell),
        }
    }

    pub fn print_value(&self, store: StoreId, name: Name, spell: Spelling) -> Option<String> {
        if store.is_nonlinear() { None } else { self.system.print_value(store, name, spell) }
    }
}

/// A shortcut that knows nothing of products must not be given an answer about one.
#[inline]
fn linear<const N: usize>(stores: [StoreId; N]) -> Decided<()> {
    if stores.iter().any(|store| store.is_nonlinear()) { Err(Undecided::Nonlinear) } else { Ok(()) }
}
