//! Adds the visible part of each guard by itself, and compares the stores that the two can then reach.
//!
//! That finds most real faults, with a formula that a person can read. A circuit shows nothing until it has all of its
//! inputs, so at the end it tries a few additions of as many guards as are consistent.

use super::decision::{Answer, Difference};
use super::method::{Findings, Method, Proves, Question, Share, Worth};
use crate::constraint::{Decided, StoreId};
use crate::game::chaining::Implication;
use crate::game::one_addition;
use crate::semantics::Engine;

/// After this many, a difference is more likely to be found by a game, or not to exist.
const LIKELY_CANDIDATES: usize = 16;
const COMBINATIONS: usize = 24;

#[derive(Default)]
pub struct OneAddition {
    /// Empty until they have been listed.
    guards: Vec<StoreId>,
    tried: usize,
    found: Option<Found>,
}

/// A difference, while its premise is made shorter.
struct Found {
    implication: Implication,
    /// The guards of the premise. The first `untried` of them might still be left out.
    guards: Vec<StoreId>,
    untried: usize,
}

impl Method for OneAddition {
    fn start(_: &Engine, question: &Question) -> Option<Self> {
        (question.equivalence.is_weak() && !question.needs_a_strategy).then(Self::default)
    }

    fn proves(&self, _: &Question) -> Proves {
        Proves { equivalent: Worth::Nothing, different: Worth::Verdict }
    }

    fn share(&self, _: &Question, findings: &Findings) -> Share {
        match findings.share_of_the_whole() {
            _ if self.found.is_some() => Share::All,
            // Each part tries it for itself.
            Share::Small => Share::Reserve,
            Share::Even if self.tried > LIKELY_CANDIDATES => Share::Small,
            share @ (Share::All | Share::Even | Share::Reserve | Share::None) => share,
        }
    }

    fn work(&mut self, engine: &mut Engine, question: &Question, _: &mut Findings) -> Decided<Option<Answer>> {
        if self.guards.is_empty() {
            self.guards = one_addition::candidates(engine, question.pair)?;
        }
        while self.found.is_none() && self.tried < self.guards.len() + COMBINATIONS {
            let guards = match self.guards.get(self.tried) {
                Some(&guard) => vec![guard],
                None => one_addition::combination(engine, &self.guards, self.tried)?,
            };
            let untried = if guards.len() > 1 { guards.len() } else { 0 };
            self.found =
                difference(engine, question, &guards)?.map(|implication| Found { implication, guards, untried });
            self.tried += 1;
        }
        let Some(found) = &mut self.found else { return Ok(None) };
        while let Some(place) = found.untried.checked_sub(1) {
            let fewer = [&found.guards[..place], &found.guards[place + 1..]].concat();
            if let Some(implication) = difference(engine, question, &fewer)? {
                found.implication = implication;
                found.guards = fewer;
            }
            found.untried = place;
        }
        Ok(Some(Answer::Different(Difference::Implication(found.implication))))
    }
}

fn difference(engine: &mut Engine, question: &Question, guards: &[StoreId]) -> Decided<Option<Implication>> {
    let premise = engine.stores.join_all(guards.iter().copied())?;
    one_addition::difference(engine, &mut question.classes.borrow_mut(), question.pair, premise)
}
