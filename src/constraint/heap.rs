//! Trees that can be unified in place, with a trail to undo it: the heap of a logic programming machine.
//!
//! Unification does not look for cycles, and ends all the same. [`Heap::is_acyclic`] is the occurs check.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Name;
use super::conjunction::{Builder, Conjunction, Functor, Node, NodeId};
use crate::support::id;

id! {
    Slot
}

/// Of two equal cells, the one of lower rank stands for both, and otherwise the older.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank(pub u32);

impl Rank {
    /// For the variables of a pattern that is being matched.
    pub const PATTERN: Rank = Rank(u32::MAX - 1);
    pub const UNIVERSAL: Rank = Rank(u32::MAX);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Value {
    Unknown,
    Link(Slot),
    Number(i64),
    /// With the place of its first operand.
    Structure(Functor, u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub value: Value,
    pub rank: Rank,
    pub is_number: bool,
}

/// The heap as it was before a trial.
#[derive(Clone, Copy)]
pub struct Mark {
    trail: usize,
    cells: usize,
    operands: usize,
}

#[derive(Clone, Default)]
pub struct Heap {
    cells: Vec<Cell>,
    operands: Vec<Slot>,
    /// The cells that have changed, each with what it was.
    pub trail: Vec<(Slot, Cell)>,
    trials: u32,
    pending: Vec<[Slot; 2]>,
}

impl Heap {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn push(&mut self, value: Value, rank: Rank, is_number: bool) -> Slot {
        self.cells.push(Cell { value, rank, is_number });
        Slot::new(self.cells.len() - 1)
    }

    #[inline]
    pub fn cell(&self, slot: Slot) -> Cell {
        self.cells[slot.index()]
    }

    /// The slot that stands for all that are equal to this one.
    #[inline]
    pub fn root(&mut self, mut slot: Slot) -> Slot {
        while let Value::Link(next) = self.cells[slot.index()].value {
            // Path halving, which the trail could not undo
            if let (further @ Value::Link(_), 0) = (self.cells[next.index()].value, self.trials) {
                self.cells[slot.index()].value = further;
            }
            slot = next;
        }
        slot
    }

    #[inline]
    pub fn value(&mut self, slot: Slot) -> Value {
        let root = self.root(slot);
        self.cells[root.index()].value
    }

    #[inline]
    pub fn operand(&self, first: u32, place: usize) -> Slot {
        self.operands[first as usize + place]
    }

    fn operands(&self, value: Value) -> &[Slot] {
        let Value::Structure(functor, first) = value else { return &[] };
        &self.operands[first as usize..][..functor.arity as usize]
    }

    #[inline]
    fn set(&mut self, slot: Slot, cell: Cell) {
        let old = std::mem::replace(&mut self.cells[slot.index()], cell);
        if old != cell {
            self.trail.push((slot, old));
        }
    }

    /// For a root whose value is unknown.
    #[inline]
    pub fn assign(&mut self, root: Slot, number: i64) {
        self.set(root, Cell { value: Value::Number(number), is_number: true, ..self.cell(root) });
    }

    /// Returns whether it can be one.
    #[inline]
    pub fn make_number(&mut self, slot: Slot) -> bool {
        let root = self.root(slot);
        let cell = self.cell(root);
        let can_be = !matches!(cell.value, Value::Structure(..));
        self.set(root, Cell { is_number: can_be, ..cell });
        can_be
    }

    /// Returns whether the two can be equal. If not, the heap is of no more use until it is undone.
    pub fn unify(&mut self, mut pair: [Slot; 2]) -> bool {
        loop {
            let [a, b] = [self.root(pair[0]), self.root(pair[1])];
            if a != b && !self.unite(if (self.cell(a).rank, a) < (self.cell(b).rank, b) { [a, b] } else { [b, a] }) {
                self.pending.clear();
                return false;
            }
            let Some(next) = self.pending.pop() else { return true };
            pair = next;
        }
    }

    #[inline]
    fn unite(&mut self, [root, other]: [Slot; 2]) -> bool {
        let [kept, gone] = [self.cell(root), self.cell(other)];
        let value = match (kept.value, gone.value) {
            (Value::Unknown, value) | (value, Value::Unknown) => value,
            (Value::Number(left), Value::Number(right)) if left == right => kept.value,
            (Value::Structure(functor, left), Value::Structure(same, right)) if functor == same => {
                let operand = |place: u32| self.operands[place as usize];
                self.pending
                    .extend((0..functor.arity).rev().map(|place| [operand(left + place), operand(right + place)]));
                kept.value
            }
            _ => return false,
        };
        let is_number = kept.is_number || gone.is_number;
        self.set(other, Cell { value: Value::Link(root), ..gone });
        self.set(root, Cell { value, is_number, ..kept });
        !(is_number && matches!(value, Value::Structure(..)))
    }

    /// Gives each node a slot. Those of the variables must be in `slots` already.
    #[inline]
    pub fn build(&mut self, conjunction: &Conjunction, rank: Rank, slots: &mut [Slot]) {
        for (place, &node) in conjunction.nodes.iter().enumerate() {
            slots[place] = match node {
                Node::Variable(_) => continue,
                Node::Number(value) => self.push(Value::Number(value), rank, true),
                Node::Structure(functor, _) => {
                    let first = self.operands.len() as u32;
                    self.operands.extend(conjunction.operands(node).iter().map(|operand| slots[operand.index()]));
                    self.push(Value::Structure(functor, first), rank, false)
                }
            };
        }
    }

    #[inline]
    pub fn start_trial(&mut self) -> Mark {
        self.trials += 1;
        Mark { trail: self.trail.len(), cells: self.cells.len(), operands: self.operands.len() }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        for (slot, cell) in self.trail.drain(mark.trail..).rev() {
            self.cells[slot.index()] = cell;
        }
        self.cells.truncate(mark.cells);
        self.operands.truncate(mark.operands);
        self.trials -= 1;
    }

    /// The variables below a rank of which a trial has said more, each as it was. One may come several times.
    #[inline]
    pub fn bound_since(&self, mark: Mark, below: Rank) -> impl Iterator<Item = (Slot, Cell)> {
        self.trail[mark.trail..].iter().copied().filter(move |(_, old)| old.value == Value::Unknown && old.rank < below)
    }

    /// Whether a tree is seen to be finite within a few cells.
    #[inline]
    pub fn is_plainly_finite(&mut self, slot: Slot, depth: u32) -> bool {
        let Value::Structure(functor, first) = self.value(slot) else { return true };
        let mut operands = first as usize..(first + functor.arity) as usize;
        operands.all(|place| depth > 0 && self.is_plainly_finite(self.operands[place], depth - 1))
    }

    /// Whether the trees of these slots are finite.
    pub fn is_acyclic(&mut self, slots: impl IntoIterator<Item = Slot>) -> bool {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            Never,
            Open,
            Done,
        }
        if self.operands.is_empty() {
            return true;
        }
        let mut visits = vec![Visit::Never; self.cells.len()];
        let mut path = Vec::new();
        for start in slots {
            path.push((self.root(start), 0));
            while let Some((slot, next)) = path.pop() {
                match visits[slot.index()] {
                    Visit::Open if next == 0 => return false,
                    Visit::Done => continue,
                    Visit::Never | Visit::Open => {}
                }
                let operand = self.operands(self.cell(slot).value).get(next).copied();
                visits[slot.index()] = if operand.is_some() { Visit::Open } else { Visit::Done };
                if let Some(operand) = operand {
                    path.extend([(slot, next + 1), (self.root(operand), 0)]);
                }
            }
        }
        true
    }

    /// The roots of the unknown variables in these trees, from left to right.
    pub fn leaves(&mut self, slots: impl DoubleEndedIterator<Item = Slot>) -> Vec<Slot> {
        let mut is_met = vec![false; self.cells.len()];
        let mut pending = Vec::from_iter(slots.rev());
        let mut leaves = Vec::new();
        while let Some(slot) = pending.pop() {
            let root = self.root(slot);
            if !std::mem::replace(&mut is_met[root.index()], true) {
                let value = self.cell(root).value;
                leaves.extend((value == Value::Unknown).then_some(root));
                pending.extend(self.operands(value).iter().rev());
            }
        }
        leaves
    }

    /// Copies a finite tree into a conjunction. `copied` has the roots that are there already.
    pub fn export(
        &mut self,
        slot: Slot,
        builder: &mut Builder,
        copied: &mut FxHashMap<Slot, NodeId>,
        name: &mut dyn FnMut(Slot, Cell) -> Name,
    ) -> NodeId {
        let top = self.root(slot);
        let mut pending = vec![top];
        while let Some(&root) = pending.last() {
            if copied.contains_key(&root) {
                pending.pop();
                continue;
            }
            let cell = self.cell(root);
            let mut operands = SmallVec::<[Slot; 4]>::from_slice(self.operands(cell.value));
            operands.iter_mut().for_each(|operand| *operand = self.root(*operand));
            let Some(nodes) = operands.iter().map(|own| copied.get(own).copied()).collect::<Option<SmallVec<[_; 4]>>>()
            else {
                pending.extend(operands.iter().rev());
                continue;
            };
            let node = match cell.value {
                Value::Unknown | Value::Link(_) => builder.variable(name(root, cell)),
                Value::Number(value) => builder.number(value),
                Value::Structure(functor, _) => builder.structure(functor.symbol, &nodes),
            };
            copied.insert(root, node);
        }
        copied[&top]
    }
}
