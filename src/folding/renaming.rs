//! Takes for some configurations earlier ones that differ from them only in their names.

use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::format_smolstr;

use super::States;
use super::naming::visible_names;
use crate::constraint::{Decided, Name, StoreId};
use crate::determinate::flattened;
use crate::determinate::roles::Roles;
use crate::determinate::usage::footprint;
use crate::program::{Term, TermId, binders};
use crate::semantics::{Engine, StateId};

type Order = IndexSet<Name, FxBuildHasher>;

/// Each name that has been replaced, with the one that replaces it.
pub type Replacements = FxHashMap<Name, Name>;

pub struct Renamed {
    pub states: States,
    pub replacements: Replacements,
}

/// The first configurations of each shape, with their names in order.
#[derive(Default)]
pub struct Renamings {
    /// These may not trade places with others.
    pinned: FxHashSet<Name>,
    first: FxHashMap<States, (States, Order)>,
}

impl Renamings {
    pub fn pinning(pinned: FxHashSet<Name>) -> Self {
        Self { pinned, first: FxHashMap::default() }
    }

    pub fn rename(&mut self, engine: &mut Engine, states: &[StateId]) -> Decided<Renamed> {
        let mut names = movable_names(engine, states)?;
        names.retain(|name| !self.pinned.contains(name));
        let shape = if engine.stores.has_trees {
            canonical(engine, states, &mut names)?
        } else {
            by_place(engine, states, &names)?
        };
        Ok(match self.first.entry(shape) {
            Entry::Occupied(earlier) => {
                let (states, own) = earlier.get();
                Renamed { states: states.clone(), replacements: names.into_iter().zip(own.iter().copied()).collect() }
            }
            Entry::Vacant(place) => {
                place.insert((states.into(), names));
                Renamed { states: states.into(), replacements: Replacements::default() }
            }
        })
    }
}

/// Gives the rest of each stream the stream's name, if that has been forgotten.
pub fn continue_streams(engine: &mut Engine, states: &[StateId], rests: &[[Name; 2]]) -> Decided<Renamed> {
    let mut taken = visible_names(engine, states)?;
    let names = &engine.stores.names;
    // A rest keeps a prime for each earlier part of the stream that is still in use.
    let stream_of = |&rest: &Name| {
        let stream = names.spelling(rest).strip_suffix('\'').filter(|_| !names.is_written(names.spelling(rest)))?;
        names.find(stream)
    };
    let mut primed = Vec::from_iter(taken.iter().copied().filter(|name| stream_of(name).is_some()));
    primed.sort_unstable_by_key(|&name| (names.spelling(name).len(), name));
    let mut candidates = rests.to_vec();
    for rest in primed {
        let streams = Vec::from_iter(std::iter::successors(stream_of(&rest), stream_of));
        candidates.extend(streams.into_iter().rev().map(|stream| [stream, rest]));
    }
    let mut replacements = Replacements::default();
    let mut unchanged = taken.clone();
    for [stream, rest] in candidates {
        if unchanged.contains(&rest) && engine.stores.is_ordinary(stream) && taken.insert(stream) {
            unchanged.remove(&rest);
            taken.remove(&rest);
            replacements.insert(rest, stream);
        }
    }
    let image = |name| *replacements.get(&name).unwrap_or(&name);
    let states = if replacements.is_empty() { states.into() } else { substituted(engine, states, &image)? };
    Ok(Renamed { states, replacements })
}

fn substituted(engine: &mut Engine, states: &[StateId], image: &dyn Fn(Name) -> Name) -> Decided<States> {
    let substitute = |&state: &StateId| {
        let (process, store) = (engine.process(state), engine.store(state));
        let process = binders::substitute(&mut engine.program.terms, &mut engine.stores, process, true, image)?;
        let store = engine.stores.substitute(store, image)?;
        Ok(engine.state(process, store))
    };
    states.iter().map(substitute).collect()
}

/// A name is known by its place among them.
fn by_place(engine: &mut Engine, states: &[StateId], names: &Order) -> Decided<States> {
    substituted(engine, states, &|name| names.get_index_of(&name).map_or(name, |place| Name::hidden(place as u32)))
}

/// The same with the names in the order of their roles. The order of the hidden names depends on the visible ones, so
/// those get spellings that no user can write, and the states their normal form again.
fn canonical(engine: &mut Engine, states: &[StateId], names: &mut Order) -> Decided<States> {
    if names.len() > 1 {
        let mut roles = Vec::new();
        for state in by_place(engine, states, names)? {
            roles.push(Roles::of(engine, engine.process(state))?.names);
            roles.push(Roles::of_store(&engine.stores, engine.store(state))?.names);
        }
        let mut keyed = Vec::from_iter(names.iter().copied().zip(0..));
        keyed.sort_by_cached_key(|(_, place)| Vec::from_iter(roles.iter().map(|own| own.get(place).copied())));
        *names = keyed.into_iter().map(|(name, _)| name).collect();
    }
    let images = Vec::from_iter((0..names.len()).map(|place| engine.stores.names.spelt(format_smolstr!("#{place}"))));
    let mut shape = substituted(engine, states, &|name| names.get_index_of(&name).map_or(name, |place| images[place]))?;
    for state in &mut shape {
        if engine.process(*state) != TermId::NIL && engine.store(*state) != StoreId::FALSE {
            *state = flattened(engine, *state)?;
        }
    }
    Ok(shape)
}

/// The ordinary visible names of the states, as they come, less those that a definition has in its text.
fn movable_names(engine: &mut Engine, states: &[StateId]) -> Decided<Order> {
    let mut names = Order::default();
    let mut calls = Vec::new();
    let mut pending = Vec::from_iter(states.iter().map(|&state| engine.process(state)));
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
    names.extend(states.iter().flat_map(|&state| engine.stores.names_of(engine.store(state))));
    let mut fixed = FxHashSet::default();
    calls.sort_unstable();
    calls.dedup();
    for (procedure, arity) in calls {
        let call = engine.program.terms.call(procedure, &Vec::from_iter((0..arity).map(Name::hidden)));
        fixed.extend(footprint(engine, call)?.names());
    }
    names.retain(|&name| name.hidden_index().is_none() && !fixed.contains(&name) && engine.stores.is_ordinary(name));
    Ok(names)
}
