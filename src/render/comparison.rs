//! `check`, `assert` and `why`.

use super::page::Page;
use crate::evidence::{Difference, Evidence, Folding, Ground, Kind, Manner, Part, Proof, Turn};
use crate::game::{Because, Side};
use crate::session::report::{Comparison, Verdict};
use crate::support::text::{count, cut, grouped, listed};

const MOST_MOVERS: usize = 3;
const MOST_CHOICES: usize = 12;

pub fn write(page: &mut Page, comparison: &Comparison) {
    let Comparison { sense, verdict, sides: [left, right], assumes, assertion, stop, evidence } = comparison;
    let style = page.style;
    let signs = page.notation.signs();
    let claim =
        |equivalent| format!("{left}{}{right} ({sense})", if equivalent { signs.similar } else { signs.not_similar });
    page.line(&match (assertion, verdict) {
        (Some(assertion), _) if assertion.holds => {
            format!("{}: {}", style.good("ok"), claim(assertion.claims_equivalent))
        }
        (Some(assertion), Verdict::Equivalent | Verdict::Different) => {
            let found = if assertion.claims_equivalent { "different" } else { "equivalent" };
            let place = assertion.place.as_deref().unwrap_or_default();
            format!(
                "{} at {place}: {}; they are {found}",
                style.bad("assertion failed"),
                claim(assertion.claims_equivalent)
            )
        }
        (_, Verdict::Unknown) => format!("{}: whether {}", style.unsure("unknown"), claim(true)),
        (None, Verdict::Equivalent) => format!("{}: {}", style.good("equivalent"), claim(true)),
        (None, Verdict::Different) => format!("{}: {}", style.bad("different"), claim(false)),
    });
    page.proviso("  provided that", *assumes);
    if let Some(stop) = stop {
        page.line(&format!(
            "  {}{}",
            if *verdict == Verdict::Unknown { "" } else { "the evidence is unknown: " },
            stop.reason
        ));
    }
    match evidence {
        Some(Evidence::Difference(difference)) => write_difference(page, difference),
        Some(Evidence::Proof(proof)) => write_proof(page, proof),
        None => {}
    }
}

fn write_difference(page: &mut Page, difference: &Difference) {
    if let Some(distinction) = &difference.formula {
        let least = match distinction.least_depth {
            Some(true) => ", the least possible",
            Some(false) => "; the search for a shallower one was given up",
            None => "",
        };
        page.line(&format!(
            "True of the left and false of the right (depth {}{least}):",
            grouped(distinction.depth as usize)
        ));
        page.verbatim(&format!("  {}", page.style.accent(&distinction.formula)));
        if distinction.formula_cut {
            page.line(&page.style.faint("... the formula is cut; `set rows all` or `--json` gives the rest"));
        }
    } else if difference.turn_count > 0 {
        page.line(&format!("A labelled path of {} goes unmatched:", count(difference.turn_count, "move")));
    }
    let Some(story) = &difference.story else { return };
    if let Some(Part { left, right }) = &difference.part {
        page.line(&format!("The difference is in a part that is independent of the rest: {left} against {right}."));
    }
    for (turn, number) in story.iter().zip(1..) {
        write_turn(page, turn, number);
    }
    page.cut(story.len(), difference.turn_count, "moves");
    if let Some(ending) = &difference.ending {
        let opening = match &ending.added {
            Some(added) => format!("Once the environment adds {added},"),
            None if difference.turn_count == 0 => "From the start".to_owned(),
            None if ending.eventually && !ending.has_it => "From those two states, with nothing more added,".to_owned(),
            None => "Then".to_owned(),
        };
        page.line(&format!("{opening} {}.", ending.clause()));
    }
    if let Some(context) = &difference.context {
        page.line("In parallel with this process the two are not even weakly bisimilar:");
        page.verbatim(&format!("  {}", page.style.accent(context)));
    }
    page.gap();
}

/// Which components moved, as the end of a sentence.
fn by_steps(moved: &[String]) -> String {
    let mut shown: Vec<String> = moved.iter().take(MOST_MOVERS).map(|component| cut(component.clone(), 100)).collect();
    shown.extend((moved.len() > MOST_MOVERS).then(|| format!("{} more", grouped(moved.len() - MOST_MOVERS))));
    if moved.is_empty() { ".".to_owned() } else { format!(", by {}.", listed(&shown, "and")) }
}

fn by_choices(choices: &[String]) -> String {
    let shown = Vec::from_iter(choices.iter().take(MOST_CHOICES).map(|choice| cut(choice.clone(), 100)));
    let more = if choices.len() > MOST_CHOICES {
        format!(", and {} more", grouped(choices.len() - MOST_CHOICES))
    } else {
        String::new()
    };
    format!(", choosing {}{more}.", shown.join(", then "))
}

fn write_turn(page: &mut Page, turn: &Turn, number: usize) {
    let own = turn.side.word();
    let other = turn.side.other().word();
    let label = page.style.accent(&turn.label);
    let ([to, answer], verb) = (&turn.abridged, if turn.manner == Manner::Weak { "can get to" } else { "moves to" });
    let attack = match turn.manner {
        Manner::Labelled => format!("The {own} moves by {label} to {to}"),
        Manner::WeaklyLabelled => format!("The {own} can get to {to} by {label} and silent steps"),
        Manner::Silent => format!("The {own} can get to {to} by silent steps"),
        Manner::SilentStep => format!("The {own} takes a silent step to {to}"),
        Manner::CatchUp => format!("The {own} is at {to}, whose store the {other} must catch up with"),
        Manner::Strong | Manner::Weak if turn.adds_nothing => format!("With nothing added, the {own} {verb} {to}"),
        Manner::Strong | Manner::Weak => format!("The environment adds {label}, and the {own} {verb} {to}"),
    };
    let by_steps = |moved| if turn.is_told_by_stores { ".".to_owned() } else { by_steps(moved) };
    let how = if turn.choices.is_empty() { by_steps(&turn.moved) } else { by_choices(&turn.choices) };
    page.verbatim(&page.style.wrap(&format!("{number}. {attack}{how}"), 5));
    let by = by_steps(&turn.answer_moved);
    page.line(&match (turn.answer_count, turn.manner) {
        (0, Manner::Labelled) => format!("   The {other} has no move with that label."),
        (0, Manner::WeaklyLabelled) => format!("   The {other} reaches no move with that label."),
        (0, _) => format!("   The {other} cannot move."),
        _ if !turn.has_all_answers => format!("   Every answer of the {other} fails; take {answer}{by}"),
        (1, _) => format!("   The {other} can only answer with {answer}{by}"),
        (answers, _) => format!("   The {other} has {}, which all fail; take {answer}{by}", count(answers, "answer")),
    });
}

fn write_proof(page: &mut Page, proof: &Proof) {
    let number = |noun| count(proof.ground_count, noun);
    let pairs = number(if proof.is_folded { "folded pair" } else { "pair" });
    page.line(&match proof.proof {
        Kind::Identity => "The two are the same state.".to_owned(),
        Kind::Bisimulation => format!("A bisimulation of {pairs}, beside the identical ones:"),
        Kind::WeakBisimulation | Kind::FullBisimulation => {
            let kind = if proof.proof == Kind::FullBisimulation { "full" } else { "weak" };
            format!("A {kind} bisimulation of {pairs}, after the steps that involve no choice:")
        }
        Kind::Partition => {
            format!("A stable partition is a bisimulation. It has {} of several states:", number("block"))
        }
        Kind::Implications => format!(
            "Each side's implications follow from the other's, {} beside what they share:",
            grouped(proof.ground_count)
        ),
    });
    let Some(grounds) = &proof.grounds else { return };
    let signs = page.notation.signs();
    for ground in grounds {
        page.line(&match ground {
            Ground::Pair { left, right, because, .. } => {
                let because = match because {
                    Because::Moves => "each move is answered",
                    Because::Components => "the components match one to one",
                    Because::WeakerStore => "it holds in a weaker store",
                    Because::Folded => "it is another pair, but for unused or other names",
                    Because::Parts => "the independent parts match one to one",
                    Because::Identical => "identical",
                };
                format!("  {left}{}{right}  {}", signs.similar, page.style.faint(&format!("({because})")))
            }
            Ground::Block { states, state_count } if states.len() == *state_count => {
                format!("  {}", states.join(signs.similar))
            }
            Ground::Block { states, state_count } => {
                format!("  {} and {} more", states.join(signs.similar), grouped(state_count - states.len()))
            }
            Ground::Implication { side, premise, conclusion } => {
                format!("  {}{premise} gives {conclusion}", if *side == Side::Left { "left:  " } else { "right: " })
            }
        });
        if let Ground::Pair { folding: Some(folding), .. } = ground {
            write_folding(page, folding);
        }
    }
    page.cut(grounds.len(), proof.ground_count, "lines");
    if proof.is_folded {
        page.line(&page.style.faint("Each pair also stands for those that differ from it only in their names."));
    }
    page.gap();
}

fn write_folding(page: &mut Page, Folding { named, definitions, forgotten }: &Folding) {
    if named.is_empty() && forgotten.is_empty() {
        return page.line(&format!("    {}", page.style.faint("nothing was named or forgotten")));
    }
    let named = if named.is_empty() {
        "named nothing".to_owned()
    } else {
        format!("named {} in {definitions}", listed(named, "and"))
    };
    let forgotten = if forgotten.is_empty() { "nothing".to_owned() } else { listed(forgotten, "and") };
    page.line(&format!("    {}", page.style.faint(&format!("{named}; forgot {forgotten}"))));
}
