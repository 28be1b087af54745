//! Hiding with local stores (R5, LR5).

use rustc_hash::FxHashMap;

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
