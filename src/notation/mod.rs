//! Reads grammar files of any notation into one compiled [`Grammar`].

mod apsg;
mod clause;
mod counting;
mod detect;
mod lfg;
mod loader;
mod nltk;
mod origin;
mod patr;
mod prop;
mod recipe;
mod reuse;
mod typed;

use std::sync::Arc;

pub(crate) use counting::Counting;
pub(crate) use detect::{notation_named, notation_names};
use loader::Loader;
pub(crate) use loader::{Reading, read_text};
pub(crate) use origin::origin;
pub(crate) use prop::{quote_atom, read_arguments};
pub(crate) use recipe::{Part, Recipe};
pub(crate) use reuse::Memory;

use crate::fs::{Fs, Symbols};
use crate::grammar::{Grammar, Notation, Start};
use crate::source::{Diagnostic, Source};

/// Returns the grammar unless there is an error, and every error and warning in file order.
pub(crate) fn load(recipe: &Recipe, reading: &Reading, memory: &mut Memory) -> (Option<Grammar>, Vec<Diagnostic>) {
    if let Some(snapshot) = memory.snapshot() {
        let mut loader = Loader::after(snapshot, reading);
        let notation = read_files(recipe, &mut loader);
        if loader.runs.reuse_in(&mut loader.builder) {
            return loader.finish(notation);
        }
    }
    let mut loader = Loader::new(reading);
    let notation = read_files(recipe, &mut loader);
    let runs = std::mem::replace(&mut loader.runs, reuse::Runs::new(None));
    let (grammar, diagnostics) = loader.finish(notation);
    grammar.iter().zip([runs]).for_each(|(grammar, runs)| *memory = Memory::of(grammar, runs));
    (grammar, diagnostics)
}

/// Returns the notation of the rules.
fn read_files(recipe: &Recipe, loader: &mut Loader) -> Notation {
    let reading = loader.reading;
    let mut files = Vec::new();
    for (path, parts) in recipe.files() {
        let Some(file) = loader.read(path, None) else { continue };
        match reading.notation.map_or_else(|| detect::notation_of(loader.sources.get(file)), Ok) {
            Ok(notation) => files.push((notation, file, *parts)),
            Err(error) => loader.report_in(file, error),
        }
    }
    let written_in = |wanted: Notation| {
        files.iter().filter(|file| file.0 == wanted).map(|&(_, file, parts)| (file, parts)).collect::<Vec<_>>()
    };
    prop::load(loader, &written_in(Notation::Prop));
    nltk::load(loader, &written_in(Notation::Nltk));
    apsg::load(loader, &written_in(Notation::Apsg));
    typed::load(loader, &written_in(Notation::Typed));
    patr::load(loader, &written_in(Notation::Patr));
    lfg::load(loader, &written_in(Notation::Lfg));
    for &(notation, file, _) in &files {
        let likelier = loader.has_error_in(file).then(|| detect::by_content(&loader.sources.get(file).text)).flatten();
        if let Some(name) = likelier.filter(|&likelier| likelier != notation).map(detect::name_of) {
            let error = Diagnostic::error(format!("this file seems to be in the notation `{name}`"));
            loader.report_in(file, error.help(format!("give it that notation's extension, or say --notation {name}")));
        }
    }
    let of_rules = files.iter().find(|file| file.2.rules).or(files.first());
    of_rules.map_or(Notation::Prop, |file| file.0)
}

/// The categories that a description in the grammar's notation stands for. The grammar gains any
/// symbols that are new in it.
pub(crate) fn describe(grammar: &mut Grammar, text: &str, reading: &Reading) -> Result<Vec<Fs>, Diagnostic> {
    let mut loader = Loader::new(reading);
    loader.builder.symbols = Symbols::extending(&grammar.symbols);
    let file = loader.sources.add(Source::new("description", text.to_owned()));
    let categories = match grammar.notation {
        Notation::Prop => prop::describe(&mut loader, grammar, file),
        Notation::Nltk => nltk::describe(&mut loader, grammar, file),
        Notation::Apsg => apsg::describe(&mut loader, grammar, file),
        Notation::Typed => typed::describe(&mut loader, grammar, file),
        Notation::Lfg => lfg::describe(&mut loader, grammar, file),
        Notation::Patr => patr::describe(&mut loader, grammar, file),
    };
    if let Some(problem) = loader.first_problem() {
        return Err(Diagnostic::error(format!("in `{text}`: {}", problem.message)).help(problem.help.clone()));
    }
    if loader.builder.symbols.len() > grammar.symbols.len() {
        grammar.symbols = Arc::new(loader.builder.symbols);
    }
    Ok(categories)
}

/// The grammar with another start category.
pub(crate) fn with_start(grammar: &Grammar, text: &str, reading: &Reading) -> Result<Grammar, Diagnostic> {
    let mut grammar = grammar.clone();
    let alternatives = describe(&mut grammar, text, reading)?;
    grammar.start = Some(Start { text: text.to_owned(), alternatives });
    Ok(grammar)
}
