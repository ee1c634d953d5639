//! Templates and treebanks, and the one loop that every command on a file of trees shares.

mod annotate;
mod coverage;

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

pub(super) use coverage::{coverage, holds_trees};

use super::{Command, Output, State, Takes};
use crate::lfg::Templates;
use crate::limits::Stop;
use crate::notation::read_text;
use crate::report::{Style, Text, counted};
use crate::shell::Progress;
use crate::source::{Diagnostic, Lines, Location};
use crate::treebank::{Tree, Trees};

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "templates [FILE]",
        aliases: &[],
        summary: "Load LFG annotation templates.",
        details: "Without a file, go back to the built-in English ones. If the file has errors, the old templates stay. `reload` \
                  reads it again, and `lint` checks it.",
        example: "templates grammars/lfg/english.tpl",
        takes: Takes::Files,
        run: |state, output, arguments| {
            let path = arguments.list()?.finish(0..=1)?.pop().map(|typed| state.path(&typed));
            load(state, output, path).map_or(Ok(()), |summary| output.text(&summary))
        },
    },
    Command {
        usage: "annotate [--tree N] [--failures] [--summary] [--show PARTS] [--grammar F] [--numbered] [--save F] FILE",
        aliases: &[],
        summary: "Annotate a file of trees, and solve for their f-structures.",
        details: "The trees are in Penn brackets or have word/TAG leaves, and `-` is standard input. --tree N takes one tree, \
                  --failures shows only those without a connected, consistent f-structure, and --summary none. --show takes any of \
                  rules,words,matrix,triples. --grammar F saves the rules and words as a .lfg grammar, and with --numbered each \
                  tree keeps its own nodes. --save and --format make a picture of one tree, as for `tree`.",
        example: "annotate --tree 1 grammars/lfg/news.mrg",
        takes: Takes::Files,
        run: annotate::annotate,
    },
];

/// The templates in use.
#[derive(Default)]
pub(in crate::shell) struct Loaded {
    /// The file that `reload` reads.
    pub path: Option<PathBuf>,
    templates: Option<Arc<Templates>>,
}

impl Loaded {
    pub fn get(&mut self) -> Arc<Templates> {
        self.templates.get_or_insert_with(|| Arc::new(Templates::english())).clone()
    }

    /// Whether any have been loaded or used.
    pub fn are_in_use(&self) -> bool {
        self.templates.is_some()
    }
}

/// Replaces the templates, unless the new ones have errors. Returns a line that says what they are.
pub(in crate::shell) fn load(state: &mut State, output: &mut Output, path: Option<PathBuf>) -> Option<Text> {
    let read = path
        .as_ref()
        .map(|path| read_text(path, &state.reading).map(|source| Templates::read(source, state.reading.limits)));
    let templates = read.unwrap_or_else(|| Ok(Templates::english())).map_err(|error| output.report(&error)).ok()?;
    templates.problems.iter().for_each(|problem| output.report(problem));
    if templates.problems.iter().any(Diagnostic::is_error) {
        _ = output.message(&Text::of_line(Style::Faint, "The templates that were in use before stay."));
        // With none of the user's own to go back to, `reload` tries this file again.
        state.templates.path = state.templates.path.take().or(path);
        return None;
    }
    let name = path.as_ref().map_or("built-in English".to_owned(), |path| path.display().to_string());
    let summary = format!("{name}: {}", counted(templates.spans().len(), "template", "templates"));
    state.templates = Loaded { path, templates: Some(Arc::new(templates)) };
    Some(Text::of_line(Style::Plain, summary))
}

/// Hands over each tree of the file that is `typed`, with its number from 1, while `take` returns
/// true. A malformed tree, or one that reaches a limit, is reported. Returns the number of those.
pub(super) fn each_tree(
    state: &mut State,
    output: &mut Output,
    typed: &str,
    mut take: impl FnMut(&mut Output, usize, Tree) -> Result<bool, Stop>,
) -> Result<usize, Diagnostic> {
    let reading = state.reading.clone();
    let mut file;
    let (lines, name, size) = if typed == "-" {
        (state.input(output), "standard input".to_owned(), None)
    } else {
        let path = state.path(typed);
        let opened = File::open(&path).map_err(|error| Diagnostic::io("read", &path, &error))?;
        let size = opened.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        file = Lines::new(opened, reading.encoding);
        file.is_file = size.is_some();
        (&mut file, path.display().to_string(), size)
    };
    let (mut trees, mut errors) = (Trees::new(lines, name.clone(), reading.limits), 0);
    for number in 1.. {
        let Some(tree) = trees.next() else { break };
        let outcome = match tree {
            Ok(tree) => {
                let line = tree.line;
                let place = || Location::in_line(name.clone(), line, "", 0..0);
                take(output, number, tree).map_err(|stop| stop.blame(&format!("tree {number}")).at(place()))
            }
            Err(malformed) => Err(malformed),
        };
        reading.cancel.check().map_err(|stop| stop.blame(""))?;
        errors += usize::from(outcome.is_err());
        if !outcome.map_err(|error| output.report(&error)).unwrap_or(true) {
            break;
        }
        output.progress(Some(Progress {
            done: number,
            unit: "trees",
            fraction: size.map(|size| trees.offset as f64 / size as f64),
        }));
        if !trees.is_ready() {
            output.flush();
        }
    }
    output.progress(None);
    Ok(errors)
}
