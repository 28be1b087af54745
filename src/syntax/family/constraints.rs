//! Expressions to constraints, linear terms and rules.

use super::trees::Place;
use super::{Writer, Written};
use crate::support::deep;
use crate::syntax::ast::{Constraint, Factor, MAX_SUM, Multiplication, Product, Quantifier, Rule, Sum, Tree};
use crate::syntax::constraint::Mentions;
use crate::syntax::error::Fault;
use crate::syntax::source::Span;
use crate::syntax::template::{self, Expression, Form};
use crate::syntax::token::Comparison;

/// One side of a comparison.
struct Side<'a> {
    typed: &'a Expression,
    written: Operand,
    /// Where it has a `?`.
    introduction: Option<Span>,
}

enum Operand {
    Term(Sum),
    Tree(Tree),
}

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
            let (rule, contents) = writer.with_contents(|writer| {
                Ok(Rule { premise: writer.constraint(premise)?, conclusion: writer.constraint(conclusion)? })
            })?;
            contents.tree.map_or(Ok(rule), |span| writer.refuse(Fault::TreeInRule, span))
        })
    }

    pub fn constraint(&mut self, expression: &Expression) -> Written<Constraint> {
        let is_negation = matches!(*expression.form, Form::Not(_));
        let is_alternative = matches!(
            *expression.form,
            Form::Implies(_) | Form::Junction(Quantifier::Some, _) | Form::Family(Quantifier::Some, ..)
        );
        if !is_negation && !is_alternative {
            return self.connective(expression);
        }
        let (constraint, contents) = self.with_contents(|writer| writer.connective(expression))?;
        match (contents.introduction, contents.tree) {
            (Some(span), _) => self.refuse(Fault::IntroductionWithoutValue, span),
            (None, Some(span)) if is_alternative => self.refuse(Fault::TreeInAlternative, span),
            (None, Some(span)) if !constraint.operands()[0].is_equations() => self.refuse(Fault::TreeUnderNot, span),
            (None, _) => Ok(constraint),
        }
    }

    fn connective(&mut self, expression @ Expression { form, span, .. }: &Expression) -> Written<Constraint> {
        self.count(1, *span)?;
        let operand = |writer: &mut Self, operand| deep(|| writer.constraint(operand));
        Ok(match &**form {
            Form::Name(name) => {
                let name = self.name(name)?;
                if self.is_index(&name.text) {
                    return self.refuse(Fault::TermForConstraint, *span);
                }
                self.check_scope(&name);
                Constraint::Token(self.as_introduced(&name.text).unwrap_or(name.text))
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
            Form::Symbol(_) | Form::Structure(..) | Form::List { .. } => {
                return self.refuse(Fault::TreeForConstraint, *span);
            }
            Form::Number(_)
            | Form::Sum(_)
            | Form::Series(..)
            | Form::Product(..)
            | Form::Power(_)
            | Form::Introduction(_) => {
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
        let mut left = self.side(first)?;
        let mut conjuncts = Vec::new();
        for (comparison, typed) in links {
            let right = self.side(typed)?;
            conjuncts.push(self.comparison([&left, &right], *comparison, span)?);
            left = right;
        }
        Ok(if links.len() == 1 { conjuncts.remove(0) } else { Constraint::And(conjuncts) })
    }

    fn side<'a>(&mut self, typed: &'a Expression) -> Written<Side<'a>> {
        let (written, contents) = self.with_contents(|writer| match typed.form.is_tree() {
            true => writer.tree(typed).map(Operand::Tree),
            false => writer.whole_term(typed).map(Operand::Term),
        })?;
        Ok(Side { typed, written, introduction: contents.introduction })
    }

    fn comparison(&mut self, sides: [&Side; 2], comparison: Comparison, span: Span) -> Written<Constraint> {
        if let (Some(span), Comparison::Unequal) = (sides[0].introduction.or(sides[1].introduction), comparison) {
            return self.refuse(Fault::IntroductionWithoutValue, span);
        }
        let typed = sides.map(|side| side.typed);
        if let [Operand::Term(left), Operand::Term(right)] = sides.map(|side| &side.written) {
            self.check_sign(typed, [left, right], comparison);
            self.note_equation(typed, [left, right], comparison);
            if left.constant.abs_diff(right.constant) > MAX_SUM as u64 {
                return self.refuse(Fault::LargeSum, span);
            }
            return Ok(Constraint::Compare(Box::new((left.clone(), comparison, right.clone()))));
        }
        if !matches!(comparison, Comparison::Equal | Comparison::Unequal) {
            return self.refuse(Fault::TreeForNumber, typed[usize::from(!typed[0].form.is_tree())].span);
        }
        if comparison == Comparison::Equal {
            typed.into_iter().for_each(|side| self.check_pattern(side));
        }
        let [left, right] = sides.map(|side| match &side.written {
            Operand::Term(term) => Tree::from(term.clone()),
            Operand::Tree(tree) => tree.clone(),
        });
        Ok(Constraint::Trees(Box::new((left, comparison, right))))
    }

    /// A term that is no part of another. It keeps the names whose arithmetic has cancelled out.
    pub(super) fn whole_term(&mut self, expression: &Expression) -> Written<Sum> {
        self.cancelled.clear();
        let mut sum = self.term(expression)?;
        if !matches!(*expression.form, Form::Name(_) | Form::Introduction(_)) {
            self.cancelled.extend(sum.as_variable().cloned());
        }
        sum.summands.extend(self.cancelled.drain(..).map(|name| (0, Factor::Variable(name))));
        Ok(sum)
    }

    fn term(&mut self, expression @ Expression { form, span, .. }: &Expression) -> Written<Sum> {
        self.count(1, *span)?;
        match &**form {
            Form::Number(value) => Ok(Sum::number(*value)),
            Form::Braced(_) => self.number(expression).map(Sum::number),
            Form::Introduction(pattern) => self.introduce(pattern, *span),
            Form::Name(pattern) => {
                let name = self.name(pattern)?;
                if let Some(introduced) = self.as_introduced(&name.text) {
                    return Ok(Sum::variable(introduced));
                }
                let value = self.value_of(&name.text);
                self.check_table(pattern, &name, value.is_some());
                match value {
                    Some(_) => self.is_plain = false,
                    None => self.check_variable(&name),
                }
                Ok(value.map_or_else(|| Sum::variable(name.text), Sum::number))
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
            Form::Power(_) => self.refuse(Fault::PowerOutsideBraces, *span),
            Form::Product(kind, both) => {
                let operands = [deep(|| self.term(&both[0]))?, deep(|| self.term(&both[1]))?];
                self.product(Product { kind: *kind, operands }, *span, both[1].span)
            }
            form if form.is_tree() => self.refuse(Fault::TreeForNumber, *span),
            _ => self.refuse(Fault::ConstraintForTerm, *span),
        }
    }

    fn product(&mut self, product: Product, span: Span, right_span: Span) -> Written<Sum> {
        let Product { kind, operands: [left, right] } = product;
        let is_number = |term: &Sum| term.summands.is_empty();
        match (kind, right.constant) {
            (Multiplication::Times, _) if is_number(&left) => self.scaled(right, left.constant, span),
            (Multiplication::Times, factor) if is_number(&right) => self.scaled(left, factor, span),
            (Multiplication::Times, _) if self.place == Place::Store => self.refuse(Fault::ProductOfVariables, span),
            _ if !is_number(&right) && self.place == Place::Store => self.refuse(Fault::VariableModulus, right_span),
            _ if !is_number(&right) => {
                // A later constant can make it linear.
                self.is_plain = false;
                Ok(Sum::of(Factor::Product(Box::new(Product { kind, operands: [left, right] }))))
            }
            (_, divisor @ ..=0) => self.refuse(Fault::Modulus(divisor), right_span),
            (_, divisor) if divisor > MAX_SUM => self.refuse(Fault::LargeSum, right_span),
            (Multiplication::Quotient, divisor) if is_number(&left) => {
                Ok(Sum::number(left.constant.div_euclid(divisor)))
            }
            (Multiplication::Quotient, divisor) => Ok(Sum::of(Factor::Quotient(left, divisor))),
            (_, modulus) if is_number(&left) => Ok(Sum::number(left.constant.rem_euclid(modulus))),
            (_, modulus) => Ok(Sum::of(Factor::Remainder(left, modulus))),
        }
    }

    fn added(&self, mut sum: Sum, more: Sum, span: Span) -> Written<Sum> {
        sum.summands.extend(more.summands);
        sum.constant += more.constant;
        // Only a comparison is held to the limit, and this leaves room for one more step.
        if sum.constant.abs() > i64::MAX / 4 { self.refuse(Fault::LargeSum, span) } else { Ok(sum) }
    }

    fn scaled(&mut self, mut sum: Sum, factor: i64, span: Span) -> Written<Sum> {
        for number in sum.summands.iter_mut().map(|(coefficient, _)| coefficient).chain([&mut sum.constant]) {
            let product = number.checked_mul(factor).filter(|product| product.unsigned_abs() <= MAX_SUM as u64);
            *number = product.map_or_else(|| self.refuse(Fault::LargeProduct, span), Ok)?;
        }
        if factor == 0 {
            let mut names = Mentions::new();
            sum.collect(&mut names);
            self.cancelled.extend(names.into_iter().map(|(name, _)| name.clone()));
            sum.summands.clear();
        }
        Ok(sum)
    }
}
