//! Shortest paths to a state, and the path that decides a formula.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::formula::{Formula, FormulaId, Formulas, Stimulus};
use super::sat::{Evaluator, Model};
use crate::constraint::Decided;
use crate::semantics::Engine;
use crate::support::Fallible;
use crate::syntax::ast::Quantifier;

/// A step by a stimulus, or without `is_step` what the environment's part of it leaves.
pub struct Leg<'a, S> {
    pub from: S,
    pub stimulus: &'a Stimulus,
    pub is_step: bool,
    pub to: S,
}

/// A path, and the part of the formula that settles it at the end.
pub struct Witness<'a, S> {
    pub legs: Vec<Leg<'a, S>>,
    pub end: S,
    pub rest: FormulaId,
    pub rest_holds: bool,
}

impl<M: Model> Evaluator<M> {
    /// The states on a shortest way to one where the formula's truth is `wanted`, the first and the last included.
    pub fn shortest(
        &mut self,
        engine: &mut Engine,
        (formulas, id, wanted): (&Formulas, FormulaId, bool),
        start: M::State,
        mut steps: impl FnMut(&mut M, &mut Engine, M::State) -> Decided<Vec<M::State>>,
    ) -> Decided<Option<Vec<M::State>>> {
        let mut parents = IndexMap::<_, _, FxBuildHasher>::from_iter([(start, None)]);
        let mut tested = 0;
        let mut expanded = 0;
        while let Some((&state, _)) = parents.get_index(expanded) {
            while let Some((&found, _)) = parents.get_index(tested) {
                if self.holds(engine, formulas, id, found)? == wanted {
                    let mut path = Vec::from_iter(std::iter::successors(Some(found), |state| parents[state]));
                    path.reverse();
                    return Ok(Some(path));
                }
                tested += 1;
            }
            engine.budget().count_states(parents.len())?;
            for target in steps(&mut self.model, engine, state)? {
                parents.entry(target).or_insert(Some(state));
            }
            expanded += 1;
        }
        Ok(None)
    }

    /// Follows the formula down for as long as one operand, or one step, decides it.
    pub fn witness<'a>(
        &mut self,
        engine: &mut Engine,
        formulas: &'a Formulas,
        mut id: FormulaId,
        mut state: M::State,
    ) -> Decided<Witness<'a, M::State>> {
        let mut legs = Vec::new();
        let mut holds = self.holds(engine, formulas, id, state)?;
        let mut settled = (id, holds);
        loop {
            match formulas.get(id) {
                &Formula::Not(body) => (id, holds) = (body, !holds),
                Formula::Junction(kind, operands) => {
                    let is_decided = holds == (*kind == Quantifier::Some);
                    let matters = |&own: &FormulaId| match is_decided {
                        true => self.holds(engine, formulas, own, state).map(|own| own == holds),
                        false => Ok(formulas.depth(own) > 0),
                    };
                    match operands.iter().copied().try_filter(matters)?[..] {
                        [first, ..] if is_decided => (id, settled) = (first, (first, holds)),
                        [only] => id = only,
                        _ => break,
                    }
                }
                Formula::Modal { quantifier, many, stimulus, body } if holds == (*quantifier == Quantifier::Some) => {
                    let start = self.model.stimulate(engine, state, stimulus)?;
                    legs.extend((start != state).then_some(Leg { from: state, stimulus, is_step: false, to: start }));
                    let steps = |model: &mut M, engine: &mut Engine, state| model.steps(engine, state, stimulus);
                    let path = if *many {
                        self.shortest(engine, (formulas, *body, holds), start, steps)?.unwrap_or_default()
                    } else {
                        let targets = steps(&mut self.model, engine, start)?.into_iter();
                        let targets = targets
                            .try_filter(|&to| self.holds(engine, formulas, *body, to).map(|own| own == holds))?;
                        [start].into_iter().chain(targets.first().copied()).collect()
                    };
                    legs.extend(path.windows(2).map(|pair| Leg {
                        from: pair[0],
                        stimulus,
                        is_step: true,
                        to: pair[1],
                    }));
                    id = *body;
                    state = path.last().copied().unwrap_or(start);
                    settled = (*body, holds);
                }
                Formula::Modal { .. } | Formula::Entails(_) => break,
            }
        }
        Ok(Witness { legs, end: state, rest: settled.0, rest_holds: settled.1 })
    }
}
