//! Definitions, configurations, imported systems and rules.

pub mod lint;
pub mod resolve;
pub mod settings;
pub mod sorts;

use std::path::PathBuf;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::graph::imported::Imported;
use crate::program::{Definitions, Slot};
use crate::syntax::ast::{Configuration, Constraint, Definition, Process, Query, Rule, Shape, Sort};
use crate::syntax::source::Source;

#[derive(Clone)]
pub enum Meaning {
    Procedure(Rc<Definition>),
    Configuration(Rc<Configuration>),
    System(Rc<Imported>, Rc<Import>),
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
            Meaning::System(..) => None,
        }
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
    /// The text that its spans point into.
    pub source: Rc<Source>,
    revision: u64,
}

#[derive(Clone, Default)]
pub struct Environment {
    /// A name that is removed keeps its slot.
    entries: IndexMap<SmolStr, Option<Entry>, FxBuildHasher>,
    rules: IndexSet<Rule, FxBuildHasher>,
    /// How often the rules mention each name, as a variable and as a token, and how many are not between tokens.
    ruled: FxHashMap<SmolStr, [usize; 2]>,
    general_rules: usize,
    /// For each name, the entries that have hidden it, now or before a redefinition.
    hiders: FxHashMap<SmolStr, Vec<SmolStr>>,
    /// Counts changes, so that work in progress can tell whether one concerns it.
    revision: u64,
    rules_change: (u64, &'static str),
}

impl Definitions for Environment {
    fn definition(&self, name: &str) -> Option<(Slot, &Rc<Definition>)> {
        let (slot, _, entry) = self.entries.get_full(name)?;
        if let Meaning::Procedure(definition) = &entry.as_ref()?.meaning {
            Some((Slot::new(slot), definition))
        } else {
            None
        }
    }
}

impl Environment {
    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.entries.get(name)?.as_ref()
    }

    pub fn entries(&self) -> impl Iterator<Item = (&SmolStr, &Meaning)> {
        self.entries.iter().filter_map(|(name, entry)| Some((name, &entry.as_ref()?.meaning)))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries().map(|(name, _)| name.as_str())
    }

    pub fn rules(&self) -> impl ExactSizeIterator<Item = &Rule> {
        self.rules.iter()
    }

    pub fn is_in_a_rule(&self, name: &str) -> bool {
        self.ruled.get(name).is_some_and(|&uses| uses != [0, 0])
    }

    pub fn is_in_a_rule_as(&self, name: &str, sort: Sort) -> bool {
        self.ruled.get(name).is_some_and(|uses| uses[sort as usize] > 0)
    }

    pub fn has_general_rules(&self) -> bool {
        self.general_rules > 0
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

    pub fn define(&mut self, name: SmolStr, meaning: Meaning, source: Rc<Source>) -> Slot {
        self.revision += 1;
        meaning.visit_binders(&mut |binder| self.hiders.entry(binder.clone()).or_default().push(name.clone()));
        Slot::new(self.entries.insert_full(name, Some(Entry { meaning, source, revision: self.revision })).0)
    }

    /// `None` if there is no such name.
    pub fn remove(&mut self, name: &str) -> Option<Slot> {
        let (slot, _, entry) = self.entries.get_full_mut(name)?;
        self.revision += 1;
        entry.take().map(|_| Slot::new(slot))
    }

    /// Returns whether the rule is new.
    pub fn add_rule(&mut self, rule: Rule) -> bool {
        let (place, new) = self.rules.insert_full(rule);
        if new {
            let rule = &self.rules[place];
            rule.mentions().for_each(|(name, sort)| self.ruled.entry(name.clone()).or_default()[sort as usize] += 1);
            self.general_rules += usize::from(!rule.is_between_tokens());
            self.outdate("a rule has been added");
        }
        new
    }

    /// Removes the rule, however its conjuncts are ordered. Returns whether it was there.
    pub fn remove_rule(&mut self, rule: &Rule) -> bool {
        let (gone, kept): (IndexSet<_, _>, _) = self.rules.drain(..).partition(|other| other.is_like(rule));
        self.rules = kept;
        for rule in &gone {
            rule.mentions().for_each(|(name, sort)| self.ruled.entry(name.clone()).or_default()[sort as usize] -= 1);
            self.general_rules -= usize::from(!rule.is_between_tokens());
            self.outdate("a rule has been removed");
        }
        !gone.is_empty()
    }

    /// The names that `before` has from one script and this environment from another.
    pub fn replaced_since<'a>(&self, before: &'a Environment) -> Vec<&'a str> {
        let script = |environment: &Environment, name| environment.get(name).map(|entry| entry.source.name.clone());
        before.names().filter(|name| script(self, name) != script(before, name)).collect()
    }

    /// What `query` depends on that has changed since `revision`, in words.
    pub fn change_since(&self, query: &Query, revision: u64) -> Option<String> {
        if revision == self.revision {
            return None;
        }
        if self.rules_change.0 > revision {
            return Some(self.rules_change.1.to_owned());
        }
        let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
        query.configurations.iter().for_each(|configuration| push_uses(configuration, &mut pending));
        while let Some(name) = pending.pop() {
            match self.get(name) {
                None => return Some(format!("`{name}` has been removed")),
                Some(entry) if entry.revision > revision => return Some(format!("`{name}` has been redefined")),
                _ if !seen.insert(name) => {}
                Some(Entry { meaning: Meaning::Procedure(definition), .. }) => {
                    push_calls(&definition.body, &mut pending)
                }
                Some(Entry { meaning: Meaning::Configuration(named), .. }) => push_uses(named, &mut pending),
                Some(_) => {}
            }
        }
        None
    }
}

fn push_uses<'a>(configuration: &'a Configuration, names: &mut Vec<&'a SmolStr>) {
    match configuration {
        Configuration::Pair(process, _) | Configuration::Bare(process) => push_calls(process, names),
        Configuration::StateOf(system, _) => names.push(&system.text),
    }
}

fn push_calls<'a>(process: &'a Process, names: &mut Vec<&'a SmolStr>) {
    process.walk(&mut |shape| {
        if let Shape::Call(call) = shape {
            names.push(&call.name.text);
        }
    });
}
