//! A clash: where two values meet, where each comes from, and what carries it there.

use serde_json::{Value as Json, json};

use super::plain::{empty_side, in_plain_words};
use super::{MARGIN, Page, quoted};
use crate::explain::{Clash, Contributor, Origin, Relaxation, Want};
use crate::fs::Symbol;
use crate::grammar::{Clause, Grammar, Rule, Site};
use crate::report::Style;
use crate::source::Location;

/// Of the rules and entries that give the same value, this many are shown.
const MOST_ORIGINS: usize = 2;
const MOST_CARRIERS: usize = 4;

fn contributor_name(grammar: &Grammar, contributor: Contributor) -> String {
    match contributor {
        Contributor::Entry(entry, _) => {
            format!("the entry for \"{}\"", grammar.lexicon.spelling(grammar.lexicon.entry(entry).word))
        }
        Contributor::Rule(rule, _) => format!("the rule {}", grammar.rule_name(grammar.rule(rule))),
        Contributor::Start => "the start category".to_owned(),
    }
}

/// The line of the clause that gives a value, and the lines of the macros that it comes through.
fn sources(grammar: &Grammar, value: &Origin) -> Vec<Location> {
    if let Some(fact) = &value.fact {
        return fact.spans.iter().map(|&span| grammar.sources.locate(span)).collect();
    }
    let Some((clause, site)) = value.site().filter(|_| !grammar.is_typed()) else { return Vec::new() };
    let provenance = grammar.provenance(clause);
    let spans = match provenance.of_value(&site).first() {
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
    let provenance = grammar.provenance(Clause::Rule(rule));
    let links = provenance.of_link(&Site::at(daughter, &clash.conflict.path[..*depth]), &Site::at(*other, path));
    links.into_iter().flatten().flat_map(|link| &link.spans).map(|&span| grammar.sources.locate(span)).collect()
}

/// `np`, or `the second NP` where a rule has several.
fn daughter_name(grammar: &Grammar, rule: &Rule, daughter: usize) -> String {
    if let Some(&name) = rule.names.get(daughter) {
        return grammar.symbols.name(name).to_owned();
    }
    if grammar.is_typed() {
        return if rule.arity == 1 { "its daughter".to_owned() } else { format!("daughter {daughter}") };
    }
    let label = |root: usize| grammar.label(&rule.fs, rule.fs.root(root));
    match label(daughter) {
        Some(name) if (1..=rule.arity).filter(|&other| label(other).as_ref() == Some(&name)).count() == 1 => name,
        name => format!("daughter {daughter}{}", name.map(|name| format!(" ({name})")).unwrap_or_default()),
    }
}

/// The two values, with lists called empty or not.
fn shown_values<'a>(grammar: &Grammar, clash: &'a Clash) -> [&'a str; 2] {
    match empty_side(grammar, clash).filter(|_| grammar.is_typed()) {
        Some(0) => ["empty", "non-empty"],
        Some(_) => ["non-empty", "empty"],
        None => clash.conflict.values.each_ref().map(String::as_str),
    }
}

/// The clash in a sentence, without its origins.
fn statement(grammar: &Grammar, clash: &Clash) -> String {
    let (path, [wanted, found]) = (&clash.conflict.path, shown_values(grammar, clash));
    let at = |path: &[Symbol]| match (path, grammar.types()) {
        ([], None) => "category".to_owned(),
        ([], Some(_)) => "type".to_owned(),
        (_, None) => grammar.symbols.path(path),
        (_, Some(_)) => path.iter().map(|&feature| grammar.symbols.name(feature)).collect::<Vec<_>>().join("."),
    };
    let Some((rule, daughter)) = clash.place else {
        return format!("The start category wants {} to be {wanted}, but it is {found}.", at(path));
    };
    if let Want::Test(_) = clash.want {
        return format!("The rule's constraint {wanted} does not hold for its {}.", at(path));
    }
    let rule = grammar.rule(rule);
    let name = daughter_name(grammar, rule, daughter);
    if let Some([wanted_term, found_term]) = &clash.terms {
        return format!(
            "The rule wants {name} to be {wanted_term}, but it is {found_term}: {wanted} clashes with {found}."
        );
    }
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

/// The links in other rules and entries that bring the values to the rule where they clash, one for each line.
fn carriers(grammar: &Grammar, clash: &Clash) -> Vec<Location> {
    let own = links(grammar, clash);
    let mut places: Vec<Location> = Vec::new();
    for place in clash.links.iter().filter_map(|(_, link)| link.spans.last()).map(|&span| grammar.sources.locate(span))
    {
        if !own.iter().chain(&places).any(|known| (&known.file, known.line) == (&place.file, place.line)) {
            places.push(place);
        }
    }
    places
}

fn places_json(places: &[Location]) -> Vec<Json> {
    places.iter().map(|place| json!({"file": place.file, "line": place.line, "column": place.column})).collect()
}

pub(super) fn clash_json(
    grammar: &Grammar,
    clash: &Clash,
    words: &[String],
    rank: usize,
    repair: &Option<(usize, String)>,
) -> Json {
    let rule = clash.place.map(|(rule, _)| grammar.rule(rule));
    // A rule that asks for the value itself is blamed at the line where it does.
    let is_own = |origin: &&Origin| matches!((origin.contributor, clash.place), (Contributor::Rule(contributor, _), Some((rule, _))) if contributor == rule);
    let asked = clash.origins[0].iter().find(is_own).and_then(|origin| sources(grammar, origin).into_iter().next());
    // In a typed grammar the rule is mostly inherited, so the writer's own words come first.
    let facts = clash.origins.iter().flatten().flat_map(|origin| &origin.fact);
    let own = facts.flat_map(|fact| fact.spans.iter().rev()).find(|&&span| !grammar.is_in_library(span));
    let place =
        own.map(|&own| grammar.sources.locate(own)).or(asked).or(rule.map(|rule| grammar.sources.locate(rule.span)));
    let origin_json = |origin: &Origin| {
        let lines = places_json(&sources(grammar, origin));
        let position = if let Contributor::Entry(_, position) = origin.contributor { Some(position) } else { None };
        let mut json =
            json!({"from": contributor_name(grammar, origin.contributor), "position": position, "sources": lines});
        origin.definition(grammar).into_iter().for_each(|name| json["type"] = json!(name));
        json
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
        "links": places_json(&links(grammar, clash)),
        "carried_by": places_json(&carriers(grammar, clash)),
        "rank": rank,
        "repair": repair.as_ref().map(|(position, word)| json!({"position": position, "word": word})),
        "message": in_plain_words(grammar, clash, words).map_or(String::new(), |plain| plain + " ") + &statement(grammar, clash),
    })
}

impl Page<'_> {
    pub(super) fn relaxation(&mut self, relaxation: &Relaxation) {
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
            in_plain_words(grammar, clash, &self.explanation.words)
                .iter()
                .for_each(|plain| self.prose(Style::Heading, plain));
            self.prose(Style::Plain, &statement(grammar, clash));
            for (value, origins) in shown_values(grammar, clash).into_iter().zip(&clash.origins) {
                for (index, origin) in origins.iter().take(MOST_ORIGINS).enumerate() {
                    let verb = if index == 0 { " comes from " } else { " also comes from " };
                    self.text
                        .pad_to(MARGIN)
                        .push(Style::Atom, value)
                        .push(Style::Plain, verb)
                        .push(
                            Style::Plain,
                            origin.definition(grammar).map(|name| format!("{name}, in ")).unwrap_or_default(),
                        )
                        .line(Style::Plain, contributor_name(grammar, origin.contributor));
                    sources(grammar, origin).iter().for_each(|place| self.source_line(place));
                }
            }
            let mut carriers = carriers(grammar, clash);
            carriers.retain(|place| !self.quoted.contains(&place.brief()));
            // A long chain of tags in a typed grammar is its usual machinery.
            if grammar.is_typed() && carriers.len() > MOST_CARRIERS {
                carriers.clear();
            }
            if !carriers.is_empty() {
                self.prose(Style::Plain, "They are carried there by");
                carriers.iter().take(MOST_CARRIERS).for_each(|place| self.source_line(place));
            }
            if carriers.len() > MOST_CARRIERS {
                let more = format!("\u{2026} and {} more", carriers.len() - MOST_CARRIERS);
                self.text.pad_to(MARGIN + 2).line(Style::Faint, more);
            }
        }
        if let Some((position, word)) = &relaxation.other_form {
            self.prose(
                Style::Good,
                &format!("With \"{word}\" for \"{}\" it parses.", self.explanation.words[*position]),
            );
        }
        if let Some(repair) = &relaxation.repair {
            self.remedy(
                if relaxation.other_form.is_some() { "If the sentence is right" } else { "The likeliest cause" },
                repair,
            );
        }
    }
}
