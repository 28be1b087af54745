//! The Herbrand system against enumeration, on seeded random constraints with numbers, `!=` and `exists`.
//!
//! `x` and `y` are trees of depth 1 at most. `z` and `u` stand only for their leaves, where a deeper tree would act like a new
//! symbol. `k` and `j` are 0 or 1.

use std::rc::Rc;

use fastrand::Rng;

use crate::constraint::tests::Sure;
use crate::constraint::{Constraints, Guard, StoreId, Undecided};

/// The numbers 0 to 2, `'a`, and two symbols that no constraint mentions.
const LEAVES: usize = 6;
const A: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Tree {
    Leaf(usize),
    F(usize),
    G(usize, usize),
}

#[derive(Clone, Copy)]
struct Point {
    trees: [Tree; 2],
    z: usize,
    k: usize,
    u: usize,
    j: usize,
}

/// Text, and what it means.
type Both<T> = (String, Rc<dyn Fn(&Point) -> T>);

fn both<T>(text: impl ToString, meaning: impl Fn(&Point) -> T + 'static) -> Both<T> {
    (text.to_string(), Rc::new(meaning))
}

/// `None` is `_`.
fn leaf(random: &mut Rng, hidden: bool, any: bool) -> Both<Option<usize>> {
    match random.usize(usize::from(!any) * 2..if hidden { 13 } else { 8 }) {
        0 | 1 => both("_", |_| None),
        2 => both("'a", |_| Some(A)),
        3 => both("1", |_| Some(1)),
        4 | 5 => both("z", |at| Some(at.z)),
        6 => both("k", |at| Some(at.k)),
        7 => both("k+1", |at| Some(at.k + 1)),
        8..=10 => both("u", |at| Some(at.u)),
        _ => both("j", |at| Some(at.j)),
    }
}

fn equation(random: &mut Rng, hidden: bool) -> Both<bool> {
    let fits = |pattern: Option<usize>, leaf: usize| pattern.is_none_or(|own| own == leaf);
    let side = random.usize(..2);
    let name = ["x", "y"][side];
    let [(first, one), (second, two)] = [0, 1].map(|_| leaf(random, hidden, true));
    let [(left, a), (right, b)] = [0, 1].map(|_| leaf(random, hidden, false));
    match random.usize(..8) {
        0 => both("x=y", |at| at.trees[0] == at.trees[1]),
        1 | 2 => both(format!("[{left}]=[{right}]"), move |at| a(at) == b(at)),
        3..=5 => {
            both(format!("{name}=f({first})"), move |at| matches!(at.trees[side], Tree::F(own) if fits(one(at), own)))
        }
        _ => both(
            format!("{name}=g({first}, {second})"),
            move |at| matches!(at.trees[side], Tree::G(a, b) if fits(one(at), a) && fits(two(at), b)),
        ),
    }
}

fn literal(random: &mut Rng, hidden: bool) -> Both<bool> {
    let [(first, one), (second, two)] = [0, 1].map(|_| equation(random, hidden));
    match random.usize(..if hidden { 10 } else { 9 }) {
        0..=3 => (first, one),
        4..=6 => both(first.replace('=', "!="), move |at| !one(at)),
        7 => both(format!("not ({first} & {second})"), move |at| !(one(at) && two(at))),
        8 => both("z<2", |at| at.z < 2),
        _ => both("j<=k", |at| at.j <= at.k),
    }
}

fn conjunction(random: &mut Rng, hidden: bool) -> Both<bool> {
    let literals = Vec::from_iter((0..random.usize(1..4)).map(|_| literal(random, hidden)));
    let text = Vec::from_iter(literals.iter().map(|(text, _)| text.as_str())).join(" & ");
    both(text, move |at| literals.iter().all(|(_, holds)| holds(at)))
}

fn for_some_hidden(at: &Point, holds: impl Fn(&Point) -> bool) -> bool {
    (0..2 * LEAVES).any(|n| holds(&Point { u: n / 2, j: n % 2, ..*at }))
}

fn constraint(random: &mut Rng) -> Both<bool> {
    if random.bool() {
        return conjunction(random, false);
    }
    let (text, holds) = conjunction(random, true);
    both(format!("exists u, j. (j<2 & {text})"), move |at| for_some_hidden(at, &*holds))
}

fn table(holds: &dyn Fn(&Point) -> bool) -> Vec<bool> {
    let pairs = (0..LEAVES * LEAVES).map(|n| Tree::G(n / LEAVES, n % LEAVES));
    let trees =
        Vec::from_iter([Tree::Leaf(A + 1), Tree::Leaf(A + 2)].into_iter().chain((0..LEAVES).map(Tree::F)).chain(pairs));
    let mut table = Vec::new();
    for (&x, &y) in trees.iter().flat_map(|x| trees.iter().map(move |y| (x, y))) {
        table.extend((0..2 * LEAVES).map(|n| holds(&Point { trees: [x, y], z: n / 2, k: n % 2, u: 0, j: 0 })));
    }
    table
}

fn within(own: &[bool], other: &[bool]) -> bool {
    own.iter().zip(other).all(|(own, other)| own <= other)
}

/// For the laws: trees that nest and share, beside tokens and arithmetic.
pub fn mixed_constraint(random: &mut Rng) -> String {
    fn tree(random: &mut Rng, depth: usize) -> String {
        match random.usize(..if depth == 0 { 8 } else { 12 }) {
            place @ 0..8 => ["x", "y", "w", "u", "z", "'s", "2", "z+1"][place].to_owned(),
            8 => "f(_)".to_owned(),
            9 => format!("f({})", tree(random, depth - 1)),
            _ => format!("[{}|{}]", tree(random, depth - 1), tree(random, depth - 1)),
        }
    }
    let literal = |random: &mut Rng| match random.usize(..7) {
        0 => format!("({})", crate::constraint::general::tests::constraint(random, 0, &["z", "u", "x"])),
        1 => format!("not (x={} & w={})", tree(random, 1), tree(random, 1)),
        kind => {
            format!("{}{}{}", ["x", "y", "w"][random.usize(..3)], if kind < 4 { "!=" } else { "=" }, tree(random, 2))
        }
    };
    format!("exists u. ({} & {})", literal(random), if random.bool() { literal(random) } else { "true".to_owned() })
}

#[test]
fn order_ids_and_printing_follow_the_meaning() {
    let (mut entailments, mut equalities) = (0, 0);
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let mut stores = Sure::new(Constraints::Herbrand, &[]);
        let mut met: Vec<(StoreId, Vec<bool>, String)> = Vec::new();
        for _ in 0..60 {
            let (mut text, holds) = constraint(random);
            let mut store = stores.store(&format!("k<2 & {text}"));
            let mut meaning = table(&*holds);
            if let Some((other, others, about)) = random.choice(&met).filter(|_| random.usize(..3) == 0) {
                store = stores.join(store, *other);
                meaning.iter_mut().zip(others).for_each(|(own, other)| *own &= other);
                text = format!("{text} & {about}");
            }
            assert_eq!(store == StoreId::FALSE, !meaning.contains(&true), "{text}");
            assert_eq!(stores.store(&stores.plain(store)), store, "{text} as {}", stores.plain(store));
            for (other, others, about) in met.iter().filter(|_| store != StoreId::FALSE) {
                assert_eq!(stores.entails(store, *other), within(&meaning, others), "{text} |- {about}");
                assert_eq!(stores.entails(*other, store), within(others, &meaning), "{about} |- {text}");
                assert_eq!(store == *other, meaning == *others, "{text} and {about}");
                entailments += usize::from(within(&meaning, others));
                equalities += usize::from(store == *other);
            }
            met.extend((store != StoreId::FALSE).then_some((store, meaning, text)));
        }
    }
    assert!(entailments > 1000 && equalities > 100, "{entailments}, {equalities}");
}

#[test]
fn a_guard_under_a_published_local_store_is_met_just_where_its_cause_is() {
    let (mut causes, mut refusals) = (0, 0);
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let mut stores = Sure::new(Constraints::Herbrand, &[]);
        let [(local, is_local), (wanted, is_wanted)] = [0, 1].map(|_| conjunction(random, true));
        let hidden: &[&[&str]] = &[&["u"], &["j"]];
        let guard =
            Guard { wanted: stores.hiding(&wanted, hidden), local: stores.hiding(&format!("j<2 & {local}"), hidden) };
        let store = stores.store(&format!("k<2 & exists u, j. (j<2 & {local})"));
        if store == StoreId::FALSE {
            continue;
        }
        let cause = match stores.0.causes(store, guard, true) {
            Ok(found) => stores.join(store, found.list[0]),
            Err(reason) => {
                assert_eq!(reason, Undecided::TreeLabels);
                refusals += 1;
                continue;
            }
        };
        // The cause is the least if each store that meets the guard is above it, as far as single points show that.
        let meets =
            |at: &Point| for_some_hidden(at, &*is_local) && !for_some_hidden(at, |at| is_local(at) && !is_wanted(at));
        for _ in 0..60 {
            let (at, text) = point(random);
            let point = stores.store(&text);
            assert_eq!(stores.entails(point, cause), meets(&at), "{text}: [{local}] {wanted}: {}", stores.plain(cause));
            causes += usize::from(meets(&at));
        }
    }
    assert!(causes > 300 && refusals < 40, "{causes}, {refusals}");
}

fn point(random: &mut Rng) -> (Point, String) {
    let leaf = |own: usize| ["0", "1", "2", "'a", "'c", "'d"][own];
    let [(x, left), (y, right)] =
        [0, 1].map(|_| match (random.usize(..5), random.usize(..LEAVES), random.usize(..LEAVES)) {
            (0, ..) => (Tree::Leaf(A + 1), "'c".to_owned()),
            (1 | 2, a, _) => (Tree::F(a), format!("f({})", leaf(a))),
            (_, a, b) => (Tree::G(a, b), format!("g({}, {})", leaf(a), leaf(b))),
        });
    let (z, k) = (random.usize(..LEAVES), random.usize(..2));
    (Point { trees: [x, y], z, k, u: 0, j: 0 }, format!("x={left} & y={right} & z={} & k={k}", leaf(z)))
}

#[test]
fn stores_print_as_a_person_would_write_them() {
    let mut stores = Sure::new(Constraints::Herbrand, &[]);
    for (typed, printed) in [
        ("exists t, n. (out=['tea|t] & t=[n|_] & n=3)", "out=['tea, 3|_]"),
        ("x=f(y) & y='a' & r=7 & done", "r=7 & x=f('a) & y='a & done"),
        ("exists t. x=g(t, t)", "exists u. x=g(u, u)"),
        ("exists n. x=[n+1]", "exists u. (x=[u] & u>0)"),
        ("x=[2*k+1]", "x=[2*k+1]"),
        ("x!=f(_) & x!=f('a) & y!=x", "x!=f(_) & x!=y"),
        ("g(x, y)!=g('a, [])", "not (x='a & y=[])"),
        ("x=[y] & y>=0", "x=[y] & y>=0"),
        ("x=[1|x]", "false"),
        ("x='true & y='p''", "x='true & y='p''"),
    ] {
        let store = stores.store(typed);
        assert_eq!(stores.plain(store), printed);
    }
    assert_eq!(stores.labels("x='a", "y='a & x='a"), ["y='a"]);
}
