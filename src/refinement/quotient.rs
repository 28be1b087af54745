//! What some states reach, modulo a stable partition: one state a block, and irredundant transitions only.

use super::partition::History;
use super::strong::irredundant;
use crate::graph::{EdgeId, Lts, Node};

pub struct Quotient {
    /// For each state, a root of its block if it has one, or else its first member. Blocks with roots come first.
    pub representatives: Vec<Node>,
    /// How many of the reachable nodes each state stands for.
    pub sizes: Vec<u32>,
    /// For each node of the system, its state in the quotient, unless only redundant transitions lead to its block.
    states: Vec<Option<Node>>,
    edges: Vec<EdgeId>,
    starts: Vec<usize>,
}

impl Quotient {
    /// The roots reach the first `reachable` nodes. The others serve only to test redundancy.
    pub fn new(lts: &Lts, history: &History, roots: &[Node], reachable: usize) -> Self {
        let block = |node: Node| history.block(node, history.last_round());
        // Bisimilar states have the same irredundant transitions, so any member speaks for its block.
        let mut kept = vec![false; history.block_count(history.last_round())];
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut kept[block(node).index()], true) {
                pending.extend(irredundant(lts, node, block).map(|(edge, _)| lts.edge(edge).target));
            }
        }
        let (mut numbers, mut representatives) = (vec![None; kept.len()], Vec::new());
        for node in roots.iter().copied().chain(lts.nodes()).filter(|&node| kept[block(node).index()]) {
            numbers[block(node).index()].get_or_insert_with(|| {
                representatives.push(node);
                Node::new(representatives.len() - 1)
            });
        }
        let states: Vec<Option<Node>> = lts.nodes().map(|node| numbers[block(node).index()]).collect();
        let mut sizes = vec![0; representatives.len()];
        states[..reachable].iter().flatten().for_each(|state| sizes[state.index()] += 1);

        let (mut edges, mut starts, mut own) = (Vec::new(), vec![0], Vec::new());
        for &node in &representatives {
            own.extend(irredundant(lts, node, block));
            own.sort_by_key(|&(_, key)| key);
            own.dedup_by_key(|&mut (_, key)| key);
            own.sort_unstable();
            edges.extend(own.drain(..).map(|(edge, _)| edge));
            starts.push(edges.len());
        }
        Self { representatives, sizes, states, edges, starts }
    }

    /// The state of a root, or of the target of one of the quotient's edges.
    pub fn state(&self, node: Node) -> Node {
        self.states[node.index()].expect("the quotient is closed under its own edges")
    }

    /// The representative's edges that stand for all of the block's.
    pub fn edges(&self, state: usize) -> &[EdgeId] {
        &self.edges[self.starts[state]..self.starts[state + 1]]
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }
}
