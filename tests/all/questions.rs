//! `run`, `find`, formulas with their paths, `lts` to a depth, and walks.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::{Shell, ccpsh, folder, list, number, quoted, read, seeds, sizes, state, text};

/// Choices on values of `x`, of which many come to contradict the store, and loops that only `false` can enter or leave.
fn program(random: &mut Rng) -> String {
    fn process(random: &mut Rng, depth: usize, is_top: bool) -> String {
        let constraint =
            |random: &mut Rng| *random.choice(&["x=0", "x=1", "x>0", "x<2", "x>1", "a", "b", "true"]).unwrap();
        let (c, d) = (constraint(random), constraint(random));
        let mut inner = || process(&mut random.fork(), depth.saturating_sub(1), is_top);
        let [p, q] = if depth > 0 { [inner(), inner()] } else { ["0".into(), "0".into()] };
        match random.usize(if depth == 0 { 0..2 } else { 0..7 }) {
            0 => random.choice(["A", "B", "0", "0"]).unwrap().to_owned(),
            1 => format!("tell({c})"),
            2 if is_top => format!("({p} || {q})"),
            3 if is_top => format!("(ask({c}) -> {p} + exists h [x=h+1]. ask({d}) -> {q})"),
            _ => format!("(ask({c}) -> {p} + ask({d}) -> {q})"),
        }
    }
    let [a, b] = [(); 2].map(|()| process(random, 1, false));
    let [p, q] = [(); 2].map(|()| process(random, 2, true));
    format!(
        "def A = ask(x>0) -> {a} + ask(x=0) -> B; def B = ask(true) -> {b}; def P = tell(x={}) || {p} || {q}",
        random.usize(..3)
    )
}

fn successors(graph: &Value, from: usize) -> impl Iterator<Item = &Value> {
    let all = list(&graph["transitions"]);
    all[all.partition_point(|step| number(&step["from"]) < from)..].iter().take_while(move |step| step["from"] == from)
}

/// The states that are 0, 1, ... steps from the first one, by the transitions that pass.
fn levels(graph: &Value, mut passes: impl FnMut(&Value) -> bool) -> Vec<BTreeSet<usize>> {
    let targets = |from| successors(graph, from).filter(|step| passes(step)).map(|step| number(&step["to"])).collect();
    let (targets, mut levels): (Vec<Vec<usize>>, _) =
        ((0..sizes(graph).0).map(targets).collect(), vec![BTreeSet::from([0])]);
    while levels.len() <= targets.len() && !levels[levels.len() - 1].is_empty() {
        levels.push(levels[levels.len() - 1].iter().flat_map(|&from| &targets[from]).copied().collect());
    }
    levels
}

/// `None` if it is too large to go through by brute force.
fn small_graph(shell: &mut Shell, query: &str) -> Option<Value> {
    let graph = shell.json(&format!("set max-states 200; lts {query}; set max-states 100000"));
    graph["verdict"].is_null().then_some(graph)
}

#[test]
fn run_agrees_with_all_interleavings_and_its_ways_can_be_walked() {
    let mut kinds = BTreeSet::new();
    for seed in seeds(600) {
        let script = program(&mut Rng::with_seed(seed));
        let mut shell = Shell::with(&script);
        let Some(graph) = small_graph(&mut shell, "P alone") else { continue };
        let run = shell.json("run P");
        let store = |id: usize| text(&graph["states"][id]["store"]);
        let status = |id: usize| match (store(id), text(&graph["states"][id]["process"])) {
            ("false", _) => "inconsistent",
            (_, "0") => "finished",
            _ => "suspended",
        };
        let ends = (0..sizes(&graph).0).filter(|&id| successors(&graph, id).count() == 0);
        let expected: BTreeSet<_> = ends.map(|id| (store(id), status(id))).collect();
        let found: BTreeSet<_> =
            list(&run["endings"]).iter().map(|own| (text(&own["store"]), text(&own["status"]))).collect();
        let endless = !levels(&graph, |_| true).pop().unwrap().is_empty();
        assert_eq!((&found, run["endless"] == true), (&expected, endless), "{script}");
        for ending in list(&run["endings"]) {
            let mut here = BTreeSet::from([0]);
            for step in list(&ending["path"]) {
                let next = here.iter().flat_map(|&from| successors(&graph, from)).map(|step| number(&step["to"]));
                here = next.filter(|&to| step["store"] == store(to)).collect();
            }
            assert!(here.iter().any(|&id| ending["store"] == store(id) && ending["status"] == status(id)), "{script}");
            assert_eq!(list(&ending["waiting"]).is_empty(), ending["status"] != "suspended", "{script}");
            kinds.insert((text(&ending["status"]).to_owned(), endless));
        }
    }
    assert_eq!(kinds.len(), 6);
}

#[test]
fn a_contradicted_branch_still_runs_in_false() {
    let mut shell = Shell::with("def Loop = ask(true) -> Loop; def Stay = ask(x=1) -> Stay + ask(x=2) -> 0");
    let run = shell.json("run <(ask(x=1) -> 0 + ask(x=2) -> Loop) || (tell(false) + tell(a)), x=1>");
    assert_eq!((&run["stores"], &run["endless"]), (&json!(["false", "x=1 & a"]), &json!(true)));
    assert_eq!(shell.json("run <(tell(false) + tell(a)) || Stay, x=1>")["stores"], json!(["false"]));
}

#[test]
fn find_and_depth_agree_with_the_whole_graph() {
    let mut lengths = BTreeSet::new();
    for seed in seeds(200) {
        let script = program(&mut Rng::with_seed(seed));
        let mut shell = Shell::with(&script);
        for (alone, formula) in [("", "entails(a) & not entails(false)"), ("alone", "all(true) false")] {
            let Some(graph) = small_graph(&mut shell, &format!("P {alone}")) else { continue };
            let at = |id: &Value| state(&graph, id);
            let is_fair = |step: &Value| {
                let store = text(&graph["states"][number(&step["from"])]["store"]);
                store == "false" || !shell.holds(&format!("entails {store} & ({}) |- false", text(&step["label"])))
            };
            let fairly = levels(&graph, is_fair);
            let goals: BTreeSet<usize> = (0..sizes(&graph).0)
                .filter(|&id| shell.holds(&format!("sat {} |= {formula}", at(&json!(id)))))
                .collect();
            let least = fairly.iter().position(|level| !level.is_disjoint(&goals));
            let found = shell.json(&format!("find P |= {formula} {alone}"));
            assert_eq!((&found["length"], &found["holds"]), (&json!(least), &json!(least.is_some())), "{script}");
            if least.is_some() {
                let here = shell.json("go back 0");
                assert!(shell.holds(&format!(
                    "sat <{}, {}> |= {formula}",
                    text(&here["process"]),
                    text(&here["store"])
                )));
                assert!(here["path"] == found["path"] && Some(list(&here["path"]).len()) == least, "{script}");
            }
            lengths.insert(least);
            let (near, part) = (levels(&graph, |_| true), shell.json(&format!("lts P {alone} depth 2")));
            let within = |steps| near.iter().take(steps).flatten().copied().collect::<BTreeSet<usize>>();
            let moves = |states: BTreeSet<usize>| states.iter().flat_map(|&id| successors(&graph, id)).count();
            assert_eq!(sizes(&part), (within(3).len(), moves(within(2))), "{script}");
            assert_eq!(part["partial"], moves(within(3)) > moves(within(2)), "{script}");
        }
    }
    assert!(lengths.len() > 5 && lengths.contains(&None));
}

#[test]
fn the_philosophers_show_what_waits() {
    let mut shell = Shell::with(&read("sessions/philosophers.ccp"));
    let run = shell.json("const n = 5; run Table_0");
    let [stuck, fed] = list(&run["endings"]) else { panic!("{run}") };
    assert_eq!(
        (text(&stuck["store"]), text(&stuck["status"]), text(&fed["status"])),
        ("true", "suspended", "finished")
    );
    assert!(list(&stuck["waiting"]).contains(&json!("ask(has_4_0) -> tell(fed_4)")));
    assert_eq!(list(&stuck["path"]).iter().filter(|step| step["choice"] == true).count(), 5);
}

#[test]
fn a_way_too_long_to_list_is_left_out() {
    let run = Shell::with(
        "set max-states 1000; def P_{i} = if {i = 0} tell(a) || if {i > 0} ask(true) -> (P_{i-1} || P_{i-1})",
    )
    .json("run P_40 || ask(b) -> 0");
    assert_eq!(
        run["endings"],
        json!([{"store": "a", "status": "suspended", "waiting": ["ask(b) -> 0"], "path": null}])
    );
}

#[test]
fn an_asserted_formula_sets_the_status_and_why_has_its_path() {
    let (script, claim) = ("def P = ask(a) -> tell(b)", "assert P |= all*(a) (entails(b) => false)");
    let here = folder(&[]);
    assert_eq!(ccpsh(here.path(), &["-e", script, "-e", claim]).status, 1);
    assert_eq!(
        ccpsh(here.path(), &["-e", script, "-e", "assert P |= all*(true) not entails(b); find P |= false"]).status,
        0
    );
    let why = Shell::with(script).json(&format!("{claim}; why"));
    let labels: Vec<_> = list(&why["path"]).iter().map(|step| (text(&step["label"]), step["added"] == true)).collect();
    assert_eq!((labels, text(&why["state"])), (vec![("a", true), ("true", false), ("true", false)], "<0, a & b>"));
}

#[test]
fn the_deadlock_of_an_import_is_found_and_walked() {
    let here = folder(&[("a.aut", "des (0, 5, 5)\n(0, a, 1)\n(1, b, 0)\n(1, tau, 2)\n(2, c, 3)\n(0, d, 0)\n")]);
    let mut shell = Shell::with(&format!("import A = {}", quoted(&here, "a.aut")));
    let labels =
        |report: &Value| list(&report["path"]).iter().map(|step| text(&step["label"])).collect::<Vec<_>>().join(" ");
    assert_eq!(labels(&shell.json("find A |= all(_) false")), "a tau c");
    assert_eq!(shell.json("go back 2")["process"], "A@1");
    assert_eq!(labels(&shell.json("assert A |= all*(_) some(_) true; why")), "a tau c");
    assert_eq!(labels(&shell.json("explore A; go 2")), "d");
    assert!(shell.error("add a").contains("imported") && shell.error("lts A alone").contains("imported"));
    let part = shell.json("lts A depth 1");
    assert_eq!((sizes(&part), &part["states"][1]["more"]), ((2, 2), &json!(true)));
}

#[test]
fn an_endless_system_suggests_a_depth_which_can_be_exported() {
    let here = folder(&[]);
    let mut shell = Shell::with("def Count(k) = ask(true) -> Count(k+1); set max-states 50");
    assert!(text(&shell.json("lts Count(0)")["reason"]).contains("depth N"));
    shell.all(&format!("lts Count(0) depth 3; export {}", quoted(&here, "a.dot")));
    let picture = read(here.path().join("a.dot"));
    assert!(picture.contains("Count(3), true> ...") && !picture.contains("Count(4)"), "{picture}");
}

#[test]
fn a_random_walk_is_the_same_every_time_and_keeps_the_store_consistent() {
    let script = "def P = ask(true) -> P + ask(true) -> Q + ask(x>1) -> 0; def Q = ask(true) -> P; explore <P, x=0>";
    let walk = Shell::with(script).json("go random 40");
    assert_eq!(Shell::with(script).json("go random; go random 39"), walk);
    let visits =
        |process: &str| list(&walk["path"]).iter().filter(|step| text(&step["from"]).contains(process)).count();
    assert!(
        visits("P") > visits("Q") + 3 && visits("Q") > 5 && visits("P") + visits("Q") == 40 && visits("false") == 0
    );
}
