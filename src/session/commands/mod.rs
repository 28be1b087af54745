//! Hands each command to the file that runs it.

pub mod advice;
mod compare;
mod declare;
mod drafts;
mod export;
mod formulas;
mod graphs;
pub mod help;
mod import;
mod inspect;
mod page;
mod play;
mod rounds;
mod run;
pub mod save;
mod stepping;
mod walk;

pub use self::declare::declare;
use self::formulas::Purpose;
use self::stepping::Advance;
use super::context::Context;
use super::environment::settings::Setting;
use super::environment::{lint, sorts};
use super::error::{Cause, Failure, Outcome};
use super::report::Body;
use super::workspace::Action;
use crate::constraint::Undecided;
use crate::syntax::ast::{Command, Task, Word};

/// Runs a command that may take time. Only those that work on files have no report.
pub fn perform(context: &mut Context, task: &Task) -> Outcome<Option<Body>> {
    if !matches!(task, Task::Show(_) | Task::Save { .. } | Task::Import(_) | Task::Settings(_) | Task::Help(_)) {
        context.workspace.write_out_rules()?;
        context.constraints = context.workspace.least_constraints();
    }
    context.has_own_configurations = !task.configurations().is_empty();
    for process in task.configurations().iter().filter_map(|configuration| configuration.process()) {
        context.warn_of(lint::warnings(process, &context.workspace.environment, false));
    }
    let stores = task.configurations().iter().filter_map(|configuration| configuration.store());
    context.warn_of(stores.chain(task.constraints()).filter_map(lint::narrow_scope).collect());
    sorts::warning(task, &context.workspace.environment)
        .into_iter()
        .for_each(|message| context.warn(message, context.span));
    let said = context.events.len();
    let outcome = dispatch(context, task);
    match (outcome, context.constraints.richer()) {
        (Err(Failure::Undecided(Undecided::InfiniteLabels)), Some(richer)) => {
            context.events.truncate(said);
            context.constraints = richer;
            dispatch(context, task)
        }
        (outcome, _) => outcome,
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
        Task::Why(Some(query)) => compare::why(context, query)?,
        Task::Why(None) => why_again(context)?,
        Task::Play(query) => play::play(context, query)?,
        Task::Sat(claim) => formulas::sat(context, claim, Purpose::Answer)?,
        Task::AssertFormula(claim) => formulas::sat(context, claim, Purpose::Assert)?,
        Task::WhyFormula(claim) => formulas::sat(context, claim, Purpose::Explain)?,
        Task::Find(claim) => formulas::find(context, claim)?,
        Task::Entails(store, wanted) => inspect::entails(context, store, wanted)?,
        Task::Run(configuration) => run::run(context, configuration)?,
        Task::RunFor(configuration, steps) => run::run_for(context, configuration, *steps)?,
        Task::Explore(query) => walk::explore(context, query)?,
        Task::Go(number) => go_on(context, 0, Some(Action::Go(*number)), 0)?,
        Task::Add(constraint) => go_on(context, 0, Some(Action::Add(constraint.clone().into())), 0)?,
        Task::GoBack(steps) => go_on(context, *steps, None, 0)?,
        Task::GoRandom(steps) => go_on(context, 0, None, *steps)?,
        Task::Settings(None) => inspect::list_settings(context, &Setting::ALL),
        Task::Settings(Some(name)) => inspect::list_settings(context, &[inspect::setting(name)?]),
        Task::Help(topic) => help::page(topic.as_ref())?,
        Task::Import(what) => return on_file(import::import(context, &what.0, &what.1, &what.2), &what.1),
        Task::Export(path) => return on_file(export::export(context, path), path),
        Task::Save { path, force } => return on_file(save::save(context, path, *force), path),
    };
    if let Task::Check(_)
    | Task::Assert { .. }
    | Task::Why(Some(_))
    | Task::Play(_)
    | Task::Sat(_)
    | Task::AssertFormula(_)
    | Task::WhyFormula(_) = task
    {
        context.workspace.last_question = Some(context.text());
    }
    Ok(Some(body))
}

/// The last question is read again, since a constant in it may have changed.
fn why_again(context: &mut Context) -> Outcome<Body> {
    let none = || Cause::NothingInProgress("nothing has been compared yet; write `why C ~ D` or `why C |= F`");
    let text = context.workspace.last_question.clone().ok_or_else(none)?;
    let body = match text.command(Some(context.workspace.writer())).map_err(|error| text.failure(error))? {
        Command::Do(Task::Check(query) | Task::Assert { query, .. } | Task::Why(Some(query)) | Task::Play(query)) => {
            compare::why(context, &query)
        }
        Command::Do(Task::Sat(claim) | Task::AssertFormula(claim) | Task::WhyFormula(claim)) => {
            let said = context.events.len();
            formulas::sat(context, &claim, Purpose::Explain).inspect(|_| context.events.truncate(said))
        }
        _ => Err(none().into()),
    };
    body.map_err(Failure::at_command)
}

/// `go` and `add` belong to the game while there is one, and otherwise to the walk.
fn go_on(context: &mut Context, undone: usize, action: Option<Action>, random: usize) -> Outcome<Body> {
    match context.workspace.game {
        Some(_) => play::play_on(context, undone, action, random),
        None => walk::walk_on(context, undone, action, random),
    }
}
