//! The transitions of folded automata, against the moves that they stand for.

use fastrand::Rng;

use super::automaton::Automaton;
use crate::constraint::{Constraints, StoreId};
use crate::folding::Folder;
use crate::folding::naming::visible_names;
use crate::methods::tests::Script;
use crate::semantics::{MoveSet, ordered_moves};

/// It peeks at its streams, refines what it has seen, and tells tokens that are spelt like them.
fn machine(random: &mut Rng) -> String {
    let steps = [
        "ask(i=[_|_]) -> @",
        "ask(i=['k|_]) -> @",
        "ask(i=[_, f(_)|_]) -> @",
        "ask(k=[_|_]) -> @",
        "ask(go) -> @",
        "(tell(k=[_, 2|_]) || @)",
        "(tell(i) || @)",
        "ask(i=[?x|_] & k=[x|_]) -> @",
        "ask(i=[?x|_]) -> (tell(o=[x|_]) || @)",
    ];
    let ends = [
        "ask(i=[_|?t]) -> P(t, o, k)",
        "ask(i=['m|?t]) -> P(t, o, k)",
        "ask(i=[?y|?t]) -> exists u. (tell(o=[y|u]) || P(t, u, k))",
    ];
    let mut branch = || {
        let start = (0..random.usize(1..4))
            .fold("@".to_owned(), |text, _| text.replace('@', steps[random.usize(..steps.len())]));
        format!("({})", start.replace('@', ends[random.usize(..ends.len())]))
    };
    format!("def P(i, o, k) = {} + {}\nconf A = P(a, b, c)\nconf B = <P(a, b, c), c=[_|_]>", branch(), branch())
}

#[test]
fn a_transition_shows_all_that_is_added_and_all_that_is_told() {
    let mut count = 0;
    for seed in 0..100 {
        let text = machine(&mut Rng::with_seed(seed));
        let script = Script::read(&text, |_, _, _| {});
        let (mut engine, roots, _) = script.start(&script.configurations, Constraints::Herbrand);
        let engine = &mut engine;
        let automaton = Automaton::new(engine, &roots, MoveSet::LabelledConsistent, Some(4)).unwrap();
        for node in automaton.lts.nodes() {
            let source = automaton.states[node.index()];
            let old = visible_names(engine, &[source]).unwrap();
            let moves = ordered_moves(engine, source, MoveSet::LabelledConsistent).unwrap();
            for transition in automaton.lts.edge_ids(node).map(|id| &automaton.transitions[id.index()]) {
                let first_step = transition.first_steps[0];
                let settled = Folder::default().settle(engine, first_step).unwrap();
                let mut with = |more: &[StoreId]| {
                    let store = engine.store(source);
                    let all = engine.stores.join_all(more.iter().copied().chain([store])).unwrap();
                    engine.stores.forget(all, &|name| old.contains(&name)).unwrap()
                };
                let [enabling, reached] = [with(&[transition.label]), with(&[transition.label, transition.told])];
                let is_a_move = moves.iter().any(|step| (step.enabling, step.target) == (enabling, first_step));
                assert!(is_a_move || first_step == source, "{text}");
                assert_eq!(reached, engine.store(settled), "{text}");
                count += 1;
            }
        }
    }
    assert!(count > 1000, "{count}");
}
