//! What the text shows and what it sums up, on models as a teacher would use them.

use crate::common::{Shell, command, files, finish, list, piped, read, root, text};

fn on_model(name: &str, script: &str) -> String {
    let output = piped(&[], format!("{}\n{script}", read(format!("benches/models/{name}.ccp"))));
    assert_eq!(output.err, "");
    output.out
}

fn shown(script: &str) -> String {
    piped(&[], script).out
}

#[test]
fn moves_into_false_are_one_line_and_keep_their_numbers() {
    let process = "exists h. (ask(h) -> tell(a) || ask(z) -> 0)";
    let listing = shown(&format!("lts {process}"));
    assert!(listing.starts_with("6 states, 7 transitions") && !listing.contains("false>"), "{listing}");
    assert!(listing.contains("Left out: 6 transitions and 4 states in the store false; `set rows all`"), "{listing}");
    assert!(shown(&format!("set rows all; lts {process}")).contains("<0, false>"));
    assert!(
        shown("lts tell(false) || tell(a)").contains("<tell(a), false>")
            && shown("lts <tell(a), false>").contains("<0, false>")
    );

    let walk = shown(&format!("explore {process}"));
    assert!(walk.contains("2. --z-->") && !walk.contains("1. ") && walk.contains("Left out: 1 move"), "{walk}");
    assert!(shown(&format!("explore {process}; go 1")).contains("--false-->"));
    let game = shown(&format!("play {process} ~ {process} + {process} || 0"));
    assert!(game.contains("2. left") && game.contains("4. right") && game.contains("Left out: 2 moves"), "{game}");
}

#[test]
fn a_weak_quotient_shows_its_results() {
    let listing = on_model("commit", "const n = 2; minimize S by weak consistent");
    assert!(
        listing.contains("<..., commit_1 & commit_2 & ok_1 & ok_2 & start>") && listing.contains("> 0 (1)"),
        "{listing}"
    );
}

#[test]
fn a_weak_story_is_shallow_and_told_against_the_best_defence() {
    for n in [3, 7] {
        let mut shell = Shell::with(&format!("{}\nconst n = {n}", read("benches/models/token-ring.ccp")));
        let report = shell.checked_formula("U", "T", "by weak");
        assert_eq!(report["formula"], format!("some*(req_{0}) entails(cs_{0} & lap)", n - 1));
        assert!(text(&report["story"][0]["answer"]).contains(&format!("cs_{}", n - 1)), "{report}");
        assert_eq!(list(&report["story"][0]["choices"]).len(), n);
        assert!(!list(&report["story"][0]["moved"]).is_empty(), "{report}");
    }
}

/// Here the game wins before one addition has come to the last station.
#[test]
fn a_weak_formula_stays_shallow_as_the_model_grows() {
    let mut shell = Shell::with(&format!("{}\nconst n = 45", read("benches/models/token-ring.ccp")));
    let report = shell.json("why U ~ T by weak");
    assert_eq!(report["formula"], "some*(req_44) entails(cs_44 & lap)");
    assert!(text(&report["story"][0]["answer"]).contains("cs_44"), "{report}");
}

#[test]
fn each_ending_is_headed_with_what_it_is() {
    let circuit = on_model("ripple", "run <S, a_0=1 & b_0=1 & a_1=0 & b_1=1>");
    assert!(circuit.contains("Finished, in the store") && !circuit.contains("waiting"), "{circuit}");
    assert!(on_model("ripple", "run <S, a_0=1>").contains("Suspended, in the store"));
    assert!(shown("load philosophers; run Table_0").contains("Deadlock, in the store true"));
    // Only the solver sees that the first guard is contradicted, and the second waits for the first.
    let idle = shown("run <exists h. (ask(t<5) -> tell(h) || ask(h) -> tell(a)), t>9>");
    assert!(
        idle.contains("Finished") && idle.contains("contradicted: ask(t<5)") && idle.contains("never enabled: ask(h)"),
        "{idle}"
    );
    let mixed = Shell::default().json("run <ask(x=1) -> 0 || ask(y=1) -> 0, x=2>");
    assert_eq!(
        [&mixed["endings"][0]["waiting"], &mixed["endings"][0]["contradicted"]].map(|asks| list(asks).len()),
        [2, 1]
    );
}

#[test]
fn a_long_step_is_cut_and_shown_once() {
    let queens = on_model("puzzles", "const n = 6; run Queens");
    assert!(queens.matches("tell(q_1!=q_2").count() == 1 && queens.lines().all(|line| line.len() < 130), "{queens}");
    assert!(on_model("puzzles", "const n = 6; set rows all; run Queens").contains("q_5!=q_6"));
}

#[test]
fn a_demo_that_is_broken_to_fit_is_still_the_same_script() {
    for path in files("sessions", "ccp") {
        let echoed = finish(command(&root()).env("COLUMNS", "56").args(["--quiet", "--echo"]).arg(&path)).out;
        // A result goes on with two spaces, and a command with four. The result of `show` is a comment.
        let mut script = String::new();
        let mut is_in_command = false;
        for line in echoed.lines().filter(|&line| line != "# 1 definition") {
            is_in_command = line.starts_with("ccp> ") || is_in_command && line.starts_with("    ");
            if is_in_command || line.starts_with('#') {
                script += &format!("{}\n", line.trim_start_matches("ccp> "));
            }
        }
        let words = |text: &str| String::from_iter(text.split(|c: char| c.is_whitespace() || c == '#' || c == ';'));
        assert_eq!(words(&script), words(&read(&path)), "{path:?}");
        assert_eq!(piped(&["--quiet"], script).out, piped(&["--quiet"], read(&path)).out, "{path:?}");
    }
    let long = format!("def P = {}", ["ask(some_token & another) -> tell(x=1)"; 4].join(" || "));
    let echoed = finish(command(&root()).env("COLUMNS", "100").args(["--echo", "-e", &long])).out;
    assert!(echoed.lines().count() == 2 && echoed.contains("tell(x=1)\n    || ask("), "{echoed}");
}

#[test]
fn a_path_of_long_states_shows_its_steps() {
    let find = "find U |= entails(exists u. out=[u, u|_])";
    let path = on_model("protocols", find);
    assert!(path.contains("\n  --true--> by tell(acks=['lost|u])\n") && !path.contains("> --true-->\n"), "{path}");
    assert!(!on_model("protocols", &format!("set rows all; {find}")).contains(" by tell"));
}

#[test]
fn a_path_does_not_lose_the_step_of_a_short_first_state() {
    let path = on_model("protocols", "find U |= entails(exists u. out=[u, u|_])");
    assert!(path.contains("Path\n  --in=[_|_]--> by ask(in=["), "{path}");
}

#[test]
fn a_story_says_which_silent_branch_was_chosen() {
    let lazy = "def Idle(xs, ys) = ask(xs=[_|?t]) -> Wire(t, ys); def Wire(xs, ys) = ask(xs=[?h|?t]) -> exists u. (tell(ys=[h|u]) || Wire(t, u))";
    let story = shown(&format!("{lazy}; why Wire(xs, ys) + ask(true) -> Idle(xs, ys) ~ Wire(xs, ys) by weak"));
    assert!(story.contains("choosing ask(true) -> Idle("), "{story}");
}

/// Peterson's algorithm limits overtaking, and the lock does not.
#[test]
fn a_deep_story_on_streams_is_told_by_its_stores_and_choices() {
    let peterson = "
def Reg(v, p, q) = Port(v, p, q) + Port(v, q, p)
def Port(v, p, q) = ask(p=[rd(?r)|?t]) -> (tell(r=v) || Reg(v, t, q)) + ask(p=[wr(?w, ?k)|?t]) -> (tell(k='ok) || Reg(w, t, q))
def Idle(me, ot, a, x, f, g, t) = ask(a=['want|?s]) -> exists k, f1. (tell(f=[wr('up, k)|f1]) || ask(k='ok) -> exists j, t1. (tell(t=[wr(ot, j)|t1]) || ask(j='ok) -> Test(me, ot, s, x, f1, g, t1)))
def Test(me, ot, a, x, f, g, t) = exists r, g1. (tell(g=[rd(r)|g1]) || (ask(r='down) -> Crit(me, ot, a, x, f, g1, t) + ask(r='up) -> exists s, t1. (tell(t=[rd(s)|t1]) || (ask(s=me) -> Crit(me, ot, a, x, f, g1, t1) + ask(s=ot) -> Test(me, ot, a, x, f, g1, t1)))))
def Crit(me, ot, a, x, f, g, t) = exists u. (tell(x=['enter|u]) || ask(a=['done|?s]) -> exists k, f1. (tell(f=[wr('down, k)|f1]) || ask(k='ok) -> Idle(me, ot, s, u, f1, g, t)))
def Pet(a, x, b, y) = exists f0, g0, t0, f1, g1, t1. (Idle('l, 'r, a, x, f0, g0, t0) || Idle('r, 'l, b, y, f1, g1, t1) || Reg('down, f0, g1) || Reg('down, f1, g0) || Reg('l, t0, t1))
def Lock(a, x, b, y) = Turn(a, x, b, y) + Turn(b, y, a, x)
def Turn(a, x, b, y) = ask(a=['want|?t]) -> exists u. (tell(x=['enter|u]) || ask(t=['done|?s]) -> Lock(s, u, b, y))";
    let story = shown(&format!("{peterson}\nset max-seconds none; why Pet(a, x, b, y) ~ Lock(a, x, b, y) by weak"));
    assert!(story.contains("(depth 4)") && story.contains(", choosing "), "{story}");
    assert!(!story.contains("Crit(") && !story.contains("\n5. "), "{story}");
}

#[test]
fn find_says_that_it_has_not_tried_every_value() {
    let is_said = |formula: &str| on_model("protocols", &format!("find T |= {formula}")).contains("only the least");
    assert!(is_said("entails(out=[1|_])") && !is_said("entails(wrong)") && !is_said("entails(out=[1|_]) alone"));
}

#[test]
fn the_long_states_of_an_automaton_show_the_calls_that_differ() {
    let listing = on_model("protocols", "lts S folded");
    assert!(
        listing.contains("Ready(in, 0, 1) || Receiver(0, 1, out) || ..., true>") && !listing.contains("exists"),
        "{listing}"
    );
    assert!(on_model("protocols", "set rows all; lts S folded").contains("exists acks, back, data, sent."));
}
