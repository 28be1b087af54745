//! How a configuration's reductions can end, and whether they can go on for ever.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::reduced_graph::{Leg, ReducedGraph, Status};
use super::repetition::Repetition;
use crate::constraint::{Decided, StoreId, Undecided};
use crate::determinate::persistent::Contradicted;
use crate::game::chaining::Chain;
use crate::program::{Features, Operator, Term, TermId};
use crate::semantics::{Engine, StateId};
use crate::support::budget::Halt;
use crate::support::scc::{self, Digraph};

/// The work that may go into the way to an ending that is known without it.
const PATIENCE: u64 = 5_000_000;

const INCONSISTENT: (StoreId, Status) = (StoreId::FALSE, Status::Inconsistent);

#[derive(Default)]
pub struct Endings {
    /// A state for each. For the store `false` it is the first that has it.
    pub found: BTreeMap<(StoreId, Status), StateId>,
    /// Whether an endless run is known.
    pub endless: bool,
    /// Why the search was cut short, if it was. There may then be more endings, and an endless run.
    pub cut_off: Option<Undecided>,
    graphs: Vec<ReducedGraph>,
}

impl Endings {
    pub fn way_to(&self, state: StateId) -> Option<Vec<Leg>> {
        self.graphs.iter().find_map(|graph| graph.way_to(state))
    }

    /// Explores a graph until `is_enough`, and takes in what that finds.
    fn explore(
        &mut self,
        engine: &mut Engine,
        mut graph: ReducedGraph,
        is_enough: impl Fn(&ReducedGraph) -> bool,
    ) -> Decided<&ReducedGraph> {
        match graph.explore(engine, is_enough) {
            Ok(()) if graph.has_endless_endings() => self.cut_off = Some(Undecided::EndlessEndings),
            Ok(()) => {}
            Err(Undecided::Halt(halt @ (Halt::Interrupted | Halt::TurnOver))) => return Err(halt.into()),
            Err(reason) => self.cut_off = Some(reason),
        }
        self.endless |= graph.is_endless || graph.has_cycle();
        for (&ending, &state) in &graph.endings {
            self.found.entry(ending).or_insert(state);
        }
        self.graphs.push(graph);
        Ok(&self.graphs[self.graphs.len() - 1])
    }
}

pub fn endings(engine: &mut Engine, state: StateId, features: Features, wants_ways: bool) -> Decided<Endings> {
    if !features.is_implicational() {
        return by_search(engine, state, features);
    }
    let known = by_chaining(engine, state)?;
    if !wants_ways || known.endless {
        return Ok(known);
    }
    let with_ways = Rc::clone(engine.budget()).turn(PATIENCE, || by_search(engine, state, features))?;
    Ok(with_ways.filter(|endings| endings.cut_off.is_none()).unwrap_or(known))
}

/// A contradicted branch runs in the store `false` alone, so all that dropping it can hide is what happens there: that
/// an endless run can be left for an end, or that one can start. Only then is there a second search, which keeps them.
fn by_search(engine: &mut Engine, state: StateId, features: Features) -> Decided<Endings> {
    let mut endings = Endings::default();
    let graph = ReducedGraph::new(engine, state, features, Contradicted::Dropped);
    let first = endings.explore(engine, graph, |_| false)?;
    let has_dropped = first.has_dropped;
    let meets_false = first.meets_false;
    let is_endless = endings.endless;
    let ends_in_false = endings.found.contains_key(&INCONSISTENT);
    let is_in_doubt = if is_endless { !ends_in_false } else { meets_false };
    if is_in_doubt
        && has_dropped
        && features.recursion
        && endings.cut_off.is_none()
        && may_fail(engine, state, features)?
    {
        let is_enough = |graph: &ReducedGraph| {
            (is_endless || graph.is_endless) && (ends_in_false || graph.endings.contains_key(&INCONSISTENT))
        };
        let graph = ReducedGraph::new(engine, state, features, Contradicted::Kept);
        endings.explore(engine, graph, is_enough)?;
    }
    Ok(endings)
}

/// Whether the store `false` is not known to be out of reach. On streams the second search would have no end.
fn may_fail(engine: &mut Engine, state: StateId, features: Features) -> Decided<bool> {
    if !features.has_streams(&engine.stores) {
        return Ok(true);
    }
    Ok(Rc::clone(engine.budget()).turn(4 * PATIENCE, || Repetition::new().can_fail(engine, state))? != Some(false))
}

/// Every step is taken sooner or later, so there is an end unless some process that runs runs itself again.
fn by_chaining(engine: &mut Engine, state: StateId) -> Decided<Endings> {
    let process = engine.process(state);
    let store = Chain::new(engine, state)?.store;
    let mut runs = Runs { engine, store, finished: FxHashSet::default(), waiting: Vec::new(), endless: false };
    scc::components(&mut runs, process)?;
    let Runs { waiting, endless, .. } = runs;
    let mut endings = Endings { endless, ..Endings::default() };
    if !endless {
        let rest = engine.program.terms.compound(Operator::Parallel, &waiting, &engine.stores)?;
        let end = engine.state(rest, store);
        endings.found.insert((store, Status::of(engine, end)?), end);
    }
    Ok(endings)
}

/// Which process runs which, in the final store.
struct Runs<'a> {
    engine: &'a mut Engine,
    store: StoreId,
    finished: FxHashSet<TermId>,
    waiting: Vec<(TermId, u32)>,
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
            Term::Ask(..) => self.waiting.push((process, 1)),
            Term::Compound(_, operands) => out.extend(operands.terms()),
            Term::Call(..) => out.push(self.engine.unfold(process)?),
            Term::Nil | Term::Tell(_) => {}
            Term::Exists { .. } => unreachable!("an implicational process hides nothing"),
        }
        Ok(self.engine.budget().spend(1)?)
    }

    fn finish(&mut self, processes: &[TermId], cyclic: bool) -> Decided<()> {
        self.finished.extend(processes);
        self.endless |= cyclic;
        Ok(())
    }
}
