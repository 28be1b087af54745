//! The shell against the brute-force oracle, on seeded random pairs. `CCPSH_SEEDS=20` runs twenty times as many.

use crate::common::{Shell, list, number, sizes, state, text};
use crate::oracle::Oracle;
use crate::oracle::generate::{Case, Profile};
use crate::oracle::process::conjunction;

const MOST_ORACLE_STATES: usize = 40_000;

/// Gives how many pairs were weakly and not fully bisimilar, with a context to show it.
fn hold_against_the_oracle(profile: Profile, cases: u64) -> usize {
    let cases = cases * std::env::var("CCPSH_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let (mut verdicts, mut only_weak) = ([[0; 2]; 3], 0);
    for seed in 0..cases {
        let case = Case::new(profile, seed);
        let Some(mut oracle) = Oracle::new(&case, MOST_ORACLE_STATES) else { continue };
        let script = case.script();
        let shell = &mut Shell::with(&script);
        let about = format!("seed {seed}:\n{script}");
        // An unpublished local store under relations is refused, which is no verdict.
        if profile.relations && profile.local_stores && shell.json("closure L, R")["verdict"] == "unknown" {
            continue;
        }
        // The oracle's environment has relations, so the shell's must too.
        let uses_relations = ["x<=y", "y<=x", "x+1<=y", "y+1<=x"].iter().any(|relation| script.contains(relation));
        if profile.relations && profile.local_stores && !uses_relations {
            continue;
        }
        let saturated = strong(shell, &oracle, "saturated", &about);
        let barbed = strong(shell, &oracle, "barbed", &about);
        let syntactic = shell.equivalent("L ~ R by syntactic");
        assert_eq!(shell.refined_together("L, R by syntactic"), syntactic, "{about}");
        assert!(syntactic <= saturated && saturated <= barbed, "{about}");
        verdicts[0][usize::from(saturated)] += 1;

        let weak = oracle.weakly_bisimilar();
        verdicts[1][usize::from(weak)] += 1;
        assert!(saturated <= weak, "{about}");
        // The oracle's environment has relations just where the profile has.
        let report = shell.json("check L ~ R by weak");
        let is_comparable = !profile.relations || report["assumes"].is_null() && report["constraints"] == "conjunctive";
        if is_comparable && !(profile.relations && report["verdict"] == "unknown") {
            weakly(shell, ["L", "R"], weak, &about);
        }
        if !profile.relations {
            assert_eq!(shell.refined_together("L, R by weak"), weak, "refine by weak, {about}");
        }
        let full = shell.equivalent("L ~ R by full");
        assert!(saturated <= full && full <= weak && (profile.choice || full == weak), "{about}");
        assert_eq!(oracle.fully_bisimilar(MOST_ORACLE_STATES).unwrap_or(full), full, "full, {about}");
        assert_eq!(shell.refined_together("L, R by full"), full, "refine by full, {about}");
        if !full {
            let context = shell.checked_formula("L", "R", "by full")["context"].as_str().map(String::from);
            for context in context.iter() {
                let [left, right] =
                    case.sides.each_ref().map(|(own, store)| format!("<{own} || ({context}), {}>", conjunction(store)));
                assert!(weak && !shell.equivalent(&format!("{left} ~ {right} by weak")), "{context}, {about}");
            }
            only_weak += usize::from(context.is_some());
        }
        verdicts[2][usize::from(full)] += 1;
        if !profile.relations && !profile.choice {
            // A choice of nothing sends the same pair through the game instead of forward chaining.
            weakly(shell, [&script.lines().rev().nth(1).unwrap()[9..].replacen('<', "<0 + ", 1), "R"], weak, &about);
        }
        let run = shell.json("run L");
        let mut endings = Vec::new();
        for ending in list(&run["endings"]) {
            let entails =
                |&atom| shell.holds(&format!("entails {} |- {}", text(&ending["store"]), conjunction(&[atom])));
            endings.push((case.environment().iter().map(entails).collect(), text(&ending["status"])));
        }
        endings.sort();
        assert_eq!((endings, run["endless"] == true), oracle.endings(&case), "{about}");
        printed_states_parse_back(shell, &about);
    }
    // Early pairs are never strongly bisimilar.
    let mut counts = verdicts[usize::from(profile.early)..].iter().flatten();
    assert!(counts.all(|&count| count * 12 > cases), "too one-sided to prove much: {verdicts:?}");
    only_weak
}

fn strong(shell: &mut Shell, oracle: &Oracle, by: &str, about: &str) -> bool {
    let depth = oracle.strong_difference(by == "saturated");
    assert_eq!(shell.equivalent(&format!("L ~ R by {by}")), depth.is_none(), "check by {by}, {about}");
    assert_eq!(shell.refined_together(&format!("L, R by {by}")), depth.is_none(), "refine by {by}, {about}");
    match depth {
        Some(depth) => {
            assert_eq!(number(&shell.checked_formula("L", "R", &format!("by {by}"))["depth"]), depth, "{about}")
        }
        None => assert!(number(&shell.json("why")["ground_count"]) > 0, "{about}"),
    }
    depth.is_none()
}

fn weakly(shell: &mut Shell, [left, right]: [&str; 2], expected: bool, about: &str) {
    assert_eq!(shell.equivalent(&format!("{left} ~ {right} by weak")), expected, "weak, {left}, {about}");
    if !expected {
        shell.checked_formula(left, right, "by weak");
    }
}

/// Listing printed states beside the original adds no state, so each is the very state that it was printed from.
fn printed_states_parse_back(shell: &mut Shell, about: &str) {
    for notation in ["unicode", "ascii"] {
        let report = shell.json(&format!("set notation {notation}; lts L"));
        let printed: Vec<String> =
            list(&report["states"]).iter().take(12).map(|row| state(&report, &row["id"])).collect();
        let again = shell.json(&format!("lts L, {}", printed.join(", ")));
        assert_eq!(again["state_count"], report["state_count"], "{printed:?}, {about}");
    }
}

/// A random context that keeps what is equivalent so. No rule of a case mentions `x` or `y`.
fn context(random: &mut fastrand::Rng, seed: u64, by: &str) -> String {
    let other = Case::new(Profile { tokens: 3, bounds: true, ..base() }, seed + 1_000_000).sides[0].0.to_string();
    let choice = if by == "full" { format!("(ask(a) -> _ + ask(c) -> {other})") } else { format!("(_ + {other})") };
    let forms = [format!("(_ || {other})"), choice, "ask(x<2 & b) -> _".into(), "(exists x. _)".into()];
    forms[random.usize(..forms.len())].clone()
}

/// By `refine`, which unlike `check` does not rely on these laws.
#[test]
fn saturated_and_full_bisimilarity_are_congruences() {
    for (by, early) in [("saturated", false), ("full", false), ("full", true)] {
        let mut laws = 0;
        for seed in 0..400 {
            let case = Case::new(Profile { tokens: 3, rules: true, bounds: true, early, ..base() }, seed);
            let (mut shell, [p, q]) =
                (Shell::with(&case.script()), case.sides.each_ref().map(|(own, _)| own.to_string()));
            if shell.refined_together(&format!("{p}, {q} by {by}")) {
                let context = context(&mut fastrand::Rng::with_seed(seed), seed, by);
                let [p, q] = [p, q].map(|process| context.replace('_', &process));
                assert!(shell.refined_together(&format!("{p}, {q} by {by}")), "{p} ~ {q} by {by}\n{}", case.script());
                laws += 1;
            }
        }
        assert!(laws > 100, "{laws}");
    }
}

#[test]
fn a_session_with_a_past_answers_as_a_fresh_one() {
    let profile = Profile { tokens: 3, rules: true, recursion: true, binders: 1, ..base() };
    let questions = "check L ~ R; check L ~ R by weak; run L; minimize L, R; refine L, R by barbed";
    let counts = |reports: Vec<serde_json::Value>| -> Vec<_> {
        let fields = ["verdict", "stores", "endless", "state_count", "transition_count", "block_counts"];
        reports.iter().map(|report| fields.map(|field| report[field].clone())).collect()
    };
    for seed in 0..40 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut lines: Vec<String> = Case::new(profile, seed).script().lines().map(String::from).collect();
        let mut used = Shell::with(&lines.join("\n"));
        for _ in 0..8 {
            let others = Case::new(profile, random.u64(..)).script();
            let line = random.choice(others.lines().collect::<Vec<_>>()).unwrap();
            match lines.iter().position(|line| line.starts_with("rule")).filter(|_| random.usize(..4) == 0) {
                Some(place) => {
                    let rule = lines.remove(place);
                    used.all(&format!("undef {rule}"));
                    let tokens = |rule: &str| {
                        let (premises, conclusion) = rule[5..].split_once(" |- ").unwrap();
                        (
                            premises.split(" & ").map(String::from).collect::<std::collections::BTreeSet<_>>(),
                            conclusion.to_owned(),
                        )
                    };
                    lines.retain(|line| !line.starts_with("rule") || tokens(line) != tokens(&rule));
                }
                None => {
                    used.all(line);
                    lines.push(line.to_owned());
                }
            }
            let script = lines.join("\n");
            assert_eq!(counts(used.all(questions)), counts(Shell::with(&script).all(questions)), "{script}");
        }
    }
}

#[test]
fn minimize_never_grows() {
    let mut shrunk = 0;
    for seed in 0..400 {
        let numeric = seed % 2 == 0;
        let profile = Profile { tokens: 3, rules: true, bounds: numeric, recursion: !numeric, binders: 1, ..base() };
        let script = Case::new(profile, seed).script();
        let mut shell = Shell::with(&script);
        let whole = sizes(&shell.json("lts L, R"));
        for by in ["saturated", "syntactic", "barbed", "weak", "full"] {
            let report = shell.json(&format!("minimize L, R by {by}"));
            let (small, members) = (sizes(&report), list(&report["states"]).iter().map(|row| number(&row["members"])));
            assert!(small.0 <= whole.0 && small.1 <= whole.1 && members.sum::<usize>() <= whole.0, "{script}");
            assert!(by == "barbed" || sizes(&report["from"]) == whole, "{script}");
            shrunk += usize::from(small < whole);
        }
    }
    assert!(shrunk > 400);
}

fn base() -> Profile {
    Profile { choice: true, ..Profile::default() }
}

#[test]
fn tokens_and_rules() {
    hold_against_the_oracle(Profile { tokens: 3, rules: true, ..base() }, 400);
}

#[test]
fn telling_early_and_late() {
    assert!(hold_against_the_oracle(Profile { tokens: 3, early: true, ..base() }, 300) > 15);
    assert!(hold_against_the_oracle(Profile { tokens: 2, bounds: true, early: true, ..base() }, 80) > 5);
}

#[test]
fn bounds() {
    hold_against_the_oracle(Profile { tokens: 1, bounds: true, ..base() }, 100);
}

#[test]
fn recursion_with_parameters_under_hiding() {
    hold_against_the_oracle(Profile { tokens: 3, rules: true, recursion: true, binders: 1, ..base() }, 300);
}

#[test]
fn parallel_compositions() {
    hold_against_the_oracle(Profile { tokens: 3, rules: true, parallel: true, binders: 1, ..base() }, 120);
}

#[test]
fn hidden_tokens_with_local_stores() {
    hold_against_the_oracle(Profile { tokens: 3, rules: true, binders: 3, local_stores: true, ..base() }, 400);
}

#[test]
fn hidden_variables_with_local_stores() {
    hold_against_the_oracle(Profile { tokens: 1, bounds: true, binders: 2, local_stores: true, ..base() }, 100);
}

#[test]
fn hidden_relations() {
    hold_against_the_oracle(Profile { bounds: true, relations: true, binders: 1, ..base() }, 40);
}

#[test]
fn local_stores_with_relations() {
    hold_against_the_oracle(Profile { bounds: true, relations: true, binders: 1, local_stores: true, ..base() }, 50);
}

#[test]
fn implications_with_recursion() {
    hold_against_the_oracle(Profile { tokens: 3, rules: true, recursion: true, ..Profile::default() }, 300);
}

#[test]
fn implications_with_relations() {
    hold_against_the_oracle(Profile { bounds: true, relations: true, ..Profile::default() }, 40);
}
