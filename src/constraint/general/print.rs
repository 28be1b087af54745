//! Formulas as a person would write them: single variables first, then sums, tokens and alternatives, each by name.

use crate::constraint::formula::{Atom, Formula, Junction, Relation};
use crate::constraint::linear::{Integer, Linear, Unknown, Variable};
use crate::constraint::system::Spelling;
use crate::support::deep;
use crate::support::text::natural_order;
use crate::syntax::ast::{Factor, MAX_SUM, Sort, Sum};
use crate::syntax::notation::{Notation, number};
use crate::syntax::print::{sign, term};
use crate::syntax::token::Comparison;

pub struct Printer<'a, 'b> {
    pub notation: Notation,
    pub spell: Spelling<'a, 'b>,
}

/// The variable of an atom that has nothing else.
fn subject(formula: &Formula) -> Option<Variable> {
    let [(unknown, _)] = &formula.as_atom()?.term.terms[..] else { return None };
    unknown.variable()
}

impl Printer<'_, '_> {
    pub fn formula(&self, formula: &Formula) -> String {
        let (kind, operands) = match formula {
            Formula::Constant(holds) => return holds.to_string(),
            Formula::Atom(atom) => return self.atom(atom),
            Formula::Junction(kind, operands) => (*kind, operands),
        };
        let mut entries: Vec<_> =
            operands.iter().map(|operand| (self.rank(operand), operand, deep(|| self.formula(operand)))).collect();
        entries.sort_by(|(a, _, left), (b, _, right)| {
            a.0.cmp(&b.0)
                .then_with(|| natural_order(a.1, b.1))
                .then(a.2.cmp(&b.2))
                .then_with(|| natural_order(left, right))
        });
        let mut texts: Vec<String> = Vec::new();
        let mut entries = entries.into_iter().peekable();
        while let Some((rank, operand, text)) = entries.next() {
            let is_lower = kind == Junction::And && (rank.0, rank.2) == (0, 1);
            let upper = entries.next_if(|(next, _, text)| is_lower && *next == (0, rank.1, 2) && text.contains('<'));
            texts.push(match (operand.as_atom(), upper) {
                (Some(lower), Some((_, _, upper))) => format!("{}<{upper}", number(lower.term.constant as i64 - 1)),
                (Some(_), None) => text,
                (None, _) => format!("({text})"),
            });
        }
        texts.join(if kind == Junction::And { self.notation.signs().join } else { self.notation.signs().or })
    }

    /// Of the atoms on one variable come first its value, then its lower bound, and then its upper one.
    pub fn rank(&self, formula: &Formula) -> (u8, &str, u8) {
        let (Some(atom), Some(variable)) = (formula.as_atom(), subject(formula)) else {
            return (if formula.as_atom().is_some() { 1 } else { 3 }, "", 0);
        };
        let place = match atom.relation {
            Relation::AtMost if atom.term.terms[0].1 < 0 => 1,
            Relation::AtMost if atom.term.constant != 0 => 2,
            Relation::AtMost | Relation::Equal => 0,
            Relation::Unequal => 3,
        };
        (if variable.sort == Sort::Token { 2 } else { 0 }, (self.spell)(variable.name), place)
    }

    fn atom(&self, Atom { term: whole, relation }: &Atom) -> String {
        if let [(Unknown::Variable(Variable { name, sort: Sort::Token }), coefficient)] = whole.terms[..] {
            return format!("{}{}", if coefficient > 0 { self.notation.signs().not } else { "" }, (self.spell)(name));
        }
        // The atom compares `plus + excess` with `minus`.
        let side = |sign: Integer| {
            let terms = whole.terms.iter().map(|(unknown, coefficient)| (unknown.clone(), sign * coefficient));
            self.sum(&Linear { terms: terms.filter(|&(_, coefficient)| coefficient > 0).collect(), constant: 0 })
        };
        let plus = side(1);
        let minus = side(-1);
        let excess = whole.constant as i64;
        let with = |side: Sum, constant: i64| Sum { constant, ..side };
        let (left, comparison, right) = match relation {
            Relation::AtMost if minus.summands.is_empty() && excess == 0 => (plus, Comparison::Equal, minus),
            Relation::AtMost if minus.summands.is_empty() && excess > -MAX_SUM => {
                (plus, Comparison::Less, with(minus, 1 - excess))
            }
            Relation::AtMost if plus.summands.is_empty() => (minus, Comparison::Greater, with(plus, excess - 1)),
            Relation::AtMost if excess > 0 => (with(plus, excess - 1), Comparison::Less, minus),
            Relation::AtMost => (plus, Comparison::AtMost, with(minus, -excess)),
            Relation::Equal | Relation::Unequal => {
                let [a, b] = [with(plus, excess.max(0)), with(minus, (-excess).max(0))];
                // What is being defined stands alone on the left.
                let weight = |side: &Sum| {
                    let is_plain = matches!(side.summands[..], [(1, Factor::Variable(_))]);
                    (side.summands.is_empty(), side.summands.len(), !is_plain, side.constant != 0)
                };
                let order = weight(&a).cmp(&weight(&b)).then_with(|| natural_order(&term(&a), &term(&b)));
                let comparison = if *relation == Relation::Equal { Comparison::Equal } else { Comparison::Unequal };
                if order.is_le() { (a, comparison, b) } else { (b, comparison, a) }
            }
        };
        format!("{}{}{}", term(&left), sign(comparison, self.notation), term(&right))
    }

    /// The numbers of a store are small enough to be typed.
    pub fn sum(&self, linear: &Linear) -> Sum {
        let summand = |(unknown, coefficient): &(Unknown, Integer)| {
            let factor = match unknown {
                Unknown::Variable(variable) => Factor::Variable((self.spell)(variable.name).into()),
                Unknown::Remainder(own) => Factor::Remainder(deep(|| self.sum(&own.0)), own.1 as i64),
            };
            (*coefficient as i64, factor)
        };
        let mut summands: Vec<(i64, Factor)> = linear.terms.iter().map(summand).collect();
        summands.sort_by(|a, b| {
            (a.0 < 0).cmp(&(b.0 < 0)).then_with(|| match (&a.1, &b.1) {
                (Factor::Variable(a), Factor::Variable(b)) => natural_order(a, b),
                (a, b) => matches!(a, Factor::Remainder(..)).cmp(&matches!(b, Factor::Remainder(..))),
            })
        });
        Sum { summands, constant: linear.constant as i64 }
    }
}
