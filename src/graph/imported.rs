//! Plain transition systems, and the part of them that some states reach.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

use super::lts::{Edge, Edges, Label, Lts, Node};
use crate::support::budget::{Budget, Halt};

/// The silent step, as mCRL2 and as CADP spell it.
pub const SILENT_LABELS: [&str; 2] = ["tau", "i"];

/// Transitions in a file's order and with its numbers. Most files group them by source, so sources are kept as runs.
#[derive(Default)]
pub(super) struct Transitions {
    edges: Edges,
    /// A source, and how many edges in a row have it.
    runs: Vec<(u32, u32)>,
}

impl Transitions {
    pub fn len(&self) -> usize {
        self.edges.len()
    }

    #[inline(always)]
    pub fn push(&mut self, source: u32, label: Label, target: u32) {
        match self.runs.last_mut() {
            Some((last, length)) if *last == source => *length += 1,
            _ => self.runs.push((source, 1)),
        }
        self.edges.push(Edge { label, target: Node(target) });
    }

    /// `labels` has the number here of each label there.
    pub fn append(&mut self, later: Transitions, labels: &[Label]) {
        self.runs.extend(later.runs);
        let edges = (0..later.edges.len()).map(|place| later.edges.get(place));
        edges.for_each(|edge| self.edges.push(Edge { label: labels[edge.label.index()], ..edge }));
    }

    /// No label may get a higher number than it had.
    pub fn relabel(&mut self, image: impl Fn(Label) -> Label) {
        for place in 0..self.len() {
            let edge = self.edges.get(place);
            self.edges.set(place, Edge { label: image(edge.label), ..edge });
        }
    }

    fn states(&mut self) -> impl Iterator<Item = &mut u32> {
        self.runs.iter_mut().map(|(source, _)| source).chain(self.edges.targets.iter_mut().map(|target| &mut target.0))
    }

    fn into_lts(self, nodes: usize) -> Lts {
        let Self { mut edges, runs } = self;
        let mut starts = vec![0u32; nodes + 1];
        runs.iter().for_each(|&(source, length)| starts[source as usize + 1] += length);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        if !runs.is_sorted_by_key(|&(source, _)| source) {
            let mut next = starts.clone();
            let mut sorted = edges.clone();
            let sources =
                runs.iter().flat_map(|&(source, length)| std::iter::repeat_n(source as usize, length as usize));
            for (place, source) in sources.enumerate() {
                sorted.set(next[source] as usize, edges.get(place));
                next[source] += 1;
            }
            edges = sorted;
        }
        // Repeated transitions count once.
        let mut kept = 0;
        let mut own = Vec::new();
        for node in 0..nodes {
            let range = std::mem::replace(&mut starts[node], kept as u32) as usize..starts[node + 1] as usize;
            if range.start == kept && range.clone().skip(1).all(|place| edges.get(place - 1) < edges.get(place)) {
                kept = range.end;
                continue;
            }
            own.extend(range.map(|place| edges.get(place)));
            own.sort_unstable();
            own.dedup();
            for edge in own.drain(..) {
                edges.set(kept, edge);
                kept += 1;
            }
        }
        starts[nodes] = kept as u32;
        edges.truncate(kept);
        Lts::from_parts(starts, edges)
    }
}

pub struct Imported {
    pub lts: Rc<Lts>,
    pub initial: Node,
    /// As the header declares them, or more if the transitions have more.
    pub state_count: u64,
    pub labels: Vec<String>,
    /// The file's number for each node, where those are too sparse to be the nodes themselves.
    numbers: Option<Vec<u32>>,
}

impl Imported {
    pub(super) fn new(mut transitions: Transitions, initial: u32, state_count: u64, labels: Vec<String>) -> Self {
        let mut nodes = transitions.states().fold(initial, |last, state| last.max(*state)) as usize + 1;
        let mut initial = Node(initial);
        let mut numbers = None;
        if nodes > 2 * transitions.len() + 1024 {
            let mut mentioned: Vec<u32> = transitions.states().map(|state| *state).chain([initial.0]).collect();
            mentioned.sort_unstable();
            mentioned.dedup();
            let renumber = |state: &mut u32| *state = mentioned.partition_point(|other| other < state) as u32;
            transitions.states().chain([&mut initial.0]).for_each(renumber);
            nodes = mentioned.len();
            numbers = Some(mentioned);
        }
        Self { lts: Rc::new(transitions.into_lts(nodes)), initial, state_count, labels, numbers }
    }

    /// The node that the file calls `number`.
    pub fn node(&self, number: u32) -> Option<Node> {
        match &self.numbers {
            Some(numbers) => numbers.binary_search(&number).ok().map(Node::new),
            None => ((number as usize) < self.lts.node_count()).then_some(Node(number)),
        }
    }

    /// The nodes that are at most `depth` steps from `level`, and of those the ones that are no nearer; each in order.
    fn near(&self, mut level: Vec<Node>, depth: usize) -> [Vec<Node>; 2] {
        let mut seen = vec![false; self.lts.node_count()];
        for steps in 0.. {
            level.retain(|node| !std::mem::replace(&mut seen[node.index()], true));
            if steps == depth || level.is_empty() {
                break;
            }
            level = level.iter().flat_map(|&node| self.lts.edges(node)).map(|edge| edge.target).collect();
        }
        level.sort_unstable();
        [self.lts.nodes().filter(|node| seen[node.index()]).collect(), level]
    }

    /// The nodes that `roots` reach, in order; `None` if that is all of them.
    fn reachable(&self, roots: Vec<Node>) -> Option<Vec<Node>> {
        let mut seen = vec![false; self.lts.node_count()];
        let mut behind = Vec::new();
        roots.iter().for_each(|node| seen[node.index()] = true);
        // Going through the nodes in order is kind to the cache, and in most files few transitions lead back.
        for last in self.lts.nodes() {
            let mut next = seen[last.index()].then_some(last);
            while let Some(node) = next {
                for Edge { target, .. } in self.lts.edges(node) {
                    if !std::mem::replace(&mut seen[target.index()], true) && target < last {
                        behind.push(target);
                    }
                }
                next = behind.pop();
            }
        }
        seen.contains(&false).then(|| self.lts.nodes().filter(|node| seen[node.index()]).collect())
    }
}

/// A state of a named system.
#[derive(Clone)]
pub struct Start {
    pub name: SmolStr,
    pub system: Rc<Imported>,
    pub node: Node,
}

struct Part {
    start: Start,
    first: usize,
    kept: Option<Vec<Node>>,
    /// The kept nodes whose transitions are left out, in order.
    frontier: Vec<Node>,
}

impl Part {
    fn place(&self, node: Node) -> Node {
        Node::new(
            self.first + self.kept.as_ref().map_or(node.index(), |kept| kept.partition_point(|&other| other < node)),
        )
    }
}

/// Algorithm 1's IS*: what some states reach, of one system or of several side by side.
pub struct Reachable {
    pub lts: Rc<Lts>,
    pub roots: Vec<Node>,
    pub labels: IndexSet<String, FxBuildHasher>,
    /// The labels `tau` and `i`, where it has them.
    silent: [Option<Label>; 2],
    parts: Vec<Part>,
}

impl Reachable {
    pub fn new(starts: &[Start], budget: &Budget) -> Result<Self, Halt> {
        Ok(Self::within(starts, None, budget)?.0)
    }

    /// With a depth, also gives the nodes that have transitions beyond it.
    pub fn within(starts: &[Start], depth: Option<usize>, budget: &Budget) -> Result<(Self, Vec<Node>), Halt> {
        let mut parts: Vec<Part> = Vec::new();
        let mut roots = Vec::new();
        let mut nodes = 0;
        for start in starts {
            if !parts.iter().any(|part| part.start.name == start.name) {
                let own = starts.iter().filter(|other| other.name == start.name).map(|other| other.node);
                let (kept, mut frontier) = match depth.map(|depth| start.system.near(own.clone().collect(), depth)) {
                    Some([kept, frontier]) => (Some(kept), frontier),
                    None => (start.system.reachable(own.collect()), Vec::new()),
                };
                frontier.retain(|&node| start.system.lts.edges(node).len() > 0);
                let first = nodes;
                nodes += kept.as_ref().map_or(start.system.lts.node_count(), Vec::len);
                budget.count_states(nodes)?;
                parts.push(Part { start: start.clone(), first, kept, frontier });
            }
            roots.extend(parts.iter().find(|part| part.start.name == start.name).map(|part| part.place(start.node)));
        }
        let labels: IndexSet<String, FxBuildHasher> =
            parts.iter().flat_map(|part| part.start.system.labels.iter().cloned()).collect();
        let lts = match &parts[..] {
            [Part { start, kept: None, .. }] => start.system.lts.clone(),
            _ => Rc::new(side_by_side(&parts, &labels, budget)?),
        };
        let silent = SILENT_LABELS.map(|label| labels.get_index_of(label).map(Label::new));
        let frontier = parts.iter().flat_map(|part| part.frontier.iter().map(|&node| part.place(node))).collect();
        Ok((Self { lts, roots, labels, silent, parts }, frontier))
    }

    #[inline]
    pub fn is_silent(&self, label: Label) -> bool {
        self.silent.contains(&Some(label))
    }

    /// What some nodes reach by silent steps.
    pub fn silently(&self, start: &[Node]) -> Vec<Node> {
        self.lts.search(start, |_, edge| self.is_silent(edge.label))
    }

    /// `Name@3`, which is also how a command names that state.
    pub fn name(&self, node: Node) -> String {
        let part = &self.parts[self.parts.partition_point(|part| part.first <= node.index()) - 1];
        let place = node.index() - part.first;
        let own = part.kept.as_ref().map_or(Node::new(place), |kept| kept[place]);
        let number = part.start.system.numbers.as_ref().map_or(own.0, |numbers| numbers[own.index()]);
        format!("{}@{number}", part.start.name)
    }
}

fn side_by_side(parts: &[Part], labels: &IndexSet<String, FxBuildHasher>, budget: &Budget) -> Result<Lts, Halt> {
    let mut lts = Lts::default();
    for part in parts {
        let system = &part.start.system;
        let shared: Vec<Label> =
            system.labels.iter().filter_map(|label| labels.get_index_of(label)).map(Label::new).collect();
        for node in part.kept.clone().unwrap_or_else(|| system.lts.nodes().collect()) {
            let edges = system.lts.edges(node);
            budget.spend(1 + edges.len())?;
            edges.filter(|_| part.frontier.binary_search(&node).is_err()).for_each(|edge| {
                lts.push_edge(Edge { label: shared[edge.label.index()], target: part.place(edge.target) })
            });
            lts.end_node()?;
        }
    }
    Ok(lts)
}
