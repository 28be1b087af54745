//! The structural rules, which Tables 1 and 2 share.
//!
//! Whatever the store, a process offers the same `tell`s and `ask`s. [`Offers::find`] reads the rules from
//! conclusion to premise to find them, and [`Offers::fire`] reads them back to build the process that is left.

use rustc_hash::FxHashSet;

use super::hiding::{self, Hiding};
use crate::constraint::products::Wait;
use crate::constraint::{Decided, StoreId, Stores};
use crate::program::{Operator, Program, Term, TermId, Terms};
use crate::support::id;

id! {
    FrameId
}

/// An operator that stays when a part of it takes a step.
#[derive(Clone, Copy)]
struct Frame {
    term: TermId,
    /// The place of the part in a parallel composition; `None` for an `exists`.
    place: Option<u32>,
    part: TermId,
    outer: Option<FrameId>,
}

/// The place of a part in the whole process.
#[derive(Clone, Copy)]
pub struct Surroundings {
    frame: Option<FrameId>,
    /// Whether an `exists` is around it.
    pub hidden: bool,
    /// The join of the local stores around it.
    pub context: StoreId,
    /// The outermost choice around it, by which another step can discard it.
    pub choice: Option<Choice>,
    /// The factor that it waits for, if it does, by its place in [`Offers::waits`]. Its guard is then `false`.
    pub wait: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Choice {
    frame: Option<FrameId>,
    pub context: StoreId,
}

/// One `tell` or `ask` that could take the next step. It is valid until offers are listed again.
#[derive(Clone, Copy)]
pub struct Offer {
    pub term: TermId,
    pub guard: StoreId,
    told: StoreId,
    next: TermId,
    pub surroundings: Surroundings,
}

impl Offer {
    pub fn in_one_choice(&self, other: &Offer) -> bool {
        self.surroundings.choice.is_some() && self.surroundings.choice == other.surroundings.choice
    }

    /// An offer in the same place that tells nothing and leaves nothing.
    pub fn dropped(self) -> Offer {
        Offer { told: StoreId::TRUE, next: TermId::NIL, ..self }
    }

    /// The guard, what is told, and what is left.
    #[inline(always)]
    fn effect(term: Term) -> Option<(StoreId, StoreId, TermId)> {
        match term {
            // R1, LR1
            Term::Tell(told) => Some((StoreId::TRUE, told, TermId::NIL)),
            // R2, LR2
            Term::Ask(guard, next) => Some((guard, StoreId::TRUE, next)),
            Term::Nil | Term::Compound(..) | Term::Exists { .. } | Term::Call(..) => None,
        }
    }
}

#[derive(Default)]
pub struct Offers {
    pub list: Vec<Offer>,
    /// Each with the number of `exists` around the product.
    pub waits: Vec<(Wait, usize)>,
    frames: Vec<Frame>,
    pending: Vec<(TermId, Surroundings)>,
    hiding: Hiding,
}

impl Offers {
    #[inline]
    fn enter(&mut self, term: TermId, place: Option<u32>, part: TermId, surroundings: Surroundings) -> Surroundings {
        self.frames.push(Frame { term, place, part, outer: surroundings.frame });
        Surroundings { frame: Some(FrameId::new(self.frames.len() - 1)), ..surroundings }
    }

    /// Fills `list`. The store matters only to products. Without one, those that stand under no `exists` stay as they are.
    pub fn find(
        &mut self,
        program: &mut Program,
        stores: &mut Stores,
        process: TermId,
        store: Option<StoreId>,
    ) -> Decided<()> {
        self.waits.clear();
        self.list.clear();
        self.frames.clear();
        self.pending.clear();
        // Sums of calls can reach one branch by exponentially many ways.
        let mut seen = FxHashSet::default();
        let top = Surroundings { frame: None, hidden: false, context: StoreId::TRUE, choice: None, wait: None };
        self.pending.push((process, top));
        while let Some((term, surroundings)) = self.pending.pop() {
            stores.budget.spend(1)?;
            match program.terms.get(term) {
                Term::Nil => {}

                prefix @ (Term::Tell(_) | Term::Ask(..)) => {
                    self.list.extend(Offer::effect(prefix).map(|(guard, told, next)| Offer {
                        term,
                        guard,
                        told,
                        next,
                        surroundings,
                    }))
                }
                // R3, LR3
                Term::Compound(Operator::Parallel, components) => {
                    let first = self.pending.len();
                    for (place, component) in components.terms().enumerate() {
                        let surroundings = self.enter(term, Some(place as u32), component, surroundings);
                        // The leading prefixes need not wait their turn.
                        match Offer::effect(program.terms.get(component)) {
                            Some((guard, told, next)) if self.pending.len() == first => {
                                self.list.push(Offer { term: component, guard, told, next, surroundings })
                            }
                            _ => self.pending.push((component, surroundings)),
                        }
                    }
                    self.pending[first..].reverse();
                    stores.budget.charge(components.terms().len() + first - self.pending.len());
                }
                // R4, LR4
                Term::Compound(Operator::Choice, branches) => {
                    let choice = surroundings
                        .choice
                        .or(Some(Choice { frame: surroundings.frame, context: surroundings.context }));
                    self.pending
                        .extend(branches.terms().rev().map(|branch| (branch, Surroundings { choice, ..surroundings })));
                }
                // R5, LR5
                Term::Exists { body, .. } => {
                    let (term, surroundings) =
                        self.resolve_scope(&mut program.terms, stores, term, surroundings, store)?;
                    let inside = self.enter(term, None, body, surroundings);
                    let context = self.hiding.inside(&program.terms, stores, surroundings.context, term)?;
                    self.pending.push((body, Surroundings { hidden: true, context, ..inside }));
                }
                // R6, LR6
                Term::Call(..) => {
                    if surroundings.choice.is_none() || seen.insert((term, surroundings.frame)) {
                        let body = program.unfold(stores, term)?;
                        self.pending.push((body, surroundings));
                    }
                }
            }
        }
        if stores.has_products() {
            for place in 0..self.list.len() {
                self.list[place] = self.resolve(&mut program.terms, stores, self.list[place], store)?;
            }
        }
        Ok(())
    }

    /// An `exists` whose local store is linear. If it is not yet, it is left out, and all inside waits.
    #[inline]
    fn resolve_scope(
        &mut self,
        terms: &mut Terms,
        stores: &mut Stores,
        exists: TermId,
        mut surroundings: Surroundings,
        store: Option<StoreId>,
    ) -> Decided<(TermId, Surroundings)> {
        let Term::Exists { binders, local, body } = terms.get(exists) else { return Ok((exists, surroundings)) };
        if !local.is_nonlinear() {
            return Ok((exists, surroundings));
        }
        let outside = stores.join(store.unwrap_or(StoreId::TRUE), surroundings.context)?;
        let outside = stores.under(outside, binders)?;
        let local = stores.resolve(local, outside, true)?.unwrap_or_else(|wait| {
            self.note(wait, &mut surroundings, 1);
            StoreId::TRUE
        });
        let hints = terms.hints(exists).to_vec();
        Ok((terms.exists(&hints, local, body, stores), surroundings))
    }

    fn note(&mut self, wait: Wait, surroundings: &mut Surroundings, more_scopes: usize) {
        if surroundings.wait.is_none() {
            surroundings.wait = Some(self.waits.len() as u32);
            self.waits.push((wait, self.scopes(*surroundings).len() + more_scopes));
        }
    }

    /// An offer whose constraints are linear.
    fn resolve(
        &mut self,
        terms: &mut Terms,
        stores: &mut Stores,
        mut offer: Offer,
        store: Option<StoreId>,
    ) -> Decided<Offer> {
        let is_nonlinear = offer.guard.is_nonlinear() || offer.told.is_nonlinear();
        if is_nonlinear && (store.is_some() || offer.surroundings.hidden) {
            let inside = stores.join(store.unwrap_or(StoreId::TRUE), offer.surroundings.context)?;
            match (stores.resolve(offer.guard, inside, true)?, stores.resolve(offer.told, inside, false)?) {
                (Ok(guard), Ok(told)) => offer = Offer { guard, told, ..offer },
                (Err(wait), _) | (_, Err(wait)) => self.note(wait, &mut offer.surroundings, 0),
            }
            if terms.is_binding_ask(offer.term) {
                offer.next = self.resolve_scope(terms, stores, offer.next, offer.surroundings, store)?.0;
            }
        }
        if offer.surroundings.wait.is_some() {
            offer = Offer { guard: StoreId::FALSE, told: StoreId::TRUE, ..offer };
        }
        Ok(offer)
    }

    pub fn wait(&self, offer: Offer) -> Option<&(Wait, usize)> {
        self.waits.get(offer.surroundings.wait? as usize)
    }

    /// The component of `process` that an offer is in, unless an `exists` or a further composition is around it.
    #[inline]
    pub fn component(&self, offer: Offer, process: TermId) -> Option<TermId> {
        let frame = self.frames[offer.surroundings.frame?.index()];
        (frame.term == process && frame.outer.is_none() && frame.place.is_some()).then_some(frame.part)
    }

    /// The `exists` around an offer, outermost first.
    pub fn hiders(&self, offer: Offer) -> Vec<TermId> {
        self.scopes(offer.surroundings)
    }

    fn scopes(&self, surroundings: Surroundings) -> Vec<TermId> {
        let frame = |id: Option<FrameId>| id.map(|id| self.frames[id.index()]);
        let frames = std::iter::successors(frame(surroundings.frame), |inner| frame(inner.outer));
        let mut hiders = Vec::from_iter(frames.filter(|frame| frame.place.is_none()).map(|frame| frame.term));
        hiders.reverse();
        hiders
    }

    /// The first of what [`Offers::fire`] gives, without the cost of the second.
    pub fn told(&self, terms: &Terms, stores: &mut Stores, offer: Offer) -> Decided<StoreId> {
        self.hiders(offer)
            .into_iter()
            .rev()
            .try_fold(offer.told, |told, exists| Ok(hiding::tell(terms, stores, exists, told)?.1))
    }

    /// What an offer tells the global store, and the process that is left.
    #[inline]
    pub fn fire(&mut self, terms: &mut Terms, stores: &mut Stores, offer: Offer) -> Decided<(StoreId, TermId)> {
        let mut told = offer.told;
        let mut next = offer.next;
        let mut outer = offer.surroundings.frame;
        while let Some(frame) = outer.map(|frame| self.frames[frame.index()]) {
            match frame.place {
                Some(place) => next = terms.replace(frame.term, place as usize, next, stores)?,
                None => (told, next) = self.hiding.step(terms, stores, frame.term, (told, next))?,
            }
            outer = frame.outer;
        }
        Ok((told, next))
    }
}
