//! The paper's function IR, and so Algorithm 2. Without derivations IR is F, and this is Algorithm 1.

use super::dependents::Dependents;
use super::partition::BlockId;
use super::splitter::Signatures;
use crate::constraint::{Decided, Stores};
use crate::graph::{Derivation, EdgeId, Label, Lts, Node};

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

/// A signature is the labels and target blocks of the irredundant transitions.
pub(super) struct Strong<'a> {
    pub lts: &'a Lts,
    pub dependents: &'a mut Option<Dependents>,
}

impl Signatures for Strong<'_> {
    fn update(
        &mut self,
        _: &[BlockId],
        moved: Option<&[Node]>,
        stores: &Stores,
        mut mark: impl FnMut(Node),
    ) -> Decided<()> {
        let (lts, Some(moved)) = (self.lts, moved) else { return Ok(()) };
        let dependents = self.dependents.get_or_insert_with(|| {
            Dependents::new(lts, |source| {
                let derivations = lts.edge_ids(source).take(if lts.has_derivations() { usize::MAX } else { 0 });
                let derived = derivations.flat_map(|edge| lts.derivations(edge)).map(|derivation| derivation.derived);
                lts.edges(source).map(|edge| edge.target).chain(derived)
            })
        });
        for &node in moved {
            stores.budget.spend(1 + dependents.of(node).len())?;
            dependents.of(node).iter().copied().for_each(&mut mark);
        }
        Ok(())
    }

    /// A transition into a new block is news unless it is redundant.
    fn marks_only_changes(&self) -> bool {
        !self.lts.has_derivations()
    }

    #[inline]
    fn write(&self, node: Node, blocks: &[BlockId], out: &mut Vec<u64>) -> usize {
        let block = |node: Node| blocks[node.index()];
        let mut push = |(label, block): (Label, BlockId)| {
            let pair = u64::from(label.0) << 32 | u64::from(block.0);
            if out.last() != Some(&pair) {
                out.push(pair);
            }
        };
        match self.lts.has_derivations() {
            true => irredundant(self.lts, node, block).for_each(|(_, pair)| push(pair)),
            false => self.lts.edges(node).for_each(|edge| push((edge.label, block(edge.target)))),
        }
        if !out.is_sorted() {
            out.sort_unstable();
            out.dedup();
        }
        self.lts.edges(node).len()
    }
}
