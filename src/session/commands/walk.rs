//! `explore`, `go`, `go back` and `add`. A walk is kept as its actions, and replayed on remembered moves.

use std::rc::Rc;

use crate::constraint::{Decided, StoreId, Undecided};
use crate::semantics::{Engine, Move, MoveSet, StateId, order_moves};
use crate::session::context::Context;
use crate::session::error::{Cause, Failure, Outcome};
use crate::session::report::{self, Body, Choice, Excerpt, Stride};
use crate::session::workspace::Request;
use crate::support::text::cut;
use crate::syntax::ast::{Constraint, Query};

#[derive(Clone)]
pub enum Action {
    Go(usize),
    Add(Constraint),
}

#[derive(Clone)]
pub struct Walk {
    request: Request,
    actions: Vec<Action>,
}

pub fn explore(context: &mut Context, query: &Rc<Query>) -> Outcome<Body> {
    show_walk(context, Walk { request: context.workspace.request(query), actions: Vec::new() })
}

/// Undoes the last `undone` actions, and takes `action`.
pub fn walk_on(context: &mut Context, undone: usize, action: Option<Action>) -> Outcome<Body> {
    let none = Cause::NothingInProgress("nothing is being explored; start with `explore C`");
    let mut walk = context.workspace.walk.clone().ok_or(none)?;
    context.check_fresh(&walk.request, "the walk began", "explore")?;
    if undone > walk.actions.len() {
        context.warn("this is where the walk began".to_owned(), context.span);
    }
    walk.actions.truncate(walk.actions.len().saturating_sub(undone));
    walk.actions.extend(action);
    show_walk(context, walk).map_err(Failure::at_command)
}

fn show_walk(context: &mut Context, walk: Walk) -> Outcome<Body> {
    let (mut state, mut features) = context.configuration(&walk.request.query.configurations[0], "explore")?;
    let (wording, refusal, engine) =
        (context.wording(), context.workspace.settings.explain(Undecided::InfiniteLabels).reason, context.engine());
    let mut path = Vec::new();
    for action in &walk.actions {
        let (label, next) = match action {
            Action::Go(number) => {
                let (moves, _) = numbered_moves(engine, state)?;
                let step = moves
                    .get(number.wrapping_sub(1))
                    .ok_or(Cause::NoSuchMove { number: *number, moves: moves.len() })?;
                (engine.label(state, step.cause)?, step.target)
            }
            Action::Add(constraint) => {
                features.relations |= constraint.has_relations();
                engine.moves.expect_relations(features.relations);
                let added = engine.constraint(constraint)?;
                (added, engine.adding(state, added)?)
            }
        };
        path.push((std::mem::replace(&mut state, next), label, matches!(action, Action::Add(_))));
    }
    let (moves, whole) = numbered_moves(engine, state)?;
    let labels =
        moves.iter().take(wording.rows).map(|step| engine.label(state, step.cause)).collect::<Result<Vec<_>, _>>()?;

    let constraint = |store| engine.stores.print(store, wording.notation).map(|text| cut(text, wording.room));
    let process = |state| engine.print_process(engine.process(state), wording.notation, wording.room);
    let choices = moves.iter().zip(labels).zip(1..).map(|((step, label), number)| {
        let (process, store) = (process(step.target)?, constraint(engine.store(step.target))?);
        Ok(Choice { number, label: constraint(label)?, process, store, reduction: label == StoreId::TRUE })
    });
    let strides = path[path.len().saturating_sub(wording.rows)..].iter().map(|&(from, label, added)| {
        Ok(Stride { from: engine.print_state(from, wording.notation, wording.room)?, label: constraint(label)?, added })
    });
    let report = report::Walk {
        process: process(state)?,
        store: constraint(engine.store(state))?,
        move_count: moves.len(),
        path: (wording.rows > 0).then_some(Excerpt { items: strides.collect::<Decided<_>>()?, total: path.len() }),
        moves: (wording.rows > 0).then_some(choices.collect::<Decided<_>>()?),
        reductions_only: (!whole).then_some(refusal),
    };
    context.workspace.walk = Some(walk);
    Ok(Body::Walk(report))
}

/// The moves in the order of their numbers, and whether they are all. Where labels are not finite, the reductions.
fn numbered_moves(engine: &mut Engine, state: StateId) -> Decided<(Vec<Move>, bool)> {
    let mut moves = Vec::new();
    let whole = match engine.moves(state, MoveSet::Labelled, &mut moves) {
        Err(Undecided::InfiniteLabels) => engine.moves(state, MoveSet::Reductions, &mut moves).map(|()| false)?,
        result => result.map(|()| true)?,
    };
    order_moves(engine, state, &mut moves)?;
    Ok((moves, whole))
}
