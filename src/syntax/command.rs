//! Commands, with their queries and formulas.

use std::rc::Rc;

use smol_str::SmolStr;

use super::ast::{Configuration, Constraint, Quantifier, Word};
use super::slip::Slips;
use super::source::Span;
use super::template;
use super::token::Verb;
use crate::support::id;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Equivalence {
    #[default]
    Saturated,
    Syntactic,
    Barbed,
    Weak,
    Full,
    Branching,
}

impl Equivalence {
    /// What may follow `by`.
    pub const WORDS: [(&str, Equivalence); 7] = [
        ("saturated", Self::Saturated),
        ("strong", Self::Saturated),
        ("syntactic", Self::Syntactic),
        ("barbed", Self::Barbed),
        ("weak", Self::Weak),
        ("full", Self::Full),
        ("branching", Self::Branching),
    ];

    /// Whether any number of silent steps may answer one.
    pub fn is_weak(self) -> bool {
        matches!(self, Self::Weak | Self::Full | Self::Branching)
    }

    pub fn word(self) -> &'static str {
        Self::WORDS.iter().find(|&&(_, equivalence)| equivalence == self).map_or("", |&(word, _)| word)
    }
}

/// Configurations, and how to look at them.
#[derive(Debug, Default)]
pub struct Query {
    pub configurations: Vec<Configuration>,
    /// The text of each that has a range.
    pub typed: Vec<Option<String>>,
    pub equivalence: Equivalence,
    /// Reductions only.
    pub alone: bool,
    /// No label may make the store inconsistent, and nothing moves in the store `false`.
    pub consistent: bool,
    /// The automaton, in which states are folded.
    pub folded: bool,
    pub depth: Option<usize>,
}

/// `C |= F`.
#[derive(Debug)]
pub struct Claim {
    pub query: Rc<Query>,
    pub formula: Vec<Connective>,
}

id! {
    /// A place in a formula's list of parts.
    Part
}

#[derive(Debug)]
pub enum Stimulus {
    Add(Constraint),
    Label(SmolStr),
}

impl Stimulus {
    /// On an imported system, `tau` is the silent step however the file spells it, and `_` is any step.
    pub fn is_word(&self, word: &str) -> bool {
        matches!(self, Stimulus::Add(Constraint::Token(name)) if name == word)
    }
}

/// A formula is a list of these, each after its operands, so that no depth can overflow the stack.
#[derive(Debug)]
pub enum Connective {
    Constant(bool),
    Entails(Constraint, Span),
    Not(Part),
    And(Vec<Part>),
    Or(Vec<Part>),
    Modal { quantifier: Quantifier, many: bool, stimulus: Stimulus, span: Span, body: Part },
}

impl Connective {
    pub fn constraint(&self) -> Option<&Constraint> {
        match self {
            Connective::Entails(constraint, _) | Connective::Modal { stimulus: Stimulus::Add(constraint), .. } => {
                Some(constraint)
            }
            _ => None,
        }
    }
}

#[derive(Debug)]
pub enum Command {
    Declare(Declaration),
    Do(Task),
    Load(Word),
    Demo(Word),
    Quit,
}

/// A command that changes the environment or a setting, and works nothing out.
#[derive(Debug)]
pub enum Declaration {
    Def(Box<template::Definition>),
    Conf(Word, Box<template::Configuration>),
    Const(Word, template::Expression),
    Rule(Box<template::Rule>),
    Undef(Box<template::Pattern>),
    UndefRule(Box<template::Rule>),
    Reset,
    Set(Word, Word),
}

#[derive(Debug)]
pub enum Task {
    Show(Option<template::Pattern>),
    Lts(Rc<Query>),
    Closure(Rc<Query>),
    Refine(Option<Rc<Query>>),
    StartStepping(Rc<Query>),
    Step(usize),
    StepBack(usize),
    Check(Rc<Query>),
    Assert {
        query: Rc<Query>,
        equivalent: bool,
    },
    Why(Option<Rc<Query>>),
    Play(Rc<Query>),
    Sat(Claim),
    AssertFormula(Claim),
    WhyFormula(Claim),
    Find(Claim),
    Minimize(Rc<Query>),
    Run(Box<Configuration>),
    /// With the most steps to take.
    RunFor(Box<Configuration>, usize),
    Explore(Rc<Query>),
    Go(usize),
    GoBack(usize),
    GoRandom(usize),
    Add(Constraint),
    Entails(Constraint, Constraint),
    /// The name, the path, and the labels to make silent.
    Import(Box<(Word, Word, Vec<Word>)>),
    Export(Word),
    Save {
        path: Word,
        force: bool,
    },
    Settings(Option<Word>),
    Help(Option<Word>),
}

impl Task {
    /// The constraints that stand outside its configurations.
    pub fn constraints(&self) -> Vec<&Constraint> {
        match self {
            Task::Sat(claim) | Task::AssertFormula(claim) | Task::WhyFormula(claim) | Task::Find(claim) => {
                claim.formula.iter().filter_map(Connective::constraint).collect()
            }
            Task::Add(constraint) => vec![constraint],
            Task::Entails(store, wanted) => vec![store, wanted],
            _ => Vec::new(),
        }
    }

    /// Those that are written out in it.
    pub fn configurations(&self) -> &[Configuration] {
        use Task::*;
        match self {
            Run(one) | RunFor(one, _) => std::slice::from_ref(&**one),
            Sat(claim) | AssertFormula(claim) | WhyFormula(claim) | Find(claim) => &claim.query.configurations,
            Lts(query) | Closure(query) | StartStepping(query) | Check(query) | Minimize(query) | Explore(query) => {
                &query.configurations
            }
            Refine(Some(query)) | Why(Some(query)) | Play(query) | Assert { query, .. } => &query.configurations,
            Show(_) | Refine(None) | Step(_) | StepBack(_) | Why(None) | Go(_) | GoBack(_) | Add(_) | Entails(..) => {
                &[]
            }
            GoRandom(_) | Import(..) | Export(_) | Save { .. } | Settings(_) | Help(_) => &[],
        }
    }
}

#[derive(Debug)]
pub struct Statement {
    pub verb: Verb,
    pub command: Command,
    pub span: Span,
    pub slips: Slips,
}
