//! The command line, the exit statuses, and the forms that a script may take.

use serde_json::{Value, json};

use crate::common::{Shell, ccpsh, command, finish, folder, piped, read, root};

const ENDLESS: &str = "def G = ask(true) -> (G || G); lts G";

#[test]
fn the_status_is_the_first_that_applies() {
    let (fails, cut, error) = ("assert 0 !~ 0", ENDLESS, "lts Nobody");
    for (commands, status) in
        [(vec!["check 0 ~ tell(a)"], 0), (vec![fails], 1), (vec![cut, fails], 3), (vec![fails, cut, error], 2)]
    {
        let output = piped(&["--max-states", "50"], format!("{}\nentails a |- a", commands.join("\n")));
        assert_eq!((output.status, output.out.ends_with("yes: a entails a\n")), (status, status != 2), "{commands:?}");
    }
    assert_eq!(piped(&[], "assert 0 !~ 0; quit; lts Nobody").status, 1);
    for arguments in [["--max-states", "0"], ["--max-seconds", "soon"], ["--color", "red"], ["paper.ccp", "--quiet"]] {
        assert_eq!(piped(&arguments, "").status, 2, "{arguments:?}");
    }
    assert_eq!(piped(&["--version"], "").out, concat!("ccpsh ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn files_then_commands_then_input_share_one_environment() {
    let folder = folder(&[("a.ccp", "def P = tell(a)"), ("b.ccp", "def Q = P; show P")]);
    let output = finish(
        command(folder.path()).args(["-e", "show Q", "a.ccp", "b.ccp", "-i", "-e", "def R = Q"]).write_stdin("show R"),
    );
    assert_eq!(output.out, "def P = tell(a)\ndef Q = P\ndef R = Q\n");
}

#[test]
fn one_script_gives_one_result_however_it_comes() {
    let script = read("sessions/thermostat.ccp") + "def Café’ = tell(é)\nlts Café’\n";
    let clean = piped(&[], script.clone());
    assert_eq!((clean.status, piped(&["-e", &script], "").out), (0, clean.out.clone()));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{script}");
    let folder = folder(&[]);
    for bytes in [
        script.trim_end().into(),
        marked.clone().into_bytes(),
        script.replace('\n', "\r\n").into(),
        script.replace('\n', "\r").replace(' ', "\t").into(),
        script.replace(' ', "\u{a0}").replace('é', "e\u{301}").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&script, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&script).0.into(),
    ] {
        std::fs::write(folder.path().join("mon été.ccp"), &bytes).unwrap();
        assert_eq!(ccpsh(folder.path(), &["mon été.ccp"]).out, clean.out);
        assert_eq!(piped(&[], bytes).out, clean.out);
    }
}

#[test]
fn a_guess_at_the_encoding_is_local_and_is_told_where_it_matters() {
    for (bytes, out, warning) in [
        (&b"# caf\xe9\ncheck ask(a) \xe2\x86\x92 0 ~ 0\n"[..], "different: ask(a) -> 0 !~ 0", ""),
        (b"entails \xc3\xa9 \xe2\x8a\xa2 a # caf\xe9", "no: \u{e9} does not", ""),
        (b"entails a \xe2\x8a\xa2 a # caf\xe9 d\xe9j\xe0\r\n", "yes", ""),
        (b"\r\n\r\nentails \xef\xf3\xf1\xea |- a", "no", "<stdin>:3:9"),
        // GBK, of which the name happens to be UTF-8.
        (b"# \xd6\xd0 \xce\xc4\nentails \xd2\xbb |- a", "no", "is a guess"),
        (b"entails \xb0\xa1 |- a", "", "is a guess"),
    ] {
        let output = piped(&[], bytes);
        assert!(output.out.starts_with(out), "{}{}", output.out, output.err);
        assert!(output.err.contains(warning) && output.err.is_empty() == warning.is_empty(), "{}", output.err);
    }
}

#[test]
fn a_dash_is_standard_input() {
    assert_eq!(piped(&["-", "-e", "show P"], "def P = tell(a)").out, "def P = tell(a)\n");
}

#[test]
fn no_other_package_of_the_repository_has_a_binary() {
    // `cargo install --git` would ask which one is meant. A published crate has no other package.
    for manifest in Some(root().join("benches/merc/Cargo.toml")).filter(|manifest| manifest.exists()).iter() {
        let mut cargo = std::process::Command::new(env!("CARGO"));
        cargo.args(["metadata", "--no-deps", "--offline", "--format-version", "1", "--manifest-path"]).arg(manifest);
        let metadata: Value = serde_json::from_slice(&cargo.output().unwrap().stdout).unwrap();
        let targets = metadata["packages"][0]["targets"].as_array().unwrap();
        assert_eq!(targets.iter().map(|target| &target["kind"]).collect::<Vec<_>>(), [&json!(["example"])]);
    }
}

#[test]
fn a_path_or_a_setting_may_look_like_a_binder() {
    let folder = folder(&[]);
    let output = ccpsh(folder.path(), &["-e", "def P = 0; save ∃_p.ccp force; reset; load ∃_p.ccp; assert P ~ 0"]);
    assert_eq!(output.status, 0, "{}", output.err);
    assert!(folder.path().join("∃_p.ccp").exists());
    assert!(Shell::default().error("set ∃_x").contains("∃_x"));
}

#[test]
fn pasted_forms_mean_the_same() {
    let mut shell = Shell::with("def P' = tell(a)");
    for (pasted, plain) in [
        ("⟨ask (x ≤ 4 ⊔ y ≥ 1) → P′ ∥ 0, y == x − 1⟩", "<ask(x<5 & y>0) -> P', x=y+1>"),
        (
            "\u{2329}∃x.tell(x<y ∧ a /\\ b and c) ‖ P’ | P', true\u{232a}",
            "<(exists x. tell(x<y & a & b & c)) || P' || P', true>",
        ),
        ("\u{3008}ask(a) ⟶ 0, x>5\u{3009}", "<ask(a) -> 0, x>5>"),
        ("∃_x tell(x<y) ∥ ∃_{u, v}(tell(u<v & v<z))", "(exists x. tell(x<y)) || exists u, v. tell(u<v & v<z)"),
        ("∃_{x}. ∃_y ask(x<y) → P'", "exists x, y. ask(x<y) -> P'"),
        ("∃_x. tell(_x<y)", "exists u. tell(u<y)"),
        ("<0, y>x>", "<0, x<y>"),
        ("<0,alarm>", "<0, alarm & true>"),
        ("<0, 1<x<=5>", "<0, x>=2 & 6>x>"),
        ("tell(a) +\n tell(b) # comment\n\n + (tell(c)\n)\n || 0", "tell(c) + tell(b) + tell(a)"),
    ] {
        assert_eq!(shell.json(&format!("WHY {pasted} ∼ {plain} BY Barbed"))["proof"], "identity", "{pasted}");
    }
    assert!(shell.holds("Entails x<3 ⊢ x<5"));
    assert_eq!(shell.json("check 0 ~ 0 by strong")["equivalence"], "saturated");
    assert!(shell.holds("def back = 0; def force = back; def some = force; assert some ~ back"));
}

#[test]
fn json_has_one_object_a_line_and_quiet_has_no_lists() {
    let script =
        "lts tell(a); closure tell(a); minimize tell(a); refine tell(a); step; check 0 ~ 0; why 0 ~ tell(a); why 0 ~ 0
                  run 0; explore tell(a); show; sat 0 |= true\n  lts X";
    let objects = |arguments| -> Vec<Value> {
        piped(arguments, script).out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let (whole, quiet) = (objects(&["--json"][..]), objects(&["--json", "--quiet"][..]));
    assert_eq!((whole.len(), quiet.len()), (13, 13));
    for (mut whole, quiet) in whole.iter().cloned().zip(quiet) {
        whole.as_object_mut().unwrap().retain(|_, value| !value.is_array());
        assert_eq!(whole, quiet);
    }
    assert_eq!(
        whole[12],
        json!({"command": "error", "message": "`X` is not defined", "file": "<stdin>", "line": 3, "column": 7})
    );
}

#[test]
fn listings_are_cut_at_rows_and_fit_the_width() {
    let script =
        "load thermostat; set rows 7; lts Controller; step Controller, Spec; step; explore Controller; help; help sat";
    let output = finish(command(&root()).env("COLUMNS", "60").args(["-e", script]));
    assert!(output.out.contains("`set rows N`"));
    // Only what must paste back whole is left for the terminal to break.
    let long: Vec<&str> =
        output.out.lines().filter(|line| line.chars().count() > 60 && !line.starts_with("  sat ")).collect();
    assert_eq!(long, [""; 0]);
    let lines = |rows: &str| {
        piped(&[], format!("set rows {rows}; lts tell(a) || tell(b) || tell(c) || tell(d)")).out.lines().count()
    };
    assert_eq!((lines("5"), lines("all")), (5 + 5, 33 + 4));
}

#[test]
fn colour_is_only_on_request_away_from_a_terminal() {
    let run = |choice: &str| {
        finish(command(&root()).env("NO_COLOR", "1").args(["--color", choice, "-e", "check 0 ~ 0; lts X"]))
    };
    for (choice, coloured) in [("auto", false), ("never", false), ("always", true)] {
        let output = run(choice);
        assert_eq!([output.out.contains('\x1b'), output.err.contains('\x1b')], [coloured; 2]);
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    use std::process::{Command, Stdio};
    let script = "help;".repeat(1000);
    let mut child = Command::new(env!("CARGO_BIN_EXE_ccpsh"))
        .args(["-e", &script])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(141), Vec::new()));
}

#[test]
fn echo_shows_comments_then_the_command_then_its_result() {
    let script = "# Title\n\n\n# One\ndef P = (tell(a) +\n  0); entails a |- a  # Why not\n\n# The end\n";
    let shown = "# Title\n\n# One\nccp> def P = (tell(a) +\n  0)\nccp> entails a |- a  # Why not\nyes: a entails a\n\n# The end\n";
    let folder = folder(&[("s.ccp", script)]);
    let run = |arguments: &[&str]| ccpsh(folder.path(), arguments).out;
    for arguments in [&["--echo", "s.ccp"][..], &["-e", "demo s.ccp"], &["-e", "set echo on", "-e", script]] {
        assert_eq!(run(arguments), shown);
        assert_eq!(run(&[arguments, &["--json"]].concat()), run(&["--json", "s.ccp"]));
    }
    assert_eq!(run(&["-e", "demo s.ccp; load s.ccp"]), format!("{shown}yes: a entails a\n"));
    assert_eq!(run(&["--echo", "-e", "set echo off; load s.ccp"]), "ccp> set echo off\nyes: a entails a\n");
}

#[test]
fn a_demo_keeps_what_it_defined_before_an_error() {
    let folder = folder(&[("d.ccp", "def A = tell(a)\ncheck B ~ A\n")]);
    let mut shell = crate::common::Shell::default();
    assert!(shell.error(&format!("demo {}", crate::common::quoted(&folder, "d.ccp"))).contains("`B` is not defined"));
    assert_eq!(shell.json("show")["count"], 1);
    assert!(piped(&[], "const x = 3; demo rules").out.starts_with("The example may redefine your names"));
}

#[test]
fn help_shows_the_source_of_each_example() {
    for path in crate::common::files("sessions", "ccp") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(piped(&[], format!("help {name}")).out.ends_with(&crate::common::read(&path)), "{name}");
    }
    assert!(piped(&[], "help weak").out.contains("coarser still"));
}

#[test]
fn an_echoed_comment_is_neither_a_silent_guess_nor_an_order_to_the_terminal() {
    let output = piped(&["--echo"], &b"# \xc3\xf3\xed\xe5\x07\nentails a |- a\n"[..]);
    assert!(output.err.contains("not UTF-8") && !output.out.contains('\x07') && output.status == 0, "{}", output.err);
    assert_eq!(piped(&[], &b"# \xc3\xf3\xed\xe5\nentails a |- a\n"[..]).err, "");
}
