//! The grammar's actions that check something.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::ast::{Configuration, Connective, Equivalence, MAX_DEPTH, Part, Process, Query, Renaming, Shape, Word};
use super::error::{Fault, SyntaxError};
use super::source::Span;
use super::token::Token;
use crate::support::text::closest;

pub type Built<T> = Result<T, lalrpop_util::ParseError<usize, Token, SyntaxError>>;

/// The grammar can match a constant, but not a literal.
pub const ZERO: i64 = 0;

pub fn refuse<T>(fault: Fault, span: Span) -> Built<T> {
    Err(SyntaxError::new(fault, span).into())
}

pub fn process(shape: Shape, span: Span) -> Built<Process> {
    let depth = shape.operands().iter().map(|operand| operand.depth + 1).max().unwrap_or(0);
    let process = Process { shape, depth, bracketed: false };
    if depth > MAX_DEPTH { refuse(Fault::TooDeep, span) } else { Ok(process) }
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
