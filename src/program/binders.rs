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
    if let Term::Exists { binders, local: inner, body: inner_body } = terms.get(body)
        && !local.is_nonlinear()
        && !inner.is_nonlinear()
    {
        hints.splice(0..0, terms.hints(body).iter().copied());
        let outer = stores.under(local, binders)?;
        local = stores.join(outer, inner)?;
        body = inner_body;
    }
    if body == TermId::NIL {
        return Ok(TermId::NIL);
    }
    stores.budget.spend(1)?;
    if local.is_nonlinear() {
        return Ok(terms.exists(&hints, local, body, stores));
    }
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
        body = rename(terms, stores, body, &image)?;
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
        body = rename(terms, stores, body, &|index| Some(Name::hidden(index + 1)))?;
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

/// Renames one to one the hidden names that are free in `term`.
pub fn rename(terms: &mut Terms, stores: &mut Stores, term: TermId, image: Image) -> Decided<TermId> {
    Mapping::OneToOne(image).apply(terms, stores, term, 0)
}

/// Puts any names for those that are free in `term`. Unless `visible_too`, it is asked only about hidden ones.
pub fn substitute(
    terms: &mut Terms,
    stores: &mut Stores,
    term: TermId,
    visible_too: bool,
    image: &dyn Fn(Name) -> Name,
) -> Decided<TermId> {
    Mapping::Any { visible_too, image }.apply(terms, stores, term, 0)
}

#[derive(Clone, Copy)]
enum Mapping<'a> {
    OneToOne(Image<'a>),
    Any { visible_too: bool, image: &'a dyn Fn(Name) -> Name },
}

impl Mapping<'_> {
    /// For a name that stands under `depth` binders.
    fn name(self, name: Name, depth: u32) -> Name {
        let free = match name.hidden_index() {
            Some(index) if index < depth => return name,
            Some(index) => Name::hidden(index - depth),
            None => name,
        };
        let image = match (self, free.hidden_index()) {
            (Mapping::OneToOne(image), Some(index)) => image(index).unwrap_or(free),
            (Mapping::Any { image, visible_too }, index) if visible_too || index.is_some() => image(free),
            (Mapping::OneToOne(_) | Mapping::Any { .. }, _) => free,
        };
        image.under(depth)
    }

    fn store(self, stores: &mut Stores, store: StoreId, depth: u32) -> Decided<StoreId> {
        match self {
            Mapping::OneToOne(_) => stores.rename(store, &|index| Some(self.name(Name::hidden(index), depth))),
            Mapping::Any { .. } => stores.substitute(store, &|name| self.name(name, depth)),
        }
    }

    fn apply(self, terms: &mut Terms, stores: &mut Stores, term: TermId, depth: u32) -> Decided<TermId> {
        stores.budget.charge(1);
        if terms.binders_needed(term) <= depth && !matches!(self, Mapping::Any { visible_too: true, .. }) {
            return Ok(term);
        }
        deep(|| match terms.get(term) {
            Term::Nil => Ok(term),
            Term::Tell(told) => self.store(stores, told, depth).map(|told| terms.tell(told, stores)),
            Term::Ask(guard, body) => {
                let guard = self.store(stores, guard, depth)?;
                let body = self.apply(terms, stores, body, depth)?;
                Ok(if terms.is_binding_ask(term) {
                    terms.binding_ask(guard, body, stores)
                } else {
                    terms.ask(guard, body, stores)
                })
            }
            Term::Compound(operator, operands) => {
                let mut operands: Vec<(TermId, u32)> = operands.iter().collect();
                for (operand, _) in &mut operands {
                    *operand = self.apply(terms, stores, *operand, depth)?;
                }
                terms.compound(operator, &operands, stores)
            }
            Term::Exists { binders, local, body } => {
                let hints = terms.hints(term).to_vec();
                let local = self.store(stores, local, depth + binders)?;
                let body = self.apply(terms, stores, body, depth + binders)?;
                Ok(terms.exists(&hints, local, body, stores))
            }
            Term::Call(procedure, arguments) => {
                let arguments: Vec<Name> = arguments.iter().map(|name| self.name(name, depth)).collect();
                Ok(terms.call(procedure, &arguments))
            }
        })
    }
}
