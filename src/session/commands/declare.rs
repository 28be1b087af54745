//! The commands that change the environment or a setting.

use std::rc::Rc;

use super::inspect::setting;
use crate::session::context::{Context, Event};
use crate::session::environment::{Meaning, Schema, lint};
use crate::session::error::{Cause, Outcome};
use crate::session::resolve;
use crate::session::workspace::Workspace;
use crate::syntax::ast::Declaration;
use crate::syntax::family::{Writer, Written};
use crate::syntax::slip::Slips;
use crate::syntax::template::{self, Pattern};

/// How much of a family is written out when it is declared, for the sake of warnings.
const GLANCE: usize = 2000;

pub fn declare(context: &mut Context, declaration: Declaration) -> Outcome<()> {
    match declaration {
        Declaration::Def(template) => define(context, *template)?,
        Declaration::Conf(name, template) => {
            let Glance { written, is_plain, slips } = glance(context, |writer| writer.configuration(&template))?;
            if let Some(process) = written.as_ref().and_then(|written| written.process()) {
                context.warn_of(lint::warnings(process, &context.workspace.environment, false));
            }
            let plain = written.filter(|_| is_plain).map(|written| Meaning::Configuration(Rc::new(written)));
            context.define(
                &name.text,
                plain.unwrap_or_else(|| Meaning::Schema(Rc::new(Schema::Configuration(*template)))),
            );
            report(context, &name.text, slips);
        }
        Declaration::Const(name, value) => {
            let text = context.text();
            if context.workspace.environment.set_constant(&name.text, value, text)? {
                context.memory.clear();
            }
        }
        Declaration::Rule(template) => {
            let Glance { written, is_plain, slips } = glance(context, |writer| writer.rules(&template))?;
            context.warn_of_slips(slips);
            let text = context.text();
            let environment = &mut context.workspace.environment;
            let warning = written.iter().flatten().find_map(|rule| lint::hidden_from(rule, environment));
            let is_new = match written.filter(|_| is_plain).and_then(|mut rules| rules.pop()) {
                Some(rule) => environment.rules.add(rule, text),
                None => environment.rules.add_family(*template, text),
            };
            if is_new {
                start_afresh(context, "a rule has been added");
            }
            warning.into_iter().for_each(|message| context.warn(message, context.span));
        }
        Declaration::UndefRule(template) => {
            let Glance { written, is_plain, .. } = glance(context, |writer| writer.rules(&template))?;
            let text = context.text();
            let rules = &mut context.workspace.environment.rules;
            let plain = written.filter(|_| is_plain).and_then(|mut rules| rules.pop());
            if !plain.is_some_and(|rule| rules.remove(&rule)) && !rules.remove_family(&text) {
                return Err(Cause::NoSuchRule.noting("`show` lists the rules".to_owned()));
            }
            start_afresh(context, "a rule has been removed");
        }
        Declaration::Undef(pattern) => undefine(context, &pattern)?,
        Declaration::Reset => {
            *context.workspace = Workspace { settings: context.workspace.settings, ..Workspace::default() };
            context.memory.clear();
        }
        Declaration::Set(name, value) => {
            let before = context.workspace.settings.constraints;
            let settings = &mut context.workspace.settings;
            settings.set(setting(&name)?, &value.text).map_err(|cause| cause.at(value.span))?;
            if settings.constraints != before {
                context.workspace.environment.outdate("the constraint system has been changed");
            }
        }
    }
    Ok(())
}

/// Every store is closed under the rules, and any procedure may be a family's, so a change of those makes all anew.
fn start_afresh(context: &mut Context, change: &'static str) {
    context.workspace.environment.outdate(change);
    context.memory.clear();
}

/// A template as it would be written out now.
struct Glance<T> {
    /// `None` if it has a fault that may pass, and that waits until it is used.
    written: Option<T>,
    is_plain: bool,
    slips: Slips,
}

fn glance<T>(context: &mut Context, write: impl FnOnce(&mut Writer) -> Written<T>) -> Outcome<Glance<T>> {
    let mut writer = Writer::new(&context.workspace.environment.constants.values, GLANCE);
    let outcome = write(&mut writer);
    let Writer { is_plain, slips, .. } = writer;
    match outcome {
        Ok(written) => return Ok(Glance { written: Some(written), is_plain, slips }),
        Err(error) if error.fault.is_nonlinear() => {
            context.warn(format!("{}; it can be used only once a `const` makes it so", error.fault), error.span);
        }
        Err(error) if error.fault.may_pass() || !is_plain && error.fault.is_about_values() => {}
        Err(error) => return Err(error.into()),
    }
    Ok(Glance { written: None, is_plain: false, slips })
}

fn define(context: &mut Context, template: template::Definition) -> Outcome<()> {
    let name = template.name.key();
    let sample = vec![1; template.name.indices.len()];
    let Glance { written, is_plain, slips } = glance(context, |writer| writer.definition(&template, &sample))?;
    if let Some(written) = &written {
        context.warn_of(lint::warnings(&written.body, &context.workspace.environment, true));
    }
    let constants = &context.workspace.environment.constants;
    if let Some(index) = template.name.index_names().find(|index| constants.text(index).is_some()) {
        let message = format!("this defines a member for every `{index}`, not just for the constant of that name");
        context.warn(message, template.name.span);
    }
    let plain = written.filter(|_| is_plain).map(|written| Meaning::Procedure(Rc::new(written)));
    context.define(&name, plain.unwrap_or_else(|| Meaning::Schema(Rc::new(Schema::Procedure(template)))));
    report(context, &name, slips);
    if !sample.is_empty() {
        start_afresh(context, "a family has been defined");
    }
    Ok(())
}

/// Reports the slips of an entry that has just been defined, so that its uses need not.
fn report(context: &mut Context, name: &str, slips: Slips) {
    if !slips.is_empty()
        && let Some(entry) = context.workspace.environment.get(name)
    {
        context
            .events
            .extend(entry.report(slips).into_iter().map(|(message, place)| Event::Warning { message, place }));
    }
}

fn undefine(context: &mut Context, pattern: &Pattern) -> Outcome<()> {
    let name = context.name_in(pattern)?;
    let environment = &mut context.workspace.environment;
    if let Some(slot) = environment.remove(&name.text) {
        context.memory.retire(slot, &name.text);
        if !pattern.indices.is_empty() {
            start_afresh(context, "a family has been removed");
        }
    } else if environment.constants.text(&name.text).is_some() {
        environment.constants.remove(&name.text)?;
        environment.rules.forget_members();
        start_afresh(context, "a constant has been removed");
    } else if let Some(family) = environment.owner(&name.text).map(|(entry, _)| entry.head()) {
        return Err(Cause::Member(name.text).at(name.span).noting(format!("`undef {family}` removes all of it")));
    } else {
        return Err(resolve::undefined(environment, &name));
    }
    Ok(())
}
