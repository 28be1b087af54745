//! What the machine knows of trees, as a conjunction for the state that it makes.

use rustc_hash::FxHashMap;

use super::bindings::{Bindings, Slot, Value};
use crate::constraint::Name;
use crate::constraint::conjunction::{Builder, Conjunction};
use crate::constraint::heap::{Cell, Rank};

/// Whether the slot is a tree with some shape, or equal to another that may be one.
pub fn has_value(bindings: &mut Bindings, slot: Slot) -> bool {
    !bindings.is_number(slot) && bindings.heap.cell(slot).value != Value::Unknown
}

/// The hidden slots that visible trees and the exclusions lead to, and those that these hidden ones do.
pub fn hidden_leaves(bindings: &mut Bindings, hidden: &[Slot]) -> Vec<Slot> {
    let excluded = bindings.exclusions.iter().flatten().flatten().flatten().copied();
    let roots = Vec::from_iter(hidden.iter().copied().chain(bindings.visible_slots()).chain(excluded));
    leaves(bindings, &roots)
}

/// The hidden slots with no value in these trees.
pub fn leaves(bindings: &mut Bindings, roots: &[Slot]) -> Vec<Slot> {
    let mut leaves = bindings.heap.leaves(roots.iter().copied());
    leaves.retain(|&slot| !bindings.is_visible(slot) && bindings.heap.cell(slot).rank != Rank::UNIVERSAL);
    leaves
}

/// The values of the visible names and of some hidden ones, and the exclusions. `index` numbers the hidden slots.
pub fn conjunction(bindings: &mut Bindings, hidden: &[Slot], index: &mut dyn FnMut(Slot) -> u32) -> Conjunction {
    let visible = FxHashMap::from_iter(bindings.visible_slots().into_iter().map(|slot| (slot, bindings.name(slot))));
    let mut subjects = Vec::from_iter(hidden.iter().map(|&slot| (Name::hidden(index(slot)), slot)));
    subjects.extend(bindings.visible_slots().into_iter().map(|slot| (visible[&slot], slot)));
    let mut numbers = Vec::new();
    subjects.retain(|&(name, slot)| {
        numbers.extend(bindings.is_number(slot).then_some(name));
        has_value(bindings, slot)
    });
    let mut name_of = |slot: Slot, cell: Cell| {
        let name = match visible.get(&slot) {
            Some(&name) => name,
            None if cell.rank == Rank::UNIVERSAL => Name::universal(slot.0),
            None => Name::hidden(index(slot)),
        };
        numbers.extend(cell.is_number.then_some(name));
        name
    };
    let mut builder = Builder::default();
    let mut copied = FxHashMap::default();
    let Bindings { heap, exclusions, .. } = bindings;
    for (name, slot) in subjects {
        let equation = [builder.variable(name), heap.export(slot, &mut builder, &mut copied, &mut name_of)];
        builder.conjunction.equations.push(equation);
    }
    for exclusion in exclusions.iter().flatten() {
        let copy = |pair: &[Slot; 2]| pair.map(|slot| heap.export(slot, &mut builder, &mut copied, &mut name_of));
        let equations = exclusion.iter().map(copy).collect();
        builder.conjunction.exclusions.push(equations);
    }
    let mut conjunction = builder.conjunction;
    conjunction.numbers = numbers;
    conjunction
}
