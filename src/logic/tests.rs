//! The folded search of `find`, against a search of all states, on processes that publish what their guards compare.

use std::collections::HashSet;

use fastrand::Rng;

use super::folded_search::FoldedSearch;
use super::formula::{Formula, Formulas};
use crate::constraint::{Constraints, Decided, StoreId};
use crate::methods::tests::Script;
use crate::semantics::{Engine, MoveSet, StateId, ordered_moves};

fn process(random: &mut Rng) -> String {
    let guards = [
        "x!=f(u)",
        "x!=u",
        "x=u",
        "x=f(u)",
        "u!=v",
        "u=v",
        "x!=y",
        "x=[_|_]",
        "u=[_|_]",
        "y>v",
        "y<=v",
        "y=v+1",
        "v>0",
        "x!=f(u) & x=f(_)",
        "x=[?h|_] & h!=u",
        "k",
        "x=[?u|_] & u!=v",
        "x=[?v|_] & v>y",
        "?v<=7",
        "u=[?v] & v!=y",
    ];
    let tells = ["o=[u]", "p=[v|u]", "x=f(_)", "x=f(1)", "y=0", "y=3", "u=1", "v=2", "u=x", "u=[v]", "k", "o=[u] & k"];
    let components = (0..random.usize(2..5)).map(|_| {
        let told = if random.usize(..6) == 0 { "b" } else { tells[random.usize(..tells.len())] };
        let asks = (0..random.usize(0..3)).map(|_| format!("ask({}) -> ", guards[random.usize(..guards.len())]));
        format!("{}tell({told})", String::from_iter(asks))
    });
    let components = Vec::from_iter(components).join(" || ");
    format!("exists u, v, k. (tell({}) || {components})", ["q=[u]", "q=[u, v]", "q=[v]"][random.usize(..3)])
}

fn reaches(engine: &mut Engine, start: StateId, barb: StoreId) -> Decided<bool> {
    let mut met = HashSet::from([start]);
    let mut pending = vec![start];
    while let Some(state) = pending.pop() {
        if engine.stores.entails(engine.store(state), barb)? {
            return Ok(true);
        }
        let moves = ordered_moves(engine, state, MoveSet::LabelledConsistent)?;
        pending.extend(moves.iter().map(|step| step.target).filter(|&target| met.insert(target)));
    }
    Ok(false)
}

#[test]
fn the_folded_search_misses_no_path() {
    let mut counts = [0, 0];
    for seed in 0..1000 {
        let text = format!("conf P = {}\nconf Goal = <0, b>", process(&mut Rng::with_seed(seed)));
        let script = Script::read(&text, |_, _, _| {});
        let (mut engine, [start, goal], _) = script.start(&script.configurations, Constraints::Herbrand);
        let engine = &mut engine;
        let barb = engine.store(goal);
        let mut formulas = Formulas::default();
        let id = formulas.add(Formula::Entails(barb));
        let mut search = FoldedSearch::new(engine, &formulas, id, start, MoveSet::LabelledConsistent).unwrap().unwrap();
        if let (Ok(may_exist), Ok(exists)) = (search.search(engine, &formulas, id), reaches(engine, start, barb)) {
            assert!(may_exist || !exists, "{text}");
            counts[usize::from(may_exist)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}
