//! A report as text or JSON, and an error as a diagnostic.

mod comparison;
pub mod diagnostic;
mod graph;
mod page;
mod partition;
mod paths;
mod play;
mod run;
pub mod script;
mod small;
mod wrapping;

use std::io::{self, Write};

pub use page::Style;

use self::page::Page;
use crate::session::report::{Body, Report, Unknown};

pub fn text(report: &Report, style: Style) -> String {
    let mut page = Page::new(style, report.notation);
    match &report.body {
        Body::Graph(graph) => graph::write(&mut page, graph),
        Body::Refine(refine) => partition::write_refine(&mut page, refine),
        Body::Step(step) => partition::write_step(&mut page, step),
        Body::Comparison(comparison) => comparison::write(&mut page, comparison),
        Body::Holds(holds) => paths::write_holds(&mut page, holds),
        Body::Found(found) => paths::write_found(&mut page, found),
        Body::Run(run) => run::write_run(&mut page, run),
        Body::Progress(progress) => run::write_progress(&mut page, progress),
        Body::Walk(walk) => paths::write_walk(&mut page, walk),
        Body::Play(play) => play::write(&mut page, play),
        Body::Show { count, lines } => small::write_show(&mut page, *count, lines.as_deref()),
        Body::Settings { settings } => {
            settings.iter().for_each(|(name, value)| page.verbatim(&format!("{name:<13}{value}")))
        }
        Body::Help { text, script_start } => small::write_help(&mut page, text.split_at(*script_start)),
        Body::Halted(Unknown { stop, .. }) => {
            page.line(&format!("{}: `{}` has no result: {}", style.unsure("unknown"), report.command, stop.reason))
        }
    }
    page.text
}

pub fn json(value: &impl serde::Serialize, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}
