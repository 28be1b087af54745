//! Everything that the user would miss. A failed `load` puts all of it back.

use std::rc::Rc;

use super::environment::settings::Settings;
use super::environment::{Environment, Text};
use super::error::Outcome;
use crate::constraint::Constraints;
use crate::support::machine;
use crate::syntax::ast::{Constraint, Query};
use crate::syntax::family::Writer;

const PARTS_PER_STATE: usize = 8;
const PARTS_PER_MEGABYTE: usize = 12_000;
const LEAST_ROOM: usize = 100_000;

/// A query that later commands go on with. Whatever was computed for it can be computed again.
#[derive(Clone)]
pub struct Request {
    pub query: Rc<Query>,
    pub revision: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Figure {
    Lts,
    Closure,
    Partition { round: usize },
    Quotient,
}

/// The graph that `export` writes.
#[derive(Clone)]
pub struct Shown {
    pub request: Request,
    pub figure: Figure,
}

#[derive(Clone)]
pub struct Stepping {
    pub request: Request,
    /// The round last shown.
    pub round: usize,
    /// After `refine C`, stepping starts again from P0.
    pub replay: bool,
}

#[derive(Clone)]
pub enum Action {
    Go(usize),
    Add(Rc<Constraint>),
}

#[derive(Clone)]
pub struct Walk {
    pub request: Request,
    /// The system in which its first moves were numbered.
    pub constraints: Constraints,
    pub actions: Vec<Action>,
}

#[derive(Clone, Default)]
pub struct Workspace {
    pub environment: Environment,
    pub settings: Settings,
    /// The command that `why` explains.
    pub last_question: Option<Text>,
    pub last_shown: Option<Shown>,
    pub stepping: Option<Stepping>,
    pub walk: Option<Walk>,
    /// While there is one, `go` and `add` are its moves.
    pub game: Option<Request>,
}

impl Workspace {
    pub fn least_constraints(&self) -> Constraints {
        self.settings.constraints.max(self.environment.rules.constraints())
    }

    /// How many parts the families of one command may have.
    fn room(&self) -> usize {
        let by_states = self.settings.limits.states.saturating_mul(PARTS_PER_STATE);
        // They are written out before any limit is watched.
        let by_memory = machine::safe_megabytes().map_or(usize::MAX, |safe| safe.saturating_mul(PARTS_PER_MEGABYTE));
        by_states.min(by_memory).max(LEAST_ROOM)
    }

    pub fn writer(&self) -> Writer<'_> {
        Writer::new(&self.environment.constants.values, self.room())
    }

    pub fn write_out_rules(&mut self) -> Outcome<()> {
        let room = self.room();
        let Environment { rules, constants, .. } = &mut self.environment;
        rules.write_out(Writer::new(&constants.values, room))
    }

    pub fn request(&self, query: &Rc<Query>) -> Request {
        Request { query: query.clone(), revision: self.environment.revision() }
    }
}
