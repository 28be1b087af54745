//! Tarjan's strongly connected components, without recursion, on a graph that is discovered on the way.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub trait Digraph {
    type Node: Copy + Eq + Hash;
    type Error;

    /// Whether `node` is in a component that [`Digraph::finish`] has been given.
    fn is_finished(&self, node: Self::Node) -> bool;
    fn successors(&mut self, node: Self::Node, out: &mut Vec<Self::Node>) -> Result<(), Self::Error>;
    /// Receives each component after all those that it reaches. `cyclic` is false for a lone node with no loop.
    fn finish(&mut self, component: &[Self::Node], cyclic: bool) -> Result<(), Self::Error>;
}

struct Visit {
    /// The node's place among the open nodes, and the lowest place that it reaches.
    place: usize,
    low: usize,
    first_successor: usize,
    cyclic: bool,
}

/// Finishes every component that `root` reaches.
pub fn components<G: Digraph>(graph: &mut G, root: G::Node) -> Result<(), G::Error> {
    if graph.is_finished(root) {
        return Ok(());
    }
    let mut places: FxHashMap<G::Node, usize> = FxHashMap::default();
    let mut open = Vec::new();
    let mut path: Vec<Visit> = Vec::new();
    let mut pending = vec![root];
    loop {
        if let Some(visit) = path.pop_if(|visit| visit.first_successor == pending.len()) {
            if visit.low == visit.place {
                graph.finish(&open[visit.place..], visit.cyclic || open.len() > visit.place + 1)?;
                for node in open.drain(visit.place..) {
                    places.remove(&node);
                }
            } else if let Some(parent) = path.last_mut() {
                parent.low = parent.low.min(visit.low);
            }
            continue;
        }
        let Some(node) = pending.pop() else { return Ok(()) };
        if graph.is_finished(node) {
            continue;
        }
        if let (Some(&place), Some(visit)) = (places.get(&node), path.last_mut()) {
            visit.low = visit.low.min(place);
            visit.cyclic = true;
            continue;
        }
        places.insert(node, open.len());
        path.push(Visit { place: open.len(), low: open.len(), first_successor: pending.len(), cyclic: false });
        open.push(node);
        graph.successors(node, &mut pending)?;
    }
}
