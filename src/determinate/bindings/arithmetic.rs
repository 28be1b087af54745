//! The tokens and numbers of the machine's store. What known values do not decide is put off until they do.

use super::{Bindings, Slot, Truth, Unknowns, Value, Waiter, as_token};
use crate::constraint::formula::{Atom, Formula, Junction, Relation};
use crate::constraint::heap::Rank;
use crate::constraint::linear::{Integer, Linear, Unknown, add_product};
use crate::constraint::{Decided, Undecided};
use crate::support::deep;
use crate::syntax::ast::MAX_SUM;
use smallvec::SmallVec;

/// A linear term with the known values filled in.
#[derive(Default)]
pub(super) struct Residue {
    pub(super) constant: Integer,
    pub(super) unknowns: SmallVec<[(Slot, Integer); 4]>,
    /// Whether a remainder is among what is not known.
    pub(super) has_remainder: bool,
}

/// Dividing numbers of the full width is slow.
#[inline]
pub(super) fn remainder(number: Integer, modulus: Integer) -> Integer {
    match (i64::try_from(number), i64::try_from(modulus)) {
        (Ok(number), Ok(modulus)) => number.rem_euclid(modulus).into(),
        _ => number.rem_euclid(modulus),
    }
}

/// The natural number `x` with `coefficient * x + constant = 0`.
#[inline]
pub(super) fn natural_root(coefficient: Integer, constant: Integer) -> Decided<Option<i64>> {
    let value = if coefficient.abs() == 1 { -constant * coefficient } else { -constant / coefficient };
    if value < 0 || value * coefficient != -constant {
        return Ok(None);
    }
    i64::try_from(value).ok().filter(|&own| own <= MAX_SUM).ok_or(Undecided::LargeNumber).map(Some)
}

impl Bindings {
    pub(super) fn test_formula(
        &mut self,
        formula: &Formula,
        environment: &[Slot],
        unknowns: &mut Unknowns,
    ) -> Decided<Truth> {
        let (kind, operands) = match formula {
            Formula::Constant(holds) => return Ok(Truth::from(*holds)),
            Formula::Atom(atom) => return self.test_atom(atom, environment, unknowns),
            Formula::Junction(kind, operands) => (*kind, operands),
        };
        let decisive = Truth::from(kind == Junction::Or);
        let mut truth = Truth::from(kind == Junction::And);
        let known = unknowns.slots.len();
        for operand in operands.iter() {
            let own = match operand {
                Formula::Atom(atom) => self.test_atom(atom, environment, unknowns)?,
                Formula::Constant(_) | Formula::Junction(..) => {
                    deep(|| self.test_formula(operand, environment, unknowns))?
                }
            };
            if own == decisive {
                unknowns.slots.truncate(known);
                return Ok(decisive);
            }
            if own == Truth::Open {
                truth = Truth::Open;
                unknowns.has_variables |= kind == Junction::Or;
            }
        }
        Ok(truth)
    }

    /// In a trial, gives an anonymous number the one value that an equation leaves it. Returns whether there can be one.
    pub(super) fn solve_for_pattern(&mut self, atom: &Atom, environment: &[Slot]) -> Decided<bool> {
        let Residue { constant, unknowns, has_remainder } = self.residue(&atom.term, environment)?;
        if let (&[(slot, coefficient)], false) = (&unknowns[..], has_remainder)
            && self.heap.cell(slot).rank == Rank::PATTERN
        {
            let Some(value) = natural_root(coefficient, constant)? else { return Ok(false) };
            self.heap.assign(slot, value);
        }
        Ok(true)
    }

    pub(super) fn test_atom(&mut self, atom: &Atom, environment: &[Slot], unknowns: &mut Unknowns) -> Decided<Truth> {
        if let Some((token, wanted)) = as_token(atom) {
            let slot = self.slot(token, environment);
            unknowns.slots.extend(self.token(slot).is_none().then_some(slot));
            return Ok(self.token(slot).map_or(Truth::Open, |holds| Truth::from(holds == wanted)));
        }
        let residue = self.residue(&atom.term, environment)?;
        if residue.unknowns.is_empty() {
            return Ok(Truth::from(atom.relation.decide([Some(residue.constant); 2]) == Some(true)));
        }
        unknowns.slots.extend(residue.unknowns.iter().map(|&(slot, _)| slot));
        unknowns.has_variables = true;
        Ok(Truth::Open)
    }

    pub(super) fn residue(&mut self, term: &Linear, environment: &[Slot]) -> Decided<Residue> {
        let mut residue = Residue { constant: term.constant, ..Residue::default() };
        for (unknown, coefficient) in &term.terms {
            match unknown {
                Unknown::Variable(variable) => {
                    let slot = self.slot(variable.name, environment);
                    let root = self.root(slot);
                    match self.heap.cell(root).value {
                        Value::Number(value) => {
                            residue.constant = add_product(residue.constant, *coefficient, value.into())?
                        }
                        Value::Unknown | Value::Link(_) | Value::Structure(..) => {
                            residue.unknowns.push((root, *coefficient))
                        }
                    }
                }
                Unknown::Remainder(own) => {
                    let inner = deep(|| self.residue(&own.0, environment))?;
                    residue.constant = add_product(residue.constant, *coefficient, remainder(inner.constant, own.1))?;
                    residue.has_remainder |= !inner.unknowns.is_empty();
                    residue.unknowns.extend(inner.unknowns);
                }
            }
        }
        if let [(first, a), (second, b)] = residue.unknowns[..]
            && first == second
            && a == -b
            && !residue.has_remainder
        {
            residue.unknowns.clear();
        }
        Ok(residue)
    }

    /// `place` is where it has been delayed before.
    pub(super) fn tell_conjunct(
        &mut self,
        conjunct: &Formula,
        environment: &[Slot],
        place: Option<u32>,
    ) -> Decided<()> {
        if let Some(atom) = conjunct.as_atom()
            && self.solve(atom, environment)?
        {
            return Ok(());
        }
        let mut unknowns = Unknowns::default();
        match self.test_formula(conjunct, environment, &mut unknowns)? {
            Truth::Holds => {}
            Truth::Fails => self.is_false = true,
            Truth::Open => {
                let place = place.unwrap_or_else(|| {
                    self.delayed.push(None);
                    self.delayed.len() as u32 - 1
                });
                self.delayed[place as usize] = Some((conjunct.clone(), environment.into()));
                // Nothing follows from a long sum until all but two of its names are known.
                for &slot in unknowns.slots.iter().take(if conjunct.as_atom().is_some() { 3 } else { usize::MAX }) {
                    self.wait(slot, Waiter::Delayed(place));
                }
            }
        }
        Ok(())
    }

    /// Takes in an atom that gives a value, or makes two variables equal. Returns whether it was one.
    pub(super) fn solve(&mut self, atom: &Atom, environment: &[Slot]) -> Decided<bool> {
        if let Some((token, holds)) = as_token(atom) {
            let slot = self.slot(token, environment);
            self.is_false |= self.cells[slot.index()].token.replace(holds) == Some(!holds);
            self.wake(slot);
            return Ok(true);
        }
        let Residue { constant, unknowns, has_remainder: false } = self.residue(&atom.term, environment)? else {
            return Ok(false);
        };
        match (&unknowns[..], atom.relation) {
            ([], relation) => self.is_false |= relation.decide([Some(constant); 2]) != Some(true),
            (&[(slot, coefficient)], Relation::Equal) => match natural_root(coefficient, constant)? {
                Some(value) => self.heap.assign(slot, value),
                None => self.is_false = true,
            },
            (&[(slot, 1..)], Relation::AtMost) if constant == 0 => self.heap.assign(slot, 0),
            (&[(first, a), (second, b)], Relation::Equal) if constant == 0 && a == -b => {
                self.is_false |= !self.heap.unify([first, second]);
            }
            _ => return Ok(false),
        }
        self.wake_changed();
        Ok(true)
    }
}
