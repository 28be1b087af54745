//! `refine` and `step`.

use super::page::Page;
use crate::session::report::{Block, Changes, Domination, Partition, Proviso, Refine, Split, Step, Transition};
use crate::support::text::{count, grouped};

/// How many block counts are shown at each end of a long run of rounds.
const ENDS: usize = 8;

pub fn write_refine(page: &mut Page, refine: &Refine) {
    let blocks = page.style.strong(&count(refine.block_count, "block"));
    let states = count(refine.state_count, "state");
    let rounds = count(refine.rounds, "round");
    page.line(&format!("{states} in {blocks} after {rounds} ({})", refine.sense));
    if let Some(counts) = &refine.block_counts {
        let list = |counts: &[usize]| counts.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
        let long = counts.len() > 3 * ENDS;
        let counts = if long {
            format!("{}, ..., {}", list(&counts[..ENDS]), list(&counts[counts.len() - ENDS..]))
        } else {
            list(counts)
        };
        page.line(&format!("blocks by round: {counts}"));
    }
    if let Some(partition) = &refine.partition {
        write_blocks(page, partition, refine.state_count);
    }
    write_classes(page, &refine.classes, refine.assumes);
    if refine.partition.is_some() {
        page.gap();
    }
}

pub fn write_step(page: &mut Page, step: &Step) {
    let title = page.style.strong(&format!("P{}: {}", step.round, count(step.block_count, "block")));
    let stable =
        if step.stable { format!(", the same as P{}, so it is stable", step.round - 1) } else { String::new() };
    page.line(&format!("{title} of {} ({}){stable}", count(step.state_count, "state"), step.sense));
    if let (Some(partition), Some(changes)) = (&step.partition, &step.changes) {
        if step.round == 0 && step.sense.is_weak && step.sense.constraints.is_some() {
            page.line("States start together if the strongest stores that they can reach are the same.");
        }
        write_blocks(page, partition, step.state_count);
        Narrator { page, partition, round: step.round }.write(changes);
    }
    write_classes(page, &step.classes, step.assumes);
    if step.partition.is_some() {
        page.gap();
    }
}

fn name(page: &Page, partition: &Partition, id: usize) -> String {
    partition.states[partition.states.partition_point(|state| state.id < id)].text(page.notation)
}

fn write_blocks(page: &mut Page, partition: &Partition, state_count: usize) {
    let row = |block: &Block| {
        let mut members: Vec<String> = block.members.iter().map(|&id| name(page, partition, id)).collect();
        if block.size > members.len() {
            members.push(page.style.faint(&format!("and {} more", grouped(block.size - members.len()))));
        }
        let title = match block.part_of {
            None => format!("B{}", block.number),
            Some(parent) if parent == block.number => page.style.unsure(&format!("B{parent} split")),
            Some(parent) => page.style.unsure(&format!("B{} from B{parent}", block.number)),
        };
        vec![title, members.join("\n")]
    };
    page.table(&["block", "states"], partition.blocks.iter().map(row).collect());
    page.cut(partition.blocks.iter().map(|block| block.members.len()).sum(), state_count, "states");
}

fn write_classes(page: &mut Page, classes: &[Vec<String>], assumes: Option<Proviso>) {
    let signs = page.notation.signs();
    for class in classes.iter().filter(|class| class.len() > 1) {
        page.line(&format!("{}: {}", page.style.good("equivalent"), class.join(signs.similar)));
    }
    if classes.len() > 1 {
        let firsts: Vec<&str> = classes.iter().map(|class| class[0].as_str()).collect();
        let apart = if let [left, right] = firsts[..] {
            format!("{left}{}{right}", signs.not_similar)
        } else {
            format!("any two of {}", firsts.join(", "))
        };
        page.line(&format!("{}: {apart}", page.style.bad("different")));
    }
    page.proviso("States in one block are equivalent provided that", assumes);
}

struct Narrator<'a> {
    page: &'a mut Page,
    partition: &'a Partition,
    round: usize,
}

impl Narrator<'_> {
    fn write(&mut self, Changes { splits, redundant, no_longer_redundant: freed }: &Changes) {
        if splits.total > 0 {
            self.page.heading("Split");
            splits.items.iter().for_each(|split| self.split(split));
            self.page.cut(splits.items.len(), splits.total, "splits");
        }
        for (list, title) in [(freed, "No longer redundant"), (redundant, "Redundant")] {
            if list.total > 0 {
                self.page.heading(&format!("{title} in P{}: {}", self.round, count(list.total, "transition")));
                list.items.iter().for_each(|domination| self.domination(domination));
                self.page.cut(list.items.len(), list.total, "transitions");
            }
        }
    }

    fn name(&self, id: usize) -> String {
        name(self.page, self.partition, id)
    }

    fn step(&self, transition: &Transition) -> String {
        format!("{} {}", self.page.arrow(&transition.label), self.name(transition.to))
    }

    fn split(&mut self, split: &Split) {
        let label = &split.transition.label;
        let [has, lacks] =
            split.sentences(self.round, &|id| self.name(id), &self.page.arrow(label), &self.page.style.accent(label));
        self.page.line(&format!("  {has}"));
        self.page.line(&format!("    {lacks}"));
    }

    fn domination(&mut self, Domination { transition, dominated_by, derived, blocks: [target, other] }: &Domination) {
        self.page.line(&format!("  {} {}", self.name(transition.from), self.step(transition)));
        let by = self.step(dominated_by);
        let derived = self.name(*derived);
        self.page.line(&match target == other {
            true => format!("    dominated by {by}: it derives {derived}, also in B{target}"),
            false => format!("    was dominated by {by}: it derives {derived}, now in B{other} and not B{target}"),
        });
    }
}
