//! The commands on templates, treebanks and models, and the templates that are in use.

mod annotate;
mod best;
mod coverage;
mod evaluate;
mod models;
mod treebank;

use std::path::PathBuf;
use std::sync::Arc;

pub(super) use coverage::{coverage, holds_trees};

use super::{Command, Output, State, Takes};
use crate::annotation::Templates;
use crate::notation::read_text;
use crate::report::{Style, Text, counted};
use crate::source::Diagnostic;

pub(super) const HEADING: &str = "LFG";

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
        usage: "annotate [--tree N] [--failures] [--summary] [--show PARTS] [--grammar F] [--numbered] [--save F] [--force] FILE",
        aliases: &[],
        summary: "Annotate a file of trees, and solve for their f-structures.",
        details: "The trees are in Penn brackets or have word/TAG leaves, and `-` is standard input. --tree N takes one tree, \
                  --failures shows only those without a connected, consistent f-structure, and --summary none. --show takes any of \
                  tree,rules,words,matrix,triples. --grammar F saves the rules and words as a .lfg grammar, and with --numbered each \
                  tree keeps its own nodes. --save and --format make a picture of one tree, as for `tree`.",
        example: "annotate --tree 1 grammars/lfg/news.mrg",
        takes: Takes::Files,
        run: annotate::annotate,
    },
    Command {
        usage: "train [--integrated] [--save F] [--force] FILE...",
        aliases: &[],
        summary: "Make a model from files of trees, or from treebanked profiles.",
        details: "The pipeline model parses and then annotates. With --integrated the trees are annotated first, and the \
                  model parses with their equations. Treebanked [incr tsdb()] profiles give a model that ranks the readings \
                  of a TDL grammar, and is saved as a .mem file.",
        example: "train grammars/lfg/news.mrg",
        takes: Takes::Files,
        run: models::train,
    },
    Command {
        usage: "model [--save] [--force] FILE",
        aliases: &[],
        summary: "Load a trained model, or save the one in use.",
        details: "A .mem file ranks the readings of a TDL grammar. If the file is damaged, the old model stays.",
        example: "model --save news.model",
        takes: Takes::Files,
        run: models::model,
    },
    Command {
        usage: "best [--top N] [--show PARTS] [WORDS]",
        aliases: &[],
        summary: "Find the most probable parse, by a model or a .pcfg grammar.",
        details: "With a TDL grammar it is the best reading, or with --top the N best, without counting the others. A model of \
                  a Penn treebank also gives the f-structure, and takes unknown words. PARTS are as for `annotate`.",
        example: "best The ferry carries lorries on Sundays .",
        takes: Takes::Words,
        run: best::best,
    },
    Command {
        usage: "bestfile [--top N] [--show PARTS] [--save F] [--force] FILE",
        aliases: &[],
        summary: "Find the most probable parse of each sentence of a corpus.",
        details: "It prints a tree a line, or saves them. The corpus is as for `recfile`.",
        example: "bestfile grammars/lfg/english.txt",
        takes: Takes::Files,
        run: best::bestfile,
    },
    Command {
        usage: "evaluate [--max-words N] [--all] [--marks] GOLD [FILE]",
        aliases: &[],
        summary: "Score brackets, annotations, rules and triples against a gold file.",
        details: "Either file has trees, which the templates annotate, or JSON lines as `annotate` writes them. Without FILE, \
                  the model parses the gold file's words. --all lists every label and function. --marks scores the \
                  templates themselves, against the function tags and traces of a Penn treebank, which they do not see. \
                  With a TDL grammar, GOLD is one or more treebanked profiles, and the score is how often the best reading is the chosen one.",
        example: "evaluate grammars/lfg/news.mrg",
        takes: Takes::Files,
        run: evaluate::evaluate,
    },
];

/// The templates in use.
#[derive(Default)]
pub(in crate::shell) struct LoadedTemplates {
    /// The file that `reload` reads.
    pub path: Option<PathBuf>,
    templates: Option<Arc<Templates>>,
}

impl LoadedTemplates {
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
        state.tools.templates.path = state.tools.templates.path.take().or(path);
        return None;
    }
    let name = path.as_ref().map_or("built-in English".to_owned(), |path| path.display().to_string());
    let summary = format!("{name}: {}", counted(templates.spans().len(), "template", "templates"));
    state.tools.templates = LoadedTemplates { path, templates: Some(Arc::new(templates)) };
    Some(Text::of_line(Style::Plain, summary))
}
