//! A whole system or its quotient, as a listing or a picture shows it.

use super::calls::distinctive_calls;
use super::report::{Body, Graph, GraphKind, Size, State, Transition};
use super::system::{self, System};
use crate::constraint::{Decided, StoreId};
use crate::evidence::{SAME, SHORT, Wording};
use crate::graph::closure::Closure;
use crate::graph::{EdgeId, Node};
use crate::refinement::quotient::Quotient;
use crate::semantics::{Engine, StateId};

const LONGEST_PROCESS: usize = 100;

pub struct View<'a> {
    pub system: &'a System,
    pub quotient: Option<&'a Quotient>,
}

/// The states and transitions of a view that are shown.
pub struct Selection {
    /// In order, each with its transitions.
    pub states: Vec<(usize, Vec<EdgeId>)>,
    /// What has been left out because it needs a contradiction from the environment, or happens in the store `false`.
    pub left_out: Size,
}

impl View<'_> {
    pub fn state_count(&self) -> usize {
        self.quotient.map_or(self.system.lts().node_count(), |quotient| quotient.representatives.len())
    }

    pub fn edge_count(&self) -> usize {
        self.quotient.map_or(self.system.lts().edge_count(), Quotient::edge_count)
    }

    pub fn node(&self, id: usize) -> Node {
        self.quotient.map_or(Node::new(id), |quotient| quotient.shown[id])
    }

    pub fn id(&self, node: Node) -> usize {
        self.quotient.map_or(node.index(), |quotient| quotient.state(node).index())
    }

    pub fn edges(&self, id: usize) -> Vec<EdgeId> {
        self.quotient
            .map_or_else(|| self.system.lts().edge_ids(Node::new(id)).collect(), |quotient| quotient.edges(id).to_vec())
    }

    pub fn state(&self, engine: &mut Engine, id: usize, wording: Wording) -> Decided<State> {
        let state = self.system.state(engine, self.node(id), wording)?;
        let Some(quotient) = self.quotient else { return Ok(state) };
        let origin = self.system.origin(quotient.representatives[id]);
        Ok(State { id, origin, derived_from: None, members: Some(quotient.sizes[id] as usize), ..state })
    }

    /// Of configurations.
    pub fn is_weak_quotient(&self) -> bool {
        self.quotient.is_some()
            && self.system.equivalence.is_weak()
            && matches!(self.system.graph, system::Graph::Configurations(..))
    }

    /// Whether the store of a state is `false`.
    pub fn is_false(&self, engine: &Engine, id: usize) -> bool {
        let system::Graph::Configurations(closure, _) = &self.system.graph else { return false };
        engine.store(closure.states[self.node(id).index()]) == StoreId::FALSE
    }

    /// The first states, up to about so many rows. Unless `is_whole`, they are only those that `consistent` would keep.
    pub fn select(&self, engine: &Engine, rows: usize, is_whole: bool) -> Selection {
        let is_fair = |&edge: &EdgeId| Closure::enabling(self.system.lts().edge(edge)) != StoreId::FALSE;
        let starts_in_false = self.system.roots().iter().any(|&root| self.is_false(engine, self.id(root)));
        let is_whole = is_whole || starts_in_false || !matches!(self.system.graph, system::Graph::Configurations(..));
        let mut is_shown = Vec::from_iter((0..self.state_count()).map(|id| is_whole || !self.is_false(engine, id)));
        let mut left_out = Size { state_count: 0, transition_count: 0 };
        if is_shown.contains(&false) {
            for edge in (0..self.state_count()).flat_map(|id| self.edges(id)) {
                if is_fair(&edge) {
                    is_shown[self.id(self.system.lts().edge(edge).target)] = true;
                } else {
                    left_out.transition_count += 1;
                }
            }
            left_out.state_count = is_shown.iter().filter(|&&shown| !shown).count();
        }
        let mut states = Vec::new();
        let mut rows_left = rows;
        for id in (0..self.state_count()).filter(|&id| is_shown[id]) {
            if rows_left == 0 {
                break;
            }
            let mut edges = self.edges(id);
            edges.retain(|edge| is_whole || is_fair(edge));
            edges.truncate(rows_left);
            // A state takes a row for each transition.
            rows_left -= edges.len().max(1);
            states.push((id, edges));
        }
        Selection { states, left_out }
    }

    pub fn report(&self, engine: &mut Engine, kind: GraphKind, wording: Wording) -> Decided<Body> {
        let mut graph = Graph {
            kind,
            state_count: self.state_count(),
            transition_count: self.edge_count(),
            states: None,
            transitions: None,
            is_abridged: false,
            left_out: Size { state_count: 0, transition_count: 0 },
        };
        if wording.rows > 0 {
            let Selection { states, left_out } = self.select(engine, wording.rows, wording.rows == usize::MAX);
            graph.left_out = left_out;
            let transitions = graph.transitions.insert(Vec::new());

            for (from, edges) in states {
                let mut state = self.state(engine, from, wording)?;
                // A weak class is known by its results, and what is left of its process is mostly asks that never fire.
                if self.is_weak_quotient() && wording.rows != usize::MAX && state.process.chars().count() > SHORT {
                    state.process = SAME.to_owned();
                }
                graph.states.get_or_insert_default().push(state);
                for edge in edges {
                    let transition = self.system.transition(engine, edge, wording)?;
                    transitions.push(Transition { from, to: self.id(Node::new(transition.to)), ..transition });
                }
            }
            if let (system::Graph::Folded(automaton), Some(states)) = (&self.system.graph, &mut graph.states) {
                let configurations = Vec::from_iter(states.iter().map(|state| automaton.states[state.id]));
                graph.is_abridged = abridge(engine, states, &configurations, wording)?;
            }
        }
        Ok(Body::Graph(graph))
    }
}

/// If some states of an automaton are long, all give way to their calls. Returns whether they have.
fn abridge(engine: &mut Engine, states: &mut [State], configurations: &[StateId], wording: Wording) -> Decided<bool> {
    if wording.rows == usize::MAX || states.iter().all(|state| state.process.chars().count() <= LONGEST_PROCESS) {
        return Ok(false);
    }
    for (state, mut calls) in states.iter_mut().zip(distinctive_calls(engine, configurations, wording)?) {
        if state.process.chars().count() > SHORT {
            calls.push(SAME.to_owned());
            state.process = calls.join(wording.notation.signs().parallel);
        }
    }
    Ok(true)
}
