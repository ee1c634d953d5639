//! Bounds on work that can explode, and the flag that cancels it.
//!
//! Long work counts its steps against a [`Budget`], which looks at the clock and the cancel flag only once in
//! many steps. So a limit costs next to nothing, and is passed by a little before it is noticed.

mod memory;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

pub(crate) use memory::MemoryGauge;

use crate::source::Diagnostic;

macro_rules! limits {
    ($($variant:ident $name:literal $default:literal $ceiling:literal $about:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Limit { $($variant),* }

        impl Limit {
            pub const ALL: &[Limit] = &[$(Limit::$variant),*];

            /// The name that `set` knows it by.
            pub fn name(self) -> &'static str {
                match self { $(Limit::$variant => $name),* }
            }

            pub fn about(self) -> &'static str {
                match self { $(Limit::$variant => $about),* }
            }

            /// The largest value that the data structures can hold.
            pub fn ceiling(self) -> usize {
                match self { $(Limit::$variant => $ceiling),* }
            }
        }

        impl Default for Limits {
            fn default() -> Self {
                Limits([$($default),*])
            }
        }
    };
}

limits! {
    FileSize "max-file-size" 1_000_000_000 4_000_000_000 "bytes in one file";
    IncludeDepth "max-include-depth" 64 500 "files that include or replay each other";
    Nesting "max-nesting" 500 5_000 "levels of nesting";
    Solutions "max-solutions" 4_096 1_000_000 "solutions of one description";
    Daughters "max-daughters" 5_000 1_000_000_000 "daughters in one rule";
    Types "max-types" 200_000 1_000_000 "types, with their lower bounds";
    Size "max-size" 1_000_000 100_000_000 "cells in one feature structure";
    Words "max-words" 1_000 1_000_000 "words in a sentence";
    Analyses "max-analyses" 1_000 1_000_000 "analyses of one form";
    Edges "max-edges" 10_000_000 1_000_000_000 "edges in a chart";
    Categories "max-categories" 50_000 1_000_000_000 "categories over the same words";
    Growth "max-growth" 200 1_000_000_000 "times in a row that a category grows over the same words";
    Search "max-search" 1_000_000 1_000_000_000 "edges in a chart of `why`";
    Sentences "max-sentences" 100_000 1_000_000_000 "sentences with one meaning";
    States "max-states" 100_000 100_000_000 "states in a flat automaton";
    Memory "max-memory" 1_500 16_000 "megabytes for one chart, load or automaton";
    Seconds "max-seconds" 60 1_000_000_000 "seconds for one sentence, description or automaton";
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits([usize; Limit::ALL.len()]);

impl Limits {
    /// For reading again what has already been read within the user's limits.
    pub fn highest() -> Self {
        Limits(std::array::from_fn(|index| Limit::ALL[index].ceiling()))
    }

    pub fn get(&self, limit: Limit) -> usize {
        self.0[limit as usize]
    }

    pub fn set(&mut self, limit: Limit, value: usize) {
        self.0[limit as usize] = value;
    }

    /// Sets a value that the user gives.
    pub fn choose(&mut self, limit: Limit, value: usize) -> Result<(), Diagnostic> {
        if !(1..=limit.ceiling()).contains(&value) {
            return Err(Diagnostic::error(format!("{} must be between 1 and {}", limit.name(), limit.ceiling())));
        }
        self.set(limit, value);
        Ok(())
    }

    pub fn check(&self, limit: Limit, used: usize) -> Result<(), Stop> {
        if used > self.get(limit) { Err(Stop::Limit(limit, self.get(limit))) } else { Ok(()) }
    }
}

/// Why work ended before it was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Stop {
    #[error("more than {1} {about} (the limit {name})", about = .0.about(), name = .0.name())]
    Limit(Limit, usize),
    #[error("interrupted")]
    Cancelled,
}

impl Stop {
    /// An error that names the culprit, which reads like "the rule `np,vp===>s`".
    pub fn blame(self, culprit: &str) -> Diagnostic {
        match self {
            Stop::Limit(limit, _) => Diagnostic::error(format!("{culprit} leads to {self}"))
                .help(format!("if that is meant, raise the limit with `set {} N`", limit.name())),
            Stop::Cancelled => Diagnostic::error(self.to_string()),
        }
    }
}

/// Set from a signal handler or another thread, and polled by long work.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn set(&self, cancelled: bool) {
        self.0.store(cancelled, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<(), Stop> {
        if self.0.load(Ordering::Relaxed) { Err(Stop::Cancelled) } else { Ok(()) }
    }
}

/// The limits, the cancel flag and the clock of one piece of work.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub limits: Limits,
    cancel: Cancel,
    started: Option<Instant>,
    /// The steps that this budget and its clones have spent.
    spent: Arc<AtomicU64>,
    /// For work that is only worth so much, and makes do with what it has by then.
    last_step: Option<u64>,
    /// For the same, where steps take far longer than they should.
    deadline: Option<Instant>,
    /// For work that keeps no estimate of its own memory.
    gauge: Option<Arc<MemoryGauge>>,
    unchecked: usize,
}

/// Steps between two looks at the clock.
const STEPS_PER_CHECK: usize = 1 << 14;
/// What an optimised build gets done, roughly.
const STEPS_PER_SECOND: f32 = 5e7;

impl Budget {
    /// A budget that `max-seconds` applies to, from now.
    pub fn timed(limits: Limits, cancel: &Cancel) -> Self {
        Budget { started: Some(Instant::now()), ..Self::untimed(limits, cancel) }
    }

    pub fn untimed(limits: Limits, cancel: &Cancel) -> Self {
        let (started, spent, last_step, deadline, gauge) = Default::default();
        Budget { limits, cancel: cancel.clone(), started, spent, last_step, deadline, gauge, unchecked: 0 }
    }

    /// For reading again what has already been read within a budget.
    pub fn unlimited() -> Self {
        Self::untimed(Limits::highest(), &Cancel::default())
    }

    /// The same budget, which also stops when the process has grown by `max-memory` from now.
    pub fn measured(self) -> Self {
        memory::release_freed_memory();
        let gauge = Arc::new(MemoryGauge::start(&self.limits));
        self.measured_by(&gauge)
    }

    /// The same, for a part of some work that has its gauge already.
    pub fn measured_by(self, gauge: &Arc<MemoryGauge>) -> Self {
        Budget { gauge: Some(gauge.clone()), ..self }
    }

    /// Fails if the memory is measured, and so many more bytes would not fit.
    pub fn check_room(&self, bytes: usize) -> Result<(), Stop> {
        const NOT_WORTH_A_READING: usize = 1 << 18;
        self.gauge.as_ref().filter(|_| bytes > NOT_WORTH_A_READING).map_or(Ok(()), |gauge| gauge.check_room(bytes))
    }

    /// The same budget until this part of `max-seconds` has passed.
    pub fn until_share_of_time(&self, share: f64) -> Self {
        let allowed = Duration::from_secs_f64(share * self.limits.get(Limit::Seconds) as f64);
        Budget { deadline: self.started.map(|started| started + allowed), ..self.clone() }
    }

    /// The same budget without `max-seconds`.
    pub fn without_clock(&self) -> Self {
        Budget { started: None, deadline: None, ..self.clone() }
    }

    /// The same budget for as many more steps as take about so many seconds. Unlike the clock, steps give
    /// the same result on any machine and under any load.
    pub fn within(&self, seconds: f32) -> Self {
        let end = self.spent.load(Ordering::Relaxed) + (seconds * STEPS_PER_SECOND) as u64;
        let last_step = Some(self.last_step.map_or(end, |own| own.min(end)));
        Budget { last_step, ..self.clone() }
    }

    /// As [`within`](Self::within), for work that has no other deadline. The clock ends it if its steps are far too slow.
    pub fn briefly(&self, seconds: f32) -> Self {
        self.within(seconds).by_the_clock(0.3 + 5.0 * seconds)
    }

    /// The same budget for so many seconds by the clock. An unoptimised build gets as far in ten times that.
    pub fn by_the_clock(&self, seconds: f32) -> Self {
        let end =
            Instant::now() + Duration::from_secs_f32(if cfg!(debug_assertions) { 10.0 * seconds } else { seconds });
        Budget { deadline: Some(self.deadline.map_or(end, |own| own.min(end))), ..self.clone() }
    }

    /// The same budget, with its deadline so many seconds later.
    pub fn extended(&self, seconds: f32) -> Self {
        Budget { deadline: self.deadline.map(|deadline| deadline + Duration::from_secs_f32(seconds)), ..self.clone() }
    }

    /// The same budget, with any number of steps.
    pub fn unhurried(&self) -> Self {
        Budget { last_step: None, ..self.clone() }
    }

    /// The work so far, in the seconds of [`within`](Self::within).
    pub fn spent(&self) -> f32 {
        self.spent.load(Ordering::Relaxed) as f32 / STEPS_PER_SECOND
    }

    /// Accounts for work that has been done without a budget.
    pub fn charge(&self, steps: usize) {
        self.spent.fetch_add(steps as u64, Ordering::Relaxed);
    }

    pub fn is_past_limit(&self) -> bool {
        self.started.is_some_and(|started| started.elapsed().as_secs() as usize >= self.limits.get(Limit::Seconds))
    }

    pub fn is_late(&self) -> bool {
        self.last_step.is_some_and(|last| self.spent.load(Ordering::Relaxed) > last)
            || self.deadline.is_some_and(|deadline| Instant::now() > deadline)
            || self.is_past_limit()
            || self.cancel.check().is_err()
    }

    pub fn check_cancel(&self) -> Result<(), Stop> {
        self.cancel.check()
    }

    /// Accounts for some steps of a few nanoseconds each.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.unchecked += steps;
        if self.unchecked < STEPS_PER_CHECK {
            return Ok(());
        }
        self.take_stock()
    }

    #[cold]
    fn take_stock(&mut self) -> Result<(), Stop> {
        self.charge(self.unchecked);
        self.unchecked = 0;
        self.cancel.check()?;
        self.gauge.as_ref().map_or(Ok(()), |gauge| gauge.check())?;
        if self.is_late() { Err(Stop::Limit(Limit::Seconds, self.limits.get(Limit::Seconds))) } else { Ok(()) }
    }
}

/// Levels of a hot recursion between two calls of [`deeper`].
pub(crate) const LEVELS_PER_CHECK: u32 = 32;

/// Runs a step of a recursion whose depth the input decides, on more stack if need be.
pub(crate) fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, step)
}

/// Puts a task on an agenda, which is normally first in, first out. A category that has grown several times, in a cell
/// with very many `others`, probably grows without end. It goes first, so that the search follows one branch and
/// reaches `max-growth` at once, instead of filling the memory breadth first.
#[inline]
pub(crate) fn schedule<T>(agenda: &mut VecDeque<T>, task: T, times_grown: usize, others: usize) {
    const SUSPECT_GROWTH: usize = 4;
    const SUSPECT_OTHERS: usize = 1_000;
    match times_grown > SUSPECT_GROWTH && others > SUSPECT_OTHERS {
        true => agenda.push_front(task),
        false => agenda.push_back(task),
    }
}
