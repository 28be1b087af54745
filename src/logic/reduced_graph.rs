//! The reductions of a configuration without the interleavings that make no difference: a partial-order reduction.
//!
//! It is explored breadth first, so that the near endings of an infinite graph are found.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::Serialize;

use crate::constraint::{Decided, StoreId};
use crate::program::Features;
use crate::semantics::persistent::{self, Contradicted, Reduction};
use crate::semantics::{Engine, StateId, text};
use crate::support::id;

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
        Ok(match engine.store(state) {
            StoreId::FALSE => Status::Inconsistent,
            _ if persistent::waiting_count(engine, state)? == 0 => Status::Finished,
            _ => Status::Suspended,
        })
    }
}

/// A step of a way.
#[derive(Clone, Copy)]
pub struct Leg {
    pub from: StateId,
    pub reduction: Reduction,
    pub to: StateId,
}

#[derive(Clone, Copy)]
struct Node {
    /// How the state was first reached.
    arrival: Option<(NodeId, Reduction)>,
    depth: u32,
    /// The ancestor that its process is compared with, as in Brent's cycle detection.
    landmark: NodeId,
}

pub struct ReducedGraph {
    features: Features,
    contradicted: Contradicted,
    nodes: IndexMap<StateId, Node, FxBuildHasher>,
    /// The successors of each node that has been expanded.
    successors: Vec<Box<[NodeId]>>,
    /// A store that entails every store that can be reached, once it has been needed.
    ceiling: Option<StoreId>,
    pub endings: BTreeMap<(StoreId, Status), StateId>,
    /// Whether an endless run has been seen. A cycle shows one too.
    pub is_endless: bool,
    pub meets_false: bool,
    /// Whether a contradicted branch has been passed over.
    pub has_dropped: bool,
}

impl ReducedGraph {
    pub fn new(root: StateId, features: Features, contradicted: Contradicted) -> Self {
        Self {
            features,
            contradicted,
            nodes: IndexMap::from_iter([(root, Node { arrival: None, depth: 0, landmark: NodeId(0) })]),
            successors: Vec::new(),
            ceiling: None,
            endings: BTreeMap::new(),
            is_endless: false,
            meets_false: false,
            has_dropped: false,
        }
    }

    pub fn explore(&mut self, engine: &mut Engine, is_enough: impl Fn(&Self) -> bool) -> Decided<()> {
        while self.successors.len() < self.nodes.len() && !is_enough(self) {
            engine.budget().count_states(self.nodes.len())?;
            let successors = self.expand(engine, NodeId::new(self.successors.len()))?;
            self.successors.push(successors.into());
        }
        Ok(())
    }

    fn state(&self, node: NodeId) -> StateId {
        *self.nodes.get_index(node.index()).expect("ids come from here").0
    }

    fn expand(&mut self, engine: &mut Engine, node: NodeId) -> Decided<Vec<NodeId>> {
        let state = self.state(node);
        if engine.store(state) == StoreId::FALSE {
            self.settle_in_false(engine, state)?;
            return Ok(Vec::new());
        }
        if self.has_come_back(engine, node) {
            self.is_endless = true;
            if self.must_repeat(engine, node)? {
                return Ok(Vec::new());
            }
        }
        let set = persistent::reductions(engine, state, self.contradicted)?;
        self.has_dropped |= set.drops_a_branch;
        if set.reductions.is_empty() {
            let status = Status::of(engine, state)?;
            self.endings.entry((engine.store(state), status)).or_insert(state);
        }
        Ok(set.reductions.into_iter().map(|(reduction, target)| self.discover(node, reduction, target)).collect())
    }

    fn discover(&mut self, parent: NodeId, reduction: Reduction, state: StateId) -> NodeId {
        let Node { depth, landmark, .. } = self.nodes[parent.index()];
        let landmark = if depth.is_power_of_two() { parent } else { landmark };
        let entry = self.nodes.entry(state);
        let node = NodeId::new(entry.index());
        entry.or_insert(Node { arrival: Some((parent, reduction)), depth: depth + 1, landmark });
        node
    }

    /// There every guard holds, so the text of the process says all.
    fn settle_in_false(&mut self, engine: &mut Engine, state: StateId) -> Decided<()> {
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
        let landmark = self.nodes[node.index()].landmark;
        let [now, before] = [node, landmark].map(|node| engine.process(self.state(node)));
        node != landmark && engine.program.terms.contains(now, before)
    }

    /// Whether no run from a node that has come back can end, since no step on the way had an alternative, or ever will.
    fn must_repeat(&mut self, engine: &mut Engine, mut node: NodeId) -> Decided<bool> {
        let landmark = self.nodes[node.index()].landmark;
        while let Some((parent, reduction)) = self.nodes[node.index()].arrival.filter(|_| node != landmark) {
            engine.budget().spend(1)?;
            if reduction.is_choice {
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
        let ceiling = text::ceiling(engine, self.state(NodeId(0)), self.features)?;
        Ok(*self.ceiling.insert(ceiling))
    }

    /// Among the nodes that have been expanded. It is what Kahn's topological sort leaves over.
    pub fn has_cycle(&self) -> bool {
        let mut predecessors = vec![0u32; self.nodes.len()];
        for target in self.successors.iter().flatten() {
            predecessors[target.index()] += 1;
        }
        let mut ready = Vec::from_iter((predecessors[0] == 0).then_some(0));
        while let Some(node) = ready.pop() {
            for target in self.successors.get(node).into_iter().flatten() {
                predecessors[target.index()] -= 1;
                if predecessors[target.index()] == 0 {
                    ready.push(target.index());
                }
            }
        }
        predecessors.iter().any(|&count| count > 0)
    }

    pub fn way_to(&self, mut to: StateId) -> Option<Vec<Leg>> {
        let mut legs = Vec::new();
        while let Some((parent, reduction)) = self.nodes.get(&to)?.arrival {
            let from = self.state(parent);
            legs.push(Leg { from, reduction, to });
            to = from;
        }
        legs.reverse();
        Some(legs)
    }
}
