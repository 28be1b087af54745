//! `run`.

use std::rc::Rc;

use crate::constraint::{Decided, Undecided};
use crate::evidence::Wording;
use crate::logic::endings::{Endings, endings};
use crate::logic::fair_run::{FairRun, fair_run};
use crate::logic::reduced_graph::{Leg, Status};
use crate::logic::ways::{self, NamedStep};
use crate::semantics::Engine;
use crate::session::context::Context;
use crate::session::error::Outcome;
use crate::session::report::{Body, Ending, Excerpt, Progress, Run, RunStep, Unknown, Verdict};
use crate::support::text::{cut, natural_order};
use crate::syntax::ast::Configuration;

pub const RUN_FOR: &str = "; to see what an endless program makes, write `run C for N`";

/// An abridged way of more steps than this shows only its choices.
const SHORT_WAY: usize = 8;
/// A whole way has the store after each step, and with streams that grows with every step.
const LONGEST_WAY_WITH_TREES: usize = 2000;
/// The work that may go into the words for all the ways.
const PATIENCE: u64 = 40_000_000;

pub fn run(context: &mut Context, configuration: &Configuration) -> Outcome<Body> {
    let (state, features) = context.configuration(configuration, "run")?;
    let wording = context.wording();
    let quiet = context.detail.quiet;
    let endings = endings(context.engine()?, state, features, !quiet)?;
    let Some(reason) = endings.cut_off else { return Ok(Body::Run(report(context.engine()?, &endings, wording)?)) };
    if endings.found.is_empty() && !endings.endless {
        return Err(reason.into());
    }
    context.budget.restart(context.workspace.settings.limits);
    let run = report(context.engine()?, &endings, wording)?;
    Ok(Body::Run(Run { unknown: Some(unknown(context, reason)), ..run }))
}

fn unknown(context: &mut Context, reason: Undecided) -> Unknown {
    let mut stop = context.give_up(reason);
    if stop.limit.is_some() && context.has_recursion {
        stop.reason += RUN_FOR;
    }
    Unknown { verdict: Verdict::Unknown, stop }
}

pub fn run_for(context: &mut Context, configuration: &Configuration, most: usize) -> Outcome<Body> {
    let (state, _) = context.configuration(configuration, "run")?;
    let Wording { notation, room, .. } = context.wording();
    let engine = context.engine()?;
    let FairRun { state, steps, has_ended } = fair_run(engine, state, most as u64)?;
    let store = cut(engine.stores.print(engine.store(state), notation)?, room);
    let process = engine.print_process(engine.process(state), notation, room)?;
    Ok(Body::Progress(Progress { steps, store, process, ended: has_ended }))
}

fn report(engine: &mut Engine, endings: &Endings, wording: Wording) -> Decided<Run> {
    let Wording { notation, rows, room } = wording;
    let mut stores = Vec::from_iter(endings.found.keys().map(|&(store, _)| store));
    stores.dedup();
    let count = |status| endings.found.keys().filter(|ending| ending.1 == status).count();
    let mut run = Run {
        store_count: stores.len(),
        stores: None,
        endless: endings.endless,
        ending_count: endings.found.len(),
        counts: [Status::Finished, Status::Suspended].map(count),
        endings: None,
        unknown: None,
    };
    if rows == 0 {
        return Ok(run);
    }
    let named =
        endings.found.iter().map(|(&(store, status), &end)| Ok((engine.stores.print(store, notation)?, status, end)));
    let mut named = named.collect::<Decided<Vec<_>>>()?;
    named.sort_by(|a, b| natural_order(&a.0, &b.0));
    let firsts = named.chunk_by(|a, b| a.0 == b.0).take(rows);
    run.stores = Some(firsts.map(|own| cut(own[0].0.clone(), room)).collect());
    named.sort_by_key(|&(_, status, _)| status);
    let budget = Rc::clone(engine.budget());
    let deadline = budget.work() + PATIENCE;
    let mut listed = Vec::new();
    for (store, status, end) in named.into_iter().take(rows) {
        let mut waiting =
            if status == Status::Suspended { ways::waiting(engine, end, notation, room)? } else { Vec::new() };
        waiting.sort_by(|a, b| natural_order(a, b));
        let left = deadline.saturating_sub(budget.work());
        let is_too_long =
            |way: &[Leg]| rows == usize::MAX && engine.stores.has_trees && ways::length(way) > LONGEST_WAY_WITH_TREES;
        let path = match endings.way_to(end).filter(|way| left > 0 && !is_too_long(way)) {
            Some(way) => budget.turn(left, || describe(engine, &way, wording))?,
            None => None,
        };
        listed.push(Ending {
            store: cut(store, room),
            status,
            waiting: Excerpt::of(waiting, rows, Decided::Ok)?,
            path,
        });
    }
    Ok(Run { endings: Some(listed), ..run })
}

fn describe(engine: &mut Engine, way: &[Leg], Wording { notation, rows, room }: Wording) -> Decided<Excerpt<RunStep>> {
    let mut total = ways::length(way);
    let is_whole = rows == usize::MAX || total <= SHORT_WAY;
    let steps = ways::steps(engine, way, !is_whole, notation, room)?;
    if is_whole {
        total = steps.len();
    }
    let mut items = Vec::new();
    for NamedStep { action, is_choice, store } in steps.into_iter().take(rows) {
        let store = cut(engine.stores.print(store, notation)?, room);
        engine.budget().spend(store.len() / 4)?;
        items.push(RunStep { by: action, choice: is_choice, store });
    }
    Ok(Excerpt { items, total })
}
