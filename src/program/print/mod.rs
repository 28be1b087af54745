//! Terms as text that parses to the same process, though a hidden value shows in place of its name.

mod scopes;

use std::cell::Cell;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::Program;
use super::procedures::ProcedureId;
use super::term::{Arguments, Operands, Operator, Term, TermId};
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::support::deep;
use crate::support::text::{cut, natural_order};
use crate::syntax::ast::{Sum, Tree, Word};
use crate::syntax::notation::Notation;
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
