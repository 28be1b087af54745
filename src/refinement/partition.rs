//! The partitions P0, P1, ... of a refinement, kept as the latest one and the splits that led to it.

use crate::graph::Node;
use crate::support::{cell, id};

id! {
    /// Blocks are numbered as they come into being, so a round has just the first so many.
    BlockId
}

pub struct History {
    /// For each node, the one that stands for it in `latest`. It is empty if each stands for itself.
    pub(super) through: Vec<Node>,
    pub(super) latest: Vec<BlockId>,
    /// The block that each one split from. Those of P0 name themselves.
    parents: Vec<BlockId>,
    counts: Vec<u32>,
}

impl History {
    /// P0 puts nodes together that have the same class, a small number.
    pub(super) fn new(classes: impl Iterator<Item = usize>) -> Self {
        let mut blocks: Vec<Option<BlockId>> = Vec::new();
        let mut parents = Vec::new();
        let mut block = |class: usize| {
            *cell(&mut blocks, class).get_or_insert_with(|| {
                parents.push(BlockId::new(parents.len()));
                BlockId::new(parents.len() - 1)
            })
        };
        Self {
            latest: classes.map(&mut block).collect(),
            through: Vec::new(),
            counts: vec![parents.len() as u32],
            parents,
        }
    }

    /// The same for nodes that others stand for. It is those that have the classes.
    pub(super) fn through(through: Vec<Node>, classes: Vec<usize>) -> Self {
        let numbered = Self::new(through.iter().map(|node| classes[node.index()]));
        let mut latest = vec![BlockId(0); classes.len()];
        through.iter().zip(&numbered.latest).for_each(|(node, &block)| latest[node.index()] = block);
        Self { through, latest, ..numbered }
    }

    #[inline]
    fn last_block(&self, node: Node) -> BlockId {
        self.latest[self.through.get(node.index()).unwrap_or(&node).index()]
    }

    pub(super) fn split_from(&mut self, parent: BlockId) {
        self.parents.push(parent);
    }

    pub(super) fn end_round(&mut self) {
        self.counts.push(self.parents.len() as u32);
    }

    pub fn last_round(&self) -> usize {
        self.counts.len() - 1
    }

    /// Whether the last round split nothing.
    pub fn is_stable(&self) -> bool {
        matches!(self.counts[..], [.., before, after] if before == after)
    }

    pub fn block_count(&self, round: usize) -> usize {
        self.counts[round] as usize
    }

    pub fn parent(&self, block: BlockId) -> BlockId {
        self.parents[block.index()]
    }

    pub fn block(&self, node: Node, round: usize) -> BlockId {
        let mut block = self.last_block(node);
        while block.0 >= self.counts[round] {
            block = self.parent(block);
        }
        block
    }

    /// The members of each block of a round, in order.
    pub fn blocks(&self, round: usize) -> Vec<Vec<Node>> {
        let mut blocks = vec![Vec::new(); self.block_count(round)];
        (0..self.latest.len().max(self.through.len()))
            .map(Node::new)
            .for_each(|node| blocks[self.block(node, round).index()].push(node));
        blocks
    }

    pub fn together(&self, [left, right]: [Node; 2]) -> bool {
        self.last_block(left) == self.last_block(right)
    }

    /// The first round that has two nodes in different blocks: the least depth of a formula that tells them apart.
    pub fn parting_round(&self, pair: [Node; 2]) -> Option<usize> {
        let [mut a, mut b] = pair.map(|node| self.last_block(node));
        let mut round = None;
        while a != b && round != Some(0) {
            (a, b) = (a.min(b), a.max(b));
            round = Some(self.counts.partition_point(|&count| count <= b.0));
            b = self.parent(b);
        }
        round
    }
}
