//! A shortest path of transitions to a configuration where a formula holds.

use std::rc::Rc;

use super::formula::{FormulaId, Formulas};
use super::reduced_search::ReducedSearch;
use super::sat::{Evaluator, Reductions};
use crate::constraint::{Decided, Undecided};
use crate::program::Features;
use crate::semantics::{Engine, MoveSet, StateId, order_moves};
use crate::support::budget::Halt;

/// How many states have their moves put in the order of their text, so that earlier commands do not change the path.
const ORDERED_STATES: usize = 500;
const FIRST_TURN: u64 = 1_000_000;

/// The states on the path, the first and the last included. `set` says which moves it may take.
pub fn find(
    engine: &mut Engine,
    formulas: &Formulas,
    id: FormulaId,
    start: StateId,
    features: Features,
    set: MoveSet,
) -> Decided<Option<Vec<StateId>>> {
    let shortest = |engine: &mut Engine| {
        let mut expanded = 0;
        let steps = |_: &mut _, engine: &mut Engine, state| {
            let mut moves = Vec::new();
            engine.moves(state, set, &mut moves)?;
            expanded += 1;
            if expanded <= ORDERED_STATES {
                order_moves(engine, state, &mut moves)?;
            }
            Ok(moves.iter().map(|step| step.target).collect())
        };
        Evaluator::new(Reductions).shortest(engine, (formulas, id, true), start, steps)
    };
    let Some(mut reduced) = ReducedSearch::new(engine, formulas, id, start, features, set) else {
        return shortest(engine);
    };
    // The two take turns until the reduced search knows whether there is a path.
    let budget = Rc::clone(engine.budget());
    let mut turn = FIRST_TURN;
    loop {
        match budget.turn(turn, || shortest(engine)) {
            Ok(Some(path)) => return Ok(path),
            Ok(None) => {}
            Err(Undecided::Halt(Halt::States)) if !reduced.search(engine, formulas, id)? => return Ok(None),
            Err(reason) => return Err(reason),
        }
        match budget.turn(2 * turn, || reduced.search(engine, formulas, id)) {
            Ok(Some(false)) => return Ok(None),
            Ok(Some(true)) | Err(Undecided::Halt(Halt::States) | Undecided::LargeNumber) => return shortest(engine),
            Ok(None) => turn = turn.saturating_mul(2),
            Err(reason) => return Err(reason),
        }
    }
}
