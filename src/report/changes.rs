//! How a corpus run differs from its baseline.

use super::{Record, Style, Text, counted};
use crate::corpus::{Change, ChangeKind};

/// Each kind with its name, and how the summary counts it.
const KINDS: [(ChangeKind, &str, &str); 6] = [
    (ChangeKind::Lost, "lost", "lost"),
    (ChangeKind::Gained, "gained", "gained"),
    (ChangeKind::Count, "count", "changed in count"),
    (ChangeKind::Structure, "structure", "changed in structure"),
    (ChangeKind::Added, "added", "new in the corpus"),
    (ChangeKind::Removed, "removed", "no longer in the corpus"),
];

const INDENT: usize = 11;
/// Of those that came, and of those that went.
const MOST_PHRASES: usize = 4;
const MOST_FEATURES: usize = 6;

pub(super) fn name(kind: ChangeKind) -> &'static str {
    KINDS[kind as usize].1
}

pub(super) fn detail(change: &Change) -> String {
    match (&change.before, &change.after) {
        _ if change.is_of_chosen => "the chosen reading is gone".to_owned(),
        (Some(before), Some(after)) if before.parses != after.parses => {
            format!("{} → {}", before.parses, counted(&after.parses, "parse", "parses"))
        }
        (Some(before), Some(after)) => {
            let (Some(before), Some(after)) = (&before.structure, &after.structure) else {
                return "other meanings".to_owned();
            };
            if (before.trees, before.features, &before.phrases) == (after.trees, after.features, &after.phrases) {
                return "other paraphrases".to_owned();
            }
            let has_same_trees = (before.trees, &before.phrases) == (after.trees, &after.phrases);
            (if has_same_trees { "the same trees, with other features" } else { "other trees" }).to_owned()
        }
        (before, after) => before.iter().chain(after).map(|only| counted(&only.parses, "parse", "parses")).collect(),
    }
}

pub(crate) fn json(change: &Change) -> Record {
    let [came, went] = change.phrases();
    let record = Record::new("change")
        .field("kind", name(change.kind))
        .field("words", &change.words)
        .field("line", change.line)
        .count("before", change.before.as_ref().map(|before| &before.parses))
        .count("after", change.after.as_ref().map(|after| &after.parses))
        .field("phrases_gained", came)
        .field("phrases_lost", went)
        .records(
            "features",
            change.features().iter().map(|(path, [before, after])| {
                Record::object().field("path", path).field("before", before).field("after", after)
            }),
        );
    let record = match change.paraphrases() {
        Some([came, went]) => record.field("paraphrases_gained", came).field("paraphrases_lost", went),
        None => record,
    };
    match change.meanings() {
        _ if change.is_of_chosen => record.field("chosen", true),
        Some([came, went]) => record.field("mrs_gained", came).field("mrs_lost", went),
        None => record,
    }
}

pub(crate) fn text(change: &Change, columns: usize) -> Text {
    let mut text = Text::default();
    let style = match change.kind {
        ChangeKind::Lost => Style::Bad,
        _ if change.is_failure() => Style::Warning,
        _ => Style::Faint,
    };
    text.push(style, name(change.kind)).pad_to(INDENT).wrapped(Style::Word, &change.words.join(" "), columns);
    let place = change.line.map(|line| format!("line {line}: ")).unwrap_or_default();
    text.pad_to(INDENT).push(Style::Faint, place).line(Style::Plain, detail(change));
    for (phrases, (style, sign)) in change.phrases().iter().zip([(Style::Good, "+ "), (Style::Bad, "- ")]) {
        for (start, end, label) in phrases.iter().take(MOST_PHRASES) {
            let words =
                if start == end { format!("(empty, at {start})") } else { change.words[*start..*end].join(" ") };
            text.pad_to(INDENT).push(style, sign).push(Style::Name, label).push(Style::Plain, " ");
            text.wrapped(Style::Plain, &words, columns);
        }
        if phrases.len() > MOST_PHRASES {
            text.pad_to(INDENT).push(style, sign).line(Style::Faint, format!("{} more", phrases.len() - MOST_PHRASES));
        }
    }
    let features = change.features();
    for (path, values) in features.iter().take(MOST_FEATURES) {
        let [before, after] =
            values.each_ref().map(|values| if values.is_empty() { "(absent)".to_owned() } else { values.join(" or ") });
        text.pad_to(INDENT).push(Style::Feature, path).push(Style::Faint, ": ");
        text.wrapped(Style::Plain, &format!("{before} → {after}"), columns);
    }
    if features.len() > MOST_FEATURES {
        text.pad_to(INDENT).line(Style::Faint, counted(features.len() - MOST_FEATURES, "more path", "more paths"));
    }
    let paraphrases =
        change.paraphrases().map(|sides| sides.map(|side| side.into_iter().map(String::as_str).collect()));
    for (meanings, (style, sign)) in
        change.meanings().or(paraphrases).iter().flatten().zip([(Style::Good, "+ "), (Style::Bad, "- ")])
    {
        if let Some(first) = meanings.first() {
            let more = if meanings.len() > 1 { format!(" and {} more", meanings.len() - 1) } else { String::new() };
            text.pad_to(INDENT).push(style, sign).wrapped(Style::Plain, &format!("{first}{more}"), columns);
        }
    }
    text
}

fn tally(changes: &[Change], kind: ChangeKind) -> usize {
    changes.iter().filter(|change| change.kind == kind).count()
}

pub(crate) fn summary_json(file: &str, changes: &[Change]) -> Record {
    let record = Record::new("baseline").field("file", file);
    KINDS.iter().fold(record, |record, &(kind, name, _)| record.field(name, tally(changes, kind)))
}

pub(crate) fn summary_text(file: &str, changes: &[Change], columns: usize) -> Text {
    let differs = changes.iter().any(Change::is_failure);
    let present = KINDS.iter().filter(|(kind, ..)| tally(changes, *kind) > 0);
    let counts = present.map(|&(kind, _, wording)| format!("{} {wording}", tally(changes, kind)));
    let parts: Vec<String> = (!differs).then(|| "no differences".to_owned()).into_iter().chain(counts).collect();
    let mut text = Text::default();
    text.wrapped(
        if differs { Style::Bad } else { Style::Good },
        &format!("against {file}: {}", parts.join(", ")),
        columns,
    );
    text
}
