//! What the tests of every constraint system use.

use std::rc::Rc;

use super::{Guard, Name, StoreId, Stores};
use crate::syntax::ast::{Command, Constraint, Declaration, Rule, Task};
use crate::syntax::notation::Notation;
use crate::syntax::parser::Parser;

fn command(text: &str) -> Command {
    Parser::new(text).next_statement().unwrap_or_else(|error| panic!("{text}: {error:?}")).unwrap().command
}

pub fn parse(text: &str) -> Constraint {
    let Command::Do(Task::Add(constraint)) = command(&format!("add {text}")) else { panic!() };
    constraint
}

pub fn rule(text: &str) -> Rule {
    let Command::Declare(Declaration::Rule(rule)) = command(&format!("rule {text}")) else { panic!() };
    rule
}

/// Stores whose operations must succeed.
pub struct Sure(pub Stores);

impl Sure {
    pub fn new(rules: &[Rule]) -> Self {
        Self(Stores::new(rules, Rc::default()))
    }

    pub fn store(&mut self, text: &str) -> StoreId {
        self.hiding(text, &[])
    }

    /// With the names of each list as the hidden name of that index.
    pub fn hiding(&mut self, text: &str, hidden: &[&[&str]]) -> StoreId {
        let hidden: Vec<Vec<Name>> =
            hidden.iter().map(|names| names.iter().map(|&name| self.0.names.intern(&name.into())).collect()).collect();
        let bind =
            |name| hidden.iter().position(|names| names.contains(&name)).map_or(name, |i| Name::hidden(i as u32));
        self.0.read(&parse(text), bind).unwrap()
    }

    pub fn entails(&self, store: StoreId, wanted: StoreId) -> bool {
        self.0.entails(store, wanted).unwrap()
    }

    pub fn join(&mut self, left: StoreId, right: StoreId) -> StoreId {
        self.0.join(left, right).unwrap()
    }

    pub fn hide(&mut self, store: StoreId, gone: u32) -> StoreId {
        self.0.rename(store, &|index| (index != gone).then(|| Name::hidden(index))).unwrap()
    }

    pub fn print(&self, store: StoreId, notation: Notation) -> String {
        self.0.print(store, notation).unwrap()
    }

    pub fn plain(&self, store: StoreId) -> String {
        self.0.plain(store).unwrap()
    }

    /// The labels of a guard under no `exists`, as they are shown.
    pub fn labels(&mut self, store: &str, guard: &str) -> Vec<String> {
        let (store, wanted) = (self.store(store), self.store(guard));
        let causes = self.0.causes(store, Guard { wanted, local: StoreId::TRUE }, true).unwrap().list;
        let shown = |cause| self.0.label(store, cause).and_then(|label| self.0.plain(label)).unwrap();
        let mut labels: Vec<String> = causes.into_iter().map(shown).collect();
        labels.sort();
        labels
    }
}
