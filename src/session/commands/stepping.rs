//! `refine` and `step`: a refinement in progress, and the round that the user is at.

use std::rc::Rc;

use super::graphs::system;
use super::rounds::Round;
use crate::constraint::Decided;
use crate::semantics::Engine;
use crate::session::context::Context;
use crate::session::error::{Cause, Failure, Outcome};
use crate::session::memory::Refined;
use crate::session::report::{Body, Refine, Step};
use crate::session::workspace::{Figure, Request, Shown, Stepping};
use crate::syntax::ast::Query;

pub enum Advance {
    By(usize),
    Back(usize),
}

pub fn start(context: &mut Context, query: &Rc<Query>) -> Outcome<Body> {
    show_round(context, context.workspace.request(query), 0)
}

pub fn step(context: &mut Context, advance: Advance) -> Outcome<Body> {
    let Stepping { request, round, replay } = stepping(context)?;
    let round = match advance {
        Advance::By(rounds) if replay => rounds,
        Advance::By(rounds) => round + rounds,
        Advance::Back(rounds) => {
            if rounds > round {
                context.warn("P0 is the first partition".to_owned(), context.span);
            }
            round.saturating_sub(rounds)
        }
    };
    show_round(context, request, round).map_err(Failure::at_command)
}

pub fn refine(context: &mut Context, query: Option<&Rc<Query>>) -> Outcome<Body> {
    let replay = query.is_some();
    let request = match query {
        Some(query) => context.workspace.request(query),
        None => stepping(context)?.request,
    };
    let given = context.given(&request.query);
    let wording = context.wording();
    let body = with_round(context, &request, usize::MAX, |round, engine| {
        let listed = wording.rows > 0;
        Ok(Refine {
            sense: round.system.sense(),
            state_count: round.system.lts().node_count(),
            block_count: round.history.block_count(round.number),
            rounds: round.number,
            block_counts: listed.then(|| (0..=round.number).map(|number| round.history.block_count(number)).collect()),
            partition: listed.then(|| round.partition(engine, None, wording)).transpose()?,
            initial: listed.then(|| round.system.roots().iter().map(|root| root.index()).collect()),
            classes: round.classes(given),
            assumes: round.system.assumes,
        })
    })?;
    arrive(context, Stepping { request, round: body.rounds, replay });
    Ok(Body::Refine(body))
}

fn stepping(context: &mut Context) -> Outcome<Stepping> {
    let none = Cause::NothingInProgress("no refinement is in progress; start one with `step C, D`");
    let stepping = context.workspace.stepping.clone().ok_or(none)?;
    context.check_fresh(&stepping.request, "the refinement began", "step")?;
    Ok(stepping)
}

fn show_round(context: &mut Context, request: Request, round: usize) -> Outcome<Body> {
    let given = context.given(&request.query);
    let wording = context.wording();
    let body = with_round(context, &request, round, |round, engine| {
        let changes = (wording.rows > 0).then(|| round.changes(engine, wording)).transpose()?;
        Ok(Step {
            sense: round.system.sense(),
            round: round.number,
            state_count: round.system.lts().node_count(),
            block_count: round.history.block_count(round.number),
            stable: round.is_stable(),
            partition: changes.as_ref().map(|changes| round.partition(engine, Some(changes), wording)).transpose()?,
            changes,
            classes: if round.is_stable() { round.classes(given) } else { Vec::new() },
            assumes: round.system.assumes.filter(|_| round.is_stable()),
        })
    })?;
    arrive(context, Stepping { request, round: body.round, replay: false });
    Ok(Body::Step(body))
}

fn arrive(context: &mut Context, stepping: Stepping) {
    let figure = Figure::Partition { round: stepping.round };
    context.workspace.last_shown = Some(Shown { request: stepping.request.clone(), figure });
    context.workspace.stepping = Some(stepping);
}

/// Looks at a round, or at the last one if there are fewer. Only rounds that are missing are computed.
pub fn with_round<T>(
    context: &mut Context,
    request: &Request,
    number: usize,
    look: impl FnOnce(Round, &mut Engine) -> Decided<T>,
) -> Outcome<T> {
    let kept = context.memory.refined.take_if(|refined| Rc::ptr_eq(&refined.query, &request.query));
    let mut refined = match kept {
        Some(refined) => {
            context.constraints = refined.system.constraints.unwrap_or(context.constraints);
            refined
        }
        None => {
            let system = system(context, &request.query, true)?;
            Refined { query: request.query.clone(), refinement: system.first_partition(context.engine()?)?, system }
        }
    };
    let engine = context.engine()?;
    refined.refinement.run(refined.system.lts(), &engine.stores, |history| history.last_round() >= number)?;
    let history = &refined.refinement.history;
    let seen = look(Round { system: &refined.system, history, number: number.min(history.last_round()) }, engine)?;
    context.memory.refined = Some(refined);
    Ok(seen)
}
