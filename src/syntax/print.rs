//! Syntax trees back to text.

use super::ast::{
    Configuration, Constraint, Definition, Difference, Factor, MAX_NUMBER, Process, Rule, Shape, Sum, Word,
};
use super::notation::{Notation, comparison, number};
use super::token::Comparison;
use crate::support::deep;

/// A constraint with its operands as they were typed.
pub fn as_typed(constraint: &Constraint, notation: Notation) -> String {
    let signs = notation.signs();
    // A conjunction among disjuncts needs no brackets, and reads better with them.
    let operand = |operand: &Constraint| {
        let is_bare = matches!(
            (constraint, operand),
            (_, Constraint::Token(_) | Constraint::Not(_))
                | (Constraint::And(_) | Constraint::Or(_) | Constraint::Exists(_), Constraint::Compare(_))
                | (Constraint::Exists(_), Constraint::Exists(_))
                | (Constraint::Implies(_), Constraint::Compare(_) | Constraint::And(_) | Constraint::Or(_))
        );
        let text = deep(|| as_typed(operand, notation));
        if is_bare || operand.is_true() || operand.is_false() { text } else { format!("({text})") }
    };
    let operands = |link: &str| constraint.operands().iter().map(operand).collect::<Vec<_>>().join(link);
    match constraint {
        _ if constraint.is_true() => "true".to_owned(),
        _ if constraint.is_false() => "false".to_owned(),
        Constraint::Token(name) => name.to_string(),
        Constraint::Not(_) => format!("{}{}", signs.not, operands("")),
        Constraint::And(_) => operands(signs.join),
        Constraint::Or(_) => operands(signs.or),
        Constraint::Implies(_) => operands(signs.implies),
        Constraint::Exists(hiding) => format!("{}{}. {}", signs.exists, hiding.0.join(", "), operands("")),
        Constraint::Compare(compared) => {
            let sign = sign(compared.1, notation);
            match constraint.difference() {
                Some(Difference { plus, minus, constant, .. }) => {
                    comparison(plus.map(|name| name.as_str()), sign, minus.map(|name| name.as_str()), constant)
                }
                None => format!("{}{sign}{}", term(&compared.0), term(&compared.2)),
            }
        }
    }
}

pub fn sign(comparison: Comparison, notation: Notation) -> &'static str {
    match comparison {
        Comparison::Less => "<",
        Comparison::AtMost => notation.signs().at_most,
        Comparison::AtLeast => notation.signs().at_least,
        Comparison::Greater => ">",
        Comparison::Equal => "=",
        Comparison::Unequal => notation.signs().unequal,
    }
}

pub fn term(sum: &Sum) -> String {
    let whole = |value: i64| if value > MAX_NUMBER { format!("({})", number(value)) } else { value.to_string() };
    let mut text = String::new();
    for (coefficient, factor) in &sum.summands {
        let factor = match factor {
            Factor::Variable(name) => name.to_string(),
            Factor::Remainder(inner, modulus) => {
                let is_bare = inner.as_variable().is_some();
                let inner = deep(|| term(inner));
                let text = format!("{}%{}", if is_bare { inner } else { format!("({inner})") }, whole(*modulus));
                if *coefficient == 1 { text } else { format!("({text})") }
            }
        };
        let sign = if *coefficient < 0 { "-" } else { "+" };
        text += &if coefficient.abs() == 1 {
            format!("{sign}{factor}")
        } else {
            format!("{sign}{}*{factor}", whole(coefficient.abs()))
        };
    }
    match sum.constant {
        0 if !text.is_empty() => {}
        0.. => text += &format!("+{}", number(sum.constant)),
        _ => text += &format!("-{}", whole(-sum.constant)),
    }
    text.strip_prefix('+').unwrap_or(&text).to_owned()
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

pub fn with_terms(callee: &str, terms: &[Sum]) -> String {
    format!("{callee}({})", Vec::from_iter(terms.iter().map(term)).join(", "))
}

impl Printer<'_> {
    pub fn definition(&self, definition: &Definition) -> String {
        format!("def {} = {}", head(&definition.name, &definition.parameters), self.process(&definition.body))
    }

    pub fn rule(&self, rule: &Rule) -> String {
        let [premise, conclusion] = [&rule.premise, &rule.conclusion].map(|side| as_typed(side, self.notation));
        format!("rule {premise}{}{conclusion}", self.notation.signs().turnstile)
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
                if !hiding.local.is_true() {
                    *out += &format!(" [{}]", self.constraint(&hiding.local));
                }
                *out += ". ";
            }
            Shape::Call(call) => {
                *out += &match &call.with_terms {
                    Some(own) => with_terms(
                        &call.name.text,
                        &own.filled(|place| Sum::variable(call.arguments[place].text.clone())),
                    ),
                    None => head(&call.name, &call.arguments),
                };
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
