//! A grammar writer's workbench: unification grammars, a chart parser and the tools to debug them.
//!
//! [`Grammar`] loads files in any notation, [parses](Grammar::parse), gives [trees](Parses::trees)
//! and [approximates](Grammar::approximate). A [`Session`] adds limits, cancelling, `why`, `generate` and `lint`.
//!
//! ```
//! let grammar = chartwright::Grammar::load(&["grammars/agreement.prop"])?;
//! let trees: Vec<_> = grammar.parse(&["a", "knight", "feasted"])?.trees().collect::<Result<_, _>>()?;
//! assert_eq!(trees[0].to_string(), "(s (np (det a) (n knight)) (vp (v feasted)))");
//! # Ok::<(), chartwright::Problem>(())
//! ```
//!
//! For all else, a [`Workbench`] runs the commands of the `chartwright` shell, and writes to a [`Console`] that
//! the caller provides. The library itself never touches a terminal.
//!
//! ```
//! use chartwright::{Channel, Console, Status, Text, Workbench};
//!
//! struct Results(String);
//!
//! impl Console for Results {
//!     fn write(&mut self, channel: Channel, text: &Text) -> std::io::Result<()> {
//!         if channel == Channel::Result {
//!             self.0 += &text.to_string();
//!         }
//!         Ok(())
//!     }
//! }
//!
//! let mut results = Results(String::new());
//! let mut workbench = Workbench::new();
//! workbench.set_json(true);
//! workbench.run("load grammars/agreement.prop", &mut results);
//! assert_eq!(workbench.run("rec the knights feast", &mut results), Status::Success);
//! assert!(results.0.contains(r#""parses":1"#));
//! ```

#![warn(missing_docs)]

mod annotation;
mod api;
mod approx;
mod automata;
mod chart;
mod closure;
mod corpus;
mod equations;
mod explain;
mod forest;
mod fs;
mod generate;
mod grammar;
mod limits;
mod lint;
mod maxent;
mod notation;
mod pcfg;
mod realise;
mod report;
mod semantics;
mod session;
mod shell;
mod source;
#[cfg(test)]
mod testing;
mod training;
mod treebank;

#[doc(hidden)]
pub use api::bindings;
pub use api::{
    Automaton, Category, Count, Edit, Explanation, Finding, Grammar, Node, Parses, Problem, Realisation, Session, Tree,
};
pub use report::{Style, Text};
pub use shell::{Channel, Completions, Console, Progress, Replay, Status, UnknownName, Workbench};
