//! Expressions to trees, and the guards that introduce names.

use smallvec::SmallVec;
use smol_str::{SmolStr, format_smolstr};

use super::{Writer, Written};
use crate::support::deep;
use crate::syntax::ast::{Constraint, INTRODUCED, Sum, Tree, Word};
use crate::syntax::error::Fault;
use crate::syntax::source::Span;
use crate::syntax::template::{Expression, Form, Pattern};
use crate::syntax::tree::{Branch, CONS, NIL};

/// Where a constraint stands, which decides whether it may have products and `?`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// A typed store, a rule or a formula.
    Store,
    /// A `tell` or an argument.
    Step,
    /// With the number of names that are bound around it.
    Guard(usize),
}

/// The last tree and the last `?` of a part of a constraint.
pub(super) struct Contents {
    pub tree: Option<Span>,
    pub introduction: Option<Span>,
}

impl Writer<'_> {
    pub(super) fn at<T>(&mut self, place: Place, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let written = write(self);
        self.place = outer;
        written
    }

    /// A guard, and the names that it introduces.
    pub(super) fn guard(&mut self, guard: &Expression) -> Written<(Constraint, Vec<Word>)> {
        let written = self.at(Place::Guard(self.bound.len()), |writer| writer.constraint(guard));
        let introduced = std::mem::take(&mut self.introduced);
        Ok((written?, introduced))
    }

    pub(super) fn with_contents<T>(&mut self, write: impl FnOnce(&mut Self) -> Written<T>) -> Written<(T, Contents)> {
        let earlier_tree = self.last_tree.take();
        let earlier_names = self.introduced.len();
        let written = write(self)?;
        let contents =
            Contents { tree: self.last_tree, introduction: self.introduced.get(earlier_names).map(|name| name.span) };
        self.last_tree = self.last_tree.or(earlier_tree);
        Ok((written, contents))
    }

    pub(super) fn introduce(&mut self, pattern: &Pattern, span: Span) -> Written<Sum> {
        let name = self.name(pattern)?;
        self.is_plain = false;
        if !matches!(self.place, Place::Guard(_)) {
            return self.refuse(Fault::IntroductionOutsideGuard, span);
        }
        if self.introduced.iter().any(|earlier| earlier.text == name.text) {
            return self.refuse(Fault::IntroducedTwice(name.text), span);
        }
        let spelling = format_smolstr!("{INTRODUCED}{}", name.text);
        self.introduced.push(Word { span, ..name });
        Ok(Sum::variable(spelling))
    }

    /// How a name is spelt in its guard, if that has introduced it.
    pub(super) fn as_introduced(&self, name: &SmolStr) -> Option<SmolStr> {
        let Place::Guard(outer) = self.place else { return None };
        let is_introduced = self.introduced.iter().any(|own| own.text == *name) && !self.bound[outer..].contains(name);
        is_introduced.then(|| format_smolstr!("{INTRODUCED}{name}"))
    }

    pub(super) fn tree(&mut self, expression: &Expression) -> Written<Tree> {
        if !expression.form.is_tree() {
            return self.whole_term(expression).map(Tree::from);
        }
        self.is_plain = false;
        self.last_tree = Some(expression.span);
        let mut tree = Tree(Vec::new());
        self.subtree(expression, &mut tree)?;
        Ok(tree)
    }

    /// Returns the place of its root.
    fn subtree(&mut self, expression: &Expression, tree: &mut Tree) -> Written<usize> {
        self.count(1, expression.span)?;
        let mut subtrees = |writer: &mut Self, all: &[Expression]| -> Written<SmallVec<[usize; 2]>> {
            all.iter().map(|own| deep(|| writer.subtree(own, tree))).collect()
        };
        let root = match &*expression.form {
            Form::Symbol(pattern) => {
                let name = self.name(pattern)?.text;
                Branch::Structure(name.strip_suffix('\'').unwrap_or(&name).into(), SmallVec::new())
            }
            Form::Structure(pattern, operands) => {
                Branch::Structure(self.name(pattern)?.text, subtrees(self, &operands.0)?)
            }
            Form::List { subtrees: items, has_tail } => {
                let mut items = subtrees(self, &items.0)?;
                if !has_tail {
                    items.push(tree.0.len());
                    tree.0.push(Branch::Structure(NIL.into(), SmallVec::new()));
                }
                let cons = |tail, head| {
                    tree.0.push(Branch::Structure(CONS.into(), SmallVec::from_buf([head, tail])));
                    tree.0.len() - 1
                };
                return Ok(items.into_iter().rev().reduce(cons).unwrap_or_default());
            }
            _ if expression.plain_name().is_some_and(|name| name == "_") => Branch::Any,
            _ => match self.whole_term(expression)? {
                term if !term.is_small() => return self.refuse(Fault::LargeSum, expression.span),
                term => Branch::Term(term),
            },
        };
        tree.0.push(root);
        Ok(tree.0.len() - 1)
    }
}
