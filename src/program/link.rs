//! Finds the definitions that a command needs, checks them, and adds them to the program.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::implicit;
use super::procedures::{Features, Procedure, ProcedureId, Procedures, Slot};
use crate::constraint::{Names, Stores};
use crate::support::budget::{Budget, Halt};
use crate::support::scc::{self, Digraph};
use crate::support::{cell, deep};
use crate::syntax::ast::{Call, Constraint, Definition, Process, Shape, WithTerms, Word};
use crate::syntax::error::SyntaxError;

/// How many doubtful calls of one command are noted.
const MOST_NOTED: usize = 5;

pub trait Definitions {
    /// The slot of a procedure, unless it is a member of a family, and the number of its parameters.
    fn signature(&self, name: &str) -> Option<(Option<Slot>, usize)>;

    /// For a name that has a signature.
    fn definition(&mut self, name: &str) -> Result<Rc<Definition>, SyntaxError>;
}

/// A call, and the definition that it stands in, if any.
#[derive(Debug)]
pub struct Site {
    pub callee: Word,
    pub caller: Option<SmolStr>,
}

#[derive(Debug)]
pub enum LinkError {
    Undefined(Site),
    Arity {
        site: Site,
        expected: usize,
        given: usize,
    },
    /// Definitions of which each calls the next, and the last the first, with no `ask` between.
    Unguarded(Vec<SmolStr>),
    /// The procedure of this name cannot be written out.
    Family(SmolStr, Box<SyntaxError>),
    Halt(Halt),
}

/// What one text, a command's or a definition's, calls and uses.
#[derive(Default)]
struct Uses {
    /// From left to right, each with whether an `ask` guards it.
    calls: SmallVec<[(Slot, bool); 2]>,
    features: Features,
}

impl Uses {
    fn callees(&self, procedures: &Procedures) -> SmallVec<[ProcedureId; 4]> {
        self.calls.iter().filter_map(|&(slot, _)| procedures.current(slot)).collect()
    }
}

/// A definition that is not in the program yet.
struct Unit {
    slot: Slot,
    definition: Rc<Definition>,
    with_terms: Option<Rc<WithTerms>>,
    uses: Uses,
}

/// The definitions that a command reaches and the program lacks, and the names that they bind.
#[derive(Default)]
struct Units {
    list: Vec<Unit>,
    places: Vec<Option<u32>>,
    binders: Vec<SmolStr>,
    /// For each procedure that passes terms on, the first call of it.
    calls_with_terms: IndexMap<Slot, Site, FxBuildHasher>,
}

impl Units {
    fn place(&self, slot: Slot) -> Option<usize> {
        Some((*self.places.get(slot.index())?)? as usize)
    }
}

struct Gatherer<'a, D> {
    procedures: &'a mut Procedures,
    definitions: D,
    units: Units,
}

impl<D: Definitions> Gatherer<'_, D> {
    fn gather(
        procedures: &mut Procedures,
        budget: &Budget,
        roots: &[Root],
        definitions: D,
    ) -> Result<(Uses, Units), LinkError> {
        let mut gatherer = Gatherer { procedures, definitions, units: Units::default() };
        let mut root = Uses::default();
        roots.iter().try_for_each(|(process, _)| gatherer.scan(process, None, true, &mut root))?;
        let mut place = 0;
        while let Some(definition) = gatherer.units.list.get(place).map(|unit| unit.definition.clone()) {
            budget.spend(4).map_err(LinkError::Halt)?;
            let mut uses = Uses::default();
            gatherer.scan(&definition.body, Some(&definition), false, &mut uses)?;
            gatherer.units.binders.extend(definition.parameters.iter().map(|word| word.text.clone()));
            gatherer.units.list[place].uses = uses;
            place += 1;
        }
        Ok((root, gatherer.units))
    }

    fn scan(
        &mut self,
        process: &Process,
        caller: Option<&Definition>,
        guarded: bool,
        uses: &mut Uses,
    ) -> Result<(), LinkError> {
        uses.features |= Features::of(&process.shape);
        match &process.shape {
            Shape::Exists(hiding) => self.units.binders.extend(hiding.names.iter().map(|word| word.text.clone())),
            Shape::Call(call) => {
                uses.calls.push((self.resolve(call, caller)?, guarded));
                self.units.binders.extend(call.renamings.iter().map(|renaming| renaming.old.text.clone()));
            }
            Shape::Ask(guard, _) => self.units.binders.extend(guard.introduced()),
            Shape::Nil | Shape::Tell(_) | Shape::Parallel(_) | Shape::Choice(_) => {}
        }
        let guarded = guarded || matches!(process.shape, Shape::Ask(..));
        process.shape.operands().iter().try_for_each(|operand| deep(|| self.scan(operand, caller, guarded, uses)))
    }

    /// Checks a call, and makes its callee a unit unless the program has it.
    fn resolve(&mut self, call: &Call, caller: Option<&Definition>) -> Result<Slot, LinkError> {
        let site = || Site { callee: call.name.clone(), caller: caller.map(|caller| caller.name.text.clone()) };
        let name = &call.name.text;
        let (slot, expected) = self.definitions.signature(name).ok_or_else(|| LinkError::Undefined(site()))?;
        let given = call.with_terms.as_ref().map_or(call.arguments.len(), |own| own.terms.len());
        if expected != given {
            return Err(LinkError::Arity { site: site(), expected, given });
        }
        let slot = match &call.with_terms {
            Some(own) => self.procedures.slot_for(&own.key),
            None => slot.unwrap_or_else(|| self.procedures.slot_for(name)),
        };
        if call.with_terms.is_some() {
            self.units.calls_with_terms.entry(slot).or_insert_with(site);
        }
        if self.procedures.current(slot).is_none() && self.units.place(slot).is_none() {
            let definition = match &call.with_terms {
                Some(own) => own.definition.clone(),
                None => {
                    self.definitions.definition(name).map_err(|error| LinkError::Family(name.clone(), error.into()))?
                }
            };
            *cell(&mut self.units.places, slot.index()) = Some(self.units.list.len() as u32);
            self.units.list.push(Unit { slot, definition, with_terms: call.with_terms.clone(), uses: Uses::default() });
        }
        Ok(slot)
    }
}

/// A process and its store, as typed.
pub type Root<'a> = (&'a Process, &'a Constraint);

/// What the calls of some roots call, from left to right, and all that the roots use.
pub struct Linked {
    pub(super) callees: SmallVec<[ProcedureId; 4]>,
    pub features: Features,
    /// The calls that give a number for a parameter which is used as a token, each with that parameter.
    pub numbers_for_tokens: Vec<(Site, SmolStr)>,
}

pub fn link<D: Definitions>(
    procedures: &mut Procedures,
    stores: &mut Stores,
    roots: &[Root],
    definitions: impl Fn() -> D,
) -> Result<Linked, LinkError> {
    procedures.retire_callers();
    let (mut uses, mut units) = Gatherer::gather(procedures, &stores.budget, roots, definitions())?;
    // A name that becomes bindable is a new implicit parameter of whatever mentions it.
    let is_news = |name: &SmolStr| stores.names.find(name).is_some_and(|name| !procedures.bindable.contains(&name));
    if units.binders.iter().any(is_news) && procedures.retire_all() {
        (uses, units) = Gatherer::gather(procedures, &stores.budget, roots, definitions())?;
    }
    if let Some(cycle) = unguarded_cycle(&units) {
        return Err(LinkError::Unguarded(cycle));
    }
    procedures.bindable.extend(units.binders.iter().map(|name| stores.names.intern(name)));
    roots.iter().for_each(|(process, _)| intern_names(&mut stores.names, process));
    let mut installer = Installer { procedures, stores, units };
    // Callees tend to come later, and starting with them keeps the search shallow.
    for unit in (0..installer.units.list.len()).rev() {
        scc::components(&mut installer, unit).map_err(LinkError::Halt)?;
    }
    let calls_with_terms = installer.units.calls_with_terms.into_iter();
    let misused = calls_with_terms
        .filter_map(|(slot, site)| Some((site, token_given_a_number(procedures, &stores.names, slot)?)));
    let mut numbers_for_tokens: Vec<(Site, SmolStr)> = misused.take(MOST_NOTED).collect();
    numbers_for_tokens.dedup_by(|a, b| a.0.callee == b.0.callee);
    let callees = uses.callees(procedures);
    callees.iter().for_each(|&callee| uses.features |= procedures.get(callee).features);
    roots.iter().for_each(|(_, store)| uses.features |= Features::of_constraint(store));
    Ok(Linked { callees, features: uses.features, numbers_for_tokens })
}

/// A parameter that is used as a token, and for which the procedure in `slot` passes a term on.
fn token_given_a_number(procedures: &Procedures, names: &Names, slot: Slot) -> Option<SmolStr> {
    let passer = procedures.get(procedures.current(slot)?);
    let callee = passer.callees[0];
    let passed = passer.with_terms.as_ref()?.terms.iter().zip(&procedures.get(callee).definition.parameters);
    let mut given_numbers = passed
        .filter(|(tree, _)| tree.as_term().is_some_and(|term| term.without_zero_summands().as_variable().is_none()))
        .map(|(_, parameter)| &parameter.text);
    given_numbers.find(|parameter| procedures.may_be_token(names, callee, parameter)).cloned()
}

/// Makes a process's names known now, so that none is later taken for fresh.
fn intern_names(names: &mut Names, process: &Process) {
    process.walk(&mut |shape| {
        shape.mentions().for_each(|name| _ = names.intern(name));
    });
}

/// The first cycle of unguarded calls that a depth-first search meets.
fn unguarded_cycle(units: &Units) -> Option<Vec<SmolStr>> {
    let mut on_path = vec![false; units.list.len()];
    let mut calls_tried = vec![0; units.list.len()];
    let mut path = Vec::new();
    for start in 0..units.list.len() {
        path.push(start);
        while let Some(&unit) = path.last() {
            let call = units.list[unit].uses.calls.get(calls_tried[unit]);
            calls_tried[unit] += 1;
            on_path[unit] = call.is_some();
            match call.map(|&(slot, guarded)| units.place(slot).filter(|_| !guarded)) {
                Some(Some(callee)) if on_path[callee] => {
                    let cycle = path.iter().skip_while(|&&member| member != callee);
                    let typed = cycle.map(|&member| &units.list[member]).filter(|unit| unit.with_terms.is_none());
                    return Some(typed.map(|unit| unit.definition.name.text.clone()).collect());
                }
                Some(callee) => path.extend(callee),
                None => drop(path.pop()),
            }
        }
    }
    None
}

/// Adds the units to the program, callees first.
struct Installer<'a> {
    procedures: &'a mut Procedures,
    stores: &'a mut Stores,
    units: Units,
}

impl Digraph for Installer<'_> {
    type Node = usize;
    type Error = Halt;

    fn is_finished(&self, unit: usize) -> bool {
        self.procedures.current(self.units.list[unit].slot).is_some()
    }

    fn successors(&mut self, unit: usize, out: &mut Vec<usize>) -> Result<(), Halt> {
        out.extend(self.units.list[unit].uses.calls.iter().filter_map(|&(slot, _)| self.units.place(slot)));
        self.stores.budget.spend(4)
    }

    fn finish(&mut self, group: &[usize], recursive: bool) -> Result<(), Halt> {
        let procedures = &mut *self.procedures;
        let first = procedures.list.len();
        let units = || group.iter().map(|&unit| &self.units.list[unit]);
        let mut features = Features { recursion: recursive, ..Features::default() };
        for (unit, id) in units().zip(first..) {
            procedures.install(unit.slot, ProcedureId::new(id));
        }
        for unit in units() {
            intern_names(&mut self.stores.names, &unit.definition.body);
            let callees = unit.uses.callees(procedures);
            features |= unit.uses.features;
            let earlier = callees.iter().filter(|callee| callee.index() < first);
            earlier.for_each(|&callee| features |= procedures.get(callee).features);
            let definition = unit.definition.clone();
            let with_terms = unit.with_terms.clone();
            procedures.list.push(Procedure { definition, with_terms, callees, implicit: Box::new([]), features });
        }
        procedures.list[first..].iter_mut().for_each(|procedure| procedure.features = features);
        procedures.groups.push(first..first + group.len());
        if procedures.bindable.is_empty() { Ok(()) } else { implicit::find_parameters(procedures, self.stores, first) }
    }
}
