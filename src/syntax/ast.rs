//! Syntax trees, with families written out.

use std::rc::Rc;

use smol_str::SmolStr;

pub use super::command::{
    Claim, Command, Connective, Declaration, Equivalence, Part, Query, Statement, Stimulus, Task,
};
pub use super::constraint::{Constraint, Difference, Factor, INTRODUCED, Multiplication, Product, Rule, Sort, Sum};
use super::source::Span;
pub use super::tree::Tree;
use crate::support::deep;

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
    pub terms: Vec<Tree>,
    pub definition: Rc<Definition>,
}

impl WithTerms {
    /// The terms, given the name or the number that is passed in each place.
    pub fn filled(&self, mut argument: impl FnMut(usize) -> Sum) -> Vec<Tree> {
        let mut image = |parameter: &SmolStr| argument(parameter[2..].parse().unwrap_or_default());
        self.terms.iter().map(|tree| tree.with_terms(&mut |term| term.substituted(&mut image))).collect()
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

    /// The names that its guard introduces for its body.
    pub fn introduced(&self) -> Vec<SmolStr> {
        if let Shape::Ask(guard, _) = self { guard.introduced() } else { Vec::new() }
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Some,
    All,
}
