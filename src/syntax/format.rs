//! Whether a declaration has syntax that came with format 3 of saved scripts.

use super::ast::Declaration;
use super::template::{Clause, Configuration, Expression, Form, Multiplication, Pattern, Process, Shape};
use crate::support::deep;

pub fn needs_format_3(declaration: &Declaration) -> bool {
    match declaration {
        Declaration::Def(definition) => process(&definition.body),
        Declaration::Conf(_, configuration) => match &**configuration {
            Configuration::Pair(own, store) => process(own) || expression(store),
            Configuration::Bare(own) => process(own),
            Configuration::StateOf(..) => false,
        },
        Declaration::Const(_, value) => expression(value),
        Declaration::Rule(rule) => range(&rule.range) || expression(&rule.premise) || expression(&rule.conclusion),
        Declaration::Undef(_) | Declaration::UndefRule(_) | Declaration::Reset | Declaration::Set(..) => false,
    }
}

fn process(own: &Process) -> bool {
    deep(|| match &*own.shape {
        Shape::Nil => false,
        Shape::Tell(told) => expression(told),
        Shape::Ask(guard, body) => expression(guard) || process(body),
        Shape::Compound(_, operands) => operands.iter().any(process),
        Shape::Family(_, clauses, body) => range(clauses) || process(body),
        Shape::If(condition, body, other) => other.is_some() || expression(condition) || process(body),
        Shape::Exists(binders, local, body) => {
            binders.iter().any(|(clauses, own)| clauses.as_deref().is_some_and(range) || name(own))
                || local.iter().any(expression)
                || process(body)
        }
        Shape::Call(callee, arguments, renamings) => {
            name(callee)
                || arguments.iter().any(expression)
                || renamings.iter().any(|(new, old)| name(new) || name(old))
        }
    })
}

fn range(clauses: &[Clause]) -> bool {
    clauses.iter().any(|clause| match clause {
        Clause::Index(_, bounds) => bounds.iter().any(expression),
        Clause::Condition(condition) => expression(condition),
    })
}

fn name(pattern: &Pattern) -> bool {
    pattern.indices.iter().any(|(index, _)| expression(index))
}

fn expression(own: &Expression) -> bool {
    let mut is_new = matches!(*own.form, Form::Series(..) | Form::Product(Multiplication::Power, _));
    deep(|| own.form.visit_operands(&mut |operand| is_new = is_new || expression(operand)));
    is_new
}
