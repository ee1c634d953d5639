//! Edits that remove a clash by changing or dropping one of its values.

use rustc_hash::FxHashSet;

use super::Failure;
use super::macros::other_macros;
use crate::explain::repair::cues::{Cue, Cues};
use crate::explain::repair::{Change, Context, Fault};
use crate::explain::{Clash, Contributor, Origin, Want};
use crate::fs::{Fs, Node, Step, Symbol};
use crate::grammar::{Clause, EntryId, Fact, Says, Site};
use crate::limits::Budget;
use crate::notation::names::{macro_at, places_of};
use crate::notation::{Splice, without_item};

const MOST_ORIGINS: usize = 3;
const MOST_LISTS: usize = 8;

pub(super) fn replace_or_drop(context: &Context, failure: &Failure, _: &mut Budget) -> Vec<Change> {
    failure.for_each_clash(|clash| {
        let mut changes = Vec::from_iter(dropped_test(context, clash));
        for side in [0, 1] {
            for origin in clash.origins[side].iter().take(MOST_ORIGINS) {
                let Some((clause, site)) = origin.site() else { continue };
                let mut own = Vec::new();
                // A value set is summed up as its members.
                for wanted in clash.conflict.values[1 - side].split(';').take(2) {
                    if !matches!(clash.want, Want::Test(_)) {
                        own.extend(other_values(context, clause, &site, wanted));
                    }
                }
                // A value that is written only once is likelier to be a typo than to be missing from a second clause.
                let is_usual = |change: &&Change| context.text.times_written(&change.edit[0].text) != 1;
                let copies: Vec<Change> =
                    own.iter().filter(is_usual).filter_map(|change| context.in_a_copy(clause, change, None)).collect();
                own.extend(context.editor.and_then(|_| dropped_value(context, clause, &site)));
                let alone: Vec<Change> = own.iter().filter_map(|change| context.for_one_word(clause, change)).collect();
                changes.extend([alone, own, copies].concat().into_iter().map(|change| over_word(change, origin)));
            }
        }
        changes
    })
}

/// Where a word's value clashes with a structure, as the end of a list of complements does with one more item. The
/// whole feature, or the part that clashes, gets a value that the feature has in another entry.
pub(super) fn other_lists(context: &Context, failure: &Failure, _: &mut Budget) -> Vec<Change> {
    let (grammar, Some(editor)) = (context.grammar, context.editor) else { return Vec::new() };
    failure.for_each_clash(|clash| {
        let mut changes = Vec::new();
        let has_structure = clash.origins.iter().flatten().any(|origin| origin.name.is_none());
        for origin in clash.origins.iter().flatten().filter(|origin| has_structure && !origin.path.is_empty()) {
            let Contributor::Entry(entry, _) = origin.contributor else { continue };
            let (clause, mut seen) = (Clause::Entry(entry), FxHashSet::default());
            let path: Vec<&str> = origin.path.iter().map(|&feature| grammar.symbols.name(feature)).collect();
            let others = (0..).zip(grammar.lexicon.entries()).filter(|(_, other)| {
                let fs = grammar.lexicon.category(other);
                fs.follow(fs.root(0), &origin.path[..1]).is_some() && seen.insert(other.category)
            });
            let written =
                others.take(20 * MOST_LISTS).filter_map(|(id, _)| editor.value_in(grammar, EntryId(id), &path[..1]));
            let mut values: Vec<&str> = written.map(|span| grammar.sources.text(span)).collect();
            values.sort_unstable_by_key(|value| (value.len(), *value));
            values.dedup();
            for place in [&path[..1], &path[..]].into_iter().filter_map(|path| editor.value_in(grammar, entry, path)) {
                for &value in values.iter().take(MOST_LISTS).filter(|&&value| value != grammar.sources.text(place)) {
                    let message = format!("The {} in {} does not fit these words.", path[0], context.name_of(clause));
                    let change = context.change(
                        Fault::Value,
                        clause,
                        vec![Splice::new(place, value)],
                        message,
                        Cues::of(Cue::ValueReplaced),
                    );
                    changes.extend(context.in_a_copy(clause, &change, None).map(|copy| over_word(copy, origin)));
                    changes.push(over_word(context.for_one_word(clause, &change).unwrap_or(change), origin));
                }
            }
        }
        changes
    })
}

fn over_word(change: Change, origin: &Origin) -> Change {
    match origin.contributor {
        Contributor::Entry(_, position) => Change { words: (position, position + 1), ..change },
        _ => change,
    }
}

fn dropped_test(context: &Context, clash: &Clash) -> Option<Change> {
    let (Want::Test(test), Some((rule, _))) = (&clash.want, clash.place) else { return None };
    let message = format!("A constraint of {} does not hold.", context.name_of(Clause::Rule(rule)));
    let edit = vec![Splice::new(context.grammar.sources.whole_lines(*test), "")];
    Some(context.change(Fault::Value, Clause::Rule(rule), edit, message, Cues::of(Cue::ValueDropped)))
}

pub(super) fn is_near(typed: &str, meant: &str) -> bool {
    let length = typed.chars().count().max(meant.chars().count());
    typed.eq_ignore_ascii_case(meant) || strsim::osa_distance(typed, meant) <= (length / 3).clamp(1, 2)
}

/// Whether a value is short for a name, as `pl` and `sg` are for `plural` and `singular`, is a part of it, or spells it out.
pub(super) fn suggests(name: &str, value: &str) -> bool {
    let mut letters = name.chars();
    name.chars().next() == value.chars().next() && value.chars().all(|letter| letters.any(|own| own == letter))
        || value.len() > 2 && name.contains(value)
        || value.starts_with(name)
}

/// Each atom in a category, with the features that lead to it.
pub(in crate::explain::repair) fn atoms_in(fs: &Fs) -> Vec<(Vec<Symbol>, Symbol)> {
    const MOST_NODES: usize = 400;
    let (mut atoms, mut pending) = (Vec::new(), vec![(Vec::new(), fs.root(0))]);
    for _ in 0..MOST_NODES {
        let Some((path, value)) = pending.pop() else { break };
        match fs.node(value) {
            Node::Map(features) => {
                pending.extend(features.iter().map(|(feature, value)| ([&path[..], &[feature]].concat(), value)));
            }
            Node::Set(members) => atoms.extend(members.iter().map(|member| (path.clone(), member))),
            node => atoms.extend(node.name().map(|name| (path, name))),
        }
    }
    atoms
}

/// Such as `The NUM in the entry for "dog"`.
fn subject(context: &Context, clause: Clause, site: &Site, fact: &Fact) -> String {
    let name = |step: &Step| match *step {
        Step::Feature(Symbol::TYPE) | Step::Argument(Symbol::CONS, _) => None,
        Step::Feature(feature) => Some(context.grammar.symbols.name(feature).trim_matches('*').to_owned()),
        Step::Argument(_, position) => Some(format!("argument {}", position + 1)),
    };
    let steps: Vec<String> = site.path.iter().filter_map(name).collect();
    let owner = match fact.spans.iter().rev().nth(1).and_then(|&using| macro_at(context.grammar, using)) {
        Some((used, _)) => format!("the macro {}, which {} uses,", used.name, context.name_of(clause)),
        None => context.name_of(clause),
    };
    let path = if steps.is_empty() { "category".to_owned() } else { steps.join(":") };
    match path.strip_prefix("argument ") {
        Some(rest) => format!("Argument {rest} in {owner}"),
        None => format!("The {path} in {owner}"),
    }
}

/// The edits that put another atom at a site.
pub(super) fn other_values(context: &Context, clause: Clause, site: &Site, wanted: &str) -> Vec<Change> {
    let (grammar, mut changes) = (context.grammar, Vec::new());
    let provenance = context.provenances.of(clause);
    let mut seen = FxHashSet::default();
    for trail in provenance.of_value(site).iter().take(MOST_ORIGINS) {
        let (fact, Says::Value(names)) = (trail.fact, &trail.fact.says) else { continue };
        let (&own, uses) = fact.spans.split_last().expect("a fact has its own text");
        let old: Vec<&str> = names.iter().map(|&name| grammar.symbols.name(name)).collect();
        let shown = if old.iter().any(|name| name.starts_with(['*', '['])) {
            grammar.sources.text(own).to_owned()
        } else {
            old.join(";")
        };
        let message = format!("{} is {shown}, where {wanted} would fit.", subject(context, clause, site, fact));
        for old in old.iter().take(4).filter(|_| seen.insert(own) || names.len() > 1) {
            let place = places_of(grammar, own, old).pop().unwrap_or(own);
            let is_unique =
                uses.is_empty() && old.starts_with(char::is_alphabetic) && context.text.times_written(old) == 1;
            let owner = uses.last().and_then(|&using| macro_at(grammar, using));
            let named = |value: &str| f32::from(owner.is_some_and(|(owner, _)| suggests(&owner.name, value)));
            let cues = Cues::of(Cue::ValueReplaced)
                .with(Cue::Named, named(wanted) - named(old))
                .with(Cue::NearSpelling, is_unique && is_near(old, wanted));
            changes.push(context.change(Fault::Value, clause, vec![Splice::new(place, wanted)], message.clone(), cues));
        }
        let arguments_use =
            trail.links.first().filter(|_| uses.is_empty()).map(|link| &link.spans[..link.spans.len() - 1]);
        for &using in uses.iter().chain(arguments_use.into_iter().flatten()) {
            changes.extend(other_macros(context, clause, using, site, wanted));
        }
    }
    changes
}

fn dropped_value(context: &Context, clause: Clause, site: &Site) -> Option<Change> {
    let (grammar, provenance) = (context.grammar, context.provenances.of(clause));
    let fact = provenance.of_value(site).first()?.fact;
    let path = grammar.symbols.path(&site.path.iter().map(|step| step.symbol()).collect::<Vec<_>>());
    let message = match macro_at(grammar, fact.spans[0]).filter(|_| fact.spans.len() > 1) {
        Some((used, _)) => {
            format!("In {}, {} gives {path} a value that does not fit.", context.name_of(clause), used.name)
        }
        None => format!("The {path} that {} asks for is too strict.", context.name_of(clause)),
    };
    let edit = vec![without_item(&grammar.sources, fact.spans[0])];
    // Rules often ask for too much, and entries seldom say too much.
    let kind = if let Clause::Entry(_) = clause { Cue::EntryLoosened } else { Cue::ValueDropped };
    Some(context.change(Fault::Value, clause, edit, message, Cues::of(kind)))
}
