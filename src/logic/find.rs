//! A path of transitions to a configuration where a formula holds.

use std::rc::Rc;

use super::folded::FoldedReductions;
use super::folded_search::FoldedSearch;
use super::formula::{FormulaId, Formulas};
use super::path_search::{Path, PathSearch};
use super::reduced_search::ReducedSearch;
use crate::constraint::{Decided, Undecided};
use crate::program::Features;
use crate::semantics::{Engine, MoveSet, StateId};
use crate::support::budget::Halt;

const FIRST_TURN: u64 = 1_000_000;

/// `moves` says which moves the path may take.
pub fn find(
    engine: &mut Engine,
    formulas: &Formulas,
    id: FormulaId,
    start: StateId,
    features: Features,
    moves: MoveSet,
) -> Decided<Option<Path>> {
    let has_streams = features.has_streams(&engine.stores);
    let mut search = PathSearch { formulas, id, start, moves, has_streams, folded: FoldedReductions::default() };
    let reduced = match has_streams {
        true => FoldedSearch::new(engine, formulas, id, start, moves)?.map(|search| Reduced::Folded(Box::new(search))),
        false => ReducedSearch::new(engine, formulas, id, start, features, moves).map(Reduced::Plain),
    };
    let Some(mut reduced) = reduced else { return search.best(engine) };
    let mut may_exist = |engine: &mut Engine| match &mut reduced {
        Reduced::Plain(search) => search.search(engine, formulas, id),
        Reduced::Folded(search) => search.search(engine, formulas, id),
    };
    // The two take turns until the reduced search knows whether there is a path.
    let budget = Rc::clone(engine.budget());
    let mut turn = if has_streams { FIRST_TURN / 16 } else { FIRST_TURN };
    loop {
        match budget.turn(turn, || search.shortest(engine)) {
            Ok(Some(path)) => return Ok(path),
            Ok(None) => {}
            Err(Undecided::Halt(Halt::States)) if !may_exist(engine)? => return Ok(None),
            Err(reason) => return Err(reason),
        }
        match budget.turn(2 * turn, || may_exist(engine)) {
            Ok(Some(false)) => return Ok(None),
            Ok(Some(true)) | Err(Undecided::Halt(Halt::States) | Undecided::LargeNumber) => return search.best(engine),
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
