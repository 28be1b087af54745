//! Definitions, configurations, imported systems, constants and rules.

mod constants;
pub mod lint;

mod rules;
pub mod settings;
pub mod sorts;
mod text;

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use self::constants::Constants;
use self::rules::Rules;
pub use self::text::Text;
use super::error::Outcome;
use crate::graph::imported::Imported;
use crate::program::Slot;
use crate::syntax::ast::{Command, Configuration, Constraint, Declaration, Definition, Process, Query, Shape};
use crate::syntax::family::{Writer, Written};
use crate::syntax::slip::Slips;
use crate::syntax::source::{Place, Span};
use crate::syntax::template::{self, Expression, Pattern};

#[derive(Clone)]
pub enum Meaning {
    Procedure(Rc<Definition>),
    Configuration(Rc<Configuration>),
    System(Rc<Imported>, Rc<Import>),
    Schema(Rc<Schema>),
}

/// What has constants, families or terms as arguments, and is written out when a command needs it.
pub enum Schema {
    Procedure(template::Definition),
    Configuration(template::Configuration),
}

/// Where an imported system comes from: the absolute path of its file, and the labels that were made silent.
pub struct Import {
    pub path: PathBuf,
    pub hidden: Vec<SmolStr>,
}

impl Meaning {
    pub fn process(&self) -> Option<&Process> {
        match self {
            Meaning::Procedure(definition) => Some(&definition.body),
            Meaning::Configuration(configuration) => configuration.process(),
            Meaning::System(..) | Meaning::Schema(_) => None,
        }
    }

    /// `None` if it is no procedure.
    pub fn arity(&self) -> Option<usize> {
        match self {
            Meaning::Procedure(definition) => Some(definition.parameters.len()),
            _ => self.template().map(|template| template.parameters.len()),
        }
    }

    fn template(&self) -> Option<&template::Definition> {
        let Meaning::Schema(schema) = self else { return None };
        if let Schema::Procedure(template) = &**schema { Some(template) } else { None }
    }

    fn mentions(&self, name: &SmolStr) -> bool {
        let mut found = self.store().is_some_and(|store| store.mentions().iter().any(|(own, _)| *own == name));
        self.process().inspect(|process| process.walk(&mut |shape| found |= shape.mentions().any(|own| own == name)));
        found
    }

    pub fn store(&self) -> Option<&Constraint> {
        if let Meaning::Configuration(configuration) = self { configuration.store() } else { None }
    }

    fn visit_binders(&self, visit: &mut impl FnMut(&SmolStr)) {
        if let Some(process) = self.process() {
            process.walk(&mut |shape| shape.binders().iter().for_each(|binder| visit(&binder.text)));
        }
    }
}

#[derive(Clone)]
pub struct Entry {
    pub meaning: Meaning,
    pub text: Text,
    revision: u64,
    /// The places of the slips that have been reported. A schema is written out again and again.
    reported: RefCell<Vec<Span>>,
}

impl Entry {
    pub fn pattern(&self) -> Option<&Pattern> {
        self.meaning.template().map(|template| &template.name)
    }

    /// The name of a family, as it was typed.
    pub fn head(&self) -> &str {
        self.pattern().map_or("", |name| &self.text.source.text[name.span.start..name.span.end])
    }

    /// The warnings for those of some slips in its text that have not been reported.
    pub fn report(&self, slips: Slips) -> Vec<(String, Place)> {
        let mut reported = self.reported.borrow_mut();
        let new = Vec::from_iter(slips.into_iter().filter(|(_, span)| !reported.contains(span)));
        reported.extend(new.iter().map(|(_, span)| *span));
        new.into_iter().map(|(slip, span)| (slip.to_string(), self.text.source.place(span))).collect()
    }

    /// What is no schema. `values` are those of a family's indices.
    pub fn write_out(&self, values: &[i64], writer: &mut Writer) -> Written<Meaning> {
        let Meaning::Schema(schema) = &self.meaning else { return Ok(self.meaning.clone()) };
        Ok(match &**schema {
            Schema::Procedure(template) => Meaning::Procedure(Rc::new(writer.definition(template, values)?)),
            Schema::Configuration(template) => Meaning::Configuration(Rc::new(writer.configuration(template)?)),
        })
    }
}

#[derive(Clone, Default)]
pub struct Environment {
    /// A name that is removed keeps its slot.
    entries: IndexMap<SmolStr, Option<Entry>, FxBuildHasher>,
    /// The places of the families among the entries, in the order in which a name is looked for in them.
    families: Vec<usize>,
    pub rules: Rules,
    pub constants: Constants,
    /// For each name, the entries that have hidden it, now or before a redefinition.
    hiders: FxHashMap<SmolStr, Vec<SmolStr>>,
    /// Counts changes, so that work in progress can tell whether one concerns it.
    revision: u64,
    rules_change: (u64, &'static str),
}

impl Environment {
    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.entries.get(name)?.as_ref()
    }

    /// The entry of that name and its slot, or else the family that has such a member, with the values of its indices.
    pub fn look_up(&self, name: &str) -> Option<(Option<Slot>, &Entry, Vec<i64>)> {
        if let Some((place, _, Some(entry))) = self.entries.get_full(name) {
            return Some((Some(Slot::of_entry(place)), entry, Vec::new()));
        }
        let mut families = self.families.iter().filter_map(|&place| self.entries[place].as_ref());
        families.find_map(|entry| Some((None, entry, entry.pattern()?.values_in(name)?)))
    }

    pub fn owner(&self, name: &str) -> Option<(&Entry, Vec<i64>)> {
        self.look_up(name).map(|(_, entry, values)| (entry, values))
    }

    pub fn entries(&self) -> impl Iterator<Item = (&SmolStr, &Entry)> {
        self.entries.iter().filter_map(|(name, entry)| Some((name, entry.as_ref()?)))
    }

    /// A family is there as it was typed.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries().map(|(name, entry)| if name.contains('{') { entry.head() } else { name })
    }

    /// Returns whether any value has changed.
    pub fn set_constant(&mut self, name: &SmolStr, value: Expression, text: Text) -> Outcome<bool> {
        let is_new = self.constants.text(name).is_none();
        if !self.constants.set(name, value, text)? {
            return Ok(false);
        }
        // What has such a variable was taken for plain, and its template was dropped.
        for entry in self.entries.values_mut().flatten().filter(|entry| is_new && entry.meaning.mentions(name)) {
            entry.meaning = Meaning::Schema(Rc::new(match entry.text.command(None) {
                Ok(Command::Declare(Declaration::Def(template))) => Schema::Procedure(*template),
                Ok(Command::Declare(Declaration::Conf(_, template))) => Schema::Configuration(*template),
                _ => unreachable!("it has been read as a definition or a configuration before"),
            }));
        }
        self.rules.make_constant(name);
        self.rules.forget_members();
        self.outdate("a constant has been set");
        Ok(true)
    }

    /// Ends all work in progress, for a reason in words.
    pub fn outdate(&mut self, change: &'static str) {
        self.revision += 1;
        self.rules_change = (self.revision, change);
    }

    /// An entry in which an `exists` binds `name`.
    pub fn hider_of(&self, name: &str) -> Option<&SmolStr> {
        self.hiders.get(name)?.iter().rev().find(|hider| {
            let mut hides = false;
            self.get(hider).inspect(|entry| entry.meaning.visit_binders(&mut |binder| hides |= binder == name));
            hides
        })
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn define(&mut self, name: SmolStr, meaning: Meaning, text: Text) -> Slot {
        self.revision += 1;
        meaning.visit_binders(&mut |binder| self.hiders.entry(binder.clone()).or_default().push(name.clone()));
        let is_family = meaning.template().is_some_and(|template| !template.name.indices.is_empty());
        let place = self
            .entries
            .insert_full(name, Some(Entry { meaning, text, revision: self.revision, reported: RefCell::default() }))
            .0;
        if is_family && !self.families.contains(&place) {
            // `P_{i}_0` overrides `P_{i}_{j}`. The order owes nothing to the definitions', so `save` keeps it.
            let key = |place: usize| self.entries.get_index(place).map(|(name, _)| (name.matches('{').count(), name));
            self.families.insert(self.families.partition_point(|&other| key(other) < key(place)), place);
        }
        Slot::of_entry(place)
    }

    /// `None` if there is no such name.
    pub fn remove(&mut self, name: &str) -> Option<Slot> {
        let (slot, _, entry) = self.entries.get_full_mut(name)?;
        self.revision += 1;
        entry.take().map(|_| Slot::of_entry(slot))
    }

    /// The names that `before` has from one script and this environment from another.
    pub fn replaced_since<'a>(&self, before: &'a Environment) -> Vec<&'a str> {
        let script =
            |environment: &Environment, name| environment.get(name).map(|entry| entry.text.source.name.clone());
        before.names().filter(|name| script(self, name) != script(before, name)).collect()
    }

    /// What `query` depends on that has changed since `revision`, in words.
    pub fn change_since(&self, query: &Query, revision: u64, mut writer: Writer) -> Option<String> {
        if revision == self.revision {
            return None;
        }
        if self.rules_change.0 > revision {
            return Some(self.rules_change.1.to_owned());
        }
        let mut pending = Vec::new();
        let mut seen = FxHashSet::default();
        query.configurations.iter().for_each(|configuration| push_uses(configuration, &mut pending));
        while let Some(name) = pending.pop() {
            if !seen.insert(name.clone()) {
                continue;
            }
            let is_gone = matches!(self.entries.get(&name), Some(None));
            let Some((entry, values)) = self.owner(&name).filter(|_| !is_gone) else {
                return Some(format!("`{name}` has been removed"));
            };
            match entry.write_out(&values, &mut writer) {
                _ if entry.revision > revision => return Some(format!("`{name}` has been redefined")),
                Ok(Meaning::Procedure(definition)) => push_calls(&definition.body, &mut pending),
                Ok(Meaning::Configuration(named)) => push_uses(&named, &mut pending),
                Ok(_) => {}
                Err(_) => return Some(format!("`{name}` has changed")),
            }
        }
        None
    }
}

fn push_uses(configuration: &Configuration, names: &mut Vec<SmolStr>) {
    match configuration {
        Configuration::Pair(process, _) | Configuration::Bare(process) => push_calls(process, names),
        Configuration::StateOf(system, _) => names.push(system.text.clone()),
    }
}

fn push_calls(process: &Process, names: &mut Vec<SmolStr>) {
    process.walk(&mut |shape| {
        if let Shape::Call(call) = shape {
            names.push(call.name.text.clone());
        }
    });
}
