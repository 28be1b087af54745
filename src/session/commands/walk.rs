//! `explore`, `go`, `go back` and `add`. A walk is kept as its actions, and replayed on remembered moves.

use std::rc::Rc;

use crate::constraint::{Constraints, Decided, StoreId, Undecided};
use crate::evidence::Wording;
use crate::semantics::{Engine, Move, MoveSet, StateId, order_moves};
use crate::session::context::Context;
use crate::session::error::{Cause, Failure, Outcome};
use crate::session::report::{self, Body, Choice, Excerpt, Stride};
use crate::session::workspace::Request;
use crate::support::text::cut;
use crate::syntax::ast::{Constraint, Query};
use crate::syntax::notation::Notation;
use crate::syntax::parser;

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
    let Wording { notation, rows, room } = context.wording();
    let constraint = |engine: &Engine, store| engine.stores.print(store, notation).map(|text| cut(text, room));
    let mut strides = Vec::new();
    for (place, action) in walk.actions.iter().enumerate() {
        let (label, next) = match action {
            Action::Go(number) => {
                let moves = numbered_moves(context, &mut state)?;
                let none = Cause::NoSuchMove { number: *number, moves: moves.len() };
                let step = moves.get(number.wrapping_sub(1)).ok_or(none)?;
                (context.engine()?.label(state, step.cause)?, step.target)
            }
            Action::Add(constraint) => {
                if !constraint.is_conjunctive() {
                    generalise(context, &mut state)?;
                }
                let engine = context.engine()?;
                features.relations |= constraint.has_relations();
                engine.moves.expect_relations(features.relations);
                let added = engine.constraint(constraint)?;
                (added, engine.adding(state, added)?)
            }
        };
        if walk.actions.len() - place <= rows {
            let (engine, added) = (context.engine()?, matches!(action, Action::Add(_)));
            strides.push(Stride {
                from: engine.print_state(state, notation, room)?,
                label: constraint(engine, label)?,
                added,
            });
        }
        state = next;
    }
    let (moves, engine) = (numbered_moves(context, &mut state)?, context.engine()?);
    let describe = |engine: &Engine, state| {
        Decided::Ok((
            engine.print_process(engine.process(state), notation, room)?,
            constraint(engine, engine.store(state))?,
        ))
    };
    let mut choices = Vec::new();
    for (step, number) in moves.iter().take(rows).zip(1..) {
        let (label, (process, store)) = (engine.label(state, step.cause)?, describe(engine, step.target)?);
        choices.push(Choice {
            number,
            label: constraint(engine, label)?,
            process,
            store,
            reduction: label == StoreId::TRUE,
        });
    }
    let (process, store) = describe(engine, state)?;
    let (path, listed) = (rows > 0).then_some((Excerpt { items: strides, total: walk.actions.len() }, choices)).unzip();
    context.workspace.walk = Some(walk);
    Ok(Body::Walk(report::Walk { process, store, move_count: moves.len(), path, moves: listed }))
}

/// Goes on in the general system. The moves so far keep the numbers that they had when they were taken.
fn generalise(context: &mut Context, state: &mut StateId) -> Outcome<()> {
    if context.constraints != Constraints::General {
        let text = context.engine()?.print_state(*state, Notation::Ascii, usize::MAX)?;
        context.constraints = Constraints::General;
        *state = context.configuration(&parser::configuration(&text)?, "explore")?.0;
    }
    Ok(())
}

/// The moves in the order of their numbers.
fn numbered_moves(context: &mut Context, state: &mut StateId) -> Outcome<Vec<Move>> {
    let mut moves = Vec::new();
    match context.engine()?.moves(*state, MoveSet::Labelled, &mut moves) {
        Err(Undecided::InfiniteLabels) => {
            generalise(context, state)?;
            return numbered_moves(context, state);
        }
        listed => listed?,
    }
    order_moves(context.engine()?, *state, &mut moves)?;
    Ok(moves)
}
