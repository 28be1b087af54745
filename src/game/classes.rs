//! The reductions, boiled down for the weak games and shared by all of their pairs.
//!
//! A determinate step is taken at once, and states that reach each other are one class. Neither changes
//! anything that weak or full bisimilarity can see, and what is left has no cycles.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use crate::constraint::{Barbs, Decided, StoreId, Undecided};
use crate::determinate;
use crate::semantics::{Engine, StateId};
use crate::support::scc::{self, Digraph};
use crate::support::{Fallible, cell, id};

id! {
    /// States that reach each other by reductions.
    ClassId
}

pub struct Class {
    pub store: StoreId,
    /// The barbs of the store, and those of all that the class can reach. Weakly bisimilar states share the second.
    pub barbs: Barbs,
    pub weak_barbs: Barbs,
    /// Whether it can reach the store `false`.
    pub can_fail: bool,
    members: Range<usize>,
    successors: Range<usize>,
}

/// Games that take turns explore the same reductions.
pub type SharedClasses = Rc<RefCell<SilentClasses>>;

#[derive(Default)]
pub struct SilentClasses {
    settled: Vec<Option<StateId>>,
    class_of: Vec<Option<ClassId>>,
    list: Vec<Class>,
    members: Vec<StateId>,
    successors: Vec<ClassId>,
    states_seen: usize,
}

impl SilentClasses {
    /// The class of the state that `state` settles in.
    pub fn class_of(&mut self, engine: &mut Engine, state: StateId) -> Decided<ClassId> {
        let state = self.settle(engine, state)?;
        loop {
            if let Some(class) = *cell(&mut self.class_of, state.index()) {
                return Ok(class);
            }
            self.states_seen = self.members.len();
            scc::components(&mut SettledGraph { classes: self, engine }, state)?;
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
        &self.list[class.index()]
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

    /// A barb that `class` can reach and `other` cannot, if their weak barbs show one.
    pub fn barb_beyond(&self, engine: &mut Engine, class: ClassId, other: ClassId) -> Decided<Option<StoreId>> {
        let known = self.class(other).weak_barbs;
        let mut class = Some(class);
        while let Some(here) = class {
            if !known.covers(self.class(here).barbs, &engine.stores)? {
                return self.class(here).barbs.barb_beyond(known, &mut engine.stores).map(Some);
            }
            let is_beyond =
                |&&next: &&ClassId| known.covers(self.class(next).weak_barbs, &engine.stores).map(|covers| !covers);
            class = self.successors(here).iter().try_filter(is_beyond)?.first().map(|&&next| next);
        }
        Ok(None)
    }

    /// Takes the determinate steps. What that gives is never settled again: the side that has not moved could otherwise
    /// stay ahead for ever, and its moves would never be played.
    pub fn settle(&mut self, engine: &mut Engine, state: StateId) -> Decided<StateId> {
        if let Some(settled) = *cell(&mut self.settled, state.index()) {
            return Ok(settled);
        }
        let settled = determinate::settle(engine, state)?;
        let settled = *cell(&mut self.settled, settled.index()).get_or_insert(settled);
        self.settled[state.index()] = Some(settled);
        Ok(settled)
    }
}

struct SettledGraph<'a> {
    classes: &'a mut SilentClasses,
    engine: &'a mut Engine,
}

impl SettledGraph<'_> {
    fn settled_reductions(&mut self, state: StateId, out: &mut Vec<StateId>) -> Decided<()> {
        let first = out.len();
        self.engine.reductions(state, out)?;
        for target in &mut out[first..] {
            *target = self.classes.settle(self.engine, *target)?;
        }
        Ok(())
    }
}

impl Digraph for SettledGraph<'_> {
    type Node = StateId;
    type Error = Undecided;

    fn is_finished(&self, state: StateId) -> bool {
        matches!(self.classes.class_of.get(state.index()), Some(Some(_)))
    }

    fn successors(&mut self, state: StateId, out: &mut Vec<StateId>) -> Decided<()> {
        self.classes.states_seen += 1;
        self.engine.budget().count_states(self.classes.states_seen)?;
        self.settled_reductions(state, out)
    }

    fn finish(&mut self, members: &[StateId], _: bool) -> Decided<()> {
        let mut targets = Vec::new();
        for &member in members {
            self.settled_reductions(member, &mut targets)?;
        }
        let Self { classes, engine } = self;
        let mut successors: Vec<ClassId> =
            targets.iter().filter_map(|target| *classes.class_of.get(target.index())?).collect();
        successors.sort_unstable();
        successors.dedup();
        let store = engine.store(members[0]);
        let barbs = Barbs::of(store, &mut engine.stores);
        let weak_barbs = successors
            .iter()
            .try_fold(barbs, |all, &next| all.merged(classes.class(next).weak_barbs, &mut engine.stores))?;
        let can_fail = store == StoreId::FALSE || successors.iter().any(|&next| classes.class(next).can_fail);
        for member in members {
            *cell(&mut classes.class_of, member.index()) = Some(ClassId::new(classes.list.len()));
        }
        let first_member = classes.members.len();
        let first_successor = classes.successors.len();
        classes.members.extend(members);
        classes.successors.extend(successors);
        let members = first_member..classes.members.len();
        let successors = first_successor..classes.successors.len();
        classes.list.push(Class { store, barbs, weak_barbs, can_fail, members, successors });
        Ok(())
    }
}
