//! `export`: the graph that was last shown, as a picture or as an Aldebaran file.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::constraint::Decided;
use crate::evidence::Wording;
use crate::graph::closure::Closure;
use crate::graph::{EdgeId, aut_writer};
use crate::picture::{self, Arrow, Format, Picture, Vertex};
use crate::semantics::Engine;
use crate::session::commands::graphs::{Figure, Shown, View, quotient};
use crate::session::commands::rounds::Round;
use crate::session::commands::stepping::with_round;
use crate::session::commands::system::{Graph, system};
use crate::session::context::{Context, Event};
use crate::session::error::{Cause, Failure, Outcome};
use crate::session::files;
use crate::session::files::save::protect_imports;
use crate::session::report::Origin;
use crate::support::text::count;
use crate::syntax::ast::Word;
use crate::syntax::notation::Notation;

/// The most text in one node of a picture.
const ROOM: usize = 400;

/// What goes into the file.
enum Content {
    Picture(Picture, Format),
    Aut(aut_writer::Plain),
}

pub fn export(context: &mut Context, path: &Word) -> Outcome<()> {
    let target = files::locate(&path.text, &context.source.folder);
    let extension = target.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let format = (extension != "aut").then(|| Format::of(&extension)).transpose().map_err(Cause::from)?;
    let none = Cause::NothingInProgress(
        "no graph has been shown yet; use `lts`, `closure`, `step`, `refine` or `minimize` first",
    );
    let shown = context.workspace.last_shown.clone().ok_or(none)?;
    protect_imports(context, &target)?;
    if format == Some(Format::Tex)
        && files::replaced_text(&target)?.is_some_and(|old| !old.trim().is_empty() && !picture::is_figure(&old))
    {
        let why = "has text that `export` did not write".to_owned();
        let advice = "choose another name, and `\\input` the figure where it belongs".to_owned();
        return Err(Cause::WouldOverwrite { path: target.display().to_string(), why }.noting(advice));
    }
    let content = content(context, &shown, format).map_err(Failure::at_command)?;
    let (states, transitions) = match &content {
        Content::Picture(picture, format) => {
            let text = picture::draw(picture, *format, context.budget).map_err(|error| match error {
                picture::PictureError::Halted(halt) => Failure::from(halt),
                error => Cause::from(error).into(),
            })?;
            files::write(&target, |out| out.write_all(text.as_bytes()))?;
            (picture.vertices.len(), picture.arrows.len())
        }
        Content::Aut(plain) => {
            files::write(&target, |out| plain.write(out))?;
            plain.doubts().into_iter().for_each(|doubt| context.warn(doubt.to_string(), path.span));
            (plain.states, plain.transitions.len())
        }
    };
    let size = format!("{}, {}", count(states, "state"), count(transitions, "transition"));
    context.events.push(Event::Notice(format!("wrote {}: {size}", target.display())));
    Ok(())
}

fn content(context: &mut Context, Shown { request, figure }: &Shown, format: Option<Format>) -> Outcome<Content> {
    let command = match figure {
        Figure::Lts => "lts",
        Figure::Closure => "closure",
        Figure::Partition { .. } => "refine",
        Figure::Quotient => "minimize",
    };
    context.check_fresh(request, "the graph was shown", command)?;
    let notation = if format == Some(Format::Tex) { Notation::Unicode } else { context.workspace.settings.notation };
    let wording = Wording { notation, rows: usize::MAX, room: ROOM };
    let build = |view: View, round: Option<Round>, engine: &mut Engine| match format {
        Some(format) => draft(&view, round, engine, wording).map(|picture| Content::Picture(picture, format)),
        None => plain(&view, round, engine).map(Content::Aut),
    };
    match *figure {
        Figure::Lts | Figure::Closure => {
            let system = system(context, &request.query, *figure == Figure::Closure)?;
            Ok(build(View { system: &system, quotient: None }, None, context.engine()?)?)
        }
        Figure::Quotient => {
            let (system, quotient) = quotient(context, &request.query)?;
            Ok(build(View { system: &system, quotient: Some(&quotient) }, None, context.engine()?)?)
        }
        Figure::Partition { round } => with_round(context, request, round, |round, engine| {
            build(View { system: round.system, quotient: None }, Some(round), engine)
        }),
    }
}

fn draft(view: &View, round: Option<Round>, engine: &mut Engine, wording: Wording) -> Decided<Picture> {
    let mut picture = Picture {
        vertices: Vec::new(),
        arrows: Vec::new(),
        formulas: matches!(view.system.graph, Graph::Configurations(..)),
    };
    for from in 0..view.state_count() {
        let state = view.state(engine, from, wording)?;
        picture.vertices.push(Vertex {
            text: state.text(wording.notation),
            initial: state.origin == Origin::Initial,
            derived: state.origin == Origin::Derived,
            block: round.map(|round| round.block(view.node(from)).index()),
        });
        for edge in view.edges(from) {
            picture.arrows.push(Arrow {
                from,
                to: view.id(view.system.lts().edge(edge).target),
                label: view.system.transition(engine, edge, wording)?.label,
                redundant: round.is_some_and(|round| round.dominator(edge).is_some()),
            });
        }
    }
    Ok(picture)
}

/// Each store becomes a loop. Once a refinement is stable, redundant transitions go and labels follow enabling stores,
/// so that plain bisimilarity is the equivalence that was refined.
fn plain(view: &View, round: Option<Round>, engine: &mut Engine) -> Decided<aut_writer::Plain> {
    let stable = round.filter(Round::is_stable);
    let mut labels: IndexSet<String, FxBuildHasher> = IndexSet::default();
    let mut transitions = Vec::new();
    for from in 0..view.state_count() {
        let mut own = Vec::new();
        if let Graph::Configurations(closure, _) = &view.system.graph {
            let store = engine.store(closure.states[view.node(from).index()]);
            own.push((labels.insert_full(format!("store({})", engine.stores.plain(store)?)).0, from));
        }
        for edge in
            view.edges(from).into_iter().filter(|&edge| stable.is_none_or(|round| round.dominator(edge).is_none()))
        {
            let label = match &view.system.graph {
                Graph::Configurations(closure, _)
                    if !view.system.equivalence.is_weak() && (stable.is_some() || view.quotient.is_some()) =>
                {
                    label_by_enabling_store(engine, closure, edge)?
                }
                _ => view.system.label(engine, edge, Notation::Ascii)?,
            };
            own.push((labels.insert_full(label).0, view.id(view.system.lts().edge(edge).target)));
        }
        own.sort_unstable();
        own.dedup();
        transitions.extend(own.into_iter().map(|(label, to)| [from, label, to].map(|number| number as u32)));
    }
    let initial = view.id(view.system.roots()[0]);
    let (labels, has_silent_steps) = (labels.into_iter().collect(), matches!(view.system.graph, Graph::Imported(_)));
    Ok(aut_writer::Plain { initial, states: view.state_count(), labels, transitions, has_silent_steps })
}

fn label_by_enabling_store(engine: &mut Engine, closure: &Closure, edge: EdgeId) -> Decided<String> {
    engine.budget().spend(8)?;
    let label = engine.label(closure.source(edge), Closure::enabling(closure.lts.edge(edge)))?;
    engine.stores.plain(label)
}
