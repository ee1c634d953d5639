//! Showing the backbone, and the options that it shares with the stages of an approximation.

use std::path::PathBuf;

use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::approx::{Diagram, Production};
use crate::report::{Record, Style, Text};
use crate::shell::arguments::List;
use crate::shell::files::{FileKind, Guard};
use crate::source::Diagnostic;

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "backbone [--format dot] [--save FILE] [--force]",
    aliases: &[],
    summary: "Show the context-free rules that the staged parser starts with.",
    details: "A category's name is refined by the values of its incorporated features, as in `NP_sg -> DT_sg N_sg`. \
              `_` is a category that could be anything. --save writes DOT.",
    example: "backbone",
    takes: Takes::Nothing,
    run: backbone,
}];

/// Where a diagram goes.
pub(super) struct Destination {
    is_dot: bool,
    path: Option<PathBuf>,
    guard: Guard,
}

impl Destination {
    pub fn take(list: &mut List, state: &mut State) -> Result<Self, Diagnostic> {
        let (guard, format) = (Guard::take(list), list.value("--format")?);
        let path = list.value("--save")?.map(|typed| state.path(&typed));
        let extension = path.as_ref().map(|path| path.extension().unwrap_or_default().to_string_lossy().into_owned());
        match format.or(extension).as_deref() {
            Some("dot" | "gv") => Ok(Destination { is_dot: true, path, guard }),
            None | Some("text") if path.is_none() => Ok(Destination { is_dot: false, path, guard }),
            _ => Err(Diagnostic::error("this can be printed as `text` or `dot`, and saved as .dot")),
        }
    }

    pub fn write(&self, state: &State, output: &mut Output, record: Record, diagram: &Diagram) -> Outcome {
        if let Some(path) = &self.path {
            return self.guard.save(state, output, FileKind::Automaton, path, &diagram.dot());
        }
        if !self.is_dot {
            let columns = output.columns();
            return output.result(|| diagram.json(record), || diagram.text(columns));
        }
        let (dot, mut text) = (diagram.dot(), Text::default());
        for line in dot.lines() {
            text.line(Style::Plain, line);
        }
        output.result(|| Record::new("picture").field("format", "dot").field("text", &dot), || text)
    }
}

fn backbone(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let destination = Destination::take(&mut list, state)?;
    list.finish(0..=0)?;
    let rules = state.grammar()?.refined_backbone();
    let rules = rules.map_err(|obstacle| Diagnostic::error(format!("this grammar cannot be staged: {obstacle}")))?;
    let productions = rules.into_iter().map(|mut symbols| Production { mother: symbols.remove(0), daughters: symbols });
    destination.write(state, output, Record::new("backbone"), &Diagram::Grammar(productions.collect()))
}
