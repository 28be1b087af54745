//! What a picture of a graph has in it, before it is laid out.

use rustc_hash::FxHashMap;

use super::rounds::Round;
use crate::constraint::Decided;
use crate::evidence::{SAME, Wording};
use crate::picture::options::Options;
use crate::picture::{Arrow, Picture, Vertex};
use crate::semantics::{Engine, StateId};
use crate::session::calls::distinctive_calls;
use crate::session::report::Origin;
use crate::session::system::Graph;
use crate::session::view::{Selection, View};
use crate::support::text::{cut, split_outside_brackets};

/// The size of a store in a box, in characters and lines.
const WIDTH: usize = 24;
const MOST_LINES: usize = 5;

/// Unless `is_whole`, it leaves out what needs a contradiction from the environment, and has one box for the store `false`.
pub fn draft(
    view: &View,
    round: Option<Round>,
    is_whole: bool,
    engine: &mut Engine,
    wording: Wording,
    options: Options,
) -> Decided<Picture> {
    let Selection { states, left_out } = view.select(engine, usize::MAX, is_whole);
    let places = FxHashMap::from_iter(states.iter().enumerate().map(|(place, &(id, _))| (id, place)));
    let is_imported = matches!(view.system.graph, Graph::Imported(_));
    let mut picture = Picture {
        vertices: Vec::new(),
        arrows: Vec::new(),
        formulas: !is_imported,
        is_live: false,
        is_automaton: matches!(view.system.graph, Graph::Folded(_)),
        is_brief: view.is_weak_quotient(),
        note: left_out.in_false().map(|left_out| format!("{left_out}; `set picture false` draws them.")),
        options,
    };
    for (from, (id, edges)) in states.iter().enumerate() {
        let state = view.state(engine, *id, wording)?;
        picture.vertices.push(Vertex {
            number: id.to_string(),
            text: state.text(wording.notation),
            brief: if is_imported { Vec::new() } else { in_lines(&state.store, wording.notation.signs().join) },
            is_many: false,
            initial: state.origin == Origin::Initial,
            derived: state.origin == Origin::Derived,
            block: round.map(|round| round.block(view.node(*id)).index()),
        });
        for &edge in edges {
            picture.arrows.push(Arrow {
                from,
                to: places[&view.id(view.system.lts().edge(edge).target)],
                label: view.system.transition(engine, edge, wording)?.caption(),
                redundant: round.is_some_and(|round| round.dominator(edge).is_some()),
            });
        }
    }
    if let Graph::Folded(automaton) = &view.system.graph {
        show_calls(&mut picture, engine, &automaton.states, wording)?;
    }
    if !is_whole {
        picture.merge("false", |place| view.is_false(engine, states[place].0));
    }
    Ok(picture)
}

/// A store, broken between its conjuncts.
fn in_lines(store: &str, join: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for conjunct in split_outside_brackets(store, join) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + join.chars().count() + conjunct.chars().count() <= WIDTH => {
                *line += &format!("{join}{conjunct}");
            }
            Some(_) => lines.push(format!("{}{conjunct}", join.trim_start())),
            None => lines.push(conjunct.to_owned()),
        }
    }
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES - 1.., [format!("{}...", join.trim_start())]);
    }
    lines.into_iter().map(|line| cut(line, 2 * WIDTH)).collect()
}

fn show_calls(picture: &mut Picture, engine: &mut Engine, states: &[StateId], wording: Wording) -> Decided<()> {
    for (vertex, mut lines) in picture.vertices.iter_mut().zip(distinctive_calls(engine, states, wording)?) {
        if lines.len() > MOST_LINES {
            lines.splice(MOST_LINES - 1.., [SAME.to_owned()]);
        }
        lines.extend(vertex.brief.drain(..).filter(|line| line != "true"));
        vertex.brief = lines;
    }
    picture.is_brief = true;
    Ok(())
}
