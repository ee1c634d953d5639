//! The analysis files of AMPLE and FLEx (.ana, .and): a text with a record for each word.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::patr::Settings;
use super::standard_format::{Record, records_opened_by};
use crate::source::At;
use crate::source::{Diagnostic, Location, Source};

/// The fields that have a value for each analysis. An analysis keeps them in this order.
const PER_ANALYSIS: [&str; 6] = ["\\a", "\\cat", "\\fd", "\\d", "\\u", "\\p"];
const SENTENCE_ENDS: [char; 5] = ['.', '!', '?', ':', ';'];
/// The first line of what we write. PC-PATR begins with such a field too.
pub(crate) const DISAMBIGUATED: &str = "\\id Disambiguated by chartwright, version 1";

pub(crate) fn is_analysed_text(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["ana", "and"].iter().any(|own| extension.eq_ignore_ascii_case(own)))
}

#[derive(Clone, Copy)]
pub(super) struct Analysis([Option<At>; PER_ANALYSIS.len()]);

/// The places of the words in a field, where `=` stands between morphemes.
fn words(text: &str, field: Option<At>) -> Vec<At> {
    let words =
        field.into_iter().flat_map(|field| field.text(text).split(|next: char| next == '=' || next.is_whitespace()));
    words.filter(|word| !word.is_empty()).map(|word| place(text, word)).collect()
}

fn place(text: &str, part: &str) -> At {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    At(start, start + part.len())
}

impl Analysis {
    pub fn at(&self) -> At {
        self.0[0].expect("this field opens the record")
    }

    pub fn category(&self, text: &str) -> Option<At> {
        self.0[1]?.text(text).split_whitespace().next().map(|name| place(text, name))
    }

    pub fn templates(&self, text: &str) -> Vec<At> {
        words(text, self.0[2])
    }

    /// The features that PC-PATR makes of the other fields while it disambiguates.
    pub fn other_features<'t>(&self, text: &'t str) -> impl Iterator<Item = (&'static str, &'t str)> {
        let named =
            ["featureDescriptors", "decomposition", "underlyingForm", "properties"].into_iter().zip(&self.0[2..]);
        named.filter_map(move |(name, &field)| {
            Some((name, field.filter(|_| !words(text, field).is_empty())?.text(text)))
        })
    }

    /// The morphemes of `PREFIX < CATEGORY root > SUFFIX`, each with whether it is a root.
    fn morphemes<'t>(&self, text: &'t str) -> Vec<(&'t str, bool)> {
        let (mut found, mut within) = (Vec::new(), None);
        for word in self.at().text(text).split_whitespace() {
            match (word, within) {
                ("<", _) => within = Some(0),
                (">", _) => within = None,
                (_, None) => found.push((word, false)),
                (_, Some(count)) => {
                    found.extend((count % 2 == 1).then_some((word, true)));
                    within = Some(count + 1);
                }
            }
        }
        found
    }

    pub fn gloss(&self, text: &str) -> String {
        self.morphemes(text).into_iter().map(|(morpheme, _)| morpheme).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn root_gloss(&self, text: &str, settings: &Settings) -> Option<String> {
        let roots: Vec<&str> = self.morphemes(text).into_iter().filter(|found| found.1).map(|found| found.0).collect();
        match settings.root_gloss() {
            "all" => Some(roots.join(" ")),
            "rightheaded" => roots.last().map(|&root| root.to_owned()),
            _ => roots.first().map(|&root| root.to_owned()),
        }
    }
}

pub(crate) struct Token {
    pub form: String,
    /// Its word in a lexicon that keeps tokens apart. That is its form, with a homograph's number if an
    /// earlier token of that form has other analyses.
    pub word: String,
    pub(super) at: At,
    pub(super) analyses: Vec<Analysis>,
    /// The first token that has the same word, whose entries serve for this one too.
    pub(super) original: usize,
    /// Each marker with its content.
    fields: Vec<(String, At)>,
}

pub(crate) struct Sentence {
    pub line: usize,
    pub offset: usize,
    pub tokens: std::ops::Range<usize>,
}

#[derive(Default)]
pub(crate) struct AnalysedText {
    pub tokens: Vec<Token>,
    pub sentences: Vec<Sentence>,
    pub(super) mistakes: Vec<(At, Diagnostic)>,
}

/// The values of `%2%x%y%`, or the one value of a plain field. A failure, `%0%word%`, has none.
fn alternatives(text: &str, field: At) -> Result<Vec<At>, (At, Diagnostic)> {
    let content = field.text(text).trim();
    let counted = content.strip_prefix('%').and_then(|rest| rest.split_once('%'));
    let Some((count, rest)) = counted.and_then(|(count, rest)| Some((count.parse::<usize>().ok()?, rest))) else {
        return Ok(vec![place(text, content)]);
    };
    let found: Vec<At> = rest.split_terminator('%').map(|value| place(text, value.trim())).collect();
    match count {
        0 => Ok(Vec::new()),
        _ if count == found.len() => Ok(found),
        _ => Err((place(text, content), Diagnostic::error(format!("expected {count} values, found {}", found.len())))),
    }
}

fn analyses(text: &str, record: &Record) -> Result<Vec<Analysis>, (At, Diagnostic)> {
    let mut found: Vec<Analysis> = Vec::new();
    for (index, marker) in PER_ANALYSIS.iter().enumerate() {
        let Some(field) = record.field(marker) else { continue };
        let values = alternatives(text, field)?;
        if index == 0 {
            found = vec![Analysis(Default::default()); values.len()];
        } else if values.len() > 1 && values.len() != found.len() {
            let message = format!("this field has {} values, and `\\a` has {}", values.len(), found.len());
            return Err((place(text, field.text(text).trim()), Diagnostic::error(message)));
        }
        for (analysis, &value) in found.iter_mut().zip(values.iter().cycle()) {
            analysis.0[index] = Some(value);
        }
    }
    Ok(found)
}

fn form(text: &str, record: &Record) -> String {
    let written = ["\\w", "\\d", "\\a"].iter().filter_map(|marker| Some(record.field(marker)?.text(text).trim()));
    let written = written.into_iter().find(|written| !written.is_empty()).unwrap_or("?");
    let first =
        written.strip_prefix('%').and_then(|rest| rest.split('%').nth(1)).filter(|first| !first.trim().is_empty());
    first.unwrap_or(written).split_whitespace().collect::<Vec<_>>().join(" ")
}

fn subscript(number: usize) -> String {
    number.to_string().bytes().filter_map(|digit| char::from_u32(0x2080 + u32::from(digit - b'0'))).collect()
}

impl AnalysedText {
    pub fn read(text: &str) -> Self {
        let mut read = AnalysedText::default();
        let (mut originals, mut taken) = (FxHashMap::default(), FxHashSet::default());
        let mut homographs: FxHashMap<String, usize> = FxHashMap::default();
        let (mut line, mut counted_to, mut is_open) = (1, 0, false);
        for record in records_opened_by(text, 0, "\\a") {
            let analyses = analyses(text, &record).unwrap_or_else(|mistake| {
                read.mistakes.push(mistake);
                Vec::new()
            });
            let (form, index) = (form(text, &record), read.tokens.len());
            let values: Vec<_> = analyses.iter().map(|analysis| analysis.0.map(|at| Some(at?.text(text)))).collect();
            let original: usize = *originals.entry((form.clone(), values)).or_insert(index);
            let mut word = read.tokens.get(original).map_or(&form, |token| &token.word).clone();
            while original == index && !taken.insert(word.clone()) {
                let number = homographs.entry(form.clone()).or_insert(1);
                *number += 1;
                word = form.clone() + &subscript(*number);
            }
            line += text[counted_to..record.whole.0].matches('\n').count();
            counted_to = record.whole.0;
            match read.sentences.last_mut() {
                Some(sentence) if is_open => (sentence.tokens.end, sentence.offset) = (index + 1, record.whole.1),
                _ => read.sentences.push(Sentence { line, offset: record.whole.1, tokens: index..index + 1 }),
            }
            is_open = !record.field("\\n").is_some_and(|after| after.text(text).contains(SENTENCE_ENDS));
            let fields = record.fields.iter().map(|&(marker, at)| (marker.to_owned(), at)).collect();
            read.tokens.push(Token { form, word, at: record.whole, analyses, original, fields });
        }
        if read.tokens.is_empty() && !text.trim().is_empty() {
            read.mistakes.push((At(0, 0), Diagnostic::error("this analysis file has no line that starts with \\a")));
        }
        read
    }

    /// The text of a file, unless it has a mistake.
    pub fn of(source: &Source) -> Result<Self, Diagnostic> {
        let mut read = Self::read(&source.text);
        let Some((at, error)) = std::mem::take(&mut read.mistakes).into_iter().next() else { return Ok(read) };
        Err(error.at(Location::new(source, at.0..at.1)))
    }

    pub fn tokens_at(&self, line: usize) -> &[Token] {
        let found = self.sentences.binary_search_by_key(&line, |sentence| sentence.line);
        found.map_or(&[], |index| &self.tokens[self.sentences[index].tokens.clone()])
    }

    /// The same file with fewer analyses. `is_kept` gets a sentence's line, a position, and the offset of an entry.
    pub fn disambiguated(&self, text: &str, is_kept: impl Fn(usize, usize, usize) -> bool) -> String {
        let before = &text[..self.tokens.first().map_or(0, |token| token.at.0)];
        let mut written = format!("{DISAMBIGUATED}\n");
        written.extend(before.split_inclusive('\n').filter(|line| line.trim_end() != DISAMBIGUATED));
        for sentence in &self.sentences {
            for (position, token) in self.tokens[sentence.tokens.clone()].iter().enumerate() {
                let is_used = |analysis: &Analysis| is_kept(sentence.line, position, analysis.at().0);
                let originals = self.tokens[token.original].analyses.iter();
                let kept = token.analyses.iter().zip(originals).filter(|(_, original)| is_used(original));
                token.write(text, &kept.map(|(own, _)| own).collect::<Vec<_>>(), &mut written);
            }
        }
        written
    }
}

impl Token {
    fn write(&self, text: &str, kept: &[&Analysis], written: &mut String) {
        let is_changed = !kept.is_empty() && kept.len() < self.analyses.len();
        // The trees of an earlier run would be out of date.
        let is_current = |marker: &str| !["\\parse", "\\endparse", "\\failure"].contains(&marker);
        for (marker, content) in self.fields.iter().filter(|(marker, _)| is_current(marker)) {
            let Some(index) = PER_ANALYSIS.iter().position(|known| known == marker).filter(|_| is_changed) else {
                *written += &format!("{marker}{}\n", content.text(text).trim_end_matches('\n'));
                continue;
            };
            let values: Vec<&str> =
                kept.iter().map(|analysis| analysis.0[index].map_or("", |at| at.text(text))).collect();
            *written += &match values[..] {
                [only] => format!("{marker} {only}\n"),
                _ => format!("{marker} %{}%{}%\n", values.len(), values.join("%")),
            };
        }
        written.push('\n');
    }
}
