//! What can no longer matter, since no other component can tell or read some hidden tokens.
//!
//! A branch is dead if it waits for such a token. A component is inert if all its branches are dead, or if all that it
//! can ever tell is tokens that nobody reads. Both hold in consistent stores only, and in `false` all processes are
//! weakly bisimilar anyway.

use rustc_hash::FxHashMap;

use super::bindings::{Bindings, ComponentId, Slot, as_token, hidden_slot};
use super::compile;
use super::component::Component;
use super::usage::usage;
use crate::constraint::Decided;
use crate::constraint::formula::Formula;
use crate::semantics::Engine;
use crate::semantics::code::{Form, Telling, Usage};

#[derive(Default)]
pub struct Pruning {
    /// For each component that has new ones, their places.
    pub dead_branches: Vec<(ComponentId, Vec<usize>)>,
    pub inert: Vec<ComponentId>,
}

/// How many components can tell a hidden token that is not known yet, and how many read it.
#[derive(Clone, Copy, Default)]
struct Parties {
    tellers: u64,
    readers: u64,
}

#[derive(Default)]
struct Census(FxHashMap<Slot, Parties>);

impl Census {
    fn count(&mut self, component: &Component, usage: &Usage, change: impl Fn(u64) -> u64) {
        for (&slot, uses) in component.environment.iter().zip(&usage.hidden).filter(|(_, uses)| uses.as_token) {
            let parties = self.0.entry(slot).or_default();
            if uses.tells_token {
                parties.tellers = change(parties.tellers);
            }
            if uses.reads_token {
                parties.readers = change(parties.readers);
            }
        }
    }

    fn of(&self, slot: Slot) -> Parties {
        self.0.get(&slot).copied().unwrap_or_default()
    }

    fn is_dead(&self, guard: &Formula, component: &Component, bindings: &Bindings) -> bool {
        let tokens = guard.conjuncts().iter().filter_map(|conjunct| as_token(conjunct.as_atom()?));
        let mut slots =
            tokens.filter_map(|(token, _)| component.environment.get(token.hidden_index()? as usize).copied());
        slots.any(|slot| bindings.token(slot).is_none() && self.of(slot).tellers == 0)
    }

    fn tells_in_vain(&self, component: &Component, usage: &Usage, bindings: &Bindings) -> bool {
        let is_unread = |slot: Slot| bindings.token(slot).unwrap_or(self.of(slot).readers == 0);
        let mut told = component.environment.iter().zip(&usage.hidden).filter(|(_, uses)| uses.tells_token);
        usage.tells <= Telling::HiddenTokens && told.all(|(&slot, _)| is_unread(slot))
    }
}

/// Without `wants_inert` it finds dead branches only.
pub fn find(
    engine: &mut Engine,
    bindings: &Bindings,
    components: &[(ComponentId, &Component)],
    wants_inert: bool,
) -> Decided<Pruning> {
    let mut census = Census::default();
    let mut with_tokens = Vec::new();
    for &(id, component) in components.iter().filter(|(_, component)| !component.environment.is_empty()) {
        engine.budget().spend(component.environment.len())?;
        let usage = usage(engine, component.code)?;
        if usage.hidden.iter().any(|uses| uses.as_token) {
            census.count(component, &usage, |count| count + u64::from(component.copies));
            with_tokens.push((id, component, usage));
        }
    }
    let mut pruning = Pruning::default();
    if with_tokens.is_empty() {
        return Ok(pruning);
    }
    for (conjunct, environment) in bindings.delayed() {
        conjunct.visit(&mut |variable| {
            if let Some(index) = variable.name.hidden_index() {
                let parties = census.0.entry(hidden_slot(index, environment)).or_default();
                parties.tellers += 1;
                parties.readers += 1;
            }
        });
    }
    for (id, component, usage) in with_tokens {
        // What a component tells after its first step cannot enable that step.
        census.count(component, &usage, |count| count - 1);
        let mut is_inert = census.tells_in_vain(component, &usage, bindings);
        if let Form::Choice(branches) = &*compile::form(engine, component.code)? {
            let is_dead = |&place: &usize| {
                branches[place]
                    .guard
                    .as_ref()
                    .is_some_and(|guard| census.is_dead(&guard.conjunction.arithmetic, component, bindings))
            };
            let dead = Vec::from_iter((0..branches.len()).filter(is_dead));
            is_inert |= dead.len() == branches.len();
            if dead.iter().any(|place| !component.dead_branches.contains(place)) {
                pruning.dead_branches.push((id, dead));
            }
        }
        if is_inert && wants_inert {
            pruning.inert.push(id);
        } else {
            census.count(component, &usage, |count| count + 1);
        }
    }
    Ok(pruning)
}
