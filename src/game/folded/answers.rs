//! The weak answers to an attack, as far as they have been needed: breadth first over the reductions of the defender.
//!
//! The defender goes no further from a state whose store the attacker cannot reach, or from one that cannot reach the
//! attacker's. All that lies beyond such a state is lost for the same reason.

use rustc_hash::FxHashSet;

use super::{barb_difference, level};
use crate::constraint::Decided;
use crate::folding::Folder;
use crate::game::{Pair, Side};
use crate::semantics::Engine;

/// What becomes of answers whose pairs fold into one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    /// The folded pair stands for them.
    Folded,
    /// The first of them does.
    Representatives,
    All,
}

pub struct Answers {
    /// That of the attacker.
    side: Side,
    listing: Listing,
    found: Vec<Pair>,
    met: FxHashSet<Pair>,
    /// For each pair that has been looked at, whether a barb tells its sides apart.
    is_hopeless: Vec<bool>,
}

pub struct Answer {
    pub pair: Pair,
    pub is_hopeless: bool,
}

impl Answers {
    /// The first answer is to stay.
    pub fn new(side: Side, pair: Pair, listing: Listing) -> Self {
        Self { side, listing, found: vec![pair], met: FxHashSet::from_iter([pair]), is_hopeless: Vec::new() }
    }

    /// `None` if there are no more. A search for a barb looks at `most` states.
    pub fn get(
        &mut self,
        engine: &mut Engine,
        folder: &mut Folder,
        place: usize,
        most: usize,
    ) -> Decided<Option<Answer>> {
        while self.is_hopeless.len() <= place {
            if let Some(last) = self.is_hopeless.len().checked_sub(1).filter(|&last| !self.is_hopeless[last]) {
                self.expand(engine, folder, self.found[last])?;
            }
            let Some(&pair) = self.found.get(self.is_hopeless.len()) else { return Ok(None) };
            self.is_hopeless.push(barb_difference(engine, folder, pair, most)?.is_some());
        }
        Ok(Some(Answer { pair: self.found[place], is_hopeless: self.is_hopeless[place] }))
    }

    fn expand(&mut self, engine: &mut Engine, folder: &mut Folder, pair: Pair) -> Decided<()> {
        let [attacker, defender] = self.side.own_first(pair);
        for next in folder.successors(engine, defender)? {
            let pair = self.side.own_first([attacker, next]);
            let mut folded = pair;
            if self.listing != Listing::All {
                // If the attacker stayed behind, a defender that produces for ever would have endlessly many answers.
                let attacker = level(engine, folder, attacker, next)?;
                folded = folder.fold_pair(engine, self.side.own_first([attacker, next]))?;
            }
            if self.met.insert(folded) {
                self.found.push(if self.listing == Listing::Folded { folded } else { pair });
            }
        }
        Ok(engine.budget().count_states(self.found.len())?)
    }
}
