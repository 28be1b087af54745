//! Syntax trees back to text.

use super::ast::{Atom, Configuration, Constraint, Definition, Process, Rule, Shape, Word};
use super::notation::{Notation, comparison};
use super::token::Comparison;
use crate::support::deep;

/// A constraint with its conjuncts as they were typed.
pub fn as_typed(constraint: &Constraint, notation: Notation) -> String {
    let signs = notation.signs();
    let atom = |atom: &Atom| match atom {
        Atom::False => "false".to_owned(),
        Atom::Token(name) => name.to_string(),
        Atom::Difference(difference) => {
            let sign = match difference.comparison {
                Comparison::Less => "<",
                Comparison::AtMost => signs.at_most,
                Comparison::AtLeast => signs.at_least,
                Comparison::Greater => ">",
                Comparison::Equal => "=",
            };
            comparison(difference.plus.as_deref(), sign, difference.minus.as_deref(), difference.constant)
        }
    };
    if constraint.0.is_empty() {
        "true".to_owned()
    } else {
        constraint.0.iter().map(atom).collect::<Vec<_>>().join(signs.join)
    }
}

pub struct Printer<'a> {
    pub notation: Notation,
    pub constraint: &'a dyn Fn(&Constraint, Notation) -> String,
}

fn names(words: &[Word]) -> String {
    words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(", ")
}

fn head(name: &Word, arguments: &[Word]) -> String {
    if arguments.is_empty() { name.text.to_string() } else { format!("{}({})", name.text, names(arguments)) }
}

impl Printer<'_> {
    pub fn definition(&self, definition: &Definition) -> String {
        format!("def {} = {}", head(&definition.name, &definition.parameters), self.process(&definition.body))
    }

    pub fn rule(&self, rule: &Rule) -> String {
        let signs = self.notation.signs();
        let conclusions = match &rule.conclusions {
            None => "false".to_owned(),
            Some(tokens) if tokens.is_empty() => "true".to_owned(),
            Some(tokens) => tokens.join(signs.join),
        };
        format!("rule {}{}{conclusions}", rule.premises.join(signs.join), signs.turnstile)
    }

    pub fn configuration(&self, configuration: &Configuration) -> String {
        match configuration {
            Configuration::Pair(process, store) => self.notation.pair(&self.process(process), &self.constraint(store)),
            Configuration::Bare(process) => self.process(process),
            Configuration::StateOf(system, state) => format!("{}@{state}", system.text),
        }
    }

    pub fn constraint(&self, constraint: &Constraint) -> String {
        (self.constraint)(constraint, self.notation)
    }

    fn process(&self, process: &Process) -> String {
        let mut text = String::new();
        self.write(process, &mut text);
        text
    }

    /// The tree keeps the brackets that it was typed with, and those are all that it needs.
    fn write(&self, process: &Process, out: &mut String) {
        let signs = self.notation.signs();
        if process.bracketed {
            out.push('(');
        }
        let mut separator = "";
        match &process.shape {
            Shape::Nil => out.push('0'),
            Shape::Tell(constraint) => *out += &format!("tell({})", self.constraint(constraint)),
            Shape::Ask(guard, _) => *out += &format!("ask({}){}", self.constraint(guard), signs.arrow),
            Shape::Parallel(_) => separator = signs.parallel,
            Shape::Choice(_) => separator = " + ",
            Shape::Exists(hiding) => {
                *out += &format!("{}{}", signs.exists, names(&hiding.names));
                if !hiding.local.0.is_empty() {
                    *out += &format!(" [{}]", self.constraint(&hiding.local));
                }
                *out += ". ";
            }
            Shape::Call(call) => {
                *out += &head(&call.name, &call.arguments);
                if !call.renamings.is_empty() {
                    let pairs: Vec<String> =
                        call.renamings.iter().map(|r| format!("{}/{}", r.new.text, r.old.text)).collect();
                    *out += &format!("[{}]", pairs.join(", "));
                }
            }
        }
        for (place, operand) in process.shape.operands().iter().enumerate() {
            *out += if place > 0 { separator } else { "" };
            deep(|| self.write(operand, out));
        }
        if process.bracketed {
            out.push(')');
        }
    }
}
