//! Syntax trees to terms, and the unfolding of calls (R6, LR6).

use rustc_hash::FxHashMap;

use super::link::Root;
use super::procedures::ProcedureId;
use super::term::{Operator, Term, TermId};
use crate::constraint::{Name, StoreId};
use crate::semantics::{Engine, StateId};
use crate::support::{cell, deep};
use crate::syntax::ast::{Call, Constraint, Hiding, Process, Shape, Word};

#[derive(Clone, Copy)]
enum Binding {
    /// A parameter's argument, as seen from the top of the definition.
    Argument(Name),
    /// The binder with this many others above it.
    Binder(u32),
}

struct Scope<'a> {
    bindings: FxHashMap<Name, Binding>,
    binders: u32,
    /// What the calls that are still to come call.
    callees: &'a [ProcedureId],
}

impl Scope<'_> {
    fn resolve(&self, name: Name) -> Name {
        match self.bindings.get(&name) {
            None => name,
            Some(Binding::Argument(argument)) => argument.under(self.binders),
            Some(Binding::Binder(above)) => Name::hidden(self.binders - 1 - above),
        }
    }
}

impl Engine {
    pub fn compile_roots(&mut self, roots: &[Root], callees: &[ProcedureId]) -> Vec<StateId> {
        let mut scope = Scope { bindings: FxHashMap::default(), binders: 0, callees };
        let configuration = |&(process, store): &Root| {
            let (process, store) = (self.compile(process, &mut scope), self.constraint(store));
            self.state(process, store)
        };
        roots.iter().map(configuration).collect()
    }

    pub fn constraint(&mut self, constraint: &Constraint) -> StoreId {
        self.stores.read(constraint, |name| name)
    }

    /// `P[z/x]` for a call `p(z)`, where `p(x)` is defined as `P`. Any other term is its own unfolding.
    #[inline]
    pub fn unfold(&mut self, call: TermId) -> TermId {
        if let Some(&Some(body)) = self.bodies.get(call.index()) {
            return body;
        }
        let Term::Call(procedure, arguments) = self.terms.get(call) else { return call };
        let procedure = self.program.procedure(procedure);
        let (definition, callees) = (procedure.definition.clone(), procedure.callees.clone());
        let explicit = definition.parameters.iter().map(|parameter| self.stores.names.intern(&parameter.text));
        let parameters = explicit.chain(procedure.implicit.iter().copied());
        let bindings = parameters.zip(arguments.iter().map(Binding::Argument)).collect();
        let body = self.compile(&definition.body, &mut Scope { bindings, binders: 0, callees: &callees });
        *cell(&mut self.bodies, call.index()) = Some(body);
        body
    }

    /// Unfolds until the term is no call. Guarded recursion sees to it that this ends.
    pub fn unfold_fully(&mut self, mut term: TermId) -> TermId {
        while let Term::Call(..) = self.terms.get(term) {
            self.budget().charge(1);
            term = self.unfold(term);
        }
        term
    }

    fn compile(&mut self, process: &Process, scope: &mut Scope) -> TermId {
        self.budget().charge(1);
        deep(|| match &process.shape {
            Shape::Nil => TermId::NIL,
            Shape::Tell(told) => {
                let told = self.stores.read(told, |name| scope.resolve(name));
                self.terms.tell(told, &self.stores)
            }
            Shape::Ask(guard, body) => {
                let guard = self.stores.read(guard, |name| scope.resolve(name));
                let body = self.compile(body, scope);
                self.terms.ask(guard, body, &self.stores)
            }
            Shape::Parallel(operands) => self.compile_compound(Operator::Parallel, operands, scope),
            Shape::Choice(operands) => self.compile_compound(Operator::Choice, operands, scope),
            Shape::Exists(hiding) => self.compile_exists(hiding, scope),
            Shape::Call(call) => self.compile_call(call, scope),
        })
    }

    fn compile_compound(&mut self, operator: Operator, operands: &[Process], scope: &mut Scope) -> TermId {
        let operands: Vec<(TermId, u32)> = operands.iter().map(|operand| (self.compile(operand, scope), 1)).collect();
        self.terms.compound(operator, &operands, &self.stores)
    }

    fn compile_exists(&mut self, hiding: &Hiding, scope: &mut Scope) -> TermId {
        let mut hints = Vec::new();
        let mut shadowed = Vec::new();
        for word in &hiding.names {
            let name = self.stores.names.intern(&word.text);
            shadowed.push(scope.bindings.insert(name, Binding::Binder(scope.binders)));
            scope.binders += 1;
            hints.push(name);
        }
        let local = self.stores.read(&hiding.local, |name| scope.resolve(name));
        let body = self.compile(&hiding.body, scope);
        hints.reverse();
        for (&name, before) in hints.iter().zip(shadowed.into_iter().rev()) {
            scope.binders -= 1;
            scope.bindings.remove(&name);
            scope.bindings.extend(before.map(|binding| (name, binding)));
        }
        self.hide(hints, local, body, StoreId::TRUE)
    }

    fn compile_call(&mut self, call: &Call, scope: &mut Scope) -> TermId {
        let procedure = scope.callees[0];
        scope.callees = &scope.callees[1..];
        let mut name = |word: &Word| self.stores.names.intern(&word.text);
        let renamed: FxHashMap<Name, Name> = call.renamings.iter().map(|r| (name(&r.old), name(&r.new))).collect();
        let implicit = self.program.procedure(procedure).implicit.iter().map(|old| *renamed.get(old).unwrap_or(old));
        let arguments: Vec<Name> =
            call.arguments.iter().map(name).chain(implicit).map(|name| scope.resolve(name)).collect();
        self.budget().charge(arguments.len());
        self.terms.call(procedure, &arguments)
    }
}
