//! Branching and weak bisimilarity on a plain transition system without silent cycles.
//!
//! A branching signature has the label and the target's block of each transition that a state reaches by silent steps
//! within its block, except such steps themselves. A weak one has the blocks that it reaches silently, and for each label
//! those that it reaches by that label among any silent steps. Both take in the signatures of silent successors, so they
//! are kept as shared sets and worked out from the lowest node up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dependents::Dependents;
use super::partition::BlockId;
use super::splitter::Signatures;
use crate::constraint::{Decided, Stores};
use crate::graph::condensed::{Condensed, SILENT};
use crate::graph::{Lts, Node};
use crate::support::sets::{SetId, Sets};

pub struct SilentSignatures {
    pub graph: Condensed,
    is_branching: bool,
    sets: Sets,
    /// For each node, the relation of labels to blocks, and in a weak signature the blocks that it reaches silently.
    moves: Vec<SetId>,
    reached: Vec<SetId>,
    /// By visible and by silent steps.
    predecessors: [Dependents; 2],
    agenda: Agenda,
    changed: Vec<Node>,
}

/// The nodes to look at again, lowest first.
struct Agenda {
    heap: BinaryHeap<Reverse<Node>>,
    is_due: Vec<bool>,
    /// Where many are due, going through them all from here is quicker than the heap.
    sweep: Option<usize>,
}

impl Agenda {
    /// Once nodes are being taken, only higher ones may be added.
    #[inline]
    fn add(&mut self, nodes: &[Node]) {
        for &node in nodes {
            if !std::mem::replace(&mut self.is_due[node.index()], true) && self.sweep.is_none() {
                self.heap.push(Reverse(node));
                if self.heap.len() > 16 + self.is_due.len() / 32 {
                    self.heap.clear();
                    self.sweep = Some(0);
                }
            }
        }
    }

    #[inline]
    fn take(&mut self) -> Option<Node> {
        self.sweep = self.sweep.and_then(|from| (from..self.is_due.len()).find(|&node| self.is_due[node]));
        let node = self.sweep.map(Node::new).or_else(|| Some(self.heap.pop()?.0))?;
        self.is_due[node.index()] = false;
        Some(node)
    }

    fn add_all(&mut self) {
        self.is_due.fill(true);
        self.sweep = Some(0);
    }
}

fn targets(lts: &Lts, node: Node, silent: bool) -> impl Iterator<Item = Node> {
    lts.edges(node).filter(move |edge| (edge.label == SILENT) == silent).map(|edge| edge.target)
}

impl SilentSignatures {
    pub fn new(graph: Condensed, is_branching: bool) -> Self {
        let lts = &graph.lts;
        let count = graph.lts.node_count();
        let predecessors = [false, true].map(|silent| Dependents::new(lts, |node| targets(lts, node, silent)));
        let agenda = Agenda { heap: BinaryHeap::new(), is_due: vec![false; count], sweep: None };
        let [moves, reached] = [count, if is_branching { 0 } else { count }].map(|count| vec![SetId::EMPTY; count]);
        Self { graph, is_branching, sets: Sets::default(), moves, reached, predecessors, agenda, changed: Vec::new() }
    }

    fn branching(&mut self, node: Node, blocks: &[BlockId]) -> SetId {
        let lts = &self.graph.lts;
        let mut set = SetId::EMPTY;
        let is_inert = |label, target: Node| label == SILENT && blocks[target.index()] == blocks[node.index()];
        for edge in lts.edges(node).filter(|edge| is_inert(edge.label, edge.target)) {
            set = self.sets.union(set, self.moves[edge.target.index()]);
        }
        let own = lts.edges(node).filter(|edge| !is_inert(edge.label, edge.target));
        own.fold(set, |set, edge| self.sets.relate(set, edge.label.0, blocks[edge.target.index()].0))
    }

    fn weak(&mut self, node: Node) -> SetId {
        self.graph.lts.edges(node).fold(SetId::EMPTY, |set, edge| {
            let target = edge.target.index();
            let more = if edge.label == SILENT {
                self.moves[target]
            } else {
                self.sets.single(edge.label.0, self.reached[target])
            };
            self.sets.union(set, more)
        })
    }

    fn silently(&mut self, node: Node, blocks: &[BlockId]) -> SetId {
        let own = self.sets.single(blocks[node.index()].0, SetId::EMPTY);
        targets(&self.graph.lts, node, true).fold(own, |set, target| self.sets.union(set, self.reached[target.index()]))
    }

    /// Works off the agenda for `reached` or for `moves`, and lists the nodes where that has changed.
    fn propagate(&mut self, of_moves: bool, blocks: &[BlockId], stores: &Stores) -> Decided<()> {
        self.changed.clear();
        while let Some(node) = self.agenda.take() {
            stores.budget.spend(1 + self.graph.lts.edges(node).len() + std::mem::take(&mut self.sets.work))?;
            let new = match (of_moves, self.is_branching) {
                (false, _) => self.silently(node, blocks),
                (true, false) => self.weak(node),
                (true, true) => self.branching(node, blocks),
            };
            let table = if of_moves { &mut self.moves } else { &mut self.reached };
            if std::mem::replace(&mut table[node.index()], new) != new {
                self.changed.push(node);
                self.agenda.add(self.predecessors[1].of(node));
            }
        }
        Ok(())
    }
}

impl Signatures for SilentSignatures {
    fn update(
        &mut self,
        blocks: &[BlockId],
        moved: Option<&[Node]>,
        stores: &Stores,
        mut mark: impl FnMut(Node),
    ) -> Decided<()> {
        match moved {
            None => self.agenda.add_all(),
            Some(moved) => self.agenda.add(moved),
        }
        if self.is_branching {
            for predecessors in &self.predecessors {
                moved.into_iter().flatten().for_each(|&node| self.agenda.add(predecessors.of(node)));
            }
        } else {
            self.propagate(false, blocks, stores)?;
            for &node in &self.changed {
                mark(node);
                self.agenda.add(self.predecessors[0].of(node));
            }
        }
        self.propagate(true, blocks, stores)?;
        self.changed.iter().copied().for_each(mark);
        Ok(())
    }

    fn write(&self, node: Node, _: &[BlockId], out: &mut Vec<u64>) -> usize {
        out.extend([&self.moves, &self.reached].iter().filter_map(|table| Some(u64::from(table.get(node.index())?.0))));
        0
    }
}
