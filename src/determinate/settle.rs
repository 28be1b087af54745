//! Takes all the determinate steps of a state, as far as that comes to an end.

use super::machine::{Machine, Purpose, Steps};
use super::persistent::determinate_offers;
use super::usage::usage_of;
use crate::constraint::{Decided, StoreId};
use crate::program::TermId;
use crate::semantics::{Engine, StateId};

/// On streams, determinate steps that are more than this many times the size of the state may have no end.
const STEPS_PER_CELL: u64 = 64;
const LEAST_STEPS: u64 = 1024;
/// The same for those that only the solver can see.
const LEAST_ROUNDS: u64 = 16;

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

/// The same on streams, where processes that feed each other never stop and never repeat. They then go just one round:
/// each takes all that there is for it to read, and then tells what it has to. So no queue builds up between them.
pub fn settle_streams(engine: &mut Engine, state: StateId) -> Decided<StateId> {
    if let Some(settled) = take_steps(engine, state, Steps::All)? {
        return Ok(settled);
    }
    let has_read = take_steps(engine, state, Steps::Asks)?.unwrap_or(state);
    Ok(take_steps(engine, has_read, Steps::NotRecursive)?.unwrap_or(has_read))
}

/// `None` if they do not come to an end soon.
pub fn take_steps(engine: &mut Engine, mut state: StateId, steps: Steps) -> Decided<Option<StateId>> {
    let mut rounds_left = None;
    while engine.store(state) != StoreId::FALSE {
        let mut machine = Machine::new(engine, state, Purpose::Streams(steps))?;
        let size = machine.size();
        let rounds = rounds_left.get_or_insert(LEAST_ROUNDS + size);
        if *rounds == 0 || !machine.run(engine, LEAST_STEPS + STEPS_PER_CELL * size)? {
            return Ok(None);
        }
        *rounds -= 1;
        state = machine.state(engine)?;
        let may_go_on = matches!(steps, Steps::All | Steps::NotRecursive) && engine.store(state) != StoreId::FALSE;
        if !may_go_on || !machine.is_in_doubt {
            break;
        }
        let Some(next) = by_the_solver(engine, state, steps == Steps::All && !machine.has_repeated)? else { break };
        state = next;
    }
    Ok(Some(state))
}

fn by_the_solver(engine: &mut Engine, state: StateId, may_recur: bool) -> Decided<Option<StateId>> {
    for offer in determinate_offers(engine, state)? {
        if may_recur && offer.guard != StoreId::TRUE || !usage_of(engine, offer.term)?.is_recursive {
            return engine.reduce(offer, engine.store(state)).map(Some);
        }
    }
    Ok(None)
}
