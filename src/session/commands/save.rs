//! The environment as a script. Its first line names the format and has a checksum of the rest, which shows edits.

use std::path::Path;

use crate::constraint::Constraints;
use crate::session::context::{Context, Event};
use crate::session::environment::{Entry, Environment, Import, Meaning, Text};
use crate::session::error::{Cause, Outcome};
use crate::session::files;
use crate::session::workspace::Workspace;
use crate::support::text::count;
use crate::syntax::ast::{Command, Word};
use crate::syntax::format::needs_format_3;
use crate::syntax::notation::{Notation, quoted};
use crate::syntax::print::{Printer, as_typed};

/// The newest. A script is saved in the first format that has all of its syntax.
const FORMAT: u32 = 3;
/// The first with constants, families, terms as arguments and `hide`.
const FORMAT_WITH_FAMILIES: u32 = 2;
const OPENING: &str = "# Saved by ccpsh, format ";

fn header(version: u32, body: &str) -> String {
    format!("{OPENING}{version}, checksum {:08x}\n", crc32fast::hash(body.as_bytes()))
}

fn format_of(text: &str) -> Option<u32> {
    text.strip_prefix(OPENING)?.split(',').next()?.parse().ok()
}

pub fn newer_format(text: &str) -> Option<u32> {
    format_of(text).filter(|&version| version > FORMAT)
}

/// Why replacing a file would lose something, if it would.
fn objection(text: &str, saving_nothing: bool) -> Option<&'static str> {
    let body = text.split_once('\n').map_or("", |(_, body)| body);
    match format_of(text) {
        None if text.is_empty() => None,
        None => Some("was not written by `save`"),
        Some(version) if version > FORMAT => Some("was saved by a newer ccpsh"),
        Some(version) if !text.starts_with(&header(version, body)) => Some("has been edited since it was saved"),
        // That is most likely `save` typed for `load`.
        Some(_) => (saving_nothing && !body.is_empty()).then_some("holds definitions, and there are none to save"),
    }
}

fn format_needed(workspace: &Workspace) -> u32 {
    let environment = &workspace.environment;
    let families = Vec::from_iter(environment.constants.texts().chain(environment.rules.families()));
    let mut texts = families.iter().copied().chain(environment.entries().map(|(_, entry)| &entry.text));
    if texts.any(|text| matches!(text.command(None), Ok(Command::Declare(own)) if needs_format_3(&own, &environment.constants.values))) {
        return 3;
    }
    let formats = environment.entries().map(|(_, entry)| format_for(&entry.meaning));
    let formats = formats.chain((!families.is_empty()).then_some(FORMAT_WITH_FAMILIES));
    formats.fold(workspace.least_constraints().saved_format(), u32::max)
}

/// The first format that can hold an entry.
fn format_for(meaning: &Meaning) -> u32 {
    let mut system = meaning.store().map(Constraints::of);
    if let Some(process) = meaning.process() {
        process.walk(&mut |shape| system = system.max(shape.constraint().map(Constraints::of)));
    }
    match meaning {
        Meaning::Schema(_) => FORMAT_WITH_FAMILIES,
        Meaning::System(_, import) if !import.hidden.is_empty() => FORMAT_WITH_FAMILIES,
        Meaning::System(..) | Meaning::Procedure(_) | Meaning::Configuration(_) => {
            system.unwrap_or_default().saved_format()
        }
    }
}

/// The command that makes an entry. An import from inside `folder` gets a relative path, so the two can move together.
pub fn entry_line(printer: &Printer, name: &str, entry: &Entry, folder: Option<&Path>) -> String {
    match &entry.meaning {
        Meaning::Schema(_) => entry.text.as_str().to_owned(),
        Meaning::Procedure(definition) => printer.definition(definition),
        Meaning::Configuration(configuration) => format!("conf {name} = {}", printer.configuration(configuration)),
        Meaning::System(_, import) => {
            let Import { path, hidden } = &**import;
            let hidden: Vec<String> = hidden.iter().map(|label| quoted(label)).collect();
            let hide = if hidden.is_empty() { String::new() } else { format!(" hide {}", hidden.join(", ")) };
            let relative =
                folder.and_then(|folder| path.strip_prefix(folder).ok()).filter(|path| !path.starts_with("~"));
            format!(
                "import {name} = {}{hide}",
                quoted(&files::portable(relative.unwrap_or(path), std::path::MAIN_SEPARATOR))
            )
        }
    }
}

/// The commands that make an environment.
pub fn lines<'a>(
    printer: &'a Printer,
    environment: &'a Environment,
    folder: Option<&'a Path>,
) -> impl Iterator<Item = String> + 'a {
    let rules = &environment.rules;
    let typed = |text: &Text| text.as_str().to_owned();
    let rules = rules.plain().map(|rule| printer.rule(rule)).chain(rules.families().map(typed));
    let entries = environment.entries().map(move |(name, entry)| entry_line(printer, name, entry, folder));
    environment.constants.texts().map(typed).chain(rules).chain(entries)
}

pub fn save(context: &mut Context, path: &Word, force: bool) -> Outcome<()> {
    let target = files::locate(&path.text, &context.source.folder);
    protect_imports(context, &target)?;
    let environment = &context.workspace.environment;
    let names = environment.entries().count() + environment.constants.values.len();
    let rules = environment.rules.count();
    let is_empty = names + rules == 0;
    if !force && let Some(why) = files::replaced_text(&target)?.and_then(|old| objection(&old, is_empty)) {
        let advice = format!("choose another name, or write `save {} force`", quoted(&path.text));
        return Err(Cause::WouldOverwrite { path: target.display().to_string(), why: why.to_owned() }.noting(advice));
    }
    let printer = Printer { notation: Notation::Ascii, constraint: &as_typed };
    let folder = files::folder_of(&files::identity(&target));
    let least = context.workspace.settings.constraints;
    let setting = (least != Constraints::default()).then(|| format!("set constraints {}", least.setting()));
    let lines = setting.into_iter().chain(lines(&printer, environment, Some(&folder)));
    let body: String = lines.map(|line| line + "\n").collect();
    let format = format_needed(context.workspace);
    files::write(&target, |out| write!(out, "{}{body}", header(format, &body)))?;
    let names = count(names, "name");
    let rules = count(rules, "rule");
    context.events.push(Event::Notice(format!("saved {names} and {rules} to {}", target.display())));
    Ok(())
}

/// A saved environment has only the path of an import, so its file must stay.
pub fn protect_imports(context: &mut Context, target: &Path) -> Result<(), Cause> {
    let identity = files::identity(target);
    let is_there = |meaning: &Meaning| matches!(meaning, Meaning::System(_, import) if import.path == identity);
    context.workspace.environment.entries().find(|(_, entry)| is_there(&entry.meaning)).map_or(Ok(()), |(name, _)| {
        Err(Cause::WouldOverwrite { path: target.display().to_string(), why: format!("is imported as `{name}`") })
    })
}
