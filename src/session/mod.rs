//! The environment. Runs a command and returns a report as data; prints nothing.

pub mod commands;
pub mod environment;
pub mod error;
pub mod files;
pub mod report;
mod script;

use std::path::PathBuf;
use std::rc::Rc;

pub use script::{Event, Flow, Sink};

use self::commands::{graphs, stepping, walk};
use self::environment::Environment;
use self::environment::settings::Settings;
use crate::semantics::Engine;
use crate::support::budget::{Budget, Observer};
use crate::syntax::ast::Query;

/// How much a report lists.
#[derive(Clone, Copy, Debug)]
pub struct Detail {
    /// No lists at all.
    pub quiet: bool,
    /// Lists and texts are cut to what `rows` allows.
    pub abridged: bool,
}

/// A query that later commands go on with. Whatever was computed for it can be computed again.
#[derive(Clone)]
pub struct Request {
    query: Rc<Query>,
    revision: u64,
}

/// Everything that the user would miss. A failed `load` puts all of it back.
#[derive(Clone, Default)]
struct Workspace {
    environment: Environment,
    settings: Settings,
    last_compared: Option<Rc<Query>>,
    last_shown: Option<graphs::Shown>,
    stepping: Option<stepping::Stepping>,
    walk: Option<walk::Walk>,
}

pub struct Session {
    workspace: Workspace,
    detail: Detail,
    observer: Observer,
    budget: Rc<Budget>,
    /// What has been worked out under the present rules. It can be dropped at any time between commands.
    memory: Option<Memory>,
    /// The scripts that are being run, outermost first.
    loading: Vec<PathBuf>,
}

struct Memory {
    engine: Engine,
    refined: Option<stepping::Refined>,
}

impl Session {
    pub fn new(detail: Detail, observer: Observer) -> Self {
        Self {
            workspace: Workspace::default(),
            detail,
            observer,
            budget: Rc::default(),
            memory: None,
            loading: Vec::new(),
        }
    }

    pub fn settings(&mut self) -> &mut Settings {
        &mut self.workspace.settings
    }

    /// The defined names, for completion.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.workspace.environment.names()
    }

    fn memory(&mut self) -> (&mut Memory, &Environment) {
        let environment = &self.workspace.environment;
        let fresh = || Memory { engine: Engine::new(environment.rules(), self.budget.clone()), refined: None };
        (self.memory.get_or_insert_with(fresh), environment)
    }

    fn engine(&mut self) -> &mut Engine {
        &mut self.memory().0.engine
    }

    fn request(&self, query: Query) -> Request {
        Request { query: Rc::new(query), revision: self.workspace.environment.revision() }
    }
}
