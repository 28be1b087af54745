//! Processes and constraints as they are parsed, before constants are filled in and families written out.

use smol_str::SmolStr;

use super::ast::{MAX_DEPTH, Multiplication, Operator, Quantifier, Word};
use super::build::{Built, refuse};
use super::constraint::MAX_CONSTRAINT_DEPTH;
use super::error::Fault;
use super::source::Span;
use super::token::Comparison;
use crate::support::deep;

/// A name, in which each index is followed by more text: `s_`, then `{i}` and `_0`.
#[derive(Debug)]
pub struct Pattern {
    pub stem: SmolStr,
    pub indices: Vec<(Expression, SmolStr)>,
    pub span: Span,
}

/// A constraint, a term, or what stands in braces. Brackets serve all three, so only its place shows which it is.
#[derive(Debug)]
pub struct Expression {
    /// Boxed, like a shape, since the parser moves its values about a great deal.
    pub form: Box<Form>,
    pub span: Span,
    depth: u32,
}

#[derive(Debug)]
pub enum Form {
    Name(Pattern),
    Number(i64),
    Truth(bool),
    Braced(Expression),
    Not(Expression),
    Exists(Vec<Binder>, Expression),
    /// With `All` a conjunction, and with `Some` a disjunction.
    Junction(Quantifier, Vec<Expression>),
    Family(Quantifier, Range, Expression),
    Implies([Expression; 2]),
    /// A chain such as `1<x<=5`.
    Compare(Expression, Vec<(Comparison, Expression)>),
    /// Each with its sign.
    Sum(Vec<(i64, Expression)>),
    Product(Multiplication, [Expression; 2]),
    /// A sum over a range.
    Series(Range, Expression),
    Power([Expression; 2]),
    /// `?h`.
    Introduction(Pattern),
    Symbol(Pattern),
    Structure(Pattern, Subtrees),
    /// The items, and last of all the tail if it has one.
    List {
        subtrees: Subtrees,
        has_tail: bool,
    },
}

/// They may nest to any depth.
#[derive(Debug)]
pub struct Subtrees(pub Vec<Expression>);

impl Drop for Subtrees {
    fn drop(&mut self) {
        deep(|| self.0.clear());
    }
}

pub type Range = Vec<Clause>;

#[derive(Debug)]
pub enum Clause {
    Index(Word, Box<[Expression; 2]>),
    Condition(Expression),
}

/// A name after `exists`. A range serves the names that follow it too.
pub type Binder = (Option<Range>, Pattern);

#[derive(Debug)]
pub struct Process {
    pub shape: Box<Shape>,
    pub span: Span,
    pub bracketed: bool,
    depth: u32,
}

#[derive(Debug)]
pub enum Shape {
    Nil,
    Tell(Expression),
    Ask(Expression, Process),
    Compound(Operator, Vec<Process>),
    Family(Operator, Range, Process),
    If(Expression, Process, Option<Process>),
    Exists(Vec<Binder>, Option<Expression>, Process),
    /// The arguments, and the renamings `new/old`.
    Call(Pattern, Vec<Expression>, Vec<(Pattern, Pattern)>),
}

#[derive(Debug)]
pub enum Configuration {
    Pair(Process, Expression),
    Bare(Process),
    StateOf(Word, u32),
}

#[derive(Debug)]
pub struct Definition {
    /// With indices it defines a family, and each of them is a name.
    pub name: Pattern,
    pub parameters: Vec<Word>,
    pub body: Process,
}

#[derive(Debug)]
pub struct Rule {
    pub range: Range,
    pub premise: Expression,
    pub conclusion: Expression,
}

impl Pattern {
    /// What a family is known by, whatever its indices are called: `s_{}_0`.
    pub fn key(&self) -> SmolStr {
        if self.indices.is_empty() {
            return self.stem.clone();
        }
        std::iter::once(&*self.stem).chain(self.indices.iter().flat_map(|(_, after)| ["{}", after])).collect()
    }

    /// Its indices, as far as each is nothing but a name.
    pub fn index_names(&self) -> impl Iterator<Item = &SmolStr> {
        self.indices.iter().filter_map(|(index, _)| index.plain_name())
    }

    /// The values with which it spells `name`.
    pub fn values_in(&self, name: &str) -> Option<Vec<i64>> {
        let mut rest = name.strip_prefix(&*self.stem)?;
        let mut values = Vec::new();
        for (_, after) in &self.indices {
            let (digits, more) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
            values.push(digits.parse().ok().filter(|_| digits == "0" || !digits.starts_with('0'))?);
            rest = more.strip_prefix(&**after)?;
        }
        rest.is_empty().then_some(values)
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.stem == name || self.indices.iter().any(|(index, _)| index.mentions(name))
    }
}

impl Form {
    pub fn is_tree(&self) -> bool {
        matches!(self, Form::Symbol(_) | Form::Structure(..) | Form::List { .. })
    }

    pub fn visit_operands<'a>(&'a self, visit: &mut impl FnMut(&'a Expression)) {
        let mut range = |range: &'a Range| {
            range.iter().for_each(|clause| match clause {
                Clause::Index(_, bounds) => bounds.iter().for_each(&mut *visit),
                Clause::Condition(condition) => visit(condition),
            })
        };
        match self {
            Form::Family(_, own, _) | Form::Series(own, _) => range(own),
            Form::Exists(binders, _) => binders.iter().flat_map(|(own, _)| own).for_each(range),
            _ => {}
        }
        match self {
            Form::Number(_) | Form::Truth(_) => {}
            Form::Name(name) | Form::Introduction(name) | Form::Symbol(name) => {
                name.indices.iter().for_each(|(index, _)| visit(index))
            }
            Form::Structure(name, subtrees) => {
                name.indices.iter().map(|(index, _)| index).chain(&subtrees.0).for_each(visit)
            }
            Form::List { subtrees, .. } => subtrees.0.iter().for_each(visit),
            Form::Braced(operand) | Form::Not(operand) | Form::Family(_, _, operand) | Form::Series(_, operand) => {
                visit(operand)
            }
            Form::Exists(binders, operand) => {
                binders.iter().flat_map(|(_, name)| &name.indices).for_each(|(index, _)| visit(index));
                visit(operand);
            }
            Form::Junction(_, operands) => operands.iter().for_each(visit),
            Form::Implies(both) | Form::Product(_, both) | Form::Power(both) => both.iter().for_each(visit),
            Form::Compare(first, links) => [first].into_iter().chain(links.iter().map(|link| &link.1)).for_each(visit),
            Form::Sum(summands) => summands.iter().for_each(|(_, summand)| visit(summand)),
        }
    }
}

impl Expression {
    pub fn new(start: usize, form: Box<Form>, end: usize) -> Built<Self> {
        let mut depth = 0;
        let level = u32::from(!form.is_tree());
        form.visit_operands(&mut |operand| depth = depth.max(operand.depth + level));
        Self { form, span: Span { start, end }, depth }.shallow()
    }

    fn shallow(self) -> Built<Self> {
        if self.depth > MAX_CONSTRAINT_DEPTH { refuse(Fault::DeepConstraint, self.span) } else { Ok(self) }
    }

    pub fn bracketed(start: usize, inner: Self, end: usize) -> Self {
        Self { span: Span { start, end }, ..inner }
    }

    /// Operands of the same kind merge, so a long list is not deep.
    pub fn junction(left: Self, kind: Quantifier, right: Self) -> Built<Self> {
        let span = Span { start: left.span.start, end: right.span.end };
        let [(mut all, left), (more, right)] = [left, right].map(|side| match *side.form {
            Form::Junction(own, operands) if own == kind => (operands, side.depth),
            _ => (Vec::from([side]), 0),
        });
        let lone = |list: &[Self], depth: u32| if let [only] = list { only.depth + 1 } else { depth };
        let depth = lone(&all, left).max(lone(&more, right));
        all.extend(more);
        Self { form: Box::new(Form::Junction(kind, all)), span, depth }.shallow()
    }

    /// `left + sign * right`.
    pub fn sum(left: Self, sign: i64, right: Self) -> Built<Self> {
        let span = Span { start: left.span.start, end: right.span.end };
        let (depth, mut summands) = match *left.form {
            Form::Sum(summands) => (left.depth, summands),
            _ => (left.depth + 1, vec![(1, left)]),
        };
        let depth = depth.max(right.depth + 1);
        summands.push((sign, right));
        Self { form: Box::new(Form::Sum(summands)), span, depth }.shallow()
    }

    pub fn plain_name(&self) -> Option<&SmolStr> {
        if let Form::Name(name) = &*self.form { name.indices.is_empty().then_some(&name.stem) } else { None }
    }

    fn mentions(&self, name: &str) -> bool {
        let mut found = self.plain_name().is_some_and(|own| own == name);
        deep(|| self.form.visit_operands(&mut |operand| found = found || operand.mentions(name)));
        found
    }
}

impl Process {
    pub fn new(start: usize, shape: Box<Shape>, end: usize) -> Built<Self> {
        let depth = match &*shape {
            Shape::Nil | Shape::Tell(_) | Shape::Call(..) => 0,
            Shape::Compound(_, operands) => operands.iter().map(|operand| operand.depth + 1).max().unwrap_or(0),
            Shape::If(_, body, other) => other.as_ref().map_or(0, |other| other.depth).max(body.depth) + 1,
            Shape::Ask(_, body) | Shape::Family(_, _, body) | Shape::Exists(_, _, body) => body.depth + 1,
        };
        let process = Self { shape, span: Span { start, end }, bracketed: false, depth };
        if depth > MAX_DEPTH { refuse(Fault::TooDeep, process.span) } else { Ok(process) }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.depth > super::ast::SHALLOW {
            deep(|| *self.shape = Shape::Nil);
        }
    }
}
