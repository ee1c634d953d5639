//! The answers to queries: acceptance, the next words, and gaps.

use super::summary::component_name;
use crate::approx::{Approximation, Gap, Gaps, Reached};
use crate::forest::Count;
use crate::grammar::Grammar;
use crate::report::verdict::leniency_advice;
use crate::report::{Column, Record, Style, Table, Text, counted};

/// What the automaton makes of one sentence.
pub(crate) struct Answer {
    pub words: Vec<String>,
    pub is_accepted: bool,
    pub reached: Reached,
    pub expected: Option<Count>,
    /// The parser's count, if that was asked for and reached no limit.
    pub parses: Option<Count>,
}

impl Answer {
    /// The automaton may accept too much, but never too little.
    pub fn is_ok(&self) -> bool {
        self.is_accepted || self.expected.iter().chain(&self.parses).all(Count::is_zero)
    }

    pub fn json(&self) -> Record {
        Record::new("accept")
            .field("words", &self.words)
            .field("accepted", self.is_accepted)
            .field("read", self.reached.words)
            .count("expected", self.expected.as_ref())
            .count("parses", self.parses.as_ref())
            .field("ok", self.is_ok())
    }

    pub fn text(&self, grammar: &Grammar, columns: usize) -> Text {
        let mut text = Text::default();
        let why = match self.words.get(self.reached.words) {
            _ if self.is_accepted => return Text::of_line(Style::Good, "accepted"),
            None => "the sentence cannot end here".to_owned(),
            Some(word) if self.reached.is_at_unknown_word => match leniency_advice(grammar, word) {
                Some(advice) => format!("unknown word `{word}`; {advice}"),
                None => format!("unknown word `{word}`"),
            },
            Some(word) if self.reached.words == 0 => format!("no sentence begins with `{word}`"),
            Some(word) => format!("`{word}` cannot follow `{}`", self.words[..self.reached.words].join(" ")),
        };
        text.push(Style::Bad, "rejected: ").wrapped(Style::Plain, &why, columns);
        text
    }

    pub fn table(with_parses: bool) -> Table {
        let counts = with_parses.then_some("parses").into_iter().chain(["expected"]).map(Column::number);
        let first = [Column::number("line"), Column::text("automaton")];
        Table::new(first.into_iter().chain(counts).chain([Column::text(""), Column::text("sentence")]))
    }

    pub fn add_row(&self, table: &mut Table, line: usize, with_parses: bool) {
        let (style, mark) = match self.parses.as_ref().or(self.expected.as_ref()) {
            _ if !self.is_ok() => (Style::Bad, "FAIL"),
            Some(count) if count.is_zero() && self.is_accepted => (Style::Warning, "gap"),
            _ => (Style::Plain, ""),
        };
        let counts = with_parses.then_some(&self.parses).into_iter().chain([&self.expected]);
        let mut cells = vec![line.to_string(), if self.is_accepted { "accepts" } else { "rejects" }.to_owned()];
        cells.extend(counts.map(|count| count.as_ref().map(Count::to_string).unwrap_or_default()));
        table.add(style, cells.into_iter().chain([mark.to_owned(), self.words.join(" ")]));
    }
}

pub(crate) fn next_json(words: &[&str], may_end: bool) -> Record {
    Record::new("next").field("words", words).field("end", may_end)
}

pub(crate) fn next_text(words: &[&str], may_end: bool, columns: usize) -> Text {
    if words.is_empty() && !may_end {
        return Text::of_line(Style::Bad, "no sentence begins so");
    }
    let mut text = Text::default();
    if !words.is_empty() {
        text.wrapped(Style::Word, &words.join(" "), columns);
    }
    let end = if may_end { ", or the sentence may end" } else { "" };
    text.line(Style::Faint, format!("{} may follow{end}", counted(words.len(), "word", "words")));
    text
}

pub(crate) fn gap_json(approximation: &Approximation, gap: &Gap) -> Record {
    let components: Vec<_> = gap.components.iter().map(|&index| &approximation.approximated[index].names).collect();
    Record::new("gap").field("words", &gap.words).field("paths", &gap.paths).field("components", components)
}

pub(crate) fn gaps_text(approximation: &Approximation, gaps: &Gaps, count: usize, columns: usize) -> Text {
    if approximation.is_exact {
        return Text::of_line(Style::Good, "no gap: the automaton is exact");
    }
    let mut table = Table::new(["accepted, but has no parse", "because of"].map(Column::text));
    for gap in &gaps.found {
        let components = gap.components.iter().map(|&index| component_name(&approximation.approximated[index]));
        let cause = match (&gap.paths[..], &gap.components[..]) {
            ([], []) if approximation.typed.is_some() => "the paths that were not kept, or self-embedding".to_owned(),
            ([], []) if approximation.ignores_procedures => "what rules do beyond unification".to_owned(),
            ([], []) => "the stack that flattening forgets".to_owned(),
            ([], _) => format!("self-embedding in {}", components.collect::<Vec<_>>().join("; ")),
            (paths, _) => format!("dropping {}", paths.join(", ")),
        };
        table.add(
            Style::Plain,
            [if gap.words.is_empty() { "(no words)".to_owned() } else { gap.words.join(" ") }, cause],
        );
    }
    let mut text = table.draw(columns);
    if gaps.found.len() < count {
        let other = if gaps.found.is_empty() { "" } else { "other " };
        text.line(Style::Faint, format!("no {other}gap of up to {}", counted(gaps.complete_to, "word", "words")));
    }
    text
}
