//! What some states reach, modulo a stable partition: one state a block.

use rustc_hash::FxHashSet;

use super::partition::{BlockId, History};
use super::strong::irredundant;
use crate::constraint::Decided;
use crate::graph::{Edge, EdgeId, Label, Lts, Node};

pub struct Quotient {
    /// For each state, a root of its block if it has one, or else its first member. Blocks with roots come first.
    pub representatives: Vec<Node>,
    /// The member to show for each.
    pub shown: Vec<Node>,
    /// How many of the reachable nodes each state stands for.
    pub sizes: Vec<u32>,
    /// For each node of the system, its state in the quotient, unless its block is left out.
    states: Vec<Option<Node>>,
    edges: Vec<EdgeId>,
    starts: Vec<usize>,
}

impl Quotient {
    /// The blocks that irredundant transitions reach, with those. The roots reach the first `reachable` nodes.
    pub fn strong(lts: &Lts, history: &History, roots: &[Node], reachable: usize) -> Self {
        let block = |node: Node| history.block(node, history.last_round());
        // Bisimilar states have the same irredundant transitions, so any member speaks for its block.
        let mut kept = vec![false; history.block_count(history.last_round())];
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut kept[block(node).index()], true) {
                pending.extend(irredundant(lts, node, block).map(|(edge, _)| lts.edge(edge).target));
            }
        }
        let mut quotient = Self::of_blocks(history, roots, reachable, |block| kept[block.index()]);
        let mut own = Vec::new();
        for &node in &quotient.representatives {
            own.extend(irredundant(lts, node, block));
            own.sort_by_key(|&(_, key)| key);
            own.dedup_by_key(|&mut (_, key)| key);
            own.sort_unstable();
            quotient.edges.extend(own.drain(..).map(|(edge, _)| edge));
            quotient.starts.push(quotient.edges.len());
        }
        quotient
    }

    /// The blocks of the first `reachable` nodes, with all of their transitions but the silent ones within a block.
    ///
    /// `label` tells transitions apart that look different, and is `None` for a silent one.
    pub fn weak(
        lts: &Lts,
        history: &History,
        roots: &[Node],
        reachable: usize,
        mut label: impl FnMut(Node, EdgeId, Edge) -> Decided<Option<Label>>,
    ) -> Decided<Self> {
        let mut quotient = Self::of_blocks(history, roots, reachable, |_| true);
        let mut members: Vec<Node> = lts.nodes().take(reachable).collect();
        members.sort_by_key(|&node| quotient.state(node));
        let mut rest = &members[..];
        let mut seen = FxHashSet::default();
        for (state, &size) in quotient.sizes.iter().enumerate() {
            // A table that one large block has grown would be slow to clear for each small one.
            seen.clear();
            seen.shrink_to(64);
            for &member in rest.split_off(..size as usize).unwrap_or_default() {
                for (id, edge) in lts.edge_ids(member).zip(lts.edges(member)) {
                    let key = (label(member, id, edge)?, quotient.state(edge.target));
                    if key != (None, Node::new(state)) && seen.insert(key) {
                        quotient.edges.push(id);
                    }
                }
            }
            quotient.starts.push(quotient.edges.len());
        }
        Ok(quotient)
    }

    fn of_blocks(history: &History, roots: &[Node], reachable: usize, is_kept: impl Fn(BlockId) -> bool) -> Self {
        let block = |node: Node| history.block(node, history.last_round());
        let mut numbers = vec![None; history.block_count(history.last_round())];
        let mut representatives = Vec::new();
        let nodes = || (0..reachable).map(Node::new);
        for node in roots.iter().copied().chain(nodes()).filter(|&node| is_kept(block(node))) {
            numbers[block(node).index()].get_or_insert_with(|| {
                representatives.push(node);
                Node::new(representatives.len() - 1)
            });
        }
        let states: Vec<Option<Node>> = nodes().map(|node| numbers[block(node).index()]).collect();
        let mut sizes = vec![0; representatives.len()];
        states.iter().flatten().for_each(|state| sizes[state.index()] += 1);
        Self { shown: representatives.clone(), representatives, sizes, states, edges: Vec::new(), starts: vec![0] }
    }

    /// Shows each state by the member to which silent steps within its block lead, since that one has the block's results.
    pub fn show_results(
        &mut self,
        lts: &Lts,
        is_silent: impl Fn(Node, Edge) -> bool,
        is_progress: impl Fn([Node; 2]) -> bool,
    ) {
        for (state, shown) in self.shown.iter_mut().enumerate() {
            let stays = |edge: Edge| self.states[edge.target.index()] == Some(Node::new(state));
            let mut met = FxHashSet::from_iter([*shown]);
            let mut last = *shown;
            while let Some(edge) =
                lts.edges(last).find(|&edge| is_silent(last, edge) && stays(edge) && met.insert(edge.target))
            {
                last = edge.target;
            }
            if is_progress([*shown, last]) {
                *shown = last;
            }
        }
    }

    /// The state of a root, or of an end of one of the quotient's edges.
    #[inline]
    pub fn state(&self, node: Node) -> Node {
        self.states[node.index()].expect("the quotient is closed under its own edges")
    }

    /// Edges of the block's members that stand for all of the block's.
    pub fn edges(&self, state: usize) -> &[EdgeId] {
        &self.edges[self.starts[state]..self.starts[state + 1]]
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }
}
