//! `why` and `sat` on the cases that are easy to get wrong.

use serde_json::json;

use crate::common::{Shell, list, read, text};

#[test]
fn the_papers_pair_needs_depth_3() {
    let mut shell = Shell::with(&read("tests/cases/paper.ccp"));
    let report = shell.checked_formula("A", "B", "");
    assert_eq!(
        (&report["formula"], &report["depth"]),
        (&json!("some(z<5) some(x<5) some(true) entails(y=1)"), &json!(3))
    );
    assert_eq!(shell.checked_formula("B", "A", "")["formula"], "all(z<5) all(x<5) some(true) not entails(y=1)");
}

#[test]
fn small_differences_have_small_formulas() {
    let mut shell = Shell::default();
    for (left, right, formula) in [
        ("tell(a)", "tell(b)", "some(true) entails(a)"),
        ("tell(a) + tell(b)", "tell(a) + tell(b) + tell(z)", "all(true) not entails(z)"),
        ("0", "tell(true)", "all(true) false"),
        ("ask(false) -> 0", "0", "some(false) true"),
        ("<0, a>", "<0, b>", "entails(a)"),
        ("<0, x<9>", "<0, x<3>", "not entails(x<3)"),
        ("<0, false>", "<0, a>", "entails(false)"),
        ("ask(a) -> 0", "ask(a) -> 0 + ask(never) -> 0", "all(never) false"),
    ] {
        assert_eq!(shell.checked_formula(left, right, "")["formula"], formula);
    }
    for by in ["by barbed", "by weak"] {
        for (left, right) in
            [("tell(a)", "tell(b)"), ("0", "tell(a) + tell(b)"), ("<0, a>", "<0, b>"), ("<0 + 0, a>", "<0, false>")]
        {
            shell.checked_formula(left, right, by);
        }
    }
}

#[test]
fn a_conjunct_that_is_not_needed_is_dropped() {
    let (left, right) = (
        "ask(true) -> (tell(a) + tell(b))",
        "ask(true) -> tell(a) + ask(true) -> 0 + ask(true) -> (tell(a) + tell(c))",
    );
    assert_eq!(Shell::default().checked_formula(left, right, "")["formula"], "some(true) some(true) entails(b)");
}

#[test]
fn an_equivalence_comes_with_its_proof() {
    let mut shell = Shell::with("def P = ask(x<7) -> 0; def Q = P + ask(x<5) -> 0");
    assert_eq!(shell.json("why P ~ P")["proof"], "identity");
    assert_eq!(
        shell.json("why P || tell(a) ~ tell(a) || Q")["grounds"],
        json!([
            {"left": "<P || tell(a), true>", "right": "<Q || tell(a), true>", "because": "components"},
            {"left": "<P, true>", "right": "<Q, true>", "because": "moves"},
        ])
    );
    let implications = shell.json("why ask(a) -> ask(b) -> tell(c) ~ ask(a & b) -> tell(c) by weak");
    assert_eq!(implications["grounds"][0], json!({"side": "left", "premise": "a & b", "conclusion": "c"}));
    assert_eq!(shell.json("why tell(a) + ask(true) -> tell(a) ~ tell(a) by weak")["proof"], "weak-bisimulation");
}

#[test]
fn a_syntactic_difference_is_a_path() {
    let report =
        Shell::default().json("why ask(a) -> (ask(x<7) -> 0 + ask(x<5) -> 0) ~ ask(a) -> ask(x<7) -> 0 by syntactic");
    assert_eq!(list(&report["story"]).iter().map(|turn| text(&turn["label"])).collect::<Vec<_>>(), ["a", "x<5"]);
    assert_eq!((&report["story"][1]["answer_count"], report.get("formula")), (&json!(0), None));
}

#[test]
fn formulas_bind_as_documented() {
    let mut shell = Shell::default();
    for (formula, holds) in [
        ("true or false and false", true),
        ("not true or true", true),
        ("false => false => false", true),
        ("true or true => false", false),
        ("not (true or true)", false),
        ("some(true) entails(a) and entails(a)", false),
        ("some(true) (entails(a) and not entails(b))", true),
        ("some*(true) entails(b) and all*(true) not entails(c)", true),
        ("all*(some & all) entails(all) and some(entails) true", true),
        ("all(a) some(true) entails(b)", false),
    ] {
        assert_eq!(shell.holds(&format!("sat tell(a) || ask(a) -> tell(b) |= {formula}")), holds, "{formula}");
    }
}
