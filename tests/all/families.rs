//! Constants, families and terms as arguments.

use std::rc::Rc;

use fastrand::Rng;
use serde_json::json;

use crate::common::{Shell, list, read, sizes, text};

/// The values of `n`, `i`, `j` and `k`.
type Values = [i64; 4];
const INDICES: [&str; 4] = ["n", "i", "j", "k"];

/// A template, and how to write it out.
struct Made<T>(String, Rc<dyn Fn(Values) -> T>);

fn made<T>(template: String, write: impl Fn(Values) -> T + 'static) -> Made<T> {
    Made(template, Rc::new(write))
}

/// One that is never negative. `scope` is how many of the indices may be used.
fn number(random: &mut Rng, scope: usize) -> Made<i64> {
    let (a, b, c) = (random.usize(..scope), random.usize(..scope), random.i64(1..4));
    let (x, y) = (INDICES[a], INDICES[b]);
    match random.usize(..6) {
        0 => made(c.to_string(), move |_| c),
        1 => made(format!("{x}+{c}"), move |at| at[a] + c),
        2 => made(format!("({x}-{y}-1) % {c}"), move |at| ((at[a] - at[b] - 1) % c + c) % c),
        3 => made(format!("{x}*{y} / {c}"), move |at| at[a] * at[b] / c),
        _ => made(x.to_owned(), move |at| at[a]),
    }
}

fn condition(random: &mut Rng, scope: usize) -> Made<bool> {
    let [Made(x, a), Made(y, b), Made(z, c)] = [(); 3].map(|()| number(random, scope));
    match random.usize(..3) {
        0 => made(format!("{x} != {y}"), move |at| a(at) != b(at)),
        1 => made(format!("{x} <= {y} or not {z} > 1"), move |at| a(at) <= b(at) || c(at) <= 1),
        _ => made(format!("0 < {x} <= {y} & {z} != 2"), move |at| 0 < a(at) && a(at) <= b(at) && c(at) != 2),
    }
}

/// Over the next index.
fn range(random: &mut Rng, scope: usize) -> Made<Vec<Values>> {
    let (Made(first, start), Made(test, passes), length) =
        (number(random, scope), condition(random, scope + 1), random.i64(0..3));
    let has_test = random.bool();
    let test = if has_test { format!(", {test}") } else { String::new() };
    made(format!("{{{} in {first}..{first}+{length}-1{test}}}", INDICES[scope]), move |at| {
        let with = |value| std::array::from_fn(|place| if place == scope { value } else { at[place] });
        (start(at)..start(at) + length).map(with).filter(|&at| !has_test || passes(at)).collect()
    })
}

fn over(
    word: &str,
    sign: &'static str,
    unit: &'static str,
    range: Made<Vec<Values>>,
    body: Made<String>,
) -> Made<String> {
    let (Made(head, all), Made(template, write)) = (range, body);
    made(format!("{word} {head} {template}"), move |at| {
        format!("({})", all(at).into_iter().map(&*write).chain([unit.to_owned()]).collect::<Vec<_>>().join(sign))
    })
}

fn constraint(random: &mut Rng, scope: usize) -> Made<String> {
    let Made(index, value) = number(random, scope);
    match random.usize(..if scope < 4 { 6 } else { 4 }) {
        0 => made(format!("x < {{{index}}} + n"), move |at| format!("x < {}", value(at) + at[0])),
        1 => made(format!("b_{{{index}}}_0"), move |at| format!("b_{}_0", value(at))),
        2 | 3 => made(format!("a_{{{index}}}"), move |at| format!("a_{}", value(at))),
        4 => over("all", " & ", "true", range(random, scope), constraint(random, scope + 1)),
        _ => over("any", " or ", "false", range(random, scope), constraint(random, scope + 1)),
    }
}

fn process(random: &mut Rng, scope: usize, depth: usize, calls: bool) -> Made<String> {
    let (Made(c, told), Made(index, value)) = (constraint(random, scope), number(random, scope));
    let mut inner = |scope| process(&mut random.fork(), scope, depth - 1, calls);
    let form = if depth == 0 { 7 } else { 0 };
    let (body, wider) =
        if depth == 0 { (None, None) } else { (Some(inner(scope)), (scope < 4).then(|| inner(scope + 1))) };
    match (random.usize(form..9), body, wider) {
        (7, ..) => made(format!("tell({c})"), move |at| format!("tell({})", told(at))),
        (0, _, Some(body)) => over("par", " || ", "0", range(random, scope), body),
        (1 | 2, _, Some(body)) => over("sum", " + ", "0", range(random, scope), body),
        (3, Some(Made(template, write)), Some(_)) => {
            let (Made(head, all), own) = (range(random, scope), INDICES[scope]);
            made(format!("exists {head} a_{{{own}}}. {template}"), move |at| {
                all(at).iter().map(|at| format!("exists a_{}. ", at[scope])).collect::<String>() + &write(at)
            })
        }
        (4, Some(Made(template, write)), _) => {
            let (Made(test, passes), Made(other, beside)) =
                (condition(random, scope), process(random, scope, 0, calls));
            made(format!("(if {{{test}}} {template} + {other})"), move |at| {
                format!("({} + {})", if passes(at) { write(at) } else { "0".to_owned() }, beside(at))
            })
        }
        (0..=6, Some(Made(template, write)), _) => {
            made(format!("ask({c}) -> {template}"), move |at| format!("ask({}) -> {}", told(at), write(at)))
        }
        (8.., ..) if calls => made(format!("M_{{({index}) % 3}}(y + n)"), move |at| {
            format!("(exists u [u = y + {}]. M_{}(u))", at[0], value(at) % 3)
        }),
        _ => made(format!("tell({c} & y>0)"), move |at| format!("tell({} & y>0)", told(at))),
    }
}

#[test]
fn a_family_is_its_written_out_form() {
    let mut large = 0;
    for seed in 0..500 * std::env::var("CCPSH_SEEDS").map_or(1, |factor| factor.parse().unwrap()) {
        let random = &mut Rng::with_seed(seed);
        let (Made(member, members), Made(whole, write)) = (process(random, 2, 1, false), process(random, 1, 3, true));
        let (Made(head, all), Made(index, value)) = (range(random, 1), number(random, 2));
        let script = format!("def M_{{i}}(x) = {member}; def P = {whole}; rule {head} b_{{i}}_0 |- a_{{{index}}}");
        let mut family = Shell::with(&format!("set max-states 3000; {script}"));
        for n in [2, 1] {
            let at = [n, 0, 0, 0];
            let rules = all(at).into_iter().map(|at| format!("rule b_{}_0 |- a_{}; ", at[1], value(at)));
            let defined = (0..3).map(|i| format!("def M_{i}(x) = {}; ", members([n, i, 0, 0])));
            let written = rules.chain(defined).collect::<String>() + &format!("def P = {}", write(at));
            let (about, report) = (format!("{script}\n{written}"), family.json(&format!("const n = {n}; minimize P")));
            let mut plain = Shell::with(&format!("set max-states 3000; {written}"));
            let expected = plain.json("minimize P");
            if report["verdict"].is_null() && expected["verdict"].is_null() {
                assert_eq!(sizes(&report), sizes(&expected), "{about}");
                assert!(family.equivalent(&format!("P ~ {}", write(at))), "{about}");
                large += usize::from(sizes(&report).0 > 3);
            }
            assert_eq!(family.json("run P")["store_count"], plain.json("run P")["store_count"], "{about}");
        }
    }
    assert!(large > 100, "{large}");
}

#[test]
fn the_case_has_its_figures() {
    let reports = Shell::default().all(&read("tests/cases/families.ccp"));
    assert_eq!((sizes(&reports[0]).0, sizes(&reports[1]).0), (18, 285));
    let [.., fibonacci, queens] = &reports[..] else { panic!() };
    assert_eq!((&fibonacci["stores"], &fibonacci["endless"]), (&json!(["r=55"]), &json!(false)));
    let statuses: Vec<&str> = list(&queens["endings"]).iter().map(|ending| text(&ending["status"])).collect();
    assert_eq!(statuses, ["finished", "finished", "finished", "finished", "inconsistent"]);
    assert_eq!(queens["endings"][0]["store"], "q_1=2 & q_2=4 & q_3=6 & q_4=1 & q_5=3 & q_6=5");
}

#[test]
fn every_new_word_is_an_ordinary_name() {
    let words =
        "const par sum if else all any in alone depth hide full branching strong find random back for consistent";
    for w in words.split(' ') {
        let mut shell = Shell::with(&format!("def {w}({w}) = ask({w}) -> tell(done); rule go |- {w}"));
        assert!(shell.equivalent(&format!("<{w}({w}), go> ~ <tell(done), go> by weak")), "{w}");
        shell.all(&format!("def {w} = ask({w} < 3) -> tell(y > {w}); undef rule go |- {w}"));
        for command in
            ["lts @", "lts <@, y > @>", "lts <@, y > @\n> alone", "lts @ || @, @ depth 2", "lts <@, y > @ & b> depth 1"]
        {
            assert!(sizes(&shell.json(&command.replace('@', w))).0 > 0, "{w}: {command}");
        }
        assert!(shell.holds(&format!("find <{w}, {w} = 1> |= entails(y > {w}) alone")), "{w}");
        assert!(shell.holds(&format!("const {w} = 2; entails all {{{w} in 1..{w}}} a_{{{w}}} |- a_2")), "{w}");
    }
}

#[test]
fn everything_follows_a_later_constant() {
    let mut shell = Shell::with("def P = tell(x<n); conf C = <P, y=n>; rule z>n |- far; def Own(n) = tell(x<n)");
    assert_eq!(shell.json("run C")["stores"], json!(["n=y & x<n"]));
    for n in [3, 5] {
        shell.all(&format!("const n = {n}; const m = 2*n"));
        assert_eq!(shell.json("run C")["stores"], json!([format!("x<{n} & y={n}")]));
        assert!(shell.holds(&format!("entails z={} |- far", n + 1)) && !shell.holds("entails z=n |- far"));
        assert!(shell.equivalent("Own(w) ~ tell(x<w)") && shell.equivalent("exists n. tell(x<n) ~ tell(true)"));
    }
    assert!(shell.equivalent("tell(x=m) ~ tell(x=10)"));
    assert_eq!(shell.json("const n = 4; why")["verdict"], "different");
    assert!(shell.error("explore P; const n = 1; go 1").contains("a constant has been set since the walk began"));
    assert!(shell.error("undef n").contains("`m` needs `n`") && shell.error("const n = m").contains("itself"));
    assert_eq!(shell.json("undef m; undef n; run P")["stores"], json!(["x<n"]));
}

#[test]
fn a_plain_definition_overrides_a_member() {
    let mut shell =
        Shell::with("def P_{i}_0 = tell(b); def P_{i}_{j} = tell(a_{i}); def All = P_1_0 || P_2_0 || P_2_1");
    for (change, store) in [
        ("", "a_2 & b"),
        ("def P_1_0 = tell(c)", "a_2 & b & c"),
        ("undef P_{k}_0", "a_2 & c"),
        ("undef P_1_0", "a_1 & a_2"),
        ("def P_{a}_{b} = tell(d_{b})", "d_0 & d_1"),
    ] {
        assert_eq!(shell.json(&format!("{change}; run All"))["stores"], json!([store]), "{change}");
    }
    assert!(shell.error("explore All; def P_2_1 = 0; go 1").contains("`P_2_1` has been redefined"));
    assert!(shell.error("run P_01_1").contains("not defined"));
    assert_eq!(shell.json("show P_{i}_{j}")["lines"], json!(["def P_{a}_{b} = tell(d_{b})"]));
    assert_eq!(shell.json("show P_7_3")["lines"], json!(["def P_7_3 = tell(d_3)"]));
}

#[test]
fn an_error_in_a_family_has_its_place_and_its_indices() {
    for (script, message, values, place) in [
        ("def P = par {i in 0..3, j in 0..1} tell(a_{i-j})\nlts P", "cannot be negative", "i = 0, j = 1", (1, 44)),
        ("def P_{i} =\n tell(x = {6/i})\nlts P_0", "divides by zero", "i = 0", (2, 12)),
        ("rule {i in 1..2} a_{i-2} |- b\nentails a |- b", "cannot be negative", "i = 1", (1, 21)),
        ("def P_{i} = Q_{i+1}\nlts P_2", "`Q_3` is not defined", "i = 2", (1, 13)),
        ("def P_{i} = ask(true) -> P_{i+1}\nlts P_0", "has no end", "i = 6", (1, 5)),
        ("lts par {i in 1..1000000000} 0", "is too large", "i = 1000000000", (1, 10)),
        ("lts par {i in 1..m} 0", "`m` is no constant", "", (1, 18)),
        ("def P(m) = par {i in 1..m} 0", "`m` is a parameter", "", (1, 25)),
        ("def P_{i+1} = 0", "an index of a definition is a name", "", (1, 8)),
    ] {
        let error = Shell::with("set max-states 1000").0.run(script).unwrap_err();
        assert!(error.to_string().contains(message) && error.to_string().contains(values), "{script}: {error}");
        assert_eq!(error.place().map(|(_, line, column)| (line, column)), Some(place), "{script}");
    }
}

#[test]
fn calls_print_as_typed_and_with_their_values() {
    let mut shell =
        Shell::with("def Count(k) = ask(true) -> Count(k+1); def Two(a, b) = tell(a<b); def Flag(f) = tell(f)");
    let mut states = |start: &str| -> Vec<String> {
        list(&shell.json(&format!("lts {start} alone depth 2"))["states"])
            .iter()
            .map(|row| text(&row["process"]).into())
            .collect()
    };
    assert_eq!(states("Count(3)"), ["Count(3)", "Count(4)", "Count(5)"]);
    assert_eq!(states("Two(2*y+1, (y+z)%2)")[0], "Two(2*y+1, (y+z)%2)");
    assert_eq!(
        states("exists h [h=2]. (tell(h<x) || exists g [g=h+1]. Two(g+1, y))")[0],
        "exists h [h=2]. (Two(4, y) || tell(h<x))"
    );
    // The two share the token, which a number would hide.
    assert_eq!(states("exists h [h=2]. (Flag(h) || Flag(h))")[0], "exists h [h=2]. (Flag(h) || Flag(h))");
    assert!(shell.equivalent("Two(u+1, v) ~ exists w [w=u+1]. Two(w, v)"));
    assert_eq!(shell.json("run Two(0-1, y)")["stores"], json!(["false"]));
}

#[test]
fn sums_powers_and_else() {
    let mut shell = Shell::with("const n = 3");
    for (process, store) in [
        ("tell(y = sum {i in 1..n} {2^i}*x_{i} + 1 & all {i in 1..n} x_{i}=1)", "x_1=1 & x_2=1 & x_3=1 & y=15"),
        ("tell(y = sum {i in 1..0} x_{i})", "y=0"),
        ("tell(y = {3*2^n} & z = {2^n^2})", "y=24 & z=512"),
        ("if {n<3} tell(a) else tell(b)", "b"),
        ("if {n=3} if {n<3} tell(a) else tell(b)", "b"),
        ("if {n<3} if {n<3} tell(a) else tell(b)", "true"),
        ("par {i in 1..n} if {i=1} tell(a) else if {i=2} tell(b) else tell(c)", "a & b & c"),
        ("tell(else & sum=1)", "sum=1 & else"),
    ] {
        assert_eq!(shell.json(&format!("run {process}"))["stores"], json!([store]), "{process}");
    }
    assert!(shell.error("run tell(y = {2^100})").contains("too large"));
}
