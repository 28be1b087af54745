//! The general system, the paper's Example 1 as far as it can be decided: the sets of assignments that linear
//! arithmetic on the natural numbers defines. Tokens are propositions, and rules are axioms.

mod bounds;
mod elimination;
mod finite;
mod labels;
mod lattice;
mod neighbours;
mod omega;
mod parts;
mod print;
mod read;
mod semigroup;
mod simplify;
mod solver;
#[cfg(test)]
pub mod tests;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub use self::elimination::exists;
use self::lattice::Lattice;
use self::parts::{Part, PartId, PartList, Parts};
pub use self::print::Printer;
pub use self::read::formula as read_formula;
use super::system::{Causes, ConstraintSystem, Coverage, Environment, Speedups, Spelling, Values, Vocabulary};
use super::{Decided, Guard, Image, Name, Names, StoreId, Trigger};
use crate::constraint::conjunction::Conjunction;
use crate::constraint::formula::Formula;
use crate::constraint::linear::{Linear, Variable};
use crate::support::Fallible;
use crate::support::budget::Budget;
use crate::support::text::natural_order;
use crate::syntax::ast;
use crate::syntax::notation::Notation;

/// The lattice, and the answers that are asked for again and again.
pub struct General {
    lattice: Lattice,
    readable: RefCell<FxHashMap<StoreId, Formula>>,
    guards: FxHashMap<(StoreId, Guard), StoreId>,
    labels: FxHashMap<(StoreId, StoreId), StoreId>,
    /// What is left of a part once some of its variables are hidden for good.
    projections: FxHashMap<(PartId, Vec<Variable>), PartList>,
}

impl General {
    /// `None` if the rules contradict each other.
    pub fn new<'a>(
        rules: impl IntoIterator<Item = &'a ast::Rule>,
        names: &mut Names,
        budget: Rc<Budget>,
    ) -> Decided<Option<Self>> {
        let mut read = |side| read::formula(side, &mut |spelling| names.intern(spelling), &budget);
        let mut axioms = Vec::new();
        for rule in rules {
            axioms.push(Formula::any([read(&rule.premise)?.negated()?, read(&rule.conclusion)?]));
        }
        Ok(Lattice::new(&Formula::all(axioms), budget)?.map(|lattice| Self {
            lattice,
            readable: Default::default(),
            guards: Default::default(),
            labels: Default::default(),
            projections: Default::default(),
        }))
    }

    pub fn formula(&self, store: StoreId) -> Formula {
        Formula::all(self.lattice.parts.conjuncts(self.lattice.list(store)))
    }

    /// The variables that a consistent store and the rules leave just one value.
    pub fn fixed(&self, store: StoreId, variables: &[Variable]) -> Vec<(Variable, i64)> {
        let parts = self.lattice.context(self.lattice.list(store), variables);
        let values = parts.iter().map(|&id| self.lattice.parts.get(id)).filter(|part| part.is_value);
        values.map(|part| (part.model[0].0, part.model[0].1 as i64)).collect()
    }

    pub fn readable(&self, store: StoreId) -> Decided<Formula> {
        if let Some(known) = self.readable.borrow().get(&store) {
            return Ok(known.clone());
        }
        let formula = labels::readable(&self.lattice, self.lattice.list(store))?;
        self.readable.borrow_mut().insert(store, formula.clone());
        Ok(formula)
    }

    fn projection(&mut self, id: PartId, gone: Vec<Variable>) -> Decided<&PartList> {
        let key = (id, gone);
        if !self.projections.contains_key(&key) {
            let Lattice { parts, budget, .. } = &mut self.lattice;
            let rest =
                elimination::exists(&|variable| key.1.binary_search(&variable).is_ok(), parts.formula(id), budget)?;
            // Only new alternatives can make a formula longer than it need be.
            let has_cases = rest.conjuncts().iter().any(|conjunct| conjunct.as_atom().is_none());
            let rest = if has_cases { simplify::shortest(&rest, &[], budget)? } else { rest };
            let own = parts.split(&rest, budget)?.expect("what has a model has one for fewer variables");
            self.projections.insert(key.clone(), own);
        }
        Ok(&self.projections[&key])
    }

    fn triggers_of(&self, id: PartId) -> impl Iterator<Item = Trigger> {
        let part = self.lattice.parts.get(id);
        part.model.iter().map(|&(variable, value)| (variable.name, part.is_value.then_some(value as i64)))
    }
}

impl ConstraintSystem for General {
    fn read(&mut self, constraint: &ast::Constraint, name: &mut dyn FnMut(&SmolStr) -> Name) -> Decided<StoreId> {
        self.lattice.meaning(read::formula(constraint, name, &self.lattice.budget)?)
    }

    fn conjunction(&self, store: StoreId) -> Decided<Conjunction> {
        Ok(self.formula(store).into())
    }

    fn has_trees(&self) -> bool {
        false
    }

    fn of_conjunction(&mut self, Conjunction { arithmetic: formula, .. }: Conjunction) -> Decided<StoreId> {
        self.lattice.meaning(formula)
    }

    fn entails(&self, store: StoreId, wanted: StoreId) -> Decided<bool> {
        let lacks = |&id: &PartId| self.lattice.entails_part(store, id).map(|entails| !entails);
        self.lattice.list(wanted).iter().try_any(lacks).map(|lacks| !lacks)
    }

    fn join(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId> {
        self.lattice.both(left, right)
    }

    fn rename(&mut self, store: StoreId, image: Image) -> Decided<StoreId> {
        let image = |variable: Variable| {
            Some(Variable { name: variable.name.hidden_index().map_or(Some(variable.name), image)?, ..variable })
        };
        let mut list = PartList::new();
        for id in self.lattice.list(store).to_vec() {
            let part = self.lattice.parts.get(id);
            let gone: Vec<Variable> = part.variables().filter(|&variable| image(variable).is_none()).collect();
            match gone.len() {
                0 => list.push(id),
                count if count < part.model.len() => list.extend_from_slice(self.projection(id, gone)?),
                _ => {}
            }
        }
        for id in &mut list {
            if self.lattice.parts.get(*id).variables().any(|variable| image(variable) != Some(variable)) {
                self.lattice.budget.spend(self.lattice.parts.formula(*id).size())?;
                *id = self.lattice.parts.renamed(*id, &|variable| image(variable).unwrap_or(variable))?;
            }
        }
        self.lattice.store(list)
    }

    fn visit_names(&self, store: StoreId, visit: &mut dyn FnMut(Name)) {
        self.lattice.list(store).iter().flat_map(|&id| self.triggers_of(id)).for_each(|(name, _)| visit(name));
    }

    fn print(&self, store: StoreId, notation: Notation, spell: Spelling) -> Decided<String> {
        let formula = self.readable(store)?;
        self.lattice.budget.charge(formula.size());
        Ok(Printer { notation, spell }.formula(&formula))
    }

    fn causes(&mut self, store: StoreId, guard: Guard, _: bool, _: &Names) -> Decided<Causes> {
        let visible = match self.guards.get(&(store, guard)) {
            Some(&known) => known,
            None => labels::visible_guard(&mut self.lattice, store, guard)?,
        };
        self.guards.insert((store, guard), visible);
        Ok(Causes { list: vec![visible], complete: true })
    }

    fn label(&mut self, store: StoreId, cause: StoreId, _: &Names) -> Decided<StoreId> {
        let label = match self.labels.get(&(store, cause)) {
            Some(&known) => known,
            None => labels::shown(&mut self.lattice, store, cause)?,
        };
        self.labels.insert((store, cause), label);
        Ok(label)
    }

    fn weakest_label(&mut self, store: StoreId, label: StoreId, other: StoreId) -> Decided<StoreId> {
        labels::weakest(&mut self.lattice, store, label, other)
    }

    /// Every guard has one minimal label, and an alternative such as `a or b` ties any two names together.
    fn environment(&self, _: Vocabulary) -> Environment {
        Environment { labels: Coverage::Complete, is_local: false }
    }
}

impl Speedups for General {
    fn has_unique_labels(&self) -> bool {
        true
    }

    fn read_conjunction(
        &mut self,
        constraint: &ast::Constraint,
        name: &mut dyn FnMut(&SmolStr) -> Name,
    ) -> Decided<Conjunction> {
        read::formula(constraint, name, &self.lattice.budget).map(Conjunction::from)
    }

    fn atoms(&mut self, store: StoreId) -> Decided<Vec<StoreId>> {
        let parts = self.lattice.list(store).to_vec();
        parts.into_iter().map(|id| self.lattice.meaning(self.lattice.parts.formula(id).clone())).collect()
    }

    fn values(&self, store: StoreId, known: &dyn Fn(Name) -> Option<i64>) -> Decided<Values> {
        let is_number = |variable: Variable| variable.sort == ast::Sort::Variable;
        let image = |variable: Variable| {
            known(variable.name).filter(|_| is_number(variable)).map(|value| Linear::number(value.into()))
        };
        let mut values = Values { list: Vec::new(), are_all: true };
        let mut scratch = Parts::default();
        let mut note = |part: &Part| match part.model[0] {
            (variable, value) if part.is_value && is_number(variable) => {
                values.list.push((variable.name, value as i64))
            }
            _ => values.are_all = false,
        };
        for &id in self.lattice.list(store) {
            let parts = &self.lattice.parts;
            if parts.get(id).variables().all(|variable| image(variable).is_none()) {
                note(parts.get(id));
                continue;
            }
            let rest = parts.formula(id).substituted(1, &image)?;
            let Some(own) = scratch.split(&rest, &self.lattice.budget)? else { return Ok(Values::default()) };
            own.iter().for_each(|&id| note(scratch.get(id)));
        }
        Ok(values)
    }

    fn without_known(&mut self, local: StoreId, known: StoreId, binders: u32) -> Decided<StoreId> {
        let lattice = &self.lattice;
        let is_own = |variable: Variable| variable.name.hidden_index().is_some_and(|index| index < binders);
        let stays = |&id: &PartId| {
            Decided::Ok(lattice.parts.get(id).variables().any(is_own) || !lattice.entails_part(known, id)?)
        };
        let kept = lattice.list(local).iter().copied().try_filter(stays)?;
        if kept.iter().all(|&id| lattice.rules_on(lattice.parts.get(id).variables()).is_empty()) {
            return self.lattice.store(kept.into());
        }
        self.lattice.meaning(Formula::all(lattice.parts.conjuncts(&kept)))
    }

    /// The first conjunct, as the store prints, that `other` lacks.
    fn barb_beyond(&mut self, store: StoreId, other: StoreId, names: &Names) -> Decided<StoreId> {
        let lacking = labels::readable(&self.lattice, &self.lattice.lacking(other, store)?)?;
        let printer = Printer { notation: Notation::Ascii, spell: &|name| names.spelling(name) };
        let mut conjuncts: Vec<_> =
            lacking.conjuncts().iter().map(|own| (own.size(), printer.formula(own), own)).collect();
        conjuncts.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| natural_order(&a.1, &b.1)));
        for (_, _, conjunct) in conjuncts {
            let barb = self.lattice.meaning(conjunct.clone())?;
            if !self.entails(other, barb)? {
                return Ok(barb);
            }
        }
        Ok(store)
    }

    fn triggers(&self, base: StoreId, store: StoreId, triggers: &mut Vec<Trigger>) {
        let own = self.lattice.beyond(store, base).flat_map(|id| self.triggers_of(id));
        triggers.extend(own.flat_map(|(name, value)| [(name, value), (name, None)]));
    }

    fn needs(&self, base: StoreId, wanted: StoreId, visit: &mut dyn FnMut(&[Trigger])) -> Decided<()> {
        self.lattice.lacking(base, wanted)?.into_iter().for_each(|id| visit(&self.triggers_of(id).collect::<Vec<_>>()));
        Ok(())
    }
}
