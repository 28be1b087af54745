//! The definitions that commands have needed so far, and what is known of each as a whole.

use std::ops::{BitOrAssign, Range};
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::constraint::{Constraints, Name, Names, Stores, Vocabulary};
use crate::support::{cell, id};
use crate::syntax::ast::{Constraint, Definition, Shape, Sort, WithTerms};
use crate::syntax::source::Span;

id! {
    /// One version of a definition. A redefinition gives new ids to it and to its callers, so no memory goes stale.
    ProcedureId
}

id! {
    /// The place of a name. It is the same for every redefinition.
    Slot
}

impl Slot {
    /// The odd ones are for the procedures that are made when they are needed.
    pub fn of_entry(place: usize) -> Self {
        Self::new(2 * place)
    }
}

/// What a process uses, itself or through calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features {
    pub choice: bool,
    pub hiding: bool,
    pub tokens: bool,
    pub variables: bool,
    pub relations: bool,
    /// The least constraint system that can read its constraints.
    pub constraints: Constraints,
    pub recursion: bool,
    /// Whether a step may have to wait for a factor.
    pub products: bool,
}

impl Features {
    /// Of one operator alone.
    pub fn of(shape: &Shape) -> Self {
        match shape {
            Shape::Nil | Shape::Parallel(_) | Shape::Call(_) => Self::default(),
            Shape::Tell(told) => Self::of_constraint(told),
            Shape::Ask(guard, _) => Self { hiding: !guard.introduced().is_empty(), ..Self::of_constraint(guard) },
            Shape::Choice(_) => Self { choice: true, ..Self::default() },
            Shape::Exists(hiding) => Self { hiding: true, ..Self::of_constraint(&hiding.local) },
        }
    }

    pub fn of_constraint(constraint: &Constraint) -> Self {
        if constraint.is_true() {
            return Self::default();
        }
        let mut features =
            Self { relations: constraint.has_relations(), constraints: Constraints::of(constraint), ..Self::default() };
        features.products = !features.constraints.has_only_conjunctions() && !constraint.products().is_empty();
        for (_, sort) in constraint.names() {
            match sort {
                Sort::Token => features.tokens = true,
                Sort::Variable => features.variables = true,
            }
        }
        features
    }

    /// Whether the process amounts to a set of implications. It names every feature, so a new one must be judged here.
    pub fn is_implicational(self) -> bool {
        matches!(
            self,
            Self {
                choice: false,
                hiding: false,
                products: false,
                tokens: _,
                variables: _,
                relations: _,
                constraints: _,
                recursion: _
            }
        )
    }

    /// Whether it may repeat while its store keeps the history.
    pub fn has_streams(self, stores: &Stores) -> bool {
        self.recursion && stores.has_trees
    }

    pub fn vocabulary(self) -> Vocabulary {
        Vocabulary { variables: self.variables, relations: self.relations }
    }
}

impl BitOrAssign for Features {
    fn bitor_assign(&mut self, other: Self) {
        self.choice |= other.choice;
        self.hiding |= other.hiding;
        self.variables |= other.variables;
        self.relations |= other.relations;
        self.tokens |= other.tokens;
        self.constraints = self.constraints.max(other.constraints);
        self.recursion |= other.recursion;
        self.products |= other.products;
    }
}

/// A place where a name is used in one way or another.
#[derive(Clone, Debug)]
pub struct Use {
    pub owner: Owner,
    pub name: SmolStr,
    /// The call, if it is an argument there.
    pub call: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum Owner {
    Definition(SmolStr),
    /// A configuration of the command, by its place.
    Root(usize),
    /// A constraint of the command that is in no configuration.
    Command,
    Rule,
}

/// What a text does with its free names, each with a place that shows it.
#[derive(Clone, Default)]
pub struct Sorts {
    pub numbers: IndexMap<SmolStr, Use, FxBuildHasher>,
    /// Those that are set equal to a symbol, a structure or a list.
    pub trees: IndexMap<SmolStr, Use, FxBuildHasher>,
}

pub struct Procedure {
    pub definition: Rc<Definition>,
    /// If it is there to pass terms on.
    pub with_terms: Option<Rc<WithTerms>>,
    /// One for each call in its body, from left to right.
    pub callees: SmallVec<[ProcedureId; 4]>,
    /// The free names that some binder or parameter could capture, in order. The others need no passing.
    pub implicit: Box<[Name]>,
    pub features: Features,
}

#[derive(Default)]
pub struct Procedures {
    pub list: Vec<Procedure>,
    /// Runs of procedures that call each other, each after those that it calls.
    pub groups: Vec<Range<usize>>,
    current: Vec<Option<ProcedureId>>,
    /// Every name that has been a parameter or hidden.
    pub bindable: FxHashSet<Name>,
    /// The parameters, explicit and implicit, that range over numbers. Only a system with trees needs to know.
    pub sorts: FxHashMap<ProcedureId, Sorts>,
    redefined: Vec<ProcedureId>,
    /// The members of families, and the calls with terms.
    made: IndexSet<SmolStr, FxBuildHasher>,
}

impl Procedures {
    pub fn get(&self, id: ProcedureId) -> &Procedure {
        &self.list[id.index()]
    }

    pub fn current(&self, slot: Slot) -> Option<ProcedureId> {
        *self.current.get(slot.index())?
    }

    /// For each procedure from `first` on, the places of those from there on that call it.
    pub fn callers_from(&self, first: usize) -> Vec<Vec<usize>> {
        let mut callers = vec![Vec::new(); self.list.len() - first];
        for (caller, procedure) in self.list.iter().enumerate().skip(first) {
            for callee in procedure.callees.iter().filter_map(|callee| callee.index().checked_sub(first)) {
                callers[callee].push(caller);
            }
        }
        callers
    }

    pub fn install(&mut self, slot: Slot, id: ProcedureId) {
        *cell(&mut self.current, slot.index()) = Some(id);
    }

    pub fn slot_for(&mut self, name: &SmolStr) -> Slot {
        Slot::new(2 * self.made.insert_full(name.clone()).0 + 1)
    }

    /// A member of that name goes too, since it is overridden.
    pub fn retire(&mut self, slot: Slot, name: &str) {
        for slot in self.made.get_index_of(name).map(|place| 2 * place + 1).into_iter().chain([slot.index()]) {
            self.redefined.extend(self.current.get_mut(slot).and_then(Option::take));
        }
    }

    /// Whether the procedure may use the name, a parameter or an implicit one, as a token.
    pub fn may_be_token(&self, names: &Names, procedure: ProcedureId, name: &SmolStr) -> bool {
        let mut met = IndexSet::<_, FxBuildHasher>::from_iter([(procedure, name)]);
        let mut done = 0;
        let mut found = false;
        while let Some(&(procedure, name)) = met.get_index(done).filter(|_| !found) {
            done += 1;
            let Procedure { definition, callees, features, .. } = self.get(procedure);
            let mut callees = callees.iter();
            features.tokens.then(|| {
                definition.body.walk(&mut |shape| {
                    found |= shape.constraint().is_some_and(|own| own.mentions().contains(&(name, Sort::Token)));
                    let Shape::Call(call) = shape else { return };
                    let Some(&callee) = callees.next() else { return };
                    let Procedure { definition, implicit, .. } = self.get(callee);
                    let renamed = call.renamings.iter().map(|renaming| (&renaming.new, &renaming.old));
                    let passed = call.arguments.iter().zip(&definition.parameters).chain(renamed);
                    met.extend(passed.filter(|(outer, _)| outer.text == *name).map(|(_, inner)| (callee, &inner.text)));
                    met.extend(names.find(name).filter(|name| implicit.contains(name)).map(|_| (callee, name)));
                })
            });
        }
        found
    }

    /// Returns whether there was anything to retire.
    pub fn retire_all(&mut self) -> bool {
        !std::mem::take(&mut self.current).is_empty()
    }

    /// Retires the callers of whatever has been redefined.
    pub fn retire_callers(&mut self) {
        if self.redefined.is_empty() {
            return;
        }
        let mut retired = vec![false; self.list.len()];
        for id in self.redefined.drain(..) {
            retired[id.index()] = true;
        }
        for group in &self.groups {
            let calls_retired = |member: usize| self.list[member].callees.iter().any(|id| retired[id.index()]);
            if group.clone().any(|member| retired[member] || calls_retired(member)) {
                retired[group.clone()].fill(true);
            }
        }
        self.current.iter_mut().for_each(|current| *current = current.filter(|id| !retired[id.index()]));
    }
}
