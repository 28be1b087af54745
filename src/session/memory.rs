//! What has been worked out under the present rules. It can be dropped between commands, which ends only a game.

use std::collections::btree_map::{BTreeMap, Entry};
use std::rc::Rc;

use super::environment::Environment;
use super::error::{Cause, Outcome};
use super::report::Proviso;
use super::report::play::Role;
use super::system::System;
use crate::constraint::{Constraints, Name};
use crate::determinate::flattened;
use crate::play::{Omission, Opponent, Scene};
use crate::program::Slot;
use crate::refinement::Refinement;
use crate::semantics::Engine;
use crate::support::budget::Budget;
use crate::syntax::ast::Query;
use smol_str::SmolStr;

/// The rounds computed so far for one query.
pub struct Refined {
    pub query: Rc<Query>,
    pub system: System,
    pub refinement: Refinement,
}

/// A strategy cannot be made again for sure, since which method decides depends on what is remembered. So it is kept.
pub struct Game {
    pub query: Rc<Query>,
    pub opponent: Box<dyn Opponent>,
    pub scenes: Vec<Scene>,
    pub role: Role,
    /// An imported system has none.
    pub constraints: Option<Constraints>,
    pub assumes: Option<Proviso>,
    pub has_relations: bool,
    pub omission: Option<Omission>,
}

#[derive(Default)]
pub struct Memory {
    engines: BTreeMap<Constraints, Engine>,
    /// The visible names that range over numbers in the engine that has sorts.
    pub numbers: Vec<SmolStr>,
    pub refined: Option<Refined>,
    pub game: Option<Game>,
}

pub fn new_engine(
    system: Constraints,
    numbers: &[SmolStr],
    environment: &Environment,
    budget: &Rc<Budget>,
) -> Outcome<Engine> {
    let rules = Vec::from_iter(environment.rules.all());
    let stores = system.stores(&rules, numbers, budget.clone())?;
    let advice = "`show` lists them, and `undef rule c |- d` removes one";
    stores
        .map(|stores| Engine::new(stores, flattened))
        .ok_or_else(|| Cause::ContradictoryRules.noting(advice.to_owned()))
}

impl Memory {
    pub fn engine(
        &mut self,
        system: Constraints,
        environment: &Environment,
        budget: &Rc<Budget>,
    ) -> Outcome<&mut Engine> {
        Ok(match self.engines.entry(system) {
            Entry::Occupied(engine) => engine.into_mut(),
            Entry::Vacant(place) => place.insert(new_engine(system, &self.numbers, environment, budget)?),
        })
    }

    pub fn spelling(&self, system: Constraints, name: Name) -> &str {
        self.engines.get(&system).map_or("?", |engine| engine.stores.names.spelling(name))
    }

    /// What has been worked out with other sorts goes.
    pub fn set_numbers(&mut self, numbers: Vec<SmolStr>) {
        if numbers != self.numbers {
            self.numbers = numbers;
            self.engines.retain(|system, _| !system.has_sorts());
            self.refined = None;
            self.game.take_if(|game| game.constraints.is_some_and(Constraints::has_sorts));
        }
    }

    /// To be called when what a slot holds changes or goes.
    pub fn retire(&mut self, slot: Slot, name: &str) {
        self.engines.values_mut().for_each(|engine| engine.program.procedures.retire(slot, name));
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }
}
