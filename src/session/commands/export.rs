//! `export`: the graph that was last shown, as a picture, a page or an Aldebaran file.

use std::path::Path;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::drafts::draft;
use super::graphs::{quotient, system};
use super::page;
use super::rounds::Round;
use super::save::protect_imports;
use super::stepping::with_round;
use crate::constraint::{Decided, StoreId};
use crate::evidence::Wording;
use crate::graph::closure::Closure;
use crate::graph::{EdgeId, Node, aut_writer};
use crate::picture::page::{Story, refusal};
use crate::picture::{self, Format, Picture};
use crate::semantics::Engine;
use crate::session::context::{Context, Event};
use crate::session::error::{Cause, Failure, Outcome};
use crate::session::files;
use crate::session::report::Transition;
use crate::session::system::Graph;
use crate::session::view::View;
use crate::session::workspace::{Figure, Shown};
use crate::support::text::count;
use crate::syntax::ast::Word;
use crate::syntax::notation::Notation;

/// The most text in one node of a picture, and in one state on a page.
const ROOM: usize = 400;
const ROOM_ON_A_PAGE: usize = 20_000;
const WHOLE: Wording = Wording { notation: Notation::Ascii, rows: usize::MAX, room: usize::MAX };

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Picture(Format),
    Page,
    Aut,
}

/// What goes into the file.
enum Content {
    Picture(Picture, Format),
    /// A graph that is too large has no picture.
    Page(Option<Picture>, Story),
    Aut(aut_writer::Plain),
}

pub fn export(context: &mut Context, path: &Word) -> Outcome<()> {
    let target = files::locate(&path.text, &context.source.folder);
    let kind = match &*target.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
        "dot" => Kind::Picture(Format::Dot),
        "svg" => Kind::Picture(Format::Svg),
        "tex" => Kind::Picture(Format::Tex),
        "html" | "htm" => Kind::Page,
        "aut" => Kind::Aut,
        _ => return Err(Cause::UnknownFormat.into()),
    };
    let none = Cause::NothingInProgress(
        "no graph has been shown yet; use `lts`, `closure`, `step`, `refine` or `minimize` first",
    );
    let shown = context.workspace.last_shown.clone().ok_or(none)?;
    protect_imports(context, &target)?;
    protect_writing(&target, kind)?;
    let (content, [mut states, mut transitions]) = content(context, &shown, kind).map_err(Failure::at_command)?;
    match &content {
        Content::Picture(picture, format) => {
            let text = picture::draw(picture, *format, context.budget).map_err(|error| match error {
                picture::PictureError::Halted(halt) => Failure::from(halt),
                error => Cause::from(error).into(),
            })?;
            files::write(&target, |out| out.write_all(text.as_bytes()))?;
        }
        Content::Page(picture, story) => {
            let text = picture::page::draw(picture.as_ref(), story, context.budget)?;
            files::write(&target, |out| out.write_all(text.as_bytes()))?;
            let refusal = refusal(states, transitions).filter(|_| picture.is_none());
            refusal.into_iter().for_each(|refusal| context.warn(refusal, path.span));
        }
        Content::Aut(plain) => {
            files::write(&target, |out| plain.write(out))?;
            plain.doubts().into_iter().for_each(|doubt| context.warn(doubt.to_string(), path.span));
            if shown.request.query.equivalence.is_weak() && !plain.has_silent_steps {
                context.warn(
                    "no equivalence on this file is the weak one of ccp, so do not compare by it".to_owned(),
                    path.span,
                );
            }
            states = plain.states;
            transitions = plain.transitions.len();
        }
    }
    let size = format!("{}, {}", count(states, "state"), count(transitions, "transition"));
    context.events.push(Event::Notice(format!("wrote {}: {size}", target.display())));
    Ok(())
}

/// People write `.tex` and `.html` files by hand.
fn protect_writing(target: &Path, kind: Kind) -> Outcome<()> {
    let (is_ours, advice): (fn(&str) -> bool, _) = match kind {
        Kind::Picture(Format::Tex) => {
            (picture::is_figure, "choose another name, and `\\input` the figure where it belongs")
        }
        Kind::Page => (picture::page::is_page, "choose another name"),
        Kind::Picture(Format::Dot | Format::Svg) | Kind::Aut => return Ok(()),
    };
    if files::replaced_text(target)?.is_some_and(|old| !old.trim().is_empty() && !is_ours(&old)) {
        let why = "has text that `export` did not write".to_owned();
        return Err(Cause::WouldOverwrite { path: target.display().to_string(), why }.noting(advice.to_owned()));
    }
    Ok(())
}

/// With the numbers of states and transitions.
fn content(context: &mut Context, Shown { request, figure }: &Shown, kind: Kind) -> Outcome<(Content, [usize; 2])> {
    let command = match figure {
        Figure::Lts => "lts",
        Figure::Closure => "closure",
        Figure::Partition { .. } => "refine",
        Figure::Quotient => "minimize",
    };
    context.check_fresh(request, "the graph was shown", command)?;
    let settings = context.workspace.settings;
    let given = context.given(&request.query);
    let notation = if kind == Kind::Picture(Format::Tex) { Notation::Unicode } else { settings.notation };
    let wording = Wording { notation, rows: usize::MAX, room: if kind == Kind::Page { ROOM_ON_A_PAGE } else { ROOM } };
    let build = |view: View, round: Option<Round>, engine: &mut Engine| {
        let size = [view.state_count(), view.edge_count()];
        // A split may rest on any state.
        let is_whole = round.is_some() || settings.picture.shows_false;
        let content = match kind {
            Kind::Aut => Content::Aut(plain(&view, round, engine)?),
            Kind::Picture(format) => {
                Content::Picture(draft(&view, round, is_whole, engine, wording, settings.picture)?, format)
            }
            Kind::Page => {
                let shown = view.select(engine, 0, is_whole).left_out;
                let shown = [size[0] - shown.state_count, size[1] - shown.transition_count];
                let mut story = page::outline(&view, round, command, given, shown);
                let mut picture = refusal(shown[0], shown[1])
                    .is_none()
                    .then(|| draft(&view, None, is_whole, engine, wording, settings.picture))
                    .transpose()?;
                if let Some(picture) = &mut picture {
                    picture.is_live = true;
                    story.summary.extend(picture.note.clone());
                    if let (Some(last), Figure::Partition { round: shown }) = (round, figure) {
                        story.rounds = Some(page::rounds(picture, last, *shown, engine, wording)?);
                    }
                }
                Content::Page(picture, story)
            }
        };
        Ok((content, size))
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
        Figure::Partition { round } => {
            with_round(context, request, if kind == Kind::Page { usize::MAX } else { round }, |round, engine| {
                build(View { system: round.system, quotient: None }, Some(round), engine)
            })
        }
    }
}

/// Each store becomes a loop. Once a refinement is stable, redundant transitions go and labels follow enabling stores,
/// so that plain bisimilarity is the equivalence that was refined.
fn plain(view: &View, round: Option<Round>, engine: &mut Engine) -> Decided<aut_writer::Plain> {
    let stable = round.filter(Round::is_stable);
    let mut labels: IndexSet<String, FxBuildHasher> = IndexSet::default();
    let mut transitions = Vec::new();
    let mut stores = vec![IndexSet::<StoreId, FxBuildHasher>::default(); view.state_count()];
    if let Graph::Configurations(closure, _) = &view.system.graph {
        // The members of a weak class need not have one store.
        let members = if view.quotient.is_some() && view.system.equivalence.is_weak() {
            view.system.reachable_size().0
        } else {
            0
        };
        for node in (0..view.state_count()).map(|id| view.node(id)).chain((0..members).map(Node::new)) {
            stores[view.id(node)].insert(engine.store(closure.states[node.index()]));
        }
    }
    for (from, stores) in stores.into_iter().enumerate() {
        let mut own = Vec::new();
        for store in stores {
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
                _ => Transition { choice: None, ..view.system.transition(engine, edge, WHOLE)? }.caption(),
            };
            own.push((labels.insert_full(label).0, view.id(view.system.lts().edge(edge).target)));
        }
        own.sort_unstable();
        own.dedup();
        transitions.extend(own.into_iter().map(|(label, to)| [from, label, to].map(|number| number as u32)));
    }
    let initial = view.id(view.system.roots()[0]);
    let labels = labels.into_iter().collect();
    let has_silent_steps = matches!(view.system.graph, Graph::Imported(_));
    Ok(aut_writer::Plain { initial, states: view.state_count(), labels, transitions, has_silent_steps })
}

fn label_by_enabling_store(engine: &mut Engine, closure: &Closure, edge: EdgeId) -> Decided<String> {
    engine.budget().spend(8)?;
    let label = engine.label(closure.source(edge), Closure::enabling(closure.lts.edge(edge)))?;
    engine.stores.plain(label)
}
