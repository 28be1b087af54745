//! Who could bind a tree variable that has no value yet.
//!
//! A hidden variable that stands in no tree and in no constraint can be bound only by a component that has it and does more
//! than wait for its shape. Most streams have one such writer, and some have none left.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings::{Bindings, Slot, Value, hidden_slot};
use super::component::Component;
use super::usage::{awaited_names, usage};
use crate::constraint::conjunction::{Conjunction, Node};
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::{Decided, Name};
use crate::semantics::Engine;
use crate::semantics::code::Constraint;

/// Whether a `tell` that is taken early may bind a visible variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outputs {
    Allowed,
    Forbidden,
}

#[derive(Default)]
pub struct Writers {
    /// The variables that stand in a tree or in a constraint, through which anybody might bind them.
    shared: FxHashSet<Slot>,
    /// How many components may bind each. A visible one that is asked about may be bound by a label, so that counts too.
    counts: FxHashMap<Slot, u64>,
}

impl Writers {
    pub fn new<'a>(
        engine: &mut Engine,
        bindings: &mut Bindings,
        components: impl Iterator<Item = &'a Component>,
    ) -> Decided<Self> {
        let mut writers = Self::default();
        let mut trees = bindings.visible_slots();
        for component in components {
            trees.extend(&component.environment);
            for slot in written_by(engine, bindings, component)? {
                *writers.counts.entry(slot).or_default() += u64::from(component.copies);
            }
        }
        engine.budget().spend(trees.len() + bindings.heap.len() / 8)?;
        trees.retain(|&slot| bindings.value(slot) != Value::Unknown);
        trees.extend(bindings.exclusions.iter().flatten().flatten().flatten());
        trees.extend(bindings.delayed().flat_map(|(_, environment)| environment));
        writers.shared.extend(bindings.heap.leaves(trees.into_iter()));
        Ok(writers)
    }

    /// Whether a variable is without a value, and none but so many components could give it one.
    fn are_at_most(&self, most: u64, bindings: &mut Bindings, root: Slot) -> bool {
        bindings.value(root) == Value::Unknown
            && !bindings.is_number(root)
            && !self.shared.contains(&root)
            && self.counts.get(&root).is_none_or(|&count| count <= most)
    }

    /// Whether a guard waits for the shape of a hidden variable that nobody can bind.
    pub fn is_in_vain(&self, bindings: &mut Bindings, guard: &Constraint, environment: &[Slot]) -> bool {
        awaited_names(guard).into_iter().filter_map(Name::hidden_index).any(|index| {
            let root = bindings.root(hidden_slot(index, environment));
            !bindings.is_visible(root) && self.are_at_most(0, bindings, root)
        })
    }

    /// Whether a `tell` only gives values to variables that no other component could bind. It then contradicts nothing,
    /// now or later. The store must say nothing of the visible ones among them, and `is_free` knows that.
    pub fn is_harmless(
        &self,
        bindings: &mut Bindings,
        told: &Constraint,
        environment: &[Slot],
        is_free: &dyn Fn(Name) -> bool,
    ) -> bool {
        let conjunction = &told.conjunction;
        if told.nonlinear.is_some() || !conjunction.exclusions.is_empty() || !has_only_definitions(conjunction) {
            return false;
        }
        let mut root_of = |name: Name| {
            let slot = bindings.slot(name, environment);
            bindings.root(slot)
        };
        let mut names = Vec::new();
        told.visit(&mut |variable| names.push(variable.name));
        let roots = FxHashMap::from_iter(names.into_iter().map(|name| (name, root_of(name))));
        let arithmetic = conjunction.arithmetic.variables().into_iter().map(|variable| variable.name);
        let mut numbers = arithmetic.chain(conjunction.numbers.iter().copied()).filter(|name| name.is_free());
        if !numbers.all(|name| bindings.is_number(roots[&name])) {
            return false;
        }
        let mut is_own = |name: Name| {
            let root = roots[&name];
            self.are_at_most(1, bindings, root)
                && (!bindings.is_visible(root) || is_free(bindings.name(root)))
                && roots.values().filter(|&&other| other == root).count() == 1
        };
        conjunction.values().all(|(name, value)| match conjunction.nodes[value.index()] {
            // An equation between two variables binds either.
            Node::Variable(other) if other.is_free() && conjunction.equations.len() == 1 => {
                is_own(name) || is_own(other)
            }
            Node::Variable(_) | Node::Number(_) | Node::Structure(..) => is_own(name),
        })
    }
}

/// Each once.
fn written_by(engine: &mut Engine, bindings: &mut Bindings, component: &Component) -> Decided<Vec<Slot>> {
    let usage = usage(engine, component.code)?;
    let mut slots = Vec::new();
    for names in [usage.asked, usage.told] {
        engine.codes.names.visit(names, &mut |name| slots.push(bindings.slot(Name(name), &[])));
    }
    for (&slot, uses) in component.environment.iter().zip(&usage.hidden) {
        let root = bindings.root(slot);
        slots.extend((uses.may_bind || bindings.is_visible(root)).then_some(root));
    }
    slots.iter_mut().for_each(|slot| *slot = bindings.root(*slot));
    slots.sort_unstable();
    slots.dedup();
    Ok(slots)
}

/// Whether its arithmetic only says what its anonymous numbers are, each a sum of natural numbers.
pub fn has_only_definitions(conjunction: &Conjunction) -> bool {
    let mut defined = FxHashSet::default();
    let mut is_definition = |conjunct: &Formula| {
        let atom = conjunct.as_atom().filter(|atom| atom.relation == Relation::Equal)?;
        let terms = atom.term.terms.iter().map(|(unknown, factor)| Some((unknown.variable()?.name, *factor)));
        let (anonymous, named): (Vec<_>, Vec<_>) =
            terms.collect::<Option<Vec<_>>>()?.into_iter().partition(|(name, _)| !name.is_free());
        let [(name, sign @ (1 | -1))] = anonymous[..] else { return None };
        let is_sum = named.iter().all(|(_, factor)| factor * sign < 0) && atom.term.constant * sign <= 0;
        Some(is_sum && defined.insert(name))
    };
    conjunction.arithmetic.conjuncts().iter().all(|conjunct| is_definition(conjunct) == Some(true))
}
