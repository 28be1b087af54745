//! Gives the methods of a list their turns, until an answer settles the question.
//!
//! Turns are measured in work and not in time, so the same method decides on every run.

use std::rc::Rc;

use super::decision::{Answer, Decision};
use super::method::{Findings, Method, Question, Share, Start, Worth};
use crate::constraint::{Decided, Undecided};
use crate::folding::queues;
use crate::semantics::Engine;
use crate::support::budget::Halt;

/// Turns double with each round, so a method that is cut off in a long step gets through it in the end.
const FIRST_TURN: u64 = 50_000;
/// How many small shares make an even one.
const SMALL_SHARES: u64 = 16;
/// The work that may go into a proof without a proviso, beyond what the proof with one took.
const PATIENCE: u64 = 4_000_000;

pub struct Scheduler {
    methods: Vec<Box<dyn Method>>,
    /// Whose turn it is.
    next: usize,
    turn: u64,
    pub findings: Findings,
    /// The work of all turns so far.
    spent: u64,
    /// The first provisional answer, and how much may be spent before it stands.
    provisional: Option<(Answer, u64)>,
    /// How much may be spent in all, once an obstacle to a proof has been found.
    deadline: Option<u64>,
    /// Why a method has had to give up, if one has: at `max-states`, or for want of labels. The others go on without it.
    failure: Option<Undecided>,
}

impl Scheduler {
    pub fn new(engine: &Engine, question: &Question, list: &[Start]) -> Self {
        Self {
            methods: list.iter().filter_map(|start| start(engine, question)).collect(),
            next: 0,
            turn: FIRST_TURN,
            findings: Findings::default(),
            spent: 0,
            provisional: None,
            deadline: None,
            failure: None,
        }
    }

    pub fn run(mut self, engine: &mut Engine, question: &Question) -> Decided<Decision> {
        loop {
            match self.round(engine, question) {
                Ok(None) => {}
                Ok(Some(decision)) => return Ok(decision),
                // The user wants no answer, or the command is about to start again in a richer system.
                Err(reason @ (Undecided::Halt(Halt::Interrupted) | Undecided::InfiniteLabels)) => return Err(reason),
                Err(Undecided::Halt(halt)) => {
                    return self.give_up(self.findings.obstacle().unwrap_or(halt.into()));
                }
                Err(reason) => return self.give_up(reason),
            }
        }
    }

    /// Gives each method one turn. If an outer turn ends first, the next call goes on with the same round.
    pub fn round(&mut self, engine: &mut Engine, question: &Question) -> Decided<Option<Decision>> {
        while self.next < self.methods.len() {
            if let Some(decision) = self.take_turn(engine, question)? {
                return Ok(Some(decision));
            }
            if let Some(obstacle) = self.findings.obstacle() {
                // An obstacle that took long to find may have a difference just behind it.
                let deadline = *self.deadline.get_or_insert(4 * self.spent + queues::patience(engine.budget()));
                if self.spent > deadline {
                    return Err(obstacle);
                }
            }
        }
        self.next = 0;
        self.turn = self.turn.saturating_mul(2);
        let is_overdue = self.provisional.as_ref().is_some_and(|&(_, deadline)| self.spent > deadline);
        if !self.methods.is_empty() && !is_overdue {
            return Ok(None);
        }
        self.give_up(self.failure.unwrap_or(Undecided::NoProof)).map(Some)
    }

    fn give_up(&mut self, reason: Undecided) -> Decided<Decision> {
        let (answer, _) = self.provisional.take().ok_or(reason)?;
        Ok(Decision { answer, is_provisional: true })
    }

    /// Lets the next method work, passes over it or drops it, as its share says.
    fn take_turn(&mut self, engine: &mut Engine, question: &Question) -> Decided<Option<Decision>> {
        let share = |place: usize| self.methods[place].share(question, &self.findings);
        let are_all_reserves = || (0..self.methods.len()).all(|place| share(place) == Share::Reserve);
        match share(self.next) {
            Share::All => {
                self.methods = vec![self.methods.swap_remove(self.next)];
                self.next = 0;
                self.work(engine, question, u64::MAX)
            }
            Share::Even => self.work(engine, question, self.turn),
            Share::Small => self.work(engine, question, self.turn / SMALL_SHARES),
            Share::Reserve if are_all_reserves() => self.work(engine, question, self.turn),
            Share::Reserve => {
                self.next += 1;
                Ok(None)
            }
            Share::None => {
                self.methods.remove(self.next);
                Ok(None)
            }
        }
    }

    /// A method leaves the list when it has ended, with an answer or without, or has had to give up.
    fn work(&mut self, engine: &mut Engine, question: &Question, turn: u64) -> Decided<Option<Decision>> {
        let budget = Rc::clone(engine.budget());
        let before = budget.work();
        let outcome = budget.turn(turn, || self.methods[self.next].work(engine, question, &mut self.findings));
        self.spent += budget.work() - before;
        let Some(ending) = outcome.transpose() else {
            // Its turn is over.
            self.next += 1;
            return Ok(None);
        };
        match ending {
            Ok(answer) => {
                let method = self.methods.remove(self.next);
                Ok(answer.and_then(|answer| self.weigh(&*method, question, answer)))
            }
            Err(reason) if stops_one_method(reason) => {
                self.methods.remove(self.next);
                self.failure.get_or_insert(reason);
                Ok(None)
            }
            Err(reason) => Err(reason),
        }
    }

    fn weigh(&mut self, method: &dyn Method, question: &Question, answer: Answer) -> Option<Decision> {
        let worth = match answer {
            Answer::Equivalent(_) => method.proves(question).equivalent,
            Answer::Different(_) => method.proves(question).different,
        };
        match worth {
            Worth::Verdict => return Some(Decision { answer, is_provisional: false }),
            Worth::Provisional if self.provisional.is_none() => {
                self.provisional = Some((answer, 2 * self.spent + PATIENCE))
            }
            Worth::Provisional | Worth::Nothing => {}
        }
        None
    }
}

/// Whether another method may do without what this one has lacked.
fn stops_one_method(reason: Undecided) -> bool {
    matches!(
        reason,
        Undecided::Halt(Halt::States) | Undecided::Factor(_) | Undecided::Nonlinear | Undecided::TreeLabels
    )
}
