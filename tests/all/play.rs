//! The bisimulation game against random opponents.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::common::{Shell, ccpsh, folder, joined, list, number, quoted, state, text};
use crate::oracle::generate::{Case, Profile};
use crate::oracle::process::conjunction;

const MOST_TURNS: usize = 12;

/// Plays at random, and gives each report. Where the shell attacks, the game must end.
fn play(shell: &mut Shell, pair: &str, additions: &[String], random: &mut fastrand::Rng) -> Vec<Value> {
    let is_equivalent = shell.equivalent(pair);
    let mut reports = vec![shell.json(&format!("play {pair}"))];
    while let Some(last) = reports.last().filter(|last| last["winner"].is_null()) {
        assert_eq!(last["role"], if is_equivalent { "attacker" } else { "defender" }, "{pair}: {last}");
        if is_equivalent && reports.len() > MOST_TURNS {
            return reports;
        }
        let command = match random.choice(additions).filter(|_| is_equivalent && random.usize(..4) == 0) {
            Some(added) => format!("add {added}"),
            None => format!("go {}", random.usize(1..=number(&last["move_count"]))),
        };
        let next = shell.json(&command);
        if random.usize(..4) == 0 {
            let mut again = shell.json("go back");
            again["command"] = last["command"].clone();
            assert_eq!(&again, last, "{pair}");
        } else {
            reports.push(next);
        }
        assert!(reports.len() < 200, "{pair}");
    }
    let last = &reports[reports.len() - 1];
    assert!(last["winner"] != last["role"] && last["ending"].is_string(), "{pair}: {last}");
    reports
}

/// What a configuration reduces to once `added` is added: by one step, or by any number.
fn answers(shell: &mut Shell, from: &str, added: &str, many: bool) -> BTreeSet<String> {
    let start = format!("{} & ({added})>", from.strip_suffix('>').unwrap());
    let report = shell.json(&format!("lts {start} alone{}", if many { "" } else { " depth 1" }));
    let targets = list(&report["transitions"]).iter().map(|step| state(&report, &step["to"]));
    targets.chain(many.then(|| state(&report, &0.into()))).collect()
}

#[test]
fn the_shell_never_loses_on_configurations() {
    let mut endings = BTreeSet::new();
    for seed in 0..240 {
        let (numeric, hides, early) = (seed % 2 == 0, seed % 3 == 0, seed % 5 == 0);
        let plain =
            Profile { tokens: 3, rules: true, choice: seed % 7 > 0, parallel: true, early, ..Profile::default() };
        let case =
            Case::new(Profile { bounds: numeric, recursion: !hides, binders: usize::from(hides), ..plain }, seed);
        let general = if seed % 8 == 2 { "set constraints general\n" } else { "" };
        let (script, random) = (format!("{general}{}", case.script()), &mut fastrand::Rng::with_seed(seed));
        let (mut shell, mut judge) = (Shell::with(&script), Shell::with(&script));
        let atoms: Vec<String> = case.environment().into_iter().map(|atom| conjunction(&[atom])).collect();
        for by in ["saturated", "syntactic", "barbed", "weak", "full"] {
            let is_weak = matches!(by, "weak" | "full");
            let additions = if is_weak || by == "saturated" { &atoms[..] } else { &[] };
            let reports = play(&mut shell, &format!("L ~ R by {by}"), additions, random);
            endings.extend(
                reports.last().unwrap()["ending"].as_str().map(|ending| ending.split(' ').nth(2).unwrap().to_owned()),
            );
            // Hidden names print as first met, and the store `false` lets a process absorb others.
            for (before, after) in
                reports.iter().zip(&reports[1..]).filter(|_| !hides && general.is_empty() && by != "syntactic")
            {
                if let [attack, answer] = list(&after["played"]) {
                    let (from, added) =
                        (text(&before[text(&answer["side"])]), attack["label"].as_str().unwrap_or("true"));
                    assert!(
                        answers(&mut judge, from, added, is_weak).contains(text(&answer["to"])),
                        "{after}\n{script}"
                    );
                }
                if let (false, [attack]) = (is_weak, list(&before["attack"])) {
                    let [own, other] = if attack["side"] == "left" { ["left", "right"] } else { ["right", "left"] };
                    let [moves, legal] = [own, other]
                        .map(|side| answers(&mut judge, text(&before[side]), text(&attack["label"]), false));
                    let offered: BTreeSet<String> =
                        list(&before["moves"]).iter().map(|ply| text(&ply["to"]).to_owned()).collect();
                    assert!(moves.contains(text(&attack["to"])) && offered == legal, "{before}\n{script}");
                }
            }
        }
    }
    // The third words of: a store, a reachable store, no answer, no move, a challenge, a repetition.
    assert_eq!(Vec::from_iter(endings), ["can", "has", "store", "the"]);
}

#[test]
fn the_shell_never_loses_on_imports() {
    let (folder, mut kinds) = (folder(&[]), BTreeSet::new());
    for seed in 0..300 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let states = random.usize(3..9);
        let mut edge =
            |from| (from % states, ["tau", "tau", "a", "b"][random.usize(..3 + from % 2)], random.usize(..states));
        let edges: Vec<_> = (0..states * 3 / 2).map(&mut edge).collect();
        let lines =
            joined(edges.len(), "", |place| format!("({}, {}, {})\n", edges[place].0, edges[place].1, edges[place].2));
        std::fs::write(folder.path().join("a.aut"), format!("des (0, {}, {states})\n{lines}", edges.len())).unwrap();
        let mut shell = Shell::with(&format!("import A = {}", quoted(&folder, "a.aut")));
        let after = |from: &BTreeSet<usize>, label: &str| -> BTreeSet<usize> {
            edges.iter().filter(|edge| from.contains(&edge.0) && edge.1 == label).map(|edge| edge.2).collect()
        };
        let silently = |from: BTreeSet<usize>| (0..states).fold(from, |from, _| &from | &after(&from, "tau"));
        let node = |name: &Value| text(name)[2..].parse::<usize>().unwrap();
        for by in ["strong", "weak", "branching"] {
            let pair = format!("A@{} ~ A@{} by {by}", random.usize(..states), random.usize(..states));
            let reports = play(&mut shell, &pair, &[], random);
            for (before, report) in reports.iter().zip(&reports[1..]) {
                kinds.extend(
                    ["moves", "attack"]
                        .iter()
                        .flat_map(|field| list(&report[field]))
                        .map(|ply| ply["kind"].to_string()),
                );
                let [attack, .., answer] = list(&report["played"]) else { continue };
                let (from, label) = (BTreeSet::from([node(&before[text(&answer["side"])])]), text(&attack["label"]));
                let legal = match (by, label) {
                    ("strong", _) => after(&from, label),
                    (_, "tau") => silently(from),
                    ("weak", _) => silently(after(&silently(from), label)),
                    _ => after(&silently(from), label),
                };
                assert!(legal.contains(&node(&answer["to"])), "{report}\n{lines}");
            }
        }
    }
    assert_eq!(Vec::from_iter(kinds), ["\"answer\"", "\"move\"", "\"plan\"", "\"retreat\""]);
}

#[test]
fn a_game_says_why_it_has_ended() {
    let mut shell = Shell::with("def One = ask(true) -> One; def Two = ask(true) -> ask(true) -> Two");
    for (script, winner, ending) in [
        ("play One ~ Two; go 1; go 2", "defender", "the position of turn 1 again"),
        ("play tell(a) ~ tell(a) + tell(a & a); go 1", "defender", "neither side can move"),
        ("play <0, a> ~ tell(a) by weak; go 1", "defender", "the challenge has been met"),
        ("play <0, a> ~ tell(a) by full; go 1", "defender", "neither side can move"),
        ("play ask(a) -> 0 ~ 0", "attacker", "the right has no answer"),
        ("play tell(a) ~ tell(b); go 1", "attacker", "store entails"),
        ("play ask(a) -> tell(b) ≈ ask(a) -> tell(c); go 1", "attacker", "can reach a store that entails"),
    ] {
        let report = shell.json(script);
        assert!(report["winner"] == winner && text(&report["ending"]).contains(ending), "{script}: {report}");
    }
}

#[test]
fn a_move_against_the_rules_is_refused_and_changes_nothing() {
    let relay = "tell(x<3) || (ask(y<5) -> tell(b) + ask(true) -> 0) ~ ask(y<5) -> tell(b & x<3) + tell(x<3) by weak";
    for (pair, command, message) in [
        ("tell(a) ~ tell(b)", "add a", "only the attacker adds"),
        ("tell(a) ~ tell(b)", "go 2", "there is no move 2: you have 1 move"),
        ("ask(a) -> 0 ~ 0", "go 1", "the game is over"),
        ("tell(a) ~ tell(a) by barbed", "add a", "about moves alone"),
        ("tell(a) ~ tell(a)", "add a or b", "in the conjunctive system"),
        (relay, "add y<=x", "assumes that no relation is added"),
    ] {
        let mut shell = Shell::default();
        let start = shell.json(&format!("play {pair}; go back 0"));
        assert!(shell.error(command).contains(message), "{pair}: {command}");
        assert!(shell.error("load nowhere.ccp").contains("cannot read"));
        assert_eq!(shell.json("go back 0"), start);
    }
    let mut shell = Shell::with("def P = tell(a); play P ~ tell(a); def P = 0");
    assert!(shell.error("go 1").contains("start again with `play P ~ tell(a)`"));
    assert_eq!(shell.json("explore tell(a); go 1")["store"], "a");
    let output = ccpsh(folder(&[]).path(), &["-e", "play tell(a) ~ tell(b); go 1"]);
    assert!(
        output.out.contains("Your turn: answer on the right") && output.out.contains("The shell wins: the left store")
    );
}

#[test]
fn a_game_shows_the_pair_that_was_typed_and_every_turn() {
    let start = Shell::default().json("play <tell(a), k> ~ <tell(b), k> by weak");
    assert_eq!([&start["left"], &start["right"]], ["<0, a & k>", "<0, b & k>"]);
    let script = "def Row = par {i in 1..30} tell(b_{i}); play Row ~ Row; go random 3; go back";
    let out = ccpsh(folder(&[]).path(), &["-e", script]).out;
    assert_eq!((out.matches("You move").count(), out.matches("Back at turn 3").count()), (3, 1), "{out}");
    assert!(out.contains("1. left  --true--> <..., b_1>"), "{out}");
}
