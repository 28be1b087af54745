//! What is legal and usually a slip.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::environment::Environment;
use crate::semantics::Definitions;
use crate::support::deep;
use crate::syntax::ast::{Process, Shape, Word};
use crate::syntax::parser::habit;
use crate::syntax::source::Span;

/// How many parts of called definitions are looked at. A warning must not cost as much as the command.
const PATIENCE: usize = 500;
pub const MOST_WARNINGS: usize = 5;

/// Each warning, with its place if it has a nearer one than the command.
pub fn warnings(process: &Process, environment: &Environment, defining: bool) -> Vec<(String, Option<Span>)> {
    let narrow = |Word { text, span }: &Word| {
        let advice = format!("to hide it in both, write `exists {text}. (A || B)`");
        (
            format!("`exists` takes only the next operand, so the `{text}` after `||` is another one; {advice}"),
            Some(*span),
        )
    };
    let mut warnings: Vec<_> = narrow_scopes(process, environment).into_iter().map(narrow).collect();
    process.walk(&mut |shape| {
        for name in shape.mentions().filter(|name| ["true", "false"].iter().any(|word| name.eq_ignore_ascii_case(word)))
        {
            warnings
                .push((format!("`{name}` is a name like any other; the constant is `{}`", name.to_lowercase()), None));
        }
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
        if let Shape::Exists(hiding) = &process.shape {
            binders.extend(&hiding.names);
        }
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
        if let Shape::Exists(hiding) = &process.shape {
            bound.extend(hiding.names.iter().map(|word| &word.text));
        }
        self.free.extend(process.shape.mentions().filter(|name| !bound.contains(name)));
        for operand in process.shape.operands() {
            deep(|| self.collect(operand, bound, called));
        }
        if let Shape::Call(call) = &process.shape
            && let Some((_, definition)) = self.environment.definition(&call.name.text)
        {
            bound.extend(
                definition.parameters.iter().chain(call.renamings.iter().map(|r| &r.old)).map(|word| &word.text),
            );
            deep(|| self.collect(&definition.body, bound, true));
        }
        bound.truncate(outer);
    }
}
