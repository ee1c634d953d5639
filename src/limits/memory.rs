//! Holds work to `max-memory` by asking the system how much the process has grown.
//!
//! A chart can add up its own bytes, and is measured only once it is large. A load or an approximation allocates in
//! too many places for that, so it is measured throughout. The price is that other threads' allocations count too, and
//! that the point at which work stops varies a little from run to run.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::time::Instant;

use super::{Limit, Limits, Stop};

/// A reading costs about ten microseconds, and in this time the process can grow by a megabyte or two.
const MICROSECONDS_PER_READING: u64 = 1_000;
/// Work stops this many per cent short of the limit, which leaves room for a table that doubles between two readings.
const MARGIN: usize = 10;

/// Work that was stopped has freed much, which the allocator may still hold and the next work would get unmeasured.
static HAS_STOPPED_WORK: AtomicBool = AtomicBool::new(false);

#[derive(Debug)]
pub(crate) struct MemoryGauge {
    megabytes: usize,
    /// The resident bytes at which the work must stop.
    ceiling: usize,
    started: Instant,
    /// In microseconds from the start.
    next_reading: AtomicU64,
}

impl MemoryGauge {
    /// Measures the growth from now on.
    pub fn start(limits: &Limits) -> Self {
        if HAS_STOPPED_WORK.swap(false, Ordering::Relaxed) {
            release_freed_memory();
        }
        let megabytes = limits.get(Limit::Memory);
        let ceiling = resident_bytes().saturating_add(megabytes.saturating_mul(1 << 20) / 100 * (100 - MARGIN));
        MemoryGauge { megabytes, ceiling, started: Instant::now(), next_reading: MICROSECONDS_PER_READING.into() }
    }

    /// Cheap enough to call for each clause of a file.
    pub fn check(&self) -> Result<(), Stop> {
        let now = self.started.elapsed().as_micros() as u64;
        if now < self.next_reading.load(Ordering::Relaxed) {
            return Ok(());
        }
        self.check_room(0)?;
        self.next_reading.store(now + MICROSECONDS_PER_READING, Ordering::Relaxed);
        Ok(())
    }

    /// To be called before so many bytes are allocated at once.
    pub fn check_room(&self, bytes: usize) -> Result<(), Stop> {
        let fits = || resident_bytes().saturating_add(bytes) <= self.ceiling;
        if fits() {
            return Ok(());
        }
        release_freed_memory();
        if fits() {
            return Ok(());
        }
        HAS_STOPPED_WORK.store(true, Ordering::Relaxed);
        Err(Stop::Limit(Limit::Memory, self.megabytes))
    }
}

/// The living threads that have had a chart. Each may use `max-memory`.
static CHART_THREADS: AtomicUsize = AtomicUsize::new(0);

/// A thread's part in [`CHART_THREADS`].
struct ChartThread {
    /// The estimate, in megabytes, at the last reading.
    measured_at: Cell<usize>,
}

impl ChartThread {
    fn new() -> Self {
        CHART_THREADS.fetch_add(1, Ordering::Relaxed);
        ChartThread { measured_at: Cell::new(0) }
    }
}

impl Drop for ChartThread {
    fn drop(&mut self) {
        CHART_THREADS.fetch_sub(1, Ordering::Relaxed);
    }
}

thread_local!(static CHART_THREAD: ChartThread = ChartThread::new());

impl Limits {
    /// Checks what a chart or a forest has added up. That leaves out the grammar, the caches of the other stages and
    /// the allocator's slack, so from half of the limit on the whole process is measured too.
    pub fn check_chart_memory(&self, bytes: usize) -> Result<(), Stop> {
        let (estimate, limit) = (bytes >> 20, self.get(Limit::Memory));
        self.check(Limit::Memory, estimate)?;
        let has_changed = CHART_THREAD.with(|thread| thread.measured_at.replace(estimate) != estimate);
        let fits = || resident_bytes() >> 20 <= limit * CHART_THREADS.load(Ordering::Relaxed);
        if !has_changed || 2 * estimate < limit || fits() {
            return Ok(());
        }
        release_freed_memory();
        if fits() { Ok(()) } else { Err(Stop::Limit(Limit::Memory, limit)) }
    }
}

/// Zero on a system that does not tell.
fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}

/// The GNU allocator keeps freed pages resident unless it is asked to give them back.
pub(super) fn release_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is glibc's signature, and the function has no preconditions.
        unsafe extern "C" {
            safe fn malloc_trim(padding: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}
