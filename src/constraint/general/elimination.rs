//! Quantifier elimination: a formula for `exists variables. F` that has none of them.
//!
//! It is Cooper's method, with two changes that keep results short. Inequalities alone are set against each other in
//! pairs. And the least `u` with `a*u >= t` is written `(t + (-t) % a) / a`, where Cooper tries each remainder.

use num_integer::gcd;

use super::bounds::{Bounds, SUM_ROUNDS};
use super::semigroup;
use super::simplify::tidy;
use super::solver::Solver;
use crate::constraint::Decided;
use crate::constraint::formula::{Atom, Formula, Junction, Relation, components};
use crate::constraint::linear::{Integer, Linear, Variable, add_product};
use crate::support::budget::Budget;
use crate::support::deep;
use crate::syntax::ast::Sort;

/// Alternatives are multiplied out as long as that gives at most so many cases.
const FEW_CASES: usize = 16;

/// The most assignments that are tried one by one.
const MOST_POINTS: usize = 100_000;

/// The work that elimination gets before enumeration has its first turn.
const FIRST_TURN: u64 = 50_000;

/// `term / divisor`, a whole number.
pub type Fraction = (Linear, Integer);

pub fn exists(is_bound: &dyn Fn(Variable) -> bool, formula: &Formula, budget: &Budget) -> Decided<Formula> {
    let mut cases = Vec::new();
    for case in formula.operands(Junction::Or) {
        budget.spend(1 + case.size())?;
        let mut conjuncts = Vec::new();
        let case = tidy(case, budget)?;
        for group in components(case.conjuncts(), is_bound) {
            conjuncts.push(deep(|| exists_connected(is_bound, Formula::all(group), &case, budget))?);
        }
        match Formula::all(conjuncts) {
            Formula::Constant(true) => return Ok(Formula::Constant(true)),
            case => cases.push(case),
        }
    }
    Ok(Formula::any(cases))
}

/// The result may take for granted the conjunction `around`, of which the formula is a part.
fn exists_connected(
    is_bound: &dyn Fn(Variable) -> bool,
    formula: Formula,
    around: &Formula,
    budget: &Budget,
) -> Decided<Formula> {
    let (bound, free): (Vec<Variable>, Vec<Variable>) = formula.variables().into_iter().partition(|&own| is_bound(own));
    if bound.is_empty() {
        return Ok(formula);
    }
    if formula.operands(Junction::Or).len() > 1 {
        return exists(is_bound, &formula, budget);
    }
    if let Some(cases) = semigroup::exists(is_bound, &formula, budget)? {
        return Ok(cases);
    }
    // Where what is left has few values, trying them all is sure to end soon. Elimination mostly gives a plainer formula.
    let mut bounds = Bounds::default();
    if bound.len() > 1 {
        bounds.narrow(around.conjuncts().to_vec(), SUM_ROUNDS, budget)?;
    }
    if bound.len() == 1 || free.is_empty() || count_points(&free, &bounds).is_none() {
        return by_elimination(is_bound, &formula, budget);
    }
    let mut turn = FIRST_TURN;
    loop {
        if let Some(eliminated) = budget.turn(turn, || by_elimination(is_bound, &formula, budget))? {
            return Ok(eliminated);
        }
        turn = turn.saturating_mul(4);
        if let Some(enumerated) = budget.turn(turn, || by_enumeration(&formula, &free, &bounds, budget))? {
            return Ok(enumerated);
        }
    }
}

/// How many assignments of the variables lie within the bounds, unless they are too many to try.
fn count_points(variables: &[Variable], bounds: &Bounds) -> Option<usize> {
    variables.iter().try_fold(1, |points: usize, &variable| {
        let [low, high] = bounds.range(variable);
        points.checked_mul(usize::try_from(high? - low? + 1).ok()?).filter(|&points| points <= MOST_POINTS)
    })
}

/// The assignments of the `free` variables that extend to a model. Neighbouring values that leave the same become an interval.
pub(super) fn by_enumeration(
    formula: &Formula,
    free: &[Variable],
    bounds: &Bounds,
    budget: &Budget,
) -> Decided<Formula> {
    let is_satisfiable = Solver::new(budget).model(vec![formula.clone()])?.is_some();
    let Some((&variable, others)) = free.split_first().filter(|_| is_satisfiable) else {
        return Ok(Formula::Constant(is_satisfiable));
    };
    let [low, high] = bounds.range(variable).map(Option::unwrap_or_default);
    let mut rests = Vec::new();
    for value in low..=high {
        rests.push((
            value,
            by_enumeration(&at(formula, variable, &(Linear::number(value), 1))?, others, bounds, budget)?,
        ));
    }
    let mut cases = Vec::new();
    for stretch in rests.chunk_by(|a, b| a.1 == b.1) {
        let [first, last] = [0, stretch.len() - 1].map(|place| stretch[place].0);
        let within = [Formula::bound(variable, first, false)?, Formula::bound(variable, last, true)?];
        cases.push(tidy(&Formula::all(within.into_iter().chain([stretch[0].1.clone()])), budget)?);
    }
    Ok(Formula::any(cases))
}

/// Takes one bound variable away, and then the others.
fn by_elimination(is_bound: &dyn Fn(Variable) -> bool, formula: &Formula, budget: &Budget) -> Decided<Formula> {
    let (bound, free): (Vec<Variable>, Vec<Variable>) = formula.variables().into_iter().partition(|&own| is_bound(own));
    let equations = bound.iter().filter_map(|&variable| Some((variable, solution(formula, variable)?)));
    if let Some((variable, value)) = equations.min_by_key(|(_, (_, divisor))| *divisor) {
        let divides = Formula::atom(value.0.remainder(value.1)?, Relation::Equal)?;
        return exists(is_bound, &Formula::all([at(formula, variable, &value)?, divides]), budget);
    }
    let is_satisfiable = Solver::new(budget).model(vec![formula.clone()])?.is_some();
    if !is_satisfiable || free.is_empty() {
        return Ok(Formula::Constant(is_satisfiable));
    }
    let mut easiest = (Integer::MAX, 0, bound[0]);
    for variable in bound {
        budget.spend(formula.size())?;
        easiest = easiest.min((period(formula, variable)?, atoms(formula, variable).len(), variable));
    }
    let (period, _, variable) = easiest;
    let mentions = |conjunct: &Formula| conjunct.variables().contains(&variable);
    let (own, rest): (Vec<Formula>, Vec<Formula>) = formula.conjuncts().iter().cloned().partition(mentions);
    let simpler = eliminate(&Formula::all(own), variable, period, budget)?;
    exists(is_bound, &Formula::all(rest.into_iter().chain([simpler])), budget)
}

/// One step towards a formula without `variable`, which each conjunct mentions.
fn eliminate(formula: &Formula, variable: Variable, period: Integer, budget: &Budget) -> Decided<Formula> {
    let only = |own| own == variable;
    let at_each = |values: &mut dyn Iterator<Item = Decided<Fraction>>| {
        let case = |value: Decided<Fraction>| exists(&only, &at(formula, variable, &value?)?, budget);
        values
            .map(|value| budget.spend(formula.size()).map_err(Into::into).and(value))
            .map(case)
            .collect::<Decided<Vec<_>>>()
    };
    if variable.sort == Sort::Token {
        return at_each(&mut (0..2).map(|value| Ok((Linear::number(value), 1)))).map(Formula::any);
    }
    if period > 1 {
        // In each residue class the remainders no longer depend on the variable.
        let mut bounds = Bounds::default();
        bounds.narrow(formula.conjuncts().to_vec(), 0, budget)?;
        let [low, high] = bounds.range(variable);
        let first = low.unwrap_or(0);
        let step = Linear::combination([(&Linear::variable(variable), period)])?;
        let last = high.unwrap_or(Integer::MAX).min(first + period - 1);
        return at_each(&mut (first..=last).map(|start| Ok((step.clone().offset(start), 1)))).map(Formula::any);
    }
    let alternatives = formula.conjuncts().iter().map(Formula::alternatives).collect::<Decided<Vec<_>>>()?;
    let Some(split) = alternatives.iter().position(|cases| cases.len() > 1) else {
        return in_pairs(formula, variable, budget);
    };
    if alternatives.iter().fold(1, |product: usize, cases| product.saturating_mul(cases.len())) <= FEW_CASES {
        let mut conjuncts = formula.conjuncts().to_vec();
        let mut with = |case: &Formula| {
            conjuncts[split] = case.clone();
            Formula::all(conjuncts.iter().cloned())
        };
        return exists(&only, &Formula::any(alternatives[split].iter().map(&mut with)), budget);
    }
    // The least solution is 0, or a value at which some atom starts to hold.
    let starts = atoms(formula, variable).into_iter().filter_map(|Atom { term, relation }| {
        let rising = if term.coefficient(variable) > 0 { term.clone().negated() } else { term.clone() };
        match relation {
            Relation::AtMost => (rising == *term).then_some(rising),
            Relation::Equal => Some(rising),
            Relation::Unequal => Some(rising.offset(1)),
        }
    });
    let mut starts: Vec<Linear> = starts.chain([Linear::variable(variable).negated()]).collect();
    starts.sort();
    starts.dedup();
    at_each(&mut starts.iter().map(|lower| least(lower, variable))).map(Formula::any)
}

/// For inequalities alone: the least value that each lower bound allows meets each upper bound.
fn in_pairs(formula: &Formula, variable: Variable, budget: &Budget) -> Decided<Formula> {
    let natural = Linear::variable(variable).negated();
    let terms = atoms(formula, variable).into_iter().map(|atom| &atom.term).chain([&natural]);
    let (uppers, lowers): (Vec<&Linear>, Vec<&Linear>) = terms.partition(|term| term.coefficient(variable) > 0);
    let mut pairs = Vec::new();
    for lower in lowers {
        for &upper in &uppers {
            budget.spend(lower.terms.len() + upper.terms.len())?;
            let a = -lower.coefficient(variable);
            let b = upper.coefficient(variable);
            let start = if b == 1 { lower.without(variable) } else { least(lower, variable)?.0 };
            let term = Linear::combination([(&start, b), (&upper.without(variable), a)])?;
            pairs.push(Formula::atom(term, Relation::AtMost)?);
        }
    }
    Ok(Formula::all(pairs))
}

/// The least value with `lower <= 0`, where its coefficient is negative.
fn least(lower: &Linear, variable: Variable) -> Decided<Fraction> {
    let rest = lower.without(variable);
    let divisor = -lower.coefficient(variable);
    Ok((Linear::combination([(&rest, 1), (&rest.clone().negated().remainder(divisor)?, 1)])?, divisor))
}

/// The formula at a value, and that the value is no less than 0.
fn at(formula: &Formula, variable: Variable, (term, divisor): &Fraction) -> Decided<Formula> {
    let substituted = formula.substituted(*divisor, &|own| (own == variable).then(|| term.clone()))?;
    Ok(Formula::all([substituted, Formula::atom(term.clone().negated(), Relation::AtMost)?]))
}

/// The value that a conjunct which is an equation gives the variable, if that is a whole number.
fn solution(formula: &Formula, variable: Variable) -> Option<Fraction> {
    let equations =
        formula.conjuncts().iter().filter_map(Formula::as_atom).filter(|atom| atom.relation == Relation::Equal);
    let solve = |Atom { term, .. }: &Atom| {
        let own = Some(term.coefficient(variable)).filter(|&own| own != 0)?;
        let mut occurrences = 0;
        term.visit(&mut |other| occurrences += usize::from(other == variable));
        let rest = term.without(variable);
        (occurrences == 1).then(|| (if own > 0 { rest.negated() } else { rest }, own.abs()))
    };
    equations.filter_map(solve).min_by_key(|(_, divisor)| *divisor)
}

/// The atoms that have the variable outside their remainders.
fn atoms(formula: &Formula, variable: Variable) -> Vec<&Atom> {
    let mut atoms = Vec::new();
    formula.visit_atoms(&mut |atom| atoms.extend((atom.term.coefficient(variable) != 0).then_some(atom)));
    atoms
}

/// A step in the variable that changes no remainder.
fn period(formula: &Formula, variable: Variable) -> Decided<Integer> {
    let mut period = 1;
    let mut pending = Vec::new();
    formula.visit_atoms(&mut |atom| pending.extend(atom.term.remainders()));
    while let Some((inner, modulus)) = pending.pop() {
        let own = modulus / gcd(inner.coefficient(variable), *modulus);
        period = add_product(0, period / gcd(period, own), own)?;
        pending.extend(inner.remainders());
    }
    Ok(period)
}
