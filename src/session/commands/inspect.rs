//! `show`, `entails` and the list of settings.

use std::cell::RefCell;

use super::save;
use crate::constraint::{Constraints, StoreId};
use crate::evidence::Wording;
use crate::session::context::Context;
use crate::session::environment::Meaning;
use crate::session::environment::settings::Setting;
use crate::session::error::{Cause, Outcome};
use crate::session::report::{Body, Holds};
use crate::session::resolve;
use crate::support::text::{closest, cut, listed};
use crate::syntax::ast::{Constraint, Equivalence, Word};
use crate::syntax::error::did_you_mean;
use crate::syntax::print::{Printer, as_typed};
use crate::syntax::template::Pattern;

pub fn show(context: &mut Context, name: Option<&Pattern>) -> Outcome<Body> {
    // Rules are left out, since a name here may be a parameter and stand for another.
    let stores = Constraints::default().stores(&[], &[], context.budget.clone())?.map(RefCell::new);
    let canonical = |constraint: &Constraint, notation| {
        let mut stores =
            stores.as_ref().filter(|_| constraint.is_conjunctive() && constraint.introduced().is_empty())?.borrow_mut();
        stores.read(constraint, |name| name).and_then(|store| stores.print(store, notation)).ok()
    };
    let canonical = |constraint: &Constraint, notation| {
        canonical(constraint, notation).unwrap_or_else(|| as_typed(constraint, notation))
    };
    let printer = Printer { notation: context.workspace.settings.notation, constraint: &canonical };
    let environment = &context.workspace.environment;
    let wording = context.wording();
    let Some(name) = name.map(|name| context.name_in(name)).transpose()? else {
        let lines = save::lines(&printer, environment, None).take(wording.rows).map(|line| cut(line, wording.room));
        let count = environment.constants.values.len() + environment.rules.count() + environment.entries().count();
        return Ok(Body::Show { count, lines: (!context.detail.quiet).then(|| lines.collect()) });
    };
    let mut lines = Vec::from_iter(environment.constants.text(&name.text).map(|text| text.as_str().to_owned()));
    match environment.owner(&name.text) {
        Some((entry, values)) if values.is_empty() => lines.push(save::entry_line(&printer, &name.text, entry, None)),
        Some((family, values)) => {
            let member = family.write_out(&values, &mut context.workspace.writer());
            if let Meaning::Procedure(member) = member.map_err(|error| family.text.failure(error))? {
                lines.push(printer.definition(&member));
            }
        }
        None if lines.is_empty() => return Err(resolve::undefined(environment, &name)),
        None => {}
    }
    Ok(Body::Show { count: lines.len(), lines: (!context.detail.quiet).then_some(lines) })
}

pub fn entails(context: &mut Context, store: &Constraint, wanted: &Constraint) -> Outcome<Body> {
    context.admit(store);
    context.admit(wanted);
    context.subject(&[], Equivalence::Saturated)?;
    let Wording { notation, room, .. } = context.wording();
    let [asked_store, asked] = [store, wanted].map(|constraint| cut(as_typed(constraint, notation), room));
    let engine = context.engine()?;
    let store = engine.constraint(store)?;
    let wanted = engine.constraint(wanted)?;
    let holds = engine.stores.entails(store, wanted)?;
    let verb = if holds { "entails" } else { "does not entail" };
    let is_vacuous = store == StoreId::FALSE && asked_store != "false";
    let aside = if is_vacuous { ", since it is inconsistent" } else { "" };
    let claim = format!("{asked_store} {verb} {asked}{aside}");
    Ok(Body::Holds(Holds { holds, claim, asserted: None, witness: None, stop: None }))
}

pub fn list_settings(context: &Context, settings: &[Setting]) -> Body {
    let entry = |&setting: &Setting| (setting.name(), context.workspace.settings.value(setting));
    Body::Settings { settings: settings.iter().map(entry).collect() }
}

pub fn setting(name: &Word) -> Outcome<Setting> {
    Setting::named(&name.text).ok_or_else(|| {
        let names = Setting::ALL.map(Setting::name);
        let advice =
            closest(&name.text, names).map_or_else(|| format!("there are {}", listed(&names, "and")), did_you_mean);
        Cause::UnknownSetting(name.text.clone()).at(name.span).noting(advice)
    })
}
