//! Bad input gets its own message, at its place, and changes nothing.

use crate::common::{Shell, ccpsh, command, files, finish, folder, piped, read, root};

#[test]
fn a_syntax_error_shows_its_line_and_spot() {
    let output = piped(&[], "entails a |- a\ndef É = tell(a) + + 0\nentails a |- a\n");
    assert_eq!((output.status, output.out.as_str()), (2, "yes: a entails a\n"));
    assert_eq!(
        output.err,
        "error: expected a process, found `+`\n  --> <stdin>:2:19\n  |\n2 | def É = tell(a) + + 0\n  |                   ^\n"
    );
}

#[test]
fn each_fault_has_its_message_and_column() {
    for (script, column, message) in [
        ("check 0", 8, "expected `~`, found the end of the command"),
        ("lts", 4, "expected a configuration"),
        ("lts tell(x<)", 12, "expected a term, found `)`"),
        ("lts tell()", 10, "expected a constraint"),
        ("sat 0 |= some(a)", 17, "expected a formula"),
        ("lts tell(a\ndef Q = 0", 1, "the `(` on line 1 is not closed"),
        ("lts tell(a) $", 13, "the character `$`"),
        ("load \"a", 6, "closing quote"),
        ("load my file.ccp", 9, "path that has spaces in quotes"),
        ("lts tell(x<1000000001)", 12, "numbers go up to 1,000,000,000"),
        ("lts tell(2x<5)", 10, "cannot start with a digit"),
        ("lts <0, x<3 & 2*x*y=4>", 15, "a product of variables is not linear"),
        ("lts tell(x % 0 = 1)", 14, "must be positive, and this is 0"),
        ("lts tell(x % (2-5) = 1)", 14, "this is -3"),
        ("entails 5 % x = 1 |- a", 13, "must be a number"),
        ("lts tell(y = 1000000000*(2000*x))", 14, "this product is too large"),
        ("lts tell(a & x+1)", 14, "expected a constraint, found a term"),
        ("lts tell((a or b) + 1 < 3)", 10, "expected a term, found a constraint"),
        ("lts tell(y = x/0)", 16, "must be positive"),
        ("lts tell(a -> b)", 12, "implication is written `=>`"),
        ("lts tell(a || b)", 12, "write `or`"),
        ("% note", 1, "comments start with `#`"),
        ("lts 0 % note", 7, "comments start with `#`"),
        ("rule true |- a; rule a |- x<0; lts 0", 32, "the rules contradict each other"),
        ("def P(x, x) = 0", 10, "`x` is listed twice"),
        ("def tell = 0", 5, "reserved words"),
        ("lts stop", 5, "written `0`"),
        ("lts tell(a) || skip", 16, "written `0`"),
        ("lts Tell(a)", 5, "write `tell`"),
        ("lts Tell(x<3)", 11, "write `tell`"),
        ("lts ask c -> 0", 9, "`ask(c) -> P`"),
        ("lts when c do 0", 10, "`ask(c) -> P`"),
        ("let P = 0", 1, "`def Name = P`"),
        ("des (0, 0, 1)", 1, "read it with `import"),
        ("back", 1, "`go back`"),
        ("go back far", 9, "`far` is no constant and no index"),
        ("sat 0 |= entails(a) -> entails(b)", 21, "implication is written `=>`"),
        ("rule (a) -> b", 10, "entailment is written `|-`"),
        ("import a.aut", 9, "needs a name"),
        ("save force", 6, "expected a path"),
        ("run tell(a, b)", 11, "joined with `&`"),
        ("run tell(a).0", 12, "`tell(c) || P`"),
        ("def F(k) = 0; run F(3, 4)", 19, "takes 1 argument, but is given 2"),
        ("check 0 ≈ 0 by full", 13, "says `by weak` already"),
        ("import A = a.aut hide c d", 25, "commas between the labels"),
        ("sat 0 |= done", 10, "`entails(c)`"),
        ("P ~ Q", 1, "write `check P ~ Q`"),
        ("P = tell(a)", 1, "write `def P = tell(a)`"),
        ("chek P ~ Q", 1, "did you mean `check`?"),
        ("check 0 ~ 0 by week", 16, "did you mean `weak`?"),
        ("def Relay = 0; lts Realy", 20, "did you mean `Relay`?"),
        ("set max-state 5", 5, "did you mean `max-states`?"),
        ("set rows many", 10, "takes a whole number"),
        ("help refin", 1, "did you mean `refine`?"),
        ("def P = ask(a) -> Q; lts P", 22, "`Q` is not defined; it is used in the definition of `P`, at <input>:1:19"),
        ("conf C = <Q, a>; lts C", 18, "used in the definition of `C`"),
        ("def P(x) = 0; lts P", 19, "`P` takes 1 argument, but is given 0"),
        ("def A = A + B; def B = 0; lts A", 27, "unguarded recursion: A -> A"),
        ("def A = B || 0; def B = exists x. A; lts ask(a) -> A", 38, "unguarded recursion: A -> B -> A"),
        ("conf C = 0; lts C || 0", 17, "`C` is a configuration, not a process"),
        ("conf C = D; conf D = C; lts C", 25, "in terms of itself"),
        ("undef P", 7, "`P` is not defined"),
        ("step", 1, "no refinement is in progress"),
        ("why", 1, "nothing has been compared"),
        ("go 1", 1, "nothing is being explored"),
        ("export a.svg", 8, "no graph has been shown"),
    ] {
        let error = ccpsh::Session::new().run(script).expect_err(script);
        assert!(error.to_string().contains(message), "{script}: {error}");
        assert_eq!(error.place().unwrap().2, column, "{script}");
    }
}

#[test]
fn advice_about_brackets_is_given_only_inside_them() {
    for script in ["check A, B", "lts A, 3"] {
        assert!(!Shell::default().error(script).contains(';'), "{script}");
    }
}

#[test]
fn a_failed_command_changes_nothing() {
    let mut shell = Shell::with("def P = tell(a); def Bad = Bad + P; step P; explore P; check P ~ 0");
    let before = shell.all("show; set; step 0; why");
    for command in
        ["def P = tell(", "step Bad", "explore Nobody", "check P ~ Bad", "set rows -1", "import P = none.aut", "go 7"]
    {
        shell.error(command);
        assert_eq!(shell.all("show; set; step 0; why"), before, "{command}");
    }
    assert_eq!(shell.json("go 1")["store"], "a");
}

#[test]
fn likely_slips_earn_warnings() {
    for (script, warning) in [
        ("def P = ask(a) -> stop", "is written `0`"),
        ("load rules.ccp", "no such file, so the built-in example"),
        ("run ask(True) -> 0", "the constant is `true`"),
        ("rule a |- b; def P = tell(a); check exists a. P ~ 0", "a rule mentions `a`, and no rule applies"),
        ("def P = exists b. tell(b); rule a |- b", "`P` hides `b`, and no rule applies"),
        ("run tell(exists u. x=u+u & u>2)", "the later `u` is another one"),
        ("def On(p) = tell(p); run On(x) || ask(x<3) -> 0", "`x` is used both as a token and as a variable"),
        ("rule t>30 |- hot; entails t |- hot", "`t` is used both"),
        ("run ∃_x. tell(x<3)", "hides `_x` and not `x`"),
        ("import A = tests/saved/ring.aut; sat A |= all(\"sotp\") false", "labelled `sotp`; did you mean `stop`?"),
        ("def P = 0; def Mine = 0; load paper", "has redefined P\n"),
    ] {
        let output = piped(&[], script);
        assert!(
            output.status == 0 && output.err.starts_with("warning") && output.err.contains(warning),
            "{}",
            output.err
        );
    }
    assert_eq!(piped(&[], "def P = exists b. 0; def P = 0; rule a |- b; undef a |- b; run ∃a, _x. tell(_x)").err, "");
    assert_eq!(piped(&[], "def F(p) = tell(p); def G(p) = tell(p<3); run F(a) || G(x) || exists a. tell(a=1)").err, "");
    assert_eq!(piped(&[], "def stop = 0; def Q = stop; reset; load paper; load paper").err, "");
}

#[test]
fn the_notation_of_other_languages_gets_advice() {
    for (script, advice) in [
        ("run tell(x in 1..5)", "`1<=x<=5`"),
        ("run tell(x ∈ 1..5)", "`1<=x<=5`"),
        ("run tell(x mod 2 = 0)", "`x%2`"),
        ("run tell(x <> 2)", "`!=`"),
        ("run tell(x =< 2)", "written `<=`"),
        ("run tell(x #= 2)", "`#` starts a comment"),
        ("entails x #= 2 |- x>1", "`#` starts a comment"),
        ("run tell(x = 2.5)", "no fractions"),
        ("run tell(a AND b)", "write `and`"),
        ("run tell(a <=> b)", "`(c => d) & (d => c)`"),
        ("run tell(forall x. x>0)", "no `forall`"),
        ("run tell(⊥)", "`false`"),
        ("run tell(a[i])", "`a_{i}`"),
        ("run tell(a[1] = 3)", "`a_{i}`"),
        ("run par {i in 1..3} P[i]", "`a_{i}`"),
        ("run tell(a_{i,j})", "`a_{i}_{j}`"),
        ("run par {i = 1..3} tell(a_{i})", "with `in`"),
        ("run par {i in 1..3 where i!=2} tell(a_{i})", "follows a comma"),
        ("run tell(a) // note", "comments start with `#`"),
        ("run tell(a) -- note", "comments start with `#`"),
        ("entails x>5 |- x>3 // note", "comments start with `#`"),
        ("entails x>5 |- x>3 -- an easy one", "comments start with `#`"),
        ("entails a |- b -- note", "comments start with `#`"),
        ("run tell(a).", "no full stop"),
        ("entails a |- b.", "no full stop"),
        ("run Ask(a) -> 0", "write `ask`"),
        ("run tell(a) -> P", "`tell(c) || P`"),
        ("run when c do P", "no `when`"),
        ("run when x>1 do P", "no `when`"),
        ("run ask(a) -> 0 otherwise tell(b)", "no `otherwise`"),
        ("run ask(a) -> 0 + otherwise -> tell(b)", "no `otherwise`"),
        ("run next tell(a)", "no `next`"),
        ("run next(tell(a))", "no `next`"),
        ("def P = 0; run next(P)", "no `next`"),
        ("run unless a next tell(b)", "no `unless`"),
        ("run unless(a) -> 0", "no `unless`"),
    ] {
        let error = Shell::default().error(script);
        assert!(error.contains(advice), "{script}: {error}");
    }
}

#[test]
fn a_slip_that_runs_is_warned_of_once_at_its_place() {
    for (script, marked, advice) in [
        ("def F_{i} = tell(a_i); check F_1 ~ F_2", "a_i", "write `a_{i}`"),
        ("def F = par {i in 1..n} tell(a_{i}_i); const n = 2; run F", "a_{i}_i", "write `a_{...}_{i}`"),
        ("run tell(all {i in 1..3} x_{i}>0 & y>i)", "i)", "put brackets around"),
        ("def P(k) = 0; run par {i in 1..3} P(i) || P(i )", "i )", "put brackets around"),
        ("run <ask(exists y. x=y+1) -> tell(z=y), x=3>", "y),", "as `?y`"),
        ("const d_1 = 3; const d_2 = 4; run par {i in 1..3} tell(x_{i}=d_{i})", "d_{i}", "`const d_3 = N`"),
        ("const d_1 = 3; def P_{i} = tell(x=d_{i}); run P_1 + P_2", "d_{i}", "`const d_2 = N`"),
        ("const n = 4; run tell(n=7)", "n=7", "`n` is the constant 4"),
        ("def P = tell(a & n=7); const n = 4; run P; set constraints general; run P", "n=7", "`undef n`"),
        ("def P(t) = tell(t); check P(3) ~ tell(true)", "P(3)", "as a token"),
        ("def P(t) = tell(t); check P(3) ~ 0; why", "P(3)", "as a token"),
        ("def P(t) = Q(t); def Q(u) = ask(u) -> 0; def R = P(x+1); run R; run R", "P(x+1)", "as a token"),
        ("entails x>5 |- x>3 -- easy", "--", "comments start with `#`"),
        ("entails a |- x #= 2", "#=", "`#` starts a comment"),
        ("entails x=2 |- x²=4", "x²", "no power"),
        ("run tell(x = -1)", "-1", "natural numbers"),
        ("def P = ask(-2 > x+y) -> 0", "-2", "natural numbers"),
        ("run par {i in 1..2, i in 1..3} tell(a_{i})", "i in 1..3", "hides another index"),
    ] {
        let output = piped(&[], script);
        let column = 1 + script[..script.find(marked).unwrap()].chars().count();
        let is_placed = output.err.contains(&format!("<stdin>:1:{column}\n"));
        assert!(is_placed && output.err.contains(advice), "{script}\n{}", output.err);
        assert_eq!((output.status, output.err.matches("warning").count()), (0, 1), "{script}\n{}", output.err);
    }
}

#[test]
fn a_correct_script_earns_no_warning() {
    for script in [
        "def F_{i}(a_i) = tell(a_i & b_{i}); run F_1(x)",
        "run tell(all {i in 1..3} (x_{i}>0 & y>i)) || par {i in 1..2} tell(a_{i})",
        "def P(i) = tell(all {i in 1..3} x_{i}>0 & y>i); run P(z)",
        "run ask(exists y. x=y+1) -> exists y [x=y+1]. tell(z=y)",
        "const f_0 = 1; const f_1 = 1; run par {i in 2..5} tell(f_{i} = f_{i-1}+f_{i-2})",
        "const n = 4; run tell(x=n & 1<y<n) || ask(n>2) -> 0 || par {i in 1..2} tell(i<3)",
        "def P(k, t) = ask(k>0) -> tell(t); run P(3, a)",
        "entails x>5 |- x>3 - -y # easy",
        "entails a |- b #=====",
        "run tell(x-y = -1 & z > -1)",
    ] {
        let output = piped(&[], script);
        assert_eq!((output.status, output.err.as_str()), (0, ""), "{script}");
    }
    for example in files("sessions", "ccp").into_iter().chain(files("benches/models", "ccp")) {
        assert_eq!(piped(&["-q"], read(&example)).err, "", "{example:?}");
    }
}

#[test]
fn a_multi_action_that_two_imports_spell_differently_earns_a_warning() {
    let system = |label| format!("des (0, 1, 2)\n(0, \"{label}\", 1)\n");
    let here = folder(&[("a.aut", &system("a|b")), ("b.aut", &system("b|a"))]);
    let warnings = |pair| ccpsh(here.path(), &["-e", "import A = a.aut; import B = b.aut", "-e", pair]).err;
    assert!(warnings("check A ~ B").contains("`A` has the label `a|b` and `B` has `b|a`"));
    assert_eq!(warnings("check A ~ A"), "");
}

#[test]
fn an_answer_says_what_was_asked_and_why_false_meets_it() {
    assert_eq!(piped(&[], "rule a |- b; entails a |- b").out, "yes: a entails b\n");
    assert_eq!(piped(&[], "entails x<1 & x>1 |- b").out, "yes: x<1 & x>1 entails b, since it is inconsistent\n");
    assert!(piped(&[], "find tell(false) |= entails(a)").out.contains("`false`, which entails everything"));
    assert!(!piped(&[], "find tell(a) |= entails(a)").out.contains("everything"));
}

#[test]
fn a_long_line_is_shown_around_its_fault() {
    let script = format!("def P = {}tell(t !~ 3){}", "ask(é) -> ".repeat(20), " || 0".repeat(40));
    let error = finish(command(&root()).env("COLUMNS", "60").args(["-e", &script])).err;
    let column = |mark: &str| error.lines().skip(1).find_map(|line| Some(line[..line.find(mark)?].chars().count()));
    assert!(error.lines().all(|line| line.chars().count() <= 60) && error.contains(":1:216"), "{error}");
    assert_eq!(column("!~ 3").unwrap(), column("^^").unwrap());
}

#[test]
fn a_narrow_exists_earns_a_warning() {
    for (process, warns) in [
        ("exists x. tell(x<3) || ask(x<5) -> 0", true),
        ("ask(a) -> exists x. tell(x<3) || 0 || Small", true),
        ("(exists x. tell(x<3)) || Small", false),
        ("exists x. tell(x<3) || exists x. Small", false),
        ("exists x. tell(x<3) || tell(y<3)", false),
    ] {
        let output = piped(&[], format!("def Small = tell(x<3)\ndef P = {process}"));
        assert_eq!((output.status, output.err.starts_with("warning: `exists`")), (0, warns), "{process}");
    }
}
