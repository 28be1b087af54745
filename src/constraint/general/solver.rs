//! Decides formulas by case splits over the Omega test, with bounds propagation first.
//!
//! The conjuncts without alternatives are solved. If that solution meets the others too, it is a model. If not, one that
//! it fails is split.

use super::bounds::{Bounds, SUM_ROUNDS};
use super::omega::Problem;
use super::{finite, neighbours};
use crate::constraint::formula::{Formula, Junction, Relation, components};
use crate::constraint::linear::{Integer, Linear, Model, Variable, values};
use crate::constraint::{Decided, Undecided};
use crate::support::budget::Budget;
use crate::support::{Fallible, deep};

/// A variable with at most this many values is tried value by value before a `!=` is split.
const FEW_VALUES: Integer = 64;
/// The work that the Omega test gets for each term, where trying values would do as well.
const OMEGA_PATIENCE: usize = 150;

#[derive(Clone, Copy)]
pub struct Solver<'a> {
    pub budget: &'a Budget,
    /// How far above its least value a variable is put, where there is room.
    pub slack: Integer,
}

impl<'a> Solver<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, slack: 0 }
    }

    pub fn model(self, conjuncts: Vec<Formula>) -> Decided<Option<Model>> {
        self.search(conjuncts, Bounds::default())
    }

    /// A model of the premises in which the conclusion fails.
    pub fn counterexample(self, premises: &[Formula], conclusion: &Formula) -> Decided<Option<Model>> {
        for conjunct in conclusion.conjuncts().iter().filter(|conjunct| !premises.contains(conjunct)) {
            if let Some(model) = self.model([&[conjunct.negated()?], premises].concat())? {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    pub fn implies(self, premises: &[Formula], conclusion: &Formula) -> Decided<bool> {
        Ok(self.counterexample(premises, conclusion)?.is_none())
    }

    fn search(self, conjuncts: Vec<Formula>, mut bounds: Bounds) -> Decided<Option<Model>> {
        let Some(rest) = bounds.narrow(conjuncts, SUM_ROUNDS, self.budget)? else { return Ok(None) };
        let guess = |variable| (variable, bounds.guess(variable, self.slack));
        let mut model: Model = bounds.variables().into_iter().map(guess).collect();
        let mut groups = components(&rest, &|_| true);
        groups.sort_by_key(Vec::len);
        for group in groups {
            let Some(own) = deep(|| self.search_connected(group, &bounds))? else { return Ok(None) };
            model.extend(own);
        }
        Ok(Some(model))
    }

    fn search_connected(self, conjuncts: Vec<Formula>, bounds: &Bounds) -> Decided<Option<Model>> {
        let whole = Formula::all(conjuncts.iter().cloned());
        let variables = whole.variables();
        let size = whole.size();
        self.budget.spend(2 * size)?;
        let bounds = bounds.of(&variables);
        let mut model: Model =
            variables.iter().map(|&variable| (variable, bounds.guess(variable, self.slack))).collect();
        neighbours::repair(&conjuncts, &bounds, &mut model)?;
        if whole.holds(&values(&model))? {
            return Ok(Some(model));
        }
        let has_alternatives =
            conjuncts.iter().any(|conjunct| conjunct.as_atom().is_none_or(|atom| atom.relation == Relation::Unequal));
        if has_alternatives {
            let spread = neighbours::spread(&variables, &bounds, &model);
            if whole.holds(&values(&spread)) == Ok(true) {
                return Ok(Some(spread));
            }
        }
        if has_alternatives
            && let Some(problem) = finite::Problem::new(&conjuncts, &variables, &bounds, self.slack > 0)
            && let Some(solved) = self.budget.turn((finite::PATIENCE * size) as u64, || problem.solve(self.budget))?
        {
            return Ok(solved);
        }
        let widths = variables.iter().filter_map(|&variable| {
            let [low, high] = bounds.range(variable);
            Some((high? - low?, variable))
        });
        let narrowest = widths.min();
        let relaxed = || self.relaxed(&conjuncts, &bounds);
        let solution = match narrowest {
            None => relaxed()?,
            Some((_, variable)) => match self.budget.turn((OMEGA_PATIENCE * size) as u64, relaxed) {
                Ok(None) | Err(Undecided::LargeNumber) => return self.try_values(conjuncts, bounds, variable),
                finished => finished?.flatten(),
            },
        };
        let Some(solution) = solution else { return Ok(None) };
        model.extend(solution);
        let failed = conjuncts.iter().try_filter(|conjunct| conjunct.holds(&values(&model)).map(|holds| !holds))?;
        let Some(&split) = failed.iter().min_by_key(|conjunct| conjunct.operands(Junction::Or).len()) else {
            return Ok(Some(model));
        };
        if let (Some(_), Some((..FEW_VALUES, variable))) = (split.as_atom(), narrowest)
            && split.variables().iter().all(|&own| bounds.range(own)[1].is_some())
        {
            return self.try_values(conjuncts, bounds, variable);
        }
        let mut others: Vec<Formula> = conjuncts.iter().filter(|&conjunct| conjunct != split).cloned().collect();
        for case in split.alternatives()? {
            if let Some(own) = self.search([std::slice::from_ref(&case), &others].concat(), bounds.clone())? {
                return Ok(Some(own));
            }
            others.extend(case.as_atom().map(|_| case.negated()).transpose()?);
        }
        Ok(None)
    }

    /// A solution of the conjuncts that have no alternatives, for the variables that they have.
    fn relaxed(self, conjuncts: &[Formula], bounds: &Bounds) -> Decided<Option<Model>> {
        let is_convex = |conjunct: &&Formula| {
            conjunct.as_atom().is_some_and(|atom| atom.relation != Relation::Unequal || atom.sides().count() == 1)
        };
        let convex = Formula::all(conjuncts.iter().filter(is_convex).cloned());
        let mut problem = Problem::default();
        let variables = convex.variables();
        convex.conjuncts().iter().filter_map(Formula::as_atom).try_for_each(|atom| problem.add(atom))?;
        for &variable in &variables {
            let [low, high] = bounds.range(variable).map(|end| end.map(|end| Linear::variable(variable).offset(-end)));
            low.map(Linear::negated).into_iter().chain(high).for_each(|term| problem.at_most_zero(term));
        }
        let solution = problem.solve(self.slack, self.budget)?;
        Ok(solution.map(|model| variables.into_iter().map(|variable| (variable, values(&model)(variable))).collect()))
    }

    /// The least value and then the others, or where there are many, each half.
    fn try_values(self, conjuncts: Vec<Formula>, bounds: Bounds, variable: Variable) -> Decided<Option<Model>> {
        let [low, high] = bounds.range(variable).map(Option::unwrap_or_default);
        let middle = if high - low < FEW_VALUES { low } else { low + (high - low) / 2 };
        for (upper, bound) in [(true, middle), (false, middle + 1)] {
            let mut half = bounds.clone();
            half.limit(variable, upper, bound);
            if let Some(model) = self.search(conjuncts.clone(), half)? {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }
}
