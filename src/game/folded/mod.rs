//! The games on folded pairs, for processes on streams. Their states never repeat and their reductions may never end, so
//! nothing is explored before it is needed.

pub mod answers;
mod rules;
pub mod traces;

pub use rules::{FoldedRules, Game};

use super::{Pair, Side};
use crate::constraint::Decided;
use crate::folding::{Folder, Reach};
use crate::semantics::Engine;

/// How many states a first search for a barb looks at.
pub const FIRST_SEARCH: usize = 64;

/// A side whose store the other is known never to reach. No more steps of either side can change that.
pub fn barb_difference(engine: &mut Engine, folder: &mut Folder, pair: Pair, most: usize) -> Decided<Option<Side>> {
    for side in Side::BOTH {
        let [own, other] = side.own_first(pair);
        if folder.reaches(engine, other, engine.store(own), most)? == Reach::No {
            return Ok(Some(side));
        }
    }
    Ok(None)
}
