//! What stands in braces: integers and conditions. A quotient is rounded so that the remainder is never negative.

use super::{Writer, Written};
use crate::support::{Fallible, deep};
use crate::syntax::ast::{MAX_SUM, Multiplication, Quantifier};
use crate::syntax::error::Fault;
use crate::syntax::template::{Expression, Form};
use crate::syntax::token::Comparison;

impl Writer<'_> {
    pub fn number(&mut self, Expression { form, span, .. }: &Expression) -> Written<i64> {
        self.is_plain = false;
        let value = match &**form {
            Form::Number(value) => Some(*value),
            Form::Braced(inner) => Some(deep(|| self.number(inner))?),
            Form::Name(name) => {
                let name = self.name(name)?.text;
                return self.value_of(&name).map_or_else(|| self.refuse(Fault::UnknownNumber(name), *span), Ok);
            }
            Form::Sum(summands) => {
                self.count(summands.len() / 8, *span)?;
                let mut sum = 0;
                for (sign, summand) in summands {
                    sum += i128::from(sign * deep(|| self.number(summand))?);
                }
                i64::try_from(sum).ok()
            }
            Form::Series(range, body) => {
                let summands = self.all(range, |writer| deep(|| writer.number(body)))?;
                i64::try_from(summands.into_iter().map(i128::from).sum::<i128>()).ok()
            }
            Form::Product(kind, both) => match (kind, deep(|| self.number(&both[0]))?, deep(|| self.number(&both[1]))?)
            {
                (Multiplication::Times, left, right) => left.checked_mul(right),

                (_, _, 0) => return self.refuse(Fault::DivisionByZero, *span),
                (Multiplication::Quotient, left, right) => left.checked_div_euclid(right),
                (Multiplication::Remainder, left, right) => left.checked_rem_euclid(right),
            },
            Form::Power(both) => match (deep(|| self.number(&both[0]))?, deep(|| self.number(&both[1]))?) {
                (_, exponent @ ..0) => return self.refuse(Fault::NegativeExponent(exponent), both[1].span),
                // Only the parity of a large exponent matters to the bases that it does not overflow.
                (base, exponent) => base.checked_pow(exponent.min(64 + exponent % 2) as u32),
            },
            form if form.is_tree() => return self.refuse(Fault::TreeForNumber, *span),
            Form::Introduction(_) => return self.refuse(Fault::IntroductionOutsideGuard, *span),
            _ => return self.refuse(Fault::ConditionForNumber, *span),
        };
        let is_power = matches!(**form, Form::Power(_));
        let fault = if is_power { Fault::LargeProduct } else { Fault::LargeSum };
        value.filter(|value| value.unsigned_abs() <= MAX_SUM as u64).map_or_else(|| self.refuse(fault, *span), Ok)
    }

    /// An operand that cannot change the answer is not worked out, so `{j != 0 & i/j > 1}` is safe.
    pub(super) fn truth(&mut self, Expression { form, span, .. }: &Expression) -> Written<bool> {
        self.is_plain = false;
        self.count(1, *span)?;
        deep(|| match &**form {
            Form::Truth(holds) => Ok(*holds),
            Form::Braced(inner) => self.truth(inner),
            Form::Not(operand) => Ok(!self.truth(operand)?),
            Form::Implies(both) => Ok(!self.truth(&both[0])? || self.truth(&both[1])?),
            Form::Junction(kind, operands) => {
                let decisive = *kind == Quantifier::Some;
                Ok(operands.iter().try_any(|operand| self.truth(operand).map(|own| own == decisive))? == decisive)
            }
            Form::Family(kind, range, body) => {
                let decisive = *kind == Quantifier::Some;
                Ok(self.all(range, |writer| writer.truth(body))?.contains(&decisive) == decisive)
            }
            Form::Compare(first, links) => {
                let mut right = self.number(first)?;
                let fails = links.iter().try_any(|(comparison, next)| {
                    let left = std::mem::replace(&mut right, self.number(next)?);
                    Written::Ok(!holds(left, *comparison, right))
                });
                Ok(!fails?)
            }
            _ => self.refuse(Fault::NumberForCondition, *span),
        })
    }
}

fn holds(left: i64, comparison: Comparison, right: i64) -> bool {
    match comparison {
        Comparison::Less => left < right,
        Comparison::AtMost => left <= right,
        Comparison::AtLeast => left >= right,
        Comparison::Greater => left > right,
        Comparison::Equal => left == right,
        Comparison::Unequal => left != right,
    }
}
