//! The order in which a person sees moves.

use std::cell::OnceCell;

use super::{Engine, Move, MoveSet, StateId};
use crate::constraint::{Decided, StoreId};
use crate::program::print::sort_key;
use crate::support::text::natural_order;

pub fn ordered_moves(engine: &mut Engine, state: StateId, set: MoveSet) -> Decided<Vec<Move>> {
    let mut moves = Vec::new();
    engine.moves(state, set, &mut moves)?;
    order_moves(engine, state, &mut moves).map(|()| moves)
}

/// Puts moves in an order that owes nothing to ids: reductions first, then by the text of label and target.
pub fn order_moves(engine: &mut Engine, state: StateId, moves: &mut [Move]) -> Decided<()> {
    if moves.len() < 2 {
        return Ok(());
    }
    let mut keyed = Vec::new();
    for &step in moves.iter() {
        engine.budget().spend(1)?;
        // Several guards can give one move, and which of them it names is chance. Its enabling store is not.
        let label = engine.label(state, step.enabling)?;
        let text = if label == StoreId::TRUE { String::new() } else { engine.stores.plain(label)? };
        keyed.push((text, <[OnceCell<Decided<String>>; 3]>::default(), step));
    }
    // The rest is printed only to break a tie.
    let key = |part: usize, step: Move| {
        engine.budget().spend(1)?;
        match part {
            0 => engine.stores.plain(engine.store(step.target)),
            1 => sort_key(&engine.program, &engine.stores, engine.process(step.target)),
            _ => engine.stores.plain(step.cause),
        }
    };
    keyed.sort_by(|a, b| {
        let by = |part: usize| {
            let [a, b] = [a, b].map(|(_, keys, step)| keys[part].get_or_init(|| key(part, *step)));
            natural_order(a.as_deref().unwrap_or(""), b.as_deref().unwrap_or(""))
        };
        natural_order(&a.0, &b.0).then_with(|| by(0)).then_with(|| by(1)).then_with(|| by(2))
    });
    for (slot, (_, keys, step)) in moves.iter_mut().zip(keyed) {
        keys.into_iter().filter_map(OnceCell::into_inner).try_for_each(|key| key.map(drop))?;
        *slot = step;
    }
    Ok(())
}
