//! The models of the benchmarks at small sizes, where every verdict is known from what the model is meant to do.

use serde_json::json;

use crate::common::{Shell, read};

fn model(name: &str, n: usize) -> Shell {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/models/{name}.ccp"));
    Shell::with(&format!("{}\nconst n = {n}", read(&path)))
}

#[test]
fn each_model_meets_its_specification_and_its_faulty_twin_does_not() {
    let names =
        "ackermann arbiter barrier buffer election fibonacci parity protocols retry ripple start-signal token-ring";
    for name in names.split(' ') {
        let mut shell = model(name, 4);
        assert!(shell.equivalent("S ~ T by weak"), "{name}");
        let report = shell.json("why S ~ U by weak");
        assert_eq!(report["verdict"], "different", "{name}");
        let formula = report["formula"].as_str().unwrap();
        assert!(shell.holds(&format!("sat S |= {formula}")) != shell.holds(&format!("sat U |= {formula}")), "{name}");
    }
}

#[test]
fn a_fault_that_needs_every_input_is_found() {
    assert!(!model("parity", 12).equivalent("S ~ U by weak"));
}

#[test]
fn no_two_participants_of_a_commit_disagree() {
    let mut shell = model("commit", 4);
    assert!(shell.equivalent("S ~ T by weak"));
    assert!(!shell.holds("find S |= entails(commit_1 & abort_2)"));
    assert!(shell.holds("find S |= entails(commit_1 & commit_2)"));
}

#[test]
fn the_puzzles_have_their_answers() {
    let mut shell = model("puzzles", 7);
    assert_eq!(shell.json("run S")["stores"], json!(["0<a_1<8"]));
    assert_eq!(shell.json("run Answer")["stores"], json!(["jap=5 & nor=1 & water=1 & zebra=5"]));
    assert_eq!(shell.json("run Queens")["store_count"], 40 + 1);
}
