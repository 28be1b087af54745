//! Finds the definitions that a command needs, checks them, and adds them to the program.

use std::convert::Infallible;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

use super::Engine;
use super::program::{Features, Procedure, ProcedureId};
use crate::support::deep;
use crate::support::scc::{self, Digraph};
use crate::syntax::ast::{Call, Definition, Process, Shape, Word};

pub trait Definitions {
    fn definition(&self, name: &str) -> Option<&Rc<Definition>>;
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
}

/// A definition that is not in the program yet.
struct Unit {
    definition: Rc<Definition>,
    /// The places of the units that it calls.
    calls: Vec<usize>,
    unguarded_calls: Vec<usize>,
    features: Features,
}

type Units = IndexMap<SmolStr, Unit, FxBuildHasher>;

/// What a pass over one process has found.
#[derive(Default)]
struct Scan<'a> {
    features: Features,
    /// Each call, and whether an `ask` guards it.
    calls: Vec<(&'a Call, bool)>,
    binders: Vec<&'a Word>,
}

impl<'a> Scan<'a> {
    fn visit(&mut self, process: &'a Process, guarded: bool) {
        self.features |= Features::of(&process.shape);
        match &process.shape {
            Shape::Exists(hiding) => self.binders.extend(&hiding.names),
            Shape::Call(call) => {
                self.calls.push((call, guarded));
                self.binders.extend(call.renamings.iter().map(|renaming| &renaming.old));
            }
            _ => {}
        }
        for operand in process.shape.operands() {
            deep(|| self.visit(operand, guarded || matches!(process.shape, Shape::Ask(..))));
        }
    }
}

impl Engine {
    /// To be called when a name's definition changes or goes.
    pub fn forget(&mut self, name: &str) {
        self.program.forget(name);
    }

    /// Prepares everything that `roots` can call, and says what they use. A failure changes nothing.
    pub fn link(&mut self, roots: &[&Process], definitions: &impl Definitions) -> Result<Features, LinkError> {
        self.program.retire_callers();
        let mut root = Scan::default();
        roots.iter().for_each(|process| root.visit(process, true));
        let (mut units, mut binders) = self.gather(&root, definitions)?;
        // A name that becomes bindable is a new implicit parameter of whatever mentions it.
        let is_news =
            |name: &SmolStr| self.stores.names.find(name).is_some_and(|name| !self.program.bindable.contains(&name));
        if !self.program.current.is_empty() && binders.iter().any(is_news) {
            self.program.current.clear();
            (units, binders) = self.gather(&root, definitions)?;
        }
        if let Some(cycle) = unguarded_cycle(&units) {
            return Err(LinkError::Unguarded(cycle));
        }
        self.program.bindable.extend(binders.iter().map(|name| self.stores.names.intern(name)));
        roots.iter().for_each(|process| self.intern_names(process));
        self.program.current.reserve(units.len());
        let mut installer = Installer { engine: self, installed: vec![false; units.len()], units };
        for unit in 0..installer.units.len() {
            let Ok(()) = scc::components(&mut installer, unit);
        }
        let mut features = root.features;
        for (call, _) in root.calls {
            features |= self.program.procedure(self.program.current[&call.name.text]).features;
        }
        Ok(features)
    }

    /// The definitions that `root` reaches and the program lacks, and the names that they bind.
    fn gather(&self, root: &Scan, definitions: &impl Definitions) -> Result<(Units, Vec<SmolStr>), LinkError> {
        let mut units = Units::default();
        let mut binders: Vec<SmolStr> = root.binders.iter().map(|word| word.text.clone()).collect();
        for (call, _) in &root.calls {
            self.resolve(call, None, definitions, &mut units)?;
        }
        let mut place = 0;
        while let Some(definition) = units.get_index(place).map(|(_, unit)| unit.definition.clone()) {
            let mut scan = Scan::default();
            scan.visit(&definition.body, false);
            binders.extend(scan.binders.into_iter().chain(&definition.parameters).map(|word| word.text.clone()));
            units[place].features = scan.features;
            for (call, guarded) in scan.calls {
                let callee = self.resolve(call, Some(&definition), definitions, &mut units)?;
                units[place].calls.extend(callee);
                units[place].unguarded_calls.extend(callee.filter(|_| !guarded));
            }
            place += 1;
        }
        Ok((units, binders))
    }

    /// Checks a call, and gives the place of its callee among the units unless the program has it.
    fn resolve(
        &self,
        call: &Call,
        caller: Option<&Definition>,
        definitions: &impl Definitions,
        units: &mut Units,
    ) -> Result<Option<usize>, LinkError> {
        let site = || Site { callee: call.name.clone(), caller: caller.map(|caller| caller.name.text.clone()) };
        let definition = definitions.definition(&call.name.text).ok_or_else(|| LinkError::Undefined(site()))?;
        if definition.parameters.len() != call.arguments.len() {
            return Err(LinkError::Arity {
                site: site(),
                expected: definition.parameters.len(),
                given: call.arguments.len(),
            });
        }
        if self.program.current.contains_key(&call.name.text) {
            return Ok(None);
        }
        let entry = units.entry(call.name.text.clone());
        let place = entry.index();
        entry.or_insert_with(|| Unit {
            definition: definition.clone(),
            calls: Vec::new(),
            unguarded_calls: Vec::new(),
            features: Features::default(),
        });
        Ok(Some(place))
    }

    /// Makes a process's names known now, so that none is later taken for fresh.
    fn intern_names(&mut self, process: &Process) {
        process.walk(&mut |shape| {
            for name in shape.mentions() {
                self.stores.names.intern(name);
            }
        });
    }
}

/// The first cycle of unguarded calls that a depth-first search meets.
fn unguarded_cycle(units: &Units) -> Option<Vec<SmolStr>> {
    let mut on_path = vec![false; units.len()];
    let mut calls_tried = vec![0; units.len()];
    let mut path = Vec::new();
    for start in 0..units.len() {
        path.push(start);
        while let Some(&unit) = path.last() {
            let callee = units[unit].unguarded_calls.get(calls_tried[unit]);
            calls_tried[unit] += 1;
            on_path[unit] = callee.is_some();
            match callee {
                Some(&callee) if on_path[callee] => {
                    let cycle = path.iter().skip_while(|&&member| member != callee);
                    return Some(cycle.map(|&member| units[member].definition.name.text.clone()).collect());
                }
                Some(&callee) => path.push(callee),
                None => drop(path.pop()),
            }
        }
    }
    None
}

/// Adds the units to the program, callees first.
struct Installer<'a> {
    engine: &'a mut Engine,
    units: Units,
    installed: Vec<bool>,
}

impl Digraph for Installer<'_> {
    type Node = usize;
    type Error = Infallible;

    fn is_finished(&self, unit: usize) -> bool {
        self.installed[unit]
    }

    fn successors(&mut self, unit: usize, out: &mut Vec<usize>) -> Result<(), Infallible> {
        out.extend(&self.units[unit].calls);
        Ok(())
    }

    fn finish(&mut self, group: &[usize], recursive: bool) -> Result<(), Infallible> {
        let engine = &mut *self.engine;
        let first = engine.program.procedures.len();
        let members = first..first + group.len();
        let mut features = Features::default();
        for (&unit, member) in group.iter().zip(members.clone()) {
            self.installed[unit] = true;
            let definition = self.units[unit].definition.clone();
            features |= self.units[unit].features;
            engine.intern_names(&definition.body);
            engine.program.current.insert(definition.name.text.clone(), ProcedureId::new(member));
            let procedure =
                Procedure { definition, callees: Box::new([]), implicit: Box::new([]), features, recursive };
            engine.program.procedures.push(procedure);
        }
        for member in members.clone() {
            let mut callees = Vec::new();
            engine.program.procedures[member].definition.body.walk(&mut |shape| {
                if let Shape::Call(call) = shape {
                    callees.push(engine.program.current[&call.name.text]);
                }
            });
            callees.iter().for_each(|&callee| features |= engine.program.procedure(callee).features);
            engine.program.procedures[member].callees = callees.into();
        }
        engine.program.procedures[first..].iter_mut().for_each(|procedure| procedure.features = features);
        if !engine.program.bindable.is_empty() {
            engine.find_implicit_parameters(first);
        }
        engine.program.groups.push(members);
        Ok(())
    }
}
