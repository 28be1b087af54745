//! `check`, `assert` and `why`, for two configurations.

use std::rc::Rc;

use crate::constraint::{Constraints, Decided, Undecided};
use crate::evidence::{self, Evidence, Rounds};
use crate::game::Pair;
use crate::methods::{Answer, Decision, Grounds, Question, decide};
use crate::program::Features;
use crate::semantics::Engine;
use crate::session::context::Context;
use crate::session::error::{Failure, Outcome};
use crate::session::memory::new_engine;
use crate::session::report::{Assertion, Body, Comparison, Proviso, Sense, Verdict};
use crate::session::resolve::{Resolution, Subject, resolve};
use crate::session::workspace::Workspace;
use crate::support::budget::Budget;
use crate::syntax::ast::Query;
use crate::syntax::lexer::Lexer;
use crate::syntax::token::{Bracket, Token};
use std::collections::BTreeSet;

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

/// A verdict, and the evidence for it if that was asked for. A halt on the way there leaves the verdict standing.
struct Judgement {
    is_equivalent: bool,
    assumes: Option<Proviso>,
    evidence: Option<Decided<Evidence>>,
}

fn compare(context: &mut Context, query: &Query, explain: bool) -> Outcome<Comparison> {
    let subject = context.subject(&query.configurations, query.equivalence)?;
    let constraints = matches!(subject, Subject::Configurations(..)).then_some(context.constraints);
    let mut comparison = Comparison {
        sense: Sense::new(query.equivalence, constraints),
        verdict: Verdict::Unknown,
        sides: [0, 1].map(|side| context.as_written(query, side)),
        assumes: None,
        assertion: None,
        stop: None,
        evidence: None,
    };
    let evidence = match judge(context, subject, query, explain) {
        Ok(Judgement { is_equivalent, assumes, evidence }) => {
            comparison.verdict = if is_equivalent { Verdict::Equivalent } else { Verdict::Different };
            comparison.assumes = assumes;
            evidence.transpose()
        }
        Err(Failure::Undecided(reason)) => Err(reason),
        Err(error) => return Err(error),
    };
    match evidence {
        Ok(mut evidence) => {
            if let Some(Evidence::Difference(difference)) = &mut evidence
                && let Some(distinction) = difference.formula.as_mut().filter(|_| context.constraints.has_sorts())
            {
                distinction.formula = with_sorts(context, query, &distinction.formula)?;
            }
            comparison.evidence = evidence;
        }
        // The command starts again in a richer system.
        Err(Undecided::InfiniteLabels) => return Err(Undecided::InfiniteLabels.into()),
        Err(reason) => comparison.stop = Some(context.give_up(reason)),
    }
    Ok(comparison)
}

/// `sat` sees one side only. So the formula says what it takes from the other: that there are trees, and which names are numbers.
fn with_sorts(context: &mut Context, query: &Query, formula: &str) -> Outcome<String> {
    let workspace = &*context.workspace;
    let signs = workspace.settings.notation.signs();
    let numbers = context.memory.numbers.clone();
    let engine = context.memory.engine(context.constraints, &workspace.environment, context.budget)?;
    let mut claims = BTreeSet::new();
    for side in query.configurations.chunks(1) {
        let Resolution::Written(written) = resolve(workspace, side, query.equivalence)? else { continue };
        let linked = written.link(workspace, engine)?;
        let own = written.infer_sorts(&workspace.environment, engine, &linked, &[], None)?;
        claims
            .extend(numbers.iter().filter(|name| !own.contains(name)).map(|name| format!("{name}{}0", signs.at_least)));
        let depends_on_sorts = linked.features.variables || formula.contains(signs.exists);
        if depends_on_sorts && !linked.features.constraints.has_sorts() && !mentions_a_tree(formula) {
            claims.insert("[]=[]".to_owned());
        }
    }
    Ok(if claims.is_empty() {
        formula.to_owned()
    } else {
        format!("entails({}) and ({formula})", Vec::from_iter(claims).join(signs.join))
    })
}

fn mentions_a_tree(formula: &str) -> bool {
    let mut lexer = Lexer::new(formula);
    let tokens = lexer.next_command().map_or(&[][..], |()| &lexer.lexemes);
    tokens.iter().any(|lexeme| matches!(lexeme.token, Token::Quote | Token::Open(Bracket::Square)))
        || tokens.windows(3).any(|own| {
            matches!(
                [&own[0].token, &own[1].token, &own[2].token],
                [Token::Equals | Token::Compare(_), Token::Name(_), Token::Open(Bracket::Round)]
            )
        })
}

fn judge(context: &mut Context, subject: Subject, query: &Query, explain: bool) -> Outcome<Judgement> {
    let wording = context.wording();
    match subject {
        Subject::Configurations(states, features) => {
            let pair = [states[0], states[1]];
            let (decision, assumes) = decide_pair(context, query, pair, features)?;
            let is_equivalent = decision.is_equivalent();
            let engine = context.engine()?;
            let question = Question::new(engine, pair, query.equivalence, features);
            let evidence = explain.then(|| evidence::for_configurations(engine, &question, decision.answer, wording));
            Ok(Judgement { is_equivalent, assumes, evidence })
        }
        Subject::Imported(starts) => {
            let engine = context.engine()?;
            let rounds = Rounds::new(engine, &starts, query.equivalence)?;
            let is_equivalent = rounds.are_equivalent();
            let evidence = explain.then(|| evidence::for_imported(engine, rounds, wording));
            Ok(Judgement { is_equivalent, assumes: None, evidence })
        }
    }
}

/// The decision on the two states of a query, and what it takes for granted.
pub fn decide_pair(
    context: &mut Context,
    query: &Query,
    pair: Pair,
    features: Features,
) -> Outcome<(Decision, Option<Proviso>)> {
    let workspace = &*context.workspace;
    let budget = context.budget;
    let richer_system = context.constraints.richer();
    let richer = || match richer_system.map(|system| pair_in(system, workspace, query, budget)).transpose() {
        Err(Failure::Undecided(reason)) => Err(reason),
        made => Ok(made.ok().flatten()),
    };
    let engine = context.memory.engine(context.constraints, &workspace.environment, budget)?;
    let question = Question { richer: Some(&richer), ..Question::new(engine, pair, query.equivalence, features) };
    let decision = decide(engine, &question)?;
    let assumes = match decision.answer {
        Answer::Different(_) | Answer::Equivalent(Grounds::InRicherSystem(..)) => None,
        Answer::Equivalent(_) if decision.is_provisional => Some(Proviso::WeakLabels),
        Answer::Equivalent(_) => engine.moves.assume_no_relations().then_some(Proviso::UnpublishedStore),
    };
    Ok((decision, assumes))
}

/// The pair of a query in an engine of its own.
fn pair_in(system: Constraints, workspace: &Workspace, query: &Query, budget: &Rc<Budget>) -> Outcome<(Engine, Pair)> {
    let mut engine = new_engine(system, &[], &workspace.environment, budget)?;
    let Resolution::Written(written) = resolve(workspace, &query.configurations, query.equivalence)? else {
        unreachable!("it has been resolved to configurations before")
    };
    let linked = written.link(workspace, &mut engine)?;
    let states = engine.start(&written.roots(), &linked)?;
    Ok((engine, [states[0], states[1]]))
}
