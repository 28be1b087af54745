//! The grammar's actions for constraints and terms. Brackets serve both, so it parses one kind of expression, and the
//! sort of each operand is checked here.

use smol_str::SmolStr;

use super::ast::{Constraint, Factor, MAX_SUM, Sum, Word};
use super::build::{Built, refuse};
use super::constraint::MAX_CONSTRAINT_DEPTH;
use super::error::Fault;
use super::source::Span;
use super::token::Comparison;

pub struct Expression {
    value: Value,
    span: Span,
    depth: u32,
}

enum Value {
    /// A token or a variable, as its place will show.
    Name(SmolStr),
    Term(Sum),
    Constraint(Constraint),
}

impl Expression {
    pub fn name(word: Word) -> Self {
        Self { value: Value::Name(word.text), span: word.span, depth: 0 }
    }

    pub fn number(start: usize, constant: i64, end: usize) -> Self {
        Self { value: Value::Term(Sum { summands: Vec::new(), constant }), span: Span { start, end }, depth: 0 }
    }

    pub fn constant(start: usize, constraint: Constraint, end: usize) -> Self {
        Self { value: Value::Constraint(constraint), span: Span { start, end }, depth: 0 }
    }

    pub fn bracketed(start: usize, inner: Self, end: usize) -> Self {
        Self { span: Span { start, end }, ..inner }
    }

    pub fn constraint(self) -> Built<Constraint> {
        match self.value {
            Value::Name(name) => Ok(Constraint::Token(name)),
            Value::Constraint(constraint) => Ok(constraint),
            Value::Term(_) => refuse(Fault::TermForConstraint, self.span),
        }
    }

    fn term(self) -> Built<Sum> {
        match self.value {
            Value::Name(name) => Ok(Sum { summands: vec![(1, Factor::Variable(name))], constant: 0 }),
            Value::Term(sum) => Ok(sum),
            Value::Constraint(_) => refuse(Fault::ConstraintForTerm, self.span),
        }
    }
}

fn nested(value: Value, span: Span, depth: u32) -> Built<Expression> {
    if depth > MAX_CONSTRAINT_DEPTH {
        refuse(Fault::DeepConstraint, span)
    } else {
        Ok(Expression { value, span, depth })
    }
}

fn across(left: &Expression, right: &Expression) -> Span {
    Span { start: left.span.start, end: right.span.end }
}

/// `left & right` or `left or right`. Operands of the same kind merge, so a long list is not deep.
pub fn junction(left: Expression, right: Expression, is_and: bool) -> Built<Expression> {
    let (span, mut depth, mut all) = (across(&left, &right), 0, Vec::new());
    for side in [left, right] {
        let own = side.depth;
        let (operands, own) = match (side.constraint()?, is_and) {
            (Constraint::And(operands), true) | (Constraint::Or(operands), false) => (operands, own),
            (operand, _) => (vec![operand], own + 1),
        };
        depth = depth.max(own);
        if all.is_empty() {
            all = operands;
        } else {
            all.extend(operands);
        }
    }
    if all.len() == 1 {
        return nested(Value::Constraint(all.remove(0)), span, depth - 1);
    }
    nested(Value::Constraint(if is_and { Constraint::And(all) } else { Constraint::Or(all) }), span, depth)
}

pub fn implication(premise: Expression, conclusion: Expression) -> Built<Expression> {
    let (span, depth) = (across(&premise, &conclusion), 1 + premise.depth.max(conclusion.depth));
    let both = [premise.constraint()?, conclusion.constraint()?];
    nested(Value::Constraint(Constraint::Implies(Box::new(both))), span, depth)
}

/// `not c`, or with names `exists names. c`.
pub fn prefixed(start: usize, names: Option<Vec<Word>>, operand: Expression) -> Built<Expression> {
    let (span, depth, operand) = (Span { start, ..operand.span }, operand.depth + 1, operand.constraint()?);
    let constraint = match names {
        None => Constraint::Not(Box::new(operand)),
        Some(names) => Constraint::Exists(Box::new((names.into_iter().map(|name| name.text).collect(), operand))),
    };
    nested(Value::Constraint(constraint), span, depth)
}

/// A chain such as `1<x<=5`.
pub fn comparisons(first: Expression, links: Vec<(Comparison, Expression)>) -> Built<Expression> {
    let span = across(&first, links.last().map_or(&first, |(_, last)| last));
    let (mut depth, mut left, mut conjuncts, count) = (first.depth, first.term()?, Vec::new(), links.len());
    for (comparison, right) in links {
        depth = depth.max(right.depth);
        let right = right.term()?;
        if left.constant.abs_diff(right.constant) > MAX_SUM as u64 {
            return refuse(Fault::LargeSum, span);
        }
        let next = if conjuncts.len() + 1 < count { right.clone() } else { Sum::default() };
        conjuncts.push(Constraint::Compare(Box::new((std::mem::replace(&mut left, next), comparison, right))));
    }
    let constraint = if count == 1 { conjuncts.remove(0) } else { Constraint::And(conjuncts) };
    nested(Value::Constraint(constraint), span, depth + 1)
}

fn scaled(mut sum: Sum, factor: i64, span: Span) -> Built<Sum> {
    for number in sum.summands.iter_mut().map(|(coefficient, _)| coefficient).chain([&mut sum.constant]) {
        let product = number.checked_mul(factor).filter(|product| product.unsigned_abs() <= MAX_SUM as u64);
        *number = product.map_or_else(|| refuse(Fault::LargeProduct, span), Ok)?;
    }
    sum.summands.retain(|&(coefficient, _)| coefficient != 0);
    Ok(sum)
}

/// `left + sign * right`.
pub fn sum(left: Expression, sign: i64, right: Expression) -> Built<Expression> {
    let (span, depth) = (across(&left, &right), left.depth.max(right.depth + 1));
    let (mut sum, right) = (left.term()?, scaled(right.term()?, sign, span)?);
    sum.summands.extend(right.summands);
    sum.constant += right.constant;
    // Only a comparison is held to the limit, and this leaves room for one more step.
    if sum.constant.abs() > i64::MAX / 4 {
        refuse(Fault::LargeSum, span)
    } else {
        nested(Value::Term(sum), span, depth)
    }
}

pub fn product(left: Expression, right: Expression) -> Built<Expression> {
    let (span, depth) = (across(&left, &right), 1 + left.depth.max(right.depth));
    let product = match (left.term()?, right.term()?) {
        (number, term) | (term, number) if number.summands.is_empty() => scaled(term, number.constant, span)?,
        _ => return refuse(Fault::ProductOfVariables, span),
    };
    nested(Value::Term(product), span, depth)
}

pub fn remainder(left: Expression, right: Expression) -> Built<Expression> {
    let (span, depth, place) = (across(&left, &right), 1 + left.depth.max(right.depth), right.span);
    let (term, modulus) = (left.term()?, right.term()?);
    let remainder = match modulus.constant {
        _ if !modulus.summands.is_empty() => return refuse(Fault::VariableModulus, place),
        ..=0 => return refuse(Fault::Modulus(modulus.constant), place),
        modulus if modulus > MAX_SUM => return refuse(Fault::LargeSum, place),
        modulus if term.summands.is_empty() => Sum { constant: term.constant.rem_euclid(modulus), ..term },
        modulus => Sum { summands: vec![(1, Factor::Remainder(term, modulus))], constant: 0 },
    };
    nested(Value::Term(remainder), span, depth)
}
