//! Long work, done so that other Python threads run, Ctrl-C stops it, and a panic is an exception.

use std::sync::{Mutex, mpsc};
use std::time::Duration;

use chartwright::Problem;
use pyo3::prelude::*;

const BETWEEN_LOOKS_AT_SIGNALS: Duration = Duration::from_millis(20);
/// As much as a program's main thread has, which the engine is tested on.
const STACK_BYTES: usize = 8 << 20;

pyo3::import_exception!(chartwright._errors, Error);
pyo3::import_exception!(chartwright._errors, InternalError);

pub fn exception(problem: Problem) -> PyErr {
    let fields = (problem.message(), problem.help(), problem.place());
    let made = Python::attach(|py| {
        let made = py.import("chartwright._errors")?.call_method1("from_native", fields)?;
        Ok(PyErr::from_value(made))
    });
    made.unwrap_or_else(|failure| failure)
}

/// Python runs signal handlers only in its main thread, so that one waits and another works.
pub fn interruptibly<T: Send>(py: Python, interrupt: impl Fn(), work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let (alive, ended) = mpsc::channel::<()>();
    let ended = Mutex::new(ended);
    let is_running = || {
        let waited = ended.lock().map(|ended| ended.recv_timeout(BETWEEN_LOOKS_AT_SIGNALS));
        matches!(waited, Ok(Err(mpsc::RecvTimeoutError::Timeout)))
    };
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            let _alive = alive;
            work()
        })?;
        let mut signalled = Ok(());
        while py.detach(is_running) {
            signalled = signalled.and_then(|()| py.check_signals());
            // Again each time, as work clears the flag when it starts.
            if signalled.is_err() {
                interrupt();
            }
        }
        let result = worker.join().map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            InternalError::new_err(format!("a fault in chartwright: {}", text.unwrap_or("it has no message")))
        });
        signalled.and(result)
    })
}

/// For work that limits keep short.
pub fn briefly<T: Send>(py: Python, work: impl FnOnce() -> Result<T, Problem> + Send) -> PyResult<T> {
    interruptibly(py, || {}, work)?.map_err(exception)
}
