//! Hides the variables of `t = 215*a + 275*b + 335*c`, where nothing else constrains them: the coin problem.
//!
//! With `m` the least coefficient, `t` is such a sum exactly if it is at least the least one that has its remainder by
//! `m`. Those are shortest paths among the remainders. Cooper's method would multiply the periods of all the variables.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::constraint::Decided;
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::linear::{Integer, Linear, Variable, add_product};
use crate::support::budget::Budget;

/// With fewer, Cooper's method is quick and gives a shorter formula.
const FEWEST_COINS: usize = 3;

/// `None` if the formula is no such equation.
pub fn exists(is_bound: &dyn Fn(Variable) -> bool, formula: &Formula, budget: &Budget) -> Decided<Option<Formula>> {
    let Some(atom) =
        formula.as_atom().filter(|atom| atom.relation == Relation::Equal && atom.term.remainders().next().is_none())
    else {
        return Ok(None);
    };
    let (coins, free): (Vec<_>, Vec<_>) =
        atom.term.terms.iter().cloned().partition(|(unknown, _)| unknown.variable().is_some_and(is_bound));
    if coins.len() < FEWEST_COINS || free.is_empty() || coins.iter().any(|(_, own)| own.signum() != coins[0].1.signum())
    {
        return Ok(None);
    }
    let total = Linear { terms: free, constant: atom.term.constant };
    let total = if coins[0].1 > 0 { total.negated() } else { total };
    let coins = Vec::from_iter(coins.iter().map(|(_, coefficient)| coefficient.abs()));
    let modulus = coins.iter().copied().min().unwrap_or(1);
    let mut least = BTreeMap::new();
    let mut sums = BinaryHeap::from([Reverse::<Integer>(0)]);
    while let Some(Reverse(sum)) = sums.pop() {
        budget.spend(coins.len())?;
        if *least.entry(sum % modulus).or_insert(sum) == sum && sums.peek() != Some(&Reverse(sum)) {
            for &coin in &coins {
                sums.push(Reverse(add_product(sum, coin, 1)?));
            }
        }
    }
    let remainder = total.remainder(modulus)?;
    let case = |(rest, least): (Integer, Integer)| {
        Ok(Formula::all([
            Formula::atom(remainder.clone().offset(-rest), Relation::Equal)?,
            Formula::atom(total.clone().negated().offset(least), Relation::AtMost)?,
        ]))
    };
    least.into_iter().map(case).collect::<Decided<Vec<_>>>().map(|cases| Some(Formula::any(cases)))
}
