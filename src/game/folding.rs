//! Folds a pair that has one store: changes that keep its verdict under every equivalence, and let it meet an earlier one.
//!
//! To *forget* is to hide each name that neither process and no rule mentions. Whatever happens from now on happens beside
//! such a name. To *rename* is to take for a pair an earlier one that differs from it only in its names.

use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Pair;
use crate::constraint::{Decided, Name, StoreId};
use crate::determinate::usage::footprint;
use crate::program::{Term, TermId, binders};
use crate::semantics::Engine;

pub fn forget(engine: &mut Engine, pair: Pair) -> Decided<Pair> {
    let store = engine.store(pair[0]);
    if store == StoreId::TRUE {
        return Ok(pair);
    }
    let [left, right] = pair.map(|state| engine.process(state));
    let footprints = [footprint(engine, left)?, footprint(engine, right)?];
    let store = engine.stores.forget(store, &|name| footprints.iter().any(|footprint| footprint.has(name)))?;
    Ok([engine.state(left, store), engine.state(right, store)])
}

/// The first pair of each shape.
#[derive(Default)]
pub struct Renamings(FxHashMap<([TermId; 2], StoreId), Pair>);

impl Renamings {
    pub fn rename(&mut self, engine: &mut Engine, pair: Pair) -> Decided<Pair> {
        let processes = pair.map(|state| engine.process(state));
        let names = movable_names(engine, processes)?;
        // A name is known by its place among them.
        let image = |name: Name| names.get_index_of(&name).map_or(name, |place| Name::hidden(place as u32));
        let store = engine.store(pair[0]);
        let Engine { program, stores, .. } = engine;
        let [left, right] =
            processes.map(|process| binders::substitute(&mut program.terms, stores, process, true, &image));
        Ok(match self.0.entry(([left?, right?], stores.substitute(store, &image)?)) {
            Entry::Occupied(earlier) => *earlier.get(),
            Entry::Vacant(place) => *place.insert(pair),
        })
    }
}

/// The visible names that the processes show, as they come, less those of rules and those that a definition has in its text.
fn movable_names(engine: &mut Engine, processes: [TermId; 2]) -> Decided<IndexSet<Name, FxBuildHasher>> {
    let mut names = IndexSet::<Name, FxBuildHasher>::default();
    let mut calls = Vec::new();
    let mut pending = Vec::from(processes);
    let mut met = FxHashSet::default();
    while let Some(term) = pending.pop() {
        engine.budget().spend(1)?;
        let mut note = |name| names.extend([name]);
        match engine.term(term) {
            _ if !met.insert(term) => {}
            Term::Nil => {}
            Term::Tell(told) => engine.stores.visit_names(told, &mut note),
            Term::Ask(store, body) | Term::Exists { local: store, body, .. } => {
                engine.stores.visit_names(store, &mut note);
                pending.push(body);
            }
            Term::Compound(_, operands) => pending.extend(operands.terms()),
            Term::Call(procedure, arguments) => {
                arguments.iter().for_each(note);
                calls.push((procedure, arguments.iter().count() as u32));
            }
        }
    }
    let mut fixed = FxHashSet::default();
    calls.sort_unstable();
    calls.dedup();
    for (procedure, arity) in calls {
        let call = engine.program.terms.call(procedure, &Vec::from_iter((0..arity).map(Name::hidden)));
        fixed.extend(footprint(engine, call)?.names());
    }
    names.retain(|&name| name.hidden_index().is_none() && !fixed.contains(&name) && !engine.stores.is_ruled(name));
    Ok(names)
}
