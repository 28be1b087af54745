//! From the configurations that a command names to states.

use rustc_hash::FxHashSet;

use crate::graph::imported::Start;
use crate::program::{Features, LinkError, Linked, Root, Site};
use crate::semantics::{Engine, StateId};
use crate::session::environment::{Entry, Environment, Meaning};
use crate::session::error::{Cause, Failure, Location, Outcome};
use crate::support::text::{closest, cut};
use crate::syntax::ast::{Configuration, Constraint, Equivalence, Process, Shape, Word};
use crate::syntax::error::did_you_mean;
use crate::syntax::parser::habit;

pub enum Subject {
    Configurations(Vec<StateId>, Features),
    Imported(Vec<Start>),
}

enum Resolved<'a> {
    /// With the name of the `conf` whose text it is.
    Pair(&'a Process, Option<&'a Constraint>, Option<&'a Word>),
    Imported(Start),
}

pub enum Resolution<'a> {
    Written(Written<'a>),
    Imported(Vec<Start>),
}

/// The text of some configurations, and for each the `conf` that it stands in, if any.
pub struct Written<'a> {
    pub roots: Vec<Root<'a>>,
    confs: Vec<Option<&'a Word>>,
}

pub fn resolve<'a>(
    environment: &'a Environment,
    configurations: &'a [Configuration],
    equivalence: Equivalence,
) -> Outcome<Resolution<'a>> {
    let (mut written, mut starts) = (Written { roots: Vec::new(), confs: Vec::new() }, Vec::new());
    for configuration in configurations {
        match follow(environment, configuration)? {
            Resolved::Pair(process, store, conf) => {
                written.roots.push((process, store.unwrap_or(const { &Constraint::TRUE })));
                written.confs.push(conf);
            }
            Resolved::Imported(start) => starts.push(start),
        }
    }
    match equivalence {
        Equivalence::Branching if starts.is_empty() => Err(Cause::BranchingOnConfigurations.into()),
        _ if starts.is_empty() => Ok(Resolution::Written(written)),
        _ if !written.roots.is_empty() => Err(Cause::MixedSystems.into()),
        Equivalence::Barbed | Equivalence::Full => {
            Err(Cause::NeedsConfiguration(format!("`by {}`", equivalence.word())).into())
        }
        Equivalence::Saturated | Equivalence::Syntactic | Equivalence::Weak | Equivalence::Branching => {
            Ok(Resolution::Imported(starts))
        }
    }
}

impl Written<'_> {
    pub fn link(&self, environment: &Environment, engine: &mut Engine) -> Outcome<Linked> {
        let conf_of = |callee: &Word| self.confs[self.roots.iter().position(|root| has_call(root.0, callee))?];
        let linked = engine.program.link(&mut engine.stores, &self.roots, environment);
        linked.map_err(|error| link_failure(environment, error, conf_of))
    }
}

pub fn undefined(environment: &Environment, name: &Word) -> Failure {
    at_use(environment, Cause::Undefined(name.text.clone()), name, None)
}

/// Looks through the names of configurations.
fn follow<'a>(environment: &'a Environment, mut configuration: &'a Configuration) -> Outcome<Resolved<'a>> {
    let mut inside: Option<&Word> = None;
    let mut seen = FxHashSet::default();
    while inside.is_none_or(|conf| seen.insert(&conf.text)) {
        let (word, state) = match configuration {
            Configuration::Pair(process, store) => return Ok(Resolved::Pair(process, Some(store), inside)),
            Configuration::StateOf(word, state) => (word, Some(*state)),
            Configuration::Bare(process) => match configuration.name() {
                Some(word)
                    if !matches!(
                        environment.get(&word.text),
                        None | Some(Entry { meaning: Meaning::Procedure(_), .. })
                    ) =>
                {
                    (word, None)
                }
                _ => return Ok(Resolved::Pair(process, None, inside)),
            },
        };
        let located = |cause| at_use(environment, cause, word, inside.map(|conf| conf.text.as_str()));
        match (environment.get(&word.text).map(|entry| &entry.meaning), state) {
            (Some(Meaning::Configuration(named)), None) => (configuration, inside) = (named, Some(word)),
            (Some(Meaning::System(system, _)), _) => {
                let missing = |number| located(Cause::NoSuchState(word.text.clone(), number));
                let node =
                    state.map_or(Ok(system.initial), |number| system.node(number).ok_or_else(|| missing(number)))?;
                return Ok(Resolved::Imported(Start { name: word.text.clone(), system: system.clone(), node }));
            }
            _ => return Err(located(misnamed(environment, word, "an imported system"))),
        }
    }
    Err(Cause::CircularConfiguration(inside.map(|word| word.text.clone()).unwrap_or_default()).into())
}

fn has_call(process: &Process, callee: &Word) -> bool {
    let mut found = false;
    process.walk(&mut |shape| found |= matches!(shape, Shape::Call(call) if call.name == *callee));
    found
}

/// `conf_of` finds the named configuration, if any, in which a call outside all definitions stands.
fn link_failure<'a>(
    environment: &Environment,
    error: LinkError,
    conf_of: impl Fn(&Word) -> Option<&'a Word>,
) -> Failure {
    let (cause, Site { callee, caller }) = match error {
        LinkError::Undefined(site) => (misnamed(environment, &site.callee, "a process"), site),
        LinkError::Arity { site, expected, given } => {
            (Cause::Arity { name: site.callee.text.clone(), expected, given }, site)
        }
        LinkError::Halt(halt) => return halt.into(),
        LinkError::Unguarded(cycle) => {
            let path = cut(cycle.join(" -> "), 300);
            let advice = "put a recursive call under an `ask`; `ask(true) -> P` waits for nothing".to_owned();
            return Cause::Unguarded(format!("{path} -> {}", cycle[0])).noting(advice);
        }
    };
    let owner = caller.as_deref().or_else(|| conf_of(&callee).map(|conf| conf.text.as_str()));
    at_use(environment, cause, &callee, owner)
}

fn misnamed(environment: &Environment, word: &Word, wanted: &'static str) -> Cause {
    let is = match environment.get(&word.text).map(|entry| &entry.meaning) {
        None => return Cause::Undefined(word.text.clone()),
        Some(Meaning::Procedure(_)) => "a process",
        Some(Meaning::Configuration(_)) => "a configuration",
        Some(Meaning::System(..)) => "an imported system",
    };
    Cause::WrongKind { name: word.text.clone(), is, wanted }
}

/// An error about `word`, which stands in the command or else in the definition of `owner`.
fn at_use(environment: &Environment, cause: Cause, word: &Word, owner: Option<&str>) -> Failure {
    let advice = matches!(cause, Cause::Undefined(_))
        .then(|| habit(&word.text).or_else(|| closest(&word.text, environment.names()).map(did_you_mean)))
        .flatten();
    let Some((owner, entry)) = owner.and_then(|owner| Some((owner, environment.get(owner)?))) else {
        return cause.at(word.span).noting(advice);
    };
    let place = entry.source.place(word.span);
    let note = format!("it is used in the definition of `{owner}`, at {}:{}:{}", place.file, place.line, place.column);
    cause.located(Location::Command).noting(note).noting(advice)
}
