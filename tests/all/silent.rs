//! Imported systems with silent steps: weak and branching bisimilarity against their definitions, and `hide`.

use std::collections::BTreeSet;

use crate::common::{Shell, ccpsh, folder, joined, list, number, quoted, read, sizes, text};

/// Source, label and target. The label 0 is silent.
type Edges = [(usize, usize, usize)];

/// The largest symmetric relation in which each transition is answered as the equivalence demands.
fn bisimilarity(edges: &Edges, states: usize, branching: bool) -> Vec<Vec<bool>> {
    let steps = |from, label| edges.iter().filter(move |edge| (edge.0, edge.1) == (from, label)).map(|edge| edge.2);
    let mut silently: Vec<BTreeSet<usize>> = (0..states).map(|state| BTreeSet::from([state])).collect();
    for state in (0..states).cycle().take(states * states) {
        silently[state] = steps(state, 0).flat_map(|next| silently[next].clone()).chain([state]).collect();
    }
    let mut related = vec![vec![true; states]; states];
    loop {
        let answers = |p: usize, q: usize| {
            edges.iter().filter(|edge| edge.0 == p).all(|&(_, label, target)| {
                let mut middles = silently[q].iter().copied();
                match branching {
                    true => {
                        label == 0 && related[target][q]
                            || middles.any(|m| related[p][m] && steps(m, label).any(|to| related[target][to]))
                    }
                    false if label == 0 => middles.any(|to| related[target][to]),
                    false => middles
                        .flat_map(|m| steps(m, label))
                        .any(|next| silently[next].iter().any(|&to| related[target][to])),
                }
            })
        };
        let next: Vec<Vec<bool>> = (0..states)
            .map(|p| (0..states).map(|q| related[p][q] && answers(p, q) && answers(q, p)).collect())
            .collect();
        if next == std::mem::replace(&mut related, next.clone()) {
            return related;
        }
    }
}

#[test]
fn weak_and_branching_bisimilarity_are_as_defined() {
    let (folder, mut only_weak) = (folder(&[]), 0);
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let states = random.usize(2..if seed % 10 == 0 { 40 } else { 12 });
        let mut edge = |_| {
            let from = random.usize(..states);
            let to = if random.usize(..8) == 0 { random.usize(..states) } else { random.usize(from..states) };
            (from, [0, 0, 1, 1, 2][random.usize(..5)], to)
        };
        let mut edges: Vec<_> = (0..states * 2).map(&mut edge).collect();
        edges.extend((0..states).map(|state| (state, 0, state)));
        let spell = |place: usize| [["tau", "i", "c(1)"][place % 3], "a", "b"][edges[place].1];
        let lines =
            joined(edges.len(), "", |place| format!("({}, {}, {})\n", edges[place].0, spell(place), edges[place].2));
        std::fs::write(folder.path().join("a.aut"), format!("des (0, {}, {states})\n{lines}", edges.len())).unwrap();
        let mut shell = Shell::with(&format!("import A = {} hide c", quoted(&folder, "a.aut")));
        let all = joined(states, ", ", |state| format!("A@{state}"));
        let relations = [("branching", true), ("weak", false)].map(|(by, branching)| {
            let related = bisimilarity(&edges, states, branching);
            let report = shell.json(&format!("refine {all} by {by}"));
            let same = |p: usize| (0..states).filter(|&q| related[p][q]).collect::<Vec<_>>();
            for block in list(&report["blocks"]) {
                assert_eq!(
                    list(block).iter().map(number).collect::<Vec<_>>(),
                    same(number(&block[0])),
                    "{by}, seed {seed}"
                );
            }
            let splits = shell
                .all(&"step;".repeat(number(&report["rounds"])))
                .iter()
                .map(|round| list(&round["splits"]).len())
                .sum::<usize>();
            assert_eq!(splits + 1, number(&report["block_count"]));

            // The formula holds of all that is equivalent to the one, and of nothing that is to the other.
            for (p, q) in (0..4).map(|_| (random.usize(..states), random.usize(..states))) {
                assert_eq!(shell.equivalent(&format!("A@{p} ~ A@{q} by {by}")), related[p][q], "{by}, seed {seed}");
                if !related[p][q] {
                    let report = shell.checked_formula(&format!("A@{p}"), &format!("A@{q}"), &format!("by {by}"));
                    for state in [same(p), same(q)].concat() {
                        let holds = shell.holds(&format!("sat A@{state} |= {}", text(&report["formula"])));
                        assert_eq!(holds, related[p][state], "{by}, seed {seed}: {report}");
                    }
                }
            }
            let path = quoted(&folder, &format!("{by}.aut"));
            let small = sizes(&shell.json(&format!("minimize A by {by}; export {path}")));
            assert!(shell.equivalent(&format!("A ~ A; import {by} = {path}; check A ~ {by} by {by}")));
            assert_eq!(sizes(&shell.json(&format!("minimize {by} by {by}"))), small);
            related
        });
        only_weak += usize::from(relations[0] != relations[1]);
    }
    assert!(only_weak > 10, "{only_weak}");
}

#[test]
fn long_silent_chains_and_cycles_are_ordinary() {
    let length = 100_000;
    let system = |label: &dyn Fn(usize) -> String, last: &str| {
        format!(
            "des (0, {}, {})\n{}{last}\n",
            length + 1,
            length + 1,
            joined(length, "", |i| format!("({i}, {}, {})\n", label(i), i + 1))
        )
    };
    let exits = joined(20_000, "", |i| format!("({i}, tau, {})\n({i}, a{i}, 20000)\n", i + 1));
    for (content, classes) in [
        (system(&|_| "tau".into(), &format!("({length}, a, {length})")), 1),
        (system(&|_| "i".into(), &format!("({length}, tau, 0)")), 1),
        (system(&|i| ["a", "i"][i % 2].into(), "(0, tau, 0)"), length / 2 + 1),
        (format!("des (0, 40000, 20001)\n{exits}"), 20_001),
    ] {
        let folder = folder(&[("a.aut", &content)]);
        for by in ["weak", "branching"] {
            let output =
                ccpsh(folder.path(), &["--quiet", "--json", "-e", &format!("import A = a.aut; minimize A by {by}")]);
            assert!(output.out.contains(&format!("}},\"state_count\":{classes},")), "{}", output.out);
        }
    }
}

#[test]
fn hide_makes_labels_silent_with_their_data() {
    let labels = ["c", "c(1, 2)", "c !1", "cc", "d|c(1)", "e|c", "f(c)", "g(1)", "g(2)", "i"];
    let lines = joined(labels.len(), "", |place| format!("(0, \"{}\", {})\n", labels[place], place + 1));
    let folder = folder(&[("a.aut", &format!("des (0, 10, 11)\n{lines}"))]);
    let script = "import A = \"a.aut\" hide \"c\", d,\n \"g(1)\"; save s.ccp; reset; load s.ccp; lts A; export b.aut";
    assert_eq!(ccpsh(folder.path(), &["-e", script]).err, "");
    let exported = read(folder.path().join("b.aut"));
    let mut left: Vec<(usize, &str)> = exported
        .lines()
        .skip(1)
        .map(|line| line.split('"').collect::<Vec<_>>())
        .map(|parts| (parts[2].trim_matches([',', ' ', ')']).parse().unwrap(), parts[1]))
        .collect();
    left.sort();
    assert_eq!(
        left.iter().map(|(_, label)| *label).collect::<Vec<_>>(),
        ["i", "i", "i", "cc", "i", "e", "f(c)", "i", "g(2)", "i"]
    );
    assert!(read(folder.path().join("s.ccp")).contains("format 2"));
    assert!(
        ccpsh(folder.path(), &["-e", "import A = a.aut hide ccc"])
            .err
            .contains("no label `ccc` to hide; did you mean `cc`?")
    );
    // In quotes a label is just itself.
    let mut shell = Shell::with(&format!("import A = {}", quoted(&folder, "a.aut")));
    assert!(shell.holds("sat A |= some(tau) true and some(\"i\") true and not some(\"tau\") true"));
}
