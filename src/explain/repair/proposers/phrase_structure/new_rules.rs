//! Writes a rule that is missing, with the links that rules like it have.

use std::collections::BTreeMap;

use crate::explain::repair::cues::{Cue, Cues};
use crate::explain::repair::ngrams::{Label, RuleModel};
use crate::explain::repair::{Change, Context, Fault};
use crate::fs::{Fs, Path, Symbol};
use crate::grammar::RuleId;
use crate::notation::{Editor, RulePath, Sketch};

const DEEPEST: usize = 2;
const MOST_PATHS: usize = 60;
const MOST_MODELS: usize = 12;

/// A path in each of two categories.
type Link = [Path; 2];

/// What two categories of a rule share, without what follows from that.
fn links_between(fs: &Fs, roots: [usize; 2]) -> Vec<Link> {
    let [left, right] = roots.map(|root| fs.paths_below(fs.root(root), DEEPEST, MOST_PATHS));
    let mut links: Vec<Link> = Vec::new();
    for (path, value) in left.iter().filter(|(path, value)| !value.is_atom() && path[0] != Symbol::SLASH) {
        let Some((other, _)) = right.iter().find(|(_, other)| other == value) else { continue };
        if !links.iter().any(|[above, _]| path.starts_with(above)) {
            links.push([path.clone(), other.clone()]);
        }
    }
    links
}

/// The links that most of some rules have.
fn usual(models: impl Iterator<Item = Vec<Link>>) -> Vec<Link> {
    let (mut counts, mut total) = (BTreeMap::<Link, usize>::new(), 0);
    for mut links in models.take(MOST_MODELS) {
        total += 1;
        links.sort_unstable();
        links.dedup();
        links.into_iter().for_each(|link| *counts.entry(link).or_default() += 1);
    }
    counts.into_iter().filter(|&(_, count)| 2 * count > total).map(|(link, _)| link).collect()
}

/// The mother gets from one daughter what it gets in its other rules, and sisters agree as they do elsewhere.
fn usual_links(context: &Context, shapes: &RuleModel, shape: &[Label]) -> Vec<([usize; 2], Link)> {
    let rules = || context.grammar.rules.iter().zip(&shapes.of_rules).filter(|(rule, _)| !rule.fs.is_atomic());
    let siblings = rules().filter(|(rule, own)| own[0] == shape[0] && rule.arity > 0);
    let inherited =
        usual(siblings.map(|(rule, _)| (1..=rule.arity).flat_map(|root| links_between(&rule.fs, [0, root])).collect()));
    let can_give = |root: usize, [_, path]: &Link| shapes.has_feature(shape[root], path[0]);
    let fitness = |&root: &usize| inherited.iter().filter(|link| can_give(root, link)).count();
    let mut links = Vec::new();
    if let Some(head) = (1..shape.len()).rev().max_by_key(fitness) {
        links.extend(inherited.iter().filter(|link| can_give(head, link)).map(|link| ([0, head], link.clone())));
    }
    for right in 2..shape.len() {
        let models = rules().filter_map(|(rule, own)| {
            let left = 1 + own[1..].windows(2).position(|pair| pair == &shape[right - 1..=right])?;
            Some(links_between(&rule.fs, [left, left + 1]))
        });
        links.extend(usual(models).into_iter().map(|link| ([right - 1, right], link)));
    }
    links
}

pub(super) fn new_rule(
    context: &Context,
    editor: &dyn Editor,
    shapes: &RuleModel,
    shape: &[Label],
    sketch: &dyn Fn(Label) -> Sketch,
    cues: Cues,
) -> Option<Change> {
    let grammar = context.grammar;
    let is_sibling = |rule: &RuleId| shapes.of_rules[rule.index()][0] == shape[0];
    let after = grammar.rule_ids().filter(is_sibling).last().or(grammar.rule_ids().last());
    let after =
        after.map(|rule| grammar.rule(rule).span).or(grammar.lexicon.entries().last().map(|entry| entry.span))?;
    let sketches: Vec<Sketch> = shape.iter().map(|&label| sketch(label)).collect();
    let with_links = |links: &[[RulePath; 2]]| editor.with_rule(grammar, after, &sketches, links);

    let usual = usual_links(context, shapes, shape);
    let names = |path: &Path| path.iter().map(|&feature| grammar.symbols.name(feature)).collect::<Vec<_>>();
    let named: Vec<_> = usual.iter().map(|(roots, paths)| (roots, paths.each_ref().map(names))).collect();
    let links: Vec<[RulePath; 2]> =
        named.iter().map(|(roots, paths)| [0, 1].map(|end| (roots[end], &paths[end][..]))).collect();
    let refined = if links.is_empty() { None } else { with_links(&links) };
    let edit = with_links(&[])?;

    let mut labels = sketches.into_iter().map(|sketch| sketch.label);
    let (mother, daughters) = (labels.next()?, labels.collect::<Vec<_>>());
    let parts = if daughters.is_empty() { "nothing".to_owned() } else { daughters.join(" ") };
    let message = match cues.has(Cue::Variant) {
        true => format!("The rules that make {mother} from {parts} do not fit here, so another may be missing."),
        false => format!("No rule makes {mother} from {parts}."),
    };
    Some(Change { refined, ..Change::new(Fault::MissingRule { mother, daughters }, None, edit, message, cues) })
}
