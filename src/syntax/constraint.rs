//! Constraints and rules as they are typed.

use smallvec::SmallVec;
use smol_str::SmolStr;

use super::ast::MAX_SUM;
use super::token::Comparison;
use crate::support::deep;

/// How deep the operators of a constraint may nest.
pub const MAX_CONSTRAINT_DEPTH: u32 = 1000;

/// `true` is the empty `And`, and `false` the empty `Or`. Neither has an operand of its own kind.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    Token(SmolStr),
    Compare(Box<(Sum, Comparison, Sum)>),
    Not(Box<Constraint>),
    And(Vec<Constraint>),
    Or(Vec<Constraint>),
    Implies(Box<[Constraint; 2]>),
    Exists(Box<(Vec<SmolStr>, Constraint)>),
}

/// A linear term.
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
}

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
            Constraint::Token(_) | Constraint::Compare(_) => &[],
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
            for (coefficient, factor) in &side.summands {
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

    /// Its free names, with repeats.
    pub fn mentions(&self) -> Mentions<'_> {
        let mut found = Mentions::new();
        self.collect(&mut found);
        found
    }

    fn collect<'a>(&'a self, found: &mut Mentions<'a>) {
        match self {
            Constraint::Token(name) => found.push((name, Sort::Token)),
            Constraint::Compare(compared) => [&compared.0, &compared.2].iter().for_each(|side| side.collect(found)),
            Constraint::Exists(hiding) => {
                found.extend(hiding.1.mentions().into_iter().filter(|(name, _)| !hiding.0.contains(name)))
            }
            _ => self.operands().iter().for_each(|operand| operand.collect(found)),
        }
    }
}

impl Sum {
    pub fn variable(name: SmolStr) -> Self {
        Self { summands: vec![(1, Factor::Variable(name))], constant: 0 }
    }

    /// The name, if it is nothing but a name.
    pub fn as_variable(&self) -> Option<&SmolStr> {
        if let ([(1, Factor::Variable(name))], 0) = (&self.summands[..], self.constant) { Some(name) } else { None }
    }

    /// Whether its numbers are ones that a store may have.
    pub fn is_small(&self) -> bool {
        let is_small =
            |(_, factor): &(i64, Factor)| !matches!(factor, Factor::Remainder(term, _) if !deep(|| term.is_small()));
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
                    term => Sum { summands: vec![(1, Factor::Remainder(term, *modulus))], constant: 0 },
                },
            };
            sum.summands.extend(own.summands.into_iter().map(|(_, factor)| (*coefficient, factor)));
            constant += i128::from(*coefficient) * i128::from(own.constant);
        }
        sum.constant = constant.clamp((-i64::MAX).into(), i64::MAX.into()) as i64;
        sum
    }

    fn collect<'a>(&'a self, found: &mut Mentions<'a>) {
        for (_, factor) in &self.summands {
            match factor {
                Factor::Variable(name) => found.push((name, Sort::Variable)),
                Factor::Remainder(term, _) => term.collect(found),
            }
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
