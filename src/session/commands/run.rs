//! `run`.

use std::rc::Rc;

use crate::constraint::Decided;
use crate::evidence::Wording;
use crate::logic::endings::{Leg, Status, endings};
use crate::semantics::{Engine, persistent};
use crate::session::context::Context;
use crate::session::error::Outcome;
use crate::session::report::{Body, Deed, Ending, Excerpt, Run};
use crate::support::text::{cut, natural_order};
use crate::syntax::ast::Configuration;

/// An abridged way of more steps than this shows only its choices.
const SHORT_WAY: usize = 8;
/// The work that may go into the words for all the ways.
const PATIENCE: u64 = 40_000_000;

pub fn run(context: &mut Context, configuration: &Configuration) -> Outcome<Body> {
    let (state, features) = context.configuration(configuration, "run")?;
    let (wording, quiet, engine) = (context.wording(), context.detail.quiet, context.engine()?);
    let Wording { notation, rows, room } = wording;
    let endings = endings(engine, state, features, !quiet)?;
    let mut stores = Vec::from_iter(endings.found.keys().map(|&(store, _)| store));
    stores.dedup();
    let counts =
        [Status::Finished, Status::Suspended].map(|own| endings.found.keys().filter(|key| key.1 == own).count());
    let (ending_count, endless) = (endings.found.len(), endings.endless);
    let mut run = Run { store_count: stores.len(), stores: None, endless, ending_count, counts, endings: None };
    if quiet {
        return Ok(Body::Run(run));
    }
    let named =
        endings.found.iter().map(|(&(store, status), &end)| Ok((engine.stores.print(store, notation)?, status, end)));
    let mut named = named.collect::<Decided<Vec<_>>>()?;
    named.sort_by(|a, b| natural_order(&a.0, &b.0));
    let firsts = named.chunk_by(|a, b| a.0 == b.0).take(rows);
    run.stores = Some(firsts.map(|own| cut(own[0].0.clone(), room)).collect());
    named.sort_by_key(|&(_, status, _)| status);
    let budget = Rc::clone(engine.budget());
    let (deadline, mut listed) = (budget.work() + PATIENCE, Vec::new());
    for (store, status, end) in named.into_iter().take(rows) {
        let mut waiting =
            if status == Status::Suspended { persistent::waiting(engine, end, notation, room)? } else { Vec::new() };
        waiting.sort_by(|a, b| natural_order(a, b));
        let left = deadline.saturating_sub(budget.work());
        let path = match endings.way_to(end).filter(|_| left > 0) {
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
    Ok(Body::Run(Run { endings: Some(listed), ..run }))
}

fn describe(engine: &mut Engine, way: &[Leg], Wording { notation, rows, room }: Wording) -> Decided<Excerpt<Deed>> {
    let is_whole = rows == usize::MAX || way.len() <= SHORT_WAY;
    let mut items = Vec::new();
    for &(from, reduction, to) in way.iter().filter(|(_, reduction, _)| is_whole || reduction.is_choice).take(rows) {
        let by = persistent::action(engine, from, reduction, notation, room)?;
        let store = cut(engine.stores.print(engine.store(to), notation)?, room);
        engine.budget().spend(store.len() / 4)?;
        items.push(Deed { by, choice: reduction.is_choice, store });
    }
    Ok(Excerpt { items, total: way.len() })
}
