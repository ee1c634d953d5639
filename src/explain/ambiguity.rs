//! Where the trees of a sentence part ways, read from the forest without unpacking it.
//!
//! Constituents compete if they are parses, or fill the same daughter of the same rule over the
//! same words. The ways of building a group of competitors, told apart by rule and by where the
//! daughters divide the words, are the alternatives of one choice.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::forest::{Counts, Forest, NodeId, Way};
use crate::fs::Fs;
use crate::grammar::{EntryId, RuleId};
use crate::limits::{Budget, Limit, Stop};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Alternative {
    Entry(EntryId),
    /// A rule, and where each of its daughters starts.
    Rule(RuleId, Vec<usize>),
}

pub(crate) struct ChoicePoint {
    pub span: (usize, usize),
    /// Each with the number of trees that take it, the commonest first.
    pub alternatives: Vec<(Alternative, BigUint)>,
    /// For each, the first few of the categories that it builds.
    pub categories: BTreeMap<Alternative, Vec<Fs>>,
}

const MOST_CATEGORIES: usize = 8;

/// For each way of dividing a sequence's words, its number of trees.
type Divisions = BTreeMap<Vec<usize>, BigUint>;

/// The choices that concern the most trees come first, and among those the widest.
pub(crate) fn choice_points(forest: &Forest, counts: &Counts, budget: &mut Budget) -> Result<Vec<ChoicePoint>, Stop> {
    let order = counts.bottom_up(forest);
    let around = counts.outside(forest, &order, budget)?;
    let competitors = competitors(forest, counts, &order, budget)?;
    let mut divisions: FxHashMap<NodeId, Divisions> = FxHashMap::default();
    let mut stored = 0;
    let mut choices = BTreeMap::new();
    for &node in &order {
        let mut own = Divisions::new();
        let divisions_of = |sequence: Option<NodeId>| {
            sequence.map_or_else(|| [(Vec::new(), 1u8.into())].into(), |sequence| divisions[&sequence].clone())
        };
        for way in counts.ways(forest, node) {
            let alternatives: Vec<(Alternative, BigUint)> = match way {
                Way::Extension(before, last) => {
                    for (mut starts, trees) in divisions_of(before) {
                        starts.push(forest.constituent(last).start);
                        *own.entry(starts).or_default() += trees * counts.below(last);
                        budget.spend(20)?;
                    }
                    continue;
                }
                Way::Terminal => continue,
                Way::Entry(entry) => vec![(Alternative::Entry(entry), 1u8.into())],
                Way::Rule(rule, daughters) => divisions_of(daughters)
                    .into_iter()
                    .map(|(starts, trees)| (Alternative::Rule(rule, starts), trees))
                    .collect(),
            };
            let edge = forest.constituent(node);
            let (_, choice, categories) = choices.entry(competitors.find(node.index())).or_insert((
                (edge.start, edge.end),
                BTreeMap::new(),
                BTreeMap::new(),
            ));
            for (alternative, trees) in alternatives {
                let built: &mut Vec<Fs> = categories.entry(alternative.clone()).or_default();
                if built.len() < MOST_CATEGORIES {
                    built.push(edge.category.clone());
                }
                *choice.entry(alternative).or_default() += trees * &around[&node];
                budget.spend(20)?;
            }
        }
        stored += own.len();
        budget.limits.check(Limit::Edges, 4 * stored)?;
        divisions.insert(node, own);
    }

    let point = |(span, choice, categories): (_, BTreeMap<_, BigUint>, _)| {
        let mut alternatives: Vec<_> = choice.into_iter().filter(|(_, trees)| *trees != BigUint::ZERO).collect();
        alternatives.sort_by(|left, right| right.1.cmp(&left.1));
        (alternatives.len() > 1).then_some(ChoicePoint { span, alternatives, categories })
    };
    let mut points: Vec<ChoicePoint> = choices.into_values().filter_map(point).collect();
    points.sort_by_cached_key(|point| {
        let trees: BigUint = point.alternatives.iter().map(|(_, trees)| trees).sum();
        (std::cmp::Reverse((trees, point.span.1 - point.span.0)), point.span)
    });
    Ok(points)
}

fn competitors(
    forest: &Forest,
    counts: &Counts,
    order: &[NodeId],
    budget: &mut Budget,
) -> Result<UnionFind<usize>, Stop> {
    let mut groups = UnionFind::new(forest.len());
    counts.roots().windows(2).for_each(|pair| _ = groups.union(pair[0].index(), pair[1].index()));
    let mut fillers = FxHashMap::default();
    let mut seen = FxHashSet::default();
    for way in order.iter().flat_map(|&node| counts.ways(forest, node)) {
        let Way::Rule(rule, Some(sequence)) = way else { continue };
        let mut pending = vec![(sequence, 0)];
        while let Some((sequence, from_end)) = pending.pop() {
            for way in counts.ways(forest, sequence).take(if seen.insert((rule, sequence)) { usize::MAX } else { 0 }) {
                let Way::Extension(before, last) = way else { continue };
                let edge = forest.constituent(last);
                groups
                    .union(fillers.entry((rule, from_end, edge.start, edge.end)).or_insert(last).index(), last.index());
                pending.extend(before.map(|before| (before, from_end + 1)));
                budget.spend(10)?;
            }
        }
    }
    Ok(groups)
}
