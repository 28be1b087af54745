//! Folding: three changes to some configurations that keep every verdict on them, and let them meet earlier ones.
//!
//! A stream keeps its history in the store, so a process that repeats never meets a state again unless it is folded.
//!
//! 1. [`naming`] gives a visible name to what visible names determine, as `in` does the `t` of `in=['coin|t]`. The
//!    environment could already say anything about it, so the stores above the old one and those above the new one
//!    correspond one to one.
//! 2. [`forgetting`] hides the names that no process mentions, and of which all the stores say the same. No step can read such
//!    a name, so a difference survives that. An equivalence survives the way back, which adds one constraint to all.
//! 3. [`renaming`] takes for the configurations earlier ones that differ from them only in their names.
//!
//! None of the three takes a step, and each keeps the moves as they are, one for one.

#![deny(clippy::wildcard_enum_match_arm)]

pub mod forgetting;
mod generalisation;
pub mod naming;
pub mod queues;
mod reach;
pub mod renaming;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use self::reach::Reach;
use self::renaming::Renamings;
use crate::constraint::{Decided, StoreId};
use crate::determinate::settle_streams;
use crate::program::TermId;
use crate::semantics::{Engine, StateId};

/// Configurations that are folded together. One whose process is `0` stands for a constraint that is of interest.
pub type States = SmallVec<[StateId; 2]>;

/// Methods that take turns fold the same states.
pub type SharedFolder = Rc<RefCell<Folder>>;

/// What has been folded, settled and reached so far.
#[derive(Default)]
pub struct Folder {
    renamings: Renamings,
    folded: FxHashMap<States, States>,
    settled: FxHashMap<StateId, StateId>,
    reached: FxHashMap<[StateId; 2], Reach>,
}

impl Folder {
    pub fn fold(&mut self, engine: &mut Engine, states: &[StateId]) -> Decided<States> {
        if let Some(known) = self.folded.get(states) {
            return Ok(known.clone());
        }
        let named = naming::name(engine, states, &[])?;
        let remaining = forgetting::forget(engine, &named)?;
        let renamed = renaming::continue_streams(engine, &remaining, &named.rests)?.states;
        let folded = self.renamings.rename(engine, &renamed)?.states;
        let folded = self.folded.entry(folded.clone()).or_insert(folded).clone();
        self.folded.insert(states.into(), folded.clone());
        Ok(folded)
    }

    pub fn fold_pair(&mut self, engine: &mut Engine, pair: [StateId; 2]) -> Decided<[StateId; 2]> {
        self.fold(engine, &pair).map(|folded| [folded[0], folded[1]])
    }

    /// The state, and for each constraint what the store would be with it. So a constraint is folded like one more `ask`.
    pub fn fold_with(&mut self, engine: &mut Engine, state: StateId, constraints: &[StoreId]) -> Decided<States> {
        let mut states = States::from_slice(&[state]);
        for &constraint in constraints {
            let store = engine.stores.join(engine.store(state), constraint)?;
            states.push(engine.state(TermId::NIL, store));
        }
        self.fold(engine, &states)
    }

    /// Takes the determinate steps. Every process is weakly bisimilar to `0` in the store `false`.
    pub fn settle(&mut self, engine: &mut Engine, state: StateId) -> Decided<StateId> {
        if let Some(&known) = self.settled.get(&state) {
            return Ok(known);
        }
        let mut settled = settle_streams(engine, state)?;
        if engine.store(settled) == StoreId::FALSE {
            settled = engine.state(TermId::NIL, StoreId::FALSE);
        }
        self.settled.insert(state, settled);
        Ok(settled)
    }

    /// A settled state once the environment has added something. It takes no step if that is nothing new.
    pub fn adding(&mut self, engine: &mut Engine, state: StateId, added: StoreId) -> Decided<StateId> {
        let next = engine.adding(state, added)?;
        if next == state { Ok(state) } else { self.settle(engine, next) }
    }

    /// Where its reductions lead, settled.
    pub fn successors(&mut self, engine: &mut Engine, state: StateId) -> Decided<Vec<StateId>> {
        let mut targets = Vec::new();
        engine.reductions(state, &mut targets)?;
        targets.into_iter().map(|target| self.settle(engine, target)).collect()
    }
}
