//! What is legal and usually a slip.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::graph::hiding;
use crate::graph::imported::Start;
use crate::session::environment::{Entry, Environment, Meaning};
use crate::support::deep;
use crate::support::text::{closest, shown};
use crate::syntax::ast::{Connective, Constraint, Process, Rule, Shape, Stimulus, Word};
use crate::syntax::error::did_you_mean;
use crate::syntax::parser::habit;
use crate::syntax::source::Span;

/// How many parts of called definitions are looked at. A warning must not cost as much as the command.
const PATIENCE: usize = 500;
pub const MOST_WARNINGS: usize = 5;

const RULES_STAY_OUTSIDE: &str = "no rule applies to a hidden name; give the hidden one another name if that is meant";

/// A message, with its place if it has a nearer one than the command.
pub type Warning = (String, Option<Span>);

pub fn warnings(process: &Process, environment: &Environment, defining: bool) -> Vec<Warning> {
    let narrow = |Word { text, span }: &Word| {
        let advice = format!("to hide it in both, write `exists {text}. (A || B)`");
        (
            format!("`exists` takes only the next operand, so the `{text}` after `||` is another one; {advice}"),
            Some(*span),
        )
    };
    let mut warnings: Vec<_> = narrow_scopes(process, environment).into_iter().map(narrow).collect();
    process.walk(&mut |shape| {
        shape.mentions().for_each(|name| {
            if name.eq_ignore_ascii_case("true") || name.eq_ignore_ascii_case("false") {
                warnings.push((
                    format!("`{name}` is a name like any other; the constant is `{}`", name.to_lowercase()),
                    None,
                ));
            }
        });
        for Word { text, span } in shape.binders() {
            if environment.rules.mention(text) {
                warnings.push((format!("a rule mentions `{text}`, and {RULES_STAY_OUTSIDE}"), Some(*span)));
            }
        }
        if let Shape::Exists(hiding) = shape {
            warnings.extend(hiding.names.iter().filter_map(|binder| subscript(binder, &hiding.body, environment)));
        }
        warnings.extend(shape.constraint().and_then(narrow_scope));
        // Any other command is about to fail on it.
        if let Shape::Call(call) = shape
            && let Some(advice) = defining.then(|| habit(&call.name.text)).flatten()
            && environment.get(&call.name.text).is_none()
        {
            warnings.push((format!("`{}` is not defined so far; {advice}", call.name.text), Some(call.name.span)));
        }
    });
    warnings.dedup();
    warnings.truncate(MOST_WARNINGS);
    warnings
}

/// For `exists u. c & d`, or any other operator, where `d` mentions `u` too.
pub fn narrow_scope(constraint: &Constraint) -> Option<Warning> {
    let operands = constraint.operands();
    let first = operands.iter().position(|operand| matches!(operand, Constraint::Exists(_))).unwrap_or(operands.len());
    let mut later = FxHashSet::default();
    for operand in operands[first..].iter().rev() {
        if let Constraint::Exists(hiding) = operand
            && let Some(name) = hiding.0.iter().find(|name| later.contains(name))
        {
            let advice = format!("to hide it in both, write `exists {name}. (c & d)`");
            return Some((
                format!("`exists` takes only the next operand, so the later `{name}` is another one; {advice}"),
                None,
            ));
        }
        later.extend(operand.mentions().into_iter().map(|(name, _)| name));
    }
    operands.iter().find_map(narrow_scope)
}

/// A warning for a new rule about a name that something hides already.
pub fn hidden_from(rule: &Rule, environment: &Environment) -> Option<String> {
    let mut fresh = rule.mentions().map(|(name, _)| name).filter(|name| !environment.rules.mention(name));
    let (name, hider) = fresh.find_map(|name| Some((name, environment.hider_of(name)?)))?;
    Some(format!("`{hider}` hides `{name}`, and {RULES_STAY_OUTSIDE}"))
}

/// The labels of a formula that no transition of the system has.
pub fn missing_labels(formula: &[Connective], start: &Start) -> Vec<Warning> {
    let labels = || start.system.labels.iter().map(String::as_str);
    let known: FxHashSet<&str> = labels().collect();
    let mut missing: Vec<(Span, &SmolStr)> = Vec::new();
    for part in formula {
        if let Connective::Modal { stimulus: Stimulus::Label(label), span, .. } = part {
            missing.extend((!known.contains(label.as_str())).then_some((*span, label)));
        }
    }
    missing.sort_by_key(|(span, _)| span.start);
    let warning = |(span, label): (Span, &SmolStr)| {
        let guess = closest(label, labels()).map(|guess| did_you_mean(&shown(guess, 60)));
        let advice = guess.map_or(String::new(), |guess| format!("; {guess}"));
        (format!("`{}` has no transition labelled `{}`{advice}", start.name, shown(label, 60)), Some(span))
    };
    missing.into_iter().take(MOST_WARNINGS).map(warning).collect()
}

/// Two labels of different systems that spell one multi-action.
pub fn reordered_labels(starts: &[Start]) -> Option<Warning> {
    let mut spellings: FxHashMap<Vec<&str>, (&Start, &str)> = FxHashMap::default();
    for start in starts {
        for label in start.system.labels.iter().filter(|label| label.contains('|')) {
            let mut actions = Vec::from_iter(hiding::actions(label));
            actions.sort_unstable();
            let (other, first) = *spellings.entry(actions).or_insert((start, label));
            if first != label && !Rc::ptr_eq(&other.system, &start.system) {
                let [first, label] = [first, label].map(|label| shown(label, 60));
                let message = format!(
                    "`{}` has the label `{first}` and `{}` has `{label}`, which are different here, though mCRL2 takes them for one multi-action; spell them alike in both files",
                    other.name, start.name
                );
                return Some((message, None));
            }
        }
    }
    None
}

/// `∃_x. P` hides `_x`, which is a name, though `∃_x P` hides `x`.
fn subscript(binder: &Word, body: &Process, environment: &Environment) -> Option<Warning> {
    let meant = binder.text.strip_prefix('_')?;
    let mut inside = Mentions { environment, free: FxHashSet::default(), patience: PATIENCE };
    inside.collect(body, &mut Vec::new(), false);
    let is_slip = !inside.free.contains(&binder.text) && inside.free.iter().any(|name| *name == meant);
    is_slip.then(|| (format!("this hides `_{meant}` and not `{meant}`; write `∃{meant}. P`"), Some(binder.span)))
}

/// The `x` of each `exists x. A || B` where `B` mentions `x` too.
fn narrow_scopes<'a>(process: &'a Process, environment: &Environment) -> Vec<&'a Word> {
    let mut slips = Vec::new();
    process.walk(&mut |shape| {
        let Shape::Parallel(operands) = shape else { return };
        let Some(first) = operands[..operands.len() - 1].iter().position(|operand| !open_binders(operand).is_empty())
        else {
            return;
        };
        let mut later = Mentions { environment, free: FxHashSet::default(), patience: PATIENCE };
        for operand in operands[first..].iter().rev() {
            slips.extend(open_binders(operand).into_iter().filter(|binder| later.free.contains(&binder.text)));
            later.collect(operand, &mut Vec::new(), false);
        }
    });
    slips.sort_by_key(|word| word.span.start);
    slips
}

/// The binders whose scope looks as if it might run on to the right.
fn open_binders(mut process: &Process) -> Vec<&Word> {
    let mut binders = Vec::new();
    while let ([body], false) = (process.shape.operands(), process.bracketed) {
        binders.extend(process.shape.binders());
        process = body;
    }
    binders
}

struct Mentions<'a> {
    environment: &'a Environment,
    free: FxHashSet<&'a SmolStr>,
    patience: usize,
}

impl<'a> Mentions<'a> {
    fn collect(&mut self, process: &'a Process, bound: &mut Vec<&'a SmolStr>, called: bool) {
        if called && self.patience == 0 {
            return;
        }
        self.patience -= usize::from(called);
        let outer = bound.len();
        bound.extend(process.shape.binders().iter().map(|word| &word.text));
        self.free.extend(process.shape.mentions().filter(|name| !bound.contains(name)));
        let introduced = process.shape.introduced();
        if !introduced.is_empty() {
            process.walk(&mut |shape| bound.extend(shape.mentions().filter(|name| introduced.contains(name))));
        }
        for operand in process.shape.operands() {
            deep(|| self.collect(operand, bound, called));
        }
        if let Shape::Call(call) = &process.shape
            && let Some(Entry { meaning: Meaning::Procedure(definition), .. }) = self.environment.get(&call.name.text)
        {
            bound.extend(
                definition.parameters.iter().chain(call.renamings.iter().map(|r| &r.old)).map(|word| &word.text),
            );
            deep(|| self.collect(&definition.body, bound, true));
        }
        bound.truncate(outer);
    }
}
