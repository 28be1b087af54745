//! What the text of a process shows, through all of its calls, without running it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Engine, StateId};
use crate::constraint::{Decided, Name, StoreId};
use crate::program::{Features, Term, TermId};

/// The body of a call whose hidden arguments are numbered as they come. Recursion under `exists` makes finitely many.
pub fn unfold_renumbered(engine: &mut Engine, call: TermId) -> Decided<TermId> {
    let Term::Call(procedure, arguments) = engine.term(call) else { return Ok(call) };
    let mut hidden = IndexSet::<Name, FxBuildHasher>::default();
    let renumber = |name: Name| name.hidden_index().map_or(name, |_| Name::hidden(hidden.insert_full(name).0 as u32));
    let arguments: Vec<Name> = arguments.iter().map(renumber).collect();
    let call = engine.program.terms.call(procedure, &arguments);
    engine.unfold(call)
}

/// A store that entails every store which the state can reduce to. It is what all branches together could tell.
pub fn ceiling(engine: &mut Engine, state: StateId, features: Features) -> Decided<StoreId> {
    // Hidden tokens that are only ever told to hold say nothing of visible names. Other hidden names could say anything.
    let hides_only_tokens = !features.variables && features.constraints.has_only_conjunctions();
    if features.products {
        return Ok(StoreId::FALSE);
    }
    let mut ceiling = engine.store(state);
    let mut pending = vec![engine.process(state)];
    let mut met = FxHashSet::default();
    let mut blocked = Vec::new();
    while let Some(term) = pending.pop() {
        engine.budget().spend(1)?;
        let mut told = StoreId::TRUE;
        match engine.term(term) {
            _ if !met.insert(term) => {}
            Term::Nil => {}
            Term::Tell(constraint) => told = constraint,
            Term::Ask(guard, body) => blocked.push((guard, body)),
            Term::Compound(_, operands) => pending.extend(operands.terms()),
            Term::Exists { local, body, .. } => {
                told = local;
                pending.push(body);
            }
            Term::Call(..) => pending.push(unfold_renumbered(engine, term)?),
        }
        if engine.stores.binders_needed(told) > 0 && !hides_only_tokens {
            return Ok(StoreId::FALSE);
        }
        let visible = engine.stores.rename(told, &|_| None)?;
        ceiling = engine.stores.join(ceiling, visible)?;
        if pending.is_empty() {
            engine.budget().spend(blocked.len())?;
            for (guard, body) in std::mem::take(&mut blocked) {
                if may_hold(engine, guard, ceiling)? { pending.push(body) } else { blocked.push((guard, body)) }
            }
        }
    }
    Ok(ceiling)
}

/// Whether a guard could be met below a [`ceiling`], which says nothing of hidden names.
pub fn may_hold(engine: &Engine, guard: StoreId, ceiling: StoreId) -> Decided<bool> {
    Ok(engine.stores.binders_needed(guard) > 0 || engine.stores.entails(ceiling, guard)?)
}

/// All the asks that the text of a process leads to, the nearest first.
pub fn asks(engine: &mut Engine, process: TermId) -> Decided<IndexSet<TermId, FxBuildHasher>> {
    let mut asks = parts(engine, process)?;
    asks.retain(|&term| matches!(engine.term(term), Term::Ask(..)));
    Ok(asks)
}

/// All the terms that it leads to, the nearest first.
pub fn parts(engine: &mut Engine, process: TermId) -> Decided<IndexSet<TermId, FxBuildHasher>> {
    let mut met = IndexSet::from_iter([process]);
    let mut done = 0;
    while let Some(&term) = met.get_index(done) {
        engine.budget().spend(2)?;
        done += 1;
        match engine.term(term) {
            Term::Nil | Term::Tell(_) => {}
            Term::Ask(_, body) | Term::Exists { body, .. } => met.extend([body]),
            Term::Compound(_, operands) => met.extend(operands.terms()),
            Term::Call(..) => met.extend([unfold_renumbered(engine, term)?]),
        }
    }

    Ok(met)
}
