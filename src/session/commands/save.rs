//! The environment as a script. Its first line names the format and has a checksum of the rest, which shows edits.

use std::path::Path;

use crate::constraint::Constraints;
use crate::session::context::{Context, Event};
use crate::session::environment::{Entry, Environment, Import, Meaning, Text};
use crate::session::error::{Cause, Outcome};
use crate::session::files;
use crate::support::text::count;
use crate::syntax::ast::{Constraint, Word};
use crate::syntax::notation::{Notation, quoted};
use crate::syntax::print::{Printer, as_typed};

/// The newest. Format 1 has only the conjunctive syntax, and is still written where that is enough.
const FORMAT: u32 = 2;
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

fn fits_format_1(meaning: &Meaning) -> bool {
    let hides = matches!(meaning, Meaning::System(_, import) if !import.hidden.is_empty());
    let mut fits =
        !hides && !matches!(meaning, Meaning::Schema(_)) && meaning.store().is_none_or(Constraint::is_conjunctive);
    if let Some(process) = meaning.process() {
        process.walk(&mut |shape| fits &= shape.constraint().is_none_or(Constraint::is_conjunctive));
    }
    fits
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
    let setting = context.workspace.settings.always_general.then(|| "set constraints general".to_owned());
    let lines = setting.into_iter().chain(lines(&printer, environment, Some(&folder)));
    let body: String = lines.map(|line| line + "\n").collect();
    let is_first = context.workspace.least_constraints() == Constraints::Conjunctive
        && environment.constants.texts().chain(environment.rules.families()).next().is_none()
        && environment.entries().all(|(_, entry)| fits_format_1(&entry.meaning));
    files::write(&target, |out| write!(out, "{}{body}", header(if is_first { 1 } else { FORMAT }, &body)))?;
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
