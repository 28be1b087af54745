//! The searches that are cut short, on programs that recurse through `||` and `exists`, against a plain search to a
//! bounded depth. That search has its own semantics: a hidden name is a fresh one, and a store is a set of facts.

use std::collections::BTreeSet;
use std::fmt;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::{Shell, list, piped, seeds, text};

/// The tokens a, b and c, then the values 0 and 1 of x, which contradict each other, and then the hidden tokens.
type Fact = usize;
const SPELLINGS: [&str; 5] = ["a", "b", "c", "x=0", "x=1"];
/// In a definition, its parameter, and the name that its `exists` hides.
const PARAMETER: Fact = 5;
const HIDDEN: Fact = 6;
const FIRST_FRESH: Fact = 7;
const DEPTH: usize = 9;
const MOST_STATES: usize = 1500;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Process {
    Tell(Fact),
    /// A choice of asks, of which one without a fact waits for nothing.
    Choice(Vec<(Option<Fact>, Vec<Process>)>),
    Exists(Vec<Process>),
    Call(usize, Fact),
}

fn spelling(fact: Fact) -> &'static str {
    SPELLINGS.get(fact).unwrap_or(if fact == PARAMETER { &"p" } else { &"h" })
}

fn parallel(components: &[Process]) -> String {
    format!("({})", components.iter().fold("0".to_owned(), |all, next| format!("{all} || {next}")))
}

impl fmt::Display for Process {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Process::Tell(fact) => write!(out, "tell({})", spelling(*fact)),
            Process::Choice(branches) => {
                let branch = |(guard, body): &(Option<Fact>, Vec<Process>)| {
                    format!("ask({}) -> {}", guard.map_or("true", spelling), parallel(body))
                };
                write!(out, "({})", Vec::from_iter(branches.iter().map(branch)).join(" + "))
            }
            Process::Exists(body) => write!(out, "(exists h. {})", parallel(body)),
            Process::Call(definition, argument) => write!(out, "D{definition}({})", spelling(*argument)),
        }
    }
}

fn components(random: &mut Rng, facts: &[Fact], depth: usize) -> Vec<Process> {
    let tokens = Vec::from_iter(facts.iter().copied().filter(|fact| !(3..5).contains(fact)));
    let mut component = |_| match random.usize(..if depth == 0 { 4 } else { 6 }) {
        0 | 1 => Process::Call(random.usize(..2), *random.choice(&tokens).unwrap()),
        2 | 3 => Process::Tell(*random.choice(facts).unwrap()),
        4 if !facts.contains(&HIDDEN) => Process::Exists(components(random, &[facts, &[HIDDEN; 4]].concat(), depth)),
        _ => choice(random, facts, depth - 1),
    };
    let mut all = Vec::from_iter((0..2).map(&mut component));
    all.truncate([0, 1, 2, 2][random.usize(..4)]);
    all
}

fn choice(random: &mut Rng, facts: &[Fact], depth: usize) -> Process {
    let branches = (0..[1, 2, 2][random.usize(..3)]).map(|_| {
        let guard = (random.usize(..3) > 0).then(|| *random.choice(facts).unwrap());
        (guard, components(random, facts, depth))
    });
    Process::Choice(branches.collect())
}

fn renamed(process: &Process, from: Fact, to: Fact) -> Process {
    let fact = |fact: Fact| if fact == from { to } else { fact };
    let all = |body: &[Process]| Vec::from_iter(body.iter().map(|own| renamed(own, from, to)));
    match process {
        Process::Tell(told) => Process::Tell(fact(*told)),
        Process::Choice(branches) => {
            Process::Choice(branches.iter().map(|(guard, body)| (guard.map(fact), all(body))).collect())
        }
        Process::Exists(body) => Process::Exists(all(body)),
        Process::Call(definition, argument) => Process::Call(*definition, fact(*argument)),
    }
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    components: Vec<Process>,
    store: BTreeSet<Fact>,
    hidden: usize,
}

impl State {
    fn start(&mut self, process: &Process, definitions: &[Process]) {
        match process {
            Process::Exists(body) => {
                let fresh = FIRST_FRESH + self.hidden;
                self.hidden += 1;
                body.iter().for_each(|own| self.start(&renamed(own, HIDDEN, fresh), definitions));
            }
            Process::Call(number, argument) => {
                self.start(&renamed(&definitions[*number], PARAMETER, *argument), definitions)
            }
            _ => self.components.push(process.clone()),
        }
        self.components.sort();
    }

    fn is_false(&self) -> bool {
        self.store.contains(&3) && self.store.contains(&4)
    }

    fn entails(&self, fact: Fact) -> bool {
        self.is_false() || self.store.contains(&fact)
    }

    /// The reductions, and with `labelled` the moves for which the environment adds a fact that contradicts nothing.
    fn successors(&self, definitions: &[Process], labelled: bool) -> Vec<State> {
        let mut successors = Vec::new();
        for place in 0..self.components.len() {
            let mut rest = self.clone();
            match rest.components.remove(place) {
                Process::Tell(fact) => {
                    rest.store.insert(fact);
                    successors.push(rest);
                }
                Process::Choice(branches) => {
                    for (guard, body) in branches {
                        let mut next = rest.clone();
                        if let Some(fact) = guard.filter(|&fact| !self.entails(fact)) {
                            next.store.insert(fact);
                            if !labelled || fact >= FIRST_FRESH || next.is_false() {
                                continue;
                            }
                        }
                        body.iter().for_each(|own| next.start(own, definitions));
                        successors.push(next);
                    }
                }
                Process::Exists(_) | Process::Call(..) => unreachable!(),
            }
        }
        successors
    }

    fn ending(&self) -> (String, String) {
        if self.is_false() {
            return ("false".into(), "inconsistent".into());
        }
        let facts = [3, 4, 0, 1, 2].into_iter().filter(|fact| self.store.contains(fact)).map(spelling);
        let store = facts.map(str::to_owned).reduce(|all, next| format!("{all} & {next}"));
        (store.unwrap_or("true".into()), if self.components.is_empty() { "finished" } else { "suspended" }.into())
    }
}

struct Program {
    definitions: Vec<Process>,
    root: State,
    shell: Shell,
    script: String,
}

impl Program {
    fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let visible: &[Fact] = if seed.is_multiple_of(2) { &[0, 1, 2] } else { &[0, 1, 3, 4] };
        let definitions = Vec::from_iter((0..2).map(|_| choice(random, &[visible, &[PARAMETER]].concat(), 1)));
        let top = [vec![Process::Call(0, 0), choice(random, visible, 0)], components(random, visible, 1)].concat();
        let [first, second] = [0, 1].map(|number| &definitions[number]);
        let script = format!("def D0(p) = {first}\ndef D1(p) = {second}\ndef P = {}", parallel(&top));
        let mut root = State::default();
        top.iter().for_each(|process| root.start(process, &definitions));
        Self { shell: Shell::with(&format!("set max-states 150\n{script}")), definitions, root, script }
    }

    /// The states that are 0, 1, ... steps away. The last level is empty if there are no more.
    fn levels(&self, labelled: bool) -> Vec<BTreeSet<State>> {
        let mut levels = vec![BTreeSet::from([self.root.clone()])];
        while let Some(last) =
            levels.last().filter(|last| levels.len() <= DEPTH && (1..MOST_STATES).contains(&last.len()))
        {
            levels.push(last.iter().flat_map(|state| state.successors(&self.definitions, labelled)).collect());
        }
        levels
    }

    /// Whether some run has the stores of a way that `run` gives, and then can end as that says.
    fn has_way(&self, ending: &Value) -> bool {
        let mut here = BTreeSet::from([self.root.clone()]);
        for step in list(&ending["path"]) {
            let next = here.iter().flat_map(|state| state.successors(&self.definitions, false));
            here = next.filter(|state| step["store"] == state.ending().0).collect();
        }
        let has_ended = |state: &State| state.is_false() || state.successors(&self.definitions, false).is_empty();
        here.iter().any(|state| has_ended(state) && json!(state.ending()) == json!([ending["store"], ending["status"]]))
    }
}

#[test]
fn run_lists_every_near_ending_or_says_that_there_may_be_more() {
    let mut kinds = BTreeSet::new();
    for seed in seeds(700) {
        let mut program = Program::new(seed);
        let run = program.shell.json("run P");
        let script = &program.script;
        let levels = program.levels(false);
        let ends = levels.iter().flatten().filter(|state| state.successors(&program.definitions, false).is_empty());
        let near: BTreeSet<_> = ends.map(State::ending).collect();
        let endings = run["endings"].as_array().map_or(&[][..], Vec::as_slice);
        let found: BTreeSet<_> =
            endings.iter().map(|own| (text(&own["store"]).into(), text(&own["status"]).into())).collect();
        let is_whole = run["verdict"].is_null();
        assert!(!is_whole || found.is_superset(&near), "{script}\n{run}");
        if levels.last().unwrap().is_empty() {
            assert!(found.is_subset(&near) && run["endless"] != true, "{script}\n{run}");
        }

        assert!(!is_whole || run["endless"] == true || !found.is_empty(), "{script}\n{run}");
        for ending in endings.iter().filter(|ending| ending["path"].as_array().is_some_and(|path| path.len() <= DEPTH))
        {
            assert!(program.has_way(ending), "{script}\n{ending}");
        }
        kinds.insert((is_whole, run["endless"] == true, found.is_empty()));
    }
    assert!(kinds.len() >= 6, "{kinds:?}");
}

#[test]
fn find_and_sat_see_all_that_is_near() {
    let mut answers = BTreeSet::new();
    for seed in seeds(250) {
        let mut program = Program::new(seed);
        for (alone, labelled) in [("alone", false), ("", true)] {
            let levels = program.levels(labelled);
            type Test = fn(&State) -> bool;
            let goals: [(&str, Test); 3] = [
                ("entails(a & b)", |state| state.entails(0) && state.entails(1)),
                ("entails(b) and not entails(a)", |state| state.entails(1) && !state.entails(0)),
                ("entails(x=1)", |state| state.entails(4)),
            ];
            for (formula, holds) in goals {
                let least = levels.iter().position(|level| level.iter().any(holds));
                let is_known = least.is_some() || levels.last().unwrap().is_empty();
                let found = program.shell.json(&format!("find P |= {formula} {alone}"));
                let is_beyond = found["length"].as_u64().is_none_or(|length| length as usize >= levels.len());
                let agrees = if is_known { found["length"] == json!(least) } else { is_beyond };
                assert!(agrees || found["verdict"] == "unknown", "{}\n{formula} {alone}: {found}", program.script);
                answers.insert((is_known, found["holds"].as_bool()));
                if is_known && !labelled {
                    let sat = program.shell.json(&format!("sat P |= some*(true) ({formula})"));
                    assert!(sat["holds"] != least.is_none(), "{}\n{formula}", program.script);
                }
            }
        }
    }
    assert!(answers.len() >= 4, "{answers:?}");
}

#[test]
fn a_branch_that_waits_can_end_a_loop() {
    let mut shell = Shell::with("def Ping = ask(true) -> (tell(ping) || Ping) + ask(stop) -> tell(done)");
    let run = shell.json("run Ping || ask(ping) -> tell(stop)");
    assert_eq!((&run["stores"], &run["endless"]), (&json!(["done & ping & stop"]), &json!(true)));
    let run = shell.json("def Grow = ask(true) -> (Grow || Grow) + ask(stop) -> 0; run Grow");
    assert_eq!(run, json!({"command": "run", "store_count": 0, "stores": [], "endless": true, "endings": []}));
}

#[test]
fn a_search_that_is_cut_off_lists_what_it_has_found() {
    let script = "def Count(k) = ask(true) -> Count(k+1) + ask(true) -> tell(x=k); set max-states 20; run Count(0)";
    let run = Shell::default().json(script);
    assert!(
        run["verdict"] == "unknown" && run["limit"] == "max-states" && list(&run["stores"]).contains(&json!("x=2"))
    );
    let output = piped(&[], script);
    assert!(
        output.status == 3
            && output.out.contains("in the store x=2\n")
            && output.out.contains("there may be more endings")
    );
}
