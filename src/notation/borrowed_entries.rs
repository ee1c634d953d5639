//! Analysis files beside a grammar that is not PC-PATR's. Their templates mean nothing there, so each
//! analysis is an entry of its category, as the grammar's own notation reads that name.

use rustc_hash::FxHashMap;

use super::loader::Loader;
use super::{AnalysedText, is_analysed_text, patr};
use super::{Memory, Notation, ReadOptions, Recipe, describe, read_files, readings_of_name};
use crate::fs::Fs;
use crate::grammar::{Builder, Grammar};
use crate::source::Diagnostic;

/// `None` if the files are not of this kind, or if the grammar has errors of its own.
pub(super) fn load(recipe: &Recipe, reading: &ReadOptions) -> Option<(Option<Grammar>, Vec<Diagnostic>)> {
    let (texts, others) = recipe.split(is_analysed_text);
    let is_own = |path: &std::path::PathBuf| path.extension().is_some_and(|extension| extension == "grm");
    if texts.is_empty() || others.paths().all(is_own) {
        return None;
    }
    let mut first = super::load(&others, reading, &mut Memory::default()).0?;
    if std::ptr::eq(Notation::of(&first), &patr::NOTATION) || first.rules.is_empty() {
        return None;
    }
    let mut loader = Loader::new(reading);
    if first.typed.is_some() {
        return Some((
            None,
            vec![Diagnostic::error("a TDL grammar analyses words itself, and takes no analysis file")],
        ));
    }
    let (mut categories, mut entries) = (FxHashMap::default(), Vec::new());
    for path in texts {
        let Some(file) = loader.read(path, None) else { continue };
        let source = loader.sources.get(file).clone();
        let AnalysedText { tokens, mistakes, .. } = AnalysedText::read(&source.text);
        mistakes.into_iter().for_each(|(at, error)| loader.report(at.span(file), error));
        for (_, token) in tokens.iter().enumerate().filter(|(index, token)| token.original == *index) {
            for analysis in &token.analyses {
                let Some(at) = analysis.category(&source.text) else { continue };
                let name = at.text(&source.text);
                let found = categories.entry(name.to_owned()).or_insert_with(|| {
                    named(&mut first, name, reading).unwrap_or_else(|error| {
                        loader.report(
                            at.span(file),
                            Diagnostic::warning(format!("this category is left out: {}", error.message)),
                        );
                        Vec::new()
                    })
                });
                let word = if reading.keeps_tokens_apart { &token.word } else { &token.form };
                entries.extend(found.iter().map(|category| (word.clone(), category.clone(), analysis.at().span(file))));
            }
        }
    }
    loader.builder = Builder::extending(&first);
    let notation = read_files(&others, &mut loader);
    for (word, category, span) in entries {
        let category = loader.builder.categories.intern_fs(&category);
        loader.builder.add_entry(&word, category, span);
    }
    Some(loader.finish(notation))
}

fn named(grammar: &mut Grammar, name: &str, reading: &ReadOptions) -> Result<Vec<Fs>, Diagnostic> {
    for text in readings_of_name(grammar, name) {
        if let Ok(categories) = describe(grammar, &text, reading) {
            return Ok(categories);
        }
    }
    describe(grammar, name, reading)
}
