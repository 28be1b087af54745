//! Partition refinement: the paper's function IR, and so Algorithm 2. Without derivations IR is F, and this is Algorithm 1.
//!
//! The rounds are the paper's. But a round looks only at states with a successor or derived state that has just changed
//! block, and the largest part of a split block keeps its number, so each state changes block O(log n) times.

use super::partition::{BlockId, History};
use crate::graph::closure::Closure;
use crate::graph::{Derivation, EdgeId, Label, Lts, Node};
use crate::semantics::Engine;
use crate::support::budget::{Budget, Halt};
use crate::support::cell;
use crate::support::interner::Interner;

/// Definition 6: what dominates a transition in the partition `block`, if it is redundant there.
#[inline]
pub fn dominator(lts: &Lts, edge: EdgeId, block: impl Fn(Node) -> BlockId) -> Option<Derivation> {
    lts.derivations(edge).iter().copied().find(|derivation| block(derivation.derived) == block(lts.edge(edge).target))
}

/// A state's irredundant transitions, each with what another state must match: its label and its target's block.
#[inline]
pub fn irredundant(
    lts: &Lts,
    node: Node,
    block: impl Fn(Node) -> BlockId + Copy,
) -> impl Iterator<Item = (EdgeId, (Label, BlockId))> {
    let edges = lts.edge_ids(node).zip(lts.edges(node)).filter(move |&(id, _)| dominator(lts, id, block).is_none());
    edges.map(move |(id, edge)| (id, (edge.label, block(edge.target))))
}

/// IR keeps two states of a block together exactly when their signatures are equal.
#[inline]
fn signature(lts: &Lts, node: Node, blocks: &[BlockId], out: &mut Vec<u64>) {
    out.clear();
    let pairs = irredundant(lts, node, |node| blocks[node.index()]);
    pairs.for_each(|(_, (label, block))| out.push(u64::from(label.0) << 32 | u64::from(block.0)));
    out.sort_unstable();
    out.dedup();
}

/// A block's stretch of `order`. The members before `marked` have to be looked at in this round.
#[derive(Clone, Copy)]
struct Stretch {
    start: u32,
    marked: u32,
    end: u32,
}

/// For each node, the nodes whose signature depends on its block.
struct Dependents {
    starts: Vec<u32>,
    nodes: Vec<Node>,
}

impl Dependents {
    fn new(lts: &Lts) -> Self {
        let visit_derived = |source: Node, each: &mut dyn FnMut(Node)| {
            if lts.has_derivations() {
                lts.edge_ids(source)
                    .flat_map(|edge| lts.derivations(edge))
                    .for_each(|derivation| each(derivation.derived));
            }
        };
        let mut starts = vec![0u32; lts.node_count() + 1];
        for source in lts.nodes() {
            let mut count = |node: Node| starts[node.index()] += 1;
            lts.edges(source).for_each(|edge| count(edge.target));
            visit_derived(source, &mut count);
        }
        (0..lts.node_count()).for_each(|node| starts[node + 1] += starts[node]);
        let mut nodes = vec![Node(0); starts[lts.node_count()] as usize];
        for source in lts.nodes().rev() {
            let mut place = |node: Node| {
                starts[node.index()] -= 1;
                nodes[starts[node.index()] as usize] = source;
            };
            lts.edges(source).for_each(|edge| place(edge.target));
            visit_derived(source, &mut place);
        }
        Self { starts, nodes }
    }
}

pub struct Refinement {
    pub history: History,
    /// The nodes, block by block, and each one's place there.
    order: Vec<Node>,
    places: Vec<u32>,
    stretches: Vec<Stretch>,
    dependents: Option<Dependents>,
    /// The nodes that changed block in the last round, and the blocks that have marked members.
    moved: Vec<Node>,
    touched: Vec<BlockId>,
    signatures: Interner<u64>,
    signature: Vec<u64>,
    /// Each marked member of the block at hand with the number of its part, and the size of each part.
    members: Vec<(Node, u32)>,
    sizes: Vec<u32>,
}

impl Refinement {
    /// Algorithm 2 starts from the stores.
    pub fn by_stores(engine: &Engine, closure: &Closure) -> Self {
        Self::new(closure.states.iter().map(|&state| engine.store(state).index()))
    }

    /// Algorithm 1 starts from one block.
    pub fn from_one_block(lts: &Lts) -> Self {
        Self::new(lts.nodes().map(|_| 0))
    }

    /// P0 puts nodes together that have the same class, a small number.
    fn new(classes: impl Iterator<Item = usize>) -> Self {
        let history = History::new(classes);
        let mut stretches = vec![Stretch { start: 0, marked: 0, end: 0 }; history.block_count(0)];
        history.latest.iter().for_each(|block| stretches[block.index()].end += 1);
        let mut start = 0;
        for stretch in &mut stretches {
            *stretch = Stretch { start, marked: start, end: start + stretch.end };
            start = stretch.end;
        }
        let mut order = vec![Node(0); history.latest.len()];
        let mut places = Vec::with_capacity(order.len());
        for (node, block) in history.latest.iter().enumerate() {
            let stretch = &mut stretches[block.index()];
            order[stretch.marked as usize] = Node::new(node);
            places.push(stretch.marked);
            stretch.marked += 1;
        }
        let touched = (0..stretches.len()).map(BlockId::new).collect();
        let (moved, signature, members, sizes) = Default::default();
        Self {
            history,
            order,
            places,
            stretches,
            dependents: None,
            moved,
            touched,
            signatures: Interner::default(),
            signature,
            members,
            sizes,
        }
    }

    /// Computes rounds until `enough` or the fixpoint. After a halt the refinement is of no more use.
    pub fn run(&mut self, lts: &Lts, budget: &Budget, enough: impl Fn(&History) -> bool) -> Result<(), Halt> {
        while !self.history.is_stable() && !enough(&self.history) {
            budget.enter_round(self.history.last_round() + 1);
            self.round(lts, budget)?;
        }
        Ok(())
    }

    fn round(&mut self, lts: &Lts, budget: &Budget) -> Result<(), Halt> {
        let old_blocks = self.stretches.len();
        if old_blocks < self.order.len() {
            self.mark_dependents(lts, budget)?;
            for place in 0..self.touched.len() {
                self.split(self.touched[place], lts, budget)?;
            }
        }
        self.touched.clear();
        // Only now may nodes change block: every signature of a round reads the partition before it.
        self.moved.clear();
        for (block, stretch) in self.stretches.iter().enumerate().skip(old_blocks) {
            for &node in &self.order[stretch.start as usize..stretch.end as usize] {
                self.history.latest[node.index()] = BlockId::new(block);
                self.moved.push(node);
            }
        }
        self.history.end_round();
        Ok(())
    }

    fn mark_dependents(&mut self, lts: &Lts, budget: &Budget) -> Result<(), Halt> {
        if self.moved.is_empty() {
            return Ok(());
        }
        let dependents = self.dependents.get_or_insert_with(|| Dependents::new(lts));
        for moved in &self.moved {
            let range = dependents.starts[moved.index()] as usize..dependents.starts[moved.index() + 1] as usize;
            budget.spend(1 + range.len())?;
            for &node in &dependents.nodes[range] {
                let block = self.history.latest[node.index()];
                let (stretch, place) = (&mut self.stretches[block.index()], self.places[node.index()]);
                if place < stretch.marked || stretch.end - stretch.start == 1 {
                    continue;
                }
                if stretch.marked == stretch.start {
                    self.touched.push(block);
                }
                self.order.swap(place as usize, stretch.marked as usize);
                self.places[self.order[place as usize].index()] = place;
                self.places[node.index()] = stretch.marked;
                stretch.marked += 1;
            }
        }
        Ok(())
    }

    fn split(&mut self, block: BlockId, lts: &Lts, budget: &Budget) -> Result<(), Halt> {
        let Stretch { start, marked, end } = self.stretches[block.index()];
        self.stretches[block.index()].marked = start;
        if end - start == 1 {
            return Ok(());
        }
        self.sizes.clear();
        if marked == start + 1 && !lts.has_derivations() {
            // The one marked member leads into a new block, and no other does.
            self.sizes.extend([end - marked, 1]);
        } else {
            self.sort_into_parts(Stretch { start, marked, end }, lts, budget)?;
        }
        let largest =
            self.sizes.iter().copied().max().and_then(|most| self.sizes.iter().position(|&size| size == most));
        let mut end = end;
        for (part, &size) in self.sizes.iter().enumerate().filter(|&(_, &size)| size > 0) {
            let stretch = Stretch { start: end - size, marked: end - size, end };
            end -= size;
            if Some(part) == largest {
                self.stretches[block.index()] = stretch;
            } else {
                self.stretches.push(stretch);
                self.history.split_from(block);
            }
        }
        Ok(())
    }

    /// Fills `sizes`, and lays the parts out from the stretch's end backwards. Part 0 has the unmarked members.
    fn sort_into_parts(
        &mut self,
        Stretch { start, marked, end }: Stretch,
        lts: &Lts,
        budget: &Budget,
    ) -> Result<(), Halt> {
        self.signatures.clear();
        self.members.clear();
        if marked < end {
            // A marked member can still have the others' signature only if the transition that marked it is redundant.
            self.signature.clear();
            self.signature.push(u64::MAX);
            if lts.has_derivations() {
                signature(lts, self.order[marked as usize], &self.history.latest, &mut self.signature);
                budget.spend(self.signature.len())?;
            }
            self.signatures.intern(&self.signature);
            self.sizes.push(end - marked);
        }
        for &node in &self.order[start as usize..marked as usize] {
            budget.spend(1 + lts.edges(node).len())?;
            signature(lts, node, &self.history.latest, &mut self.signature);
            let part = self.signatures.intern(&self.signature);
            *cell(&mut self.sizes, part) += 1;
            self.members.push((node, part as u32));
        }
        if self.sizes.len() > 1 {
            let starts = self.sizes.iter().scan(end, |end, &size| {
                *end -= size;
                Some(*end)
            });
            let mut next: smallvec::SmallVec<[u32; 8]> = starts.collect();
            for &(node, part) in &self.members {
                let place = next[part as usize];
                next[part as usize] += 1;
                self.order[place as usize] = node;
                self.places[node.index()] = place;
            }
        }
        Ok(())
    }
}
