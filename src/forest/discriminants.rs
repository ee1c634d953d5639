//! Choosing among the trees of a forest by hand: keep those that have a phrase, or those that lack it (Carter's
//! discriminants). It works on the packed forest, so the number of trees does not matter.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Count, Counts, Forest, NodeId, Way};
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop};

/// Of the discriminants whose estimated share of the trees is nearest to a half, so many are counted exactly.
const SHORTLIST: usize = 6;

/// That a tree has a phrase over some words.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Discriminant {
    pub span: (usize, usize),
    /// The label of its category, or the name of its rule or entry. Without one, any phrase will do.
    pub label: Option<String>,
}

/// What a constituent that is built in one way can be called, the label of its category first.
pub(crate) fn phrase_names(grammar: &Grammar, forest: &Forest, node: NodeId, way: Way) -> Vec<String> {
    let category = &forest.constituent(node).category;
    let (role, own) = match way {
        Way::Rule(rule, _) => {
            let rule = grammar.rule(rule);
            (grammar.role_label(rule, 0), rule.name.map(|name| grammar.symbols.name(name)))
        }
        Way::Entry(entry) => (None, grammar.entry_name(entry)),
        Way::Terminal | Way::Extension(..) => return Vec::new(),
    };
    let gap = grammar.typed.as_ref().and_then(|typed| typed.gap_label(category, category.root(0))).unwrap_or_default();
    grammar
        .label(category, category.root(0))
        .map(|label| label + &gap)
        .or(role)
        .into_iter()
        .chain(own.map(str::to_owned))
        .collect()
}

impl Discriminant {
    /// Whether a node is a constituent over a span.
    pub fn is_over(span: (usize, usize), forest: &Forest, node: NodeId, way: Way) -> bool {
        !matches!(way, Way::Extension(..)) && (forest.constituent(node).start, forest.constituent(node).end) == span
    }

    fn holds_of(&self, grammar: &Grammar, forest: &Forest, node: NodeId, way: Way) -> bool {
        Self::is_over(self.span, forest, node, way)
            && self.label.as_ref().is_none_or(|label| phrase_names(grammar, forest, node, way).contains(label))
    }
}

/// Which trees of a node are meant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Share {
    Without = 0,
    With = 1,
    All,
}

impl Share {
    /// The different choices for a way's parts that give these trees. No tree comes of two of them.
    fn choices(self, holds_here: bool, parts: usize) -> &'static [[Share; 2]] {
        use Share::{All, With, Without};
        match (self, holds_here, parts) {
            (Without, true, _) | (With, false, 0) => &[],
            (Without, false, _) => &[[Without, Without]],
            (With, false, 1) => &[[With, All]],
            (With, false, _) => &[[With, All], [Without, With]],
            (With, true, _) | (All, ..) => &[[All, All]],
        }
    }
}

impl Forest {
    /// The trees that have the phrase, and then those that lack it, as the roots of new nodes. The old nodes stay.
    pub fn divide(
        &mut self,
        grammar: &Grammar,
        counts: &Counts,
        phrase: &Discriminant,
        budget: &mut Budget,
    ) -> Result<[Vec<NodeId>; 2], Stop> {
        let mut ways = Vec::new();
        for node in counts.bottom_up(self) {
            let first = ways.len();
            ways.extend(self.ways(node).map(|way| (node, way, phrase.holds_of(grammar, self, node, way))));
            ways[first..].reverse();
        }
        // By node and kind. A node gets a copy once it is known to have such a tree. Only cycles take further rounds.
        let mut copies: Vec<[Option<NodeId>; 2]> = vec![[None; 2]; self.len()];
        let mut is_adding_ways = false;
        loop {
            let nodes = self.len();
            for &(node, way, holds_here) in &ways {
                budget.spend(8)?;
                for trees in [Share::Without, Share::With] {
                    for choice in trees.choices(holds_here, way.parts().count()) {
                        let Some(way) = with_parts(way, choice, &copies) else { continue };
                        let copy = *copies[node.index()][trees as usize].get_or_insert_with(|| self.add_copy(node));
                        if is_adding_ways {
                            self.add_way(copy, way);
                        }
                    }
                }
            }
            if is_adding_ways {
                break;
            }
            is_adding_ways = self.len() == nodes || !counts.is_cyclic();
        }
        let roots =
            |trees: Share| counts.roots().iter().filter_map(|root| copies[root.index()][trees as usize]).collect();
        Ok([roots(Share::With), roots(Share::Without)])
    }
}

/// `None` if some part has no tree of the chosen kind.
fn with_parts(way: Way, choice: &[Share; 2], copies: &[[Option<NodeId>; 2]]) -> Option<Way> {
    let part = |node: NodeId, trees: Share| {
        if trees == Share::All { Some(node) } else { copies[node.index()][trees as usize] }
    };
    Some(match way {
        Way::Rule(rule, Some(daughters)) => Way::Rule(rule, Some(part(daughters, choice[0])?)),
        Way::Extension(None, last) => Way::Extension(None, part(last, choice[0])?),
        Way::Extension(Some(before), last) => Way::Extension(Some(part(before, choice[0])?), part(last, choice[1])?),
        leaf => leaf,
    })
}

/// The discriminant that divides the trees most evenly, with the number of trees that have it.
pub(crate) fn halving_discriminant(
    grammar: &Grammar,
    forest: &Forest,
    counts: &Counts,
    budget: &mut Budget,
) -> Result<Option<(Discriminant, BigUint)>, Stop> {
    let Count::Finite(total) = counts.total() else { return Ok(None) };
    let imbalance = |with: &BigUint| (with * 2u8).max(total.clone()) - (with * 2u8).min(total.clone());
    let mut estimates = Vec::from_iter(estimates(grammar, forest, counts, budget)?);
    estimates.retain(|(phrase, with)| *with < total && phrase.span.0 < phrase.span.1);
    // A bare span is the easiest to answer, and a wide one the easiest of those.
    let preference = |(phrase, with): &(Discriminant, BigUint)| {
        (
            imbalance(with),
            phrase.label.as_ref().map(String::len),
            std::cmp::Reverse(phrase.span.1 - phrase.span.0),
            phrase.clone(),
        )
    };
    estimates.sort_by_cached_key(preference);
    let mut counted = Vec::new();
    for (phrase, _) in estimates.into_iter().take(SHORTLIST) {
        let mut forest = forest.clone();
        let [with, _] = forest.divide(grammar, counts, &phrase, budget)?;
        counted.push((phrase, Counts::new(&forest, with, budget)?.unpackable()));
    }
    Ok(counted.into_iter().min_by_key(preference))
}

/// For each discriminant, how often its phrase occurs in all the trees. That is too many only where a
/// unary rule repeats a label.
fn estimates(
    grammar: &Grammar,
    forest: &Forest,
    counts: &Counts,
    budget: &mut Budget,
) -> Result<FxHashMap<Discriminant, BigUint>, Stop> {
    let (order, mut estimates) = (counts.bottom_up(forest), FxHashMap::<_, BigUint>::default());
    let outside = counts.outside(forest, &order, budget)?;
    for &node in &order {
        for way in forest.ways(node).filter(|way| !matches!(way, Way::Extension(..))) {
            budget.spend(400)?;
            let span = (forest.constituent(node).start, forest.constituent(node).end);
            let trees = way.parts().map(|part| counts.below(part)).product::<BigUint>() * &outside[&node];
            // Of the phrases of one tree over the same words, only the lowest is not built by a unary rule.
            let is_lowest = !matches!(way, Way::Rule(rule, _) if grammar.rule(rule).arity == 1 && grammar.rule(rule).terminals.is_empty());
            let labels = phrase_names(grammar, forest, node, way).into_iter().map(Some);
            for label in labels.chain((is_lowest && way != Way::Terminal).then_some(None)) {
                *estimates.entry(Discriminant { span, label }).or_default() += &trees;
            }
        }
    }
    Ok(estimates)
}
