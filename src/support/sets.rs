//! Sets of numbers as hash-consed Patricia tries. Equal sets have one id, and a set that grows from another shares most of
//! it, so the n sets along a chain take n log n room and not n squared.

use rustc_hash::FxHashMap;

use super::id;

id! {
    SetId
}

impl SetId {
    pub const EMPTY: SetId = SetId(0);
}

/// The members agree with `prefix` above the one bit of `mask`, and the halves part them by it. A leaf has no mask.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    prefix: u32,
    mask: u32,
    halves: [SetId; 2],
}

impl Node {
    fn covers(self, key: u32) -> bool {
        (key ^ self.prefix) & !(self.mask | self.mask.saturating_sub(1)) == 0
    }

    fn half(self, key: u32) -> usize {
        usize::from(key & self.mask != 0)
    }
}

/// Each member has a set as its value, mostly the empty one. So these are relations too, and a union unites the values.
pub struct Sets {
    nodes: Vec<Node>,
    ids: FxHashMap<Node, SetId>,
    unions: FxHashMap<[SetId; 2], SetId>,
    /// The steps taken since this was last set to 0.
    pub work: usize,
}

impl Default for Sets {
    fn default() -> Self {
        Self {
            nodes: vec![Node { prefix: 0, mask: 0, halves: [SetId::EMPTY; 2] }],
            ids: Default::default(),
            unions: Default::default(),
            work: 0,
        }
    }
}

impl Sets {
    fn intern(&mut self, node: Node) -> SetId {
        self.work += 1;
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            SetId::new(self.nodes.len() - 1)
        })
    }

    pub fn single(&mut self, key: u32, value: SetId) -> SetId {
        self.intern(Node { prefix: key, mask: 0, halves: [value, SetId::EMPTY] })
    }

    #[inline]
    pub fn get(&self, set: SetId, key: u32) -> Option<SetId> {
        let mut node = *self.nodes.get(set.index()).filter(|_| set != SetId::EMPTY)?;
        while node.mask != 0 {
            node = self.nodes[node.halves[node.half(key)].index()];
        }
        (node.prefix == key).then_some(node.halves[0])
    }

    /// Visits the members, in order.
    pub fn visit(&self, set: SetId, visit: &mut impl FnMut(u32)) {
        match self.nodes[set.index()] {
            _ if set == SetId::EMPTY => {}
            Node { prefix, mask: 0, .. } => visit(prefix),
            Node { halves, .. } => halves.into_iter().for_each(|half| self.visit(half, visit)),
        }
    }

    /// Adds the pair of `key` and `member` to a relation.
    #[inline]
    pub fn relate(&mut self, relation: SetId, key: u32, member: u32) -> SetId {
        if self.get(relation, key).is_some_and(|value| self.get(value, member).is_some()) {
            return relation;
        }
        let value = self.single(member, SetId::EMPTY);
        let pair = self.single(key, value);
        self.union(relation, pair)
    }

    /// The recursion is no deeper than two keys have bits.
    pub fn union(&mut self, left: SetId, right: SetId) -> SetId {
        if left == right || left == SetId::EMPTY || right == SetId::EMPTY {
            return left.max(right);
        }
        self.work += 1;
        let [(wide_id, mut wide), (narrow_id, narrow)] = {
            let [a, b] = [left, right].map(|set| (set, self.nodes[set.index()]));
            if a.1.mask >= b.1.mask { [a, b] } else { [b, a] }
        };
        if !wide.covers(narrow.prefix) {
            let mask = 1 << (wide.prefix ^ narrow.prefix).ilog2();
            let halves = if wide.prefix & mask == 0 { [wide_id, narrow_id] } else { [narrow_id, wide_id] };
            return self.intern(Node { prefix: wide.prefix & !(mask | (mask - 1)), mask, halves });
        }
        if wide.mask != narrow.mask {
            let half = wide.half(narrow.prefix);
            let old = wide.halves[half];
            let new = self.union(wide.halves[half], narrow_id);
            wide.halves[half] = new;
            return if new == old { wide_id } else { self.intern(wide) };
        }
        let key = [left.min(right), left.max(right)];
        if let Some(&known) = self.unions.get(&key) {
            return known;
        }
        wide.halves = [0, 1].map(|half| self.union(wide.halves[half], narrow.halves[half]));
        let union = self.intern(wide);
        self.unions.insert(key, union);
        union
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::*;

    #[test]
    fn equal_relations_and_no_others_have_one_id() {
        let (mut random, mut sets) = (fastrand::Rng::with_seed(1), Sets::default());
        let (mut met, mut ids) = (vec![(SetId::EMPTY, BTreeSet::new())], BTreeMap::new());
        for _ in 0..20_000 {
            let [(mut id, mut pairs), (other, others)] =
                [(); 2].map(|()| met[random.usize(..met.len().min(300))].clone());
            let [key, member] = [(); 2].map(|()| [0, 1, 2, 77, 1 << 31, u32::MAX][random.usize(..6)]);
            if random.bool() {
                id = sets.relate(id, key, member);
                pairs.insert((key, member));
            } else {
                id = sets.union(id, other);
                pairs.extend(others);
            }
            assert_eq!(
                sets.get(id, member).and_then(|value| sets.get(value, key)).is_some(),
                pairs.contains(&(member, key))
            );
            assert_eq!(*ids.entry(pairs.clone()).or_insert(id), id);
            met.push((id, pairs));
        }
        assert_eq!(ids.values().collect::<BTreeSet<_>>().len(), ids.len());
    }
}
