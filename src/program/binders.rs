//! Hidden names in terms: making an `exists`, with the simplifications that keep recursion through it finite.

use super::term::{Term, TermId, Terms};
use crate::constraint::{Decided, Image, Name, StoreId, Stores};
use crate::support::deep;

/// `exists hints [local]. body`, in stores that entail `published`.
///
/// Directly nested binders merge, unused names go, and the local store forgets what is published.
pub fn hide(
    terms: &mut Terms,
    stores: &mut Stores,
    mut hints: Vec<Name>,
    mut local: StoreId,
    mut body: TermId,
    published: StoreId,
) -> Decided<TermId> {
    if let Term::Exists { binders, local: inner, body: inner_body } = terms.get(body) {
        hints.splice(0..0, terms.hints(body).iter().copied());
        let outer = stores.under(local, binders)?;
        local = stores.join(outer, inner)?;
        body = inner_body;
    }
    if body == TermId::NIL {
        return Ok(TermId::NIL);
    }
    stores.budget.spend(1)?;
    let mut used = vec![false; hints.len()];
    visit_names(terms, stores, body, &|term, depth| terms.binders_needed(term) > depth, &mut |name, depth| {
        let index = name.hidden_index().and_then(|index| index.checked_sub(depth));
        index.and_then(|index| used.get_mut(index as usize)).into_iter().for_each(|used| *used = true);
    });
    let mut kept = Vec::new();
    let mut places = Vec::new();
    for (&hint, &used) in hints.iter().zip(&used) {
        places.push(used.then(|| Name::hidden(kept.len() as u32)));
        kept.extend(used.then_some(hint));
    }
    let before = hints.len() as u32;
    let after = kept.len() as u32;
    if after < before {
        let image = |index: u32| {
            places.get(index as usize).copied().unwrap_or_else(|| Some(Name::hidden(index - before + after)))
        };
        local = stores.rename(local, &image)?;
        body = rename(terms, stores, body, 0, &image)?;
    }
    let known = stores.under(published, after)?;
    local = stores.without_known(local, known, after)?;
    if kept.is_empty() {
        if local == StoreId::TRUE {
            return Ok(body);
        }
        // One binder stays, to carry what the first step will publish.
        kept.push(hints[0]);
        local = stores.under(local, 1)?;
        body = rename(terms, stores, body, 0, &|index| Some(Name::hidden(index + 1)))?;
    }
    Ok(terms.exists(&kept, local, body, stores))
}

/// Visits each name in the `wanted` parts of `term`, with the number of binders above it.
pub fn visit_names(
    terms: &Terms,
    stores: &Stores,
    term: TermId,
    wanted: &dyn Fn(TermId, u32) -> bool,
    visit: &mut dyn FnMut(Name, u32),
) {
    let mut pending = vec![(term, 0)];
    while let Some((term, mut depth)) = pending.pop() {
        stores.budget.charge(1);
        if !wanted(term, depth) {
            continue;
        }
        let mut store = StoreId::TRUE;
        match terms.get(term) {
            Term::Nil => {}
            Term::Tell(told) => store = told,
            Term::Ask(guard, body) => {
                store = guard;
                pending.push((body, depth));
            }
            Term::Compound(_, operands) => pending.extend(operands.terms().map(|operand| (operand, depth))),
            Term::Exists { binders, local, body } => {
                store = local;
                depth += binders;
                pending.push((body, depth));
            }
            Term::Call(_, arguments) => arguments.iter().for_each(|name| visit(name, depth)),
        }
        stores.visit_names(store, &mut |name| visit(name, depth));
    }
}

/// Renames one to one the hidden names that are free in `term`, which stands under `depth` binders of its own.
pub fn rename(terms: &mut Terms, stores: &mut Stores, term: TermId, depth: u32, image: Image) -> Decided<TermId> {
    stores.budget.charge(1);
    if terms.binders_needed(term) <= depth {
        return Ok(term);
    }
    let under = |depth: u32| {
        move |index: u32| {
            index.checked_sub(depth).map_or(Some(Name::hidden(index)), |free| Some(image(free)?.under(depth)))
        }
    };
    deep(|| match terms.get(term) {
        Term::Nil => Ok(term),
        Term::Tell(told) => stores.rename(told, &under(depth)).map(|told| terms.tell(told, stores)),
        Term::Ask(guard, body) => {
            let guard = stores.rename(guard, &under(depth))?;
            let body = rename(terms, stores, body, depth, image)?;
            Ok(terms.ask(guard, body, stores))
        }
        Term::Compound(operator, operands) => {
            let mut operands: Vec<(TermId, u32)> = operands.iter().collect();
            for (operand, _) in &mut operands {
                *operand = rename(terms, stores, *operand, depth, image)?;
            }
            terms.compound(operator, &operands, stores)
        }
        Term::Exists { binders, local, body } => {
            let local = stores.rename(local, &under(depth + binders))?;
            let hints = terms.hints(term).to_vec();
            let body = rename(terms, stores, body, depth + binders, image)?;
            Ok(terms.exists(&hints, local, body, stores))
        }
        Term::Call(procedure, arguments) => {
            let rename = |name: Name| name.hidden_index().and_then(under(depth)).unwrap_or(name);
            let arguments: Vec<Name> = arguments.iter().map(rename).collect();
            Ok(terms.call(procedure, &arguments))
        }
    })
}
