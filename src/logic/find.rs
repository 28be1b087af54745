//! A shortest path of transitions to a configuration where a formula holds.

use std::rc::Rc;

use super::folded::FoldedReductions;
use super::folded_search::FoldedSearch;
use super::formula::{FormulaId, Formulas};
use super::reduced_search::ReducedSearch;
use super::sat::{Evaluator, Reductions};
use crate::constraint::{Decided, Undecided};
use crate::program::Features;
use crate::semantics::{Engine, MoveSet, StateId, order_moves};
use crate::support::Fallible;
use crate::support::budget::Halt;
use rustc_hash::FxHashSet;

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
    let has_streams = features.has_streams(&engine.stores);
    let mut folded = FoldedReductions::default();
    let mut shortest = |engine: &mut Engine| {
        let mut expanded = 0;
        let mut met = FxHashSet::default();
        let mut steps = |engine: &mut Engine, state| {
            let mut moves = Vec::new();
            engine.moves(state, set, &mut moves)?;
            expanded += 1;
            if expanded <= ORDERED_STATES {
                order_moves(engine, state, &mut moves)?;
            }
            let targets = moves.iter().map(|step| step.target);
            targets.try_filter(|&target| Ok(!has_streams || met.insert(folded.fold(engine, formulas, id, target)?)))
        };
        let goal = (formulas, id, true);
        if has_streams {
            Evaluator::new(FoldedReductions::default())
                .shortest(engine, goal, start, |_, engine, state| steps(engine, state))
        } else {
            Evaluator::new(Reductions).shortest(engine, goal, start, |_, engine, state| steps(engine, state))
        }
    };
    let reduced = match has_streams {
        true => FoldedSearch::new(engine, formulas, id, start, set)?.map(|search| Reduced::Folded(Box::new(search))),
        false => ReducedSearch::new(engine, formulas, id, start, features, set).map(Reduced::Plain),
    };
    let Some(mut reduced) = reduced else { return shortest(engine) };
    let mut may_exist = |engine: &mut Engine| match &mut reduced {
        Reduced::Plain(search) => search.search(engine, formulas, id),
        Reduced::Folded(search) => search.search(engine, formulas, id),
    };
    // The two take turns until the reduced search knows whether there is a path.
    let budget = Rc::clone(engine.budget());
    let mut turn = if has_streams { FIRST_TURN / 16 } else { FIRST_TURN };
    loop {
        match budget.turn(turn, || shortest(engine)) {
            Ok(Some(path)) => return Ok(path),
            Ok(None) => {}
            Err(Undecided::Halt(Halt::States)) if !may_exist(engine)? => return Ok(None),
            Err(reason) => return Err(reason),
        }
        match budget.turn(2 * turn, || may_exist(engine)) {
            Ok(Some(false)) => return Ok(None),
            Ok(Some(true)) | Err(Undecided::Halt(Halt::States) | Undecided::LargeNumber) => return shortest(engine),
            Ok(None) => turn = turn.saturating_mul(2),
            Err(reason) => return Err(reason),
        }
    }
}

/// A search on fewer states, which can say that there is no path.
enum Reduced {
    Plain(ReducedSearch),
    Folded(Box<FoldedSearch>),
}
