//! The sentences of a meaning, what varies among them, and why there is none.

use std::collections::BTreeMap;

use super::{Record, Style, Text, counted, meaning};
use crate::realise::{Hindrance, Realisation, TransferStep, Variation};
use crate::source::Location;

/// Of more sentences than `shown`, and of the forms of one word.
const A_FEW: usize = 8;
/// Fewer sentences speak for themselves.
const FEWEST_TO_SUM_UP: usize = 4;

pub(crate) fn json(realisation: &Realisation) -> Record {
    let Realisation { sentences, limit, variation, findings, most_words } = realisation;
    let record = Record::new("realisation").field("sentences", sentences).field("complete", limit.is_none());
    let record = if most_words.is_some() { record.field("max_words", most_words) } else { record };
    if sentences.is_empty() {
        return with_findings(record, findings);
    }
    let forms = variation
        .forms
        .iter()
        .map(|(predicate, forms)| Record::object().field("predicate", predicate).field("forms", forms));
    match variation.orders {
        0 => record,
        orders => record.field("orders", orders).records("forms", forms).field("empty_words", &variation.empty_words),
    }
}

pub(crate) fn with_findings(record: Record, findings: &[Hindrance]) -> Record {
    // The offered rules work only together and go after one line, so each finding has them all as one edit.
    let mut added: BTreeMap<(&str, usize), String> = BTreeMap::new();
    for (rule, place) in findings.iter().filter_map(|finding| finding.offer.as_ref()) {
        if let Some(place) = place {
            *added.entry((&place.file, place.line)).or_insert_with(|| place.excerpt.clone()) += &format!("\n\n{rule}");
        }
    }
    let finding_json = |finding: &Hindrance| {
        let mut record = Record::object()
            .field("kind", finding.kind)
            .field("span", [0, 0])
            .field("rank", 1)
            .field("message", &finding.message);
        if let Some(location) = &finding.location {
            record = record.field("file", &location.file).field("line", location.line);
        }
        let offer = finding.offer.as_ref().map(|(rule, _)| rule);
        for (name, value) in [
            ("predicate", finding.predicate.as_ref()),
            ("rule", finding.rule.as_ref()),
            ("example", finding.example.as_ref()),
            ("offer", offer),
        ] {
            record = if value.is_some() { record.field(name, value) } else { record };
        }
        if !finding.path.is_empty() {
            record = record.field("path", &finding.path).field("values", &finding.values);
        }
        let edits = added.iter().filter(|_| offer.is_some());
        record.records(
            "edits",
            edits.map(|(&(file, line), after)| {
                Record::object().field("file", file).field("line", line).field("after", after)
            }),
        )
    };
    record.records("findings", findings.iter().map(finding_json))
}

pub(crate) fn text(realisation: &Realisation, shown: usize, columns: usize) -> Text {
    let (sentences, mut text) = (&realisation.sentences, Text::default());
    let bound =
        realisation.most_words.map(|most| format!(" of up to {}", counted(most, "word", "words"))).unwrap_or_default();
    if sentences.is_empty() {
        text.line(Style::Bad, if realisation.limit.is_some() { "no sentence before the limit" } else { "no sentence" });
        text.append(&findings_text(&realisation.findings, columns));
        return text;
    }
    let step = if sentences.len() > shown { sentences.len().div_ceil(A_FEW.min(shown).max(1)) } else { 1 };
    for sentence in sentences.iter().step_by(step) {
        text.line(Style::Word, sentence);
    }
    if step > 1 {
        text.line(
            Style::Faint,
            format!(
                "\u{2026} and {} more; `set shown N` or --json gives all",
                sentences.len() - sentences.len().div_ceil(step)
            ),
        );
    }
    let total = counted(sentences.len(), "sentence", "sentences") + &bound;
    if realisation.limit.is_some() {
        text.line(Style::Warning, total + " before the limit");
    } else if sentences.len() < FEWEST_TO_SUM_UP {
        text.line(Style::Good, total);
    } else {
        write_variation(&mut text, &realisation.variation, (&total, sentences.len()), columns);
    }
    text
}

fn write_variation(text: &mut Text, variation: &Variation, (total, count): (&str, usize), columns: usize) {
    let mut factors = vec![(variation.orders, "word orders".to_owned(), None)];
    factors.extend(
        variation.forms.iter().map(|(predicate, forms)| {
            (forms.len(), format!("forms of {predicate}"), Some((predicate.as_str(), forms)))
        }),
    );
    factors.push((
        variation.empty_words.len(),
        "choices of empty words".to_owned(),
        Some(("empty words", &variation.empty_words)),
    ));
    factors.retain(|&(choices, ..)| choices > 1);
    let is_product =
        factors.iter().try_fold(1_usize, |product, (choices, ..)| product.checked_mul(*choices)) == Some(count);
    let named: Vec<String> = factors.iter().map(|(choices, what, _)| format!("{choices} {what}")).collect();
    let summary = match (named.is_empty(), is_product) {
        (true, _) => String::new(),
        (false, true) => format!(": {}", named.join(" \u{d7} ")),
        (false, false) => format!(", from {}", named.join(", ")),
    };
    text.wrapped(Style::Good, &format!("{total}{summary}"), columns);
    for (name, forms) in factors.into_iter().filter_map(|(.., forms)| forms) {
        let few: Vec<&str> =
            forms.iter().take(A_FEW).map(|form| if form.is_empty() { "(none)" } else { form }).collect();
        let more = if forms.len() > A_FEW { " | \u{2026}" } else { "" };
        text.pad_to(2).push(Style::Name, name).push(Style::Faint, ": ").wrapped(
            Style::Plain,
            &(few.join(" | ") + more),
            columns,
        );
    }
}

pub(crate) fn findings_text(findings: &[Hindrance], columns: usize) -> Text {
    let mut text = Text::default();
    for (number, finding) in (1..).zip(findings) {
        text.push(Style::Heading, format!("{number}. ")).wrapped(Style::Plain, &finding.message, columns);
        if let Some(location) = &finding.location {
            write_line(&mut text, location, columns);
        }
        if let Some((rule, place)) = &finding.offer {
            let file = place.as_ref().map_or("a file of `generation-trigger-rules`".into(), |place| {
                place.file.rsplit('/').next().unwrap_or_default().to_owned()
            });
            text.pad_to(3).line(Style::Plain, format!("This rule in {file} would call it up:"));
            rule.lines().for_each(|line| _ = text.pad_to(5).line(Style::Good, line));
        }
    }
    if let Some(example) = findings.iter().find_map(|finding| finding.example.as_ref()) {
        text.push(Style::Plain, "The nearest sentence: ").wrapped(Style::Word, example, columns);
    }
    text
}

fn write_line(text: &mut Text, location: &Location, columns: usize) {
    text.pad_to(5).push(Style::Faint, location.brief() + "  ");
    let (room, line) = (columns.saturating_sub(text.column()).max(20), location.excerpt.trim());
    let cut = if line.chars().count() > room {
        line.chars().take(room - 1).chain(['\u{2026}']).collect()
    } else {
        line.to_owned()
    };
    text.line(Style::Plain, cut);
}

pub(crate) fn step_json(step: &TransferStep) -> Record {
    let record = Record::new("transfer")
        .field("rule", step.rule.as_ref().map(|(name, _)| name))
        .field("mrs", step.mrs.to_string());
    match &step.rule {
        Some((_, location)) => record.field("file", &location.file).field("line", location.line),
        None => record,
    }
}

pub(crate) fn step_text(step: &TransferStep, columns: usize) -> Text {
    let mut text = Text::default();
    match &step.rule {
        Some((name, location)) => text
            .push(Style::Heading, "After ")
            .push(Style::Name, name)
            .line(Style::Faint, format!("  {}", location.brief())),
        None => text.line(Style::Heading, "A reading"),
    };
    text.append(&meaning::text(&step.mrs, columns)).end_line();
    text
}
