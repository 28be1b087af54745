//! A mutable store: known values by union-find, and the rest put off until its names have values.
//!
//! It may be inconsistent without knowing, and may entail a guard without seeing that. What it does say is true.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::constraint::formula::{Atom, Formula, Junction, Relation};
use crate::constraint::linear::{Integer, Linear, Unknown, Variable, add_product};
use crate::constraint::{Decided, Name, Undecided};
use crate::support::{deep, id};
use crate::syntax::ast::{MAX_SUM, Sort};

id! {
    /// A name of the running program, hidden or visible. It is a token and a variable, which have nothing in common.
    Slot
}

id! {
    ComponentId
}

/// What the hidden names of a code stand for.
pub type Environment = SmallVec<[Slot; 8]>;

/// What is known of a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Value {
    Unknown,
    /// It equals another. A visible one never points to a hidden one.
    Link(Slot),
    Number(i64),
}

#[derive(Clone, Copy)]
struct Cell {
    value: Value,
    token: Option<bool>,
    is_visible: bool,
    /// Itself if it is visible, and otherwise what it was written as.
    name: Name,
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
}

/// A linear term with the known values filled in.
#[derive(Default)]
struct Residue {
    constant: Integer,
    unknowns: SmallVec<[(Slot, Integer); 4]>,
    /// Whether a remainder is among what is not known.
    has_remainder: bool,
}

#[derive(Default)]
pub struct Bindings {
    cells: Vec<Cell>,
    visible: FxHashMap<Name, Slot>,
    /// The values in the store that the run started from.
    given: FxHashMap<Variable, i64>,
    /// Conjuncts that have been told and are not decided yet.
    delayed: Vec<Option<(Formula, Environment)>>,
    /// Each with the next link of its list.
    waiters: Vec<(Waiter, u32)>,
    woken_constraints: Vec<u32>,
    pub woken: Vec<ComponentId>,
    pub is_false: bool,
}

impl Bindings {
    /// Knows the values and the tokens of a store. Also says whether the store has nothing else.
    pub fn new(store: &Formula) -> (Self, bool) {
        let mut bindings = Self { is_false: *store == Formula::Constant(false), ..Self::default() };
        bindings.given.extend(store.conjuncts().iter().filter_map(|conjunct| fixed_by(conjunct.as_atom()?)));
        let is_all = bindings.given.len() == store.conjuncts().len();
        (bindings, is_all)
    }

    /// Adds slots for the binders of an `exists` to the front of an environment.
    pub fn open(&mut self, hints: &[Name], outer: &[Slot]) -> Environment {
        let scope = Slot::new(self.cells.len());
        let cell =
            |&name: &Name| Cell { value: Value::Unknown, token: None, is_visible: false, name, scope, waiters: 0 };
        self.cells.extend(hints.iter().map(cell));
        (scope.index()..self.cells.len()).map(Slot::new).chain(outer.iter().copied()).collect()
    }

    #[inline]
    pub fn slot(&mut self, name: Name, environment: &[Slot]) -> Slot {
        match name.hidden_index() {
            Some(index) => environment[index as usize],
            None => self.visible_slot(name),
        }
    }

    fn visible_slot(&mut self, name: Name) -> Slot {
        *self.visible.entry(name).or_insert_with(|| {
            let given = |sort| self.given.get(&Variable { name, sort }).copied();
            let value = given(Sort::Variable).map_or(Value::Unknown, Value::Number);
            let scope = Slot::new(self.cells.len());
            self.cells.push(Cell {
                value,
                token: given(Sort::Token).map(|own| own == 1),
                is_visible: true,
                name,
                scope,
                waiters: 0,
            });
            scope
        })
    }

    /// The slot that stands for all variables that are equal to this one.
    #[inline]
    pub fn root(&mut self, mut slot: Slot) -> Slot {
        while let Value::Link(next) = self.cells[slot.index()].value {
            // Path halving
            if let further @ Value::Link(_) = self.cells[next.index()].value {
                self.cells[slot.index()].value = further;
            }
            slot = next;
        }
        slot
    }

    pub fn value(&mut self, slot: Slot) -> Value {
        let root = self.root(slot);
        self.cells[root.index()].value
    }

    pub fn token(&self, slot: Slot) -> Option<bool> {
        self.cells[slot.index()].token
    }

    pub fn name(&self, slot: Slot) -> Name {
        self.cells[slot.index()].name
    }

    pub fn is_visible(&self, slot: Slot) -> bool {
        self.cells[slot.index()].is_visible
    }

    pub fn scope(&self, slot: Slot) -> Slot {
        self.cells[slot.index()].scope
    }

    pub fn delayed(&self) -> impl Iterator<Item = &(Formula, Environment)> {
        self.delayed.iter().flatten()
    }

    /// What has been learnt of visible names, beside the delayed constraints.
    pub fn news(&mut self) -> Decided<Vec<Formula>> {
        let mut slots = Vec::from_iter(self.visible.values().copied());
        slots.sort_unstable();
        let mut news = Vec::new();
        for slot in slots {
            let [token, variable] = [Sort::Token, Sort::Variable].map(|sort| Variable { name: self.name(slot), sort });
            if let Some(holds) = self.token(slot).filter(|_| !self.given.contains_key(&token)) {
                news.push(Formula::equation(token, holds.into())?);
            }
            let root = self.root(slot);
            match self.value(root) {
                _ if self.given.contains_key(&variable) => {}
                Value::Number(value) => news.push(Formula::equation(variable, value.into())?),
                Value::Unknown | Value::Link(_) => news.push(Formula::equal(variable.name, self.name(root))?),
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
                Waiter::Delayed(place) => self.woken_constraints.push(place),
            }
            link = next;
        }
    }

    /// Whether the store entails or contradicts a formula. If it is open, `unknowns` gains what it waits for.
    pub fn test(&mut self, formula: &Formula, environment: &[Slot], unknowns: &mut Unknowns) -> Decided<Truth> {
        let (kind, operands) = match formula {
            Formula::Constant(holds) => return Ok(Truth::from(*holds)),
            Formula::Atom(atom) => return self.test_atom(atom, environment, unknowns),
            Formula::Junction(kind, operands) => (*kind, operands),
        };
        let decisive = Truth::from(kind == Junction::Or);
        let mut truth = Truth::from(kind == Junction::And);
        let known = unknowns.slots.len();
        for operand in operands.iter() {
            let own = match operand {
                Formula::Atom(atom) => self.test_atom(atom, environment, unknowns)?,
                Formula::Constant(_) | Formula::Junction(..) => deep(|| self.test(operand, environment, unknowns))?,
            };
            if own == decisive {
                unknowns.slots.truncate(known);
                return Ok(decisive);
            }
            if own == Truth::Open {
                truth = Truth::Open;
                unknowns.has_variables |= kind == Junction::Or;
            }
        }
        Ok(truth)
    }

    fn test_atom(&mut self, atom: &Atom, environment: &[Slot], unknowns: &mut Unknowns) -> Decided<Truth> {
        if let Some((token, wanted)) = as_token(atom) {
            let slot = self.slot(token, environment);
            unknowns.slots.extend(self.token(slot).is_none().then_some(slot));
            return Ok(self.token(slot).map_or(Truth::Open, |holds| Truth::from(holds == wanted)));
        }
        let residue = self.residue(&atom.term, environment)?;
        if residue.unknowns.is_empty() {
            return Ok(Truth::from(atom.relation.decide([Some(residue.constant); 2]) == Some(true)));
        }
        unknowns.slots.extend(residue.unknowns.iter().map(|&(slot, _)| slot));
        unknowns.has_variables = true;
        Ok(Truth::Open)
    }

    fn residue(&mut self, term: &Linear, environment: &[Slot]) -> Decided<Residue> {
        let mut residue = Residue { constant: term.constant, ..Residue::default() };
        for (unknown, coefficient) in &term.terms {
            match unknown {
                Unknown::Variable(variable) => {
                    let slot = self.slot(variable.name, environment);
                    let root = self.root(slot);
                    match self.cells[root.index()].value {
                        Value::Number(value) => {
                            residue.constant = add_product(residue.constant, *coefficient, value.into())?
                        }
                        Value::Unknown | Value::Link(_) => residue.unknowns.push((root, *coefficient)),
                    }
                }
                Unknown::Remainder(own) => {
                    let inner = deep(|| self.residue(&own.0, environment))?;
                    residue.constant = add_product(residue.constant, *coefficient, inner.constant.rem_euclid(own.1))?;
                    residue.has_remainder |= !inner.unknowns.is_empty();
                    residue.unknowns.extend(inner.unknowns);
                }
            }
        }
        if let [(first, a), (second, b)] = residue.unknowns[..]
            && first == second
            && a == -b
            && !residue.has_remainder
        {
            residue.unknowns.clear();
        }
        Ok(residue)
    }

    pub fn tell(&mut self, told: &Formula, environment: &[Slot]) -> Decided<()> {
        for conjunct in told.conjuncts() {
            self.tell_conjunct(conjunct, environment, None)?;
        }
        while let Some(place) = self.woken_constraints.pop().filter(|_| !self.is_false) {
            if let Some((conjunct, environment)) = self.delayed[place as usize].take() {
                self.tell_conjunct(&conjunct, &environment, Some(place))?;
            }
        }
        Ok(())
    }

    /// `place` is where it has been delayed before.
    fn tell_conjunct(&mut self, conjunct: &Formula, environment: &[Slot], place: Option<u32>) -> Decided<()> {
        if let Some(atom) = conjunct.as_atom()
            && self.solve(atom, environment)?
        {
            return Ok(());
        }
        let mut unknowns = Unknowns::default();
        match self.test(conjunct, environment, &mut unknowns)? {
            Truth::Holds => {}
            Truth::Fails => self.is_false = true,
            Truth::Open => {
                let place = place.unwrap_or_else(|| {
                    self.delayed.push(None);
                    self.delayed.len() as u32 - 1
                });
                self.delayed[place as usize] = Some((conjunct.clone(), environment.into()));
                // Nothing follows from a long sum until all but two of its names are known.
                for &slot in unknowns.slots.iter().take(if conjunct.as_atom().is_some() { 3 } else { usize::MAX }) {
                    self.wait(slot, Waiter::Delayed(place));
                }
            }
        }
        Ok(())
    }

    /// Takes in an atom that gives a value, or makes two variables equal. Returns whether it was one.
    fn solve(&mut self, atom: &Atom, environment: &[Slot]) -> Decided<bool> {
        if let Some((token, holds)) = as_token(atom) {
            let slot = self.slot(token, environment);
            self.is_false |= self.cells[slot.index()].token.replace(holds) == Some(!holds);
            self.wake(slot);
            return Ok(true);
        }
        let Residue { constant, unknowns, has_remainder: false } = self.residue(&atom.term, environment)? else {
            return Ok(false);
        };
        match (&unknowns[..], atom.relation) {
            ([], relation) => self.is_false |= relation.decide([Some(constant); 2]) != Some(true),
            (&[(slot, coefficient)], Relation::Equal) => {
                let value = -constant / coefficient;
                if value < 0 || value * coefficient != -constant {
                    self.is_false = true;
                } else {
                    self.bind(
                        slot,
                        Value::Number(
                            i64::try_from(value).ok().filter(|&own| own <= MAX_SUM).ok_or(Undecided::LargeNumber)?,
                        ),
                    );
                }
            }
            (&[(slot, 1..)], Relation::AtMost) if constant == 0 => self.bind(slot, Value::Number(0)),
            (&[(first, a), (second, b)], Relation::Equal) if constant == 0 && a == -b => {
                // The older one stands for both, unless only the newer is visible.
                let rank = |slot: Slot| (!self.is_visible(slot), slot);
                let [root, other] = if rank(first) < rank(second) { [first, second] } else { [second, first] };
                self.bind(other, Value::Link(root));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn bind(&mut self, slot: Slot, value: Value) {
        self.cells[slot.index()].value = value;
        self.wake(slot);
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
