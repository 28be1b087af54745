//! Constraints and rules as they are typed.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::ast::MAX_SUM;
use super::token::Comparison;
use super::tree::Tree;
use crate::support::deep;

/// How deep the operators of a constraint may nest.
pub const MAX_CONSTRAINT_DEPTH: u32 = 1000;

/// `true` is the empty `And`, and `false` the empty `Or`. Neither has an operand of its own kind.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    Token(SmolStr),
    Compare(Box<(Sum, Comparison, Sum)>),
    /// By `=` or `!=`, with a symbol, a structure or a list on one side at least.
    Trees(Box<(Tree, Comparison, Tree)>),
    Not(Box<Constraint>),
    And(Vec<Constraint>),
    Or(Vec<Constraint>),
    Implies(Box<[Constraint; 2]>),
    Exists(Box<(Vec<SmolStr>, Constraint)>),
}

/// A term of arithmetic. A summand with the coefficient 0 shows that a name has stood in arithmetic, as in `x+0` or `0*x`,
/// and so ranges over numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    pub summands: Vec<(i64, Factor)>,
    pub constant: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Factor {
    Variable(SmolStr),
    /// `term % modulus`, which is never negative.
    Remainder(Sum, i64),
    /// `term / divisor`, rounded down.
    Quotient(Sum, i64),
    /// It is linear once a factor, or the divisor, has a value.
    Product(Box<Product>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Multiplication {
    Times,
    Quotient,
    Remainder,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Product {
    pub kind: Multiplication,
    pub operands: [Sum; 2],
}

/// What a name that its guard introduces starts with, wherever it stands in that guard.
pub const INTRODUCED: char = '?';

/// What a name is used as. A token and a variable that share one have nothing else in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Variable,
    Token,
}

/// A bound or a relation: `plus - minus` compared with `constant`. A missing variable is 0.
pub struct Difference<'a> {
    pub plus: Option<&'a SmolStr>,
    pub minus: Option<&'a SmolStr>,
    pub comparison: Comparison,
    pub constant: i64,
}

pub type Mentions<'a> = SmallVec<[(&'a SmolStr, Sort); 4]>;

impl Default for Constraint {
    fn default() -> Self {
        Self::TRUE
    }
}

impl Constraint {
    pub const TRUE: Constraint = Constraint::And(Vec::new());
    pub const FALSE: Constraint = Constraint::Or(Vec::new());

    pub fn is_true(&self) -> bool {
        matches!(self, Constraint::And(conjuncts) if conjuncts.is_empty())
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Constraint::Or(disjuncts) if disjuncts.is_empty())
    }

    pub fn conjuncts(&self) -> &[Constraint] {
        if let Constraint::And(conjuncts) = self { conjuncts } else { std::slice::from_ref(self) }
    }

    pub fn operands(&self) -> &[Constraint] {
        match self {
            Constraint::Token(_) | Constraint::Compare(_) | Constraint::Trees(_) => &[],
            Constraint::Not(operand) => std::slice::from_ref(operand),
            Constraint::And(operands) | Constraint::Or(operands) => operands,
            Constraint::Implies(operands) => &operands[..],
            Constraint::Exists(hiding) => std::slice::from_ref(&hiding.1),
        }
    }

    pub fn difference(&self) -> Option<Difference<'_>> {
        let Constraint::Compare(compared) = self else { return None };
        let (left, comparison, right) = &**compared;
        let mut ends = [None, None];
        for (sign, side) in [(1, left), (-1, right)] {
            for (coefficient, factor) in side.summands.iter().filter(|(coefficient, _)| *coefficient != 0) {
                let (Factor::Variable(name), 1) = (factor, coefficient.abs()) else { return None };
                if ends[usize::from(sign * coefficient < 0)].replace(name).is_some() {
                    return None;
                }
            }
        }
        let [plus, minus] = ends;
        let constant = right.constant - left.constant;
        (*comparison != Comparison::Unequal).then_some(Difference { plus, minus, comparison: *comparison, constant })
    }

    /// Whether it is a conjunction of tokens, bounds and relations.
    pub fn is_conjunctive(&self) -> bool {
        let is_atom =
            |atom: &Self| matches!(atom, Constraint::Token(_)) || atom.is_false() || atom.difference().is_some();
        self.conjuncts().iter().all(is_atom)
    }

    pub fn has_relations(&self) -> bool {
        let mut differences = self.conjuncts().iter().filter_map(Self::difference);
        differences.any(|Difference { plus, minus, .. }| plus.is_some() && minus.is_some() && plus != minus)
    }

    /// Whether it is an equation, or several.
    pub fn is_equations(&self) -> bool {
        let is_equation = |conjunct: &Self| match conjunct {
            Constraint::Compare(compared) => compared.1 == Comparison::Equal,
            Constraint::Trees(compared) => compared.1 == Comparison::Equal,
            _ => false,
        };
        !self.is_true() && self.conjuncts().iter().all(is_equation)
    }

    pub fn has_trees(&self) -> bool {
        matches!(self, Constraint::Trees(_)) || self.operands().iter().any(Self::has_trees)
    }

    /// The terms that it compares itself.
    fn terms(&self) -> SmallVec<[&Sum; 2]> {
        match self {
            Constraint::Compare(compared) => SmallVec::from_buf([&compared.0, &compared.2]),
            Constraint::Trees(compared) => compared.0.terms().chain(compared.2.terms()).collect(),
            _ => SmallVec::new(),
        }
    }

    pub fn products(&self) -> Vec<&Product> {
        let mut found = Vec::new();
        self.terms().into_iter().for_each(|term| term.collect_products(&mut found));
        self.operands().iter().for_each(|operand| found.append(&mut operand.products()));
        found
    }

    /// With other terms, and other names for its tokens and binders.
    pub fn rewritten(&self, term: &mut dyn FnMut(&Sum) -> Sum, name: &dyn Fn(&SmolStr) -> SmolStr) -> Self {
        let mut operands = Vec::from_iter(self.operands().iter().map(|own| deep(|| own.rewritten(term, name))));
        match self {
            Constraint::Token(token) => Constraint::Token(name(token)),
            Constraint::Compare(own) => Constraint::Compare(Box::new((term(&own.0), own.1, term(&own.2)))),
            Constraint::Trees(own) => {
                Constraint::Trees(Box::new((own.0.with_terms(term), own.1, own.2.with_terms(term))))
            }
            Constraint::Not(_) => Constraint::Not(Box::new(operands.remove(0))),
            Constraint::And(_) => Constraint::And(operands),
            Constraint::Or(_) => Constraint::Or(operands),
            Constraint::Implies(_) => Constraint::Implies(Box::new([operands.remove(0), operands.remove(0)])),
            Constraint::Exists(own) => {
                Constraint::Exists(Box::new((own.0.iter().map(name).collect(), operands.remove(0))))
            }
        }
    }

    pub fn renamed(&self, name: &dyn Fn(&SmolStr) -> SmolStr) -> Self {
        self.rewritten(&mut |term| term.substituted(&mut |own| Sum::variable(name(own))), name)
    }

    /// Its free names, with repeats.
    pub fn mentions(&self) -> Mentions<'_> {
        let mut found = self.names();
        found.retain(|(name, _)| !name.starts_with(INTRODUCED));
        found
    }

    /// The names that it introduces as a guard, in order, as the body spells them.
    pub fn introduced(&self) -> Vec<SmolStr> {
        // A name is introduced in a term.
        if matches!(self, Constraint::Token(_)) || self.is_true() {
            return Vec::new();
        }
        let names = self.names().into_iter().filter_map(|(name, _)| name.strip_prefix(INTRODUCED));
        IndexSet::<&str, FxBuildHasher>::from_iter(names).into_iter().map(SmolStr::new).collect()
    }

    /// Both of those.
    pub fn names(&self) -> Mentions<'_> {
        let mut found = Mentions::new();
        self.collect(&mut found);
        found
    }

    fn collect<'a>(&'a self, found: &mut Mentions<'a>) {
        match self {
            Constraint::Token(name) => found.push((name, Sort::Token)),
            Constraint::Compare(_) | Constraint::Trees(_) => self.terms().iter().for_each(|term| term.collect(found)),
            Constraint::Exists(hiding) => {
                found.extend(hiding.1.names().into_iter().filter(|(name, _)| !hiding.0.contains(name)))
            }
            _ => self.operands().iter().for_each(|operand| operand.collect(found)),
        }
    }
}

impl Factor {
    fn operands(&self) -> &[Sum] {
        match self {
            Factor::Variable(_) => &[],
            Factor::Remainder(term, _) | Factor::Quotient(term, _) => std::slice::from_ref(term),
            Factor::Product(product) => &product.operands,
        }
    }
}

impl Sum {
    pub fn variable(name: SmolStr) -> Self {
        Self { summands: vec![(1, Factor::Variable(name))], constant: 0 }
    }

    pub fn number(constant: i64) -> Self {
        Self { summands: Vec::new(), constant }
    }

    pub fn of(factor: Factor) -> Self {
        Self { summands: vec![(1, factor)], constant: 0 }
    }

    /// The name, if it is nothing but a name.
    pub fn as_variable(&self) -> Option<&SmolStr> {
        if let ([(1, Factor::Variable(name))], 0) = (&self.summands[..], self.constant) { Some(name) } else { None }
    }

    pub fn has_zero_summands(&self) -> bool {
        self.summands.iter().any(|(coefficient, _)| *coefficient == 0)
    }

    pub fn without_zero_summands(&self) -> Sum {
        let summands = self.summands.iter().filter(|(coefficient, _)| *coefficient != 0).cloned().collect();
        Sum { summands, constant: self.constant }
    }

    /// Whether its numbers are ones that a store may have.
    pub fn is_small(&self) -> bool {
        let is_small = |(_, factor): &(i64, Factor)| factor.operands().iter().all(|term| deep(|| term.is_small()));
        self.constant.abs() <= MAX_SUM && self.summands.iter().all(is_small)
    }

    /// With a name or a number for each variable. Numbers that would add up to too much stay at the greatest.
    pub fn substituted(&self, image: &mut dyn FnMut(&SmolStr) -> Sum) -> Sum {
        let mut sum = Sum::default();
        let mut constant = i128::from(self.constant);
        for (coefficient, factor) in &self.summands {
            let own = match factor {
                Factor::Variable(name) => image(name),
                Factor::Remainder(term, modulus) => match deep(|| term.substituted(image)) {
                    term if term.summands.is_empty() && term.is_small() => {
                        Sum { constant: term.constant.rem_euclid(*modulus), ..term }
                    }
                    term => Sum::of(Factor::Remainder(term, *modulus)),
                },
                Factor::Quotient(term, divisor) => {
                    Sum::of(Factor::Quotient(deep(|| term.substituted(image)), *divisor))
                }
                Factor::Product(product) => {
                    let operands = product.operands.each_ref().map(|term| deep(|| term.substituted(image)));
                    Sum::of(Factor::Product(Box::new(Product { kind: product.kind, operands })))
                }
            };
            sum.summands.extend(own.summands.into_iter().map(|(_, factor)| (*coefficient, factor)));
            constant += i128::from(*coefficient) * i128::from(own.constant);
        }
        sum.constant = constant.clamp((-i64::MAX).into(), i64::MAX.into()) as i64;
        sum
    }

    pub fn collect<'a>(&'a self, found: &mut Mentions<'a>) {
        for (_, factor) in &self.summands {
            if let Factor::Variable(name) = factor {
                found.push((name, Sort::Variable));
            }
            factor.operands().iter().for_each(|term| term.collect(found));
        }
    }

    fn collect_products<'a>(&'a self, found: &mut Vec<&'a Product>) {
        for (_, factor) in &self.summands {
            if let Factor::Product(product) = factor {
                found.push(product);
            }
            factor.operands().iter().for_each(|term| term.collect_products(found));
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub premise: Constraint,
    pub conclusion: Constraint,
}

impl Rule {
    pub fn mentions(&self) -> impl Iterator<Item = (&SmolStr, Sort)> {
        self.premise.mentions().into_iter().chain(self.conclusion.mentions())
    }

    /// Whether some tokens entail others, or `false`.
    pub fn is_between_tokens(&self) -> bool {
        let tokens =
            |side: &Constraint| side.conjuncts().iter().all(|conjunct| matches!(conjunct, Constraint::Token(_)));
        !self.premise.is_true() && tokens(&self.premise) && (self.conclusion.is_false() || tokens(&self.conclusion))
    }

    /// Whether the two differ at most in the order of their conjuncts.
    pub fn is_like(&self, other: &Rule) -> bool {
        let within =
            |a: &Constraint, b: &Constraint| a.conjuncts().iter().all(|conjunct| b.conjuncts().contains(conjunct));
        [(&self.premise, &other.premise), (&self.conclusion, &other.conclusion)]
            .into_iter()
            .all(|(own, others)| within(own, others) && within(others, own))
    }
}
