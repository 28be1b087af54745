//! Keeps recursion through hiding finite in the store `false`.
//!
//! There every guard holds, so `Loop = exists h. (tell(h) || ask(h) -> Loop)` need not wait for its `tell`s and could
//! pile them up. But there only steps can be observed, and a process that can never stop is bisimilar to itself beside
//! any other. So under an `exists`, such a component absorbs its neighbours. The paper has no such rule.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraint::{Decided, StoreId, Stores};
use crate::program::print::sort_key;
use crate::program::{Operator, Procedures, Program, Term, TermId, Terms, binders};
use crate::support::budget::{Budget, Halt};
use crate::support::deep;
use crate::syntax::ast::{Process, Shape};

#[derive(Default)]
pub struct Absorption {
    procedures: Vec<Fate>,
    fates: FxHashMap<TermId, Fate>,
    absorbed: FxHashMap<TermId, TermId>,
}

/// What a process can come to in the store `false`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// It has no step.
    Stopped,
    /// It has a step, and some run ends.
    Mortal,
    /// No run ends.
    Perpetual,
}

/// What the runs of a process can do in the store `false`.
pub struct Prospects {
    pub can_end: bool,
    pub can_go_on: bool,
}

impl Fate {
    fn after_a_step(self) -> Fate {
        if self == Fate::Perpetual { Fate::Perpetual } else { Fate::Mortal }
    }

    fn combined(operator: Operator, fates: impl Iterator<Item = Fate>) -> Fate {
        let decisive = if operator == Operator::Parallel { Fate::Perpetual } else { Fate::Mortal };
        fates.fold(Fate::Stopped, |whole, part| if whole == decisive || part == Fate::Stopped { whole } else { part })
    }
}

impl Absorption {
    /// A process that is strongly bisimilar to `term` in the store `false`.
    pub fn absorb(&mut self, program: &mut Program, stores: &mut Stores, term: TermId) -> Decided<TermId> {
        if let Some(&absorbed) = self.absorbed.get(&term) {
            return Ok(absorbed);
        }
        let absorbed = match program.terms.get(term) {
            Term::Exists { .. } => {
                self.settle_fates(&program.procedures, &stores.budget)?;
                let is_perpetual = self.fate(&program.terms, &stores.budget, term) == Fate::Perpetual;
                if is_perpetual { self.perpetual_core(program, stores, term)? } else { term }
            }
            Term::Compound(Operator::Parallel, operands) => {
                if !operands.terms().any(|operand| matches!(program.terms.get(operand), Term::Exists { .. })) {
                    return Ok(term);
                }
                let mut operands: Vec<(TermId, u32)> = operands.iter().collect();
                for (operand, _) in &mut operands {
                    *operand = self.absorb(program, stores, *operand)?;
                }
                program.terms.compound(Operator::Parallel, &operands, stores)?
            }
            Term::Nil | Term::Tell(_) | Term::Ask(..) | Term::Compound(Operator::Choice, _) | Term::Call(..) => {
                return Ok(term);
            }
        };
        self.absorbed.insert(term, absorbed);
        Ok(absorbed)
    }

    /// Every guard holds there, so every recursion that the text leads to can be run for ever.
    pub fn prospects(&mut self, program: &Program, budget: &Budget, term: TermId) -> Decided<Prospects> {
        self.settle_fates(&program.procedures, budget)?;
        let mut met = FxHashSet::default();
        let mut pending = vec![term];
        let mut recurs = false;
        while let Some(term) = pending.pop().filter(|_| !recurs) {
            budget.spend(1)?;
            match program.terms.get(term) {
                _ if !met.insert(term) => {}
                Term::Ask(_, body) | Term::Exists { body, .. } => pending.push(body),
                Term::Compound(_, operands) => pending.extend(operands.terms()),
                Term::Call(procedure, _) => recurs = program.procedures.get(procedure).features.recursion,
                Term::Nil | Term::Tell(_) => {}
            }
        }
        Ok(Prospects { can_end: self.fate(&program.terms, budget, term) != Fate::Perpetual, can_go_on: recurs })
    }

    fn perpetual_core(&mut self, program: &mut Program, stores: &mut Stores, term: TermId) -> Decided<TermId> {
        deep(|| match program.terms.get(term) {
            Term::Exists { body, .. } => {
                let hints = program.terms.hints(term).to_vec();
                let core = self.perpetual_core(program, stores, body)?;
                binders::hide(&mut program.terms, stores, hints, StoreId::TRUE, core, StoreId::FALSE)
            }
            Term::Compound(Operator::Parallel, operands) => {
                let mut cores: Vec<TermId> = operands.terms().collect();
                cores.retain(|&operand| self.fate(&program.terms, &stores.budget, operand) == Fate::Perpetual);
                if cores.len() > 1 {
                    let keyed = cores.iter().map(|&core| Ok((sort_key(program, stores, core)?, core)));
                    cores = Vec::from_iter(keyed.collect::<Decided<Vec<_>>>()?.into_iter().min().map(|(_, core)| core));
                }
                cores.first().map_or(Ok(term), |&core| self.perpetual_core(program, stores, core))
            }
            Term::Nil | Term::Tell(_) | Term::Ask(..) | Term::Compound(Operator::Choice, _) | Term::Call(..) => {
                Ok(term)
            }
        })
    }

    fn fate(&mut self, terms: &Terms, budget: &Budget, term: TermId) -> Fate {
        if let Some(&known) = self.fates.get(&term) {
            return known;
        }
        budget.charge(1);
        let fate = deep(|| match terms.get(term) {
            Term::Nil => Fate::Stopped,
            Term::Tell(_) => Fate::Mortal,
            Term::Ask(_, body) => self.fate(terms, budget, body).after_a_step(),
            Term::Compound(operator, operands) => {
                Fate::combined(operator, operands.terms().map(|term| self.fate(terms, budget, term)))
            }
            Term::Exists { body, .. } => self.fate(terms, budget, body),
            Term::Call(procedure, _) => self.procedures[procedure.index()],
        });
        self.fates.insert(term, fate);
        fate
    }

    /// A procedure is perpetual until a way to end is found.
    fn settle_fates(&mut self, procedures: &Procedures, budget: &Budget) -> Result<(), Halt> {
        let first = self.procedures.len();
        let mut fates = vec![Fate::Perpetual; procedures.list.len() - first];
        // Callees mostly come after their callers, so a wide caller waits for all of them.
        let mut pending: BTreeSet<usize> = (first..procedures.list.len()).collect();
        let callers = procedures.callers_from(first);
        while let Some(place) = pending.pop_last() {
            let procedure = &procedures.list[place];
            budget.spend(1 + procedure.callees.len())?;
            let known = |callee: usize| self.procedures.get(callee).copied().unwrap_or_else(|| fates[callee - first]);
            let mut callees = procedure.callees.iter().map(|callee| known(callee.index()));
            let fate = fate_as_written(&procedure.definition.body, &mut callees);
            if std::mem::replace(&mut fates[place - first], fate) != fate {
                pending.extend(&callers[place - first]);
            }
        }
        self.procedures.append(&mut fates);
        Ok(())
    }
}

/// `callees` gives the fate of each call, from left to right.
fn fate_as_written(process: &Process, callees: &mut dyn Iterator<Item = Fate>) -> Fate {
    let mut fates = process.shape.operands().iter().map(|operand| deep(|| fate_as_written(operand, callees)));
    match process.shape {
        Shape::Tell(_) => Fate::Mortal,
        Shape::Ask(..) => fates.next().map_or(Fate::Mortal, Fate::after_a_step),
        Shape::Choice(_) => Fate::combined(Operator::Choice, fates),
        Shape::Nil | Shape::Parallel(_) | Shape::Exists(_) => Fate::combined(Operator::Parallel, fates),
        Shape::Call(_) => callees.next().unwrap_or(Fate::Mortal),
    }
}
