//! Folding on random finite processes, against the methods that fold nothing.
//!
//! A process beside one that recurs on a stream is folded, and beside one that does not it is not. Neither of those two has
//! anything to do with it. The names are few, so that they are often aliases, or tokens and variables at once.

use fastrand::Rng;
use serde_json::Value;

use crate::common::{Shell, seeds};

const BESIDE: &str = "def Folded = ask(idle=[_|?t]) -> Folded; def Plain = ask(idle=[_|?t]) -> 0; set max-states 20000";

struct Generator {
    rng: Rng,
    /// The hidden names in scope.
    scope: Vec<String>,
    introduced: usize,
    /// Every process that has been made.
    parts: Vec<String>,
}

impl Generator {
    fn pick(&mut self, texts: &[&str]) -> String {
        texts[self.rng.usize(..texts.len())].to_owned()
    }

    fn variable(&mut self) -> String {
        let hidden = self.rng.choice(&self.scope).filter(|_| self.rng.u8(..3) > 0).cloned();
        hidden.unwrap_or_else(|| self.pick(&["x", "y"]))
    }

    fn tree(&mut self, new: &mut Option<Vec<String>>) -> String {
        match (self.rng.u8(..10), &mut *new) {
            (..4, Some(names)) => {
                self.introduced += 1;
                names.push(format!("k{}", self.introduced));
                format!("?k{}", self.introduced)
            }
            (..6, _) => self.variable(),
            (..8, _) => self.pick(&["'a", "1", "f(_)", "f(_)"]),
            _ => format!("f({})", self.tree(new)),
        }
    }

    /// In a guard, `new` collects the names that it introduces.
    fn constraint(&mut self, new: &mut Option<Vec<String>>) -> String {
        let [first, second] = [self.variable(), self.variable()];
        match self.rng.u8(..16) {
            0..3 => self.pick(&["p", "q", &first]),
            3 => format!("{first}!={}", self.pick(&["'a", "f(_)", &second, &format!("f({second})")])),
            4 => self.pick(&["n>1", "m=n+1", "m>2", "m", &format!("{first}=f(m)")]),
            5..9 => format!("{} & {}", self.constraint(new), self.constraint(new)),
            _ => format!("{first}={}", self.tree(new)),
        }
    }

    fn process(&mut self, depth: usize) -> String {
        let outer = self.scope.len();
        let process = match if depth == 0 { 0 } else { self.rng.u8(..10) } {
            0 => format!("tell({})", self.constraint(&mut None)),
            1..7 => {
                let mut new = Some(Vec::new());
                let guard = self.constraint(&mut new);
                self.scope.extend(new.into_iter().flatten());
                format!("ask({guard}) -> {}", self.process(depth - 1))
            }
            kind => format!(
                "({} {} {})",
                self.process(depth - 1),
                if kind == 7 { "+" } else { "||" },
                self.process(depth - 1)
            ),
        };
        self.scope.truncate(outer);
        self.parts.push(process.clone());
        process
    }
}

/// `None` if it is unknown, or if the names have sorts that clash.
fn answer(shell: &mut Shell, command: &str) -> Option<Value> {
    let report: Value = serde_json::from_str(&shell.0.run(command).ok()?.pop()?.to_json()).unwrap();
    [&report["holds"], &report["verdict"]].into_iter().find(|&own| !own.is_null() && own != "unknown").cloned()
}

#[test]
fn folding_changes_no_verdict_and_no_formula() {
    let mut verdicts = [0, 0];
    for seed in seeds(150) {
        let scope = vec!["g".to_owned(), "h".to_owned()];
        let mut generator = Generator { rng: Rng::with_seed(seed), scope, introduced: 0, parts: Vec::new() };
        let left = format!("exists g, h, m. ({})", [1, 1, 2].map(|depth| generator.process(depth)).join(" || "));
        let right = left.replacen(generator.rng.choice(&generator.parts).unwrap(), "0", 1);
        generator.scope.clear();
        let [added, barb] = [(); 2].map(|()| generator.constraint(&mut None));
        let by = if seed % 2 == 0 { "weak" } else { "full" };
        let mut shell = Shell::with(&format!("{BESIDE}; def L = {left}; def R = {right}"));
        for command in
            [format!("check L || @ ~ R || @ by {by}"), format!("sat L || @ |= some*({added}) entails({barb})")]
        {
            let [Some(plain), Some(folded)] =
                ["Plain", "Folded"].map(|beside| answer(&mut shell, &command.replace('@', beside)))
            else {
                continue;
            };
            assert_eq!(plain, folded, "seed {seed}: {command}\n{left}\n{right}");
            verdicts[0] += usize::from(plain == "equivalent");
            if plain == "different" {
                verdicts[1] += 1;
                shell.checked_formula("L || Folded", "R || Folded", &format!("by {by}"));
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 25), "{verdicts:?}");
}
