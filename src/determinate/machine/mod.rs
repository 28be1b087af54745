//! Takes determinate steps on a mutable state, so that each costs its own size and not that of the store.

mod agenda;
mod opening;
mod purpose;

use self::agenda::Seat;
pub use self::purpose::{Purpose, Steps};
use super::bindings::{Bindings, ComponentId, Slot, Truth, Unknowns, Value, Waiter};
use super::compile;
use super::component::{Ancestry, Component};
use super::normal_form::{self, Scopes};
use super::persistent::Contradicted;
use crate::constraint::{Decided, Name, StoreId};
use crate::program::TermId;
use crate::semantics::code::{Branch, Constraint, Form};
use crate::semantics::{Engine, StateId};
use crate::support::scrambled;
use std::borrow::Cow;
use std::collections::VecDeque;
use std::rc::Rc;

/// The machine holds one state however far it runs. So that a run without end meets `max-states`, this many steps count as one.
const STEPS_PER_STATE: u64 = 16;
/// From this many steps on, the solver is asked now and then whether the store has become inconsistent unnoticed.
const FIRST_DOUBT: u64 = 1024;

const MANY_CELLS: usize = 256;

/// A strongly bisimilar state, whose `exists` are merged as far as they are published, and have no name that is unused.
pub fn flattened(engine: &mut Engine, state: StateId) -> Decided<StateId> {
    // Equal values become one only in a store, so the second time may merge more.
    let once = Machine::new(engine, state, Purpose::Fair)?.state(engine)?;
    if once == state { Ok(once) } else { Machine::new(engine, once, Purpose::Fair)?.state(engine) }
}

/// For each anonymous variable of the store, what the process calls it, if it has it.
pub fn written_names(engine: &mut Engine, state: StateId) -> Decided<Vec<Option<Name>>> {
    Ok(Machine::new(engine, state, Purpose::Fair)?.bindings.written_names())
}

/// What a choice can do.
enum Prospect<'a> {
    /// With the ancestry of what the branch leaves.
    Step(&'a Branch, Ancestry),
    /// `unknowns` says for what.
    Waits,
    /// No branch can ever be taken in a consistent store.
    Dead,
}

/// A step that has been taken: its `tell` or `ask`, and what the hidden names in that were written as.
pub struct Step {
    pub prefix: TermId,
    pub names: Vec<Name>,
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
    /// A fair run keeps all components here, and takes the oldest first.
    asks: VecDeque<ComponentId>,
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
        let store = compile::new_constraint(&engine.stores, base)?;
        let (bindings, knows_all) = Bindings::new(&mut engine.stores, &store);
        let mut machine = Self {
            purpose,
            base,
            bindings,
            seats: Vec::new(),
            vacant: Vec::new(),
            tells: Vec::new(),
            asks: VecDeque::new(),
            starting: Vec::new(),
            unknowns: Unknowns::default(),
            steps: 0,
            has_dropped: false,
            has_repeated: false,
            is_in_doubt: !knows_all || engine.stores.has_rules(),
        };
        let process = compile::instance(engine, engine.process(state))?;
        machine.start(engine, Component::new(&process, &[], 1, Ancestry::default()), false)?;
        while engine.stores.has_trees && machine.open_by_the_solver(engine)? {}
        Ok(machine)
    }

    /// A constraint as it is with the values that are known, unless one of its products has to wait.
    #[inline]
    fn linear<'a>(
        &mut self,
        engine: &mut Engine,
        constraint: &'a Rc<Constraint>,
        environment: &[Slot],
        binders: u32,
    ) -> Decided<Option<Cow<'a, Rc<Constraint>>>> {
        if constraint.nonlinear.is_none() {
            return Ok(Some(Cow::Borrowed(constraint)));
        }
        Ok(self.with_factors(engine, constraint, environment, binders)?.map(Cow::Owned))
    }

    #[inline(never)]
    fn with_factors(
        &mut self,
        engine: &mut Engine,
        constraint: &Rc<Constraint>,
        environment: &[Slot],
        binders: u32,
    ) -> Decided<Option<Rc<Constraint>>> {
        let Some(nonlinear) = &constraint.nonlinear else { return Ok(Some(constraint.clone())) };
        let known = self.unknowns.slots.len();
        let mut value = |name: Name| {
            let outer = name.hidden_index().map_or(Some(name), |index| index.checked_sub(binders).map(Name::hidden))?;
            let slot = self.bindings.slot(outer, environment);
            self.unknowns.slots.push(self.bindings.root(slot));
            if let Value::Number(value) = self.bindings.value(slot) { Some(value) } else { None }
        };
        let Some(factors) = nonlinear.factors(&mut value) else {
            self.unknowns.has_variables = true;
            return Ok(None);
        };
        self.unknowns.slots.truncate(known);
        compile::linear(engine, constraint.store, nonlinear, factors).map(Some)
    }

    #[inline]
    fn test(&mut self, engine: &mut Engine, guard: &Rc<Constraint>, environment: &[Slot]) -> Decided<Truth> {
        match self.linear(engine, guard, environment, 0)? {
            Some(guard) => self.bindings.test(&guard, environment, &mut self.unknowns),
            None => Ok(Truth::Open),
        }
    }

    /// A measure of the state that it holds.
    pub fn size(&self) -> u64 {
        (self.seats.len() + self.bindings.heap.len()) as u64
    }

    /// Takes up to `most` more steps. Returns whether it has taken all that it can.
    pub fn run(&mut self, engine: &mut Engine, most: u64) -> Decided<bool> {
        for _ in 0..most {
            if !self.step(engine, &mut |_, _, _| {})? && !self.prune(engine)? {
                self.is_in_doubt = self.unknowns.has_variables || self.may_miss_steps();
                return Ok(true);
            }
            engine.budget().count_states((self.steps / STEPS_PER_STATE) as usize)?;
            if self.steps >= FIRST_DOUBT && self.steps.is_power_of_two() && self.steps.ilog2().is_multiple_of(2) {
                self.bindings.is_false |= normal_form::is_plainly_false(engine, &mut self.bindings, self.base)?;
            }
        }
        Ok(false)
    }

    /// Whether something that waits may be enabled all the same.
    pub fn may_miss_steps(&self) -> bool {
        self.is_in_doubt
            || self.bindings.delayed().next().is_some()
            || self.bindings.exclusions.iter().any(Option::is_some)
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

    /// Returns whether there was a step to take.
    #[inline]
    fn step(&mut self, engine: &mut Engine, observe: &mut impl FnMut(&Branch, &Component, &Bindings)) -> Decided<bool> {
        while !self.bindings.is_false
            && let Some(id) = self.next_on_agenda()
        {
            let Some(mut component) = self.seats[id.index()].component.take() else { continue };
            let form = compile::form(engine, component.code)?;
            self.unknowns.slots.clear();
            self.unknowns.cells_matched = 0;
            let chosen = match &*form {
                Form::Choice(branches) => self.determinate_branch(engine, branches, &component)?,
                Form::Exists(scope) => {
                    if let Some(inner) = self.open(engine, scope, &component, false)? {
                        self.vacant.push(id);
                        self.start(engine, Component::new(&scope.body, &inner, 1, component.ancestry), false)?;
                        continue;
                    }
                    self.is_in_doubt = true;
                    Prospect::Waits
                }
                Form::Parallel(_) => {
                    self.is_in_doubt = true;
                    Prospect::Waits
                }
            };
            engine.budget().charge(self.unknowns.cells_matched / 4);
            if matches!((&chosen, self.purpose), (Prospect::Dead, Purpose::Streams(_))) {
                self.vacant.push(id);
                continue;
            }
            let Prospect::Step(branch, ancestry) = chosen else {
                self.seats[id.index()].is_dear = self.unknowns.cells_matched > MANY_CELLS;
                self.unknowns.slots.iter().for_each(|&slot| self.bindings.wait(slot, Waiter::Component(id)));
                self.seats[id.index()].component = Some(component);
                continue;
            };
            observe(branch, &component, &self.bindings);
            self.steps += 1;
            self.vacant.push(id);
            if let Some(told) = self.linear(engine, &branch.told, &component.environment, 0)? {
                self.bindings.tell(&told, &component.environment)?;
            }
            let next = Component::new(&branch.next, &component.environment, 1, ancestry);
            if component.copies > 1 {
                component.copies -= 1;
                self.seat(component, false);
            }
            self.start(engine, next, branch.binds)?;
            return Ok(true);
        }
        Ok(false)
    }

    fn determinate_branch<'a>(
        &mut self,
        engine: &mut Engine,
        branches: &'a [Branch],
        component: &Component,
    ) -> Decided<Prospect<'a>> {
        engine.budget().spend(2 * branches.len())?;
        let mut enabled: Option<&Branch> = None;
        let mut effect = None;
        let mut is_choice = false;
        let mut drops = false;
        let mut candidates = 0;
        for (place, branch) in branches.iter().enumerate() {
            let truth = match &branch.guard {
                _ if component.dead_branches.binary_search(&place).is_ok() => continue,
                Some(_) if self.linear(engine, &branch.told, &component.environment, 0)?.is_none() => Truth::Open,
                Some(guard) => self.test(engine, guard, &component.environment)?,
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
            if self.purpose == Purpose::Fair {
                // Each of the enabled branches is as likely as any other.
                candidates += u32::from(truth == Truth::Holds);
                if truth == Truth::Holds
                    && scrambled(self.steps as usize * branches.len() + place).is_multiple_of(candidates)
                {
                    enabled = Some(branch);
                }
                continue;
            }
            is_choice |= *effect.get_or_insert(branch.effect) != branch.effect;
            enabled = enabled.or((truth == Truth::Holds).then_some(branch));
        }
        if branches.len() == 1 {
            // A guard of many tokens need not be looked at after each of them.
            self.unknowns.slots.truncate(if self.unknowns.has_variables { usize::MAX } else { 1 });
        }
        if effect.is_none() && !is_choice && self.purpose != Purpose::Fair {
            return Ok(Prospect::Dead);
        }
        let Some(branch) = enabled.filter(|_| !is_choice) else { return Ok(Prospect::Waits) };
        let ancestry = self.permit(engine, branch, component)?;
        self.has_dropped |= drops && ancestry.is_some();
        Ok(ancestry.map_or(Prospect::Waits, |ancestry| Prospect::Step(branch, ancestry)))
    }
}
