//! Keeps recursion through hiding finite in the store `false`.
//!
//! There every guard holds, so `Loop = exists h. (tell(h) || ask(h) -> Loop)` need not wait for its `tell`s and could
//! pile them up. But there only steps can be observed, and a process that can never stop is bisimilar to itself beside
//! any other. So under an `exists`, such a component absorbs its neighbours. The paper has no such rule.

use rustc_hash::FxHashMap;

use super::Engine;
use crate::constraint::StoreId;
use crate::program::term::{Operator, Term, TermId};
use crate::support::deep;
use crate::syntax::ast::{Process, Shape};

#[derive(Default)]
pub struct Memory {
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

impl Fate {
    fn after_a_step(self) -> Fate {
        if self == Fate::Perpetual { Fate::Perpetual } else { Fate::Mortal }
    }

    fn combined(operator: Operator, fates: impl Iterator<Item = Fate>) -> Fate {
        let decisive = if operator == Operator::Parallel { Fate::Perpetual } else { Fate::Mortal };
        fates.fold(Fate::Stopped, |whole, part| if whole == decisive || part == Fate::Stopped { whole } else { part })
    }
}

impl Engine {
    /// A process that is strongly bisimilar to `term` in the store `false`.
    pub fn absorb(&mut self, term: TermId) -> TermId {
        if let Some(&absorbed) = self.absorption.absorbed.get(&term) {
            return absorbed;
        }
        let absorbed = match self.terms.get(term) {
            Term::Exists { .. } => {
                self.settle_fates();
                if self.fate(term) == Fate::Perpetual { self.perpetual_core(term) } else { term }
            }
            Term::Compound(Operator::Parallel, operands) => {
                if !operands.terms().any(|operand| matches!(self.terms.get(operand), Term::Exists { .. })) {
                    return term;
                }
                let mut operands: Vec<(TermId, u32)> = operands.iter().collect();
                operands.iter_mut().for_each(|(operand, _)| *operand = self.absorb(*operand));
                self.terms.compound(Operator::Parallel, &operands, &self.stores)
            }
            _ => return term,
        };
        self.absorption.absorbed.insert(term, absorbed);
        absorbed
    }

    fn perpetual_core(&mut self, term: TermId) -> TermId {
        deep(|| match self.terms.get(term) {
            Term::Exists { body, .. } => {
                let core = self.perpetual_core(body);
                self.hide(self.terms.hints(term).to_vec(), StoreId::TRUE, core, StoreId::FALSE)
            }
            Term::Compound(Operator::Parallel, operands) => {
                let mut cores: Vec<TermId> = operands.terms().collect();
                cores.retain(|&operand| self.fate(operand) == Fate::Perpetual);
                cores.sort_by_cached_key(|&core| self.sort_key(core));
                cores.first().map_or(term, |&core| self.perpetual_core(core))
            }
            _ => term,
        })
    }

    fn fate(&mut self, term: TermId) -> Fate {
        if let Some(&known) = self.absorption.fates.get(&term) {
            return known;
        }
        self.budget().charge(1);
        let fate = deep(|| match self.terms.get(term) {
            Term::Nil => Fate::Stopped,
            Term::Tell(_) => Fate::Mortal,
            Term::Ask(_, body) => self.fate(body).after_a_step(),
            Term::Compound(operator, operands) => {
                Fate::combined(operator, operands.terms().collect::<Vec<_>>().into_iter().map(|term| self.fate(term)))
            }
            Term::Exists { body, .. } => self.fate(body),
            Term::Call(procedure, _) => self.absorption.procedures[procedure.index()],
        });
        self.absorption.fates.insert(term, fate);
        fate
    }

    /// A procedure is perpetual until a way to end is found.
    fn settle_fates(&mut self) {
        let first = self.absorption.procedures.len();
        self.absorption.procedures.resize(self.program.procedures.len(), Fate::Perpetual);
        let mut pending: Vec<usize> = (first..self.program.procedures.len()).rev().collect();
        let callers = self.program.callers_from(first);
        while let Some(place) = pending.pop().filter(|_| self.budget().allows(1)) {
            let procedure = &self.program.procedures[place];
            self.budget().charge(procedure.callees.len());
            let mut callees = procedure.callees.iter().map(|callee| self.absorption.procedures[callee.index()]);
            let fate = fate_as_written(&procedure.definition.body, &mut callees);
            if std::mem::replace(&mut self.absorption.procedures[place], fate) != fate {
                pending.extend(&callers[place - first]);
            }
        }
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
