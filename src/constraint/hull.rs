//! A summary of several stores without relations: every atom that one of them entails.

use super::conjunctive::lattice::{StoreId, Stores};
use super::conjunctive::{tokens, zone};

/// Kept like a store, but neither closed nor checked: it can hold `x<1` and `x>1` and not be `false`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hull(StoreId);

impl Hull {
    pub fn of(store: StoreId) -> Self {
        Hull(store)
    }

    pub fn covers(self, other: Hull, stores: &Stores) -> bool {
        stores.entails(self.0, other.0)
    }

    pub fn merged(self, other: Hull, stores: &mut Stores) -> Hull {
        if self.covers(other, stores) {
            return self;
        }
        if other.covers(self, stores) {
            return other;
        }
        let mut set = Vec::new();
        tokens::union(stores.tokens(self.0), stores.tokens(other.0), &mut set);
        let mut bounds = [stores.zone(self.0), stores.zone(other.0)].concat();
        zone::tighten(&mut bounds);
        Hull(stores.assemble(set, &bounds))
    }

    /// An atom of this hull that the other lacks.
    pub fn atom_beyond(self, other: Hull, stores: &mut Stores) -> Option<StoreId> {
        (!other.covers(self, stores)).then(|| stores.atom_beyond(self.0, other.0))
    }
}
