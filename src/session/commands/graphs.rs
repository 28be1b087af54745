//! `lts`, `closure` and `minimize`.

use std::rc::Rc;

use crate::constraint::{Coverage, Decided, Undecided};
use crate::graph::additions::{self, Additions};
use crate::graph::automaton::{self, Automaton};
use crate::graph::closure::{Closure, Deriving};
use crate::graph::imported::Reachable;
use crate::refinement::quotient::Quotient;
use crate::semantics::{Engine, MoveSet, StateId};
use crate::session::context::Context;
use crate::session::error::{Cause, Outcome};
use crate::session::report::{Body, GraphKind, Origin, Proviso, Size};
use crate::session::resolve::Subject;
use crate::session::system::{self, System};
use crate::session::view::View;
use crate::session::workspace::{Figure, Shown};
use crate::syntax::ast::{Equivalence, Query};

/// The work that may go into seeing that a process on streams repeats.
const PATIENCE: u64 = 3_000_000;

/// What the configurations reach; if `closed`, all that refining by the query's equivalence needs.
pub fn system(
    context: &mut Context,
    &Query { ref configurations, equivalence, alone, consistent, folded, depth, .. }: &Query,
    closed: bool,
) -> Outcome<System> {
    let (states, features) = match context.subject(configurations, equivalence)? {
        Subject::Configurations(states, features) => (states, features),
        Subject::Imported(_) if alone => return Err(Cause::NeedsConfiguration("`alone`".to_owned()).into()),
        Subject::Imported(_) if consistent => return Err(Cause::NeedsConfiguration("`consistent`".to_owned()).into()),
        Subject::Imported(_) if folded => return Err(Cause::NeedsConfiguration("`folded`".to_owned()).into()),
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
    let engine = context.engine()?;
    let has_no_environment = alone || equivalence == Equivalence::Barbed;
    let folded_set = if has_no_environment { MoveSet::Reductions } else { MoveSet::LabelledConsistent };
    if !folded && depth.is_none() && features.has_streams(&engine.stores) {
        refuse_if_it_repeats(engine, &states, folded_set)?;
    }
    let environment = engine.stores.environment(features.vocabulary());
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

    if folded {
        let mut automaton = Box::new(Automaton::new(engine, &states, folded_set, depth)?);
        let frontier = std::mem::take(&mut automaton.frontier);
        return Ok(System {
            graph: system::Graph::Folded(automaton),
            equivalence,
            constraints,
            assumes: None,
            frontier,
        });
    }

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

/// Its states would be listed until a limit is met.
fn refuse_if_it_repeats(engine: &mut Engine, states: &[StateId], set: MoveSet) -> Decided<()> {
    match Rc::clone(engine.budget()).turn(PATIENCE, || automaton::repeats(engine, states, set))? {
        Some(true) => Err(Undecided::Repeats),
        Some(false) | None => Ok(()),
    }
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
