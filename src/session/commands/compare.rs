//! `check`, `assert`, `why` and `sat`.

use std::rc::Rc;

use crate::constraint::{Constraints, Undecided};
use crate::evidence::{self, Evidence};
use crate::game::Pair;
use crate::game::check::{Decision, decide};
use crate::game::weak_methods::{Bisimulation, Coverage, Powers};
use crate::graph::imported::Reachable;
use crate::logic::formula::Formulas;
use crate::logic::sat::{Evaluator, Reductions};
use crate::program::Features;
use crate::refinement::Refinement;
use crate::semantics::Engine;
use crate::session::context::Context;
use crate::session::environment::resolve::{Resolution, Subject, resolve};
use crate::session::environment::{Environment, lint};
use crate::session::error::{Cause, Failure, Outcome};
use crate::session::memory::new_engine;
use crate::session::report::{Assertion, Body, Comparison, Proviso, Sense, Verdict};
use crate::support::budget::Budget;
use crate::syntax::ast::{Configuration, Connective, Equivalence, Query, Stimulus};

pub fn check(context: &mut Context, query: &Rc<Query>) -> Outcome<Body> {
    compare(context, query.clone(), false).map(Body::Comparison)
}

pub fn assert(context: &mut Context, query: &Rc<Query>, claims_equivalent: bool) -> Outcome<Body> {
    let comparison = compare(context, query.clone(), false)?;
    let holds = comparison.verdict == if claims_equivalent { Verdict::Equivalent } else { Verdict::Different };
    let place =
        (!holds).then(|| context.source.place(context.span)).map(|place| format!("{}:{}", place.file, place.line));
    Ok(Body::Comparison(Comparison { assertion: Some(Assertion { holds, claims_equivalent, place }), ..comparison }))
}

pub fn why(context: &mut Context, query: Option<&Rc<Query>>) -> Outcome<Body> {
    let comparison = match (query, context.workspace.last_compared.clone()) {
        (Some(query), _) => compare(context, query.clone(), true),
        (None, Some(last)) => compare(context, last, true).map_err(Failure::at_command),
        (None, None) => Err(Cause::NothingInProgress("nothing has been compared yet; write `why C ~ D`").into()),
    };
    comparison.map(Body::Comparison)
}

fn compare(context: &mut Context, query: Rc<Query>, explain: bool) -> Outcome<Comparison> {
    let subject = context.subject(&query.configurations, query.equivalence)?;
    let constraints = matches!(subject, Subject::Configurations(..)).then_some(context.constraints);
    let (mut verdict, mut assumes) = (Verdict::Unknown, None);
    let found = judge(context, subject, &query, explain, &mut verdict, &mut assumes);
    let (evidence, stop) = match found {
        Ok(evidence) => (evidence, None),
        Err(Failure::Undecided(reason)) if reason != Undecided::InfiniteLabels => (None, Some(context.give_up(reason))),
        Err(failure) => return Err(failure),
    };
    let sides = [0, 1].map(|side| context.as_written(&query.configurations[side]));
    let sense = Sense::new(query.equivalence, constraints);
    context.workspace.last_compared = Some(query);
    Ok(Comparison { sense, verdict, sides, assumes, assertion: None, stop, evidence })
}

/// Sets `verdict` before it looks for evidence, so that a halt on the way there leaves the verdict standing.
fn judge(
    context: &mut Context,
    subject: Subject,
    query: &Query,
    explain: bool,
    verdict: &mut Verdict,
    assumes: &mut Option<Proviso>,
) -> Outcome<Option<Evidence>> {
    let (is_general, wording, equivalence) =
        (context.constraints == Constraints::General, context.wording(), query.equivalence);
    let (environment, budget) = (&context.workspace.environment, context.budget);
    let engine = context.memory.engine(context.constraints, environment, budget)?;
    let mut conclude = |equivalent| *verdict = if equivalent { Verdict::Equivalent } else { Verdict::Different };
    let evidence = match subject {
        Subject::Configurations(states, features) => {
            let pair = [states[0], states[1]];
            let coverage = match features {
                _ if is_general || !features.variables => Coverage::All,
                Features { relations: false, .. } => Coverage::WithoutRelations,
                Features { relations: true, .. } => Coverage::Some,
            };
            let richer = &|| match in_general_system(environment, query, budget) {
                Err(Failure::Undecided(reason)) => Err(reason),
                found => Ok(found.ok()),
            };
            let decision =
                decide(engine, pair, equivalence, features, Powers { coverage, is_local: !is_general, richer })?;
            conclude(decision.is_equivalent());
            *assumes = match decision {
                _ if !decision.is_equivalent() => None,
                Decision::WeaklyEquivalent(Bisimulation { assumes_no_relations: true, .. }) => {
                    Some(Proviso::WeakLabels)
                }
                Decision::WeaklyEquivalent(Bisimulation { engine: Some(_), .. }) => None,
                _ => engine.moves.assume_no_relations().then_some(Proviso::UnpublishedStore),
            };
            explain.then(|| evidence::for_configurations(engine, pair, equivalence, decision, wording)).transpose()
        }
        Subject::Imported(starts) => {
            let system = Reachable::new(&starts, budget)?;
            let roots = [system.roots[0], system.roots[1]];
            let mut refinement = Refinement::of_imported(&system, equivalence, &engine.stores)?;
            refinement.run(&system.lts, &engine.stores, |history| !history.together(roots))?;
            conclude(refinement.history.together(roots));
            explain
                .then(|| evidence::for_imported(engine, &system, equivalence, &refinement.history, wording))
                .transpose()
        }
    };
    Ok(evidence?)
}

/// The pair of a query in an engine of its own.
fn in_general_system(environment: &Environment, query: &Query, budget: &Rc<Budget>) -> Outcome<(Engine, Pair)> {
    let mut engine = new_engine(Constraints::General, environment, budget)?;
    let Resolution::Written(written) = resolve(environment, &query.configurations, query.equivalence)? else {
        unreachable!("it has been resolved to configurations before")
    };
    let linked = written.link(environment, &mut engine)?;
    let states = engine.start(&written.roots, &linked)?;
    Ok((engine, [states[0], states[1]]))
}

pub fn sat(context: &mut Context, configuration: &Configuration, formula: &[Connective]) -> Outcome<Body> {
    formula.iter().filter_map(Connective::constraint).for_each(|constraint| context.admit(constraint));
    let subject = context.subject(std::slice::from_ref(configuration), Equivalence::Saturated)?;
    check_vocabulary(formula, matches!(subject, Subject::Imported(_)))?;
    if let Subject::Imported(starts) = &subject {
        context.warn_of(lint::missing_labels(formula, &starts[0]));
    }
    let (name, budget, engine) = (context.as_written(configuration), context.budget.clone(), context.engine()?);
    let mut formulas = Formulas::default();
    let id = formulas.read(formula, &mut engine.stores, matches!(subject, Subject::Imported(_)))?;
    let holds = match subject {
        Subject::Configurations(states, _) => Evaluator::new(Reductions).holds(engine, &formulas, id, states[0])?,
        Subject::Imported(starts) => {
            let system = Reachable::new(&starts, &budget)?;
            Evaluator::new(&system).holds(engine, &formulas, id, system.roots[0])?
        }
    };
    Ok(Body::Holds { holds, claim: format!("the formula {} of {name}", if holds { "holds" } else { "does not hold" }) })
}

/// Constraints are for configurations, and labels for imported systems.
fn check_vocabulary(formula: &[Connective], imported: bool) -> Outcome<()> {
    for part in formula {
        match *part {
            Connective::Modal { ref stimulus, .. } if stimulus.is_tau() => {}
            Connective::Entails(_, span) | Connective::Modal { stimulus: Stimulus::Add(_), span, .. } if imported => {
                let advice = "write a label in quotes, as in `some(\"a\") true`".to_owned();
                return Err(Cause::NeedsConfiguration("a constraint in a formula".to_owned()).at(span).noting(advice));
            }
            Connective::Modal { stimulus: Stimulus::Label(_), span, .. } if !imported => {
                return Err(Cause::LabelOnConfiguration.at(span));
            }
            _ => {}
        }
    }
    Ok(())
}
