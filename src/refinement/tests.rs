//! Each round of the weak refinement against its definition, on plain sets of configurations.

use std::collections::{BTreeMap, BTreeSet};

use super::Refinement;
use crate::constraint::StoreId;
use crate::graph::additions;
use crate::graph::closure::{Closure, Deriving};
use crate::methods::Question;
use crate::methods::tests::for_cases;
use crate::semantics::{Engine, MoveSet, StateId};
use crate::syntax::ast::Equivalence;

fn reachable(engine: &mut Engine, state: StateId) -> BTreeSet<StateId> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![state]);
    while let Some(state) = pending.pop() {
        if found.insert(state) {
            engine.reductions(state, &mut pending).unwrap();
        }
    }
    found
}

fn strongest<'a>(engine: &Engine, states: impl Iterator<Item = &'a StateId>) -> BTreeSet<StoreId> {
    let stores: BTreeSet<StoreId> = states.map(|&state| engine.store(state)).collect();
    let is_strongest =
        |&own: &StoreId| stores.iter().all(|&other| other == own || !engine.stores.entails(other, own).unwrap());
    stores.iter().copied().filter(is_strongest).collect()
}

/// Names each block by its first member.
fn partition<K: Ord>(states: &[StateId], mut key: impl FnMut(StateId) -> K) -> BTreeMap<StateId, StateId> {
    let mut firsts = BTreeMap::new();
    states.iter().map(|&state| (state, *firsts.entry(key(state)).or_insert(state))).collect()
}

#[test]
fn every_weak_round_is_as_defined() {
    let mut rounds = 0;
    for equivalence in [Equivalence::Weak, Equivalence::Full] {
        for_cases(equivalence, |engine, Question { pair, .. }, _, case| {
            let mut closure = Closure::new(engine, &pair, MoveSet::Labelled, Deriving::Nothing).unwrap();
            let additions = additions::complete(engine, &mut closure).unwrap();
            let mut refinement =
                Refinement::weakly(engine, &closure, &additions, equivalence == Equivalence::Full).unwrap();
            refinement.run(&closure.lts, &engine.stores, |_| false).unwrap();

            let states = &closure.states;
            let reached: BTreeMap<_, _> = states.iter().map(|&state| (state, reachable(engine, state))).collect();
            let mut block = partition(states, |state| strongest(engine, reached[&state].iter()));
            for round in 0..=refinement.history.last_round() {
                for members in refinement.history.blocks(round) {
                    assert!(
                        members.iter().all(|node| block[&states[node.index()]] == states[members[0].index()]),
                        "{case}, {round}"
                    );
                }
                block = partition(states, |state| {
                    let added: Vec<_> =
                        additions.keys().map(|&atom| block[&engine.adding(state, atom).unwrap()]).collect();
                    let inside = reached[&state]
                        .iter()
                        .filter(|other| equivalence == Equivalence::Full && block[other] == block[&state]);
                    let blocks: BTreeSet<_> = reached[&state].iter().map(|other| block[other]).collect();
                    (block[&state], blocks, added, strongest(engine, inside))
                });
                rounds += 1;
            }
        });
    }
    assert!(rounds > 1200, "{rounds}");
}
