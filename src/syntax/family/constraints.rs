//! Expressions to constraints, linear terms and rules.

use super::{Writer, Written};
use crate::support::deep;
use crate::syntax::ast::{Constraint, Factor, MAX_SUM, Quantifier, Rule, Sum};
use crate::syntax::error::Fault;
use crate::syntax::source::Span;
use crate::syntax::template::{self, Expression, Form, Multiplication};
use crate::syntax::token::Comparison;

/// Operands of the same kind merge.
fn junction(kind: Quantifier, operands: Vec<Constraint>) -> Constraint {
    let mut all = Vec::with_capacity(operands.len());
    for operand in operands {
        match (kind, operand) {
            (Quantifier::All, Constraint::And(own)) | (Quantifier::Some, Constraint::Or(own)) => all.extend(own),
            (_, operand) => all.push(operand),
        }
    }
    match kind {
        _ if all.len() == 1 => all.remove(0),
        Quantifier::All => Constraint::And(all),
        Quantifier::Some => Constraint::Or(all),
    }
}

impl Writer<'_> {
    pub fn rules(&mut self, template::Rule { range, premise, conclusion }: &template::Rule) -> Written<Vec<Rule>> {
        self.all(range, |writer| {
            Ok(Rule { premise: writer.constraint(premise)?, conclusion: writer.constraint(conclusion)? })
        })
    }

    pub fn constraint(&mut self, expression @ Expression { form, span, .. }: &Expression) -> Written<Constraint> {
        self.count(1, *span)?;
        let operand = |writer: &mut Self, operand| deep(|| writer.constraint(operand));
        Ok(match &**form {
            Form::Name(name) => {
                let name = self.name(name)?;
                if self.is_index(&name.text) {
                    return self.refuse(Fault::TermForConstraint, *span);
                }
                self.check_scope(&name);
                Constraint::Token(name.text)
            }
            Form::Truth(true) => Constraint::TRUE,
            Form::Truth(false) => Constraint::FALSE,
            Form::Braced(_) if self.truth(expression)? => Constraint::TRUE,
            Form::Braced(_) => Constraint::FALSE,
            Form::Not(inner) => Constraint::Not(Box::new(operand(self, inner)?)),
            Form::Exists(binders, body) => {
                let names = self.binders(binders)?;
                let body = self.binding(&names, |writer| operand(writer, body))?;
                let names = Vec::from_iter(names.into_iter().map(|name| name.text));
                if names.is_empty() { body } else { Constraint::Exists(Box::new((names, body))) }
            }
            Form::Junction(kind, operands) => {
                junction(*kind, operands.iter().map(|own| operand(self, own)).collect::<Written<_>>()?)
            }
            Form::Family(kind, range, body) => junction(*kind, self.all(range, |writer| operand(writer, body))?),
            Form::Implies(both) => Constraint::Implies(Box::new([operand(self, &both[0])?, operand(self, &both[1])?])),
            Form::Compare(first, links) => self.comparisons(first, links, *span)?,
            Form::Number(_) | Form::Sum(_) | Form::Series(..) | Form::Product(..) => {
                return self.refuse(Fault::TermForConstraint, *span);
            }
        })
    }

    fn comparisons(
        &mut self,
        first: &Expression,
        links: &[(Comparison, Expression)],
        span: Span,
    ) -> Written<Constraint> {
        let mut left = self.term(first)?;
        let mut typed_left = first;
        let mut conjuncts = Vec::new();
        for (comparison, typed_right) in links {
            let right = self.term(typed_right)?;
            self.check_sign([typed_left, typed_right], [&left, &right], *comparison);
            typed_left = typed_right;
            if left.constant.abs_diff(right.constant) > MAX_SUM as u64 {
                return self.refuse(Fault::LargeSum, span);
            }
            let next = if conjuncts.len() + 1 < links.len() { right.clone() } else { Sum::default() };
            conjuncts.push(Constraint::Compare(Box::new((std::mem::replace(&mut left, next), *comparison, right))));
        }
        Ok(if links.len() == 1 { conjuncts.remove(0) } else { Constraint::And(conjuncts) })
    }

    pub(super) fn term(&mut self, expression @ Expression { form, span, .. }: &Expression) -> Written<Sum> {
        self.count(1, *span)?;
        let number = |constant| Sum { summands: Vec::new(), constant };
        match &**form {
            Form::Number(value) => Ok(number(*value)),
            Form::Braced(_) => self.number(expression).map(number),
            Form::Name(pattern) => {
                let name = self.name(pattern)?;
                let value = self.value_of(&name.text);
                self.check_table(pattern, &name, value.is_some());
                match value {
                    Some(_) => self.is_plain = false,
                    None => self.check_variable(&name),
                }
                Ok(value.map_or_else(|| Sum::variable(name.text), number))
            }
            Form::Sum(summands) => summands.iter().try_fold(Sum::default(), |sum, (sign, summand)| {
                let own = deep(|| self.term(summand))?;
                let own = if *sign == 1 { own } else { self.scaled(own, *sign, *span)? };
                self.added(sum, own, *span)
            }),
            Form::Series(range, body) => {
                let summands = self.all(range, |writer| deep(|| writer.term(body)))?;
                summands.into_iter().try_fold(Sum::default(), |sum, own| self.added(sum, own, *span))
            }
            Form::Product(Multiplication::Power, _) => self.refuse(Fault::PowerOutsideBraces, *span),
            Form::Product(Multiplication::Quotient, both) => {
                self.refuse(Fault::Division, Span { start: both[0].span.end, end: both[1].span.start })
            }
            Form::Product(Multiplication::Times, both) => {
                match (deep(|| self.term(&both[0]))?, deep(|| self.term(&both[1]))?) {
                    (number, term) | (term, number) if number.summands.is_empty() => {
                        self.scaled(term, number.constant, *span)
                    }
                    _ => self.refuse(Fault::ProductOfVariables, *span),
                }
            }
            Form::Product(Multiplication::Remainder, both) => {
                let term = deep(|| self.term(&both[0]))?;
                let modulus = deep(|| self.term(&both[1]))?;
                let place = both[1].span;
                match modulus.constant {
                    _ if !modulus.summands.is_empty() => self.refuse(Fault::VariableModulus, place),
                    ..=0 => self.refuse(Fault::Modulus(modulus.constant), place),
                    modulus if modulus > MAX_SUM => self.refuse(Fault::LargeSum, place),
                    modulus if term.summands.is_empty() => Ok(number(term.constant.rem_euclid(modulus))),
                    modulus => Ok(Sum { summands: vec![(1, Factor::Remainder(term, modulus))], constant: 0 }),
                }
            }
            _ => self.refuse(Fault::ConstraintForTerm, *span),
        }
    }

    fn added(&self, mut sum: Sum, more: Sum, span: Span) -> Written<Sum> {
        sum.summands.extend(more.summands);
        sum.constant += more.constant;
        // Only a comparison is held to the limit, and this leaves room for one more step.
        if sum.constant.abs() > i64::MAX / 4 { self.refuse(Fault::LargeSum, span) } else { Ok(sum) }
    }

    fn scaled(&self, mut sum: Sum, factor: i64, span: Span) -> Written<Sum> {
        for number in sum.summands.iter_mut().map(|(coefficient, _)| coefficient).chain([&mut sum.constant]) {
            let product = number.checked_mul(factor).filter(|product| product.unsigned_abs() <= MAX_SUM as u64);
            *number = product.map_or_else(|| self.refuse(Fault::LargeProduct, span), Ok)?;
        }
        sum.summands.retain(|&(coefficient, _)| coefficient != 0);
        Ok(sum)
    }
}
