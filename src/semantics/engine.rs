//! The configurations of one program in one constraint system, and what has been worked out about them.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::absorption::{Absorption, Prospects};
use super::code::Codes;
use super::move_table::MoveTable;
use super::offers::{Offer, Offers};
use super::state::StateId;
use crate::constraint::{Decided, StoreId, Stores};
use crate::program::{Linked, Operator, Program, Root, Term, TermId, print};
use crate::support::budget::Budget;
use crate::support::cell;
use crate::support::text::cut;
use crate::syntax::ast::Constraint;
use crate::syntax::notation::Notation;

const WIDE: usize = 32;

/// Gives a strongly bisimilar state.
pub type NormalForm = fn(&mut Engine, StateId) -> Decided<StateId>;

pub struct Engine {
    pub stores: Stores,
    pub program: Program,
    pub moves: MoveTable,
    pub offers: Offers,
    pub codes: Codes,
    /// For the targets of moves. A stream leaves an `exists` behind with each item, unless they are merged and cleared.
    normal_form: Option<NormalForm>,
    normal_states: FxHashMap<StateId, StateId>,
    absorption: Absorption,
    states: Vec<(TermId, StoreId)>,
    /// Most stores belong to one state, which is then found without hashing.
    first_state: Vec<Option<(TermId, StateId)>>,
    other_states: FxHashMap<(TermId, StoreId), StateId>,
}

impl Engine {
    /// The normal form is used only with trees.
    pub fn new(stores: Stores, normal_form: NormalForm) -> Self {
        Self {
            normal_form: stores.has_trees.then_some(normal_form),
            normal_states: Default::default(),
            stores,
            program: Default::default(),
            moves: Default::default(),
            offers: Default::default(),
            codes: Default::default(),
            absorption: Default::default(),
            states: Default::default(),
            first_state: Default::default(),
            other_states: Default::default(),
        }
    }

    #[inline]
    pub fn budget(&self) -> &Rc<Budget> {
        &self.stores.budget
    }

    /// The configurations of one command, which have just been linked.
    pub fn start(&mut self, roots: &[Root], linked: &Linked) -> Decided<Vec<StateId>> {
        self.moves.expect_relations(linked.features.relations);
        let compiled = self.program.compile(&mut self.stores, roots, linked)?;
        Ok(compiled.into_iter().map(|(process, store)| self.state(process, store)).collect())
    }

    pub fn constraint(&mut self, constraint: &Constraint) -> Decided<StoreId> {
        self.stores.read(constraint, |name| name)
    }

    #[inline]
    pub fn term(&self, term: TermId) -> Term<'_> {
        self.program.terms.get(term)
    }

    #[inline]
    pub fn unfold(&mut self, call: TermId) -> Decided<TermId> {
        self.program.unfold(&mut self.stores, call)
    }

    pub fn unfold_fully(&mut self, term: TermId) -> Decided<TermId> {
        self.program.unfold_fully(&mut self.stores, term)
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

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// Whether there is one for every few states.
    pub fn has_many_stores(&self) -> bool {
        self.states.len() <= 8 * self.first_state.len()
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
    pub fn adding(&mut self, state: StateId, constraint: StoreId) -> Decided<StateId> {
        let store = self.stores.join(self.store(state), constraint)?;
        if store == self.store(state) { Ok(state) } else { self.target(self.process(state), store) }
    }

    /// The configuration that a move leads to.
    #[inline]
    pub fn target(&mut self, mut process: TermId, store: StoreId) -> Decided<StateId> {
        if store == StoreId::FALSE {
            process = self.absorption.absorb(&mut self.program, &mut self.stores, process)?;
        }
        Ok(self.state(process, store))
    }

    /// Fills the list of `offers`.
    pub fn find_offers(&mut self, state: StateId) -> Decided<()> {
        let (process, store) = self.states[state.index()];
        self.offers.find(&mut self.program, &mut self.stores, process, Some(store))
    }

    /// The same configuration, in the normal form if there is one. The offers stay as they are.
    #[inline]
    pub fn normalised(&mut self, state: StateId) -> Decided<StateId> {
        let Some(normal_form) = self.normal_form.filter(|_| self.store(state) != StoreId::FALSE) else {
            return Ok(state);
        };
        if let Some(&known) = self.normal_states.get(&state) {
            return Ok(known);
        }
        let offers = std::mem::take(&mut self.offers);
        let normal = normal_form(self, state);
        self.offers = offers;
        self.normal_states.insert(state, normal?);
        normal
    }

    /// Where a reduction by one of those leads.
    pub fn reduce(&mut self, offer: Offer, store: StoreId) -> Decided<StateId> {
        let (told, next) = self.offers.fire(&mut self.program.terms, &mut self.stores, offer)?;
        let store = self.stores.join(store, told)?;
        self.target(next, store)
    }

    /// Whether some run of the process ends in the store `false`, and whether some run does not.
    pub fn prospects_in_false(&mut self, process: TermId) -> Decided<Prospects> {
        self.absorption.prospects(&self.program, &self.stores.budget, process)
    }

    /// Whether so many components run side by side that each move is dear.
    pub fn is_wide(&mut self, state: StateId) -> Decided<bool> {
        let mut pending: SmallVec<[TermId; 16]> = smallvec![self.process(state)];
        let mut met = 0;
        while let Some(term) = pending.pop().filter(|_| met <= WIDE) {
            let term = self.unfold_fully(term)?;
            match self.term(term) {
                Term::Compound(Operator::Parallel, components) => {
                    met += components.terms().len();
                    pending.extend(components.terms().take(WIDE));
                }
                Term::Exists { body, .. } => pending.push(body),
                Term::Nil | Term::Tell(_) | Term::Ask(..) | Term::Compound(Operator::Choice, _) | Term::Call(..) => {}
            }
        }
        Ok(met > WIDE)
    }

    /// The label to show for a move of `state`.
    pub fn label(&mut self, state: StateId, cause: StoreId) -> Decided<StoreId> {
        self.stores.label(self.store(state), cause)
    }

    /// The process, cut after `room` bytes.
    pub fn print_process(&self, term: TermId, notation: Notation, room: usize) -> Decided<String> {
        print::process(&self.program, &self.stores, term, notation, room)
    }

    pub fn print_state(&self, state: StateId, notation: Notation, room: usize) -> Decided<String> {
        let store = cut(self.stores.print(self.store(state), notation)?, room);
        Ok(notation.pair(&self.print_process(self.process(state), notation, room)?, &store))
    }
}
