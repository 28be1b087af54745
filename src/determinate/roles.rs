//! The part that each hidden name plays in a process, as a hash that owes nothing to how the names are numbered.
//!
//! The names in `ask(yes_1 & yes_2)` have one role, so their order must not tell two states apart.

use rustc_hash::FxHashMap;

use super::order::mix;
use crate::constraint::conjunction::{Conjunction, Node};
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::linear::{Integer, Linear, Unknown};
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::program::{Term, TermId};
use crate::semantics::Engine;
use crate::support::deep;

/// A hash of something with its hidden names left out, and for each of those by its index a hash of where it stands.
#[derive(Default)]
pub struct Roles {
    shape: u64,
    pub names: FxHashMap<u32, u64>,
}

impl Roles {
    fn of_name(name: Name) -> Self {
        match name.hidden_index().filter(|_| name.is_free()) {
            Some(index) => Self { shape: 0, names: FxHashMap::from_iter([(index, 1)]) },
            None if !name.is_free() => Self::default(),
            None => Self { shape: mix(name), names: FxHashMap::default() },
        }
    }

    /// Adds an operand of a commutative operator. `tag` tells those of any other apart.
    fn add(&mut self, tag: u64, operand: Roles) {
        let shape = mix((tag, operand.shape));
        self.shape = self.shape.wrapping_add(shape);
        for (index, role) in operand.names {
            let sum = self.names.entry(index).or_default();
            *sum = sum.wrapping_add(mix((shape, role)));
        }
    }

    fn of_linear(term: &Linear, sign: Integer) -> Self {
        let mut roles = Self { shape: mix(sign * term.constant), ..Self::default() };
        for (unknown, coefficient) in &term.terms {
            let operand = match unknown {
                Unknown::Variable(variable) => Self::of_name(variable.name),
                Unknown::Remainder(own) => deep(|| Self::of_linear(&own.0, 1)),
            };
            roles.add(mix(sign * coefficient), operand);
        }
        roles
    }

    fn of_formula(formula: &Formula) -> Self {
        let mut roles = Self::default();
        match formula {
            Formula::Constant(holds) => roles.shape = mix(holds),
            Formula::Atom(atom) => {
                roles.add(mix(atom.relation), Self::of_linear(&atom.term, 1));
                // The sign of an equation depends on the order of its names.
                if atom.relation != Relation::AtMost {
                    roles.add(mix(atom.relation), Self::of_linear(&atom.term, -1));
                }
            }
            Formula::Junction(kind, operands) => {
                operands.iter().for_each(|operand| roles.add(mix(kind), deep(|| Self::of_formula(operand))))
            }
        }
        roles
    }

    pub fn of_store(stores: &Stores, store: StoreId) -> Decided<Self> {
        if store.is_nonlinear() {
            let mut roles = Self::default();
            stores.names_of(store).into_iter().zip(0..).for_each(|(name, place)| roles.add(place, Self::of_name(name)));
            return Ok(roles);
        }
        let conjunction = stores.conjunction(store)?;
        let mut roles = Self::of_formula(&conjunction.arithmetic);
        if !conjunction.is_arithmetic() {
            roles.add(0, Self::of_trees(&conjunction));
        }
        Ok(roles)
    }

    /// The role of a node sums up the paths that lead to it.
    fn of_trees(conjunction: &Conjunction) -> Self {
        let mut shapes: Vec<u64> = Vec::new();
        for &node in &conjunction.nodes {
            let own = match node {
                Node::Variable(name) => Self::of_name(name).shape,
                Node::Number(value) => mix(value),
                Node::Structure(functor, _) => mix(functor),
            };
            shapes
                .push(conjunction.operands(node).iter().fold(own, |all, operand| mix((all, shapes[operand.index()]))));
        }
        let mut roles = Self::default();
        let mut paths = vec![0u64; shapes.len()];
        let excluded = conjunction.exclusions.iter().flatten().map(|equation| (equation, false));
        for (equation, holds) in conjunction.equations.iter().map(|equation| (equation, true)).chain(excluded) {
            let shape = mix((holds, shapes[equation[0].index()].wrapping_add(shapes[equation[1].index()])));
            roles.shape = roles.shape.wrapping_add(shape);
            equation.iter().for_each(|side| paths[side.index()] = paths[side.index()].wrapping_add(shape));
        }
        for (place, &node) in conjunction.nodes.iter().enumerate().rev() {
            for (position, operand) in conjunction.operands(node).iter().enumerate() {
                paths[operand.index()] = paths[operand.index()].wrapping_add(mix((paths[place], position)));
            }
            if let Node::Variable(name) = node {
                roles.names.extend(Self::of_name(name).names.into_keys().map(|index| (index, paths[place])));
            }
        }
        conjunction.numbers.iter().for_each(|&name| roles.add(1, Self::of_name(name)));
        roles
    }

    pub fn of(engine: &Engine, term: TermId) -> Decided<Self> {
        let mut roles = Self::default();
        if engine.program.terms.binders_needed(term) == 0 {
            return Ok(Self { shape: mix(term), ..roles });
        }
        let of_store = |store| Self::of_store(&engine.stores, store);
        let of_operand = |operand| deep(|| Self::of(engine, operand));
        match engine.term(term) {
            Term::Nil => {}
            Term::Tell(told) => roles.add(1, of_store(told)?),
            Term::Ask(guard, body) => {
                roles.add(2, of_store(guard)?);
                roles.add(3, of_operand(body)?);
            }
            Term::Compound(operator, operands) => {
                for (operand, copies) in operands.iter() {
                    roles.add(mix((operator as u8, copies)), of_operand(operand)?);
                }
            }
            Term::Exists { binders, local, body } => {
                roles.add(4, of_store(local)?);
                roles.add(5, of_operand(body)?);
                roles.names = roles
                    .names
                    .into_iter()
                    .filter_map(|(index, role)| Some((index.checked_sub(binders)?, role)))
                    .collect();
            }
            Term::Call(procedure, arguments) => {
                arguments
                    .iter()
                    .enumerate()
                    .for_each(|(place, name)| roles.add(mix((procedure, place)), Self::of_name(name)));
            }
        }
        engine.budget().spend(1 + roles.names.len())?;
        Ok(roles)
    }
}
