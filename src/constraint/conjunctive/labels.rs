//! LR2's labels: the minimal constraints that make a store entail a guard.
//!
//! A label that makes the store inconsistent is given only where there is no other, and then just one.

use rustc_hash::FxHashMap;

use super::lattice::{Atom, StoreId, Stores};
use super::rules::Goal;
use super::tokens;
use super::zone::Bound;
use crate::support::budget::Halt;
use crate::support::text::natural_order;

impl Stores {
    /// A label that takes `store` exactly to `store ⊔ guard`. It is minimal unless joint rules can help.
    pub fn label(&mut self, store: StoreId, guard: StoreId) -> Result<StoreId, Halt> {
        let enabling = self.join(store, guard);
        if enabling == store {
            return Ok(StoreId::TRUE);
        }
        if enabling == StoreId::FALSE {
            return self.contradiction(store, guard);
        }
        let mut atoms: Vec<Atom> = self.lacking(store, guard).collect();
        if self.zone(store).iter().chain(self.zone(guard)).any(|bound| bound.is_relation()) {
            self.drop_needless_bounds(store, enabling, &mut atoms)?;
        }
        Ok(self.conjunction(atoms))
    }

    /// Relations let one missing bound bring another. The order makes the choice the same in every session.
    fn drop_needless_bounds(&mut self, store: StoreId, enabling: StoreId, atoms: &mut Vec<Atom>) -> Result<(), Halt> {
        atoms.sort_by_cached_key(|&atom| match atom {
            Atom::Token(_) => None,
            Atom::Bound(b) => Some((b.is_relation(), [b.plus, b.minus].map(|end| self.names.spelling(end).to_owned()))),
        });
        for place in (0..atoms.len()).rev() {
            if let Atom::Bound(_) = atoms[place] {
                self.budget.spend(atoms.len())?;
                let atom = atoms.remove(place);
                let rest = self.conjunction(atoms.iter().copied());
                if self.join(store, rest) != enabling {
                    atoms.insert(place, atom);
                }
            }
        }
        Ok(())
    }

    /// Every minimal label that leaves the store consistent, or else one that does not.
    pub fn labels(&mut self, store: StoreId, guard: StoreId) -> Result<Vec<StoreId>, Halt> {
        let label = self.label(store, guard)?;
        if label == StoreId::TRUE || !self.helps_joint_rules(store) || self.join(store, guard) == StoreId::FALSE {
            return Ok(vec![label]);
        }
        let goals: Vec<Goal> = tokens::difference(self.tokens(guard), self.tokens(store)).map(Some).collect();
        let bounds = self.zone(label).to_vec();
        let numeric = self.assemble(Vec::new(), &bounds);
        let mut labels = self.abduce(store, &goals)?;
        labels.retain(|&tokens| self.join(store, tokens) != StoreId::FALSE);
        Ok(labels.into_iter().map(|tokens| self.join(tokens, numeric)).collect())
    }

    fn helps_joint_rules(&self, store: StoreId) -> bool {
        let helps = |token| self.rules.using(token).any(|rule| rule.premises.len() > 1);
        self.rules.joint && tokens::difference(self.tokens(store), &[]).any(helps)
    }

    /// One minimal label that makes the store inconsistent; if possible, one that the guard entails.
    fn contradiction(&mut self, store: StoreId, guard: StoreId) -> Result<StoreId, Halt> {
        let candidates = self.contradictions(store)?;
        let ranked = candidates.into_iter().map(|label| (!self.entails(guard, label), self.plain(label), label));
        let best = ranked.min_by(|a, b| a.0.cmp(&b.0).then_with(|| natural_order(&a.1, &b.1)));
        Ok(best.map_or(StoreId::FALSE, |(_, _, label)| label))
    }

    /// The minimal constraints below `false` that contradict the store; without relations, all of them.
    pub fn contradictions(&mut self, store: StoreId) -> Result<Vec<StoreId>, Halt> {
        let mut found = if self.helps_joint_rules(store) { self.abduce(store, &[None])? } else { Vec::new() };
        let denials: Vec<Bound> =
            self.reduced(store, &|name| self.names.spelling(name)).into_iter().map(Bound::negated).collect();
        found.extend(denials.into_iter().map(|denial| self.conjunction([Atom::Bound(denial)])));
        found.retain(|&label| label != StoreId::FALSE);
        Ok(found)
    }

    /// The minimal sets of tokens from which, with the store, the rules derive every goal.
    fn abduce(&mut self, store: StoreId, goals: &[Goal]) -> Result<Vec<StoreId>, Halt> {
        let mut supports: FxHashMap<Goal, Vec<StoreId>> = FxHashMap::default();
        let mut rules: Vec<(Vec<Goal>, Goal)> = Vec::new();
        let mut pending = goals.to_vec();
        while let Some(goal) = pending.pop() {
            self.budget.spend(1)?;
            if supports.contains_key(&goal) {
                continue;
            }
            let itself = goal.map_or(StoreId::FALSE, |token| self.conjunction([Atom::Token(token)]));
            if self.entails(store, itself) {
                supports.insert(goal, vec![StoreId::TRUE]);
                continue;
            }
            supports.insert(goal, vec![itself]);
            for rule in self.rules.concluding(goal) {
                rules.push((rule.premises.iter().copied().map(Some).collect(), goal));
                pending.extend(rule.premises.iter().copied().map(Some));
            }
        }
        let mut growing = true;
        while std::mem::take(&mut growing) {
            for (premises, goal) in rules.iter().rev() {
                for support in self.product(premises.iter().map(|premise| &supports[premise][..]))? {
                    growing |= self.keep_minimal(supports.entry(*goal).or_default(), support);
                }
            }
        }
        self.product(goals.iter().map(|goal| &supports[goal][..]))
    }

    /// The minimal joins of one constraint from each list.
    pub fn product<'a>(&mut self, lists: impl Iterator<Item = &'a [StoreId]>) -> Result<Vec<StoreId>, Halt> {
        let mut joins = vec![StoreId::TRUE];
        for list in lists {
            for so_far in std::mem::take(&mut joins) {
                for &choice in list {
                    self.budget.spend(1)?;
                    let join = self.join(so_far, choice);
                    self.keep_minimal(&mut joins, join);
                }
            }
        }
        Ok(joins)
    }
}
