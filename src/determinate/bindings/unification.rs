//! The trees of the machine's store. A guard is tested by unifying it on trial, and seeing what that has bound.

use super::{Bindings, Environment, Slot, Truth, Unknowns, Value, Waiter};
use crate::constraint::Decided;
use crate::constraint::conjunction::{Conjunction, Node, NodeId};
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::heap::Rank;
use crate::semantics::code::Constraint;

impl Bindings {
    /// The environment, with new slots for the anonymous variables. Those of the visible names come before, and outlast a trial.
    #[inline]
    pub(super) fn with_anonymous(&mut self, constraint: &Constraint, environment: &[Slot], rank: Rank) -> Environment {
        self.make_visible_slots(constraint);
        let mut extended = Environment::from_slice(environment);
        for _ in 0..constraint.anonymous_count {
            extended.push(self.heap.push(Value::Unknown, rank, false));
        }
        extended
    }

    #[inline]
    fn make_visible_slots(&mut self, constraint: &Constraint) {
        for &name in &constraint.visible {
            self.visible_slot(name);
        }
    }

    /// Also makes its numbers numbers. Returns whether there has been no clash.
    pub(super) fn unify_equations(&mut self, conjunction: &Conjunction, environment: &[Slot], rank: Rank) -> bool {
        self.nodes.clear();
        for &node in &conjunction.nodes {
            let slot = match node {
                Node::Variable(name) if name.is_universal() => self.heap.push(Value::Unknown, Rank::UNIVERSAL, false),
                Node::Variable(name) => self.slot(name, environment),
                Node::Number(_) | Node::Structure(..) => Slot::default(),
            };
            self.nodes.push(slot);
        }
        self.heap.build(conjunction, rank, &mut self.nodes);
        conjunction.equations.iter().all(|equation| self.heap.unify(equation.map(|node| self.nodes[node.index()])))
            && conjunction.numbers.iter().all(|&name| {
                let slot = self.slot(name, environment);
                self.heap.make_number(slot)
            })
    }

    pub(super) fn note_unchecked(&mut self) {
        for place in 0..self.heap.trail.len() {
            let (slot, old) = self.heap.trail[place];
            if old.value == Value::Unknown && !self.heap.is_plainly_finite(slot, 2) {
                self.unchecked.push(slot);
            }
        }
    }

    /// Of the conjunction whose equations have just been unified.
    pub(super) fn exclusions_of(&self, conjunction: &Conjunction) -> Vec<Vec<[Slot; 2]>> {
        let slots = |equation: &[_; 2]| equation.map(|node: NodeId| self.nodes[node.index()]);
        conjunction.exclusions.iter().map(|exclusion| exclusion.iter().map(slots).collect()).collect()
    }

    pub(super) fn test_trees(
        &mut self,
        guard: &Constraint,
        environment: &[Slot],
        unknowns: &mut Unknowns,
    ) -> Decided<Truth> {
        self.make_visible_slots(guard);
        let known = unknowns.slots.len();
        let lasting = self.heap.len();
        let mark = self.heap.start_trial();
        let environment = self.with_anonymous(guard, environment, Rank::PATTERN);
        let mut truth = Ok(Truth::Fails);
        if self.unify_equations(&guard.conjunction, &environment, Rank::PATTERN) {
            unknowns.slots.extend(self.heap.bound_since(mark, Rank::PATTERN).map(|(slot, _)| slot));
            let matches = if unknowns.slots.len() == known { Truth::Holds } else { Truth::Open };
            truth = self.test_the_rest(&guard.conjunction, &environment, unknowns).map(|rest| rest.and(matches));
        }
        unknowns.cells_matched += self.heap.trail.len();
        self.heap.undo(mark);
        match truth {
            Ok(Truth::Open) => {
                unknowns.slots.retain(|slot| slot.index() < lasting);
                unknowns.has_variables = true;
            }
            Ok(Truth::Holds | Truth::Fails) | Err(_) => unknowns.slots.truncate(known),
        }
        truth
    }

    fn test_the_rest(&mut self, guard: &Conjunction, environment: &[Slot], unknowns: &mut Unknowns) -> Decided<Truth> {
        let equations = guard.arithmetic.conjuncts().iter().filter_map(Formula::as_atom);
        for equation in
            equations.filter(|atom| atom.relation == Relation::Equal && atom.term.terms[0].0.variable().is_some())
        {
            if !self.solve_for_pattern(equation, environment)? {
                return Ok(Truth::Fails);
            }
        }
        let mut truth = self.test_formula(&guard.arithmetic, environment, unknowns)?;
        for exclusion in self.exclusions_of(guard) {
            truth = truth.and(self.test_exclusion(&exclusion, &mut unknowns.slots));
        }
        Ok(truth)
    }

    fn test_exclusion(&mut self, exclusion: &[[Slot; 2]], unknowns: &mut Vec<Slot>) -> Truth {
        let mark = self.heap.start_trial();
        let known = unknowns.len();
        let is_unifiable = exclusion.iter().all(|&pair| self.heap.unify(pair));
        unknowns.extend(self.heap.bound_since(mark, Rank::UNIVERSAL).map(|(slot, _)| slot).filter(|_| is_unifiable));
        self.heap.undo(mark);
        if unknowns.len() > known { Truth::Open } else { Truth::from(!is_unifiable) }
    }

    /// Drops an exclusion that holds for good, and notices one that is broken.
    pub(super) fn review_exclusion(&mut self, place: u32) {
        let Some(exclusion) = self.exclusions[place as usize].take() else { return };
        let mut unknowns = Vec::new();
        match self.test_exclusion(&exclusion, &mut unknowns) {
            Truth::Holds => {}
            Truth::Fails => self.is_false = true,
            Truth::Open => {
                // It cannot be broken while one of them stays as it is.
                self.wait(unknowns[0], Waiter::Exclusion(place));
                self.exclusions[place as usize] = Some(exclusion);
            }
        }
    }
}

impl Truth {
    fn and(self, other: Truth) -> Truth {
        if self == Truth::Holds || other == Truth::Fails { other } else { self }
    }
}
