//! What must be kept, and so which steps may be taken and which components dropped.

use super::Machine;
use crate::constraint::{Decided, StoreId};
use crate::determinate::bindings::ComponentId;
use crate::determinate::component::{Ancestry, Component};
use crate::determinate::persistent::Contradicted;
use crate::determinate::usage::usage;
use crate::determinate::writers::{Outputs, Writers};
use crate::determinate::{compile, pruning};
use crate::semantics::Engine;
use crate::semantics::code::{Branch, Form, Telling, Usage};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The endings, with all that waits in them, and the endless runs.
    Run(Contradicted),
    /// The weak equivalences. A recursive `ask(true)` is left alone, or a producer would run ahead for ever.
    Weak { may_recur: bool },
    /// The same, and whether there is a reduction. A component that can never move again goes, with the streams that it has.
    Streams(Steps),
    /// The stores that the environment can lead to. A step that tells more than this could contradict a later label.
    Find(Telling),
    /// Nothing: it is one run among many, which takes any enabled step and leaves none waiting for ever.
    Fair,
}

/// Which determinate steps to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Steps {
    All,
    /// Those that tell nothing.
    Asks,
    /// Those that cannot lead back to themselves.
    NotRecursive,
    /// The `tell`s that can contradict no later label and no other `tell`.
    Harmless(Outputs),
}

impl Machine {
    /// The ancestry of what a determinate step leaves, if the purpose allows the step.
    #[inline]
    pub(super) fn permit(
        &mut self,
        engine: &mut Engine,
        branch: &Branch,
        component: &Component,
    ) -> Decided<Option<Ancestry>> {
        if self.purpose == Purpose::Fair {
            return Ok(Some(component.ancestry));
        }
        let Usage { is_recursive, leads_to_recursion, .. } = *usage(engine, component.code)?;
        let needs_nothing = || branch.guard.as_ref().is_some_and(|guard| guard.store == StoreId::TRUE);
        let is_allowed = match self.purpose {
            Purpose::Run(_) | Purpose::Fair => true,
            Purpose::Find(most) => branch.tells <= most,
            Purpose::Weak { may_recur } => !is_recursive || may_recur && !needs_nothing(),
            Purpose::Streams(_) if leads_to_recursion && needs_nothing() && branch.tells == Telling::Nothing => false,
            Purpose::Streams(Steps::All) => true,
            Purpose::Streams(Steps::NotRecursive) => !is_recursive,
            Purpose::Streams(Steps::Asks) => branch.tells == Telling::Nothing,
            Purpose::Streams(Steps::Harmless(outputs)) => {
                branch.tells != Telling::Nothing
                    && !is_recursive
                    && self.is_harmless(engine, branch, component, outputs)?
            }
        };
        if !is_allowed || !is_recursive {
            return Ok(is_allowed.then_some(component.ancestry));
        }
        let ancestry = component.descend(&mut self.bindings);
        self.has_repeated |= ancestry.is_none();
        Ok(ancestry)
    }

    fn is_harmless(
        &mut self,
        engine: &mut Engine,
        branch: &Branch,
        component: &Component,
        outputs: Outputs,
    ) -> Decided<bool> {
        let others = self.seats.iter().filter_map(|seat| seat.component.as_ref());
        let writers = Writers::new(engine, &mut self.bindings, others.chain([component]))?;
        let constrained = engine.stores.names_of(self.base);
        let is_free = |name| outputs == Outputs::Allowed && !constrained.contains(&name);
        Ok(writers.is_harmless(&mut self.bindings, &branch.told, &component.environment, &is_free))
    }

    /// Drops what hidden names show to be of no consequence. Returns whether that has changed anything.
    pub(super) fn prune(&mut self, engine: &mut Engine) -> Decided<bool> {
        if matches!(self.purpose, Purpose::Run(_) | Purpose::Fair) || self.bindings.is_false {
            return Ok(false);
        }
        let seats = self.seats.iter().enumerate();
        let components =
            Vec::from_iter(seats.filter_map(|(place, seat)| Some((ComponentId::new(place), seat.component.as_ref()?))));
        let wants_inert = matches!(self.purpose, Purpose::Weak { .. });
        let mut found = pruning::find(engine, &self.bindings, &components, wants_inert)?;
        if matches!(self.purpose, Purpose::Streams(_)) && self.bindings.has_trees {
            let writers = Writers::new(engine, &mut self.bindings, components.iter().map(|&(_, component)| component))?;
            for &(id, component) in &components {
                let Form::Choice(branches) = &*compile::form(engine, component.code)? else { continue };
                let mut dead =
                    Vec::from_iter((0..branches.len()).filter(|place| !component.dead_branches.contains(place)));
                dead.retain(|&place| {
                    let guard = branches[place].guard.as_ref();
                    guard.is_some_and(|guard| writers.is_in_vain(&mut self.bindings, guard, &component.environment))
                });
                found.dead_branches.extend((!dead.is_empty()).then_some((id, dead)));
            }
        }
        for &id in &found.inert {
            self.seats[id.index()].component = None;
        }
        let has_changed = !found.inert.is_empty() || !found.dead_branches.is_empty();
        for (id, branches) in found.dead_branches {
            if let Some(component) = &mut self.seats[id.index()].component {
                component.dead_branches.extend(branches);
                component.dead_branches.sort_unstable();
                self.bindings.woken.push(id);
            }
        }
        Ok(has_changed)
    }
}
