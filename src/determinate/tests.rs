//! Settling against its naive twin: the plain refinement of the reductions must not tell a state from its settled form.

use super::settle;
use crate::constraint::Constraints;
use crate::graph::additions;
use crate::graph::closure::{Closure, Deriving};
use crate::methods::tests::Script;
use crate::oracle::generate::{Case, Profile};
use crate::refinement::Refinement;
use crate::semantics::{Engine, MoveSet, StateId};

fn engine_of(text: &str, system: Constraints) -> (Engine, [StateId; 2]) {
    let script = Script::read(text, |_, _, _| {});
    let (engine, pair, _) = script.start(&script.configurations, system);
    (engine, pair)
}

#[test]
fn a_settled_state_is_fully_bisimilar_to_the_one_before() {
    let base = Profile { tokens: 3, choice: true, ..Profile::default() };
    let profiles = [
        Profile { rules: true, recursion: true, binders: 2, ..base },
        Profile { parallel: true, binders: 3, local_stores: true, ..base },
        Profile { tokens: 1, bounds: true, binders: 2, local_stores: true, ..base },
        Profile { tokens: 1, bounds: true, relations: true, binders: 2, recursion: true, ..base },
    ];
    let mut changed = 0;
    for (profile, seed) in profiles.into_iter().flat_map(|profile| (0..150).map(move |seed| (profile, seed))) {
        let text = Case::new(profile, seed).script();
        let system = if seed % 4 == 0 { Constraints::General } else { Constraints::default() };
        let (mut engine, [state, _]) = engine_of(&text, system);
        let settled = settle(&mut engine, state).unwrap();
        let mut closure = Closure::new(&engine, &[state, settled], MoveSet::Labelled, Deriving::Nothing).unwrap();
        let refined = engine.budget().clone().turn(300_000, || {
            closure.complete(&mut engine)?;
            let additions = additions::complete(&mut engine, &mut closure)?;
            let mut refinement = Refinement::weakly(&engine, &closure, &additions, true)?;
            refinement.run(&closure.lts, &engine.stores, |_| false).map(|()| refinement)
        });
        if let Ok(Some(refinement)) = refined {
            assert!(refinement.history.together([closure.roots[0], closure.roots[1]]), "{text}");
            changed += usize::from(settled != state);
        }
    }
    assert!(changed > 250, "{changed}");
}

#[test]
fn a_settled_state_does_not_depend_on_how_it_was_written() {
    let cell = "def Cell(i, o) = ask(i>0) -> tell(o=i) + ask(go) -> 0\n";
    for [left, right] in [
        [
            "exists a, b. (Cell(x, a) || Cell(a, b) || Cell(b, y))",
            "exists b. (Cell(b, y) || exists a. (Cell(a, b) || Cell(x, a)))",
        ],
        ["exists a, b. (tell(a=b) || Cell(x, a) || Cell(b, y))", "exists a. (Cell(x, a) || Cell(a, y))"],
        ["exists a. (tell(a=x) || Cell(a, y))", "Cell(x, y)"],
        [
            "exists k. (tell(k=0) || Cell(k, y) || ask(k>0) -> 0)",
            "exists k, j [k=0 & j=0]. (Cell(k, y) || ask(j>0) -> 0)",
        ],
        [
            "exists p, q. (ask(p & q) -> tell(z) || ask(a) -> tell(p) || ask(b) -> tell(q))",
            "exists q, p. (ask(p & q) -> tell(z) || ask(a) -> tell(p) || ask(b) -> tell(q))",
        ],
        ["exists p, q. (ask(a) -> tell(p) || (ask(q) -> tell(y) + ask(true) -> tell(z)))", "tell(z)"],
    ] {
        let (mut engine, pair) = engine_of(&format!("{cell}conf L = {left}\nconf R = {right}"), Constraints::default());
        let [left_settled, right_settled] = pair.map(|state| settle(&mut engine, state).unwrap());
        let shown = [left_settled, right_settled].map(|state| engine.print_state(state, Default::default(), 500));
        assert_eq!(left_settled, right_settled, "{left} and {right}: {shown:?}");
    }
}
