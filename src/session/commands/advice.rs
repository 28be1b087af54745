//! What to try when a command on a recursive process has stopped at a limit. Each text continues the reason.

use crate::syntax::ast::Task;

pub const RUN_FOR: &str = "; to see what an endless program makes, write `run C for N`";
const DEPTH: &str = "; if the system has no end, `lts C depth N` shows how it starts";
const FOLD: &str = ", and `consistent` or `lts C folded` may make it finite";
const GROWS: &str = "; if the process keeps a number or a list that grows for ever, it has no finite automaton, \
                     and `lts C folded depth N` shows how it starts";

/// `was_finding_states` is false if the limit came after the system was known to be finite.
pub fn at_a_limit(task: &Task, was_finding_states: bool) -> String {
    let parts: &[&str] = match task {
        Task::Run(_) if was_finding_states => &[DEPTH, RUN_FOR],
        Task::Run(_) => &[RUN_FOR],
        _ if !was_finding_states => &[],
        Task::Lts(query) if query.folded => &[GROWS],
        Task::Lts(_) | Task::Minimize(_) => &[DEPTH, FOLD],
        Task::Closure(_)
        | Task::Refine(_)
        | Task::StartStepping(_)
        | Task::Step(_)
        | Task::StepBack(_)
        | Task::RunFor(..)
        | Task::Find(_)
        | Task::Sat(_) => &[DEPTH],
        _ => &[],
    };
    parts.concat()
}
