//! `import`.

use std::fs::File;
use std::rc::Rc;

use super::environment::Meaning;
use super::error::{Cause, Failure, Location, Outcome};
use super::script::{Context, Event};
use super::{Session, files};
use crate::graph::aut::{self, AutError};
use crate::support::text::count;
use crate::syntax::ast::Word;
use crate::syntax::source::{Place, Span};

impl Session {
    pub(super) fn import(&mut self, name: &Word, path: &Word, context: &mut Context) -> Outcome<()> {
        let path = files::locate(&path.text, &context.source.folder);
        let read = File::open(&path).map_err(AutError::Io).and_then(|file| aut::read(file, &self.budget));
        let system = read.map_err(|error| match error {
            AutError::Io(error) => files::io_error("read", &path, error).into(),
            AutError::Halt(halt) => Failure::Halt(halt),
            AutError::Malformed { fault, line, text } => {
                let place = Place::new(&path.display().to_string(), line, &text, Span { start: 0, end: text.len() });
                Cause::Aut(fault).located(Location::Place(place))
            }
        })?;
        let (states, transitions) =
            (count(system.declared_states as usize, "state"), count(system.lts.edge_count(), "transition"));
        context.events.push(Event::Notice(format!("imported {}: {states}, {transitions}", name.text)));
        self.define(name, Meaning::System(Rc::new(system), Rc::new(files::identity(&path))), context);
        Ok(())
    }
}
