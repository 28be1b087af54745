//! What an ending is, for a reader: whether what still waits there matters.

use serde::Serialize;

use super::reduced_graph::Status;
use crate::constraint::Decided;
use crate::determinate::persistent::is_contradicted;
use crate::determinate::{Steps, take_steps};
use crate::program::TermId;
use crate::semantics::{Engine, MoveSet, StateId};
use crate::support::Fallible;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// Processes wait for each other, and nothing that the environment adds can help.
    Deadlock,
    /// Some `ask` waits for what the environment could add.
    Suspended,
    /// Nothing is left, or only asks that contradict the store or wait for what nobody can tell any more.
    Finished,
    Inconsistent,
}

impl From<Status> for Outcome {
    fn from(status: Status) -> Self {
        match status {
            Status::Suspended => Outcome::Suspended,
            Status::Finished => Outcome::Finished,
            Status::Inconsistent => Outcome::Inconsistent,
        }
    }
}

impl Outcome {
    /// Of a state in which some `ask` is left, and none is enabled.
    pub fn of_suspended(engine: &mut Engine, state: StateId) -> Decided<Self> {
        let mut moves = Vec::new();
        engine.find_offers(state)?;
        if !engine.offers.waits.is_empty() {
            return Ok(Outcome::Suspended);
        }
        // There is no step to take, so this only drops the components that can never move.
        let rest = take_steps(engine, state, Steps::Asks)?.unwrap_or(state);
        let store = engine.store(rest);
        engine.find_offers(rest)?;
        let Engine { offers, stores, .. } = engine;
        let waits = |&offer: &_| is_contradicted(stores, offer, store).map(|is| !is);
        if !offers.list.iter().try_any(waits)? || engine.process(rest) == TermId::NIL {
            return Ok(Outcome::Finished);
        }
        engine.moves(rest, MoveSet::LeastConsistent, &mut moves)?;
        Ok(if moves.is_empty() { Outcome::Deadlock } else { Outcome::Suspended })
    }
}
