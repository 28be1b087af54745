//! Looks for a difference in traces: the environment adds the labels of one side's moves, that side reaches a store, and
//! the other cannot come to entail it.
//!
//! The other side makes no choice on the way, so there are no answers to list. The search is breadth first, and its states
//! are in the user's names. It folds them only to see whether it has met them.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::FIRST_SEARCH;
use crate::constraint::{Decided, StoreId};
use crate::folding::{Folder, Reach};
use crate::game::chaining::Implication;
use crate::game::{Pair, Side};
use crate::semantics::{Engine, MoveSet, StateId, ordered_moves};

#[derive(Clone, Copy)]
struct Trace {
    side: Side,
    own: StateId,
    other: StateId,
    /// The join of its labels.
    premise: StoreId,
    /// How many states the search for the barb may look at. It is more than at first once the moves have been followed.
    most: usize,
}

pub struct Traces {
    pair: Pair,
    pending: VecDeque<Trace>,
    met: FxHashSet<(Side, Pair)>,
}

impl Traces {
    pub fn new(pair: Pair) -> Self {
        Self { pair, pending: VecDeque::new(), met: FxHashSet::default() }
    }

    pub fn count(&self) -> usize {
        self.met.len()
    }

    /// `None` if there is no such difference. After the end of a turn it can be called again.
    pub fn search(&mut self, engine: &mut Engine, folder: &mut Folder) -> Decided<Option<Implication>> {
        let pair = [folder.settle(engine, self.pair[0])?, folder.settle(engine, self.pair[1])?];
        for side in Side::BOTH {
            let [own, other] = side.own_first(pair);
            self.meet(engine, folder, Trace { side, own, other, premise: StoreId::TRUE, most: FIRST_SEARCH })?;
        }
        while let Some(&trace) = self.pending.front() {
            engine.budget().count_states(self.met.len())?;
            let reach = folder.reaches(engine, trace.other, engine.store(trace.own), trace.most)?;
            if reach == Reach::No {
                let conclusion = barb_beyond(engine, folder, engine.store(trace.own), trace.other, trace.most)?;
                return Ok(Some(Implication { side: trace.side, premise: trace.premise, conclusion }));
            }
            if trace.most == FIRST_SEARCH {
                self.follow(engine, folder, trace)?;
            }
            self.pending.pop_front();
            if let Reach::Unknown(tried) = reach {
                self.pending.push_back(Trace { most: 2 * tried, ..trace });
            }
        }
        Ok(None)
    }

    fn follow(&mut self, engine: &mut Engine, folder: &mut Folder, trace: Trace) -> Decided<()> {
        for step in ordered_moves(engine, trace.own, MoveSet::LabelledConsistent)? {
            let added = engine.stores.weakest_label(engine.store(trace.own), step.cause, engine.store(trace.other))?;
            let own = folder.settle(engine, step.target)?;
            let other = folder.adding(engine, trace.other, added)?;
            let premise = engine.stores.join(trace.premise, added)?;
            self.meet(engine, folder, Trace { own, other, premise, ..trace })?;
        }
        Ok(())
    }

    fn meet(&mut self, engine: &mut Engine, folder: &mut Folder, trace: Trace) -> Decided<()> {
        let pair = folder.fold_pair(engine, trace.side.own_first([trace.own, trace.other]))?;
        if pair[0] != pair[1] && self.met.insert((trace.side, pair)) {
            self.pending.push_back(trace);
        }
        Ok(())
    }
}

/// A short part of a store that a state is known never to reach.
pub fn barb_beyond(
    engine: &mut Engine,
    folder: &mut Folder,
    store: StoreId,
    state: StateId,
    most: usize,
) -> Decided<StoreId> {
    let mut is_beyond =
        |engine: &mut Engine, barb| Decided::Ok(folder.reaches(engine, state, barb, most)? == Reach::No);
    let mut atoms = engine.stores.atoms(store)?;
    for place in (0..atoms.len()).rev() {
        let atom = atoms.remove(place);
        let rest = engine.stores.join_all(atoms.iter().copied())?;
        if !is_beyond(engine, rest)? {
            atoms.insert(place, atom);
        }
    }
    let mut barb = engine.stores.join_all(atoms)?;
    for name in engine.stores.names_of(barb) {
        let weaker = engine.stores.forget(barb, &|own| own != name)?;
        if weaker != barb && is_beyond(engine, weaker)? {
            barb = weaker;
        }
    }
    Ok(barb)
}
