//! The numeric part of a store.
//!
//! A zone is a sorted list of bounds, closed by shortest paths: an interval for each variable, and those differences
//! that the intervals do not imply. Every variable is at least 0 without saying so. This form is canonical.

use crate::constraint::name::Name;
use crate::support::budget::{Budget, Halt};

/// `plus - minus <= max`, where either name may be [`Name::ZERO`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bound {
    pub plus: Name,
    pub minus: Name,
    pub max: i64,
}

impl Bound {
    pub fn is_relation(self) -> bool {
        self.plus != Name::ZERO && self.minus != Name::ZERO
    }

    pub fn negated(self) -> Bound {
        Bound { plus: self.minus, minus: self.plus, max: -self.max - 1 }
    }

    pub fn variables(self) -> impl Iterator<Item = Name> {
        [self.plus, self.minus].into_iter().filter(|&name| name != Name::ZERO)
    }
}

fn stated(zone: &[Bound], plus: Name, minus: Name) -> Option<i64> {
    zone.binary_search_by_key(&(plus, minus), |bound| (bound.plus, bound.minus)).ok().map(|place| zone[place].max)
}

/// The greatest value of `plus - minus`, if there is one.
pub fn distance(zone: &[Bound], plus: Name, minus: Name) -> Option<i64> {
    if plus == minus {
        return Some(0);
    }
    if plus == Name::ZERO {
        return stated(zone, plus, minus).or(Some(0));
    }
    let through_zero = || Some(stated(zone, plus, Name::ZERO)? + stated(zone, Name::ZERO, minus).unwrap_or(0));
    stated(zone, plus, minus).or_else(through_zero)
}

pub fn entails(zone: &[Bound], bound: Bound) -> bool {
    distance(zone, bound.plus, bound.minus).is_some_and(|max| max <= bound.max)
}

/// The variable's value, if the zone leaves it only one.
pub fn value(zone: &[Bound], variable: Name) -> Option<i64> {
    distance(zone, variable, Name::ZERO).filter(|&high| distance(zone, Name::ZERO, variable) == Some(-high))
}

pub fn variables(zone: &[Bound]) -> Vec<Name> {
    let mut names: Vec<Name> = zone.iter().flat_map(|bound| bound.variables()).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// Sorts bounds and keeps the tightest for each pair of names.
pub fn tighten(bounds: &mut Vec<Bound>) {
    bounds.sort();
    bounds.dedup_by_key(|bound| (bound.plus, bound.minus));
}

/// The fewest bounds that say what `zone` says. Of variables at a fixed distance, one stands for all: the lowest, and
/// among equals the first in `order`, which must list the zone's variables.
pub fn reduced(zone: &[Bound], order: &[Name], budget: &Budget) -> Result<Vec<Bound>, Halt> {
    let mut related: Vec<Name> = zone.iter().filter(|bound| bound.is_relation()).flat_map(|b| b.variables()).collect();
    related.sort_unstable();
    related.dedup();
    let is_related = |name: Name| related.binary_search(&name).is_ok();
    let mut kept: Vec<Bound> = zone.iter().copied().filter(|bound| !bound.variables().any(is_related)).collect();

    let mut members: Vec<Name> = order.iter().copied().filter(|&name| is_related(name)).collect();
    members.sort_by_key(|&name| distance(zone, Name::ZERO, name).map(|low| -low));
    let mut leaders = vec![Name::ZERO];
    for member in members {
        let offset =
            |leader| distance(zone, member, leader).filter(|&max| distance(zone, leader, member) == Some(-max));
        match leaders.iter().find_map(|&leader| Some((leader, offset(leader)?))) {
            Some((leader, max)) => {
                kept.push(Bound { plus: member, minus: leader, max });
                kept.push(Bound { plus: leader, minus: member, max: -max });
            }
            None => leaders.push(member),
        }
    }
    leaders.sort_unstable();
    let leads = |name: Name| leaders.binary_search(&name).is_ok();
    let mut last_detour = None;
    for &bound in zone.iter().filter(|bound| leads(bound.plus) && leads(bound.minus)) {
        let through = |via: Name| Some(distance(zone, bound.plus, via)? + distance(zone, via, bound.minus)?);
        // A shortest path through another leader can start with a stated bound, unless it starts at 0.
        let first = zone.partition_point(|other| other.plus < bound.plus);
        let stated = zone[first..].iter().take_while(|other| other.plus == bound.plus).map(|other| other.minus);
        let unstated = if bound.plus == Name::ZERO { &leaders[..] } else { &[] };
        // In a long chain, what served the last bound mostly serves this one.
        let detours = last_detour.into_iter().chain(stated).chain(unstated.iter().copied());
        let mut detours = detours.filter(|&via| via != bound.plus && via != bound.minus).inspect(|_| budget.charge(1));
        match detours.find(|&via| leads(via) && through(via) == Some(bound.max)) {
            None => kept.push(bound),
            found => last_detour = found,
        }
        budget.spend(0)?;
    }
    Ok(kept)
}
