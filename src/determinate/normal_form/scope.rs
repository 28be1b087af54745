//! Makes an `exists` of a group.

use super::{groups::Argument, groups::Group, groups::hidden_variables, groups::known};
use crate::constraint::conjunction::Conjunction;
use crate::constraint::formula::Formula;
use crate::constraint::linear::{Linear, Variable};
use crate::constraint::{Decided, Name, StoreId};
use crate::determinate::bindings::{Bindings, Slot, Value};
use crate::determinate::component::Component;
use crate::determinate::order::{Coloured, mix, names_in_order};
use crate::determinate::{compile, tree_facts};
use crate::program::{Operator, TermId};
use crate::semantics::Engine;
use crate::syntax::ast::Sort;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// How much of each tree has a say in the order of the names.
const COLOURED_PARTS: usize = 24;

/// A group as an `exists`, while the store around it is still being put together.
pub(super) struct Scope {
    pub(super) hints: Vec<Name>,
    pub(super) local: StoreId,
    pub(super) published: StoreId,
    pub(super) body: Vec<(TermId, u32)>,
}

impl Scope {
    pub(super) fn new(engine: &mut Engine, bindings: &mut Bindings, group: Group, store: StoreId) -> Decided<Self> {
        let mut slots = names_in_order(
            group
                .members
                .iter()
                .map(|(component, arguments)| coloured(engine, bindings, component, arguments))
                .collect(),
        );
        if group.has_trees {
            let arguments = group.members.iter().flat_map(|(_, own)| own).filter_map(Argument::hidden_slot);
            let arguments = FxHashSet::from_iter(arguments);
            slots.retain(|slot| arguments.contains(slot));
        }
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
    pub(super) fn close(self, engine: &mut Engine, store: StoreId) -> Decided<Vec<(TermId, u32)>> {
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

pub(super) fn coloured(
    engine: &Engine,
    bindings: &mut Bindings,
    component: &Component,
    arguments: &[Argument],
) -> Coloured<Slot> {
    let mut coloured = Coloured { colour: mix((component.code, component.copies)), names: SmallVec::new() };
    for (&argument, &role) in arguments.iter().zip(&engine.codes[component.code].roles) {
        let role = match argument {
            Argument::Visible(name) => mix((role, name)),
            Argument::Hidden(slot, uses) => {
                let role = mix((role, known(bindings, slot, uses)));
                coloured.names.push((slot, role));
                colour_tree(bindings, slot, role, &mut coloured.names)
            }
        };
        coloured.colour = coloured.colour.wrapping_add(role);
    }
    coloured
}

/// A hash of the top of a tree. The variables there tie the component to others, as a request does its sender to its reader.
fn colour_tree(bindings: &mut Bindings, tree: Slot, role: u64, names: &mut SmallVec<[(Slot, u64); 8]>) -> u64 {
    let mut colour = role;
    if !matches!(bindings.value(tree), Value::Structure(..)) {
        return colour;
    }
    let mut parts = SmallVec::<[Slot; COLOURED_PARTS]>::from_slice(&[tree]);
    let mut place = 0;
    while let Some(&part) = parts.get(place) {
        let root = bindings.root(part);
        colour = match bindings.value(root) {
            Value::Structure(functor, first) => {
                let room = (functor.arity as usize).min(COLOURED_PARTS - parts.len());
                parts.extend((0..room).map(|operand| bindings.heap.operand(first, operand)));
                mix((colour, functor))
            }
            Value::Number(value) => mix((colour, value)),
            Value::Unknown | Value::Link(_) if bindings.is_visible(root) => mix((colour, bindings.name(root))),
            Value::Unknown | Value::Link(_) => {
                names.push((root, mix((role, place))));
                mix(colour)
            }
        };
        place += 1;
    }
    colour
}
