//! Turns a process that has no choice and hides only tokens into one that hides nothing.
//!
//! Such a process is a set of Horn clauses, some of them about hidden tokens. Resolution takes those away: each hidden
//! token gets the weakest visible constraints from which it follows, and a guard that needs it gets those in its place.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::constraint::formula::Formula;
use crate::constraint::{Decided, StoreId};
use crate::determinate::compile::{self, positive_token};
use crate::program::{Operator, TermId};
use crate::semantics::code::{CodeId, Constraint, Form, Instance};
use crate::semantics::{Engine, StateId};
use crate::support::{Fallible, id};

id! {
    /// A hidden token, or the fact that some process runs.
    Proposition
}

type Environment = SmallVec<[Proposition; 4]>;

/// A conjunction, with its hidden tokens apart.
struct Facts {
    visible: StoreId,
    hidden: Vec<Proposition>,
}

struct Clause {
    premise: Facts,
    conclusion: Facts,
}

#[derive(Default)]
struct Clauses {
    list: Vec<Clause>,
    propositions: usize,
    /// The proposition that says that a process runs.
    running: FxHashMap<(CodeId, Environment), Proposition>,
    pending: Vec<(CodeId, Environment, Proposition)>,
}

/// A weakly bisimilar state without `exists`, or `None` if the process has a choice or does more with hidden names.
pub fn without_hiding(engine: &mut Engine, state: StateId) -> Decided<Option<StateId>> {
    let mut clauses = Clauses::default();
    let process = compile::instance(engine, engine.process(state))?;
    let root = clauses.runs(&process, &[]);
    while let Some((code, environment, runs)) = clauses.pending.pop() {
        engine.budget().spend(4 + environment.len())?;
        engine.budget().count_states(clauses.propositions)?;
        if clauses.read(engine, code, &environment, runs)?.is_none() {
            return Ok(None);
        }
    }
    let supports = clauses.supports(engine, root)?;
    let mut implications = Vec::new();
    for clause in clauses.list.iter().filter(|clause| clause.conclusion.visible != StoreId::TRUE) {
        let conclusion = engine.program.terms.tell(clause.conclusion.visible, &engine.stores);
        for premise in resolvents(engine, &clause.premise, &supports)? {
            implications.push((engine.program.terms.ask(premise, conclusion, &engine.stores), 1));
        }
    }
    let process: TermId = engine.program.terms.compound(Operator::Parallel, &implications, &engine.stores)?;
    Ok(Some(engine.state(process, engine.store(state))))
}

impl Clauses {
    fn proposition(&mut self) -> Proposition {
        self.propositions += 1;
        Proposition::new(self.propositions - 1)
    }

    /// Running a process twice adds nothing, so one proposition serves all its copies.
    fn runs(&mut self, process: &Instance, outer: &[Proposition]) -> Proposition {
        let key = (process.code, process.indices.iter().map(|&index| outer[index as usize]).collect());
        if let Some(&known) = self.running.get(&key) {
            return known;
        }
        let runs = self.proposition();
        self.pending.push((key.0, key.1.clone(), runs));
        self.running.insert(key, runs);
        runs
    }

    /// Adds the clause for the outermost operator of a process. `None` if it has none.
    fn read(
        &mut self,
        engine: &mut Engine,
        code: CodeId,
        environment: &[Proposition],
        runs: Proposition,
    ) -> Decided<Option<()>> {
        let always = compile::constraint(engine, StoreId::TRUE)?;
        let form = compile::form(engine, code)?;
        let mut inner = Vec::new();
        let (guard, told, next) = match &*form {
            Form::Parallel(parts) => (Some(&always), &always, parts.iter().map(|(part, _)| part).collect()),
            Form::Exists(scope) if scope.published.store == StoreId::TRUE => {
                inner.extend(scope.hints.iter().map(|_| self.proposition()));
                (Some(&always), &scope.local, vec![&scope.body])
            }
            Form::Choice(branches) if branches.len() == 1 => {
                (branches[0].guard.as_ref(), &branches[0].told, vec![&branches[0].next])
            }
            Form::Exists(_) | Form::Choice(_) => return Ok(None),
        };
        let Some(guard) = guard else { return Ok(None) };
        inner.extend(environment);
        let (Some(mut premise), Some(mut conclusion)) = (facts(engine, guard, &inner)?, facts(engine, told, &inner)?)
        else {
            return Ok(None);
        };
        premise.hidden.push(runs);
        conclusion.hidden.extend(next.into_iter().map(|process| self.runs(process, &inner)));
        self.list.push(Clause { premise, conclusion });
        Ok(Some(()))
    }

    /// For each proposition, the weakest visible constraints from which it follows.
    fn supports(&self, engine: &mut Engine, root: Proposition) -> Decided<Vec<Vec<StoreId>>> {
        let mut users = vec![Vec::new(); self.propositions];
        for (place, clause) in self.list.iter().enumerate() {
            clause.premise.hidden.iter().for_each(|proposition| users[proposition.index()].push(place));
        }
        let mut supports = vec![Vec::new(); self.propositions];
        supports[root.index()].push(StoreId::TRUE);
        let mut agenda = VecDeque::from(users[root.index()].clone());
        let mut is_on_agenda = vec![false; self.list.len()];
        while let Some(place) = agenda.pop_front() {
            is_on_agenda[place] = false;
            let Clause { premise, conclusion } = &self.list[place];
            if conclusion.hidden.is_empty() {
                continue;
            }
            for support in resolvents(engine, premise, &supports)? {
                for proposition in &conclusion.hidden {
                    if add_unless_subsumed(engine, &mut supports[proposition.index()], support)? {
                        agenda.extend(
                            users[proposition.index()]
                                .iter()
                                .filter(|&&user| !std::mem::replace(&mut is_on_agenda[user], true)),
                        );
                    }
                }
            }
        }
        Ok(supports)
    }
}

/// `None` if a hidden name stands in the formula other than as a token that holds.
fn facts(engine: &mut Engine, constraint: &Constraint, environment: &[Proposition]) -> Decided<Option<Facts>> {
    if !constraint.store.is_nonlinear() && engine.stores.binders_needed(constraint.store) == 0 {
        return Ok(Some(Facts { visible: constraint.store, hidden: Vec::new() }));
    }
    let Some(formula) = constraint.as_formula() else { return Ok(None) };
    let mut hidden = Vec::new();
    let mut visible = Vec::new();
    for conjunct in formula.conjuncts() {
        match positive_token(conjunct).and_then(|token| token.hidden_index()) {
            Some(index) => hidden.push(environment[index as usize]),
            None if conjunct.variables().iter().any(|variable| variable.name.hidden_index().is_some()) => {
                return Ok(None);
            }
            None => visible.push(conjunct.clone()),
        }
    }
    Ok(Some(Facts { visible: engine.stores.of_formula(Formula::all(visible))?, hidden }))
}

/// The weakest consistent visible constraints from which a premise follows.
fn resolvents(engine: &mut Engine, premise: &Facts, supports: &[Vec<StoreId>]) -> Decided<Vec<StoreId>> {
    engine.budget().spend(premise.hidden.len())?;
    if premise.hidden.iter().any(|proposition| supports[proposition.index()].is_empty()) {
        return Ok(Vec::new());
    }
    let mut resolvents = vec![premise.visible];
    for proposition in &premise.hidden {
        for so_far in std::mem::take(&mut resolvents) {
            for &support in &supports[proposition.index()] {
                let both = engine.stores.join(so_far, support)?;
                add_unless_subsumed(engine, &mut resolvents, both)?;
            }
        }
    }
    Ok(resolvents)
}

/// Returns whether it was added. In the store `false` everything follows anyway.
fn add_unless_subsumed(engine: &Engine, weakest: &mut Vec<StoreId>, candidate: StoreId) -> Decided<bool> {
    engine.budget().spend(1 + weakest.len())?;
    if candidate == StoreId::FALSE || weakest.iter().try_any(|&other| engine.stores.entails(candidate, other))? {
        return Ok(false);
    }
    *weakest =
        weakest.iter().copied().try_filter(|&other| engine.stores.entails(other, candidate).map(|entails| !entails))?;
    weakest.push(candidate);
    Ok(true)
}
