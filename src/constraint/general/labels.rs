//! Labels in a Boolean lattice. The guard `c` in the store `d` has the one minimal label `d => c`, but any constraint
//! that leads to `d & c` serves to show the move.

use super::elimination::exists;
use super::lattice::Lattice;
use super::parts::{PartId, PartList};
use super::simplify::shortest;
use super::solver::Solver;
use crate::constraint::formula::{Formula, components};
use crate::constraint::linear::Variable;
use crate::constraint::{Decided, Guard, StoreId};
use crate::syntax::ast::Sort;

fn is_hidden(variable: Variable) -> bool {
    variable.name.hidden_index().is_some()
}

/// Some parts of a store, without what the others and the rules imply. Values, and tokens that hold, always stay.
pub fn readable(lattice: &Lattice, list: &[PartId]) -> Decided<Formula> {
    let mut conjuncts = Vec::new();
    let mut facts = Vec::new();
    let mut ruled = Vec::new();
    let mut rules = PartList::new();
    for &id in list {
        let part = lattice.parts.get(id);
        let formula = lattice.parts.readable(id, &lattice.budget)?.clone();
        let own = lattice.rules_on(part.variables());
        let is_fact = part.is_value && (part.model[0].0.sort, part.model[0].1) != (Sort::Token, 0);
        match (own.is_empty(), is_fact) {
            (true, _) => conjuncts.push(formula),
            (false, true) => facts.push(formula),
            (false, false) => ruled.push(formula),
        }
        rules.extend(own);
    }
    rules.sort_unstable();
    rules.dedup();
    if !ruled.is_empty() {
        // Each group is judged by the rules that concern it alone.
        let context = [lattice.parts.conjuncts(&rules), facts.clone()].concat();
        let wanted = Formula::all(ruled);
        let all = [&context[..], wanted.conjuncts()].concat();
        for group in components(&all, &|_| true) {
            let own = Formula::all(wanted.conjuncts().iter().filter(|own| group.contains(own)).cloned());
            let known: Vec<Formula> = group.into_iter().filter(|known| context.contains(known)).collect();
            conjuncts.push(shortest(&own, &known, &lattice.budget)?);
        }
    }
    Ok(Formula::all(conjuncts.into_iter().chain(facts)))
}

/// Under local stores `e`, the guard `c` is the visible guard `not exists hidden. (e & not c)`.
pub fn visible_guard(lattice: &mut Lattice, store: StoreId, Guard { wanted, local }: Guard) -> Decided<StoreId> {
    let budget = lattice.budget.clone();
    let guard =
        if wanted == StoreId::FALSE { Formula::Constant(false) } else { readable(lattice, lattice.list(wanted))? };
    let variables = guard.variables();
    let mut failure = vec![guard.negated()?];
    for id in lattice.list(local).to_vec() {
        // A part that shares no hidden name with the guard matters only until it is published.
        let is_linked = variables.iter().any(|&variable| is_hidden(variable) && lattice.parts.get(id).has(variable));
        if is_linked || !is_published(lattice, store, id)? {
            failure.push(lattice.parts.formula(id).clone());
        }
    }
    let visible = exists(&is_hidden, &Formula::all(failure), &budget)?.negated()?;
    lattice.meaning(shortest(&visible, &[], &budget)?)
}

fn is_published(lattice: &Lattice, store: StoreId, id: PartId) -> Decided<bool> {
    let visible = exists(&is_hidden, lattice.parts.formula(id), &lattice.budget)?;
    Solver::new(&lattice.budget).implies(&known(lattice, store, &visible), &visible)
}

/// What a store says of a formula's variables.
fn known(lattice: &Lattice, store: StoreId, about: &Formula) -> Vec<Formula> {
    lattice.parts.conjuncts(&lattice.context(lattice.list(store), &about.variables()))
}

/// What is left of `cause` when all is dropped that makes no difference in `store`.
pub fn shown(lattice: &mut Lattice, store: StoreId, cause: StoreId) -> Decided<StoreId> {
    if cause == StoreId::FALSE || store == StoreId::TRUE {
        return Ok(cause);
    }
    let whole = readable(lattice, lattice.list(cause))?;
    let context = known(lattice, store, &whole);
    let solver = Solver::new(&lattice.budget);
    let clashes = |conjuncts: &[Formula]| solver.model([&context, conjuncts].concat()).map(|model| model.is_none());
    let mut conjuncts = whole.conjuncts().to_vec();
    if !clashes(&conjuncts)? {
        return lattice.meaning(shortest(&whole, &context, &lattice.budget)?);
    }
    // `false` would be shorter still, and would hide which guard it is.
    for place in (0..conjuncts.len()).rev() {
        let conjunct = conjuncts.remove(place);
        if !clashes(&conjuncts)? {
            conjuncts.insert(place, conjunct);
        }
    }
    lattice.meaning(Formula::all(conjuncts))
}

/// `store => label`, without the parts of `store` that `other` entails.
pub fn weakest(lattice: &mut Lattice, store: StoreId, label: StoreId, other: StoreId) -> Decided<StoreId> {
    let lacking = if other == StoreId::FALSE { Vec::new() } else { lattice.lacking(other, store)? };
    if lacking.is_empty() {
        return Ok(label);
    }
    let conclusion =
        if label == StoreId::FALSE { Formula::Constant(false) } else { readable(lattice, lattice.list(label))? };
    let implication = Formula::any([Formula::all(lattice.parts.conjuncts(&lacking)).negated()?, conclusion]);
    lattice.meaning(shortest(&implication, &[], &lattice.budget)?)
}
