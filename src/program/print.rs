//! Terms back to text that parses to the same term. Calls stay folded, and operands come in the order of their text.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::procedures::ProcedureId;
use super::term::{Arguments, Operands, Operator, Term, TermId};
use super::{Program, binders};
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::support::deep;
use crate::support::text::{cut, natural_order};
use crate::syntax::notation::Notation;

const OUTLINED_PARTS: usize = 200_000;

/// The process, cut after `room` bytes.
pub fn process(program: &Program, stores: &Stores, term: TermId, notation: Notation, room: usize) -> Decided<String> {
    Printer { program, stores, notation, room, nameless: false, binders: Vec::new() }.print(term)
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
    let (mut opened, mut pending, mut patience) = (FxHashMap::default(), vec![term], OUTLINED_PARTS);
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
    /// The spellings of the hidden names in scope, innermost last.
    binders: Vec<SmolStr>,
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
                self.name_binders(whole);
                let local = (local != StoreId::TRUE).then(|| self.constraint(local)).transpose()?;
                let body = Box::new(deep(|| self.outline(body, 1, opened))?);
                Ok(Outline::Exists { binders: self.binders.split_off(outer), local, body })
            }
            _ => {
                let mut text = String::new();
                self.write_operand(term, self.needs_brackets(term), &mut text)?;
                Ok(Outline::Component(cut(text, self.room), copies))
            }
        }
    }

    fn spell(&self, name: Name) -> &str {
        match name.hidden_index() {
            Some(index) => self.binders.iter().rev().nth(index as usize).map_or("?", |spelling| spelling),
            None => self.stores.names.spelling(name),
        }
    }

    fn constraint(&self, store: StoreId) -> Decided<String> {
        self.stores.print_with(store, self.notation, &|name| self.spell(name))
    }

    fn write(&mut self, term: TermId, out: &mut String) -> Decided<()> {
        if out.len() > self.room {
            return Ok(());
        }
        self.stores.budget.spend(1)?;
        match self.program.terms.get(term) {
            Term::Nil => out.push('0'),
            Term::Tell(told) => *out += &format!("tell({})", self.constraint(told)?),
            Term::Ask(guard, body) => {
                *out += &format!("ask({}){}", self.constraint(guard)?, self.notation.signs().arrow);
                self.write_operand(body, matches!(self.program.terms.get(body), Term::Compound(..)), out)?;
            }
            Term::Compound(operator, operands) => self.write_compound(operator, operands, out)?,
            Term::Exists { local, body, .. } => self.write_exists(term, local, body, out)?,
            Term::Call(procedure, arguments) => self.write_call(procedure, arguments, out),
        }
        Ok(())
    }

    fn write_operand(&mut self, term: TermId, bracketed: bool, out: &mut String) -> Decided<()> {
        *out += if bracketed { "(" } else { "" };
        deep(|| self.write(term, out))?;
        *out += if bracketed { ")" } else { "" };
        Ok(())
    }

    fn write_compound(&mut self, operator: Operator, operands: Operands, out: &mut String) -> Decided<()> {
        let mut texts = Vec::new();
        for (operand, copies) in operands.iter() {
            let mut text = String::new();
            self.write_operand(operand, operator == Operator::Parallel && self.needs_brackets(operand), &mut text)?;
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

    /// Beside `||` a choice needs brackets, and an `exists` reads wrongly without.
    fn needs_brackets(&self, mut term: TermId) -> bool {
        if let Term::Compound(..) = self.program.terms.get(term) {
            return true;
        }
        while let Term::Ask(_, body) = self.program.terms.get(term) {
            term = body;
        }
        matches!(self.program.terms.get(term), Term::Exists { .. })
    }

    fn write_exists(&mut self, term: TermId, local: StoreId, body: TermId, out: &mut String) -> Decided<()> {
        let outer = self.binders.len();
        if self.nameless {
            self.binders
                .extend((outer..outer + self.program.terms.hints(term).len()).map(|level| format!("#{level}").into()));
        } else {
            self.name_binders(term);
        }
        *out += &format!("{}{}", self.notation.signs().exists, self.binders[outer..].join(", "));
        if local != StoreId::TRUE {
            *out += &format!(" [{}]", self.constraint(local)?);
        }
        *out += ". ";
        self.write_operand(body, matches!(self.program.terms.get(body), Term::Compound(..)), out)?;
        self.binders.truncate(outer);
        Ok(())
    }

    /// A binder keeps the user's name unless that would capture something.
    fn name_binders(&mut self, term: TermId) {
        let mut taken: FxHashSet<SmolStr> = FxHashSet::default();
        binders::visit_names(&self.program.terms, self.stores, term, &|_, _| true, &mut |name, depth| match name
            .hidden_index()
        {
            Some(index) if index < depth => {}
            index => taken.extend([self.spell(index.map_or(name, |index| Name::hidden(index - depth))).into()]),
        });
        let names = &self.stores.names;
        for &hint in self.program.terms.hints(term).iter().rev() {
            let variants = (1..).map(|number| names.variant(hint, number)).filter(|variant| !names.is_written(variant));
            let spelling =
                std::iter::once(names.spelling(hint).into()).chain(variants).find(|name| !taken.contains(name));
            taken.extend(spelling.clone());
            self.binders.extend(spelling);
        }
    }

    /// An implicit argument shows only where it is not the name that the definition has.
    fn write_call(&self, procedure: ProcedureId, arguments: Arguments, out: &mut String) {
        let procedure = self.program.procedures.get(procedure);
        let mut arguments = arguments.iter().map(|name| self.spell(name));
        let explicit: Vec<&str> = arguments.by_ref().take(procedure.definition.parameters.len()).collect();
        let pairs = arguments.zip(procedure.implicit.iter().map(|&name| self.spell(name)));
        let mut renamings: Vec<String> =
            pairs.filter(|(new, old)| new != old).map(|(new, old)| format!("{new}/{old}")).collect();
        renamings.sort();
        *out += &procedure.definition.name.text;
        if !explicit.is_empty() {
            *out += &format!("({})", explicit.join(", "));
        }
        if !renamings.is_empty() {
            *out += &format!("[{}]", renamings.join(", "));
        }
    }
}
