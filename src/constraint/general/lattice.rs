//! Stores as lists of parts, under rules that hold in all of them, with one id for each meaning.
//!
//! A store means its parts and the rules. Invariant: if its parts share a variable with a part of the rules, they imply
//! that part. So a join need not look at the rules.
//!
//! There is no normal form. Stores with the same signature are the leaves of a tree whose inner nodes are assignments.
//! A new list is evaluated down to one leaf and compared with that store alone.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::parts::{PartId, PartList, Parts};
use super::solver::Solver;
use crate::constraint::formula::{Atom, Formula};
use crate::constraint::linear::{Integer, Model, Unknown, Variable};
use crate::constraint::{Decided, StoreId};
use crate::support::budget::Budget;
use crate::support::interner::Interner;
use crate::support::{Fallible, cell};

enum Node {
    Leaf(StoreId),
    /// A model of the rules, and the nodes for the stores that it fails and that it meets.
    Test(Model, [usize; 2]),
}

pub struct Lattice {
    pub budget: Rc<Budget>,
    pub parts: Parts,
    /// The part of the rules that has each variable, and its value in a model of them.
    rules: FxHashMap<Variable, (PartId, Integer)>,
    /// Every sorted list that has been met, its store, and each store's first list.
    lists: Interner<PartId>,
    stores: Vec<Option<StoreId>>,
    first_lists: Vec<usize>,
    roots: FxHashMap<u64, usize>,
    nodes: Vec<Node>,
    joins: FxHashMap<PartList, Option<PartList>>,
    /// For some parts and a last one, a model of the former alone.
    counterexamples: RefCell<FxHashMap<PartList, Option<Rc<Model>>>>,
}

impl Lattice {
    /// `None` if the rules have no model.
    pub fn new(axioms: &Formula, budget: Rc<Budget>) -> Decided<Option<Self>> {
        let mut parts = Parts::default();
        let Some(own) = parts.split(axioms, &budget)? else { return Ok(None) };
        let rules = own
            .iter()
            .flat_map(|&id| parts.get(id).model.iter().map(move |&(variable, value)| (variable, (id, value))));
        let rules = rules.collect();
        let (lists, stores, first_lists, roots, nodes, joins, counterexamples) = Default::default();
        let mut lattice =
            Self { budget, parts, rules, lists, stores, first_lists, roots, nodes, joins, counterexamples };
        lattice.store(PartList::new())?;
        // `false` has no parts either, and no list leads to it.
        lattice.first_lists.push(0);
        Ok(Some(lattice))
    }

    pub fn list(&self, store: StoreId) -> &[PartId] {
        self.lists.get(self.first_lists[store.index()])
    }

    /// The parts of `store` that `other` does not have as they are.
    pub fn beyond(&self, store: StoreId, other: StoreId) -> impl Iterator<Item = PartId> {
        let others = self.list(other);
        self.list(store).iter().copied().filter(|id| others.binary_search(id).is_err())
    }

    /// The parts of the rules that have any of the variables.
    pub fn rules_on(&self, variables: impl IntoIterator<Item = Variable>) -> PartList {
        if self.rules.is_empty() {
            return PartList::new();
        }
        let mut found: PartList =
            variables.into_iter().filter_map(|variable| Some(self.rules.get(&variable)?.0)).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    fn variables<'a>(&'a self, ids: &'a [PartId]) -> impl Iterator<Item = Variable> {
        ids.iter().flat_map(|&id| self.parts.get(id).variables())
    }

    /// The parts of a list that have any of the variables, which are in order.
    fn touching(&self, list: &[PartId], variables: &[Variable]) -> PartList {
        self.budget.charge(1 + list.len() / 4);
        let touches = |id: &PartId| self.parts.get(*id).variables().any(|own| variables.binary_search(&own).is_ok());
        list.iter().copied().filter(touches).collect()
    }

    /// All that a list and the rules say of some variables, as parts that share none.
    pub fn context(&self, list: &[PartId], variables: &[Variable]) -> PartList {
        let mut context = self.touching(list, variables);
        let mut rules = self.rules_on(variables.iter().copied());
        if !rules.is_empty() {
            let implied = self.rules_on(self.variables(list));
            rules.retain(|rule| implied.binary_search(rule).is_err());
        }
        context.append(&mut rules);
        context
    }

    /// A model of what a list says of a part's variables, in which the part fails.
    fn counterexample(&self, list: &[PartId], wanted: PartId) -> Decided<Option<Rc<Model>>> {
        let variables: Vec<Variable> = self.parts.get(wanted).variables().collect();
        let mut question = self.context(list, &variables);
        question.push(wanted);
        if let Some(known) = self.counterexamples.borrow().get(&question) {
            return Ok(known.clone());
        }
        let premises = &question[..question.len() - 1];
        let found =
            Solver::new(&self.budget).counterexample(&self.parts.conjuncts(premises), self.parts.formula(wanted))?;
        // The solver leaves out what is 0, and here that would mean its value in the model of the rules.
        let zeros = || self.variables(&question).map(|variable| (variable, 0));
        let found = found.map(|model| Rc::new(zeros().chain(model).collect::<Model>()));
        self.counterexamples.borrow_mut().insert(question, found.clone());
        Ok(found)
    }

    pub fn entails_part(&self, store: StoreId, wanted: PartId) -> Decided<bool> {
        let list = self.list(store);
        let part = self.parts.get(wanted);
        Ok(list.binary_search(&wanted).is_ok() || !part.is_value && self.counterexample(list, wanted)?.is_none())
    }

    /// The parts of `wanted` that `store` does not entail.
    pub fn lacking(&self, store: StoreId, wanted: StoreId) -> Decided<Vec<PartId>> {
        self.beyond(wanted, store).try_filter(|&id| self.entails_part(store, id).map(|entails| !entails))
    }

    pub fn both(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId> {
        let lacking = self.lacking(left, right)?;
        if lacking.is_empty() {
            return Ok(left);
        }
        // A part that the rules alone entail may be what keeps the invariant.
        let is_new =
            |id: &PartId| lacking.binary_search(id).is_ok() || !self.rules_on(self.variables(&[*id])).is_empty();
        let new: PartList = self.beyond(right, left).filter(is_new).collect();
        let mut list = PartList::from(self.list(left));
        let mut variables: Vec<Variable> = self.variables(&new).collect();
        variables.sort_unstable();
        let mut meeting = self.touching(&list, &variables);
        if meeting.is_empty() {
            list.extend(new);
            return self.store(list);
        }
        if new.iter().any(|&id| self.is_excluded_value(id, &meeting)) {
            return Ok(StoreId::FALSE);
        }
        list.retain(|id| meeting.binary_search(id).is_err());
        meeting.extend(new);
        if !self.joins.contains_key(&meeting) {
            let parts = self.parts.split(&Formula::all(self.parts.conjuncts(&meeting)), &self.budget)?;
            self.joins.insert(meeting.clone(), parts);
        }
        let Some(parts) = &self.joins[&meeting] else { return Ok(StoreId::FALSE) };
        list.extend_from_slice(parts);
        self.store(list)
    }

    /// Whether a part is a value that some conjunct on that variable alone rules out. A search makes many such joins.
    fn is_excluded_value(&self, id: PartId, others: &[PartId]) -> bool {
        let part = self.parts.get(id);
        let (variable, value) = part.model[0];
        let is_about_it = |atom: &Atom| matches!(atom.term.terms[..], [(Unknown::Variable(own), _)] if own == variable);
        let mut conjuncts = others.iter().flat_map(|&other| self.parts.formula(other).conjuncts());
        part.is_value
            && conjuncts.any(|own| own.as_atom().is_some_and(is_about_it) && own.holds(&|_| value) == Ok(false))
    }

    /// The store that means a formula.
    pub fn meaning(&mut self, formula: Formula) -> Decided<StoreId> {
        let rules = self.parts.conjuncts(&self.rules_on(formula.variables()));
        let parts = self.parts.split(&Formula::all([formula].into_iter().chain(rules)), &self.budget)?;
        parts.map_or(Ok(StoreId::FALSE), |parts| self.store(parts))
    }

    /// The store of parts that share no variable and keep the invariant.
    pub fn store(&mut self, mut list: PartList) -> Decided<StoreId> {
        self.budget.spend(1 + list.len() / 2)?;
        list.retain(|id| self.rules.get(&self.parts.get(*id).model[0].0).is_none_or(|(rule, _)| rule != id));
        list.sort_unstable();
        let number = self.lists.intern(&list);
        if let Some(store) = *cell(&mut self.stores, number) {
            return Ok(store);
        }
        let store = self.classify(&list)?;
        self.first_lists.extend((store.index() == self.first_lists.len()).then_some(number));
        self.stores[number] = Some(store);
        Ok(store)
    }

    /// The store that a list is equal to, or else the next id.
    fn classify(&mut self, list: &[PartId]) -> Decided<StoreId> {
        let sum = |ids: &[PartId]| ids.iter().fold(0u64, |sum, &id| sum.wrapping_add(self.parts.get(id).signature));
        let signature = sum(list).wrapping_sub(sum(&self.rules_on(self.variables(list))));
        let new = StoreId::new(self.first_lists.len());
        let mut place = *self.roots.entry(signature).or_insert(self.nodes.len());
        let old = loop {
            match self.nodes.get(place) {
                Some(Node::Test(point, next)) => place = next[usize::from(self.holds_at(list, point)?)],
                Some(&Node::Leaf(old)) => break old,
                None => {
                    self.nodes.push(Node::Leaf(new));
                    return Ok(new);
                }
            }
        };
        let others = self.lists.get(self.first_lists[old.index()]);
        for (own, other, leaves) in [(list, others, [old, new]), (others, list, [new, old])] {
            for &id in other.iter().filter(|id| own.binary_search(id).is_err()) {
                if let Some(model) = self.counterexample(own, id)? {
                    let known = own.iter().flat_map(|&id| &self.parts.get(id).model).copied();
                    let point = known.chain(model.iter().map(|(&variable, &value)| (variable, value))).collect();
                    self.nodes[place] = Node::Test(point, [self.nodes.len(), self.nodes.len() + 1]);
                    self.nodes.extend(leaves.map(Node::Leaf));
                    return Ok(new);
                }
            }
        }
        Ok(old)
    }

    fn holds_at(&self, list: &[PartId], point: &Model) -> Decided<bool> {
        self.budget.spend(list.len())?;
        let value =
            |variable| point.get(&variable).or(self.rules.get(&variable).map(|(_, value)| value)).copied().unwrap_or(0);
        list.iter().try_any(|&id| self.parts.formula(id).holds(&value).map(|holds| !holds)).map(|fails| !fails)
    }
}
