//! Which constraint system a command uses. This is the one file that lists them.

use std::rc::Rc;

use super::conjunctive::Lattice;
use super::general::General;
use super::herbrand::Herbrand;
use super::{Decided, Names, Stores};
use crate::support::budget::Budget;
use crate::syntax::ast::{Constraint, Rule};
use smol_str::SmolStr;

/// Each can say all that those before it can. A command uses the greatest that any of its parts needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Constraints {
    #[default]
    Conjunctive,
    General,
    Herbrand,
}

impl Constraints {
    /// The words of the setting `constraints`, the default first. Each allows its system and the greater ones.
    pub const SETTINGS: [&str; 2] = ["auto", "general"];

    pub fn of_setting(word: &str) -> Option<Self> {
        [Self::Conjunctive, Self::General].into_iter().find(|system| system.setting() == word)
    }

    pub fn setting(self) -> &'static str {
        if self == Self::default() { "auto" } else { self.word() }
    }

    /// The least that can read the constraint.
    pub fn of(constraint: &Constraint) -> Self {
        if constraint.is_conjunctive() {
            Self::Conjunctive
        } else if constraint.has_trees() {
            Self::Herbrand
        } else {
            Self::General
        }
    }

    /// The least that can follow the rule.
    pub fn of_rule(rule: &Rule) -> Self {
        if rule.is_between_tokens() { Self::Conjunctive } else { Self::General }
    }

    /// The system to turn to where the labels of this one are not all there are. Its environment can add more, so what
    /// is equivalent there is equivalent here.
    pub fn richer(self) -> Option<Self> {
        match self {
            Self::Conjunctive => Some(Self::General),
            Self::General | Self::Herbrand => None,
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Conjunctive => "conjunctive",
            Self::General => "general",
            Self::Herbrand => "herbrand",
        }
    }

    /// The first format of saved scripts that has its syntax.
    pub fn saved_format(self) -> u32 {
        match self {
            Self::Conjunctive => 1,
            Self::General => 2,
            Self::Herbrand => 3,
        }
    }

    /// Whether it has only conjunctions of tokens and bounds: no negation, no product, and no token that says anything of a variable.
    pub fn has_only_conjunctions(self) -> bool {
        self == Self::Conjunctive
    }

    /// Whether it must be told which visible names range over numbers.
    pub fn has_sorts(self) -> bool {
        self == Self::Herbrand
    }

    /// `None` if the rules contradict each other. The names of the rules and those of `numbers` range over numbers.
    pub fn stores(self, rules: &[&Rule], numbers: &[SmolStr], budget: Rc<Budget>) -> Decided<Option<Stores>> {
        let mut names = Names::default();
        let each_rule = rules.iter().copied();
        Ok(match self {
            Self::Conjunctive => {
                Some(Stores::new(Lattice::new(each_rule, &mut names, budget.clone()), rules, names, budget))
            }
            Self::General => General::new(each_rule, &mut names, budget.clone())?
                .map(|system| Stores::new(system, rules, names, budget)),
            Self::Herbrand => Herbrand::new(each_rule, numbers, &mut names, budget.clone())?
                .map(|system| Stores::new(system, rules, names, budget)),
        })
    }
}
