//! Formulas without quantifiers, with negations pushed into the atoms. A token is a variable that is 0 or 1.

use std::rc::Rc;

use num_integer::Integer as _;
use rustc_hash::FxHashMap;

use super::linear::{Integer, Linear, Range, Unknown, Values, Variable};
use crate::constraint::{Decided, Name};
use crate::support::{Fallible, deep};
use crate::syntax::ast::Sort;

/// How a term compares with 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    AtMost,
    Equal,
    Unequal,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub term: Linear,
    pub relation: Relation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Junction {
    And,
    Or,
}

/// A junction has several operands, none of them constant or of its own kind.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Formula {
    Constant(bool),
    Atom(Rc<Atom>),
    Junction(Junction, Rc<[Formula]>),
}

impl Relation {
    /// Whether it holds of every value in the range, or of none.
    pub fn decide(self, [low, high]: Range) -> Option<bool> {
        let above = low.is_some_and(|low| low > 0);
        let below = high.is_some_and(|high| high < 0);
        match self {
            _ if above => Some(self == Relation::Unequal),
            _ if below => Some(self != Relation::Equal),
            _ if high == Some(0) && (low == high || self == Relation::AtMost) => Some(self != Relation::Unequal),
            _ => None,
        }
    }
}

impl Atom {
    /// The two inequalities of which a `!=` is one or the other, without one that can never hold.
    pub fn sides(&self) -> impl Iterator<Item = Linear> {
        let sides = [self.term.clone(), self.term.clone().negated()].map(|side| side.offset(1));
        sides.into_iter().filter(|side| Relation::AtMost.decide(side.range(&Variable::range)) != Some(false))
    }
}

impl Formula {
    /// Its disjuncts, or the sides of a `!=`.
    pub fn alternatives(&self) -> Decided<Vec<Formula>> {
        match self.as_atom().filter(|atom| atom.relation == Relation::Unequal) {
            Some(atom) => atom.sides().map(|side| Self::atom(side, Relation::AtMost)).collect(),
            None => Ok(self.operands(Junction::Or).to_vec()),
        }
    }

    /// An atom in its simplest form, which is not yet a normal one.
    pub fn atom(term: Linear, relation: Relation) -> Decided<Self> {
        let divisor = term.divisor();
        if relation != Relation::AtMost && divisor > 1 && term.constant % divisor != 0 {
            return Ok(Formula::Constant(relation == Relation::Unequal));
        }
        let mut term = term.divided(divisor);
        if relation != Relation::AtMost && term.terms.first().is_some_and(|&(_, coefficient)| coefficient < 0) {
            term = term.negated();
        }
        let [low, high] = term.range(&Variable::range);
        if let Some(holds) = relation.decide([low, high]) {
            return Ok(Formula::Constant(holds));
        }
        let (term, relation) = match (&term.terms[..], relation) {
            ([(Unknown::Remainder(_), _)], Relation::AtMost) if low == Some(0) => {
                return Self::atom(term, Relation::Equal);
            }
            ([(Unknown::Remainder(_), _)], Relation::AtMost) if high == Some(1) => {
                return Self::atom(term.offset(-1), Relation::Unequal);
            }
            ([(Unknown::Remainder(own), _)], Relation::Equal | Relation::Unequal) => {
                congruence(own.0.clone().offset(term.constant), own.1, relation)?
            }
            (_, Relation::Equal) if low == Some(0) => (term, Relation::AtMost),
            (_, Relation::Unequal) if low == Some(0) => (term.negated().offset(1), Relation::AtMost),
            _ => (term, relation),
        };
        Ok(Formula::Atom(Rc::new(Atom { term, relation })))
    }

    /// `variable <= bound`, or `variable >= bound` if not `upper`.
    pub fn bound(variable: Variable, bound: Integer, upper: bool) -> Decided<Self> {
        let term = Linear::variable(variable).offset(-bound);
        Self::atom(if upper { term } else { term.negated() }, Relation::AtMost)
    }

    pub fn equation(variable: Variable, value: Integer) -> Decided<Self> {
        if variable.range()[1] == Some(value) {
            return Self::bound(variable, value, false);
        }
        Self::atom(Linear::variable(variable).offset(-value), Relation::Equal)
    }

    /// That two variables are equal.
    pub fn equal(left: Name, right: Name) -> Decided<Self> {
        let [left, right] = [left, right].map(|name| Linear::variable(Variable { name, sort: Sort::Variable }));
        Self::atom(Linear::combination([(&left, 1), (&right, -1)])?, Relation::Equal)
    }

    pub fn junction(kind: Junction, operands: impl IntoIterator<Item = Formula>) -> Self {
        let mut flat = Vec::new();
        for operand in operands {
            match operand {
                Formula::Constant(holds) if holds == (kind == Junction::Or) => return operand,
                Formula::Constant(_) => {}
                Formula::Junction(inner, operands) if inner == kind => flat.extend(operands.iter().cloned()),
                _ => flat.push(operand),
            }
        }
        match &flat[..] {
            [] => Formula::Constant(kind == Junction::And),
            [only] => only.clone(),
            _ => Formula::Junction(kind, flat.into()),
        }
    }

    pub fn all(operands: impl IntoIterator<Item = Formula>) -> Self {
        Self::junction(Junction::And, operands)
    }

    pub fn any(operands: impl IntoIterator<Item = Formula>) -> Self {
        Self::junction(Junction::Or, operands)
    }

    /// Its conjuncts or its disjuncts, of which it may be the only one.
    pub fn operands(&self, kind: Junction) -> &[Formula] {
        match self {
            Formula::Junction(own, operands) if *own == kind => operands,
            Formula::Constant(holds) if *holds == (kind == Junction::And) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn conjuncts(&self) -> &[Formula] {
        self.operands(Junction::And)
    }

    pub fn as_atom(&self) -> Option<&Atom> {
        if let Formula::Atom(atom) = self { Some(atom) } else { None }
    }

    pub fn negated(&self) -> Decided<Self> {
        match self {
            Formula::Constant(holds) => Ok(Formula::Constant(!holds)),
            Formula::Atom(atom) => match atom.relation {
                Relation::AtMost => Self::atom(atom.term.clone().negated().offset(1), Relation::AtMost),
                Relation::Equal => Self::atom(atom.term.clone(), Relation::Unequal),
                Relation::Unequal => Self::atom(atom.term.clone(), Relation::Equal),
            },
            Formula::Junction(kind, operands) => {
                let negated = operands.iter().map(|operand| deep(|| operand.negated())).collect::<Decided<Vec<_>>>()?;
                Ok(if *kind == Junction::And { Self::any(negated) } else { Self::all(negated) })
            }
        }
    }

    /// Replaces the atoms that have an image.
    pub fn map(&self, image: &mut dyn FnMut(&Atom) -> Decided<Option<Formula>>) -> Decided<Self> {
        Ok(self.changed(image)?.unwrap_or_else(|| self.clone()))
    }

    fn changed(&self, image: &mut dyn FnMut(&Atom) -> Decided<Option<Formula>>) -> Decided<Option<Self>> {
        let Formula::Junction(kind, operands) = self else { return self.as_atom().map_or(Ok(None), image) };
        let mut changed: Option<Vec<Formula>> = None;
        for (place, operand) in operands.iter().enumerate() {
            if let Some(new) = deep(|| operand.changed(image))? {
                changed.get_or_insert_with(|| operands.to_vec())[place] = new;
            }
        }
        Ok(changed.map(|operands| Self::junction(*kind, operands)))
    }

    /// Each variable with an image becomes `image / scale`, which must be a natural number.
    pub fn substituted(&self, scale: Integer, image: &dyn Fn(Variable) -> Option<Linear>) -> Decided<Self> {
        self.map(&mut |atom| {
            let mut is_touched = false;
            atom.term.visit(&mut |variable| is_touched |= image(variable).is_some());
            is_touched.then(|| Self::atom(atom.term.substituted(scale, image)?, atom.relation)).transpose()
        })
    }

    pub fn holds(&self, values: Values) -> Decided<bool> {
        match self {
            Formula::Constant(holds) => Ok(*holds),
            Formula::Atom(atom) => Ok(atom.relation.decide([Some(atom.term.value(values)?); 2]) == Some(true)),
            Formula::Junction(kind, operands) => {
                let decisive = *kind == Junction::Or;
                let is_decisive = |operand: &Formula| deep(|| operand.holds(values)).map(|holds| holds == decisive);
                operands.iter().try_any(is_decisive).map(|found| found == decisive)
            }
        }
    }

    pub fn visit_atoms<'a>(&'a self, visit: &mut dyn FnMut(&'a Atom)) {
        match self {
            Formula::Constant(_) => {}
            Formula::Atom(atom) => visit(atom),
            Formula::Junction(_, operands) => operands.iter().for_each(|operand| deep(|| operand.visit_atoms(visit))),
        }
    }

    pub fn visit(&self, visit: &mut dyn FnMut(Variable)) {
        self.visit_atoms(&mut |atom| atom.term.visit(visit));
    }

    /// Distinct and in order.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        self.visit(&mut |variable| variables.push(variable));
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// How often it mentions a variable.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.visit(&mut |_| size += 1);
        size
    }
}

/// Says that `modulus` divides `term`, or that it does not, with as plain a first coefficient as there is.
fn congruence(term: Linear, modulus: Integer, relation: Relation) -> Decided<(Linear, Relation)> {
    let first = term.terms[0].1;
    let inverse = first.extended_gcd(&modulus);
    let factor = if term.terms.len() == 1 && inverse.gcd == 1 { inverse.x } else { first.signum() };
    let term = Linear::combination([(&term, factor)])?;
    let flips = modulus == 2 && relation == Relation::Unequal;
    let value = (Integer::from(flips) - term.constant).rem_euclid(modulus);
    let remainder = Linear { constant: 0, ..term }.remainder(modulus)?;
    Ok((remainder.offset(-value), if flips { Relation::Equal } else { relation }))
}

/// Groups conjuncts that share a variable which `links`, in the order of their first members.
pub fn components(conjuncts: &[Formula], links: &dyn Fn(Variable) -> bool) -> Vec<Vec<Formula>> {
    let mut sets = crate::support::union_find::UnionFind::new(conjuncts.len());
    let mut first_use = FxHashMap::default();
    for (place, conjunct) in conjuncts.iter().enumerate() {
        conjunct.visit(&mut |variable| {
            if links(variable) {
                sets.unite(*first_use.entry(variable).or_insert(place), place);
            }
        });
    }
    sets.groups().into_iter().map(|group| group.into_iter().map(|place| conjuncts[place].clone()).collect()).collect()
}
