//! Large input works or is refused, and a limit gives `unknown`. Tests run on small stacks, which is the point here.

use crate::common::{Shell, joined, number, piped, sizes, text};

const DEEP: usize = 200_000;

#[test]
fn deep_nesting_works_or_is_refused() {
    let mut shell = Shell::default();
    let (open, close) = ("(".repeat(DEEP), ")".repeat(DEEP));
    assert_eq!(sizes(&shell.json(&format!("lts {open}tell({open}a{close}){close}"))), (2, 1));
    assert!(shell.holds(&format!(
        "def Spin = ask(a) -> Spin; sat Spin |= {}{open}true{close}",
        "not all(a) not ".repeat(DEEP / 4)
    )));
    for prefix in ["ask(a) -> ", "exists x. "] {
        assert!(shell.error(&format!("def P = {}0", prefix.repeat(DEEP))).contains("nested more than 10,000 deep"));
    }
    assert!(shell.error(&format!("def P = {}0{close}", "(0 + ".repeat(DEEP))).contains("nested more than"));
    assert!(shell.error(&format!("lts {open}")).contains("expected a process"));
    assert!(piped(&[], format!("lts {open}0 0")).err.len() < 600);
}

#[test]
fn the_deepest_process_allowed_works_everywhere() {
    let body = "ask(h) -> (tell(a) + ".repeat(4_999) + "0" + &")".repeat(4_999);
    let script = format!(
        "def P = exists h [h]. {body}; show; explore P; run P; check P ~ P + 0 by weak; why P ~ ask(true) -> P"
    );
    let output = piped(&["--json", "--max-seconds", "1"], script);
    assert!(matches!(output.status, 0 | 3) && output.out.lines().count() == 5, "{}", output.err);
}

#[test]
fn long_chains_of_definitions_need_no_stack() {
    let length = 30_000;
    let chain = |name: &str, link: &str| joined(length, "\n", |i| format!("def {name}{} = {link}{name}{i}", i + 1));
    let mut shell =
        Shell::with(&format!("def c0 = 0; def d0 = tell(a)\n{}\n{}", chain("c", "ask(true) -> "), chain("d", "0 + ")));
    assert_eq!(shell.checked_formula(&format!("c{length}"), &format!("c{}", length - 1), "")["depth"], length);
    assert_eq!(shell.json(&format!("refine c{length}"))["rounds"], length + 1);
    assert!(
        shell.equivalent(&format!("d{length} ~ tell(a)")) && shell.equivalent(&format!("c{length} + 0 ~ 0 by weak"))
    );
    assert!(shell.equivalent(&format!("c{length} ~ 0 by weak")));
}

#[test]
fn a_sum_of_20000_branches_works() {
    let sum = |body: &str| joined(20_000, " + ", |i| format!("ask(a_{i}) -> {body}"));
    let mut shell = Shell::with(&format!("def D = tell(b); def S = {}; def T = {}", sum("D"), sum("tell(b)")));
    assert_eq!(number(&shell.json("refine S, T")["block_count"]), 40_001);
    assert!(shell.equivalent("S ~ T") && !shell.equivalent("S ~ T + ask(z) -> 0"));
}

#[test]
fn every_command_stops_at_max_states() {
    let mut shell = Shell::with(
        "set max-states 300; def G = ask(true) -> (G || G) + tell(a); def H = ask(true) -> (H || H || H) + tell(a)
         def Spin = ask(true) -> Spin; def K = ask(true) -> (K || K); step Spin",
    );
    for command in [
        "lts G",
        "closure G",
        "refine G",
        "step G",
        "minimize G",
        "run G",
        "check K ~ Spin by barbed",
        "assert K !~ Spin by barbed",
        "why G ~ H by weak",
        "sat G |= all*(true) true",
    ] {
        let report = shell.json(command);
        assert!(report["verdict"] == "unknown" && report["limit"] == "max-states", "{command}: {report}");
        assert!(text(&report["reason"]).contains("set max-states N") && report["holds"] != true);
    }
    assert_eq!(shell.json("step")["stable"], true);
    assert_eq!(sizes(&shell.json("set max-states 2; lts tell(a)")), (2, 1));
}

#[test]
fn time_and_memory_are_limits_too() {
    for (flag, value, other) in [("--max-seconds", "0.05", "--max-memory"), ("--max-memory", "20", "--max-seconds")] {
        let output =
            piped(&[flag, value, other, "none", "--max-states", "1000000000"], "def G = ask(true) -> (G || G); lts G");
        assert!(output.status == 3 && output.out.starts_with("unknown") && output.out.contains(flag), "{}", output.out);
    }
}

#[test]
fn no_number_overflows_silently() {
    let mut shell = Shell::with("def Up(x) = exists y. (tell(y=x+1000000000) || ask(y>x) -> (tell(top>=y) + Up(y)))");
    assert!(
        shell.holds(
            "entails x=y+1000000000 & y=z+1000000000 & z=w+1000000000 & w=1000000000 |- x>1000000000+1000000000"
        )
    );
    assert!(text(&shell.json("run Up(x)")["reason"]).contains("too large"));
    assert!(
        shell
            .error(&format!("entails x<{} |- true", joined(1001, "+", |_| "1000000000".into())))
            .contains("add up to more")
    );
    let related = shell.json(&format!("entails {} |- false", joined(2001, "<", |i| format!("x{i}"))));
    assert!(related["verdict"] == "unknown" && related.get("holds").is_none(), "{related}");
    assert!(!shell.holds("entails a |- false"));
}

#[test]
fn only_a_growing_graph_of_a_recursive_process_may_have_no_end() {
    let suggests = |script: &str| {
        let report = Shell::default().json(script);
        assert!(report["limit"].is_string(), "{report}");
        text(&report["reason"]).contains("no end")
    };
    let pigeons = "tell(all {i in 0..14} x_{i}<14 & all {i in 0..14, j in 0..i-1} x_{i}!=x_{j}+0*y)";
    assert!(suggests("set max-states 50; def G = ask(true) -> (G || G); lts G"));
    assert!(!suggests("set max-states 50; lts par {i in 1..9} tell(a_{i})"));
    assert!(!suggests(&format!("set max-seconds 0.2; def L = ask(true) -> (L || {pigeons}); lts L")));
}

#[cfg(target_os = "linux")]
#[test]
fn the_default_memory_is_below_what_the_process_may_have() {
    for script in [
        "def F_{i} = ask(a) -> F_{i+1}; run F_0",
        "run par {i in 1..5000000} tell(a_{i})",
        "set max-states 1000000000; def G = ask(true) -> (G || G); lts G; lts G || G",
    ] {
        let mut shell = assert_cmd::Command::new("/bin/sh");
        shell.args(["-c", "ulimit -v 500000; exec \"$0\" -e \"$1\"", env!("CARGO_BIN_EXE_ccpsh"), script]);
        let output = crate::common::finish(&mut shell);
        assert!(output.out.contains("max-memory") || output.err.contains("too large"), "{script}: {}", output.err);
    }
}
