//! Saturated and full bisimilarity are congruences: operands that are bisimilar one to one prove the whole, with no
//! interleaving, and so do the same processes in a weaker store. The converse is false, so a failure proves nothing.
//!
//! A chain of these shortcuts ends. Each leads to smaller terms, since recursion is guarded, or to a strictly weaker
//! store among finitely many. So no pair is ever proved from itself without a move.

use std::hash::BuildHasher;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::opening::open_alike;
use super::{Differs, Pair, as_written};
use crate::constraint::{Below, Decided, StoreId};
use crate::determinate::usage::{Footprint, footprint};
use crate::program::{Operator, Term, TermId};
use crate::semantics::{Engine, Move, MoveSet, StateId};
use crate::support::{Fallible, deep};

/// Up to this many copies of an operand are matched one by one, and more only all at once.
const COPIES_MATCHED_SINGLY: u32 = 256;

pub enum Matching {
    /// The whole is bisimilar if all of these are.
    Complete(Vec<Pair>),
    /// The operands that are left over, if any others were matched.
    Incomplete(Vec<StateId>),
}

type Multiset = IndexMap<TermId, u32, FxBuildHasher>;

/// A few of the stores in which each pair of processes has been opened.
#[derive(Default)]
pub struct WeakerStores(FxHashMap<[TermId; 2], SmallVec<[StoreId; 4]>>);

impl WeakerStores {
    /// The same processes in a weaker store, unless they are known to differ there.
    pub fn find(&mut self, engine: &mut Engine, pair: Pair, is_lost: &dyn Fn(Pair) -> bool) -> Decided<Option<Pair>> {
        let processes = pair.map(|state| engine.process(state));
        let store = engine.store(pair[0]);
        let stores = self.0.entry(processes).or_default();
        let mut place = 0;
        while let Some(&other) = stores.get(place) {
            if other != store && engine.stores.entails(store, other)? {
                let weaker = processes.map(|process| engine.state(process, other));
                if !is_lost(weaker) {
                    return Ok(Some(weaker));
                }
                stores.remove(place);
            } else {
                place += 1;
            }
        }
        if !stores.contains(&store) {
            stores.truncate(stores.inline_size() - 1);
            stores.push(store);
        }
        Ok(None)
    }
}

/// Matches the operands of two states that have one store. By default it does so for saturated bisimilarity.
#[derive(Default)]
pub struct Congruence {
    /// For full bisimilarity, which `+` does not preserve and which does not see single steps.
    is_full: bool,
    fingerprints: FxHashMap<StateId, u64>,
    moves: Vec<Move>,
    below: Below,
}

impl Congruence {
    pub fn full() -> Self {
        Self { is_full: true, ..Self::default() }
    }

    pub fn matching(&mut self, engine: &mut Engine, pair: Pair, differs: Differs) -> Decided<Matching> {
        let store = engine.store(pair[0]);
        let terms = [engine.unfold_fully(engine.process(pair[0]))?, engine.unfold_fully(engine.process(pair[1]))?];
        if terms[0] == terms[1] {
            return Ok(Matching::Complete(Vec::new()));
        }
        // A step publishes a local store, so until then even a step that does nothing else can be seen.
        if self.is_full
            && let Term::Exists { local, .. } = engine.term(terms[0])
        {
            let visible = engine.stores.rename(local, &|_| None)?;
            if !engine.stores.entails(store, visible)? {
                return Ok(Matching::Incomplete(Vec::new()));
            }
        }
        if let Some(bodies) = open_alike(engine, terms, store)? {
            let matched = bodies[0] == bodies[1] || !differs(engine, bodies)?;
            return Ok(if matched { Matching::Complete(vec![bodies]) } else { Matching::Incomplete(Vec::new()) });
        }
        match terms.map(|term| engine.term(term)) {
            [Term::Compound(Operator::Parallel, _), _] | [_, Term::Compound(Operator::Parallel, _)] if self.is_full => {
                self.match_operands(engine, Operator::Parallel, terms, store, differs)
            }
            [Term::Compound(left, _), Term::Compound(right, _)] if left == right && !self.is_full => {
                self.match_operands(engine, left, terms, store, differs)
            }
            _ => Ok(Matching::Incomplete(Vec::new())),
        }
    }

    fn match_operands(
        &mut self,
        engine: &mut Engine,
        operator: Operator,
        mut terms: [TermId; 2],
        store: StoreId,
        differs: Differs,
    ) -> Decided<Matching> {
        let no_match = Ok(Matching::Incomplete(Vec::new()));
        // Branches that are prefixes are what the game compares anyway.
        if operator == Operator::Choice && !terms.iter().try_any(|&term| has_concurrent_branch(engine, term))? {
            return no_match;
        }
        let mut pairs = Vec::new();
        let mut any_matched = false;
        if self.is_full {
            let rest = as_written::match_calls(engine, terms, store, differs, &mut pairs)?;
            any_matched = rest.has_matched;
            terms = rest.processes;
        }
        let (Some(mut left), Some(mut right)) =
            (flatten(engine, operator, terms[0])?, flatten(engine, operator, terms[1])?)
        else {
            return no_match;
        };
        for (term, copies) in &mut left {
            if let Some(others) = right.get_mut(term) {
                let common = (*copies).min(*others);
                *copies -= common;
                *others -= common;
                any_matched = true;
            }
        }
        let mut buckets: IndexMap<(u64, u32), [Vec<StateId>; 2], FxBuildHasher> = IndexMap::default();
        for (side, operands) in [left, right].into_iter().enumerate() {
            for (term, copies) in operands.into_iter().filter(|&(_, copies)| copies > 0) {
                let state = engine.state(term, store);
                let (units, each) = if copies <= COPIES_MATCHED_SINGLY { (copies, 1) } else { (1, copies) };
                let bucket = buckets.entry((self.fingerprint(engine, state)?, each)).or_default();
                bucket[side].extend(std::iter::repeat_n(state, units as usize));
            }
        }
        let mut rest: [Vec<(TermId, u32)>; 2] = Default::default();
        for ((_, each), bucket) in buckets {
            for (side, left_over) in pair_off(engine, bucket, differs, &mut pairs)?.into_iter().enumerate() {
                rest[side].extend(left_over.into_iter().map(|state| (engine.process(state), each)));
            }
        }
        pairs.dedup();
        if !any_matched && pairs.is_empty() {
            return no_match;
        }
        // What is left over may still be bisimilar as a whole, as `a || b` is to its interleavings.
        let [left, right] =
            rest.each_ref().map(|operands| engine.program.terms.compound(operator, operands, &engine.stores));
        let whole = [engine.state(left?, store), engine.state(right?, store)];
        if whole[0] != whole[1] {
            if rest.iter().any(Vec::is_empty) && !self.is_full || differs(engine, whole)? {
                return Ok(Matching::Incomplete(
                    rest.concat().into_iter().map(|(term, _)| engine.state(term, store)).collect(),
                ));
            }
            pairs.push(whole);
        }
        Ok(Matching::Complete(pairs))
    }

    /// Equal for states that one step cannot tell apart: the least enabling stores, and the stores that they lead to.
    fn fingerprint(&mut self, engine: &mut Engine, state: StateId) -> Decided<u64> {
        if let Some(&known) = self.fingerprints.get(&state) {
            return Ok(known);
        }
        if self.is_full {
            // Processes that behave alike mostly agree on what they tell and never ask about, whatever steps they take.
            let Footprint { asked, mut told } = footprint(engine, engine.process(state))?;
            told.retain(|name| asked.binary_search(name).is_err());
            return Ok(*self.fingerprints.entry(state).or_insert(FxBuildHasher.hash_one(told)));
        }
        engine.moves(state, MoveSet::Least, &mut self.moves)?;
        self.below.reset(&engine.stores, engine.store(state), self.moves.iter().map(|step| step.enabling))?;
        let mut least = Vec::new();
        let mut weaker = Vec::new();
        for step in &self.moves {
            engine.budget().spend(1)?;
            self.below.find(&engine.stores, step.enabling, false, &mut weaker)?;
            least.extend(weaker.is_empty().then(|| (step.enabling, engine.store(step.target))));
        }
        least.sort_unstable();
        least.dedup();
        Ok(*self.fingerprints.entry(state).or_insert(FxBuildHasher.hash_one(least)))
    }
}

fn has_concurrent_branch(engine: &mut Engine, choice: TermId) -> Decided<bool> {
    let Term::Compound(_, branches) = engine.term(choice) else { return Ok(false) };
    branches.terms().collect::<SmallVec<[TermId; 8]>>().into_iter().try_any(|branch| {
        let branch = engine.unfold_fully(branch)?;
        Ok(matches!(engine.term(branch), Term::Compound(Operator::Parallel, _) | Term::Exists { .. }))
    })
}

/// The operands of `term`, also through calls that stand for the same operator. `None` if there are too many to count.
pub fn flatten(engine: &mut Engine, operator: Operator, term: TermId) -> Decided<Option<Multiset>> {
    let mut operands = Multiset::default();
    let mut branches_seen = rustc_hash::FxHashSet::default();
    let mut pending = vec![(term, 1u64)];
    while let Some((term, copies)) = pending.pop() {
        engine.budget().spend(1)?;
        if operator == Operator::Choice && !branches_seen.insert(term) {
            continue;
        }
        let body = engine.unfold_fully(term)?;
        match engine.term(body) {
            Term::Nil => {}
            Term::Compound(inner, parts) if inner == operator => {
                pending.extend(parts.iter().rev().map(|(part, each)| (part, copies.saturating_mul(u64::from(each)))));
            }
            Term::Tell(_) | Term::Ask(..) | Term::Compound(..) | Term::Exists { .. } | Term::Call(..) => {
                let total = operands.entry(term).or_default();
                let Ok(sum) = u32::try_from(copies.saturating_add(u64::from(*total))) else { return Ok(None) };
                *total = sum;
            }
        }
    }
    Ok(Some(operands))
}

/// Adds to `pairs` a largest matching without a pair that is known to differ, and gives the states that it leaves out.
fn pair_off(
    engine: &mut Engine,
    bucket: [Vec<StateId>; 2],
    differs: Differs,
    pairs: &mut Vec<Pair>,
) -> Decided<[Vec<StateId>; 2]> {
    let [left, right] = bucket;
    let mut search = AugmentingPaths { partners: vec![None; right.len()], tried: Vec::new(), right, differs };
    let mut left_over = Vec::new();
    for state in left {
        search.tried.clear();
        search.tried.resize(search.right.len(), false);
        if !search.place(engine, state)? {
            left_over.push(state);
        }
    }
    let partners = || search.partners.iter().zip(&search.right);
    pairs.extend(partners().filter_map(|(&left, &right)| Some([left?, right])));
    Ok([left_over, partners().filter(|(left, _)| left.is_none()).map(|(_, &right)| right).collect()])
}

/// Kuhn's augmenting paths. A pair that is only assumed may have to give way.
struct AugmentingPaths<'a> {
    right: Vec<StateId>,
    partners: Vec<Option<StateId>>,
    tried: Vec<bool>,
    differs: Differs<'a>,
}

impl AugmentingPaths<'_> {
    fn place(&mut self, engine: &mut Engine, state: StateId) -> Decided<bool> {
        engine.budget().spend(1 + self.right.len() / 16)?;
        for free in [true, false] {
            for place in 0..self.right.len() {
                let partner = self.partners[place];
                if self.tried[place] || partner.is_none() != free || (self.differs)(engine, [state, self.right[place]])?
                {
                    continue;
                }
                self.tried[place] = true;
                if partner.map_or(Ok(true), |partner| deep(|| self.place(engine, partner)))? {
                    self.partners[place] = Some(state);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
