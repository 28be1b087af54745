//! `sat`, `find`, and `assert` and `why` with a formula.

use super::walk;
use crate::constraint::Decided;
use crate::evidence::Wording;
use crate::graph::imported::Reachable;
use crate::logic;
use crate::logic::folded::FoldedReductions;
use crate::logic::formula::{FormulaId, Formulas, Stimulus as Step};
use crate::logic::paths::Leg;
use crate::logic::sat::{Described, Evaluator, Model, Reductions};
use crate::semantics::{Engine, MoveSet};
use crate::session::context::Context;
use crate::session::environment::lint;
use crate::session::error::{Cause, Outcome};
use crate::session::report::{Body, Excerpt, Found, Holds, Proviso, Stride, Witness};
use crate::session::resolve::Subject;
use crate::support::text::cut;
use crate::syntax::ast::{Claim, Connective, Equivalence, Stimulus};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Answer,
    Assert,
    Explain,
}

fn read(context: &mut Context, Claim { query, formula }: &Claim) -> Outcome<(Subject, Formulas, FormulaId)> {
    formula.iter().filter_map(Connective::constraint).for_each(|constraint| context.admit(constraint));
    let subject = context.subject(&query.configurations, Equivalence::Saturated)?;
    let is_imported = matches!(subject, Subject::Imported(_));
    check_vocabulary(formula, is_imported)?;
    if let Subject::Imported(starts) = &subject {
        context.warn_of(lint::missing_labels(formula, &starts[0]));
    }
    let mut formulas = Formulas::default();
    let id = formulas.read(formula, &mut context.engine()?.stores, is_imported)?;
    Ok((subject, formulas, id))
}

pub fn sat(context: &mut Context, claim: &Claim, purpose: Purpose) -> Outcome<Body> {
    let (subject, formulas, id) = read(context, claim)?;
    let name = context.as_written(&claim.query, 0);
    let budget = context.budget.clone();
    let wording = (purpose == Purpose::Explain).then(|| context.wording());
    let engine = context.engine()?;
    let (holds, witness) = match subject {
        Subject::Configurations(states, features) if features.has_streams(&engine.stores) => {
            judge(engine, FoldedReductions::default(), (&formulas, id), states[0], wording)?
        }
        Subject::Configurations(states, _) => judge(engine, Reductions, (&formulas, id), states[0], wording)?,
        Subject::Imported(starts) => {
            let system = Reachable::new(&starts, &budget)?;
            judge(engine, &system, (&formulas, id), system.roots[0], wording)?
        }
    };
    let (witness, stop) =
        witness.transpose().map_or_else(|reason| (None, Some(context.give_up(reason))), |own| (own, None));
    let claim = format!("the formula {} of {name}", if holds { "holds" } else { "does not hold" });
    let asserted = (purpose == Purpose::Assert).then(|| context.line());
    Ok(Body::Holds(Holds { holds, claim, asserted, witness, stop }))
}

/// A halt on the way to the witness leaves the answer standing.
fn judge<M: Described>(
    engine: &mut Engine,
    model: M,
    (formulas, id): (&Formulas, FormulaId),
    start: M::State,
    wording: Option<Wording>,
) -> Decided<(bool, Option<Decided<Witness>>)> {
    let mut evaluator = Evaluator::new(model);
    let holds = evaluator.holds(engine, formulas, id, start)?;
    let explain = |Wording { notation, rows, room }| {
        let found = evaluator.witness(engine, formulas, id, start)?;
        let model = &evaluator.model;
        let stride = |&Leg { from, stimulus, is_step, to }: &Leg<M::State>| {
            let label = match stimulus {
                Step::Add(added) if !is_step => cut(engine.stores.print(*added, notation)?, room),
                _ => model.label(from, stimulus, to),
            };
            Decided::Ok(Stride { from: model.print(engine, from, notation, room)?, label, added: !is_step, step: None })
        };
        let last = &found.legs[found.legs.len().saturating_sub(rows)..];
        Ok(Witness {
            path: Excerpt { items: last.iter().map(stride).collect::<Decided<_>>()?, total: found.legs.len() },
            state: model.print(engine, found.end, notation, room)?,
            formula: formulas.print(found.rest, &engine.stores, notation, room)?,
            formula_holds: found.rest_holds,
            is_of_all_runs: found.legs.is_empty() && formulas.depth(found.rest) > 0,
        })
    };
    Ok((holds, wording.map(explain)))
}

pub fn find(context: &mut Context, claim: &Claim) -> Outcome<Body> {
    let (subject, formulas, id) = read(context, claim)?;
    let goal = (&formulas, id, true);
    let alone = claim.query.alone;
    let budget = context.budget.clone();
    let engine = context.engine()?;
    let mut assumes = None;
    let mut is_about_input = false;
    let mut may_be_longer = false;
    let numbers = match subject {
        Subject::Configurations(states, features) => {
            let set = if alone { MoveSet::Reductions } else { MoveSet::LabelledConsistent };
            let path = logic::find::find(engine, &formulas, id, states[0], features, set)?;
            is_about_input = !alone && engine.stores.mention_variables(&formulas.constraints(id))?;
            assumes = (path.is_none() && engine.moves.assume_no_relations()).then_some(Proviso::UnpublishedStore);
            may_be_longer = path.as_ref().is_some_and(|path| !path.is_shortest);
            path.map(|path| {
                path.states
                    .windows(2)
                    .map(|pair| walk::number_of(engine, pair[0], pair[1], alone))
                    .collect::<Decided<Vec<_>>>()
            })
            .transpose()?
        }
        Subject::Imported(_) if alone => return Err(Cause::NeedsConfiguration("`alone`".to_owned()).into()),
        Subject::Imported(starts) => {
            let system = Reachable::new(&starts, &budget)?;
            let steps = |model: &mut &Reachable, engine: &mut Engine, node| model.steps(engine, node, &Step::Any);
            let path = Evaluator::new(&system).shortest(engine, goal, system.roots[0], steps)?;
            let number = |pair: &[_]| 1 + system.lts.edges(pair[0]).take_while(|edge| edge.target != pair[1]).count();
            path.map(|path| path.windows(2).map(number).collect())
        }
    };
    let length = numbers.as_ref().map(Vec::len);
    let start = context.as_written(&claim.query, 0);
    let walk = numbers.map(|numbers| walk::follow(context, &claim.query, numbers)).transpose()?;
    Ok(Body::Found(Found { holds: walk.is_some(), length, may_be_longer, walk, assumes, start, alone, is_about_input }))
}

/// Constraints are for configurations, and labels for imported systems.
fn check_vocabulary(formula: &[Connective], imported: bool) -> Outcome<()> {
    for part in formula {
        match *part {
            Connective::Modal { ref stimulus, .. } if stimulus.is_word("tau") || stimulus.is_word("_") => {}
            Connective::Entails(_, span) | Connective::Modal { stimulus: Stimulus::Add(_), span, .. } if imported => {
                let advice = "write a label in quotes, as in `some(\"a\") true`, or `_` for any".to_owned();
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
