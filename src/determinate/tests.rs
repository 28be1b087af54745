//! Settling against its naive twin: the plain refinement of the reductions must not tell a state from its settled form.

use super::{flattened, settle};
use crate::constraint::{Constraints, StoreId};
use crate::graph::additions;
use crate::graph::closure::{Closure, Deriving};
use crate::logic::endings::endings;
use crate::logic::fair_run::fair_run;
use crate::methods::tests::Script;
use crate::methods::{Question, decide};
use crate::oracle::generate::{Case, Profile};
use crate::refinement::Refinement;
use crate::semantics::{Engine, MoveSet, StateId};
use crate::syntax::ast::Equivalence;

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

        assert_eq!(left_settled, right_settled, "{left} and {right}");
    }
}

/// With trees, numbers, `!=`, `?`, products and arguments, on the names in `scope`.
fn tree_process(random: &mut fastrand::Rng, depth: usize, scope: &[String]) -> String {
    let name = |random: &mut fastrand::Rng| scope[random.usize(..scope.len())].clone();
    let tree = |random: &mut fastrand::Rng| match random.usize(..7) {
        0 => "[]".to_owned(),
        1 => random.usize(..3).to_string(),
        2 => name(random),
        3 => format!("[{}|_]", name(random)),
        4 => format!("[{}|{}]", random.usize(..3), name(random)),
        _ => format!("[{}|{}]", name(random), name(random)),
    };
    let constraint = |random: &mut fastrand::Rng| match random.usize(..8) {
        0 => format!("{}!={}", name(random), tree(random)),
        1 => format!("exists n. ({}=n & n<2)", name(random)),
        _ => format!("{}={}", name(random), tree(random)),
    };
    let new = [format!("h{depth}"), format!("t{depth}")];
    let [head, tail] = &new;
    let wider = [scope, &new, &new].concat();
    let operand = |random: &mut fastrand::Rng, scope: &[String]| tree_process(random, depth - 1, scope);
    match random.usize(if depth == 0 { 0..3 } else { 2..13 }) {
        0 | 1 => format!("tell({})", constraint(random)),
        2 => format!("First({}, {})", tree(random), name(random)),
        3..=5 => format!("({} || {})", operand(random, scope), operand(random, scope)),
        6 => format!(
            "(ask({}) -> {} + ask({}) -> {})",
            constraint(random),
            operand(random, scope),
            constraint(random),
            operand(random, scope)
        ),
        7 => format!("ask({}) -> {}", constraint(random), operand(random, scope)),
        8 => format!("ask({}=[?{head}|?{tail}]) -> {}", name(random), operand(random, &wider)),
        9 => format!("ask({}=[?n|_] & n<2) -> tell({}=[n*n+1])", name(random), name(random)),
        _ => format!("exists {head}, {tail}. (tell({}=[{head}|{tail}]) || {})", name(random), operand(random, &wider)),
    }
}

#[test]
fn with_trees_the_machine_agrees_with_the_rules() {
    let (mut endings_met, mut flattenings) = (0, 0);
    for seed in 0..500 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [first, second] = [0, 1].map(|_| tree_process(random, 2, &["x".into(), "y".into()]));
        let first_item = "def First(xs, r) = ask(xs=[]) -> tell(r=0) + ask(xs=[?h|_]) -> tell(r=h)";
        let text = format!("{first_item}\nconf L = {first} || {second} || tell(x=[1|_])\nconf R = 0");
        let script = Script::read(&text, |_, _, _| {});
        // This engine leaves its states as the rules of Table 1 make them.
        let (mut engine, [state, _], features) =
            script.start_with(&script.configurations, Constraints::Herbrand, |_, own| Ok(own));
        let mut states = indexmap::IndexSet::from([state]);
        let mut expected = std::collections::BTreeSet::new();
        let mut done = 0;
        while let Some(&own) = states.get_index(done) {
            let mut targets = Vec::new();
            engine.reductions(own, &mut targets).unwrap();
            if engine.store(own) == StoreId::FALSE {
                expected.insert(StoreId::FALSE);
            } else {
                expected.extend(targets.is_empty().then(|| engine.store(own)));
                states.extend(targets);
            }
            done += 1;
        }
        let found = endings(&mut engine, state, features, false).unwrap().found;
        assert_eq!(std::collections::BTreeSet::from_iter(found.keys().map(|&(store, _)| store)), expected, "{text}");
        endings_met += expected.iter().filter(|&&store| store != StoreId::FALSE).count();
        let run = fair_run(&mut engine, state, 1000).unwrap();
        assert!(run.has_ended && expected.contains(&engine.store(run.state)), "{text}");

        let own = states[random.usize(..states.len())];
        if engine.store(own) != StoreId::FALSE {
            let flat = flattened(&mut engine, own).unwrap();
            let question = Question::new(&engine, [own, flat], Equivalence::Saturated, features);
            if let Ok(Some(decision)) = engine.budget().clone().turn(300_000, || decide(&mut engine, &question)) {
                assert!(decision.is_equivalent(), "{text}: {:?}", engine.print_state(own, Default::default(), 999));
                flattenings += usize::from(flat != own);
            }
        }
    }
    assert!(endings_met > 100 && flattenings > 50, "{endings_met}, {flattenings}");
}
