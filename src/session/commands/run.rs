//! `run`.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::advice::RUN_FOR;
use crate::constraint::{Decided, Undecided};
use crate::evidence::Wording;
use crate::logic::endings::{Endings, endings};
use crate::logic::fair_run::{FairRun, fair_run};
use crate::logic::outcome::Outcome;
use crate::logic::reduced_graph::{Leg, Status};
use crate::logic::ways::{self, NamedStep};
use crate::semantics::Engine;
use crate::session::context::Context;
use crate::session::error;
use crate::session::report::{Body, Ending, Excerpt, Progress, Run, RunStep, Unknown, Verdict};
use crate::support::text::{cut, natural_order};
use crate::syntax::ast::Configuration;

/// An abridged way of more steps than this shows only its choices.
const SHORT_WAY: usize = 8;
/// A whole way has the store after each step, and with streams that grows with every step.
const LONGEST_WAY_WITH_TREES: usize = 2000;
/// The work that may go into the words for all the ways.
const PATIENCE: u64 = 40_000_000;

pub fn run(context: &mut Context, configuration: &Configuration) -> error::Outcome<Body> {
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

pub fn run_for(context: &mut Context, configuration: &Configuration, most: usize) -> error::Outcome<Body> {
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
    let outcomes = outcomes(engine, endings)?;
    let mut counts = BTreeMap::new();
    outcomes.iter().for_each(|&outcome| *counts.entry(outcome).or_default() += 1);
    let mut run = Run {
        store_count: stores.len(),
        stores: None,
        endless: endings.endless,
        ending_count: endings.found.len(),
        counts,
        is_whole: rows == usize::MAX,
        endings: None,
        unknown: None,
    };
    if rows == 0 {
        return Ok(run);
    }
    let named =
        endings.found.iter().zip(outcomes).map(|((&(store, status), &end), outcome)| {
            Ok((engine.stores.print(store, notation)?, status, outcome, end))
        });
    let mut named = named.collect::<Decided<Vec<_>>>()?;
    named.sort_by(|a, b| natural_order(&a.0, &b.0));
    let firsts = named.chunk_by(|a, b| a.0 == b.0).take(rows);
    run.stores = Some(firsts.map(|own| cut(own[0].0.clone(), room)).collect());
    named.sort_by_key(|&(_, status, outcome, _)| (status, (rows != usize::MAX).then_some(outcome)));
    let budget = Rc::clone(engine.budget());
    let deadline = budget.work() + PATIENCE;
    let mut listed = Vec::new();
    for (store, status, outcome, end) in named.into_iter().take(rows) {
        let mut waiting =
            if status == Status::Suspended { ways::waiting(engine, end, notation, room)? } else { Vec::new() };
        waiting.sort_by(|a, b| natural_order(&a.0, &b.0));
        let asks = |is_wanted: fn(bool) -> bool| {
            let wanted = waiting.iter().filter(|&&(_, is_contradicted)| is_wanted(is_contradicted));
            Excerpt::of(wanted, rows, |(text, _)| Decided::Ok(text.clone()))
        };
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
            outcome,
            deadlock: outcome == Outcome::Deadlock,
            waiting: asks(|_| true)?,
            contradicted: asks(|is_contradicted| is_contradicted)?,
            open: asks(|is_contradicted| !is_contradicted)?,
            path,
        });
    }
    Ok(Run { endings: Some(listed), ..run })
}

/// One for each ending. Those that there is no time to look into count as suspended.
fn outcomes(engine: &mut Engine, endings: &Endings) -> Decided<Vec<Outcome>> {
    let budget = Rc::clone(engine.budget());
    let deadline = budget.work() + PATIENCE / 16;
    let mut outcomes = Vec::new();
    for (&(_, status), &end) in &endings.found {
        let left = deadline.saturating_sub(budget.work());
        let found = match status {
            Status::Suspended if left > 0 => budget.turn(left, || Outcome::of_suspended(engine, end)),
            Status::Suspended | Status::Finished | Status::Inconsistent => Ok(None),
        };
        outcomes.push(match found {
            Ok(found) => found.unwrap_or(status.into()),
            Err(halt @ Undecided::Halt(_)) => return Err(halt),
            // The labels are not at hand.
            Err(_) => status.into(),
        });
    }
    Ok(outcomes)
}

fn describe(engine: &mut Engine, way: &[Leg], Wording { notation, rows, room }: Wording) -> Decided<Excerpt<RunStep>> {
    let mut total = ways::length(way);
    let is_whole = rows == usize::MAX || total <= SHORT_WAY;
    let steps = ways::steps(engine, way, !is_whole, notation, room)?;
    if is_whole {
        total = steps.len();
    }
    let mut items = Vec::new();
    for NamedStep { action, sequel, is_choice, store } in steps.into_iter().take(rows) {
        let store = cut(engine.stores.print(store, notation)?, room);
        engine.budget().spend(store.len() / 4)?;
        items.push(RunStep { by: action, sequel: sequel.unwrap_or_default(), choice: is_choice, store });
    }
    Ok(Excerpt { items, total })
}
