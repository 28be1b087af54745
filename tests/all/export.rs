//! What `export` writes.

use crate::common::{Shell, ccpsh, command, finish, folder, joined, list, number, quoted, read, sizes};
use crate::oracle::generate::{Case, Profile};

fn exported(script: &str, name: &str) -> String {
    let folder = folder(&[("odd.aut", "des (0, 1, 2)\n(0, \"a \"q\", <b> & _ % \\ ' \u{1}\", 1)\n")]);
    let output = ccpsh(folder.path(), &["-e", script, "-e", &format!("export {name}")]);
    assert_eq!(output.status, 0, "{}", output.err);
    read(folder.path().join(name))
}

#[test]
fn the_readmes_picture_is_what_the_shell_draws() {
    assert_eq!(exported("load paper", "paper.svg"), read("docs/paper.svg"));
}

#[test]
fn pictures_mark_what_is_initial_derived_and_redundant() {
    for (script, redundant, blocks) in [("closure A, B, C", 0, 0), ("step A, B, C", 4, 15), ("refine A, B, C", 2, 15)] {
        let [dot, svg, tex] = ["p.dot", "p.svg", "p.tex"].map(|name| exported(&format!("load paper; {script}"), name));
        let count = |text: &str, marks: [&str; 4]| marks.map(|mark| text.matches(mark).count());
        let expected = [3, 1, redundant, blocks];
        assert_eq!(count(&dot, ["peripheries=2", "filled,dashed", "style=dashed, color=grey", " B"]), expected);
        assert_eq!(count(&svg, ["stroke-width=\"2.4\"", "dasharray=\"5 3\"", "url(#grey-head)", ">B"]), expected);
        assert_eq!(count(&tex, ["very thick", "ccpshFill, dashed", "dashed, gray", "$B_"]), expected);
        assert!(tex.contains(r"$\langle P + Q', z<5\rangle $"));
    }
}

#[test]
fn a_users_text_stays_text() {
    let odd = |name| exported("import Odd_' = odd.aut; lts Odd_'", name);
    assert!(odd("o.dot").contains(r#"[label="a \"q\", <b> &amp; _ % \\ '  ", pos"#));
    assert!(odd("o.svg").contains(r#">a "q", &lt;b&gt; &amp; _ % \ '  </text>"#));
    assert!(odd("o.tex").contains(r"q\texttt{\char34}, \texttt{\char60}b\texttt{\char62} \& \_ \% \texttt{\char92}"));
    assert_eq!(odd("o.aut"), "des (0, 1, 2)\n(0, \"a \"q\", <b> & _ % \\ ' \u{1}\", 1)\n");
    assert!(exported("def my_P'' = tell(é_1); lts my_P''", "p.tex").contains(r"\textit{my\_P}''"));
}

/// The data in a page. `tests/in_chromium.py` drives the page itself.
fn page(script: &str) -> serde_json::Value {
    let page = exported(script, "p.html");
    let json = page.split("type=\"application/json\">").nth(1).unwrap().split("</script>").next().unwrap();
    assert!(!json.contains('<') && !page.contains("src=") && !page.contains("http:") && !page.contains("https:"));
    serde_json::from_str::<serde_json::Value>(json).unwrap()["data"].take()
}

#[test]
fn a_page_has_the_rounds_that_step_shows() {
    for (seed, by) in (0..30).zip(["saturated", "saturated", "weak", "full"].into_iter().cycle()) {
        let case = Case::new(Profile { tokens: 2, bounds: seed % 4 < 2, choice: true, ..Profile::default() }, seed);
        let script = format!("{}step L, R by {by}", case.script());
        let (rounds, mut shell) = (page(&script)["rounds"].take(), Shell::with(&script));
        for (round, count) in list(&rounds["counts"]).iter().enumerate() {
            let report = shell.json(if round == 0 { "step 0" } else { "step" });
            assert_eq!(
                (&report["block_count"], report["stable"] == true),
                (count, round + 1 == list(&rounds["counts"]).len())
            );
            let splits =
                list(&rounds["splits"]).iter().filter(|split| split["round"] == round).map(|split| &split["states"][2]);
            assert!(splits.eq(list(&report["splits"]).iter().map(|split| &split["lacking"])), "{script}");
            let is_now =
                |own: &&serde_json::Value| (number(&own["rounds"][0])..=number(&own["rounds"][1])).contains(&round);
            let derived = list(&rounds["redundant"]).iter().filter(is_now).map(|own| &own["derived"]);
            assert!(derived.eq(list(&report["redundant"]).iter().map(|own| &own["derived"])), "{script}");
        }
    }
}

#[test]
fn a_page_keeps_text_as_text_and_says_when_it_is_too_large() {
    assert_eq!(page("import A = odd.aut; lts A")["transitions"][0][1], "a \"q\", <b> & _ % \\ ' \u{1}");
    assert_eq!(list(&page("lts par {i in 1..10} tell(a_{i})")["drawing"]["nodes"]).len(), 1024);
    let huge = page("refine par {i in 1..12} tell(a_{i})");
    assert!(huge["drawing"].is_null() && huge["summary"].to_string().contains("too large for a page"));

    let folder = folder(&[("index.html", "<p>Mine</p>")]);
    let status = |name: &str| ccpsh(folder.path(), &["-e", &format!("lts 0; export {name}")]).status;
    assert_eq!([status("index.html"), status("new.html"), status("new.html")], [2, 0, 0]);
    assert_eq!(read(folder.path().join("index.html")), "<p>Mine</p>");
}

#[test]
fn an_aut_file_starts_at_0_and_warns_of_what_other_tools_misread() {
    let long = format!("des (0, 1, 2)\n(0, {}, 1)\n", "a".repeat(5001));
    let folder = folder(&[
        ("late.aut", "des (2, 3, 3)\n(0, tau, 1)\n(2, a, 0)\n(1, b, 2)\n"),
        ("quote.aut", "des (0, 1, 2)\n(0, \"say \"a\"\", 1)\n"),
        ("long.aut", &long),
    ]);
    for (script, warning) in [
        ("lts ask(i) -> 0", "`i` for a silent step"),
        ("lts ask(tau) -> 0", "`tau` for a silent step"),
        ("lts tell(é)", "not ASCII"),
        ("import A = quote.aut; lts A", "holds a quote"),
        ("import A = long.aut; lts A", "5,000 characters"),
        ("minimize ask(a) -> tell(h) by weak", "do not compare by it"),
        ("import A = late.aut; lts A", ""),
    ] {
        let output = ccpsh(folder.path(), &["-e", script, "-e", "export out.aut"]);
        assert!(output.status == 0 && output.err.contains(warning) && output.err.is_empty() == warning.is_empty());
    }
    assert_eq!(read(folder.path().join("out.aut")), "des (0, 3, 3)\n(0, \"a\", 2)\n(2, \"tau\", 1)\n(1, \"b\", 0)\n");
}

#[test]
fn a_weak_class_is_exported_with_all_of_its_stores() {
    let file = exported("minimize ask(a) -> tell(h) by weak", "w.aut");
    assert!(file.contains("(1, \"store(a)\", 1)") && file.contains("(1, \"store(a & h)\", 1)"), "{file}");
}

#[cfg(unix)]
#[test]
fn a_failing_dot_is_quoted() {
    let folder = folder(&[("draw", "#!/bin/sh\necho 'Error: trouble in init_rank' >&2\nexit 1\n")]);
    // Another process makes the program, since a file that this one has had open for writing may be busy.
    let mut install = std::process::Command::new("install");
    assert!(install.current_dir(&folder).args(["draw", "dot"]).status().unwrap().success());
    let script = format!("lts {}0; export a.svg", "ask(true) -> ".repeat(100));
    let output = finish(command(folder.path()).env("PATH", folder.path()).args(["--quiet", "-e", &script]));
    assert!(
        output.status == 2 && output.err.contains("Error: trouble in init_rank (exit status: 1)"),
        "{}",
        output.err
    );
}

#[test]
fn only_a_large_svg_needs_graphviz() {
    let folder = folder(&[]);
    let export = |states: usize, name: &str| {
        let script = format!("lts {}0; export {name}", "ask(true) -> ".repeat(states - 1));
        finish(command(folder.path()).env("PATH", folder.path()).args(["--quiet", "-e", &script]))
    };
    assert_eq!((export(100, "a.svg").status, export(1, "b.svg").status, export(101, "c.dot").status), (0, 0, 0));
    let refused = export(101, "d.svg");
    assert!(refused.status == 2 && refused.err.contains("export a .dot file") && !folder.path().join("d.svg").exists());
    assert!(export(2, "e.png").err.contains("must end in .html, .svg, .dot, .tex or .aut"));
}

#[test]
fn plain_bisimilarity_on_an_export_is_the_refined_equivalence() {
    let folder = folder(&[]);
    let path = quoted(&folder, "refined.aut");
    for seed in 0..150 {
        let numeric = seed % 2 == 0;
        let profile = Profile {
            tokens: 3,
            rules: true,
            choice: true,
            binders: 1,
            bounds: numeric,
            relations: numeric,
            ..Profile::default()
        };
        let script = Case::new(profile, seed).script();
        for by in ["saturated", "syntactic", "barbed"] {
            let mut shell = Shell::with(&script);
            let refined = shell.json(&format!("refine L, R by {by}; export {path}"));
            let all = joined(number(&refined["state_count"]), ", ", |state| format!("X@{state}"));
            let again = Shell::default().json(&format!("import X = {path}; refine {all}"));
            let [ours, theirs] = [&refined, &again].map(|report| {
                let mut blocks: Vec<String> = list(&report["blocks"]).iter().map(ToString::to_string).collect();
                blocks.sort();
                blocks
            });
            assert_eq!(ours, theirs, "by {by}: {script}");

            let (states, transitions) = sizes(&shell.json(&format!("minimize L, R by {by}; export {path}")));
            let all = joined(states, ", ", |state| format!("X@{state}"));
            let twice = Shell::default().json(&format!("import X = {path}; minimize {all}"));
            assert_eq!(sizes(&twice), (states, transitions + states), "by {by}: {script}");
        }
    }
}

#[test]
fn a_tangle_is_drawn_without_a_search_for_a_layout() {
    let script = "def K_{i} = sum {j in 0..59} ask(true) -> K_{j}; lts K_0";
    assert_eq!(exported(script, "k.svg").matches("marker-end").count(), 60 * 60 + 1);
    assert!(!exported(script, "k.dot").contains("pos="));
    assert_eq!(list(&page(script)["drawing"]["lines"]).len(), 60 * 60);
}
