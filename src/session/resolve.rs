//! From the configurations that a command names to states.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use crate::graph::imported::Start;
use crate::program::{Definitions, Features, LinkError, Linked, Owner, Root, Site, Slot, sorts};
use crate::semantics::{Engine, StateId};
use crate::session::clash;
use crate::session::environment::{Entry, Environment, Meaning, Text};
use crate::session::error::{Cause, Failure, Location, Outcome};
use crate::session::workspace::Workspace;
use crate::support::text::{closest, cut};
use crate::syntax::ast::{Configuration, Constraint, Definition, Equivalence, Process, Shape, Word};
use crate::syntax::error::did_you_mean;
use crate::syntax::family::{self, Writer};
use crate::syntax::parser::habit;
use crate::syntax::slip::Slip;
use crate::syntax::source::{Place, Source};

pub enum Subject {
    Configurations(Vec<StateId>, Features),
    Imported(Vec<Start>),
}

/// A named configuration.
type Conf = (SmolStr, Rc<Configuration>);

enum Resolved {
    /// With the `conf` whose text it is, unless it is the command's own.
    Pair(Option<Conf>),
    Imported(Start),
}

pub enum Resolution<'a> {
    Written(Written<'a>),
    Imported(Vec<Start>),
}

/// Some configurations, and for each the `conf` that it stands for, if any.
pub struct Written<'a> {
    configurations: Vec<(&'a Configuration, Option<Conf>)>,
    warnings: Warnings,
}

/// What has been noticed in the entries that were written out.
type Warnings = RefCell<Vec<(String, Place)>>;

fn write_out(entry: &Entry, values: &[i64], writer: &mut Writer, warnings: &Warnings) -> family::Written<Meaning> {
    let meaning = entry.write_out(values, writer)?;
    if !writer.slips.is_empty() {
        warnings.borrow_mut().extend(entry.report(std::mem::take(&mut writer.slips)));
    }
    Ok(meaning)
}

pub fn resolve<'a>(
    workspace: &Workspace,
    configurations: &'a [Configuration],
    equivalence: Equivalence,
) -> Outcome<Resolution<'a>> {
    let mut written = Written { configurations: Vec::new(), warnings: Warnings::default() };
    let mut starts = Vec::new();
    for configuration in configurations {
        match follow(&workspace.environment, configuration, workspace.writer(), &written.warnings)? {
            Resolved::Pair(conf) => written.configurations.push((configuration, conf)),
            Resolved::Imported(start) => starts.push(start),
        }
    }
    match equivalence {
        Equivalence::Branching if starts.is_empty() => Err(Cause::BranchingOnConfigurations.into()),
        _ if starts.is_empty() => Ok(Resolution::Written(written)),
        _ if !written.configurations.is_empty() => Err(Cause::MixedSystems.into()),
        Equivalence::Barbed | Equivalence::Full => {
            Err(Cause::NeedsConfiguration(format!("`by {}`", equivalence.word())).into())
        }
        Equivalence::Saturated | Equivalence::Syntactic | Equivalence::Weak | Equivalence::Branching => {
            Ok(Resolution::Imported(starts))
        }
    }
}

struct Library<'a> {
    environment: &'a Environment,
    writer: Writer<'a>,
    warnings: &'a Warnings,
}

impl Definitions for Library<'_> {
    fn signature(&self, name: &str) -> Option<(Option<Slot>, usize)> {
        self.environment.look_up(name).and_then(|(slot, entry, _)| Some((slot, entry.meaning.arity()?)))
    }

    fn definition(&mut self, name: &str) -> family::Written<Rc<Definition>> {
        let owner = self.environment.owner(name);
        match owner.map(|(entry, values)| write_out(entry, &values, &mut self.writer, self.warnings)).transpose()? {
            Some(Meaning::Procedure(definition)) => Ok(definition),
            _ => unreachable!("it has a signature"),
        }
    }
}

impl Written<'_> {
    pub fn roots(&self) -> Vec<Root<'_>> {
        let all = self.configurations.iter().map(|(own, conf)| conf.as_ref().map_or(*own, |(_, named)| named));
        all.filter_map(|own| Some((own.process()?, own.store().unwrap_or(const { &Constraint::TRUE })))).collect()
    }

    pub fn link(&self, workspace: &Workspace, engine: &mut Engine) -> Outcome<Linked> {
        let environment = &workspace.environment;
        let library = || Library { environment, writer: workspace.writer(), warnings: &self.warnings };
        let linked = engine.program.link(&mut engine.stores, &self.roots(), library);
        linked.map_err(|error| link_failure(environment, error, |callee| self.conf_of(callee)))
    }

    /// The visible names that range over numbers. `command` is the text of the configurations, if it is at hand.
    pub fn infer_sorts(
        &self,
        environment: &Environment,
        engine: &mut Engine,
        linked: &Linked,
        constraints: &[Constraint],
        command: Option<&Text>,
    ) -> Outcome<Vec<SmolStr>> {
        let text_of = |owner: &Owner| {
            let name = match owner {
                Owner::Definition(name) => Some(name),
                Owner::Root(place) => self.configurations[*place].1.as_ref().map(|(conf, _)| conf),
                Owner::Command => None,
                Owner::Rule => return None,
            };
            name.map_or(command, |name| environment.owner(name).map(|(entry, _)| &entry.text))
        };
        sorts::infer(
            &mut engine.program.procedures,
            &engine.stores,
            (&self.roots(), linked),
            constraints,
            environment.rules.all(),
        )
        .map_err(|clash| clash::failure(&clash, text_of(&clash.number.owner), text_of(&clash.tree.owner)))
    }

    /// The named configuration, if any, in which a call outside all definitions stands.
    fn conf_of(&self, callee: &Word) -> Option<&SmolStr> {
        let root = self.roots().iter().position(|root| has_call(root.0, callee))?;
        self.configurations[root].1.as_ref().map(|(conf, _)| conf)
    }

    /// What writing out and linking have noticed. `source` is that of the configurations, if it is at hand.
    pub fn warnings(
        &self,
        environment: &Environment,
        linked: &Linked,
        source: Option<&Rc<Source>>,
    ) -> Vec<(String, Place)> {
        let mut warnings = self.warnings.take();
        for (Site { callee, caller }, parameter) in &linked.numbers_for_tokens {
            let slip = Slip::NumberForToken { callee: callee.text.clone(), parameter: parameter.clone() };
            match caller.as_ref().or_else(|| self.conf_of(callee)).and_then(|owner| environment.owner(owner)) {
                Some((entry, _)) => warnings.extend(entry.report(vec![(slip, callee.span)])),
                None => warnings.extend(source.map(|source| (slip.to_string(), source.place(callee.span)))),
            }
        }
        warnings
    }
}

pub fn undefined(environment: &Environment, name: &Word) -> Failure {
    at_use(environment, Cause::Undefined(name.text.clone()), name, None)
}

/// Looks through the names of configurations.
fn follow(
    environment: &Environment,
    given: &Configuration,
    mut writer: Writer,
    warnings: &Warnings,
) -> Outcome<Resolved> {
    let mut inside = None::<Conf>;
    let mut seen = FxHashSet::default();
    while inside.as_ref().is_none_or(|(conf, _)| seen.insert(conf.clone())) {
        let configuration = inside.as_ref().map_or(given, |(_, named)| named);
        let is_no_process = |word: &&Word| environment.get(&word.text).is_some_and(|own| own.meaning.arity().is_none());
        let (word, state) = match (configuration, configuration.name().filter(is_no_process)) {
            (Configuration::StateOf(word, state), _) => (word, Some(*state)),
            (_, Some(word)) => (word, None),
            (_, None) => return Ok(Resolved::Pair(inside)),
        };
        let located = |cause| at_use(environment, cause, word, inside.as_ref().map(|(conf, _)| conf.as_str()));
        let entry = environment.get(&word.text).filter(|entry| entry.meaning.arity().is_none());
        let meaning =
            entry.map(|entry| write_out(entry, &[], &mut writer, warnings).map_err(|error| entry.text.failure(error)));
        match (meaning.transpose()?, state) {
            (Some(Meaning::Configuration(named)), None) => inside = Some((word.text.clone(), named)),
            (Some(Meaning::System(system, _)), _) => {
                let missing = |number| located(Cause::NoSuchState(word.text.clone(), number));
                let node =
                    state.map_or(Ok(system.initial), |number| system.node(number).ok_or_else(|| missing(number)))?;
                return Ok(Resolved::Imported(Start { name: word.text.clone(), system, node }));
            }
            _ => return Err(located(misnamed(environment, word, "an imported system"))),
        }
    }
    Err(Cause::CircularConfiguration(inside.map(|(conf, _)| conf).unwrap_or_default()).into())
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
    conf_of: impl Fn(&Word) -> Option<&'a SmolStr>,
) -> Failure {
    let (cause, Site { callee, caller }) = match error {
        LinkError::Undefined(site) => (misnamed(environment, &site.callee, "a process"), site),
        LinkError::Arity { site, expected, given } => {
            (Cause::Arity { name: site.callee.text.clone(), expected, given }, site)
        }
        LinkError::Halt(halt) => return halt.into(),
        LinkError::Family(name, error) => {
            let Some((entry, _)) = environment.owner(&name) else { return (*error).into() };
            return entry.text.failure(*error);
        }
        LinkError::Unguarded(cycle) => {
            let path = cut(cycle.join(" -> "), 300);
            let advice = "put a recursive call under an `ask`; `ask(true) -> P` waits for nothing".to_owned();
            return Cause::Unguarded(format!("{path} -> {}", cycle[0])).noting(advice);
        }
    };
    let owner = caller.as_deref().or_else(|| conf_of(&callee).map(|conf| conf.as_str()));
    at_use(environment, cause, &callee, owner)
}

fn misnamed(environment: &Environment, word: &Word, wanted: &'static str) -> Cause {
    let is = match environment.owner(&word.text).map(|(entry, _)| &entry.meaning) {
        None => return Cause::Undefined(word.text.clone()),
        Some(Meaning::System(..)) => "an imported system",
        Some(meaning) if meaning.arity().is_some() => "a process",
        Some(_) => "a configuration",
    };
    Cause::WrongKind { name: word.text.clone(), is, wanted }
}

/// An error about `word`, which stands in the command or else in the definition of `owner`.
fn at_use(environment: &Environment, cause: Cause, word: &Word, owner: Option<&str>) -> Failure {
    let advice = matches!(cause, Cause::Undefined(_))
        .then(|| habit(&word.text).or_else(|| closest(&word.text, environment.names()).map(did_you_mean)))
        .flatten();
    let Some((owner, (entry, values))) = owner.and_then(|owner| Some((owner, environment.owner(owner)?))) else {
        return cause.at(word.span).noting(advice);
    };
    let place = entry.text.source.place(word.span);
    if let Some(pattern) = entry.pattern() {
        let indices =
            Vec::from_iter(pattern.index_names().zip(values).map(|(name, value)| format!("{name} = {value}")));
        let note = (!indices.is_empty()).then(|| format!("here {}", indices.join(", ")));
        return cause.located(Location::Place(place)).noting(note).noting(advice);
    }
    let note = format!("it is used in the definition of `{owner}`, at {}:{}:{}", place.file, place.line, place.column);
    cause.located(Location::Command).noting(note).noting(advice)
}
