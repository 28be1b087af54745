//! For each node, the nodes whose signature depends on it.

use crate::graph::{Lts, Node};

pub struct Dependents {
    starts: Vec<u32>,
    nodes: Vec<Node>,
}

impl Dependents {
    /// `depends_on` lists what the signature of a node reads.
    pub fn new<I: Iterator<Item = Node>>(lts: &Lts, depends_on: impl Fn(Node) -> I) -> Self {
        let mut starts = vec![0u32; lts.node_count() + 1];
        lts.nodes().for_each(|source| depends_on(source).for_each(|node| starts[node.index()] += 1));
        (0..lts.node_count()).for_each(|node| starts[node + 1] += starts[node]);
        let mut nodes = vec![Node(0); starts[lts.node_count()] as usize];
        for source in lts.nodes().rev() {
            depends_on(source).for_each(|node| {
                starts[node.index()] -= 1;
                nodes[starts[node.index()] as usize] = source;
            });
        }
        Self { starts, nodes }
    }

    #[inline]
    pub fn of(&self, node: Node) -> &[Node] {
        &self.nodes[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }
}
