//! The scripts of `sessions/`, built in so that an installed shell has them.

use crate::support::text::closest;

pub struct Example {
    pub name: &'static str,
    pub script: &'static str,
}

macro_rules! examples {
    ($($name:literal),*) => {
        &[$(Example { name: $name, script: include_str!(concat!("../../../sessions/", $name, ".ccp")) }),*]
    };
}

pub const EXAMPLES: &[Example] = examples![
    "paper",
    "equivalences",
    "hiding",
    "rules",
    "evidence",
    "weak",
    "thermostat",
    "exponential",
    "maximum",
    "adder",
    "queens",
    "schedule",
    "philosophers",
    "sieve",
    "server",
    "abp",
    "diners"
];

impl Example {
    /// Its first line.
    pub fn summary(&self) -> &'static str {
        self.script.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}

/// `paper`, `paper.ccp` and `sessions/paper.ccp` name the same.
pub fn find(typed: &str) -> Option<&'static Example> {
    let name = typed.strip_prefix("sessions/").unwrap_or(typed);
    EXAMPLES.iter().find(|example| example.name == name.strip_suffix(".ccp").unwrap_or(name))
}

pub fn suggest(typed: &str) -> Option<String> {
    let guess = closest(typed, EXAMPLES.iter().map(|example| example.name));
    let list = || (!typed.contains(['.', '/', '\\'])).then(|| "`help examples` lists the built-in scripts".to_owned());
    guess.map(|guess| format!("did you mean the built-in example `{guess}`?")).or_else(list)
}
