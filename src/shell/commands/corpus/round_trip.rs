//! `recfile --round-trip`: whether each sentence comes back from its own meaning, and what else does.

use rustc_hash::FxHashMap;

use crate::corpus::Verdict;
use crate::forest::Count;
use crate::grammar::Grammar;
use crate::limits::Budget;
use crate::realise::{Realisation, spelling_key};
use crate::report::{Record, Style, Text, realisation};
use crate::shell::{Output, State};
use crate::source::Diagnostic;

/// The lines of a corpus that expect no parse, by the [key](spelling_key) of their sentence.
pub(super) struct StarredLines {
    grammar: Grammar,
    lines: FxHashMap<String, usize>,
}

pub(super) struct RoundTrip {
    pub comes_back: bool,
    /// Each with the line that stars it, if one does.
    others: Vec<(String, Option<usize>)>,
    realisation: Realisation,
}

impl StarredLines {
    /// Standard input cannot be read ahead, so there only earlier lines count.
    pub fn read(state: &mut State, output: &mut Output, corpus: &str) -> Result<Self, Diagnostic> {
        let (grammar, mut file) = (state.grammar()?.clone(), None);
        let mut starred = StarredLines { grammar: grammar.clone(), lines: FxHashMap::default() };
        if corpus != "-" {
            let (lines, stream) = state.open(output, corpus, &mut file)?;
            for case in stream.cases(lines, Some(&grammar.lexicon)).flatten() {
                starred.note(case.line, &case.words, case.expected.as_ref());
            }
        }
        Ok(starred)
    }

    pub fn note(&mut self, line: usize, words: &[String], expected: Option<&Count>) {
        if expected.is_some_and(Count::is_zero) {
            self.lines.entry(self.key(&words.join(" "))).or_insert(line);
        }
    }

    fn key(&self, sentence: &str) -> String {
        spelling_key(&self.grammar, sentence, &mut Budget::unlimited())
    }

    pub fn judge(&self, verdict: &Verdict, realisation: Realisation) -> RoundTrip {
        let (own, mut comes_back, mut others) = (self.key(&verdict.words.join(" ")), false, Vec::new());
        for sentence in &realisation.sentences {
            match self.key(sentence) {
                key if key == own => comes_back = true,
                key => others.push((sentence.clone(), self.lines.get(&key).copied())),
            }
        }
        others.sort_by_key(|(_, starred)| starred.is_none());
        RoundTrip { comes_back, others, realisation }
    }
}

impl RoundTrip {
    pub fn limit(&self) -> Option<&Diagnostic> {
        self.realisation.limit.as_ref()
    }

    pub fn has_starred(&self) -> bool {
        self.others.first().is_some_and(|(_, starred)| starred.is_some())
    }

    pub fn add_to(&self, record: Record) -> Record {
        let others: Vec<&String> = self.others.iter().map(|(sentence, _)| sentence).collect();
        let starred: Vec<&String> =
            self.others.iter().filter(|(_, line)| line.is_some()).map(|(sentence, _)| sentence).collect();
        let record = record.field("round_trip", self.comes_back).field("others", others).field("starred", starred);
        realisation::with_findings(record.field("complete", self.limit().is_none()), &self.realisation.findings)
    }

    /// Empty if only the sentence itself comes back.
    pub fn text(&self, line: usize, words: &[String], shown: usize, columns: usize) -> Text {
        let mut text = Text::default();
        if self.comes_back && self.others.is_empty() {
            return text;
        }
        text.push(Style::Faint, format!("line {line}: ")).push(Style::Word, words.join(" "));
        text.line(Style::Bad, if self.comes_back { "" } else { "  does not come back" });
        for (sentence, starred) in self.others.iter().take(shown) {
            match starred {
                Some(line) => text
                    .push(Style::Bad, format!("  * {sentence}"))
                    .line(Style::Faint, format!("  (starred in line {line})")),
                None => text.line(Style::Plain, format!("    {sentence}")),
            };
        }
        if self.others.len() > shown {
            text.line(Style::Faint, format!("    \u{2026} and {} more", self.others.len() - shown));
        }
        text.append(&realisation::findings_text(&self.realisation.findings, columns));
        text
    }
}
