//! Weak and full bisimilarity: the methods, their provisos, and what they say.

use serde_json::json;

use crate::common::{Shell, joined, list, piped, read, sizes, text};

const EARLY: &str = "def Early = tell(a) || (tell(c) + tell(d)); def Late = tell(a & c) + tell(a & d)";

#[test]
fn a_proviso_stays_only_where_no_method_removes_it() {
    let mut shell = Shell::with("def Max(x, y, z) = ask(x>=y) -> tell(z=x) + ask(y>=x) -> tell(z=y)");
    for pair in [
        "exists h. (ask(t<18) -> tell(h) || ask(h) -> tell(heat)) ≈ ask(t<18) -> tell(heat)",
        "Max(x, y, z) ≈ ask(x>=y) -> tell(z=x) || ask(y>=x) -> tell(z=y)",
        // Not fully bisimilar, so this is the general system's.
        "tell(x<y) || (tell(x=0) + tell(x=1)) ≈ tell(x<y & x=0) + tell(x<y & x=1)",
    ] {
        let report = shell.json(&format!("why {pair}"));
        assert_eq!(
            (&report["verdict"], &report["equivalence"], report.get("assumes")),
            (&json!("equivalent"), &json!("weak"), None),
            "{pair}"
        );
        assert!(!list(&report["grounds"]).is_empty() && report["constraints"] == "conjunctive");
    }
    assert!(shell.holds("assert ask(x<y) -> tell(a) + ask(b) -> tell(c) ≉ 0"));
    let unknown =
        shell.json("check tell(x<z) || (ask(y<5) -> tell(b) + ask(true) -> 0) ≈ ask(y<5) -> tell(b & x<z) + tell(x<z)");
    assert!(
        unknown["verdict"] == "unknown" && text(&unknown["reason"]).contains("set constraints general"),
        "{unknown}"
    );
    assert_eq!(shell.json("set constraints general; why")["verdict"], "different");
}

#[test]
fn wide_systems_are_not_interleaved() {
    let shops = |shipped: &dyn Fn(usize) -> String| {
        let spec = |odd| {
            joined(60, " || ", |i| {
                format!(
                    "ask(o_{i}) -> (tell({}) + tell({}))",
                    shipped(i),
                    if i == odd { shipped(i) } else { format!("r_{i}") }
                )
            })
        };
        let whole = joined(60, " || ", |i| format!("Shop(o_{i}, {}, r_{i})", shipped(i)));
        format!("def S = {whole}; def T = {}; def U = {}", spec(60), spec(40))
    };
    let mut shell = Shell::with(
        "set max-states 5000; def Shop(o, s, r) = exists h. (ask(o) -> tell(h) || ask(h) -> (tell(s) + tell(r)))",
    );
    for script in [shops(&|i| format!("s_{i}")), shops(&|i| format!("o_{}", i + 1))] {
        shell.all(&script);
        for by in ["by weak", "by full"] {
            assert!(shell.equivalent(&format!("S ~ T {by}")));
            let report = shell.checked_formula("S", "U", by);
            assert!(report["depth"] == 1 && text(&report["formula"]).ends_with(" entails(r_40)"), "{report}");
        }
    }
}

#[test]
fn parts_are_independent_only_as_far_as_they_are() {
    let mut shell = Shell::with(EARLY);
    let report = shell.json("why Early || tell(e) + tell(e & f) ~ Late || tell(e) + tell(e & f) by weak");
    assert_eq!(report["verdict"], "equivalent");
    assert_eq!(
        shell.json("why Early || (tell(e) + tell(f)) ≈ Late || (tell(e) + tell(f))")["grounds"][0]["because"],
        "parts"
    );
    // A part that fails hides the difference of another.
    assert!(shell.equivalent("tell(x<1 & x>1) || (tell(a) + tell(b)) ≈ tell(false) || tell(a)"));
    // A rule ties two parts together, and so can an environment that says `a => b`.
    let watcher = "(ask(b) -> tell(e) + ask(b) -> tell(f))";
    let pair = format!("Early || {watcher} ≈ Late || {watcher}");
    assert!(shell.equivalent(&pair));
    assert!(!shell.equivalent(&format!("{pair}; set constraints general; check {pair}")));
    assert!(!shell.equivalent(&format!("{pair}; set constraints auto; rule a |- b; check {pair}")));
}

#[test]
fn an_idle_step_shows_under_a_local_store_that_is_not_published() {
    let pair = "exists u [a & u]. ask(u & b) -> 0 ~ exists u [a & u]. ask(true) -> ask(u & b) -> 0 by full";
    assert!(!Shell::default().equivalent(pair));
}

#[test]
fn a_full_difference_has_a_story_and_a_context() {
    let output = piped(&[], format!("{EARLY}; why Early ~ Late by full")).out;
    assert!(output.contains("whose store the right must catch up with"), "{output}");
    assert!(
        output.contains("not even weakly bisimilar:\n  ask(a) -> tell(seen_1) + ask(a) -> tell(seen_2)\n"),
        "{output}"
    );
    let weak = Shell::with(EARLY).checked_formula("Early", "tell(a & c)", "by full");
    assert_eq!((&weak["formula"], weak.get("context")), (&json!("some*(true) entails(d)"), None));
}

#[test]
fn a_story_says_what_moved_and_abridges_the_rest() {
    let table = |last: &str| {
        let diners = joined(3, " || ", |i| format!("Diner(f{i}, f{}, ate{i})", (i + 1) % 3));
        format!("exists f0, f1, f2. ({diners} || ask(go) -> tell({last}))")
    };
    let script =
        format!("def Diner(l, r, ate) = ask(l) -> ask(r) -> tell(ate); why {} ~ {}", table("f0 & f1"), table("f0"));
    let output = piped(&[], script.clone()).out;
    assert!(
        output.contains("the left moves to <exists f0, ... (tell(f0 & f1) || ...), go>, by ask(go) -> tell(f0 & f1)."),
        "{output}"
    );
    let turn = &Shell::default().json(&script)["story"][0];
    assert!(
        turn["moved"] == json!(["ask(go) -> tell(f0 & f1)"]) && text(&turn["to"]).contains("Diner(f2, f0, ate2)"),
        "{turn}"
    );
}

#[test]
fn each_weak_split_has_its_reason() {
    let mut shell = Shell::with(EARLY);
    let mut kinds = |query: &str| {
        let rounds = shell.all(&format!("step {query}; step; step; step"));
        let mut kinds: Vec<String> =
            rounds.iter().flat_map(|round| list(&round["splits"])).map(|split| text(&split["kind"]).into()).collect();
        kinds.dedup();
        kinds
    };
    assert_eq!(kinds("ask(a) -> tell(b), 0 by weak"), ["addition"]);
    assert_eq!(kinds("Early, Late by full"), ["store"]);
    assert_eq!(kinds("Early, Late by weak"), [""; 0]);
    assert!(
        kinds("tell(a) + tell(b) + tell(c), ask(true) -> (tell(a) + tell(b)) + tell(c) by weak")
            .contains(&"reach".into())
    );
    let words = piped(&[], "step ask(a) -> tell(b), 0 by weak; step").out;
    assert!(words.contains("adding a takes <") && words.contains("to another block"), "{words}");
    for refused in ["step tell(x<y) by weak", "minimize tell(not a) by weak"] {
        assert!(shell.error(refused).contains("refine `by full`"));
    }
}

#[test]
fn a_weak_quotient_has_no_silent_step_within_a_block() {
    let mut shell = Shell::with(&read("sessions/weak.ccp"));
    let report = shell.json("minimize ask(a) -> ask(true) -> (tell(b) || tell(c)) by weak");
    assert_eq!((sizes(&report), &report["transitions"][0]["label"]), ((2, 1), &json!("a")));
}
