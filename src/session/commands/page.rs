//! What an exported page says: its title, and the rounds of a refinement.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::rounds::Round;
use crate::constraint::Decided;
use crate::evidence::Wording;
use crate::graph::imported::SILENT_LABELS;
use crate::graph::{EdgeId, Node};
use crate::picture::Picture;
use crate::picture::page::{Redundancy, Rounds, Split, Story, refusal};
use crate::refinement::partition::BlockId;
use crate::semantics::Engine;
use crate::session::report::{SplitKind, Transition};
use crate::session::view::View;
use crate::support::text::count;

/// The longest state that a sentence spells out. Others go by their numbers.
const SHORT: usize = 36;

pub fn outline(view: &View, last: Option<Round>, command: &str, given: Vec<String>, drawn: [usize; 2]) -> Story {
    let states = view.state_count();
    let transitions = view.edge_count();
    let title = format!("{command} {}", given.join(", "));
    let mut summary = vec![format!("{}, {}", count(states, "state"), count(transitions, "transition"))];
    if last.is_some() || view.quotient.is_some() {
        summary[0] += &format!(" ({})", view.system.sense());
        summary.extend(view.system.assumes.map(|proviso| format!("Provided that {}.", <&str>::from(proviso))));
    }
    if let Some(last) = last {
        let classes: Vec<String> =
            last.classes(given).iter().map(|class| format!("{{{}}}", class.join(", "))).collect();
        let blocks = count(last.history.block_count(last.number), "block");
        let classes = if last.system.roots().len() > 1 {
            format!(", and the classes {}", classes.join(", "))
        } else {
            String::new()
        };
        summary.push(format!("It ends with {blocks}{classes}."));
    }
    summary.extend(refusal(drawn[0], drawn[1]).map(|refusal| format!("Not drawn: {refusal}.")));
    Story { title, summary, rounds: None }
}

/// All rounds up to `last`. The picture gets room for each block's number, and a line for each transition that is
/// ever redundant.
pub fn rounds(
    picture: &mut Picture,
    last: Round,
    shown: usize,
    engine: &mut Engine,
    wording: Wording,
) -> Decided<Rounds> {
    let history = last.history;
    let lts = last.system.lts();
    let blocks: Vec<usize> = lts.nodes().map(|node| last.block(node).index()).collect();
    let mut splits = Vec::new();
    let mut redundant = Vec::<Redundancy>::new();
    let name = |state: usize| match &picture.vertices[state].text {
        text if text.chars().count() <= SHORT => text.clone(),
        _ => format!("state {state}"),
    };
    for number in 0..=last.number {
        engine.budget().spend(lts.node_count())?;
        for split in (Round { number, ..last }).splits(engine, usize::MAX, wording)?.items {
            let Transition { from, ref label, to, .. } = split.transition;
            let lines = split.sentences(number, &name, &wording.notation.arrow(label), label);
            let transitions = way(picture, last, split.kind, &split.transition);
            splits.push(Split { round: number, lines, states: [from, to, split.lacking], transitions });
        }
    }
    for transition in 0..lts.edge_count() {
        // What is not redundant in one round is in no later one.
        for number in 0..=last.number {
            engine.budget().spend(1)?;
            let Some(found) = (Round { number, ..last }).dominator(EdgeId::new(transition)) else { break };
            let by = found.by.index();
            let derived = found.derived.index();
            match redundant.last_mut().filter(|own| (own.transition, own.by, own.derived) == (transition, by, derived))
            {
                Some(own) => own.rounds[1] = number,
                None => redundant.push(Redundancy { rounds: [number; 2], transition, by, derived }),
            }
        }
    }
    redundant.iter().for_each(|own| picture.arrows[own.transition].redundant = true);
    let counts: Vec<usize> = (0..=last.number).map(|number| history.block_count(number)).collect();
    picture.vertices.iter_mut().for_each(|vertex| vertex.block = Some(counts[last.number] - 1));
    let parents = (0..counts[last.number]).map(|block| history.parent(BlockId::new(block)).index()).collect();
    Ok(Rounds { counts, parents, blocks, shown, splits, redundant })
}

/// The transitions that a split speaks of: a shortest way with the label among silent steps.
fn way(
    picture: &Picture,
    round: Round,
    kind: SplitKind,
    &Transition { from, ref label, to, .. }: &Transition,
) -> Vec<usize> {
    let (has_label, has_silent_steps) = match kind {
        SplitKind::Addition => return Vec::new(),
        SplitKind::Transition => (true, false),
        SplitKind::Branch | SplitKind::WeakTransition => (true, true),
        SplitKind::Reach | SplitKind::Store => (false, true),
    };
    let silent = if picture.formulas { &["true"][..] } else { &SILENT_LABELS };
    let mut queue = VecDeque::from([(from, has_label, Vec::new())]);
    let mut seen = FxHashSet::default();
    while let Some((state, is_due, way)) = queue.pop_front() {
        if state == to && !is_due {
            return way;
        }
        for edge in round.system.lts().edge_ids(Node::new(state)).map(EdgeId::index) {
            let arrow = &picture.arrows[edge];
            let by_label = (is_due && arrow.label == *label).then_some(false);
            for is_due in
                by_label.into_iter().chain((has_silent_steps && silent.contains(&&*arrow.label)).then_some(is_due))
            {
                queue.extend(seen.insert((arrow.to, is_due)).then(|| (arrow.to, is_due, [&way[..], &[edge]].concat())));
            }
        }
    }
    Vec::new()
}
