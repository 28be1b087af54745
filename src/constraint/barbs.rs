//! The barbs of a set of stores: the constraints that one of them entails, as far as one constraint can sum that up.
//!
//! Two sets of which each store is below one of the other set have the same.

use super::{Decided, StoreId, Stores};

/// Kept like a store, but it need not be one: it can hold `x<1` and `x>1` and not be `false`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Barbs(StoreId);

impl Barbs {
    pub fn of(store: StoreId, stores: &mut Stores) -> Self {
        Barbs(stores.system.barbs(store))
    }

    #[inline]
    pub fn covers(self, other: Barbs, stores: &Stores) -> Decided<bool> {
        stores.entails(self.0, other.0)
    }

    pub fn merged(self, other: Barbs, stores: &mut Stores) -> Decided<Barbs> {
        if self.covers(other, stores)? {
            return Ok(self);
        }
        if other.covers(self, stores)? { Ok(other) } else { stores.system.unite_barbs(self.0, other.0).map(Barbs) }
    }

    /// One of these, which must be those of a single store, that no store of the other set entails.
    pub fn barb_beyond(self, other: Barbs, stores: &mut Stores) -> Decided<StoreId> {
        stores.barb_beyond(self.0, other.0)
    }
}
