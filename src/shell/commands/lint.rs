//! Checking a grammar.

use std::collections::BTreeMap;

use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::lint::Kind;
use crate::report::{Record, Style, Text, counted};

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "lint",
    aliases: &[],
    summary: "Report likely mistakes in the grammar and templates.",
    details: "It finds undefined and unreachable categories, rules that can never apply, cycles that take no words, duplicate \
              and subsumed entries, unused macros, features or values that look like typos, and constraints that do nothing. \
              Each finding is a warning.",
    example: "lint",
    takes: Takes::Nothing,
    run: lint,
}];

/// The name of a kind in JSON, and in the singular and plural for people.
fn names(kind: Kind) -> [&'static str; 3] {
    match kind {
        Kind::Undefined => ["undefined", "undefined category", "undefined categories"],
        Kind::DeadRule => ["never-applies", "rule that can never apply", "rules that can never apply"],
        Kind::Unreachable => ["unreachable", "unreachable part", "unreachable parts"],
        Kind::Cycle => ["cycle", "cycle", "cycles"],
        Kind::Duplicate => ["duplicate", "duplicate", "duplicates"],
        Kind::Subsumed => ["subsumed", "subsumed entry", "subsumed entries"],
        Kind::UnusedMacro => ["unused-macro", "unused macro", "unused macros"],
        Kind::Typo => ["typo", "likely typo", "likely typos"],
        Kind::Lost => ["lost-constraint", "lost constraint", "lost constraints"],
        Kind::Tag => ["tag", "unmatched tag", "unmatched tags"],
        Kind::Quirk => ["quirk", "use of a quirk", "uses of quirks"],
        Kind::Template => ["template", "defect of a template", "defects of templates"],
    }
}

fn lint(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    arguments.none()?;
    let mut findings = Vec::new();
    if state.grammar.is_some() || !state.tools.templates.are_in_use() {
        let found = state.session()?.lint()?;
        findings.extend(found.into_iter().map(|finding| (finding.kind, finding.warning)));
    }
    if state.tools.templates.are_in_use() {
        findings.extend(state.tools.templates.get().lint().into_iter().map(|warning| (Kind::Template, warning)));
    }
    let mut tally: BTreeMap<Kind, usize> = BTreeMap::new();
    for (kind, warning) in &findings {
        state.reading.cancel.check().map_err(|stop| stop.blame(""))?;
        output.report(warning);
        output.message(&Text::of_line(Style::Plain, ""))?;
        *tally.entry(*kind).or_default() += 1;
    }
    let columns = output.columns();
    output.result(
        || {
            let kinds: BTreeMap<&str, usize> = tally.iter().map(|(&kind, &count)| (names(kind)[0], count)).collect();
            Record::new("lint").field("warnings", findings.len()).field("kinds", kinds)
        },
        || {
            let parts: Vec<String> =
                tally.iter().map(|(&kind, count)| counted(count, names(kind)[1], names(kind)[2])).collect();
            let mut text = Text::default();
            match findings.len() {
                0 => text.line(Style::Good, "no likely mistakes"),
                all => text.push(Style::Warning, counted(all, "warning: ", "warnings: ")).wrapped(
                    Style::Plain,
                    &parts.join(", "),
                    columns,
                ),
            };
            text
        },
    )
}
