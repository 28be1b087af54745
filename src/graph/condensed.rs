//! A transition system in which each silent cycle is one state. No weak equivalence tells its members apart.

use super::lts::{Edge, Label, Lts, Node};
use crate::support::budget::{Budget, Halt};
use crate::support::scc::{self, Digraph};

/// The one label of all silent steps here.
pub const SILENT: Label = Label(0);

/// Invariant: a silent step leads to a lower node.
pub struct Condensed {
    pub lts: Lts,
    /// For each node of the original, its node here.
    pub nodes: Vec<Node>,
    /// For each node here, one of the original.
    pub members: Vec<Node>,
}

const UNSEEN: Node = Node(u32::MAX);

impl Condensed {
    /// `relabel` gives a transition of a node its label here, or leaves it out.
    pub fn new(original: &Lts, relabel: impl Fn(Node, Edge) -> Option<Label>, budget: &Budget) -> Result<Self, Halt> {
        let nodes = vec![UNSEEN; original.node_count()];
        let mut search = SilentGraph { original, relabel, budget, nodes, order: Vec::new(), members: Vec::new() };
        // Files tend to number a target after its source, so going backwards most nodes need no search.
        for node in original.nodes().rev() {
            if !search.is_finished(node) && search.silent(node).all(|target| search.is_finished(target)) {
                search.finish(&[node], false)?;
            }
            scc::components(&mut search, node)?;
        }
        let SilentGraph { relabel, nodes, order, members, .. } = search;
        let mut lts = Lts::default();
        for group in order.chunk_by(|a, b| nodes[a.index()] == nodes[b.index()]) {
            for &member in group {
                budget.spend(1 + original.edges(member).len() / 4)?;
                let edges = original.edges(member).filter_map(|edge| {
                    Some(Edge { label: relabel(member, edge)?, target: nodes[edge.target.index()] })
                });
                edges
                    .filter(|&edge| edge != Edge { label: SILENT, target: nodes[member.index()] })
                    .for_each(|edge| lts.push_edge(edge));
            }
            lts.end_node()?;
        }
        Ok(Self { lts, nodes, members })
    }

    /// The same with each class as one node. Classes are numbered from 0, and a member must have all that its class can do.
    pub fn merged(&self, class: impl Fn(Node) -> usize, count: usize, budget: &Budget) -> Result<Self, Halt> {
        // The lowest member of a class has no silent step within it, and these keep the order of the silent steps.
        let mut numbers = vec![UNSEEN; count];
        let mut lowest = Vec::new();
        for node in self.lts.nodes() {
            if numbers[class(node)] == UNSEEN {
                numbers[class(node)] = Node::new(lowest.len());
                lowest.push(node);
            }
        }
        let mut lts = Lts::default();
        for &node in &lowest {
            budget.spend(1 + self.lts.edges(node).len())?;
            self.lts.edges(node).for_each(|edge| lts.push_edge(Edge { target: numbers[class(edge.target)], ..edge }));
            lts.end_node()?;
        }
        let nodes = self.nodes.iter().map(|&node| numbers[class(node)]).collect();
        Ok(Self { lts, nodes, members: lowest.into_iter().map(|node| self.members[node.index()]).collect() })
    }
}

struct SilentGraph<'a, F> {
    original: &'a Lts,
    relabel: F,
    budget: &'a Budget,
    nodes: Vec<Node>,
    /// The original nodes, component by component.
    order: Vec<Node>,
    members: Vec<Node>,
}

impl<F: Fn(Node, Edge) -> Option<Label>> SilentGraph<'_, F> {
    fn silent(&self, node: Node) -> impl Iterator<Item = Node> {
        self.original
            .edges(node)
            .filter(move |&edge| (self.relabel)(node, edge) == Some(SILENT))
            .map(|edge| edge.target)
    }
}

impl<F: Fn(Node, Edge) -> Option<Label>> Digraph for SilentGraph<'_, F> {
    type Node = Node;
    type Error = Halt;

    fn is_finished(&self, node: Node) -> bool {
        self.nodes[node.index()] != UNSEEN
    }

    fn successors(&mut self, node: Node, out: &mut Vec<Node>) -> Result<(), Halt> {
        out.extend(self.silent(node));
        self.budget.spend(2)
    }

    fn finish(&mut self, component: &[Node], _: bool) -> Result<(), Halt> {
        component.iter().for_each(|member| self.nodes[member.index()] = Node::new(self.members.len()));
        self.members.push(component[0]);
        self.order.extend_from_slice(component);
        Ok(())
    }
}
