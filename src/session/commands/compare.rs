//! `check`, `assert` and `why`, for two configurations.

use std::rc::Rc;

use crate::constraint::{Constraints, Undecided};
use crate::evidence::{self, Evidence, Rounds};
use crate::game::Pair;
use crate::game::check::{Decision, decide};
use crate::game::weak_methods::{Bisimulation, Coverage, Powers};
use crate::program::Features;
use crate::semantics::{Engine, StateId};
use crate::session::context::Context;
use crate::session::error::{Failure, Outcome};
use crate::session::memory::new_engine;
use crate::session::report::{Assertion, Body, Comparison, Proviso, Sense, Verdict};
use crate::session::resolve::{Resolution, Subject, resolve};
use crate::session::workspace::Workspace;
use crate::support::budget::Budget;
use crate::syntax::ast::Query;

pub fn check(context: &mut Context, query: &Query) -> Outcome<Body> {
    compare(context, query, false).map(Body::Comparison)
}

pub fn assert(context: &mut Context, query: &Query, claims_equivalent: bool) -> Outcome<Body> {
    let comparison = compare(context, query, false)?;
    let holds = comparison.verdict == if claims_equivalent { Verdict::Equivalent } else { Verdict::Different };
    let place = (!holds).then(|| context.line());
    Ok(Body::Comparison(Comparison { assertion: Some(Assertion { holds, claims_equivalent, place }), ..comparison }))
}

pub fn why(context: &mut Context, query: &Query) -> Outcome<Body> {
    compare(context, query, true).map(Body::Comparison)
}

fn compare(context: &mut Context, query: &Query, explain: bool) -> Outcome<Comparison> {
    let subject = context.subject(&query.configurations, query.equivalence)?;
    let constraints = matches!(subject, Subject::Configurations(..)).then_some(context.constraints);
    let mut verdict = Verdict::Unknown;
    let mut assumes = None;
    let found = judge(context, subject, query, explain, &mut verdict, &mut assumes);
    let (evidence, stop) = match found {
        Ok(evidence) => (evidence, None),
        Err(Failure::Undecided(reason)) if reason != Undecided::InfiniteLabels => (None, Some(context.give_up(reason))),
        Err(failure) => return Err(failure),
    };
    let sides = [0, 1].map(|side| context.as_written(query, side));
    let sense = Sense::new(query.equivalence, constraints);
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
    let wording = context.wording();
    let equivalence = query.equivalence;
    let mut conclude = |equivalent| *verdict = if equivalent { Verdict::Equivalent } else { Verdict::Different };
    let evidence = match subject {
        Subject::Configurations(states, features) => {
            let (decision, proviso) = decide_pair(context, query, &states, features)?;
            conclude(decision.is_equivalent());
            *assumes = proviso;
            let engine = context.engine()?;
            let pair = [states[0], states[1]];
            explain.then(|| evidence::for_configurations(engine, pair, equivalence, decision, wording)).transpose()
        }
        Subject::Imported(starts) => {
            let engine = context.engine()?;
            let rounds = Rounds::new(engine, &starts, equivalence)?;
            conclude(rounds.are_equivalent());
            explain.then(|| evidence::for_imported(engine, rounds, wording)).transpose()
        }
    };
    Ok(evidence?)
}

/// The decision on the two states of a query, and what it takes for granted.
pub fn decide_pair(
    context: &mut Context,
    query: &Query,
    states: &[StateId],
    features: Features,
) -> Outcome<(Decision, Option<Proviso>)> {
    let workspace = &*context.workspace;
    let budget = context.budget;
    let is_general = context.constraints == Constraints::General;
    let engine = context.memory.engine(context.constraints, &workspace.environment, budget)?;
    let richer = &|| match in_general_system(workspace, query, budget) {
        Err(Failure::Undecided(reason)) => Err(reason),
        found => Ok(found.ok()),
    };
    let powers = Powers { coverage: Coverage::of(features, is_general), is_local: !is_general, richer };
    let decision = decide(engine, [states[0], states[1]], query.equivalence, features, powers)?;
    let assumes = match decision {
        _ if !decision.is_equivalent() => None,
        Decision::WeaklyEquivalent(Bisimulation { assumes_no_relations: true, .. }) => Some(Proviso::WeakLabels),
        Decision::WeaklyEquivalent(Bisimulation { engine: Some(_), .. }) => None,
        _ => engine.moves.assume_no_relations().then_some(Proviso::UnpublishedStore),
    };
    Ok((decision, assumes))
}

/// The pair of a query in an engine of its own.
fn in_general_system(workspace: &Workspace, query: &Query, budget: &Rc<Budget>) -> Outcome<(Engine, Pair)> {
    let mut engine = new_engine(Constraints::General, &workspace.environment, budget)?;
    let Resolution::Written(written) = resolve(workspace, &query.configurations, query.equivalence)? else {
        unreachable!("it has been resolved to configurations before")
    };
    let linked = written.link(workspace, &mut engine)?;
    let states = engine.start(&written.roots(), &linked)?;
    Ok((engine, [states[0], states[1]]))
}
