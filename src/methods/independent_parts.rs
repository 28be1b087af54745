//! Cuts the pair into parts of which none can tell another anything, and puts the question to each part by itself.
//!
//! A difference in one part is a difference of the wholes if no other part can reach `false` meanwhile. For strong bisimilarity
//! it is not, since a step of another part could be an answer.

use std::collections::VecDeque;

use super::decision::{Answer, Decision, Difference, Grounds};
use super::full_game::FullGame;
use super::identity::Identity;
use super::method::{Findings, Method, Proves, Question, Share, Start, Worth, start};
use super::one_addition::OneAddition;
use super::scheduler::Scheduler;
use super::strong_game::StrongGame;
use super::weak_game::WeakGame;
use crate::constraint::{Coverage, Decided, Environment, Undecided};
use crate::folding::renaming::Renamings;
use crate::game::independence::Cut;
use crate::game::{Because, Pair, independence};
use crate::semantics::Engine;
use crate::support::Fallible;
use crate::support::budget::Halt;

/// Most parts are equivalent, and the full game is the quickest to show that.
const METHODS_FOR_A_PART: &[Start] =
    &[start::<Identity>, start::<FullGame>, start::<OneAddition>, start::<WeakGame>, start::<StrongGame>];

#[derive(Default)]
pub struct IndependentParts {
    /// It has no parts until the pair has been cut.
    cut: Cut,
    /// Those that are still being compared, in the order of their next rounds.
    open: VecDeque<(Pair, Scheduler)>,
    /// What proves the parts that are equivalent.
    proof: Vec<(Pair, Because)>,
    is_provisional: bool,
    /// Why a part has no verdict, if one has none.
    failure: Option<Undecided>,
    /// A part that differs.
    difference: Option<(Pair, Difference)>,
}

impl Method for IndependentParts {
    fn start(_: &Engine, question: &Question) -> Option<Self> {
        question.equivalence.is_weak().then(Self::default)
    }

    fn proves(&self, _: &Question) -> Proves {
        let equivalent = if self.is_provisional { Worth::Provisional } else { Worth::Verdict };
        Proves { equivalent, different: Worth::Verdict }
    }

    fn share(&self, _: &Question, _: &Findings) -> Share {
        Share::Even
    }

    fn work(&mut self, engine: &mut Engine, question: &Question, findings: &mut Findings) -> Decided<Option<Answer>> {
        if self.cut.parts.is_empty() {
            self.cut(engine, question)?;
        }
        if self.cut.parts.len() < 2 {
            return Ok(None);
        }
        // If the turn ends while they are compared, the other methods see this.
        findings.has_parts = true;
        self.compare(engine, question)?;
        findings.has_parts = false;
        if let Some((part, _)) = self.difference {
            let can_fail = self.another_can_fail(engine, question, part)?;
            return Ok(self
                .difference
                .take()
                .filter(|_| !can_fail)
                .map(|(_, difference)| Answer::Different(difference)));
        }
        if let Some(exhausted @ Undecided::Halt(_)) = self.failure {
            return Err(exhausted);
        }
        // No part shows a difference, so a local environment shows none in the whole.
        findings.parts_say_all = question.environment.is_local;
        findings.is_alike_by_labels |= question.environment.is_local;
        let pairs = [(question.pair, Because::Parts)].into_iter().chain(self.proof.drain(..));
        Ok(self.failure.is_none().then(|| Answer::Equivalent(Grounds::Bisimulation(pairs.collect()))))
    }
}

/// Fully bisimilar parts make a fully bisimilar whole. Weakly bisimilar ones do only if the environment cannot tie them
/// together, so otherwise the labels of a part do not cover all that can happen to it.
fn about_part<'a>(whole: &Question<'a>, pair: Pair) -> Question<'a> {
    let labels = if whole.environment.is_local { whole.environment.labels } else { Coverage::Incomplete };
    Question { pair, environment: Environment { labels, ..whole.environment }, ..whole.clone() }
}

impl IndependentParts {
    /// Of parts that differ only in their names, the first stands for all.
    fn cut(&mut self, engine: &mut Engine, question: &Question) -> Decided<()> {
        let cut = independence::cut(engine, question.pair)?;
        let mut renamings = Renamings::default();
        let mut open = VecDeque::new();
        let mut proof = Vec::new();
        for &pair in cut.parts.iter().filter(|pair| pair[0] != pair[1] && cut.parts.len() > 1) {
            let part = about_part(question, pair);
            if part.has_one_store(engine) && renamings.rename(engine, &pair)?.states[..] != pair {
                proof.push((pair, Because::Folded));
            } else {
                open.push_back((pair, Scheduler::new(engine, &part, METHODS_FOR_A_PART)));
            }
        }
        *self = Self { cut, open, proof, ..Self::default() };
        Ok(())
    }

    /// Gives each part a round in turn, until one differs or all have ended.
    fn compare(&mut self, engine: &mut Engine, question: &Question) -> Decided<()> {
        while let Some((pair, scheduler)) = self.open.front_mut() {
            match scheduler.round(engine, &about_part(question, *pair)) {
                Ok(None) => {
                    self.open.rotate_left(1);
                    continue;
                }
                Ok(Some(Decision { answer: Answer::Different(difference), .. })) => {
                    self.difference = Some((*pair, difference));
                    self.open.clear();
                }
                Ok(Some(Decision { answer: Answer::Equivalent(grounds), is_provisional })) => {
                    self.is_provisional |= is_provisional;
                    if let Grounds::Bisimulation(pairs) = grounds {
                        self.proof.extend(pairs);
                    }
                }
                Err(Undecided::NoProof) => self.failure = self.failure.or(Some(Undecided::NoProof)),
                Err(exhausted @ Undecided::Halt(Halt::States)) => self.failure = Some(exhausted),
                Err(reason) => return Err(reason),
            }
            self.open.pop_front();
        }
        Ok(())
    }

    /// In the store `false` all processes are alike, so a part that gets there would hide a difference in another.
    fn another_can_fail(&self, engine: &mut Engine, question: &Question, differing: Pair) -> Decided<bool> {
        let classes = &mut question.classes.borrow_mut();
        let mut others = self.cut.parts.iter().filter(|&&part| part != differing).flatten();
        others.try_any(|&state| independence::can_fail(engine, classes, state, &self.cut.shared))
    }
}
