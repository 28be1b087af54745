//! A weak move as a story tells it: by its choices, and by the store that it ends in.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::Wording;
use super::change::{SAME, SHORT};
use crate::constraint::Decided;
use crate::folding::Folder;
use crate::logic::ways::{self, Sequel};
use crate::semantics::{Engine, MoveSet, StateId, ordered_moves};
use crate::support::text::cut;

pub struct Way {
    /// Those that are not determinate, each from a state to a state.
    reductions: Vec<[StateId; 2]>,
    pub end: StateId,
    /// How many states the search for it met.
    pub searched: usize,
}

impl Way {
    /// From a settled state.
    pub fn shortest(
        engine: &mut Engine,
        folder: &mut Folder,
        start: StateId,
        is_end: impl Fn(&Engine, StateId) -> Decided<bool>,
    ) -> Decided<Option<Self>> {
        let mut arrivals = IndexMap::<StateId, Option<[StateId; 2]>, FxBuildHasher>::from_iter([(start, None)]);
        let mut done = 0;
        while let Some((&state, &arrival)) = arrivals.get_index(done) {
            done += 1;
            if is_end(engine, state)? {
                let mut reductions = Vec::from_iter(std::iter::successors(arrival, |[source, _]| arrivals[source]));
                reductions.reverse();
                return Ok(Some(Self { reductions, end: state, searched: arrivals.len() }));
            }
            for step in ordered_moves(engine, state, MoveSet::Reductions)? {
                arrivals.entry(folder.settle(engine, step.target)?).or_insert(Some([state, step.target]));
            }
        }
        Ok(None)
    }

    pub fn choices(&self, engine: &mut Engine, wording: Wording) -> Decided<Vec<String>> {
        let mut choices = Vec::new();
        for &reduction in &self.reductions {
            choices.extend(ways::choice(engine, reduction, Sequel::AlsoAfterTrue, wording.notation, wording.room)?);
        }
        Ok(choices)
    }
}

/// The first settled states that a settled one reaches, itself first.
pub fn descendants(engine: &mut Engine, folder: &mut Folder, state: StateId, most: usize) -> Decided<Vec<StateId>> {
    let mut found = IndexSet::<_, FxBuildHasher>::from_iter([state]);
    let mut done = 0;
    while let Some(&state) = found.get_index(done).filter(|_| found.len() < most) {
        found.extend(folder.successors(engine, state)?);
        done += 1;
    }
    Ok(found.into_iter().collect())
}

/// The store is what the story is about, so a long process is left out.
pub fn by_its_store(engine: &Engine, state: StateId, Wording { notation, room, .. }: Wording) -> Decided<String> {
    let process = engine.print_process(engine.process(state), notation, room)?;
    let store = cut(engine.stores.print(engine.store(state), notation)?, room);
    Ok(notation.pair(if process.chars().count() > SHORT { SAME } else { &process }, &store))
}
