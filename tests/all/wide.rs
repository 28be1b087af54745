//! The shortcuts for wide states, long sums and large files, each against a way that cannot take it.

use std::collections::BTreeSet;

use crate::common::{Shell, ccpsh, command, finish, folder, joined, list, number, state, text};
use crate::oracle::Oracle;
use crate::oracle::generate::{Case, Profile};
use crate::oracle::process::conjunction;

/// Components that wait for names of their own change neither the verdict nor the depth of a difference.
#[test]
fn a_difference_among_many_components_is_that_of_the_one() {
    let (mut verdicts, mut proved_least) = ([0; 2], 0);
    for seed in 0..200 {
        let case = Case::new(
            Profile {
                tokens: 3,
                choice: true,
                parallel: seed % 2 == 0,
                recursion: seed % 3 == 0,
                ..Profile::default()
            },
            seed,
        );
        let Some(oracle) = Oracle::new(&case, 40_000) else { continue };
        let mut shell = Shell::with(&case.script());
        let others = ["ask(p_{i}) -> tell(q_{i})", "(ask(p_{i}) -> tell(q_{i}) + ask(p_{i} & r) -> tell(q_{i}))"];
        let [left, right] = [0, 1].map(|side| {
            let (own, store) = &case.sides[side];
            format!("<({own}) || par {{i in 1..40}} {}, {}>", others[side], conjunction(store))
        });
        // In the store `false` the others could answer, and proving a great depth least interleaves them.
        let depth = oracle.strong_difference(true);
        if case.script().contains("false") || depth > Some(3) {
            continue;
        }
        match depth {
            Some(depth) => {
                let report = shell.checked_formula(&left, &right, "");
                let (found, is_least) = (number(&report["depth"]), report["least_depth"] == true);
                assert!(found == depth || found > depth && !is_least, "seed {seed}");
                proved_least += usize::from(is_least);
            }
            None => assert_ne!(
                shell.json(&format!("set max-states 300; check {left} ~ {right}"))["verdict"],
                "different",
                "seed {seed}"
            ),
        }
        verdicts[usize::from(depth.is_some())] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 20) && proved_least > 20, "{verdicts:?}, {proved_least}");
}

#[test]
fn a_win_against_the_suspects_alone_is_no_verdict() {
    let mut shell =
        Shell::with("def Stop = 0; def Rest = par {i in 1..40} ask(p_{i} & stop) -> 0; set max-states 20000");
    // Beside a clock, a step that does nothing is not seen. Here it is, but only after a move that is not the suspect's.
    shell.all("def Clock = ask(true) -> Clock + ask(stop) -> Stop");
    assert!(!shell.equivalent("Clock || Rest || ask(true) -> 0 ~ Clock || Rest"));
    shell.all("def Clock = ask(true) -> Clock");
    assert_ne!(shell.json("check Clock || Rest || ask(true) -> 0 ~ Clock || Rest")["verdict"], "different");
}

/// A fresh session knows no earlier state, and so closes no diamond.
#[test]
fn each_state_of_a_graph_has_the_moves_that_it_has_by_itself() {
    for seed in 0..40 {
        let profile = Profile {
            tokens: 3,
            rules: seed % 2 == 0,
            bounds: true,
            choice: true,
            recursion: seed % 3 == 0,
            ..Profile::default()
        };
        let case = Case::new(profile, seed);
        let [left, right] = case.sides.each_ref().map(|(own, _)| own);
        let whole = format!("({left}) || ({right}) || ask(a) -> tell(x<2) || ask(a) -> tell(x<2) || tell(b) depth 5");
        let report = Shell::with(&case.script()).json(&format!("lts {whole}"));
        let moves = |report: &serde_json::Value, from: usize| -> BTreeSet<(String, String)> {
            let own = list(&report["transitions"]).iter().filter(|step| step["from"] == from);
            own.map(|step| (text(&step["label"]).to_owned(), state(report, &step["to"]))).collect()
        };
        let opened = list(&report["transitions"]).last().map_or(0, |last| number(&last["from"]));
        for from in (0..opened).step_by(1 + opened / 15) {
            let alone = Shell::with(&case.script()).json(&format!("lts {} depth 1", state(&report, &from.into())));
            assert_eq!(moves(&report, from), moves(&alone, 0), "seed {seed}, state {from}");
        }
    }
}

/// With `ask(x<k & y<l) -> P`, rule (rd) puts `P` in the store of every stronger guard.
#[test]
fn a_long_sum_derives_what_each_pair_of_its_branches_does() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut branch = |_| (random.usize(1..12), [99, 99, random.usize(1..5)][random.usize(..3)], random.usize(..3));
        let branches: BTreeSet<(usize, usize, usize)> = (0..60).map(&mut branch).collect();
        let spell = |&(x, y, next): &(usize, usize, usize)| {
            format!("ask(x<{x}{}) -> Stop_{next}", if y < 99 { format!(" & y<{y}") } else { String::new() })
        };
        let sum = Vec::from_iter(branches.iter().map(spell)).join(" + ");
        let report = Shell::with("def Stop_{i} = 0").json(&format!("step {sum}"));
        let below = |own: (usize, usize, usize)| {
            branches.iter().filter(move |by| by.0 >= own.0 && by.1 >= own.1 && (by.0, by.1) != (own.0, own.1))
        };
        let states: BTreeSet<_> =
            branches.iter().flat_map(|&own| below(own).map(move |by| (own.0, own.1, by.2)).chain([own])).collect();
        assert_eq!(number(&report["state_count"]), 1 + states.len(), "seed {seed}");
        assert_eq!(
            list(&report["redundant"]).len(),
            branches.iter().filter(|&&own| below(own).count() > 0).count(),
            "seed {seed}"
        );
    }
}

/// A pipe has no second half to go to.
#[cfg(unix)]
#[test]
fn a_large_file_reads_as_it_does_through_a_pipe() {
    let count = 90_000;
    let file = |end: &str, late: &[u8]| {
        let line = |i: usize| {
            format!(
                "({i}, \"{}\", {}){end}",
                if i == 5 { "a|b".to_owned() } else { format!("l{}", i * i % (1 + i / 200)) },
                i + 1
            )
        };
        let body = joined(count, "", line);
        let cut = body[..body.len() * 3 / 4].rfind('(').unwrap();
        [
            format!("des (0, {}, {}){end}", count + 1, count + 1).as_bytes(),
            &body.as_bytes()[..cut],
            late,
            end.as_bytes(),
            &body.as_bytes()[cut..],
        ]
        .concat()
    };
    let lates: [&[u8]; 5] =
        [b"(7, \"f(1, 2)\", 3)", b"(7, \"b|a\", 3)", b"(7, caf\xe9, 3)", b"(7, a 3)", b"(7, l0, 100000)"];
    for (late, end) in lates.into_iter().zip(["\n", "\r\n"].into_iter().cycle()) {
        let (folder, content) = (folder(&[]), file(end, late));
        assert!(content.len() > 1 << 20);
        std::fs::write(folder.path().join("stdin"), &content).unwrap();
        let script = |path: &str| format!("import A = {path}; lts A");
        let direct = ccpsh(folder.path(), &["--json", "-e", &script("stdin")]);
        let piped = finish(command(folder.path()).args(["--json", "-e", &script("/dev/stdin")]).write_stdin(content));
        assert!(direct.out == piped.out.replace("/dev/", "") && direct.status == piped.status);
        assert_eq!((&direct.err, direct.err.is_empty()), (&piped.err.replace("/dev/", ""), late == lates[0]));
    }
}
