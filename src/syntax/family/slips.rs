//! The slips that show while a template is written out.

use smol_str::SmolStr;

use super::Writer;
use super::trees::Place;
use crate::syntax::ast::{Constraint, Process, Sum, Word};
use crate::syntax::slip::Slip;
use crate::syntax::source::Span;
use crate::syntax::template::{Expression, Form, Pattern};
use crate::syntax::token::Comparison;

const MOST_SLIPS: usize = 5;
const MOST_EQUATED: usize = 64;

/// What one indexed name in a term has stood for so far.
#[derive(Default)]
pub(super) struct Occurrence {
    family: SmolStr,
    has_been_constant: bool,
    has_been_variable: bool,
}

impl Writer<'_> {
    /// A place under a range is written out many times, and noted once.
    pub(super) fn note(&mut self, slip: Slip, span: Span) {
        if self.slips.len() < MOST_SLIPS && self.slips.iter().all(|(_, known)| *known != span) {
            self.slips.push((slip, span));
        }
    }

    pub(super) fn is_index(&self, name: &str) -> bool {
        self.scope.iter().rfind(|(own, _)| own == name).is_some_and(|(_, value)| value.is_some())
    }

    /// `a_i` for `a_{i}`.
    pub(super) fn check_braces(&mut self, pattern: &Pattern) {
        if self.scope.is_empty() {
            return;
        }
        let pieces = || std::iter::once(&pattern.stem).chain(pattern.indices.iter().map(|(_, after)| after));
        let index = pieces().flat_map(|piece| piece.split('_').skip(1)).find(|part| self.is_index(part));
        let Some(index) = index.filter(|_| !self.bound.contains(&pattern.stem)) else { return };
        let name: SmolStr = pattern.key().replace("{}", "{...}").into();
        let parts = name.split('_').enumerate();
        let parts =
            parts.map(|(place, part)| if place > 0 && part == index { format!("{{{part}}}") } else { part.into() });
        let braced = Vec::from_iter(parts).join("_");
        self.note(Slip::UnbracedIndex { name, index: index.into(), braced }, pattern.span);
    }

    /// A token or a variable whose name was bound by a range or a guard that has ended.
    pub(super) fn check_scope(&mut self, Word { text, span }: &Word) {
        let slip = if self.past_guards.contains(text) {
            Slip::OutsideItsGuard(text.clone())
        } else if self.past_indices.contains(text) {
            Slip::OutsideItsRange(text.clone())
        } else {
            return;
        };
        if !self.bound.contains(text) {
            self.note(slip, *span);
        }
    }

    /// Writes the body of an `ask`, in which the names that its guard hides are free again.
    pub(super) fn after_guard<T>(&mut self, guard: &Constraint, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.past_guards.len();
        for conjunct in guard.conjuncts() {
            if let Constraint::Exists(hiding) = conjunct {
                self.past_guards.extend(hiding.0.iter().cloned());
            }
        }
        let written = write(self);
        self.past_guards.truncate(outer);
        written
    }

    pub(super) fn check_variable(&mut self, name: &Word) {
        self.check_scope(name);
        if name.text.ends_with(['²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', 'ⁿ']) && !self.bound.contains(&name.text)
        {
            self.note(Slip::Superscript(name.text.clone()), name.span);
        }
    }

    /// A table of constants with a gap. Where the family is also used for variables alone, as in `f_{i} = f_{i-1}+1`,
    /// its constants are only the first members.
    pub(super) fn check_table(&mut self, pattern: &Pattern, name: &Word, is_constant: bool) {
        if pattern.indices.is_empty() || self.constants.is_empty() {
            return;
        }
        let new = || Occurrence { family: pattern.key(), ..Occurrence::default() };
        let own = self.occurrences.entry(std::ptr::from_ref(pattern)).or_insert_with(new);
        let is_first_variable = !is_constant && !own.has_been_variable;
        own.has_been_constant |= is_constant;
        own.has_been_variable |= !is_constant;
        if is_first_variable && own.has_been_constant && !self.bound.contains(&name.text) {
            let family = pattern.key();
            if self.occurrences.values().all(|other| other.family != family || other.has_been_constant) {
                self.note(Slip::MissingConstant(name.text.clone()), name.span);
            }
        }
    }

    /// `tell(n=7)`, where `n` is a constant.
    pub(super) fn check_told(&mut self, told: &Expression) {
        let conjuncts = match &*told.form {
            Form::Junction(_, operands) => &operands[..],
            _ => std::slice::from_ref(told),
        };
        for conjunct in conjuncts {
            let Form::Compare(first, links) = &*conjunct.form else { continue };
            let sides = std::iter::once(first).chain(links.iter().map(|(_, side)| side));
            let is_number = |side: &&Expression| matches!(*side.form, Form::Number(_));
            let mut others = sides.filter(|side| !is_number(side));
            if let (Some(side), None) = (others.next(), others.next())
                && let Some(name) = side.plain_name().filter(|name| !self.is_index(name))
                && let Some(value) = self.value_of(name)
            {
                self.note(Slip::CapturedVariable(name.clone(), value), side.span);
            }
        }
    }

    /// `x = -1`, and any other comparison that puts natural numbers below a negative one.
    pub(super) fn check_sign(&mut self, typed: [&Expression; 2], terms: [&Sum; 2], comparison: Comparison) {
        let is_negative = |side: usize| {
            let Form::Sum(summands) = &*typed[side].form else { return false };
            matches!(&summands[..], [(-1, number)] if matches!(*number.form, Form::Number(1..)))
        };
        let is_natural = |side: usize| {
            let Sum { summands, constant } = terms[side];
            !summands.is_empty() && *constant >= 0 && summands.iter().all(|(coefficient, _)| *coefficient > 0)
        };
        let orders: &[[usize; 2]] = match comparison {
            Comparison::Less | Comparison::AtMost => &[[0, 1]],
            Comparison::Greater | Comparison::AtLeast => &[[1, 0]],
            Comparison::Equal => &[[0, 1], [1, 0]],
            Comparison::Unequal => &[],
        };
        if let Some(&[_, upper]) = orders.iter().find(|&&[lower, upper]| is_negative(upper) && is_natural(lower)) {
            self.note(Slip::NegativeValue, typed[upper].span);
        }
    }
}

impl Writer<'_> {
    /// `ask(xs=[h|t])`, where neither name is bound.
    pub(super) fn check_pattern(&mut self, side: &Expression) {
        let (Place::Guard(_), Form::List { subtrees, .. } | Form::Structure(_, subtrees)) = (self.place, &*side.form)
        else {
            return;
        };
        // Where there are no parameters a free name in a pattern is ordinary, unless it is the tail of a list.
        let has_tail = matches!(*side.form, Form::List { has_tail: true, .. });
        let is_suspect = |place: usize| self.has_parameters || has_tail && place + 1 == subtrees.0.len();
        let is_free = |name: &SmolStr| {
            name != "_"
                && !self.bound.contains(name)
                && self.value_of(name).is_none()
                && self.as_introduced(name).is_none()
        };
        let names = subtrees.0.iter().enumerate().filter_map(|(place, own)| Some((place, own.plain_name()?, own.span)));
        let free = Vec::from_iter(names.filter(|(_, name, _)| is_free(name)));
        if free.iter().any(|&(place, ..)| is_suspect(place)) {
            let names = free.iter().map(|(_, name, _)| (*name).clone()).collect();
            self.note(Slip::ForgottenIntroduction(names), free[0].2);
        }
    }

    /// Notes `c=red`, where `red` is free and spelt like a word.
    pub(super) fn note_equation(&mut self, typed: [&Expression; 2], terms: [&Sum; 2], comparison: Comparison) {
        if let (Some(left), Some(right), Comparison::Equal) =
            (terms[0].as_variable(), terms[1].as_variable(), comparison)
            && self.equated.len() < MOST_EQUATED
            && right.chars().count() > 1
            && right.chars().all(char::is_alphabetic)
            && !self.bound.contains(right)
        {
            let word = |text: &SmolStr, side: usize| Word { text: text.clone(), span: typed[side].span };
            self.equated.push([word(left, 0), word(right, 1)]);
        }
    }

    /// A name that stands only on the right of equations looks like a symbol if its variable is also set equal to
    /// another such name, or to a symbol.
    pub(super) fn check_symbols(&mut self, process: &Process, store: &Constraint) {
        let mut equated = std::mem::take(&mut self.equated);
        if equated.is_empty() {
            return;
        }
        let mut mentions = Vec::from_iter(store.mentions().into_iter().map(|(name, _)| name));
        let mut constraints = vec![store];
        process.walk(&mut |shape| {
            mentions.extend(shape.mentions());
            constraints.extend(shape.constraint());
        });
        let rights = Vec::from_iter(equated.iter().map(|[_, right]| right.text.clone()));
        equated.retain(|[_, right]| {
            mentions.iter().filter(|&&own| *own == right.text).count()
                == rights.iter().filter(|&own| *own == right.text).count()
        });
        let has_symbol = |variable: &SmolStr| {
            constraints.iter().flat_map(|own| own.conjuncts()).any(|conjunct| {
                matches!(conjunct, Constraint::Trees(own) if own.0.as_variable() == Some(variable) && own.2.0.len() == 1)
            })
        };
        let is_suspect = |[left, right]: &&[Word; 2]| {
            has_symbol(&left.text)
                || equated.iter().any(|[own, other]| own.text == left.text && other.text != right.text)
        };
        if let Some([_, name]) = equated.iter().find(is_suspect) {
            self.note(Slip::ForgottenQuote(name.text.clone()), name.span);
        }
    }
}
