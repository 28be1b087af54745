//! One of the processes that run side by side in the machine.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::bindings::{Bindings, Environment, Slot};
use crate::semantics::code::{CodeId, Instance};

#[derive(Clone)]
pub struct Component {
    pub code: CodeId,
    pub environment: Environment,
    pub copies: u32,
    pub ancestry: Ancestry,
    /// The places of the branches that wait for what nothing can tell any more.
    pub dead_branches: Vec<usize>,
}

/// Notices that a process descends from one like it, as in Brent's cycle detection.
#[derive(Clone, Copy, Default)]
pub struct Ancestry {
    generations: u32,
    /// The hash of an ancestor. A collision only stops the machine early.
    landmark: u64,
}

impl Component {
    /// An operand of a process that has this environment.
    pub fn new(operand: &Instance, outer: &[Slot], copies: u32, ancestry: Ancestry) -> Self {
        let environment = operand.indices.iter().map(|&index| outer[index as usize]).collect();
        Self { code: operand.code, environment, copies, ancestry, dead_branches: Vec::new() }
    }

    /// The ancestry of what it becomes by a recursive step, unless it repeats an ancestor: the same code, with the same
    /// values where they are known.
    pub fn descend(&self, bindings: &mut Bindings) -> Option<Ancestry> {
        let mut hasher = FxHasher::default();
        self.code.hash(&mut hasher);
        for &slot in &self.environment {
            (bindings.value(slot), bindings.token(slot)).hash(&mut hasher);
        }
        let own = hasher.finish();
        let Ancestry { generations, landmark } = self.ancestry;
        let generations = generations.wrapping_add(1);
        (generations == 1 || own != landmark)
            .then(|| Ancestry { generations, landmark: if generations.is_power_of_two() { own } else { landmark } })
    }
}
