//! The laws that every constraint system must obey, and what the tests of each use.

use std::cell::Cell;
use std::rc::Rc;

use fastrand::Rng;

use super::{Barbs, Below, Constraints, Coverage, Guard, Name, StoreId, Stores, Vocabulary};
use crate::syntax::ast::{Command, Constraint, Declaration, Factor, Rule, Sum, Task};
use crate::syntax::family::{Constants, Writer};
use crate::syntax::notation::Notation;
use crate::syntax::parser::Parser;
use crate::syntax::token::Comparison;

fn command(text: &str) -> Command {
    let constants = Constants::default();
    Parser::new(text)
        .next_statement(Some(Writer::new(&constants, 0)))
        .unwrap_or_else(|error| panic!("{text}: {error:?}"))
        .unwrap()
        .command
}

pub fn parse(text: &str) -> Constraint {
    let Command::Do(Task::Add(constraint)) = command(&format!("add {text}")) else { panic!() };
    constraint
}

pub fn rule(text: &str) -> Rule {
    let Command::Declare(Declaration::Rule(rule)) = command(&format!("rule {text}")) else { panic!() };
    Writer::new(&Constants::default(), 0).rules(&rule).unwrap().remove(0)
}

/// The values of names, the innermost last. A token holds where its name is 1.
pub type Assignment<'a> = Vec<(&'a str, i64)>;

/// The meaning of a constraint, by enumeration. Every `exists` must keep its variables below 7.
pub fn holds<'a>(constraint: &'a Constraint, at: &mut Assignment<'a>) -> bool {
    fn value(sum: &Sum, at: &Assignment) -> i64 {
        let factor = |factor: &Factor| match factor {
            Factor::Variable(name) => at.iter().rfind(|(own, _)| own == name).unwrap().1,
            Factor::Remainder(inner, modulus) => value(inner, at).rem_euclid(*modulus),
            Factor::Quotient(inner, divisor) => value(inner, at).div_euclid(*divisor),
            Factor::Product(_) => panic!("no store has a product"),
        };
        sum.constant + sum.summands.iter().map(|(coefficient, own)| coefficient * factor(own)).sum::<i64>()
    }
    match constraint {
        Constraint::Token(name) => at.iter().rfind(|(own, _)| own == name).unwrap().1 == 1,
        Constraint::Trees(_) => panic!("trees have a twin of their own"),
        Constraint::Not(operand) => !holds(operand, at),
        Constraint::And(operands) => operands.iter().all(|operand| holds(operand, at)),
        Constraint::Or(operands) => operands.iter().any(|operand| holds(operand, at)),
        Constraint::Implies(both) => !holds(&both[0], at) || holds(&both[1], at),
        Constraint::Exists(hiding) => (0..7i64.pow(hiding.0.len() as u32)).any(|number| {
            at.extend(hiding.0.iter().zip(0..).map(|(name, place)| (name.as_str(), number / 7i64.pow(place) % 7)));
            let found = holds(&hiding.1, at);
            at.truncate(at.len() - hiding.0.len());
            found
        }),
        Constraint::Compare(compared) => {
            let (left, right) = (value(&compared.0, at), value(&compared.2, at));
            match compared.1 {
                Comparison::Less => left < right,
                Comparison::AtMost => left <= right,
                Comparison::AtLeast => left >= right,
                Comparison::Greater => left > right,
                Comparison::Equal => left == right,
                Comparison::Unequal => left != right,
            }
        }
    }
}

/// Stores whose operations must succeed.
pub struct Sure(pub Stores);

impl Sure {
    pub fn new(system: Constraints, rules: &[Rule]) -> Self {
        Self(system.stores(&Vec::from_iter(rules), &["k".into()], Rc::default()).unwrap().unwrap())
    }

    pub fn store(&mut self, text: &str) -> StoreId {
        self.hiding(text, &[])
    }

    /// With the names of each list as the hidden name of that index.
    pub fn hiding(&mut self, text: &str, hidden: &[&[&str]]) -> StoreId {
        let hidden: Vec<Vec<Name>> =
            hidden.iter().map(|names| names.iter().map(|&name| self.0.names.intern(&name.into())).collect()).collect();
        let bind =
            |name| hidden.iter().position(|names| names.contains(&name)).map_or(name, |i| Name::hidden(i as u32));
        self.0.read(&parse(text), bind).unwrap()
    }

    pub fn entails(&self, store: StoreId, wanted: StoreId) -> bool {
        self.0.entails(store, wanted).unwrap()
    }

    pub fn join(&mut self, left: StoreId, right: StoreId) -> StoreId {
        self.0.join(left, right).unwrap()
    }

    pub fn hide(&mut self, store: StoreId, gone: u32) -> StoreId {
        self.0.rename(store, &|index| (index != gone).then(|| Name::hidden(index))).unwrap()
    }

    pub fn print(&self, store: StoreId, notation: Notation) -> String {
        self.0.print(store, notation).unwrap()
    }

    pub fn plain(&self, store: StoreId) -> String {
        self.0.plain(store).unwrap()
    }

    /// The labels of a guard under no `exists`, as they are shown.
    pub fn labels(&mut self, store: &str, guard: &str) -> Vec<String> {
        let (store, wanted) = (self.store(store), self.store(guard));
        let causes = self.0.causes(store, Guard { wanted, local: StoreId::TRUE }, true).unwrap().list;
        let shown = |cause| self.0.label(store, cause).and_then(|label| self.0.plain(label)).unwrap();
        let mut labels: Vec<String> = causes.into_iter().map(shown).collect();
        labels.sort();
        labels
    }
}

/// Calls `test` with stores under random rules that leave `x`, `y` and `a` alone, and a source of constraints.
fn in_each_system(seeds: [u64; 3], test: impl Fn(&mut Sure, &mut dyn FnMut() -> String)) {
    for (system, seeds) in
        [Constraints::Conjunctive, Constraints::General, Constraints::Herbrand].into_iter().zip(seeds)
    {
        for seed in 0..seeds {
            let random = &mut Rng::with_seed(seed);
            let mut rules = vec!["b |- c", "b & c |- d", "c & d |- false", "d |- b"];
            rules
                .extend(["z>2 |- b", "not c |- z%2=1 or d"].into_iter().filter(|_| system != Constraints::Conjunctive));
            let rules: Vec<Rule> = rules.into_iter().filter(|_| random.bool()).map(rule).collect();
            test(&mut Sure::new(system, &rules), &mut || match system {
                Constraints::Conjunctive => super::conjunctive::tests::conjunction(random, true),
                Constraints::General => super::general::tests::constraint(random, 2, &["x", "y", "z"]),
                Constraints::Herbrand => super::herbrand::tests::mixed_constraint(random),
            });
        }
    }
}

#[test]
fn the_lattice_laws_hold() {
    in_each_system([3000, 600, 1500], |stores, constraint| {
        let [c, d, e] = [(); 3].map(|()| stores.store(&constraint()));
        let (cd, de) = (stores.join(c, d), stores.join(d, e));
        assert_eq!(cd, stores.join(d, c));
        assert_eq!(stores.join(cd, e), stores.join(c, de));
        assert_eq!([c, StoreId::TRUE, StoreId::FALSE].map(|other| stores.join(c, other)), [c, c, StoreId::FALSE]);
        assert!(stores.entails(cd, c) && stores.entails(cd, d));
        assert_eq!(stores.entails(c, d), cd == c);
        assert_eq!(stores.0.atoms(cd).unwrap().into_iter().fold(StoreId::TRUE, |all, atom| stores.join(all, atom)), cd);
        assert_eq!(stores.entails(e, cd), stores.entails(e, c) && stores.entails(e, d));
        if cd != StoreId::FALSE {
            assert_eq!(stores.0.of_conjunction(stores.0.conjunction(cd).unwrap()), Ok(cd));
        }
        for notation in [Notation::Ascii, Notation::Unicode] {
            assert_eq!(stores.store(&stores.print(cd, notation)), cd, "{}", stores.plain(cd));
        }
    });
}

#[test]
fn the_cylindric_laws_hold() {
    in_each_system([800, 300, 1000], |stores, constraint| {
        let texts = [constraint(), constraint()];
        let [c, d] = texts.each_ref().map(|text| stores.hiding(text, &[&["x", "a"], &["y"]]));
        let (hidden_c, hidden_d) = (stores.hide(c, 0), stores.hide(d, 0));
        assert!(stores.entails(c, hidden_c), "{texts:?}");
        assert_eq!(stores.hide(hidden_c, 0), hidden_c, "{texts:?}");
        let (mixed, both) = (stores.join(c, hidden_d), stores.join(c, d));
        assert_eq!(stores.hide(mixed, 0), stores.join(hidden_c, hidden_d), "{texts:?}");
        let hidden_both = stores.hide(both, 0);
        assert!(stores.entails(hidden_both, hidden_c), "{texts:?}");
        let without_y = stores.hide(c, 1);
        assert_eq!(stores.hide(hidden_c, 1), stores.hide(without_y, 0), "{texts:?}");

        // The diagonal: hiding `x` beside `x=y` is putting `y` for it.
        let diagonal = stores.hiding(&format!("({}) & x=y", texts[0]), &[&["x"]]);
        let renamed = texts[0].replace("exists", "#").replace('x', "y").replace('#', "exists");
        assert_eq!(stores.hide(diagonal, 0), stores.store(&renamed), "{texts:?}");
        let [x, y] = ["x", "y"].map(|name| stores.0.names.intern(&name.into()));
        let visible = stores.store(&texts[0]);
        assert_eq!(stores.0.substitute(visible, &|name| if name == x { y } else { name }), Ok(stores.store(&renamed)));
        let only_x = stores.hiding(&texts[0], &[&["x"]]);
        assert_eq!(stores.0.forget(visible, &|name| name != x), Ok(stores.hide(only_x, 0)), "{texts:?}");
    });
}

#[test]
fn a_label_leads_to_its_enabling_store_and_a_barb_tells_apart() {
    in_each_system([1000, 400, 1000], |stores, constraint| {
        let [store, guard, other] = [(); 3].map(|()| stores.store(&constraint()));
        let enabling = stores.join(store, guard);
        for label in [stores.0.label(store, guard).unwrap(), stores.0.weakest_label(store, guard, other).unwrap()] {
            assert_eq!(stores.join(store, label), enabling);
        }
        if !stores.entails(other, store) {
            let barb = stores.0.barb_beyond(store, other).unwrap();
            assert!(stores.entails(store, barb) && !stores.entails(other, barb));
        }
        // A weaker store makes no difference to a union, wherever it comes.
        let mut union = |list: &[StoreId]| {
            let barbs: Vec<Barbs> = list.iter().map(|&store| Barbs::of(store, &mut stores.0)).collect();
            barbs.into_iter().reduce(|all, next| all.merged(next, &mut stores.0).unwrap())
        };
        assert_eq!(union(&[store, other, enabling]), union(&[enabling, other]));
    });
}

#[test]
fn labels_that_are_said_to_be_complete_lie_below_every_enabling_addition() {
    let held = Cell::new(0);
    in_each_system([2000, 400, 100], |stores, constraint| {
        let tokens = ["a", "b", "c", "d"].map(|token| stores.0.names.intern(&token.into()));
        for variables in [false, true] {
            if stores.0.environment(Vocabulary { variables, relations: variables }).labels != Coverage::Complete {
                continue;
            }
            let [store, wanted, other, added] = [(); 4].map(|()| {
                let store = stores.store(&constraint());
                stores.0.forget(store, &|name| variables || tokens.contains(&name)).unwrap()
            });
            let (enabling, answering) = (stores.join(store, added), stores.join(other, added));
            // Of the labels that lead to `false`, one stands for all.
            if enabling != StoreId::FALSE && stores.entails(enabling, wanted) && !stores.entails(store, wanted) {
                let causes = stores.0.causes(store, Guard { wanted, local: StoreId::TRUE }, true).unwrap().list;
                let is_below = |cause| {
                    let label = stores.0.weakest_label(store, cause, other).unwrap();
                    stores.entails(answering, label)
                };
                assert!(
                    causes.into_iter().any(is_below),
                    "{:?}",
                    [store, wanted, other, added].map(|c| stores.plain(c))
                );
                held.set(held.get() + 1);
            }
        }
    });
    assert!(held.get() > 100, "{held:?}");
}

#[test]
fn the_index_of_weaker_stores_agrees_with_a_scan() {
    in_each_system([100, 8, 8], |stores, constraint| {
        let base = constraint();
        let mut above = || stores.store(&format!("({base}) & ({})", constraint()));
        let (list, mut queries): (Vec<_>, Vec<_>) = (0..60).map(|_| (above(), above())).unzip();
        queries.extend(list.windows(2).map(|pair| stores.join(pair[0], pair[1])));
        let (mut below, mut found, base) = (Below::default(), Vec::new(), stores.store(&base));
        below.reset(&stores.0, base, list.iter().copied()).unwrap();
        for (store, or_equal) in queries.into_iter().zip([true, false].into_iter().cycle()) {
            below.find(&stores.0, store, or_equal, &mut found).unwrap();
            let wanted = |&place: &usize| stores.entails(store, list[place]) && (or_equal || store != list[place]);
            assert_eq!(found, (0..list.len()).filter(wanted).collect::<Vec<_>>());
        }
    });
}
