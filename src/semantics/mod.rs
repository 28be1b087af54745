//! Terms, definitions, reductions (Table 1) and labelled moves (Table 2).

mod absorption;
mod hiding;
mod moves;
mod offers;
mod order;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use crate::program::link::{Definitions, LinkError, Site};
pub use crate::program::procedures::{Features, Slot};
pub use crate::program::term::{Operator, Term, TermId};
use crate::program::{procedures, term};
pub use moves::{Move, MoveSet};
pub use offers::Selection;

use crate::constraint::{StoreId, Stores};
use crate::support::budget::Budget;
use crate::support::{cell, id};
use crate::syntax::ast::Rule;

id! {
    /// A configuration `<P, c>`.
    StateId
}

/// The semantics under one set of rules. It remembers whatever it has worked out.
pub struct Engine {
    pub stores: Stores,
    pub terms: term::Terms,
    pub program: procedures::Program,
    states: Vec<(TermId, StoreId)>,
    /// Most stores belong to one state, which is then found without hashing.
    first_state: Vec<Option<(TermId, StateId)>>,
    other_states: FxHashMap<(TermId, StoreId), StateId>,
    pub bodies: Vec<Option<TermId>>,
    offers: offers::Offers,
    hiding: hiding::Memory,
    absorption: absorption::Memory,
    moves: moves::Memory,
}

impl Engine {
    pub fn new<'a>(rules: impl IntoIterator<Item = &'a Rule>, budget: Rc<Budget>) -> Self {
        Self {
            stores: Stores::new(rules, budget),
            terms: term::Terms::default(),
            program: procedures::Program::default(),
            states: Vec::new(),
            first_state: Vec::new(),
            other_states: FxHashMap::default(),
            bodies: Vec::new(),
            offers: offers::Offers::default(),
            hiding: hiding::Memory::default(),
            absorption: absorption::Memory::default(),
            moves: moves::Memory::default(),
        }
    }

    #[inline]
    pub fn budget(&self) -> &Rc<Budget> {
        &self.stores.budget
    }

    #[inline]
    pub fn state(&mut self, process: TermId, store: StoreId) -> StateId {
        let next = StateId::new(self.states.len());
        let state = match *cell(&mut self.first_state, store.index()).get_or_insert((process, next)) {
            (first, state) if first == process => state,
            _ => *self.other_states.entry((process, store)).or_insert(next),
        };
        if state == next {
            self.states.push((process, store));
        }
        state
    }

    #[inline]
    pub fn process(&self, state: StateId) -> TermId {
        self.states[state.index()].0
    }

    #[inline]
    pub fn store(&self, state: StateId) -> StoreId {
        self.states[state.index()].1
    }

    /// `<P, d ⊔ c>` for `<P, d>`.
    pub fn adding(&mut self, state: StateId, constraint: StoreId) -> StateId {
        let store = self.stores.join(self.store(state), constraint);
        if store == self.store(state) { state } else { self.target(self.process(state), store) }
    }

    /// The configuration that a move leads to.
    #[inline]
    pub fn target(&mut self, process: TermId, store: StoreId) -> StateId {
        let process = if store == StoreId::FALSE { self.absorb(process) } else { process };
        self.state(process, store)
    }
}
