//! The solver against enumeration over bounded variables, on seeded random constraints.

use fastrand::Rng;

use super::omega::Problem;
use crate::constraint::formula::{Atom, Relation};
use crate::constraint::linear::{Linear, Unknown, Variable, values};
use crate::constraint::tests::{Assignment, Sure, holds, parse, rule};
use crate::constraint::{Constraints, Guard, Name, StoreId};
use crate::support::budget::Budget;
use crate::syntax::ast::{Rule, Sort};

const BOX: &str = "x<5 & y<5 & z<5";

fn term(random: &mut Rng, variables: &[&str]) -> String {
    let mut summand = |_| {
        let variable = variables[random.usize(..variables.len())];
        if random.usize(..3) == 0 { format!("{}*{variable}", random.usize(2..6)) } else { variable.to_owned() }
    };
    let [first, second] = [0, 1].map(&mut summand);
    match random.usize(..13) {
        0..=4 => first,
        12 => format!("({first} - {second}/2 + 1) / {}", random.usize(2..4)),
        5 | 6 => format!("{first} + {second}"),
        7 => format!("{first} - {second}"),
        8 => format!("({first} - {second} + {}) % {}", random.usize(..3), random.usize(2..5)),
        9 => format!("{first} % {}", random.usize(2..5)),
        _ => format!("{first} + {}", random.usize(..4)),
    }
}

pub fn constraint(random: &mut Rng, depth: usize, variables: &[&str]) -> String {
    let operand = |random: &mut Rng| format!("({})", constraint(random, depth - 1, variables));
    match random.usize(..if depth == 0 { 5 } else { 14 }) {
        0 => ["a", "b", "c", "d"][random.usize(..4)].to_owned(),
        1..=4 => {
            let sign = ["<", "<=", "=", "!=", ">=", ">"][random.usize(..6)];
            let right = if random.bool() { random.usize(..5).to_string() } else { term(random, variables) };
            format!("{} {sign} {right}", term(random, variables))
        }
        5..=7 => format!("{} & {}", operand(random), operand(random)),
        8 | 9 => format!("{} or {}", operand(random), operand(random)),
        10 => format!("{} => {}", operand(random), operand(random)),
        11 => format!("not {}", operand(random)),
        _ => {
            let name = ["u", "v"][depth % 2];
            let [first, second] = [0, 1].map(|_| constraint(random, depth - 1, &[variables, &[name, name]].concat()));
            format!("exists {name}. ({name}<7 & ({first}) & ({second}))")
        }
    }
}

/// Whether each point of the box that obeys the rules meets the constraint.
fn table(text: &str, rules: &[Rule]) -> Vec<bool> {
    let constraint = parse(text);
    let point = |n: i64| -> Assignment {
        let tokens = ["a", "b", "c", "d"].into_iter().zip(0..).map(|(token, place)| (token, (n / 125) >> place & 1));
        [("x", n % 5), ("y", n / 5 % 5), ("z", n / 25 % 5)].into_iter().chain(tokens).collect()
    };
    let obeys = |at: &Assignment| {
        rules.iter().all(|rule| !holds(&rule.premise, &mut at.clone()) || holds(&rule.conclusion, &mut at.clone()))
    };
    (0..125 * 16).map(point).filter(obeys).map(|mut at| holds(&constraint, &mut at)).collect()
}

fn within(own: &[bool], other: &[bool]) -> bool {
    own.iter().zip(other).all(|(own, other)| own <= other)
}

#[test]
fn order_ids_and_printing_follow_the_meaning() {
    let (mut entailments, mut equalities) = (0, 0);
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let rules = ["b & c |- d", "z>2 |- b or a", "c |- x != y"].into_iter().filter(|_| random.usize(..3) == 0);
        let rules: Vec<Rule> = rules.map(rule).collect();
        let mut stores = Sure::new(Constraints::General, &rules);
        let inside = stores.store(BOX);
        let mut met: Vec<(StoreId, Vec<bool>, String)> = Vec::new();
        for _ in 0..25 {
            let mut text = constraint(random, 2, &["x", "y", "z"]);
            let mut store = stores.store(&text);
            let other = random.choice(&met).filter(|_| random.bool());
            store = stores.join(store, other.map_or(inside, |other| other.0));
            text = other.map_or(text.clone(), |other| format!("({text}) & ({})", other.2));
            let (meaning, printed) = (table(&text, &rules), stores.plain(store));
            assert!(table(&printed, &rules) == meaning && !printed.contains("exists"), "{text} as {printed}");
            assert_eq!(store == StoreId::FALSE, !meaning.contains(&true), "{text}");
            for (other, others, about) in met.iter().filter(|_| store != StoreId::FALSE) {
                assert_eq!(stores.entails(store, *other), within(&meaning, others), "{text} |- {about}");
                assert_eq!(store == *other, meaning == *others, "{text} and {about}");
                entailments += usize::from(within(&meaning, others));
                equalities += usize::from(store == *other);
            }
            met.push((store, meaning, text));
        }
    }
    assert!(entailments > 1000 && equalities > 100, "{entailments}, {equalities}");
}

#[test]
fn a_guard_under_a_local_store_is_met_just_where_its_cause_is() {
    for seed in 0..250 {
        let random = &mut Rng::with_seed(seed);
        let mut stores = Sure::new(Constraints::General, &[]);
        let [local, wanted] = [0, 1].map(|_| constraint(random, 1, &["x", "y", "h", "h"]));
        let (local, store) = (format!("h<7 & ({local})"), constraint(random, 1, &["x", "y"]));
        let guard = Guard { wanted: stores.hiding(&wanted, &[&["h"]]), local: stores.hiding(&local, &[&["h"]]) };
        let outside = stores.store(&store);
        if guard.local != StoreId::FALSE && outside != StoreId::FALSE {
            let [cause] = stores.0.causes(outside, guard, true).unwrap().list[..] else { panic!() };
            let found = table(&format!("({store}) & ({})", stores.plain(cause)), &[]);
            let expected = format!("({store}) & not exists h. ({local} & not ({wanted}))");
            assert!(found == table(&expected, &[]), "{expected}");
        }
    }
}

#[test]
fn the_omega_test_agrees_with_enumeration() {
    let variables = [1, 2, 3].map(|name| Variable { name: Name(name), sort: Sort::Variable });
    let mut counts = [0, 0];
    for seed in 0..3000 {
        let random = &mut Rng::with_seed(seed);
        let mut atom = |_| {
            let terms = variables.map(|variable| (Unknown::Variable(variable), random.i128(-13..14)));
            let term = Linear {
                terms: terms.into_iter().filter(|term| term.1 != 0).collect(),
                constant: random.i128(-30..30),
            };
            match random.usize(..6) {
                0 => vec![Atom { term, relation: Relation::Equal }],
                1 => vec![Atom { term, relation: Relation::AtMost }],
                _ => [term.clone().negated().offset(-random.i128(1..20)), term]
                    .map(|term| Atom { term, relation: Relation::AtMost })
                    .into(),
            }
        };
        let mut atoms: Vec<Atom> = (0..3).flat_map(&mut atom).collect();
        for variable in variables.map(Linear::variable) {
            atoms.extend(
                [variable.clone(), variable.negated()]
                    .map(|term| Atom { term: term.offset(-5), relation: Relation::AtMost }),
            );
        }
        let meets = |value: &dyn Fn(Variable) -> i128| {
            atoms.iter().all(|Atom { term, relation }| {
                let sum = term
                    .terms
                    .iter()
                    .fold(term.constant, |sum, (own, factor)| sum + factor * value(own.variable().unwrap()));
                sum == 0 || sum < 0 && *relation == Relation::AtMost
            })
        };
        let expected = (0..11 * 11 * 11).any(|n: i128| meets(&|own| n / 11i128.pow(own.name.0 - 1) % 11 - 5));
        let mut problem = Problem::default();
        atoms.iter().for_each(|atom| problem.add(atom).unwrap());
        let model = problem.solve(i128::from(seed % 2), &Budget::default()).unwrap();
        assert_eq!(model.map(|model| meets(&values(&model))), expected.then_some(true), "{atoms:?}");
        counts[usize::from(expected)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn a_search_that_is_cut_off_leaves_nothing_wrong_behind() {
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let texts = [0, 1].map(|_| parse(&constraint(random, 2, &["x", "y", "z"])));
        let [patient, hurried] = [u64::MAX, 1].map(|first| {
            let mut stores = Sure::new(Constraints::General, &[]).0;
            let budget = stores.budget.clone();
            let mut question = || {
                let (left, right) = (stores.read(&texts[0], |name| name)?, stores.read(&texts[1], |name| name)?);
                let both = stores.join(left, right)?;
                crate::constraint::Decided::Ok((stores.entails(left, right)?, both == right, stores.plain(both)?))
            };
            let mut turns = std::iter::successors(Some(first), |work| Some(work.saturating_add(1 + work / 4)));
            turns.find_map(|work| budget.turn(work, &mut question).unwrap())
        });
        assert_eq!(patient, hurried);
    }
}

#[test]
fn stores_print_as_a_person_would_write_them() {
    let mut stores = Sure::new(Constraints::General, &["t>30 |- hot", "open & shut |- false"].map(rule));
    for (typed, printed) in [
        ("x + y = z", "z=x+y"),
        ("x != 3", "x!=3"),
        ("2*x + 3 < y", "2*x+3<y"),
        ("(x + y) % 2 = 1", "(x+y)%2=1"),
        ("z = x % 3", "z=x%3"),
        ("x + y = 10 & x - y = 4", "x=7 & y=3"),
        ("x < y & y < z & x < z", "x<y & y<z"),
        ("x <= y & y <= x & 2 < x < 7", "2<x<7 & x=y"),
        ("(a or b) & (a or not b) & (c or x > 3)", "a & (x>3 or c)"),
        ("x = 0 or x = 1 or x = 2", "x<3"),
        ("exists u. x = u + u", "x%2=0"),
        ("exists u. (x < u & u < y)", "x+1<y"),
        ("exists u. x = u % 24", "x<24"),
        ("x = 1000000000 * 3", "x=1000000000+1000000000+1000000000"),
        ("t = 35", "t=35 & hot"),
        ("t > 10", "t>10"),
        ("not hot", "not hot"),
        ("open", "open"),
    ] {
        let store = stores.store(typed);
        assert_eq!(stores.plain(store), printed);
    }
    assert_eq!(stores.labels("x<5 & a", "(x>7 or b) & a"), ["b"]);
    assert_eq!(stores.labels("y<3", "z = x + y"), ["z=x+y"]);
    assert_eq!(stores.labels("x<5", "x>7 & b"), ["x>7"]);
}

#[test]
fn hiding_variables_of_a_few_values_agrees_with_enumeration() {
    let mut sizes = std::collections::BTreeSet::new();
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let names = ["x", "y", "u", "v", "w"];
        let mut conjuncts =
            Vec::from_iter(names.map(|name| format!("{}<={name}<={}", random.usize(..2), random.usize(2..5))));
        for _ in 0..random.usize(4..14) {
            let [first, second] = [0, 1].map(|_| names[random.usize(..5)]);
            conjuncts.push(match random.usize(..6) {
                0 => format!("({first}={second}+1 or {second}={first}+1)"),
                1 => format!("{first}+1!={second}"),
                _ if first != second => format!("{first}!={second}"),
                _ => "true".into(),
            });
        }
        let text = format!("exists u, v, w. ({})", conjuncts.join(" & "));
        let expected = table(&text, &[]);
        let mut stores = Sure::new(Constraints::General, &[]);
        let store = stores.store(&text);
        assert!(table(&stores.plain(store), &[]) == expected, "{text}");
        let inner = stores.store(&conjuncts.join(" & "));
        let formula = stores.0.conjunction(inner).unwrap().arithmetic;
        let free = Vec::from_iter(
            formula.variables().into_iter().filter(|own| "xy".contains(stores.0.names.spelling(own.name))),
        );
        let mut bounds = super::bounds::Bounds::default();
        bounds.narrow(formula.conjuncts().to_vec(), 4, &Budget::default()).unwrap();
        if free.iter().all(|&own| bounds.range(own)[1].is_some()) {
            let listed = super::elimination::by_enumeration(&formula, &free, &bounds, &Budget::default()).unwrap();
            assert_eq!(stores.0.of_formula(listed).unwrap(), store, "{text}");
        }
        sizes.insert(expected.iter().filter(|&&holds| holds).count());
    }
    assert!(sizes.len() > 8, "{sizes:?}");
}

#[test]
fn sums_of_multiples_agree_with_enumeration() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let coins = Vec::from_iter((0..random.usize(2..5)).map(|_| random.usize(3..30)));
        let mut payable = vec![true];
        for amount in 1..400 {
            payable.push(coins.iter().any(|&coin| coin <= amount && payable[amount - coin]));
        }
        let names = Vec::from_iter((0..coins.len()).map(|place| format!("u{place}")));
        let terms = Vec::from_iter(coins.iter().zip(&names).map(|(coin, name)| format!("{coin}*{name}")));
        let text = format!("exists {}. x = {} + 2", names.join(", "), terms.join(" + "));
        let mut stores = Sure::new(Constraints::General, &[]);
        let store = stores.store(&text);
        for value in (0..400).step_by(1 + seed as usize % 3) {
            let known = stores.store(&format!("x = {value}"));
            assert_eq!(stores.entails(known, store), value >= 2 && payable[value - 2], "{value} in {text}");
        }
    }
}
