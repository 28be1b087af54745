//! What has been worked out under the present rules. It can be dropped at any time between commands.

use std::rc::Rc;

use super::commands::stepping::Refined;
use super::environment::Environment;
use crate::constraint::Stores;
use crate::program::Slot;
use crate::semantics::Engine;
use crate::support::budget::Budget;

#[derive(Default)]
pub struct Memory {
    engine: Option<Engine>,
    pub refined: Option<Refined>,
}

impl Memory {
    pub fn engine(&mut self, environment: &Environment, budget: &Rc<Budget>) -> &mut Engine {
        self.engine.get_or_insert_with(|| Engine::new(Stores::new(environment.rules(), budget.clone())))
    }

    /// To be called when what a slot holds changes or goes.
    pub fn retire(&mut self, slot: Slot) {
        self.engine.iter_mut().for_each(|engine| engine.program.procedures.retire(slot));
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }
}
