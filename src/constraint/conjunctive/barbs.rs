//! Short barbs that tell two stores apart.

use super::lattice::{Atom, StoreId, Stores};
use super::zone::Bound;
use crate::support::text::natural_order;

impl Stores {
    /// The first atom of `store`, by its names, that `other` does not entail. There must be one.
    pub fn atom_beyond(&mut self, store: StoreId, other: StoreId) -> StoreId {
        let spelling = |atom: &Atom| atom.names().map(|name| self.names.spelling(name)).collect::<Vec<_>>().join(" ");
        let first =
            self.lacking(other, store).map(|atom| (spelling(&atom), atom)).min_by(|a, b| natural_order(&a.0, &b.0));
        first.map_or(StoreId::FALSE, |(_, atom)| self.conjunction([atom]))
    }

    /// A short constraint that `store` entails and `other` does not. There must be one.
    pub fn barb_beyond(&mut self, store: StoreId, other: StoreId) -> StoreId {
        let barb = self.atom_beyond(store, other);
        let &[bound] = self.zone(barb) else { return barb };
        // A variable that has a value reads best with it: `y=1`, not `y>0`.
        let mirror = Bound { plus: bound.minus, minus: bound.plus, max: -bound.max };
        let exact = self.conjunction([Atom::Bound(bound), Atom::Bound(mirror)]);
        if self.entails(store, exact) { exact } else { barb }
    }
}
