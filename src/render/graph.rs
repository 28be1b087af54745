//! `lts`, `closure` and `minimize`.

use super::page::Page;
use crate::session::report::{Graph, GraphKind, Origin, State, Transition};
use crate::support::text::{count, grouped};

pub fn write(page: &mut Page, graph: &Graph) {
    let size = |states, transitions| format!("{}, {}", count(states, "state"), count(transitions, "transition"));
    let own = page.style.strong(&size(graph.state_count, graph.transition_count));
    page.line(&match graph.kind {
        GraphKind::Reachable { partial: false } => own,
        GraphKind::Reachable { partial: true } => {
            format!("{own} up to that depth; `...` marks the states that have more")
        }
        GraphKind::Closure { derived } => format!("IS* has {own}; rule (rd) added {}", grouped(derived)),
        GraphKind::Quotient { sense, from, .. } => {
            format!(
                "{own} modulo {} bisimilarity{}, from {}",
                sense.equivalence,
                sense.aside(),
                size(from.state_count, from.transition_count)
            )
        }
    });
    if let GraphKind::Quotient { assumes, .. } = graph.kind {
        page.proviso("  provided that", assumes);
    }
    let (Some(states), Some(transitions)) = (&graph.states, &graph.transitions) else { return };
    let row = |state: &State| {
        let own = &transitions[transitions.partition_point(|step| step.from < state.id)..];
        let moves = own
            .iter()
            .take_while(|step| step.from == state.id)
            .map(|step| format!("{} {}", page.arrow(&step.caption()), step.to));
        vec![mark(graph.kind, state), state.text(page.notation), moves.collect::<Vec<_>>().join("\n")]
    };
    let first = match graph.kind {
        GraphKind::Reachable { .. } => "  #",
        GraphKind::Closure { .. } => "rule #",
        GraphKind::Quotient { .. } => "  # (size)",
    };
    page.table(&[first, "state", "transitions"], states.iter().map(row).collect());
    for state in states {
        if let Some([by, against]) = state.derived_from.as_deref() {
            let step = |step: &Transition| format!("{} {} {}", step.from, page.arrow(&step.label), step.to);
            let derived = format!("{} {} {}", against.from, page.arrow(&against.label), state.id);
            page.line(&format!("(rd) {}: {} derives {derived}, to set against {}", state.id, step(by), step(against)));
        }
    }
    let state_count = graph.state_count - graph.left_out.state_count;
    if states.len() < state_count {
        page.cut(states.len(), state_count, "states");
    } else {
        page.cut(transitions.len(), graph.transition_count - graph.left_out.transition_count, "transitions");
    }
    if graph.is_abridged {
        page.line(
            &page.style.faint("The states show only their calls, less hidden arguments and common calls; `set rows all` shows them whole."),
        );
    }
    if let Some(left_out) = graph.left_out.in_false() {
        page.line(&page.style.faint(&format!("{left_out}; `set rows all` shows them.")));
    }
    page.gap();
}

fn mark(kind: GraphKind, state: &State) -> String {
    let sign = match (kind, state.origin) {
        (GraphKind::Closure { .. }, Origin::Initial) => "(is)",
        (GraphKind::Closure { .. }, Origin::Reached) => "(rs)",
        (GraphKind::Closure { .. }, Origin::Derived) => "(rd)",
        (_, Origin::Initial) => ">",
        _ => " ",
    };
    format!("{sign} {}{}", state.id, state.members.map_or(String::new(), |members| format!(" ({})", grouped(members))))
}
