//! The states of an automaton as its author knows them: by the calls that they are at.

use smol_str::SmolStr;

use crate::constraint::Decided;
use crate::evidence::Wording;
use crate::program::print::{Outline, outline};
use crate::semantics::{Engine, StateId};
use crate::support::deep;
use crate::support::text::{cut, natural_order, split_outside_brackets};

const LONGEST_CALL: usize = 48;

/// For each state its calls, without those that every state has.
pub fn distinctive_calls(engine: &mut Engine, states: &[StateId], wording: Wording) -> Decided<Vec<Vec<String>>> {
    let mut all = Vec::new();
    for &state in states {
        let process = engine.process(state);
        let outline = outline(&mut engine.program, &mut engine.stores, process, wording.notation, wording.room)?;
        let mut calls = Vec::new();
        collect(&outline, &[], &mut calls);
        calls.sort_by(|a, b| natural_order(a, b));
        calls.dedup();
        all.push(calls);
    }
    if let [first, _, ..] = &all[..] {
        let common = Vec::from_iter(first.iter().filter(|call| all.iter().all(|own| own.contains(call))).cloned());
        all.iter_mut().for_each(|own| own.retain(|call| !common.contains(call)));
    }
    Ok(all)
}

/// Each without the arguments that are hidden names.
fn collect(outline: &Outline, hidden: &[SmolStr], calls: &mut Vec<String>) {
    match outline {
        Outline::Parallel(parts) => parts.iter().for_each(|part| deep(|| collect(part, hidden, calls))),
        Outline::Exists { binders, body, .. } => deep(|| collect(body, &[hidden, binders].concat(), calls)),
        Outline::Component(text, _) => {
            let (name, arguments) = text.strip_suffix(')').and_then(|rest| rest.split_once('(')).unwrap_or((text, ""));
            if ["", "0", "ask", "tell"].contains(&name) || name.contains(' ') {
                return;
            }
            let mut shown = split_outside_brackets(arguments, ", ");
            shown.retain(|&argument| !argument.is_empty() && !hidden.iter().any(|name| name == argument));
            let call = if shown.is_empty() { name.to_owned() } else { format!("{name}({})", shown.join(", ")) };
            calls.push(cut(call, LONGEST_CALL));
        }
    }
}
