//! What an ending is, for a reader: whether what still waits there matters.

use super::reduced_graph::Status;
use crate::constraint::Decided;
use crate::constraint::linear::Variable;
use crate::determinate::persistent::is_contradicted;
use crate::determinate::usage::{footprint, usage_of};
use crate::determinate::{Steps, take_steps};
use crate::program::TermId;
use crate::semantics::{Engine, MoveSet, Offer, StateId};
use crate::support::Fallible;
use crate::syntax::ast::Sort;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// The asks that are left wait only for each other, or one that was to repeat waits for a stream that nobody writes.
    Deadlock,
    /// Some `ask` waits for the environment.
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
        engine.find_offers(state)?;
        if !engine.offers.waits.is_empty() {
            return Ok(Outcome::Suspended);
        }
        let rest = without_dead_components(engine, state)?;
        if engine.process(rest) == TermId::NIL {
            return Ok(if has_a_stranded_reader(engine, state)? { Outcome::Deadlock } else { Outcome::Finished });
        }
        let mut moves = Vec::new();
        engine.moves(rest, MoveSet::LeastConsistent, &mut moves)?;
        let told = footprint(engine, engine.process(rest))?.told;
        // The environment could tell a token for another component, but nobody expects it to.
        let is_input = |variable: Variable| variable.sort != Sort::Token || told.binary_search(&variable.name).is_err();
        let mut needs_input = false;
        for step in moves {
            let label = engine.label(rest, step.cause)?;
            engine.stores.conjunction(label)?.visit(&mut |variable| needs_input |= is_input(variable));
        }
        Ok(if needs_input { Outcome::Suspended } else { Outcome::Deadlock })
    }
}

/// Whether a process on streams that was to repeat is left waiting, and has not been ruled out by the store.
fn has_a_stranded_reader(engine: &mut Engine, state: StateId) -> Decided<bool> {
    if !engine.stores.has_trees {
        return Ok(false);
    }
    engine.find_offers(state)?;
    let store = engine.store(state);
    engine.offers.list.clone().into_iter().try_any(|offer| {
        Ok(!is_contradicted(&mut engine.stores, offer, store)? && usage_of(engine, offer.term)?.leads_to_recursion)
    })
}

fn without_dead_components(engine: &mut Engine, mut state: StateId) -> Decided<StateId> {
    loop {
        // There is no step to take, so the machine only drops those that it can see to be dead.
        state = take_steps(engine, state, Steps::Asks)?.unwrap_or(state);
        let store = engine.store(state);
        engine.find_offers(state)?;
        let Engine { offers, stores, .. } = engine;
        let mut dead = None;
        for choice in offers.list.chunk_by(Offer::in_one_choice) {
            if !choice.iter().try_any(|&offer| is_contradicted(stores, offer, store).map(|is| !is))? {
                dead = Some(choice[0]);
                break;
            }
        }
        let Some(offer) = dead else { return Ok(state) };
        state = engine.reduce(offer.dropped(), store)?;
    }
}
