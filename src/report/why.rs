//! The findings of `why`.

use serde_json::{Value as Json, json};

use super::tree::node_label;
use super::{Record, Style, Text, counted};
use crate::explain::{Clash, Explanation, Finding, Gap, Giver, Origin, Piece, Relaxation, Want};
use crate::forest::Count;
use crate::fs::{Step, Symbol};
use crate::grammar::{Clause, Grammar, Rule, Site};
use crate::source::Location;

const MARGIN: usize = 3;
/// Of the rules and entries that give the same value, this many are shown.
const MOST_ORIGINS: usize = 2;
const MOST_LABELS: usize = 3;
const MOST_EXPECTED: usize = 6;

fn giver_name(grammar: &Grammar, giver: Giver) -> String {
    match giver {
        Giver::Entry(entry, _) => {
            format!("the entry for \"{}\"", grammar.lexicon.spelling(grammar.lexicon.entry(entry).word))
        }
        Giver::Rule(rule, _) => format!("the rule {}", grammar.rule_name(grammar.rule(rule))),
        Giver::Start => "the start category".to_owned(),
    }
}

/// The line of the clause that gives a value, and the lines of the macros that it comes through.
fn sources(grammar: &Grammar, value: &Origin) -> Vec<Location> {
    let (clause, root) = match value.giver {
        Giver::Entry(entry, _) => (Clause::Entry(entry), 0),
        Giver::Rule(rule, root) => (Clause::Rule(rule), root),
        Giver::Start => return Vec::new(),
    };
    let provenance = grammar.provenance(clause);
    let spans = match provenance.of_value(&Site::category(root).then(&value.steps)).first() {
        // A macro's argument is written in the clause, and the macro then puts it in its place.
        Some(trail) => [trail.fact]
            .iter()
            .chain(trail.links.first().filter(|link| link.spans.len() > trail.fact.spans.len()))
            .flat_map(|fact| fact.spans.clone())
            .collect(),
        None => vec![grammar.span_of(clause)],
    };
    spans.into_iter().map(|span| grammar.sources.locate(span)).collect()
}

/// Where the rule makes the two values that clash the same.
fn links(grammar: &Grammar, clash: &Clash) -> Vec<Location> {
    let (Some((rule, daughter)), Want::Same { depth, daughter: other, path }) = (clash.place, &clash.want) else {
        return Vec::new();
    };
    let site = |root: usize, path: &[Symbol]| {
        Site::category(root).then(&path.iter().map(|&feature| Step::Feature(feature)).collect::<Vec<_>>())
    };
    let provenance = grammar.provenance(Clause::Rule(rule));
    let links = provenance.of_link(&site(daughter, &clash.conflict.path[..*depth]), &site(*other, path));
    links.into_iter().flatten().flat_map(|link| &link.spans).map(|&span| grammar.sources.locate(span)).collect()
}

/// `np`, or `the second NP` where a rule has several.
fn daughter_name(grammar: &Grammar, rule: &Rule, daughter: usize) -> String {
    if let Some(&name) = rule.names.get(daughter) {
        return grammar.symbols.name(name).to_owned();
    }
    let label = |root: usize| grammar.label(&rule.fs, rule.fs.root(root));
    match label(daughter) {
        Some(name) if (1..=rule.arity).filter(|&other| label(other).as_ref() == Some(&name)).count() == 1 => name,
        name => format!("daughter {daughter}{}", name.map(|name| format!(" ({name})")).unwrap_or_default()),
    }
}

/// The clash in a sentence, without its origins.
fn statement(grammar: &Grammar, clash: &Clash) -> String {
    let (path, [wanted, found]) = (&clash.conflict.path, &clash.conflict.values);
    let at = |path: &[Symbol]| if path.is_empty() { "category".to_owned() } else { grammar.symbols.path(path) };
    let Some((rule, daughter)) = clash.place else {
        return format!("The start category wants {} to be {wanted}, but it is {found}.", at(path));
    };
    if let Want::Test(_) = clash.want {
        return format!("The rule's constraint {wanted} does not hold for its {}.", at(path));
    }
    let rule = grammar.rule(rule);
    let name = daughter_name(grammar, rule, daughter);
    let Want::Same { depth, daughter: other, path: other_path } = &clash.want else {
        return format!("The rule wants the {} of {name} to be {wanted}, but it is {found}.", at(path));
    };
    let other = daughter_name(grammar, rule, *other);
    let (shared, below) = path.split_at(*depth);
    let equal = match shared == other_path {
        true => format!("the {} of {other} and {name}", at(shared)),
        false => format!("the {} of {other} and the {} of {name}", at(other_path), at(shared)),
    };
    let subject = if below.is_empty() { "it".to_owned() } else { at(below) };
    format!("The rule wants {equal} to be equal, but {subject} is {wanted} in {other} and {found} in {name}.")
}

fn quoted(words: &[String], (start, end): (usize, usize)) -> String {
    format!("\"{}\"", words[start..end].join(" "))
}

fn labels(grammar: &Grammar, piece: &Piece) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    let labels = piece.edges.iter().map(|(category, way)| node_label(grammar, category, category.root(0), *way, None));
    labels.filter(|label| seen.insert(label.clone())).take(MOST_LABELS).collect()
}

fn gap_statement(explanation: &Explanation, gap: &Gap) -> String {
    let (start, end) = explanation.span;
    let after = match gap.stuck_at - start {
        0 => "At the start".to_owned(),
        1..=5 => format!("After {}", quoted(&explanation.words, (start, gap.stuck_at))),
        _ => format!("After \"\u{2026} {}\"", explanation.words[gap.stuck_at - 4..gap.stuck_at].join(" ")),
    };
    let expected = match &gap.expected[..] {
        [] => "nothing more".to_owned(),
        [only] => only.clone(),
        many if many.len() > MOST_EXPECTED => {
            format!("{} or one of {} others", many[..MOST_EXPECTED - 1].join(", "), many.len() + 1 - MOST_EXPECTED)
        }
        [others @ .., last] => format!("{} or {last}", others.join(", ")),
    };
    let found = if gap.stuck_at == end {
        "the words end".to_owned()
    } else {
        format!("found \"{}\"", explanation.words[gap.stuck_at])
    };
    format!("{after} the grammar expects {expected}, but {found}.")
}

fn clash_json(grammar: &Grammar, clash: &Clash, rank: usize, repair: &Option<(usize, String)>) -> Json {
    let rule = clash.place.map(|(rule, _)| grammar.rule(rule));
    let place = rule.map(|rule| grammar.sources.locate(rule.span));
    let origin_json = |origin: &Origin| {
        let lines: Vec<Json> = sources(grammar, origin)
            .iter()
            .map(|place| json!({"file": place.file, "line": place.line, "column": place.column}))
            .collect();
        let position = if let Giver::Entry(_, position) = origin.giver { Some(position) } else { None };
        json!({"from": giver_name(grammar, origin.giver), "position": position, "sources": lines})
    };
    json!({
        "kind": if rule.is_some() { "clash" } else { "start-clash" },
        "span": clash.span,
        "rule": rule.map(|rule| grammar.rule_name(rule)),
        "file": place.as_ref().map(|place| &place.file),
        "line": place.as_ref().map(|place| place.line),
        "path": clash.conflict.path.iter().map(|&feature| grammar.symbols.name(feature)).collect::<Vec<_>>(),
        "values": clash.conflict.values,
        "origins": clash.origins.each_ref().map(|origins| origins.iter().map(origin_json).collect::<Vec<_>>()),
        "links": links(grammar, clash).iter().map(|place| json!({"file": place.file, "line": place.line, "column": place.column})).collect::<Vec<_>>(),
        "rank": rank,
        "repair": repair.as_ref().map(|(position, word)| json!({"position": position, "word": word})),
        "message": statement(grammar, clash),
    })
}

pub(crate) fn findings(grammar: &Grammar, explanation: &Explanation) -> Vec<Json> {
    let mut findings = Vec::new();
    for (rank, finding) in (1..).zip(&explanation.findings) {
        match finding {
            Finding::UnknownWord { position, near } => {
                findings.push(json!({"kind": "unknown-word", "span": [position, position + 1], "word": explanation.words[*position], "near": near, "rank": rank}));
            }
            Finding::Relaxation(Relaxation { clashes, repair }) => findings.extend(clashes.iter().map(|clash| clash_json(grammar, clash, rank, repair))),
            Finding::Flawed(flawed) => findings.extend(flawed.flaws_json(grammar, rank)),
            Finding::Gap(gap) => findings.push(json!({
                "kind": "gap",
                "span": [gap.stuck_at, (gap.stuck_at + 1).min(explanation.span.1)],
                "expected": gap.expected,
                "fragments": gap.cover.iter().map(|piece| json!({"span": piece.span, "labels": labels(grammar, piece)})).collect::<Vec<_>>(),
                "rank": rank,
                "message": gap_statement(explanation, gap),
            })),
        }
    }
    findings
}

pub(crate) fn json(grammar: &Grammar, explanation: &Explanation) -> Record {
    Record::new("why")
        .field("words", &explanation.words)
        .count("parses", Some(&explanation.parses))
        .field("findings", findings(grammar, explanation))
        .field("complete", explanation.gave_up_at.is_none())
}

/// The first relaxations, up to `most` clashes in all, and every other finding.
pub(crate) fn text(grammar: &Grammar, explanation: &Explanation, most: usize, columns: usize) -> Text {
    let mut page = Page { grammar, explanation, columns, text: Text::default() };
    let words = quoted(&explanation.words, explanation.span);
    match &explanation.parses {
        Count::Infinite => page.text.wrapped(Style::Good, &format!("{words} has infinitely many parses."), columns),
        parses if parses.is_zero() => page.text.wrapped(Style::Bad, &format!("{words} has no parse."), columns),
        parses => {
            page.text.wrapped(Style::Good, &format!("{words} has {}.", counted(parses, "parse", "parses")), columns)
        }
    };
    let is_hidden = |index: usize| match &explanation.findings[index] {
        Finding::Relaxation(relaxation) => index > 0 && (index + 1) * relaxation.clashes.len() > most,
        Finding::Flawed(flawed) => index > 0 && (index + 1) * flawed.flaw_count() > most,
        _ => false,
    };
    for (number, index) in (1..).zip((0..explanation.findings.len()).filter(|&index| !is_hidden(index))) {
        page.text.end_line().push(Style::Heading, format!("{number}.")).pad_to(MARGIN);
        match &explanation.findings[index] {
            Finding::UnknownWord { position, near } => page.unknown_word(*position, near),
            Finding::Relaxation(relaxation) => page.relaxation(relaxation),
            Finding::Flawed(flawed) => flawed.write_flaws(grammar, &mut page.text, columns),
            Finding::Gap(gap) => page.gap(gap),
        }
    }
    let hidden = (0..explanation.findings.len()).filter(|&index| is_hidden(index)).count();
    if hidden > 0 {
        page.text.end_line().line(Style::Faint, format!("\u{2026} and {} less likely; `why --all` shows them", hidden));
    }
    if let Some(clashes) = explanation.gave_up_at {
        let note = format!(
            "The search for a parse with {} reached a limit; `set max-search N` widens it.",
            counted(clashes, "clash", "clashes")
        );
        page.text.end_line().wrapped(Style::Faint, &note, columns);
    }
    page.text
}

struct Page<'a> {
    grammar: &'a Grammar,
    explanation: &'a Explanation,
    columns: usize,
    text: Text,
}

impl Page<'_> {
    fn prose(&mut self, style: Style, prose: &str) {
        self.text.pad_to(MARGIN).wrapped(style, prose, self.columns);
    }

    fn unknown_word(&mut self, position: usize, near: &[String]) {
        let advice =
            if near.is_empty() { String::new() } else { format!(" Did you mean \"{}\"?", near.join("\" or \"")) };
        self.prose(
            Style::Heading,
            &format!("The word \"{}\" is not in the lexicon.{advice}", self.explanation.words[position]),
        );
    }

    fn relaxation(&mut self, relaxation: &Relaxation) {
        let grammar = self.grammar;
        for (index, clash) in relaxation.clashes.iter().enumerate() {
            let rule = clash.place.map(|(rule, _)| grammar.rule(rule));
            let place =
                rule.map_or("with the start category".to_owned(), |rule| format!("in {}", grammar.rule_name(rule)));
            let (start, end) = clash.span;
            let opening = if index == 0 { "A clash" } else { "And a clash" };
            self.prose(
                Style::Heading,
                &format!("{opening} {place}, over {} ({start} to {end})", quoted(&self.explanation.words, clash.span)),
            );
            rule.into_iter()
                .for_each(|rule| self.source_line(&Location { marked: 0..0, ..grammar.sources.locate(rule.span) }));
            if let Want::Test(test) = clash.want {
                self.source_line(&grammar.sources.locate(test));
            }
            self.prose(Style::Plain, &statement(grammar, clash));
            for (value, origins) in clash.conflict.values.iter().zip(&clash.origins) {
                for (index, origin) in origins.iter().take(MOST_ORIGINS).enumerate() {
                    let verb = if index == 0 { " comes from " } else { " also comes from " };
                    self.text
                        .pad_to(MARGIN)
                        .push(Style::Atom, value)
                        .push(Style::Plain, verb)
                        .line(Style::Plain, giver_name(grammar, origin.giver));
                    sources(grammar, origin).iter().for_each(|place| self.source_line(place));
                }
            }
        }
        if let Some((position, word)) = &relaxation.repair {
            self.prose(
                Style::Good,
                &format!("With \"{word}\" for \"{}\" it parses.", self.explanation.words[*position]),
            );
        }
    }

    /// `file:line`, and as much of the line as fits around its marked part.
    fn source_line(&mut self, place: &Location) {
        self.text.pad_to(MARGIN + 2).push(Style::Faint, format!("{}  ", place.brief()));
        let squeeze = |part: &str| -> Vec<char> {
            let mut characters: Vec<char> =
                part.chars().map(|character| if character.is_whitespace() { ' ' } else { character }).collect();
            characters.dedup_by(|next, previous| (*previous, *next) == (' ', ' '));
            characters
        };
        let (line, marked) = (&place.excerpt, place.marked.clone());
        let mut parts = [line[..marked.start].trim_start(), &line[marked.clone()], &line[marked.end..]].map(squeeze);
        let room = self.columns.saturating_sub(self.text.column()).max(20);
        let before = room.saturating_sub(parts[1].len()).max(room / 4);
        if parts[0].len() > before {
            let cut = parts[0].len() - before * 2 / 3;
            parts[0].splice(..cut, ['\u{2026}']);
        }
        let mut left = room;
        for (mut part, style) in parts.into_iter().zip([Style::Plain, Style::Atom, Style::Plain]) {
            if part.len() > left {
                part.truncate(left.saturating_sub(1));
                part.extend((left > 0).then_some('\u{2026}'));
            }
            left -= part.len();
            self.text.push(style, part.into_iter().collect::<String>());
        }
        self.text.end_line();
    }

    fn gap(&mut self, gap: &Gap) {
        let (words, is_whole) = (&self.explanation.words, self.explanation.span == (0, self.explanation.words.len()));
        match (&gap.cover[..], &self.grammar.start) {
            ([piece], Some(start)) if is_whole && !piece.edges.is_empty() => {
                self.prose(
                    Style::Heading,
                    &format!(
                        "The words make up {}, but the start category is {}.",
                        labels(self.grammar, piece).join(" or "),
                        start.text
                    ),
                );
            }
            _ => self.prose(Style::Heading, &format!("The parse gets stuck at position {}.", gap.stuck_at)),
        }
        self.prose(Style::Plain, &gap_statement(self.explanation, gap));
        if gap.cover.len() > 1 {
            self.prose(Style::Plain, &format!("The words fall into {} fragments at best:", gap.cover.len()));
            for piece in &gap.cover {
                self.text
                    .pad_to(MARGIN + 2)
                    .push(Style::Faint, format!("{} to {}", piece.span.0, piece.span.1))
                    .pad_to(MARGIN + 12);
                self.text
                    .push(Style::Word, words[piece.span.0..piece.span.1].join(" "))
                    .push(Style::Plain, "  ")
                    .line(Style::Name, labels(self.grammar, piece).join(", "));
            }
        }
    }
}
