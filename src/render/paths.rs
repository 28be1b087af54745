//! `run`, walks and formulas.

use super::page::Page;
use crate::logic::reduced_graph::Status;
use crate::session::report::{Ending, Excerpt, Found, Holds, Progress, Run, Stride, Walk};
use crate::support::text::{count, grouped, listed};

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
        return page.proviso("  provided that", found.assumes);
    };
    page.line(&format!("{}: the formula holds {} from {start}", page.style.good("found"), count(length, "step")));
    if walk.store == "false" {
        page.line("  The store there is `false`, which entails everything.");
    }
    write_walk(page, walk);
}

pub fn write_progress(page: &mut Page, Progress { steps, store, process, ended }: &Progress) {
    let steps = count(*steps as usize, "step");
    page.heading(&if *ended {
        format!("One run ends after {steps}, in the store")
    } else {
        format!("One run goes on after {steps}, in the store")
    });
    page.line(&format!("  {}", page.style.strong(store)));
    if process != "0" {
        page.line(&format!("    {}: {process}", if *ended { "waiting" } else { "running" }));
    }
}

pub fn write_run(page: &mut Page, run: &Run) {
    let stores = count(run.store_count, "store");
    let [finished, suspended] = run.counts;
    let kinds =
        [(suspended, "suspended"), (finished, "finished"), (run.ending_count - finished - suspended, "inconsistent")];
    let kinds =
        kinds.iter().filter(|(number, _)| *number > 0).map(|(number, kind)| format!("{} {kind}", grouped(*number)));
    let kinds = if run.endings.is_some() && run.ending_count == 1 {
        String::new()
    } else {
        format!(": {}", listed(&Vec::from_iter(kinds), "and"))
    };
    page.heading(&match (run.store_count, run.endless) {
        (0, _) if run.unknown.is_some() => "The reductions can go on for ever, and no ending has been found".to_owned(),
        (_, false) if run.unknown.is_some() => format!("The reductions can end in {stores}{kinds}"),
        (0, _) => "The reductions never end: they go on for ever".to_owned(),
        (_, true) => format!("The reductions can go on for ever, or end in {stores}{kinds}"),
        (_, false) => format!("The reductions always end, in {stores}{kinds}"),
    });
    if let Some(endings) = &run.endings {
        endings.iter().for_each(|ending| write_ending(page, ending));
        page.cut(endings.len(), run.ending_count, "endings");
    }
    if let Some(unknown) = &run.unknown {
        let more = if run.endless { "more endings" } else { "more endings, or an endless run" };
        page.line(&format!("{}: there may be {more}: {}", page.style.unsure("unknown"), unknown.stop.reason));
    }
}

fn write_ending(page: &mut Page, Ending { store, status, waiting, path }: &Ending) {
    page.line(&format!("  {store}"));
    let status = match status {
        Status::Finished => page.style.good("finished"),
        Status::Suspended => page.style.unsure("suspended"),
        Status::Inconsistent => page.style.bad("inconsistent"),
    };
    let way = path.as_ref().map_or(String::new(), |Excerpt { items, total }| {
        let steps = count(*total, "step");
        let actions = Vec::from_iter(items.iter().map(|step| &*step.by)).join(", ");
        match items.len() {
            _ if *total == 0 => " from the start".to_owned(),
            0 => format!(" after {steps}"),
            shown if shown == *total => format!(" after {actions}"),
            _ => format!(" after {steps}, choosing {actions}"),
        }
    });
    page.line(&format!("    {status}{way}"));
    waiting.items.iter().for_each(|ask| page.line(&format!("    waiting: {ask}")));
    page.cut(waiting.items.len(), waiting.total, "asks");
}

fn write_path(page: &mut Page, path: &Excerpt<Stride>) {
    if path.total > 0 {
        page.heading("Path");
        page.cut(path.items.len(), path.total, "steps");
    }
    for Stride { from, label, added } in &path.items {
        let action = if *added { format!("add {}", page.style.accent(label)) } else { page.arrow(label) };
        page.line(&format!("  {from} {action}"));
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
    page.cut(moves.len(), walk.move_count, "moves");
    if walk.path.as_ref().is_some_and(|path| path.total == 0) {
        let add = if walk.imported { "" } else { ", `add c` adds to the store," };
        page.line(&page.style.faint(&format!("`go N` takes a move{add} and `go back` undoes.")));
    }
    page.gap();
}
