//! Makes a state of what the machine has come to.
//!
//! Components that share hidden names stand under one `exists`. It has no name that is unused or equal to another, and
//! its names are in an order that does not depend on how the state was reached.

mod groups;
mod scope;

use self::groups::{Argument, Group, groups};
use self::scope::Scope;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bindings::{Bindings, Slot, Value};
use super::component::Component;
use super::usage::usage;
use crate::constraint::formula::Formula;
use crate::constraint::linear::{Linear, Variable};
use crate::constraint::{Decided, Name, StoreId};
use crate::program::Operator;
use crate::semantics::code::Uses;
use crate::semantics::{Engine, StateId};
use crate::syntax::ast::Sort;

/// Up to this many delayed constraints are worth a question to the solver in the middle of a run.
const FEW_DELAYED: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scopes {
    /// Names that were hidden together stay together, so that a reader can tell them apart.
    AsWritten,
    /// A name whose value is known ties nothing together.
    Smallest,
}

/// Whether the store is inconsistent, where that is quickly seen.
pub fn is_plainly_false(engine: &mut Engine, bindings: &mut Bindings, base: StoreId) -> Decided<bool> {
    if bindings.delayed().nth(FEW_DELAYED).is_some() {
        return Ok(false);
    }
    let state = state(engine, bindings, base, &[], Scopes::Smallest)?;
    Ok(engine.store(state) == StoreId::FALSE)
}

pub fn state(
    engine: &mut Engine,
    bindings: &mut Bindings,
    base: StoreId,
    components: &[&Component],
    scopes: Scopes,
) -> Decided<StateId> {
    if bindings.has_trees && !bindings.is_false {
        engine.budget().spend(bindings.heap.len() / 16)?;
        bindings.is_false = !bindings.heap.is_acyclic(bindings.unchecked.drain(..));
        bindings.name_rests();
    }
    let mut whole = Group { has_trees: bindings.has_trees && !bindings.is_false, ..Group::default() };
    let mut news = if bindings.is_false { vec![Formula::Constant(false)] } else { bindings.news()? };
    for (conjunct, environment) in Vec::from_iter(bindings.delayed().filter(|_| !bindings.is_false).cloned()) {
        let constraint = resolved(bindings, &conjunct, &environment)?;
        let is_visible = constraint.variables().iter().all(|variable| variable.name.hidden_index().is_none());
        if is_visible { &mut news } else { &mut whole.constraints }.push(constraint);
    }
    let news = engine.stores.of_formula(Formula::all(news))?;
    let mut store = engine.stores.join(base, news)?;
    let mut parts = Vec::new();
    let mut numbers = FxHashMap::default();
    for &component in components {
        engine.budget().spend(2 + component.environment.len())?;
        if component.environment.is_empty() {
            parts.push((engine.codes[component.code].template, component.copies));
        } else {
            let mut arguments = arguments(engine, bindings, component, &mut whole.constraints)?;
            if bindings.has_trees {
                share_numbers(bindings, &mut arguments, &mut numbers);
            }
            whole.members.push((component, arguments));
        }
    }

    let mut scoped = Vec::new();
    for group in groups(bindings, whole, scopes) {
        if let Some(key) = group.key(bindings).filter(|_| store != StoreId::FALSE) {
            if !engine.codes.groups.contains_key(&key) {
                let closed = Scope::new(engine, bindings, group, store)?.close(engine, store)?;
                engine.codes.groups.insert(key.clone(), closed);
            }
            parts.extend(&engine.codes.groups[&key]);
            continue;
        }
        let scope = Scope::new(engine, bindings, group, store)?;
        store = engine.stores.join(store, scope.published)?;
        scoped.push(scope);
    }
    for scope in scoped {
        parts.extend(scope.close(engine, store)?);
    }
    let process = engine.program.terms.compound(Operator::Parallel, &parts, &engine.stores)?;
    engine.target(process, store)
}

/// A variable gives way to the one that stands for its equals. A name that is a token too cannot, and gets an equation.
fn arguments(
    engine: &mut Engine,
    bindings: &mut Bindings,
    component: &Component,
    constraints: &mut Vec<Formula>,
) -> Decided<SmallVec<[Argument; 8]>> {
    let usage = usage(engine, component.code)?;
    let mut arguments = SmallVec::new();
    for (&slot, &uses) in component.environment.iter().zip(&usage.hidden) {
        let root = bindings.root(slot);
        if uses.as_token
            && uses.as_variable
            && root != slot
            && bindings.value(root) == Value::Unknown
            && bindings.is_number(root)
        {
            constraints.push(Formula::equal(name_of(bindings, slot), name_of(bindings, root))?);
        }
        arguments.push(match uses.as_token {
            // With trees, a value is shown as such, and not as some visible name that happens to have it too.
            false if bindings.is_visible(root) && (!bindings.has_trees || bindings.value(root) == Value::Unknown) => {
                Argument::Visible(bindings.name(root))
            }
            false => Argument::Hidden(root, Uses { as_variable: true, ..uses }),
            true => Argument::Hidden(slot, uses),
        });
    }
    Ok(arguments)
}

/// One slot serves for each number, as one node does in a store, so that it makes no difference where a number came from.
fn share_numbers(bindings: &mut Bindings, arguments: &mut [Argument], slots: &mut FxHashMap<i64, Slot>) {
    for argument in arguments {
        if let Argument::Hidden(slot, Uses { as_token: false, .. }) = argument
            && let Value::Number(value) = bindings.value(*slot)
        {
            *slot = *slots.entry(value).or_insert(*slot);
        }
    }
}

fn name_of(bindings: &Bindings, slot: Slot) -> Name {
    if bindings.is_visible(slot) { bindings.name(slot) } else { Name::hidden(slot.0) }
}

/// A delayed constraint with the known values in place.
fn resolved(bindings: &mut Bindings, conjunct: &Formula, environment: &[Slot]) -> Decided<Formula> {
    let mut images = FxHashMap::default();
    for variable in conjunct.variables() {
        let slot = bindings.slot(variable.name, environment);
        let (slot, value) = match (variable.sort, bindings.value(slot)) {
            (Sort::Token, _) => (slot, bindings.token(slot).map(i64::from)),
            (Sort::Variable, Value::Number(value)) => (slot, Some(value)),
            (Sort::Variable, Value::Unknown | Value::Link(_) | Value::Structure(..)) => (bindings.root(slot), None),
        };
        let unknown = || Linear::variable(Variable { name: name_of(bindings, slot), ..variable });
        images.insert(variable, value.map_or_else(unknown, |value| Linear::number(value.into())));
    }
    conjunct.substituted(1, &|variable| images.get(&variable).cloned())
}
