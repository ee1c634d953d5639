//! Where the parser's work went.

use std::time::Duration;

use serde_json::json;

use super::{Column, Record, Style, Table, Text, counted};
use crate::chart::{Pass, RuleWork, Work, structure_building};
use crate::grammar::{Grammar, Rule};

pub(crate) struct Stats<'a> {
    pub grammar: &'a Grammar,
    pub work: &'a Work,
    pub sentences: usize,
    /// `None` leaves out all times, so that the output is the same on every run.
    pub slowest: Option<(Duration, Vec<String>)>,
}

impl Stats<'_> {
    /// The rules that did any work, the busiest first.
    fn rules(&self) -> Vec<(&Rule, &RuleWork)> {
        let mut rules: Vec<_> = self.grammar.rules.iter().zip(&self.work.rules).collect();
        rules.retain(|(_, work)| work.tried + work.avoided + work.edges > 0);
        rules.sort_by_key(|(_, work)| std::cmp::Reverse(work.tried + work.edges));
        rules
    }

    /// Each pass of the staged parser, with what it left and what it removed.
    fn passes(&self) -> Vec<(&'static str, usize, usize)> {
        let name = |pass: Pass| match pass {
            Pass::BackboneUp => "backbone, bottom-up",
            Pass::BackboneDown => "backbone, top-down",
            Pass::FeaturesUp => "filtering features, bottom-up",
            Pass::FeaturesDown => "filtering features, top-down",
            Pass::Last => "all features",
        };
        let before = self.work.passes.values().take(1).chain(self.work.passes.values());
        self.work
            .passes
            .iter()
            .zip(before)
            .map(|((&pass, &left), before)| (name(pass), left, before.saturating_sub(left)))
            .collect()
    }

    pub fn json(&self) -> Record {
        let work = self.work;
        let rule = |(rule, work): (&Rule, &RuleWork)| {
            let place = self.grammar.sources.locate(rule.span);
            let RuleWork { edges, avoided, tried, failed } = work;
            json!({"rule": self.grammar.rule_name(rule), "file": place.file, "line": place.line, "edges": edges, "avoided": avoided, "tried": tried, "failed": failed})
        };
        let mut record = Record::new("stats")
            .field("sentences", self.sentences)
            .field("entries", self.grammar.lexicon.entries().len())
            .field("lexicon_bytes", self.grammar.lexicon.bytes())
            .field(
                "passes",
                self.passes()
                    .into_iter()
                    .map(|(pass, left, removed)| json!({"pass": pass, "left": left, "removed": removed}))
                    .collect::<Vec<_>>(),
            )
            .field("inactive_edges", work.inactive_edges)
            .field("active_edges", work.active_edges)
            .field("avoided", work.total(|rule| rule.avoided))
            .field("tried", work.total(|rule| rule.tried))
            .field("failed", work.total(|rule| rule.failed));
        if let Some((time, words)) = &self.slowest {
            record = record
                .field("chart_seconds", work.chart_time.as_secs_f64())
                .field("count_seconds", work.count_time.as_secs_f64())
                .field("slowest", json!({"words": words, "seconds": time.as_secs_f64()}));
        }
        record.field("rules", self.rules().into_iter().map(rule).collect::<Vec<_>>())
    }

    pub fn text(&self, most_rules: usize, columns: usize) -> Text {
        let work = self.work;
        let (tried, failed) = (work.total(|rule| rule.tried), work.total(|rule| rule.failed));
        let share = if tried == 0 {
            String::new()
        } else {
            format!(" ({:.0}% succeed)", 100.0 * (tried - failed) as f64 / tried as f64)
        };
        let mut facts = vec![
            ("input", counted(self.sentences, "sentence", "sentences")),
            ("edges", format!("{} inactive, {} active", work.inactive_edges, work.active_edges)),
            (
                "unifications",
                format!("{tried} tried, {failed} failed{share}, {} avoided", work.total(|rule| rule.avoided)),
            ),
        ];
        if let Some((time, words)) = &self.slowest {
            facts
                .push(("time", format!("{:.1?} for the chart, {:.1?} for counting", work.chart_time, work.count_time)));
            facts.extend((self.sentences > 1).then(|| ("slowest", format!("{time:.1?}: {}", words.join(" ")))));
        }
        if work.passes.contains_key(&Pass::FeaturesUp) {
            let names: Vec<&str> = structure_building(self.grammar)
                .into_iter()
                .map(|feature| self.grammar.symbols.name(feature))
                .collect();
            facts.push(("left to last", names.join(", ")));
        }
        let mut text = Text::default();
        for (name, value) in facts {
            text.push(Style::Heading, name).pad_to(14).wrapped(Style::Plain, &value, columns);
        }

        let mut passes =
            Table::new([Column::text("pass"), Column::number("uses of rules left"), Column::number("removed")]);
        self.passes().into_iter().for_each(|(pass, left, removed)| {
            passes.add(Style::Plain, [pass.to_owned(), left.to_string(), removed.to_string()])
        });
        if passes.len() > 0 {
            text.end_line().append(&passes.draw(columns));
        }
        let numbers = ["edges", "tried", "failed", "avoided", "line"].map(Column::number);
        let mut table = Table::new(numbers.into_iter().chain([Column::text("rule")]));
        let rules = self.rules();
        for (rule, work) in rules.iter().take(most_rules) {
            let numbers =
                [work.edges, work.tried, work.failed, work.avoided, self.grammar.sources.locate(rule.span).line];
            table.add(Style::Plain, numbers.iter().map(usize::to_string).chain([self.grammar.rule_name(rule)]));
        }
        text.end_line().append(&table.draw(columns));
        if rules.len() > most_rules {
            text.line(
                Style::Faint,
                format!(
                    "\u{2026} and {}; --all lists them",
                    counted(rules.len() - most_rules, "more rule", "more rules")
                ),
            );
        }
        text
    }
}
