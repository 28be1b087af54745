//! Disjoint sets of the numbers from 0.

pub struct UnionFind(Vec<usize>);

impl UnionFind {
    pub fn new(size: usize) -> Self {
        Self((0..size).collect())
    }

    /// The least member of its set.
    fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn unite(&mut self, left: usize, right: usize) {
        let left = self.find(left);
        let right = self.find(right);
        self.0[left.max(right)] = left.min(right);
    }

    /// The sets, each in order, in the order of their least members.
    pub fn groups(mut self) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.0.len()];
        (0..self.0.len()).for_each(|member| groups[self.find(member)].push(member));
        groups.retain(|group| !group.is_empty());
        groups
    }
}
