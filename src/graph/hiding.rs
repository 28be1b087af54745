//! Making labels of an imported system silent.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::imported::{SILENT_LABELS, Transitions};
use super::lts::Label;

/// The parts of a multi-action such as `b(1|2)|a`.
pub fn actions(label: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let parts = label.split(move |c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        c == '|' && depth == 0
    });
    parts.map(str::trim)
}

/// `c` of `c(1)` and of `c !1`.
pub fn action_name(action: &str) -> &str {
    action.split(['(', '!', '?']).next().unwrap_or(action).trim_end()
}

/// What is left of a label, if any of it is hidden.
pub fn without(label: &str, hidden: &[&str]) -> Option<String> {
    let is_hidden = |action: &&str| [label, action, action_name(action)].iter().any(|name| hidden.contains(name));
    actions(label)
        .any(|action| is_hidden(&action))
        .then(|| actions(label).filter(|action| !is_hidden(action)).collect::<Vec<_>>().join("|"))
}

/// Gives the labels that are left. The silent one is spelt as in the file, if that has one.
pub(super) fn hide(
    labels: IndexSet<String, FxBuildHasher>,
    hidden: &[&str],
    transitions: &mut Transitions,
) -> Vec<String> {
    if hidden.is_empty() {
        return labels.into_iter().collect();
    }
    let silent = SILENT_LABELS.into_iter().find(|&silent| labels.contains(silent)).unwrap_or(SILENT_LABELS[0]);
    let mut left = IndexSet::<String, FxBuildHasher>::default();
    let image = |label: String| match without(&label, hidden) {
        Some(rest) if rest.is_empty() => silent.to_owned(),
        rest => rest.unwrap_or(label),
    };
    let images: Vec<Label> = labels.into_iter().map(|label| Label::new(left.insert_full(image(label)).0)).collect();
    transitions.relabel(|label| images[label.index()]);
    left.into_iter().collect()
}
