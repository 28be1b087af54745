//! Hides the visible names that no process and no rule mentions, and of which all the stores say the same.
//!
//! Each store must remain the join of what is left of it and of one constraint, which is the same for all. What only some of
//! the stores say therefore stays, as if it were a part of their processes.

use rustc_hash::FxHashSet;

use super::States;
use super::naming::{Named, components};
use crate::constraint::{Decided, Name, StoreId};
use crate::determinate::usage::footprint;
use crate::program::{Operator, Term};
use crate::semantics::{Engine, StateId};
use crate::support::Fallible;

type Names = FxHashSet<Name>;

pub fn forget(engine: &mut Engine, Named { states, histories, .. }: &Named) -> Decided<States> {
    let mut states = states.clone();
    if states.iter().all(|&state| matches!(engine.store(state), StoreId::TRUE | StoreId::FALSE)) {
        return Ok(states);
    }

    // Hiding a name hides its token too, on which the stores need not agree.
    let histories = &(histories - &tokens(engine, &states)?);
    let mut kept = Names::default();
    for state in &mut states {
        *state = without_local_copies(engine, *state, histories)?;
        kept.extend(footprint(engine, engine.process(*state))?.names());
    }
    if distinct_stores(engine, &states).len() > 1 {
        hide(engine, &mut states, &|name| kept.contains(&name) || !histories.contains(&name))?;
        kept.extend(names_in_dispute(engine, &states)?);
    }
    hide(engine, &mut states, &|name| kept.contains(&name))?;
    Ok(states)
}

fn tokens(engine: &Engine, states: &[StateId]) -> Decided<Names> {
    let mut tokens = Names::default();
    for store in distinct_stores(engine, states).into_iter().filter(|_| engine.stores.has_trees) {
        tokens.extend(engine.stores.conjunction(store)?.tokens());
    }
    Ok(tokens)
}

fn hide(engine: &mut Engine, states: &mut States, is_kept: &dyn Fn(Name) -> bool) -> Decided<()> {
    for state in states {
        let store = engine.stores.forget(engine.store(*state), is_kept)?;
        *state = engine.state(engine.process(*state), store);
    }
    Ok(())
}

/// `false` is left out, since it is the join of itself and anything.
fn distinct_stores(engine: &Engine, states: &[StateId]) -> Vec<StoreId> {
    let mut stores = Vec::from_iter(states.iter().map(|&state| engine.store(state)));
    stores.retain(|&store| store != StoreId::FALSE);
    stores.sort_unstable();
    stores.dedup();
    stores
}

/// A local store repeats what it has published. That is no use of a name, where the store has it all the same.
fn without_local_copies(engine: &mut Engine, state: StateId, histories: &Names) -> Decided<StateId> {
    let store = engine.store(state);
    if histories.is_empty() || store == StoreId::FALSE {
        return Ok(state);
    }
    let mut components = components(engine, engine.process(state));
    for (component, _) in &mut components {
        let Term::Exists { local, body, .. } = engine.term(*component) else { continue };
        if local.is_nonlinear() {
            continue;
        }
        let shorter = engine.stores.forget(local, &|name| !histories.contains(&name))?;
        if shorter != local && engine.stores.join(store, shorter)? == engine.stores.join(store, local)? {
            let hints = engine.program.terms.hints(*component).to_vec();
            *component = engine.program.terms.exists(&hints, shorter, body, &engine.stores);
        }
    }
    let process = engine.program.terms.compound(Operator::Parallel, &components, &engine.stores)?;
    Ok(engine.state(process, store))
}

/// Those of the atoms that one store has and another lacks.
fn names_in_dispute(engine: &mut Engine, states: &[StateId]) -> Decided<Vec<Name>> {
    let stores = distinct_stores(engine, states);
    let mut names = Vec::new();
    for &store in &stores {
        for atom in engine.stores.atoms(store)? {
            if stores.iter().try_any(|&other| engine.stores.entails(other, atom).map(|holds| !holds))? {
                names.extend(engine.stores.names_of(atom));
            }
        }
    }
    Ok(names)
}
