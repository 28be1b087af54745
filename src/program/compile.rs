//! One syntax tree to a term.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::procedures::{Procedure, ProcedureId, Procedures};
use super::term::{Operator, TermId, Terms};
use super::{binders, sorts};
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::support::deep;
use crate::syntax::ast::{Call, Constraint, Hiding, INTRODUCED, Process, Shape, Sum, Word};
use crate::syntax::token::Comparison;
use smol_str::{SmolStr, format_smolstr};

#[derive(Clone, Copy)]
enum Binding {
    /// A parameter's argument, as seen from the top of the definition.
    Argument(Name),
    /// The binder with this many others above it.
    Binder(u32),
}

#[derive(Default)]
struct Scope {
    bindings: FxHashMap<Name, Binding>,
    binders: u32,
}

impl Scope {
    fn resolve(&self, name: Name) -> Name {
        match self.bindings.get(&name) {
            None => name,
            Some(Binding::Argument(argument)) => argument.under(self.binders),
            Some(Binding::Binder(above)) => Name::hidden(self.binders - 1 - above),
        }
    }
}

pub struct Compiler<'a> {
    terms: &'a mut Terms,
    procedures: &'a Procedures,
    stores: &'a mut Stores,
    /// What the calls that are still to come call.
    callees: &'a [ProcedureId],
    scope: Scope,
}

impl<'a> Compiler<'a> {
    pub fn new(
        terms: &'a mut Terms,
        procedures: &'a Procedures,
        stores: &'a mut Stores,
        callees: &'a [ProcedureId],
    ) -> Self {
        Self { terms, procedures, stores, callees, scope: Scope::default() }
    }

    pub fn body(mut self, procedure: &Procedure, arguments: SmallVec<[Name; 8]>) -> Decided<TermId> {
        let explicit = procedure.definition.parameters.iter().map(|word| self.stores.names.intern(&word.text));
        let parameters = explicit.chain(procedure.implicit.iter().copied());
        self.scope.bindings = parameters.zip(arguments.into_iter().map(Binding::Argument)).collect();
        self.process(&procedure.definition.body)
    }

    pub fn constraint(&mut self, constraint: &Constraint) -> Decided<StoreId> {
        self.stores.read(constraint, |name| self.scope.resolve(name))
    }

    pub fn process(&mut self, process: &Process) -> Decided<TermId> {
        self.stores.budget.charge(1);
        deep(|| match &process.shape {
            Shape::Nil => Ok(TermId::NIL),
            Shape::Tell(told) => self.constraint(told).map(|told| self.terms.tell(told, self.stores)),
            Shape::Ask(guard, body) if !guard.introduced().is_empty() => self.binding_ask(guard, body),
            Shape::Ask(guard, body) => {
                let guard = self.constraint(guard)?;
                let body = self.process(body)?;
                Ok(self.terms.ask(guard, body, self.stores))
            }
            Shape::Parallel(operands) => self.compound(Operator::Parallel, operands),
            Shape::Choice(operands) => self.compound(Operator::Choice, operands),
            Shape::Exists(hiding) => self.exists(hiding),
            Shape::Call(call) => Ok(self.call(call)),
        })
    }

    fn compound(&mut self, operator: Operator, operands: &[Process]) -> Decided<TermId> {
        let mut terms = Vec::with_capacity(operands.len());
        for operand in operands {
            terms.push((self.process(operand)?, 1));
        }
        self.terms.compound(operator, &terms, self.stores)
    }

    fn exists(&mut self, hiding: &Hiding) -> Decided<TermId> {
        let names = Vec::from_iter(hiding.names.iter().map(|word| word.text.clone()));
        let spellings = hiding.names.iter().rev().map(|word| self.spelling(word, &hiding.body)).collect();
        let (local, body) = self.scope(&hiding.local, &names, &hiding.body, &names)?;
        binders::hide(self.terms, self.stores, spellings, local, body, StoreId::TRUE)
    }

    /// `ask(c) -> P` with `?h` in `c` is `ask(exists h. c) -> exists h [c]. P`.
    fn binding_ask(&mut self, guard: &Constraint, body: &Process) -> Decided<TermId> {
        let names = guard.introduced();
        let marked = Vec::from_iter(names.iter().map(|name| format_smolstr!("{INTRODUCED}{name}")));
        let (local, body) = self.scope(guard, &marked, body, &names)?;
        let guard = self.stores.rename(local, &|index| index.checked_sub(names.len() as u32).map(Name::hidden))?;
        let hints = Vec::from_iter(names.iter().rev().map(|name| self.stores.names.intern(name)));
        if body == TermId::NIL {
            return Ok(self.terms.ask(guard, body, self.stores));
        }
        let body = self.terms.exists(&hints, local, body, self.stores);
        Ok(self.terms.binding_ask(guard, body, self.stores))
    }

    /// A local store and a body under some binders, of which each may spell them in its own way.
    fn scope(
        &mut self,
        local: &Constraint,
        in_local: &[SmolStr],
        body: &Process,
        in_body: &[SmolStr],
    ) -> Decided<(StoreId, TermId)> {
        let first = self.scope.binders;
        let mut shadowed = Vec::new();
        self.scope.binders += in_body.len() as u32;
        self.bind(in_local, first, &mut shadowed);
        let local = match self.stores.has_trees {
            true => self.constraint(&self.with_numbers(local, in_local, body, in_body))?,
            false => self.constraint(local)?,
        };
        self.bind(in_body, first, &mut shadowed);
        let body = self.process(body)?;
        self.scope.binders = first;
        for (name, before) in shadowed.into_iter().rev() {
            self.scope.bindings.remove(&name);
            self.scope.bindings.extend(before.map(|binding| (name, binding)));
        }
        Ok((local, body))
    }

    fn bind(&mut self, spellings: &[SmolStr], first: u32, shadowed: &mut Vec<(Name, Option<Binding>)>) {
        for (spelling, binder) in spellings.iter().zip(first..) {
            let name = self.stores.names.intern(spelling);
            shadowed.push((name, self.scope.bindings.insert(name, Binding::Binder(binder))));
        }
    }

    /// The local store says which binders the body uses as numbers.
    fn with_numbers(
        &self,
        local: &Constraint,
        in_local: &[SmolStr],
        body: &Process,
        in_body: &[SmolStr],
    ) -> Constraint {
        let sorts = sorts::numbers_in(self.procedures, self.stores, body, self.callees);
        let numbers = in_local.iter().zip(in_body).filter(|(_, name)| sorts.numbers.contains_key(*name));
        let is_number = |name: &SmolStr| {
            Constraint::Compare(Box::new((Sum::variable(name.clone()), Comparison::AtLeast, Sum::default())))
        };
        let in_products =
            Vec::from_iter(local.products().into_iter().flat_map(|own| &own.operands).filter_map(Sum::as_variable));
        let said = numbers.filter(|(name, _)| !in_products.contains(name)).map(|(name, _)| is_number(name));
        Constraint::And(local.conjuncts().iter().cloned().chain(said).collect())
    }

    /// The name that holds a term for a call is shown as the parameter that it is passed to.
    fn spelling(&mut self, binder: &Word, body: &Process) -> Name {
        let parameter = match &body.shape {
            _ if !binder.text.starts_with('#') => Some(binder),
            Shape::Call(call) => {
                let parameters = &self.procedures.get(self.callees[0]).definition.parameters;
                call.arguments.iter().position(|argument| argument.text == binder.text).map(|place| &parameters[place])
            }
            _ => None,
        };
        self.stores.names.intern(parameter.map_or(&"h".into(), |word| &word.text))
    }

    fn call(&mut self, call: &Call) -> TermId {
        let procedure = self.callees[0];
        self.callees = &self.callees[1..];
        let mut name = |word: &Word| self.stores.names.intern(&word.text);
        let renamed: FxHashMap<Name, Name> = call.renamings.iter().map(|r| (name(&r.old), name(&r.new))).collect();
        let implicit = self.procedures.get(procedure).implicit.iter().map(|old| *renamed.get(old).unwrap_or(old));
        let arguments: Vec<Name> =
            call.arguments.iter().map(name).chain(implicit).map(|name| self.scope.resolve(name)).collect();
        self.stores.budget.charge(arguments.len());
        self.terms.call(procedure, &arguments)
    }
}
