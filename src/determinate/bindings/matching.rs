//! The common case of a guard on trees: a small pattern, and a store that has all of its shape. Then the variables of the
//! pattern simply stand for slots that are there already, and nothing is built or unified.

use super::{Bindings, Environment, Slot, Truth, Unknowns, Value, place_of};
use crate::constraint::conjunction::{Conjunction, Node, NodeId};
use crate::constraint::{Decided, Name};
use crate::semantics::code::Constraint;

/// The walk takes no heed of shared parts.
const MOST_NODES: usize = 12;

/// In an environment, a variable of the pattern that has not been met yet.
const UNMATCHED: Slot = Slot(u32::MAX);

impl Bindings {
    /// `None` if it takes unification to tell.
    #[inline]
    pub(super) fn test_by_matching(
        &mut self,
        guard: &Constraint,
        outer: &[Slot],
        unknowns: &mut Unknowns,
    ) -> Decided<Option<Truth>> {
        let mut environment = self.extended(0, outer, guard);
        let truth = self.test_in(&guard.conjunction, &mut environment, unknowns);
        self.scratch = environment;
        truth
    }

    #[inline]
    fn test_in(
        &mut self,
        conjunction: &Conjunction,
        environment: &mut [Slot],
        unknowns: &mut Unknowns,
    ) -> Decided<Option<Truth>> {
        match self.match_equations(conjunction, environment) {
            Truth::Fails => return Ok(Some(Truth::Fails)),
            Truth::Holds if conjunction.exclusions.is_empty() && !environment.contains(&UNMATCHED) => {}
            Truth::Holds | Truth::Open => return Ok(None),
        }
        for &name in &conjunction.numbers {
            let slot = self.slot(name, environment);
            if !self.is_number(slot) {
                return Ok(None);
            }
        }
        self.test_formula(&conjunction.arithmetic, environment, unknowns).map(Some)
    }

    /// The environment inside a published scope, if its equations find each binder in the store. The rest of its local
    /// store is then entailed.
    #[inline]
    pub fn open_by_matching(&mut self, pattern: &Constraint, hints: &[Name], outer: &[Slot]) -> Option<Environment> {
        let mut environment = self.extended(hints.len(), outer, pattern);
        let truth = self.match_equations(&pattern.conjunction, &mut environment);
        let inner = &environment[..hints.len() + outer.len()];
        let inner = (truth == Truth::Holds && !inner.contains(&UNMATCHED)).then(|| Environment::from_slice(inner));
        self.scratch = environment;
        inner.iter().flatten().zip(hints).for_each(|(&slot, &name)| self.offer_name(slot, name));
        inner
    }

    /// With room for some binders in front, and for the anonymous variables at the end.
    #[inline]
    fn extended(&mut self, binders: usize, outer: &[Slot], pattern: &Constraint) -> Vec<Slot> {
        let mut environment = std::mem::take(&mut self.scratch);
        environment.clear();
        environment.resize(binders, UNMATCHED);
        environment.extend(outer.iter().copied());
        environment.resize(environment.len() + pattern.anonymous_count as usize, UNMATCHED);
        environment
    }

    #[inline]
    fn match_equations(&mut self, conjunction: &Conjunction, environment: &mut [Slot]) -> Truth {
        if conjunction.nodes.len() > MOST_NODES {
            return Truth::Open;
        }
        for &[left, right] in &conjunction.equations {
            let slot = conjunction.variable(left).map_or(UNMATCHED, |name| self.slot(name, environment));
            let truth =
                if slot == UNMATCHED { Truth::Open } else { self.match_node(conjunction, right, slot, environment) };
            if truth != Truth::Holds {
                return truth;
            }
        }
        Truth::Holds
    }

    fn match_node(&mut self, conjunction: &Conjunction, node: NodeId, slot: Slot, environment: &mut [Slot]) -> Truth {
        let node = conjunction.nodes[node.index()];
        let root = self.root(slot);
        if let Node::Variable(name) = node {
            return match self.slot(name, environment) {
                UNMATCHED => {
                    environment[place_of(name.hidden_index().unwrap_or_default(), environment)] = root;
                    Truth::Holds
                }
                own if self.root(own) == root => Truth::Holds,
                _ => Truth::Open,
            };
        }
        match (node, self.heap.cell(root).value) {
            (_, Value::Unknown) => Truth::Open,
            (Node::Number(wanted), Value::Number(value)) => Truth::from(wanted == value),
            (Node::Structure(wanted, _), Value::Structure(functor, first)) if wanted == functor => {
                for (place, &operand) in conjunction.operands(node).iter().enumerate() {
                    let truth = self.match_node(conjunction, operand, self.heap.operand(first, place), environment);
                    if truth != Truth::Holds {
                        return truth;
                    }
                }
                Truth::Holds
            }
            _ => Truth::Fails,
        }
    }
}
