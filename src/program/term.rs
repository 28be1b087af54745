//! Hash-consed processes. `||` is a flat multiset and `+` a flat set, both with `0` as unit.

use rustc_hash::FxHashMap;

use super::procedures::ProcedureId;
use crate::constraint::{Decided, Name, StoreId, Stores, Undecided};
use crate::support::id;
use crate::support::interner::Interner;
pub use crate::syntax::ast::Operator;

id! {
    TermId
}

impl TermId {
    pub const NIL: TermId = TermId(0);
}

#[derive(Clone, Copy)]
pub enum Term<'a> {
    Nil,
    Tell(StoreId),
    Ask(StoreId, TermId),
    Compound(Operator, Operands<'a>),
    /// Binds the hidden names with indices below `binders`, in `local` and in `body`.
    Exists {
        binders: u32,
        local: StoreId,
        body: TermId,
    },
    /// The explicit arguments, then the implicit ones.
    Call(ProcedureId, Arguments<'a>),
}

/// Distinct terms in the order of their ids, each with its number of copies.
#[derive(Clone, Copy)]
pub struct Operands<'a>(&'a [u64]);

#[derive(Clone, Copy)]
pub struct Arguments<'a>(&'a [u64]);

fn pack(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

fn unpack(word: u64) -> (u32, u32) {
    ((word >> 32) as u32, word as u32)
}

impl<'a> Operands<'a> {
    pub fn iter(self) -> impl DoubleEndedIterator<Item = (TermId, u32)> + ExactSizeIterator + 'a {
        self.0.iter().map(|&word| unpack(word)).map(|(term, copies)| (TermId(term), copies))
    }

    pub fn terms(self) -> impl DoubleEndedIterator<Item = TermId> + ExactSizeIterator + 'a {
        self.iter().map(|(term, _)| term)
    }
}

impl<'a> Arguments<'a> {
    pub fn iter(self) -> impl Iterator<Item = Name> + 'a {
        self.0.iter().map(|&word| Name(word as u32))
    }
}

// A term's first word holds one of these tags and one field.
const NIL: u32 = 0;
const TELL: u32 = 1;
const ASK: u32 = 2;
const PARALLEL: u32 = 3;
const CHOICE: u32 = 4;
const EXISTS: u32 = 5;
const CALL: u32 = 6;

pub struct Terms {
    words: Interner<u64>,
    /// How many binders it takes to bind every hidden name that is free in a term.
    binders_needed: Vec<u32>,
    /// The names that an `exists` was first written with, by index. They are no part of its identity.
    hints: FxHashMap<TermId, Box<[Name]>>,
    scratch: Vec<u64>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut words = Interner::default();
        words.intern(&[pack(NIL, 0)]);
        Self { words, binders_needed: vec![0], hints: FxHashMap::default(), scratch: Vec::new() }
    }
}

impl Terms {
    #[inline(always)]
    pub fn get(&self, term: TermId) -> Term<'_> {
        let Some((&head, rest)) = self.words.get(term.index()).split_first() else { return Term::Nil };
        match unpack(head) {
            (TELL, store) => Term::Tell(StoreId(store)),
            (ASK, guard) => Term::Ask(StoreId(guard), TermId(rest[0] as u32)),
            (PARALLEL, _) => Term::Compound(Operator::Parallel, Operands(rest)),
            (CHOICE, _) => Term::Compound(Operator::Choice, Operands(rest)),
            (EXISTS, binders) => {
                let (local, body) = unpack(rest[0]);
                Term::Exists { binders, local: StoreId(local), body: TermId(body) }
            }
            (CALL, procedure) => Term::Call(ProcedureId(procedure), Arguments(rest)),
            _ => Term::Nil,
        }
    }

    /// Whether `whole` is `part`, or `part` in parallel with more.
    pub fn contains(&self, whole: TermId, part: TermId) -> bool {
        let Term::Compound(Operator::Parallel, Operands(all)) = self.get(whole) else { return whole == part };
        let has = |(term, copies): (TermId, u32)| {
            all.get(all.partition_point(|&word| word < pack(term.0, copies)))
                .is_some_and(|&word| unpack(word).0 == term.0)
        };
        if let Term::Compound(Operator::Parallel, parts) = self.get(part) {
            parts.iter().all(has)
        } else {
            has((part, 1))
        }
    }

    pub fn binders_needed(&self, term: TermId) -> u32 {
        self.binders_needed[term.index()]
    }

    pub fn hints(&self, exists: TermId) -> &[Name] {
        self.hints.get(&exists).map_or(&[], |hints| hints)
    }

    #[inline]
    fn intern(&mut self, words: &[u64], binders_needed: impl FnOnce(&Self) -> u32) -> TermId {
        let term = self.words.intern(words);
        if term == self.binders_needed.len() {
            self.binders_needed.push(binders_needed(self));
        }
        TermId::new(term)
    }

    pub fn tell(&mut self, store: StoreId, stores: &Stores) -> TermId {
        self.intern(&[pack(TELL, store.0)], |_| stores.binders_needed(store))
    }

    pub fn ask(&mut self, guard: StoreId, body: TermId, stores: &Stores) -> TermId {
        self.any_ask(guard, body, false, stores)
    }

    /// An `ask` whose body is the `exists` of the names that its guard introduces, with the guard for a local store.
    pub fn binding_ask(&mut self, guard: StoreId, body: TermId, stores: &Stores) -> TermId {
        self.any_ask(guard, body, true, stores)
    }

    fn any_ask(&mut self, guard: StoreId, body: TermId, binds: bool, stores: &Stores) -> TermId {
        self.intern(&[pack(ASK, guard.0), pack(binds.into(), body.0)], |terms| {
            stores.binders_needed(guard).max(terms.binders_needed(body))
        })
    }

    pub fn is_binding_ask(&self, term: TermId) -> bool {
        matches!(self.words.get(term.index()), &[head, body] if unpack(head).0 == ASK && unpack(body).0 == 1)
    }

    pub fn call(&mut self, procedure: ProcedureId, arguments: &[Name]) -> TermId {
        let mut words: smallvec::SmallVec<[u64; 8]> = smallvec::smallvec![pack(CALL, procedure.0)];
        words.extend(arguments.iter().map(|name| u64::from(name.0)));
        self.intern(&words, |_| {
            arguments.iter().filter_map(|name| name.hidden_index()).max().map_or(0, |last| last + 1)
        })
    }

    /// An `exists` exactly as given. [`super::binders::hide`] is the one that simplifies.
    pub fn exists(&mut self, hints: &[Name], local: StoreId, body: TermId, stores: &Stores) -> TermId {
        let binders = hints.len() as u32;
        let binders_needed =
            |terms: &Self| stores.binders_needed(local).max(terms.binders_needed(body)).saturating_sub(binders);
        let term = self.intern(&[pack(EXISTS, binders), pack(local.0, body.0)], binders_needed);
        self.hints.entry(term).or_insert_with(|| hints.into());
        term
    }

    pub fn compound(&mut self, operator: Operator, operands: &[(TermId, u32)], stores: &Stores) -> Decided<TermId> {
        self.scratch.clear();
        self.scratch.push(0);
        for &(term, copies) in operands {
            self.push_operand(operator, term, copies)?;
        }
        self.finish(operator, stores)
    }

    /// A parallel composition with one copy of its operand at `place` replaced.
    #[inline]
    pub fn replace(&mut self, parallel: TermId, place: usize, next: TermId, stores: &Stores) -> Decided<TermId> {
        self.scratch.clear();
        self.scratch.extend_from_slice(self.words.get(parallel.index()));
        self.scratch[place + 1] -= 1;
        if self.scratch[place + 1] as u32 == 0 {
            self.scratch.remove(place + 1);
        }
        if matches!(self.get(next), Term::Compound(Operator::Parallel, _)) {
            self.push_operand(Operator::Parallel, next, 1)?;
            return self.finish(Operator::Parallel, stores);
        }
        if next != TermId::NIL {
            match self.scratch[1..].binary_search_by_key(&next.0, |&word| unpack(word).0) {
                Ok(place) => self.scratch[place + 1] = with_copies(self.scratch[place + 1], 1)?,
                Err(place) => self.scratch.insert(place + 1, pack(next.0, 1)),
            }
        }
        Ok(self.intern_scratch(PARALLEL, stores))
    }

    fn push_operand(&mut self, operator: Operator, term: TermId, copies: u32) -> Decided<()> {
        let mut scratch = std::mem::take(&mut self.scratch);
        match self.get(term) {
            Term::Nil => {}
            Term::Compound(inner, operands) if inner == operator => {
                for (term, each) in operands.iter() {
                    scratch.push(with_copies(pack(term.0, 0), u64::from(each) * u64::from(copies))?);
                }
            }
            _ => scratch.push(pack(term.0, copies)),
        }
        self.scratch = scratch;
        Ok(())
    }

    fn finish(&mut self, operator: Operator, stores: &Stores) -> Decided<TermId> {
        self.scratch[0] = 0;
        self.scratch[1..].sort();
        let mut kept = 0;
        for place in 1..self.scratch.len() {
            let (term, copies) = unpack(self.scratch[place]);
            if term != unpack(self.scratch[kept]).0 {
                kept += 1;
                self.scratch[kept] = self.scratch[place];
            } else if operator == Operator::Parallel {
                self.scratch[kept] = with_copies(self.scratch[kept], u64::from(copies))?;
            }
        }
        self.scratch.truncate(kept + 1);
        Ok(self.intern_scratch(if operator == Operator::Parallel { PARALLEL } else { CHOICE }, stores))
    }

    #[inline]
    fn intern_scratch(&mut self, tag: u32, stores: &Stores) -> TermId {
        stores.budget.charge(1 + self.scratch.len() / 8);
        match self.scratch[1..] {
            [] => return TermId::NIL,
            [only] if only as u32 == 1 => return TermId(unpack(only).0),
            _ => {}
        }
        let mut words = std::mem::take(&mut self.scratch);
        words[0] = pack(tag, 0);
        let term = self.intern(&words, |terms| {
            Operands(&words[1..]).terms().map(|term| terms.binders_needed(term)).max().unwrap_or(0)
        });
        self.scratch = words;
        term
    }
}

/// An operand's word with more copies.
fn with_copies(word: u64, more: u64) -> Decided<u64> {
    let (term, copies) = unpack(word);
    Ok(pack(term, u32::try_from(u64::from(copies) + more).map_err(|_| Undecided::Copies)?))
}
