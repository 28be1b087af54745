//! One run of a configuration, in which no enabled step waits for ever. It is the same one every time.

use crate::constraint::{Decided, StoreId};
use crate::determinate::persistent::{Contradicted, alternatives};
use crate::determinate::{Machine, Purpose};
use crate::semantics::{Engine, StateId};
use crate::support::scrambled;

/// The steps that the machine takes before those get a turn which only the solver can see. It doubles each time.
const FIRST_TURN: u64 = 64;

pub struct FairRun {
    pub state: StateId,
    pub steps: u64,
    /// Whether the state has no reduction.
    pub has_ended: bool,
}

pub fn fair_run(engine: &mut Engine, mut state: StateId, most: u64) -> Decided<FairRun> {
    let mut steps = 0;
    let mut turn = FIRST_TURN;
    loop {
        let mut needs_the_solver = true;
        if engine.store(state) != StoreId::FALSE && steps < most {
            let mut machine = Machine::new(engine, state, Purpose::Fair)?;
            let mut has_stopped = machine.run(engine, turn.min(most - steps))?;
            while !has_stopped && !machine.may_miss_steps() && steps + machine.steps < most {
                has_stopped = machine.run(engine, turn.min(most - steps - machine.steps))?;
            }
            needs_the_solver = has_stopped || machine.may_miss_steps();
            turn = if has_stopped { turn } else { turn.saturating_mul(2) };
            steps += machine.steps;
            state = machine.state(engine)?;
            if steps == most && machine.next_step(engine)?.is_some() {
                return Ok(FairRun { state, steps, has_ended: false });
            }
        }
        let enabled = alternatives(engine, state, Contradicted::Kept)?.len();
        if enabled == 0 || steps == most {
            return Ok(FairRun { state, steps, has_ended: enabled == 0 });
        }
        for _ in 0..if needs_the_solver { (enabled as u64).min(most - steps) } else { 0 } {
            let places = Vec::from_iter(
                alternatives(engine, state, Contradicted::Kept)?.into_iter().flat_map(|own| own.enabled),
            );
            let Some(&place) = places.get(scrambled(steps as usize) as usize % places.len().max(1)) else { break };
            state = engine.reduce(engine.offers.list[place], engine.store(state))?;
            steps += 1;
            engine.budget().count_states(engine.state_count())?;
        }
    }
}
