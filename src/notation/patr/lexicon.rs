//! Builds entries from the records of a lexicon file.

use rustc_hash::{FxHashMap, FxHashSet};

use super::EntryFeatures;
use super::describe::{PartialStructure, PatrDescriber};
use super::lexical_rules::LexicalRule;
use super::records::{FeatureField, records, words};
use super::scanner::Scanner;
use super::settings::Field;
use crate::fs::{Fs, Node, Symbol, Value, Workspace};
use crate::grammar::assign;
use crate::limits::{Limit, Stop};
use crate::notation::loader::CYCLE;
use crate::notation::standard_format::Record;
use crate::source::At;
use crate::source::{Diagnostic, Span};

pub(super) struct Entries<'d, 'a, 'b> {
    pub describer: &'d mut PatrDescriber<'a, 'b>,
    pub lexical_rules: &'d FxHashMap<String, LexicalRule>,
    pub features: EntryFeatures,
    pub comment: char,
    /// The first exports left out the category of an entry that had none, and overrode `lex`.
    pub is_exported: bool,
    /// Collects the defaults that stay open, each with its last feature.
    pub defaults: &'d mut Vec<(Span, Symbol)>,
}

/// An entry as its file has it.
pub(super) struct WrittenEntry<'w> {
    pub at: At,
    pub word: &'w str,
    pub category: Option<At>,
    /// The words of its field of features.
    pub items: Vec<At>,
    /// The features that its other fields give.
    pub fields: Vec<(Symbol, Symbol)>,
}

impl Entries<'_, '_, '_> {
    pub fn read(&mut self) {
        let (text, file) = (self.describer.text, self.describer.file);
        let settings = &self.describer.loader.reading.settings;
        let records = records(text, 0, settings);
        if records.is_empty() && !Scanner::new(text, 0, self.comment).at_end() {
            let message = format!("this lexicon has no line that starts with {}", settings.marker(Field::Record));
            let help = "for other markers, say `set marker record \\lx word \\lx` or the like first".to_owned();
            self.describer.loader.report_in(file, Diagnostic::error(message).help(help));
        }
        for record in records {
            if self.describer.loader.should_give_up() {
                return;
            }
            if let Err(stop) = self.record(&record) {
                self.describer.loader.report_stop(record.whole.span(file), stop, "this entry");
            }
        }
    }

    fn words(&self, record: &Record, field: Field) -> Option<Vec<At>> {
        let content = record.field(self.describer.loader.reading.settings.marker(field))?;
        Some(words(self.describer.text, content, self.comment))
    }

    fn content(&self, record: &Record, field: Field) -> Option<String> {
        let words: Vec<&str> = self.words(record, field)?.iter().map(|word| word.text(self.describer.text)).collect();
        Some(words.join(" "))
    }

    fn leave_out(&mut self, at: At, problem: &str) {
        self.describer.warn(at, format!("this entry is left out: {problem}"), None);
    }

    fn record(&mut self, record: &Record) -> Result<(), Stop> {
        let word = self.content(record, Field::Word).unwrap_or_default();
        let category = self.words(record, Field::Category).unwrap_or_default().first().copied();
        if word.is_empty() || category.is_none() && !self.is_exported {
            self.leave_out(record.whole, if word.is_empty() { "it has no form" } else { "it has no category" });
            return Ok(());
        }
        let (gloss, root_gloss) = (self.content(record, Field::Gloss), self.content(record, Field::RootGloss));
        let items = self.words(record, Field::Features).unwrap_or_default();
        let fields = self.field_features(&word, gloss.as_deref(), root_gloss.as_deref());
        self.add(WrittenEntry { at: record.whole, word: &word, category, items, fields })
    }

    pub fn add(&mut self, WrittenEntry { at, word, category, items, fields }: WrittenEntry) -> Result<(), Stop> {
        let (readings, is_derived) = self.readings(at, category, items)?;
        if readings.is_empty() {
            self.leave_out(at, CYCLE);
        }
        // A reading that names no category takes that of the one that a lexical rule made last.
        let mut category = category.map(|name| self.describer.symbols(&[name])[0]);
        if let Some(last) = readings.last().filter(|_| is_derived) {
            let named = last.follow(last.root(0), &[self.features.category]);
            category = named.and_then(|name| last.node(name).name()).or(category);
        }
        let (mut workspace, mut seen) = (Workspace::default(), FxHashSet::default());
        for reading in &readings {
            workspace.clear();
            let mut root = self.with_fields(&mut workspace, at, reading, &fields);
            if readings.len() > 1 && !seen.insert(extracted(&mut workspace, root)) {
                continue;
            }
            if let Some(category) = category {
                root = with_feature(&mut workspace, root, self.features.category, category).unwrap_or(root);
            }
            let builder = &mut self.describer.loader.builder;
            let entry = builder.categories.intern_fs(&extracted(&mut workspace, root));
            builder.add_entry(word, entry, at.span(self.describer.file));
        }
        Ok(())
    }

    /// What the category's template and the features say, and then what each lexical rule makes of
    /// that. Also whether there was a lexical rule.
    fn readings(&mut self, whole: At, category: Option<At>, items: Vec<At>) -> Result<(Vec<Fs>, bool), Stop> {
        let (text, mut drafts) = (self.describer.text, vec![PartialStructure::new()]);
        if let Some(template) = category.and_then(|name| self.describer.templates.get(name.text(text))) {
            self.describer.template(&mut drafts, &[], template)?;
        }
        let mut items = FeatureField::new(text, items, self.is_exported);
        let mut lexical_rules = Vec::new();
        for item in items.all() {
            match self.lexical_rules.get(item.at.text(text)) {
                Some(rule) => lexical_rules.push(rule),
                None => self.describer.item(&mut drafts, &item)?,
            }
        }
        for (at, warning) in items.warnings {
            self.describer.loader.report(at.span(self.describer.file), warning);
        }
        let mut readings = Vec::new();
        for mut draft in drafts {
            if self.describer.loader.reading.settings.keeps_defaults {
                let span = whole.span(self.describer.file);
                self.defaults.extend(draft.open_defaults().iter().filter_map(|(path, _)| Some((span, *path.last()?))));
            } else {
                draft.promote_defaults();
            }
            readings.extend(draft.solution().map(|solution| solution.fs));
        }
        for rule in &lexical_rules {
            let derived: Vec<Fs> = readings.iter().rev().filter_map(|reading| rule.apply(reading)).collect();
            readings.extend(derived);
            self.describer.loader.reading.limits.check(Limit::Solutions, readings.len())?;
        }
        Ok((readings, !lexical_rules.is_empty()))
    }

    /// The form and the glosses, as features. An empty gloss is the form.
    pub fn field_features(
        &mut self,
        word: &str,
        gloss: Option<&str>,
        root_gloss: Option<&str>,
    ) -> Vec<(Symbol, Symbol)> {
        let gloss = gloss.map(|gloss| if gloss.is_empty() { word } else { gloss });
        let mut found = Vec::new();
        for (feature, value) in [
            (self.features.word, Some(word)),
            (Some(self.features.gloss), gloss),
            (self.features.root_gloss, root_gloss),
        ] {
            if let (Some(feature), Some(value)) = (feature, value) {
                found.push((feature, self.describer.loader.builder.symbols.intern(value)));
            }
        }
        found
    }

    /// A reading that contradicts one of the fields loses all its own features.
    fn with_fields(&mut self, workspace: &mut Workspace, at: At, reading: &Fs, fields: &[(Symbol, Symbol)]) -> Value {
        let mut root = workspace.load(reading).root(0);
        for &(feature, atom) in fields {
            match with_feature(workspace, root, feature, atom) {
                Some(extended) => root = extended,
                None if self.is_exported => {}
                None => {
                    let symbols = &self.describer.loader.builder.symbols;
                    let message = format!(
                        "this entry loses its features, as in PC-PATR: they give `{}` another value than `{}`",
                        symbols.name(feature),
                        symbols.name(atom)
                    );
                    self.describer.warn(at, message, None);
                    let nothing = workspace.variable();
                    let add = |root, &(feature, atom): &(Symbol, Symbol)| {
                        assign(workspace, root, &[feature], Value::atom(atom))
                    };
                    return fields.iter().fold(nothing, add);
                }
            }
        }
        root
    }
}

/// `None` if the feature has another value.
fn with_feature(workspace: &mut Workspace, root: Value, feature: Symbol, atom: Symbol) -> Option<Value> {
    let Some(old) = workspace.node(root).feature(feature) else {
        return Some(assign(workspace, root, &[feature], Value::atom(atom)));
    };
    match workspace.node(old) {
        Node::Variable => workspace.unify(old, Value::atom(atom)).ok().map(|()| root),
        Node::Atom(known) if known == atom => Some(root),
        _ => None,
    }
}

fn extracted(workspace: &mut Workspace, root: Value) -> Fs {
    workspace.extract(&[root]).expect("atoms add no cycle").to_fs()
}
