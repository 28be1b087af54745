//! Most moves of a parallel composition close a diamond: `a` after `b` leads where `b` after `a` does. Finding the target
//! that way spares building a process and a store, only to see that both are known.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::state::StateId;
use crate::program::TermId;
use crate::support::cell;

/// An offer of one component, under no `exists`. In any state it takes that component away, leaves the same process in its
/// place, and joins the same constraint to the store. So any two commute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Action(u32);

impl Action {
    /// That of any other move.
    pub const NONE: Action = Action(0);
}

#[derive(Default)]
pub struct Diamonds {
    /// The offers that are a part of their component, and not all of it.
    parts: IndexSet<[TermId; 2], FxBuildHasher>,
    /// For each state, the first action that has led to it, and from where.
    arrivals: Vec<(Action, StateId)>,
}

impl Diamonds {
    #[inline]
    pub fn action(&mut self, component: TermId, offer: TermId) -> Action {
        let (number, kind) =
            if component == offer { (offer.index(), 0) } else { (self.parts.insert_full([component, offer]).0, 1) };
        u32::try_from(2 * number + kind).map_or(Action::NONE, Action)
    }

    #[inline]
    pub fn note(&mut self, source: StateId, action: Action, target: StateId) {
        if cell(&mut self.arrivals, target.index()).0 == Action::NONE {
            self.arrivals[target.index()] = (action, source);
        }
    }

    /// Where an action leads, if `after` knows the other three sides of a diamond.
    #[inline]
    pub fn target(
        &self,
        state: StateId,
        action: Action,
        after: impl Fn(StateId, Action) -> Option<StateId>,
    ) -> Option<StateId> {
        let &(arrival, source) =
            self.arrivals.get(state.index()).filter(|own| own.0 != Action::NONE && action != Action::NONE)?;
        after(after(source, action)?, arrival)
    }
}
