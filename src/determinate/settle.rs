//! Takes all the determinate steps of a state, as far as that comes to an end.

use super::machine::{Machine, Purpose};
use super::persistent::{Contradicted, alternatives};
use super::usage::usage_of;
use crate::constraint::{Decided, StoreId};
use crate::program::TermId;
use crate::semantics::{Engine, StateId};

/// A state that is fully bisimilar to the given one, and needs no more steps than that for anything.
///
/// Once a process has repeated, only steps that cannot lead back to themselves are taken, and those are finitely many.
pub fn settle(engine: &mut Engine, mut state: StateId) -> Decided<StateId> {
    let mut may_recur = true;
    let mut landmark = None;
    for round in 1usize.. {
        engine.budget().count_states(round)?;
        if engine.store(state) == StoreId::FALSE {
            break;
        }
        let mut machine = Machine::new(engine, state, Purpose::Weak { may_recur })?;
        machine.run(engine, u64::MAX)?;
        state = machine.state(engine)?;
        let process = engine.process(state);
        may_recur &=
            !machine.has_repeated && !landmark.is_some_and(|earlier| engine.program.terms.contains(process, earlier));
        if round.is_power_of_two() {
            landmark = Some(process);
        }
        if engine.store(state) != StoreId::FALSE {
            let next = if machine.is_in_doubt { by_the_solver(engine, state, may_recur)? } else { None };
            let Some(next) = next else { return Ok(state) };
            state = next;
        }
    }
    // Every process is weakly bisimilar to `0` in the store `false`.
    Ok(engine.state(TermId::NIL, StoreId::FALSE))
}

fn by_the_solver(engine: &mut Engine, state: StateId, may_recur: bool) -> Decided<Option<StateId>> {
    for choice in alternatives(engine, state, Contradicted::Dropped)? {
        let (&[place], true) = (&choice.enabled[..], choice.is_closed) else { continue };
        let offer = engine.offers.list[place];
        if may_recur && offer.guard != StoreId::TRUE || !usage_of(engine, offer.term)?.is_recursive {
            return engine.reduce(offer, engine.store(state)).map(Some);
        }
    }
    Ok(None)
}
