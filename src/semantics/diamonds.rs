//! Most moves of a parallel composition close a diamond: `a` after `b` leads where `b` after `a` does. Finding the target
//! that way spares building a process and a store, only to see that both are known.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::StateId;
use crate::program::TermId;
use crate::support::cell;

/// An offer of one component, under no `exists`. In any state it takes that component away, leaves the same process in its
/// place, and joins the same constraint to the store. So any two commute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Deed(u32);

impl Deed {
    /// That of any other move.
    pub const NONE: Deed = Deed(0);
}

#[derive(Default)]
pub struct Diamonds {
    /// The offers that are a part of their component, and not all of it.
    parts: IndexSet<[TermId; 2], FxBuildHasher>,
    /// For each state, the first deed that has led to it, and from where.
    arrivals: Vec<(Deed, StateId)>,
}

impl Diamonds {
    #[inline]
    pub fn deed(&mut self, component: TermId, offer: TermId) -> Deed {
        let (number, kind) =
            if component == offer { (offer.index(), 0) } else { (self.parts.insert_full([component, offer]).0, 1) };
        u32::try_from(2 * number + kind).map_or(Deed::NONE, Deed)
    }

    #[inline]
    pub fn note(&mut self, source: StateId, deed: Deed, target: StateId) {
        if cell(&mut self.arrivals, target.index()).0 == Deed::NONE {
            self.arrivals[target.index()] = (deed, source);
        }
    }

    /// Where a deed leads, if `after` knows the other three sides of a diamond.
    #[inline]
    pub fn target(
        &self,
        state: StateId,
        deed: Deed,
        after: impl Fn(StateId, Deed) -> Option<StateId>,
    ) -> Option<StateId> {
        let &(arrival, source) =
            self.arrivals.get(state.index()).filter(|own| own.0 != Deed::NONE && deed != Deed::NONE)?;
        after(after(source, deed)?, arrival)
    }
}
