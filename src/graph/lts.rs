//! A labelled transition system, with what makes its transitions redundant.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::support::budget::Halt;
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

/// A list of edges that takes one byte for a label until there are more labels than that holds.
#[derive(Clone, Default)]
pub(super) struct Edges {
    pub targets: Vec<Node>,
    narrow: Vec<u8>,
    wide: Vec<Label>,
}

impl Edges {
    pub fn len(&self) -> usize {
        self.targets.len()
    }

    #[inline]
    pub fn get(&self, place: usize) -> Edge {
        let label = self.narrow.get(place).map_or_else(|| self.wide[place], |&label| Label(label.into()));
        Edge { label, target: self.targets[place] }
    }

    #[inline(always)]
    pub fn push(&mut self, Edge { label, target }: Edge) {
        self.targets.push(target);
        match u8::try_from(label.0) {
            Ok(label) if self.wide.is_empty() => self.narrow.push(label),
            _ if self.narrow.is_empty() => self.wide.push(label),
            _ => self.widen(label),
        }
    }

    #[cold]
    fn widen(&mut self, next: Label) {
        self.wide = std::mem::take(&mut self.narrow).into_iter().map(|old| Label(old.into())).chain([next]).collect();
    }

    /// The label must be one that the list has held.
    #[inline]
    pub fn set(&mut self, place: usize, Edge { label, target }: Edge) {
        self.targets[place] = target;
        match self.narrow.get_mut(place) {
            Some(narrow) => *narrow = label.0 as u8,
            None => self.wide[place] = label,
        }
    }

    pub fn truncate(&mut self, length: usize) {
        self.targets.truncate(length);
        self.narrow.truncate(length);
        self.wide.truncate(length);
    }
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
    edges: Edges,
    /// The same for each edge's derivations, as far as any have been given.
    derivation_starts: Vec<u32>,
    derivations: Vec<Derivation>,
}

impl Default for Lts {
    fn default() -> Self {
        Self::from_parts(vec![0], Edges::default())
    }
}

fn offset(length: usize) -> Result<u32, Halt> {
    u32::try_from(length).map_err(|_| Halt::Edges)
}

impl Lts {
    pub(super) fn from_parts(starts: Vec<u32>, edges: Edges) -> Self {
        Self { starts, edges, derivation_starts: vec![0], derivations: Vec::new() }
    }

    /// Adds an edge of the next node.
    #[inline]
    pub(super) fn push_edge(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    pub(super) fn end_node(&mut self) -> Result<(), Halt> {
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
    pub fn edges(&self, node: Node) -> impl ExactSizeIterator<Item = Edge> {
        self.range(node).map(|place| self.edges.get(place))
    }

    #[inline]
    pub fn edge(&self, id: EdgeId) -> Edge {
        self.edges.get(id.index())
    }

    pub fn source(&self, id: EdgeId) -> Node {
        Node::new(self.starts.partition_point(|&start| start <= id.0) - 1)
    }

    /// What some nodes reach by the transitions that pass, the nearest first.
    pub fn search(&self, start: &[Node], follows: impl Fn(Node, Edge) -> bool) -> Vec<Node> {
        let mut found = IndexSet::<Node, FxBuildHasher>::from_iter(start.iter().copied());
        let mut done = 0;
        while let Some(&node) = found.get_index(done) {
            found.extend(self.edges(node).filter(|&edge| follows(node, edge)).map(|edge| edge.target));
            done += 1;
        }
        found.into_iter().collect()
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
