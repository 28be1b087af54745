//! Trees, guards that bind, products and `run C for N`, as a user meets them.

use serde_json::json;

use crate::common::{Shell, ccpsh, folder, list, number, quoted, read, root, sizes, state, text};

fn programs(n: usize) -> Shell {
    Shell::with(&format!("{}\nconst n = {n}", read("benches/models/streams.ccp")))
}

fn store(shell: &mut Shell, process: &str) -> String {
    let report = shell.json(&format!("run {process}"));
    let [only] = list(&report["stores"]) else { panic!("{process}: {report}") };
    text(only).to_owned()
}

#[test]
fn programs_compute_what_they_should() {
    let mut shell = programs(300);
    let listed = |items: Vec<u64>| format!("r={items:?}");
    let primes = (2..=300).filter(|n| (2..*n).all(|factor| n % factor != 0));
    assert_eq!(store(&mut shell, "Primes"), listed(primes.collect()));
    assert_eq!(store(&mut shell, "Reversed"), listed((1..=300).rev().collect()));
    let mut scattered = Vec::from_iter(std::iter::successors(Some(1), |seed| Some(seed * 48271 % 999983)).take(300));
    scattered.sort();
    assert_eq!(store(&mut shell, "Sorted"), listed(scattered));
    assert_eq!(store(&mut shell, "Summed"), "r=45150");
}

#[test]
fn a_long_list_and_a_deep_tree_overflow_no_stack() {
    let mut shell = programs(60_000);
    assert!(shell.json("run Range(1, n, r)")["endings"][0]["path"].is_null());
    assert!(store(&mut shell, "Compared").ends_with("59999, 60000] & same"));
    let deep = format!("{}'z{}", "s(".repeat(30_000), ")".repeat(30_000));
    assert_eq!(store(&mut shell, &format!("tell(x={deep})")), format!("x={deep}"));
}

#[test]
fn a_tree_that_doubles_costs_its_shared_size() {
    let mut shell = programs(100);
    let printed = store(&mut shell, "Doubled");
    assert!(printed.starts_with("r=pair(pair(") && printed.ends_with("...") && printed.len() < 2_000_000);
    assert!(shell.equivalent("Doubled ~ Double(99, pair('leaf, 'leaf), r) by weak"));
}

#[test]
fn a_bounded_run_is_fair() {
    let mut shell = programs(0);
    let report = shell.json("run Hamming for 400");
    assert!(text(&report["store"]).starts_with("r=[1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24, "));
    assert_eq!((number(&report["steps"]), &report["ended"]), (400, &json!(false)));
    assert_eq!(shell.json("run Hamming for 400"), report);
    // Only the solver sees that the last guard holds.
    let busy = "def Busy = ask(true) -> Busy; run Busy || tell(x>5) || ask(x>2) -> tell(seen) for 500";
    assert_eq!(shell.json(busy)["store"], "x>5 & seen");
    let report = shell.json("run tell(a) || ask(b) -> 0 for 9");
    assert_eq!(report, json!({"command": "run", "steps": 1, "store": "a", "process": "ask(b) -> 0", "ended": true}));
    assert!(text(&shell.json("set max-states 200; run Hamming")["reason"]).contains("`run C for N`"));
}

#[test]
fn states_read_like_the_program_and_paste_back() {
    let mut shell = programs(0);
    let report = shell.json("lts Append([1, 2], ys, zs) consistent");
    let states = Vec::from_iter(list(&report["states"]).iter().map(|row| state(&report, &row["id"])));
    assert_eq!(states[1], "<exists u. (Append([2], ys, u) || tell(zs=[1|u])), true>");
    assert!(states.iter().all(|own| own.matches("exists").count() < 2), "{states:?}");
    for start in
        ["Append(xs, [0], zs)", "Total(xs, 0, r)", "Strike(3, xs, ys)", "ask(x=f(?a, ?b) & a!=b) -> tell(y=[a+1])"]
    {
        for notation in ["ascii", "unicode"] {
            let report = shell.json(&format!("set notation {notation}; lts {start} consistent depth 2"));
            let printed = Vec::from_iter(list(&report["states"]).iter().map(|row| state(&report, &row["id"])));
            let again = shell.json(&format!("lts {} consistent depth 0", printed.join(", ")));
            assert_eq!(sizes(&again).0, printed.len(), "{printed:?}");
        }
    }
    for process in ["exists u [u=3]. ask(u=?k+1) -> tell(r=k)", "ask(y=?k) -> tell(k>0) + tell(y='a)"] {
        let printed = text(&shell.json(&format!("explore {process}"))["process"]).to_owned();
        assert!(shell.equivalent(&format!("{process} ~ {printed}")), "{printed}");
    }
    let guard = "ask(xs=[?h|?t] & h<p) -> tell(ys=[h|t])";
    assert_eq!(shell.json(&format!("set notation ascii; explore {guard}"))["process"], guard);
}

#[test]
fn a_guard_binds_in_every_system() {
    let mut shell = Shell::default();
    for (pair, system) in [
        ("ask(x=?y+1) -> tell(z=y) ~ ask(x>0) -> tell(x=z+1)", "conjunctive"),
        ("ask(x=2*?y) -> tell(z=y) ~ ask(x%2=0) -> tell(z=x/2)", "general"),
        ("ask(x=[_|?x]) -> tell(z=x) ~ ask(x=[_|?t]) -> tell(z=t)", "herbrand"),
    ] {
        let report = shell.json(&format!("check {pair}"));
        assert_eq!([&report["verdict"], &report["constraints"]], ["equivalent", system], "{pair}");
    }
    // The name is also that of an implicit parameter.
    shell.all("def Echo = tell(r=h); def First = ask(xs=[?h|_]) -> Echo");
    assert_eq!(store(&mut shell, "<First, xs=[7] & h=1>"), "h=1 & r=7 & xs=[7]");
}

#[test]
fn a_product_waits_for_a_value() {
    let mut shell = Shell::with("def Is(k, r) = tell(r=k)");
    for (process, expected) in [
        ("tell(r=x*y) || tell(x=6)", "x=6 & r=6*y"),
        ("tell(r=x*y*z) || tell(x=2) || tell(z=5 & y=3)", "r=30 & x=2 & y=3 & z=5"),
        ("tell(q=17/d & r=17%d) || tell(d=5)", "d=5 & q=3 & r=2"),
        ("tell(q=17/d) || tell(d=0)", "false"),
        ("tell(q=7/(d-3)+10 & r=7%(d-3)) || tell(d=1)", "d=1 & q=6 & r=1"),
        ("Is(x*x, r) || tell(x=9)", "r=81 & x=9"),
        ("<tell(r=(x+y)*z), x+y=4>", "r=4*z & x+y=4"),
        ("<ask(p=[?a, ?b] & a*b>5) -> tell(big), p=[2, 3]>", "p=[2, 3] & big"),
        // The first branch only waits, so the second is not the only one that can run.
        ("(ask(x*y=6) -> tell(a) + ask(true) -> tell(a)) || tell(x=2 & y=3)", "x=2 & y=3 & a"),
    ] {
        assert_eq!(store(&mut shell, process), expected, "{process}");
    }
    let both = "run (ask(x*y=6) -> tell(a) + ask(true) -> tell(b)) || ask(true) -> ask(true) -> tell(x=2 & y=3)";
    assert_eq!(shell.json(both)["store_count"], 2);
    assert_eq!(
        shell.json("run tell(r=x*y)")["endings"][0]["waiting"],
        json!(["tell(r=x*y)  # needs the value of x or y"])
    );
    for command in ["lts tell(r=x*y)", "check exists h. (tell(h=x) || tell(r=h*h)) ~ 0 by weak"] {
        let report = shell.json(command);
        assert!(report["verdict"] == "unknown" && text(&report["reason"]).contains("`x`"), "{command}: {report}");
    }
    assert!(shell.holds("find tell(z=x*y) || tell(x=2) |= entails(z=2*y) alone"));
    assert!(shell.equivalent("tell(r=x*y) || tell(a) ~ tell(r=x*y) || ask(true) -> tell(a) by weak"));
    assert!(shell.equivalent("exists h, g. tell(r=h*g) ~ 0 by weak"));
}

#[test]
fn misplaced_trees_are_errors_that_say_what_to_write() {
    for (script, message) in [
        ("run tell(x='a or x='b)", "write a choice of guards"),
        ("run tell(not (x='a & y<2))", "write `s != t`"),
        ("rule x='a |- b", "a rule cannot have a tree"),
        ("run tell(x=?y)", "in the guard of an `ask`"),
        ("run ask(x!=f(?y)) -> 0", "write `_`"),
        ("run ask(x=[?a, ?a]) -> 0", "introduced `a` already"),
        ("run tell(x<'a)", "expected a number, found a tree"),
        ("run tell(c=\"red\")", "a symbol is written `'red`"),
        ("run tell(xs=h::t)", "`[h|t]`"),
        ("run tell(xs=h.t)", "`[h|t]`"),
        ("entails x*y=3 |- x<4", "not linear"),
        ("def P(k) = ask(k>0) -> 0\nrun P('a)", "`k` is used as a number at <-e>:1:16"),
        ("def P(m) = ask(m>0) -> 0 + ask(m='stop) -> 0\nrun P(x)", "`ask(m=?k & k>0)`"),
        ("rule x>0 |- a\nrun tell(x=[])", "`x` stands in a rule"),
    ] {
        let output = ccpsh(&root(), &["-e", script]);
        assert!(output.status == 2 && output.err.contains(message), "{script}: {}", output.err);
    }
}

#[test]
fn a_forgotten_quote_or_question_mark_earns_a_warning() {
    for (script, warning) in [
        ("run tell(c=red) || tell(c=green)", "a symbol is written `'red`"),
        ("run tell(c='red) || ask(c=green) -> 0", "a symbol is written `'green`"),
        ("def P(xs) = ask(xs=[h|t]) -> P(t)", "write `?h` and `?t`"),
        ("run ask(Xs=[H|T]) -> tell(Y=H)", "write `?H` and `?T`"),
        ("run tell(out=in) || ask(x=f(y)) -> tell(xs=[h|t])", ""),
        ("def P(xs, bit) = ask(xs=[bit|?t]) -> P(t, bit)", ""),
    ] {
        let output = ccpsh(&root(), &["-e", script]);
        assert!(
            output.status == 0 && output.err.contains(warning) && output.err.is_empty() == warning.is_empty(),
            "{script}: {}",
            output.err
        );
    }
}

#[test]
fn a_name_has_the_sort_that_each_command_gives_it() {
    let mut shell = Shell::with("def Wrap = tell(x=[k])");
    assert!(!shell.holds("entails x=[k] |- exists n. (x=[n] & n>=0)"));
    assert!(shell.holds("entails x=[k] |- exists n. (x=[n] & n>=k)"));
    assert_eq!(store(&mut shell, "Wrap || tell(k+1=3)"), "k=2 & x=[2]");
    assert_eq!(store(&mut shell, "Wrap || tell(k='a)"), "k='a & x=['a]");
}

#[test]
fn arithmetic_that_cancels_out_still_makes_a_number() {
    let wire = |item: &str| format!("ask(i=[?x|?t]) -> exists u. (tell(o=[{item}|u]) || P(t, u))");
    let mut bodies = Vec::from_iter(
        ["x+0", "1*x", "x+1-1", "one*x", "x+{one-1}", "-(-x)", "sum {j in 1..1} x", "0*x", "0*(x%2)+3"].map(wire),
    );
    bodies.extend(["Put(x+0, o)", "Put(0*x, o)", "tell(y=x+0)"].map(|body| format!("ask(i=[?x|_]) -> {body}")));
    let folder = folder(&[]);
    let path = quoted(&folder, "saved.ccp");
    for body in bodies {
        let mut shell = Shell::with(&format!("const one = 1; def Put(x, o) = tell(o=[x]); def P(i, o) = {body}"));
        for reload in [String::new(), format!("save {path}; reset; load {path}")] {
            shell.all(&reload);
            assert_eq!(store(&mut shell, "P(['k|a], b)"), "true", "{body}");
            assert_ne!(store(&mut shell, "P([5|a], b)"), "true", "{body}");
        }
    }
    // Without trees it changes nothing.
    let mut shell = Shell::with("def Say(x) = tell(x)");
    assert_eq!(shell.json("check tell(y=x+0 & 0*z<1) ~ tell(y=x)")["constraints"], "conjunctive");
    assert!(shell.equivalent("Say(a+0) ~ tell(a)"));
}

#[test]
fn consistent_leaves_out_the_store_false() {
    let mut shell = Shell::with("def P = tell(x=1) || ask(x=2) -> ask(a) -> tell(b)");
    let report = shell.json("lts P consistent");
    let is_false = |id: &serde_json::Value| report["states"][number(id)]["store"] == "false";
    let transitions = list(&report["transitions"]);
    assert!(transitions.iter().all(|own| !is_false(&own["from"]) && (!is_false(&own["to"]) || own["label"] == "true")));
    assert!(transitions.iter().any(|own| is_false(&own["to"])) && sizes(&report) < sizes(&shell.json("lts P")));
    for by in ["saturated", "weak", "full", "barbed"] {
        assert!(sizes(&shell.json(&format!("minimize P by {by} consistent"))) <= sizes(&report), "{by}");
    }
}

#[test]
fn a_formula_tells_its_pair_apart_though_sat_sees_one_side() {
    let mut shell = Shell::default();
    for (left, right, by) in [
        ("tell(y=x)", "tell(y=x) + ask(y=f(n+1)) -> ask(x%2=1) -> tell(y=1)", "by full"),
        ("tell(x=f(x))", "ask(x=?u) -> tell(u<2)", ""),
        ("ask(x=y) -> tell(b)", "ask(x>0) -> tell(y='a)", ""),
    ] {
        shell.checked_formula(left, right, by);
    }
    let mut shell = programs(0);
    shell.checked_formula("Reverse([a, b], ys)", "tell(ys=[a, b])", "by weak");
    shell.checked_formula("Strike(2, xs, ys)", "Strike(3, xs, ys)", "");
}
