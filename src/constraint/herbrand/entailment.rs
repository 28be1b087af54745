//! Whether one solved form implies another: by matching the trees, and by looking for a model that breaks an exclusion.

use rustc_hash::FxHashMap;

use super::lattice::Lattice;
use super::problem::{ANONYMOUS, Placed, Problem, number, pairs};
use crate::constraint::conjunction::{Conjunction, Equation, NodeId};
use crate::constraint::formula::Formula;
use crate::constraint::general::exists;
use crate::constraint::heap::{Rank, Slot, Value};
use crate::constraint::linear::Variable;
use crate::constraint::system::ConstraintSystem;
use crate::constraint::{Decided, Name, StoreId};
use crate::support::deep;

/// The anonymous numbers of a pattern that its trees leave open. It holds if some values of them will do.
pub fn is_open(problem: &Problem, variable: Variable) -> bool {
    variable.name.anonymous_index().is_some_and(|slot| problem.heap.cell(Slot(slot)).rank == Rank::PATTERN)
}

impl Lattice {
    pub fn implies(&mut self, store: &Conjunction, wanted: &Conjunction) -> Decided<bool> {
        self.budget.spend(wanted.nodes.len())?;
        let mut problem = self.problem_of(&[store])?;
        let known = problem.all_arithmetic()?;
        let Some(pattern) = problem.matched(wanted, Rank::PATTERN, Rank::PATTERN)? else { return Ok(false) };
        if self.has_model(Formula::all([known, self.failure(&problem, &pattern.arithmetic)?]))? {
            return Ok(false);
        }
        let mut with_open_numbers = Vec::new();
        for exclusion in &wanted.exclusions {
            let mut breach = problem.clone();
            let escape = self.assume_shape(&mut breach, wanted, exclusion, &pattern)?;
            if escape != Formula::Constant(false) {
                with_open_numbers.push(exclusion);
            } else if self.has_model(breach.all_arithmetic()?)? {
                return Ok(false);
            }
        }
        let goal = pattern.arithmetic.clone();
        Ok(!self.can_trap(&problem, wanted, &with_open_numbers, &pattern, &goal)?)
    }

    fn has_model(&mut self, formula: Formula) -> Decided<bool> {
        match formula {
            Formula::Constant(holds) => Ok(holds),
            _ => Ok(self.general.of_conjunction(formula.into())? != StoreId::FALSE),
        }
    }

    /// That no values of the open numbers meet the goal.
    pub fn failure(&self, problem: &Problem, goal: &Formula) -> Decided<Formula> {
        exists(&|variable| is_open(problem, variable), goal, &self.budget)?.negated()
    }

    /// Assumes the equations of an exclusion, with new numbers in place of the open ones. The exclusion then holds
    /// only if the formula does, which says that some open number is not its stand-in.
    fn assume_shape(
        &self,
        problem: &mut Problem,
        wanted: &Conjunction,
        exclusion: &[Equation],
        pattern: &Placed,
    ) -> Decided<Formula> {
        self.budget.spend(8 + problem.heap.len() / 4)?;
        let occurrences = wanted.occurrences(exclusion.iter().flatten().copied());
        let mut anonymous: FxHashMap<Variable, Slot> = pattern.anonymous.clone();
        let mut escapes = Vec::new();
        for (place, _) in occurrences.iter().enumerate().filter(|(_, count)| **count > 0) {
            let name = wanted.variable(NodeId::new(place));
            let Some(slot) = name.and_then(|name| anonymous.get_mut(&number(name))) else { continue };
            if name.is_some_and(Name::is_universal) {
                // What stands for anything in the exclusion is one particular tree in a model that breaks it.
                *slot = problem.heap.push(Value::Unknown, ANONYMOUS, false);
            }
            let root = problem.heap.root(*slot);
            if problem.heap.cell(root).value == Value::Unknown && is_open(problem, number(Name::anonymous(root.0))) {
                *slot = problem.heap.push(Value::Unknown, ANONYMOUS, true);
                escapes.push(Formula::equal(problem.name(root), problem.name(*slot))?.negated()?);
            }
        }
        let slots = problem.build(wanted, ANONYMOUS, &mut anonymous);
        problem.is_false |= !pairs(exclusion, &slots).into_iter().all(|pair| problem.heap.unify(pair));
        Ok(Formula::any(escapes))
    }

    /// Whether some of the exclusions together can leave the open numbers no values, as `x=[0] & y=[1]` does for
    /// `exists k. (k<2 & x!=[k] & y!=[k])`.
    fn can_trap(
        &mut self,
        problem: &Problem,
        wanted: &Conjunction,
        exclusions: &[&Vec<Equation>],
        pattern: &Placed,
        goal: &Formula,
    ) -> Decided<bool> {
        for (place, exclusion) in exclusions.iter().enumerate() {
            let mut shaped = problem.clone();
            let goal = Formula::all([goal.clone(), self.assume_shape(&mut shaped, wanted, exclusion, pattern)?]);
            if !self.has_model(shaped.all_arithmetic()?)? {
                continue;
            }
            let mut trapped = shaped.clone();
            trapped.arithmetic.push(self.failure(&shaped, &goal)?);
            if self.has_model(trapped.all_arithmetic()?)?
                || deep(|| self.can_trap(&shaped, wanted, &exclusions[place + 1..], pattern, &goal))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
