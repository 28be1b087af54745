//! Takes a process apart into the components of the machine, and opens each `exists` that is published.

use super::Machine;
use crate::constraint::{Decided, StoreId};
use crate::determinate::bindings::{ComponentId, Environment, Truth};
use crate::determinate::compile;
use crate::determinate::component::{Ancestry, Component};
use crate::determinate::normal_form::{self, Scopes};
use crate::determinate::usage::usage;
use crate::program::TermId;
use crate::semantics::code::{Form, Scope, Telling};
use crate::semantics::{Engine, is_enabled};

impl Machine {
    /// Takes a process apart into choices, and into what cannot be opened. It may be known to be an `exists` that is published.
    pub(super) fn start(&mut self, engine: &mut Engine, process: Component, mut is_published: bool) -> Decided<()> {
        self.starting.push(process);
        while let Some(component) = self.starting.pop() {
            engine.budget().spend(2)?;
            let Component { ref environment, copies, ancestry, .. } = component;
            match &*compile::form(engine, component.code)? {
                Form::Choice(branches) => {
                    let is_tell = matches!(&branches[..], [only] if only.tells != Telling::Nothing);
                    self.seat(component, is_tell);
                }
                // Copies of a composition can be exponentially many, so they stay as they are.
                Form::Parallel(parts) if copies == 1 || parts.is_empty() => {
                    self.starting.extend(
                        parts.iter().rev().map(|(part, copies)| Component::new(part, environment, *copies, ancestry)),
                    );
                }
                Form::Exists(scope) => match self.open(engine, scope, &component, is_published)? {
                    Some(inner) => self.starting.push(Component::new(&scope.body, &inner, 1, ancestry)),
                    None => self.seat(component, false),
                },
                Form::Parallel(_) => self.seat(component, false),
            }
            is_published = false;
        }
        Ok(())
    }

    /// The environment inside a scope, if that can be opened. A local store that is not yet published must not be merged
    /// with its neighbours'.
    #[inline]
    pub(super) fn open(
        &mut self,
        engine: &mut Engine,
        scope: &Scope,
        component: &Component,
        is_published: bool,
    ) -> Decided<Option<Environment>> {
        let outer = &component.environment;
        let is_published = is_published || scope.published.store == StoreId::TRUE;
        if component.copies > 1 || !is_published && self.test(engine, &scope.published, outer)? != Truth::Holds {
            return Ok(None);
        }
        // Equal variables may share a slot, and their tokens may not.
        if let Some(pattern) = &scope.pattern
            && !usage(engine, scope.body.code)?.hidden.iter().any(|uses| uses.as_token)
            && let Some(inner) = self.bindings.open_by_matching(pattern, &scope.hints, outer)
        {
            return Ok(Some(inner));
        }
        let Some(local) = self.linear(engine, &scope.local, outer, scope.hints.len() as u32)? else { return Ok(None) };
        let inner = self.bindings.open(&scope.hints, outer);
        // What is published can close no cycle.
        let unchecked = self.bindings.unchecked.len();
        self.bindings.tell(&local, &inner)?;
        self.bindings.unchecked.truncate(unchecked);
        Ok(Some(inner))
    }

    /// Opens a scope whose local store only the solver can see to be published. Returns whether there was one.
    pub(super) fn open_by_the_solver(&mut self, engine: &mut Engine) -> Decided<bool> {
        for id in (0..self.seats.len()).map(ComponentId::new) {
            let Some(component) = self.seats[id.index()].component.clone().filter(|own| own.copies == 1) else {
                continue;
            };
            let Form::Exists(scope) = &*compile::form(engine, component.code)? else { continue };
            let question = engine.program.terms.ask(scope.published.store, TermId::NIL, &engine.stores);
            let question =
                Component::new(&compile::instance(engine, question)?, &component.environment, 1, Ancestry::default());
            let asking = normal_form::state(engine, &mut self.bindings, self.base, &[&question], Scopes::Smallest)?;
            engine.find_offers(asking)?;
            let offer = engine.offers.list[0];
            let store = engine.store(asking);
            if is_enabled(&mut engine.stores, offer, store)? && !scope.local.store.is_nonlinear() {
                self.seats[id.index()].component = None;
                return self.start(engine, component, true).map(|()| true);
            }
        }
        Ok(false)
    }
}
