//! Which formulas a determinate step cannot make false, and which it cannot make true.
//!
//! A run that leaves such a step out can take it at its end. So a search for a formula of the first kind may take it at once.

use super::formula::{Formula, FormulaId, Formulas, Stimulus};
use crate::constraint::StoreId;
use crate::syntax::ast::Quantifier;

#[derive(Clone, Copy, Default)]
pub struct Persistence {
    pub stays_true: bool,
    pub stays_false: bool,
    /// Whether it asks if there is a step at all. In the store `false` a step is not determinate for that.
    pub sees_deadlock: bool,
}

/// One for each formula that has been asked about, and for those before it.
#[derive(Default)]
pub struct Persistences(Vec<Persistence>);

impl Persistences {
    pub fn of(&mut self, formulas: &Formulas, id: FormulaId) -> Persistence {
        while self.0.len() <= id.index() {
            self.0.push(self.next(formulas, FormulaId::new(self.0.len())));
        }
        self.0[id.index()]
    }

    /// Its operands come before it.
    fn next(&self, formulas: &Formulas, id: FormulaId) -> Persistence {
        let formula = formulas.get(id);
        let operands = || formula.operands().iter().map(|operand| self.0[operand.index()]);
        let all = Persistence {
            stays_true: operands().all(|own| own.stays_true),
            stays_false: operands().all(|own| own.stays_false),
            sees_deadlock: operands().any(|own| own.sees_deadlock),
        };
        match *formula {
            Formula::Entails(_) => Persistence { stays_false: false, ..all },
            Formula::Not(_) => Persistence { stays_true: all.stays_false, stays_false: all.stays_true, ..all },
            Formula::Junction(..) => all,
            Formula::Modal { many: true, quantifier, .. } => {
                let is_invariant = all.allows_leaps(quantifier) && !all.sees_deadlock;
                Persistence { stays_true: is_invariant, stays_false: is_invariant, sees_deadlock: false }
            }
            // `all(true) false` and `some(true) true`
            Formula::Modal { many: false, quantifier, ref stimulus, body } => {
                let is_constant =
                    matches!(formulas.get(body), Formula::Junction(kind, own) if own.is_empty() && *kind != quantifier);
                let sees_deadlock = is_constant && *stimulus == Stimulus::Add(StoreId::TRUE);
                Persistence {
                    stays_true: sees_deadlock && quantifier == Quantifier::All,
                    stays_false: sees_deadlock && quantifier == Quantifier::Some,
                    sees_deadlock,
                }
            }
        }
    }
}

impl Persistence {
    /// Whether a `some*` or an `all*` of the formula may take determinate steps at once.
    pub fn allows_leaps(self, quantifier: Quantifier) -> bool {
        if quantifier == Quantifier::Some { self.stays_true } else { self.stays_false }
    }
}
