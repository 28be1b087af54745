//! LR2's labels: the minimal constraints that make a store entail a guard.
//!
//! A label that makes the store inconsistent is given only where there is no other, and then just one.

use rustc_hash::FxHashMap;

use super::lattice::{Atom, Lattice};
use super::print;
use super::rules::Goal;
use super::tokens::OwnTokens;
use crate::constraint::{Decided, Names, StoreId};
use crate::support::text::natural_order;
use crate::syntax::notation::Notation;

/// A label that takes `store` exactly to `store ⊔ guard`. It is minimal unless joint rules can help.
pub fn exact(lattice: &mut Lattice, store: StoreId, guard: StoreId, names: &Names) -> Decided<StoreId> {
    let enabling = lattice.both(store, guard)?;
    if enabling == store {
        return Ok(StoreId::TRUE);
    }
    if enabling == StoreId::FALSE {
        return contradiction(lattice, store, guard, names);
    }
    let mut atoms: Vec<Atom> = lattice.lacking(store, guard).collect();
    if lattice.zone(store).iter().chain(lattice.zone(guard)).any(|bound| bound.is_relation()) {
        // Relations let one missing bound bring another. The order makes the choice the same in every session.
        atoms.sort_by_key(|&atom| match atom {
            Atom::Token(_) => None,
            Atom::Bound(bound) => Some((bound.is_relation(), [bound.plus, bound.minus].map(|end| names.spelling(end)))),
        });
        for place in (0..atoms.len()).rev() {
            if let Atom::Bound(_) = atoms[place] {
                lattice.budget.spend(atoms.len())?;
                let atom = atoms.remove(place);
                let rest = lattice.conjunction(atoms.iter().copied())?;
                if lattice.both(store, rest)? != enabling {
                    atoms.insert(place, atom);
                }
            }
        }
    }
    lattice.conjunction(atoms)
}

/// Every minimal label that leaves the store consistent, or else one that does not.
pub fn minimal(lattice: &mut Lattice, store: StoreId, guard: StoreId, names: &Names) -> Decided<Vec<StoreId>> {
    let label = exact(lattice, store, guard, names)?;
    if label == StoreId::TRUE || !helps_joint_rules(lattice, store) || lattice.both(store, guard)? == StoreId::FALSE {
        return Ok(vec![label]);
    }
    let goals: Vec<Goal> = lattice.tokens_beyond(guard, store).into_iter().map(Some).collect();
    let bounds = lattice.zone(label).to_vec();
    let numeric = lattice.assemble(OwnTokens::default(), &bounds);
    let mut labels = Vec::new();
    for tokens in abduce(lattice, store, &goals)? {
        if lattice.both(store, tokens)? != StoreId::FALSE {
            labels.push(lattice.both(tokens, numeric)?);
        }
    }
    Ok(labels)
}

fn helps_joint_rules(lattice: &Lattice, store: StoreId) -> bool {
    let helps = |token| lattice.rules.using(token).any(|rule| rule.premises.len() > 1);
    lattice.rules.joint && lattice.tokens_beyond(store, StoreId::TRUE).into_iter().any(helps)
}

/// Text to choose by, which unlike an id is the same in every session.
pub fn text(lattice: &Lattice, store: StoreId, names: &Names) -> Decided<String> {
    match store {
        StoreId::FALSE => Ok("false".to_owned()),
        _ => print::store(lattice, store, Notation::Ascii, &|name| names.spelling(name)),
    }
}

/// One minimal label that makes the store inconsistent; if possible, one that the guard entails.
fn contradiction(lattice: &mut Lattice, store: StoreId, guard: StoreId, names: &Names) -> Decided<StoreId> {
    let mut ranked = Vec::new();
    for label in contradictions(lattice, store, names)? {
        ranked.push((!lattice.is_above(guard, label), text(lattice, label, names)?, label));
    }
    let best = ranked.into_iter().min_by(|a, b| a.0.cmp(&b.0).then_with(|| natural_order(&a.1, &b.1)));
    Ok(best.map_or(StoreId::FALSE, |(_, _, label)| label))
}

/// The minimal constraints below `false` that contradict the store; without relations, all of them.
pub fn contradictions(lattice: &mut Lattice, store: StoreId, names: &Names) -> Decided<Vec<StoreId>> {
    let mut found = if helps_joint_rules(lattice, store) { abduce(lattice, store, &[None])? } else { Vec::new() };
    for bound in print::reduced(lattice, store, &|name| names.spelling(name))? {
        found.push(lattice.conjunction([Atom::Bound(bound.negated())])?);
    }
    found.retain(|&label| label != StoreId::FALSE);
    Ok(found)
}

/// The minimal sets of tokens from which, with the store, the rules derive every goal.
fn abduce(lattice: &mut Lattice, store: StoreId, goals: &[Goal]) -> Decided<Vec<StoreId>> {
    let mut supports: FxHashMap<Goal, Vec<StoreId>> = FxHashMap::default();
    let mut rules: Vec<(Vec<Goal>, Goal)> = Vec::new();
    let mut pending = goals.to_vec();
    while let Some(goal) = pending.pop() {
        lattice.budget.spend(1)?;
        if supports.contains_key(&goal) {
            continue;
        }
        let itself = goal.map_or(Ok(StoreId::FALSE), |token| lattice.conjunction([Atom::Token(token)]))?;
        if lattice.is_above(store, itself) {
            supports.insert(goal, vec![StoreId::TRUE]);
            continue;
        }
        supports.insert(goal, vec![itself]);
        for rule in lattice.rules.concluding(goal) {
            rules.push((rule.premises.iter().copied().map(Some).collect(), goal));
            pending.extend(rule.premises.iter().copied().map(Some));
        }
    }
    let mut growing = true;
    while std::mem::take(&mut growing) {
        for (premises, goal) in rules.iter().rev() {
            for support in product(lattice, premises.iter().map(|premise| &supports[premise][..]))? {
                growing |= lattice.keep_minimal(supports.entry(*goal).or_default(), support);
            }
        }
    }
    product(lattice, goals.iter().map(|goal| &supports[goal][..]))
}

/// The minimal joins of one constraint from each list.
pub fn product<'a>(lattice: &mut Lattice, lists: impl Iterator<Item = &'a [StoreId]>) -> Decided<Vec<StoreId>> {
    let mut joins = vec![StoreId::TRUE];
    for list in lists {
        for so_far in std::mem::take(&mut joins) {
            for &choice in list {
                lattice.budget.spend(1)?;
                let join = lattice.both(so_far, choice)?;
                lattice.keep_minimal(&mut joins, join);
            }
        }
    }
    Ok(joins)
}
