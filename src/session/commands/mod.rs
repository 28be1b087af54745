//! Dispatches a command, and runs those that only change the environment or the settings.

mod compare;
pub mod graphs;
pub mod help;
mod inspect;
pub mod rounds;
pub mod stepping;
pub mod system;
pub mod walk;

use std::rc::Rc;

use crate::semantics::Slot;
use crate::session::Session;
use crate::session::Workspace;
use crate::session::commands::stepping::Advance;
use crate::session::commands::walk::Action;
use crate::session::environment::Meaning;
use crate::session::environment::lint;
use crate::session::environment::resolve::at_use;
use crate::session::environment::settings::Setting;
use crate::session::error::{Cause, Failure, Outcome};
use crate::session::report::Body;
use crate::session::script::Context;
use crate::support::text::{closest, listed};
use crate::syntax::ast::{Command, Rule, Word};
use crate::syntax::error::did_you_mean;

impl Session {
    pub fn execute(&mut self, command: Command, context: &mut Context) -> Outcome<Option<Body>> {
        for process in command.processes() {
            for (message, span) in
                lint::warnings(process, &self.workspace.environment, matches!(command, Command::Def(_)))
            {
                context.warn(message, span.unwrap_or(context.span));
            }
        }
        let body = match command {
            Command::Show(name) => self.show(name)?,
            Command::Lts(query) => self.lts(query)?,
            Command::Closure(query) => self.closure(query)?,
            Command::Minimize(query) => self.minimize(query)?,
            Command::Refine(query) => self.refine(query)?,
            Command::StartStepping(query) => self.start_stepping(query)?,
            Command::Step(rounds) => self.step(Advance::By(rounds), context)?,
            Command::StepBack(rounds) => self.step(Advance::Back(rounds), context)?,
            Command::Check(query) => self.check(query)?,
            Command::Assert { query, equivalent } => self.assert(query, equivalent, context)?,
            Command::Why(query) => self.why(query)?,
            Command::Sat(configuration, formula) => self.sat(&configuration, &formula, context)?,
            Command::Entails(store, wanted) => self.entails(&store, &wanted),
            Command::Run(configuration) => self.endings(&configuration)?,
            Command::Explore(configuration) => self.explore(configuration)?,
            Command::Go(number) => self.walk_on(0, Some(Action::Go(number)), context)?,
            Command::Add(constraint) => self.walk_on(0, Some(Action::Add(constraint)), context)?,
            Command::GoBack(steps) => self.walk_on(steps, None, context)?,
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
            Command::Rule(rule) => {
                if let Some(message) = lint::hidden_from(&rule, &self.workspace.environment) {
                    context.warn(message, context.span);
                }
                self.add_rule(rule)
            }
            Command::UndefRule(rule) => {
                if !self.workspace.environment.remove_rule(&rule) {
                    return Err(Cause::NoSuchRule.noting("`show` lists the rules".to_owned()));
                }
                self.memory = None;
            }
            Command::Undef(name) => {
                let slot = self.workspace.environment.remove(&name.text).ok_or_else(|| self.undefined(&name))?;
                self.retire(slot);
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

    pub fn define(&mut self, name: &Word, meaning: Meaning, context: &Context) {
        let slot = self.workspace.environment.define(name.text.clone(), meaning, context.source.clone());
        self.retire(slot);
    }

    /// Every store is closed under the rules, so a new one makes all of them anew.
    fn add_rule(&mut self, rule: Rule) {
        if self.workspace.environment.add_rule(rule) {
            self.memory = None;
        }
    }

    fn retire(&mut self, slot: Slot) {
        if let Some(memory) = &mut self.memory {
            memory.engine.retire(slot);
        }
    }

    pub fn undefined(&self, name: &Word) -> Failure {
        at_use(&self.workspace.environment, Cause::Undefined(name.text.clone()), name, None)
    }

    fn list_settings(&self, settings: &[Setting]) -> Body {
        Body::Settings {
            settings: settings
                .iter()
                .map(|&setting| (setting.name(), self.workspace.settings.value(setting)))
                .collect(),
        }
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
