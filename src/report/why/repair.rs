//! A repair: its diagnosis, and the lines that it changes.

use serde_json::{Value as Json, json};

use super::{MARGIN, Page, quoted};
use crate::explain::{Change, CorpusEffect, Fault, Repair, SideEffects};
use crate::grammar::Grammar;
use crate::notation::{Splice, spliced};
use crate::report::{Style, counted};
use crate::source::{Location, Span};

/// A line of a file, and the text that replaces it, which may be several lines or an empty one.
struct EditedLine {
    place: Location,
    before: String,
    after: String,
}

fn edited_lines(grammar: &Grammar, repair: &Repair) -> Vec<EditedLine> {
    let sources = &grammar.sources;
    let edit: Vec<Splice> = repair.changes.iter().flat_map(|change| change.edit.clone()).collect();
    let mut runs: Vec<Span> = edit.iter().map(|splice| sources.whole_lines(splice.span)).collect();
    runs.sort_unstable();
    runs.dedup_by(|next, run| {
        let meets = next.file == run.file && next.start <= run.end;
        run.end = if meets { run.end.max(next.end) } else { run.end };
        meets
    });
    let mut lines = Vec::new();
    for run in runs {
        let (old, new) = (sources.text(run), spliced(sources, run, &edit));
        // Where lines go, the last ones that stay are matched up first.
        let (old, mut new): (Vec<&str>, Vec<&str>) =
            (old.split('\n').collect(), new.splitn(old.split('\n').count(), '\n').collect());
        let kept = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
        let (gap, mut start) = (new.len() - kept, 0);
        new.splice(gap..gap, vec![""; old.len() - new.len()]);
        for (before, after) in old.into_iter().zip(new) {
            if after != before {
                let place = sources.locate(run.part(start..start));
                lines.push(EditedLine { place, before: before.to_owned(), after: after.to_owned() });
            }
            start += before.len() + 1;
        }
    }
    lines
}

/// Adds the fields of a repair to one of its findings.
pub(super) fn add_edits(grammar: &Grammar, repair: &Repair, finding: &mut Json) {
    let edit = |line: EditedLine| json!({"file": line.place.file, "line": line.place.line, "before": line.before, "after": line.after});
    if grammar.is_typed() {
        let place = grammar.sources.locate(repair.changes[0].edit[0].span);
        (finding["file"], finding["line"]) = (json!(place.file), json!(place.line));
    }
    finding[if repair.is_enough { "edits" } else { "partial_edits" }] =
        edited_lines(grammar, repair).into_iter().map(edit).collect();
    if let Some(effects) = &repair.side_effects {
        finding["side_effects"] = json!({"tried": effects.tried, "loses": effects.lost, "lets_in": effects.admitted});
    }
    if let Some(effect) = &repair.corpus_effect {
        finding["corpus"] = json!({"mends": effect.mended, "breaks": effect.broken, "failing": effect.failing, "complete": effect.is_complete});
    }
}

pub(super) fn change_json(grammar: &Grammar, change: &Change, rank: usize) -> Json {
    let kind = match change.fault {
        Fault::Value => "wrong-value",
        Fault::Link => "wrong-link",
        Fault::Category => "wrong-category",
        Fault::Supertype => "wrong-supertype",
        Fault::MissingEntry { .. } => "missing-entry",
        Fault::MissingInstance { .. } => "missing-instance",
        Fault::MissingAffix => "missing-affix",
        Fault::Surplus => "surplus",
        Fault::Order => "wrong-order",
        Fault::ExtraDaughter => "extra-daughter",
        Fault::MissingDaughter => "missing-daughter",
        Fault::MissingRule { .. } => "missing-rule",
        Fault::MissingValue => "missing-value",
        Fault::MissingLink => "missing-link",
        Fault::Unsatisfiable => "unsatisfiable",
    };
    let place = grammar.sources.locate(change.edit[0].span);
    let mut finding = json!({
        "kind": kind,
        "span": change.words,
        "rule": change.rule,
        "file": place.file,
        "line": place.line,
        "rank": rank,
        "message": change.message,
    });
    match &change.fault {
        Fault::MissingRule { mother, daughters } => {
            (finding["mother"], finding["daughters"]) = (json!(mother), json!(daughters))
        }
        Fault::MissingEntry { word, category } => (finding["mother"], finding["word"]) = (json!(category), json!(word)),
        Fault::MissingInstance { supertype } => finding["supertype"] = json!(supertype),
        _ => {}
    }
    if !change.see.is_empty() {
        let places = change.see.iter().map(|&span| grammar.sources.locate(span));
        finding["see"] = places.map(|place| json!({"file": place.file, "line": place.line})).collect();
    }
    finding
}

/// A repair by itself, with what its score comes from.
pub(super) fn candidate_json(grammar: &Grammar, repair: &Repair) -> Json {
    let mut candidate = change_json(grammar, &repair.changes[0], 0);
    add_edits(grammar, repair, &mut candidate);
    candidate["score"] = json!(repair.score);
    candidate["cues"] =
        Json::Object(repair.cues().map(|(name, strength)| (name.to_owned(), json!(strength))).collect());
    candidate
}

fn side_effects(effects: &SideEffects) -> String {
    let example = |sentences: &[Vec<String>]| format!("\"{}\"", sentences[0].join(" "));
    let tried = counted(effects.tried, "other sentence", "other sentences");
    let lost = match effects.lost.len() {
        _ if effects.tried == 0 => String::new(),
        0 => format!(" Of {tried} it loses none."),
        1 => format!(" Of {tried} it loses {}.", example(&effects.lost)),
        lost => format!(" Of {tried} it loses {lost}, such as {}.", example(&effects.lost)),
    };
    match effects.admitted.len() {
        0 => lost,
        1 => format!("{lost} It also lets in {}.", example(&effects.admitted)),
        _ => format!("{lost} It also lets in others, such as {}.", example(&effects.admitted)),
    }
}

pub(super) fn numbered_lines(numbers: &[usize]) -> String {
    const MOST: usize = 8;
    let listed: Vec<String> = numbers.iter().take(MOST).map(usize::to_string).collect();
    let more = if numbers.len() > MOST { ", \u{2026}" } else { "" };
    format!("{} {}{more}", if numbers.len() == 1 { "line" } else { "lines" }, listed.join(", "))
}

fn verdict(effect: &CorpusEffect) -> String {
    let mends = match effect.failing {
        0 => String::new(),
        failing => format!("mends {} of {} and ", effect.mended.len(), counted(failing, "failure", "failures")),
    };
    let breaks = if effect.broken.is_empty() { "nothing".to_owned() } else { numbered_lines(&effect.broken) };
    format!(
        "In the corpus it {mends}breaks {breaks}{}.",
        if effect.is_complete { "" } else { ", as far as it was tried" }
    )
}

impl Page<'_> {
    pub(super) fn repair(&mut self, repair: &Repair) {
        for (index, change) in repair.changes.iter().enumerate() {
            let (first, rest) = change.message.split_at(1);
            let opening = if index == 0 { first.to_owned() } else { format!("And {}", first.to_lowercase()) };
            self.prose(Style::Heading, &(opening + rest));
            self.see(change);
            let (start, end) = change.words;
            if start < end && change.words != self.explanation.span {
                self.prose(
                    Style::Plain,
                    &format!("That is over {} ({start} to {end}).", quoted(&self.explanation.words, change.words)),
                );
            }
        }
        self.edits(repair);
    }

    /// A repair for what has just been described.
    pub(super) fn remedy(&mut self, opening: &str, repair: &Repair) {
        for change in &repair.changes {
            let (first, rest) = change.message.split_at(1);
            self.prose(Style::Plain, &format!("{opening}: {}{rest}", first.to_lowercase()));
            self.see(change);
        }
        self.edits(repair);
    }

    fn see(&mut self, change: &Change) {
        change.see.iter().take(2).for_each(|&span| self.source_line(&self.grammar.sources.locate(span)));
    }

    fn edits(&mut self, repair: &Repair) {
        for EditedLine { place, before, after } in edited_lines(self.grammar, repair) {
            self.text.pad_to(MARGIN + 2).line(Style::Faint, place.brief());
            if let Some(added) = after.strip_prefix(&before).and_then(|added| added.strip_prefix('\n')) {
                added
                    .lines()
                    .filter(|line| !line.is_empty())
                    .for_each(|line| self.diff_line('+', line.trim_start(), 0..line.trim_start().len()));
                continue;
            }
            let first = after.lines().next().unwrap_or_default();
            let same_start: usize = before
                .chars()
                .zip(first.chars())
                .take_while(|(old, new)| old == new)
                .map(|(old, _)| old.len_utf8())
                .sum();
            let ends = before[same_start..].chars().rev().zip(first[same_start..].chars().rev());
            let same_end: usize = ends.take_while(|(old, new)| old == new).map(|(old, _)| old.len_utf8()).sum();
            self.diff_line('-', &before, same_start..before.len() - same_end);
            if !first.trim().is_empty() {
                self.diff_line('+', first, same_start..first.len() - same_end);
            }
            after.lines().skip(1).for_each(|line| self.diff_line('+', line.trim_start(), 0..line.trim_start().len()));
        }
        let parses = match &repair.parses {
            parses if parses.is_zero() => "no parse".to_owned(),
            crate::forest::Count::Infinite => "infinitely many parses".to_owned(),
            parses => counted(parses, "parse", "parses"),
        };
        let is_harmless = repair.corpus_effect.as_ref().is_none_or(|effect| effect.broken.is_empty())
            && repair.side_effects.as_ref().is_none_or(|effects| effects.lost.is_empty());
        let corpus = repair.corpus_effect.as_ref().map_or(String::new(), |effect| format!(" {}", verdict(effect)));
        let outcome = match (repair.is_enough, repair.changes.len()) {
            (true, 1) => format!("With this edit it has {parses}."),
            (true, _) => format!("With both edits it has {parses}."),
            (false, _) => "This is not enough for a parse, so something else is wrong too.".to_owned(),
        };
        self.prose(
            if is_harmless && repair.is_enough { Style::Good } else { Style::Warning },
            &(outcome + &corpus + &repair.side_effects.as_ref().map_or(String::new(), side_effects)),
        );
    }

    fn diff_line(&mut self, sign: char, line: &str, marked: std::ops::Range<usize>) {
        let style = if sign == '+' { Style::Good } else { Style::Bad };
        self.text.pad_to(MARGIN + 2).push(style, format!("{sign} "));
        self.excerpt(line, marked, style);
    }
}
