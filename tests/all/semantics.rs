//! What the random cases do not reach: hiding inside recursion, infinite systems, and changes within a session.

use serde_json::json;

use crate::common::{Shell, joined, list, sizes, state, text, tower};

#[test]
fn recursion_through_hiding_is_finite() {
    let mut shell = Shell::with(
        "set max-states 500
         def Loop = exists h. (tell(h) || ask(h) -> Loop)
         def Two = exists h, k. (tell(h) || ask(h) -> tell(k) || ask(k) -> Two)
         def Server = exists n. (ask(request) -> tell(n=1) || ask(n>0) -> Server)
         def Pass(x) = exists y. (tell(y=x) || ask(y=x) -> Pass(y))
         def Spin = ask(true) -> Spin",
    );
    assert_eq!(sizes(&shell.json("lts Loop")), (4, 6));
    for process in ["Loop", "Two", "Pass(x)", "<Server, request>"] {
        let store = if process.starts_with('<') { "request" } else { "true" };
        assert!(shell.refined_together(&format!("{process}, <Spin, {store}>")), "{process}");
    }
    assert!(!shell.refined_together("Server, Spin"));
}

#[test]
fn only_a_component_that_cannot_stop_absorbs_its_neighbours() {
    let mut shell = Shell::with("def Z = 0; def Spin = ask(true) -> Spin; def Maybe = ask(true) -> Maybe + tell(a)");
    for (component, absorbs) in
        [("Spin", true), ("(Z + Spin)", true), ("Maybe", false), ("(tell(a) + Spin)", false), ("Z", false)]
    {
        let hidden = format!("<ask(true) -> exists h. (tell(h) || {component}), false>");
        assert!(
            shell.refined_together(&format!("{hidden}, <ask(true) -> (tell(h) || {component}), false>")),
            "{component}"
        );
        assert_eq!(shell.equivalent(&format!("{hidden} ~ <Spin, false>")), absorbs, "{component}");
    }
}

#[test]
fn hidden_names_are_fresh_and_nameless() {
    let mut shell = Shell::with("rule a |- b; def F(p) = exists h. (tell(h) || ask(h & p) -> tell(done))");
    assert!(shell.equivalent("exists a. tell(a) ~ tell(true)"));
    assert_eq!(sizes(&shell.json("lts exists u. tell(u), exists v. tell(v)")), (2, 1));
    let report = shell.json("lts F(h)");
    assert_eq!(state(&report, &json!(1)), "<exists h_1 [h_1]. ask(h & h_1) -> tell(done), true>");
}

#[test]
fn a_renamed_implicit_parameter_prints_and_parses() {
    let mut shell = Shell::with("def L = ask(x<3) -> L; def M(x) = ask(a) -> L");
    assert_eq!(state(&shell.json("lts M(y)"), &json!(1)), "<L[y/x], a>");
    assert!(shell.equivalent("L[y/x] ~ ask(y<3) -> L[y/x]"));
    assert!(!shell.equivalent("L[y/x] ~ L"));
}

#[test]
fn lts_shows_every_minimal_label() {
    let labels = |script: &str| -> Vec<String> {
        let report = Shell::default().json(script);
        list(&report["transitions"])
            .iter()
            .filter(|step| step["from"] == 0)
            .map(|step| text(&step["label"]).into())
            .collect()
    };
    assert_eq!(labels("rule open & late |- alarm; lts <ask(alarm) -> 0, open>"), ["alarm", "late"]);
    assert_eq!(labels("lts exists u [u<=x & u<=y]. ask(u<2) -> 0"), ["x<2", "y<2"]);
    assert_eq!(labels("lts exists x [y<3]. ask(a) -> 0"), ["a", "y>2"]);
    assert_eq!(labels("lts <ask(x>7) -> 0, x<5>"), ["x>4"]);
    assert_eq!(labels("rule a & b |- false; lts <ask(false) -> 0, a>"), ["b"]);
    assert_eq!(labels("lts exists h. ask(h) -> 0"), ["false"]);
}

#[test]
fn no_answer_is_stale() {
    let mut shell = Shell::with("def Inner = tell(a); def Outer = ask(go) -> Inner; conf C = Outer");
    let same = "C ~ ask(go) -> tell(a)";
    assert!(shell.equivalent(same));
    shell.all("def Inner = tell(b)");
    assert!(!shell.equivalent(same));
    shell.all("rule a |- b; rule b |- a");
    assert!(shell.equivalent(same));
    assert!(shell.equivalent("exists b. Outer ~ ask(go) -> tell(true)"));
    assert_eq!(shell.json("def Outer = 0; why")["verdict"], "different");
    assert!(shell.error("undef Outer; lts C").contains("`Outer` is not defined"));
}

#[test]
fn work_in_progress_ends_with_a_change_that_concerns_it() {
    let mut shell = Shell::with("def P = ask(a) -> Q; def Q = tell(b); step P; explore P; def Other = 0");
    assert_eq!(shell.json("step")["round"], 1);
    assert_eq!(shell.json("go 1")["process"], "Q");
    shell.all("def Q = 0");
    for command in ["step", "refine", "go 1", "add a", "go back", "export never.dot"] {
        assert!(shell.error(command).contains("`Q` has been redefined"), "{command}");
    }
    assert!(shell.error("step P; rule a |- b; step").contains("a rule has been added"));
}

#[test]
fn earlier_commands_do_not_change_a_listing() {
    let definitions = "def P = tell(b) || ask(a & x<3) -> tell(c) || (tell(a) + ask(x<5) -> tell(c))";
    let fresh = Shell::with(definitions).all("closure P; refine P; explore P");
    let mut used = Shell::with(&format!("lts ask(x<5) -> tell(c) || tell(a), tell(c & b); {definitions}; lts <P, a>"));
    assert_eq!(used.all("closure P; refine P; explore P"), fresh);
}

#[test]
fn what_assumed_no_relations_is_not_reused_with_them() {
    let mut shell = Shell::with("def P = exists u [y<3]. ask(z<5) -> 0");
    assert!(!shell.equivalent("P ~ ask(z<5) -> 0"));
    for command in ["check P ~ ask(z<y) -> 0", "why", "refine P, ask(z<y) -> 0", "step", "minimize P || tell(z<y)"] {
        let report = shell.json(command);
        assert!(report["constraints"] == "general" && report["verdict"] != "unknown", "{report}");
    }
    assert_eq!(shell.json("run P || tell(z<y)")["stores"], json!(["y<3 & z<y"]));
    assert_eq!(shell.json("explore P || tell(z<y)")["moves"][1]["label"], "y>2 or z<5");
    assert_eq!(shell.json("check P ~ ask(z<5) -> 0")["constraints"], "conjunctive");
}

#[test]
fn an_equivalence_says_when_it_assumes_no_relations() {
    let mut shell = Shell::with(
        "def A = exists u [x=0 & y>0]. ask(false) -> 0
         def B = (exists u [x=0]. ask(false) -> 0) + (exists u [y>0]. ask(false) -> 0)",
    );
    assert!(shell.holds("sat A |= some(y<=x) true") && !shell.holds("sat B |= some(y<=x) true"));
    for (pair, assumes) in
        [("A ~ B", true), ("A ~ B", true), ("<A, x=0 & y>0> ~ <B, x=0 & y>0>", false), ("A ~ 0", false)]
    {
        assert_eq!(shell.json(&format!("check {pair}"))["assumes"].is_string(), assumes, "{pair}");
    }
    for (commands, assumes) in [
        ("refine A, B", true),
        ("refine A, B by barbed", false),
        ("step A, B", false),
        ("check 0 ~ 0; step 99", true),
        ("refine tell(a)", false),
        ("minimize A, B", true),
        ("minimize tell(a)", false),
        ("check tell(a) + ask(true) -> tell(a) ~ tell(a) by weak", false),
    ] {
        assert_eq!(shell.json(commands)["assumes"].is_string(), assumes, "{commands}");
    }
    assert!(!shell.equivalent("exists u [x<3 & x<x+1]. ask(u) -> 0 ~ 0"));
}

#[test]
fn a_weak_verdict_says_when_a_relation_could_overturn_it() {
    let mut shell = Shell::with(
        "def A = tell(x<3) || (ask(y<5) -> tell(b) + ask(true) -> 0); def B = ask(y<5) -> tell(b & x<3) + tell(x<3)",
    );
    assert!(shell.holds("sat A |= some*(y<=x) entails(b)") && !shell.holds("sat B |= some*(y<=x) entails(b)"));
    for command in ["check", "assert", "why"] {
        let report = shell.json(&format!("{command} A ~ B by weak"));
        assert!(report["verdict"] == "equivalent" && text(&report["assumes"]).contains("no relations"), "{report}");
    }
}

#[test]
fn one_rule_can_be_removed() {
    let mut shell = Shell::with("rule a & b |- c; rule c |- d; rule rule |- e; def rule = 0; step tell(a)");
    assert!(shell.holds("entails a & b |- d") && !shell.holds("undef rule b & a |- c; entails a & b |- d"));
    assert!(shell.error("step").contains("a rule has been removed") && shell.holds("entails c |- d"));
    assert!(shell.error("undef rule a & b |- c").contains("no such rule"));
    assert_eq!(shell.json("undef c |- d; undef rule; undef rule |- e; show")["count"], 0);
}

#[test]
fn a_walk_stays_on_its_branch_when_the_memory_is_dropped() {
    let mut shell = Shell::with(
        "lts exists z. ask(z) -> tell(p)
         explore ask(true) -> (exists a. ask(a) -> tell(p)) + ask(true) -> (exists b. ask(b) -> tell(q))",
    );
    let before = shell.json("go 1")["moves"].clone();
    assert_eq!(shell.json("def G = ask(true) -> (G || G); set max-states 10; lts G; add true")["moves"], before);
}

#[test]
fn what_absorbs_does_not_depend_on_earlier_commands() {
    let graph = |earlier: &str| {
        let mut shell = Shell::with("def A = ask(true) -> A; def B = ask(true) -> ask(true) -> B");
        shell.json(&format!("run {earlier}; lts ask(false) -> exists h. (tell(h) || A || B)"))
    };
    assert_eq!(graph("A"), graph("B"));
}

#[test]
fn check_needs_no_closure_and_no_interleaving() {
    // Far too few states for either.
    let mut shell = Shell::with(&format!("set max-states 20000\n{}", tower(100)));
    assert!(shell.equivalent("S ~ T") && !shell.equivalent("S ~ U"));
    let worker = |i, last: &str| format!("(ask(a_{i}) -> ask(x_{i}<4) -> (tell(b_{i}) + ask(c) -> tell({last})))");
    let plain = joined(40, " || ", |i| format!("ask(a_{i}) -> ask(x_{i}<4) -> tell(b_{i})"));
    let padded = |wrong| joined(40, " || ", |i| worker(i, &if i == wrong { "z".to_owned() } else { format!("b_{i}") }));
    assert!(!shell.equivalent(&format!("{plain} ~ {}", padded(40))));
    let twice = |wrong| padded(wrong).replace("(tell(b", "(ask(c & d) -> tell(z) + tell(b");
    let copy = padded(40).replace("(tell(b", "(ask(c & d) -> tell(z & c) + tell(b");
    assert!(shell.equivalent(&format!("{} ~ {copy}", twice(40))));
    assert!(shell.equivalent(&format!("exists a_3. ({}) ~ exists a_3. ({copy})", twice(40))));
    assert_eq!(shell.checked_formula(&twice(7), &copy, "")["depth"], 4);
}

#[test]
fn a_failure_to_match_components_proves_nothing() {
    let mut shell = Shell::with("def Spin = ask(true) -> Spin");
    assert!(shell.equivalent("Spin || ask(true) -> 0 ~ Spin || ask(true) -> ask(true) -> 0"));
    let interleaved = "(ask(a) -> ask(b) -> 0 + ask(b) -> ask(a) -> 0)";
    assert!(shell.equivalent(&format!("ask(a) -> 0 || ask(b) -> 0 || tell(c) ~ {interleaved} || tell(c)")));
}

#[test]
fn infinite_systems_can_be_decided() {
    let mut shell = Shell::with(
        "set max-states 5000
         def G = ask(a) -> (G || G); def H = ask(a) -> (H || H) + ask(a & b) -> (G || H)
         def K = ask(a) -> (K || K || ask(b) -> tell(c))",
    );
    assert!(shell.equivalent("G ~ H") && shell.equivalent("G ~ H by weak"));
    for by in ["", "by syntactic", "by weak"] {
        assert!(!shell.equivalent(&format!("G ~ K {by}")));
    }
    assert!(!shell.equivalent("<G, a & b> ~ <K, a & b> by barbed"));
    assert!(shell.equivalent("K ~ ask(a & b) -> tell(c) by weak"));
    for endless in
        ["run <K, a>", "run <K || (tell(b) + tell(d)), a>", "def E = exists h. (tell(h) || ask(h) -> (E || E)); run E"]
    {
        assert_eq!(
            shell.json(endless),
            json!({"command": "run", "store_count": 0, "stores": [], "endless": true, "endings": []})
        );
    }
}

#[test]
fn forward_chaining_explores_no_states() {
    let stages = |count| joined(count, " || ", |i| format!("ask(a_{i}) -> tell(a_{})", i + 1));
    let mut shell = Shell::with(&format!("def S = {}; def U = {}", stages(300), stages(299)));
    assert!(shell.equivalent("S ~ S || ask(a_0) -> tell(a_300) by weak"));
    assert_eq!(shell.checked_formula("S", "U", "by weak")["formula"], "some*(a_299) entails(a_300)");
    assert_eq!(text(&shell.json("run <S, a_0>")["stores"][0]), joined(301, " & ", |i| format!("a_{i}")));
    assert_eq!(shell.json("run exists a_0. (tell(a_0) || S)")["store_count"], 1);
}

#[test]
fn a_walk_goes_forth_and_back() {
    let mut shell = Shell::default();
    let start = shell.json("explore tell(a) || ask(a & x<5) -> tell(b)");
    let kinds: Vec<_> =
        list(&start["moves"]).iter().map(|choice| (text(&choice["label"]), choice["reduction"] == true)).collect();
    assert_eq!(kinds, [("true", true), ("x<5 & a", false)]);
    let there = shell.json("go 1; add x=2");
    assert_eq!(
        (&there["store"], list(&there["path"]).len(), &there["moves"][0]["reduction"]),
        (&json!("x=2 & a"), 2, &json!(true))
    );
    assert!(shell.error("go 2").contains("no move 2") && shell.error("go 0").contains("no move 0"));
    assert_eq!(shell.json("go 1; go 1; go back 2")["path"], there["path"]);
    assert_eq!(shell.json("go back; go back; go back")["moves"], start["moves"]);
}
