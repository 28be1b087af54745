//! Whether local stores and labels are only patterns, or compare values by arithmetic or `!=`.

use rustc_hash::FxHashSet;

use crate::constraint::conjunction::Conjunction;
use crate::constraint::{Decided, Name, StoreId};
use crate::determinate::has_only_definitions;
use crate::program::{Term, TermId};
use crate::semantics::text::unfold_renumbered;
use crate::semantics::{Engine, Move, StateId};
use crate::support::Fallible;
use crate::syntax::ast::Sort;

/// Where the text of a process has more than patterns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparisons {
    Nowhere,
    InGuards,
    /// Or in a product, whose labels cannot be listed.
    InLocalStores,
}

pub fn comparisons(engine: &mut Engine, start: StateId) -> Decided<Comparisons> {
    let mut found = Comparisons::Nowhere;
    let mut pending = vec![engine.process(start)];
    let mut met = FxHashSet::default();
    while let Some(term) = pending.pop() {
        engine.budget().spend(2)?;
        match engine.term(term) {
            _ if !met.insert(term) => {}
            Term::Tell(told) | Term::Exists { local: told, .. } if tells_a_comparison(engine, told)? => {
                return Ok(Comparisons::InLocalStores);
            }
            Term::Ask(guard, _) if guard.is_nonlinear() => return Ok(Comparisons::InLocalStores),
            Term::Nil | Term::Tell(_) => {}
            Term::Ask(guard, body) => {
                if asks_a_comparison(engine, guard)? {
                    found = Comparisons::InGuards;
                }
                pending.push(after_matching(engine, term, body)?);
            }
            Term::Exists { body, .. } => pending.push(body),
            Term::Compound(_, operands) => pending.extend(operands.terms()),
            Term::Call(..) => pending.push(unfold_renumbered(engine, term)?),
        }
    }
    Ok(found)
}

pub fn has_comparing_label(engine: &mut Engine, state: StateId, moves: &[Move]) -> Decided<bool> {
    moves.iter().try_any(|step| {
        let label = engine.label(state, step.enabling)?;
        asks_a_comparison(engine, label)
    })
}

fn asks_a_comparison(engine: &Engine, asked: StoreId) -> Decided<bool> {
    let asked = engine.stores.conjunction(asked)?;
    Ok(!asked.exclusions.is_empty() || has_arithmetic(&asked))
}

fn tells_a_comparison(engine: &Engine, told: StoreId) -> Decided<bool> {
    if told.is_nonlinear() {
        return Ok(true);
    }
    let told = engine.stores.conjunction(told)?;
    Ok(!told.exclusions.is_empty() || has_arithmetic(&told) && !has_only_definitions(&told))
}

fn has_arithmetic(conjunction: &Conjunction) -> bool {
    conjunction.arithmetic.variables().iter().any(|variable| variable.sort == Sort::Variable)
}

/// The body of an `ask`, without the local store that repeats its guard if each `?h` only names a part of a tree. The guard
/// has then been entailed of those very parts, so the local store says nothing new about them.
fn after_matching(engine: &Engine, ask: TermId, body: TermId) -> Decided<TermId> {
    let Term::Exists { binders, local, body: inner } = engine.term(body) else { return Ok(body) };
    if !engine.program.terms.is_binding_ask(ask) || local.is_nonlinear() {
        return Ok(body);
    }
    let is_binder = |name: Name| name.hidden_index().is_some_and(|index| index < binders);
    let local = engine.stores.conjunction(local)?;
    let trees = local.values().filter(|&(name, _)| name.is_free() && !is_binder(name));
    let mut pending = Vec::from_iter(trees.map(|(_, value)| value));
    let mut parts = FxHashSet::default();
    while let Some(node) = pending.pop() {
        if parts.insert(node) {
            pending.extend(local.operands(local.nodes[node.index()]));
        }
    }
    let matched = FxHashSet::from_iter(parts.into_iter().filter_map(|node| local.variable(node)));
    let are_all_matched = (0..binders).all(|index| matched.contains(&Name::hidden(index)));
    Ok(if are_all_matched { inner } else { body })
}
