//! A labelled transition system, with what makes its transitions redundant.

use std::ops::Range;

use crate::support::budget::{Halt, Overflow};
use crate::support::id;

id! {
    /// A state of one graph.
    Node
}

id! {
    EdgeId
}

id! {
    /// What a transition is matched by: an imported label, or an enabling store.
    Label
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub label: Label,
    pub target: Node,
}

/// The transition `by` derives (Definition 5) one to `derived` that has the label of the transition at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Derivation {
    pub by: EdgeId,
    pub derived: Node,
}

pub struct Lts {
    /// Where each node's edges start, and where the last one's end.
    starts: Vec<u32>,
    edges: Vec<Edge>,
    /// The same for each edge's derivations, as far as any have been given.
    derivation_starts: Vec<u32>,
    derivations: Vec<Derivation>,
}

impl Default for Lts {
    fn default() -> Self {
        Self::from_parts(vec![0], Vec::new())
    }
}

fn offset(length: usize) -> Result<u32, Halt> {
    u32::try_from(length).map_err(|_| Halt::Overflow(Overflow::Transitions))
}

impl Lts {
    pub(super) fn from_parts(starts: Vec<u32>, edges: Vec<Edge>) -> Self {
        Self { starts, edges, derivation_starts: vec![0], derivations: Vec::new() }
    }

    /// Adds the next node.
    pub fn push_node(&mut self, edges: impl IntoIterator<Item = Edge>) -> Result<(), Halt> {
        self.edges.extend(edges);
        self.starts.push(offset(self.edges.len())?);
        Ok(())
    }

    /// Gives the derivations of the next edge.
    pub(super) fn push_derivations(&mut self, derivations: &[Derivation]) -> Result<(), Halt> {
        self.derivations.extend_from_slice(derivations);
        self.derivation_starts.push(offset(self.derivations.len())?);
        Ok(())
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + use<> {
        (0..self.node_count()).map(Node::new)
    }

    #[inline]
    fn range(&self, node: Node) -> Range<usize> {
        self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize
    }

    #[inline]
    pub fn edge_ids(&self, node: Node) -> impl ExactSizeIterator<Item = EdgeId> + use<> {
        self.range(node).map(EdgeId::new)
    }

    #[inline]
    pub fn edges(&self, node: Node) -> &[Edge] {
        &self.edges[self.range(node)]
    }

    #[inline]
    pub fn edge(&self, id: EdgeId) -> Edge {
        self.edges[id.index()]
    }

    pub fn source(&self, id: EdgeId) -> Node {
        Node::new(self.starts.partition_point(|&start| start <= id.0) - 1)
    }

    pub fn has_derivations(&self) -> bool {
        !self.derivations.is_empty()
    }

    #[inline]
    pub fn derivations(&self, id: EdgeId) -> &[Derivation] {
        match self.derivation_starts.get(id.index()..id.index() + 2) {
            Some(&[start, end]) => &self.derivations[start as usize..end as usize],
            _ => &[],
        }
    }
}
