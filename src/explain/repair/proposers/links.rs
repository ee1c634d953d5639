//! Edits of a link: another variable, another name in an equation, or no link at all.

use rustc_hash::FxHashSet;

use super::Failure;
use crate::explain::repair::cues::{Cue, Cues};
use crate::explain::repair::{Change, Context, Fault, likeliest_first};

use crate::grammar::{Anchor, Clause, Fact, Says, Site};
use crate::limits::Budget;
use crate::notation::names::{names_in, sides_of};
use crate::notation::{Splice, without_item};
use crate::source::Span;

const MOST_RELINKS: usize = 3;
/// Without a clash to go by, so many rules are read, so many of their links are looked at, and so many edits kept.
const MOST_RULES: usize = 300;
const MOST_DOUBTS: usize = 300;
const MOST_BLIND_EDITS: usize = 150;

/// Whether a text is an equation between two features of one name.
pub(super) fn agrees(text: &str) -> bool {
    let [left, right] = sides_of(text);
    left.last() == right.last() && left != right
}

/// Edits of the links that carry the two values of a clash to each other.
pub(super) fn for_clashes(context: &Context, failure: &Failure, _: &mut Budget) -> Vec<Change> {
    failure.for_each_clash(|clash| {
        clash.links.iter().flat_map(|(clause, link)| other_links(context, *clause, link)).collect()
    })
}

/// Other links for the rules that the chart has begun, the oddest first. A wrong link need leave no clash to
/// forgive: it may make a cycle, ask for the wrong name, or join two structures that differ all over.
pub(super) fn without_a_clash(context: &Context, failure: &Failure, _: &mut Budget) -> Vec<Change> {
    let chart = failure.chart;
    let (grammar, last) = (context.grammar, chart.lattice().last());
    let spans = (0..=last).flat_map(|end| (0..=end).map(move |start| (start, end)));
    let begun: FxHashSet<_> =
        spans.flat_map(|(start, end)| chart.dotted_rules(start, end)).map(|(rule, _)| rule).collect();
    let rules = grammar.rule_ids().filter(|&rule| begun.contains(&rule) || grammar.rule(rule).arity < 2);
    let mut written = FxHashSet::default();
    let rules = rules.filter(|&rule| !grammar.rule(rule).fs.is_atomic() && written.insert(grammar.rule(rule).span));
    let mut doubts: Vec<(f32, Clause, Fact)> = Vec::new();
    for clause in rules.take(MOST_RULES).map(Clause::Rule) {
        for link in &context.provenances.of(clause).facts {
            if let (Says::Same(_), [span]) = (&link.says, &link.spans[..]) {
                doubts.push((context.text.surprise_at(grammar, *span), clause, link.clone()));
            }
        }
    }
    doubts.sort_by(|left, right| right.0.total_cmp(&left.0));
    let mut changes = Vec::new();
    for (_, clause, link) in doubts.into_iter().take(MOST_DOUBTS) {
        changes.extend(other_links(context, clause, &link));
    }
    likeliest_first(&mut changes);
    changes.truncate(MOST_BLIND_EDITS);
    for change in &mut changes {
        change.words = (0, chart.lattice().words());
        change.cues.set(Cue::Blind, failure.blindness());
    }
    changes
}

fn other_links(context: &Context, clause: Clause, link: &Fact) -> Vec<Change> {
    let (Says::Same(other), Some(&own)) = (&link.says, link.spans.last()) else { return Vec::new() };
    let written = context.grammar.sources.text(own).split_whitespace().collect::<Vec<_>>().join(" ");
    let relinks = match other.anchor {
        Anchor::Variable(_) if other.path.is_empty() => other_variables(context, clause, link, other),
        _ => other_equations(context, clause, own),
    };
    let mut changes = Vec::new();
    for (splice, cues) in relinks {
        let message = format!("In {}, {written} links the wrong things.", context.name_of(clause));
        changes.push(context.change(Fault::Link, clause, vec![splice], message, cues));
    }
    likeliest_first(&mut changes);
    changes.truncate(MOST_RELINKS);
    let message = format!("In {}, {written} links values that differ here.", context.name_of(clause));
    let edit = vec![without_item(&context.grammar.sources, own)];
    changes.push(context.change(Fault::Link, clause, edit, message, Cues::of(Cue::Unlinked)));
    changes
}

/// Each other variable of the clause, in place of this one.
fn other_variables(context: &Context, clause: Clause, link: &Fact, variable: &Site) -> Vec<(Splice, Cues)> {
    let (provenance, depth) = (context.provenances.of(clause), link.spans.len() - 1);
    let mut uses: Vec<(&Site, &Fact)> = Vec::new();
    for fact in provenance.facts.iter().filter(|fact| fact.spans.len() == depth + 1) {
        if let Says::Same(other @ Site { anchor: Anchor::Variable(_), .. }) = &fact.says
            && fact.spans[..depth] == link.spans[..depth]
            && fact.spans != link.spans
        {
            uses.push((other, fact));
        }
    }
    let partners = |of: &Site| uses.iter().filter(|(other, _)| *other == of).count();
    let agrees =
        |of: &Site| uses.iter().any(|(other, fact)| *other == of && fact.site.path.last() == link.site.path.last());
    let (mut relinks, mut seen) = (Vec::new(), FxHashSet::from_iter([variable]));
    // A variable that only stands at other features would link unlike things.
    for &(other, fact) in uses.iter().filter(|(other, _)| (agrees(other) || !agrees(variable)) && seen.insert(other)) {
        let cues = Cues::of(Cue::Relinked)
            .with(Cue::Agrees, f32::from(agrees(other)) - f32::from(agrees(variable)))
            .with(Cue::LoneVariable, f32::from(partners(other) == 1) - f32::from(partners(variable) == 1));
        relinks.push((Splice::new(link.spans[depth], context.grammar.sources.text(fact.spans[depth])), cues));
    }
    relinks
}

/// The equation with one name changed: a category for another of the rule, or a feature for another nearby.
fn other_equations(context: &Context, clause: Clause, equation: Span) -> Vec<(Splice, Cues)> {
    let (grammar, text) = (context.grammar, context.grammar.sources.text(equation));
    let roles: Vec<&str> = match clause {
        Clause::Rule(rule) => grammar.rule(rule).names.iter().map(|&name| grammar.symbols.name(name)).collect(),
        Clause::Entry(_) => Vec::new(),
    };
    let mut features: Vec<&str> = names_in(text).map(|(_, name)| name).filter(|name| !roles.contains(name)).collect();
    features.sort_unstable();
    features.dedup();
    let whole: Vec<&str> = names_in(grammar.sources.text(grammar.span_of(clause))).map(|(_, name)| name).collect();
    let mut relinks = Vec::new();
    for (at, name) in names_in(text) {
        for &other in if roles.contains(&name) { &roles } else { &features }.iter().filter(|&&other| other != name) {
            let edited = [&text[..at], other, &text[at + name.len()..]].concat();
            let [left, right] = sides_of(&edited);
            let is_there = |one: &[&str], other: &[&str]| {
                let mut runs = whole.windows(one.len() + other.len());
                runs.any(|run| run.starts_with(one) && run.ends_with(other))
            };
            if left == right || agrees(text) && !agrees(&edited) || is_there(&left, &right) || is_there(&right, &left) {
                continue;
            }
            let mentions = |role: &str| whole.iter().filter(|&&own| own == role).count();
            let partnered = f32::from(mentions(other) == 1) - f32::from(mentions(name) == 2);
            let cues = Cues::of(Cue::Relinked)
                .with(Cue::Agrees, f32::from(agrees(&edited)) - f32::from(agrees(text)))
                .with(Cue::LoneVariable, if roles.contains(&other) { partnered } else { 0.0 });
            relinks.push((Splice::new(equation.part(at..at + name.len()), other), cues));
        }
    }
    relinks
}
