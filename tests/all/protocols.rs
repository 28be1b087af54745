//! Processes that repeat on streams: their evidence, their automata, and what cannot be decided.

use serde_json::{Value, json};

use crate::common::{Shell, list, number, read, sizes, text};

const MORE: &str = "
def Machine(in, out) = ask(in=['coin|?t]) -> (ask(t=['tea|?u]) -> Serve('tea, u, out) + ask(t=['soup|?u]) -> Serve('soup, u, out))
def Serve(drink, in, out) = exists o. (tell(out=[drink|o]) || Machine(in, o))
def Both(a, b) = ask(true) -> exists s, t. (tell(a=[1|s] & b=[1|t]) || Both(s, t))
def Some(xs) = ask(true) -> exists t. (tell(xs=[0|t]) || Some(t)) + tell(xs=[])
def Shift(a, b, xs, ys) = ask(xs=[?h|?t]) -> exists u. (tell(ys=[a|u]) || Shift(b, h, t, u))
def Say(v, xs, ys) = ask(xs=[_|?t]) -> exists u. (tell(ys=[v|u]) || Early(t, u))
def Early(xs, ys) = ask(xs=[_|?t]) -> Say(0, t, ys) + ask(xs=[_|?t]) -> Say(1, t, ys)
def Late(xs, ys) = ask(xs=[_, _|?t]) -> exists u. (tell(ys=[0|u]) || Late(t, u)) + ask(xs=[_, _|?t]) -> exists u. (tell(ys=[1|u]) || Late(t, u))
def Either(p, q) = ask(true) -> exists u. (tell(p=[1|u]) || Either(u, q)) + ask(true) -> exists u. (tell(q=[1|u]) || Either(p, u))
def Unfair(p, q) = ask(true) -> exists u. (tell(p=[1|u]) || Unfair(u, q)) + ask(true) -> exists u. (tell(q=[1|u]) || Unfair(p, u)) + ask(true) -> Ones(q)
def Drop(xs, ys) = ask(xs=[?h|?t]) -> exists u. (tell(ys=[h|u]) || Drop(t, u)) + ask(xs=[?h|?t]) -> Drop(t, ys)
conf Loop = exists m. (Pass([1|m], out) || Pass(out, m))
";

fn shell() -> Shell {
    let cases = read("tests/cases/protocols.ccp");
    let definitions = cases.lines().filter(|line| !line.starts_with("assert") && !line.starts_with("find"));
    Shell::with(&(definitions.collect::<Vec<_>>().join("\n") + MORE))
}

/// Each as `from label / told to`.
fn transitions(report: &Value) -> Vec<String> {
    let line =
        |step: &Value| format!("{} {} / {} {}", step["from"], text(&step["label"]), text(&step["told"]), step["to"]);
    list(&report["transitions"]).iter().map(line).collect()
}

#[test]
fn each_difference_has_a_story_and_a_formula_that_sat_confirms() {
    let mut shell = shell();
    let cases = read("tests/cases/protocols.ccp");
    let differences = Vec::from_iter(cases.lines().filter_map(|line| line.strip_prefix("assert ")?.split_once(" !~ ")));
    for (left, rest) in &differences {
        let (right, by) = rest.split_at(rest.find(" by ").unwrap_or(rest.len()));
        assert!(!list(&shell.checked_formula(left, right, by)["story"]).is_empty(), "{left}");
    }
    assert_eq!(differences.len(), 10);
    let report = shell.checked_formula("Faulty(in, out)", "Pass(in, out)", "by weak");
    assert_eq!(report["formula"], "some*(in=[_|_]) entails(exists u. out=[u, u|_])");
    assert!(list(&report["story"][0]["choices"]).iter().any(|choice| text(choice).contains("'garbled")));
    // These two have the same traces.
    for by in ["by weak", "by full"] {
        assert_eq!(shell.checked_formula("Early(a, b)", "Late(a, b)", by)["depth"], 2);
    }
}

#[test]
fn an_equivalence_says_what_was_named_and_forgotten() {
    let report = shell().json("why Abp(in, out) ~ Pass(in, out) by weak");
    let grounds = list(&report["grounds"]);
    assert!(report["verdict"] == "equivalent" && grounds.len() <= 12);
    assert!(grounds.iter().all(|ground| ground["named"].is_array() && ground["forgotten"].is_array()));
    assert!(grounds.iter().any(|ground| ground["definitions"] == "in=[d|in']" && ground["forgotten"] == json!(["in"])));
}

#[test]
fn producers_need_not_keep_pace() {
    let mut shell = shell();
    assert!(shell.equivalent("Ones(a) || Ones(b) ~ Both(a, b) by full"));
    assert!(!shell.equivalent("Ones(a) ~ Both(a, b) by weak"));
    assert!(!shell.equivalent("<Ones(a), a=[1, 2|_]> ~ <0, a=[1, 2|_]> by weak"));
}

#[test]
fn a_long_chain_is_one_wire() {
    let chain =
        "exists {i in 0..60} m_{i}. (Pass(in, m_0) || par {i in 1..60} Pass(m_{i-1}, m_{i}) || Pass(m_60, out))";
    assert!(shell().equivalent(&format!("{chain} ~ Pass(in, out) by weak")));
}

#[test]
fn automata_are_what_their_authors_had_in_mind() {
    let mut shell = shell();
    let mut folded = |process: &str| transitions(&shell.json(&format!("lts {process} folded")));
    let vending =
        ["0 in=['coin|in'] / true 1", "1 in=['soup|in'] / out=['soup|out'] 0", "1 in=['tea|in'] / out=['tea|out'] 0"];
    assert_eq!(folded("Machine(in, out)"), vending);
    assert_eq!(folded("Cell(v, in)"), ["0 in=[get(r)|in'] / r=v 0", "0 in=[put(v')|in'] / true 0"]);
    assert_eq!(folded("Turns(a, b, out)"), ["0 a=[h|a'] / out=[h|out'] 1", "1 b=[h|b'] / out=[h|out'] 0"]);
    assert_eq!(folded("Shift(a, b, in, out)"), ["0 in=[b'|in'] / out=[a|out'] & a'=b 0"]);
    assert_eq!(folded("Ones(out)"), ["0 true / out=[1|out'] 0"]);
    assert_eq!(
        folded("exists m. (tell(out=[0|m]) || Pass(in, m))"),
        ["0 true / out=[0|out'] 1", "1 in=[h|in'] / out=[h|out'] 1"]
    );
    assert_eq!(folded("Ones(a) || Pass(in, out)").len(), 2);
    assert_eq!(sizes(&shell.json("lts Abp(in, out) folded")), (10, 14));
    assert_eq!(sizes(&shell.json("lts Abp(in, out) folded alone")), (1, 0));
    assert_eq!(shell.json("lts Abp(in, out) depth 2 folded")["partial"], true);
    assert_eq!(sizes(&shell.json("def folded = ask(folded) -> 0; lts folded folded")), (2, 1));
}

#[test]
fn what_has_no_end_is_said_to_have_none() {
    let mut shell = shell();
    for command in [
        "lts Pass(a, b)",
        "closure Ones(a)",
        "refine Abp(a, b)",
        "minimize Loop by full",
        "minimize Pass(a, b) by weak",
        "lts Ones(a) alone",
    ] {
        let report = shell.json(command);
        let reason = text(&report["reason"]);
        assert!(
            report["limit"].is_null() && ["folded", "depth", "check"].iter().all(|word| reason.contains(word)),
            "{command}"
        );
    }
    assert_eq!(sizes(&shell.json("lts Pass(a, b) alone")), (1, 0));
    assert!(number(&shell.json("lts Copy([1, 2], b) consistent")["state_count"]) > 5);

    let queue = "exists m. (Pass(a, m) || Merge(m, b, out))";
    let report = shell.json(&format!("set max-states 100000; check {queue} ~ Merge(a, b, out) by weak"));
    let reason = text(&report["reason"]);
    assert!(
        report["verdict"] == "unknown" && reason.contains("hidden stream `m`") && reason.contains("to a depth of"),
        "{reason}"
    );
    assert!(text(&shell.json(&format!("lts {queue} folded"))["reason"]).contains("hidden stream `m`"));
    assert!(!shell.equivalent(&format!("{queue} ~ Turns(a, b, out) by weak")));
}

#[test]
fn a_label_shows_what_is_asked_of_an_item_that_was_seen_before() {
    let mut shell = Shell::with("def Peek(i) = ask(i=[_|_]) -> ask(i=['k|?t]) -> Peek(t)");
    assert_eq!(transitions(&shell.json("lts Peek(a) folded")), ["0 a=[_|_] / true 1", "1 a=['k|a'] / true 0"]);
}

#[test]
fn a_pair_that_differs_only_by_full_is_said_to() {
    let mut shell = Shell::with(
        "def Early(i, o) = ask(i=[_|?t]) -> exists a, b, u. \
             (tell(o=[p(a, b)|u] & a=1) || (tell(b=2) + tell(b=3)) || ask(b>0) -> Early(t, u))
         def Late(i, o) = ask(i=[_|?t]) -> exists a, b, u. \
             (tell(o=[p(a, b)|u]) || (tell(a=1 & b=2) + tell(a=1 & b=3)) || ask(b>0) -> Late(t, u))
         set max-states 100000",
    );
    let report = shell.json("check Early(i, o) ~ Late(i, o) by weak");
    assert!(report["limit"].is_null() && text(&report["reason"]).contains("the two differ `by full`"), "{report}");
    assert!(!shell.equivalent("Early(i, o) ~ Late(i, o) by full"));
}

#[test]
fn a_formula_adds_at_once_what_the_game_adds_bit_by_bit() {
    let mut shell = Shell::with(
        "def Stops(i, o) = ask(i=[_, _|?t]) -> (Pass(t, o) + ask(t=[_|_]) -> 0)
         def Pass(i, o) = ask(i=[?x|?t]) -> exists u. (tell(o=[x|u]) || Pass(t, u))
         def Goes(i, o) = ask(i=[_, _|?t]) -> Pass(t, o)",
    );
    let report = shell.checked_formula("Stops(i, o)", "Goes(i, o)", "by weak");
    assert_eq!(report["formula"], "some*(i=[_, _, _|_]) all*(true) not entails(o=[_|_])");
}

#[test]
fn an_automaton_that_counts_for_ever_is_not_sent_back_to_folded() {
    let mut shell = Shell::with(
        "def Count(k, in, out) = ask(in=[?x|?r]) -> exists o. (tell(out=[k|o]) || Count(k+1, r, o)); set max-states 40",
    );
    let report = shell.json("lts Count(0, in, out) folded");
    assert!(text(&report["reason"]).ends_with("`lts C folded depth N` shows how it starts"), "{report}");
    assert_eq!(shell.json("lts Count(0, in, out) folded depth 3")["state_count"], 4);
}

#[test]
fn run_sat_and_find_end() {
    let mut shell = shell();
    for process in ["Ones(out)", "Loop"] {
        let run = shell.json(&format!("run {process}"));
        assert!(run["endless"] == true && run["store_count"] == 0 && run["verdict"].is_null(), "{run}");
        assert!(shell.holds(&format!("sat {process} |= all*(true) some(true) true")));
        assert!(shell.holds(&format!("sat {process} |= some*(true) entails(out=[1, 1, 1|_])")));
        assert!(!shell.holds(&format!("sat {process} |= some*(true) entails(out=[1, 1, 2|_])")));
    }
    assert!(!shell.holds("find Ones(out) |= entails(out=[2|_])") && !shell.holds("find Ones(out) |= all(true) false"));
    assert!(!shell.holds("find Pass(in, out) |= entails(a) and not entails(b)"));
    assert!(!shell.holds("find exists out. (Abp(in, out) || Same(in, out)) |= entails(wrong)"));
    assert!(shell.holds("find exists out. (Faulty(in, out) || Same(in, out)) |= entails(wrong)"));
    let run = shell.json("run Some(a)");
    assert!(run["endless"] == true && run["verdict"] == "unknown" && run["limit"].is_null());
    assert!(list(&run["stores"]).contains(&json!("a=[]")));
}

/// The environment can be quicker than a `tell`, even than one that publishes nothing yet.
#[test]
fn find_takes_no_tell_early_that_a_label_could_contradict() {
    let mut shell = shell();
    let late = "exists u, k. (tell(u='one) || tell(u=x & k) || ask(k & x='two) -> tell(b))";
    for process in ["tell(x='one) || ask(x='two) -> tell(b)", late] {
        assert!(shell.holds(&format!("find {process} || Ones(out) |= entails(b) and not entails(false)")), "{process}");
    }
}

#[test]
fn a_deadlock_in_the_store_false_is_not_leapt_over() {
    let script = "def P(xs) = ask(xs=[?h|?t]) -> P(t) + ask(xs=[]) -> 0; def Spin = ask(k=0) -> Spin + ask(k=1) -> 0";
    let mut shell = Shell::with(script);
    assert!(shell.holds("sat <Spin || P([1]) || (tell(false) + tell(a)), k=0> |= some*(true) all(true) false"));
    assert!(!shell.holds("sat <Spin || P([1]) || (tell(b) + tell(a)), k=0> |= some*(true) all(true) false"));
}

#[test]
fn the_diners_deadlock_unless_one_reaches_the_other_way() {
    let mut shell = Shell::with(&format!("{}\nconst n = 7", read("benches/models/diners.ccp")));
    let stuck = shell.json("run S");
    assert!(stuck["endings"][0]["deadlock"] == true && list(&stuck["endings"][0]["path"]).len() == 35);
    let fed = shell.json("run T");
    assert!(fed["endless"] == true && fed["store_count"] == 0 && fed["verdict"].is_null());
}

#[test]
fn games_on_streams_end() {
    let mut shell = shell();
    for pair in
        ["Faulty(in, out) ~ Pass(in, out) by weak", "Early(a, b) ~ Late(a, b) by full", "Pass(a, b) ~ Twice(a, b)"]
    {
        assert_eq!(shell.json(&format!("play {pair}; go random 20"))["winner"], "attacker", "{pair}");
    }
    for pair in ["Abp(in, out) ~ Pass(in, out) by weak", "Loop ~ Ones(out) by weak", "Merge(a, b, c) ~ Swap(a, b, c)"] {
        assert_ne!(shell.json(&format!("play {pair}; go random 8"))["winner"], "attacker", "{pair}");
    }
    let repeated = shell.json("play Pass(a, b) ~ exists m. (Pass(a, m) || Pass(m, b)) by weak; go random 40");
    assert_ne!(repeated["winner"], "attacker");
}

#[test]
fn a_producer_that_may_give_up_a_stream_differs_from_one_that_may_not() {
    let mut shell = shell();
    for by in ["by weak", "by full"] {
        let report = shell.checked_formula("Unfair(p, q)", "Either(p, q)", by);
        assert_eq!(report["formula"], "some*(true) all*(true) not entails(p=[1|_])");
        assert_eq!(report["story"][0]["choices"], json!(["ask(true) -> Ones(q)"]));
    }
}

#[test]
fn a_choice_between_equal_guards_is_named_by_its_branch() {
    let report = shell().checked_formula("Drop(a, b)", "Pass(a, b)", "by weak");
    assert!(text(&report["story"][0]["choices"][0]).ends_with("-> Drop(t, b)"), "{report}");
}

#[test]
fn a_reader_that_is_left_waiting_is_a_deadlock() {
    let mut shell = shell();
    let mut is_deadlock = |process: &str| shell.json(&format!("run {process}"))["endings"][0]["deadlock"] == true;
    assert!(is_deadlock("exists m. (Pass([1], m) || Pass(m, out))"));
    assert!(!is_deadlock("exists m. (Copy([1], m) || Copy(m, out))") && !is_deadlock("Pass([1], out)"));
    assert!(!is_deadlock("exists m. (Pass([1|more], m) || Pass(m, out))"));
}

/// `Idle` does nothing that matters, but makes the games fold.
#[test]
fn folding_changes_no_answer_about_a_finite_process() {
    let mut shell = Shell::with("def Idle = ask(idle=[_|?t]) -> Idle");
    for (left, right, are_equivalent) in [
        // A guard can hand a hidden variable to its body, which then writes it.
        ("exists g. (ask(p & g=?k) -> tell(k=[1]) || ask(g=[_|_]) -> tell(a))", "ask(p) -> tell(a)", true),
        ("exists g. (ask(p & ?k=f(g)) -> tell(k=f([1])) || ask(g=[_|_]) -> tell(a))", "0", false),
        // A name can be a token too.
        ("tell(x='a & x)", "tell(x='a)", false),
        ("exists m, h [m=k+1 & (m => h)]. (ask(h) -> tell(b) || ask(m>5) -> 0)", "0", true),
        ("exists m. (tell(x=[m] & m) || ask(m & p) -> tell(b))", "tell(x=[_]) || ask(p) -> tell(b)", true),
        ("exists m. (tell(x=[m]) || ask(m) -> tell(b))", "tell(x=[_])", true),
    ] {
        for (beside, by) in [("0", "by weak"), ("Idle", "by weak"), ("Idle", "by full")] {
            let [left, right] = [left, right].map(|side| format!("({side}) || {beside}"));
            assert_eq!(shell.equivalent(&format!("{left} ~ {right} {by}")), are_equivalent, "{left} {by}");
            if !are_equivalent {
                shell.checked_formula(&left, &right, by);
            }
        }
    }
    let script = "def A(i) = ask(i=[_|?t]) -> (tell(i) || A(t)); def B(i) = ask(i=[_|?t]) -> B(t)";
    assert!(!Shell::with(script).equivalent("A(i) ~ B(i) by weak"));
}

/// A guard needs a stronger label while a name in it is hidden. The delay lets the folded search answer first.
#[test]
fn find_publishes_nothing_early_that_would_weaken_a_label() {
    let delay = "def D_{i} = if {i=0} G else ask(true) -> D_{i-1}";
    for (script, formula) in [
        ("def G = exists u. (tell(o=[u]) || ask(x!=f(u)) -> tell(x=f(_)))", "false"),
        ("def G = exists u [u<=7]. (tell(o=[u]) || ask(x>u) -> 0); rule x>5 |- b", "b"),
        ("def G = exists u, h [u<=7 & (x>u => h)]. (tell(o=[u]) || ask(h) -> 0)", "x>7"),
    ] {
        let mut shell = shell();
        assert!(shell.holds(&format!("{delay}; {script}; find D_30 |= entails({formula})")), "{script}");
        // The shortest way beside the wire is beyond the limit.
        let report = shell.json(&format!("set max-states 500; find D_30 || Pass(i, j) |= entails({formula})"));
        assert_ne!(report["holds"], false, "{script}");
    }
}

/// Each server can run ahead of its watcher, so there are too many interleavings for the search of a shortest path.
#[test]
fn find_leads_a_watcher_to_a_fault_though_its_path_may_be_longer() {
    let cache = "
def Cold(v, q, r) = ask(q=['get|?t]) -> Answer(val(v), v, v, t, r) + ask(q=[put(?w)|?t]) -> Answer('ok, v, w, t, r)
def Warm(v, w, q, r) = ask(q=['get|?t]) -> Answer(val(w), v, w, t, r) + ask(q=[put(?x)|?t]) -> Answer('ok, v, x, t, r) + ask(true) -> Cold(v, q, r)
def Answer(a, v, w, q, r) = exists u. (tell(r=[a|u]) || Warm(v, w, q, u))
def Watch(v, q, r) = ask(q=[put(?w)|?t] & r=[_|?u]) -> Watch(w, t, u) + ask(q=['get|?t] & r=[val(v)|?u]) -> Watch(v, t, u)
    + ask(q=['get|_] & r=[val(?w)|_] & w!=v) -> tell(wrong)
def S = exists m, k, r. (Pass(q, m) || Cold(0, m, k) || Pass(k, r) || Watch(0, q, r))";
    let wires = "def S = exists a, b, c, d. (Pass(in, a) || Pass(a, b) || Drop(b, c) || Pass(c, d) || Same(in, d))";
    let beside_a_producer = format!("{wires} || Ones(out)");
    let beside_a_loop = format!("{wires} || exists m. (Pass([1|m], out) || Pass(out, m))");
    for script in [cache, wires, &beside_a_producer, &beside_a_loop] {
        let report = shell().json(&format!("{script}\nset max-states 100000; find S |= entails(wrong)"));
        assert!(report["holds"] == true && report["may_be_longer"] == true, "{report}");
        assert!(text(&report["store"]).contains("wrong"), "{report}");
        assert_eq!(list(&report["path"]).len(), number(&report["length"]));
    }
    let short = shell().json("find exists d. (Drop(in, d) || Same(in, d)) |= entails(wrong)");
    assert!(short["length"] == 5 && short["may_be_longer"].is_null(), "{short}");
}

#[test]
fn find_ends_beside_an_output_that_no_watcher_reads() {
    let mut shell = shell();
    for beside in ["Pass(in, copy)", "Machine(coins, drinks)", "Ones(copy)"] {
        assert!(!shell.holds(&format!("find {beside} || exists o. (Pass(in, o) || Same(in, o)) |= entails(wrong)")));
        assert!(shell.holds(&format!("find {beside} || exists o. (Drop(in, o) || Same(in, o)) |= entails(wrong)")));
    }
}

/// No guard compares, although the label `j=[h+1|_]` has arithmetic.
#[test]
fn find_ends_beside_an_output_where_a_pattern_meets_a_sum() {
    let script = "
def Next(i, j, m, k) = ask(i=[?h|?t] & j=[_|_]) -> exists u, g, l. (tell(m=[h+1|u] & k=[g|l]) || ask(g='ok) -> ask(j=[_|?s]) -> Next(t, s, u, l))
def Agree(m, j, k) = ask(m=[?a|?s] & j=[a|?t] & k=[?g|?l]) -> (tell(g='ok) || Agree(s, t, l))
find Pass(a, b) || exists m, k. (Next(i, j, m, k) || Agree(m, j, k)) |= entails(wrong)";
    assert!(!shell().holds(script));
}

#[test]
fn two_readers_at_different_places_of_a_stream_fold_to_its_name() {
    let buffer = "
def B_{k}(i, r, o) = if {k<3} ask(i=[_|?t]) -> B_{k+1}(t, r, o) + if {k>0} ask(r=[_|?s]) -> exists u. (tell(o=[1|u]) || B_{k-1}(i, s, u))
def Count(xs, ys) = ask(xs=[_|?s] & ys=[_|?t]) -> Count(s, t)
def Two(x, y, i, r, o) = ask(r=[_|?s]) -> exists u. (tell(o=[x|u]) || One(y, i, s, u))
def One(x, i, r, o) = ask(i=[?y|?t]) -> Two(x, y, t, r, o) + ask(r=[_|?s]) -> exists u. (tell(o=[x|u]) || None(i, s, u))
def None(i, r, o) = ask(i=[?x|?t]) -> One(x, t, r, o)";
    for system in ["None(i, r, o) || Same(i, o)", "B_0(i, r, o) || Count(i, o)"] {
        let report = shell().json(&format!("{buffer}\nlts exists o. ({system}) folded"));
        assert!(number(&report["state_count"]) <= 8 && !report.to_string().contains("i_1"), "{report}");
    }
}

#[test]
fn a_formula_can_say_that_a_tree_is_a_number() {
    let script = "def A(i) = ask(i=[?h|?t]) -> (tell(y=h) || A(t)); def B(i) = ask(i=[?h|?t]) -> B(t)";
    let mut shell = Shell::with(script);
    shell.checked_formula("<A(i), i=[n|_] & n>=0>", "<B(i), i=[n|_] & n>=0>", "by weak");
    for by in ["", "by weak"] {
        shell.checked_formula("exists h. tell(y=h & h>=0 & []=[]) || B([])", "tell(true)", by);
    }
}

#[test]
fn an_automaton_keeps_apart_what_its_target_remembers() {
    let script = "def Q(a, b, in) = ask(in=[_|?t]) -> (tell(out=[a, b]) || P(t))
        def P(in) = ask(in=[p(?x, ?y)|?t]) -> Q(x, y, t) + ask(in=[p(?x, ?y)|?t]) -> Q(y, x, t)";
    let automaton = transitions(&Shell::with(script).json("lts P(in) folded depth 1"));
    assert!(automaton.len() == 2 && automaton[0] != automaton[1], "{automaton:?}");
    assert_eq!(transitions(&shell().json("lts Pass(a, a') folded")), ["0 a=[h|a''] / a'=[h|a'''] 0"]);
}
