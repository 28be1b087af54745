//! Writes templates out: fills in constants and indices, and repeats what stands under a range.

mod arguments;
mod constraints;
mod numbers;
mod processes;
mod slips;
mod trees;

use std::fmt::Write;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smol_str::{SmolStr, SmolStrBuilder};

use self::slips::Occurrence;
use self::trees::Place;
use super::ast::Word;
use super::error::{Fault, SyntaxError};
use super::slip::{Slip, Slips};
use super::source::Span;
use super::template::{Binder, Clause, Pattern};
use crate::support::deep;

pub type Constants = IndexMap<SmolStr, i64, FxBuildHasher>;
pub type Written<T> = Result<T, SyntaxError>;

pub struct Writer<'a> {
    constants: &'a Constants,
    /// The indices, and without a value the parameters and binders that hide a number. Innermost last.
    scope: Vec<(SmolStr, Option<i64>)>,
    /// How many parts families may have, and how many they have had.
    room: usize,
    parts: usize,
    /// Whether all so far has been its own written-out form.
    pub is_plain: bool,
    /// What has been noticed, for whoever knows the script to take and report.
    pub slips: Slips,
    /// All parameters and binders in scope.
    bound: Vec<SmolStr>,
    /// The names of the ranges that have ended in this text, and those that the guards above the place hide.
    past_indices: Vec<SmolStr>,
    past_guards: Vec<SmolStr>,
    occurrences: FxHashMap<*const Pattern, Occurrence>,
    place: Place,
    has_parameters: bool,
    /// The names that the guard has introduced so far.
    introduced: Vec<Word>,
    /// Where the last comparison of trees stands.
    last_tree: Option<Span>,
    /// The names that are set equal to a name which might be meant as a symbol.
    equated: Vec<[Word; 2]>,
    /// The names that a factor of 0 has taken out of the term at hand.
    cancelled: Vec<SmolStr>,
}

impl<'a> Writer<'a> {
    pub fn new(constants: &'a Constants, room: usize) -> Self {
        Self {
            constants,
            scope: Vec::new(),
            room,
            parts: 0,
            is_plain: true,
            slips: Slips::new(),
            bound: Vec::new(),
            past_indices: Vec::new(),
            past_guards: Vec::new(),
            occurrences: FxHashMap::default(),
            place: Place::Store,
            has_parameters: false,
            introduced: Vec::new(),
            last_tree: None,
            equated: Vec::new(),
            cancelled: Vec::new(),
        }
    }

    /// The error says what the indices stand for.
    fn refuse<T>(&self, fault: Fault, span: Span) -> Written<T> {
        let values = self.scope.iter().filter_map(|(name, value)| Some(format!("{name} = {}", (*value)?)));
        let values = Vec::from_iter(values).join(", ");
        Err(SyntaxError {
            hint: (!values.is_empty()).then(|| format!("here {values}")),
            ..SyntaxError::new(fault, span)
        })
    }

    /// What stands outside all families is no longer than its text, and is not counted.
    fn count(&mut self, parts: usize, span: Span) -> Written<()> {
        self.parts = self.parts.saturating_add(if self.scope.is_empty() { 0 } else { parts });
        if self.parts > self.room { self.refuse(Fault::LargeFamily(self.room), span) } else { Ok(()) }
    }

    fn value_of(&self, name: &str) -> Option<i64> {
        let local = self.scope.iter().rfind(|(own, _)| own == name);
        local.map_or_else(|| self.constants.get(name).copied(), |&(_, value)| value)
    }

    fn within<T>(&mut self, entries: Vec<(SmolStr, Option<i64>)>, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        self.scope.extend(entries);
        let written = write(self);
        self.scope.truncate(outer);
        written
    }

    /// Writes where `names` are parameters or hidden, and so no numbers.
    fn binding<T>(&mut self, names: &[Word], write: impl FnOnce(&mut Self) -> Written<T>) -> Written<T> {
        if names.is_empty() {
            return write(self);
        }
        let hiding = names.iter().filter(|name| self.value_of(&name.text).is_some());
        let hiding = hiding.map(|name| (name.text.clone(), None)).collect();
        let outer = self.bound.len();
        self.bound.extend(names.iter().map(|name| name.text.clone()));
        let written = self.within(hiding, write);
        self.bound.truncate(outer);
        written.map_err(|error| match error.fault {
            Fault::UnknownNumber(name) if names.iter().any(|own| own.text == name) => {
                SyntaxError { fault: Fault::HiddenNumber(name), ..error }
            }
            _ => error,
        })
    }

    /// Visits each assignment of a range, with the last index running fastest.
    fn each(&mut self, range: &[Clause], visit: &mut dyn FnMut(&mut Self) -> Written<()>) -> Written<()> {
        let Some((clause, rest)) = range.split_first() else { return visit(self) };
        self.is_plain = false;
        deep(|| match clause {
            Clause::Condition(condition) if self.truth(condition)? => self.each(rest, visit),
            Clause::Condition(_) => Ok(()),
            Clause::Index(index, bounds) => {
                let first = self.number(&bounds[0])?;
                let last = self.number(&bounds[1])?;
                let span = Span { end: bounds[1].span.end, ..index.span };
                if self.is_index(&index.text) {
                    self.note(Slip::RepeatedIndex(index.text.clone()), index.span);
                }
                if !self.past_indices.contains(&index.text) {
                    self.past_indices.push(index.text.clone());
                }
                self.within(vec![(index.text.clone(), Some(last))], |writer| {
                    writer.count((last - first + 1).max(0) as usize, span)?;
                    let place = writer.scope.len() - 1;
                    (first..=last).try_for_each(|value| {
                        writer.scope[place].1 = Some(value);
                        writer.each(rest, visit)
                    })
                })
            }
        })
    }

    fn all<T>(&mut self, range: &[Clause], mut write: impl FnMut(&mut Self) -> Written<T>) -> Written<Vec<T>> {
        let mut all = Vec::new();
        self.each(range, &mut |writer| write(writer).map(|one| all.push(one)))?;
        Ok(all)
    }

    pub fn name(&mut self, pattern: &Pattern) -> Written<Word> {
        self.check_braces(pattern);
        if pattern.indices.is_empty() {
            return Ok(Word { text: pattern.stem.clone(), span: pattern.span });
        }
        self.is_plain = false;
        let mut text = SmolStrBuilder::new();
        text.push_str(&pattern.stem);
        for (index, after) in &pattern.indices {
            match self.number(index)? {
                value @ 0.. => write!(text, "{value}{after}").unwrap_or_default(),
                value => return self.refuse(Fault::NegativeIndex(value), index.span),
            }
        }
        Ok(Word { text: text.finish(), span: pattern.span })
    }

    /// A name that has none of a range's indices stands outside it, and so is hidden even if the range is empty.
    fn binders(&mut self, binders: &[Binder]) -> Written<Vec<Word>> {
        let mut names = Vec::new();
        let mut range = &[][..];
        for (own, name) in binders {
            range = own.as_deref().unwrap_or(range);
            let has = |clause: &Clause| matches!(clause, Clause::Index(index, _) if name.mentions(&index.text));
            let range = if own.is_some() || !name.indices.is_empty() && range.iter().any(has) { range } else { &[] };
            self.each(range, &mut |writer| writer.name(name).map(|name| names.push(name)))?;
        }
        Ok(names)
    }
}
