//! The entries that an analysis file gives.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexicon::{Entries, WrittenEntry};
use crate::notation::AnalysedText;
use crate::source::At;
use crate::source::{Diagnostic, Span};

/// PC-PATR's category for a word that could not be analysed.
const FAILURE: &str = "FAIL";

/// The category and the templates of each entry, by its span.
pub(super) type EntryOrigins = FxHashMap<Span, (At, Vec<At>)>;

impl Entries<'_, '_, '_> {
    /// As `load analysis` does, or with the tokens kept apart as `file disambiguate` does.
    pub fn read_analyses(&mut self, origins: &mut EntryOrigins) {
        let (text, file, reading) = (self.describer.text, self.describer.file, self.describer.loader.reading);
        let AnalysedText { tokens, mistakes, .. } = AnalysedText::read(text);
        for (at, error) in mistakes {
            self.describer.loader.report(at.span(file), error);
        }
        let (mut seen, mut warned) = (FxHashSet::default(), FxHashSet::default());
        for (index, token) in tokens.iter().enumerate() {
            if token.original != index || self.describer.loader.should_give_up() {
                continue;
            }
            let word = if reading.keeps_tokens_apart { &token.word } else { &token.form };
            for analysis in &token.analyses {
                let Some(category) = analysis.category(text) else {
                    if warned.insert("\\cat") {
                        let warning =
                            Diagnostic::warning("analyses such as this one are left out: they have no category");
                        let help = "it is the first word of the field `\\cat`".to_owned();
                        self.describer.loader.report(analysis.at().span(file), warning.help(help));
                    }
                    continue;
                };
                let mut items = analysis.templates(text);
                items.retain(|item| {
                    let name = item.text(text);
                    let is_rule = self.lexical_rules.contains_key(name);
                    let is_known = is_rule || self.describer.templates.contains_key(name);
                    if !is_known && warned.insert(name) {
                        self.describer.warn(*item, format!("there is no template `{name}`, so it adds nothing"), None);
                    }
                    is_known && !(is_rule && reading.keeps_tokens_apart)
                });
                let (gloss, root_gloss) = (analysis.gloss(text), analysis.root_gloss(text, &reading.settings));
                let mut fields = self.field_features(&token.form, Some(&gloss), root_gloss.as_deref());
                if reading.keeps_tokens_apart {
                    let symbols = &mut self.describer.loader.builder.symbols;
                    fields.extend(
                        analysis
                            .other_features(text)
                            .map(|(name, value)| (symbols.intern(name), symbols.intern(value))),
                    );
                } else {
                    let names: Vec<&str> = analysis.templates(text).iter().map(|item| item.text(text)).collect();
                    if !seen.insert((word, category.text(text), names, fields.clone())) {
                        continue;
                    }
                }
                origins.insert(analysis.at().span(file), (category, items.clone()));
                if let Err(stop) =
                    self.add(WrittenEntry { at: analysis.at(), word, category: Some(category), items, fields })
                {
                    self.describer.loader.report_stop(analysis.at().span(file), stop, "this analysis");
                }
            }
            // Unless the grammar has a use for such a word, it is more telling as an unknown one.
            let loader = &mut *self.describer.loader;
            if reading.keeps_tokens_apart && token.analyses.is_empty() && loader.builder.symbols.get(FAILURE).is_some()
            {
                let category = super::symbol_category(loader, self.features.category, FAILURE);
                let category = loader.builder.categories.intern_fs(&category);
                loader.builder.add_entry(word, category, token.at.span(file));
            }
        }
    }
}
