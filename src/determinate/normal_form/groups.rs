//! Groups the components by the hidden names that they share.

use super::Scopes;
use crate::constraint::Name;
use crate::constraint::formula::Formula;
use crate::determinate::bindings::{Bindings, Slot, Value};
use crate::determinate::component::Component;
use crate::determinate::tree_facts;
use crate::semantics::code::{GroupKey, KeyPart, Uses};
use crate::support::union_find::UnionFind;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const FEW_MEMBERS: usize = 4;

/// What a name of a component stands for.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    Visible(Name),
    Hidden(Slot, Uses),
}

impl Argument {
    pub(super) fn hidden_slot(&self) -> Option<Slot> {
        if let Argument::Hidden(slot, _) = *self { Some(slot) } else { None }
    }
}

/// Components that share hidden names, and the constraints on those. In these a hidden name is numbered by its slot.
#[derive(Default)]
pub(super) struct Group<'a> {
    pub(super) members: Vec<(&'a Component, SmallVec<[Argument; 8]>)>,
    pub(super) constraints: Vec<Formula>,
    /// Whether it has what is known of trees, which all goes into one group.
    pub(super) has_trees: bool,
}

impl Group<'_> {
    /// All that decides what a small group becomes, if the store has no part in that. Most groups are as in the state before.
    pub(super) fn key(&self, bindings: &mut Bindings) -> Option<GroupKey> {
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

/// What is known of a hidden name, as far as it is used.
pub(super) fn known(bindings: &mut Bindings, slot: Slot, uses: Uses) -> (Option<bool>, Option<i64>) {
    let value = if let Value::Number(value) = bindings.value(slot) { Some(value) } else { None };
    (bindings.token(slot).filter(|_| uses.as_token), value.filter(|_| uses.as_variable))
}

pub(super) fn hidden_variables(arguments: &[Argument]) -> impl Iterator<Item = Slot> {
    arguments.iter().filter_map(|&argument| match argument {
        Argument::Hidden(slot, uses) => uses.as_variable.then_some(slot),
        Argument::Visible(_) => None,
    })
}

pub(super) fn groups<'a>(bindings: &mut Bindings, whole: Group<'a>, scopes: Scopes) -> Vec<Group<'a>> {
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
