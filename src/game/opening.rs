//! Takes the same `exists` off both sides of a pair.

use rustc_hash::FxHashSet;

use crate::constraint::{Decided, StoreId};
use crate::program::{Term, TermId, binders};
use crate::semantics::{Engine, StateId};

/// For `<exists x [e]. P, d>` and `<exists x [e]. Q, d>`: `<P, d ⊔ e>` and `<Q, d ⊔ e>`, with fresh free names for `x`.
pub fn open_alike(engine: &mut Engine, pair: [TermId; 2], store: StoreId) -> Decided<Option<[StateId; 2]>> {
    let terms = &mut engine.program.terms;
    let stores = &mut engine.stores;
    let [Term::Exists { binders, local, body: left }, Term::Exists { binders: b, local: l, body: right }] =
        pair.map(|term| terms.get(term))
    else {
        return Ok(None);
    };
    if (binders, local) != (b, l) {
        return Ok(None);
    }
    let mut taken = FxHashSet::default();
    stores.visit_names(store, &mut |name| taken.extend([name]));
    for term in pair {
        binders::visit_names(terms, stores, term, &|_, _| true, &mut |name, _| taken.extend([name]));
    }
    let mut fresh = Vec::new();
    for &hint in terms.hints(pair[0]) {
        stores.budget.charge(taken.len());
        fresh.push(stores.names.fresh(hint, |name| taken.contains(&name)));
        taken.extend(fresh.last());
    }
    let image = |index: u32| fresh.get(index as usize).copied();
    let local = stores.rename(local, &image)?;
    let store = stores.join(store, local)?;
    let bodies = [binders::rename(terms, stores, left, 0, &image)?, binders::rename(terms, stores, right, 0, &image)?];
    Ok(Some(bodies.map(|body| engine.state(body, store))))
}
