//! `run`.

use super::page::Page;
use crate::logic::outcome::Outcome;
use crate::session::report::{Ending, Excerpt, Progress, Run, RunStep};
use crate::support::text::{count, cut, grouped, listed};

/// A longer step is cut, unless all is to be shown.
const LONGEST_STEP: usize = 60;
const FEW_ASKS: usize = 2;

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
    let kinds = run.counts.iter().map(|(outcome, &number)| match outcome {
        Outcome::Deadlock => count(number, "deadlock"),
        Outcome::Suspended => format!("{} suspended", grouped(number)),
        Outcome::Finished => format!("{} finished", grouped(number)),
        Outcome::Inconsistent => format!("{} inconsistent", grouped(number)),
    });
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
        let shared = shared_start(endings);
        if !shared.is_empty() {
            let has_every_step = endings[0].path.as_ref().is_some_and(|way| way.items.len() == way.total);
            let start = if has_every_step { "with" } else { "by choosing" };
            page.line(&format!("  Every way starts {start} {}", actions(shared, run.is_whole)));
        }
        endings.iter().for_each(|ending| write_ending(page, ending, shared.len(), run.is_whole));
        page.cut(endings.len(), run.ending_count, "endings");
    }
    if let Some(unknown) = &run.unknown {
        let more = if run.endless { "more endings" } else { "more endings, or an endless run" };
        page.line(&format!("{}: there may be {more}: {}", page.style.unsure("unknown"), unknown.stop.reason));
    }
}

/// The steps with which the ways to several endings all begin.
fn shared_start(endings: &[Ending]) -> &[RunStep] {
    let Some(ways) = endings.iter().map(|ending| ending.path.as_ref()).collect::<Option<Vec<_>>>() else { return &[] };
    let [first, others @ ..] = &ways[..] else { return &[] };
    let has_every_step = |way: &Excerpt<RunStep>| way.items.len() == way.total;
    let is_shared = |place: &usize| {
        others.iter().all(|way| {
            has_every_step(way) == has_every_step(first)
                && way.items.get(*place).is_some_and(|step| {
                    (&step.by, &step.sequel) == (&first.items[*place].by, &first.items[*place].sequel)
                })
        })
    };
    let length = (0..first.items.len()).take_while(is_shared).count();
    if others.is_empty() { &[] } else { &first.items[..length] }
}

fn actions(steps: &[RunStep], is_whole: bool) -> String {
    let shortened = |action: &String| match action.strip_suffix(')') {
        Some(open) if !is_whole && action.len() > LONGEST_STEP + 8 => {
            let start = cut(open.to_owned(), LONGEST_STEP);
            start.rsplit_once(' ').map_or(start.clone(), |(words, _)| format!("{words} ...")) + ")"
        }
        _ => action.clone(),
    };
    Vec::from_iter(steps.iter().map(|step| shortened(&step.by) + &step.sequel)).join(", ")
}

/// The first `shared` steps of its way have been shown.
fn write_ending(page: &mut Page, ending: &Ending, shared: usize, is_whole: bool) {
    let Ending { store, outcome, contradicted, open, path, .. } = ending;
    let heading = match outcome {
        Outcome::Finished => page.style.good("Finished"),
        Outcome::Suspended => page.style.unsure("Suspended"),
        Outcome::Deadlock => page.style.bad("Deadlock"),
        Outcome::Inconsistent => page.style.bad("Inconsistent"),
    };
    page.line(&format!("  {heading}, in the store {}", page.style.strong(store)));
    if let Some(Excerpt { items, total }) = path {
        let steps = count(*total, "step");
        let rest = actions(&items[shared..], is_whole);
        page.line(&match (items.len(), shared) {
            _ if *total == 0 => "    from the start".to_owned(),
            (shown, _) if shown == shared => format!("    after {steps}"),
            (shown, 0) if shown == *total => format!("    after {rest}"),
            (shown, _) if shown == *total => format!("    after that start and then {rest}"),
            (_, 0) => format!("    after {steps}, choosing {rest}"),
            (_, _) => format!("    after {steps}, going on to choose {rest}"),
        });
    }
    if *outcome == Outcome::Finished {
        write_idle_asks(page, open, ["never enabled", "for what nobody can tell any more"], is_whole);
    } else {
        open.items.iter().for_each(|ask| page.line(&format!("    waiting: {ask}")));
        page.cut(open.items.len(), open.total, "asks");
    }
    write_idle_asks(page, contradicted, ["contradicted", "for what the store contradicts"], is_whole);
}

/// Asks that will never fire are listed only if they are few.
fn write_idle_asks(page: &mut Page, asks: &Excerpt<String>, [tag, reason]: [&str; 2], is_whole: bool) {
    if is_whole || asks.total <= FEW_ASKS.min(asks.items.len()) {
        asks.items.iter().for_each(|ask| page.line(&format!("    {tag}: {ask}")));
    } else {
        let summary = format!("{tag}: {} {reason}; `set rows all` shows them", count(asks.total, "ask"));
        page.line(&format!("    {}", page.style.faint(&summary)));
    }
}
