//! The findings of `why`.

mod clash;
mod gap;
mod plain;
mod repair;

use std::ops::Range;

use serde_json::{Value as Json, json};

use super::annotation::problems::Problems;
use super::{Record, Style, Text, counted};
use crate::explain::{Cause, Explanation, Finding, GenericWord, Repair};
use crate::forest::Count;
use crate::grammar::Grammar;
use crate::grammar::morphology::Analysis;
use crate::lint::split_stem;
use crate::source::Location;

const MARGIN: usize = 3;

fn quoted(words: &[String], (start, end): (usize, usize)) -> String {
    format!("\"{}\"", words[start..end].join(" "))
}

pub(crate) fn findings(grammar: &Grammar, explanation: &Explanation) -> Vec<Json> {
    let generic = |found: &GenericWord| {
        let (position, word) = (found.position, &explanation.words[found.position]);
        json!({"kind": "generic-word", "span": [position, position + 1], "word": word, "rank": 1, "message": only_generic(word, found)})
    };
    let mut findings: Vec<Json> = explanation.generic_words.iter().map(generic).collect();
    for (rank, finding) in (1..).zip(&explanation.findings) {
        let first = findings.len();
        match finding {
            Finding::UnknownWord { position, near, .. } => {
                let (span, word) = ([*position, position + 1], &explanation.words[*position]);
                findings.push(json!({"kind": "unknown-word", "span": span, "word": word, "near": near, "rank": rank}));
            }
            Finding::SplitStem { position, entry, tokens } => {
                let (span, word) = ([*position, position + 1], &explanation.words[*position]);
                let entry = grammar.lexicon.entry(*entry);
                let (stem, place) = (grammar.lexicon.spelling(entry.word), grammar.sources.locate(entry.span));
                findings.push(json!({
                    "kind": "unknown-word", "span": span, "word": word, "near": [], "rank": rank, "stem": stem, "tokens": tokens,
                    "message": split_stem(stem, tokens), "file": place.file, "line": place.line,
                }));
            }
            Finding::UnusableAnalyses { position, analyses } => {
                let (span, word) = ([*position, position + 1], &explanation.words[*position]);
                let analysis = |analysis: &Analysis| json!({"analysis": analysis.to_string(), "missing": grammar.missing_parts(analysis)});
                let analyses: Vec<Json> = analyses.iter().map(analysis).collect();
                findings.push(json!({"kind": "unusable-analysis", "span": span, "word": word, "analyses": analyses, "rank": rank}));
            }
            Finding::OtherForm { position, form } => {
                let (span, word) = ([*position, position + 1], &explanation.words[*position]);
                findings.push(json!({"kind": "other-form", "span": span, "word": word, "form": form, "rank": rank}));
            }
            Finding::Relaxation(found) => {
                findings.extend(
                    found
                        .clashes
                        .iter()
                        .map(|clash| clash::clash_json(grammar, clash, &explanation.words, rank, &found.other_form)),
                );
            }
            Finding::Repair(found) => {
                findings.extend(found.changes.iter().map(|change| repair::change_json(grammar, change, rank)));
            }
            Finding::IllFormed(tree) => {
                findings.extend(Problems::new(&tree.annotated, &grammar.sources).findings(&tree.problems, rank))
            }
            Finding::Gap(gap) => findings.push(gap::gap_json(grammar, explanation, gap, rank)),
        }
        if let Some(found) = finding.repair() {
            // What is to be added is a finding of its own, beside the clash or the word that shows it.
            let additions = found.changes.iter().filter(|change| match finding {
                Finding::Relaxation(_) => change.fault.is_missing_clause(),
                _ => matches!(finding, Finding::UnknownWord { .. }),
            });
            findings.extend(additions.map(|change| repair::change_json(grammar, change, rank)));
            findings[first..].iter_mut().for_each(|finding| repair::add_edits(grammar, found, finding));
        }
    }
    findings
}

pub(crate) fn cause_json(grammar: &Grammar, cause: &Cause) -> Record {
    Record::new("cause")
        .field("lines", &cause.lines)
        .field("words", &cause.explanation.words)
        .field("findings", findings(grammar, &cause.explanation))
}

pub(crate) fn cause_text(grammar: &Grammar, cause: &Cause, columns: usize) -> Text {
    let explanation = &cause.explanation;
    let mut page = Page { grammar, explanation, columns, text: Text::default(), quoted: Vec::new() };
    let (count, lines) = (counted(cause.lines.len(), "failure", "failures"), repair::numbered_lines(&cause.lines));
    let example = quoted(&explanation.words, explanation.span);
    page.text.end_line().wrapped(Style::Bad, &format!("{count} ({lines}), such as {example}"), columns);
    match explanation.findings.first() {
        Some(finding) => page.finding(finding),
        None => page.prose(Style::Plain, NO_CONSTRAINT),
    }
    page.text
}

fn only_generic(word: &str, found: &GenericWord) -> String {
    match found.is_listed {
        true => format!(
            "No entry for \"{word}\" can be used here, so only generic ones take it. It may lack a preposition or particle that it selects."
        ),
        false => format!(
            "The word \"{word}\" is not in the lexicon. Only generic entries take it, and none may be of the right kind."
        ),
    }
}

const NO_CONSTRAINT: &str = "No one edit was found that rules it out. `tree` shows how it is built.";

pub(crate) fn json(grammar: &Grammar, explanation: &Explanation) -> Record {
    let record = Record::new("why")
        .field("words", &explanation.words)
        .count("parses", Some(&explanation.parses))
        .field("findings", findings(grammar, explanation))
        .field("complete", explanation.cutoff.is_none() && !explanation.is_out_of_time);
    let candidates: Vec<Json> =
        explanation.candidates.iter().map(|found| repair::candidate_json(grammar, found)).collect();
    if candidates.is_empty() { record } else { record.field("candidates", candidates) }
}

/// The first findings, up to `most` clashes and repairs in all, and every finding of another kind.
pub(crate) fn text(grammar: &Grammar, explanation: &Explanation, most: usize, columns: usize) -> Text {
    written(grammar, explanation, most, columns, true)
}

/// For a reader who has no shell at hand, and so no use for advice on options.
pub(crate) fn text_for_page(grammar: &Grammar, explanation: &Explanation, most: usize, columns: usize) -> Text {
    written(grammar, explanation, most, columns, false)
}

fn written(grammar: &Grammar, explanation: &Explanation, most: usize, columns: usize, is_in_shell: bool) -> Text {
    let mut page = Page { grammar, explanation, columns, text: Text::default(), quoted: Vec::new() };
    let words = quoted(&explanation.words, explanation.span);
    match &explanation.parses {
        Count::Infinite => page.text.wrapped(Style::Good, &format!("{words} has infinitely many parses."), columns),
        parses if parses.is_zero() => page.text.wrapped(Style::Bad, &format!("{words} has no parse."), columns),
        parses => {
            page.text.wrapped(Style::Good, &format!("{words} has {}.", counted(parses, "parse", "parses")), columns)
        }
    };
    if explanation.findings.is_empty() && !explanation.parses.is_zero() {
        let is_whole = explanation.span == (0, explanation.words.len());
        let hint = if explanation.is_negative {
            NO_CONSTRAINT
        } else {
            "If it should have none, `why --not` looks for the missing constraint."
        };
        if is_whole {
            page.text.wrapped(Style::Faint, hint, columns);
        }
    }
    for found in &explanation.generic_words {
        page.text.wrapped(Style::Warning, &only_generic(&explanation.words[found.position], found), columns);
    }
    // Where another form of a word would do, the sentence is likelier to be wrong than the grammar.
    let has_other_form =
        matches!(explanation.findings.first(), Some(Finding::Relaxation(first)) if first.other_form.is_some());
    let most = if has_other_form && most < explanation.findings.len() { 1 } else { most };
    // Where one edit is the likeliest repair, guesses at two mistakes are noise.
    let is_one_edit = |repair: &Repair| repair.is_enough && repair.changes.len() == 1;
    let has_one_edit = explanation.findings.first().and_then(Finding::repair).is_some_and(is_one_edit);
    let is_hidden = |index: usize| match &explanation.findings[index] {
        _ if most < usize::MAX && explanation.far_behind.contains(&index) => true,
        Finding::Relaxation(relaxation) => index > 0 && (index + 1) * relaxation.clashes.len() > most,
        Finding::IllFormed(tree) => index > 0 && (index + 1) * tree.problems.len() > most,
        Finding::Repair(repair) => index >= most || most < usize::MAX && has_one_edit && !is_one_edit(repair),
        _ => false,
    };
    let mut number = 0;
    for index in (0..explanation.findings.len()).filter(|&index| !is_hidden(index)) {
        // `edit` goes by rank, and a gap has no line to go to.
        number = if let Finding::Gap(_) = explanation.findings[index] { number + 1 } else { index + 1 };
        page.text.end_line().push(Style::Heading, format!("{number}.")).pad_to(MARGIN);
        page.finding(&explanation.findings[index]);
    }
    let hidden = (0..explanation.findings.len()).filter(|&index| is_hidden(index)).count();
    if hidden > 0 && is_in_shell {
        page.text.end_line().line(Style::Faint, format!("\u{2026} and {} less likely; `why --all` shows them", hidden));
    }
    if let Some(cutoff) = explanation.cutoff {
        let end = match cutoff.limit {
            _ if !is_in_shell => "was cut short".to_owned(),
            Some(limit) => format!("reached a limit; `set {} N` widens it", limit.name()),
            None => "would take too long; `why I J` asks about fewer words".to_owned(),
        };
        let note = format!("The search for a parse with {} {end}.", counted(cutoff.clashes, "clash", "clashes"));
        page.text.end_line().wrapped(Style::Faint, &note, columns);
    } else if explanation.is_out_of_time {
        page.text.end_line().wrapped(Style::Faint, "The time was up before the search was done.", columns);
    }
    page.text
}

struct Page<'a> {
    grammar: &'a Grammar,
    explanation: &'a Explanation,
    columns: usize,
    text: Text,
    /// The lines that the current finding has shown.
    quoted: Vec<String>,
}

impl Page<'_> {
    fn prose(&mut self, style: Style, prose: &str) {
        self.text.pad_to(MARGIN).wrapped(style, prose, self.columns);
    }

    fn finding(&mut self, finding: &Finding) {
        self.quoted.clear();
        match finding {
            Finding::UnknownWord { position, near, repair } => {
                self.unknown_word(*position, near);
                repair.iter().for_each(|repair| self.remedy("If it is spelt right", repair));
            }
            Finding::SplitStem { position, entry, tokens } => {
                let entry = self.grammar.lexicon.entry(*entry);
                let cause = split_stem(self.grammar.lexicon.spelling(entry.word), tokens);
                self.prose(
                    Style::Heading,
                    &format!("The word \"{}\" is not found: {cause}.", self.explanation.words[*position]),
                );
                self.source_line(&self.grammar.sources.locate(entry.span));
            }
            Finding::UnusableAnalyses { position, analyses } => {
                let obstacle = crate::report::grammar::analyses::obstacle(self.grammar, analyses).unwrap_or_default();
                self.prose(Style::Heading, &format!("The word \"{}\" {obstacle}.", self.explanation.words[*position]));
                if analyses.len() > 1 {
                    self.prose(
                        Style::Plain,
                        &format!("None of its {} analyses can be used; `lex` lists them.", analyses.len()),
                    );
                }
            }
            Finding::OtherForm { position, form } => {
                self.prose(
                    Style::Heading,
                    &format!("With \"{form}\" for \"{}\" it parses.", self.explanation.words[*position]),
                );
            }
            Finding::Relaxation(relaxation) => self.relaxation(relaxation),
            Finding::Repair(repair) => self.repair(repair),
            Finding::IllFormed(tree) => Problems::new(&tree.annotated, &self.grammar.sources).explain(
                &mut self.text,
                &tree.problems,
                self.columns,
            ),
            Finding::Gap(gap) => self.gap(gap),
        }
    }

    fn unknown_word(&mut self, position: usize, near: &[String]) {
        let advice =
            if near.is_empty() { String::new() } else { format!(" Did you mean \"{}\"?", near.join("\" or \"")) };
        let lack = if self.grammar.extensions.morphology.is_some() { "has no analysis, and is" } else { "is" };
        self.prose(
            Style::Heading,
            &format!("The word \"{}\" {lack} not in the lexicon.{advice}", self.explanation.words[position]),
        );
    }

    /// Shows a line once in a finding.
    fn source_line(&mut self, place: &Location) {
        if self.quoted.contains(&place.brief()) {
            return;
        }
        self.quoted.push(place.brief());
        self.text.pad_to(MARGIN + 2).push(Style::Faint, format!("{}  ", place.brief()));
        self.excerpt(&place.excerpt, place.marked.clone(), Style::Atom);
    }

    /// As much of a line as fits around its marked part.
    fn excerpt(&mut self, line: &str, marked: Range<usize>, mark: Style) {
        let squeeze = |part: &str| -> Vec<char> {
            let mut characters: Vec<char> =
                part.chars().map(|character| if character.is_whitespace() { ' ' } else { character }).collect();
            characters.dedup_by(|next, previous| (*previous, *next) == (' ', ' '));
            characters
        };
        let mut parts = [line[..marked.start].trim_start(), &line[marked.clone()], &line[marked.end..]].map(squeeze);
        let room = self.columns.saturating_sub(self.text.column()).max(20);
        let before = room.saturating_sub(parts[1].len()).max(room / 4);
        if parts[0].len() > before {
            let cut = parts[0].len() - before * 2 / 3;
            parts[0].splice(..cut, ['\u{2026}']);
        }
        let mut left = room;
        for (mut part, style) in parts.into_iter().zip([Style::Plain, mark, Style::Plain]) {
            if part.len() > left {
                part.truncate(left.saturating_sub(1));
                part.extend((left > 0).then_some('\u{2026}'));
            }
            left -= part.len();
            self.text.push(style, part.into_iter().collect::<String>());
        }
        self.text.end_line();
    }
}
