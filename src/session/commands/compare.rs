//! `check`, `assert`, `why` and `sat`.

use std::rc::Rc;

use crate::evidence::{self, Evidence};
use crate::game::check::{Decision, decide};
use crate::graph::imported::Reachable;
use crate::logic::formula::Formulas;
use crate::logic::sat::{Evaluator, Reductions};
use crate::refinement::strong::Refinement;
use crate::session::Session;
use crate::session::commands::system::PLAIN_EQUIVALENCE;
use crate::session::environment::lint;
use crate::session::environment::resolve::Subject;
use crate::session::error::{Cause, Failure, Outcome};
use crate::session::report::{Assertion, Body, Comparison, Proviso, Verdict};
use crate::session::script::Context;
use crate::support::budget::Halt;
use crate::syntax::ast::{Configuration, Connective, Equivalence, Query, Stimulus};

impl Session {
    pub fn check(&mut self, query: Query) -> Outcome<Body> {
        self.compare(Rc::new(query), false).map(Body::Comparison)
    }

    pub fn assert(&mut self, query: Query, claims_equivalent: bool, context: &Context) -> Outcome<Body> {
        let comparison = self.compare(Rc::new(query), false)?;
        let holds = comparison.verdict == if claims_equivalent { Verdict::Equivalent } else { Verdict::Different };
        let place =
            (!holds).then(|| context.source.place(context.span)).map(|place| format!("{}:{}", place.file, place.line));
        Ok(Body::Comparison(Comparison {
            assertion: Some(Assertion { holds, claims_equivalent, place }),
            ..comparison
        }))
    }

    pub fn why(&mut self, query: Option<Query>) -> Outcome<Body> {
        let comparison = match (query, self.workspace.last_compared.clone()) {
            (Some(query), _) => self.compare(Rc::new(query), true),
            (None, Some(last)) => self.compare(last, true).map_err(Failure::at_command),
            (None, None) => Err(Cause::NothingInProgress("nothing has been compared yet; write `why C ~ D`").into()),
        };
        comparison.map(Body::Comparison)
    }

    fn compare(&mut self, query: Rc<Query>, explain: bool) -> Outcome<Comparison> {
        let subject = self.subject(&query.configurations, query.equivalence)?;
        let has_stores = matches!(subject, Subject::Configurations(..));
        let equivalence = if has_stores { query.equivalence.word() } else { PLAIN_EQUIVALENCE };
        let (mut verdict, mut assumes) = (Verdict::Unknown, None);
        let found = self.judge(subject, query.equivalence, explain, &mut verdict, &mut assumes);
        let (evidence, stop) = match self.budget.sound().and(found) {
            Ok(evidence) => (evidence, None),
            Err(halt) => {
                self.recover(halt);
                (None, Some(self.stop(halt)))
            }
        };
        let sides = [0, 1].map(|side| self.as_written(&query.configurations[side]));
        self.workspace.last_compared = Some(query);
        Ok(Comparison { equivalence, verdict, sides, assumes, assertion: None, stop, evidence })
    }

    /// Sets `verdict` before it looks for evidence, so that a halt on the way there leaves the verdict standing.
    fn judge(
        &mut self,
        subject: Subject,
        equivalence: Equivalence,
        explain: bool,
        verdict: &mut Verdict,
        assumes: &mut Option<Proviso>,
    ) -> Result<Option<Evidence>, Halt> {
        let (wording, budget, engine) = (self.wording(), self.budget.clone(), self.engine());
        let mut conclude = |equivalent| {
            budget.sound().map(|()| *verdict = if equivalent { Verdict::Equivalent } else { Verdict::Different })
        };
        match subject {
            Subject::Configurations(states, features) => {
                let pair = [states[0], states[1]];
                let decision = decide(engine, pair, equivalence, features)?;
                conclude(decision.is_equivalent())?;
                *assumes = match decision {
                    _ if !decision.is_equivalent() => None,
                    Decision::WeakGame { .. } if features.variables => Some(Proviso::WeakLabels),
                    _ => engine.has_assumed_no_relations().then_some(Proviso::UnpublishedStore),
                };
                explain.then(|| evidence::for_configurations(engine, pair, equivalence, decision, wording)).transpose()
            }
            Subject::Imported(starts) => {
                let system = Reachable::new(&starts, &budget)?;
                let roots = [system.roots[0], system.roots[1]];
                let mut refinement = Refinement::from_one_block(&system.lts);
                refinement.run(&system.lts, &budget, |history| !history.together(roots))?;
                conclude(refinement.history.together(roots))?;
                explain.then(|| evidence::for_imported(engine, &system, &refinement.history, wording)).transpose()
            }
        }
    }

    pub fn sat(
        &mut self,
        configuration: &Configuration,
        formula: &[Connective],
        context: &mut Context,
    ) -> Outcome<Body> {
        let subject = self.subject(std::slice::from_ref(configuration), Equivalence::Saturated)?;
        check_vocabulary(formula, matches!(subject, Subject::Imported(_)))?;
        let (name, budget, engine) = (self.as_written(configuration), self.budget.clone(), self.engine());
        let mut formulas = Formulas::default();
        let id = formulas.read(formula, &mut engine.stores);
        let holds = match subject {
            Subject::Configurations(states, _) => Evaluator::new(Reductions).holds(engine, &formulas, id, states[0])?,
            Subject::Imported(starts) => {
                let system = Reachable::new(&starts, &budget)?;
                for (message, span) in lint::missing_labels(formula, &starts[0]) {
                    context.warn(message, span);
                }
                Evaluator::new(&system).holds(engine, &formulas, id, system.roots[0])?
            }
        };
        Ok(Body::Holds {
            holds,
            claim: format!("the formula {} of {name}", if holds { "holds" } else { "does not hold" }),
        })
    }
}

/// Constraints are for configurations, and labels for imported systems.
fn check_vocabulary(formula: &[Connective], imported: bool) -> Outcome<()> {
    for part in formula {
        match *part {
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
