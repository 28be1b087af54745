//! Each method by itself against the oracle, so that a quicker one cannot hide its faults. Turns are as short as can be.

use std::collections::HashMap;
use std::rc::Rc;

use super::method::{Findings, Start, Worth};
use super::{Answer, FocusedGame, FullGame, METHODS, PartitionRefinement, Question, StrongGame, WeakGame, start};
use crate::constraint::{Constraints, Decided, StoreId, Undecided};
use crate::game::Pair;
use crate::graph::Node;
use crate::graph::closure::{Closure, Deriving};
use crate::oracle::Oracle;
use crate::oracle::generate::{Case, Profile};
use crate::program::{Definitions, Features, Slot};
use crate::refinement::Refinement;
use crate::semantics::{Engine, MoveSet, NormalForm, StateId};
use crate::syntax::ast::{Command, Configuration, Constraint, Declaration, Definition, Equivalence, Rule, Task};
use crate::syntax::family::{Constants, Writer, Written};
use crate::syntax::parser::Parser;

#[derive(Default)]
pub struct Script {
    rules: Vec<Rule>,
    definitions: Vec<Rc<Definition>>,
    pub configurations: Vec<Configuration>,
}

impl Definitions for &Script {
    fn signature(&self, name: &str) -> Option<(Option<Slot>, usize)> {
        let place = self.definitions.iter().rposition(|definition| definition.name.text == name)?;
        Some((Some(Slot::of_entry(place)), self.definitions[place].parameters.len()))
    }

    fn definition(&mut self, name: &str) -> Written<Rc<Definition>> {
        Ok(self.definitions.iter().rfind(|definition| definition.name.text == name).unwrap().clone())
    }
}

impl Script {
    /// Calls `on_task` with what has been declared before each other command, and with its text.
    pub fn read(text: &str, mut on_task: impl FnMut(&Script, Task, &str)) -> Self {
        let (mut parser, mut script, constants) = (Parser::new(text), Script::default(), Constants::default());
        let writer = || Writer::new(&constants, usize::MAX);
        while let Some(statement) = parser.next_statement(Some(writer())).unwrap() {
            match statement.command {
                Command::Declare(Declaration::Reset) => script = Script::default(),
                Command::Declare(Declaration::Rule(rule)) => script.rules.extend(writer().rules(&rule).unwrap()),
                Command::Declare(Declaration::Def(own)) => {
                    script.definitions.push(writer().definition(&own, &[]).unwrap().into())
                }
                Command::Declare(Declaration::Conf(_, own)) => {
                    script.configurations.push(writer().configuration(&own).unwrap())
                }
                Command::Do(task) => on_task(&script, task, &text[statement.span.start..statement.span.end]),
                Command::Declare(_) | Command::Load(_) | Command::Demo(_) | Command::Quit => {}
            }
        }
        script
    }

    pub fn start(&self, sides: &[Configuration], system: Constraints) -> (Engine, Pair, Features) {
        self.start_with(sides, system, crate::determinate::flattened)
    }

    pub fn start_with(
        &self,
        sides: &[Configuration],
        system: Constraints,
        normal_form: NormalForm,
    ) -> (Engine, Pair, Features) {
        let top = Constraint::TRUE;
        let roots = Vec::from_iter(sides.iter().map(|root| (root.process().unwrap(), root.store().unwrap_or(&top))));
        let mut engine =
            Engine::new(system.stores(&Vec::from_iter(&self.rules), &[], Rc::default()).unwrap().unwrap(), normal_form);
        let linked = engine.program.link(&mut engine.stores, &roots, || self).unwrap();
        let states = engine.start(&roots, &linked).unwrap();
        (engine, [states[0], states[1]], linked.features)
    }
}

/// Calls `test` with a fresh engine, a question and its verdict, for each random case of an equivalence. Returns how many.
pub fn for_cases(equivalence: Equivalence, test: impl FnMut(&mut Engine, Question, bool, &str)) -> usize {
    for_cases_in(&[Constraints::Conjunctive, Constraints::General], equivalence, test)
}

fn for_cases_in(
    systems: &[Constraints],
    equivalence: Equivalence,
    mut test: impl FnMut(&mut Engine, Question, bool, &str),
) -> usize {
    let mut count = 0;
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/random")).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        if text.contains("|?t]") {
            continue;
        }
        let system = if text.contains("set constraints general") {
            Constraints::General
        } else if text.contains("=f(") {
            Constraints::Herbrand
        } else {
            Constraints::default()
        };
        Script::read(&text, |script, task, case| {
            if let Task::Assert { query, equivalent } = task
                && query.equivalence == equivalence
                && systems.contains(&system)
            {
                let (mut engine, pair, features) = script.start(&query.configurations, system);
                let question = Question::new(&engine, pair, equivalence, features);
                test(&mut engine, question, equivalent, case);
                count += 1;
            }
        });
    }
    count
}

fn in_short_turns<T>(engine: &mut Engine, mut method: impl FnMut(&mut Engine) -> Decided<T>) -> Decided<T> {
    // A search of the solver starts again in each turn, so turns must outgrow it in the end.
    let mut turns = std::iter::successors(Some(1), |work| Some(work + 1 + work / 8));
    turns.find_map(|work| engine.budget().clone().turn(work, || method(engine)).transpose()).unwrap()
}

/// Whether the method finds the two equivalent, and what that is worth, if it applies and has an answer.
fn answer_of(start: Start, engine: &mut Engine, question: &Question) -> Option<(bool, Worth)> {
    // The folded games are for streams, but they must be right on any pair.
    let question =
        &Question { classes: Default::default(), folder: Default::default(), has_streams: true, ..question.clone() };
    let mut method = start(engine, question)?;
    let answer = match in_short_turns(engine, |engine| method.work(engine, question, &mut Findings::default())) {
        Err(Undecided::InfiniteLabels) => None,
        answer => answer.unwrap(),
    };
    Some(match answer? {
        Answer::Equivalent(_) => (true, method.proves(question).equivalent),
        Answer::Different(_) => (false, method.proves(question).different),
    })
}

/// For each method, how often it has proved a difference and how often an equivalence.
struct Tally(Vec<[usize; 2]>);

impl Tally {
    fn new() -> Self {
        Self(vec![[0; 2]; METHODS.len()])
    }

    fn hold(&mut self, engine: &mut Engine, question: &Question, expected: bool, case: &str) {
        for (row, &start) in METHODS.iter().enumerate() {
            // No expected verdict is for an environment with relations where the programs have none.
            if let Some((verdict, Worth::Verdict | Worth::Provisional)) = answer_of(start, engine, question) {
                assert_eq!(verdict, expected, "row {row}, by {:?}\n{case}", question.equivalence);
                self.0[row][usize::from(verdict)] += 1;
            }
        }
    }
}

const BY: [Equivalence; 4] = [Equivalence::Saturated, Equivalence::Barbed, Equivalence::Weak, Equivalence::Full];

#[test]
fn each_method_alone_agrees_with_the_oracle() {
    let base = Profile { tokens: 3, choice: true, ..Profile::default() };
    let profiles = [
        Profile { rules: true, ..base },
        Profile { early: true, ..base },
        Profile { rules: true, recursion: true, binders: 1, ..base },
        Profile { parallel: true, binders: 1, ..base },
        Profile { rules: true, binders: 3, local_stores: true, ..base },
        Profile { tokens: 1, bounds: true, binders: 1, local_stores: true, ..base },
        Profile { rules: true, recursion: true, choice: false, ..base },
        Profile { rules: true, recursion: true, binders: 3, choice: false, ..base },
        Profile { tokens: 2, bounds: true, parallel: true, choice: false, ..base },
        Profile { tokens: 3, parallel: true, binders: 3, choice: false, ..base },
    ];
    let seeds = 60 * std::env::var("CCPSH_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let mut tally = Tally::new();
    for (profile, seed) in profiles.into_iter().flat_map(|profile| (0..seeds).map(move |seed| (profile, seed))) {
        let case = Case::new(profile, seed);
        let Some(mut oracle) = Oracle::new(&case, 10_000) else { continue };
        let strongly = [true, false].map(|saturated| Some(oracle.strong_difference(saturated).is_none()));
        let verdicts = [strongly[0], strongly[1], Some(oracle.weakly_bisimilar()), oracle.fully_bisimilar(20_000)];
        let text = case.script();
        let script = Script::read(&text, |_, _, _| {});
        let richer = || {
            let (engine, pair, _) = script.start(&script.configurations, Constraints::General);
            Ok(Some((engine, pair)))
        };
        for (equivalence, expected) in BY.into_iter().zip(verdicts) {
            let Some(expected) = expected else { continue };
            let (mut engine, pair, features) = script.start(&script.configurations, Constraints::default());
            let question = Question { richer: Some(&richer), ..Question::new(&engine, pair, equivalence, features) };
            tally.hold(&mut engine, &question, expected, &text);
        }
    }
    assert!(tally.0.iter().all(|counts| counts[0] + counts[1] >= 20), "{:?}", tally.0);
}

#[test]
fn each_method_alone_agrees_with_the_cases() {
    let strong: &[Start] = &[start::<FocusedGame>, start::<StrongGame>, start::<PartitionRefinement>];
    let complete = [strong, strong, &[start::<WeakGame>], &[start::<FullGame>]];
    let counts = [0, 1, 2, 3].map(|place| {
        for_cases(BY[place], |engine, question, expected, case| {
            Tally::new().hold(engine, &question, expected, case);
            for &start in complete[place]
                .iter()
                .filter(|_| question.has_one_store(engine) || BY[place].is_weak())
                .collect::<Vec<_>>()
            {
                assert_eq!(answer_of(start, engine, &question).unwrap().0, expected, "{case}");
            }
        })
    });
    assert!(counts[0] == 680 && counts[1] >= 30 && counts[2..] == [340, 200], "{counts:?}");
}

#[test]
fn each_method_alone_agrees_with_the_cases_on_trees() {
    let mut tally = Tally::new();
    let counts = BY.map(|by| {
        for_cases_in(&[Constraints::Herbrand], by, |engine, question, expected, case| {
            tally.hold(engine, &question, expected, case)
        })
    });
    assert_eq!(counts, [97, 0, 58, 93]);
}

#[test]
fn each_method_alone_agrees_with_the_cases_on_streams() {
    let mut proved = vec![[0; 2]; METHODS.len()];
    Script::read(include_str!("../../tests/cases/random/machines.ccp"), |script, task, case| {
        let Task::Assert { query, equivalent } = task else { return };
        let (mut engine, pair, features) = script.start(&query.configurations, Constraints::Herbrand);
        let question = Question::new(&engine, pair, query.equivalence, features);
        for (row, start) in METHODS.iter().enumerate() {
            // Most methods never end on a process that repeats.
            let found = engine.budget().clone().turn(200_000, || {
                let Some(mut method) = start(&engine, &question) else { return Decided::Ok(None) };
                Ok(method.work(&mut engine, &question, &mut Findings::default())?.map(|answer| match answer {
                    Answer::Equivalent(_) => (true, method.proves(&question).equivalent),
                    Answer::Different(_) => (false, method.proves(&question).different),
                }))
            });
            if let Some((verdict, Worth::Verdict)) = found.unwrap().flatten() {
                assert_eq!(verdict, equivalent, "row {row}\n{case}");
                proved[row][usize::from(verdict)] += 1;
            }
        }
    });
    assert!(proved.iter().filter(|counts| counts[0] >= 5).count() >= 3, "{proved:?}");
    assert!(proved.iter().filter(|counts| counts[1] >= 5).count() >= 2, "{proved:?}");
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
    let count = for_cases(Equivalence::Saturated, |engine, Question { pair, .. }, _, case| {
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
