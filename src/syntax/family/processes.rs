//! Templates to processes, configurations and definitions.

use super::trees::Place;
use super::{Writer, Written, arguments};
use crate::support::deep;
use crate::syntax::ast::{
    Call, Configuration, Constraint, Definition, Hiding, Operator, Process, Renaming, Shape, Sum, Word,
};
use crate::syntax::build::repeated;
use crate::syntax::error::Fault;
use crate::syntax::template::{self, Expression, Form, Pattern};

/// What a member of a family counts for, besides its text.
const PARTS_OF_A_MEMBER: usize = 12;

fn compound(operator: Operator, mut operands: Vec<Process>) -> Process {
    match operator {
        _ if operands.len() < 2 => operands.pop().unwrap_or_default(),
        Operator::Parallel => Process::new(Shape::Parallel(operands)),
        Operator::Choice => Process::new(Shape::Choice(operands)),
    }
}

impl Writer<'_> {
    /// With `values` for the indices in its name.
    pub fn definition(&mut self, template: &template::Definition, values: &[i64]) -> Written<Definition> {
        self.past_indices.clear();
        let indices = template.name.index_names().zip(values).map(|(name, &value)| (name.clone(), Some(value)));
        self.within(indices.collect(), |writer| {
            writer.count(PARTS_OF_A_MEMBER, template.name.span)?;
            let name = writer.name(&template.name)?;
            let parameters = template.parameters.clone();
            writer.has_parameters = !parameters.is_empty();
            let body = writer.binding(&parameters, |writer| writer.process(&template.body))?;
            writer.check_symbols(&body, &Constraint::TRUE);
            Ok(Definition { name, parameters, body })
        })
    }

    pub fn configuration(&mut self, template: &template::Configuration) -> Written<Configuration> {
        self.past_indices.clear();
        self.has_parameters = false;
        let configuration = match template {
            template::Configuration::Pair(process, store) => {
                self.check_told(store);
                Configuration::Pair(self.process(process)?, self.constraint(store)?)
            }
            template::Configuration::Bare(process) => Configuration::Bare(self.process(process)?),
            template::Configuration::StateOf(system, state) => Configuration::StateOf(system.clone(), *state),
        };
        if let Some(process) = configuration.process() {
            self.check_symbols(process, configuration.store().unwrap_or(&Constraint::TRUE));
        }
        Ok(configuration)
    }

    fn process(&mut self, template: &template::Process) -> Written<Process> {
        self.count(1, template.span)?;
        let operand = |writer: &mut Self, operand| deep(|| writer.process(operand));
        let mut process = match &*template.shape {
            template::Shape::Nil => Process::default(),
            template::Shape::Tell(told) => {
                self.check_told(told);
                Process::new(Shape::Tell(self.at(Place::Step, |writer| writer.constraint(told))?))
            }
            template::Shape::Ask(guard, body) => {
                let (guard, introduced) = self.guard(guard)?;
                let body =
                    self.binding(&introduced, |writer| writer.after_guard(&guard, |writer| operand(writer, body)))?;
                Process::new(Shape::Ask(guard, Box::new(body)))
            }
            template::Shape::Compound(operator, templates) => {
                let mut operands = Vec::with_capacity(templates.len());
                for own in templates {
                    // What a family leaves out is no branch, and so makes no choice.
                    let process = operand(self, own)?;
                    let is_left_out =
                        matches!(process.shape, Shape::Nil) && !matches!(*own.shape, template::Shape::Nil);
                    operands.extend((!is_left_out).then_some(process));
                }
                let mut whole = compound(*operator, operands);
                whole.bracketed |= template.bracketed;
                return Ok(whole);
            }
            template::Shape::Family(operator, range, body) => {
                self.is_plain = false;
                let mut operands = self.all(range, |writer| operand(writer, body))?;
                operands.retain(|operand| !matches!(operand.shape, Shape::Nil));
                let is_long = operands.len() > 1;
                let mut whole = compound(*operator, operands);
                whole.bracketed |= is_long;
                whole
            }
            template::Shape::If(condition, body, _) if self.truth(condition)? => operand(self, body)?,
            template::Shape::If(_, _, Some(other)) => operand(self, other)?,
            template::Shape::If(_, _, None) => Process::default(),
            template::Shape::Exists(binders, local, body) => {
                let names = self.binders(binders)?;
                let (local, body) = self.binding(&names, |writer| {
                    let local = local.as_ref().map_or(Ok(Constraint::TRUE), |local| writer.constraint(local))?;
                    Written::Ok((local, operand(writer, body)?))
                })?;
                // A local store needs a binder to carry it.
                let carrier = (names.is_empty() && !local.is_true()).then(|| Word::unspoken('h', 0));
                let names = Vec::from_iter(names.into_iter().chain(carrier));
                if names.is_empty() {
                    body
                } else {
                    Process::new(Shape::Exists(Box::new(Hiding { names, local, body })))
                }
            }
            template::Shape::Call(name, arguments, renamings) => {
                Process::new(Shape::Call(Box::new(self.call(name, arguments, renamings)?)))
            }
        };
        process.bracketed |= template.bracketed;
        Ok(process)
    }

    fn call(&mut self, name: &Pattern, given: &[Expression], pairs: &[(Pattern, Pattern)]) -> Written<Call> {
        let name = self.name(name)?;
        let mut renamings = Vec::new();
        let mut arguments = Vec::with_capacity(given.len());
        self.count(given.len() + pairs.len(), name.span)?;
        for (new, old) in pairs {
            renamings.push(Renaming { new: self.name(new)?, old: self.name(old)? });
        }
        if let Some(name) = repeated(renamings.iter().map(|renaming| &renaming.old)) {
            return self.refuse(Fault::Repeated(name.text.clone()), name.span);
        }
        for argument in given {
            if let Form::Name(name) = &*argument.form {
                arguments.extend(Some(self.name(name)?).filter(|name| self.value_of(&name.text).is_none()));
            }
        }
        if arguments.len() == given.len() {
            arguments.iter().for_each(|argument| self.check_scope(argument));
            return Ok(Call { name, arguments, renamings, with_terms: None });
        }
        self.is_plain = false;
        let terms = given.iter().map(|argument| match self.at(Place::Step, |writer| writer.tree(argument))? {
            term if !term.terms().all(Sum::is_small) => self.refuse(Fault::LargeSum, argument.span),
            term => Ok(term),
        });
        Ok(arguments::call(name, terms.collect::<Written<_>>()?, renamings))
    }
}
