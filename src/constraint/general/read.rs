//! A typed constraint as a formula without quantifiers.

use smol_str::SmolStr;

use super::elimination::{Fraction, exists};
use super::simplify::shortest;
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::linear::{Integer, Linear, Variable, add_product};
use crate::constraint::{Decided, Name, Undecided};
use crate::support::budget::Budget;
use crate::support::deep;
use crate::syntax::ast::{Constraint, Factor, Sort, Sum};
use crate::syntax::token::Comparison;
use num_integer::gcd;

pub fn formula(constraint: &Constraint, name: &mut dyn FnMut(&SmolStr) -> Name, budget: &Budget) -> Decided<Formula> {
    Reader { name, bound: Vec::new(), budget }.formula(constraint)
}

struct Reader<'a> {
    name: &'a mut dyn FnMut(&SmolStr) -> Name,
    /// The names that an `exists` around the place binds, outermost first.
    bound: Vec<&'a SmolStr>,
    budget: &'a Budget,
}

impl<'a> Reader<'a> {
    fn variable(&mut self, spelling: &SmolStr, sort: Sort) -> Variable {
        let place = self.bound.iter().rposition(|&bound| bound == spelling);
        place.map_or_else(|| Variable { name: (self.name)(spelling), sort }, |place| Variable::scratch(place, sort))
    }

    fn formula(&mut self, constraint: &'a Constraint) -> Decided<Formula> {
        self.budget.spend(1)?;
        let outer = self.bound.len();
        if let Constraint::Exists(hiding) = constraint {
            self.bound.extend(&hiding.0);
        }
        let operands = constraint.operands().iter().map(|operand| deep(|| self.formula(operand)));
        let operands = operands.collect::<Decided<Vec<_>>>()?;
        self.bound.truncate(outer);
        match constraint {
            Constraint::Token(token) => Formula::equation(self.variable(token, Sort::Token), 1),
            Constraint::Trees(_) => unreachable!("trees are for the Herbrand system"),
            Constraint::Not(_) => operands[0].negated(),
            Constraint::And(_) => Ok(Formula::all(operands)),
            Constraint::Or(_) => Ok(Formula::any(operands)),
            Constraint::Implies(_) => Ok(Formula::any([operands[0].negated()?, operands[1].clone()])),
            Constraint::Exists(hiding) => {
                let [last, first] =
                    [outer + hiding.0.len() - 1, outer].map(|place| Variable::scratch(place, Sort::Token).name);
                let without = exists(&|variable| (last..=first).contains(&variable.name), &operands[0], self.budget)?;
                shortest(&without, &[], self.budget)
            }
            Constraint::Compare(compared) => {
                let (excess, _) = combination(&[(self.term(&compared.0)?, 1), (self.term(&compared.2)?, -1)])?;
                match compared.1 {
                    Comparison::Less => Formula::atom(excess.offset(1), Relation::AtMost),
                    Comparison::AtMost => Formula::atom(excess, Relation::AtMost),
                    Comparison::AtLeast => Formula::atom(excess.negated(), Relation::AtMost),
                    Comparison::Greater => Formula::atom(excess.negated().offset(1), Relation::AtMost),
                    Comparison::Equal => Formula::atom(excess, Relation::Equal),
                    Comparison::Unequal => Formula::atom(excess, Relation::Unequal),
                }
            }
        }
    }

    fn term(&mut self, sum: &Sum) -> Decided<Fraction> {
        let mut summands = vec![((Linear::number(sum.constant.into()), 1), 1)];
        for (coefficient, factor) in &sum.summands {
            let factor = match factor {
                Factor::Variable(name) => (Linear::variable(self.variable(name, Sort::Variable)), 1),
                Factor::Remainder(inner, modulus) => {
                    let (term, scale) = deep(|| self.term(inner))?;
                    (term.remainder(add_product(0, scale, (*modulus).into())?)?, scale)
                }
                Factor::Quotient(inner, divisor) => {
                    let (term, scale) = deep(|| self.term(inner))?;
                    let scale = add_product(0, scale, (*divisor).into())?;
                    (Linear::combination([(&term, 1), (&term.clone().remainder(scale)?, -1)])?, scale)
                }
                Factor::Product(_) => return Err(Undecided::Nonlinear),
            };
            summands.push((factor, (*coefficient).into()));
        }
        combination(&summands)
    }
}

/// The sum of each fraction times its coefficient.
fn combination(summands: &[(Fraction, Integer)]) -> Decided<Fraction> {
    let scale = summands.iter().try_fold(1, |all, ((_, own), _)| add_product(0, all / gcd(all, *own), *own))?;
    let scaled =
        summands.iter().map(|((term, own), coefficient)| Ok((term, add_product(0, *coefficient, scale / own)?)));
    Ok((Linear::combination(scaled.collect::<Decided<Vec<_>>>()?)?, scale))
}
