//! Whether a state can reach a store that entails a constraint, although it may reach endlessly many.
//!
//! The constraint is folded with the state, so all the history that it does not speak of is forgotten.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Folder;
use super::queues::backlog;
use crate::constraint::{Decided, StoreId};
use crate::semantics::{Engine, StateId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Yes,
    No,
    /// The search was cut off after this many states. That is no `No`.
    Unknown(usize),
}

impl Folder {
    /// Looks at no more than `most` states, and at none that is very much larger than that.
    pub fn reaches(&mut self, engine: &mut Engine, state: StateId, barb: StoreId, most: usize) -> Decided<Reach> {
        if engine.stores.entails(engine.store(state), barb)? {
            return Ok(Reach::Yes);
        }
        let start = self.search_state(engine, state, barb)?;
        match self.reached.get(&start) {
            Some(&Reach::Unknown(tried)) if tried < most => {}
            Some(&known) => return Ok(known),
            None => {}
        }
        let mut parents = IndexMap::<_, _, FxBuildHasher>::from_iter([(start, None)]);
        let mut done = 0;
        while let Some((&here @ [state, goal], _)) = parents.get_index(done) {
            // A queue can double with each step.
            if done == most || backlog(engine, &[state])? > 4 * most {
                self.reached.insert(start, Reach::Unknown(most));
                return Ok(Reach::Unknown(most));
            }
            engine.budget().count_states(parents.len())?;
            done += 1;
            let known = self.reached.get(&here).copied();
            if known == Some(Reach::Yes) || engine.store(state) == engine.store(goal) {
                let way = std::iter::successors(Some(here), |own| parents[own]);
                self.reached.extend(way.map(|own| (own, Reach::Yes)));
                return Ok(Reach::Yes);
            }
            if known != Some(Reach::No) {
                for next in self.successors(engine, state)? {
                    parents.entry(self.search_state(engine, next, engine.store(goal))?).or_insert(Some(here));
                }
            }
        }
        self.reached.extend(parents.into_keys().map(|own| (own, Reach::No)));
        Ok(Reach::No)
    }

    fn search_state(&mut self, engine: &mut Engine, state: StateId, barb: StoreId) -> Decided<[StateId; 2]> {
        self.fold_with(engine, state, &[barb]).map(|folded| [folded[0], folded[1]])
    }
}
