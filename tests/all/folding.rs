//! The folded games, `sat` and `find` on random machines on streams, against two twins.
//!
//! One runs the machines in plain Rust, on all inputs up to a few items. The other is the shell itself on the machines
//! unrolled, where nothing recurs and so nothing is folded.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::common::{Shell, seeds, text};

/// The twins look at inputs and outputs up to these lengths.
const INPUTS: usize = 4;
const OUTPUTS: usize = 7;

type Word = Vec<u8>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Rule {
    /// A producer reads nothing.
    reads: Option<u8>,
    writes: Word,
    next: usize,
}

#[derive(Clone)]
struct Machine(Vec<Vec<Rule>>);

#[derive(Clone, Copy, Default, Debug)]
struct Profile {
    choice: bool,
    producers: bool,
    /// The output is the input, after a first item.
    feedback: bool,
    /// Each item has a variable, and the last machine tells that in place of writing.
    replies: bool,
    /// The environment has told the start of the output.
    told: bool,
}

impl Machine {
    fn random(rng: &mut Rng, profile: Profile) -> Self {
        let states = rng.usize(1..=2);
        let mut state = |_| {
            let mut reads = Vec::from_iter([Some(0), Some(1)].into_iter().filter(|_| rng.u8(..8) > 0));
            reads.extend((profile.choice && rng.bool()).then(|| Some(rng.u8(..2))));
            if profile.producers && rng.bool() {
                reads.truncate(if profile.choice { 1 } else { 0 });
                reads.push(None);
            }
            let rule = |reads| {
                let length = if profile.replies { 1 } else { [0, 1, 1, 1, 2][rng.usize(..5)] };
                Rule { reads, writes: (0..length).map(|_| rng.u8(..2)).collect(), next: rng.usize(..states) }
            };
            reads.into_iter().map(rule).collect()
        };
        Self((0..states).map(&mut state).collect())
    }

    /// This machine and then one that makes no choice. A second machine that is stuck lets the first go on.
    fn then(&self, second: &Machine) -> Machine {
        let width = second.0.len() + 1;
        let rule = |rule: &Rule, mut inner: usize| {
            let mut writes = Vec::new();
            for &item in &rule.writes {
                let taken = second.0.get(inner).and_then(|rules| rules.iter().find(|own| own.reads == Some(item)));
                writes.extend(taken.iter().flat_map(|own| &own.writes));
                inner = taken.map_or(width - 1, |own| own.next);
            }
            Rule { reads: rule.reads, writes, next: rule.next * width + inner }
        };
        let state = |place: usize| self.0[place / width].iter().map(|own| rule(own, place % width)).collect();
        Machine((0..self.0.len() * width).map(state).collect())
    }

    fn mutate(&mut self, rng: &mut Rng) {
        let states = self.0.len();
        let rules = &mut self.0[if rng.bool() { 0 } else { rng.usize(..states) }];
        let Some(place) = rng.choice(0..rules.len()) else { return };
        match rng.u8(..4) {
            0 => drop(rules.remove(place)),
            1 => rules[place].next = rng.usize(..states),
            2 => rules.push(Rule { next: rng.usize(..states), ..rules[place].clone() }),
            _ => rules[place].writes.iter_mut().take(1).for_each(|item| *item = 1 - *item),
        }
    }

    /// With `copies`, state `s` at level `l` is `name_s_l`, and goes on at the next level. The last level does nothing.
    fn definitions(&self, name: &str, profile: Profile, is_last: bool, copies: Option<usize>) -> String {
        let branch = |rule: &Rule, level: &str| {
            let pattern = |item| if profile.replies { format!("q({item}, ?r)") } else { format!("{item}") };
            let guard = rule.reads.map_or("true".to_owned(), |item| format!("xs=[{}|?t]", pattern(item)));
            let call =
                |out| format!("{name}_{}{level}({}, {out})", rule.next, if rule.reads.is_some() { "t" } else { "xs" });
            let items = Vec::from_iter(rule.writes.iter().map(|item| pattern(*item).replace('?', ""))).join(", ");
            match rule.writes[..] {
                [] => format!("ask({guard}) -> {}", call("ys")),
                [item] if profile.replies && is_last => format!("ask({guard}) -> (tell(r={item}) || {})", call("ys")),
                _ => format!("ask({guard}) -> exists u. (tell(ys=[{items}|u]) || {})", call("u")),
            }
        };
        let level = |level: usize| copies.map_or(String::new(), |_| format!("_{level}"));
        let mut script = String::new();
        for (state, rules) in self.0.iter().enumerate() {
            for own in 0..=copies.unwrap_or(0) {
                let branches = rules.iter().filter(|_| Some(own) != copies).map(|rule| branch(rule, &level(own + 1)));
                let body = branches.chain(["0".to_owned()]).collect::<Vec<_>>().join(" + ");
                script += &format!("def {name}_{state}{}(xs, ys) = {body}\n", level(own));
            }
        }
        script
    }

    /// All starts of what it can write on an input. With feedback, that is followed by what it has written.
    fn outputs(&self, input: &[u8], feedback: bool) -> BTreeSet<Word> {
        let mut met = BTreeSet::from([(0, 0, Word::new())]);
        let mut pending = Vec::from_iter(met.clone());
        while let Some((state, read, written)) = pending.pop() {
            let item = input.iter().chain(written.iter().filter(|_| feedback)).nth(read).copied();
            for rule in self.0[state].iter().filter(|rule| rule.reads.is_none() || rule.reads == item) {
                let written = [&written[..], &rule.writes].concat();
                let next = (
                    rule.next,
                    read + usize::from(rule.reads.is_some()),
                    written[..written.len().min(OUTPUTS)].to_vec(),
                );
                pending.extend(met.insert(next.clone()).then_some(next));
            }
        }
        met.iter().flat_map(|(_, _, written)| (0..=written.len()).map(|length| written[..length].to_vec())).collect()
    }

    /// Whether the states of two machines can answer each other's rules, word for word.
    fn is_bisimilar(&self, other: &Machine) -> bool {
        let mut related = BTreeSet::from_iter((0..self.0.len()).flat_map(|a| (0..other.0.len()).map(move |b| (a, b))));
        loop {
            let alike = |a: &Rule, b: &Rule| {
                (a.reads, &a.writes) == (b.reads, &b.writes) && related.contains(&(a.next, b.next))
            };
            let holds = |&(a, b): &(usize, usize)| {
                self.0[a].iter().all(|left| other.0[b].iter().any(|right| alike(left, right)))
                    && other.0[b].iter().all(|right| self.0[a].iter().any(|left| alike(left, right)))
            };
            let next = BTreeSet::from_iter(related.iter().copied().filter(holds));
            if std::mem::replace(&mut related, next) == related {
                return related.contains(&(0, 0));
            }
        }
    }
}

fn words(longest: usize) -> impl Iterator<Item = Word> {
    (0..=longest)
        .flat_map(|length| (0..1 << length).map(move |bits| (0..length).map(|bit| (bits >> bit & 1) as u8).collect()))
}

fn list(items: &[u8], rest: &str) -> String {
    items.iter().rev().fold(rest.to_owned(), |rest, item| format!("[{item}|{rest}]"))
}

/// Two machines in a row, and their product or a mutation of it.
struct Case {
    profile: Profile,
    machines: [Machine; 3],
    is_mutated: bool,
    told: Word,
}

impl Case {
    fn new(profile: Profile, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let first = Machine::random(rng, profile);
        let second = Machine::random(rng, Profile { replies: profile.replies, ..Profile::default() });
        let mut product = first.then(&second);
        let is_mutated = rng.u8(..3) > 0;
        if is_mutated {
            product.mutate(rng);
        }
        let told = (0..if profile.told { rng.usize(1..=2) } else { 0 }).map(|_| rng.u8(..2)).collect();
        Self { profile, machines: [first, second, product], is_mutated, told }
    }

    /// Unrolled, the first machine and the product take `copies` steps.
    fn script(&self, copies: Option<usize>) -> String {
        let [first, second, product] = &self.machines;
        let level = if copies.is_some() { "_0" } else { "" };
        let input = if self.profile.feedback { "[0|y]" } else { "x" };
        let store = if self.profile.told { format!("y={}", list(&self.told, "_")) } else { "true".to_owned() };
        first.definitions("A", self.profile, false, copies)
            + &second.definitions("B", self.profile, true, copies.map(|copies| 2 * copies))
            + &product.definitions("C", self.profile, true, copies)
            + &format!("conf L = <exists m. (A_0{level}({input}, m) || B_0{level}(m, y)), {store}>\n")
            + &format!("conf R = <C_0{level}({input}, y), {store}>\nset max-states 20000\n")
    }

    /// What the output can come to be, where the environment has told its start. `None` stands for the store `false`.
    fn barbs(&self, outputs: BTreeSet<Word>) -> Option<BTreeSet<Word>> {
        let agrees = |word: &Word| word.iter().zip(&self.told).all(|(a, b)| a == b);
        outputs.iter().all(agrees).then(|| outputs.into_iter().filter(|word| word.len() > self.told.len()).collect())
    }

    /// Whether some input tells the two sides apart by their outputs.
    fn traces_differ(&self) -> bool {
        let [first, second, product] = &self.machines;
        if self.profile.feedback {
            return first.then(second).outputs(&[0], true) != product.outputs(&[0], true);
        }
        words(INPUTS).any(|input| {
            let between = first.outputs(&input, false);
            let in_a_row = BTreeSet::from_iter(between.iter().flat_map(|word| second.outputs(word, false)));
            let alone = product.outputs(&input, false);
            // The stream between the two has been cut off, so a producer's output is known only as far as that leads.
            let is_cut = between.iter().any(|word| word.len() == OUTPUTS);
            if is_cut {
                !in_a_row.is_subset(&alone) && !self.profile.told
            } else {
                self.barbs(in_a_row) != self.barbs(alone)
            }
        })
    }
}

fn sat_on_both(shell: &mut Shell, formula: &str) -> [Value; 2] {
    ["L", "R"].map(|side| shell.json(&format!("sat {side} |= {formula}"))["holds"].clone())
}

/// Returns how many verdicts were `different` and how many `equivalent`.
fn hold(profile: Profile, count: u64) -> [usize; 2] {
    let mut verdicts = [0, 0];
    for seed in seeds(count) {
        let case = Case::new(profile, seed);
        let script = case.script(None);
        let by = if seed % 3 == 0 { "full" } else { "weak" };
        let mut shell = Shell::with(&script);
        let report = shell.json(&format!("why L ~ R by {by}"));
        let about = format!("{profile:?}, seed {seed}, by {by}\n{script}{report}");
        let is_finite = !profile.producers && !profile.feedback;
        // An environment that tells a stream which is fed back, or a producer that can choose, may run ahead without bound.
        let may_be_unknown = profile.feedback || profile.choice && profile.producers;
        let is_right = report["verdict"] == "equivalent" || report["verdict"] == "unknown" && may_be_unknown;
        assert!(case.is_mutated || is_right, "{about}");
        match text(&report["verdict"]) {
            "equivalent" => {
                verdicts[1] += 1;
                assert!(!case.traces_differ(), "{about}");
                assert!(
                    !is_finite || Shell::with(&case.script(Some(3))).equivalent(&format!("L ~ R by {by}")),
                    "{about}"
                );
            }
            "different" => {
                verdicts[0] += 1;
                let formula = report["formula"].as_str().expect(&about);
                assert_eq!(sat_on_both(&mut shell, formula), [true, false], "{about}");
                if is_finite {
                    // Unrolled, the store `false` can have too many interleavings for `sat`.
                    let mut unrolled = Shell::with(&case.script(Some(7)));
                    let answers = sat_on_both(&mut unrolled, formula);
                    assert!(answers[0] != false && answers[1] != true, "{about}");
                    assert!(answers == [true, false] || !unrolled.equivalent(&format!("L ~ R by {by}")), "{about}");
                }
            }
            _ => assert!(!case.traces_differ(), "{about}"),
        }
    }
    verdicts
}

fn assert_both_verdicts(profile: Profile, count: u64) {
    let verdicts = hold(profile, count);
    assert!(verdicts.iter().all(|&own| own >= count as usize / 8), "{profile:?}: {verdicts:?}");
}

#[test]
fn machines_in_a_row() {
    assert_both_verdicts(Profile::default(), 40);
    assert_both_verdicts(Profile { told: true, ..Profile::default() }, 40);
}

#[test]
fn machines_with_choice() {
    assert_both_verdicts(Profile { choice: true, ..Profile::default() }, 40);
    assert_both_verdicts(Profile { choice: true, told: true, ..Profile::default() }, 40);
}

#[test]
fn machines_that_produce() {
    assert_both_verdicts(Profile { producers: true, ..Profile::default() }, 40);
    assert_both_verdicts(Profile { producers: true, choice: true, ..Profile::default() }, 20);
}

#[test]
fn machines_with_feedback() {
    assert_both_verdicts(Profile { feedback: true, ..Profile::default() }, 40);
}

#[test]
fn machines_that_reply() {
    assert_both_verdicts(Profile { replies: true, choice: true, ..Profile::default() }, 40);
}

#[test]
fn the_strong_game_is_bisimilarity_of_the_machines() {
    let mut verdicts = [0, 0];
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let profile = Profile { choice: true, ..Profile::default() };
        let left = Machine::random(rng, profile);
        // Each state twice, and each rule leads to either copy.
        let mut right = Machine([left.0.clone(), left.0.clone()].concat());
        right.0.iter_mut().flatten().for_each(|rule| rule.next += left.0.len() * rng.usize(..2));
        if rng.bool() {
            right.mutate(rng);
        }
        let script = left.definitions("A", profile, true, None) + &right.definitions("B", profile, true, None);
        let mut shell = Shell::with(&format!("{script}conf L = <A_0(x, y), y!=[]>; conf R = <B_0(x, y), y!=[]>"));
        let expected = left.is_bisimilar(&right);
        assert_eq!(shell.equivalent("L ~ R"), expected, "seed {seed}\n{script}");
        if !expected {
            shell.checked_formula("L", "R", "");
        }
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}

#[test]
fn sat_and_find_know_the_outputs() {
    let mut answers = [0, 0];
    for seed in seeds(60) {
        let profile = Profile { choice: seed % 2 == 0, producers: seed % 3 == 0, ..Profile::default() };
        let case = Case::new(profile, seed);
        let script = case.script(None);
        let rng = &mut Rng::with_seed(seed);
        let [input, mut output] = [3, 2].map(|length| Word::from_iter((0..length).map(|_| rng.u8(..2))));
        let machine = case.machines[0].then(&case.machines[1]);
        // A random output is seldom one that it can write.
        let written = machine.outputs(&input, false).into_iter().find(|word| word.len() == 2);
        output = written.filter(|_| rng.bool()).unwrap_or(output);
        let barb = format!("entails(y={})", list(&output, "_"));
        let mut shell = Shell::with(&script);

        let expected = machine.outputs(&input, false).contains(&output);
        let formula = format!("some*(x={}) {barb}", list(&input, "_"));
        assert_eq!(shell.holds(&format!("sat L |= {formula}")), expected, "{script}{formula}");
        // A way to two items passes no state twice between them.
        let expected =
            words(2 * machine.0.len()).take(1 << 9).any(|input| machine.outputs(&input, false).contains(&output));
        assert_eq!(shell.holds(&format!("find L |= {barb}")), expected, "{script}{barb}");
        answers[usize::from(expected)] += 1;
    }
    assert!(answers.iter().all(|&count| count >= 10), "{answers:?}");
}
