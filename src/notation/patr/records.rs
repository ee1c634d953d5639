//! The layout of a lexicon file: records of fields, and the items of a field of features.

use super::scanner::{PUNCTUATION, ScanError};
use super::settings::{Field, Settings};
use super::syntax::{Description, DescriptionKind};
use crate::notation::standard_format::{Record, records_opened_by};
use crate::source::At;
use crate::source::Diagnostic;

pub(super) fn records<'t>(text: &'t str, start: usize, settings: &Settings) -> Vec<Record<'t>> {
    records_opened_by(text, start, settings.marker(Field::Record))
}

/// The words of a field, without its comments.
pub(super) fn words(text: &str, field: At, comment: char) -> Vec<At> {
    let mut words = Vec::new();
    for line in field.text(text).lines() {
        for word in line.split(comment).next().unwrap_or_default().split_whitespace() {
            let start = word.as_ptr().addr() - text.as_ptr().addr();
            words.push(At(start, start + word.len()));
        }
    }
    words
}

/// Reads a field of features. It has a simpler syntax than a template: only space ends a name or
/// an atom, and there are no brackets, braces or defaults.
pub(super) struct FeatureField<'t> {
    text: &'t str,
    /// What is left to read, the next word last.
    words: Vec<At>,
    /// The first exports wrote `[]` for an open value.
    is_exported: bool,
    pub warnings: Vec<ScanError>,
}

impl<'t> FeatureField<'t> {
    pub fn new(text: &'t str, mut words: Vec<At>, is_exported: bool) -> Self {
        words.reverse();
        FeatureField { text, words, is_exported, warnings: Vec::new() }
    }

    /// An item that is written twice counts once.
    pub fn all(&mut self) -> Vec<Description> {
        let (mut items, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        while let Some(&first) = self.words.last() {
            let item = if self.sees('<') {
                self.equation(first)
            } else {
                self.words.pop();
                Some(Description { at: first, form: DescriptionKind::Template })
            };
            match item {
                Some(item) if seen.insert(item.at.text(self.text)) => items.push(item),
                Some(_) => {}
                None => self.warn(first, "expected `<path> = value`, so this is left out".to_owned()),
            }
        }
        items
    }

    fn warn(&mut self, at: At, message: String) {
        self.warnings.push((at, Diagnostic::warning(message)));
    }

    fn sees(&self, sign: char) -> bool {
        self.words.last().is_some_and(|word| word.text(self.text).starts_with(sign))
    }

    /// Takes the next word as far as this sign, and the sign. Returns what came before it, and where it ends.
    fn take_through(&mut self, sign: char) -> Option<(At, Option<usize>)> {
        let word = self.words.pop()?;
        let Some(offset) = word.text(self.text).find(sign) else { return Some((word, None)) };
        let end = word.0 + offset + 1;
        if end < word.1 {
            self.words.push(At(end, word.1));
        }
        Some((At(word.0, end - 1), Some(end)))
    }

    /// The features, and the place of the whole path.
    fn path(&mut self) -> Option<(Vec<At>, At)> {
        let (start, mut features) = (self.take_through('<')?.0.0, Vec::new());
        loop {
            let (feature, end) = self.take_through('>')?;
            if feature.0 < feature.1 {
                features.push(feature);
            }
            if let Some(end) = end {
                return Some((features, At(start, end)));
            }
        }
    }

    fn equation(&mut self, first: At) -> Option<Description> {
        let (path, _) = self.path()?;
        // What stands between the path and the next `=` is lost.
        if !self.sees('=') {
            self.warn(first, "no `=` follows this path, so it takes the next value, as in PC-PATR".to_owned());
        }
        while self.take_through('=')?.1.is_none() {}
        let value = if self.sees('<') {
            let (other, at) = self.path()?;
            if other.is_empty() {
                return None;
            }
            Description { at, form: DescriptionKind::Path(other) }
        } else {
            let at = self.words.pop()?;
            Description { at, form: self.atom(at) }
        };
        if path.is_empty() || path.iter().any(|feature| feature.text(self.text).contains('=')) {
            return None;
        }
        Some(Description { at: At(first.0, value.at.1), form: DescriptionKind::Feature(path, Box::new(value)) })
    }

    fn atom(&mut self, at: At) -> DescriptionKind {
        let written = at.text(self.text);
        if written == "[]" && self.is_exported {
            return DescriptionKind::All(Vec::new());
        }
        let starts_like_syntax = written.starts_with(|first| first == '!' || PUNCTUATION.contains(first));
        if written.len() > 1 && (starts_like_syntax || written.contains('<')) {
            let message = format!("in a lexicon `{written}` is a plain atom, as in PC-PATR");
            let help = "structures, choices and defaults belong in a template of the grammar".to_owned();
            self.warnings.push((at, Diagnostic::warning(message).help(help)));
        }
        DescriptionKind::Atom
    }
}
