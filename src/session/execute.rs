//! Dispatches a command, and runs those that are a few lines long.

use std::cell::RefCell;
use std::fs::File;
use std::rc::Rc;

use smol_str::SmolStr;

use super::environment::Meaning;
use super::error::{Cause, Failure, Location, Outcome};
use super::report::{Body, Run};
use super::resolve::at_use;
use super::script::{Context, Event};
use super::settings::Setting;
use super::stepping::Advance;
use super::walk::Action;
use super::{Session, Workspace, files, help, lint, save};
use crate::constraint::Stores;
use crate::equivalence::endings;
use crate::graph::aut::{self, AutError};
use crate::semantics::Slot;
use crate::support::text::{closest, count, cut, listed, natural_order};
use crate::syntax::ast::{Command, Configuration, Constraint, Process, Rule, Word};
use crate::syntax::error::did_you_mean;
use crate::syntax::print::{Printer, as_typed};
use crate::syntax::source::{Place, Span};

impl Session {
    pub(super) fn execute(&mut self, command: Command, context: &mut Context) -> Outcome<Option<Body>> {
        for process in command.processes() {
            self.lint(process, context);
        }
        let body = match command {
            Command::Show(name) => self.show(name)?,
            Command::Lts(query) => self.lts(query)?,
            Command::Closure(query) => self.closure(query)?,
            Command::Minimize(query) => self.minimize(query)?,
            Command::Refine(query) => self.refine(query)?,
            Command::StartStepping(query) => self.start_stepping(query)?,
            Command::Step(rounds) => self.step(Advance::By(rounds), context)?,
            Command::StepBack => self.step(Advance::Back, context)?,
            Command::Check(query) => self.check(query)?,
            Command::Assert { query, equivalent } => self.assert(query, equivalent, context)?,
            Command::Why(query) => self.why(query)?,
            Command::Sat(configuration, formula) => self.sat(&configuration, &formula)?,
            Command::Entails(store, wanted) => self.entails(&store, &wanted),
            Command::Run(configuration) => self.endings(&configuration)?,
            Command::Explore(configuration) => self.explore(configuration)?,
            Command::Go(number) => self.walk_on(Some(Action::Go(number)), context)?,
            Command::Add(constraint) => self.walk_on(Some(Action::Add(constraint)), context)?,
            Command::GoBack => self.walk_on(None, context)?,
            Command::Set(None) => self.list_settings(&Setting::ALL),
            Command::Set(Some((name, None))) => self.list_settings(&[setting(&name)?]),
            Command::Help(topic) => Body::Help { text: help::page(topic.as_ref())? },
            silent => return self.change(silent, context).map(|()| None),
        };
        Ok(Some(body))
    }

    /// The commands that have no report.
    fn change(&mut self, command: Command, context: &mut Context) -> Outcome<()> {
        match command {
            Command::Def(definition) => {
                self.define(&definition.name.clone(), Meaning::Procedure(Rc::new(definition)), context)
            }
            Command::Conf(name, configuration) => {
                self.define(&name, Meaning::Configuration(Rc::new(configuration)), context)
            }
            Command::Rule(rule) => self.add_rule(rule),
            Command::Undef(name) => {
                let slot = self.workspace.environment.remove(&name.text).ok_or_else(|| self.undefined(&name))?;
                self.forget(slot);
            }
            Command::Reset => {
                (self.workspace, self.memory) =
                    (Workspace { settings: self.workspace.settings, ..Workspace::default() }, None)
            }
            Command::Set(Some((name, Some(value)))) => {
                self.workspace.settings.set(setting(&name)?, &value.text).map_err(|cause| cause.at(value.span))?;
            }
            Command::Import(name, path) => {
                self.import(&name, &path, context).map_err(|failure| failure.or_at(path.span))?
            }
            Command::Export(path) => self.export(&path, context).map_err(|failure| failure.or_at(path.span))?,
            Command::Save { path, force } => {
                self.save(&path, force, context).map_err(|failure| failure.or_at(path.span))?
            }
            _ => {}
        }
        Ok(())
    }

    fn lint(&self, process: &Process, context: &mut Context) {
        for name in lint::narrow_scopes(process, &self.workspace.environment) {
            let advice = format!("to hide it in both, write `exists {}. (A || B)`", name.text);
            context.warn(
                format!(
                    "`exists` takes only the next operand, so the `{}` after `||` is another one; {advice}",
                    name.text
                ),
                name.span,
            );
        }
    }

    fn define(&mut self, name: &Word, meaning: Meaning, context: &Context) {
        let slot = self.workspace.environment.define(name.text.clone(), meaning, context.source.clone());
        self.forget(slot);
    }

    /// Every store is closed under the rules, so a new one makes all of them anew.
    fn add_rule(&mut self, rule: Rule) {
        if self.workspace.environment.add_rule(rule) {
            self.memory = None;
        }
    }

    fn forget(&mut self, slot: Slot) {
        if let Some(memory) = &mut self.memory {
            memory.engine.forget(slot);
        }
    }

    fn undefined(&self, name: &Word) -> Failure {
        at_use(&self.workspace.environment, Cause::Undefined(name.text.clone()), name, None)
    }

    fn show(&self, name: Option<Word>) -> Outcome<Body> {
        // Rules are left out, since a name here may be a parameter and stand for another.
        let stores = RefCell::new(Stores::new([], Rc::default()));
        let canonical = |constraint: &Constraint, notation| {
            let mut stores = stores.borrow_mut();
            let store = stores.read(constraint, |name| name);
            if stores.budget.sound().is_ok() { stores.print(store, notation) } else { as_typed(constraint, notation) }
        };
        let printer = Printer { notation: self.workspace.settings.notation, constraint: &canonical };
        let (environment, wording) = (&self.workspace.environment, self.wording());
        let line = |(name, meaning): (&SmolStr, &Meaning)| save::entry_line(&printer, name, meaning, None);
        let Some(name) = name else {
            let lines = environment.rules().map(|rule| printer.rule(rule)).chain(environment.entries().map(line));
            let lines =
                (!self.detail.quiet).then(|| lines.take(wording.rows).map(|line| cut(line, wording.room)).collect());
            return Ok(Body::Show { count: environment.rules().len() + environment.entries().count(), lines });
        };
        let entry = environment.get(&name.text).ok_or_else(|| self.undefined(&name))?;
        Ok(Body::Show { count: 1, lines: (!self.detail.quiet).then(|| vec![line((&name.text, &entry.meaning))]) })
    }

    fn entails(&mut self, store: &Constraint, wanted: &Constraint) -> Body {
        let (notation, room, engine) = (self.workspace.settings.notation, self.wording().room, self.engine());
        let [store, wanted] = [store, wanted].map(|constraint| engine.constraint(constraint));
        let holds = engine.stores.entails(store, wanted);
        let [store, wanted] = [store, wanted].map(|store| cut(engine.stores.print(store, notation), room));
        Body::Holds { holds, claim: format!("{store} {} {wanted}", if holds { "entails" } else { "does not entail" }) }
    }

    fn endings(&mut self, configuration: &Configuration) -> Outcome<Body> {
        let (state, features) = self.configuration(configuration, "run")?;
        let (wording, quiet, engine) = (self.wording(), self.detail.quiet, self.engine());
        let endings = endings(engine, state, features)?;
        let stores = (!quiet).then(|| {
            let mut stores: Vec<String> =
                endings.stores.iter().map(|&store| engine.stores.print(store, wording.notation)).collect();
            stores.sort_by(|a, b| natural_order(a, b));
            stores.into_iter().take(wording.rows).map(|store| cut(store, wording.room)).collect()
        });
        Ok(Body::Run(Run { store_count: endings.stores.len(), stores, endless: endings.endless }))
    }

    fn list_settings(&self, settings: &[Setting]) -> Body {
        Body::Settings {
            settings: settings
                .iter()
                .map(|&setting| (setting.name(), self.workspace.settings.value(setting)))
                .collect(),
        }
    }

    fn import(&mut self, name: &Word, path: &Word, context: &mut Context) -> Outcome<()> {
        let path = files::locate(&path.text, &context.source.folder);
        let read = File::open(&path).map_err(AutError::Io).and_then(|file| aut::read(file, &self.budget));
        let system = read.map_err(|error| match error {
            AutError::Io(error) => files::io_error("read", &path, error).into(),
            AutError::Halt(halt) => Failure::Halt(halt),
            AutError::Malformed { fault, line, text } => {
                let place = Place::new(&path.display().to_string(), line, &text, Span { start: 0, end: text.len() });
                Cause::Aut(fault).located(Location::Place(place))
            }
        })?;
        let (states, transitions) =
            (count(system.declared_states as usize, "state"), count(system.lts.edge_count(), "transition"));
        context.events.push(Event::Notice(format!("imported {}: {states}, {transitions}", name.text)));
        self.define(name, Meaning::System(Rc::new(system), Rc::new(files::identity(&path))), context);
        Ok(())
    }
}

fn setting(name: &Word) -> Outcome<Setting> {
    Setting::named(&name.text).ok_or_else(|| {
        let names = Setting::ALL.map(Setting::name);
        let advice =
            closest(&name.text, names).map_or_else(|| format!("there are {}", listed(&names, "and")), did_you_mean);
        Cause::UnknownSetting(name.text.clone()).at(name.span).noting(advice)
    })
}
