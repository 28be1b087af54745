//! What has been worked out under the present rules. It can be dropped between commands, which ends only a game.

use std::rc::Rc;

use super::environment::Environment;
use super::error::{Cause, Outcome};
use super::report::Proviso;
use super::report::play::Role;
use super::system::System;
use crate::constraint::{Constraints, Stores};
use crate::play::{Opponent, Scene};
use crate::program::Slot;
use crate::refinement::Refinement;
use crate::semantics::Engine;
use crate::support::budget::Budget;
use crate::syntax::ast::Query;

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
    pub in_part: bool,
}

#[derive(Default)]
pub struct Memory {
    /// One for each constraint system.
    engines: [Option<Engine>; 2],
    pub refined: Option<Refined>,
    pub game: Option<Game>,
}

pub fn new_engine(system: Constraints, environment: &Environment, budget: &Rc<Budget>) -> Outcome<Engine> {
    let rules = Vec::from_iter(environment.rules.all());
    Ok(Engine::new(match system {
        Constraints::Conjunctive => Stores::conjunctive(&rules, budget.clone()),
        Constraints::General => Stores::general(&rules, budget.clone())?.ok_or_else(|| {
            Cause::ContradictoryRules.noting("`show` lists them, and `undef rule c |- d` removes one".to_owned())
        })?,
    }))
}

impl Memory {
    pub fn engine(
        &mut self,
        system: Constraints,
        environment: &Environment,
        budget: &Rc<Budget>,
    ) -> Outcome<&mut Engine> {
        Ok(match &mut self.engines[system as usize] {
            Some(engine) => engine,
            missing => missing.insert(new_engine(system, environment, budget)?),
        })
    }

    /// To be called when what a slot holds changes or goes.
    pub fn retire(&mut self, slot: Slot, name: &str) {
        self.engines.iter_mut().flatten().for_each(|engine| engine.program.procedures.retire(slot, name));
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }
}
