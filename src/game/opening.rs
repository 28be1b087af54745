//! Takes the hidden names that both sides of a pair have out from under their `exists`.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::constraint::{Decided, Name, StoreId};
use crate::determinate::usage::footprint;
use crate::program::{Term, TermId, binders};
use crate::semantics::{Engine, StateId};

/// For `<exists x [e]. P, d>` and `<exists x [e]. Q, d>`: `<P, d ⊔ e>` and `<Q, d ⊔ e>`, with fresh free names for `x`.
/// Where there is no local store, each side may hide further names of its own, which stay hidden.
pub fn open_alike(engine: &mut Engine, pair: [TermId; 2], store: StoreId) -> Decided<Option<[StateId; 2]>> {
    let [Term::Exists { local, .. }, Term::Exists { local: other, .. }] = pair.map(|term| engine.term(term)) else {
        return Ok(None);
    };
    let hints = pair.map(|term| engine.program.terms.hints(term).to_vec());
    let common = common_binders(&hints, local == StoreId::TRUE);
    if local != other || common.is_empty() {
        return Ok(None);
    }
    let mut taken = FxHashSet::default();
    engine.stores.visit_names(store, &mut |name| taken.extend([name]));
    for term in pair {
        taken.extend(footprint(engine, term)?.names());
    }
    let mut images = hints.each_ref().map(|own| vec![None; own.len()]);
    for [left, right] in common {
        engine.budget().spend(4)?;
        let fresh = engine.stores.names.fresh(hints[0][left], |name| taken.contains(&name));
        taken.insert(fresh);
        images[0][left] = Some(fresh);
        images[1][right] = Some(fresh);
    }
    let opened = engine.stores.rename(local, &|index| images[0][index as usize])?;
    let store = engine.stores.join(store, opened)?;
    let left = open(engine, pair[0], &images[0])?;
    let right = open(engine, pair[1], &images[1])?;
    Ok(Some([engine.state(left, store), engine.state(right, store)]))
}

/// The indices of the binders that stand for each other: those that were written alike, or else all in their order.
fn common_binders([left, right]: &[Vec<Name>; 2], may_reorder: bool) -> Vec<[usize; 2]> {
    let [lefts, rights] = [left, right].map(|hints| IndexSet::<Name, FxBuildHasher>::from_iter(hints.iter().copied()));
    let are_distinct = lefts.len() == left.len() && rights.len() == right.len();
    let alike =
        Vec::from_iter(left.iter().enumerate().filter_map(|(place, hint)| Some([place, rights.get_index_of(hint)?])));
    if may_reorder && are_distinct && (left.len() != right.len() || alike.len() == left.len()) {
        return alike;
    }
    Vec::from_iter((0..left.len()).filter(|_| left.len() == right.len()).map(|place| [place, place]))
}

/// The body with these names for the binders, under an `exists` of those that have none.
fn open(engine: &mut Engine, exists: TermId, names: &[Option<Name>]) -> Decided<TermId> {
    let Term::Exists { body, .. } = engine.term(exists) else { return Ok(exists) };
    let mut kept = Vec::new();
    let mut images = Vec::new();
    for (&name, &hint) in names.iter().zip(engine.program.terms.hints(exists)) {
        images.push(name.unwrap_or(Name::hidden(kept.len() as u32)));
        kept.extend(name.is_none().then_some(hint));
    }
    let Engine { program, stores, .. } = engine;
    let body = binders::rename(&mut program.terms, stores, body, &|index| Some(images[index as usize]))?;
    Ok(if kept.is_empty() { body } else { program.terms.exists(&kept, StoreId::TRUE, body, stores) })
}
