//! The lattice against truth tables, on seeded random constraints.

use fastrand::Rng;

use crate::constraint::tests::{Sure, holds, parse, rule};
use crate::constraint::{Constraints, StoreId};
use crate::syntax::ast::Constraint;
use crate::syntax::notation::Notation;

const VARIABLES: [&str; 3] = ["x", "y", "z"];
const TOKENS: [&str; 4] = ["a", "b", "c", "d"];
/// Well beyond what the constants below can add up to.
const VALUES: i64 = 14;

struct Lattice {
    stores: Sure,
    rules: Vec<crate::syntax::ast::Rule>,
}

/// The valuations and the sets of tokens that satisfy a constraint; both empty if it is `false`.
#[derive(PartialEq, Debug)]
struct Meaning(Vec<[i64; 3]>, Vec<u8>);

impl Meaning {
    fn entails(&self, other: &Meaning) -> bool {
        self.0.iter().all(|point| other.0.binary_search(point).is_ok())
            && self.1.iter().all(|set| other.1.contains(set))
    }
}

impl Lattice {
    fn new(rules: &[String]) -> Self {
        let rules: Vec<_> = rules.iter().map(|text| rule(text)).collect();
        Self { stores: Sure::new(Constraints::Conjunctive, &rules), rules }
    }

    fn random(random: &mut Rng) -> Self {
        let rule = |_| {
            let premises: Vec<&str> = (0..random.usize(1..3)).map(|_| TOKENS[random.usize(..4)]).collect();
            format!("{} |- {}", premises.join(" & "), ["a", "b", "c", "d", "false"][random.usize(..5)])
        };
        Self::new(&(0..3).map(rule).collect::<Vec<_>>())
    }

    fn store(&mut self, text: &str) -> StoreId {
        self.stores.store(text)
    }

    /// With `x` and `a` as the hidden name 0.
    fn hiding(&mut self, text: &str) -> StoreId {
        self.stores.hiding(text, &[&["x", "a"]])
    }

    fn meaning(&self, text: &str) -> Meaning {
        let constraint = parse(text);
        let (tokens, numeric): (Vec<_>, Vec<_>) =
            constraint.conjuncts().iter().partition(|atom| matches!(atom, Constraint::Token(_)));
        let sets = (0..16).filter(|&set: &u8| {
            let at = &mut TOKENS.iter().zip(0..).map(|(&token, place)| (token, i64::from(set >> place & 1))).collect();
            self.rules.iter().all(|rule| !holds(&rule.premise, at) || holds(&rule.conclusion, at))
                && tokens.iter().all(|token| holds(token, at))
        });
        let points = (0..VALUES.pow(3)).map(|n| [n / VALUES / VALUES, n / VALUES % VALUES, n % VALUES]);
        let satisfies = |point: &[i64; 3]| {
            let at = &mut VARIABLES.into_iter().zip(*point).collect();
            numeric.iter().all(|atom| holds(atom, at))
        };
        let meaning = Meaning(points.filter(satisfies).collect(), sets.collect());
        if meaning.0.is_empty() || meaning.1.is_empty() { Meaning(Vec::new(), Vec::new()) } else { meaning }
    }

    fn labels(&mut self, store: &str, guard: &str) -> Vec<String> {
        self.stores.labels(store, guard)
    }
}

pub fn conjunction(random: &mut Rng, relations: bool) -> String {
    let atom = |random: &mut Rng| {
        let (variable, sign) = (VARIABLES[random.usize(..3)], ["<", "<=", "<=", "=", ">=", ">"][random.usize(..6)]);
        match random.usize(..3) {
            0 => TOKENS[random.usize(..4)].to_owned(),
            1 if relations => format!("{variable}{sign}{}+{}", VARIABLES[random.usize(..3)], random.usize(..2)),
            _ => format!("{variable}{sign}{}", random.usize(..4)),
        }
    };
    (0..random.usize(1..4)).map(|_| atom(random)).collect::<Vec<_>>().join(" & ")
}

#[test]
fn order_join_and_printing_follow_the_meaning() {
    let mut entailments = 0;
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let mut lattice = Lattice::random(random);
        let (c, d) = (conjunction(random, true), conjunction(random, true));
        let (left, right) = (lattice.store(&c), lattice.store(&d));
        let (mc, md, both) = (lattice.meaning(&c), lattice.meaning(&d), lattice.meaning(&format!("{c} & {d}")));
        assert_eq!(lattice.stores.entails(left, right), mc.entails(&md), "{c} |- {d}");
        entailments += usize::from(mc.entails(&md) && left != StoreId::FALSE);
        let join = lattice.stores.join(left, right);
        assert_eq!(join == left, both == mc, "{c}, {d}");
        for notation in [Notation::Ascii, Notation::Unicode] {
            let printed = lattice.stores.print(join, notation);
            assert_eq!(lattice.meaning(&printed), both, "{c} & {d} as {printed}");
            assert_eq!(lattice.store(&printed), join, "{printed}");
        }
    }
    assert!(entailments > 30);
}

#[test]
fn hiding_is_projection() {
    for seed in 0..800 {
        let random = &mut Rng::with_seed(seed);
        let mut lattice = Lattice::new(&["b & c |- d".to_owned()]);
        let text = conjunction(random, true);
        let c = lattice.hiding(&text);
        let hidden_c = lattice.stores.hide(c, 0);
        // Near the table's edge a witness for x may lie outside it.
        let shadow = |meaning: Meaning| {
            let inner = meaning.0.into_iter().filter(|point| point[1].max(point[2]) < VALUES - 5);
            inner.map(|point| [point[1], point[2]]).collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(shadow(lattice.meaning(&lattice.stores.plain(hidden_c))), shadow(lattice.meaning(&text)), "{text}");
    }
}

#[test]
fn the_table_of_labels() {
    let mut lattice = Lattice::new(&["open & late |- alarm".to_owned()]);
    assert_eq!(lattice.labels("z<5", "x<7"), ["x<7"]);
    assert_eq!(lattice.labels("x<5", "x<7 & a"), ["a"]);
    assert_eq!(lattice.labels("x<5", "x=3"), ["x=3"]);
    assert_eq!(lattice.labels("x<4", "x=3"), ["x>2"]);
    assert_eq!(lattice.labels("x<5", "x>7"), ["x>4"]);
    assert_eq!(lattice.labels("open", "alarm"), ["alarm", "late"]);
}

#[test]
fn every_label_enables_its_move_and_no_weaker_one_does() {
    for seed in 0..1200 {
        let (random, relations) = (&mut Rng::with_seed(seed), seed % 2 == 0);
        let mut lattice = Lattice::random(random);
        let (store, guard) = (conjunction(random, relations), conjunction(random, relations));
        let labels: Vec<StoreId> = lattice.labels(&store, &guard).iter().map(|label| lattice.store(label)).collect();
        // A label brings in no relation of its own: in the store `x=0`, the label of the guard `y=0` is not `y<=x`.
        let rival = |_| {
            let bounds = conjunction(random, false);
            let conjuncts: Vec<&str> =
                bounds.split(" & ").chain(guard.split(" & ")).filter(|_| random.bool()).chain(["true"]).collect();
            lattice.store(&conjuncts.join(" & "))
        };
        let rivals: Vec<StoreId> = (0..300).map(rival).collect();
        let (d, c, stores) = (lattice.store(&store), lattice.store(&guard), &mut lattice.stores);
        let about = format!("{guard} in {store} under {:?}", lattice.rules);
        assert!(!labels.is_empty(), "{about}");
        for &label in &labels {
            let enabling = stores.join(d, label);
            assert!(stores.entails(enabling, c), "{about}");
        }
        for rival in rivals {
            let enabling = stores.join(d, rival);
            if stores.entails(enabling, c) {
                let beaten = labels.iter().find(|&&label| label != rival && stores.entails(label, rival));
                assert_eq!(beaten.map(|&label| stores.plain(label)), None, "{about}: {} will do", stores.plain(rival));
                let covered = labels.iter().any(|&label| stores.entails(rival, label));
                assert!(
                    covered || relations || enabling == StoreId::FALSE,
                    "{about}: {} is missed",
                    stores.plain(rival)
                );
            }
        }
    }
}

#[test]
fn large_numbers_print_so_that_they_can_be_typed() {
    let mut lattice = Lattice::new(&[]);
    for (typed, printed) in [
        ("x<=1000000000", "x<=1000000000"),
        ("x>1000000000", "x>1000000000"),
        ("x=y+1000000000 & y=1000000000", "x=1000000000+1000000000 & y=1000000000"),
    ] {
        let store = lattice.store(typed);
        assert_eq!((lattice.stores.plain(store).as_str(), lattice.store(printed)), (printed, store));
    }
}
