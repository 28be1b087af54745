//! The structural rules, which Tables 1 and 2 share.
//!
//! Whatever the store, a process offers the same `tell`s and `ask`s. [`Engine::list_offers`] reads the rules from
//! conclusion to premise to find them, and [`Engine::fire`] reads them back to build the process that is left.

use rustc_hash::FxHashSet;

use super::Engine;
use crate::constraint::StoreId;
use crate::program::term::{Operator, Term, TermId};
use crate::support::budget::Halt;
use crate::support::id;

id! {
    FrameId
}

/// Which offers to list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    All,
    /// Those in no choice. Such a step commutes with every other, and none can disable it.
    Sure,
    /// Of those, the ones that unfold no recursion, so that taking them comes to an end.
    SureAndFinite,
}

/// An operator that stays when a part of it takes a step.
#[derive(Clone, Copy)]
struct Frame {
    term: TermId,
    /// The place of that part in a parallel composition; `None` for an `exists`.
    place: Option<u32>,
    outer: Option<FrameId>,
}

/// The place of a part in the whole process.
#[derive(Clone, Copy)]
pub struct Position {
    frame: Option<FrameId>,
    /// Whether an `exists` is around it.
    pub hidden: bool,
    /// The join of the local stores around it.
    pub context: StoreId,
    /// Whether another step can discard it.
    in_choice: bool,
}

/// One `tell` or `ask` that could take the next step. It is valid until offers are listed again.
#[derive(Clone, Copy)]
pub struct Offer {
    pub guard: StoreId,
    told: StoreId,
    next: TermId,
    pub position: Position,
}

#[derive(Default)]
pub struct Offers {
    pub list: Vec<Offer>,
    frames: Vec<Frame>,
    pending: Vec<(TermId, Position)>,
}

impl Offers {
    fn enter(&mut self, term: TermId, place: Option<u32>, position: Position) -> Position {
        self.frames.push(Frame { term, place, outer: position.frame });
        Position { frame: Some(FrameId::new(self.frames.len() - 1)), ..position }
    }
}

impl Engine {
    /// Fills `self.offers.list`.
    pub fn list_offers(&mut self, process: TermId, selection: Selection) -> Result<(), Halt> {
        self.offers.list.clear();
        self.offers.frames.clear();
        self.offers.pending.clear();
        // Sums of calls can reach one branch by exponentially many ways.
        let mut seen = FxHashSet::default();
        let top = Position { frame: None, hidden: false, context: StoreId::TRUE, in_choice: false };
        self.offers.pending.push((process, top));
        while let Some((term, position)) = self.offers.pending.pop() {
            self.budget().spend(1)?;
            let offers = &mut self.offers;
            match self.terms.get(term) {
                Term::Nil => {}
                // R1, LR1
                Term::Tell(told) => offers.list.push(Offer { guard: StoreId::TRUE, told, next: TermId::NIL, position }),
                // R2, LR2
                Term::Ask(guard, next) => offers.list.push(Offer { guard, told: StoreId::TRUE, next, position }),
                // R3, LR3
                Term::Compound(Operator::Parallel, components) => {
                    for (place, component) in components.terms().enumerate().rev() {
                        let inside = offers.enter(term, Some(place as u32), position);
                        offers.pending.push((component, inside));
                    }
                }
                // R4, LR4
                Term::Compound(Operator::Choice, _) if selection != Selection::All => {}
                Term::Compound(Operator::Choice, branches) => {
                    offers.pending.extend(
                        branches.terms().rev().map(|branch| (branch, Position { in_choice: true, ..position })),
                    );
                }
                // R5, LR5
                Term::Exists { body, .. } => {
                    let inside = offers.enter(term, None, position);
                    let context = self.context_inside(position.context, term);
                    self.offers.pending.push((body, Position { hidden: true, context, ..inside }));
                }
                // R6, LR6
                Term::Call(procedure, _)
                    if selection == Selection::SureAndFinite && self.program.procedure(procedure).recursive => {}
                Term::Call(..) => {
                    if !position.in_choice || seen.insert((term, position.frame)) {
                        let body = self.unfold(term);
                        self.offers.pending.push((body, position));
                    }
                }
            }
        }
        Ok(())
    }

    /// What an offer tells the global store, and the process that is left.
    #[inline]
    pub fn fire(&mut self, offer: Offer) -> (StoreId, TermId) {
        let (mut told, mut next) = (offer.told, offer.next);
        let mut outer = offer.position.frame;
        while let Some(frame) = outer.map(|frame| self.offers.frames[frame.index()]) {
            match frame.place {
                Some(place) => next = self.terms.replace(frame.term, place as usize, next, &self.stores),
                None => (told, next) = self.step_hidden(frame.term, told, next),
            }
            outer = frame.outer;
        }
        (told, next)
    }
}
