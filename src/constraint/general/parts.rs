//! A satisfiable formula as parts that share no variable.
//!
//! A variable with one value is a part by itself, and a part mentions only variables that it truly depends on. Both
//! are facts about the meaning, so equal constraints agree on them however they were written.

use std::cell::OnceCell;
use std::hash::BuildHasher;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::simplify::{as_intervals, shortest, tidy};
use super::solver::Solver;
use super::{finite, neighbours};
use crate::constraint::formula::{Formula, Relation, components};
use crate::constraint::linear::{Integer, Linear, Model, Variable, values};
use crate::constraint::{Decided, Undecided};
use crate::support::budget::Budget;
use crate::support::{Fallible, id};
use crate::syntax::ast::{MAX_SUM, Sort};

id! {
    PartId
}

pub type PartList = SmallVec<[PartId; 8]>;

pub struct Part {
    /// In order, each with its value in some model.
    pub model: Vec<(Variable, Integer)>,
    /// Whether it gives one variable its value.
    pub is_value: bool,
    /// Adds up to the same for equal constraints, however they fall into parts.
    pub signature: u64,
    readable: OnceCell<Formula>,
}

impl Part {
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.model.iter().map(|&(variable, _)| variable)
    }

    pub fn has(&self, variable: Variable) -> bool {
        self.model.binary_search_by_key(&variable, |&(own, _)| own).is_ok()
    }
}

#[derive(Default)]
pub struct Parts {
    parts: IndexMap<Formula, Part, FxBuildHasher>,
    /// What connected formulas have fallen into; `None` if they have no model.
    known: FxHashMap<Formula, Option<PartList>>,
}

impl Parts {
    pub fn get(&self, id: PartId) -> &Part {
        &self.parts[id.index()]
    }

    pub fn formula(&self, id: PartId) -> &Formula {
        self.parts.get_index(id.index()).expect("ids come from here").0
    }

    pub fn conjuncts(&self, ids: &[PartId]) -> Vec<Formula> {
        ids.iter().flat_map(|&id| self.formula(id).conjuncts()).cloned().collect()
    }

    /// The part as a person would write it.
    pub fn readable(&self, id: PartId, budget: &Budget) -> Decided<&Formula> {
        let part = self.get(id);
        let formula = self.formula(id);
        if formula.as_atom().is_none() && part.readable.get().is_none() {
            let shorter = shortest(&as_intervals(formula.clone(), budget)?, &[], budget)?;
            return Ok(part.readable.get_or_init(|| shorter));
        }
        Ok(part.readable.get().unwrap_or(formula))
    }

    /// `None` if the formula has no model.
    pub fn split(&mut self, formula: &Formula, budget: &Budget) -> Decided<Option<PartList>> {
        let mut all = PartList::new();
        for group in components(tidy(formula, budget)?.conjuncts(), &|_| true) {
            let connected = Formula::all(group);
            if !self.known.contains_key(&connected) {
                let parts = self.analyse(&connected, budget)?;
                self.known.insert(connected.clone(), parts);
            }
            let Some(parts) = &self.known[&connected] else { return Ok(None) };
            all.extend_from_slice(parts);
        }
        Ok(Some(all))
    }

    fn analyse(&mut self, formula: &Formula, budget: &Budget) -> Decided<Option<PartList>> {
        let Some(model) = Solver::new(budget).model(vec![formula.clone()])? else { return Ok(None) };
        let value = values(&model);
        let mut parts = PartList::new();
        let fixed = fixed(formula, &model, budget)?;
        for &variable in &fixed {
            parts.push(self.intern(Formula::equation(variable, value(variable))?, &value, true)?);
        }
        let settle = |formula: &Formula, settled: &[Variable]| {
            let image = |variable| settled.binary_search(&variable).ok().map(|_| Linear::number(value(variable)));
            if settled.is_empty() { Ok(formula.clone()) } else { tidy(&formula.substituted(1, &image)?, budget) }
        };
        let rest = settle(formula, &fixed)?;
        for group in components(settle(&rest, &idle(&rest, &model, budget)?)?.conjuncts(), &|_| true) {
            parts.push(self.intern(Formula::all(group), &value, false)?);
        }
        Ok(Some(parts))
    }

    /// The same part with other variables, one for one.
    pub fn renamed(&mut self, id: PartId, image: &dyn Fn(Variable) -> Variable) -> Decided<PartId> {
        let formula = self.formula(id).substituted(1, &|variable| Some(Linear::variable(image(variable))))?;
        let model: Model = self.get(id).model.iter().map(|&(variable, value)| (image(variable), value)).collect();
        self.intern(formula, &values(&model), self.get(id).is_value)
    }

    fn intern(&mut self, formula: Formula, value: &dyn Fn(Variable) -> Integer, is_value: bool) -> Decided<PartId> {
        if let Some(known) = self.parts.get_index_of(&formula) {
            return Ok(PartId::new(known));
        }
        if !is_typable(&formula) {
            return Err(Undecided::LargeNumber);
        }
        let model: Vec<_> = formula.variables().into_iter().map(|variable| (variable, value(variable))).collect();
        let mixed = |&(variable, value): &(Variable, Integer)| {
            let hash = FxBuildHasher.hash_one((variable, is_value.then_some(value)));
            (hash ^ hash >> 29).wrapping_mul(hash | 1).rotate_left(31)
        };
        let signature = model.iter().map(mixed).fold(0, u64::wrapping_add);
        Ok(PartId::new(
            self.parts.insert_full(formula, Part { model, is_value, signature, readable: OnceCell::new() }).0,
        ))
    }
}

/// Whether its numbers could be typed, as all that is printed must be.
fn is_typable(formula: &Formula) -> bool {
    let mut pending = Vec::new();
    let mut largest = 0;
    formula.visit_atoms(&mut |atom| pending.push((&atom.term, 0)));
    while let Some((term, modulus)) = pending.pop() {
        let numbers = term.terms.iter().map(|&(_, coefficient)| coefficient).chain([term.constant, modulus]);
        largest = numbers.fold(largest, |largest, number| number.abs().max(largest));
        pending.extend(term.remainders().map(|(inner, modulus)| (inner, *modulus)));
    }
    largest <= MAX_SUM.into()
}

/// The variables that have the same value in every model, in order.
fn fixed(formula: &Formula, model: &Model, budget: &Budget) -> Decided<Vec<Variable>> {
    let changeable = neighbours::changeable(formula, model, budget)?;
    let mut candidates = formula.variables();
    candidates.retain(|variable| !changeable.contains(variable));
    let value = values(model);
    if candidates.is_empty() {
        return Ok(candidates);
    }
    if let Some(fixed) = finite::fixed(formula, model, budget)? {
        return Ok(fixed);
    }
    loop {
        let same = candidates.iter().map(|&variable| Formula::equation(variable, value(variable)));
        let change = Formula::all(same.collect::<Decided<Vec<_>>>()?).negated()?;
        // With slack, one more model is apt to change many.
        let Some(other) = Solver { budget, slack: 1 }.model(vec![formula.clone(), change])? else {
            return Ok(candidates);
        };
        candidates.retain(|&variable| values(&other)(variable) == value(variable));
    }
}

/// The variables that the formula mentions and does not depend on, in order.
fn idle(formula: &Formula, model: &Model, budget: &Budget) -> Decided<Vec<Variable>> {
    let mut uses: FxHashMap<Variable, Vec<Formula>> = FxHashMap::default();
    for conjunct in formula.conjuncts() {
        conjunct.variables().into_iter().for_each(|variable| uses.entry(variable).or_default().push(conjunct.clone()));
    }
    let value = values(model);
    let solver = Solver::new(budget);
    formula.variables().into_iter().try_filter(|&variable| {
        let own = Formula::all(uses[&variable].iter().cloned());
        let here = value(variable);
        budget.spend(own.size())?;
        let mut nearby =
            if variable.sort == Sort::Token { vec![1 - here] } else { vec![0, here + 1, here + MAX_SUM as Integer] };
        nearby.extend(own.conjuncts().iter().find_map(|conjunct| forbidden_value(conjunct, variable, &value)));
        let fails = |&changed: &Integer| {
            own.holds(&|other| if other == variable { changed } else { value(other) }) == Ok(false)
        };
        if nearby.iter().any(fails) {
            return Ok(false);
        }
        let settle =
            |formula: &Formula| formula.substituted(1, &|other| (other == variable).then(|| Linear::number(here)));
        Ok(solver.implies(formula.conjuncts(), &settle(&own)?)?
            && solver.implies(settle(formula)?.conjuncts(), &own)?)
    })
}

/// The value of the variable at which a `!=` fails, if the others keep theirs.
fn forbidden_value(conjunct: &Formula, variable: Variable, value: &dyn Fn(Variable) -> Integer) -> Option<Integer> {
    let term = &conjunct.as_atom().filter(|atom| atom.relation == Relation::Unequal)?.term;
    let forbidden = value(variable) - term.value(value).ok()?.checked_div(term.coefficient(variable))?;
    (forbidden >= 0).then_some(forbidden)
}
