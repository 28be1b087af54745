//! Imported systems: reading them, and Algorithm 1 against its definition.

use std::collections::BTreeSet;

use serde_json::json;

use crate::common::{Shell, ccpsh, folder, list, number, quoted, sizes, text};

fn imported(content: &str) -> Shell {
    let folder = folder(&[("a.aut", content)]);
    Shell::with(&format!("import A = {}", quoted(&folder, "a.aut")))
}

#[test]
fn what_other_tools_write_is_read() {
    let clean = imported("des (1, 3, 3)\n(1, \"a\", 0)\n(0, \"s(d1, true)\", 2)\n(2, \"a\", 1)\n").json("lts A");
    assert_eq!((sizes(&clean), &clean["states"][1]["origin"]), ((3, 3), &json!("initial")));
    for variant in [
        "des(1,3,3)   \r\n\r\n(1,a,0)\r\n(0,\"s(d1, true)\",2)\r\n(2,\"a\",1)",
        "\u{feff}\n DES ( 1 , 4 , 3 )\r( 1 ,\ta\t, 0 )\r(0, s(d1, true), 2)\r(2, a, 1)\r(1, \"a\", 0)\r",
        "des\u{a0}(1,3,9)\n(1,\u{a0}\"a\",0)\u{a0}\n(0,“s(d1, true)”,2)\n(2,a,1)\n\u{1a}",
    ] {
        assert_eq!(imported(variant).json("lts A"), clean, "{variant:?}");
    }
}

#[test]
fn lines_are_counted_across_chunks() {
    for padding in 0..14 {
        let content =
            format!("des (0, 50001, 2){}\r\n{}(0, a 2)\r\n", " ".repeat(padding), "(0, \"a\", 1)\r\n".repeat(50_000));
        let output = ccpsh(folder(&[("a.aut", &content)]).path(), &["-e", "import A = a.aut"]);
        assert!(output.err.contains("a.aut:50002:"), "{}", output.err);
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (content, line, cause) in [
        ("(0, a, 1)\n", 1, "expected the header"),
        ("\ndes (0, 2, 2)\n(0, a, 1)\n", 2, "declares 2 transitions, but the file has 1"),
        ("des (0, 1, 3)\n(0,\"flip\",1 1/2 2)\n", 2, "probabilistic"),
        ("des (0 1/3 1,0,2)\n", 1, "probabilistic"),
        ("des (0, 1, 2)\n(0, \"1/2\" 1)\n", 2, "expected a transition"),
        ("des (0, 1, 2)\n(0, a, -1)\n", 2, "expected a transition"),
        ("des (0, 1, 2)\n(0, \"a, 1)\n", 2, "quotes"),
        ("des (0, 1, 2)\n(0, a, 18446744073709551617)\n", 2, "too large"),
        ("des (0, 4000000000, 4000000000)\n(0, a, 1)\n", 1, "but the file has 1"),
    ] {
        let folder = folder(&[("a.aut", content)]);
        let error = ccpsh::Session::new().run(&format!("import A = {}", quoted(&folder, "a.aut"))).unwrap_err();
        assert!(error.to_string().contains(cause) && error.place().unwrap().1 == line, "{content:?}: {error}");
    }
}

#[test]
fn what_is_no_text_is_named_and_not_shown() {
    let folder = folder(&[]);
    let binary: Vec<u8> = (0..2000u32).map(|i| (i * i % 251) as u8).collect();
    for (bytes, cause) in [
        (&b"\x1f\x8b\x08\x00\x01\x02"[..], "compressed with gzip"),
        (b"BZh91AY&SY\x01", "compressed with bzip2"),
        (b"\xfd7zXZ\x00\x00", "compressed with xz"),
        (b"PK\x03\x04\x14\x00", "compressed with zip"),
        (b"\x28\xb5\x2f\xfd\x04", "compressed with zstd"),
        (&binary, "a binary file"),
        (b"\x01\x00\x00\x00\x02\x00\x00\x00\x00\x00", "a binary file"),
    ] {
        std::fs::write(folder.path().join("f"), bytes).unwrap();
        for command in ["import A = f", "load f"] {
            let error = ccpsh(folder.path(), &["-e", command]).err;
            assert!(error.contains(cause) && error.is_ascii() && error.contains(command), "{error}");
        }
    }
    for blank in ["", "\u{feff}\n \n"] {
        std::fs::write(folder.path().join("f"), blank).unwrap();
        assert!(ccpsh(folder.path(), &["-e", "import A = f"]).err.contains("the file is empty"));
    }
}

#[test]
fn an_odd_file_is_read_with_a_warning() {
    let folder = folder(&[]);
    for (bytes, warning, size) in [
        (&b"des (0, 1, 2)\n(0, a, 1)\n(1, a, 0)\n"[..], "1 transition, but the file has 2", "2 states, 2 transitions"),
        (b"des (0, 1, 2)\n(0, a, 2)\n", "2 states, but the file has 3", "3 states, 1 transition"),
        (b"des (0, 0, 0)\n", "0 states, but the file has 1", "1 state, 0 transitions"),
        (b"des (0, 1, 2)\n(0, \"\xef\xf3\xf1\xea\", 1)\n", "is a guess", "2 states, 1 transition"),
        (b"des (0, 1, 2)\n(0,\xa0\"caf\xe9\",\xa01)\n", "`caf\u{e9}` is a guess", "2 states, 1 transition"),
        (
            b"des (0, 2, 2)\n(0, \"a|b(1|2)\", 1)\n(0, \"b(1|2) | a\", 1)\n",
            "one multi-action",
            "2 states, 2 transitions",
        ),
        (b"des (0, 2, 2)\n(0, \"b(1|2)\", 1)\n(0, \"b(2|1)\", 1)\n", "", "2 states, 2 transitions"),
        (b"des (0, 2, 2)\n(0, \"\xc3\xa9|a\", 1)\n(1, \"\xc3\xa9|a\", 1)\n", "", "2 states, 2 transitions"),
    ] {
        std::fs::write(folder.path().join("a.aut"), bytes).unwrap();
        let output = ccpsh(folder.path(), &["-e", "import A = a.aut"]);
        assert_eq!((output.status, output.out), (0, format!("imported A: {size}\n")));
        assert!(output.err.contains(warning) && output.err.is_empty() == warning.is_empty(), "{}", output.err);
    }
}

#[test]
fn huge_state_numbers_take_no_room() {
    let mut shell = imported("des (3999999999, 2, 4000000000)\n(3999999999, a, 7)\n(5, a, 5)\n");
    let report = shell.json("lts A");
    assert_eq!(
        list(&report["states"]).iter().map(|state| text(&state["process"])).collect::<Vec<_>>(),
        ["A@7", "A@3999999999"]
    );
    assert!(!shell.equivalent("A ~ A@5") && shell.equivalent("A ~ A by strong"));
    assert!(shell.error("lts A@6").contains("no transition of `A` mentions a state 6"));
}

#[test]
fn systems_and_configurations_do_not_mix() {
    let mut shell = imported("des (0, 1, 2)\n(0, a, 1)\n");
    for (command, cause) in [
        ("check A ~ 0", "cannot be set beside"),
        ("check A ~ A by full", "for configurations"),
        ("check 0 ~ 0 by branching", "for imported systems"),
        ("run A", "for configurations"),
        ("lts A || 0", "is an imported system, not a process"),
        ("sat A |= some(a) true", "label in quotes"),
        ("sat 0 |= some(\"a\") true", "for imported systems"),
    ] {
        assert!(shell.error(command).contains(cause), "{command}");
    }
    assert_eq!(shell.json("lts exists u [x<3]. ask(a) -> 0; check A ~ A").get("assumes"), None);
    assert!(!shell.holds("sat A |= some(\"never mentioned\") true"));
}

/// The function F: the next partition, as each state's least partner.
fn refine_naively(edges: &[(usize, usize, usize)], block: &[usize]) -> Vec<usize> {
    let moves = |state| {
        edges.iter().filter(|edge| edge.0 == state).map(|edge| (edge.1, block[edge.2])).collect::<BTreeSet<_>>()
    };
    let moves: Vec<_> = (0..block.len()).map(moves).collect();
    (0..block.len())
        .map(|state| (0..).find(|&other| block[other] == block[state] && moves[other] == moves[state]).unwrap())
        .collect()
}

#[test]
fn every_round_is_algorithm_1() {
    for seed in 0..250 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (states, labels) = (random.usize(2..40), [1, 1, 2, 2, 400][random.usize(..5)]);
        let mut edges: Vec<_> = (1..states)
            .map(|state| (random.usize(state.saturating_sub(3)..state), random.usize(..labels), state))
            .collect();
        let extra = if labels > 2 { 500 } else { random.usize(..states) };
        edges.extend((0..extra).map(|_| (random.usize(..states), random.usize(..labels), random.usize(..states))));
        let lines: String =
            edges.iter().map(|(from, label, to)| format!("({from}, \"l\\\"{label}, (\", {to})\n")).collect();
        let mut shell = imported(&format!("des (0, {}, {states})\n{lines}", edges.len()));
        assert_eq!(sizes(&shell.json("lts A")), (states, edges.iter().collect::<BTreeSet<_>>().len()));

        let (mut block, mut report) = (vec![0; states], shell.json("step A"));
        let (left, right, mut parted) = (random.usize(..states), random.usize(..states), None);
        while report["stable"] == false {
            (block, report) = (refine_naively(&edges, &block), shell.json("step"));
            for members in list(&report["blocks"]) {
                assert!(list(members).iter().all(|id| block[number(id)] == number(&members[0])), "seed {seed}");
            }
            parted = parted.or((block[left] != block[right]).then(|| number(&report["round"])));
        }
        assert_eq!(refine_naively(&edges, &block), block);
        let (left, right) = (format!("A@{left}"), format!("A@{right}"));
        match parted {
            Some(round) => assert_eq!(shell.checked_formula(&left, &right, "")["depth"], round, "seed {seed}"),
            None => assert!(shell.equivalent(&format!("{left} ~ {right}")), "seed {seed}"),
        }

        let quotient: BTreeSet<_> = edges.iter().map(|&(from, label, to)| (block[from], label, block[to])).collect();
        let (size, scratch) = ((number(&report["block_count"]), quotient.len()), folder(&[]));
        assert_eq!(sizes(&shell.json("minimize A")), size);
        let path = quoted(&scratch, "small.aut");
        assert_eq!(sizes(&shell.json(&format!("export {path}; import B = {path}; minimize B"))), size);
        assert!(shell.equivalent("A ~ B"));
    }
}
