//! Hiding with local stores (R5, LR5).

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Engine, StateId};
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::program::{Term, TermId, Terms, binders};

#[derive(Default)]
pub struct Hiding {
    contexts: FxHashMap<(StoreId, TermId), StoreId>,
    steps: FxHashMap<(TermId, StoreId, TermId), (StoreId, TermId)>,
}

impl Hiding {
    /// The local stores that a process sees inside `exists`, if it sees `context` outside.
    pub fn inside(&mut self, terms: &Terms, stores: &mut Stores, context: StoreId, exists: TermId) -> Decided<StoreId> {
        let Term::Exists { binders, local, .. } = terms.get(exists) else { return Ok(context) };
        if context == StoreId::TRUE {
            return Ok(local);
        }
        if let Some(&inside) = self.contexts.get(&(context, exists)) {
            return Ok(inside);
        }
        let outer = stores.under(context, binders)?;
        let inside = stores.join(outer, local)?;
        self.contexts.insert((context, exists), inside);
        Ok(inside)
    }

    /// R5: the body of `exists` has told `told` and become `next`. Gives what is published, and what `exists` becomes.
    pub fn step(
        &mut self,
        terms: &mut Terms,
        stores: &mut Stores,
        exists: TermId,
        (told, next): (StoreId, TermId),
    ) -> Decided<(StoreId, TermId)> {
        if let Some(&step) = self.steps.get(&(exists, told, next)) {
            return Ok(step);
        }
        let (local, published) = tell(terms, stores, exists, told)?;
        let hints = terms.hints(exists).to_vec();
        let step = (published, binders::hide(terms, stores, hints, local, next, published)?);
        self.steps.insert((exists, told, next), step);
        Ok(step)
    }
}

/// The local store of `exists` once its body has told `told`, and what that publishes.
pub fn tell(terms: &Terms, stores: &mut Stores, exists: TermId, told: StoreId) -> Decided<(StoreId, StoreId)> {
    let Term::Exists { binders, local, .. } = terms.get(exists) else { return Ok((StoreId::TRUE, told)) };
    let local = stores.join(local, told)?;
    Ok((local, stores.rename(local, &|index| index.checked_sub(binders).map(Name::hidden))?))
}

/// For `<exists x [e]. P, d>` and `<exists x [e]. Q, d>`: `<P, d ⊔ e>` and `<Q, d ⊔ e>`, with fresh free names for `x`.
pub fn open_alike(engine: &mut Engine, pair: [TermId; 2], store: StoreId) -> Decided<Option<[StateId; 2]>> {
    let (terms, stores) = (&mut engine.program.terms, &mut engine.stores);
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
