//! Takes determinate steps on a mutable state, so that each costs its own size and not that of the store.

use super::bindings::{Bindings, ComponentId, Truth, Unknowns, Waiter};
use super::component::{Ancestry, Component};
use super::normal_form::{self, Scopes};
use super::persistent::Contradicted;
use super::usage::usage;
use super::{compile, pruning};
use crate::constraint::formula::Formula;
use crate::constraint::{Decided, Name, StoreId};
use crate::program::TermId;
use crate::semantics::code::{Branch, Form, Telling};
use crate::semantics::{Engine, StateId};

/// The machine holds one state however far it runs. So that a run without end meets `max-states`, this many steps count as one.
const STEPS_PER_STATE: u64 = 16;
/// From this many steps on, the solver is asked now and then whether the store has become inconsistent unnoticed.
const FIRST_DOUBT: u64 = 1024;

/// What must be kept, and so which steps may be taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The endings, with all that waits in them, and the endless runs.
    Run(Contradicted),
    /// The weak equivalences. A recursive `ask(true)` is left alone, or a producer would run ahead for ever.
    Weak { may_recur: bool },
    /// The stores that the environment can lead to. A step that tells more than this could contradict a later label.
    Find(Telling),
}

/// A step that has been taken: its `tell` or `ask`, and what the hidden names in that were written as.
pub struct Step {
    pub prefix: TermId,
    pub names: Vec<Name>,
}

/// A component, while it is there.
struct Seat {
    component: Option<Component>,
    is_on_agenda: bool,
}

pub struct Machine {
    purpose: Purpose,
    /// The store that it started from.
    base: StoreId,
    bindings: Bindings,
    seats: Vec<Seat>,
    vacant: Vec<ComponentId>,
    /// The components to look at, the newest first, so that a tree of calls is worked off depth first and stays small.
    tells: Vec<ComponentId>,
    asks: Vec<ComponentId>,
    /// Those that are still to be taken apart.
    starting: Vec<Component>,
    unknowns: Unknowns,
    pub steps: u64,
    /// Whether a step has passed over a contradicted branch.
    pub has_dropped: bool,
    /// Whether a step has been left because its process repeats.
    pub has_repeated: bool,
    /// Whether the solver might find a determinate step where the machine has found none.
    pub is_in_doubt: bool,
}

impl Machine {
    pub fn new(engine: &mut Engine, state: StateId, purpose: Purpose) -> Decided<Self> {
        let base = engine.store(state);
        let (bindings, knows_all) = Bindings::new(&engine.stores.formula(base)?);
        let mut machine = Self {
            purpose,
            base,
            bindings,
            seats: Vec::new(),
            vacant: Vec::new(),
            tells: Vec::new(),
            asks: Vec::new(),
            starting: Vec::new(),
            unknowns: Unknowns::default(),
            steps: 0,
            has_dropped: false,
            has_repeated: false,
            is_in_doubt: !knows_all || engine.stores.has_rules(),
        };
        let process = compile::instance(engine, engine.process(state))?;
        machine.start(engine, Component::new(&process, &[], 1, Ancestry::default()))?;
        Ok(machine)
    }

    /// Takes up to `most` more steps. Returns whether it has taken all that it can.
    pub fn run(&mut self, engine: &mut Engine, most: u64) -> Decided<bool> {
        for _ in 0..most {
            if !self.step(engine, &mut |_, _, _| {})? && !self.prune(engine)? {
                self.is_in_doubt |= self.unknowns.has_variables || self.bindings.delayed().next().is_some();
                return Ok(true);
            }
            engine.budget().count_states((self.steps / STEPS_PER_STATE) as usize)?;
            if self.steps >= FIRST_DOUBT && self.steps.is_power_of_two() {
                self.bindings.is_false |= normal_form::is_plainly_false(engine, &mut self.bindings, self.base)?;
            }
        }
        Ok(false)
    }

    /// Takes one step, and says which.
    pub fn next_step(&mut self, engine: &mut Engine) -> Decided<Option<Step>> {
        let mut taken = None;
        self.step(engine, &mut |branch, component, bindings| {
            let names = component.environment.iter().map(|&slot| bindings.name(slot)).collect();
            taken = Some(Step { prefix: branch.prefix, names });
        })?;
        Ok(taken)
    }

    /// The state that it has come to.
    pub fn state(&mut self, engine: &mut Engine) -> Decided<StateId> {
        let components = Vec::from_iter(self.seats.iter().filter_map(|seat| seat.component.as_ref()));
        let scopes = if matches!(self.purpose, Purpose::Run(_)) { Scopes::AsWritten } else { Scopes::Smallest };
        normal_form::state(engine, &mut self.bindings, self.base, &components, scopes)
    }

    /// The same with `0` for its process, which costs less.
    pub fn store_alone(&mut self, engine: &mut Engine) -> Decided<StateId> {
        normal_form::state(engine, &mut self.bindings, self.base, &[], Scopes::Smallest)
    }

    /// Takes a process apart into choices, and into what cannot be opened.
    fn start(&mut self, engine: &mut Engine, process: Component) -> Decided<()> {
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
                // A local store that is not yet published must not be merged with its neighbours'.
                Form::Exists(scope)
                    if copies == 1
                        && self.bindings.test(&scope.published, environment, &mut Unknowns::default())?
                            == Truth::Holds =>
                {
                    let inner = self.bindings.open(&scope.hints, environment);
                    self.bindings.tell(&scope.local, &inner)?;
                    self.starting.push(Component::new(&scope.body, &inner, 1, ancestry));
                }
                Form::Parallel(_) | Form::Exists(_) => self.seat(component, false),
            }
        }
        Ok(())
    }

    fn seat(&mut self, component: Component, is_tell: bool) {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.seats.push(Seat { component: None, is_on_agenda: false });
            ComponentId::new(self.seats.len() - 1)
        });
        self.seats[id.index()] = Seat { component: Some(component), is_on_agenda: true };
        if is_tell { &mut self.tells } else { &mut self.asks }.push(id);
    }

    fn next_on_agenda(&mut self) -> Option<ComponentId> {
        while let Some(id) = self.bindings.woken.pop() {
            if !std::mem::replace(&mut self.seats[id.index()].is_on_agenda, true) {
                self.asks.push(id);
            }
        }
        let id = self.tells.pop().or_else(|| self.asks.pop())?;
        self.seats[id.index()].is_on_agenda = false;
        Some(id)
    }

    /// Returns whether there was a step to take.
    #[inline]
    fn step(&mut self, engine: &mut Engine, observe: &mut impl FnMut(&Branch, &Component, &Bindings)) -> Decided<bool> {
        while !self.bindings.is_false
            && let Some(id) = self.next_on_agenda()
        {
            let Some(mut component) = self.seats[id.index()].component.take() else { continue };
            let form = compile::form(engine, component.code)?;
            self.unknowns.slots.clear();
            let chosen = match &*form {
                Form::Choice(branches) => self.determinate_branch(engine, branches, &component)?,
                Form::Exists(scope)
                    if component.copies == 1
                        && self.bindings.test(&scope.published, &component.environment, &mut self.unknowns)?
                            == Truth::Holds =>
                {
                    self.vacant.push(id);
                    self.start(engine, component)?;
                    continue;
                }
                Form::Parallel(_) | Form::Exists(_) => {
                    self.is_in_doubt = true;
                    None
                }
            };
            let Some((branch, ancestry)) = chosen else {
                self.unknowns.slots.iter().for_each(|&slot| self.bindings.wait(slot, Waiter::Component(id)));
                self.seats[id.index()].component = Some(component);
                continue;
            };
            observe(branch, &component, &self.bindings);
            self.steps += 1;
            self.vacant.push(id);
            self.bindings.tell(&branch.told, &component.environment)?;
            let next = Component::new(&branch.next, &component.environment, 1, ancestry);
            if component.copies > 1 {
                component.copies -= 1;
                self.seat(component, false);
            }
            self.start(engine, next)?;
            return Ok(true);
        }
        Ok(false)
    }

    /// The branch to take, and the ancestry of what it leaves. If there is none yet, `unknowns` says what to wait for.
    fn determinate_branch<'a>(
        &mut self,
        engine: &mut Engine,
        branches: &'a [Branch],
        component: &Component,
    ) -> Decided<Option<(&'a Branch, Ancestry)>> {
        engine.budget().spend(2 * branches.len())?;
        let mut enabled: Option<&Branch> = None;
        let mut effect = None;
        let mut is_choice = false;
        let mut drops = false;
        for (place, branch) in branches.iter().enumerate() {
            let truth = match &branch.guard {
                _ if component.dead_branches.binary_search(&place).is_ok() => continue,
                Some(guard) => self.bindings.test(guard, &component.environment, &mut self.unknowns)?,
                None => {
                    self.is_in_doubt = true;
                    is_choice = true;
                    continue;
                }
            };
            if truth == Truth::Fails && self.purpose != Purpose::Run(Contradicted::Kept) {
                drops = true;
                continue;
            }
            is_choice |= *effect.get_or_insert(branch.effect) != branch.effect;
            enabled = enabled.or((truth == Truth::Holds).then_some(branch));
        }
        if branches.len() == 1 {
            // A guard of many tokens need not be looked at after each of them.
            self.unknowns.slots.truncate(if self.unknowns.has_variables { usize::MAX } else { 1 });
        }
        let Some(branch) = enabled.filter(|_| !is_choice) else { return Ok(None) };
        let ancestry = self.permit(engine, branch, component)?;
        self.has_dropped |= drops && ancestry.is_some();
        Ok(ancestry.map(|ancestry| (branch, ancestry)))
    }

    /// The ancestry of what a determinate step leaves, if the purpose allows the step.
    fn permit(&mut self, engine: &mut Engine, branch: &Branch, component: &Component) -> Decided<Option<Ancestry>> {
        if matches!(self.purpose, Purpose::Find(most) if branch.tells > most) {
            return Ok(None);
        }
        if !usage(engine, component.code)?.is_recursive {
            return Ok(Some(component.ancestry));
        }
        if let Purpose::Weak { may_recur } = self.purpose
            && (!may_recur || branch.guard == Some(Formula::Constant(true)))
        {
            return Ok(None);
        }
        let ancestry = component.descend(&mut self.bindings);
        self.has_repeated |= ancestry.is_none();
        Ok(ancestry)
    }

    /// Drops what hidden tokens show to be of no consequence. Returns whether that has changed anything.
    fn prune(&mut self, engine: &mut Engine) -> Decided<bool> {
        if matches!(self.purpose, Purpose::Run(_)) || self.bindings.is_false {
            return Ok(false);
        }
        let components = Vec::from_iter(
            self.seats
                .iter()
                .enumerate()
                .filter_map(|(place, seat)| Some((ComponentId::new(place), seat.component.as_ref()?))),
        );
        let found = pruning::find(engine, &self.bindings, &components, matches!(self.purpose, Purpose::Weak { .. }))?;
        for &id in &found.inert {
            self.seats[id.index()].component = None;
        }
        let has_changed = !found.inert.is_empty() || !found.dead_branches.is_empty();
        for (id, branches) in found.dead_branches {
            if let Some(component) = &mut self.seats[id.index()].component {
                component.dead_branches = branches;
                self.bindings.woken.push(id);
            }
        }
        Ok(has_changed)
    }
}
