//! From a problem to the form in which a store is kept.
//!
//! Each equation gives a name its tree, in the order of the names, and no such name occurs anywhere else. Numbers have
//! their values in the arithmetic, and stand in the trees in place of their variables. Anonymous variables are numbered as they come.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::problem::{Problem, Residue, number};
use crate::constraint::conjunction::{Builder, Conjunction, Equation};
use crate::constraint::general::General;
use crate::constraint::heap::{Cell, Rank, Slot, Value};
use crate::constraint::system::ConstraintSystem;
use crate::constraint::{Decided, Name, StoreId};
use crate::syntax::ast::Sort;

/// The conjunction, and its arithmetic as a store of the general system. `None` if it is false.
pub fn solve(
    mut problem: Problem,
    general: &mut General,
    last_number: Name,
) -> Decided<Option<(Conjunction, StoreId)>> {
    let arithmetic = general.of_conjunction(problem.all_arithmetic()?.into())?;
    if arithmetic == StoreId::FALSE {
        return Ok(None);
    }
    put_values_in_place(&mut problem, general, arithmetic);
    problem.named.sort_keys();
    let mut export = Export { problem, builder: Builder::default(), anonymous: IndexSet::default() };
    export.equations(last_number);
    export.exclusions()?;
    let Export { problem, builder, anonymous } = export;
    let mut conjunction = builder.conjunction;
    let numbers = anonymous.iter().zip(0..).filter(|&(&slot, _)| problem.heap.cell(slot).is_number);
    conjunction.numbers.extend(numbers.map(|(_, index)| Name::anonymous(index)));
    let image = |index: u32| match Name::hidden(index).anonymous_index() {
        Some(slot) => anonymous.get_index_of(&Slot(slot)).map(|place| Name::anonymous(place as u32)),
        None => Some(Name::hidden(index)),
    };
    let arithmetic = general.rename(arithmetic, &image)?;
    conjunction.arithmetic = general.formula(arithmetic);
    Ok(Some((conjunction, arithmetic)))
}

fn put_values_in_place(problem: &mut Problem, general: &General, arithmetic: StoreId) {
    let mut variables = general.formula(arithmetic).variables();
    variables.extend(problem.named.keys().map(|&name| number(name)));
    variables.sort_unstable();
    for (variable, value) in general.fixed(arithmetic, &variables) {
        let slot = problem.slot(variable.name);
        if variable.sort == Sort::Variable && problem.heap.cell(slot).value == Value::Unknown {
            problem.heap.assign(slot, value);
        }
    }
}

struct Export {
    problem: Problem,
    builder: Builder,
    /// The cells that have no name, in the order in which they have been met.
    anonymous: IndexSet<Slot, FxBuildHasher>,
}

/// The name that a cell has, which is its rank.
fn own_name(cell: Cell) -> Option<Name> {
    Some(Name(cell.rank.0)).filter(|name| name.is_free() && cell.rank != super::problem::VISIBLE_PART)
}

impl Export {
    fn equations(&mut self, last_number: Name) {
        let Self { problem, builder, anonymous } = self;
        let mut copied = FxHashMap::default();
        let mut name_of =
            |slot, cell| own_name(cell).unwrap_or_else(|| Name::anonymous(anonymous.insert_full(slot).0 as u32));
        for (name, slot) in problem.named.clone() {
            if problem.is_number(slot) {
                builder.conjunction.numbers.extend((name > last_number).then_some(name));
            } else if problem.heap.cell(slot).value != Value::Unknown {
                let equation = [builder.variable(name), problem.heap.export(slot, builder, &mut copied, &mut name_of)];
                builder.conjunction.equations.push(equation);
            }
        }
    }

    fn exclusions(&mut self) -> Decided<()> {
        let mut kept = IndexSet::<Vec<Equation>, FxBuildHasher>::default();
        for exclusion in std::mem::take(&mut self.problem.exclusions) {
            let mark = self.problem.heap.start_trial();
            if let Residue::Shape(bound) = self.problem.residue(&exclusion, mark, Rank::UNIVERSAL)? {
                let changed = Vec::from_iter(self.problem.heap.bound_since(mark, Rank::UNIVERSAL));
                let leaves = self.problem.heap.leaves(bound.iter().copied());
                let others = leaves.into_iter().map(|slot| (slot, self.problem.heap.cell(slot)));
                // A tree that occurs nowhere else can be a new symbol.
                let is_lost = |(slot, cell): (Slot, Cell)| {
                    !cell.is_number
                        && cell.rank != Rank::UNIVERSAL
                        && own_name(cell).is_none()
                        && !self.anonymous.contains(&slot)
                };
                if !changed.into_iter().chain(others).any(is_lost) {
                    kept.insert(self.exclusion(&bound));
                }
            }
            self.problem.heap.undo(mark);
        }
        self.builder.conjunction.exclusions.extend(kept);
        Ok(())
    }

    fn exclusion(&mut self, bound: &[Slot]) -> Vec<Equation> {
        let Self { problem, builder, anonymous } = self;
        let mut copied = FxHashMap::default();
        let mut universal = IndexSet::<Slot, FxBuildHasher>::default();
        let mut name_of = |slot, cell: Cell| match own_name(cell) {
            Some(name) => name,
            None if cell.rank == Rank::UNIVERSAL => Name::universal(universal.insert_full(slot).0 as u32),
            None => Name::anonymous(anonymous.insert_full(slot).0 as u32),
        };
        let mut equations = Vec::new();
        for &slot in bound {
            let cell = problem.heap.cell(slot);
            if cell.value != Value::Unknown {
                let variable = builder.variable(name_of(slot, cell));
                equations.push([variable, problem.heap.export(slot, builder, &mut copied, &mut name_of)]);
            }
        }
        equations
    }
}
