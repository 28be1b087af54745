//! Shorter formulas that mean the same: cheaply by their shape, and thoroughly with the solver.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::bounds::Bounds;
use super::solver::Solver;
use crate::constraint::Decided;
use crate::constraint::formula::{Formula, Junction, Relation};
use crate::constraint::linear::{Integer, Linear, Range, Unknown, Variable};
use crate::support::budget::Budget;
use crate::support::deep;
use crate::syntax::ast::Sort;

/// The work that making one formula shorter may take: about a second. Beyond that it stays as it is, which is as true.
const PATIENCE: u64 = 20_000_000;

/// Uses the bounds and the values of variables everywhere, and keeps one pair of bounds for each sum.
pub fn tidy(formula: &Formula, budget: &Budget) -> Decided<Formula> {
    let mut bounds = Bounds::default();
    let Some(rest) = bounds.narrow(vec![formula.clone()], 0, budget)? else { return Ok(Formula::Constant(false)) };
    let mut sums: IndexMap<Vec<(Unknown, Integer)>, Range, FxBuildHasher> = IndexMap::default();
    let mut others = indexmap::IndexSet::<Formula, FxBuildHasher>::default();
    for conjunct in rest {
        let Some(atom) = conjunct.as_atom().filter(|atom| atom.relation != Relation::Unequal) else {
            others.insert(conjunct);
            continue;
        };
        let rises = atom.term.terms[0].1 > 0;
        let Linear { terms, constant } = if rises { atom.term.clone() } else { atom.term.clone().negated() };
        let [low, high] = sums.entry(terms).or_default();
        if rises {
            *high = Some(high.map_or(-constant, |high| high.min(-constant)));
        }
        if !rises || atom.relation == Relation::Equal {
            *low = Some(-constant).max(*low);
        }
    }
    let mut conjuncts = Vec::new();
    for variable in bounds.variables() {
        conjuncts.extend(bounds.conjuncts(variable)?);
    }
    for (terms, [low, high]) in sums {
        let from = |end: Integer| Linear { terms: terms.clone(), constant: -end };
        let atoms = match low.filter(|_| low == high) {
            Some(value) => [Some((from(value), Relation::Equal)), None],
            None => [low.map(|low| from(low).negated()), high.map(from)].map(|term| Some((term?, Relation::AtMost))),
        };
        for (term, relation) in atoms.into_iter().flatten() {
            conjuncts.push(Formula::atom(term, relation)?);
        }
    }
    Ok(Formula::all(conjuncts.into_iter().chain(others)))
}

/// A formula that means the same wherever `context` holds, and from which no atom can be left out.
pub fn shortest(formula: &Formula, context: &[Formula], budget: &Budget) -> Decided<Formula> {
    let mut best = formula.clone();
    budget.turn(PATIENCE, || {
        loop {
            let next = pruned(&best, &mut context.to_vec(), Solver::new(budget))?;
            if std::mem::replace(&mut best, next) == best {
                return Decided::Ok(());
            }
        }
    })?;
    Ok(best)
}

/// Each operand is judged where it matters: where its fellow conjuncts hold, or its fellow disjuncts fail.
fn pruned(formula: &Formula, context: &mut Vec<Formula>, solver: Solver) -> Decided<Formula> {
    let Formula::Junction(kind, operands) = formula else {
        for (holds, claim) in [(true, formula.clone()), (false, formula.negated()?)] {
            if solver.implies(context, &claim)? {
                return Ok(Formula::Constant(holds));
            }
        }
        return Ok(formula.clone());
    };
    let condition = |operand: &Formula| if *kind == Junction::And { Ok(operand.clone()) } else { operand.negated() };
    let mut operands = operands.to_vec();
    let outer = context.len();
    for operand in &operands {
        context.push(condition(operand)?);
    }
    // Of two that imply each other, the longer goes.
    let mut order: Vec<usize> = (0..operands.len()).rev().collect();
    order.sort_by_cached_key(|&place| std::cmp::Reverse(operands[place].size()));
    for place in order {
        context[outer + place] = Formula::Constant(true);
        operands[place] = deep(|| pruned(&operands[place], context, solver))?;
        context[outer + place] = condition(&operands[place])?;
    }
    context.truncate(outer);
    Ok(Formula::junction(*kind, operands))
}

/// A formula about one variable as its intervals or its gaps, if that is shorter.
pub fn as_intervals(formula: Formula, budget: &Budget) -> Decided<Formula> {
    let [variable @ Variable { sort: Sort::Variable, .. }] = formula.variables()[..] else { return Ok(formula) };
    let mut starts = vec![0];
    let mut is_periodic = false;
    formula.visit_atoms(&mut |atom| {
        is_periodic |= atom.term.remainders().next().is_some();
        starts.extend([0, 1].map(|more| atom.term.constant.abs() + more));
    });
    if is_periodic {
        return Ok(formula);
    }
    starts.sort_unstable();
    starts.dedup();
    // Between two starts nothing changes.
    let mut stretches = Vec::new();
    for start in starts {
        budget.spend(formula.size())?;
        stretches.push((start, formula.holds(&|_| start)?));
    }
    stretches.dedup_by_key(|&mut (_, holds)| holds);
    let mut sides = [Vec::new(), Vec::new()];
    for (place, &(start, holds)) in stretches.iter().enumerate() {
        let end = stretches
            .get(place + 1)
            .map_or(Ok(Formula::Constant(true)), |next| Formula::bound(variable, next.0 - 1, true));
        sides[usize::from(holds)].push(tidy(&Formula::all([Formula::bound(variable, start, false)?, end?]), budget)?);
    }
    let [gaps, intervals] = sides.map(Formula::any);
    Ok([formula, gaps.negated()?, intervals].into_iter().min_by_key(Formula::size).unwrap_or(gaps))
}
