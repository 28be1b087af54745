//! The rules, and the families of them.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smol_str::SmolStr;

use super::text::Text;
use crate::constraint::Constraints;
use crate::session::error::Outcome;
use crate::syntax::ast::{Command, Declaration, Rule, Sort};
use crate::syntax::family::Writer;
use crate::syntax::template;

#[derive(Clone, Default)]
pub struct Rules {
    plain: IndexMap<Rule, Text, FxBuildHasher>,
    /// By their text without blanks. A rule that has a constant is among them.
    families: IndexMap<String, (Rc<template::Rule>, Text), FxBuildHasher>,
    /// The members of the first `done` families.
    members: Vec<Rule>,
    done: usize,
    census: Census,
}

/// How often the rules mention each name, as a variable and as a token, and how many need each constraint system.
#[derive(Clone, Default)]
struct Census {
    mentions: FxHashMap<SmolStr, [isize; 2]>,
    systems: BTreeMap<Constraints, isize>,
}

impl Census {
    fn count(&mut self, rule: &Rule, change: isize) {
        rule.mentions()
            .for_each(|(name, sort)| self.mentions.entry(name.clone()).or_default()[sort as usize] += change);
        *self.systems.entry(Constraints::of_rule(rule)).or_default() += change;
    }
}

fn key(text: &Text) -> String {
    let typed: String = text.as_str().split_whitespace().collect();
    let after = |typed: &str, word: &str| {
        let has = typed.get(..word.len()).is_some_and(|first| first.eq_ignore_ascii_case(word));
        typed[if has { word.len() } else { 0 }..].to_owned()
    };
    after(&after(&typed, "undef"), "rule")
}

impl Rules {
    /// All of them, once the families are written out.
    pub fn all(&self) -> impl Iterator<Item = &Rule> {
        self.plain.keys().chain(&self.members)
    }

    pub fn plain(&self) -> impl Iterator<Item = &Rule> {
        self.plain.keys()
    }

    pub fn families(&self) -> impl Iterator<Item = &Text> {
        self.families.values().map(|(_, text)| text)
    }

    pub fn count(&self) -> usize {
        self.plain.len() + self.families.len()
    }

    pub fn mention(&self, name: &str) -> bool {
        self.census.mentions.get(name).is_some_and(|&uses| uses != [0, 0])
    }

    pub fn mention_as(&self, name: &str, sort: Sort) -> bool {
        self.census.mentions.get(name).is_some_and(|uses| uses[sort as usize] > 0)
    }

    /// The least system that can follow them all.
    pub fn constraints(&self) -> Constraints {
        self.census.systems.iter().rfind(|(_, rules)| **rules > 0).map_or(Constraints::default(), |(&system, _)| system)
    }

    /// Returns whether the rule is new.
    pub fn add(&mut self, rule: Rule, text: Text) -> bool {
        let (place, old) = self.plain.insert_full(rule, text);
        self.plain.get_index(place).filter(|_| old.is_none()).inspect(|(rule, _)| self.census.count(rule, 1)).is_some()
    }

    pub fn add_family(&mut self, family: template::Rule, text: Text) -> bool {
        self.families.insert(key(&text), (Rc::new(family), text)).is_none()
    }

    /// Removes the rule, however its conjuncts are ordered. Returns whether it was there.
    pub fn remove(&mut self, rule: &Rule) -> bool {
        let gone = self.plain.extract_if(.., |other, _| other.is_like(rule));
        gone.inspect(|(rule, _)| self.census.count(rule, -1)).count() > 0
    }

    /// `text` is the command that asks for it.
    pub fn remove_family(&mut self, text: &Text) -> bool {
        self.forget_members();
        self.families.shift_remove(&key(text)).is_some()
    }

    pub fn forget_members(&mut self) {
        self.members.drain(..).for_each(|rule| self.census.count(&rule, -1));
        self.done = 0;
    }

    /// Makes a family of each rule that has a variable of this name.
    pub fn make_constant(&mut self, name: &SmolStr) {
        let concerned = self.plain.extract_if(.., |rule, _| rule.mentions().any(|own| own == (name, Sort::Variable)));
        for (rule, text) in Vec::from_iter(concerned) {
            self.census.count(&rule, -1);
            if let Ok(Command::Declare(Declaration::Rule(family))) = text.command(None) {
                self.add_family(*family, text);
            }
        }
    }

    pub fn write_out(&mut self, mut writer: Writer) -> Outcome<()> {
        while let Some((_, (family, text))) = self.families.get_index(self.done) {
            let members = writer.rules(family).map_err(|error| text.failure(error))?;
            members.iter().for_each(|rule| self.census.count(rule, 1));
            self.members.extend(members);
            self.done += 1;
        }
        Ok(())
    }
}
