//! How the binders of an `exists` or a guard are spelt, and which give way to their values.

use super::{Binder, Looseness, Printer, Shown};
use crate::constraint::{Decided, Name, StoreId};
use crate::program::term::{Term, TermId};
use crate::program::{binders, reading};
use crate::support::text::{cut, natural_order};
use crate::syntax::lexer::is_name_part;
use crate::syntax::notation::number;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use std::cell::Cell;

pub(super) fn mentions(text: &str, name: &str) -> bool {
    text.split(|c| !is_name_part(c) && c != '\'').any(|word| word == name)
}

impl Printer<'_> {
    /// Returns whether the local store gives values to some of the binders, and says nothing else.
    pub(super) fn enter(&mut self, exists: TermId) -> Decided<bool> {
        let Term::Exists { binders, local, .. } = self.program.terms.get(exists) else { return Ok(false) };
        let outer = self.binders.len();
        let binders = binders as usize;
        let spellings = match self.nameless {
            true => (outer..outer + binders).map(|level| format!("#{level}").into()).collect(),
            false => self.spellings(exists, self.program.terms.hints(exists)),
        };
        if self.stores.has_trees {
            return self.enter_with_trees(exists, spellings, true).map(|()| false);
        }
        let outer_index = |name: Name| name.hidden_index()?.checked_sub(binders as u32);
        let found = self.stores.values(local, &|name| self.binder(Name::hidden(outer_index(name)?))?.value)?;
        let is_own = |&(name, _): &(Name, i64)| name.hidden_index().is_some() && outer_index(name).is_none();
        let has_only_values = found.are_all && found.list.iter().all(is_own);
        let values = FxHashMap::from_iter(found.list);
        for (spelling, index) in spellings.into_iter().zip((0..binders as u32).rev()) {
            let value = values.get(&Name::hidden(index)).copied();
            self.binders.push(Binder { spelling, value, is_spelt: Cell::new(false), shown: Shown::Name });
        }
        Ok(has_only_values)
    }

    pub(super) fn enter_with_trees(
        &mut self,
        exists: TermId,
        spellings: Vec<SmolStr>,
        with_values: bool,
    ) -> Decided<()> {
        let Term::Exists { binders, local, body } = self.program.terms.get(exists) else { return Ok(()) };
        let readings = reading::readings(self.program, self.stores, binders, body)?;
        for (spelling, own) in spellings.into_iter().zip(readings.iter().rev()) {
            let shown = if own.is_plainly_number { Shown::Number } else { Shown::Name };
            self.binders.push(Binder { spelling, value: None, is_spelt: Cell::new(false), shown });
        }
        for index in (0..binders).filter(|&index| with_values && !readings[index as usize].needs_its_name) {
            if let Some(value) = self.stores.print_value(local, Name::hidden(index), &|name| self.spelling(name))
                && (!readings[index as usize].is_in_arithmetic || !value.contains(['\'', '[', '(']))
            {
                let place = self.binders.len() - 1 - index as usize;
                self.binders[place].spelling = cut(value, self.room).into();
                self.binders[place].shown = Shown::Value;
            }
        }
        Ok(())
    }

    /// The binders since `outer` that have no value in their place, and what else the local store says.
    pub(super) fn leave_with_trees(&mut self, outer: usize, local: StoreId) -> Decided<(Vec<SmolStr>, Option<String>)> {
        let indices = self.binders[outer..].iter().rev().zip(0..);
        let left_out =
            Vec::from_iter(indices.filter(|(own, _)| own.shown != Shown::Name).map(|(_, index)| Name::hidden(index)));
        let is_kept = |name: &Name| {
            self.binder(*name).is_some_and(|own| own.shown == Shown::Number)
                && self.stores.print_value(local, *name, &|name| self.spelling(name)).is_some()
        };
        let left_out = Vec::from_iter(left_out.into_iter().filter(|name| !is_kept(name)));
        let text = self.stores.print_without(local, &left_out, self.notation, &|name| self.spell(name))?;
        let named = self.binders.split_off(outer).into_iter().filter(|own| own.shown != Shown::Value);
        // Their own order changes from one state to the next.
        let mut named = Vec::from_iter(named.map(|own| own.spelling));
        named.sort_by(|a, b| natural_order(a, b));
        Ok((named, Some(text).filter(|text| text != "true")))
    }

    /// `ask(xs=[?h|?t]) -> P`. `None` if the guard cannot be written so, and then nothing has been.
    pub(super) fn write_binding_ask(&mut self, exists: TermId, out: &mut String) -> Decided<Option<Looseness>> {
        let Term::Exists { local, body, .. } = self.program.terms.get(exists) else { return Ok(None) };
        let outer = self.binders.len();
        let spellings = self.spellings(exists, self.program.terms.hints(exists));
        self.enter_with_trees(exists, spellings.clone(), false)?;
        let inside = self.binders[outer..].to_vec();
        let (_, text) = self.leave_with_trees(outer, local)?;
        let Some(guard) = text.and_then(|text| reading::as_binding_guard(&text, &spellings, self.notation)) else {
            return Ok(None);
        };
        *out += &format!("ask({guard}){}", self.notation.signs().arrow);
        self.binders.extend(inside);
        let own = self.write_operand(body, Some(Looseness::Compound), out)?;
        self.binders.truncate(outer);
        Ok(Some(own))
    }

    /// The binders since `outer` and their local store, without those whose values have been written in their place.
    /// `None` if nothing is left.
    pub(super) fn leave(
        &mut self,
        outer: usize,
        local: StoreId,
        has_only_values: bool,
    ) -> Decided<Option<(Vec<SmolStr>, Option<String>)>> {
        if self.stores.has_trees {
            return Ok(match self.leave_with_trees(outer, local)? {
                (named, None) if named.is_empty() => None,
                // A local store needs a binder to carry it.
                (named, local) if named.is_empty() => Some((vec!["_'".into()], local)),
                head => Some(head),
            });
        }
        let is_spare = |binder: &Binder| binder.value.is_some() && !binder.is_spelt.get();
        let mut spare: Vec<bool> = self.binders[outer..].iter().map(is_spare).collect();
        let sign = self.notation.signs().join;
        let equation = |binder: &Binder| Some(format!("{}={}", binder.spelling, number(binder.value?)));
        let mut equations = Vec::from_iter(self.binders[outer..].iter().filter_map(equation));
        equations.sort_by(|a, b| natural_order(a, b));
        let mut local = match local {
            StoreId::TRUE => None,
            _ if has_only_values && !equations.is_empty() => Some(equations.join(sign)),
            _ => Some(self.constraint(local)?),
        };
        let binders = self.binders.split_off(outer);
        if let Some(whole) = local.as_ref().filter(|_| spare.contains(&true)) {
            let mut rest: Vec<&str> = whole.split(sign).collect();
            for (binder, is_spare) in binders.iter().zip(&mut spare).filter(|(_, is_spare)| **is_spare) {
                let equation = equation(binder).unwrap_or_default();
                let spelling = &binder.spelling;
                self.stores.budget.spend(rest.len())?;
                *is_spare = rest.iter().all(|&own| own == equation || !mentions(own, spelling));
                rest.retain(|&own| !*is_spare || own != equation);
            }
            match rest.is_empty() {
                true => local = None,
                false if spare.contains(&false) => local = Some(rest.join(sign)),
                false => spare.fill(false),
            }
        }
        let kept =
            Vec::from_iter(binders.into_iter().zip(spare).filter(|(_, spare)| !spare).map(|(own, _)| own.spelling));
        Ok((!kept.is_empty()).then_some((kept, local)))
    }

    /// A binder keeps the user's name unless that would capture something.
    pub(super) fn spellings(&self, term: TermId, hints: &[Name]) -> Vec<SmolStr> {
        let mut taken: FxHashSet<SmolStr> = FxHashSet::default();
        let mut outer = FxHashSet::default();
        binders::visit_names(&self.program.terms, self.stores, term, &|_, _| true, &mut |name, depth| {
            if name.hidden_index().is_none_or(|index| index >= depth) {
                let name = name.hidden_index().map_or(name, |index| Name::hidden(index - depth));
                outer.insert(name);
                taken.insert(self.spelling(name).into());
            }
        });
        let names = &self.stores.names;
        let mut spellings = vec![SmolStr::default(); hints.len()];
        // One that has a tree for its value is seldom shown, so the rest of a stream gets the stream's name.
        let mut indices = Vec::from_iter((0..hints.len()).rev());
        if let Term::Exists { local, .. } = self.program.terms.get(term)
            && self.stores.has_trees
            && let Ok(conjunction) = self.stores.conjunction(local)
        {
            let with_values = FxHashSet::from_iter(conjunction.values().map(|(name, _)| name));
            indices.sort_by_key(|&index| with_values.contains(&Name::hidden(index as u32)));
        }
        // For a prefix the hints are those of the binders around it, most of which it does not show.
        if !matches!(self.program.terms.get(term), Term::Exists { .. }) && self.stores.has_trees {
            indices.sort_by_key(|&index| !outer.contains(&Name::hidden(index as u32)));
        }
        for index in indices {
            let hint = hints[index];
            let variants = (1..).map(|number| names.variant(hint, number)).filter(|variant| !names.is_written(variant));
            let spelling =
                std::iter::once(names.spelling(hint).into()).chain(variants).find(|name| !taken.contains(name));
            taken.extend(spelling.clone());
            spellings[hints.len() - 1 - index] = spelling.unwrap_or_default();
        }
        spellings
    }
}
