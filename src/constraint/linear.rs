//! Linear terms over the integers, with remainders. All arithmetic is checked.

use std::rc::Rc;

use num_integer::gcd;
use rustc_hash::FxHashMap;

use crate::constraint::{Decided, Name, Undecided};
use crate::support::deep;
use crate::syntax::ast::Sort;

pub type Integer = i128;

/// Low enough that negating a number, or adding two, cannot overflow.
const LARGEST: u128 = 1 << 120;

/// A natural number, or for a token 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable {
    pub name: Name,
    pub sort: Sort,
}

/// An assignment. What it leaves out is 0.
pub type Model = FxHashMap<Variable, Integer>;

pub type Values<'a> = &'a dyn Fn(Variable) -> Integer;

pub fn values(model: &Model) -> impl Fn(Variable) -> Integer {
    |variable| model.get(&variable).copied().unwrap_or(0)
}

/// The least and the greatest value, where there is one.
pub type Range = [Option<Integer>; 2];

impl Variable {
    /// A variable that no program has, for the solver's own use.
    pub fn scratch(number: usize, sort: Sort) -> Self {
        Self { name: Name(u32::MAX - number as u32), sort }
    }

    pub fn range(self) -> Range {
        [Some(0), (self.sort == Sort::Token).then_some(1)]
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unknown {
    Variable(Variable),
    Remainder(Rc<(Linear, Integer)>),
}

impl Unknown {
    pub fn variable(&self) -> Option<Variable> {
        if let Unknown::Variable(variable) = *self { Some(variable) } else { None }
    }

    pub fn range(&self, of: &dyn Fn(Variable) -> Range) -> Range {
        match self {
            Unknown::Variable(variable) => of(*variable),
            Unknown::Remainder(remainder) => [Some(0), Some(remainder.1 - 1)],
        }
    }
}

/// Its unknowns are distinct and in order, and no coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    pub terms: Vec<(Unknown, Integer)>,
    pub constant: Integer,
}

/// `sum + left * right`.
#[inline]
pub fn add_product(sum: Integer, left: Integer, right: Integer) -> Decided<Integer> {
    let exact = left.checked_mul(right).and_then(|product| product.checked_add(sum));
    exact.filter(|number| number.unsigned_abs() < LARGEST).ok_or(Undecided::LargeNumber)
}

/// `number` less the nearest multiple of `modulus`.
pub fn residue(number: Integer, modulus: Integer) -> Integer {
    let rest = number.rem_euclid(modulus);
    if 2 * rest > modulus { rest - modulus } else { rest }
}

impl Linear {
    pub fn number(constant: Integer) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn variable(variable: Variable) -> Self {
        Self { terms: vec![(Unknown::Variable(variable), 1)], constant: 0 }
    }

    pub fn offset(mut self, more: Integer) -> Self {
        self.constant += more;
        self
    }

    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = -*coefficient);
        self.constant = -self.constant;
        self
    }

    /// The sum of each term times its factor.
    pub fn combination<'a>(parts: impl IntoIterator<Item = (&'a Linear, Integer)>) -> Decided<Self> {
        let mut sum = Self::default();
        parts.into_iter().try_for_each(|(part, factor)| sum.append(part, factor))?;
        sum.collected()
    }

    fn append(&mut self, other: &Linear, factor: Integer) -> Decided<()> {
        for (unknown, coefficient) in &other.terms {
            self.terms.push((unknown.clone(), add_product(0, *coefficient, factor)?));
        }
        self.constant = add_product(self.constant, other.constant, factor)?;
        Ok(())
    }

    fn collected(mut self) -> Decided<Self> {
        self.terms.sort_by(|a, b| a.0.cmp(&b.0));
        for place in 1..self.terms.len() {
            if self.terms[place - 1].0 == self.terms[place].0 {
                self.terms[place].1 =
                    add_product(self.terms[place].1, std::mem::take(&mut self.terms[place - 1].1), 1)?;
            }
        }
        self.terms.retain(|&(_, coefficient)| coefficient != 0);
        Ok(self)
    }

    /// The greatest common divisor of the coefficients.
    pub fn divisor(&self) -> Integer {
        self.terms.iter().fold(0, |divisor, &(_, coefficient)| if divisor == 1 { 1 } else { gcd(divisor, coefficient) })
    }

    /// Divides the coefficients by a common divisor, and the constant with rounding up, as suits `self <= 0`.
    pub fn divided(mut self, divisor: Integer) -> Self {
        if divisor > 1 {
            self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= divisor);
            self.constant = -(-self.constant).div_euclid(divisor);
        }
        self
    }

    /// `self % modulus`, with the numbers in it as small as they can be.
    pub fn remainder(&self, modulus: Integer) -> Decided<Self> {
        let mut inner = self.replacing(1, &mut |unknown, coefficient| match unknown {
            Unknown::Remainder(own) if add_product(0, coefficient, own.1)? % modulus == 0 => Ok(Some(own.0.clone())),
            _ => Ok(None),
        })?;
        inner.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = residue(*coefficient, modulus));
        inner.terms.retain(|&(_, coefficient)| coefficient != 0);
        inner.constant = inner.constant.rem_euclid(modulus);
        if inner.terms.is_empty() {
            return Ok(inner);
        }
        let common = gcd(inner.divisor(), modulus);
        let constant = inner.constant % common;
        let remainder = Unknown::Remainder(Rc::new((inner.offset(-constant).divided(common), modulus / common)));
        Ok(Self { terms: vec![(remainder, common)], constant })
    }

    /// Puts terms in place of some unknowns, and multiplies all else by `scale`.
    pub fn replacing(
        &self,
        scale: Integer,
        image: &mut dyn FnMut(&Unknown, Integer) -> Decided<Option<Linear>>,
    ) -> Decided<Self> {
        let mut sum = Self::number(add_product(0, self.constant, scale)?);
        for (unknown, coefficient) in &self.terms {
            match image(unknown, *coefficient)? {
                Some(term) => sum.append(&term, *coefficient)?,
                None => sum.terms.push((unknown.clone(), add_product(0, *coefficient, scale)?)),
            }
        }
        sum.collected()
    }

    /// `scale` times the term in which each variable with an image is `image / scale`, a whole number.
    pub fn substituted(&self, scale: Integer, image: &dyn Fn(Variable) -> Option<Linear>) -> Decided<Self> {
        self.replacing(scale, &mut |unknown, _| match unknown {
            Unknown::Variable(variable) => Ok(image(*variable)),
            Unknown::Remainder(own) => {
                deep(|| own.0.substituted(scale, image))?.remainder(add_product(0, own.1, scale)?).map(Some)
            }
        })
    }

    /// Outside all remainders.
    pub fn coefficient(&self, variable: Variable) -> Integer {
        let place = self.terms.binary_search_by(|(unknown, _)| unknown.cmp(&Unknown::Variable(variable)));
        place.map_or(0, |place| self.terms[place].1)
    }

    pub fn without(&self, variable: Variable) -> Self {
        let terms = self.terms.iter().filter(|(unknown, _)| unknown.variable() != Some(variable)).cloned().collect();
        Self { terms, constant: self.constant }
    }

    pub fn remainders(&self) -> impl Iterator<Item = &(Linear, Integer)> {
        self.terms
            .iter()
            .filter_map(|(unknown, _)| if let Unknown::Remainder(own) = unknown { Some(&**own) } else { None })
    }

    pub fn visit(&self, visit: &mut dyn FnMut(Variable)) {
        self.terms.iter().filter_map(|(unknown, _)| unknown.variable()).for_each(&mut *visit);
        self.remainders().for_each(|(inner, _)| deep(|| inner.visit(visit)));
    }

    pub fn value(&self, values: Values) -> Decided<Integer> {
        self.terms.iter().try_fold(self.constant, |sum, (unknown, coefficient)| {
            let value = match unknown {
                Unknown::Variable(variable) => values(*variable),
                Unknown::Remainder(own) => deep(|| own.0.value(values))?.rem_euclid(own.1),
            };
            add_product(sum, *coefficient, value)
        })
    }

    /// An end that is too large to work out counts as missing.
    pub fn range(&self, of: &dyn Fn(Variable) -> Range) -> Range {
        self.terms.iter().fold([Some(self.constant); 2], |sums, (unknown, coefficient)| {
            let ends = unknown.range(of);
            [0, 1].map(|end| add_product(sums[end]?, *coefficient, ends[end ^ usize::from(*coefficient < 0)]?).ok())
        })
    }
}
