//! How a configuration's reductions can end, and whether they can go on for ever.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::constraint::{Decided, StoreId, Undecided};
use crate::game::chaining::Chain;
use crate::program::{Features, Operator, Term, TermId};
use crate::semantics::persistent::{self, Contradicted, Reduction};
use crate::semantics::{Engine, StateId};
use crate::support::budget::Halt;
use crate::support::scc::{self, Digraph};

/// The work that may go into the way to an ending that is known without it.
const PATIENCE: u64 = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// Some `ask` still waits.
    Suspended,
    Finished,
    Inconsistent,
}

/// A step of a way: from where, how, and to where.
pub type Leg = (StateId, Reduction, StateId);

#[derive(Default)]
pub struct Endings {
    /// A state for each. For the store `false` it is the first that has it.
    pub found: BTreeMap<(StoreId, Status), StateId>,
    pub endless: bool,
    /// How each state that the search has met was first reached.
    ways: FxHashMap<StateId, Option<(StateId, Reduction)>>,
}

impl Endings {
    pub fn way_to(&self, mut state: StateId) -> Option<Vec<Leg>> {
        let mut legs = Vec::new();
        while let Some((from, reduction)) = *self.ways.get(&state)? {
            legs.push((from, reduction, std::mem::replace(&mut state, from)));
        }
        legs.reverse();
        Some(legs)
    }

    fn add(&mut self, engine: &mut Engine, state: StateId) -> Decided<()> {
        let status = match engine.store(state) {
            StoreId::FALSE => Status::Inconsistent,
            _ if persistent::waiting_count(engine, state)? == 0 => Status::Finished,
            _ => Status::Suspended,
        };
        self.found.entry((engine.store(state), status)).or_insert(state);
        Ok(())
    }

    fn has_inconsistent(&self) -> bool {
        self.found.contains_key(&(StoreId::FALSE, Status::Inconsistent))
    }
}

pub fn endings(engine: &mut Engine, state: StateId, features: Features, wants_ways: bool) -> Decided<Endings> {
    if features.is_implicational() {
        let known = by_chaining(engine, state)?;
        if !wants_ways || known.endless {
            return Ok(known);
        }
        return match Rc::clone(engine.budget()).turn(PATIENCE, || Search::run(engine, state, Contradicted::Kept, None))
        {
            Ok(Some(search)) => Ok(search.0),
            Ok(None) | Err(Undecided::Halt(Halt::States)) => Ok(known),
            Err(reason) => Err(reason),
        };
    }
    // A contradicted branch runs in the store `false` alone, so all that dropping it can hide is what happens there:
    // that an endless run can be left for an end, or that one can start.
    let (mut endings, is_in_doubt) = Search::run(engine, state, Contradicted::Dropped(false), None)?;
    if is_in_doubt && features.recursion {
        let (whole, _) = Search::run(engine, state, Contradicted::Kept, Some(&endings))?;
        endings.endless |= whole.endless;
        if let Some(&end) =
            whole.found.get(&(StoreId::FALSE, Status::Inconsistent)).filter(|_| !endings.has_inconsistent())
        {
            endings.found.insert((StoreId::FALSE, Status::Inconsistent), end);
            for (from, reduction, to) in whole.way_to(end).unwrap_or_default() {
                endings.ways.entry(to).or_insert(Some((from, reduction)));
            }
        }
    }
    Ok(endings)
}

/// Every step is taken sooner or later, so there is an end unless some process that runs runs itself again.
fn by_chaining(engine: &mut Engine, state: StateId) -> Decided<Endings> {
    let (process, store) = (engine.process(state), Chain::new(engine, state)?.store);
    let mut runs = Runs { engine, store, finished: FxHashSet::default(), waiting: Vec::new(), endless: false };
    scc::components(&mut runs, process)?;
    let (waiting, mut endings) = (runs.waiting, Endings { endless: runs.endless, ..Endings::default() });
    if !endings.endless {
        let rest = engine.program.terms.compound(Operator::Parallel, &waiting, &engine.stores)?;
        let end = engine.state(rest, store);
        endings.add(engine, end)?;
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

/// The reductions, without the interleavings that make no difference.
struct Search<'a> {
    engine: &'a mut Engine,
    contradicted: Contradicted,
    finished: FxHashSet<StateId>,
    endings: Endings,
    meets_false: bool,
    /// What is known already, if the search is only to settle what happens in the store `false`.
    earlier: Option<&'a Endings>,
}

impl<'a> Search<'a> {
    /// Also says whether a dropped branch could add to the answer.
    fn run(
        engine: &'a mut Engine,
        state: StateId,
        contradicted: Contradicted,
        earlier: Option<&'a Endings>,
    ) -> Decided<(Endings, bool)> {
        let endings = Endings { ways: FxHashMap::from_iter([(state, None)]), ..Endings::default() };
        let mut search =
            Self { engine, contradicted, finished: FxHashSet::default(), endings, meets_false: false, earlier };
        scc::components(&mut search, state)?;
        let is_open = if search.endings.endless { !search.endings.has_inconsistent() } else { search.meets_false };
        Ok((search.endings, is_open && search.contradicted == Contradicted::Dropped(true)))
    }

    fn is_settled(&self) -> bool {
        let own = &self.endings;
        self.earlier.is_some_and(|earlier| {
            (earlier.endless || own.endless) && (earlier.has_inconsistent() || own.has_inconsistent())
        })
    }
}

impl Digraph for Search<'_> {
    type Node = StateId;
    type Error = Undecided;

    fn is_finished(&self, state: StateId) -> bool {
        self.finished.contains(&state) || self.is_settled()
    }

    /// Goes on as long as there is just one step to take, and it leads somewhere new.
    fn successors(&mut self, mut state: StateId, out: &mut Vec<StateId>) -> Decided<()> {
        let (mut landmark, mut steps) = (state, 0u64);
        while self.engine.store(state) != StoreId::FALSE {
            let known = self.endings.ways.len();
            self.engine.budget().count_states(known)?;
            let reductions = persistent::reductions(self.engine, state, &mut self.contradicted)?;
            for &(reduction, target) in &reductions {
                self.endings.ways.entry(target).or_insert(Some((state, reduction)));
            }
            let next = match reductions[..] {
                [] => return self.endings.add(self.engine, state),
                [(_, next)] if self.endings.ways.len() > known => next,
                _ => {
                    out.extend(reductions.iter().map(|&(_, target)| target));
                    return Ok(());
                }
            };
            // Stores only grow, so a process that has come back, perhaps beside others, can do the same again.
            let has_come_back =
                self.engine.program.terms.contains(self.engine.process(next), self.engine.process(landmark));
            if has_come_back && self.engine.store(next) != StoreId::FALSE {
                self.endings.endless = true;
                return Ok(());
            }
            (state, steps) = (next, steps + 1);
            landmark = if steps.is_power_of_two() { state } else { landmark };
        }
        let (can_end, can_go_on) = self.engine.prospects_in_false(self.engine.process(state))?;
        (self.meets_false, self.endings.endless) = (true, self.endings.endless || can_go_on);
        if can_end { self.endings.add(self.engine, state) } else { Ok(()) }
    }

    fn finish(&mut self, states: &[StateId], cyclic: bool) -> Decided<()> {
        self.finished.extend(states);
        self.endings.endless |= cyclic;
        Ok(())
    }
}
