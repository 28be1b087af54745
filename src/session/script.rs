//! Runs text, command by command. The prompt, files, pipes, `-e` and `load` all come through here.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::commands::{self, advice, save};
use super::context::{Context, Detail, Event};
use super::echo::{Bookmark, Echo};
use super::environment::lint;
use super::environment::settings::Settings;
use super::error::{Cause, Diagnostic, Failure, Location, Outcome};
use super::files::{self, examples};
use super::memory::Memory;
use super::report::{Body, Report, Unknown, Verdict};
use super::workspace::Workspace;
use crate::constraint::Constraints;
use crate::support::budget::{Budget, Limits, Observer};
use crate::support::text::{cut, listed, shown};
use crate::support::{encoding, machine};
use crate::syntax::ast::{Command, Statement, Task, Word};
use crate::syntax::error::did_you_mean;
use crate::syntax::parser::Parser;
use crate::syntax::source::Source;

const MAX_LOAD_DEPTH: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    Quit,
    /// Nobody reads the output any more.
    Closed,
    /// The reader has seen enough of a demo.
    LeaveDemo,
}

/// When a text's commands are shown before they run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Showing {
    /// They have just been typed.
    Never,
    IfEchoIsOn,
    Demo,
}

/// Takes each event as it happens, and can end the script.
pub type Sink<'a> = &'a mut dyn FnMut(Event) -> Flow;

pub struct Session {
    workspace: Workspace,
    memory: Memory,
    budget: Rc<Budget>,
    detail: Detail,
    /// The scripts that are being run, outermost first.
    loading: Vec<PathBuf>,
    commands_run: u64,
}

impl Session {
    pub fn new(detail: Detail, observer: Observer) -> Self {
        Self {
            workspace: Default::default(),
            memory: Default::default(),
            budget: Rc::new(Budget::new(Limits::default(), observer)),
            detail,
            loading: Default::default(),
            commands_run: 0,
        }
    }

    pub fn settings(&mut self) -> &mut Settings {
        &mut self.workspace.settings
    }

    /// The defined names, for completion.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let environment = &self.workspace.environment;
        environment.names().chain(environment.constants.values.keys().map(|name| name.as_str()))
    }

    /// Runs a script up to its end, its first error, or `quit`.
    pub fn run(&mut self, source: Source, showing: Showing, sink: Sink) -> Result<Flow, Box<Diagnostic>> {
        let source = Rc::new(source);
        let mut parser = Parser::new(&source.text);
        let mut guessed = FxHashSet::default();
        let mut bookmark = Bookmark::default();
        let mut guess = source.first_guess();
        while !self.budget.is_interrupted() {
            let statement = parser.next_statement(Some(self.workspace.writer()));
            let fault = statement.as_ref().err().map(|error| error.span);
            for span in parser.words().chain(fault).filter(|&span| source.is_guessed(span)) {
                let spelling = &source.text[span.start..span.end];
                if guessed.len() < lint::MOST_WARNINGS && guessed.insert(spelling) {
                    let message = encoding::guessed(&shown(spelling, 60));
                    sink(Event::Warning { message, place: source.place(span) });
                }
            }
            if let Ok(statement) = &statement {
                let passed = bookmark.pass(&source.text, statement.as_ref().map(|statement| statement.span));
                let is_demo = showing == Showing::Demo;
                if is_demo || showing == Showing::IfEchoIsOn && self.workspace.settings.echo {
                    if let Some(span) = guess.take() {
                        let message =
                            "this file is not UTF-8, so what is shown of it may be misspelt; save it as UTF-8"
                                .to_owned();
                        sink(Event::Warning { message, place: source.place(span) });
                    }
                    match sink(Event::Echo(Echo::new(passed, is_demo))) {
                        Flow::Continue => {}
                        flow => return Ok(flow),
                    }
                }
            }
            let (span, outcome) = match statement {
                Ok(None) => break,
                Ok(Some(statement)) => (statement.span, self.run_statement(statement, &source, sink)),
                Err(error) => (error.span, Err(error.into())),
            };
            match outcome {
                Ok(Flow::Continue) => {}
                Ok(flow) => return Ok(flow),
                Err(failure) => {
                    let mut diagnostic = self.diagnostic(failure.or_at(span));
                    if let Location::Span(span) = diagnostic.location {
                        diagnostic.location = Location::Place(source.place(span));
                    }
                    return Err(diagnostic);
                }
            }
        }
        Ok(Flow::Continue)
    }

    /// Runs a file that the command line names. Only a bare name can be an example: a missing `rules.ccp` is an error.
    pub fn run_file(&mut self, path: &Path, sink: Sink) -> Result<Flow, Box<Diagnostic>> {
        let example = path.to_str().and_then(examples::find).filter(|_| path.extension().is_none());
        self.enter(path, &path.display().to_string(), example, Showing::IfEchoIsOn, sink)
            .map_err(|failure| self.diagnostic(failure))
    }

    fn diagnostic(&self, failure: Failure) -> Box<Diagnostic> {
        match failure {
            Failure::Error(diagnostic) => diagnostic,
            Failure::Undecided(reason) => self.diagnostic(
                Cause::Stopped(self.workspace.settings.explain(reason, Constraints::default(), &|_| "").reason).into(),
            ),
        }
    }

    fn run_statement(&mut self, statement: Statement, source: &Rc<Source>, sink: Sink) -> Outcome<Flow> {
        let Statement { verb, command, span, slips } = statement;
        self.commands_run += 1;
        let Self { workspace, memory, budget, detail, .. } = self;
        let constraints = workspace.least_constraints();
        let mut context = Context {
            workspace,
            memory,
            budget,
            constraints,
            detail: *detail,
            source,
            span,
            events: Vec::new(),
            has_recursion: false,
            has_own_configurations: false,
            admitted: Vec::new(),
        };
        context.warn_of_slips(slips);
        let body = match command {
            Command::Quit => return Ok(Flow::Quit),
            Command::Load(path) => return self.load(&path, source, Showing::IfEchoIsOn, sink),
            Command::Demo(path) => return self.load(&path, source, Showing::Demo, sink),
            Command::Declare(declaration) => {
                let outcome = commands::declare(&mut context, declaration).map(|()| None);
                or_unknown(&mut context, outcome, None)?
            }
            Command::Do(task) => {
                // Limits are on what one command adds, and the machine's are on the sum.
                if context.memory.game.is_none() && machine::is_short_of_memory() {
                    context.memory.clear();
                }
                budget.restart(context.workspace.settings.limits);
                let outcome = commands::perform(&mut context, &task);
                or_unknown(&mut context, outcome, Some(&task))?
            }
        };
        let notation = context.workspace.settings.notation;
        let report = body.map(|body| Event::Report(Box::new(Report { command: verb.word(), body, notation })));
        Ok(context
            .events
            .into_iter()
            .chain(report)
            .map(sink)
            .find(|&flow| flow != Flow::Continue)
            .unwrap_or(Flow::Continue))
    }

    /// A demo that is cut short keeps what it has defined, since that has been watched. Any other script keeps nothing.
    fn load(&mut self, typed: &Word, source: &Source, showing: Showing, sink: Sink) -> Outcome<Flow> {
        let before = self.workspace.clone();
        let path = files::locate(&typed.text, &source.folder);
        if showing == Showing::Demo && !path.is_file() && examples::find(&typed.text).is_some() {
            let environment = &self.workspace.environment;
            if self.names().next().is_some() || environment.rules.count() > 0 {
                sink(Event::Notice(
                    "The example may redefine your names, and follows your constants and rules; `reset` clears them."
                        .to_owned(),
                ));
            }
        }
        let commands_run = self.commands_run;
        let mut outcome = self.enter(&path, &typed.text, examples::find(&typed.text), showing, sink);
        if outcome.is_ok() && self.budget.is_interrupted() && showing != Showing::Demo {
            outcome = Err(Cause::Stopped("interrupted; nothing was loaded".to_owned()).into());
        }
        match outcome {
            Err(failure) => {
                if showing != Showing::Demo && self.commands_run > commands_run {
                    self.workspace = before;
                    self.memory = Memory::default();
                }
                Err(failure.or_at(typed.span))
            }
            Ok(Flow::Closed) => Ok(Flow::Closed),
            // `quit` ends only the loaded script: whoever loads it may have unsaved work.
            Ok(_) if path.is_file() => Ok(Flow::Continue),
            Ok(_) if path.extension().is_some() => {
                let message = "there is no such file, so the built-in example of that name was loaded".to_owned();
                Ok(sink(Event::Warning { message, place: source.place(typed.span) }))
            }
            // Nobody can know beforehand which names a built-in example uses.
            Ok(_) => match &self.workspace.environment.replaced_since(&before.environment)[..] {
                [] => Ok(Flow::Continue),
                names => {
                    let message = format!("the example has redefined {}", cut(listed(names, "and"), 200));
                    Ok(sink(Event::Warning { message, place: source.place(typed.span) }))
                }
            },
        }
    }

    /// Runs the file, or `example` if there is no such file.
    fn enter(
        &mut self,
        path: &Path,
        typed: &str,
        example: Option<&examples::Example>,
        showing: Showing,
        sink: Sink,
    ) -> Outcome<Flow> {
        let name = path.display().to_string();
        let text = match example {
            Some(example) if !path.is_file() => example.script.into(),
            _ => files::read_script(path).map_err(|cause| {
                let with_ending = path.with_extension("ccp").is_file().then(|| did_you_mean(&format!("{typed}.ccp")));
                cause.noting(with_ending.filter(|_| path.extension().is_none()).or_else(|| examples::suggest(typed)))
            })?,
        };
        if let Some(version) = save::newer_format(&text.text) {
            return Err(Cause::NewerFormat { path: name, version }.into());
        }
        let identity = files::identity(path);
        if self.loading.contains(&identity) {
            return Err(Cause::CircularLoad(name).into());
        }
        if self.loading.len() == MAX_LOAD_DEPTH {
            return Err(Cause::DeepLoad(MAX_LOAD_DEPTH).into());
        }
        self.loading.push(identity);
        let flow = self.run(Source::new(name, files::folder_of(path), text), showing, sink);
        self.loading.pop();
        flow.map_err(Failure::Error)
    }
}

/// A command that could not be decided is no error: it reports `unknown`, and why.
fn or_unknown(context: &mut Context, outcome: Outcome<Option<Body>>, task: Option<&Task>) -> Outcome<Option<Body>> {
    let Err(Failure::Undecided(reason)) = outcome else { return outcome };
    let mut stop = context.give_up(reason);
    if let Some(task) = task.filter(|_| stop.limit.is_some() && context.has_recursion) {
        stop.reason += &advice::at_a_limit(task, context.budget.is_finding_states());
    }
    Ok(Some(Body::Halted(Unknown { verdict: Verdict::Unknown, stop })))
}
