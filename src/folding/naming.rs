//! Gives a visible name to each hidden one that the stores make a function of visible ones.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::format_smolstr;

use super::States;
use super::generalisation::{Generalisation, generalise};
use crate::constraint::formula::Formula;
use crate::constraint::{Decided, Name, StoreId};
use crate::determinate::usage::{footprint, usage};
use crate::determinate::{compile, flattened, written_names};
use crate::program::{Operator, Term, TermId, binders};
use crate::semantics::{Engine, StateId};
use crate::support::Fallible;

/// What has been added to every store, and what that has made of the states.
#[derive(Default)]
pub struct Named {
    pub states: States,
    pub names: Vec<Name>,
    /// It says what the new names stand for.
    pub definitions: StoreId,
    /// The names that every store now gives one and the same tree of other names.
    pub histories: FxHashSet<Name>,
    /// Each stream, with the new name of its rest.
    pub rests: Vec<[Name; 2]>,
}

impl Named {
    /// The states as they are.
    pub fn nothing(states: &[StateId]) -> Self {
        Self { states: states.into(), ..Self::default() }
    }
}

/// Names that nothing has yet.
struct Supply {
    taken: FxHashSet<Name>,
    /// How many variants of each hint have been tried.
    tried: FxHashMap<Name, usize>,
}

impl Supply {
    fn new(engine: &mut Engine, states: &[StateId], avoided: &[StateId]) -> Decided<Self> {
        Ok(Self { taken: visible_names(engine, &[states, avoided].concat())?, tried: FxHashMap::default() })
    }

    fn take(&mut self, engine: &mut Engine, hint: Name) -> Name {
        let mut name = hint;
        while !engine.stores.is_ordinary(name) || !self.taken.insert(name) {
            let tried = self.tried.entry(hint).or_default();
            *tried += 1;
            let names = &mut engine.stores.names;
            name = names.spelt(names.variant(hint, *tried));
        }
        name
    }

    /// The stream's name with primes, so that the rest can come to have that name itself.
    fn take_rest(&mut self, engine: &mut Engine, stream: Name) -> Name {
        let mut name = stream;
        loop {
            let names = &mut engine.stores.names;
            name = names.spelt(format_smolstr!("{}'", names.spelling(name)));
            if engine.stores.is_ordinary(name) && self.taken.insert(name) {
                return name;
            }
        }
    }
}

/// Those of the stores, and all that the processes can come to use.
pub fn visible_names(engine: &mut Engine, states: &[StateId]) -> Decided<FxHashSet<Name>> {
    let mut names = FxHashSet::default();
    for &state in states {
        names.extend(footprint(engine, engine.process(state))?.names());
        names.extend(engine.stores.names_of(engine.store(state)));
    }
    Ok(names)
}

/// The new names are none of those of the `avoided` states.
pub fn name(engine: &mut Engine, states: &[StateId], avoided: &[StateId]) -> Decided<Named> {
    let mut named = name_trees(engine, states, avoided)?;
    if engine.stores.has_trees {
        for place in 0..states.len() {
            while name_a_number(engine, &mut named, place, avoided)? {}
        }
    }
    Ok(named)
}

/// Names the holes of what the stores have in common.
pub fn name_trees(engine: &mut Engine, states: &[StateId], avoided: &[StateId]) -> Decided<Named> {
    let mut named = Named::nothing(states);
    if !engine.stores.has_trees {
        return Ok(named);
    }
    let consistent = Vec::from_iter(states.iter().copied().filter(|&state| engine.store(state) != StoreId::FALSE));
    let stores = Vec::from_iter(consistent.iter().map(|&state| engine.store(state)));
    let Generalisation { conjunction, holes } = generalise(&engine.stores, &stores)?;
    named.histories.extend(conjunction.values().map(|(name, _)| name));
    if !holes.is_empty() {
        let mut hints = FxHashMap::default();
        for (stream, value) in conjunction.values() {
            let (length, rest) = conjunction.spine(value);
            if let Some(hole) = conjunction.variable(rest).and_then(Name::anonymous_index).filter(|_| length > 0) {
                hints.entry(hole as usize).or_insert(stream);
            }
        }
        let written = consistent.iter().map(|&state| written_names(engine, state)).collect::<Decided<Vec<_>>>()?;
        let mut supply = Supply::new(engine, states, avoided)?;
        for (hole, variables) in holes.iter().enumerate() {
            let name = match hints.get(&hole) {
                Some(&stream) => supply.take_rest(engine, stream),
                None => {
                    let hint = variables.iter().find_map(|&(place, index)| written[place][index as usize]);
                    let hint = hint.unwrap_or_else(|| engine.stores.names.spelt("v".into()));
                    supply.take(engine, hint)
                }
            };
            named.names.push(name);
            named.rests.extend(hints.get(&hole).map(|&stream| [stream, name]));
        }
        named.definitions = engine.stores.of_conjunction(conjunction.with_names(&named.names))?;
    }
    for state in &mut named.states {
        *state = engine.adding(*state, named.definitions)?;
        if engine.process(*state) != TermId::NIL && engine.store(*state) != StoreId::FALSE {
            *state = flattened(engine, *state)?;
        }
    }
    Ok(named)
}

/// The `exists` at the top of a process, and all its other components.
pub fn components(engine: &Engine, process: TermId) -> Vec<(TermId, u32)> {
    if let Term::Compound(Operator::Parallel, operands) = engine.term(process) {
        operands.iter().collect()
    } else {
        vec![(process, 1)]
    }
}

/// Names one hidden number of one state, such as the `s` of `s=h_1+h_2`. Returns whether there was one.
fn name_a_number(engine: &mut Engine, named: &mut Named, place: usize, avoided: &[StateId]) -> Decided<bool> {
    let state = named.states[place];
    let mut components = components(engine, engine.process(state));
    for position in 0..components.len() {
        let exists = components[position].0;
        let Term::Exists { binders, local, body } = engine.term(exists) else { continue };
        for index in related_numbers(engine, local, body)? {
            let hints = engine.program.terms.hints(exists).to_vec();
            let name = Supply::new(engine, &named.states, avoided)?.take(engine, hints[index as usize]);
            let alone = engine.stores.rename(local, &|own| (own == index).then_some(name))?;
            let definition = engine.stores.label(engine.store(state), alone)?;
            if !defines(engine, definition, name, &named.states)? {
                continue;
            }
            let image = |own: u32| Some(if own == index { name } else { Name::hidden(own) });
            let Engine { program, stores, .. } = engine;
            let local = stores.rename(local, &image)?;
            let body = binders::rename(&mut program.terms, stores, body, &image)?;
            components[position].0 = program.terms.exists(&hints[..binders as usize], local, body, stores);
            let process = program.terms.compound(Operator::Parallel, &components, stores)?;
            named.states[place] = engine.state(process, engine.store(state));
            for state in &mut named.states {
                *state = engine.adding(*state, definition)?;
            }
            named.states[place] = flattened(engine, named.states[place])?;
            named.names.push(name);
            named.definitions = engine.stores.join(named.definitions, definition)?;
            return Ok(true);
        }
    }
    Ok(false)
}

/// The binders that the arithmetic of a local store ties to other names, unless they are tokens too.
fn related_numbers(engine: &mut Engine, local: StoreId, body: TermId) -> Decided<Vec<u32>> {
    if local.is_nonlinear() {
        return Ok(Vec::new());
    }
    let mut indices = Vec::new();
    let local = engine.stores.conjunction(local)?;
    for conjunct in local.arithmetic.conjuncts() {
        let names = Vec::from_iter(conjunct.variables().into_iter().map(|variable| variable.name));
        let hidden = names.iter().filter(|name| name.is_free()).filter_map(|name| name.hidden_index());
        indices.extend(hidden.filter(|_| names.len() > 1));
    }
    local.tokens().for_each(|token| indices.retain(|&index| Name::hidden(index) != token));
    if !indices.is_empty() {
        let instance = compile::instance(engine, body)?;
        let usage = usage(engine, instance.code)?;
        let is_variable =
            |index: &u32| instance.indices.iter().zip(&usage.hidden).any(|(own, uses)| own == index && !uses.as_token);
        indices.retain(is_variable);
    }
    indices.sort_unstable();
    indices.dedup();
    Ok(indices)
}

/// Whether a constraint gives a new number exactly one value, whatever the other names are in each of the stores.
fn defines(engine: &mut Engine, definition: StoreId, name: Name, states: &[StateId]) -> Decided<bool> {
    let exists = engine.stores.forget(definition, &|own| own != name)?;
    let other = Name::hidden(0);
    let again = engine.stores.substitute(definition, &|own| if own == name { other } else { own })?;
    let both = engine.stores.join(definition, again)?;
    let are_equal = engine.stores.of_formula(Formula::equal(name, other)?)?;
    let fails = states.iter().try_any(|&state| {
        let store = engine.store(state);
        let with_both = engine.stores.join(store, both)?;
        Decided::Ok(!engine.stores.entails(store, exists)? || !engine.stores.entails(with_both, are_equal)?)
    })?;
    Ok(!fails)
}
