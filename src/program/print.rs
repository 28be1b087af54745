//! Terms as text that parses to the same process, though a hidden value shows in place of its name.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::procedures::ProcedureId;
use super::term::{Arguments, Operands, Operator, Term, TermId};
use super::{Program, binders, reading};
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::support::deep;
use crate::support::text::{cut, natural_order};
use crate::syntax::ast::{Sum, Tree, Word};
use crate::syntax::lexer::is_name_part;
use crate::syntax::notation::{Notation, number};
use crate::syntax::print::with_terms;

const OUTLINED_PARTS: usize = 200_000;

/// The process, cut after `room` bytes.
pub fn process(program: &Program, stores: &Stores, term: TermId, notation: Notation, room: usize) -> Decided<String> {
    Printer { program, stores, notation, room, nameless: false, binders: Vec::new() }.print(term)
}

/// What binds the hidden names of a part of a process.
#[derive(Clone, Copy)]
pub enum Around<'a> {
    /// These `exists`, outermost first.
    Scopes(&'a [TermId]),
    /// Binders that were written so, by index.
    Names(&'a [Name]),
}

pub fn part(
    program: &Program,
    stores: &Stores,
    around: Around,
    term: TermId,
    notation: Notation,
    room: usize,
) -> Decided<String> {
    let mut printer = Printer { program, stores, notation, room, nameless: false, binders: Vec::new() };
    match around {
        Around::Scopes(scopes) => scopes.iter().try_for_each(|&exists| printer.enter(exists).map(drop))?,
        Around::Names(hints) => {
            let spellings = printer.spellings(term, hints);
            printer.binders.extend(spellings.into_iter().map(|spelling| Binder {
                spelling,
                value: None,
                is_spelt: Cell::new(false),
                shown: Shown::Name,
            }));
        }
    }
    printer.print(term)
}

/// Some names, as they are spelt inside these `exists`.
pub fn names(program: &Program, stores: &Stores, scopes: &[TermId], names: &[Name]) -> Decided<Vec<String>> {
    let mut printer =
        Printer { program, stores, notation: Notation::Ascii, room: 64, nameless: false, binders: Vec::new() };
    scopes.iter().try_for_each(|&exists| printer.enter(exists).map(drop))?;
    Ok(names.iter().map(|&name| printer.spelling(name).to_owned()).collect())
}

/// Text to sort terms by. It owes nothing to ids, nor to what hidden names were first called.
pub fn sort_key(program: &Program, stores: &Stores, term: TermId) -> Decided<String> {
    Printer { program, stores, notation: Notation::Ascii, room: 1 << 16, nameless: true, binders: Vec::new() }
        .print(term)
}

/// The operators at the top of a process that stay when a part of it moves, with the text of each part.
pub enum Outline {
    /// With its number of copies.
    Component(String, u32),
    Parallel(Vec<Outline>),
    Exists {
        binders: Vec<SmolStr>,
        local: Option<String>,
        body: Box<Outline>,
    },
}

/// It looks into calls of such operators too, as long as there are not very many.
pub fn outline(
    program: &mut Program,
    stores: &mut Stores,
    term: TermId,
    notation: Notation,
    room: usize,
) -> Decided<Outline> {
    let mut opened = FxHashMap::default();
    let mut pending = vec![term];
    let mut patience = OUTLINED_PARTS;
    while let Some(term) = pending.pop().filter(|_| patience > 0) {
        patience -= 1;
        let body = program.unfold_fully(stores, term)?;
        match program.terms.get(body) {
            Term::Compound(Operator::Parallel, operands) => pending.extend(operands.terms()),
            Term::Exists { body, .. } => pending.push(body),
            _ => continue,
        }
        opened.insert(term, body);
    }
    opened.retain(|_, _| pending.is_empty());
    Printer { program, stores, notation, room, nameless: false, binders: Vec::new() }.outline(term, 1, &opened)
}

struct Printer<'a> {
    program: &'a Program,
    stores: &'a Stores,
    notation: Notation,
    room: usize,
    /// Whether hidden names are numbered instead of spelt.
    nameless: bool,
    /// The hidden names in scope, innermost last.
    binders: Vec<Binder>,
}

#[derive(Clone)]
struct Binder {
    spelling: SmolStr,
    value: Option<i64>,
    is_spelt: Cell<bool>,
    shown: Shown,
}

/// How a binder shows in a system with trees.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shown {
    Name,
    /// By its name, and its uses say that it is a number.
    Number,
    /// Its spelling is its value, so it needs no `exists`.
    Value,
}

/// What a text needs brackets for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Looseness {
    Tight,
    /// It ends in an `exists`, which reads wrongly beside `||`.
    Open,
    Compound,
}

impl Printer<'_> {
    fn print(mut self, term: TermId) -> Decided<String> {
        let mut text = String::new();
        self.write(term, &mut text)?;
        self.stores.budget.charge(text.len() / 8);
        Ok(cut(text, self.room))
    }

    fn outline(&mut self, term: TermId, copies: u32, opened: &FxHashMap<TermId, TermId>) -> Decided<Outline> {
        let whole = opened.get(&term).copied().filter(|_| copies == 1);
        match whole.map(|whole| (whole, self.program.terms.get(whole))) {
            Some((_, Term::Compound(_, operands))) => {
                let parts = operands.iter().map(|(part, copies)| deep(|| self.outline(part, copies, opened)));
                parts.collect::<Decided<_>>().map(Outline::Parallel)
            }
            Some((whole, Term::Exists { local, body, .. })) => {
                let outer = self.binders.len();
                let has_only_values = self.enter(whole)?;
                let body = deep(|| self.outline(body, 1, opened))?;
                Ok(match self.leave(outer, local, has_only_values)? {
                    Some((binders, local)) => Outline::Exists { binders, local, body: Box::new(body) },
                    None => body,
                })
            }
            _ => {
                let mut text = String::new();
                self.write_operand(term, Some(Looseness::Open), &mut text)?;
                Ok(Outline::Component(cut(text, self.room), copies))
            }
        }
    }

    fn binder(&self, name: Name) -> Option<&Binder> {
        self.binders.iter().rev().nth(name.hidden_index()? as usize)
    }

    fn spelling(&self, name: Name) -> &str {
        self.binder(name).map_or_else(|| self.stores.names.spelling(name), |binder| &binder.spelling)
    }

    fn spell(&self, name: Name) -> &str {
        self.binder(name).inspect(|binder| binder.is_spelt.set(true));
        self.spelling(name)
    }

    fn constraint(&self, store: StoreId) -> Decided<String> {
        self.stores.print_with(store, self.notation, &|name| self.spell(name))
    }

    fn write(&mut self, term: TermId, out: &mut String) -> Decided<Looseness> {
        if out.len() > self.room {
            return Ok(Looseness::Tight);
        }
        self.stores.budget.spend(1)?;
        match self.program.terms.get(term) {
            Term::Nil => out.push('0'),
            Term::Tell(told) => *out += &format!("tell({})", self.constraint(told)?),
            Term::Ask(guard, body) => {
                if self.program.terms.is_binding_ask(term)
                    && !self.nameless
                    && let Some(own) = self.write_binding_ask(body, out)?
                {
                    return Ok(own);
                }
                *out += &format!("ask({}){}", self.constraint(guard)?, self.notation.signs().arrow);
                return self.write_operand(body, Some(Looseness::Compound), out);
            }
            Term::Compound(operator, operands) => {
                return self.write_compound(operator, operands, out).map(|()| Looseness::Compound);
            }
            Term::Exists { local, body, .. } => return self.write_exists(term, local, body, out),
            Term::Call(procedure, arguments) => self.write_call(procedure, arguments, out),
        }
        Ok(Looseness::Tight)
    }

    /// In brackets, if it is at least as loose as `limit`.
    fn write_operand(&mut self, term: TermId, limit: Option<Looseness>, out: &mut String) -> Decided<Looseness> {
        let start = out.len();
        let own = deep(|| self.write(term, out))?;
        if limit.is_none_or(|limit| own < limit) {
            return Ok(own);
        }
        out.insert(start, '(');
        out.push(')');
        Ok(Looseness::Tight)
    }

    fn write_compound(&mut self, operator: Operator, operands: Operands, out: &mut String) -> Decided<()> {
        let mut texts = Vec::new();
        for (operand, copies) in operands.iter() {
            let mut text = String::new();
            self.write_operand(operand, (operator == Operator::Parallel).then_some(Looseness::Open), &mut text)?;
            texts.push((text, copies));
        }
        texts.sort_by(|a, b| natural_order(&a.0, &b.0));
        let sign = if operator == Operator::Parallel { self.notation.signs().parallel } else { " + " };
        let copies = texts.iter().flat_map(|(text, copies)| std::iter::repeat_n(text, *copies as usize));
        for (place, text) in copies.enumerate() {
            if out.len() > self.room {
                break;
            }
            *out += if place > 0 { sign } else { "" };
            *out += text;
        }
        Ok(())
    }

    fn write_exists(&mut self, term: TermId, local: StoreId, body: TermId, out: &mut String) -> Decided<Looseness> {
        let outer = self.binders.len();
        let start = out.len();
        let has_only_values = self.enter(term)?;
        // Room for the head counts against the body, so that a deep nest ends where the text is cut.
        *out += self.notation.signs().exists;
        let own = deep(|| self.write(body, out))?;
        let head = start..start + self.notation.signs().exists.len();
        let Some((binders, local)) = self.leave(outer, local, has_only_values)? else {
            out.replace_range(head, "");
            return Ok(own);
        };
        let local = local.map_or(String::new(), |local| format!(" [{local}]"));
        let brackets = own == Looseness::Compound;
        out.insert_str(head.end, &format!("{}{local}. {}", binders.join(", "), if brackets { "(" } else { "" }));
        out.extend(brackets.then_some(')'));
        Ok(Looseness::Open)
    }

    /// Returns whether the local store gives values to some of the binders, and says nothing else.
    fn enter(&mut self, exists: TermId) -> Decided<bool> {
        let Term::Exists { binders, local, .. } = self.program.terms.get(exists) else { return Ok(false) };
        let outer = self.binders.len();
        let binders = binders as usize;
        let spellings = match self.nameless {
            true => (outer..outer + binders).map(|level| format!("#{level}").into()).collect(),
            false => self.spellings(exists, self.program.terms.hints(exists)),
        };
        if self.stores.has_trees {
            return self.enter_with_trees(exists, spellings, true).map(|()| false);
        }
        let outer_index = |name: Name| name.hidden_index()?.checked_sub(binders as u32);
        let found = self.stores.values(local, &|name| self.binder(Name::hidden(outer_index(name)?))?.value)?;
        let is_own = |&(name, _): &(Name, i64)| name.hidden_index().is_some() && outer_index(name).is_none();
        let has_only_values = found.are_all && found.list.iter().all(is_own);
        let values = FxHashMap::from_iter(found.list);
        for (spelling, index) in spellings.into_iter().zip((0..binders as u32).rev()) {
            let value = values.get(&Name::hidden(index)).copied();
            self.binders.push(Binder { spelling, value, is_spelt: Cell::new(false), shown: Shown::Name });
        }
        Ok(has_only_values)
    }

    fn enter_with_trees(&mut self, exists: TermId, spellings: Vec<SmolStr>, with_values: bool) -> Decided<()> {
        let Term::Exists { binders, local, body } = self.program.terms.get(exists) else { return Ok(()) };
        let readings = reading::readings(self.program, self.stores, binders, body)?;
        for (spelling, own) in spellings.into_iter().zip(readings.iter().rev()) {
            let shown = if own.is_plainly_number { Shown::Number } else { Shown::Name };
            self.binders.push(Binder { spelling, value: None, is_spelt: Cell::new(false), shown });
        }
        for index in (0..binders).filter(|&index| with_values && !readings[index as usize].needs_its_name) {
            if let Some(value) = self.stores.print_value(local, Name::hidden(index), &|name| self.spelling(name))
                && (!readings[index as usize].is_in_arithmetic || !value.contains(['\'', '[', '(']))
            {
                let place = self.binders.len() - 1 - index as usize;
                self.binders[place].spelling = cut(value, self.room).into();
                self.binders[place].shown = Shown::Value;
            }
        }
        Ok(())
    }

    /// The binders since `outer` that have no value in their place, and what else the local store says.
    fn leave_with_trees(&mut self, outer: usize, local: StoreId) -> Decided<(Vec<SmolStr>, Option<String>)> {
        let indices = self.binders[outer..].iter().rev().zip(0..);
        let left_out =
            Vec::from_iter(indices.filter(|(own, _)| own.shown != Shown::Name).map(|(_, index)| Name::hidden(index)));
        let is_kept = |name: &Name| {
            self.binder(*name).is_some_and(|own| own.shown == Shown::Number)
                && self.stores.print_value(local, *name, &|name| self.spelling(name)).is_some()
        };
        let left_out = Vec::from_iter(left_out.into_iter().filter(|name| !is_kept(name)));
        let text = self.stores.print_without(local, &left_out, self.notation, &|name| self.spell(name))?;
        let named = self.binders.split_off(outer).into_iter().filter(|own| own.shown != Shown::Value);
        Ok((named.map(|own| own.spelling).collect(), Some(text).filter(|text| text != "true")))
    }

    /// `ask(xs=[?h|?t]) -> P`. `None` if the guard cannot be written so, and then nothing has been.
    fn write_binding_ask(&mut self, exists: TermId, out: &mut String) -> Decided<Option<Looseness>> {
        let Term::Exists { local, body, .. } = self.program.terms.get(exists) else { return Ok(None) };
        let outer = self.binders.len();
        let spellings = self.spellings(exists, self.program.terms.hints(exists));
        self.enter_with_trees(exists, spellings.clone(), false)?;
        let inside = self.binders[outer..].to_vec();
        let (_, text) = self.leave_with_trees(outer, local)?;
        let Some(guard) = text.and_then(|text| reading::as_binding_guard(&text, &spellings, self.notation)) else {
            return Ok(None);
        };
        *out += &format!("ask({guard}){}", self.notation.signs().arrow);
        self.binders.extend(inside);
        let own = self.write_operand(body, Some(Looseness::Compound), out)?;
        self.binders.truncate(outer);
        Ok(Some(own))
    }

    /// The binders since `outer` and their local store, without those whose values have been written in their place.
    /// `None` if nothing is left.
    fn leave(
        &mut self,
        outer: usize,
        local: StoreId,
        has_only_values: bool,
    ) -> Decided<Option<(Vec<SmolStr>, Option<String>)>> {
        if self.stores.has_trees {
            return Ok(match self.leave_with_trees(outer, local)? {
                (named, None) if named.is_empty() => None,
                // A local store needs a binder to carry it.
                (named, local) if named.is_empty() => Some((vec!["_'".into()], local)),
                head => Some(head),
            });
        }
        let is_spare = |binder: &Binder| binder.value.is_some() && !binder.is_spelt.get();
        let mut spare: Vec<bool> = self.binders[outer..].iter().map(is_spare).collect();
        let sign = self.notation.signs().join;
        let equation = |binder: &Binder| Some(format!("{}={}", binder.spelling, number(binder.value?)));
        let mut equations = Vec::from_iter(self.binders[outer..].iter().filter_map(equation));
        equations.sort_by(|a, b| natural_order(a, b));
        let mut local = match local {
            StoreId::TRUE => None,
            _ if has_only_values && !equations.is_empty() => Some(equations.join(sign)),
            _ => Some(self.constraint(local)?),
        };
        let binders = self.binders.split_off(outer);
        if let Some(whole) = local.as_ref().filter(|_| spare.contains(&true)) {
            let mut rest: Vec<&str> = whole.split(sign).collect();
            for (binder, is_spare) in binders.iter().zip(&mut spare).filter(|(_, is_spare)| **is_spare) {
                let equation = equation(binder).unwrap_or_default();
                let spelling = &binder.spelling;
                self.stores.budget.spend(rest.len())?;
                *is_spare = rest.iter().all(|&own| own == equation || !mentions(own, spelling));
                rest.retain(|&own| !*is_spare || own != equation);
            }
            match rest.is_empty() {
                true => local = None,
                false if spare.contains(&false) => local = Some(rest.join(sign)),
                false => spare.fill(false),
            }
        }
        let kept =
            Vec::from_iter(binders.into_iter().zip(spare).filter(|(_, spare)| !spare).map(|(own, _)| own.spelling));
        Ok((!kept.is_empty()).then_some((kept, local)))
    }

    /// A binder keeps the user's name unless that would capture something.
    fn spellings(&self, term: TermId, hints: &[Name]) -> Vec<SmolStr> {
        let mut taken: FxHashSet<SmolStr> = FxHashSet::default();
        binders::visit_names(&self.program.terms, self.stores, term, &|_, _| true, &mut |name, depth| match name
            .hidden_index()
        {
            Some(index) if index < depth => {}
            index => taken.extend([self.spelling(index.map_or(name, |index| Name::hidden(index - depth))).into()]),
        });
        let names = &self.stores.names;
        let mut spellings = Vec::new();
        for &hint in hints.iter().rev() {
            let variants = (1..).map(|number| names.variant(hint, number)).filter(|variant| !names.is_written(variant));
            let spelling =
                std::iter::once(names.spelling(hint).into()).chain(variants).find(|name| !taken.contains(name));
            taken.extend(spelling.clone());
            spellings.extend(spelling);
        }
        spellings
    }

    /// An implicit argument shows only where it is not the name that the definition has.
    fn write_call(&self, id: ProcedureId, arguments: Arguments, out: &mut String) {
        let procedures = &self.program.procedures;
        let procedure = self.program.procedures.get(id);
        let explicit = |with_values: bool| {
            let argument = |(parameter, name): (&Word, Name)| match self.binder(name).and_then(|binder| binder.value) {
                Some(constant) if with_values && !procedures.may_be_token(&self.stores.names, id, &parameter.text) => {
                    Sum { summands: Vec::new(), constant }
                }
                _ => Sum::variable(self.spell(name).into()),
            };
            let passed: Vec<Sum> = procedure.definition.parameters.iter().zip(arguments.iter()).map(argument).collect();
            procedure
                .with_terms
                .as_ref()
                .map(|own| own.filled(|place| passed[place].clone()))
                .unwrap_or_else(|| passed.into_iter().map(Tree::from).collect())
        };
        let explicit = Some(explicit(true))
            .filter(|trees| trees.iter().flat_map(Tree::terms).all(Sum::is_small))
            .unwrap_or_else(|| explicit(false));
        let implicit = arguments.iter().skip(procedure.definition.parameters.len());
        let pairs = implicit.map(|name| self.spell(name)).zip(procedure.implicit.iter().map(|&name| self.spell(name)));
        let mut renamings: Vec<String> =
            pairs.filter(|(new, old)| new != old).map(|(new, old)| format!("{new}/{old}")).collect();
        renamings.sort();
        let name = &procedure.definition.name.text;
        *out += &if explicit.is_empty() { name.to_string() } else { with_terms(name, &explicit) };
        if !renamings.is_empty() {
            *out += &format!("[{}]", renamings.join(", "));
        }
    }
}

fn mentions(text: &str, name: &str) -> bool {
    text.split(|c| !is_name_part(c) && c != '\'').any(|word| word == name)
}
