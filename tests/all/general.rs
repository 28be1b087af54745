//! The general constraint system, as the commands show it.

use serde_json::json;

use crate::common::{Shell, ccpsh, folder, joined, list, piped, read, sizes, text};

#[test]
fn a_command_uses_the_system_that_it_needs() {
    let mut shell = Shell::with("def Plain = tell(x<y & a); def Rich = tell(x != y); def Both = Plain || Rich");
    for (commands, system) in [
        ("check Plain ~ 0", "conjunctive"),
        ("check Both ~ 0", "general"),
        ("step Plain", "conjunctive"),
        ("refine <Plain, a or b>", "general"),
        ("lts Plain; step", "general"),
        ("rule x>3 |- b; why Plain ~ 0", "general"),
        ("undef rule x>3 |- b; why", "conjunctive"),
        ("set constraints general; reset; assert 0 ~ 0", "general"),
        ("set constraints auto; why", "conjunctive"),
    ] {
        assert_eq!(shell.json(commands)["constraints"], system, "{commands}");
    }
    assert!(shell.error("step 0, 0; set constraints general; step").contains("the constraint system has been changed"));
    assert!(piped(&[], "check tell(not a) ~ 0").out.ends_with("(saturated, general constraints)\n"));
}

#[test]
fn constraints_bind_as_documented() {
    let mut shell = Shell::default();
    for (typed, bracketed) in [
        ("a => b => c", "a => (b => c)"),
        ("a or b & c => d", "(a or (b & c)) => d"),
        ("not x<3 & a", "(x>2) & a"),
        ("exists u. x = 2*u & y>0", "x%2=0 & y>0"),
        ("¬a ∨ b ⇒ x ≠ 1 \\/ c", "(a & not b) or x<1 or x>1 or c"),
        ("2*x + 3 % 2 - (y - z)*2 > -1", "x + z >= y"),
        ("(x - 7) % 3 = 0", "x % 3 = 1"),
        ("x>(y+1)%2", "x>1 or x=1 & y%2=1"),
        ("(x+y)<5", "x+y<=4"),
    ] {
        assert_eq!(shell.json(&format!("why <0, {typed}> ~ <0, {bracketed}>"))["proof"], "identity", "{typed}");
        let shown = shell.json(&format!("conf C = <0, {typed}>; show C"));
        assert!(shell.equivalent(&format!("C ~ {}", &text(&shown["lines"][0])["conf C = ".len()..])), "{shown}");
    }
}

#[test]
fn results_read_well() {
    let mut shell = Shell::default();
    let run = shell.json("run exists t. (tell(t = x + y) || tell(s = t + t) || tell(x=4 & y=1))");
    assert_eq!(run["stores"], json!(["s=10 & x=4 & y=1"]));
    let lts = shell.json("lts <ask(x != 3 or a) -> tell(y = x + z), z<5>");
    assert_eq!(
        (&lts["transitions"][0]["label"], &lts["states"][2]["store"]),
        (&json!("x!=3 or a"), &json!("z<5 & y=x+z & (x!=3 or a)"))
    );
    assert_eq!(
        shell.json("lts exists u [u<=x & u<=y]. ask(u<2 or a) -> 0")["transitions"][0]["label"],
        "x<2 or y<2 or a"
    );
    assert!(shell.holds("sat ask(x>0) -> tell(a) |= some(x != 0) some(true) entails(a or b)"));
}

#[test]
fn send_more_money() {
    let letters = ["s", "e", "n", "d", "m", "o", "r", "y"];
    let digit =
        |i: usize| format!("{}<=9{}", letters[i], joined(i, "", |j| format!(" & {} != {}", letters[i], letters[j])));
    let puzzle = format!(
        "{} & s>0 & m>0 & 1000*s+100*e+10*n+d + 1000*m+100*o+10*r+e = 10000*m+1000*o+100*n+10*e+y",
        joined(8, " & ", digit)
    );
    assert_eq!(
        Shell::default().json(&format!("run tell({puzzle})"))["stores"],
        json!(["d=7 & e=5 & m=1 & n=6 & o=0 & r=8 & s=9 & y=2"])
    );
}

#[test]
fn a_walk_keeps_its_path_when_it_needs_the_general_system() {
    let mut shell = Shell::with("rule a & b |- c; explore <ask(c) -> ask(x>0) -> tell(d), a>");
    assert_eq!(shell.json("go 1")["store"], "a & b & c");
    let added = shell.json("add x != 0 & y != 1; go 1");
    assert_eq!((&added["store"], list(&added["path"]).len()), (&json!("x>0 & y!=1 & a & b & c"), 3));
    assert_eq!(shell.json("go back 3")["move_count"], 2);
}

#[test]
fn every_export_takes_it() {
    let folder = folder(&[]);
    let script =
        "refine ask(x != 3 or not a) -> tell(2*y = x % 5); export g.tex; export g.svg; export g.dot; export g.aut
                  import G = g.aut; sat G |= some(\"x!=3 or not a\") true";
    assert!(ccpsh(folder.path(), &["-e", script]).out.contains("yes: "));
    assert!(read(folder.path().join("g.tex")).contains(r"$x\neq 3 \vee  \neg a$"));
}

#[test]
fn what_is_too_hard_or_too_large_is_unknown() {
    let mut shell = Shell::with("set max-seconds 0.3");
    let pigeons = joined(14, " & ", |i| format!("p{i}<13{}", joined(i, "", |j| format!(" & p{i} != p{j}"))));
    assert_eq!(shell.json(&format!("entails {pigeons} |- false"))["limit"], "max-seconds");
    let large = shell.json("set max-seconds 25; run tell(x = 1000000000*y) || tell(y = 1000000000)");
    assert!(text(&large["reason"]).contains("too large"), "{large}");
    assert!(shell.error(&format!("lts tell({}a)", "not ".repeat(5000))).contains("nested more than 1,000 deep"));
    let deep = format!("{}a{}", "(b or (c & ".repeat(490), "))".repeat(490));
    assert_eq!(sizes(&shell.json(&format!("def P = tell({deep}); show; lts P"))), (2, 1));
}
