//! `show`, `entails` and `run`.

use std::cell::RefCell;

use smol_str::SmolStr;

use crate::constraint::{Decided, Stores};
use crate::evidence::Wording;
use crate::logic::endings;
use crate::session::context::Context;
use crate::session::environment::{Meaning, resolve};
use crate::session::error::Outcome;
use crate::session::files::save;
use crate::session::report::{Body, Run};
use crate::support::text::{cut, natural_order};
use crate::syntax::ast::{Configuration, Constraint, Word};
use crate::syntax::print::{Printer, as_typed};

pub fn show(context: &mut Context, name: Option<&Word>) -> Outcome<Body> {
    // Rules are left out, since a name here may be a parameter and stand for another.
    let stores = RefCell::new(Stores::conjunctive(&[], context.budget.clone()));
    let canonical = |constraint: &Constraint, notation| {
        if !constraint.is_conjunctive() {
            return as_typed(constraint, notation);
        }
        let mut stores = stores.borrow_mut();
        let printed = stores.read(constraint, |name| name).and_then(|store| stores.print(store, notation));
        printed.unwrap_or_else(|_| as_typed(constraint, notation))
    };
    let printer = Printer { notation: context.workspace.settings.notation, constraint: &canonical };
    let (environment, wording) = (&context.workspace.environment, context.wording());
    let line = |(name, meaning): (&SmolStr, &Meaning)| save::entry_line(&printer, name, meaning, None);
    let Some(name) = name else {
        let lines = environment.rules().map(|rule| printer.rule(rule)).chain(environment.entries().map(line));
        let lines =
            (!context.detail.quiet).then(|| lines.take(wording.rows).map(|line| cut(line, wording.room)).collect());
        return Ok(Body::Show { count: environment.rules().len() + environment.entries().count(), lines });
    };
    let entry = environment.get(&name.text).ok_or_else(|| resolve::undefined(environment, name))?;
    Ok(Body::Show { count: 1, lines: (!context.detail.quiet).then(|| vec![line((&name.text, &entry.meaning))]) })
}

pub fn entails(context: &mut Context, store: &Constraint, wanted: &Constraint) -> Outcome<Body> {
    context.admit(store);
    context.admit(wanted);
    let (Wording { notation, room, .. }, engine) = (context.wording(), context.engine()?);
    let (store, wanted) = (engine.constraint(store)?, engine.constraint(wanted)?);
    let holds = engine.stores.entails(store, wanted)?;
    let print = |store| engine.stores.print(store, notation).map(|text| cut(text, room));
    let verb = if holds { "entails" } else { "does not entail" };
    Ok(Body::Holds { holds, claim: format!("{} {verb} {}", print(store)?, print(wanted)?) })
}

pub fn run(context: &mut Context, configuration: &Configuration) -> Outcome<Body> {
    let (state, features) = context.configuration(configuration, "run")?;
    let (wording, quiet, engine) = (context.wording(), context.detail.quiet, context.engine()?);
    let endings = endings(engine, state, features)?;
    let listed = endings.stores.iter().filter(|_| !quiet).map(|&store| engine.stores.print(store, wording.notation));
    let mut stores: Vec<String> = listed.collect::<Decided<_>>()?;
    stores.sort_by(|a, b| natural_order(a, b));
    let stores =
        (!quiet).then(|| stores.into_iter().take(wording.rows).map(|store| cut(store, wording.room)).collect());
    Ok(Body::Run(Run { store_count: endings.stores.len(), stores, endless: endings.endless }))
}
