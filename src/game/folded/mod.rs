//! The games on folded pairs, for processes on streams. Their states never repeat and their reductions may never end, so
//! nothing is explored before it is needed.

pub mod answers;
mod rules;
pub mod traces;

pub use rules::{FoldedRules, Game};

use super::{Pair, Side};
use crate::constraint::{Decided, StoreId};
use crate::determinate::persistent::determinate_offers;
use crate::folding::{Folder, Reach};
use crate::semantics::{Engine, StateId};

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

/// Takes the determinate steps of a producer, which settling leaves alone, as far as the other side has their results already.
/// A side could otherwise fall further and further behind on one stream while it attacks on another.
fn level(engine: &mut Engine, folder: &mut Folder, mut state: StateId, other: StateId) -> Decided<StateId> {
    let bound = engine.stores.join(engine.store(state), engine.store(other))?;
    'steps: while bound != engine.store(state) && bound != StoreId::FALSE {
        let mut targets = Vec::new();
        for offer in determinate_offers(engine, state)? {
            targets.push(engine.reduce(offer, engine.store(state))?);
        }
        for target in targets {
            let next = folder.settle(engine, target)?;
            if engine.store(next) != engine.store(state) && engine.stores.entails(bound, engine.store(next))? {
                state = next;
                continue 'steps;
            }
        }
        break;
    }
    Ok(state)
}
