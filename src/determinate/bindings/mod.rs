//! A mutable store: known values by union-find, and the rest put off until its names have values.
//!
//! It may be inconsistent without knowing, and may entail a guard without seeing that. What it does say is true.

mod arithmetic;
mod matching;
mod unification;

pub use crate::constraint::heap::{Slot, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::constraint::conjunction::Functor;
use crate::constraint::formula::{Atom, Formula, Relation};
use crate::constraint::heap::{Heap, Rank};
use crate::constraint::linear::{Unknown, Variable};
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::semantics::code::Constraint;
use crate::support::id;
use crate::syntax::ast::Sort;

id! {
    ComponentId
}

/// What the hidden names of a code stand for.
pub type Environment = SmallVec<[Slot; 8]>;

/// A visible name stands for the hidden ones that are equal to it.
const VISIBLE: Rank = Rank(0);
const HIDDEN: Rank = Rank(1);

/// What a slot has beside its value. A name is a token and a variable, which have nothing in common.
#[derive(Clone, Copy)]
struct Cell {
    token: Option<bool>,
    /// Itself if it is visible, and otherwise what it was written as, if it was.
    name: Option<Name>,
    /// The first slot of the `exists` that made it.
    scope: Slot,
    /// The first link in its list of waiters, or 0.
    waiters: u32,
}

#[derive(Clone, Copy)]
pub enum Waiter {
    Component(ComponentId),
    /// A place among the delayed constraints.
    Delayed(u32),
    /// A place among the exclusions.
    Exclusion(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Truth {
    Holds,
    Fails,
    Open,
}

/// The slots that leave a formula open.
#[derive(Default)]
pub struct Unknowns {
    pub slots: Vec<Slot>,
    /// Whether arithmetic could decide it all the same.
    pub has_variables: bool,
    /// How much unification the tests have taken.
    pub cells_matched: usize,
}

pub struct Bindings {
    pub heap: Heap,
    cells: Vec<Cell>,
    visible: FxHashMap<Name, Slot>,
    /// The values in the store that the run started from.
    given: FxHashMap<Variable, i64>,
    pub has_trees: bool,
    /// The visible names up to this one range over numbers.
    last_number: Name,
    /// What a hidden name is called that has never been written.
    unwritten: Name,
    /// Conjuncts that have been told and are not decided yet.
    delayed: Vec<Option<(Formula, Environment)>>,
    /// Those that have been told and could still be broken.
    pub exclusions: Vec<Option<Vec<[Slot; 2]>>>,
    /// Each with the next link of its list.
    waiters: Vec<(Waiter, u32)>,
    woken_constraints: Vec<Waiter>,
    pub woken: Vec<ComponentId>,
    pub is_false: bool,
    /// The variables that have been bound to a tree which might contain them. The occurs check waits until a state is made.
    pub unchecked: Vec<Slot>,
    /// The slots of the nodes of the conjunction at hand.
    nodes: Vec<Slot>,
    /// Those of the anonymous variables in the store that the run started from, the last one first.
    given_anonymous: Environment,
    /// Room for an environment.
    scratch: Vec<Slot>,
}

/// The anonymous variables of a constraint stand after the hidden names in its environment, the last one first.
#[inline]
pub fn hidden_slot(index: u32, environment: &[Slot]) -> Slot {
    environment[place_of(index, environment)]
}

#[inline]
pub fn place_of(index: u32, environment: &[Slot]) -> usize {
    Name::hidden(index).anonymous_index().map_or(index as usize, |anonymous| environment.len() - 1 - anonymous as usize)
}

impl Bindings {
    /// Knows the values, the tokens and the trees of a store. Also says whether the store has nothing else.
    pub fn new(stores: &mut Stores, store: &Constraint) -> (Self, bool) {
        let arithmetic = &store.conjunction.arithmetic;
        let mut bindings = Self {
            given: arithmetic.conjuncts().iter().filter_map(|conjunct| fixed_by(conjunct.as_atom()?)).collect(),
            has_trees: stores.has_trees,
            last_number: stores.last_number,
            unwritten: if stores.has_trees { stores.names.intern(&"v".into()) } else { stores.last_number },
            is_false: store.store == StoreId::FALSE,
            unchecked: Vec::new(),
            scratch: Vec::new(),
            given_anonymous: Environment::new(),
            heap: Default::default(),
            cells: Default::default(),
            visible: Default::default(),
            delayed: Default::default(),
            exclusions: Default::default(),
            waiters: Default::default(),
            woken_constraints: Default::default(),
            woken: Default::default(),
            nodes: Default::default(),
        };
        let environment = bindings.with_anonymous(store, &[], HIDDEN);
        bindings.is_false |= !bindings.unify_equations(&store.conjunction, &environment, HIDDEN);
        bindings.wake_changed();
        bindings.given_anonymous = environment;
        let is_all = bindings.given.len() == arithmetic.conjuncts().len() && store.conjunction.exclusions.is_empty();
        (bindings, is_all)
    }

    /// Adds slots for the binders of an `exists` to the front of an environment.
    pub fn open(&mut self, hints: &[Name], outer: &[Slot]) -> Environment {
        self.catch_up();
        let scope = Slot::new(self.cells.len());
        let mut environment = Environment::with_capacity(hints.len() + outer.len());
        for &name in hints {
            environment.push(self.heap.push(Value::Unknown, HIDDEN, !self.has_trees));
            self.cells.push(Cell { token: None, name: Some(name), scope, waiters: 0 });
        }
        environment.extend_from_slice(outer);
        environment
    }

    /// A binder that stands for a slot gives it a name, if it has none.
    #[inline]
    fn offer_name(&mut self, slot: Slot, name: Name) {
        self.cells[slot.index()].name.get_or_insert(name);
    }

    /// What the binders that stand for the store's anonymous variables were written as, in their order.
    pub fn written_names(&mut self) -> Vec<Option<Name>> {
        let roots = self.given_anonymous.iter().rev().map(|&slot| self.heap.root(slot));
        roots.map(|root| self.cells[root.index()].name).collect()
    }

    /// Calls the rest of each hidden stream what the stream was called, so that a reader can follow it.
    pub fn name_rests(&mut self) {
        let mut is_met = vec![false; self.cells.len()];
        for stream in (0..self.cells.len()).map(Slot::new) {
            let Some(name) = self.cells[stream.index()].name.filter(|_| !self.is_visible(stream)) else { continue };
            let mut rest = self.root(stream);
            while let Value::Structure(Functor::CONS, first) = self.heap.cell(rest).value
                && !std::mem::replace(&mut is_met[rest.index()], true)
            {
                rest = self.root(self.heap.operand(first, 1));
                if self.heap.cell(rest).value == Value::Unknown
                    && !self.is_visible(rest)
                    && !std::mem::replace(&mut is_met[rest.index()], true)
                {
                    self.cells[rest.index()].name = Some(name);
                }
            }
        }
    }

    /// Gives a cell to each slot that the heap has made by itself.
    #[inline]
    fn catch_up(&mut self) {
        let new = (self.cells.len()..self.heap.len()).map(Slot::new);
        self.cells.extend(new.map(|scope| Cell { token: None, name: None, scope, waiters: 0 }));
    }

    #[inline]
    pub fn slot(&mut self, name: Name, environment: &[Slot]) -> Slot {
        match name.hidden_index() {
            Some(index) => hidden_slot(index, environment),
            None => self.visible_slot(name),
        }
    }

    fn visible_slot(&mut self, name: Name) -> Slot {
        if let Some(&known) = self.visible.get(&name) {
            return known;
        }
        self.catch_up();
        let [value, token] =
            [Sort::Variable, Sort::Token].map(|sort| self.given.get(&Variable { name, sort }).copied());
        let is_number = !self.has_trees || value.is_some() || name <= self.last_number;
        let slot = self.heap.push(value.map_or(Value::Unknown, Value::Number), VISIBLE, is_number);
        self.cells.push(Cell { token: token.map(|own| own == 1), name: Some(name), scope: slot, waiters: 0 });
        self.visible.insert(name, slot);
        slot
    }

    /// The slot that stands for all variables that are equal to this one.
    #[inline]
    pub fn root(&mut self, slot: Slot) -> Slot {
        self.heap.root(slot)
    }

    #[inline]
    pub fn value(&mut self, slot: Slot) -> Value {
        self.heap.value(slot)
    }

    pub fn is_number(&mut self, slot: Slot) -> bool {
        let root = self.root(slot);
        self.heap.cell(root).is_number
    }

    /// In order.
    pub fn visible_slots(&self) -> Vec<Slot> {
        let mut slots = Vec::from_iter(self.visible.values().copied());
        slots.sort_unstable();
        slots
    }

    pub fn token(&self, slot: Slot) -> Option<bool> {
        self.cells.get(slot.index())?.token
    }

    pub fn name(&self, slot: Slot) -> Name {
        self.cells[slot.index()].name.unwrap_or(self.unwritten)
    }

    pub fn is_visible(&self, slot: Slot) -> bool {
        self.heap.cell(slot).rank == VISIBLE
    }

    pub fn scope(&self, slot: Slot) -> Slot {
        self.cells[slot.index()].scope
    }

    pub fn delayed(&self) -> impl Iterator<Item = &(Formula, Environment)> {
        self.delayed.iter().flatten()
    }

    /// What has been learnt of visible tokens and numbers, beside the delayed constraints.
    pub fn news(&mut self) -> Decided<Vec<Formula>> {
        let mut news = Vec::new();
        for slot in self.visible_slots() {
            let [token, variable] = [Sort::Token, Sort::Variable].map(|sort| Variable { name: self.name(slot), sort });
            if let Some(holds) = self.token(slot).filter(|_| !self.given.contains_key(&token)) {
                news.push(Formula::equation(token, holds.into())?);
            }
            let root = self.root(slot);
            match self.value(root) {
                _ if self.given.contains_key(&variable) || !self.is_number(root) => {}
                Value::Number(value) => news.push(Formula::equation(variable, value.into())?),
                Value::Unknown | Value::Link(_) | Value::Structure(..) => {
                    news.push(Formula::equal(variable.name, self.name(root))?)
                }
            }
        }
        Ok(news)
    }

    /// Wakes the waiter when something is learnt of the slot.
    pub fn wait(&mut self, slot: Slot, waiter: Waiter) {
        let first = &mut self.cells[slot.index()].waiters;
        self.waiters.push((waiter, *first));
        *first = self.waiters.len() as u32;
    }

    fn wake(&mut self, slot: Slot) {
        let mut link = std::mem::take(&mut self.cells[slot.index()].waiters);
        while link != 0 {
            let (waiter, next) = self.waiters[link as usize - 1];
            match waiter {
                Waiter::Component(component) => self.woken.push(component),
                Waiter::Delayed(_) | Waiter::Exclusion(_) => self.woken_constraints.push(waiter),
            }
            link = next;
        }
    }

    /// Wakes what waits for the slots that the heap has changed. A slot that has no name takes that of its equal.
    #[inline]
    fn wake_changed(&mut self) {
        self.catch_up();
        while let Some((slot, _)) = self.heap.trail.pop() {
            self.wake(slot);
            if let Value::Link(root) = self.heap.cell(slot).value {
                self.cells[root.index()].name = self.cells[root.index()].name.or(self.cells[slot.index()].name);
            }
        }
    }

    /// Whether the store entails or contradicts a linear constraint. If it is open, `unknowns` gains what it waits for.
    #[inline]
    pub fn test(&mut self, guard: &Constraint, environment: &[Slot], unknowns: &mut Unknowns) -> Decided<Truth> {
        match guard.conjunction.is_arithmetic() && guard.anonymous_count == 0 {
            true => self.test_formula(&guard.conjunction.arithmetic, environment, unknowns),
            false => match self.test_by_matching(guard, environment, unknowns)? {
                Some(truth) => Ok(truth),
                None => self.test_trees(guard, environment, unknowns),
            },
        }
    }

    /// For a linear constraint.
    pub fn tell(&mut self, told: &Constraint, environment: &[Slot]) -> Decided<()> {
        let conjunction = &told.conjunction;
        let extended;
        let mut environment = environment;
        if !conjunction.is_arithmetic() || told.anonymous_count > 0 {
            if told.anonymous_count > 0 {
                extended = self.with_anonymous(told, environment, HIDDEN);
                environment = &extended;
            }
            self.is_false |= !self.unify_equations(conjunction, environment, HIDDEN);
            self.note_unchecked();
            self.wake_changed();
            for exclusion in self.exclusions_of(conjunction) {
                self.exclusions.push(Some(exclusion));
                self.woken_constraints.push(Waiter::Exclusion(self.exclusions.len() as u32 - 1));
            }
        }
        for conjunct in conjunction.arithmetic.conjuncts() {
            if !self.is_false {
                self.tell_conjunct(conjunct, environment, None)?;
            }
        }
        while let Some(waiter) = self.woken_constraints.pop().filter(|_| !self.is_false) {
            match waiter {
                Waiter::Delayed(place) => {
                    if let Some((conjunct, environment)) = self.delayed[place as usize].take() {
                        self.tell_conjunct(&conjunct, &environment, Some(place))?;
                    }
                }
                Waiter::Exclusion(place) => self.review_exclusion(place),
                Waiter::Component(_) => {}
            }
        }
        Ok(())
    }
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Self {
        if holds { Truth::Holds } else { Truth::Fails }
    }
}

/// The token of an atom that is about one, and whether the atom says that it holds.
pub fn as_token(atom: &Atom) -> Option<(Name, bool)> {
    let (Unknown::Variable(Variable { name, sort: Sort::Token }), coefficient) = *atom.term.terms.first()? else {
        return None;
    };
    Some((name, coefficient < 0))
}

/// The token or the variable to which an atom leaves one value, and that value.
fn fixed_by(atom: &Atom) -> Option<(Variable, i64)> {
    let [(Unknown::Variable(variable), coefficient)] = atom.term.terms[..] else { return None };
    match (as_token(atom), atom.relation) {
        (Some((_, holds)), _) => Some((variable, holds.into())),
        (None, Relation::Equal) if coefficient == 1 => Some((variable, i64::try_from(-atom.term.constant).ok()?)),
        (None, Relation::AtMost) if coefficient > 0 && atom.term.constant == 0 => Some((variable, 0)),
        (None, _) => None,
    }
}
