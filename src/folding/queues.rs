//! What a folded state still has to read. Where that grows without bound, the folded states never repeat.

use super::naming::components;
use crate::constraint::{Decided, Growth, Name, StoreId};
use crate::program::Term;
use crate::semantics::{Engine, StateId};
use crate::support::budget::Budget;

/// The work that may go into a question once a queue is seen to grow, for each state that `max-states` allows. A
/// large buffer looks the same for a while.
const PATIENCE_PER_STATE: u64 = 4;
/// A queue counts as growing once it has this many more items than any at the start.
const SLACK: usize = 3;

/// A list whose end is still open.
#[derive(Clone, Copy)]
struct Queue {
    stream: Name,
    is_hidden: bool,
    length: usize,
}

/// Watches the states of a search.
#[derive(Default)]
pub struct Queues {
    at_first: Option<usize>,
    longest: Option<Queue>,
}

pub fn patience(budget: &Budget) -> u64 {
    PATIENCE_PER_STATE * budget.most_states() as u64
}

impl Queues {
    pub fn note(&mut self, engine: &Engine, states: &[StateId]) -> Decided<()> {
        let mut queues = queues_of(engine, states)?;
        queues.extend(self.longest);
        let at_first = *self.at_first.get_or_insert(queues.iter().map(|queue| queue.length).max().unwrap_or(0));
        // A visible stream mostly grows only because a hidden one holds its items up.
        self.longest =
            queues.into_iter().max_by_key(|queue| (queue.is_hidden && queue.length > at_first + SLACK, queue.length));
        Ok(())
    }

    pub fn growth(&self) -> Option<Growth> {
        let Queue { stream, is_hidden, length } = self.longest?;
        (length > self.at_first? + SLACK).then_some(Growth { stream, is_hidden, length, depth: 0 })
    }
}

/// How many items the states still have to read.
pub fn backlog(engine: &Engine, states: &[StateId]) -> Decided<usize> {
    Ok(queues_of(engine, states)?.iter().map(|queue| queue.length).sum())
}

fn queues_of(engine: &Engine, states: &[StateId]) -> Decided<Vec<Queue>> {
    let mut queues = Vec::new();
    for &state in states {
        queues.extend(queues_in(engine, engine.store(state), &[])?);
        for (component, _) in components(engine, engine.process(state)) {
            if let Term::Exists { local, .. } = engine.term(component) {
                queues.extend(queues_in(engine, local, engine.program.terms.hints(component))?);
            }
        }
    }
    Ok(queues)
}

fn queues_in(engine: &Engine, store: StoreId, hints: &[Name]) -> Decided<Vec<Queue>> {
    if store.is_nonlinear() {
        return Ok(Vec::new());
    }
    let conjunction = engine.stores.conjunction(store)?;
    let queue = |(name, value): (Name, _)| {
        let (length, rest) = conjunction.spine(value);
        let stream = name.hidden_index().map_or(Some(name), |index| hints.get(index as usize).copied())?;
        conjunction.variable(rest).map(|_| Queue { stream, is_hidden: stream != name, length })
    };
    Ok(conjunction.values().filter_map(queue).collect())
}
