//! Stores as formulas, and back.

use super::lattice::{Atom, Lattice};
use super::zone::{self, Bound};
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::linear::{Linear, Variable};
use crate::constraint::{Decided, Name, StoreId, Undecided};
use crate::syntax::ast::Sort;

/// Two bounds that leave one value become an equation.
pub fn of_store(lattice: &Lattice, store: StoreId) -> Decided<Formula> {
    let mut conjuncts = Vec::new();
    for atom in lattice.closed_form(store) {
        let Bound { plus, minus, max } = match atom {
            Atom::Bound(bound) => bound,
            Atom::Token(name) => {
                conjuncts.push(Formula::equation(Variable { name, sort: Sort::Token }, 1)?);
                continue;
            }
        };
        let is_tight = zone::distance(lattice.zone(store), minus, plus) == Some(-max);
        if is_tight && plus < minus {
            continue;
        }
        let end = |name| {
            if name == Name::ZERO {
                Linear::number(0)
            } else {
                Linear::variable(Variable { name, sort: Sort::Variable })
            }
        };
        let term = Linear::combination([(&end(plus), 1), (&end(minus), -1)])?.offset((-max).into());
        conjuncts.push(Formula::atom(term, if is_tight { Relation::Equal } else { Relation::AtMost })?);
    }
    lattice.budget.charge(conjuncts.len());
    Ok(Formula::all(conjuncts))
}

pub fn to_store(lattice: &mut Lattice, formula: &Formula) -> Decided<StoreId> {
    let mut atoms = Vec::new();
    for conjunct in formula.conjuncts() {
        let Some(atom) = conjunct.as_atom() else {
            assert!(*conjunct == Formula::Constant(false), "only conjunctions come to the conjunctive system");
            return Ok(StoreId::FALSE);
        };
        let max = i64::try_from(-atom.term.constant).map_err(|_| Undecided::LargeNumber)?;
        let mut bound = Bound { plus: Name::ZERO, minus: Name::ZERO, max };
        for (unknown, coefficient) in &atom.term.terms {
            match unknown.variable().expect("a difference has no remainder") {
                Variable { name, sort: Sort::Token } => atoms.push(Atom::Token(name)),
                Variable { name, .. } if *coefficient > 0 => bound.plus = name,
                Variable { name, .. } => bound.minus = name,
            }
        }
        if bound.plus != bound.minus {
            atoms.push(Atom::Bound(bound));
        }
        if atom.relation == Relation::Equal {
            atoms.push(Atom::Bound(Bound { plus: bound.minus, minus: bound.plus, max: -max }));
        }
    }
    lattice.conjunction(atoms)
}
