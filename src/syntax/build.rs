//! The grammar's actions that check something.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::ast::{Configuration, Connective, Equivalence, Part, Query, Word};
use super::error::{Fault, SyntaxError};
use super::family::{Writer, Written};
use super::source::Span;
use super::template::{Expression, Pattern};
use super::token::Token;
use crate::support::text::closest;

pub type Built<T> = Result<T, lalrpop_util::ParseError<usize, Token, SyntaxError>>;

/// The grammar can match a constant, but not a literal.
pub const ZERO: i64 = 0;

pub fn refuse<T>(fault: Fault, span: Span) -> Built<T> {
    Err(SyntaxError::new(fault, span).into())
}

/// Without a writer only the syntax is checked.
pub fn written<T: Default>(writer: &mut Option<Writer>, write: impl FnOnce(&mut Writer) -> Written<T>) -> Built<T> {
    Ok(writer.as_mut().map(write).transpose()?.unwrap_or_default())
}

pub fn count(writer: &mut Option<Writer>, number: Expression) -> Built<usize> {
    let value = written(writer, |writer| writer.number(&number))?;
    usize::try_from(value).or_else(|_| refuse(Fault::NegativeCount(value), number.span))
}

pub fn repeated<'a>(mut names: impl Iterator<Item = &'a Word>) -> Option<&'a Word> {
    let mut seen = FxHashSet::default();
    names.find(|name| !seen.insert(&name.text))
}

pub fn distinct(names: Vec<Word>) -> Built<Vec<Word>> {
    match repeated(names.iter()) {
        Some(name) => refuse(Fault::Repeated(name.text.clone()), name.span),
        None => Ok(names),
    }
}

/// The name of a definition, whose indices must be distinct names.
pub fn head(name: Pattern) -> Built<Pattern> {
    let word = |(index, _): &(Expression, _)| match index.plain_name() {
        Some(text) => Ok(Word { text: text.clone(), span: index.span }),
        None => refuse(Fault::IndexInHead, index.span),
    };
    distinct(name.indices.iter().map(word).collect::<Built<_>>()?)?;
    Ok(name)
}

/// A configuration, with its text if that is shorter than what it is written out to.
pub type Given = (Configuration, Option<String>);

/// On one line, if it has a range.
pub fn with_range(text: &str) -> Option<String> {
    let words = text.lines().filter_map(|line| line.split('#').next()).flat_map(str::split_whitespace);
    text.contains("..").then(|| Vec::from_iter(words).join(" "))
}

pub fn plain_query(given: Vec<Given>) -> Query {
    let (configurations, typed) = given.into_iter().unzip();
    Query { configurations, typed, ..Query::default() }
}

pub enum ListingOption {
    Alone,
    Consistent,
    Folded,
    Depth(usize),
}

pub fn listing(given: Vec<Given>, options: Vec<(ListingOption, Span)>) -> Built<Rc<Query>> {
    let mut query = plain_query(given);
    for (option, span) in options {
        let (word, is_repeated) = match option {
            ListingOption::Alone => ("alone", std::mem::replace(&mut query.alone, true)),
            ListingOption::Consistent => ("consistent", std::mem::replace(&mut query.consistent, true)),
            ListingOption::Folded => ("folded", std::mem::replace(&mut query.folded, true)),
            ListingOption::Depth(depth) => ("depth", query.depth.replace(depth).is_some()),
        };
        if is_repeated {
            return refuse(Fault::Repeated(word.into()), span);
        }
    }
    Ok(Rc::new(query))
}

pub fn query(given: Vec<Given>, equivalence: Option<Equivalence>) -> Rc<Query> {
    Rc::new(Query { equivalence: equivalence.unwrap_or_default(), ..plain_query(given) })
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

/// Several words as one.
pub fn phrase(words: Vec<Word>) -> Word {
    let join = |before: Word, word: Word| Word {
        text: format!("{} {}", before.text, word.text).into(),
        span: Span { start: before.span.start, end: word.span.end },
    };
    words.into_iter().reduce(join).expect("the grammar asks for one word at least")
}
