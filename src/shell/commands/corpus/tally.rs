//! What a corpus run has checked, and what it has only seemed to.

use crate::corpus::Verdict;
use crate::report::{Record, Style, Text, counted};
use crate::source::{Diagnostic, Location};

/// Vacuous lines that the warning lists.
const LISTED: usize = 5;

#[derive(Default)]
pub(super) struct Tally {
    pub sentences: usize,
    pub failed: usize,
    pub unreadable: usize,
    checked: usize,
    vacuous: usize,
    /// The first vacuous lines, each with its first unknown word.
    examples: Vec<(usize, String)>,
    first_vacuous: String,
}

impl Tally {
    pub fn add(&mut self, line: usize, verdict: &Verdict) {
        self.sentences += 1;
        self.failed += usize::from(!verdict.is_ok());
        self.checked += usize::from(verdict.has_expectation());
        if verdict.is_vacuous() {
            self.vacuous += 1;
            if self.examples.is_empty() {
                self.first_vacuous = verdict.words.join(" ");
            }
            if self.examples.len() < LISTED {
                self.examples.push((line, verdict.unknown[0].clone()));
            }
        }
    }

    pub fn warning(&self, corpus: &str) -> Option<Diagnostic> {
        let &(first, _) = self.examples.first()?;
        let lines = counted(self.vacuous, "line is", "lines are");
        let listed: Vec<String> = self.examples.iter().map(|(line, word)| format!("`{word}` in line {line}")).collect();
        let more = if self.vacuous > LISTED { ", \u{2026}" } else { "" };
        let message = format!("{lines} vacuous: an unknown word rules out any parse ({}{more})", listed.join(", "));
        let warning = Diagnostic::warning(message).at(Location::in_line(
            corpus.to_owned(),
            first,
            &self.first_vacuous,
            0..self.first_vacuous.len(),
        ));
        Some(warning.help("such a line tests no rule; mend its spelling, or add the word".to_owned()))
    }

    pub fn json(&self) -> Record {
        let record = Record::new("summary").field("sentences", self.sentences).field("failed", self.failed);
        record.field("vacuous", self.vacuous).field("checked", self.checked)
    }

    /// With a baseline, even a sentence that expects nothing is checked.
    pub fn caveats(&self, has_baseline: bool) -> String {
        let mut caveats = String::new();
        for (count, what) in [(self.vacuous, "vacuous"), (self.unreadable, "unreadable")] {
            if count > 0 {
                caveats += &format!(", {count} {what}");
            }
        }
        if self.checked == 0 && self.sentences > 0 && !has_baseline {
            caveats += "; no line says what to expect";
        }
        caveats
    }

    pub fn text(&self, seconds: &str, caveats: &str) -> Text {
        let line = format!("{}, {} failed{seconds}", counted(self.sentences, "sentence", "sentences"), self.failed);
        let mut text = Text::default();
        text.push(if self.failed > 0 { Style::Bad } else { Style::Good }, line).line(Style::Warning, caveats);
        text
    }
}
