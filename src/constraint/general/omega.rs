//! Pugh's Omega test: whether some equations and inequalities have a solution in the integers, and one if so.
//!
//! Variables go one by one. An equation is solved for one. Otherwise each lower bound is set against each upper one,
//! which is exact if either has the coefficient 1. If not, the dark shadow is sufficient and the real shadow necessary,
//! and a solution between the two lies close to some bound.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::constraint::Decided;
use crate::constraint::formula::{Atom, Relation};
use crate::constraint::linear::{Integer, Linear, Model, Unknown, Variable, add_product, residue, values};
use crate::support::budget::Budget;
use crate::support::deep;
use crate::syntax::ast::Sort;

/// Terms without remainders that are 0, and that are at most 0. Here variables may be negative.
#[derive(Clone, Default)]
pub struct Problem {
    equations: Vec<Linear>,
    inequalities: Vec<Linear>,
    /// Each remainder `t % m` as `t - m*q`, with a variable of its own.
    remainders: BTreeMap<Unknown, Linear>,
}

impl Problem {
    pub fn at_most_zero(&mut self, term: Linear) {
        self.inequalities.push(term);
    }

    /// A `!=` must have one side only.
    pub fn add(&mut self, atom: &Atom) -> Decided<()> {
        let side = (atom.relation == Relation::Unequal).then(|| atom.sides().next()).flatten();
        let term = self.plain(side.as_ref().unwrap_or(&atom.term))?;
        if atom.relation == Relation::Equal { &mut self.equations } else { &mut self.inequalities }.push(term);
        Ok(())
    }

    fn plain(&mut self, term: &Linear) -> Decided<Linear> {
        term.replacing(1, &mut |unknown, _| {
            let Unknown::Remainder(own) = unknown else { return Ok(None) };
            if !self.remainders.contains_key(unknown) {
                let inner = deep(|| self.plain(&own.0))?;
                let quotient = Linear::variable(Variable::scratch(QUOTIENTS + self.remainders.len(), Sort::Variable));
                let rest = Linear::combination([(&inner, 1), (&quotient, -own.1)])?;
                self.inequalities.extend([rest.clone().negated(), rest.clone().offset(1 - own.1)]);
                self.remainders.insert(unknown.clone(), rest);
            }
            Ok(self.remainders.get(unknown).cloned())
        })
    }

    /// Each value is `slack` above the least that the values before it allow, if there is room.
    pub fn solve(self, slack: Integer, budget: &Budget) -> Decided<Option<Model>> {
        Omega { slack, budget }.solve(self.equations, self.inequalities)
    }
}

/// The first scratch variable that stands for a quotient. Those before it are for the `exists` of a constraint.
const QUOTIENTS: usize = 1 << 29;

struct Omega<'a> {
    slack: Integer,
    budget: &'a Budget,
}

/// A term that is at most 0, and at least minus this number.
type Band = (Integer, Linear);

impl Omega<'_> {
    fn solve(&self, mut equations: Vec<Linear>, inequalities: Vec<Linear>) -> Decided<Option<Model>> {
        self.budget.spend(1 + equations.iter().chain(&inequalities).map(|term| term.terms.len()).sum::<usize>())?;
        deep(|| {
            if let Some(equation) = equations.pop() {
                return self.use_equation(equation, equations, inequalities);
            }
            match tightest(inequalities) {
                None => Ok(None),
                Some((inequalities, _)) if inequalities.is_empty() => Ok(Some(Model::default())),
                Some((inequalities, Some((0, equation)))) => self.solve(vec![equation], inequalities),
                Some((inequalities, band)) => self.project(inequalities, band),
            }
        })
    }

    /// Without a coefficient of 1, a change of variable makes the others smaller, as in Euclid's algorithm.
    fn use_equation(
        &self,
        equation: Linear,
        mut equations: Vec<Linear>,
        mut inequalities: Vec<Linear>,
    ) -> Decided<Option<Model>> {
        let divisor = equation.divisor();
        if equation.constant.checked_rem(divisor).unwrap_or(equation.constant) != 0 {
            return Ok(None);
        }
        let equation = equation.divided(divisor);
        let smallest = equation.terms.iter().rev().min_by_key(|(_, coefficient)| coefficient.abs());
        let Some((variable, own)) = smallest.and_then(|(unknown, own)| Some((unknown.variable()?, *own))) else {
            return self.solve(equations, inequalities);
        };
        let quotient = |number: Integer| (residue(number, own.abs()) - number) / own;
        let mut image = Linear::number(quotient(equation.constant));
        for (unknown, coefficient) in &equation.terms {
            let is_own = unknown.variable() == Some(variable);
            let new = if is_own { Integer::from(own.abs() > 1) } else { quotient(*coefficient) };
            image.terms.extend((new != 0).then(|| (unknown.clone(), new)));
        }
        equations.extend((own.abs() > 1).then_some(equation));
        for term in equations.iter_mut().chain(&mut inequalities).filter(|term| term.coefficient(variable) != 0) {
            *term = Linear::combination([(&term.without(variable), 1), (&image, term.coefficient(variable))])?;
        }
        let Some(mut model) = self.solve(equations, inequalities)? else { return Ok(None) };
        let value = image.value(&values(&model))?;
        model.insert(variable, value);
        Ok(Some(model))
    }

    fn project(&self, inequalities: Vec<Linear>, band: Option<Band>) -> Decided<Option<Model>> {
        let (variable, is_exact) = easiest(&inequalities);
        let (own, rest): (Vec<Linear>, _) = inequalities.into_iter().partition(|term| term.coefficient(variable) != 0);
        let sides = [-1, 1].map(|sign| {
            let side = own.iter().map(|term| (term, sign * term.coefficient(variable)));
            side.filter(|&(_, coefficient)| coefficient > 0).collect::<Vec<_>>()
        });
        let shadow = |mut rest: Vec<Linear>, dark: bool| {
            for &(lower, a) in &sides[0] {
                self.budget.spend(sides[1].len() * lower.terms.len())?;
                for &(upper, b) in &sides[1] {
                    let gap = if dark { add_product(0, a - 1, b - 1)? } else { 0 };
                    rest.push(Linear::combination([(lower, b), (upper, a)])?.offset(gap));
                }
            }
            self.solve(Vec::new(), rest)
        };
        let kept = if is_exact { Vec::new() } else { rest.clone() };
        // Inexact shadows multiply quickly, where a narrow band, as every remainder has, takes few cases.
        let pairs = (sides[0].len() * sides[1].len()) as Integer;
        if let Some(band) = band.clone().filter(|(width, _)| !is_exact && *width < pairs) {
            return self.try_bands(vec![band], [kept, own].concat());
        }
        if let Some(mut model) = shadow(rest, true)? {
            model.remove(&variable);
            let [lows, highs] = sides.each_ref().map(|side| {
                side.iter()
                    .map(|&(term, a)| Ok((-term.value(&values(&model))?).div_euclid(a)))
                    .collect::<Decided<Vec<_>>>()
            });
            let low = lows?.into_iter().min().map(|low| self.slack - low);
            model.insert(variable, low.into_iter().chain(highs?).min().unwrap_or(0));
            return Ok(Some(model));
        }
        if is_exact || shadow(kept.clone(), false)?.is_none() {
            return Ok(None);
        }
        // Any of these covers the solutions that are left, so the one with the fewest equations to try is taken.
        let near = |side: usize| -> Vec<Band> {
            let most = sides[1 - side].iter().map(|&(_, b)| b).max().unwrap_or(1);
            sides[side].iter().map(|&(term, a)| (a - 1 + (-a).div_euclid(most), term.clone())).collect()
        };
        let cases = |bands: &Vec<Band>| bands.iter().fold(0, |sum: Integer, (width, _)| sum.saturating_add(width + 1));
        let fewest = [near(0), near(1)].into_iter().chain(band.map(|band| vec![band])).min_by_key(cases);
        self.try_bands(fewest.unwrap_or_default(), [kept, own].concat())
    }

    fn try_bands(&self, bands: Vec<Band>, inequalities: Vec<Linear>) -> Decided<Option<Model>> {
        for (width, term) in bands {
            for distance in 0..=width {
                if let Some(model) = self.solve(vec![term.clone().offset(distance)], inequalities.clone())? {
                    return Ok(Some(model));
                }
            }
        }
        Ok(None)
    }
}

/// The inequalities in lowest terms, one for each direction, and the narrowest band between two. `None` if two clash.
fn tightest(inequalities: Vec<Linear>) -> Option<(Vec<Linear>, Option<Band>)> {
    let mut bands: IndexMap<Vec<(Unknown, Integer)>, [Option<Integer>; 2], FxBuildHasher> = IndexMap::default();
    for term in inequalities {
        let Some(is_negative) = term.terms.first().map(|&(_, coefficient)| coefficient < 0) else {
            (term.constant <= 0).then_some(())?;
            continue;
        };
        let divisor = term.divisor();
        let term = term.divided(divisor);
        let constant = term.constant;
        let known = &mut bands.entry(if is_negative { term.negated() } else { term }.terms).or_default()
            [usize::from(is_negative)];
        *known = Some(constant).max(*known);
    }
    let mut kept = Vec::new();
    let mut narrowest = None::<Band>;
    for (terms, constants) in bands {
        match constants {
            [Some(upper), Some(lower)] => {
                let width = -upper - lower;
                let term = Linear { terms, constant: upper };
                (width >= 0).then_some(())?;
                if narrowest.as_ref().is_none_or(|(least, _)| width < *least) {
                    narrowest = Some((width, term.clone()));
                }
                kept.extend([Linear { constant: lower, ..term.clone().negated() }, term]);
            }
            [Some(constant), None] => kept.push(Linear { terms, constant }),
            [None, lower] => kept.push(Linear { terms, constant: -lower? }.negated()),
        }
    }
    Some((kept, narrowest))
}

/// The variable whose projection adds the fewest inequalities, an exact one if there is any.
fn easiest(inequalities: &[Linear]) -> (Variable, bool) {
    let mut uses: IndexMap<Variable, [(i64, Integer); 2], FxBuildHasher> = IndexMap::default();
    for (unknown, coefficient) in inequalities.iter().flat_map(|term| &term.terms) {
        if let Some(variable) = unknown.variable() {
            let (count, largest) = &mut uses.entry(variable).or_default()[usize::from(*coefficient > 0)];
            *count += 1;
            *largest = coefficient.abs().max(*largest);
        }
    }
    let cost = |(variable, [(lower, a), (upper, b)]): (Variable, [(i64, Integer); 2])| {
        (a.min(b) > 1, lower * upper - lower - upper, a.min(b), variable)
    };
    let (is_inexact, _, _, variable) =
        uses.into_iter().map(cost).min().expect("an inequality that is left has a variable");
    (variable, !is_inexact)
}
