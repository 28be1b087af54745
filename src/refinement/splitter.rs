//! One round of a refinement, whatever its signatures.
//!
//! The rounds are the paper's. But a round looks only at states whose signature may have changed, and the largest part of
//! a split block keeps its number, so each state changes block O(log n) times.

use super::partition::{BlockId, History};
use crate::constraint::{Decided, Stores};
use crate::graph::Node;
use crate::support::budget::{Budget, Halt};
use crate::support::cell;
use crate::support::interner::Interner;

pub trait Signatures {
    /// Marks each node whose signature may have changed now that some nodes have `moved` to new blocks. In the first
    /// round there are none, and every node is marked already.
    fn update(
        &mut self,
        blocks: &[BlockId],
        moved: Option<&[Node]>,
        stores: &Stores,
        mark: impl FnMut(Node),
    ) -> Decided<()>;

    /// Whether the signature of a marked node has changed for certain.
    fn marks_only_changes(&self) -> bool {
        true
    }

    /// Writes a node's signature into the empty `out`, and gives the work that this took.
    fn write(&self, node: Node, blocks: &[BlockId], out: &mut Vec<u64>) -> usize;
}

/// A block's stretch of `order`. The members before `marked` have to be looked at in this round.
#[derive(Clone, Copy)]
struct Stretch {
    start: u32,
    marked: u32,
    end: u32,
}

pub struct Splitter {
    /// The nodes, block by block, and each one's place there.
    order: Vec<Node>,
    places: Vec<u32>,
    stretches: Vec<Stretch>,
    /// The nodes that changed block in the last round, and the blocks that have marked members.
    moved: Vec<Node>,
    touched: Vec<BlockId>,
    signatures: Interner<u64>,
    signature: Vec<u64>,
    /// Each marked member of the block at hand with the number of its part, and the size of each part.
    members: Vec<(Node, u32)>,
    sizes: Vec<u32>,
}

impl Splitter {
    pub fn new(history: &History) -> Self {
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
        Self {
            order,
            places,
            stretches,
            moved: Default::default(),
            touched,
            signatures: Interner::default(),
            signature: Default::default(),
            members: Default::default(),
            sizes: Default::default(),
        }
    }

    pub fn round(&mut self, history: &mut History, kind: &mut impl Signatures, stores: &Stores) -> Decided<()> {
        let old_blocks = self.stretches.len();
        if old_blocks < self.order.len() {
            let moved = std::mem::take(&mut self.moved);
            let blocks = &history.latest;
            kind.update(blocks, Some(&moved[..]).filter(|_| history.last_round() > 0), stores, |node| {
                self.mark(node, blocks)
            })?;
            self.moved = moved;
            for place in 0..self.touched.len() {
                self.split(self.touched[place], history, kind, &stores.budget)?;
            }
        }
        self.touched.clear();
        // Only now may nodes change block: every signature of a round reads the partition before it.
        self.moved.clear();
        for (block, stretch) in self.stretches.iter().enumerate().skip(old_blocks) {
            for &node in &self.order[stretch.start as usize..stretch.end as usize] {
                history.latest[node.index()] = BlockId::new(block);
                self.moved.push(node);
            }
        }
        history.end_round();
        Ok(())
    }

    #[inline(always)]
    fn mark(&mut self, node: Node, blocks: &[BlockId]) {
        let block = blocks[node.index()];
        let stretch = &mut self.stretches[block.index()];
        let place = self.places[node.index()];
        if place < stretch.marked || stretch.end - stretch.start == 1 {
            return;
        }
        if stretch.marked == stretch.start {
            self.touched.push(block);
        }
        self.order.swap(place as usize, stretch.marked as usize);
        self.places[self.order[place as usize].index()] = place;
        self.places[node.index()] = stretch.marked;
        stretch.marked += 1;
    }

    #[inline]
    fn split(
        &mut self,
        block: BlockId,
        history: &mut History,
        kind: &impl Signatures,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let Stretch { start, marked, end } = self.stretches[block.index()];
        self.stretches[block.index()].marked = start;
        if end - start == 1 {
            return Ok(());
        }
        self.sizes.clear();
        if marked == start + 1 && kind.marks_only_changes() {
            self.stretches[block.index()] = Stretch { start: marked, marked, end };
            self.stretches.push(Stretch { start, marked: start, end: marked });
            history.split_from(block);
            return Ok(());
        }
        self.sort_into_parts(Stretch { start, marked, end }, &history.latest, kind, budget)?;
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
                history.split_from(block);
            }
        }
        Ok(())
    }

    /// Fills `sizes`, and lays the parts out from the stretch's end backwards. Part 0 has the unmarked members.
    #[inline(never)]
    fn sort_into_parts(
        &mut self,
        Stretch { start, marked, end }: Stretch,
        blocks: &[BlockId],
        kind: &impl Signatures,
        budget: &Budget,
    ) -> Result<(), Halt> {
        self.signatures.clear();
        self.members.clear();
        if marked < end {
            self.signature.clear();
            if kind.marks_only_changes() {
                self.signature.push(u64::MAX);
            } else {
                budget.spend(kind.write(self.order[marked as usize], blocks, &mut self.signature))?;
            }
            self.signatures.intern(&self.signature);
            self.sizes.push(end - marked);
        }
        for &node in &self.order[start as usize..marked as usize] {
            self.signature.clear();
            budget.spend(1 + kind.write(node, blocks, &mut self.signature))?;
            // Neighbours often have the same.
            let last = self
                .members
                .last()
                .map(|&(_, part)| part as usize)
                .filter(|&part| self.signatures.get(part).iter().eq(&self.signature));
            let part = last.unwrap_or_else(|| self.signatures.intern(&self.signature));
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
