//! `chartwright._native`: the engine's values, handed over plainly. What users see is written in Python.

#[allow(dead_code, reason = "its `main` is the program's")]
#[path = "../../src/bin/chartwright/main.rs"]
mod program;
mod work;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use chartwright::{Channel, Console, Text, bindings};
use pyo3::prelude::*;
use work::{Error, briefly, exception, interruptibly};

/// Runs of text, each with the name of its style.
type Spans = Vec<(String, String)>;

/// JSON lines if those were asked for, and else all the text.
#[derive(Default)]
struct Transcript {
    is_json: bool,
    spans: Spans,
}

impl Console for Transcript {
    fn write(&mut self, channel: Channel, text: &Text) -> std::io::Result<()> {
        if !self.is_json || channel == Channel::Result {
            self.spans.extend(text.spans().map(|(style, span)| (format!("{style:?}"), span.to_owned())));
        }
        Ok(())
    }

    fn columns(&self) -> usize {
        100
    }
}

struct Sendable(chartwright::Workbench);

// SAFETY: a workbench keeps the reader that its console gives it, and the public trait cannot ask that to be `Send`.
// Ours is `io::Empty`, and the library checks at compile time that all its other parts are.
unsafe impl Send for Sendable {}

#[pyclass]
struct Workbench(Mutex<Sendable>);

impl Workbench {
    fn own(&mut self) -> &mut Sendable {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn transcribe(
        &mut self,
        py: Python,
        is_json: bool,
        work: impl FnOnce(&mut chartwright::Workbench, &mut Transcript) + Send,
    ) -> PyResult<Spans> {
        let own = self.own();
        if own.0.has_halted() {
            return Err(Error::new_err("`halt` has ended this grammar's shell"));
        }
        own.0.set_json(is_json);
        own.0.history().clear();
        interruptibly(py, own.0.interrupter(), move || {
            // Naming the whole makes the closure take that, and not only its field.
            let (own, mut transcript) = (own, Transcript { is_json, ..Transcript::default() });
            work(&mut own.0, &mut transcript);
            transcript.spans
        })
    }
}

#[pymethods]
impl Workbench {
    #[new]
    fn new(texts: Vec<(String, String)>, notation: Option<&str>, encoding: Option<&str>) -> PyResult<Self> {
        let mut workbench = chartwright::Workbench::new();
        let unknown = |name: chartwright::UnknownName| pyo3::exceptions::PyValueError::new_err(name.to_string());
        bindings::supply(&mut workbench, texts);
        if let Some(name) = notation {
            workbench.set_notation(name).map_err(unknown)?;
        }
        if let Some(name) = encoding {
            workbench.set_encoding(name).map_err(unknown)?;
        }
        Ok(Workbench(Sendable(workbench).into()))
    }

    fn load(&mut self, py: Python, files: Vec<PathBuf>) -> PyResult<Spans> {
        self.transcribe(py, true, |workbench, console| _ = workbench.load(&files, console))
    }

    fn run(&mut self, py: Python, commands: &str, is_json: bool) -> PyResult<Spans> {
        self.transcribe(py, is_json, |workbench, console| _ = workbench.run(commands, console))
    }

    fn session(&mut self) -> PyResult<Session> {
        bindings::session(&self.own().0).map(|session| Session(session.into())).map_err(exception)
    }
}

#[pyclass]
struct Session(Mutex<chartwright::Session>);

#[pymethods]
impl Session {
    fn parse(&mut self, py: Python, words: Vec<String>) -> PyResult<Parses> {
        let session = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        interruptibly(py, session.interrupter(), || session.parse(&words))?.map(Parses).map_err(exception)
    }
}

#[pyclass(frozen)]
struct Parses(chartwright::Parses);

#[pymethods]
impl Parses {
    fn count(&self) -> String {
        self.0.count().to_string()
    }

    fn tree(&self, py: Python, number: &str) -> PyResult<Option<Tree>> {
        Ok(briefly(py, || bindings::numbered_tree(&self.0, number))?.map(Tree))
    }

    fn reading(&self, py: Python, number: &str) -> PyResult<Option<(String, String, Option<f64>)>> {
        briefly(py, || bindings::reading(&self.0, number))
    }

    fn meaning_picture(&self, py: Python, number: &str, format: &str, as_graph: bool) -> PyResult<String> {
        briefly(py, || bindings::meaning_picture(&self.0, number, format, as_graph))
    }

    fn categories(&self, py: Python) -> PyResult<Vec<bindings::CategoryTable>> {
        briefly(py, || Ok(bindings::spanning_categories(&self.0)))
    }

    fn packed(&self, py: Python) -> PyResult<(Vec<Vec<bindings::PackedWay>>, Vec<usize>)> {
        briefly(py, || Ok(bindings::packed(&self.0)))
    }
}

#[pyclass(frozen)]
struct Tree(chartwright::Tree);

/// A label, a span, a word, and the range of the daughters' numbers.
type Node<'a> = (&'a str, (usize, usize), Option<&'a str>, (usize, usize));

#[pymethods]
impl Tree {
    fn nodes(&self) -> Vec<Node<'_>> {
        let mut nodes = Vec::new();
        for (node, children) in bindings::nodes(&self.0) {
            let span = node.span();
            nodes.push((node.label(), (span.start, span.end), node.word(), (children.start, children.end)));
        }
        nodes
    }

    fn record(&self, py: Python) -> PyResult<String> {
        briefly(py, || bindings::tree_record(&self.0))
    }

    fn categories(&self, py: Python) -> PyResult<bindings::CategoryTable> {
        briefly(py, || Ok(bindings::tree_categories(&self.0)))
    }

    fn meaning_value(&self) -> Option<String> {
        bindings::meaning_value(&self.0)
    }

    fn picture(&self, py: Python, node: usize, format: &str, paths: Option<Vec<String>>) -> PyResult<String> {
        briefly(py, || bindings::picture(&self.0, node, format, paths))
    }
}

#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    let status = py.detach(|| program::start(arguments));
    // Rust does this when its own `main` ends.
    _ = std::io::stdout().flush();
    status as u8
}

/// For the test that a panic is an exception.
#[cfg(debug_assertions)]
#[pyfunction]
fn panic(py: Python) -> PyResult<()> {
    briefly(py, || panic!("on purpose"))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Workbench>()?;
    module.add_class::<Session>()?;
    module.add_class::<Parses>()?;
    module.add_class::<Tree>()?;
    #[cfg(debug_assertions)]
    module.add_function(wrap_pyfunction!(panic, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
