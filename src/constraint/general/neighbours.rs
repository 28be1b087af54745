//! Assignments that differ from a given one in a few variables. Long sums and lists of `!=` have many models among those,
//! and looking at them costs far less than the Omega test.

use num_integer::gcd;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::Bounds;
use crate::constraint::Decided;
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::linear::{Integer, Model, Variable, add_product, values};
use crate::support::Fallible;
use crate::support::budget::Budget;

/// With fewer variables than this, the solver is quick enough.
const LONG: usize = 8;
/// How many variables of a sum are tried as the one that makes up for another's change.
const MOST_PARTNERS: usize = 3;

/// A distance that the numbers of a program seldom bridge.
const FAR: Integer = 1_000_003;

/// The variables of a conjunct that is a long sum, with their coefficients.
fn summands(conjunct: &Formula) -> Vec<(Variable, Integer)> {
    let terms = conjunct.as_atom().map_or(&[][..], |atom| &atom.term.terms);
    let variables = terms.iter().filter(|_| terms.len() >= LONG);
    variables.filter_map(|(unknown, coefficient)| Some((unknown.variable()?, *coefficient))).collect()
}

/// The same, with the variables that have no upper bound far from each other, as suits every `!=`.
pub fn spread(variables: &[Variable], bounds: &Bounds, model: &Model) -> Model {
    let distance = |variable, place: Integer| if bounds.range(variable)[1].is_none() { place * place * FAR } else { 0 };
    variables
        .iter()
        .zip(1..)
        .map(|(&variable, place)| (variable, values(model)(variable) + distance(variable, place)))
        .collect()
}

/// The variables that stand only in `!=` and in lower bounds, without remainders. Raising one far enough keeps a model
/// one, so it is not fixed.
fn unbounded(formula: &Formula) -> FxHashSet<Variable> {
    let mut is_unbounded: FxHashMap<Variable, bool> = FxHashMap::default();
    for conjunct in formula.conjuncts() {
        match conjunct.as_atom().filter(|atom| atom.term.remainders().next().is_none()) {
            Some(atom) => {
                for (variable, coefficient) in
                    atom.term.terms.iter().filter_map(|(unknown, own)| Some((unknown.variable()?, *own)))
                {
                    let may_rise =
                        atom.relation == Relation::Unequal || atom.relation == Relation::AtMost && coefficient < 0;
                    *is_unbounded.entry(variable).or_insert(variable.range()[1].is_none()) &= may_rise;
                }
            }
            None => conjunct.visit(&mut |variable| is_unbounded.extend([(variable, false)])),
        }
    }
    is_unbounded.into_iter().filter(|&(_, is_unbounded)| is_unbounded).map(|(variable, _)| variable).collect()
}

/// Makes each long sum that fails hold if it can, by raising its variables as far as needed, the heaviest first.
pub fn repair(conjuncts: &[Formula], bounds: &Bounds, model: &mut Model) -> Decided<()> {
    for conjunct in conjuncts {
        let mut summands = summands(conjunct);
        let Some(atom) = conjunct.as_atom().filter(|atom| !summands.is_empty() && atom.relation != Relation::Unequal)
        else {
            continue;
        };
        let mut excess = atom.term.value(&values(model))?;
        summands.sort_by_key(|(_, coefficient)| -coefficient.abs());
        for (variable, coefficient) in summands {
            if excess > 0 || atom.relation == Relation::Equal {
                let [low, high] = bounds.range(variable);
                let old = values(model)(variable);
                let new = (old - excess / coefficient).min(high.unwrap_or(Integer::MAX)).max(low.unwrap_or(0));
                excess = add_product(excess, coefficient, new - old)?;
                model.insert(variable, new);
            }
        }
    }
    Ok(())
}

/// Some of the variables that have another value in another model.
pub fn changeable(formula: &Formula, model: &Model, budget: &Budget) -> Decided<FxHashSet<Variable>> {
    let mut found = unbounded(formula);
    let sums = Vec::from_iter(formula.conjuncts().iter().map(summands).filter(|sum| !sum.is_empty()));
    if sums.is_empty() {
        return Ok(found);
    }
    let value = values(model);
    let mut uses: FxHashMap<Variable, Vec<(&Formula, usize)>> = FxHashMap::default();
    for conjunct in formula.conjuncts() {
        let variables = conjunct.variables();
        variables.iter().for_each(|&variable| uses.entry(variable).or_default().push((conjunct, variables.len())));
    }
    let is_model = |changes: &[(Variable, Integer)]| {
        let changed = |own| value(own) + changes.iter().find(|change| change.0 == own).map_or(0, |change| change.1);
        let mut touched = changes.iter().flat_map(|(variable, _)| &uses[variable]);
        let fails = |&(conjunct, size): &(&Formula, usize)| {
            Decided::Ok(budget.spend(size / 4).map(|()| conjunct.holds(&changed) != Ok(true))?)
        };
        Decided::Ok(changes.iter().all(|&(variable, _)| changed(variable) >= 0) && !touched.try_any(fails)?)
    };
    for sum in sums {
        let (raised, unraised): (Vec<_>, Vec<_>) = sum.iter().copied().partition(|&(variable, _)| value(variable) > 0);
        let partners =
            Vec::from_iter([raised, unraised].into_iter().flat_map(|own| own.into_iter().take(MOST_PARTNERS)));
        for &(variable, own) in &sum {
            let exchanges =
                partners.iter().filter(|(partner, _)| *partner != variable).flat_map(|&(partner, other)| {
                    let common = gcd(own, other);
                    [1, -1].map(|sign| vec![(variable, sign * other / common), (partner, -sign * own / common)])
                });
            for changes in exchanges.chain([vec![(variable, 1)], vec![(variable, -1)]]) {
                if !found.contains(&variable) && is_model(&changes)? {
                    found.extend(changes.iter().map(|&(variable, _)| variable));
                }
            }
        }
    }
    Ok(found)
}
