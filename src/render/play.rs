//! A turn of the bisimulation game.

use super::page::Page;
use crate::evidence::Manner;
use crate::play::Omission;
use crate::session::report::play::{Play, Ply, Role};

pub fn write(page: &mut Page, play: &Play) {
    let is_new = play.turn == 1 && play.taken == 1;
    if is_new {
        write_opening(page, play);
    }
    for ply in play.earlier.iter().chain(&play.played).filter(|_| play.taken > 0) {
        let is_yours = matches!(ply, Ply::Answer { .. } | Ply::Approach { .. }) == (play.role == Role::Defender);
        page.line(&sentence(page, ply, is_yours));
    }
    page.heading(&format!("{} {}", if play.taken == 0 { "Back at turn" } else { "Turn" }, play.turn));
    page.line(&format!("  left:  {}", play.left));
    page.line(&format!("  right: {}", play.right));
    play.attack.iter().for_each(|ply| page.line(&sentence(page, ply, false)));
    if let (Some(winner), Some(ending)) = (play.winner, &play.ending) {
        let result = if winner == play.role { "You win" } else { "The shell wins" };
        page.line(&format!("{}: {ending}.", page.style.strong(result)));
        return page.gap();
    }
    page.line(&format!("{}: {}", page.style.strong("Your turn"), task(play)));
    if let Some(moves) = &play.moves {
        moves
            .iter()
            .zip(&play.numbers)
            .for_each(|(ply, number)| page.line(&format!("  {number}. {}", option(page, ply))));
        page.cut(moves.len(), play.move_count - play.left_out, "moves");
        page.contradictions(play.left_out);
    }
    if is_new {
        page.line(&page.style.faint("`go N` picks one, and `go back` undoes."));
    }
    page.gap();
}

fn write_opening(page: &mut Page, play: &Play) {
    let [left, right] = &play.sides;
    let signs = page.notation.signs();
    let (sign, roles) = match play.role {
        Role::Attacker => (signs.similar, "you attack and the shell defends"),
        Role::Defender => (signs.not_similar, "the shell attacks and you defend"),
    };
    page.line(&format!("{left}{sign}{right} ({}), so {roles}.", play.sense));
    page.proviso("  That is provided that", play.assumes);
    match play.omission {
        Some(Omission::OtherParts) => page.line("The whole is large, so the game leaves out all but one part, which is independent of the rest."),
        Some(Omission::Answers) => page.line("Answers on streams can be endless, so the game leaves out those that repeat one, or go on from one that has lost."),
        None => {}
    }
    if play.role == Role::Defender && play.sense.is_weak && play.sense.constraints.is_some() {
        page.line("Steps that involve no choice are taken at once.");
    }
}

fn task(play: &Play) -> String {
    let (side, how) = match &play.attack[..] {
        [] if play.takes_additions => return "move either side, or add to both stores with `add c`.".to_owned(),
        [.., Ply::Plan { side, .. }] => {
            (side, "by any silent steps; that transition comes next, and you will have to match it at once")
        }
        [Ply::Challenge { side, .. }] => (side, "by any number of reductions"),
        [Ply::Move { side, manner, .. }] => (
            side,
            match manner {
                Manner::Strong => "by one reduction",
                Manner::Weak | Manner::CatchUp => "by any number of reductions",
                Manner::Labelled => "by a transition with that label",
                Manner::WeaklyLabelled => "by that label among any silent steps",
                Manner::Silent => "by any silent steps",
                Manner::SilentStep => "by one silent step, or none",
            },
        ),
        _ => return "move either side.".to_owned(),
    };
    format!("answer on the {}, {how}.", side.other().word())
}

fn option(page: &Page, ply: &Ply) -> String {
    match ply {
        Ply::Move { side, label, to, .. } | Ply::Plan { side, label, to } => {
            format!("{:<5} {} {to}", side.word(), page.arrow(label))
        }
        Ply::Challenge { side, store } => {
            format!("challenge the {} to reach a store that entails {store}", side.other().word())
        }
        Ply::Retreat { side, to } => format!("take your move back, and go on with the {} at {to}", side.word()),
        Ply::Add { label: to } | Ply::Approach { to, .. } | Ply::Answer { to, .. } => to.clone(),
    }
}

fn sentence(page: &Page, ply: &Ply, is_yours: bool) -> String {
    let (who, s) = if is_yours { ("You", "") } else { ("The shell", "s") };
    let step = match ply {
        Ply::Move { side, manner, label, to } => {
            let side = side.word();
            let added = page.style.accent(label);
            match manner {
                Manner::Strong | Manner::Weak | Manner::CatchUp if label == "true" => {
                    format!("move{s} the {side} to {to}")
                }
                Manner::Strong | Manner::Weak | Manner::CatchUp => {
                    format!("add{s} {added} to both stores, and move{s} the {side} to {to}")
                }
                Manner::Labelled | Manner::SilentStep => format!("move{s} the {side} by {added} to {to}"),
                Manner::WeaklyLabelled => format!("move{s} the {side} by {added} and silent steps to {to}"),
                Manner::Silent => format!("bring{s} the {side} to {to} by zero or more silent steps"),
            }
        }
        Ply::Plan { label, to, .. } => format!("mean{s} to go on from there by {} to {to}", page.style.accent(label)),
        Ply::Challenge { side, store } => {
            format!("challenge{s} the {} to reach a store that entails {store}", side.other().word())
        }
        Ply::Add { label } => format!("add{s} {} to both stores", page.style.accent(label)),
        Ply::Approach { side, to } => format!("take{s} the {} to {to} by silent steps", side.word()),
        Ply::Retreat { side, to } | Ply::Answer { side, to } => format!("answer{s} on the {} with {to}", side.word()),
    };
    format!("{who} {step}.")
}
