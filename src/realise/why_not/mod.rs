//! Why a meaning has no sentence.
//!
//! What look-up shows comes first: a property that the grammar rejects, or a predication that nothing takes. Then the
//! search is run again with one thing allowed at a time, and the sentence that this gives shows what was missing.

mod near_misses;
mod uncovered;

use super::look_up::{Coverage, Input, StartingEdges};
use super::{Allowances, Realiser};
use crate::fs::Cause;
use crate::grammar::EntryId;
use crate::grammar::typed::rewriting::Obstacle;
use crate::grammar::typed::signature::dotted;
use crate::limits::Budget;
use crate::semantics::Mrs;
use crate::source::{Location, Span};

const ALL_PROBES_SECONDS: f32 = 6.0;

/// A reason why a meaning has no sentence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hindrance {
    pub kind: &'static str,
    pub message: String,
    pub location: Option<Location>,
    pub predicate: Option<String>,
    /// The name of the rule or entry that it blames.
    pub rule: Option<String>,
    pub path: Vec<String>,
    /// What the grammar has, and then what the meaning has.
    pub values: Vec<String>,
    /// A sentence that would be realised but for this.
    pub example: Option<String>,
    /// A rule to add, and the line after which it goes.
    pub offer: Option<(String, Option<Location>)>,
}

impl Hindrance {
    pub(super) fn new(kind: &'static str, message: String) -> Self {
        Hindrance { kind, message, ..Hindrance::default() }
    }

    pub(super) fn at(self, location: impl Into<Option<Location>>) -> Self {
        Hindrance { location: location.into(), ..self }
    }
}

pub(super) fn obstacle_in_words(obstacle: &Obstacle) -> String {
    match obstacle {
        Obstacle::Predicate(name) => format!("the meaning has no predicate {name}"),
        Obstacle::Arguments => "the meaning has other arguments or properties than it asks for".to_owned(),
        Obstacle::Filter => "its FILTER matches".to_owned(),
    }
}

struct Inquiry<'a> {
    realiser: &'a Realiser<'a>,
    mrs: &'a Mrs,
    input: Input,
    allowances: Allowances,
    budget: Budget,
}

impl Realiser<'_> {
    pub(super) fn why_not(&self, mrs: &Mrs, allowances: Allowances, budget: &mut Budget) -> Vec<Hindrance> {
        let Ok(input) = self.input(mrs, allowances, budget) else { return Vec::new() };
        let Ok(start) = self.look_up(&input, allowances, budget) else { return Vec::new() };
        let mut inquiry =
            Inquiry { realiser: self, mrs, input, allowances, budget: budget.briefly(ALL_PROBES_SECONDS) };
        let mut findings = inquiry.rejected_properties();
        if findings.is_empty() {
            findings = inquiry.uncovered(&start);
        }
        if findings.is_empty() {
            findings = inquiry.relax();
        }
        if findings.is_empty() {
            findings.push(inquiry.dead_end(start));
        }
        findings
    }
}

impl Inquiry<'_> {
    fn locate(&self, span: Span) -> Location {
        self.realiser.generation.sources.locate(span)
    }

    fn entry_location(&self, entry: EntryId) -> Location {
        self.locate(self.realiser.grammar.lexicon.entry(entry).span)
    }

    fn predicate(&self, index: usize) -> &str {
        self.input.meaning.mrs.predications[index].predicate.trim_matches('"')
    }

    /// The section of the property mapping for a property or a path, or else the top of its file.
    fn mapping_location(&self, property: &str) -> Option<Location> {
        let generation = self.realiser.generation;
        let (source, line) =
            (generation.sources.get(generation.vpm_file?), generation.vpm.line_of(property).unwrap_or(0));
        let text = source.text.split('\n').nth(line)?;
        Some(Location::in_line(source.name(), line + 1, text, 0..text.len()))
    }

    /// Says how far the chart came.
    fn dead_end(&mut self, start: StartingEdges) -> Hindrance {
        let (realiser, mut budget) = (self.realiser, self.budget.unhurried());
        let (chart, _) = realiser.fill_chart(&self.input, start, self.allowances, &mut budget);
        let Some(&(node, coverage)) = chart.edges.iter().max_by_key(|(_, coverage)| coverage.count_ones()) else {
            return Hindrance::new("gap", "No word has any part of this meaning.".to_owned());
        };
        let names = |set: Coverage| {
            (0..chart.predicates.len())
                .filter(|index| set & 1 << index != 0)
                .map(|index| self.predicate(index))
                .collect::<Vec<_>>()
                .join(", ")
        };
        if coverage != self.input.all {
            let missing = self.input.all & !coverage;
            let word = chart.lexemes.iter().find(|(_, lexeme)| lexeme.coverage & missing != 0);
            let message = format!(
                "The largest phrase has {}, and no rule joins it to {} with these arguments.",
                names(coverage),
                names(missing)
            );
            return Hindrance::new("gap", message).at(word.map(|(_, lexeme)| self.entry_location(lexeme.entry)));
        }
        let (mut workspace, symbols) = (realiser.generation.restricted.workspace(), &realiser.grammar.symbols);
        let location = realiser.generation.roots.as_ref().map(|roots| self.locate(roots.span));
        let category = &chart.forest.constituent(node).category;
        let is_refused = chart.roots.is_empty()
            && realiser.roots(self.allowances).first().is_some_and(|goal| !workspace.compatible(goal, category));
        let (Some(Cause::Types(wanted, found)), true) = (workspace.failure.cause, is_refused) else {
            return Hindrance::new(
                "gap",
                "Some phrase covers the meaning, but fails once it is spelt and built whole.".to_owned(),
            );
        };
        let (path, values) =
            (dotted(symbols, &workspace.failure.path()), [wanted, found].map(|sort| symbols.name(sort).to_owned()));
        let message = format!(
            "A phrase covers the meaning, but the root wants {} at {path}, and it has {}.",
            values[0], values[1]
        );
        Hindrance {
            path: path.split('.').map(str::to_owned).collect(),
            values: values.into(),
            ..Hindrance::new("root", message).at(location)
        }
    }
}
