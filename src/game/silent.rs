//! The reductions, boiled down for the weak games and shared by all of their pairs.
//!
//! A step that no other can disable is taken at once, and states that reach each other are one class. Neither changes
//! anything that weak or full bisimilarity can see, and what is left has no cycles.

use std::ops::Range;

use crate::constraint::{Decided, Hull, StoreId, Undecided};
use crate::program::TermId;
use crate::semantics::{Engine, Selection, StateId};
use crate::support::scc::{self, Digraph};
use crate::support::{Fallible, cell, id};

id! {
    /// States that reach each other by reductions.
    ClassId
}

pub struct Class {
    pub store: StoreId,
    /// The hull of the store, and that of all that the class can reach. Weakly bisimilar states share the second.
    pub own: Hull,
    pub hull: Hull,
    /// Whether it can reach the store `false`.
    pub can_fail: bool,
    members: Range<usize>,
    successors: Range<usize>,
}

#[derive(Default)]
pub struct Silent {
    settled: Vec<Option<StateId>>,
    class_of: Vec<Option<ClassId>>,
    classes: Vec<Class>,
    members: Vec<StateId>,
    successors: Vec<ClassId>,
    states_seen: usize,
}

impl Silent {
    /// The class of the state that `state` settles in.
    pub fn class_of(&mut self, engine: &mut Engine, state: StateId) -> Decided<ClassId> {
        let state = self.settle(engine, state)?;
        loop {
            if let Some(class) = *cell(&mut self.class_of, state.index()) {
                return Ok(class);
            }
            self.states_seen = self.members.len();
            scc::components(&mut Search { silent: self, engine }, state)?;
        }
    }

    /// The same, if that has been worked out.
    pub fn known_class(&self, state: StateId) -> Option<ClassId> {
        *self.class_of.get((*self.settled.get(state.index())?)?.index())?
    }

    /// The class that a class is in once the environment has added `label`.
    pub fn adding(&mut self, engine: &mut Engine, class: ClassId, label: StoreId) -> Decided<ClassId> {
        let state = engine.adding(self.members(class)[0], label)?;
        self.class_of(engine, state)
    }

    pub fn class(&self, class: ClassId) -> &Class {
        &self.classes[class.index()]
    }

    pub fn members(&self, class: ClassId) -> &[StateId] {
        &self.members[self.class(class).members.clone()]
    }

    pub fn successors(&self, class: ClassId) -> &[ClassId] {
        &self.successors[self.class(class).successors.clone()]
    }

    /// Every class that `class` reaches, itself first.
    pub fn descendants(&self, class: ClassId) -> Vec<ClassId> {
        let mut found = indexmap::IndexSet::<ClassId, rustc_hash::FxBuildHasher>::from_iter([class]);
        let mut done = 0;
        while let Some(&class) = found.get_index(done) {
            found.extend(self.successors(class));
            done += 1;
        }
        found.into_iter().collect()
    }

    /// A barb that `class` can reach and `other` cannot, if their hulls show one.
    pub fn barb_beyond(&self, engine: &mut Engine, class: ClassId, other: ClassId) -> Decided<Option<StoreId>> {
        let (known, mut class) = (self.class(other).hull, Some(class));
        while let Some(here) = class {
            if !known.covers(self.class(here).own, &engine.stores)? {
                return self.class(here).own.barb_beyond(known, &mut engine.stores).map(Some);
            }
            let is_beyond =
                |&&next: &&ClassId| known.covers(self.class(next).hull, &engine.stores).map(|covers| !covers);
            class = self.successors(here).iter().try_filter(is_beyond)?.first().map(|&&next| next);
        }
        Ok(None)
    }

    /// Takes the steps that are in no choice. Those that unfold a recursion are left, since they may never end.
    pub fn settle(&mut self, engine: &mut Engine, mut state: StateId) -> Decided<StateId> {
        let mut path: smallvec::SmallVec<[StateId; 8]> = smallvec::SmallVec::new();
        let settled = loop {
            if let Some(settled) = *cell(&mut self.settled, state.index()) {
                break settled;
            }
            path.push(state);
            engine.budget().count_states(path.len())?;
            // Every process is weakly bisimilar to `0` in the store `false`.
            let next = match engine.store(state) {
                StoreId::FALSE => Some(engine.state(TermId::NIL, StoreId::FALSE)).filter(|&next| next != state),
                _ => engine.first_reduction(state, Selection::SureAndFinite)?,
            };
            let Some(next) = next else { break state };
            state = next;
        };
        path.into_iter().for_each(|state| self.settled[state.index()] = Some(settled));
        Ok(settled)
    }
}

struct Search<'a> {
    silent: &'a mut Silent,
    engine: &'a mut Engine,
}

impl Search<'_> {
    fn settled_reductions(&mut self, state: StateId, out: &mut Vec<StateId>) -> Decided<()> {
        let first = out.len();
        self.engine.reductions(state, out)?;
        for target in &mut out[first..] {
            *target = self.silent.settle(self.engine, *target)?;
        }
        Ok(())
    }
}

impl Digraph for Search<'_> {
    type Node = StateId;
    type Error = Undecided;

    fn is_finished(&self, state: StateId) -> bool {
        matches!(self.silent.class_of.get(state.index()), Some(Some(_)))
    }

    fn successors(&mut self, state: StateId, out: &mut Vec<StateId>) -> Decided<()> {
        self.silent.states_seen += 1;
        self.engine.budget().count_states(self.silent.states_seen)?;
        self.settled_reductions(state, out)
    }

    fn finish(&mut self, members: &[StateId], _: bool) -> Decided<()> {
        let mut targets = Vec::new();
        for &member in members {
            self.settled_reductions(member, &mut targets)?;
        }
        let Self { silent, engine } = self;
        let mut successors: Vec<ClassId> =
            targets.iter().filter_map(|target| *silent.class_of.get(target.index())?).collect();
        successors.sort_unstable();
        successors.dedup();
        let store = engine.store(members[0]);
        let own = Hull::of(store, &mut engine.stores);
        let hull =
            successors.iter().try_fold(own, |hull, &next| hull.merged(silent.class(next).hull, &mut engine.stores))?;
        let can_fail = store == StoreId::FALSE || successors.iter().any(|&next| silent.class(next).can_fail);
        for member in members {
            *cell(&mut silent.class_of, member.index()) = Some(ClassId::new(silent.classes.len()));
        }
        let (first_member, first_successor) = (silent.members.len(), silent.successors.len());
        silent.members.extend(members);
        silent.successors.extend(successors);
        let (members, successors) = (first_member..silent.members.len(), first_successor..silent.successors.len());
        silent.classes.push(Class { store, own, hull, can_fail, members, successors });
        Ok(())
    }
}
