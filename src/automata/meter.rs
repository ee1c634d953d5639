//! Counts the work of a construction, so that a costly one can be given up for a cheaper one.
//!
//! Work is counted in steps and not in seconds, so the choice is the same on every machine. A step
//! takes some ten nanoseconds and keeps no more than a few bytes, so by default the steps run out before
//! `max-memory` or `max-seconds` does.

use crate::limits::{Budget, Limit, Stop};

const STEPS_PER_REPORT: usize = 1 << 18;

pub(crate) struct Meter<'a> {
    pub budget: Budget,
    show: &'a mut dyn FnMut(usize, &str),
    spent: usize,
    ceiling: usize,
    next_report: usize,
    progress: (usize, &'static str),
    /// For the work that can be shared out. Zero is one for each core.
    pub(super) threads: usize,
}

impl<'a> Meter<'a> {
    /// `show` is told now and then how many things are done, and what they are.
    pub fn new(budget: Budget, show: &'a mut dyn FnMut(usize, &str)) -> Self {
        Meter {
            budget,
            show,
            spent: 0,
            ceiling: usize::MAX,
            next_report: STEPS_PER_REPORT,
            progress: (0, "states"),
            threads: 0,
        }
    }

    pub fn on_threads(&mut self, threads: usize) -> &mut Self {
        self.threads = threads;
        self
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent >= self.next_report {
            self.next_report = self.spent.saturating_add(STEPS_PER_REPORT);
            (self.show)(self.progress.0, self.progress.1);
        }
        self.budget.spend(steps)?;
        self.require(self.spent <= self.ceiling)
    }

    pub fn spent(&self) -> usize {
        self.spent
    }

    pub fn reach(&mut self, done: usize, unit: &'static str) {
        self.progress = (done, unit);
    }

    /// Fails as a construction does that has grown too large.
    pub fn require(&self, fits: bool) -> Result<(), Stop> {
        if fits { Ok(()) } else { Err(Stop::Limit(Limit::States, self.budget.limits.get(Limit::States))) }
    }

    /// Runs work that fails after this many steps.
    pub fn within<T>(&mut self, steps: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.ceiling;
        self.ceiling = outer.min(self.spent.saturating_add(steps));
        let result = work(self);
        self.ceiling = outer;
        result
    }

    /// Runs work that has an alternative. `None` if it grew too large, in steps or in memory.
    pub fn attempt<T>(
        &mut self,
        steps: usize,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        match self.within(steps, work) {
            Err(Stop::Limit(Limit::States | Limit::Memory, _)) => Ok(None),
            result => result.map(Some),
        }
    }
}
