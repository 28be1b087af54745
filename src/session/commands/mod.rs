//! Dispatches a command, and runs those that only change the environment or the settings.

mod compare;
pub mod graphs;
pub mod help;
mod inspect;
pub mod rounds;
pub mod stepping;
pub mod system;
pub mod walk;

use self::stepping::Advance;
use self::walk::Action;
use super::context::Context;
use super::environment::settings::Setting;
use super::environment::{Meaning, lint, resolve, sorts};
use super::error::{Cause, Failure, Outcome};
use super::files::{export, import, save};
use super::report::Body;
use super::workspace::Workspace;
use crate::constraint::{Constraints, Undecided};
use crate::support::text::{closest, listed};
use crate::syntax::ast::{Declaration, Task, Word};
use crate::syntax::error::did_you_mean;

/// Runs a command that may take time. Only those that work on files have no report.
pub fn perform(context: &mut Context, task: &Task) -> Outcome<Option<Body>> {
    for process in task.configurations().iter().filter_map(|configuration| configuration.process()) {
        context.warn_of(lint::warnings(process, &context.workspace.environment, false));
    }
    let stores = task.configurations().iter().filter_map(|configuration| configuration.store());
    context.warn_of(stores.chain(task.constraints()).filter_map(lint::narrow_scope).collect());
    sorts::warning(task, &context.workspace.environment)
        .into_iter()
        .for_each(|message| context.warn(message, context.span));
    let said = context.events.len();
    match dispatch(context, task) {
        Err(Failure::Undecided(Undecided::InfiniteLabels)) => {
            context.events.truncate(said);
            context.constraints = Constraints::General;
            dispatch(context, task)
        }
        outcome => outcome,
    }
}

fn dispatch(context: &mut Context, task: &Task) -> Outcome<Option<Body>> {
    let on_file = |done: Outcome<()>, path: &Word| done.map(|()| None).map_err(|failure| failure.or_at(path.span));
    let body = match task {
        Task::Show(name) => inspect::show(context, name.as_ref())?,
        Task::Lts(query) => graphs::lts(context, query)?,
        Task::Closure(query) => graphs::closure(context, query)?,
        Task::Minimize(query) => graphs::minimize(context, query)?,
        Task::Refine(query) => stepping::refine(context, query.as_ref())?,
        Task::StartStepping(query) => stepping::start(context, query)?,
        Task::Step(rounds) => stepping::step(context, Advance::By(*rounds))?,
        Task::StepBack(rounds) => stepping::step(context, Advance::Back(*rounds))?,
        Task::Check(query) => compare::check(context, query)?,
        Task::Assert { query, equivalent } => compare::assert(context, query, *equivalent)?,
        Task::Why(query) => compare::why(context, query.as_ref())?,
        Task::Sat(configuration, formula) => compare::sat(context, configuration, formula)?,
        Task::Entails(store, wanted) => inspect::entails(context, store, wanted)?,
        Task::Run(configuration) => inspect::run(context, configuration)?,
        Task::Explore(query) => walk::explore(context, query)?,
        Task::Go(number) => walk::walk_on(context, 0, Some(Action::Go(*number)))?,
        Task::Add(constraint) => walk::walk_on(context, 0, Some(Action::Add(constraint.clone())))?,
        Task::GoBack(steps) => walk::walk_on(context, *steps, None)?,
        Task::Settings(None) => list_settings(context, &Setting::ALL),
        Task::Settings(Some(name)) => list_settings(context, &[setting(name)?]),
        Task::Help(topic) => Body::Help { text: help::page(topic.as_ref())? },
        Task::Import(what) => return on_file(import::import(context, &what.0, &what.1, &what.2), &what.1),
        Task::Export(path) => return on_file(export::export(context, path), path),
        Task::Save { path, force } => return on_file(save::save(context, path, *force), path),
    };
    Ok(Some(body))
}

pub fn declare(context: &mut Context, declaration: Declaration) -> Outcome<()> {
    let environment = &mut context.workspace.environment;
    match declaration {
        Declaration::Def(definition) => {
            context.warn_of(lint::warnings(&definition.body, &context.workspace.environment, true));
            context.define(&definition.name.clone(), Meaning::Procedure(definition));
        }
        Declaration::Conf(name, configuration) => {
            let warnings = configuration.process().map(|process| lint::warnings(process, environment, false));
            context.warn_of(warnings.unwrap_or_default());
            context.define(&name, Meaning::Configuration(configuration));
        }
        // Every store is closed under the rules, so a change of them makes all of them anew.
        Declaration::Rule(rule) => {
            let warning = lint::hidden_from(&rule, environment);
            if environment.add_rule(rule) {
                context.memory.clear();
            }
            warning.into_iter().for_each(|message| context.warn(message, context.span));
        }
        Declaration::UndefRule(rule) => {
            if !environment.remove_rule(&rule) {
                return Err(Cause::NoSuchRule.noting("`show` lists the rules".to_owned()));
            }
            context.memory.clear();
        }
        Declaration::Undef(name) => {
            context.memory.retire(environment.remove(&name.text).ok_or_else(|| resolve::undefined(environment, &name))?)
        }
        Declaration::Reset => {
            *context.workspace = Workspace { settings: context.workspace.settings, ..Workspace::default() };
            context.memory.clear();
        }
        Declaration::Set(name, value) => {
            let (was_general, settings) = (context.workspace.settings.always_general, &mut context.workspace.settings);
            settings.set(setting(&name)?, &value.text).map_err(|cause| cause.at(value.span))?;
            if settings.always_general != was_general {
                environment.outdate("the constraint system has been changed");
            }
        }
    }
    Ok(())
}

fn list_settings(context: &Context, settings: &[Setting]) -> Body {
    let entry = |&setting: &Setting| (setting.name(), context.workspace.settings.value(setting));
    Body::Settings { settings: settings.iter().map(entry).collect() }
}

fn setting(name: &Word) -> Outcome<Setting> {
    Setting::named(&name.text).ok_or_else(|| {
        let names = Setting::ALL.map(Setting::name);
        let advice =
            closest(&name.text, names).map_or_else(|| format!("there are {}", listed(&names, "and")), did_you_mean);
        Cause::UnknownSetting(name.text.clone()).at(name.span).noting(advice)
    })
}
