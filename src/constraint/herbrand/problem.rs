//! Some conjunctions on one heap, while they are being solved or matched.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::constraint::conjunction::{Conjunction, Equation, Node};
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::heap::{Heap, Mark, Rank, Slot, Value};
use crate::constraint::linear::{Linear, Variable};
use crate::constraint::{Decided, Name};
use crate::syntax::ast::Sort;

/// A name has its own number for its rank. This one comes after the visible names, and before the hidden ones.
pub const VISIBLE_PART: Rank = Rank((1 << 31) - 1);
/// This one comes after all names.
pub const ANONYMOUS: Rank = Rank(Rank::PATTERN.0 - 1);

pub type Pairs = Vec<[Slot; 2]>;

/// In its formulas a cell goes by its name, and if it has none, by the anonymous name with its slot for the index.
#[derive(Clone)]
pub struct Problem {
    pub heap: Heap,
    pub named: IndexMap<Name, Slot, FxBuildHasher>,
    pub arithmetic: Vec<Formula>,
    pub exclusions: Vec<Pairs>,
    pub is_false: bool,
    /// The names up to this one range over numbers.
    last_number: Name,
}

/// A conjunction whose equations have been unified on the heap.
pub struct Placed {
    /// The slots of its anonymous and universal variables.
    pub anonymous: FxHashMap<Variable, Slot>,
    pub arithmetic: Formula,
    pub exclusions: Vec<Pairs>,
}

/// What is left of an exclusion.
pub enum Residue {
    /// It holds just if this does.
    Arithmetic(Formula),
    /// It holds unless these variables, among which is a tree, have the values that the trial has given them.
    Shape(Vec<Slot>),
}

pub fn number(name: Name) -> Variable {
    Variable { name, sort: Sort::Variable }
}

impl Problem {
    pub fn new(last_number: Name) -> Self {
        Self {
            heap: Default::default(),
            named: Default::default(),
            arithmetic: Default::default(),
            exclusions: Default::default(),
            is_false: false,
            last_number,
        }
    }

    pub fn slot(&mut self, name: Name) -> Slot {
        if let Some(index) = name.anonymous_index() {
            return Slot(index);
        }
        *self
            .named
            .entry(name)
            .or_insert_with(|| self.heap.push(Value::Unknown, Rank(name.0), name <= self.last_number))
    }

    pub fn name(&self, slot: Slot) -> Name {
        let name = Name(self.heap.cell(slot).rank.0);
        if self.named.get(&name) == Some(&slot) { name } else { Name::anonymous(slot.0) }
    }

    /// A slot for each node. The anonymous variables that have none yet get cells of this rank.
    pub fn build(
        &mut self,
        conjunction: &Conjunction,
        rank: Rank,
        anonymous: &mut FxHashMap<Variable, Slot>,
    ) -> Vec<Slot> {
        let mut slots = vec![Slot::default(); conjunction.nodes.len()];
        for (slot, &node) in slots.iter_mut().zip(&conjunction.nodes) {
            if let Node::Variable(name) = node {
                *slot = self.slot_in(number(name), rank, anonymous);
            }
        }
        self.heap.build(conjunction, rank.max(ANONYMOUS), &mut slots);
        slots
    }

    fn slot_in(&mut self, variable: Variable, rank: Rank, anonymous: &mut FxHashMap<Variable, Slot>) -> Slot {
        match variable.name {
            name if name.is_free() => self.slot(name),
            name if name.is_universal() => {
                *anonymous.entry(variable).or_insert_with(|| self.heap.push(Value::Unknown, Rank::UNIVERSAL, false))
            }
            _ => *anonymous.entry(variable).or_insert_with(|| self.heap.push(Value::Unknown, rank, false)),
        }
    }

    /// Unifies its equations, and sets `is_false` if they clash.
    pub fn place(&mut self, conjunction: &Conjunction, rank: Rank) -> Decided<Placed> {
        let mut anonymous = FxHashMap::default();
        let slots = self.build(conjunction, rank, &mut anonymous);
        self.is_false |= !pairs(&conjunction.equations, &slots).into_iter().all(|pair| self.heap.unify(pair));
        let mut names = FxHashMap::default();
        let numbers = conjunction.numbers.iter().map(|&name| number(name));
        for variable in numbers.chain(conjunction.arithmetic.variables()) {
            let slot = self.slot_in(variable, rank, &mut anonymous);
            self.is_false |= variable.sort == Sort::Variable && !self.heap.make_number(slot);
            if !variable.name.is_free() {
                names.insert(variable, Linear::variable(Variable { name: self.name(slot), ..variable }));
            }
        }
        let arithmetic = conjunction.arithmetic.substituted(1, &|variable| names.get(&variable).cloned())?;
        let exclusions = conjunction.exclusions.iter().map(|own| pairs(own, &slots)).collect();
        Ok(Placed { anonymous, arithmetic, exclusions })
    }

    pub fn assume(&mut self, conjunction: &Conjunction, rank: Rank) -> Decided<()> {
        let placed = self.place(conjunction, rank)?;
        self.arithmetic.push(placed.arithmetic);
        self.exclusions.extend(placed.exclusions);
        Ok(())
    }

    /// Places a conjunction whose anonymous variables may be anything. `None` if it needs more shape of a tree below
    /// the rank `given`. Otherwise its arithmetic also has the equations that it needs of the numbers below that rank.
    pub fn matched(&mut self, conjunction: &Conjunction, rank: Rank, given: Rank) -> Decided<Option<Placed>> {
        let mark = self.heap.start_trial();
        let mut placed = self.place(conjunction, rank)?;
        if self.is_false || self.heap.bound_since(mark, given).any(|(_, old)| !old.is_number) {
            return Ok(None);
        }
        placed.arithmetic = Formula::all([self.resolved(&placed.arithmetic)?, self.equations_since(mark, given)?]);
        Ok(Some(placed))
    }

    /// The number that a slot is, or the variable that stands for it.
    fn term(&mut self, slot: Slot) -> Linear {
        let root = self.heap.root(slot);
        match self.heap.cell(root).value {
            Value::Number(value) => Linear::number(value.into()),
            Value::Unknown | Value::Link(_) | Value::Structure(..) => Linear::variable(number(self.name(root))),
        }
    }

    /// That a number is what the heap says.
    fn equation(&mut self, slot: Slot) -> Decided<Formula> {
        let own = Linear::variable(number(self.name(slot)));
        Formula::atom(Linear::combination([(&own, 1), (&self.term(slot), -1)])?, Relation::Equal)
    }

    fn equations_since(&mut self, mark: Mark, given: Rank) -> Decided<Formula> {
        let numbers = Vec::from_iter(self.heap.bound_since(mark, given).filter(|(_, old)| old.is_number));
        numbers.into_iter().map(|(slot, _)| self.equation(slot)).collect::<Decided<Vec<_>>>().map(Formula::all)
    }

    pub fn resolved(&mut self, formula: &Formula) -> Decided<Formula> {
        let mut terms = FxHashMap::default();
        for variable in formula.variables().into_iter().filter(|variable| variable.sort == Sort::Variable) {
            let slot = self.slot(variable.name);
            if self.heap.cell(slot).value != Value::Unknown {
                terms.insert(variable, self.term(slot));
            }
        }
        formula.substituted(1, &|variable| terms.get(&variable).cloned())
    }

    pub fn is_number(&mut self, slot: Slot) -> bool {
        let root = self.heap.root(slot);
        self.heap.cell(root).is_number
    }

    /// Tries to make an exclusion fail, and leaves the trial for the caller to undo. A tree from the rank `given` on
    /// may be anything.
    pub fn residue(&mut self, exclusion: &Pairs, mark: Mark, given: Rank) -> Decided<Residue> {
        let is_unifiable = exclusion.iter().all(|&pair| self.heap.unify(pair));
        let mut bound = Vec::from_iter(self.heap.bound_since(mark, Rank::UNIVERSAL).map(|(slot, _)| slot));
        if !is_unifiable || !self.heap.is_acyclic(exclusion.iter().map(|pair| pair[0])) {
            return Ok(Residue::Arithmetic(Formula::Constant(true)));
        }
        if self.heap.bound_since(mark, given).all(|(_, old)| old.is_number) {
            return self.equations_since(mark, Rank::UNIVERSAL)?.negated().map(Residue::Arithmetic);
        }
        bound.sort_unstable_by_key(|&slot| (self.heap.cell(slot).rank, slot));
        bound.dedup();
        Ok(Residue::Shape(bound))
    }

    /// All that it says of tokens and numbers, which has a model just if the whole has one.
    pub fn all_arithmetic(&mut self) -> Decided<Formula> {
        if self.is_false || !self.heap.is_acyclic((0..self.heap.len()).map(Slot::new)) {
            return Ok(Formula::Constant(false));
        }
        let mut conjuncts = vec![self.resolved(&Formula::all(self.arithmetic.clone()))?];
        for exclusion in std::mem::take(&mut self.exclusions) {
            let mark = self.heap.start_trial();
            match self.residue(&exclusion, mark, Rank::UNIVERSAL)? {
                Residue::Arithmetic(formula) => {
                    self.arithmetic.push(formula.clone());
                    conjuncts.push(formula);
                }
                Residue::Shape(_) => self.exclusions.push(exclusion),
            }
            self.heap.undo(mark);
        }
        for slot in Vec::from_iter(self.named.values().copied()) {
            if self.is_number(slot) {
                conjuncts.push(self.equation(slot)?);
            }
        }
        Ok(Formula::all(conjuncts))
    }
}

pub fn pairs(equations: &[Equation], slots: &[Slot]) -> Pairs {
    equations.iter().map(|equation| equation.map(|node| slots[node.index()])).collect()
}
