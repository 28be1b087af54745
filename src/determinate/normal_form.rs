//! Makes a state of what the machine has come to.
//!
//! Components that share hidden names stand under one `exists`. It has no name that is unused or equal to another, and
//! its names are in an order that does not depend on how the state was reached.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::bindings::{Bindings, Slot, Value};
use super::component::Component;
use super::order::{Coloured, mix, names_in_order};
use super::usage::usage;
use super::{compile, tree_facts};
use crate::constraint::conjunction::Conjunction;
use crate::constraint::formula::Formula;
use crate::constraint::linear::{Linear, Variable};
use crate::constraint::{Decided, Name, StoreId};
use crate::program::{Operator, TermId};
use crate::semantics::code::{GroupKey, KeyPart, Uses};
use crate::semantics::{Engine, StateId};
use crate::support::union_find::UnionFind;
use crate::syntax::ast::Sort;

/// Up to this many delayed constraints are worth a question to the solver in the middle of a run.
const FEW_DELAYED: usize = 32;
const FEW_MEMBERS: usize = 4;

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

/// What a name of a component stands for.
#[derive(Clone, Copy)]
enum Argument {
    Visible(Name),
    Hidden(Slot, Uses),
}

/// Components that share hidden names, and the constraints on those. In these a hidden name is numbered by its slot.
#[derive(Default)]
struct Group<'a> {
    members: Vec<(&'a Component, SmallVec<[Argument; 8]>)>,
    constraints: Vec<Formula>,
    /// Whether it has what is known of trees, which all goes into one group.
    has_trees: bool,
}

impl Group<'_> {
    /// All that decides what a small group becomes, if the store has no part in that. Most groups are as in the state before.
    fn key(&self, bindings: &mut Bindings) -> Option<GroupKey> {
        if bindings.has_trees || !self.constraints.is_empty() || self.members.len() > FEW_MEMBERS {
            return None;
        }
        let mut slots = SmallVec::<[Slot; 8]>::new();
        let mut key = GroupKey::new();
        for (component, arguments) in &self.members {
            key.push(KeyPart::Member(component.code, component.copies));
            for &argument in arguments {
                key.push(match argument {
                    Argument::Visible(name) => KeyPart::Visible(name),
                    Argument::Hidden(slot, uses) => {
                        let first_use = slots.iter().position(|&own| own == slot).unwrap_or(slots.len());
                        let (token, value) = known(bindings, slot, uses);
                        slots.push(slot);
                        KeyPart::Hidden { first_use: first_use as u32, token, value }
                    }
                });
            }
        }
        Some(key)
    }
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

/// What is known of a hidden name, as far as it is used.
fn known(bindings: &mut Bindings, slot: Slot, uses: Uses) -> (Option<bool>, Option<i64>) {
    let value = if let Value::Number(value) = bindings.value(slot) { Some(value) } else { None };
    (bindings.token(slot).filter(|_| uses.as_token), value.filter(|_| uses.as_variable))
}

fn hidden_variables(arguments: &[Argument]) -> impl Iterator<Item = Slot> {
    arguments.iter().filter_map(|&argument| match argument {
        Argument::Hidden(slot, uses) => uses.as_variable.then_some(slot),
        Argument::Visible(_) => None,
    })
}

fn groups<'a>(bindings: &mut Bindings, whole: Group<'a>, scopes: Scopes) -> Vec<Group<'a>> {
    let members = whole.members.len();
    let trees = members + whole.constraints.len();
    let mut sets = UnionFind::new(trees + usize::from(whole.has_trees));
    let mut first_use: FxHashMap<Slot, usize> = FxHashMap::default();
    let mut tie = |bindings: &Bindings, slot: Slot, place: usize| {
        let key = if scopes == Scopes::AsWritten { bindings.scope(slot) } else { slot };
        sets.unite(*first_use.entry(key).or_insert(place), place);
    };
    for (place, (_, arguments)) in whole.members.iter().enumerate() {
        for &argument in arguments {
            let Argument::Hidden(slot, uses) = argument else { continue };
            let (token, value) = known(bindings, slot, uses);
            if scopes == Scopes::AsWritten || token.is_some() != uses.as_token || value.is_some() != uses.as_variable {
                tie(bindings, slot, place);
            }
        }
    }
    for (place, constraint) in whole.constraints.iter().enumerate() {
        constraint.visit(&mut |variable| {
            if let Some(index) = variable.name.hidden_index() {
                tie(bindings, Slot(index), members + place);
            }
        });
    }
    if whole.has_trees {
        let mut slots = Vec::from_iter(whole.members.iter().flat_map(|(_, arguments)| hidden_variables(arguments)));
        slots.retain(|&slot| tree_facts::has_value(bindings, slot));
        let leaves = tree_facts::hidden_leaves(bindings, &slots);
        slots.into_iter().chain(leaves).for_each(|slot| tie(bindings, slot, trees));
    }
    let group = |places: Vec<usize>| Group {
        has_trees: places.contains(&trees),
        members: places.iter().filter_map(|&place| whole.members.get(place).cloned()).collect(),
        constraints: places
            .iter()
            .filter_map(|&place| whole.constraints.get(place.checked_sub(members)?).cloned())
            .collect(),
    };
    sets.groups().into_iter().map(group).collect()
}

/// A group as an `exists`, while the store around it is still being put together.
struct Scope {
    hints: Vec<Name>,
    local: StoreId,
    published: StoreId,
    body: Vec<(TermId, u32)>,
}

impl Scope {
    fn new(engine: &mut Engine, bindings: &mut Bindings, group: Group, store: StoreId) -> Decided<Self> {
        let mut slots = names_in_order(
            group
                .members
                .iter()
                .map(|(component, arguments)| coloured(engine, bindings, component, arguments))
                .collect(),
        );
        let mut variables = Vec::new();
        if bindings.has_trees && store != StoreId::FALSE {
            let used = IndexSet::<Slot, FxBuildHasher>::from_iter(
                group.members.iter().flat_map(|(_, own)| hidden_variables(own)),
            );
            variables.extend(slots.iter().filter(|slot| used.contains(*slot)));
            // The parts of their values get names too, so that each value can be written in place.
            slots.extend(if group.has_trees { tree_facts::leaves(bindings, &variables) } else { Vec::new() });
        }
        let binders = slots.len() as u32;
        let hints = slots.iter().map(|&slot| bindings.name(slot)).collect();
        let mut body = Vec::new();
        let mut facts = IndexSet::<Formula, FxBuildHasher>::default();
        for (component, arguments) in &group.members {
            let mut names = SmallVec::<[Name; 8]>::new();
            for &argument in arguments {
                names.push(match argument {
                    Argument::Visible(name) => name,
                    Argument::Hidden(slot, uses) => {
                        let name = Name::hidden(slots.insert_full(slot).0 as u32);
                        let (token, value) = known(bindings, slot, uses);
                        for (sort, value) in [(Sort::Token, token.map(i64::from)), (Sort::Variable, value)] {
                            facts.extend(
                                value
                                    .map(|value| Formula::equation(Variable { name, sort }, value.into()))
                                    .transpose()?,
                            );
                        }
                        name
                    }
                });
            }
            body.push((compile::process(engine, component.code, &names)?, component.copies));
        }
        if store == StoreId::FALSE {
            return Ok(Self { hints, local: StoreId::TRUE, published: StoreId::TRUE, body });
        }
        let mut local = Vec::from_iter(facts);
        let mut index = |slot| slots.insert_full(slot).0 as u32;
        let mut conjunction = Conjunction::default();
        if group.has_trees {
            conjunction = tree_facts::conjunction(bindings, &variables, &mut index);
        } else {
            let numbers = variables.into_iter().filter(|&slot| bindings.is_number(slot));
            conjunction.numbers.extend(numbers.map(|slot| Name::hidden(index(slot))));
        }
        let mut has_visible_names = group.has_trees;
        for constraint in &group.constraints {
            constraint.visit(&mut |variable| match variable.name.hidden_index() {
                Some(index) => slots.extend([Slot(index)]),
                None => has_visible_names = true,
            });
            local.push(constraint.substituted(1, &|variable| {
                let index = slots.get_index_of(&Slot(variable.name.hidden_index()?))?;
                Some(Linear::variable(Variable { name: Name::hidden(index as u32), ..variable }))
            })?);
        }
        conjunction.arithmetic = Formula::all(local);
        let local = engine.stores.of_conjunction(conjunction)?;
        if group.constraints.is_empty() && !group.has_trees {
            return Ok(Self { hints, local, published: StoreId::TRUE, body });
        }
        // The bounds that the store gives the visible names can make it far easier to hide the others.
        let local = if has_visible_names { engine.stores.join(local, store)? } else { local };
        let local = engine.stores.rename(local, &|index| (index < binders).then(|| Name::hidden(index)))?;
        Ok(Self { hints, local, published: engine.stores.rename(local, &|_| None)?, body })
    }

    /// Its components, in a state with this store.
    fn close(self, engine: &mut Engine, store: StoreId) -> Decided<Vec<(TermId, u32)>> {
        if self.hints.is_empty() {
            return Ok(self.body);
        }
        let Engine { program, stores, .. } = engine;
        let local = match self.published {
            StoreId::TRUE if store != StoreId::FALSE => self.local,
            _ => stores.without_known(self.local, store, self.hints.len() as u32)?,
        };
        let body = program.terms.compound(Operator::Parallel, &self.body, stores)?;
        Ok(vec![(program.terms.exists(&self.hints, local, body, stores), 1)])
    }
}

fn coloured(engine: &Engine, bindings: &mut Bindings, component: &Component, arguments: &[Argument]) -> Coloured<Slot> {
    let mut coloured = Coloured { colour: mix((component.code, component.copies)), names: SmallVec::new() };
    for (&argument, &role) in arguments.iter().zip(&engine.codes[component.code].roles) {
        let role = match argument {
            Argument::Visible(name) => mix((role, name)),
            Argument::Hidden(slot, uses) => {
                let functor =
                    if let Value::Structure(functor, _) = bindings.value(slot) { Some(functor) } else { None };
                let role = mix((role, known(bindings, slot, uses), functor));
                coloured.names.push((slot, role));
                role
            }
        };
        coloured.colour = coloured.colour.wrapping_add(role);
    }
    coloured
}
