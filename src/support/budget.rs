//! The limits of one command. Every loop whose length the input decides spends from a [`Budget`].
//!
//! A computation that is cut off returns a [`Halt`] in place of its value, so nothing can go on with half a result.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::machine;

/// What a command may add by default, where the machine has that much.
const MEGABYTES: usize = 1400;
/// Units of work between two looks at the clock.
const WORK_PER_CHECK: u64 = 20_000;
const TIME_PER_SAMPLE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub states: usize,
    pub time: Option<Duration>,
    pub megabytes: Option<usize>,
}

impl Default for Limits {
    fn default() -> Self {
        let megabytes = machine::safe_megabytes().map_or(MEGABYTES, |safe| safe.min(MEGABYTES));
        Self { states: 2_000_000, time: Some(Duration::from_secs(25)), megabytes: Some(megabytes) }
    }
}

/// Why a computation ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    States,
    Time,
    Memory,
    Interrupted,
    /// The turn given by [`Budget::turn`] is over.
    TurnOver,
    /// A graph has more edges than 32 bits can number.
    Edges,
}

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub elapsed: Duration,
    pub states: usize,
    pub round: Option<usize>,
}

/// How the outside world watches and stops a command.
#[derive(Clone, Default)]
pub struct Observer {
    pub interrupt: Arc<AtomicBool>,
    pub progress: Option<Rc<dyn Fn(Progress)>>,
}

pub struct Budget {
    limits: Cell<Limits>,
    observer: Observer,
    started: Cell<Instant>,
    work: Cell<u64>,
    next_check: Cell<u64>,
    turn_ends: Cell<u64>,
    next_sample: Cell<Duration>,
    first_memory: Cell<Option<usize>>,
    states: Cell<usize>,
    /// The work that had been done when `states` last grew.
    work_at_last_state: Cell<u64>,
    round: Cell<Option<usize>>,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(Limits::default(), Observer::default())
    }
}

impl Budget {
    pub fn new(limits: Limits, observer: Observer) -> Self {
        Self {
            limits: Cell::new(limits),
            observer,
            started: Cell::new(Instant::now()),
            work: Cell::new(0),
            next_check: Cell::new(WORK_PER_CHECK),
            turn_ends: Cell::new(u64::MAX),
            next_sample: Cell::new(Duration::ZERO),
            first_memory: Cell::new(None),
            states: Cell::new(0),
            work_at_last_state: Cell::new(0),
            round: Cell::new(None),
        }
    }

    /// Starts the next command. Whoever shares the budget goes on sharing it.
    pub fn restart(&self, limits: Limits) {
        self.limits.set(limits);
        self.started.set(Instant::now());
        self.work.set(0);
        self.next_check.set(WORK_PER_CHECK);
        self.next_sample.set(Duration::ZERO);
        self.first_memory.set(None);
        self.states.set(0);
        self.work_at_last_state.set(0);
        self.round.set(None);
    }

    pub fn is_interrupted(&self) -> bool {
        self.observer.interrupt.load(Ordering::Relaxed)
    }

    /// Work is counted, not timed, so that methods which take turns give the same output on every run.
    pub fn work(&self) -> u64 {
        self.work.get()
    }

    /// Counts work in a place that cannot stop. The next [`Budget::spend`] notices.
    #[inline]
    pub fn charge(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Halt> {
        self.charge(work);
        if self.work.get() < self.next_check.get() { Ok(()) } else { self.check() }
    }

    /// Notes that a search now holds `count` states, or pairs of them.
    #[inline]
    pub fn count_states(&self, count: usize) -> Result<(), Halt> {
        if count > self.states.get() {
            self.states.set(count);
            self.work_at_last_state.set(self.work());
        }
        if count > self.limits.get().states { Err(Halt::States) } else { Ok(()) }
    }

    pub fn most_states(&self) -> usize {
        self.limits.get().states
    }

    /// Whether new states are still coming, as against most of the work having gone into one step.
    pub fn is_finding_states(&self) -> bool {
        self.work_at_last_state.get() > self.work() / 2
    }

    pub fn enter_round(&self, round: usize) {
        self.round.set(Some(round));
    }

    /// Runs `task` for about `work` units; `None` if it needs more. A turn inside another ends when that one does.
    pub fn turn<T, E: From<Halt> + PartialEq>(
        &self,
        work: u64,
        task: impl FnOnce() -> Result<T, E>,
    ) -> Result<Option<T>, E> {
        let outer = self.turn_ends.get();
        self.turn_ends.set(outer.min(self.work().saturating_add(work)));
        self.next_check.set(self.next_check.get().min(self.turn_ends.get()));
        let result = task();
        self.turn_ends.set(outer);
        match result {
            Err(error) if error == Halt::TurnOver.into() && self.work() < outer => Ok(None),
            other => other.map(Some),
        }
    }

    /// A halt leaves the next check due, so that every later `spend` fails too.
    #[cold]
    pub fn check(&self) -> Result<(), Halt> {
        if self.is_interrupted() {
            return Err(Halt::Interrupted);
        }
        let elapsed = self.started.get().elapsed();
        if self.limits.get().time.is_some_and(|limit| elapsed > limit) {
            return Err(Halt::Time);
        }
        if elapsed >= self.next_sample.get() {
            self.sample(elapsed)?;
            self.next_sample.set(elapsed + TIME_PER_SAMPLE);
        }
        if self.work() >= self.turn_ends.get() {
            return Err(Halt::TurnOver);
        }
        self.next_check.set(self.turn_ends.get().min(self.work() + WORK_PER_CHECK));
        Ok(())
    }

    fn sample(&self, elapsed: Duration) -> Result<(), Halt> {
        if let Some(show) = &self.observer.progress {
            show(Progress { elapsed, states: self.states.get(), round: self.round.get() });
        }
        let (Some(limit), Some(usage)) = (self.limits.get().megabytes, memory_stats::memory_stats()) else {
            return Ok(());
        };
        let first = self.first_memory.get().unwrap_or(usage.physical_mem);
        self.first_memory.set(Some(first));
        if usage.physical_mem.saturating_sub(first) >> 20 >= limit { Err(Halt::Memory) } else { Ok(()) }
    }
}
