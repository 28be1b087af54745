//! Syntax trees, with families written out.

use std::rc::Rc;

use smol_str::SmolStr;

pub use super::constraint::{Constraint, Difference, Factor, Rule, Sort, Sum};
use super::source::Span;
use super::template;
use super::token::Verb;
use crate::support::{deep, id};

/// The largest number that can be typed.
pub const MAX_NUMBER: i64 = 1_000_000_000;
/// The largest value that numbers may add up to, as typed or in a store.
pub const MAX_SUM: i64 = 1000 * MAX_NUMBER;
/// How deep the operators of a process may nest.
pub const MAX_DEPTH: u32 = 10_000;
/// A depth that any stack has room for.
pub(super) const SHALLOW: u32 = 32;

#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub text: SmolStr,
    pub span: Span,
}

impl Word {
    /// A name that cannot be typed, and so captures nothing.
    pub fn unspoken(kind: char, number: usize) -> Self {
        Self { text: smol_str::format_smolstr!("#{kind}{number}"), span: Span::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Parallel,
    Choice,
}

#[derive(Debug, Default)]
pub struct Process {
    pub shape: Shape,
    pub depth: u32,
    pub bracketed: bool,
}

#[derive(Debug, Default)]
pub enum Shape {
    #[default]
    Nil,
    Tell(Constraint),
    Ask(Constraint, Box<Process>),
    Parallel(Vec<Process>),
    Choice(Vec<Process>),
    Exists(Box<Hiding>),
    Call(Box<Call>),
}

#[derive(Debug)]
pub struct Hiding {
    pub names: Vec<Word>,
    pub local: Constraint,
    pub body: Process,
}

#[derive(Debug)]
pub struct Call {
    pub name: Word,
    pub arguments: Vec<Word>,
    pub renamings: Vec<Renaming>,
    /// If it was typed with terms, the arguments are the names in those, and go to a procedure that passes the terms on.
    pub with_terms: Option<Rc<WithTerms>>,
}

#[derive(Debug)]
pub struct WithTerms {
    /// The same for calls that differ only in their names.
    pub key: SmolStr,
    /// In the parameters of the definition.
    pub terms: Vec<Sum>,
    pub definition: Rc<Definition>,
}

impl WithTerms {
    /// The terms, given the name or the number that is passed in each place.
    pub fn filled(&self, mut argument: impl FnMut(usize) -> Sum) -> Vec<Sum> {
        let mut image = |parameter: &SmolStr| argument(parameter[2..].parse().unwrap_or_default());
        self.terms.iter().map(|term| term.substituted(&mut image)).collect()
    }
}

/// `new/old`: the call's implicit parameter `old` stands for `new`.
#[derive(Debug)]
pub struct Renaming {
    pub new: Word,
    pub old: Word,
}

impl Shape {
    pub fn operands(&self) -> &[Process] {
        match self {
            Shape::Nil | Shape::Tell(_) | Shape::Call(_) => &[],
            Shape::Ask(_, body) => std::slice::from_ref(body),
            Shape::Exists(hiding) => std::slice::from_ref(&hiding.body),
            Shape::Parallel(operands) | Shape::Choice(operands) => operands,
        }
    }

    pub fn binders(&self) -> &[Word] {
        if let Shape::Exists(hiding) = self { &hiding.names } else { &[] }
    }

    /// The names that this operator itself uses, without those that it binds.
    pub fn mentions(&self) -> impl Iterator<Item = &SmolStr> {
        let call = if let Shape::Call(call) = self { Some(call) } else { None };
        let passed =
            call.into_iter().flat_map(|call| call.arguments.iter().chain(call.renamings.iter().map(|r| &r.new)));
        self.constraint()
            .into_iter()
            .flat_map(Constraint::mentions)
            .map(|(name, _)| name)
            .chain(passed.map(|word| &word.text))
    }

    pub fn constraint(&self) -> Option<&Constraint> {
        match self {
            Shape::Tell(constraint) | Shape::Ask(constraint, _) => Some(constraint),
            Shape::Exists(hiding) => Some(&hiding.local),
            _ => None,
        }
    }
}

impl Process {
    pub fn new(shape: Shape) -> Self {
        let depth = shape.operands().iter().map(|operand| operand.depth + 1).max().unwrap_or(0);
        Self { shape, depth, bracketed: false }
    }

    /// Visits every part, outermost and leftmost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Shape)) {
        visit(&self.shape);
        for operand in self.shape.operands() {
            if operand.depth < SHALLOW { operand.walk(visit) } else { deep(|| operand.walk(visit)) }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.depth > SHALLOW {
            deep(|| self.shape = Shape::Nil);
        }
    }
}

#[derive(Debug)]
pub struct Definition {
    pub name: Word,
    pub parameters: Vec<Word>,
    pub body: Process,
}

#[derive(Debug)]
pub enum Configuration {
    Pair(Process, Constraint),
    /// A process in the store `true`, or the name of a configuration or of an imported system.
    Bare(Process),
    /// `Name@3`, a state of an imported system.
    StateOf(Word, u32),
}

impl Default for Configuration {
    fn default() -> Self {
        Configuration::Bare(Process::default())
    }
}

impl Configuration {
    pub fn process(&self) -> Option<&Process> {
        match self {
            Configuration::Pair(process, _) | Configuration::Bare(process) => Some(process),
            Configuration::StateOf(..) => None,
        }
    }

    pub fn store(&self) -> Option<&Constraint> {
        if let Configuration::Pair(_, store) = self { Some(store) } else { None }
    }

    /// The name, if it is nothing but a name.
    pub fn name(&self) -> Option<&Word> {
        match self {
            Configuration::Bare(Process { shape: Shape::Call(call), .. }) => {
                (call.arguments.is_empty() && call.renamings.is_empty() && call.with_terms.is_none())
                    .then_some(&call.name)
            }
            _ => None,
        }
    }
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Some,
    All,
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
            Run(one) => std::slice::from_ref(&**one),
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
}
