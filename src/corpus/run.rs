//! Works through a corpus on several threads, reporting in the order of the input.
//!
//! Only a window of the corpus is in memory, and the next line is not waited for while there are
//! results to report, so a program can feed sentences through a pipe one at a time.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, channel};

use crate::source::Diagnostic;

/// Batches in flight for each thread: enough that one slow sentence does not idle the others.
const WINDOW: usize = 16;

/// Sentences or trees, read as they are needed. A malformed one does not end them.
pub(crate) trait Supply: Iterator<Item = Result<Self::Case, Diagnostic>> {
    type Case: Send;
    /// Batches grow to this size as the input proves long, to spread the cost of handing them over.
    const LARGEST_BATCH: usize;

    /// Whether a case can be had without waiting for the stream.
    fn is_ready(&self) -> bool;
}

/// Each thread makes one worker, and `work`s with it on its share of the cases. `report` gets each
/// result or malformed line, and whether the run is about to wait for input; its error ends the run.
pub(crate) fn run<S: Supply, W: Send, T: Send>(
    mut cases: S,
    jobs: usize,
    new_worker: impl Fn() -> W + Sync,
    work: impl Fn(&mut W, S::Case) -> T + Sync,
    mut report: impl FnMut(Result<T, Diagnostic>, bool) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    if jobs == 1 {
        let mut worker = new_worker();
        while let Some(case) = cases.next() {
            report(case.map(|case| work(&mut worker, case)), !cases.is_ready())?;
        }
        return Ok(());
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
    let pool = pool.map_err(|error| Diagnostic::error(format!("cannot start {jobs} threads: {error}")))?;
    let workers: Vec<Mutex<Option<W>>> = (0..pool.current_num_threads()).map(|_| Mutex::new(None)).collect();
    let (workers, new_worker, work) = (&workers, &new_worker, &work);
    pool.in_place_scope_fifo(|scope| {
        let mut in_flight: VecDeque<Receiver<Vec<Result<T, Diagnostic>>>> = VecDeque::new();
        let (mut read, mut has_more) = (0, true);
        while has_more || !in_flight.is_empty() {
            if has_more && (in_flight.is_empty() || in_flight.len() < WINDOW * jobs && cases.is_ready()) {
                let mut batch = Vec::new();
                while batch.is_empty() || batch.len() < S::LARGEST_BATCH.min(read / 256) && cases.is_ready() {
                    let Some(case) = cases.next() else { break };
                    batch.push(case);
                }
                (read, has_more) = (read + batch.len(), !batch.is_empty());
                let (sender, receiver) = channel();
                in_flight.push_back(receiver);
                scope.spawn_fifo(move |_| {
                    let mut worker =
                        workers[rayon::current_thread_index().unwrap_or(0)].lock().expect("no worker panics");
                    let results = batch.into_iter().map(|case| Ok(work(worker.get_or_insert_with(new_worker), case?)));
                    // Nobody listens once the run has been ended.
                    _ = sender.send(results.collect());
                });
            } else if let Some(Ok(results)) = in_flight.pop_front().map(|oldest| oldest.recv()) {
                let (count, will_wait) = (results.len(), in_flight.is_empty() && !cases.is_ready());
                for (number, result) in (1..).zip(results) {
                    report(result, will_wait && number == count)?;
                }
            }
        }
        Ok(())
    })
}
