//! One round of a refinement as a report: its blocks, what split and why, and what is redundant.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::constraint::Decided;
use crate::evidence::Wording;
use crate::graph::{Derivation, EdgeId, Node};
use crate::refinement::partition::{BlockId, History};
use crate::refinement::reasons::Reason;
use crate::refinement::strong::dominator;
use crate::semantics::Engine;
use crate::session::report::{Block, Changes, Domination, Excerpt, Partition, Split, SplitKind, Transition};
use crate::session::system::{Graph, System};
use crate::support::text::cut;

/// How many members of each block are listed when not all states can be.
const SAMPLE: usize = 4;

#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub system: &'a System,
    pub history: &'a History,
    pub number: usize,
}

impl Round<'_> {
    pub fn block(&self, node: Node) -> BlockId {
        self.history.block(node, self.number)
    }

    pub fn is_stable(&self) -> bool {
        self.history.is_stable() && self.number == self.history.last_round()
    }

    pub fn dominator(&self, edge: EdgeId) -> Option<Derivation> {
        dominator(self.system.lts(), edge, |node| self.block(node))
    }

    fn before(&self) -> Option<Self> {
        self.number.checked_sub(1).map(|number| Round { number, ..*self })
    }

    fn new_blocks(&self) -> impl Iterator<Item = BlockId> + use<> {
        let count = self.history.block_count(self.number);
        (self.before().map_or(count, |before| self.history.block_count(before.number))..count).map(BlockId::new)
    }

    /// Groups the names of the roots by block.
    pub fn classes(&self, names: Vec<String>) -> Vec<Vec<String>> {
        let mut classes: IndexMap<BlockId, Vec<String>, FxBuildHasher> = IndexMap::default();
        for (&root, name) in self.system.roots().iter().zip(names) {
            classes.entry(self.block(root)).or_default().push(name);
        }
        classes.into_values().collect()
    }

    /// The blocks, and the states that they and `changes` mention.
    pub fn partition(&self, engine: &mut Engine, changes: Option<&Changes>, wording: Wording) -> Decided<Partition> {
        let members = self.history.blocks(self.number);
        let mut part_of = vec![None; members.len()];
        for block in self.new_blocks() {
            let parent = self.history.parent(block).index();
            part_of[block.index()] = Some(parent);
            part_of[parent] = Some(parent);
        }
        let mut order: Vec<usize> = (0..members.len()).collect();
        let all_fit = self.system.lts().node_count() <= wording.rows;
        if !all_fit {
            let roots: FxHashSet<usize> = self.system.roots().iter().map(|&root| self.block(root).index()).collect();
            order.sort_by_key(|&number| (!roots.contains(&number), part_of[number].is_none(), part_of[number]));
        }
        let mut blocks = Vec::new();
        let mut rows = wording.rows;
        for number in order {
            let shown = members[number].len().min(if all_fit {
                rows
            } else {
                rows.min(SAMPLE.max(wording.rows / members.len()))
            });
            if shown == 0 {
                break;
            }
            rows -= shown;
            let listed = members[number][..shown].iter().map(|node| node.index()).collect();
            blocks.push(Block { number, size: members[number].len(), part_of: part_of[number], members: listed });
        }
        let mut ids: Vec<usize> = blocks.iter().flat_map(|block| &block.members).copied().collect();
        if let Some(Changes { splits, redundant, no_longer_redundant }) = changes {
            ids.extend(
                splits.items.iter().flat_map(|split| [split.transition.from, split.transition.to, split.lacking]),
            );
            let dominations = redundant.items.iter().chain(&no_longer_redundant.items);
            ids.extend(dominations.flat_map(|d| [d.transition.from, d.transition.to, d.dominated_by.to, d.derived]));
        }
        ids.sort_unstable();
        ids.dedup();
        let states =
            ids.into_iter().map(|id| self.system.state(engine, Node::new(id), wording)).collect::<Result<_, _>>()?;
        Ok(Partition { states, blocks })
    }

    pub fn changes(&self, engine: &mut Engine, wording: Wording) -> Decided<Changes> {
        // Each takes several lines.
        let rows = wording.rows.div_ceil(4);
        let edges = || (0..self.system.lts().edge_count()).map(EdgeId::new);
        let redundant = edges().filter_map(|edge| Some((edge, self.dominator(edge)?)));
        let freed = edges().filter(|&edge| self.dominator(edge).is_none());
        let freed = freed.filter_map(|edge| Some((edge, self.before()?.dominator(edge)?)));
        Ok(Changes {
            splits: self.splits(engine, rows, wording)?,
            redundant: Excerpt::of(redundant, rows, |found| self.domination(engine, found, wording))?,
            no_longer_redundant: Excerpt::of(freed, rows, |found| self.domination(engine, found, wording))?,
        })
    }

    pub fn splits(&self, engine: &mut Engine, rows: usize, wording: Wording) -> Decided<Excerpt<Split>> {
        let mut firsts = vec![Node(0); self.history.block_count(self.number)];
        self.system.lts().nodes().rev().for_each(|node| firsts[self.block(node).index()] = node);
        let splits = self.new_blocks().filter_map(|block| {
            Some((self.before()?, [block, self.history.parent(block)].map(|block| firsts[block.index()])))
        });
        Excerpt::of(splits, rows, |(before, pair)| self.split(engine, before, pair, wording))
    }

    fn split(&self, engine: &mut Engine, before: Round, [new, rest]: [Node; 2], wording: Wording) -> Decided<Split> {
        let (reason, [own, lacking]) = self.system.reason(engine, [new, rest], &|node| before.block(node))?;
        let text = |store| engine.stores.print(store, wording.notation).map(|text| cut(text, wording.room));
        let (kind, label, target) = match (&reason, &self.system.graph) {
            (&Reason::Transition { edge, .. } | &Reason::Branch(edge), _) => {
                let kind = if let Reason::Branch(_) = reason { SplitKind::Branch } else { SplitKind::Transition };
                (kind, self.system.transition(engine, edge, wording)?.label, self.system.lts().edge(edge).target)
            }
            (&Reason::Reach { label: Some(label), target }, Graph::Imported(system)) => {
                (SplitKind::WeakTransition, system.labels[label.index()].clone(), target)
            }
            (&Reason::Reach { target, .. }, Graph::Imported(_)) => (SplitKind::Reach, "tau".to_owned(), target),
            (&Reason::Reach { target, .. }, _) => (SplitKind::Reach, "true".to_owned(), target),
            (&Reason::Addition { atom, target }, _) => (SplitKind::Addition, text(atom)?, target),
            (&Reason::Store(target), _) => (SplitKind::Store, "true".to_owned(), target),
        };
        Ok(Split {
            block: self.block(new).index(),
            rest: self.block(rest).index(),
            kind,
            transition: Transition { from: own.index(), label, told: None, choice: None, to: target.index() },
            into: before.block(target).index(),
            lacking: lacking.index(),
            lacking_is_redundant: matches!(reason, Reason::Transition { is_only_redundant: true, .. }),
        })
    }

    fn domination(
        &self,
        engine: &mut Engine,
        (edge, derivation): (EdgeId, Derivation),
        wording: Wording,
    ) -> Decided<Domination> {
        Ok(Domination {
            transition: self.system.transition(engine, edge, wording)?,
            dominated_by: self.system.transition(engine, derivation.by, wording)?,
            derived: derivation.derived.index(),
            blocks: [self.system.lts().edge(edge).target, derivation.derived].map(|node| self.block(node).index()),
        })
    }
}
