//! One syntax tree to a term.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::binders;
use super::procedures::{Procedure, ProcedureId, Procedures};
use super::term::{Operator, TermId, Terms};
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::support::deep;
use crate::syntax::ast::{Call, Constraint, Hiding, Process, Shape, Word};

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
        let mut hints = Vec::new();
        let mut shadowed = Vec::new();
        for word in &hiding.names {
            let name = self.stores.names.intern(&word.text);
            shadowed.push(self.scope.bindings.insert(name, Binding::Binder(self.scope.binders)));
            self.scope.binders += 1;
            hints.push(name);
        }
        let spellings = hiding.names.iter().rev().map(|word| self.spelling(word, &hiding.body)).collect();
        let local = self.constraint(&hiding.local)?;
        let body = self.process(&hiding.body)?;
        hints.reverse();
        for (&name, before) in hints.iter().zip(shadowed.into_iter().rev()) {
            self.scope.binders -= 1;
            self.scope.bindings.remove(&name);
            self.scope.bindings.extend(before.map(|binding| (name, binding)));
        }
        binders::hide(self.terms, self.stores, spellings, local, body, StoreId::TRUE)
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
