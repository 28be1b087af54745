//! Hiding with local stores (R5, LR5), and the simplifications that keep recursion through it finite.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Engine, StateId};
use crate::constraint::{Name, StoreId};
use crate::program::term::{Term, TermId};
use crate::support::deep;

#[derive(Default)]
pub struct Memory {
    contexts: FxHashMap<(StoreId, TermId), StoreId>,
    steps: FxHashMap<(TermId, StoreId, TermId), (StoreId, TermId)>,
}

/// Where the free hidden names of a term go, by index.
type Image<'a> = &'a dyn Fn(u32) -> Option<Name>;

impl Engine {
    /// The local stores that a process sees inside `exists`, if it sees `context` outside.
    pub fn context_inside(&mut self, context: StoreId, exists: TermId) -> StoreId {
        let Term::Exists { binders, local, .. } = self.terms.get(exists) else { return context };
        if context == StoreId::TRUE {
            return local;
        }
        *self.hiding.contexts.entry((context, exists)).or_insert_with(|| {
            let outer = self.stores.under(context, binders);
            self.stores.join(outer, local)
        })
    }

    /// R5: the body of `exists` has told `told` and become `next`. Gives what is published, and what `exists` becomes.
    pub fn step_hidden(&mut self, exists: TermId, told: StoreId, next: TermId) -> (StoreId, TermId) {
        let Term::Exists { binders, local, .. } = self.terms.get(exists) else { return (told, next) };
        if let Some(&step) = self.hiding.steps.get(&(exists, told, next)) {
            return step;
        }
        let local = self.stores.join(local, told);
        let published = self.stores.rename(local, |index| index.checked_sub(binders).map(Name::hidden));
        let step = (published, self.hide(self.terms.hints(exists).to_vec(), local, next, published));
        self.hiding.steps.insert((exists, told, next), step);
        step
    }

    /// `exists hints [local]. body`, in stores that entail `published`.
    ///
    /// Directly nested binders merge, unused names go, and the local store forgets what is published.
    pub fn hide(&mut self, mut hints: Vec<Name>, mut local: StoreId, mut body: TermId, published: StoreId) -> TermId {
        if let Term::Exists { binders, local: inner, body: inner_body } = self.terms.get(body) {
            hints.splice(0..0, self.terms.hints(body).iter().copied());
            let outer = self.stores.under(local, binders);
            (local, body) = (self.stores.join(outer, inner), inner_body);
        }
        if body == TermId::NIL || !self.budget().allows(1) {
            return TermId::NIL;
        }
        let mut used = vec![false; hints.len()];
        self.visit_hidden(body, &mut |index| used.get_mut(index as usize).into_iter().for_each(|used| *used = true));
        let mut kept = Vec::new();
        let mut places = Vec::new();
        for (&hint, &used) in hints.iter().zip(&used) {
            places.push(used.then(|| Name::hidden(kept.len() as u32)));
            kept.extend(used.then_some(hint));
        }
        let (before, after) = (hints.len() as u32, kept.len() as u32);
        if after < before {
            let image = |index: u32| {
                places.get(index as usize).copied().unwrap_or_else(|| Some(Name::hidden(index - before + after)))
            };
            local = self.stores.rename(local, image);
            body = self.rename(body, 0, &image);
        }
        let known = self.stores.under(published, after);
        local = self.stores.without_known(local, known, after);
        if kept.is_empty() {
            if local == StoreId::TRUE {
                return body;
            }
            // One binder stays, to carry what the first step will publish.
            kept.push(hints[0]);
            local = self.stores.under(local, 1);
            body = self.rename(body, 0, &|index| Some(Name::hidden(index + 1)));
        }
        self.terms.exists(&kept, local, body, &self.stores)
    }

    /// Visits the index of each hidden name that is free in `term`.
    fn visit_hidden(&self, term: TermId, visit: &mut dyn FnMut(u32)) {
        let wanted = |term: TermId, depth: u32| self.terms.binders_needed(term) > depth;
        self.visit_names(term, &wanted, &mut |name, depth| {
            name.hidden_index().and_then(|index| index.checked_sub(depth)).into_iter().for_each(&mut *visit);
        });
    }

    /// Visits each name in the `wanted` parts of `term`, with the number of binders above it.
    pub fn visit_names(&self, term: TermId, wanted: &dyn Fn(TermId, u32) -> bool, visit: &mut dyn FnMut(Name, u32)) {
        let mut pending = vec![(term, 0)];
        while let Some((term, mut depth)) = pending.pop() {
            self.budget().charge(1);
            if !wanted(term, depth) {
                continue;
            }
            let mut store = StoreId::TRUE;
            match self.terms.get(term) {
                Term::Nil => {}
                Term::Tell(told) => store = told,
                Term::Ask(guard, body) => {
                    store = guard;
                    pending.push((body, depth));
                }
                Term::Compound(_, operands) => pending.extend(operands.terms().map(|operand| (operand, depth))),
                Term::Exists { binders, local, body } => {
                    (store, depth) = (local, depth + binders);
                    pending.push((body, depth));
                }
                Term::Call(_, arguments) => arguments.iter().for_each(|name| visit(name, depth)),
            }
            self.stores.names_in(store).for_each(|name| visit(name, depth));
        }
    }

    /// Renames one to one the hidden names that are free in `term`, which stands under `depth` binders of its own.
    fn rename(&mut self, term: TermId, depth: u32, image: Image) -> TermId {
        self.budget().charge(1);
        if self.terms.binders_needed(term) <= depth {
            return term;
        }
        let under = |depth: u32| {
            move |index: u32| {
                index.checked_sub(depth).map_or(Some(Name::hidden(index)), |free| Some(image(free)?.under(depth)))
            }
        };
        deep(|| match self.terms.get(term) {
            Term::Nil => term,
            Term::Tell(told) => {
                let told = self.stores.rename(told, under(depth));
                self.terms.tell(told, &self.stores)
            }
            Term::Ask(guard, body) => {
                let (guard, body) = (self.stores.rename(guard, under(depth)), self.rename(body, depth, image));
                self.terms.ask(guard, body, &self.stores)
            }
            Term::Compound(operator, operands) => {
                let mut operands: Vec<(TermId, u32)> = operands.iter().collect();
                operands.iter_mut().for_each(|(operand, _)| *operand = self.rename(*operand, depth, image));
                self.terms.compound(operator, &operands, &self.stores)
            }
            Term::Exists { binders, local, body } => {
                let local = self.stores.rename(local, under(depth + binders));
                let (hints, body) = (self.terms.hints(term).to_vec(), self.rename(body, depth + binders, image));
                self.terms.exists(&hints, local, body, &self.stores)
            }
            Term::Call(procedure, arguments) => {
                let rename = |name: Name| name.hidden_index().and_then(under(depth)).unwrap_or(name);
                let arguments: Vec<Name> = arguments.iter().map(rename).collect();
                self.terms.call(procedure, &arguments)
            }
        })
    }

    /// For `<exists x [e]. P, d>` and `<exists x [e]. Q, d>`: `<P, d ⊔ e>` and `<Q, d ⊔ e>`, with fresh free names for `x`.
    pub fn open_alike(&mut self, terms: [TermId; 2], store: StoreId) -> Option<[StateId; 2]> {
        let [Term::Exists { binders, local, body: left }, Term::Exists { binders: b, local: l, body: right }] =
            terms.map(|term| self.terms.get(term))
        else {
            return None;
        };
        if (binders, local) != (b, l) {
            return None;
        }
        let mut taken: FxHashSet<Name> = self.stores.names_in(store).collect();
        for term in terms {
            self.visit_names(term, &|_, _| true, &mut |name, _| taken.extend([name]));
        }
        let mut fresh = Vec::new();
        for &hint in self.terms.hints(terms[0]) {
            self.budget().charge(taken.len());
            fresh.push(self.stores.names.fresh(hint, |name| taken.contains(&name)));
            taken.extend(fresh.last());
        }
        let image = |index: u32| fresh.get(index as usize).copied();
        let local = self.stores.rename(local, image);
        let store = self.stores.join(store, local);
        Some([left, right].map(|body| {
            let body = self.rename(body, 0, &image);
            self.state(body, store)
        }))
    }
}
