//! `import`.

use std::rc::Rc;

use smol_str::SmolStr;
use unicode_normalization::UnicodeNormalization;

use crate::graph::aut::{AutError, Line, Oddity};
use crate::graph::aut_file;
use crate::session::context::{Context, Event};
use crate::session::environment::{Import, Meaning};
use crate::session::error::{Cause, Failure, Location, Outcome};
use crate::session::files;
use crate::support::text::count;
use crate::syntax::ast::Word;
use crate::syntax::source::{Place, Span};

pub fn import(context: &mut Context, name: &Word, path: &Word, hidden: &[Word]) -> Outcome<()> {
    let hidden: Vec<SmolStr> = hidden.iter().map(|label| label.text.nfc().collect()).collect();
    let labels: Vec<&str> = hidden.iter().map(SmolStr::as_str).collect();
    let path = files::locate(&path.text, &context.source.folder);
    let read = aut_file::read(&path, &labels, context.budget);
    let place = |Line { number, text }| {
        Place::new(&path.display().to_string(), number, &text, Span { start: 0, end: text.len() })
    };
    let (system, oddities) = read.map_err(|error| match error {
        AutError::Io(error) => files::io_error("read", &path, error).into(),
        AutError::Halt(halt) => Failure::from(halt),
        AutError::Malformed(fault, line) => Cause::Aut(fault).located(Location::Place(place(line))),
    })?;
    let warning = |(oddity, line): (Oddity, Line)| Event::Warning { message: oddity.to_string(), place: place(line) };
    context.events.extend(oddities.into_iter().map(warning));
    let states = count(system.state_count as usize, "state");
    let transitions = count(system.lts.edge_count(), "transition");
    context.events.push(Event::Notice(format!("imported {}: {states}, {transitions}", name.text)));
    context
        .define(&name.text, Meaning::System(Rc::new(system), Rc::new(Import { path: files::identity(&path), hidden })));
    Ok(())
}
