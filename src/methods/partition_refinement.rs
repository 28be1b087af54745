//! Algorithm 2, on a closure in which (rd) adds only states that have the store of the target that they are set against.
//!
//! The games can be quadratic where many states share a store, and this cannot.

use super::decision::{Answer, Difference, Grounds};
use super::method::{Findings, Method, Proves, Question, Share};
use crate::constraint::Decided;
use crate::game::strong::move_set;
use crate::graph::closure::{Closure, Deriving};
use crate::refinement::Refinement;
use crate::semantics::Engine;
use crate::support::budget::Halt;
use crate::syntax::ast::Equivalence;

#[derive(Default)]
pub struct PartitionRefinement {
    closure: Option<Box<Closure>>,
    is_complete: bool,
}

impl Method for PartitionRefinement {
    fn start(_: &Engine, question: &Question) -> Option<Self> {
        (!question.equivalence.is_weak()).then(Self::default)
    }

    fn proves(&self, _: &Question) -> Proves {
        Proves::BOTH
    }

    fn share(&self, _: &Question, findings: &Findings) -> Share {
        if self.is_complete {
            Share::All
        } else if findings.favours_focused_game {
            Share::Small
        } else {
            Share::Even
        }
    }

    fn work(&mut self, engine: &mut Engine, question: &Question, _: &mut Findings) -> Decided<Option<Answer>> {
        let deriving =
            if question.equivalence == Equivalence::Saturated { Deriving::Comparable } else { Deriving::Nothing };
        let closure = match &mut self.closure {
            Some(closure) => closure,
            none => {
                none.insert(Box::new(Closure::new(engine, &question.pair, move_set(question.equivalence), deriving)?))
            }
        };
        if !self.is_complete {
            closure.complete(engine)?;
            // Refining takes one turn, once the other methods have freed their memory.
            self.is_complete = true;
            return Err(Halt::TurnOver.into());
        }
        let roots = [closure.roots[0], closure.roots[1]];
        let mut refinement = Box::new(Refinement::by_stores(engine, closure));
        refinement.run(&closure.lts, &engine.stores, |history| !history.together(roots))?;
        if !refinement.history.together(roots) {
            return Ok(Some(Answer::Different(Difference::Strong(None))));
        }
        Ok(self.closure.take().map(|closure| Answer::Equivalent(Grounds::Partition(closure, refinement))))
    }
}
