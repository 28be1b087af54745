//! The user's entailments between tokens.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraint::name::{Name, Names};
use crate::syntax::ast;

/// A token, or `None` for `false`.
pub type Goal = Option<Name>;

pub struct Rule {
    pub premises: Vec<Name>,
    pub conclusion: Goal,
}

#[derive(Default)]
pub struct Rules {
    rules: Vec<Rule>,
    by_premise: FxHashMap<Name, Vec<usize>>,
    by_conclusion: FxHashMap<Goal, Vec<usize>>,
    /// Whether some rule has several premises. Until then the union of closed sets is closed, and labels are unique.
    pub joint: bool,
}

impl Rules {
    pub fn add(&mut self, rule: &ast::Rule, names: &mut Names) {
        let mut premises: Vec<Name> = rule.premise.mentions().iter().map(|(token, _)| names.intern(token)).collect();
        premises.sort_unstable();
        premises.dedup();
        let conclusions = match rule.conclusion.is_false() {
            false => rule.conclusion.mentions().iter().map(|(token, _)| Some(names.intern(token))).collect(),
            true => vec![None],
        };
        for conclusion in conclusions {
            self.joint |= premises.len() > 1;
            for &premise in &premises {
                self.by_premise.entry(premise).or_default().push(self.rules.len());
            }
            self.by_conclusion.entry(conclusion).or_default().push(self.rules.len());
            self.rules.push(Rule { premises: premises.clone(), conclusion });
        }
    }

    pub fn concluding(&self, goal: Goal) -> impl Iterator<Item = &Rule> {
        self.by_conclusion.get(&goal).into_iter().flatten().map(|&rule| &self.rules[rule])
    }

    pub fn using(&self, premise: Name) -> impl Iterator<Item = &Rule> {
        self.by_premise.get(&premise).into_iter().flatten().map(|&rule| &self.rules[rule])
    }

    /// What a set lacks of being closed, if it was closed before `fresh` came into it. `None` if it is inconsistent.
    pub fn consequences(&self, has: impl Fn(Name) -> bool, fresh: &[Name]) -> Option<Vec<Name>> {
        let mut found = Vec::new();
        let mut known = FxHashSet::default();
        let mut done = 0;
        while let Some(&token) = fresh.get(done).or_else(|| found.get(done - fresh.len())) {
            done += 1;
            for rule in self.using(token) {
                if rule.premises.iter().all(|premise| has(*premise) || known.contains(premise)) {
                    let conclusion = rule.conclusion?;
                    found.extend((!has(conclusion) && known.insert(conclusion)).then_some(conclusion));
                }
            }
        }
        Some(found)
    }
}
