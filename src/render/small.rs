//! The reports that take a few lines of code each.

use super::page::Page;
use crate::session::report::{Run, Walk};
use crate::support::text::count;

pub fn write_holds(page: &mut Page, holds: bool, claim: &str) {
    let answer = if holds { page.style.good("yes") } else { page.style.bad("no") };
    page.line(&format!("{answer}: {claim}"));
}

pub fn write_run(page: &mut Page, run: &Run) {
    let stores = count(run.store_count, "store");
    page.heading(&match (run.store_count, run.endless) {
        (0, _) => "The reductions never end: they go on for ever".to_owned(),
        (_, true) => format!("The reductions can go on for ever, or end in {stores}"),
        (_, false) => format!("The reductions always end, in {stores}"),
    });
    if let Some(stores) = &run.stores {
        stores.iter().for_each(|store| page.line(&format!("  {store}")));
        page.cut(stores.len(), run.store_count, "stores");
    }
}

pub fn write_walk(page: &mut Page, walk: &Walk) {
    if let Some(path) = walk.path.as_ref().filter(|path| path.total > 0) {
        page.heading("Path");
        page.cut(path.items.len(), path.total, "steps");
        for stride in &path.items {
            let action = if stride.added {
                format!("add {}", page.style.accent(&stride.label))
            } else {
                page.arrow(&stride.label)
            };
            page.line(&format!("  {} {action}", stride.from));
        }
    }
    let here = page.style.strong(&page.notation.pair(&walk.process, &walk.store));
    page.line(&format!("At {here}, with {}", count(walk.move_count, "move")));
    let Some(moves) = &walk.moves else { return };
    for group in moves.chunk_by(|a, b| a.reduction == b.reduction) {
        page.heading(if group[0].reduction {
            "Needing nothing from the environment"
        } else {
            "Needing the environment to add the label"
        });
        for choice in group {
            let target = page.notation.pair(&choice.process, &choice.store);
            page.line(&format!("  {}. {} {target}", choice.number, page.arrow(&choice.label)));
        }
    }
    page.cut(moves.len(), walk.move_count, "moves");
    if walk.path.as_ref().is_some_and(|path| path.total == 0) {
        page.line(&page.style.faint("`go N` takes a move, `add c` adds to the store, and `go back` undoes."));
    }
    page.gap();
}

pub fn write_show(page: &mut Page, total: usize, lines: Option<&[String]>) {
    match lines {
        _ if total == 0 => page.line("# nothing is defined"),
        None => page.line(&format!("# {}", count(total, "definition"))),
        Some(lines) => {
            lines.iter().for_each(|line| page.verbatim(line));
            page.cut(lines.len(), total, "lines");
        }
    }
}

pub fn write_help(page: &mut Page, text: &str) {
    for line in text.lines() {
        if let Some(example) = line.strip_prefix("  > ") {
            page.verbatim(&format!("  {}", page.style.accent(example)));
        } else {
            // A line of two columns goes on under the second.
            let hang = line.rfind("  ").map_or(0, |gap| line[..gap].chars().count() + 2);
            page.verbatim(&page.style.wrap(line, hang));
        }
    }
}
