//! The stores in which a configuration's reductions can end, and whether they can go on for ever.

use rustc_hash::FxHashSet;

use crate::constraint::{Decided, StoreId, Undecided};
use crate::game::chaining::Chain;
use crate::program::{Features, Term, TermId};
use crate::semantics::{Engine, Selection, StateId};
use crate::support::scc::{self, Digraph};

#[derive(Default)]
pub struct Endings {
    pub stores: Vec<StoreId>,
    pub endless: bool,
}

pub fn endings(engine: &mut Engine, state: StateId, features: Features) -> Decided<Endings> {
    if features.is_implicational() {
        // Every step is taken sooner or later, so there is an end unless some process that runs runs itself again.
        let (process, store) = (engine.process(state), Chain::new(engine, state)?.store);
        let mut runs = Runs { engine, store, finished: FxHashSet::default(), endless: false };
        scc::components(&mut runs, process)?;
        return Ok(Endings { stores: if runs.endless { Vec::new() } else { vec![store] }, endless: runs.endless });
    }
    let mut search = Search { engine, finished: FxHashSet::default(), seen: 0, endings: Endings::default() };
    scc::components(&mut search, state)?;
    search.endings.stores.sort_unstable();
    search.endings.stores.dedup();
    Ok(search.endings)
}

/// Which process runs which, in the final store.
struct Runs<'a> {
    engine: &'a mut Engine,
    store: StoreId,
    finished: FxHashSet<TermId>,
    endless: bool,
}

impl Digraph for Runs<'_> {
    type Node = TermId;
    type Error = Undecided;

    fn is_finished(&self, process: TermId) -> bool {
        self.finished.contains(&process)
    }

    fn successors(&mut self, process: TermId, out: &mut Vec<TermId>) -> Decided<()> {
        match self.engine.term(process) {
            Term::Ask(guard, body) if self.engine.stores.entails(self.store, guard)? => out.push(body),
            Term::Compound(_, operands) => out.extend(operands.terms()),
            Term::Call(..) => out.push(self.engine.unfold(process)?),
            _ => {}
        }
        Ok(self.engine.budget().spend(1)?)
    }

    fn finish(&mut self, processes: &[TermId], cyclic: bool) -> Decided<()> {
        self.finished.extend(processes);
        self.endless |= cyclic;
        Ok(())
    }
}

/// The reductions, without interleavings: a step that is in no choice commutes with all others and cannot be disabled,
/// so taking it first loses no end and no endless run.
struct Search<'a> {
    engine: &'a mut Engine,
    finished: FxHashSet<StateId>,
    seen: usize,
    endings: Endings,
}

impl Search<'_> {
    /// The state that has no step outside a choice, or `None` if such steps go on for ever, and so nothing ends.
    fn take_sure_steps(&mut self, mut state: StateId) -> Decided<Option<StateId>> {
        let (mut landmark, mut steps) = (state, 0u64);
        loop {
            self.seen += 1;
            self.engine.budget().count_states(self.seen)?;
            let Some(next) = self.engine.first_reduction(state, Selection::Sure)? else {
                return Ok(Some(state));
            };
            // Stores only grow, so a process that has come back, perhaps beside others, can do the same again.
            if self.engine.program.terms.contains(self.engine.process(next), self.engine.process(landmark)) {
                return Ok(None);
            }
            (state, steps) = (next, steps + 1);
            landmark = if steps.is_power_of_two() { state } else { landmark };
        }
    }
}

impl Digraph for Search<'_> {
    type Node = StateId;
    type Error = Undecided;

    fn is_finished(&self, state: StateId) -> bool {
        self.finished.contains(&state)
    }

    fn successors(&mut self, state: StateId, out: &mut Vec<StateId>) -> Decided<()> {
        let Some(state) = self.take_sure_steps(state)? else {
            self.endings.endless = true;
            return Ok(());
        };
        let before = out.len();
        self.engine.reductions(state, out)?;
        self.endings.stores.extend((out.len() == before).then(|| self.engine.store(state)));
        Ok(())
    }

    fn finish(&mut self, states: &[StateId], cyclic: bool) -> Decided<()> {
        self.finished.extend(states);
        self.endings.endless |= cyclic;
        Ok(())
    }
}
