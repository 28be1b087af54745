//! Syntax trees to terms: linking, implicit parameters, and the unfolding of calls.

pub mod binders;
mod compile;
mod implicit;
mod link;
pub mod print;
mod procedures;
mod reading;
pub mod sorts;
mod term;

pub use link::{Definitions, LinkError, Linked, Root, Site};
pub use procedures::{Features, Owner, Procedures, Slot, Use};
pub use term::{Operator, Term, TermId, Terms};

use self::compile::Compiler;
use crate::constraint::{Decided, StoreId, Stores};
use crate::support::cell;

/// The procedures and terms that commands have needed so far.
#[derive(Default)]
pub struct Program {
    pub terms: Terms,
    pub procedures: Procedures,
    bodies: Vec<Option<TermId>>,
}

impl Program {
    /// Adds the definitions that the roots need. An error in them changes nothing.
    pub fn link<D: Definitions>(
        &mut self,
        stores: &mut Stores,
        roots: &[Root],
        from: impl Fn() -> D,
    ) -> Result<Linked, LinkError> {
        link::link(&mut self.procedures, stores, roots, from)
    }

    /// The process and the store of each of the roots that were last linked.
    pub fn compile(&mut self, stores: &mut Stores, roots: &[Root], linked: &Linked) -> Decided<Vec<(TermId, StoreId)>> {
        let mut compiler = Compiler::new(&mut self.terms, &self.procedures, stores, &linked.callees);
        roots.iter().map(|&(process, store)| Ok((compiler.process(process)?, compiler.constraint(store)?))).collect()
    }

    /// `P[z/x]` for a call `p(z)`, where `p(x)` is defined as `P` (R6, LR6). Any other term is its own unfolding.
    #[inline]
    pub fn unfold(&mut self, stores: &mut Stores, call: TermId) -> Decided<TermId> {
        if let Some(&Some(body)) = self.bodies.get(call.index()) {
            return Ok(body);
        }
        let Term::Call(procedure, arguments) = self.terms.get(call) else { return Ok(call) };
        let procedure = self.procedures.get(procedure);
        let arguments = arguments.iter().collect();
        let body =
            Compiler::new(&mut self.terms, &self.procedures, stores, &procedure.callees).body(procedure, arguments)?;
        *cell(&mut self.bodies, call.index()) = Some(body);
        Ok(body)
    }

    /// Unfolds until the term is no call. Guarded recursion sees to it that this ends.
    pub fn unfold_fully(&mut self, stores: &mut Stores, mut term: TermId) -> Decided<TermId> {
        while let Term::Call(..) = self.terms.get(term) {
            stores.budget.charge(1);
            term = self.unfold(stores, term)?;
        }
        Ok(term)
    }
}
