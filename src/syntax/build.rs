//! The grammar's actions that check something.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::ast::{
    Atom, Configuration, Connective, Constraint, Difference, Equivalence, MAX_DEPTH, MAX_SUM, Part, Process, Query,
    Renaming, Rule, Shape, Word,
};
use super::error::{Fault, SyntaxError};
use super::source::Span;
use super::token::{Comparison, Token};
use crate::support::text::closest;

pub type Built<T> = Result<T, lalrpop_util::ParseError<usize, Token, SyntaxError>>;

/// The grammar can match a constant, but not a literal.
pub const ZERO: i64 = 0;

fn refuse<T>(fault: Fault, span: Span) -> Built<T> {
    Err(SyntaxError::new(fault, span).into())
}

pub fn process(shape: Shape, span: Span) -> Built<Process> {
    let depth = shape.operands().iter().map(|operand| operand.depth + 1).max().unwrap_or(0);
    let process = Process { shape, depth, bracketed: false };
    if depth > MAX_DEPTH { refuse(Fault::TooDeep, span) } else { Ok(process) }
}

/// Operands around an infix operator, or the only one.
pub fn infix(mut operands: Vec<Process>, shape: fn(Vec<Process>) -> Shape, span: Span) -> Built<Process> {
    if operands.len() == 1 { Ok(operands.remove(0)) } else { process(shape(operands), span) }
}

pub fn distinct(names: Vec<Word>) -> Built<Vec<Word>> {
    check_distinct(names.iter())?;
    Ok(names)
}

pub fn renamings(renamings: Vec<Renaming>) -> Built<Vec<Renaming>> {
    check_distinct(renamings.iter().map(|renaming| &renaming.old))?;
    Ok(renamings)
}

fn check_distinct<'a>(mut names: impl Iterator<Item = &'a Word>) -> Built<()> {
    let mut seen = FxHashSet::default();
    names
        .find(|name| !seen.insert(&name.text))
        .map_or(Ok(()), |name| refuse(Fault::Repeated(name.text.clone()), name.span))
}

pub fn query(configurations: Vec<Configuration>, equivalence: Option<Equivalence>) -> Rc<Query> {
    Rc::new(Query { configurations, equivalence: equivalence.unwrap_or_default() })
}

pub fn equivalence(word: Word) -> Built<Equivalence> {
    let found = Equivalence::WORDS.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(&word.text));
    found.map(|(_, equivalence)| equivalence).ok_or_else(|| {
        let guess = closest(&word.text, Equivalence::WORDS.map(|(known, _)| known));
        SyntaxError::new(Fault::UnknownEquivalence(word.text), word.span).suggesting(guess).into()
    })
}

pub fn rule(premises: Constraint, conclusions: Constraint, span: Span) -> Built<Rule> {
    let tokens = |constraint: &Constraint| -> Option<Vec<SmolStr>> {
        constraint.0.iter().map(|atom| if let Atom::Token(name) = atom { Some(name.clone()) } else { None }).collect()
    };
    match (tokens(&premises), tokens(&conclusions)) {
        (Some(premises), _) if premises.is_empty() => refuse(Fault::RuleWithoutPremise, span),
        (Some(premises), None) if conclusions.0 == [Atom::False] => Ok(Rule { premises, conclusions: None }),
        (Some(premises), conclusions @ Some(_)) => Ok(Rule { premises, conclusions }),
        _ => refuse(Fault::RuleBeyondTokens, span),
    }
}

/// One side of a comparison.
#[derive(Clone, Default)]
pub struct Sum {
    added: Vec<SmolStr>,
    subtracted: Vec<SmolStr>,
    constant: i64,
}

impl Sum {
    pub fn variable(name: SmolStr) -> Self {
        Self { added: vec![name], ..Self::default() }
    }

    pub fn number(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn plus(mut self, other: Sum) -> Self {
        self.added.extend(other.added);
        self.subtracted.extend(other.subtracted);
        self.constant = self.constant.saturating_add(other.constant);
        self
    }

    pub fn minus(self, other: Sum) -> Self {
        self.plus(Sum { added: other.subtracted, subtracted: other.added, constant: other.constant.saturating_neg() })
    }
}

/// A chain such as `1<x<=5`.
pub fn comparisons(mut left: Sum, links: Vec<(Comparison, Sum)>, span: Span) -> Built<Vec<Atom>> {
    let mut atoms = Vec::new();
    for (comparison, right) in links {
        let Sum { mut added, mut subtracted, constant } = left.minus(right.clone());
        if added.len() > 1 || subtracted.len() > 1 {
            return refuse(Fault::SumOfVariables, span);
        }
        if !(-MAX_SUM..=MAX_SUM).contains(&constant) {
            return refuse(Fault::LargeSum, span);
        }
        let difference = Difference { plus: added.pop(), minus: subtracted.pop(), comparison, constant: -constant };
        atoms.push(Atom::Difference(Box::new(difference)));
        left = right;
    }
    Ok(atoms)
}

pub fn part(formula: &mut Vec<Connective>, connective: Connective) -> Part {
    formula.push(connective);
    Part::new(formula.len() - 1)
}

pub fn junction(formula: &mut Vec<Connective>, operands: Vec<Part>, connective: fn(Vec<Part>) -> Connective) -> Part {
    if let [only] = operands[..] { only } else { part(formula, connective(operands)) }
}

/// `F => G` is `not F or G`.
pub fn implication(formula: &mut Vec<Connective>, premise: Part, conclusion: Part) -> Part {
    let denial = part(formula, Connective::Not(premise));
    part(formula, Connective::Or(vec![denial, conclusion]))
}
