//! `lts`, `closure` and `minimize`.

use std::rc::Rc;

use crate::constraint::{Coverage, Decided};
use crate::evidence::Wording;
use crate::graph::additions::{self, Additions};
use crate::graph::closure::{Closure, Deriving};
use crate::graph::imported::Reachable;
use crate::graph::{EdgeId, Node};
use crate::refinement::quotient::Quotient;
use crate::semantics::{Engine, MoveSet};
use crate::session::context::Context;
use crate::session::error::{Cause, Outcome};
use crate::session::report::{Body, Graph, GraphKind, Origin, Proviso, Size, State, Transition};
use crate::session::resolve::Subject;
use crate::session::system::{self, System};
use crate::session::workspace::{Figure, Shown};
use crate::syntax::ast::{Equivalence, Query};

/// A whole system, or its quotient.
pub struct View<'a> {
    pub system: &'a System,
    pub quotient: Option<&'a Quotient>,
}

impl View<'_> {
    pub fn state_count(&self) -> usize {
        self.quotient.map_or(self.system.lts().node_count(), |quotient| quotient.representatives.len())
    }

    pub fn edge_count(&self) -> usize {
        self.quotient.map_or(self.system.lts().edge_count(), Quotient::edge_count)
    }

    pub fn node(&self, id: usize) -> Node {
        self.quotient.map_or(Node::new(id), |quotient| quotient.representatives[id])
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
        Ok(State { id, derived_from: None, members: Some(quotient.sizes[id] as usize), ..state })
    }

    /// Lists states with their transitions until the rows are used up. A state takes a row for each transition.
    fn report(&self, engine: &mut Engine, kind: GraphKind, wording: Wording) -> Decided<Body> {
        let mut states = Vec::new();
        let mut transitions = Vec::new();
        let mut rows = wording.rows;
        while rows > 0 && states.len() < self.state_count() {
            let from = states.len();
            let edges = self.edges(states.len());
            states.push(self.state(engine, from, wording)?);
            for &edge in edges.iter().take(rows) {
                let Transition { label, to, .. } = self.system.transition(engine, edge, wording)?;
                transitions.push(Transition { from, label, to: self.id(Node::new(to)) });
            }
            rows = rows.saturating_sub(edges.len().max(1));
        }
        let transition_count = self.edge_count();
        let (states, transitions) = (wording.rows > 0).then_some((states, transitions)).unzip();
        Ok(Body::Graph(Graph { kind, state_count: self.state_count(), transition_count, states, transitions }))
    }
}

/// What the configurations reach; if `closed`, all that refining by the query's equivalence needs.
pub fn system(
    context: &mut Context,
    &Query { ref configurations, equivalence, alone, consistent, depth, .. }: &Query,
    closed: bool,
) -> Outcome<System> {
    let (states, features) = match context.subject(configurations, equivalence)? {
        Subject::Configurations(states, features) => (states, features),
        Subject::Imported(_) if alone => return Err(Cause::NeedsConfiguration("`alone`".to_owned()).into()),
        Subject::Imported(_) if consistent => return Err(Cause::NeedsConfiguration("`consistent`".to_owned()).into()),
        Subject::Imported(starts) => {
            let (system, frontier) = Reachable::within(&starts, depth, context.budget)?;
            return Ok(System {
                graph: system::Graph::Imported(Box::new(system)),
                equivalence,
                constraints: None,
                assumes: None,
                frontier,
            });
        }
    };
    let environment = context.engine()?.stores.environment(features.vocabulary());
    // The weak refinement adds one atom at a time, and stands for all that the labels cover.
    let (set, deriving) = match equivalence {
        Equivalence::Weak if !environment.is_local => {
            return Err(Cause::WeakRefinement(format!("the {} constraint system", context.constraints.word())).into());
        }
        Equivalence::Weak if environment.labels == Coverage::Incomplete => {
            return Err(Cause::WeakRefinement("a program with relations".to_owned()).into());
        }
        _ if alone => (MoveSet::Reductions, Deriving::Nothing),
        Equivalence::Saturated if closed => (MoveSet::Labelled, Deriving::Everything),
        Equivalence::Barbed => (MoveSet::Reductions, Deriving::Nothing),
        _ => (MoveSet::Labelled, Deriving::Nothing),
    };
    let constraints = Some(context.constraints);
    let engine = context.engine()?;
    let set = if consistent && set == MoveSet::Labelled { MoveSet::LabelledConsistent } else { set };
    let mut closure = Box::new(Closure::new(engine, &states, set, deriving)?);
    closure.stops_at_false = consistent;
    let frontier = match depth {
        Some(depth) => closure.reach_within(engine, depth)?,
        None => closure.complete(engine).map(|()| Vec::new())?,
    };
    let additions =
        if equivalence.is_weak() { additions::complete(engine, &mut closure)? } else { Additions::default() };
    let assumes = match equivalence == Equivalence::Weak && environment.labels == Coverage::WithoutRelations {
        true => Some(Proviso::WeakLabels),
        false => engine.moves.assume_no_relations().then_some(Proviso::UnpublishedStore),
    };
    Ok(System { graph: system::Graph::Configurations(closure, additions), equivalence, constraints, assumes, frontier })
}

pub fn lts(context: &mut Context, query: &Rc<Query>) -> Outcome<Body> {
    let system = system(context, query, false)?;
    let kind = GraphKind::Reachable { partial: !system.frontier.is_empty() };
    show_graph(context, View { system: &system, quotient: None }, kind, query, Figure::Lts)
}

pub fn closure(context: &mut Context, query: &Rc<Query>) -> Outcome<Body> {
    let system = system(context, query, true)?;
    let derived = system.lts().nodes().filter(|&node| system.origin(node) == Origin::Derived).count();
    show_graph(
        context,
        View { system: &system, quotient: None },
        GraphKind::Closure { derived },
        query,
        Figure::Closure,
    )
}

pub fn minimize(context: &mut Context, query: &Rc<Query>) -> Outcome<Body> {
    let (system, quotient) = quotient(context, query)?;
    let (state_count, transition_count) = system.reachable_size();
    let kind = GraphKind::Quotient {
        sense: system.sense(),
        from: Size { state_count, transition_count },
        assumes: system.assumes,
    };
    show_graph(context, View { system: &system, quotient: Some(&quotient) }, kind, query, Figure::Quotient)
}

pub fn quotient(context: &mut Context, query: &Query) -> Outcome<(System, Quotient)> {
    let system = system(context, query, true)?;
    let quotient = system.quotient(context.engine()?)?;
    Ok((system, quotient))
}

fn show_graph(context: &mut Context, view: View, kind: GraphKind, query: &Rc<Query>, figure: Figure) -> Outcome<Body> {
    let wording = context.wording();
    let body = view.report(context.engine()?, kind, wording)?;
    context.workspace.last_shown = Some(Shown { request: context.workspace.request(query), figure });
    Ok(body)
}
