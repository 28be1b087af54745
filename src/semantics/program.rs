//! The definitions that commands have needed so far, and what is known of each as a whole.

use std::ops::{BitOrAssign, Range};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::constraint::Name;
use crate::support::id;
use crate::syntax::ast::{Definition, Shape};

id! {
    /// One version of a definition. A redefinition gives new ids to it and to its callers, so no memory goes stale.
    ProcedureId
}

/// What a process uses, itself or through calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features {
    pub choice: bool,
    pub hiding: bool,
    pub relations: bool,
}

impl Features {
    /// Of one operator alone.
    pub(super) fn of(shape: &Shape) -> Self {
        Self {
            choice: matches!(shape, Shape::Choice(_)),
            hiding: matches!(shape, Shape::Exists(_)),
            relations: shape.constraint().is_some_and(|constraint| constraint.has_relations()),
        }
    }

    /// Whether the process amounts to a set of implications.
    pub fn is_implicational(self) -> bool {
        !self.choice && !self.hiding
    }
}

impl BitOrAssign for Features {
    fn bitor_assign(&mut self, other: Self) {
        self.choice |= other.choice;
        self.hiding |= other.hiding;
        self.relations |= other.relations;
    }
}

pub struct Procedure {
    pub definition: Rc<Definition>,
    pub callees: Box<[ProcedureId]>,
    /// The free names that some binder or parameter could capture, in order. The others need no passing.
    pub implicit: Box<[Name]>,
    pub features: Features,
    pub recursive: bool,
}

#[derive(Default)]
pub struct Program {
    pub procedures: Vec<Procedure>,
    /// Runs of procedures that call each other, each after those that it calls.
    pub groups: Vec<Range<usize>>,
    pub current: FxHashMap<SmolStr, ProcedureId>,
    /// Every name that has been a parameter or hidden.
    pub bindable: FxHashSet<Name>,
    /// How each procedure can end in the store `false`, for as many as have been asked about.
    pub fates: Vec<super::absorption::Fate>,
    redefined: Vec<ProcedureId>,
}

impl Program {
    pub fn procedure(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.index()]
    }

    pub fn forget(&mut self, name: &str) {
        self.redefined.extend(self.current.remove(name));
    }

    /// Retires the callers of whatever has been redefined.
    pub fn retire_callers(&mut self) {
        if self.redefined.is_empty() {
            return;
        }
        let mut retired = vec![false; self.procedures.len()];
        for id in self.redefined.drain(..) {
            retired[id.index()] = true;
        }
        for group in &self.groups {
            let calls_retired = |member: usize| self.procedures[member].callees.iter().any(|id| retired[id.index()]);
            if group.clone().any(|member| retired[member] || calls_retired(member)) {
                retired[group.clone()].fill(true);
            }
        }
        self.current.retain(|_, id| !retired[id.index()]);
    }
}
