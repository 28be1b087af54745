//! Syntax trees.

use std::rc::Rc;

use smol_str::SmolStr;

use super::source::Span;
use super::token::{Comparison, Verb};
use crate::support::{deep, id};

/// The largest number that can be typed.
pub const MAX_NUMBER: i64 = 1_000_000_000;
/// The largest value that numbers may add up to, as typed or in a store.
pub const MAX_SUM: i64 = 1000 * MAX_NUMBER;
/// How deep the operators of a process may nest.
pub const MAX_DEPTH: u32 = 10_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub text: SmolStr,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    False,
    Token(SmolStr),
    Difference(Box<Difference>),
}

/// `plus - minus` compared with `constant`. A missing variable is 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub plus: Option<SmolStr>,
    pub minus: Option<SmolStr>,
    pub comparison: Comparison,
    pub constant: i64,
}

/// A conjunction; `true` is the empty one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Constraint(pub Vec<Atom>);

impl Constraint {
    pub fn is_true(&self) -> bool {
        self.0.is_empty()
    }

    pub fn names(&self) -> impl Iterator<Item = &SmolStr> {
        let names = self.0.iter().flat_map(|atom| match atom {
            Atom::False => [None, None],
            Atom::Token(name) => [Some(name), None],
            Atom::Difference(difference) => [difference.plus.as_ref(), difference.minus.as_ref()],
        });
        names.flatten()
    }

    pub fn has_variables(&self) -> bool {
        self.0.iter().any(|atom| matches!(atom, Atom::Difference(d) if d.plus != d.minus))
    }

    pub fn has_relations(&self) -> bool {
        self.0.iter().any(
            |atom| matches!(atom, Atom::Difference(d) if d.plus.is_some() && d.minus.is_some() && d.plus != d.minus),
        )
    }
}

#[derive(Debug)]
pub struct Process {
    pub shape: Shape,
    pub depth: u32,
    pub bracketed: bool,
}

#[derive(Debug)]
pub enum Shape {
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
        self.constraint().into_iter().flat_map(Constraint::names).chain(passed.map(|word| &word.text))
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
    /// Visits every part, outermost and leftmost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Shape)) {
        visit(&self.shape);
        for operand in self.shape.operands() {
            deep(|| operand.walk(visit));
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.depth > 32 {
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

impl Configuration {
    pub fn process(&self) -> Option<&Process> {
        match self {
            Configuration::Pair(process, _) | Configuration::Bare(process) => Some(process),
            Configuration::StateOf(..) => None,
        }
    }

    /// The name, if it is nothing but a name.
    pub fn name(&self) -> Option<&Word> {
        match self {
            Configuration::Bare(Process { shape: Shape::Call(call), .. }) => {
                (call.arguments.is_empty() && call.renamings.is_empty()).then_some(&call.name)
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub premises: Vec<SmolStr>,
    /// `None` is `false`.
    pub conclusions: Option<Vec<SmolStr>>,
}

impl Rule {
    pub fn names(&self) -> impl Iterator<Item = &SmolStr> {
        self.premises.iter().chain(self.conclusions.iter().flatten())
    }

    /// Whether the two differ at most in the order of their conjuncts.
    pub fn is_like(&self, other: &Rule) -> bool {
        let same = |a: &[SmolStr], b: &[SmolStr]| a.iter().all(|x| b.contains(x)) && b.iter().all(|x| a.contains(x));
        same(&self.premises, &other.premises)
            && match (&self.conclusions, &other.conclusions) {
                (Some(own), Some(others)) => same(own, others),
                (own, others) => own == others,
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
}

impl Equivalence {
    /// What may follow `by`.
    pub const WORDS: [(&str, Equivalence); 5] = [
        ("saturated", Self::Saturated),
        ("strong", Self::Saturated),
        ("syntactic", Self::Syntactic),
        ("barbed", Self::Barbed),
        ("weak", Self::Weak),
    ];

    pub fn word(self) -> &'static str {
        Self::WORDS.iter().find(|&&(_, equivalence)| equivalence == self).map_or("", |&(word, _)| word)
    }
}

/// Configurations, and the equivalence to look at them by.
#[derive(Debug)]
pub struct Query {
    pub configurations: Vec<Configuration>,
    pub equivalence: Equivalence,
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

#[derive(Debug)]
pub enum Command {
    Declare(Declaration),
    Do(Task),
    Load(Word),
    Quit,
}

/// A command that changes the environment or a setting, and works nothing out.
#[derive(Debug)]
pub enum Declaration {
    Def(Definition),
    Conf(Word, Configuration),
    Rule(Rule),
    Undef(Word),
    UndefRule(Rule),
    Reset,
    Set(Word, Word),
}

#[derive(Debug)]
pub enum Task {
    Show(Option<Word>),
    Lts(Rc<Query>),
    Closure(Rc<Query>),
    Refine(Option<Rc<Query>>),
    StartStepping(Rc<Query>),
    Step(usize),
    StepBack(usize),
    Check(Rc<Query>),
    Assert { query: Rc<Query>, equivalent: bool },
    Why(Option<Rc<Query>>),
    Sat(Configuration, Vec<Connective>),
    Minimize(Rc<Query>),
    Run(Configuration),
    Explore(Rc<Query>),
    Go(usize),
    GoBack(usize),
    Add(Constraint),
    Entails(Constraint, Constraint),
    Import(Word, Word),
    Export(Word),
    Save { path: Word, force: bool },
    Settings(Option<Word>),
    Help(Option<Word>),
}

impl Task {
    /// Those that are written out in it.
    pub fn configurations(&self) -> &[Configuration] {
        use Task::*;
        match self {
            Sat(one, _) | Run(one) => std::slice::from_ref(one),
            Lts(query) | Closure(query) | StartStepping(query) | Check(query) | Minimize(query) | Explore(query) => {
                &query.configurations
            }
            Refine(Some(query)) | Why(Some(query)) | Assert { query, .. } => &query.configurations,
            Show(_) | Refine(None) | Step(_) | StepBack(_) | Why(None) | Go(_) | GoBack(_) | Add(_) | Entails(..) => {
                &[]
            }
            Import(..) | Export(_) | Save { .. } | Settings(_) | Help(_) => &[],
        }
    }
}

#[derive(Debug)]
pub struct Statement {
    pub verb: Verb,
    pub command: Command,
    pub span: Span,
}
