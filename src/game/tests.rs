//! Each method by itself on the random cases, whichever `check` would pick, and in the shortest of turns.

use std::collections::HashMap;
use std::rc::Rc;

use super::Pair;
use super::classes::SilentClasses;
use super::solver::Solver;
use super::strong::{Focus, StrongGame, move_set};
use crate::constraint::{Decided, StoreId, Stores};
use crate::graph::Node;
use crate::graph::closure::{Closure, Deriving};
use crate::program::{Definitions, Slot};
use crate::refinement::Refinement;
use crate::semantics::{Engine, MoveSet, StateId};
use crate::syntax::ast::{Command, Constraint, Declaration, Definition, Equivalence, Task};
use crate::syntax::family::{Constants, Writer, Written};
use crate::syntax::parser::Parser;

impl Definitions for &Vec<Rc<Definition>> {
    fn signature(&self, name: &str) -> Option<(Option<Slot>, usize)> {
        let place = self.iter().position(|definition| definition.name.text == name)?;
        Some((Some(Slot::of_entry(place)), self[place].parameters.len()))
    }

    fn definition(&mut self, name: &str) -> Written<Rc<Definition>> {
        Ok(self.iter().find(|definition| definition.name.text == name).unwrap().clone())
    }
}

/// Calls `test` with a fresh engine, a pair and its verdict, for each case of an equivalence. Returns how many.
pub fn for_cases(equivalence: Equivalence, mut test: impl FnMut(&mut Engine, Pair, bool, &str)) -> usize {
    let mut count = 0;
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/random")).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let (mut parser, mut rules, mut definitions) = (Parser::new(&text), Vec::new(), Vec::new());
        let general = text.contains("set constraints general");
        let constants = Constants::default();
        let writer = || Writer::new(&constants, 0);
        while let Some(statement) = parser.next_statement(Some(writer())).unwrap() {
            match statement.command {
                Command::Declare(Declaration::Reset) => (rules, definitions) = (Vec::new(), Vec::new()),
                Command::Declare(Declaration::Rule(rule)) => rules.extend(writer().rules(&rule).unwrap()),
                Command::Declare(Declaration::Def(definition)) => {
                    definitions.push(Rc::new(writer().definition(&definition, &[]).unwrap()))
                }
                Command::Do(Task::Assert { query, equivalent }) if query.equivalence == equivalence => {
                    let top = Constraint::TRUE;
                    let roots = [0, 1].map(|side| &query.configurations[side]);
                    let roots = roots.map(|root| (root.process().unwrap(), root.store().unwrap_or(&top)));
                    let rules = Vec::from_iter(&rules);
                    let mut engine = Engine::new(match general {
                        true => Stores::general(&rules, Rc::default()).unwrap().unwrap(),
                        false => Stores::conjunctive(&rules, Rc::default()),
                    });
                    let linked = engine.program.link(&mut engine.stores, &roots, || &definitions).unwrap();
                    let states = engine.start(&roots, &linked).unwrap();
                    test(
                        &mut engine,
                        [states[0], states[1]],
                        equivalent,
                        &text[statement.span.start..statement.span.end],
                    );
                    count += 1;
                }
                _ => {}
            }
        }
    }
    count
}

fn in_short_turns<T>(engine: &mut Engine, mut method: impl FnMut(&mut Engine) -> Decided<T>) -> T {
    // A search of the solver starts again in each turn, so turns must outgrow it in the end.
    std::iter::successors(Some(1), |work| Some(work + 1 + work / 64))
        .find_map(|work| engine.budget().clone().turn(work, || method(engine)).unwrap())
        .unwrap()
}

#[test]
fn the_game_and_the_limited_closure_each_decide_alone() {
    for (equivalence, deriving) in
        [(Equivalence::Saturated, Deriving::Comparable), (Equivalence::Barbed, Deriving::Nothing)]
    {
        let by_game = for_cases(equivalence, |engine, pair, equivalent, case| {
            let mut solver = Solver::new(StrongGame::new(equivalence, Focus::Never), pair);
            let same_store = engine.store(pair[0]) == engine.store(pair[1]);
            assert_eq!(
                same_store && in_short_turns(engine, |engine| solver.solve(engine, &mut ())),
                equivalent,
                "{case}"
            );
        });
        let by_refinement = for_cases(equivalence, |engine, pair, equivalent, case| {
            let mut closure = Closure::new(engine, &pair, move_set(equivalence), deriving).unwrap();
            in_short_turns(engine, |engine| closure.complete(engine));
            let mut refinement = Refinement::by_stores(engine, &closure);
            refinement.run(&closure.lts, &engine.stores, |_| false).unwrap();
            assert_eq!(refinement.history.together([closure.roots[0], closure.roots[1]]), equivalent, "{case}");
        });
        assert!(by_game.min(by_refinement) >= 30);
    }
}

#[test]
fn the_weak_and_the_full_game_each_decide_alone() {
    let counts = [Equivalence::Weak, Equivalence::Full].map(|equivalence| {
        for_cases(equivalence, |engine, pair, equivalent, case| {
            let (mut solver, mut classes) =
                (Solver::weak(pair, equivalence == Equivalence::Full), SilentClasses::default());
            assert_eq!(in_short_turns(engine, |engine| solver.solve(engine, &mut classes)), equivalent, "{case}");
        })
    });
    assert_eq!(counts, [340, 200]);
}

/// A state's moves, each with the states that the others derive for its enabling store (Definition 5).
type Moves = Vec<(StoreId, StateId, Vec<StateId>)>;

fn naive_closure(engine: &mut Engine, pair: Pair) -> HashMap<StateId, Moves> {
    let (mut closure, mut pending, mut moves) = (HashMap::new(), pair.to_vec(), Vec::new());
    while let Some(state) = pending.pop() {
        closure.entry(state).or_insert_with(|| {
            engine.moves(state, MoveSet::Labelled, &mut moves).unwrap();
            let mut all = Moves::new();
            for step in &moves {
                let mut weaker = moves.clone();
                weaker.retain(|other| {
                    other.enabling != step.enabling && engine.stores.entails(step.enabling, other.enabling).unwrap()
                });
                let derived: Vec<StateId> =
                    weaker.iter().map(|other| engine.adding(other.target, step.enabling).unwrap()).collect();
                pending.extend(derived.iter().chain([&step.target]));
                all.push((step.enabling, step.target, derived));
            }
            all
        });
    }
    closure
}

#[test]
fn every_round_is_the_papers_function_ir() {
    let count = for_cases(Equivalence::Saturated, |engine, pair, _, case| {
        let naive = naive_closure(engine, pair);
        let mut closure = Closure::new(engine, &pair, MoveSet::Labelled, Deriving::Everything).unwrap();
        closure.complete(engine).unwrap();
        assert!(
            closure.states.len() == naive.len() && closure.states.iter().all(|state| naive.contains_key(state)),
            "{case}"
        );
        let mut refinement = Refinement::by_stores(engine, &closure);
        refinement.run(&closure.lts, &engine.stores, |_| false).unwrap();

        // A block is named by its first member.
        let states = &closure.states;
        let partition = |related: &dyn Fn(StateId, StateId) -> bool| -> HashMap<StateId, StateId> {
            states.iter().map(|&state| (state, *states.iter().find(|&&other| related(state, other)).unwrap())).collect()
        };
        let mut block = partition(&|a, b| engine.store(a) == engine.store(b));
        for round in 0..=refinement.history.last_round() {
            for members in refinement.history.blocks(round) {
                let state = |node: &Node| states[node.index()];
                assert!(members.iter().all(|node| block[&state(node)] == state(&members[0])), "{case}, round {round}");
            }
            let answers = |a: StateId, b: StateId| {
                naive[&a].iter().all(|(label, target, derived)| {
                    derived.iter().any(|derived| block[derived] == block[target])
                        || naive[&b].iter().any(|(other, answer, _)| other == label && block[answer] == block[target])
                })
            };
            block = partition(&|a, b| block[&a] == block[&b] && answers(a, b) && answers(b, a));
        }
    });
    assert_eq!(count, 680);
}
