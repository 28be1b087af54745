//! Why a round parted two states, found again by plain search in the partition before it.

use rustc_hash::FxHashSet;

use super::partition::BlockId;
use super::strong::irredundant;
use crate::constraint::{Decided, StoreId};
use crate::graph::additions::Additions;
use crate::graph::closure::Closure;
use crate::graph::imported::Reachable;
use crate::graph::{EdgeId, Label, Lts, Node};
use crate::semantics::Engine;
use crate::support::Fallible;
use crate::syntax::ast::Equivalence;

/// What one state has and the other lacks.
pub enum Reason {
    /// An irredundant transition. The other may have it too, but then as a redundant one.
    Transition { edge: EdgeId, is_only_redundant: bool },
    /// A transition that it reaches by silent steps within its block.
    Branch(EdgeId),
    /// It reaches the block of `target` by silent steps, among which is one with the label, if there is one.
    Reach { label: Option<Label>, target: Node },
    /// Adding the atom takes it to `target`, and the other into another block.
    Addition { atom: StoreId, target: Node },
    /// It reaches this state within its block, and the other none whose store entails that one's.
    Store(Node),
}

pub type Blocks<'a> = &'a dyn Fn(Node) -> BlockId;

/// A reason that one of the two has, with the two in that order. `find` looks for one, and the plainest is the least.
fn either<K: Ord>(
    [first, second]: [Node; 2],
    mut find: impl FnMut(Node, Node) -> Decided<Option<(K, Reason)>>,
) -> Decided<(Reason, [Node; 2])> {
    let found = [(find(first, second)?, [first, second]), (find(second, first)?, [second, first])];
    let found = found.into_iter().filter_map(|(found, pair)| Some((found?, pair))).min_by(|a, b| a.0.0.cmp(&b.0.0));
    let ((_, reason), pair) = found.expect("states that a round parts have different signatures");
    Ok((reason, pair))
}

pub fn strong(lts: &Lts, pair: [Node; 2], block: Blocks) -> Decided<(Reason, [Node; 2])> {
    either(pair, |own, other| {
        let matched: FxHashSet<_> = irredundant(lts, other, block).map(|(_, key)| key).collect();
        let any: FxHashSet<_> = lts.edges(other).map(|edge| (edge.label, block(edge.target))).collect();
        let unmatched = irredundant(lts, own, block).filter(|(_, key)| !matched.contains(key));
        let plainest = unmatched.map(|(edge, key)| (any.contains(&key), edge)).min();
        Ok(plainest
            .map(|(is_only_redundant, edge)| (is_only_redundant, Reason::Transition { edge, is_only_redundant })))
    })
}

pub fn imported(
    engine: &Engine,
    system: &Reachable,
    by: Equivalence,
    pair: [Node; 2],
    block: Blocks,
) -> Decided<(Reason, [Node; 2])> {
    match by {
        Equivalence::Branching => branching(system, pair, block),
        Equivalence::Weak => weak(system, pair, block, engine),
        _ => strong(&system.lts, pair, block),
    }
}

fn branching(system: &Reachable, pair: [Node; 2], block: Blocks) -> Decided<(Reason, [Node; 2])> {
    let lts = &*system.lts;
    let key =
        |id: EdgeId| (Some(lts.edge(id).label).filter(|&label| !system.is_silent(label)), block(lts.edge(id).target));
    let exits = |node: Node| {
        let inside = lts.search(&[node], |_, edge| system.is_silent(edge.label) && block(edge.target) == block(node));
        inside.into_iter().flat_map(|member| lts.edge_ids(member)).filter(move |&id| key(id) != (None, block(node)))
    };
    either(pair, |own, other| {
        let matched: FxHashSet<_> = exits(other).map(key).collect();
        let unmatched = exits(own).filter(|&id| !matched.contains(&key(id))).min_by_key(|&id| key(id).0.is_none());
        Ok(unmatched.map(|id| (key(id).0.is_none(), Reason::Branch(id))))
    })
}

/// What a node reaches by a label among silent steps, or by those alone.
pub fn weak_steps(system: &Reachable, node: Node, label: Option<Label>) -> Vec<Node> {
    let before = system.silently(&[node]);
    let Some(label) = label else { return before };
    let edges = before.into_iter().flat_map(|node| system.lts.edges(node)).filter(|edge| edge.label == label);
    system.silently(&edges.map(|edge| edge.target).collect::<Vec<_>>())
}

fn weak(system: &Reachable, pair: [Node; 2], block: Blocks, engine: &Engine) -> Decided<(Reason, [Node; 2])> {
    either(pair, |own, other| {
        let [labels, others] = [own, other].map(|node| {
            let edges = system.silently(&[node]).into_iter().flat_map(|node| system.lts.edges(node));
            edges
                .map(|edge| edge.label)
                .filter(|&label| !system.is_silent(label))
                .collect::<std::collections::BTreeSet<_>>()
        });
        // A label that the other lacks altogether needs no search.
        for label in labels.difference(&others).chain(&labels).map(|&label| Some(label)).chain([None]) {
            let [targets, answers] = [own, other].map(|node| weak_steps(system, node, label));
            engine.budget().spend(targets.len() + answers.len())?;
            let matched: FxHashSet<BlockId> = answers.into_iter().map(block).collect();
            if let Some(target) = targets.into_iter().find(|&target| !matched.contains(&block(target))) {
                return Ok(Some((label.is_none(), Reason::Reach { label, target })));
            }
        }
        Ok(None)
    })
}

pub fn additive(
    engine: &Engine,
    (closure, additions): (&Closure, &Additions),
    pair: [Node; 2],
    block: Blocks,
) -> Decided<(Reason, [Node; 2])> {
    let store = |node: Node| engine.store(closure.states[node.index()]);
    either(pair, |own, other| {
        if let Some((&atom, targets)) =
            additions.iter().find(|(_, to)| block(to[own.index()]) != block(to[other.index()]))
        {
            return Ok(Some((0, Reason::Addition { atom, target: targets[own.index()] })));
        }
        let [targets, answers] =
            [own, other].map(|node| closure.lts.search(&[node], |from, edge| closure.is_reduction(engine, from, edge)));
        engine.budget().spend(targets.len() + answers.len())?;
        let matched: FxHashSet<BlockId> = answers.iter().copied().map(block).collect();
        if let Some(&target) = targets.iter().find(|&&target| !matched.contains(&block(target))) {
            return Ok(Some((1, Reason::Reach { label: None, target })));
        }
        for &target in targets.iter().filter(|&&target| block(target) == block(own)) {
            engine.budget().spend(answers.len())?;
            let mut inside = answers.iter().filter(|&&answer| block(answer) == block(own));
            if !inside.try_any(|&answer| engine.stores.entails(store(answer), store(target)))? {
                return Ok(Some((2, Reason::Store(target))));
            }
        }
        Ok(None)
    })
}
