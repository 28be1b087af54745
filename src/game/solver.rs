//! Solves a bisimulation game on demand, as a greatest fixpoint.
//!
//! A position is assumed won until one of its duties runs out of answers. A duty relies on one answer at a time and
//! goes on to the next only when that one is lost. Positions are opened breadth first, so a shallow loss is found even
//! where there are infinitely many.

use std::collections::VecDeque;
use std::hash::Hash;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Because;
use crate::constraint::Decided;
use crate::semantics::Engine;
use crate::support::id;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Winner {
    Attacker,
    Defender,
}

pub trait Rules {
    type Position: Copy + Eq + Hash;
    /// What the attacker does to raise a duty.
    type Attack: Copy;

    /// Lists what it takes to win `position`. If that was a shortcut and it fails, the position is opened again.
    fn open(
        &mut self,
        engine: &mut Engine,

        position: Self::Position,
        is_lost: IsLost<Self>,
        plan: &mut Plan<Self>,
    ) -> Decided<()>;
}

pub type IsLost<'a, R> = &'a dyn Fn(<R as Rules>::Position) -> bool;

pub struct Plan<R: Rules + ?Sized> {
    /// Set for a proof that would do in place of answering every move. Its failure proves nothing.
    pub shortcut: Option<Because>,
    /// Each duty's attack, whether it is promising for the attacker, and where its answers end.
    duties: Vec<(Option<R::Attack>, bool, usize)>,
    answers: Vec<R::Position>,
}

impl<R: Rules> Plan<R> {
    /// One of `answers` must be won. The likeliest comes first.
    pub fn require(
        &mut self,
        attack: Option<R::Attack>,
        promising: bool,
        answers: impl IntoIterator<Item = R::Position>,
    ) {
        self.answers.extend(answers);
        self.duties.push((attack, promising, self.answers.len()));
    }
}

id! {
    NodeId
}

id! {
    DutyId
}

#[derive(Clone, PartialEq)]
enum Status {
    Unopened,
    Assumed {
        duties: Range<u32>,
        shortcut: Option<Because>,
    },
    /// `depth` bounds the length of the attacker's win.
    Lost {
        duty: DutyId,
        depth: u32,
    },
}

struct Node {
    status: Status,
    /// The first of the duties that rely on it.
    watchers: Option<DutyId>,
    needed: bool,
    /// Reached by promising attacks alone.
    urgent: bool,
}

struct Duty<A> {
    owner: NodeId,
    attack: Option<A>,
    promising: bool,
    /// The answers that are not known to be lost; it relies on the first.
    answers: Range<usize>,
    depth: u32,
    next_watcher: Option<DutyId>,
}

pub struct Solver<R: Rules> {
    pub rules: R,
    nodes: IndexMap<R::Position, Node, FxBuildHasher>,
    duties: Vec<Duty<R::Attack>>,
    plan: Plan<R>,
    answers: Vec<R::Position>,
    /// The ordinary and the urgent positions to visit, and the work spent on each kind. They get equal shares.
    queues: [VecDeque<NodeId>; 2],
    spent: [u64; 2],
    failed: Vec<DutyId>,
    losses: bool,
    next_sweep: usize,
}

const ROOT: NodeId = NodeId(0);

impl<R: Rules> Solver<R> {
    pub fn new(rules: R, root: R::Position) -> Self {
        let plan = Plan { shortcut: None, duties: Vec::new(), answers: Vec::new() };
        let mut solver = Self {
            rules,
            nodes: Default::default(),
            duties: Default::default(),
            plan,
            answers: Default::default(),
            queues: Default::default(),
            spent: [0; 2],
            failed: Default::default(),
            losses: false,
            next_sweep: 64,
        };
        solver.node(root);
        solver.need(ROOT, true);
        solver
    }

    /// After a halt it can be called again.
    pub fn solve(&mut self, engine: &mut Engine) -> Decided<Winner> {
        while !matches!(self.nodes[ROOT.index()].status, Status::Lost { .. }) {
            engine.budget().count_states(self.nodes.len())?;
            self.sweep();
            let waiting = (0..2).filter(|&queue| !self.queues[queue].is_empty());
            let Some(queue) = waiting.rev().min_by_key(|&queue| self.spent[queue]) else { return Ok(Winner::Defender) };
            let before = engine.budget().work();
            self.visit(engine, self.queues[queue][0])?;
            self.queues[queue].pop_front();
            self.spent[queue] += engine.budget().work() - before;
        }
        Ok(Winner::Attacker)
    }

    pub fn position_count(&self) -> usize {
        self.nodes.len()
    }

    /// The attack that wins against a position that is known to be lost, and a bound on how long that takes.
    pub fn loss(&self, position: R::Position) -> Option<(Option<R::Attack>, u32)> {
        match self.nodes.get(&position)?.status {
            Status::Lost { duty, depth } => Some((self.duties[duty.index()].attack, depth)),
            Status::Unopened | Status::Assumed { .. } => None,
        }
    }

    /// The positions that the win of the root rests on, breadth first.
    pub fn strategy(&self) -> Vec<(R::Position, Option<Because>)> {
        let mut found = indexmap::IndexSet::<usize, FxBuildHasher>::from_iter([ROOT.index()]);
        let mut strategy = Vec::new();
        while let Some((&position, node)) = found.get_index(strategy.len()).and_then(|&node| self.nodes.get_index(node))
        {
            let Status::Assumed { duties, shortcut } = node.status.clone() else { break };
            strategy.push((position, shortcut));
            found.extend(
                duties.filter_map(|duty| {
                    self.nodes.get_index_of(&self.answers[self.duties[duty as usize].answers.start])
                }),
            );
        }
        strategy
    }

    /// How many attacks in a row are known to have their answers, while the root is not lost.
    pub fn safe_depth(&self) -> usize {
        let mut is_met = vec![false; self.nodes.len()];
        let mut queue = VecDeque::from([(ROOT.index(), 0)]);
        while let Some((node, depth)) = queue.pop_front() {
            let Status::Assumed { duties, .. } = self.nodes[node].status.clone() else { return depth };
            if std::mem::replace(&mut is_met[node], true) {
                continue;
            }
            for duty in duties.map(|duty| &self.duties[duty as usize]) {
                match (self.nodes.get_index_of(&self.answers[duty.answers.start]), duty.attack) {
                    (Some(answer), None) => queue.push_front((answer, depth)),
                    (Some(answer), Some(_)) => queue.push_back((answer, depth + 1)),
                    (None, _) => return depth,
                }
            }
        }
        usize::MAX
    }

    fn node(&mut self, position: R::Position) -> NodeId {
        let entry = self.nodes.entry(position);
        let id = NodeId::new(entry.index());
        entry.or_insert(Node { status: Status::Unopened, watchers: None, needed: false, urgent: false });
        id
    }

    fn need(&mut self, id: NodeId, urgent: bool) {
        let node = &mut self.nodes[id.index()];
        if !node.needed || (urgent && !node.urgent) {
            node.needed = true;
            node.urgent = urgent;
            self.queues[usize::from(urgent)].push_back(id);
        }
    }

    /// A loss can leave whole subgames that nothing relies on. Now and then, start again from the root without them.
    /// No status changes, and [`Solver::visit`] finds again all that the root still relies on.
    fn sweep(&mut self) {
        if self.losses && self.nodes.len() >= self.next_sweep {
            self.losses = false;
            self.next_sweep = 2 * self.nodes.len();
            self.nodes.values_mut().for_each(|node| node.needed = false);
            self.queues.iter_mut().for_each(VecDeque::clear);
            self.need(ROOT, true);
        }
    }

    fn is_current(&self, duty: DutyId) -> bool {
        let owner = &self.nodes[self.duties[duty.index()].owner.index()];
        matches!(&owner.status, Status::Assumed { duties, .. } if duties.contains(&duty.0))
    }

    /// Invariant: a node that is `needed` is in a queue, or is lost, or its duties all rely on nodes that are `needed`.
    /// So when the queues are empty, the assumed nodes that the root relies on are a winning strategy.
    fn visit(&mut self, engine: &mut Engine, id: NodeId) -> Decided<()> {
        engine.budget().spend(2)?;
        let mut watchers =
            std::iter::successors(self.nodes[id.index()].watchers, |duty| self.duties[duty.index()].next_watcher);
        if id != ROOT && !watchers.any(|duty| self.is_current(duty)) {
            self.nodes[id.index()].needed = false;
            return Ok(());
        }
        let urgent = self.nodes[id.index()].urgent;
        match self.nodes[id.index()].status.clone() {
            Status::Lost { .. } => {}
            Status::Unopened => self.open(engine, id)?,
            Status::Assumed { duties, .. } => {
                engine.budget().charge(duties.len());
                for duty in duties {
                    let Duty { ref answers, promising, .. } = self.duties[duty as usize];
                    let answer = self.node(self.answers[answers.start]);
                    self.need(answer, urgent && promising);
                }
            }
        }
        Ok(())
    }

    fn open(&mut self, engine: &mut Engine, owner: NodeId) -> Decided<()> {
        let Some((&position, _)) = self.nodes.get_index(owner.index()) else { return Ok(()) };
        self.plan.shortcut = None;
        self.plan.duties.clear();
        self.plan.answers.clear();
        let is_lost =
            |position| self.nodes.get(&position).is_some_and(|node| matches!(node.status, Status::Lost { .. }));
        self.rules.open(engine, position, &is_lost, &mut self.plan)?;
        engine.budget().charge(2 * self.plan.duties.len());

        let first = DutyId::new(self.duties.len());
        let base = self.answers.len();
        let mut start = base;
        self.answers.extend_from_slice(&self.plan.answers);
        for &(attack, promising, end) in &self.plan.duties {
            self.duties.push(Duty {
                owner,
                attack,
                promising,
                answers: start..base + end,
                depth: 0,
                next_watcher: None,
            });
            start = base + end;
        }
        let duties = first.0..self.duties.len() as u32;
        self.nodes[owner.index()].status = Status::Assumed { duties: duties.clone(), shortcut: self.plan.shortcut };
        // A duty with no answer at all settles the position before any other makes work.
        match duties.clone().find(|&duty| self.duties[duty as usize].answers.is_empty()) {
            Some(hopeless) => self.failed.push(DutyId(hopeless)),
            None => self.failed.extend(duties.rev().map(DutyId)),
        }
        while let Some(duty) = self.failed.pop() {
            if self.is_current(duty) {
                self.find_answer(duty);
            }
        }
        Ok(())
    }

    /// Makes a duty rely on its next answer that is not lost, or else fails its owner.
    ///
    /// Invariant: every current duty is among the watchers of its first answer, or in `failed`. A node is lost only when
    /// a duty that is no shortcut has none left, so a loss never rests on an assumption.
    fn find_answer(&mut self, id: DutyId) {
        let Duty { owner, promising, .. } = self.duties[id.index()];
        while let Some(place) = self.duties[id.index()].answers.clone().next() {
            let answer = self.node(self.answers[place]);
            let duty = &mut self.duties[id.index()];
            let node = &mut self.nodes[answer.index()];
            let Status::Lost { depth, .. } = node.status else {
                duty.next_watcher = node.watchers.replace(id);
                return self.need(answer, promising && self.nodes[owner.index()].urgent);
            };
            duty.depth = duty.depth.max(depth);
            duty.answers.start += 1;
        }
        self.losses = true;
        let node = &mut self.nodes[owner.index()];
        if matches!(node.status, Status::Assumed { shortcut: Some(_), .. }) {
            node.status = Status::Unopened;
            node.needed = true;
            return self.queues[usize::from(node.urgent)].push_back(owner);
        }
        node.status = Status::Lost { duty: id, depth: self.duties[id.index()].depth + 1 };
        let watchers = std::iter::successors(node.watchers.take(), |duty| self.duties[duty.index()].next_watcher);
        self.failed.extend(watchers);
    }
}
