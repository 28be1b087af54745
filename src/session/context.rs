//! The command that is running: all that it may read and change, and what it has to say besides its report.

use std::rc::Rc;

use smol_str::SmolStr;

use super::echo::Echo;
use super::environment::{Meaning, Text, lint};
use super::error::{Cause, Outcome};
use super::memory::Memory;
use super::report::{Report, Stop};
use super::resolve::{self, Resolution, Subject};
use super::workspace::{Request, Workspace};
use crate::constraint::{Constraints, Undecided};
use crate::evidence::Wording;
use crate::program::Features;
use crate::semantics::{Engine, StateId};
use crate::support::budget::Budget;
use crate::support::text::cut;
use crate::syntax::ast::{Configuration, Constraint, Equivalence, Query, Word};
use crate::syntax::print::{Printer, as_typed};
use crate::syntax::slip::Slips;
use crate::syntax::source::{Place, Source, Span};
use crate::syntax::template::Pattern;

/// How much a report lists.
#[derive(Clone, Copy, Debug)]
pub struct Detail {
    /// No lists at all.
    pub quiet: bool,
    /// Lists and texts are cut to what `rows` allows.
    pub abridged: bool,
}

pub enum Event {
    Report(Box<Report>),
    /// A command of a script is about to run.
    Echo(Echo),
    /// A file has been read or written.
    Notice(String),
    Warning {
        message: String,
        place: Place,
    },
}

pub struct Context<'a> {
    pub workspace: &'a mut Workspace,
    pub memory: &'a mut Memory,
    pub budget: &'a Rc<Budget>,
    /// It starts as the least that the settings and the rules allow, and rises when something needs more.
    pub constraints: Constraints,
    pub detail: Detail,
    pub source: &'a Rc<Source>,
    pub span: Span,
    pub events: Vec<Event>,
    /// Whether the configurations of the command use recursion, without which they have finitely many states.
    pub has_recursion: bool,
    /// Whether they stand in its own text, as against that of an earlier command which it goes on with.
    pub has_own_configurations: bool,
    /// Its constraints that stand in no configuration.
    pub admitted: Vec<Constraint>,
}

impl Context<'_> {
    pub fn warn(&mut self, message: String, span: Span) {
        self.events.push(Event::Warning { message, place: self.source.place(span) });
    }

    pub fn warn_of(&mut self, warnings: Vec<lint::Warning>) {
        warnings.into_iter().for_each(|(message, span)| self.warn(message, span.unwrap_or(self.span)));
    }

    pub fn warn_of_slips(&mut self, slips: Slips) {
        slips.into_iter().for_each(|(slip, span)| self.warn(slip.to_string(), span));
    }

    /// `file:line`.
    pub fn line(&self) -> String {
        let place = self.source.place(self.span);
        format!("{}:{}", place.file, place.line)
    }

    pub fn text(&self) -> Text {
        Text { source: self.source.clone(), span: self.span }
    }

    pub fn define(&mut self, name: &SmolStr, meaning: Meaning) {
        let text = self.text();
        self.memory.retire(self.workspace.environment.define(name.clone(), meaning, text), name);
    }

    /// The family that the pattern names, or else the name that it spells.
    pub fn name_in(&self, pattern: &Pattern) -> Outcome<Word> {
        let is_head = pattern.index_names().count() == pattern.indices.len();
        let mut spelt = self.workspace.writer().name(pattern);
        if spelt.is_err() && is_head && self.workspace.environment.get(&pattern.key()).is_some() {
            spelt = Ok(Word { text: pattern.key(), span: pattern.span });
        }
        Ok(spelt?)
    }

    /// To be called before the subject is made, for a constraint that stands outside it.
    pub fn admit(&mut self, constraint: &Constraint) {
        self.constraints = self.constraints.max(Constraints::of(constraint));
        self.admitted.push(constraint.clone());
    }

    pub fn engine(&mut self) -> Outcome<&mut Engine> {
        self.memory.engine(self.constraints, &self.workspace.environment, self.budget)
    }

    pub fn subject(&mut self, configurations: &[Configuration], equivalence: Equivalence) -> Outcome<Subject> {
        let workspace = &*self.workspace;
        let environment = &self.workspace.environment;
        let written = match resolve::resolve(workspace, configurations, equivalence)? {
            Resolution::Imported(starts) => {
                self.warn_of(Vec::from_iter(lint::reordered_labels(&starts)));
                return Ok(Subject::Imported(starts));
            }
            Resolution::Written(written) => written,
        };
        let mut engine = self.memory.engine(self.constraints, environment, self.budget)?;
        let mut linked = written.link(workspace, engine)?;
        // Only linking shows which system the definitions need, and each system has an engine of its own.
        if linked.features.constraints > self.constraints {
            self.constraints = linked.features.constraints;
            engine = self.memory.engine(self.constraints, environment, self.budget)?;
            linked = written.link(workspace, engine)?;
        }
        if self.constraints.has_sorts() {
            let source = (self.has_own_configurations || configurations.is_empty())
                .then(|| Text { source: self.source.clone(), span: self.span });
            let numbers = written.infer_sorts(environment, engine, &linked, &self.admitted, source.as_ref())?;
            // Other sorts make a new engine, which has to link the procedures and note their sorts again.
            self.memory.set_numbers(numbers);
            engine = self.memory.engine(self.constraints, environment, self.budget)?;
            linked = written.link(workspace, engine)?;
            written.infer_sorts(environment, engine, &linked, &self.admitted, source.as_ref())?;
        }
        self.has_recursion = linked.features.recursion;
        let warnings = written.warnings(environment, &linked, self.has_own_configurations.then_some(self.source));
        self.events.extend(warnings.into_iter().map(|(message, place)| Event::Warning { message, place }));
        Ok(Subject::Configurations(engine.start(&written.roots(), &linked)?, linked.features))
    }

    /// One configuration, for a command that imported systems do not have.
    pub fn configuration(&mut self, configuration: &Configuration, command: &str) -> Outcome<(StateId, Features)> {
        match self.subject(std::slice::from_ref(configuration), Equivalence::Saturated)? {
            Subject::Configurations(states, features) => Ok((states[0], features)),
            Subject::Imported(_) => Err(Cause::NeedsConfiguration(format!("`{command}`")).into()),
        }
    }

    /// Gives up for a reason. After a limit the memory may be huge, and is of no use.
    pub fn give_up(&mut self, reason: Undecided) -> Stop {
        let stop = self.explain(reason);
        self.memory.clear();
        stop
    }

    pub fn explain(&self, reason: Undecided) -> Stop {
        let spell = |name| self.memory.spelling(self.constraints, name);
        self.workspace.settings.explain(reason, self.constraints, &spell)
    }

    /// Fails if something that an earlier request depends on has changed.
    pub fn check_fresh(&self, request: &Request, what: &'static str, command: &str) -> Outcome<()> {
        let Some(change) =
            self.workspace.environment.change_since(&request.query, request.revision, self.workspace.writer())
        else {
            return Ok(());
        };
        let by = match request.query.equivalence {
            Equivalence::Saturated => String::new(),
            other => format!(" by {}", other.word()),
        };
        let alone = if request.query.alone && command == "lts" { " alone" } else { "" };
        let consistent = if request.query.consistent { " consistent" } else { "" };
        let folded = if request.query.folded { " folded" } else { "" };
        let depth = request.query.depth.map_or(String::new(), |depth| format!(" depth {depth}"));
        let again = format!(
            "start again with `{command} {}{by}{alone}{consistent}{folded}{depth}`",
            self.given(&request.query).join(if command == "play" { " ~ " } else { ", " })
        );
        Err(Cause::Stale { change, what }.noting(again))
    }

    /// The configurations as the user wrote them.
    pub fn given(&self, query: &Query) -> Vec<String> {
        (0..query.configurations.len()).map(|place| self.as_written(query, place)).collect()
    }

    pub fn as_written(&self, query: &Query, place: usize) -> String {
        let printer = Printer { notation: self.workspace.settings.notation, constraint: &as_typed };
        cut(query.typed[place].clone().unwrap_or_else(|| printer.configuration(&query.configurations[place])), 300)
    }

    pub fn wording(&self) -> Wording {
        const WHOLE: usize = 64 << 20;
        let rows = self.workspace.settings.rows.filter(|_| self.detail.abridged);
        let room = rows.map_or(WHOLE, |rows| rows.clamp(10, WHOLE / 40) * 40);
        let rows = if self.detail.quiet { 0 } else { rows.unwrap_or(usize::MAX) };
        Wording { notation: self.workspace.settings.notation, rows, room }
    }
}
