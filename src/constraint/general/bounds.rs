//! Bounds propagation: an interval for each variable, and what is left of some conjuncts within those.

use rustc_hash::FxHashMap;

use crate::constraint::Decided;
use crate::constraint::formula::{Atom, Formula, Junction, Relation};
use crate::constraint::linear::{Integer, Linear, Range, Variable, add_product};
use crate::support::budget::Budget;

/// `x<y & y<x` would raise its bounds for ever, so sums narrow them only for so many rounds.
pub const SUM_ROUNDS: usize = 12;
/// A bound beyond this is not worth the risk of an overflow.
const WORTHWHILE: Integer = 1 << 50;

#[derive(Clone, Default)]
pub struct Bounds {
    ranges: FxHashMap<Variable, Range>,
    narrowed: bool,
    empty: bool,
}

impl Bounds {
    pub fn range(&self, variable: Variable) -> Range {
        self.ranges.get(&variable).copied().unwrap_or(variable.range())
    }

    pub fn value(&self, variable: Variable) -> Option<Integer> {
        let [low, high] = self.range(variable);
        low.filter(|_| low == high)
    }

    /// A value in the range, `slack` above the least if there is room.
    pub fn guess(&self, variable: Variable, slack: Integer) -> Integer {
        let [low, high] = self.range(variable);
        (low.unwrap_or(0) + slack).min(high.unwrap_or(Integer::MAX))
    }

    /// Those that have been narrowed, in order.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables: Vec<Variable> = self.ranges.keys().copied().collect();
        variables.sort_unstable();
        variables
    }

    pub fn of(&self, variables: &[Variable]) -> Self {
        let ranges = variables.iter().filter_map(|variable| Some((*variable, *self.ranges.get(variable)?)));
        Self { ranges: ranges.collect(), ..Self::default() }
    }

    /// The range of a variable as conjuncts.
    pub fn conjuncts(&self, variable: Variable) -> Decided<Vec<Formula>> {
        if let Some(value) = self.value(variable) {
            return Ok(vec![Formula::equation(variable, value)?]);
        }
        let ends = self.range(variable).into_iter().zip([false, true]);
        ends.filter_map(|(end, upper)| Some(Formula::bound(variable, end?, upper))).collect()
    }

    /// Takes in what the conjuncts say of single variables, and for `sum_rounds` rounds what their sums imply. Gives the
    /// rest, which with the bounds says what they did, or `None` if it finds a contradiction.
    pub fn narrow(
        &mut self,
        mut pending: Vec<Formula>,
        sum_rounds: usize,
        budget: &Budget,
    ) -> Decided<Option<Vec<Formula>>> {
        pending.reverse();
        for round in 0.. {
            // Each round goes the other way, so a chain of implications is quick in either order.
            let mut rest = Vec::with_capacity(pending.len());
            while let Some(conjunct) = pending.pop() {
                budget.spend(1)?;
                match conjunct.map(&mut |atom| self.simplified(atom, budget))? {
                    Formula::Constant(holds) => self.empty |= !holds,
                    Formula::Junction(Junction::And, conjuncts) => pending.extend(conjuncts.iter().rev().cloned()),
                    Formula::Atom(atom) if self.absorb(&atom, round < sum_rounds) => {}
                    conjunct => rest.push(conjunct),
                }
                if self.empty {
                    return Ok(None);
                }
            }
            if !std::mem::take(&mut self.narrowed) {
                if round % 2 == 1 {
                    rest.reverse();
                }
                return Ok(Some(rest));
            }
            pending = rest;
        }
        Ok(None)
    }

    fn simplified(&self, atom: &Atom, budget: &Budget) -> Decided<Option<Formula>> {
        budget.charge(atom.term.terms.len());
        if let Some(holds) = atom.relation.decide(atom.term.range(&|variable| self.range(variable))) {
            return Ok(Some(Formula::Constant(holds)));
        }
        let mut has_value = false;
        atom.term.visit(&mut |variable| has_value |= self.value(variable).is_some());
        let image = |variable| self.value(variable).map(Linear::number);
        has_value.then(|| Formula::atom(atom.term.substituted(1, &image)?, atom.relation)).transpose()
    }

    /// Returns whether the bounds now say all that the atom does.
    fn absorb(&mut self, atom: &Atom, sums: bool) -> bool {
        let single = if let [(unknown, _)] = &atom.term.terms[..] { unknown.variable() } else { None };
        if atom.relation == Relation::Unequal {
            let Some(variable) = single else { return false };
            let hole = -atom.term.constant;
            let range = self.range(variable);
            let end = range.iter().position(|&end| end == Some(hole));
            end.inspect(|&end| self.limit(variable, end == 1, if end == 1 { hole - 1 } else { hole + 1 }));
            return end.is_some();
        }
        if single.is_some() || sums {
            for sign in if atom.relation == Relation::Equal { &[1, -1][..] } else { &[1] } {
                self.at_most_zero(&atom.term, *sign, single.is_some());
            }
        }
        single.is_some()
    }

    /// Narrows each variable of `sign * term <= 0` by the least that the other summands can be.
    fn at_most_zero(&mut self, term: &Linear, sign: Integer, exactly: bool) {
        let least = |bounds: &Self, (unknown, coefficient): &(crate::constraint::linear::Unknown, Integer)| {
            let end = unknown.range(&|variable| bounds.range(variable))[usize::from(sign * coefficient < 0)];
            add_product(0, sign * coefficient, end?)
                .ok()
                .filter(|least| exactly || least.abs() < WORTHWHILE * WORTHWHILE)
        };
        let summands: Vec<Option<Integer>> = term.terms.iter().map(|summand| least(self, summand)).collect();
        let total = summands.iter().flatten().sum::<Integer>();
        let missing = summands.iter().filter(|s| s.is_none()).count();
        for ((unknown, coefficient), own) in term.terms.iter().zip(summands) {
            if let Some(variable) = unknown.variable().filter(|_| missing == usize::from(own.is_none())) {
                let room = (own.unwrap_or(0) - total - sign * term.constant).div_euclid(coefficient.abs());
                let upper = sign * coefficient > 0;
                if exactly || room.abs() < WORTHWHILE {
                    self.limit(variable, upper, if upper { room } else { -room });
                }
            }
        }
    }

    pub fn limit(&mut self, variable: Variable, upper: bool, bound: Integer) {
        let mut range = self.range(variable);
        if range[usize::from(upper)].is_none_or(|old| if upper { bound < old } else { bound > old }) {
            range[usize::from(upper)] = Some(bound);
            self.ranges.insert(variable, range);
            self.narrowed = true;
            self.empty |= matches!(range, [Some(low), Some(high)] if low > high);
        }
    }
}
