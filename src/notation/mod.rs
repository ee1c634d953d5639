//! Reads grammar files of any notation into one compiled [`Grammar`].

mod analysed_text;
mod apsg;
mod borrowed_entries;
mod clause;
mod counting;
mod dcg;
mod editing;
mod excerpts;
mod export;
mod jsgf;
mod lfg;
mod loader;
mod morphology;
pub(crate) mod names;
mod nltk;
mod patr;
mod prop;
mod recipe;
mod reuse;
mod settings;
mod standard_format;
mod table;
mod tdl;
mod typed;

use std::sync::Arc;

pub(crate) use analysed_text::{AnalysedText, DISAMBIGUATED, is_analysed_text};
pub(crate) use editing::{Edit, Editor, Files, Holder, RulePath, Sketch, Splice, spliced, without_item};
pub(crate) use excerpts::{Excerpts, Replaced};
pub(crate) use export::plain::{PlainDaughter, PlainFormat, PlainGrammar, PlainRule, PlainSymbol};
pub(crate) use export::{ExportOptions, Target, export};
use loader::Loader;
pub(crate) use loader::{ReadOptions, read_text};
pub(crate) use recipe::{Part, Recipe};
pub(crate) use reuse::Memory;
pub(crate) use settings::{ScriptLine, Setting, file_settings, is_script, script};
use table::NOTATIONS;
pub(crate) use table::Notation;
pub(crate) use tdl::TdlEditor;

use crate::fs::{Fs, Symbols};
use crate::grammar::{Grammar, Start};
use crate::source::{Diagnostic, Source};

/// Returns the grammar unless there is an error, and every error and warning in file order.
pub(crate) fn load(recipe: &Recipe, reading: &ReadOptions, memory: &mut Memory) -> (Option<Grammar>, Vec<Diagnostic>) {
    if let Some(loaded) = borrowed_entries::load(recipe, reading) {
        return loaded;
    }
    if let Some(snapshot) = memory.snapshot() {
        let mut loader = Loader::after(snapshot, reading);
        let notation = read_files(recipe, &mut loader);
        if loader.runs.reuse_in(&mut loader.builder) {
            return loader.finish(notation);
        }
    }
    let earlier = memory.earlier().cloned();
    let mut loader = Loader::new(reading);
    loader.earlier = earlier.as_ref();
    let notation = read_files(recipe, &mut loader);
    let runs = std::mem::replace(&mut loader.runs, reuse::Runs::new(None));
    let (grammar, diagnostics) = loader.finish(notation);
    grammar.iter().zip([runs]).for_each(|(grammar, runs)| *memory = Memory::of(grammar, runs));
    (grammar, diagnostics)
}

/// Returns the notation of the rules.
fn read_files(recipe: &Recipe, loader: &mut Loader) -> &'static Notation {
    let (mut files, mut of_morphology) = (Vec::new(), Vec::new());
    for (path, parts) in recipe.files() {
        let Some(file) = loader.read(&Notation::file_for(path), None) else { continue };
        if let Some(format) = morphology::Format::of(loader.sources.get(file)) {
            of_morphology.extend(parts.lexicon.then_some((format, file)));
            continue;
        }
        match loader.reading.notation.map_or_else(|| Notation::of_file(loader.sources.get(file)), Ok) {
            Ok(notation) => files.push((notation, file, *parts)),
            Err(error) => loader.report_in(file, error),
        }
    }
    for notation in NOTATIONS {
        let own = files.iter().filter(|(other, ..)| other.name() == notation.name());
        let own: Vec<_> = own.map(|&(_, file, parts)| (file, parts)).collect();
        if !own.is_empty() {
            loader.load(notation, &own);
        }
    }
    morphology::load(loader, &of_morphology);
    for &(notation, file, _) in &files {
        if loader.has_error_in(file)
            && let Some(name) = Notation::of_text(&loader.sources.get(file).text).map(Notation::name)
            && name != notation.name()
        {
            let error = Diagnostic::error(format!("this file seems to be in the notation `{name}`"));
            loader.report_in(file, error.help(format!("give it that notation's extension, or say --notation {name}")));
        }
    }
    let of_rules = files.iter().find(|(_, _, parts)| parts.rules).or(files.first());
    of_rules.map_or(NOTATIONS[0], |&(notation, ..)| notation)
}

/// The descriptions that the user may mean by some text, other than the text itself.
pub(crate) fn readings_of_name(grammar: &Grammar, text: &str) -> Vec<String> {
    let is_name = text.chars().all(|character| character.is_alphanumeric() || character == '_');
    if is_name { (Notation::of(grammar).readings_of_name)(text) } else { Vec::new() }
}

/// The categories that a description in the grammar's notation stands for. The grammar gains any
/// symbols that are new in it.
pub(crate) fn describe(grammar: &mut Grammar, text: &str, reading: &ReadOptions) -> Result<Vec<Fs>, Diagnostic> {
    let mut loader = Loader::new(reading);
    loader.builder.symbols = Symbols::extending(&grammar.symbols);
    let file = loader.sources.add(Source::new("description", text.to_owned()));
    let categories = (Notation::of(grammar).describe)(&mut loader, grammar, file);
    if let Some(problem) = loader.first_problem() {
        return Err(Diagnostic::error(format!("in `{text}`: {}", problem.message)).help(problem.help.clone()));
    }
    if loader.builder.symbols.len() > grammar.symbols.len() {
        grammar.symbols = Arc::new(loader.builder.symbols);
    }
    Ok(categories)
}

/// The grammar with another start category.
pub(crate) fn with_start(grammar: &Grammar, text: &str, reading: &ReadOptions) -> Result<Grammar, Diagnostic> {
    let mut grammar = grammar.clone();
    let alternatives = describe(&mut grammar, text, reading)?;
    grammar.start = Some(Start { text: text.to_owned(), alternatives });
    Ok(grammar)
}

#[cfg(test)]
mod tests;
