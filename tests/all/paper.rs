//! The paper's figures, and its exponential family.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::common::{Shell, ccpsh, files, list, number, read, root, sizes, state, text, tower};

fn paper() -> Shell {
    Shell::with(&read("tests/cases/paper.ccp"))
}

fn transitions(report: &Value, field: &str) -> BTreeSet<String> {
    let line = |step: &Value| {
        format!("{} {} {}", state(report, &step["from"]), text(&step["label"]), state(report, &step["to"]))
    };
    list(&report[field]).iter().map(line).collect()
}

fn set(lines: &[&str]) -> BTreeSet<String> {
    lines.iter().map(|line| line.to_string()).collect()
}

#[test]
fn the_closure_is_figure_1() {
    let reachable = [
        "<R' + S, true> z<5 <P + Q', z<5>",
        "<R' + S, true> z<7 <P, z<7>",
        "<S, true> z<7 <P, z<7>",
        "<R + S, true> z<5 <P + Q, z<5>",
        "<R + S, true> z<7 <P, z<7>",
        "<P + Q', z<5> x<5 <T', x<5 & z<5>",
        "<P + Q', z<5> x<7 <T, x<7 & z<5>",
        "<P, z<7> x<7 <T, x<7 & z<7>",
        "<P + Q, z<5> x<5 <T, x<5 & z<5>",
        "<P + Q, z<5> x<7 <T, x<7 & z<5>",
        "<T', x<5 & z<5> true <0, x<5 & y=1 & z<5>",
        "<T, x<7 & z<7> true <0, x<7 & z<7>",
        "<T, x<5 & z<5> true <0, x<5 & z<5>",
        "<T, x<7 & z<5> true <0, x<7 & z<5>",
    ];
    let lts = paper().json("lts A, B, C");
    assert_eq!((sizes(&lts), transitions(&lts, "transitions")), ((14, 14), set(&reachable)));

    let closure = paper().json("closure A, B, C");
    assert_eq!(transitions(&closure, "transitions"), set(&[&reachable[..], &["<P, z<5> x<7 <T, x<7 & z<5>"]].concat()));
    let with_origin = |origin: &str| -> Vec<String> {
        list(&closure["states"])
            .iter()
            .filter(|row| row["origin"] == origin)
            .map(|row| state(&closure, &row["id"]))
            .collect()
    };
    assert_eq!(with_origin("derived"), ["<P, z<5>"]);
    assert_eq!(with_origin("initial"), ["<R' + S, true>", "<S, true>", "<R + S, true>"]);
}

#[test]
fn stepping_gives_figure_2() {
    // The blocks of several states; every other state is alone.
    let (roots, middle) = ("<R' + S, true>;<S, true>;<R + S, true>", "<P + Q', z<5>;<P + Q, z<5>;<P, z<5>");
    let last: &[&str] = &["<S, true>;<R + S, true>", "<P + Q, z<5>;<P, z<5>"];
    let ends = [
        "<T', x<5 & z<5>;<T, x<5 & z<5>;<0, x<5 & z<5>",
        "<T, x<7 & z<7>;<0, x<7 & z<7>",
        "<T, x<7 & z<5>;<0, x<7 & z<5>",
    ];
    let figure: [&[&str]; 5] =
        [&[roots, middle, ends[0], ends[1], ends[2]], &[roots, middle], &[roots, last[1]], last, last];
    let redundant = [
        "<P + Q', z<5> x<5 <T', x<5 & z<5>",
        "<R' + S, true> z<5 <P + Q', z<5>",
        "<R + S, true> z<5 <P + Q, z<5>",
        "<P + Q, z<5> x<5 <T, x<5 & z<5>",
    ];
    let reports = paper().all("step A, B, C; step; step; step; step");
    for (round, report) in reports.iter().enumerate() {
        let members = |block: &Value| list(block).iter().map(|id| state(report, id)).collect::<BTreeSet<_>>();
        let shared: BTreeSet<_> = list(&report["blocks"]).iter().map(members).filter(|block| block.len() > 1).collect();
        assert_eq!(shared, figure[round].iter().map(|block| block.split(';').map(String::from).collect()).collect());
        assert_eq!((number(&report["round"]), number(&report["block_count"])), (round, [7, 11, 12, 13, 13][round]));
        assert_eq!(transitions(report, "redundant"), set(&redundant[round.min(2)..]));
        assert_eq!(transitions(report, "no_longer_redundant"), set(&redundant[round.clamp(1, 3) - 1..round.min(2)]));
        assert_eq!(report["stable"], round == 4);
    }
    assert_eq!(reports.len(), 5);
}

#[test]
fn step_goes_both_ways_and_refine_finishes() {
    let mut shell = paper();
    let rounds = shell.all("step A, B, C; step 2; step back; step 0; step 99; step; step back; step back");
    assert_eq!(rounds.iter().map(|report| number(&report["round"])).collect::<Vec<_>>(), [0, 2, 1, 1, 4, 4, 3, 2]);
    assert_eq!(rounds[1], rounds[7]);
    assert_eq!(shell.all("step 2; step back 2; step back 9")[1..], [rounds[1].clone(), rounds[0].clone()]);
    let refined = shell.json("refine");
    assert_eq!((&refined["rounds"], &refined["block_counts"]), (&json!(4), &json!([7, 11, 12, 13, 13])));
    assert_eq!(shell.json("refine A, B, C"), refined);
    assert_eq!(shell.json("step")["round"], 1);
    assert_eq!(shell.json("step A; step back")["round"], 0);
}

#[test]
fn the_quotient_has_a_state_for_each_block_and_no_redundant_transition() {
    let report = paper().json("minimize A, B, C");
    assert_eq!((sizes(&report), sizes(&report["from"])), ((10, 9), (14, 14)));
    assert_eq!(sizes(&Shell::default().json("minimize ask(a) -> tell(c) + ask(a & b) -> tell(d)")), (5, 4));
    assert_eq!(sizes(&Shell::with(&tower(4)).json("minimize S")), (17, 20));
}

#[test]
fn the_exponential_family_has_the_known_closures() {
    for (height, reachable, closed, blocks) in [
        (2, (10, 11), 41, json!([17, 35, 41, 41])),
        (4, (18, 21), 285, json!([129, 255, 285, 285])),
        (6, (26, 31), 1597, json!([769, 1471, 1597, 1597])),
    ] {
        let reports = Shell::with(&tower(height)).all("lts S; refine S");
        assert_eq!(
            (sizes(&reports[0]), number(&reports[1]["state_count"]), &reports[1]["block_counts"]),
            (reachable, closed, &blocks)
        );
    }
    let output = ccpsh(&root(), &["--quiet", "-e", &tower(12), "-e", "lts S; closure S"]);
    assert!(output.out.starts_with("50 states, 61 transitions\nIS* has 188,413 states"), "{}", output.out);
}

#[test]
fn every_session_matches_its_snapshot_and_is_built_in() {
    let scripts = files("sessions", "ccp");
    let (listed, elsewhere) = (ccpsh(&root(), &["-e", "help examples"]).out, tempfile::tempdir().unwrap());
    for script in &scripts {
        let name = script.file_stem().unwrap().to_str().unwrap();
        let output = ccpsh(&root(), &[script.to_str().unwrap()]);
        assert_eq!((output.status, output.err.as_str()), (0, ""), "{name}");
        insta::assert_snapshot!(name, output.out);
        assert!(listed.contains(&format!("  {name} ")), "{name}");
        assert_eq!(ccpsh(elsewhere.path(), &["-e", &format!("load {name}")]).out, output.out);
    }
    assert!(!scripts.is_empty());
}
