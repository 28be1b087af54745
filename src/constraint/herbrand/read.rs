//! A typed constraint as a conjunction.

use smol_str::{SmolStr, format_smolstr};

use super::lattice::Symbols;
use crate::constraint::conjunction::{Builder, Conjunction, Equation, NodeId, Symbol};
use crate::constraint::formula::Formula;
use crate::constraint::general::read_formula;
use crate::constraint::{Decided, Name};
use crate::support::budget::Budget;
use crate::support::deep;
use crate::syntax::ast::{Constraint, Sort, Sum, Tree};
use crate::syntax::token::Comparison;
use crate::syntax::tree::Branch;

pub fn conjunction(
    constraint: &Constraint,
    name: &mut dyn FnMut(&SmolStr) -> Name,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Decided<Conjunction> {
    let mut reader = Reader {
        name,
        symbols,
        budget,
        builder: Default::default(),
        arithmetic: Default::default(),
        bound: Default::default(),
        unnamed: 0,
    };
    reader.read(constraint)?;
    let mut conjunction = reader.builder.conjunction;
    conjunction.arithmetic = Formula::all(reader.arithmetic);
    Ok(conjunction)
}

struct Reader<'a> {
    name: &'a mut dyn FnMut(&SmolStr) -> Name,
    symbols: &'a mut Symbols,
    budget: &'a Budget,
    builder: Builder,
    arithmetic: Vec<Formula>,
    /// The names that an `exists` around the place binds, innermost last.
    bound: Vec<(SmolStr, Name)>,
    /// How many anonymous and universal variables it has made.
    unnamed: u32,
}

fn compare(left: &Sum, comparison: Comparison, right: &Sum) -> Constraint {
    Constraint::Compare(Box::new((left.clone(), comparison, right.clone())))
}

/// Whether a term is a leaf of a tree as it stands.
fn is_leaf(term: &Sum) -> bool {
    term.as_variable().is_some() || term.summands.is_empty() && term.constant >= 0
}

impl Reader<'_> {
    fn name(&mut self, spelling: &SmolStr) -> Name {
        self.bound.iter().rfind(|(own, _)| own == spelling).map_or_else(|| (self.name)(spelling), |&(_, name)| name)
    }

    fn next_index(&mut self) -> u32 {
        self.unnamed += 1;
        self.unnamed - 1
    }

    fn read(&mut self, constraint: &Constraint) -> Decided<()> {
        self.budget.spend(1)?;
        match constraint {
            Constraint::And(conjuncts) => return conjuncts.iter().try_for_each(|own| deep(|| self.read(own))),
            Constraint::Exists(hiding) => {
                let outer = self.bound.len();
                for spelling in &hiding.0 {
                    let name = Name::anonymous(self.next_index());
                    self.bound.push((spelling.clone(), name));
                }
                deep(|| self.read(&hiding.1))?;
                self.bound.truncate(outer);
            }
            Constraint::Not(operand) if operand.is_equations() => self.exclude(operand.conjuncts())?,
            Constraint::Trees(own) if own.1 == Comparison::Unequal => self.exclude(std::slice::from_ref(constraint))?,
            Constraint::Compare(own)
                if own.1 == Comparison::Unequal && own.0.as_variable().or(own.2.as_variable()).is_some() =>
            {
                self.exclude(std::slice::from_ref(constraint))?;
            }
            Constraint::Trees(own) => {
                let equation = [self.tree(&own.0, Name::anonymous)?, self.tree(&own.2, Name::anonymous)?];
                self.builder.conjunction.equations.push(equation);
            }
            Constraint::Compare(own) if own.1 == Comparison::Equal && is_leaf(&own.0) && is_leaf(&own.2) => {
                let equation = [self.term(&own.0)?, self.term(&own.2)?];
                self.builder.conjunction.equations.push(equation);
            }
            Constraint::Token(_)
            | Constraint::Compare(_)
            | Constraint::Not(_)
            | Constraint::Or(_)
            | Constraint::Implies(_) => {
                self.read_arithmetic(constraint)?;
            }
        }
        Ok(())
    }

    fn read_arithmetic(&mut self, constraint: &Constraint) -> Decided<()> {
        for (spelling, _) in constraint.names().into_iter().filter(|&(_, sort)| sort == Sort::Variable) {
            let name = self.name(spelling);
            self.builder.conjunction.numbers.push(name);
        }
        let budget = self.budget;
        let formula = read_formula(constraint, &mut |spelling| self.name(spelling), budget)?;
        self.arithmetic.push(formula);
        Ok(())
    }

    /// An anonymous number, of which `define` says something.
    fn number(&mut self, define: impl FnOnce(&Sum) -> Constraint) -> Decided<NodeId> {
        let name = Name::anonymous(self.next_index());
        let spelling = format_smolstr!("#n{}", self.unnamed);
        self.bound.push((spelling.clone(), name));
        self.read_arithmetic(&define(&Sum::variable(spelling)))?;
        self.bound.pop();
        Ok(self.builder.variable(name))
    }

    fn term(&mut self, term: &Sum) -> Decided<NodeId> {
        match term.as_variable() {
            Some(spelling) => {
                let name = self.name(spelling);
                Ok(self.builder.variable(name))
            }
            None if is_leaf(term) => Ok(self.builder.number(term.constant)),
            None => self.number(|own| compare(own, Comparison::Equal, term)),
        }
    }

    /// `any` makes the variable of a `_`.
    fn tree(&mut self, Tree(branches): &Tree, any: fn(u32) -> Name) -> Decided<NodeId> {
        self.budget.spend(branches.len())?;
        let mut nodes: Vec<NodeId> = Vec::with_capacity(branches.len());
        for branch in branches {
            nodes.push(match branch {
                Branch::Term(term) => self.term(term)?,
                Branch::Any => {
                    let name = any(self.next_index());
                    self.builder.variable(name)
                }
                Branch::Structure(spelling, operands) => {
                    let symbol = Symbol::new(self.symbols.insert_full(spelling.clone()).0);
                    self.builder.structure(symbol, &Vec::from_iter(operands.iter().map(|&place| nodes[place])))
                }
            });
        }
        Ok(nodes[nodes.len() - 1])
    }

    /// That the sides of these comparisons are not all equal.
    fn exclude(&mut self, comparisons: &[Constraint]) -> Decided<()> {
        let mut equations = Vec::new();
        for comparison in comparisons {
            match comparison {
                Constraint::Trees(own) => {
                    equations.push([self.tree(&own.0, Name::universal)?, self.tree(&own.2, Name::universal)?])
                }
                Constraint::Compare(own) => equations.push(self.equation_of_terms(&own.0, &own.2)?),
                _ => unreachable!("an exclusion is made of comparisons"),
            }
        }
        self.builder.conjunction.exclusions.push(equations);
        Ok(())
    }

    /// Outside a tree a term may be negative. Where the equation cannot hold, a number that is left open lets it fail.
    fn equation_of_terms(&mut self, left: &Sum, right: &Sum) -> Decided<Equation> {
        let zero = Sum::default();
        let implies = |premise, conclusion| Constraint::Implies(Box::new([premise, conclusion]));
        match (left, right) {
            _ if is_leaf(left) && is_leaf(right) => Ok([self.term(left)?, self.term(right)?]),
            (variable, term) | (term, variable) if variable.as_variable().is_some() => {
                let is_natural = compare(term, Comparison::AtLeast, &zero);
                Ok([
                    self.term(variable)?,
                    self.number(|own| implies(is_natural, compare(own, Comparison::Equal, term)))?,
                ])
            }
            _ => {
                let are_equal = compare(left, Comparison::Equal, right);
                Ok([self.number(|own| implies(are_equal, compare(own, Comparison::Equal, &zero)))?, self.term(&zero)?])
            }
        }
    }
}
