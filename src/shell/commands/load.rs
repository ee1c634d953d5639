//! Loading a grammar or a part of one.

use std::path::PathBuf;

use super::{Arguments, Command, Outcome, Output, State, Takes, annotation, edit};
use crate::notation::{Part, Recipe};
use crate::source::Diagnostic;

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "load FILE...",
        aliases: &["new_grammar"],
        summary: "Replace the grammar with what these files hold.",
        details: "If they have errors, all are reported and the old grammar stays.",
        example: "load grammars/english.prop",
        takes: Takes::Files,
        run: |state, output, arguments| {
            let recipe = Recipe::whole(&paths(state, arguments)?);
            load(state, output, recipe)
        },
    },
    Command {
        usage: "reload",
        aliases: &[],
        summary: "Read the same files again.",
        details: "They are the grammar's and the templates'. Settings stay as they are, and the last sentence is parsed again.",
        example: "reload",
        takes: Takes::Nothing,
        run: reload,
    },
    Command {
        usage: "reconsult [FILE...]",
        aliases: &[],
        summary: "`load` these files, or without any `reload`.",
        details: "",
        example: "reconsult",
        takes: Takes::Files,
        run: |state, output, arguments| {
            if arguments.text().is_empty() {
                return reload(state, output, arguments);
            }
            let recipe = Recipe::whole(&paths(state, arguments)?);
            if recipe == state.files.recipe {
                edit::reload(state, output, Output::text)
            } else {
                load(state, output, recipe)
            }
        },
    },
    Command {
        usage: "new_macros FILE...",
        aliases: &[],
        summary: "Replace only the macros.",
        details: "Rules and entries are compiled again. A macro that these files lack is looked for in the files of the rules and entries.",
        example: "new_macros grammars/english/macros.prop",
        takes: Takes::Files,
        run: |state, output, arguments| replace(state, output, arguments, Part::Macros),
    },
    Command {
        usage: "new_rules FILE...",
        aliases: &[],
        summary: "Replace only the rules.",
        details: "The start category comes with them. Entries in the files are passed over.",
        example: "new_rules grammars/english.prop",
        takes: Takes::Files,
        run: |state, output, arguments| replace(state, output, arguments, Part::Rules),
    },
    Command {
        usage: "new_lex FILE...",
        aliases: &[],
        summary: "Replace only the lexicon.",
        details: "Rules in the files are passed over.",
        example: "new_lex grammars/english/lexicon.prop",
        takes: Takes::Files,
        run: |state, output, arguments| replace(state, output, arguments, Part::Lexicon),
    },
];

fn reload(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    arguments.none()?;
    let templates = state.tools.templates.path.clone();
    if let Some(summary) = templates.clone().and_then(|path| annotation::load(state, output, Some(path))) {
        output.text(&summary)?;
    }
    if state.files.recipe == Recipe::default() {
        return if templates.is_some() { Ok(()) } else { state.grammar().map(drop) };
    }
    edit::reload(state, output, Output::text)
}

fn paths(state: &mut State, arguments: &Arguments) -> Result<Vec<PathBuf>, Diagnostic> {
    Ok(arguments.list()?.finish(1..=usize::MAX)?.iter().map(|typed| state.path(typed)).collect())
}

fn replace(state: &mut State, output: &mut Output, arguments: &Arguments, part: Part) -> Outcome {
    let base = if state.grammar.is_some() { state.files.recipe.clone() } else { Recipe::default() };
    let recipe = base.replacing(part, &paths(state, arguments)?);
    load(state, output, recipe)
}

fn load(state: &mut State, output: &mut Output, recipe: Recipe) -> Outcome {
    state.load(recipe, output).map_or(Ok(()), |summary| output.text(&summary))
}
