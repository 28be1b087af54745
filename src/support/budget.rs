//! The limits of one command. Every loop whose length the input decides spends from a [`Budget`].

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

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
        Self { states: 2_000_000, time: Some(Duration::from_secs(25)), megabytes: Some(1400) }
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
    /// A value outgrew its representation, so nothing computed since can be trusted.
    Overflow(Overflow),
    /// An unpublished local store has infinitely many least enabling stores under relations.
    InfiniteLabels,
    /// Weak bisimilarity of a program that has relations together with `+` or `exists`.
    WeakWithRelations,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    Number,
    RelatedVariables,
    Copies,
    Transitions,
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
    limits: Limits,
    observer: Observer,
    started: Instant,
    work: Cell<u64>,
    next_check: Cell<u64>,
    turn_ends: Cell<u64>,
    next_sample: Cell<Duration>,
    first_memory: Cell<Option<usize>>,
    states: Cell<usize>,
    round: Cell<Option<usize>>,
    /// A halt in a place that had to go on with a wrong value.
    spoilt: Cell<Option<Halt>>,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(Limits::default(), Observer::default())
    }
}

impl Budget {
    pub fn new(limits: Limits, observer: Observer) -> Self {
        Self {
            limits,
            observer,
            started: Instant::now(),
            work: Cell::new(0),
            next_check: Cell::new(WORK_PER_CHECK),
            turn_ends: Cell::new(u64::MAX),
            next_sample: Cell::new(Duration::ZERO),
            first_memory: Cell::new(None),
            states: Cell::new(0),
            round: Cell::new(None),
            spoilt: Cell::new(None),
        }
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
        self.states.set(self.states.get().max(count));
        if count > self.limits.states { Err(Halt::States) } else { Ok(()) }
    }

    pub fn enter_round(&self, round: usize) {
        self.round.set(Some(round));
    }

    pub fn overflow(&self, what: Overflow) {
        self.spoil(Halt::Overflow(what));
    }

    /// Spends in a long operation that cannot fail. If this says no, it gives up with any value, and that is never used.
    pub fn allows(&self, work: usize) -> bool {
        let halt = self.spend(work).err().filter(|&halt| halt != Halt::TurnOver);
        halt.inspect(|&halt| self.spoil(halt)).is_none()
    }

    fn spoil(&self, halt: Halt) {
        self.spoilt.set(self.spoilt.get().or(Some(halt)));
        self.next_check.set(0);
    }

    /// Fails if some value is wrong. No result may leave a command without this check.
    pub fn sound(&self) -> Result<(), Halt> {
        self.spoilt.get().map_or(Ok(()), Err)
    }

    /// Runs `task` for about `work` units; `None` if it needs more.
    pub fn turn<T>(&self, work: u64, task: impl FnOnce() -> Result<T, Halt>) -> Result<Option<T>, Halt> {
        self.turn_ends.set(self.work().saturating_add(work));
        self.next_check.set(self.next_check.get().min(self.turn_ends.get()));
        let result = task();
        self.turn_ends.set(u64::MAX);
        match result {
            Err(Halt::TurnOver) => Ok(None),
            other => other.map(Some),
        }
    }

    /// A halt leaves the next check due, so that every later `spend` fails too.
    #[cold]
    pub fn check(&self) -> Result<(), Halt> {
        self.sound()?;
        if self.observer.interrupt.load(Ordering::Relaxed) {
            return Err(Halt::Interrupted);
        }
        let elapsed = self.started.elapsed();
        if self.limits.time.is_some_and(|limit| elapsed > limit) {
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
        let (Some(limit), Some(usage)) = (self.limits.megabytes, memory_stats::memory_stats()) else { return Ok(()) };
        let first = self.first_memory.get().unwrap_or(usage.physical_mem);
        self.first_memory.set(Some(first));
        if usage.physical_mem.saturating_sub(first) >> 20 >= limit { Err(Halt::Memory) } else { Ok(()) }
    }
}
