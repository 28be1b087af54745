//! The least common generalisation of some stores: the trees as far as all agree, with a hole wherever they part.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::constraint::conjunction::{Builder, Conjunction, Functor, Node, NodeId};
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::support::budget::Budget;

/// A subtree in one store.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Named(Name),
    Number(i64),
    /// A structure or an anonymous variable.
    Node(NodeId),
}

/// What each of the stores has in one place.
type Parts = SmallVec<[Part; 2]>;

pub struct Generalisation {
    /// Its anonymous variables are the holes. Places that have the same subtrees in every store share one.
    pub conjunction: Conjunction,
    /// For each hole, the stores that have an anonymous variable there, by their places, each with its index.
    pub holes: Vec<Vec<(usize, u32)>>,
}

struct Walk<'a> {
    stores: &'a [Conjunction],
    builder: Builder,
    nodes: FxHashMap<Parts, NodeId>,
    holes: Vec<Vec<(usize, u32)>>,
}

/// The stores must be consistent.
pub fn generalise(system: &Stores, stores: &[StoreId]) -> Decided<Generalisation> {
    let conjunctions = stores.iter().map(|&store| system.conjunction(store)).collect::<Decided<Vec<_>>>()?;
    let mut walk =
        Walk { stores: &conjunctions, builder: Builder::default(), nodes: FxHashMap::default(), holes: Vec::new() };
    let mut values = Vec::new();
    for (place, &store) in stores.iter().enumerate() {
        let trees = conjunctions[place].values().map(|(name, node)| (name, walk.part(place, node)));
        let numbers =
            system.values(store, &|_| None)?.list.into_iter().map(|(name, value)| (name, Part::Number(value)));
        values.push(FxHashMap::from_iter(trees.chain(numbers)));
    }
    let mut names = Vec::from_iter(values.iter().flat_map(FxHashMap::keys).copied());
    names.sort_unstable();
    names.dedup();
    let mut shared = Vec::new();
    for name in names {
        let value = |place: usize| values[place].get(&name).copied().unwrap_or(Part::Named(name));
        let parts = Parts::from_iter((0..stores.len()).map(value));
        if walk.common(&parts).is_some() || walk.nodes.contains_key(&parts) {
            shared.push((name, parts));
        } else {
            // The stores part at the name itself, so that is the hole.
            walk.nodes.insert(parts, walk.builder.variable(name));
        }
    }
    for (name, parts) in shared {
        let equation = [walk.builder.variable(name), walk.tree(parts, &system.budget)?];
        walk.builder.conjunction.equations.push(equation);
    }
    Ok(Generalisation { conjunction: walk.builder.conjunction, holes: walk.holes })
}

/// What all the stores have at the top of a place.
#[derive(Clone, Copy, PartialEq)]
enum Top {
    Named(Name),
    Number(i64),
    Structure(Functor),
}

impl Walk<'_> {
    fn part(&self, place: usize, node: NodeId) -> Part {
        match self.stores[place].nodes[node.index()] {
            Node::Variable(name) if name.is_free() => Part::Named(name),
            Node::Number(value) => Part::Number(value),
            Node::Variable(_) | Node::Structure(..) => Part::Node(node),
        }
    }

    fn node(&self, place: usize, part: Part) -> Node {
        match part {
            Part::Named(name) => Node::Variable(name),
            Part::Number(value) => Node::Number(value),
            Part::Node(node) => self.stores[place].nodes[node.index()],
        }
    }

    fn common(&self, parts: &Parts) -> Option<Top> {
        let mut tops = parts.iter().enumerate().map(|(place, &part)| match self.node(place, part) {
            Node::Variable(name) => name.is_free().then_some(Top::Named(name)),
            Node::Number(value) => Some(Top::Number(value)),
            Node::Structure(functor, _) => Some(Top::Structure(functor)),
        });
        let first = tops.next()??;
        tops.all(|top| top == Some(first)).then_some(first)
    }

    fn operand(&self, parts: &Parts, position: usize) -> Parts {
        let operand = |place: usize| self.stores[place].operands(self.node(place, parts[place]))[position];
        (0..parts.len()).map(|place| self.part(place, operand(place))).collect()
    }

    fn tree(&mut self, root: Parts, budget: &Budget) -> Decided<NodeId> {
        let mut pending = vec![root.clone()];
        while let Some(parts) = pending.pop() {
            budget.spend(parts.len())?;
            let node = match self.common(&parts) {
                _ if self.nodes.contains_key(&parts) => continue,
                None => self.hole(&parts),
                Some(Top::Named(name)) => self.builder.variable(name),
                Some(Top::Number(value)) => self.builder.number(value),
                Some(Top::Structure(functor)) => {
                    let operands = Vec::from_iter((0..functor.arity as usize).map(|own| self.operand(&parts, own)));
                    let Some(nodes) =
                        operands.iter().map(|own| self.nodes.get(own).copied()).collect::<Option<Vec<_>>>()
                    else {
                        pending.push(parts);
                        pending.extend(operands.into_iter().rev());
                        continue;
                    };
                    self.builder.structure(functor.symbol, &nodes)
                }
            };
            self.nodes.insert(parts, node);
        }
        Ok(self.nodes[&root])
    }

    fn hole(&mut self, parts: &Parts) -> NodeId {
        let anonymous = parts.iter().enumerate().filter_map(|(place, &part)| {
            let Node::Variable(name) = self.node(place, part) else { return None };
            Some((place, name.anonymous_index()?))
        });
        self.holes.push(anonymous.collect());
        self.builder.variable(Name::anonymous(self.holes.len() as u32 - 1))
    }
}
