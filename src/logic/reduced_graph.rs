//! The reductions of a configuration without the interleavings that make no difference: a partial-order reduction.
//!
//! It is explored breadth first, so that the near endings of an infinite graph are found.

use std::collections::{BTreeMap, VecDeque};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::Serialize;

use super::repetition::Repetition;
use crate::constraint::{Decided, StoreId};
use crate::determinate::persistent::{self, Contradicted, Reduction};
use crate::determinate::{Machine, Purpose};
use crate::program::Features;
use crate::semantics::{Engine, StateId, text};
use crate::support::id;
use std::rc::Rc;

const STEPS_PER_TURN: u64 = 256;
/// The work that may go into seeing that a state on streams never ends.
const PATIENCE: u64 = 1_000_000;

id! {
    /// A state's place in the order of discovery.
    NodeId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// Some `ask` still waits.
    Suspended,
    Finished,
    Inconsistent,
}

impl Status {
    /// Of a state in which a run ends.
    pub fn of(engine: &mut Engine, state: StateId) -> Decided<Self> {
        engine.find_offers(state)?;
        Ok(match engine.store(state) {
            StoreId::FALSE => Status::Inconsistent,
            _ if engine.offers.list.is_empty() => Status::Finished,
            _ => Status::Suspended,
        })
    }
}

/// A stretch of a way: a reduction, unless it is the first, and then some determinate steps.
#[derive(Clone, Copy)]
pub struct Leg {
    pub from: StateId,
    pub reduction: Option<Reduction>,
    pub steps: u64,
    pub contradicted: Contradicted,
}

#[derive(Clone, Copy)]
struct Node {
    /// How the state was first reached.
    parent: Option<NodeId>,
    arrival: Leg,
    depth: u32,
    /// The ancestor that its process is compared with, as in Brent's cycle detection.
    landmark: Option<NodeId>,
}

enum Task {
    Start,
    Expand(NodeId),
    /// Go on with the determinate steps of a leg.
    Settle(Option<NodeId>, Leg, Box<Machine>),
}

pub struct ReducedGraph {
    root: StateId,
    features: Features,
    contradicted: Contradicted,
    nodes: IndexMap<StateId, Node, FxBuildHasher>,
    edges: Vec<(NodeId, NodeId)>,
    agenda: VecDeque<Task>,
    /// A store that entails every store that can be reached, once it has been needed.
    ceiling: Option<StoreId>,
    /// Only for a process on streams.
    repetition: Option<Box<Repetition>>,
    /// The nodes that a descendant repeats with a stronger store. That one is not expanded.
    repeats: Vec<NodeId>,
    pub endings: BTreeMap<(StoreId, Status), StateId>,
    /// Whether an endless run has been seen. A cycle shows one too.
    pub is_endless: bool,
    pub meets_false: bool,
    /// Whether a contradicted branch has been passed over.
    pub has_dropped: bool,
}

impl ReducedGraph {
    pub fn new(engine: &Engine, root: StateId, features: Features, contradicted: Contradicted) -> Self {
        Self {
            root,
            features,
            contradicted,
            nodes: IndexMap::default(),
            edges: Vec::new(),
            agenda: VecDeque::from([Task::Start]),
            ceiling: None,
            repetition: features.has_streams(&engine.stores).then(|| Box::new(Repetition::new())),
            repeats: Vec::new(),
            endings: BTreeMap::new(),
            is_endless: false,
            meets_false: false,
            has_dropped: false,
        }
    }

    pub fn explore(&mut self, engine: &mut Engine, is_enough: impl Fn(&Self) -> bool) -> Decided<()> {
        while !is_enough(self)
            && let Some(task) = self.agenda.pop_front()
        {
            engine.budget().count_states(self.nodes.len() + self.agenda.len() / 2)?;
            match task {
                Task::Start => self.start_leg(engine, None, self.root)?,
                Task::Expand(node) => self.expand(engine, node)?,
                Task::Settle(parent, leg, machine) => self.settle(engine, parent, leg, machine)?,
            }
        }
        self.agenda.clear();
        Ok(())
    }

    fn state(&self, node: NodeId) -> StateId {
        *self.nodes.get_index(node.index()).expect("ids come from here").0
    }

    fn expand(&mut self, engine: &mut Engine, node: NodeId) -> Decided<()> {
        let state = self.state(node);
        if engine.store(state) == StoreId::FALSE {
            return self.end_in_false(engine, state);
        }
        if self.repeats_once_folded(engine, node)? {
            self.is_endless = true;
            return Ok(());
        }
        if self.has_come_back(engine, node) {
            self.is_endless = true;
            if self.must_repeat(engine, node)? {
                return Ok(());
            }
        }
        let set = persistent::persistent_set(engine, state, self.contradicted)?;
        self.has_dropped |= set.drops_a_branch;
        if set.reductions.is_empty() {
            let status = Status::of(engine, state)?;
            self.endings.entry((engine.store(state), status)).or_insert(state);
        }
        set.reductions
            .into_iter()
            .try_for_each(|(reduction, target)| self.start_leg(engine, Some((node, reduction)), target))
    }

    fn start_leg(&mut self, engine: &mut Engine, by: Option<(NodeId, Reduction)>, target: StateId) -> Decided<()> {
        let (parent, reduction) = by.unzip();
        let from = parent.map_or(self.root, |parent| self.state(parent));
        let leg = Leg { from, reduction, steps: 0, contradicted: self.contradicted };
        if engine.store(target) == StoreId::FALSE {
            self.discover(parent, leg, target);
            return Ok(());
        }
        let machine = Machine::new(engine, target, Purpose::Run(self.contradicted))?;
        self.settle(engine, parent, leg, Box::new(machine))
    }

    /// A long leg takes turns with the rest of the graph, since it may have no end.
    fn settle(
        &mut self,
        engine: &mut Engine,
        parent: Option<NodeId>,
        leg: Leg,
        mut machine: Box<Machine>,
    ) -> Decided<()> {
        if machine.run(engine, STEPS_PER_TURN)? {
            self.has_dropped |= machine.has_dropped;
            self.discover(parent, Leg { steps: machine.steps, ..leg }, machine.state(engine)?);
        } else if self.has_no_end(engine, leg, machine.steps)? {
            self.is_endless = true;
        } else {
            self.agenda.push_back(Task::Settle(parent, leg, machine));
        }
        Ok(())
    }

    /// Whether a leg is seen to have no end, with a small part of the work that its steps have taken.
    fn has_no_end(&mut self, engine: &mut Engine, leg: Leg, steps: u64) -> Decided<bool> {
        let is_due = steps.is_power_of_two() && steps.ilog2().is_multiple_of(2);
        let Some(repetition) = self.repetition.as_mut().filter(|_| is_due) else { return Ok(false) };
        let mut start = leg.from;
        if let Some(reduction) = leg.reduction {
            engine.find_offers(start)?;
            start = engine.reduce(engine.offers.list[reduction.place], engine.store(start))?;
        }
        Ok(Rc::clone(engine.budget()).turn(steps / 8, || repetition.never_ends(engine, start))? == Some(true))
    }

    /// Whether a node has nothing to add to the earlier ones that it folds into, but for the history in its store.
    fn repeats_once_folded(&mut self, engine: &mut Engine, node: NodeId) -> Decided<bool> {
        let state = self.state(node);
        let ancestors =
            std::iter::successors(self.nodes[node.index()].parent, |above| self.nodes[above.index()].parent);
        let Some(repetition) = self.repetition.as_mut().filter(|_| engine.store(state) != engine.store(self.root))
        else {
            return Ok(false);
        };
        if !repetition.has_met(engine, state)? {
            return Ok(false);
        }
        let folded = repetition.folded(engine, state)?;
        for above in ancestors {
            let earlier = *self.nodes.get_index(above.index()).expect("ids come from here").0;
            if engine.store(earlier) != engine.store(state) && repetition.folded(engine, earlier)? == folded {
                self.repeats.push(above);
                return Ok(true);
            }
        }
        Ok(Rc::clone(engine.budget()).turn(PATIENCE, || repetition.never_ends(engine, state))? == Some(true))
    }

    /// Whether a node that is repeated leads to an ending in a consistent store. That store then differs with each round.
    pub fn has_endless_endings(&self) -> bool {
        let ends = self.endings.iter().filter(|(ending, _)| ending.1 != Status::Inconsistent);
        let mut pending = Vec::from_iter(ends.filter_map(|(_, state)| self.nodes.get_index_of(state)).map(NodeId::new));
        let mut sources = vec![Vec::new(); self.nodes.len()];
        self.edges.iter().for_each(|&(source, target)| sources[target.index()].push(source));
        let mut leads_to_an_end = vec![false; self.nodes.len()];
        while let Some(node) = pending.pop() {
            leads_to_an_end[node.index()] = true;
            pending.append(&mut sources[node.index()]);
        }
        self.repeats.iter().any(|node| leads_to_an_end[node.index()])
    }

    fn discover(&mut self, parent: Option<NodeId>, arrival: Leg, state: StateId) {
        let above = parent.map(|parent| self.nodes[parent.index()]);
        let depth = above.map_or(1, |above| above.depth + 1);
        let landmark = above.and_then(|above| if above.depth.is_power_of_two() { parent } else { above.landmark });
        let entry = self.nodes.entry(state);
        let node = NodeId::new(entry.index());
        entry.or_insert_with(|| {
            self.agenda.push_back(Task::Expand(node));
            Node { parent, arrival, depth, landmark }
        });
        self.edges.extend(parent.map(|parent| (parent, node)));
    }

    /// There every guard holds, so the text of the process says all.
    fn end_in_false(&mut self, engine: &mut Engine, state: StateId) -> Decided<()> {
        let prospects = engine.prospects_in_false(engine.process(state))?;
        self.meets_false = true;
        self.is_endless |= prospects.can_go_on;
        if prospects.can_end {
            self.endings.entry((StoreId::FALSE, Status::Inconsistent)).or_insert(state);
        }
        Ok(())
    }

    /// Stores only grow, so a process that has come back, perhaps beside others, can do the same again for ever.
    fn has_come_back(&self, engine: &Engine, node: NodeId) -> bool {
        let Some(landmark) = self.nodes[node.index()].landmark else { return false };
        let [now, before] = [node, landmark].map(|node| engine.process(self.state(node)));
        engine.program.terms.contains(now, before)
    }

    /// Whether no run from a node that has come back can end, since no step on the way had an alternative, or ever will.
    fn must_repeat(&mut self, engine: &mut Engine, mut node: NodeId) -> Decided<bool> {
        let landmark = self.nodes[node.index()].landmark;
        while let Node { parent: Some(parent), arrival, .. } = self.nodes[node.index()]
            && Some(node) != landmark
        {
            engine.budget().spend(1)?;
            if let Some(reduction) = arrival.reduction.filter(|reduction| reduction.is_choice) {
                let ceiling = self.ceiling(engine)?;
                if persistent::has_alternative(engine, self.state(parent), reduction, ceiling)? {
                    return Ok(false);
                }
            }
            node = parent;
        }
        Ok(true)
    }

    fn ceiling(&mut self, engine: &mut Engine) -> Decided<StoreId> {
        if let Some(ceiling) = self.ceiling {
            return Ok(ceiling);
        }
        let ceiling = text::ceiling(engine, self.root, self.features)?;
        Ok(*self.ceiling.insert(ceiling))
    }

    /// A cycle is what Kahn's topological sort leaves over.
    pub fn has_cycle(&mut self) -> bool {
        self.edges.sort_unstable();
        let mut predecessors = vec![0u32; self.nodes.len()];
        self.edges.iter().for_each(|(_, target)| predecessors[target.index()] += 1);
        let mut ready = Vec::from_iter((predecessors.first() == Some(&0)).then_some(NodeId(0)));
        while let Some(node) = ready.pop() {
            let first = self.edges.partition_point(|&(source, _)| source < node);
            for &(_, target) in self.edges[first..].iter().take_while(|&&(source, _)| source == node) {
                predecessors[target.index()] -= 1;
                if predecessors[target.index()] == 0 {
                    ready.push(target);
                }
            }
        }
        predecessors.iter().any(|&count| count > 0)
    }

    pub fn way_to(&self, state: StateId) -> Option<Vec<Leg>> {
        let ancestors =
            std::iter::successors(Some(self.nodes.get(&state)?), |node| Some(&self.nodes[node.parent?.index()]));
        let mut legs = Vec::from_iter(ancestors.map(|node| node.arrival));
        legs.reverse();
        Some(legs)
    }
}
