//! Weak and full bisimilarity of configurations.
//!
//! P0 parts states by the strongest stores that they can reach. A signature has the blocks that a state reaches by any
//! number of reductions, and for each atom the block that adding it leads to. For full bisimilarity it also has the
//! strongest stores that the state reaches within its own block.
//!
//! Algorithm 2 on saturated transitions would be wrong: it equates `ask(a) -> tell(b)` with `0`.

use super::partition::{BlockId, History};
use super::splitter::Signatures;
use crate::constraint::{Decided, StoreId, Stores};
use crate::graph::Node;
use crate::graph::additions::Additions;
use crate::graph::closure::Closure;
use crate::graph::condensed::{Condensed, SILENT};
use crate::semantics::Engine;
use crate::support::Fallible;
use crate::support::interner::Interner;
use crate::support::sets::{SetId, Sets};

pub struct Additive {
    /// The reductions. States on a cycle have one store, and stay on a cycle whatever is added.
    graph: Condensed,
    stores: Vec<StoreId>,
    /// For each atom, where adding it takes each node.
    additions: Vec<Vec<Node>>,
    is_full: bool,
    sets: Sets,
    antichains: Interner<StoreId>,
    reached: Vec<SetId>,
    strongest: Vec<usize>,
}

impl Additive {
    /// With P0.
    pub fn new(engine: &Engine, closure: &Closure, additions: &Additions, is_full: bool) -> Decided<(Self, History)> {
        let silent = |node, edge| closure.is_reduction(engine, node, edge).then_some(SILENT);
        let mut graph = Condensed::new(&closure.lts, silent, engine.budget())?;
        let nodes = std::mem::take(&mut graph.nodes);
        let condense =
            |targets: &Vec<Node>| graph.members.iter().map(|member| nodes[targets[member.index()].index()]).collect();
        let additions = additions.values().map(condense).collect();
        let stores = graph.members.iter().map(|member| engine.store(closure.states[member.index()])).collect();
        let mut method = Self {
            graph,
            stores,
            additions,
            is_full,
            sets: Default::default(),
            antichains: Default::default(),
            reached: Default::default(),
            strongest: Default::default(),
        };
        method.find_strongest(|_, _| true, &engine.stores)?;
        let history = History::through(nodes, std::mem::take(&mut method.strongest));
        Ok((method, history))
    }

    /// The strongest stores that each node reaches by the reductions that pass.
    fn find_strongest(&mut self, passes: impl Fn(Node, Node) -> bool, lattice: &Stores) -> Decided<()> {
        self.strongest.clear();
        for node in self.graph.lts.nodes() {
            let next = self.graph.lts.edges(node).filter(|edge| passes(node, edge.target));
            let mut chains: Vec<usize> = next.map(|edge| self.strongest[edge.target.index()]).collect();
            chains.sort_unstable();
            chains.dedup();
            if let [only] = chains[..] {
                self.strongest.push(only);
                continue;
            }
            // Stores only grow, so the node's own is among the strongest only where it has no step.
            let mut all: Vec<StoreId> = chains.iter().flat_map(|&chain| self.antichains.get(chain)).copied().collect();
            all.extend(all.is_empty().then(|| self.stores[node.index()]));
            all.sort_unstable();
            all.dedup();
            let strongest = all.iter().copied().try_filter(|&store| {
                lattice.budget.spend(all.len())?;
                let is_above = |&other: &StoreId| Decided::Ok(other != store && lattice.entails(other, store)?);
                all.iter().try_any(is_above).map(|is_below| !is_below)
            })?;
            self.strongest.push(self.antichains.intern(&strongest));
        }
        Ok(())
    }
}

impl Signatures for Additive {
    fn update(
        &mut self,
        blocks: &[BlockId],
        _: Option<&[Node]>,
        stores: &Stores,
        mark: impl FnMut(Node),
    ) -> Decided<()> {
        self.reached.clear();
        for node in self.graph.lts.nodes() {
            stores.budget.spend(1 + std::mem::take(&mut self.sets.work))?;
            let own = self.sets.single(blocks[node.index()].0, SetId::EMPTY);
            let all = self
                .graph
                .lts
                .edges(node)
                .fold(own, |set, edge| self.sets.union(set, self.reached[edge.target.index()]));
            self.reached.push(all);
        }
        if self.is_full {
            self.find_strongest(|from, to| blocks[from.index()] == blocks[to.index()], stores)?;
        }
        self.graph.lts.nodes().for_each(mark);
        Ok(())
    }

    fn marks_only_changes(&self) -> bool {
        false
    }

    fn write(&self, node: Node, blocks: &[BlockId], out: &mut Vec<u64>) -> usize {
        out.push(self.reached[node.index()].0.into());
        out.extend(self.strongest.get(node.index()).map(|&chain| chain as u64));
        out.extend(self.additions.iter().map(|targets| u64::from(blocks[targets[node.index()].index()].0)));
        out.len()
    }
}
