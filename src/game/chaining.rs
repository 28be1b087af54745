//! Forward chaining. Without `+` and `exists` a configuration is a set of implications: `true` implies its store, and the
//! guards above each `tell` imply what it tells. Two are weakly bisimilar exactly when each one's follow from the other's.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Side;
use crate::constraint::{Decided, StoreId, Trigger};
use crate::program::{Term, TermId};
use crate::semantics::{Engine, StateId};
use crate::support::{Fallible, deep};

/// How many earlier visits of a call are searched for one with weaker guards.
const RECENT_VISITS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Implication {
    pub side: Side,
    pub premise: StoreId,
    pub conclusion: StoreId,
}

/// A set that can be cut back to what it was.
type Trail<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// A configuration that runs only as far as it is asked to, and can be rewound. Running a process twice adds nothing.
pub struct Chain {
    pub store: StoreId,
    started: Trail<TermId>,
    /// The processes to look at, of which the first `done` have been.
    agenda: Vec<TermId>,
    done: usize,
    /// The `ask`s that wait for each trigger.
    waiting: FxHashMap<Trigger, Vec<TermId>>,
    waits: Trail<(Trigger, TermId)>,
}

#[derive(Clone, Copy)]
struct Checkpoint {
    store: StoreId,
    started: usize,
    agenda: usize,
    done: usize,
    waits: usize,
}

impl Chain {
    /// Runs a configuration to its final store.
    pub fn new(engine: &mut Engine, state: StateId) -> Decided<Self> {
        let mut chain = Self {
            store: engine.store(state),
            started: Default::default(),
            agenda: Default::default(),
            done: 0,
            waiting: Default::default(),
            waits: Default::default(),
        };
        chain.start(engine.process(state));
        chain.derives(engine, StoreId::FALSE)?;
        Ok(chain)
    }

    fn start(&mut self, process: TermId) {
        if self.started.insert(process) {
            self.agenda.push(process);
        }
    }

    fn add(&mut self, engine: &mut Engine, constraint: StoreId) -> Decided<()> {
        let before = self.store;
        self.store = engine.stores.join(before, constraint)?;
        let news = engine.stores.triggers(before, self.store);
        self.agenda.extend(news.iter().filter_map(|trigger| self.waiting.get(trigger)).flatten());
        Ok(())
    }

    /// Runs until the store entails `goal`, or nothing is left to run.
    fn derives(&mut self, engine: &mut Engine, goal: StoreId) -> Decided<bool> {
        while !engine.stores.entails(self.store, goal)? {
            let Some(&process) = self.agenda.get(self.done) else { return Ok(false) };
            engine.budget().spend(1)?;
            engine.budget().count_states(self.started.len())?;
            self.done += 1;
            match engine.term(process) {
                Term::Tell(told) => self.add(engine, told)?,
                Term::Ask(guard, body) if engine.stores.entails(self.store, guard)? => self.start(body),
                Term::Ask(guard, _) => {
                    let mut first = true;
                    engine.stores.needs(self.store, guard, &mut |triggers| {
                        for &trigger in if std::mem::take(&mut first) { triggers } else { &[] } {
                            if self.waits.insert((trigger, process)) {
                                self.waiting.entry(trigger).or_default().push(process);
                            }
                        }
                    })?;
                }
                Term::Compound(_, operands) => operands.terms().for_each(|operand| self.start(operand)),
                Term::Call(..) => self.start(engine.unfold(process)?),
                Term::Nil => {}
                Term::Exists { .. } => unreachable!("an implicational process hides nothing"),
            }
        }
        Ok(true)
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            store: self.store,
            started: self.started.len(),
            agenda: self.agenda.len(),
            done: self.done,
            waits: self.waits.len(),
        }
    }

    fn rewind(&mut self, before: Checkpoint) {
        self.store = before.store;
        self.done = before.done;
        self.agenda.truncate(before.agenda);
        while self.started.len() > before.started {
            self.started.pop();
        }
        while self.waits.len() > before.waits {
            self.waits.pop().and_then(|(trigger, _)| self.waiting.get_mut(&trigger)?.pop());
        }
    }
}

/// Checks one side's implications against the other side.
struct Proof<'a> {
    engine: &'a mut Engine,
    side: Side,
    other: Chain,
    visited: FxHashSet<(TermId, StoreId)>,
    premises: FxHashMap<TermId, Vec<StoreId>>,
    proved: &'a mut Trail<Implication>,
}

impl Proof<'_> {
    /// The first implication of `process`, under the guards `premise`, that does not follow.
    fn refute(&mut self, process: TermId, premise: StoreId) -> Decided<Option<Implication>> {
        let budget = Rc::clone(self.engine.budget());
        budget.spend(1)?;
        deep(|| match self.engine.term(process) {
            Term::Nil => Ok(None),
            Term::Exists { .. } => unreachable!("an implicational process hides nothing"),
            Term::Tell(conclusion) => self.refute_conclusion(premise, conclusion),
            Term::Ask(guard, body) => {
                let before = self.other.checkpoint();
                self.other.add(self.engine, guard)?;
                let premise = self.engine.stores.join(premise, guard)?;
                let refuted = if self.other.store == StoreId::FALSE { None } else { self.refute(body, premise)? };
                self.other.rewind(before);
                Ok(refuted)
            }
            Term::Compound(_, operands) => {
                for operand in operands.terms().collect::<Vec<_>>() {
                    if let Some(refuted) = self.refute(operand, premise)? {
                        return Ok(Some(refuted));
                    }
                }
                Ok(None)
            }
            Term::Call(..) => {
                let earlier = self.premises.entry(process).or_default();
                let mut recent = earlier.iter().rev().take(RECENT_VISITS);
                let covered = recent.try_any(|&weaker| self.engine.stores.entails(premise, weaker))?;
                if covered || self.other.started.contains(&process) || !self.visited.insert((process, premise)) {
                    return Ok(None);
                }
                earlier.push(premise);
                budget.count_states(self.visited.len())?;
                let body = self.engine.unfold(process)?;
                self.refute(body, premise)
            }
        })
    }

    fn refute_conclusion(&mut self, premise: StoreId, conclusion: StoreId) -> Decided<Option<Implication>> {
        let implication = Implication { side: self.side, premise, conclusion };
        if !self.other.derives(self.engine, conclusion)? {
            let conclusion = self.engine.stores.barb_beyond(conclusion, self.other.store)?;
            return Ok(Some(Implication { conclusion, ..implication }));
        }
        self.proved.extend((conclusion != StoreId::TRUE).then_some(implication));
        Ok(None)
    }
}

pub enum Chained {
    /// Every implication follows from the other side. Those of procedures that both sides run are not listed.
    Equivalent(Vec<Implication>),
    /// This one does not.
    Different(Implication),
}

pub fn compare(engine: &mut Engine, pair: [StateId; 2]) -> Decided<Chained> {
    let mut proved = Trail::default();
    for side in Side::BOTH {
        let [own, other] = side.own_first(pair);
        let process = engine.process(own);
        let store = engine.store(own);
        let other = Chain::new(engine, other)?;
        let mut proof = Proof {
            engine,
            side,
            other,
            visited: Default::default(),
            premises: Default::default(),
            proved: &mut proved,
        };
        if let Some(refuted) = proof.refute_conclusion(StoreId::TRUE, store)? {
            return Ok(Chained::Different(refuted));
        }
        if let Some(refuted) = proof.refute(process, StoreId::TRUE)? {
            return Ok(Chained::Different(refuted));
        }
    }
    Ok(Chained::Equivalent(proved.into_iter().collect()))
}
