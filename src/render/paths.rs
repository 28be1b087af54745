//! Walks and formulas.

use super::page::Page;
use crate::session::report::{Excerpt, Found, Holds, Stride, Walk};
use crate::support::text::count;

pub fn write_holds(page: &mut Page, Holds { holds, claim, asserted, witness, stop }: &Holds) {
    let answer = match (asserted, holds) {
        (None, true) => page.style.good("yes"),
        (None, false) => page.style.bad("no"),
        (Some(_), true) => page.style.good("ok"),
        (Some(place), false) => format!("{} at {place}", page.style.bad("assertion failed")),
    };
    page.line(&format!("{answer}: {claim}"));
    if let Some(stop) = stop {
        page.line(&format!("  no path was found: {}", stop.reason));
    }
    let Some(witness) = witness else { return };
    let settled = format!("{} {}", witness.formula, if witness.formula_holds { "holds" } else { "does not hold" });
    write_path(page, &witness.path);
    page.line(&match witness.is_of_all_runs {
        true => format!("No one path decides it: {settled} because of all the steps that there are."),
        false => format!("At {}, {settled}.", page.style.strong(&witness.state)),
    });
    page.gap();
}

pub fn write_found(page: &mut Page, found: &Found) {
    let Found { start, .. } = found;
    let (Some(length), Some(walk)) = (found.length, &found.walk) else {
        let alone = if found.alone { " alone" } else { "" };
        page.line(&format!(
            "{}: the formula holds in no state that {start} reaches{alone}",
            page.style.bad("not found")
        ));
        page.proviso("  provided that", found.assumes);
        if found.is_about_input {
            page.line("  The environment added only the least that each move needs. To try certain values, use `sat C |= some*(c) F`.");
        }
        return;
    };
    page.line(&format!("{}: the formula holds {} from {start}", page.style.good("found"), count(length, "step")));
    if found.may_be_longer {
        page.line("  There may be a shorter path. With a higher `max-states`, the search for one goes on for longer.");
    }
    if walk.store == "false" {
        page.line("  The store there is `false`, which entails everything.");
    }
    write_walk(page, walk);
}

fn write_path(page: &mut Page, path: &Excerpt<Stride>) {
    if path.total > 0 {
        page.heading("Path");
        page.cut(path.items.len(), path.total, "steps");
    }
    for Stride { from, label, added, step } in &path.items {
        let action = if *added { format!("add {}", page.style.accent(label)) } else { page.arrow(label) };
        page.line(&step.as_ref().map_or(format!("  {from} {action}"), |step| format!("  {action} by {step}")));
    }
}

pub fn write_walk(page: &mut Page, walk: &Walk) {
    walk.path.iter().for_each(|path| write_path(page, path));
    let notation = page.notation;
    let state = |process: &str, store| if walk.imported { process.to_owned() } else { notation.pair(process, store) };
    let here = page.style.strong(&state(&walk.process, &walk.store));
    page.line(&format!("At {here}, with {}", count(walk.move_count, "move")));
    let Some(moves) = &walk.moves else { return };
    for group in moves.chunk_by(|a, b| a.reduction == b.reduction) {
        match group[0].reduction {
            _ if walk.imported => {}
            true => page.heading("Needing nothing from the environment"),
            false => page.heading("Needing the environment to add the label"),
        }
        for choice in group {
            let target = state(&choice.process, &choice.store);
            page.line(&format!("  {}. {} {target}", choice.number, page.arrow(&choice.label)));
        }
    }
    page.cut(moves.len(), walk.move_count - walk.left_out, "moves");
    page.contradictions(walk.left_out);
    if walk.path.as_ref().is_some_and(|path| path.total == 0) {
        let add = if walk.imported { "" } else { ", `add c` adds to the store," };
        page.line(&page.style.faint(&format!("`go N` takes a move{add} and `go back` undoes.")));
    }
    page.gap();
}
