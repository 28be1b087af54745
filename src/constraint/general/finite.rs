//! Finite domains: backtracking with forward checking, for variables that have a few values each.

use super::bounds::Bounds;
use crate::constraint::Decided;
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::linear::{Integer, Model, Variable, values};
use crate::support::budget::Budget;
use crate::support::deep;

/// A conjunct prunes nothing until all its variables but one have values, so long ones are left to bounds propagation.
const MOST_VARIABLES: usize = 3;

/// The work that a search gets for each term, before its caller falls back on splitting with propagation.
pub const PATIENCE: usize = 2000;

/// The values that are left, as bits from the least value of the variable's range.
type Domain = u64;

enum Check<'a> {
    /// The bit of the other variable may not be this one's plus the offset.
    Differs {
        other: usize,
        offset: Integer,
    },
    Holds(&'a Formula, Vec<usize>),
}

pub struct Problem<'a> {
    /// In order.
    variables: &'a [Variable],
    lows: Vec<Integer>,
    domains: Vec<Domain>,
    /// For each variable, what to check once it has a value.
    checks: Vec<Vec<Check<'a>>>,
    bits: Vec<Option<u32>>,
    /// Whether to try the greatest values first.
    descends: bool,
}

/// The variables that have the same value in every model, in order. `None` if it is no finite problem, or too hard a one.
pub fn fixed(formula: &Formula, model: &Model, budget: &Budget) -> Decided<Option<Vec<Variable>>> {
    let variables = formula.variables();
    let mut bounds = Bounds::default();
    let Some(rest) = bounds.narrow(formula.conjuncts().to_vec(), 0, budget)? else { return Ok(None) };
    let Some(mut problem) = Problem::new(&rest, &variables, &bounds, true) else { return Ok(None) };
    let bits = Vec::from_iter(
        variables.iter().zip(&problem.lows).map(|(&variable, low)| (values(model)(variable) - low) as u32),
    );
    budget.turn((PATIENCE * formula.size()) as u64, || {
        let mut domains = problem.domains.clone();
        let mut is_fixed = vec![true; variables.len()];
        for place in 0..variables.len() {
            let mut others = domains.clone();
            others[place] &= !(1 << bits[place]);
            problem.bits.fill(None);
            if is_fixed[place] && problem.search(&others, budget)? {
                (0..variables.len()).for_each(|own| is_fixed[own] &= problem.bits[own] == Some(bits[own]));
            } else if is_fixed[place] {
                domains[place] = 1 << bits[place];
            }
        }
        Ok(variables.iter().zip(is_fixed).filter(|(_, is_fixed)| *is_fixed).map(|(&variable, _)| variable).collect())
    })
}

impl<'a> Problem<'a> {
    /// `None` if some variable has too many values, or some conjunct too many variables.
    pub fn new(conjuncts: &'a [Formula], variables: &'a [Variable], bounds: &Bounds, descends: bool) -> Option<Self> {
        let mut problem = Self {
            variables,
            lows: Vec::new(),
            domains: Vec::new(),
            checks: Vec::new(),
            bits: vec![None; variables.len()],
            descends,
        };
        for &variable in variables {
            let [low, high] = bounds.range(variable);
            let width = u32::try_from(high? - low?).ok().filter(|&width| width < Domain::BITS)?;
            problem.lows.push(low?);
            problem.domains.push(Domain::MAX >> (Domain::BITS - 1 - width));
            problem.checks.push(Vec::new());
        }
        conjuncts.iter().try_for_each(|conjunct| problem.add(conjunct))?;
        Some(problem)
    }

    fn place(&self, variable: Variable) -> usize {
        self.variables.partition_point(|&other| other < variable)
    }

    fn add(&mut self, conjunct: &'a Formula) -> Option<()> {
        if let Some(atom) = conjunct.as_atom().filter(|atom| atom.relation == Relation::Unequal)
            && let [(first, 1), (second, -1)] = &atom.term.terms[..]
            && let (Some(first), Some(second)) = (first.variable(), second.variable())
        {
            let [first, second] = [first, second].map(|variable| self.place(variable));
            let offset = self.lows[first] + atom.term.constant - self.lows[second];
            self.checks[first].push(Check::Differs { other: second, offset });
            self.checks[second].push(Check::Differs { other: first, offset: -offset });
            return Some(());
        }
        let places = Vec::from_iter(conjunct.variables().into_iter().map(|variable| self.place(variable)));
        for &place in &places {
            self.checks[place].push(Check::Holds(conjunct, places.clone()));
        }
        (places.len() <= MOST_VARIABLES).then_some(())
    }

    pub fn solve(mut self, budget: &Budget) -> Decided<Option<Model>> {
        let domains = std::mem::take(&mut self.domains);
        let is_solved = self.search(&domains, budget)?;
        Ok(is_solved.then(|| self.variables.iter().map(|&variable| (variable, self.value(variable))).collect()))
    }

    fn value(&self, variable: Variable) -> Integer {
        let place = self.place(variable);
        self.lows[place] + Integer::from(self.bits[place].unwrap_or(0))
    }

    /// The variable with the fewest values comes first.
    fn search(&mut self, domains: &[Domain], budget: &Budget) -> Decided<bool> {
        let open = (0..domains.len()).filter(|&place| self.bits[place].is_none());
        let Some(place) = open.min_by_key(|&place| domains[place].count_ones()) else { return Ok(true) };
        let mut untried = domains[place];
        let mut narrowed = Vec::new();
        while untried != 0 {
            budget.spend(1 + (domains.len() + self.checks[place].len()) / 8)?;
            let bit = if self.descends { untried.ilog2() } else { untried.trailing_zeros() };
            untried &= !(1 << bit);
            self.bits[place] = Some(bit);
            domains.clone_into(&mut narrowed);
            narrowed[place] = 1 << bit;
            if self.check_forward(place, bit, &mut narrowed, budget)? && deep(|| self.search(&narrowed, budget))? {
                return Ok(true);
            }
        }
        self.bits[place] = None;
        Ok(false)
    }

    /// Takes from the other domains what the new value rules out. Returns whether none has become empty.
    fn check_forward(&self, place: usize, bit: u32, domains: &mut [Domain], budget: &Budget) -> Decided<bool> {
        for check in &self.checks[place] {
            let last = match *check {
                Check::Differs { other, offset } => {
                    let forbidden =
                        u32::try_from(Integer::from(bit) + offset).ok().and_then(|bit| Domain::checked_shl(1, bit));
                    domains[other] &= !forbidden.unwrap_or(0);
                    other
                }
                Check::Holds(conjunct, ref places) => {
                    let mut open = places.iter().copied().filter(|&own| self.bits[own].is_none());
                    let (last, None) = (open.next().unwrap_or(place), open.next()) else { continue };
                    domains[last] = self.allowed(conjunct, last, domains[last], budget)?;
                    last
                }
            };
            if domains[last] == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The part of one variable's domain in which a conjunct holds, given the values of its others.
    fn allowed(&self, conjunct: &Formula, place: usize, mut domain: Domain, budget: &Budget) -> Decided<Domain> {
        let candidates = domain;
        for bit in (0..Domain::BITS).filter(|bit| candidates >> bit & 1 == 1) {
            budget.charge(1);
            let value = |own| {
                if own == self.variables[place] { self.lows[place] + Integer::from(bit) } else { self.value(own) }
            };
            if !conjunct.holds(&value)? {
                domain &= !(1 << bit);
            }
        }
        Ok(domain)
    }
}
