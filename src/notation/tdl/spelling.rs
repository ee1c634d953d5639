//! Reads spelling rules (`%prefix`, `%suffix` and letter sets) and the tables of irregular forms.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::config::{Config, beside};
use super::includes::{lines, missing, read_declared};
use super::leniency::report_passable;
use crate::grammar::RuleId;
use crate::grammar::typed::definition::{DefinitionPart, Dialect};
use crate::grammar::typed::spelling::{Letter, Orthography, SpellingRule, Subrule, combines};
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, FileId};

impl Orthography {
    pub(super) fn add_rule(
        &mut self,
        loader: &mut Loader,
        rule: RuleId,
        part: &DefinitionPart,
        sets: &FxHashMap<[char; 2], String>,
    ) {
        let Some(affix) = &part.definition().affix else { return };
        let source = loader.sources.get(part.file).clone();
        let mut subrules = Vec::new();
        for sides in &affix.subrules {
            match sides.map(|side| letters(side.text(&source.text), sets)) {
                [Ok(stem), Ok(word)] => subrules.push([stem, word]),
                [Err(name), _] | [_, Err(name)] => {
                    loader.report(
                        sides[0].span(part.file),
                        Diagnostic::error(format!("the letter set `!{name}` is not defined")),
                    );
                }
            }
        }
        let has_combining_marks = subrules.iter().flatten().flatten().any(|letter| match letter {
            Letter::Plain(letter) => combines(*letter),
            Letter::OneOf(_, members) => members.iter().copied().any(combines),
        });
        self.rules.insert(
            rule,
            SpellingRule { is_prefix: affix.is_prefix, subrules, has_combining_marks, ..SpellingRule::default() },
        );
    }

    /// Reads the tables of irregular forms, once all rules have been added. `rule_named` takes a name in lower case.
    pub(super) fn finish(
        &mut self,
        loader: &mut Loader,
        config: &Config,
        dialect: &Dialect,
        rule_named: impl Fn(&str) -> Option<RuleId>,
    ) {
        let mut files = config.files("irregular-forms", &loader.sources);
        let usual = beside(&loader.sources, config.span("grammar-top").file, "../irregs.tab");
        if files.is_empty() && !dialect.is_lkb && missing(loader, &usual).is_none() {
            files.push((usual, config.span("grammar-top")));
        }
        let ending = config.value("irregular-form-rule-suffix").unwrap_or_default();
        for (path, named_at) in files {
            if let Some(error) = missing(loader, &path) {
                report_passable(loader, named_at, error, "the file is passed over");
            } else if let Some(file) = read_declared(loader, &path, named_at, None) {
                self.read_irregular_forms(loader, file, dialect, ending, &rule_named);
            }
        }
        self.order = self.rules.keys().copied().collect();
        self.order.sort_unstable();
        self.keeps_regular_forms = dialect.is_lkb && config.switch("lkb-irregular-forms-only") != Some(true);
        self.most_rules = config.value("ortho-max-rules").and_then(|value| value.parse().ok()).unwrap_or(7);
    }

    /// Each line has a form, the name of a rule without its `ending`, and a stem.
    fn read_irregular_forms(
        &mut self,
        loader: &mut Loader,
        file: FileId,
        dialect: &Dialect,
        ending: &str,
        rule_named: &dyn Fn(&str) -> Option<RuleId>,
    ) {
        let (source, mut unknown) = (loader.sources.get(file).clone(), FxHashSet::default());
        for (line, span) in lines(&source.text, file) {
            // ACE takes the table as it is written, and the LKB ignores its letter case.
            let line = if dialect.is_lkb { line.trim().to_lowercase() } else { line.trim().to_owned() };
            if line.is_empty() || line.starts_with(['"', ';']) {
                continue;
            }
            let [form, name, stem, ..] = line.split_ascii_whitespace().collect::<Vec<_>>()[..] else {
                loader
                    .report(span, Diagnostic::warning("this line is passed over: it needs a form, a rule and a stem"));
                continue;
            };
            let name = format!("{name}{ending}").to_lowercase();
            let Some(rule) = rule_named(&name) else {
                if unknown.insert(name.clone()) && !loader.has_errors() {
                    let warning = format!("there is no lexical rule `{name}`, so its irregular forms are passed over");
                    loader.report(span, Diagnostic::warning(warning));
                }
                continue;
            };
            if form.chars().any(char::is_uppercase) {
                let quirk = format!(
                    "no word matches `{form}`: as in ACE, words are put in lower case, and irregular forms are not"
                );
                loader.builder.quirks.push((span, quirk));
            }
            let unchanging = || SpellingRule { subrules: vec![Subrule::default()], ..SpellingRule::default() };
            let forms = &mut self.rules.entry(rule).or_insert_with(unchanging).irregular;
            forms.entry(stem.to_owned()).or_insert_with(|| form.to_owned());
            self.irregular.entry(form.to_owned()).or_default().push((rule, stem.to_owned()));
        }
    }
}

/// The error is the name of a letter set that is not defined.
fn letters(written: &str, sets: &FxHashMap<[char; 2], String>) -> Result<Vec<Letter>, char> {
    let (mut letters, mut characters) = (Vec::new(), written.chars().peekable());
    while let Some(character) = characters.next().filter(|_| written != "*") {
        match (character, characters.peek().copied()) {
            ('\\', Some(escaped)) => letters.push(Letter::Plain(escaped)),
            ('!', Some(name)) if sets.contains_key(&['!', name]) => {
                letters.push(Letter::OneOf(Some(name), members(&sets[&['!', name]])))
            }
            ('!', Some(joined)) => {
                // NFC has joined the name of the set to a combining mark after it.
                let mut parts = [joined].into_iter().nfd();
                let name = parts.next().unwrap_or(joined);
                letters.push(Letter::OneOf(Some(name), members(sets.get(&['!', name]).ok_or(joined)?)));
                letters.extend(parts.map(Letter::Plain));
            }
            ('?', Some(name)) if sets.contains_key(&['?', name]) => {
                letters.push(Letter::OneOf(None, members(&sets[&['?', name]])))
            }
            _ => {
                letters.extend(character.to_lowercase().map(Letter::Plain));
                continue;
            }
        }
        characters.next();
    }
    Ok(letters)
}

fn members(written: &str) -> Vec<char> {
    let (mut members, mut characters) = (Vec::new(), written.chars());
    while let Some(character) = characters.next() {
        if character == '\\' { members.extend(characters.next()) } else { members.extend(character.to_lowercase()) }
    }
    members
}
