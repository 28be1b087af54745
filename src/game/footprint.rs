//! The visible names that a process can ever ask about or tell, through all of its calls.

use std::hash::BuildHasher;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::constraint::{Decided, Name};
use crate::program::{Term, TermId};
use crate::semantics::{Engine, text};

/// How many parts of a process a fingerprint looks at.
const GLANCE: usize = 500;

/// Each in order.
#[derive(Default)]
pub struct Footprint {
    pub asked: Vec<Name>,
    pub told: Vec<Name>,
}

/// That of the first `most` parts of the process.
pub fn footprint(engine: &mut Engine, process: TermId, most: usize) -> Decided<Footprint> {
    let mut footprint = Footprint::default();
    let mut met = IndexSet::<_, FxBuildHasher>::from_iter([process]);
    let mut done = 0;
    while let Some(&term) = met.get_index(done).filter(|_| done < most) {
        engine.budget().spend(2)?;
        done += 1;
        let (store, names, next) = match engine.term(term) {
            Term::Nil => continue,
            Term::Tell(told) => (told, &mut footprint.told, None),
            Term::Ask(guard, body) => (guard, &mut footprint.asked, Some(body)),
            Term::Exists { local, body, .. } => (local, &mut footprint.told, Some(body)),
            Term::Compound(_, operands) => {
                met.extend(operands.terms());
                continue;
            }
            Term::Call(..) => {
                met.insert(text::unfold_renumbered(engine, term)?);
                continue;
            }
        };
        engine.stores.visit_names(store, &mut |name| names.extend(name.hidden_index().is_none().then_some(name)));
        met.extend(next);
    }
    for names in [&mut footprint.asked, &mut footprint.told] {
        names.sort_unstable();
        names.dedup();
    }
    Ok(footprint)
}

#[derive(Default)]
pub struct Footprints(FxHashMap<TermId, u64>);

impl Footprints {
    /// Stands for the names that a process tells and never asks about. Processes that behave alike mostly agree on those,
    /// whatever steps they take and whatever redundant branches they have.
    pub fn fingerprint(&mut self, engine: &mut Engine, process: TermId) -> Decided<u64> {
        if let Some(&known) = self.0.get(&process) {
            return Ok(known);
        }
        let Footprint { asked, mut told } = footprint(engine, process, GLANCE)?;
        told.retain(|name| asked.binary_search(name).is_err());
        Ok(*self.0.entry(process).or_insert(FxBuildHasher.hash_one(told)))
    }
}
