//! What a move has changed: which components moved, and the new state with `...` for what stayed the same.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Wording;
use crate::constraint::Decided;
use crate::program::print::{Outline, outline};
use crate::semantics::{Engine, StateId};
use crate::support::deep;
use crate::support::text::{cut, natural_order, split_outside_brackets};
use crate::syntax::notation::Signs;

/// A process or a store of at most this many characters is shown whole.
pub const SHORT: usize = 40;
pub const SAME: &str = "...";

pub struct Change {
    pub whole: String,
    pub abridged: String,
    /// Empty if the state had just one component.
    pub moved: Vec<String>,
}

/// What the state before the move has, and the one after has not yet been seen to have.
struct Before {
    signs: &'static Signs,
    components: BTreeMap<String, u64>,
    conjuncts: FxHashSet<String>,
}

pub fn between(
    engine: &mut Engine,
    [source, target]: [StateId; 2],
    Wording { notation, room, .. }: Wording,
) -> Decided<Change> {
    let [old, new] = [source, target].map(|state| {
        let process = engine.process(state);
        outline(&mut engine.program, &mut engine.stores, process, notation, room)
    });
    let mut before = Before { signs: notation.signs(), components: BTreeMap::new(), conjuncts: FxHashSet::default() };
    before.note(&old?);
    before.note_store(&engine.stores.print(engine.store(source), notation)?);
    let is_alone = before.components.values().sum::<u64>() == 1;
    let process = engine.print_process(engine.process(target), notation, room)?;
    let store = engine.stores.print(engine.store(target), notation)?;
    let short = before.abridged(&new?).unwrap_or(SAME.to_owned());
    let is_worth_it = process.chars().count() > SHORT && short.len() < process.len();
    let abridged =
        notation.pair(&cut(if is_worth_it { short } else { process.clone() }, room), &cut(before.store(&store), room));
    let mut moved: Vec<String> =
        before.components.into_iter().filter(|&(_, left)| left > 0 && !is_alone).map(|(text, _)| text).collect();
    moved.sort_by(|a, b| natural_order(a, b));
    Ok(Change { whole: notation.pair(&process, &cut(store, room)), abridged, moved })
}

impl Before {
    fn note(&mut self, outline: &Outline) {
        match outline {
            Outline::Component(text, copies) => *self.components.entry(text.clone()).or_default() += u64::from(*copies),
            Outline::Parallel(parts) => parts.iter().for_each(|part| deep(|| self.note(part))),
            Outline::Exists { local, body, .. } => {
                local.iter().for_each(|local| self.note_store(local));
                deep(|| self.note(body));
            }
        }
    }

    fn note_store(&mut self, store: &str) {
        self.conjuncts.extend(split_outside_brackets(store, self.signs.join).into_iter().map(str::to_owned));
    }

    fn store(&self, store: &str) -> String {
        let (old, mut new): (Vec<&str>, Vec<&str>) =
            split_outside_brackets(store, self.signs.join).into_iter().partition(|&own| self.conjuncts.contains(own));
        new.push(SAME);
        if store.chars().count() <= SHORT || old.is_empty() { store.to_owned() } else { new.join(self.signs.join) }
    }

    /// `None` if all of it was there before.
    fn abridged(&mut self, outline: &Outline) -> Option<String> {
        match outline {
            Outline::Component(text, copies) => {
                let left = self.components.entry(text.clone()).or_default();
                let is_new = *left < u64::from(*copies);
                *left = left.saturating_sub(u64::from(*copies));
                is_new.then(|| text.clone())
            }
            Outline::Parallel(parts) => {
                let mut texts: Vec<String> = parts.iter().filter_map(|part| deep(|| self.abridged(part))).collect();
                texts.sort_by(|a, b| natural_order(a, b));
                let is_new = !texts.is_empty();
                texts.extend((texts.len() < parts.len()).then(|| SAME.to_owned()));
                is_new.then(|| texts.join(self.signs.parallel))
            }
            Outline::Exists { binders, local, body } => {
                let text = deep(|| self.abridged(body));
                let has_told = local
                    .iter()
                    .flat_map(|local| split_outside_brackets(local, self.signs.join))
                    .any(|own| !self.conjuncts.contains(own));
                let names = if binders.len() > 2 { format!("{}, {SAME}", binders[0]) } else { binders.join(", ") };
                let local = local.as_ref().map_or(String::new(), |local| format!(" [{}]", self.store(local)));
                let dot = if names.ends_with('.') && local.is_empty() { "" } else { "." };
                (text.is_some() || has_told)
                    .then(|| format!("{}{names}{local}{dot} ({})", self.signs.exists, text.as_deref().unwrap_or(SAME)))
            }
        }
    }
}
