//! Which names range over numbers, where others range over trees.
//!
//! A name does if, anywhere in its scope, it stands in arithmetic, in `<` and its kin, under `or` or `=>`, or as the argument of a
//! parameter that does.

use std::slice::Iter;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::link::{Linked, Root};
use super::procedures::{Owner, ProcedureId, Procedures, Sorts, Use};
use crate::constraint::Stores;
use crate::support::deep;
use crate::syntax::ast::{Call, Constraint, INTRODUCED, Process, Rule, Shape, Sort, Sum};
use crate::syntax::token::Comparison;

/// A name that ranges over numbers, and is set equal to a tree.
#[derive(Debug)]
pub struct Clash {
    pub number: Use,
    pub tree: Use,
}

/// The free names of a text, while it is being read.
struct Reader<'a> {
    procedures: &'a Procedures,
    stores: &'a Stores,
    owner: Owner,
    callees: Iter<'a, ProcedureId>,
    clash: Option<Clash>,
}

/// Notes the sorts of all parameters, and gives the visible names that range over numbers, in order.
pub fn infer<'a>(
    procedures: &mut Procedures,
    stores: &Stores,
    (roots, linked): (&[Root], &Linked),
    constraints: &[Constraint],
    rules: impl Iterator<Item = &'a Rule>,
) -> Result<Vec<SmolStr>, Box<Clash>> {
    let mut visible = Sorts::default();
    let mut reached = IndexSet::<ProcedureId, FxBuildHasher>::from_iter(linked.callees.iter().copied());
    let mut done = 0;
    while let Some(&id) = reached.get_index(done) {
        reached.extend(&procedures.get(id).callees);
        done += 1;
    }
    // Callees come first, so only recursion needs more than one round.
    reached.sort();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &id in &reached {
            let own = of_procedure(procedures, stores, id, &mut visible)?;
            let size = |sorts: &Sorts| sorts.numbers.len() + sorts.trees.len();
            has_grown |= size(&own) > procedures.sorts.get(&id).map_or(0, size);
            procedures.sorts.insert(id, own);
        }
    }
    let mut reader = Reader { procedures, stores, owner: Owner::Command, callees: linked.callees.iter(), clash: None };

    for (place, (process, store)) in roots.iter().enumerate() {
        reader.owner = Owner::Root(place);
        reader.process(process, &mut visible);
        reader.constraint(store, &mut visible);
    }
    // A formula may ask whether something is a number that the process can make a tree.
    let mut asked = Sorts::default();
    reader.owner = Owner::Command;
    constraints.iter().for_each(|constraint| reader.constraint(constraint, &mut asked));
    asked.numbers.retain(|name, _| !visible.trees.contains_key(name));
    merge(asked, &mut visible);
    let mut numbers = Vec::from_iter(visible.numbers.keys().cloned());
    numbers.sort();
    reader.owner = Owner::Rule;
    rules.flat_map(Rule::mentions).for_each(|(name, _)| reader.number(name, &mut visible));
    let names = Vec::from_iter(visible.trees.keys().cloned());
    names.iter().for_each(|name| reader.bind(name, &mut visible));
    reader.clash.map_or(Ok(numbers), |clash| Err(clash.into()))
}

/// Its free names that are no parameters are visible wherever it is called, and go to `visible`.
fn of_procedure(
    procedures: &Procedures,
    stores: &Stores,
    id: ProcedureId,
    visible: &mut Sorts,
) -> Result<Sorts, Box<Clash>> {
    let procedure = procedures.get(id);
    let definition = &procedure.definition;
    let owner = Owner::Definition(definition.name.text.clone());
    let mut reader = Reader { procedures, stores, owner, callees: procedure.callees.iter(), clash: None };
    let mut own = Sorts::default();
    reader.process(&definition.body, &mut own);
    // What is wrong with an argument shows where the call stands.
    reader.clash.take_if(|_| procedure.with_terms.is_some());
    for parameter in &definition.parameters {
        reader.check(&parameter.text, &own);
        own.trees.shift_remove(&parameter.text);
    }
    let is_parameter = |name: &SmolStr| {
        definition.parameters.iter().any(|word| word.text == *name)
            || stores.names.find(name).is_some_and(|name| procedure.implicit.contains(&name))
    };
    for (own, visible) in [(&mut own.numbers, &mut visible.numbers), (&mut own.trees, &mut visible.trees)] {
        for (name, place) in own.extract_if(.., |name, _| !is_parameter(name)) {
            visible.entry(name).or_insert(place);
        }
    }
    reader.clash.map_or(Ok(own), |clash| Err(clash.into()))
}

/// The free names of a process that range over numbers. `callees` starts with what its calls call.
pub fn numbers_in(procedures: &Procedures, stores: &Stores, process: &Process, callees: &[ProcedureId]) -> Sorts {
    let mut reader = Reader { procedures, stores, owner: Owner::Command, callees: callees.iter(), clash: None };
    let mut sorts = Sorts::default();
    reader.process(process, &mut sorts);
    sorts
}

impl Reader<'_> {
    fn place(&self, name: &SmolStr) -> Use {
        Use { owner: self.owner.clone(), name: name.trim_start_matches(INTRODUCED).into(), call: None }
    }

    fn number(&self, name: &SmolStr, sorts: &mut Sorts) {
        sorts.numbers.entry(name.clone()).or_insert_with(|| self.place(name));
    }

    fn check(&mut self, name: &SmolStr, sorts: &Sorts) {
        if let (None, Some(number), Some(tree)) = (&self.clash, sorts.numbers.get(name), sorts.trees.get(name)) {
            self.clash = Some(Clash { number: number.clone(), tree: tree.clone() });
        }
    }

    /// The scope of a name ends.
    fn bind(&mut self, name: &SmolStr, sorts: &mut Sorts) {
        self.check(name, sorts);
        sorts.numbers.swap_remove(name);
        sorts.trees.swap_remove(name);
    }

    fn process(&mut self, process: &Process, sorts: &mut Sorts) {
        self.stores.budget.charge(1);
        let mut inner = Sorts::default();
        process.shape.operands().iter().for_each(|operand| deep(|| self.process(operand, &mut inner)));
        let introduced = process.shape.introduced();
        for name in &introduced {
            for uses in [&mut inner.numbers, &mut inner.trees] {
                let place = uses.swap_remove(name);
                uses.extend(place.map(|place| (smol_str::format_smolstr!("{INTRODUCED}{name}"), place)));
            }
        }
        process.shape.constraint().into_iter().for_each(|constraint| self.constraint(constraint, &mut inner));
        introduced.iter().for_each(|name| self.bind(&smol_str::format_smolstr!("{INTRODUCED}{name}"), &mut inner));
        process.shape.binders().iter().for_each(|binder| self.bind(&binder.text, &mut inner));
        if let Shape::Call(call) = &process.shape {
            self.call(call, &mut inner);
        }
        merge(inner, sorts);
    }

    fn call(&mut self, call: &Call, sorts: &mut Sorts) {
        let Some(&called) = self.callees.next() else { return };
        let callee = if call.with_terms.is_some() { self.procedures.get(called).callees[0] } else { called };
        let name = |place: usize| Sum::variable(call.arguments[place].text.clone());
        let arguments = match &call.with_terms {
            Some(own) => own.filled(name),
            None => (0..call.arguments.len()).map(|place| name(place).into()).collect(),
        };
        arguments.iter().flat_map(|tree| tree.terms()).for_each(|term| self.term(term, sorts));
        let Some(inner) = self.procedures.sorts.get(&callee) else { return };
        let parameters = &self.procedures.get(callee).definition.parameters;
        for (argument, parameter) in arguments.iter().zip(parameters) {
            let Some(number) = inner.numbers.get(&parameter.text) else { continue };
            if let Some(name) = argument.as_variable() {
                sorts.numbers.entry(name.clone()).or_insert_with(|| number.clone());
            } else if argument.as_term().is_none() && self.clash.is_none() {
                let tree = Use { call: Some(call.name.span), ..self.place(&parameter.text) };
                self.clash = Some(Clash { number: number.clone(), tree });
            }
        }
        for (inner, outer) in [(&inner.numbers, &mut sorts.numbers), (&inner.trees, &mut sorts.trees)] {
            for (name, place) in inner.iter().filter(|(name, _)| parameters.iter().all(|word| word.text != **name)) {
                let renaming = call.renamings.iter().find(|renaming| renaming.old.text == *name);
                outer.entry(renaming.map_or(name, |own| &own.new.text).clone()).or_insert_with(|| place.clone());
            }
        }
    }

    /// A variable that stands alone may be a tree.
    fn term(&self, term: &Sum, sorts: &mut Sorts) {
        let mut names = SmallVec::new();
        if term.as_variable().is_none() {
            term.collect(&mut names);
        }
        names.into_iter().for_each(|(name, _)| self.number(name, sorts));
    }

    fn constraint(&mut self, constraint: &Constraint, sorts: &mut Sorts) {
        match constraint {
            Constraint::Token(_) => {}
            Constraint::And(conjuncts) => conjuncts.iter().for_each(|own| deep(|| self.constraint(own, sorts))),
            Constraint::Exists(hiding) => {
                let mut inner = Sorts::default();
                deep(|| self.constraint(&hiding.1, &mut inner));
                hiding.0.iter().for_each(|name| self.bind(name, &mut inner));
                merge(inner, sorts);
            }
            Constraint::Not(operand) if operand.is_equations() => {
                let mut inner = Sorts::default();
                self.constraint(operand, &mut inner);
                merge(Sorts { numbers: inner.numbers, ..Sorts::default() }, sorts);
            }
            Constraint::Compare(own) if matches!(own.1, Comparison::Equal | Comparison::Unequal) => {
                [&own.0, &own.2].into_iter().for_each(|term| self.term(term, sorts));
            }
            Constraint::Trees(own) => {
                own.0.terms().chain(own.2.terms()).for_each(|term| self.term(term, sorts));
                if let (Some(name), Comparison::Equal) = (own.0.as_variable().or(own.2.as_variable()), own.1) {
                    sorts.trees.entry(name.clone()).or_insert_with(|| self.place(name));
                }
            }
            Constraint::Compare(_) | Constraint::Not(_) | Constraint::Or(_) | Constraint::Implies(_) => {
                let variables = constraint.names().into_iter().filter(|&(_, sort)| sort == Sort::Variable);
                variables.for_each(|(name, _)| self.number(name, sorts));
            }
        }
    }
}

fn merge(more: Sorts, sorts: &mut Sorts) {
    for (more, own) in [(more.numbers, &mut sorts.numbers), (more.trees, &mut sorts.trees)] {
        for (name, place) in more {
            own.entry(name).or_insert(place);
        }
    }
}
