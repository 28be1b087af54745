//! A summary of several stores. Two sets of which each store is below one of the other set have the same.

use super::{Decided, StoreId, Stores};

/// Kept like a store, but it need not be one: it can hold `x<1` and `x>1` and not be `false`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hull(StoreId);

impl Hull {
    pub fn of(store: StoreId, stores: &mut Stores) -> Self {
        Hull(stores.system.outline(store))
    }

    #[inline]
    pub fn covers(self, other: Hull, stores: &Stores) -> Decided<bool> {
        stores.entails(self.0, other.0)
    }

    pub fn merged(self, other: Hull, stores: &mut Stores) -> Decided<Hull> {
        if self.covers(other, stores)? {
            return Ok(self);
        }
        if other.covers(self, stores)? { Ok(other) } else { stores.system.merge_outlines(self.0, other.0).map(Hull) }
    }

    /// A constraint that this hull, which is that of one store, has, and that no store of the other entails.
    pub fn barb_beyond(self, other: Hull, stores: &mut Stores) -> Decided<StoreId> {
        stores.barb_beyond(self.0, other.0)
    }
}
