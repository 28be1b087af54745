//! Finds a name that one command uses both as a token and as a variable.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{Environment, Meaning};
use crate::support::deep;
use crate::syntax::ast::{Constraint, Process, Shape, Sort, Task, Word};

/// How many parts of processes are looked at. A warning must not cost as much as the command.
const PATIENCE: usize = 2000;

/// Whether a name is used as a variable, and whether as a token.
type Uses = [bool; 2];

pub fn warning(task: &Task, environment: &Environment) -> Option<String> {
    let mut survey = Survey {
        environment,
        free: Default::default(),
        parameters: Default::default(),
        bound: Default::default(),
        mixed: Default::default(),
        patience: PATIENCE,
    };
    for configuration in task.configurations() {
        configuration.process().inspect(|process| survey.process(process));
        configuration.store().inspect(|store| survey.constraint(store));
    }
    task.constraints().into_iter().for_each(|constraint| survey.constraint(constraint));
    let name = survey.mixed?;
    Some(format!("`{name}` is used both as a token and as a variable, and the two have nothing to do with each other"))
}

struct Survey<'a> {
    environment: &'a Environment,
    free: FxHashMap<&'a SmolStr, Uses>,
    /// For each definition that has been entered, how it uses its parameters.
    parameters: FxHashMap<&'a SmolStr, Vec<Uses>>,
    /// The parameters and hidden names in scope, innermost last.
    bound: Vec<(&'a SmolStr, Uses)>,
    mixed: Option<&'a SmolStr>,
    patience: usize,
}

impl<'a> Survey<'a> {
    fn note(&mut self, name: &'a SmolStr, sort: Sort) {
        let uses = match self.bound.iter_mut().rfind(|(bound, _)| *bound == name) {
            Some((_, uses)) => uses,
            None => {
                let in_rules =
                    || [Sort::Variable, Sort::Token].map(|sort| self.environment.rules.mention_as(name, sort));
                self.free.entry(name).or_insert_with(in_rules)
            }
        };
        uses[sort as usize] = true;
        self.mixed = self.mixed.or((*uses == [true; 2]).then_some(name));
    }

    fn constraint(&mut self, constraint: &'a Constraint) {
        constraint.mentions().into_iter().take(PATIENCE).for_each(|(name, sort)| self.note(name, sort));
    }

    /// Gives how the process uses the binders.
    fn under(&mut self, binders: &'a [Word], constraint: Option<&'a Constraint>, operands: &'a [Process]) -> Vec<Uses> {
        let outer = self.bound.len();
        self.bound.extend(binders.iter().map(|binder| (&binder.text, Uses::default())));
        constraint.inspect(|constraint| self.constraint(constraint));
        operands.iter().take(self.patience).for_each(|operand| deep(|| self.process(operand)));
        self.bound.drain(outer..).map(|(_, uses)| uses).collect()
    }

    fn process(&mut self, Process { shape, .. }: &'a Process) {
        let Some(patience) = self.patience.checked_sub(1) else { return };
        self.patience = patience;
        self.under(shape.binders(), shape.constraint(), shape.operands());
        let Shape::Call(call) = shape else { return };
        if call.with_terms.is_some() {
            return;
        }
        let (name, Some(entry)) = (&call.name.text, self.environment.get(&call.name.text)) else { return };
        if !self.parameters.contains_key(name) {
            self.parameters.insert(name, Vec::new());
            let parameters =
                if let Meaning::Procedure(definition) = &entry.meaning { &definition.parameters[..] } else { &[] };
            let uses = self.under(
                parameters,
                entry.meaning.store(),
                entry.meaning.process().map_or(&[], std::slice::from_ref),
            );
            self.parameters.insert(name, uses);
        }
        for (argument, uses) in call.arguments.iter().zip(self.parameters[name].clone()) {
            let sorts = [Sort::Variable, Sort::Token].into_iter().filter(|&sort| uses[sort as usize]);
            sorts.for_each(|sort| self.note(&argument.text, sort));
        }
    }
}
