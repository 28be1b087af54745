//! Whether a declaration has syntax that came with format 3 of saved scripts.

use smol_str::SmolStr;

use super::ast::{Declaration, Multiplication};
use super::family::Constants;
use super::template::{Clause, Configuration, Expression, Form, Pattern, Process, Shape};
use crate::support::deep;

pub fn needs_format_3(declaration: &Declaration, constants: &Constants) -> bool {
    let mut scan = Scan { constants, indices: Vec::new() };
    match declaration {
        Declaration::Def(definition) => {
            scan.indices.extend(definition.name.index_names());
            scan.process(&definition.body)
        }
        Declaration::Conf(_, configuration) => match &**configuration {
            Configuration::Pair(process, store) => scan.process(process) || scan.constraint(store),
            Configuration::Bare(process) => scan.process(process),
            Configuration::StateOf(..) => false,
        },
        Declaration::Const(_, value) => number(value),
        Declaration::Rule(rule) => {
            scan.range(&rule.range) || scan.constraint(&rule.premise) || scan.constraint(&rule.conclusion)
        }
        Declaration::Undef(_) | Declaration::UndefRule(_) | Declaration::Reset | Declaration::Set(..) => false,
    }
}

/// For what stands in braces, where division is older.
fn number(own: &Expression) -> bool {
    let mut is_new = matches!(*own.form, Form::Series(..) | Form::Power(_));
    deep(|| own.form.visit_operands(&mut |operand| is_new = is_new || number(operand)));
    is_new
}

fn name(pattern: &Pattern) -> bool {
    pattern.indices.iter().any(|(index, _)| number(index))
}

struct Scan<'a> {
    constants: &'a Constants,
    /// Those of all ranges so far.
    indices: Vec<&'a SmolStr>,
}

impl<'a> Scan<'a> {
    fn process(&mut self, own: &'a Process) -> bool {
        deep(|| match &*own.shape {
            Shape::Nil => false,
            Shape::Tell(told) => self.constraint(told),
            Shape::Ask(guard, body) => self.constraint(guard) || self.process(body),
            Shape::Compound(_, operands) => operands.iter().any(|operand| self.process(operand)),
            Shape::Family(_, clauses, body) => self.range(clauses) || self.process(body),
            Shape::If(condition, body, other) => other.is_some() || number(condition) || self.process(body),
            Shape::Exists(binders, local, body) => {
                binders.iter().any(|(clauses, own)| clauses.as_deref().is_some_and(|own| self.range(own)) || name(own))
                    || local.iter().any(|local| self.constraint(local))
                    || self.process(body)
            }
            Shape::Call(callee, arguments, renamings) => {
                name(callee)
                    || arguments.iter().any(|argument| self.constraint(argument))
                    || renamings.iter().any(|(new, old)| name(new) || name(old))
            }
        })
    }

    fn range(&mut self, clauses: &'a [Clause]) -> bool {
        clauses.iter().any(|clause| match clause {
            Clause::Index(index, bounds) => {
                self.indices.push(&index.text);
                bounds.iter().any(number)
            }
            Clause::Condition(condition) => number(condition),
        })
    }

    fn constraint(&mut self, own: &'a Expression) -> bool {
        let mut is_new = match &*own.form {
            Form::Braced(_) | Form::Name(_) => return number(own),
            Form::Family(_, clauses, body) => return self.range(clauses) || deep(|| self.constraint(body)),
            Form::Exists(binders, body) => {
                let mut ranges = binders.iter().filter_map(|(clauses, _)| clauses.as_deref());
                return ranges.any(|own| self.range(own))
                    || binders.iter().any(|(_, own)| name(own))
                    || deep(|| self.constraint(body));
            }
            Form::Product(Multiplication::Times, both) => both.iter().all(|side| self.has_variable(side)),
            Form::Product(Multiplication::Remainder, both) => self.has_variable(&both[1]),
            Form::Product(Multiplication::Quotient, _) | Form::Series(..) | Form::Introduction(_) => true,
            form => form.is_tree(),
        };
        deep(|| own.form.visit_operands(&mut |operand| is_new = is_new || self.constraint(operand)));
        is_new
    }

    fn has_variable(&self, term: &Expression) -> bool {
        match &*term.form {
            Form::Braced(_) => false,
            Form::Name(name) => {
                !self.indices.contains(&&name.stem) && self.constants.keys().all(|own| name.values_in(own).is_none())
            }
            form => {
                let mut found = false;
                deep(|| form.visit_operands(&mut |operand| found = found || self.has_variable(operand)));
                found
            }
        }
    }
}
