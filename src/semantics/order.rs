//! The order in which a person sees moves.

use std::cell::OnceCell;

use super::{Engine, Move, StateId};
use crate::constraint::StoreId;
use crate::support::budget::Halt;
use crate::support::text::natural_order;

impl Engine {
    /// Puts moves in an order that owes nothing to ids: reductions first, then by the text of label and target.
    pub fn order_moves(&mut self, state: StateId, moves: &mut [Move]) -> Result<(), Halt> {
        if moves.len() < 2 {
            return Ok(());
        }
        let mut keyed = Vec::new();
        for &step in moves.iter() {
            self.budget().spend(1)?;
            // Several guards can give one move, and which of them it names is chance. Its enabling store is not.
            let label = self.label(state, step.enabling)?;
            let text = if label == StoreId::TRUE { String::new() } else { self.stores.plain(label) };
            keyed.push((text, [OnceCell::new(), OnceCell::new(), OnceCell::new()], step));
        }
        // The rest is printed only to break a tie, and not at all once the command is out of time.
        let key = |part: usize, step: Move| match part {
            _ if self.budget().spend(1).is_err() => String::new(),
            0 => self.stores.plain(self.store(step.target)),
            1 => self.sort_key(self.process(step.target)),
            _ => self.stores.plain(step.cause),
        };
        keyed.sort_by(|a, b| {
            let by = |part: usize| {
                natural_order(a.1[part].get_or_init(|| key(part, a.2)), b.1[part].get_or_init(|| key(part, b.2)))
            };
            natural_order(&a.0, &b.0).then_with(|| by(0)).then_with(|| by(1)).then_with(|| by(2))
        });
        moves.iter_mut().zip(keyed).for_each(|(slot, (_, _, step))| *slot = step);
        self.budget().spend(1)
    }
}
