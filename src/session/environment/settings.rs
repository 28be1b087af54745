//! What `set` changes, and what a command says when it meets a limit.

use std::time::Duration;

use crate::constraint::{Constraints, Growth, MAX_RELATED_VARIABLES, Name, Undecided};
use crate::picture::options::Options;
use crate::session::error::Cause;
use crate::session::report::Stop;
use crate::support::budget::{Halt, Limits};
use crate::support::text::{count, grouped};
use crate::syntax::ast::MAX_SUM;
use crate::syntax::notation::Notation;

/// Ids have 32 bits, and a search makes some states beyond those that it counts.
const MOST_STATES: usize = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    MaxStates,
    MaxSeconds,
    MaxMemory,
    Rows,
    Notation,
    Constraints,
    Echo,
    Picture,
}

impl Setting {
    pub const ALL: [Setting; 8] = [
        Self::MaxStates,
        Self::MaxSeconds,
        Self::MaxMemory,
        Self::Rows,
        Self::Notation,
        Self::Constraints,
        Self::Echo,
        Self::Picture,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::MaxStates => "max-states",
            Self::MaxSeconds => "max-seconds",
            Self::MaxMemory => "max-memory",
            Self::Rows => "rows",
            Self::Notation => "notation",
            Self::Constraints => "constraints",
            Self::Echo => "echo",
            Self::Picture => "picture",
        }
    }

    pub fn named(name: &str) -> Option<Setting> {
        Self::ALL.into_iter().find(|setting| setting.name().eq_ignore_ascii_case(&name.replace('_', "-")))
    }

    fn takes(self) -> &'static str {
        match self {
            Self::MaxStates => "a whole number from 1 to 1,000,000,000",
            Self::MaxSeconds => "a number of seconds, or `none`",
            Self::MaxMemory => "a whole number of megabytes, or `none`",
            Self::Rows => "a whole number, or `all`",
            Self::Notation => "`ascii` or `unicode`",
            Self::Constraints => "`auto` or `general`",
            Self::Echo => "`on` or `off`",
            Self::Picture => {
                "`auto`, or up to one each of `full|numbers|bare`, `right|down|folded|round`, `true` and `false`"
            }
        }
    }

    /// The values of a setting that takes a word, the default first.
    pub fn words(self) -> &'static [&'static str] {
        match self {
            Self::MaxStates | Self::MaxSeconds | Self::MaxMemory | Self::Rows => &[],
            Self::Notation => &["ascii", "unicode"],
            Self::Constraints => &Constraints::SETTINGS,
            Self::Echo => &["off", "on"],
            Self::Picture => &Options::WORDS,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub limits: Limits,
    pub rows: Option<usize>,
    pub notation: Notation,
    /// The least system that a command may use.
    pub constraints: Constraints,
    pub echo: bool,
    pub picture: Options,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            limits: Limits::default(),
            rows: Some(50),
            notation: Notation::Ascii,
            constraints: Constraints::default(),
            echo: false,
            picture: Options::default(),
        }
    }
}

/// Digits, perhaps in groups of three as the shell prints them.
fn whole(text: &str) -> Option<usize> {
    let mut groups = text.split([',', '_']);
    let well_grouped = groups.next().is_some() && groups.all(|group| group.len() == 3);
    text.replace([',', '_'], "").parse().ok().filter(|_| well_grouped)
}

impl Settings {
    pub fn set(&mut self, setting: Setting, value: &str) -> Result<(), Cause> {
        let bad = || Cause::BadValue { name: setting.name(), value: value.to_owned(), takes: setting.takes() };
        let text = value.to_lowercase();
        let unlimited = ["none", "all", "0"].contains(&text.as_str());
        let count = || if unlimited { Ok(None) } else { whole(&text).filter(|&n| n > 0).map(Some).ok_or_else(bad) };
        match setting {
            Setting::MaxStates => self.limits.states = count()?.filter(|&n| n <= MOST_STATES).ok_or_else(bad)?,
            Setting::MaxSeconds if unlimited => self.limits.time = None,
            Setting::MaxSeconds => {
                let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
                self.limits.time = Some(time.filter(|time| !time.is_zero()).ok_or_else(bad)?);
            }
            Setting::MaxMemory => self.limits.megabytes = count()?,
            Setting::Rows => self.rows = count()?,
            Setting::Notation | Setting::Echo if !setting.words().contains(&text.as_str()) => {
                return Err(bad());
            }
            Setting::Notation => self.notation = if text == "ascii" { Notation::Ascii } else { Notation::Unicode },
            Setting::Constraints => {
                self.constraints = Constraints::of_setting(&text).ok_or_else(bad)?;
            }
            Setting::Echo => self.echo = text == "on",
            Setting::Picture => self.picture = Options::parse(&text).ok_or_else(bad)?,
        }
        Ok(())
    }

    pub fn value(&self, setting: Setting) -> String {
        match setting {
            Setting::MaxStates => self.limits.states.to_string(),
            Setting::MaxSeconds => self.limits.time.map_or("none".to_owned(), |time| time.as_secs_f64().to_string()),
            Setting::MaxMemory => self.limits.megabytes.map_or("none".to_owned(), |limit| limit.to_string()),
            Setting::Rows => self.rows.map_or("all".to_owned(), |rows| rows.to_string()),
            Setting::Notation => setting.words()[self.notation as usize].to_owned(),
            Setting::Constraints => self.constraints.setting().to_owned(),
            Setting::Echo => setting.words()[usize::from(self.echo)].to_owned(),
            Setting::Picture => self.picture.words(),
        }
    }

    pub fn explain<'a>(&self, undecided: Undecided, system: Constraints, spell: &dyn Fn(Name) -> &'a str) -> Stop {
        let limit = |setting: Setting, unit: &str| {
            let name = setting.name();
            let value = self.value(setting);
            let reason =
                format!("stopped at the limit {name} = {value}{unit}; raise it with `set {name} N` or `--{name} N`");
            Stop { reason, limit: Some(name) }
        };
        let reason = match undecided {
            Undecided::Halt(Halt::States) => return limit(Setting::MaxStates, ""),
            Undecided::Halt(Halt::Time | Halt::TurnOver) => return limit(Setting::MaxSeconds, ""),
            Undecided::Halt(Halt::Memory) => return limit(Setting::MaxMemory, " MB"),
            Undecided::Halt(Halt::Interrupted) => "interrupted".to_owned(),
            Undecided::Halt(Halt::Edges) => format!("there are more than {} transitions", grouped(u32::MAX as usize)),
            Undecided::LargeNumber => {
                format!("a number grew too large; those in a store go up to {}", grouped(MAX_SUM as usize))
            }
            Undecided::RelatedVariables => {
                format!("a store ties more than {} variables together by relations", grouped(MAX_RELATED_VARIABLES))
            }
            Undecided::Copies => format!("more than {} copies of a process run at once", grouped(u32::MAX as usize)),
            Undecided::Factor(name) => format!(
                "a product waits for a value that the environment could give through `{0}`, and each value is a label; give `{0}` a value, or leave the environment out with `run` or `alone`",
                spell(name)
            ),
            Undecided::Growth(Growth { stream, is_hidden, length, depth }) => {
                let safe = if depth > 0 { format!("; no difference exists to a depth of {}", count(depth, "move")) } else { String::new() };
                let [kind, held] = if is_hidden {
                    ["hidden stream", "that nobody has read yet"]
                } else {
                    ["stream", "that one process has not read or written yet"]
                };
                let (stream, items) = (spell(stream), count(length, "item"));
                format!("the {kind} `{stream}` seems to grow without bound, so the states never repeat: it has held {items} {held}{safe}")
            }
            Undecided::NotFullyBisimilar(depth) => format!(
                "no weak difference shows to a depth of {}, but on streams only `by full` can prove that there is none, and the two differ `by full`; `why C ~ D by full` shows how",
                count(depth, "move")
            ),
            Undecided::Repeats => "the process repeats while its store keeps the history, so its states have no end; `lts C folded` shows its automaton, `lts C depth N` how it starts, and `check C ~ D` compares it".to_owned(),
            Undecided::EndlessEndings => "the process repeats while its store grows, and it can end after any number of rounds".to_owned(),
            Undecided::Nonlinear => "this needs a product before any factor of it has a value".to_owned(),
            Undecided::TreeLabels => {
                "a guard has no one least label here: it depends on a hidden name in a `!=`, or on a typed local store that has not been published".to_owned()
            }
            Undecided::NoProof if system.has_sorts() => {
                "no difference shows with the labels that the programs have, but with trees there are more; the two differ `by full`".to_owned()
            }
            Undecided::InfiniteLabels if system.richer().is_none() => "the labels at hand do not cover this".to_owned(),
            Undecided::NoProof => {
                "no difference shows with the labels that the programs have, but with relations \
                there are infinitely many more; the two differ `by full`, and also after `set constraints general`"
                    .to_owned()
            }
            Undecided::InfiniteLabels => {
                "the conjunctive system has no finite labels here; `set constraints general` has".to_owned()
            }
        };
        Stop { reason, limit: None }
    }
}
