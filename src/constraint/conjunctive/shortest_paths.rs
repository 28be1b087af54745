//! Adds bounds to a zone and closes it again by shortest paths.

use rustc_hash::FxHashMap;

use super::zone::{self, Bound};
use crate::constraint::{Decided, Name, Undecided};
use crate::support::budget::Budget;
use crate::syntax::ast::MAX_SUM;

/// How many variables one store may tie together by relations. Closing takes the cube of this.
pub const MAX_RELATED_VARIABLES: usize = 2000;
const UNBOUNDED: i64 = i64::MAX / 4;

/// The zone with `extra` added, or `None` if that is inconsistent.
pub fn meet(zone: &[Bound], extra: &[Bound], budget: &Budget) -> Decided<Option<Vec<Bound>>> {
    budget.charge(zone.len() + extra.len());
    let extra: Vec<Bound> = extra.iter().copied().filter(|&bound| !zone::entails(zone, bound)).collect();
    if extra.iter().any(|bound| bound.plus == bound.minus) {
        return Ok(None);
    }
    let mut bounds = [zone, &extra].concat();
    if bounds.iter().any(|bound| bound.is_relation()) {
        let Some(closed) = meet_with_relations(zone, &extra, budget)? else { return Ok(None) };
        bounds = closed;
    }
    zone::tighten(&mut bounds);
    if bounds.iter().any(|bound| bound.max.abs() > MAX_SUM) {
        return Err(Undecided::LargeNumber);
    }
    Ok(extra.iter().all(|&bound| !zone::entails(&bounds, bound.negated())).then_some(bounds))
}

/// Only the variables that relations tie to a new bound can change, and each such group is closed by itself.
fn meet_with_relations(zone: &[Bound], extra: &[Bound], budget: &Budget) -> Decided<Option<Vec<Bound>>> {
    let mut neighbours: FxHashMap<Name, Vec<Name>> = FxHashMap::default();
    for bound in zone.iter().chain(extra).filter(|bound| bound.is_relation()) {
        neighbours.entry(bound.plus).or_default().push(bound.minus);
        neighbours.entry(bound.minus).or_default().push(bound.plus);
    }
    let mut places: FxHashMap<Name, (usize, usize)> = FxHashMap::default();
    let mut groups: Vec<Matrix> = Vec::new();
    for start in extra.iter().flat_map(|bound| bound.variables()) {
        let mut members = vec![Name::ZERO];
        let mut pending = vec![start];
        while let Some(name) = pending.pop() {
            places.entry(name).or_insert_with(|| {
                pending.extend(neighbours.remove(&name).unwrap_or_default());
                members.push(name);
                (groups.len(), members.len() - 1)
            });
        }
        if members.len() > MAX_RELATED_VARIABLES + 1 {
            return Err(Undecided::RelatedVariables);
        }
        if members.len() > 1 {
            groups.push(Matrix::new(zone, members));
        }
    }
    for bound in extra {
        let (group, _) = places[&bound.plus.max(bound.minus)];
        let place = |name| places.get(&name).map_or(0, |&(_, place)| place);
        budget.spend(groups[group].cells.len() / 8)?;
        if groups[group].add(place(bound.plus), place(bound.minus), bound.max).is_none() {
            return Ok(None);
        }
    }
    let untouched = zone.iter().copied().filter(|bound| !places.contains_key(&bound.plus.max(bound.minus)));
    Ok(Some(untouched.chain(groups.iter().flat_map(Matrix::bounds)).collect()))
}

/// The distances among some variables and, in place 0, the number 0.
struct Matrix {
    members: Vec<Name>,
    cells: Vec<i64>,
}

impl Matrix {
    fn new(zone: &[Bound], members: Vec<Name>) -> Self {
        let row = |&plus| members.iter().map(move |&minus| zone::distance(zone, plus, minus).unwrap_or(UNBOUNDED));
        Self { cells: members.iter().flat_map(row).collect(), members }
    }

    fn at(&self, plus: usize, minus: usize) -> i64 {
        self.cells[plus * self.members.len() + minus]
    }

    fn add(&mut self, plus: usize, minus: usize, max: i64) -> Option<()> {
        if self.at(minus, plus) + max < 0 {
            return None;
        }
        let size = self.members.len();
        let onward = self.cells[minus * size..][..size].to_vec();
        for row in self.cells.chunks_exact_mut(size) {
            let here = row[plus] + max;
            if row[plus] < UNBOUNDED && here < row[minus] {
                for (cell, &rest) in row.iter_mut().zip(&onward).filter(|&(_, &rest)| rest < UNBOUNDED) {
                    *cell = (*cell).min(here + rest);
                }
            }
        }
        Some(())
    }

    fn bounds(&self) -> impl Iterator<Item = Bound> {
        let size = self.members.len();
        (0..size).flat_map(move |plus| (0..size).map(move |minus| (plus, minus))).filter_map(|(plus, minus)| {
            let max = self.at(plus, minus);
            let implied = match (plus, minus) {
                _ if plus == minus || max == UNBOUNDED => true,
                (0, _) => max == 0,
                (_, 0) => false,
                _ => self.at(plus, 0) < UNBOUNDED && self.at(plus, 0) + self.at(0, minus) <= max,
            };
            (!implied).then_some(Bound { plus: self.members[plus], minus: self.members[minus], max })
        })
    }
}
