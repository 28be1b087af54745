//! A definition's free names are implicit parameters, so that a name means what its text would mean in its place.

use std::slice::Iter;

use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

use super::procedures::{ProcedureId, Procedures};
use crate::constraint::{Name, Names, Stores};
use crate::support::budget::Halt;
use crate::support::deep;
use crate::syntax::ast::{Process, Shape};

/// The least solution for the last group of procedures, which starts at `first`.
pub fn find_parameters(procedures: &mut Procedures, stores: &Stores, first: usize) -> Result<(), Halt> {
    let callers = procedures.callers_from(first);
    let mut pending: indexmap::IndexSet<usize, FxBuildHasher> = (first..procedures.list.len()).collect();
    while let Some(member) = pending.pop() {
        let procedure = &procedures.list[member];
        let mut free = Vec::new();
        free_names(procedures, &stores.names, &procedure.definition.body, &mut procedure.callees.iter(), &mut free);
        stores.budget.spend(1 + free.len())?;
        bind(&stores.names, procedure.definition.parameters.iter().map(|word| &word.text), &mut free, 0);
        if free.len() > procedure.implicit.len() {
            procedures.list[member].implicit = free.into();
            pending.extend(&callers[member - first]);
        }
    }
    Ok(())
}

/// Adds to `free` the bindable names that `process` has free, given the implicit parameters found so far.
fn free_names(
    procedures: &Procedures,
    names: &Names,
    process: &Process,
    callees: &mut Iter<ProcedureId>,
    free: &mut Vec<Name>,
) {
    let find = |spelling: &SmolStr| names.find(spelling);
    let first = free.len();
    for operand in process.shape.operands() {
        deep(|| free_names(procedures, names, operand, callees, free));
    }
    let introduced = process.shape.introduced();
    if !introduced.is_empty() {
        bind(names, introduced.iter(), free, first);
    }
    free.extend(process.shape.mentions().filter_map(find).filter(|name| procedures.bindable.contains(name)));
    match &process.shape {
        Shape::Exists(hiding) => bind(names, hiding.names.iter().map(|word| &word.text), free, first),
        Shape::Call(call) => {
            let is_renamed = |name: Name| call.renamings.iter().any(|renaming| find(&renaming.old.text) == Some(name));
            let implicit = callees.next().into_iter().flat_map(|&callee| &procedures.get(callee).implicit);
            free.extend(implicit.filter(|&&name| !is_renamed(name)));
        }
        Shape::Nil | Shape::Tell(_) | Shape::Ask(..) | Shape::Parallel(_) | Shape::Choice(_) => {}
    }
}

/// Removes `binders` from `free[first..]`.
fn bind<'a>(names: &Names, binders: impl Iterator<Item = &'a SmolStr>, free: &mut Vec<Name>, first: usize) {
    let mut bound: Vec<Name> = binders.filter_map(|spelling| names.find(spelling)).collect();
    bound.sort_unstable();
    let mut inner = free.split_off(first);
    inner.retain(|name| bound.binary_search(name).is_err());
    inner.sort_unstable();
    inner.dedup();
    free.append(&mut inner);
}
