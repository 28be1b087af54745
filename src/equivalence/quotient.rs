//! A system modulo a stable partition: one state a block, and irredundant transitions only.

use super::partition::History;
use super::refinement::irredundant;
use crate::graph::{EdgeId, Lts, Node};

pub struct Quotient {
    /// For each block, a root if it has one, or else its first member. Blocks with roots come first.
    pub representatives: Vec<Node>,
    pub sizes: Vec<u32>,
    /// For each node of the system, its state in the quotient.
    pub states: Vec<Node>,
    edges: Vec<EdgeId>,
    starts: Vec<usize>,
}

impl Quotient {
    pub fn new(lts: &Lts, history: &History, roots: &[Node]) -> Self {
        let block = |node: Node| history.block(node, history.last_round());
        let mut numbers = vec![None; history.block_count(history.last_round())];
        let mut representatives = Vec::new();
        let mut state = |node: Node| {
            *numbers[block(node).index()].get_or_insert_with(|| {
                representatives.push(node);
                Node::new(representatives.len() - 1)
            })
        };
        let states: Vec<Node> =
            roots.iter().copied().chain(lts.nodes()).map(&mut state).collect::<Vec<_>>().split_off(roots.len());
        let mut sizes = vec![0; representatives.len()];
        states.iter().for_each(|state| sizes[state.index()] += 1);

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

    /// The representative's edges that stand for all of the block's.
    pub fn edges(&self, state: usize) -> &[EdgeId] {
        &self.edges[self.starts[state]..self.starts[state + 1]]
    }

    /// How many states the roots no longer reach, now that the redundant transitions are gone.
    pub fn unreached(&self, lts: &Lts, roots: &[Node]) -> usize {
        let (mut seen, mut pending) = (vec![false; self.sizes.len()], roots.to_vec());
        while let Some(state) = pending.pop().map(|node| self.states[node.index()].index()) {
            if !std::mem::replace(&mut seen[state], true) {
                pending.extend(self.edges(state).iter().map(|&edge| lts.edge(edge).target));
            }
        }
        seen.into_iter().filter(|seen| !seen).count()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }
}
