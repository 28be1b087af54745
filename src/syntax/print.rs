//! Syntax trees back to text.

use super::ast::{
    Configuration, Constraint, Definition, Difference, Factor, INTRODUCED, MAX_NUMBER, Multiplication, Process, Rule,
    Shape, Sum, Tree, Word,
};
use super::lexer::is_name_part;
use super::notation::{Notation, comparison, number};
use super::token::Comparison;
use super::tree::{self, Branch, View};
use crate::support::deep;
use rustc_hash::FxHashSet;

/// A constraint with its operands as they were typed.
pub fn as_typed(constraint: &Constraint, notation: Notation) -> String {
    let signs = notation.signs();
    // A conjunction among disjuncts needs no brackets, and reads better with them.
    let operand = |operand: &Constraint| {
        let is_bare = matches!(
            (constraint, operand),
            (_, Constraint::Token(_) | Constraint::Not(_))
                | (
                    Constraint::And(_) | Constraint::Or(_) | Constraint::Exists(_),
                    Constraint::Compare(_) | Constraint::Trees(_)
                )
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
        Constraint::Trees(compared) => {
            format!("{}{}{}", tree(&compared.0), sign(compared.1, notation), tree(&compared.2))
        }
        Constraint::Compare(compared) => {
            let sign = sign(compared.1, notation);
            // The order of the sides shows where a guard introduces a name, and a `+0` in an equation that it is of numbers.
            let is_of_numbers = compared.0.has_zero_summands() || compared.2.has_zero_summands();
            let keeps_its_form =
                !constraint.introduced().is_empty() || compared.1 == Comparison::Equal && is_of_numbers;
            match constraint.difference().filter(|_| !keeps_its_form) {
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
    if let ([(1, Factor::Variable(name)), (0, Factor::Variable(again))], 0) = (&sum.summands[..], sum.constant)
        && name == again
    {
        return format!("{name}+0");
    }
    let whole = |value: i64| if value > MAX_NUMBER { format!("({})", number(value)) } else { value.to_string() };
    let mut text = String::new();
    let operand = |inner: &Sum| {
        let text = deep(|| term(inner));
        let is_number = inner.summands.is_empty() && (0..=MAX_NUMBER).contains(&inner.constant);
        if inner.as_variable().is_some() || is_number { text } else { format!("({text})") }
    };
    for (coefficient, own) in &sum.summands {
        let factor = match own {
            Factor::Variable(name) => name.to_string(),
            Factor::Remainder(inner, modulus) => format!("{}%{}", operand(inner), whole(*modulus)),
            Factor::Quotient(inner, divisor) => format!("{}/{}", operand(inner), whole(*divisor)),
            Factor::Product(product) => {
                let sign = match product.kind {
                    Multiplication::Times => "*",
                    Multiplication::Quotient => "/",
                    Multiplication::Remainder => "%",
                };
                product.operands.each_ref().map(operand).join(sign)
            }
        };
        let factor =
            if *coefficient == 1 || matches!(own, Factor::Variable(_)) { factor } else { format!("({factor})") };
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

pub fn tree(Tree(branches): &Tree) -> String {
    let view = |place: usize| match &branches[place] {
        Branch::Term(own) => View::Leaf(term(own)),
        Branch::Any => View::Leaf("_".to_owned()),
        Branch::Structure(symbol, operands) => View::Structure(symbol, operands.clone()),
    };
    let mut text = String::new();
    tree::write(branches.len() - 1, &view, usize::MAX, &mut text);
    text
}

/// Takes the `?` from all but the first occurrence of each name that a guard introduces.
fn marked_once(text: &str) -> String {
    let mut pieces = text.split(INTRODUCED);
    let mut marked = pieces.next().unwrap_or_default().to_owned();
    let mut met = FxHashSet::default();
    for piece in pieces {
        let name = piece.split(|c| !is_name_part(c) && c != '\'').next();
        marked.extend(met.insert(name).then_some(INTRODUCED));
        marked += piece;
    }
    marked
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

pub fn with_terms(callee: &str, terms: &[Tree]) -> String {
    format!("{callee}({})", Vec::from_iter(terms.iter().map(tree)).join(", "))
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
            Shape::Ask(guard, _) => *out += &format!("ask({}){}", marked_once(&self.constraint(guard)), signs.arrow),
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
