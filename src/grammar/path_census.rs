//! Counts the values that daughters want and that mothers and entries offer, path by path, to find
//! the paths where unification most often fails. The counts steer indexes, never results.

use super::{Lexicon, Rule};
use crate::fs::{Fs, Node, Symbol, Value};

const DEEPEST_PATH: usize = 5;
/// A sample of this many rules, and of this many entries, tells as much as the whole grammar.
const SAMPLE: usize = 400;
/// Sharing can make the paths of one structure exponentially many.
const PATHS_PER_CATEGORY: usize = 300;
/// A path with more values than this holds semantics or spellings, and the rest are not told apart.
const MOST_VALUES: usize = 200;

/// An atom or functor, or `None` for a feature map.
pub(super) type ValueName = Option<Symbol>;

pub(super) fn head(node: Node) -> Option<ValueName> {
    node.name().map(Some).or(matches!(node, Node::Map(_)).then_some(None))
}

#[derive(Default)]
pub(super) struct PathCount {
    pub path: Vec<Symbol>,
    /// Each value with how often it is wanted and how often offered.
    pub values: Vec<(ValueName, [u64; 2])>,
    extensions: Vec<(Symbol, usize)>,
}

impl PathCount {
    /// The pairs of a daughter and a category that clash here.
    pub fn clashes(&self) -> u64 {
        let total = |side: usize| self.values.iter().map(|(_, counts)| counts[side]).sum::<u64>();
        total(0) * total(1) - self.values.iter().map(|(_, counts)| counts[0] * counts[1]).sum::<u64>()
    }
}

pub(super) struct PathCensus(Vec<PathCount>);

impl PathCensus {
    pub fn take(rules: &[Rule], lexicon: &Lexicon) -> Self {
        let mut census = PathCensus(vec![PathCount::default()]);
        if rules.iter().all(|rule| rule.fs.is_atomic()) {
            return census;
        }
        for rule in rules.iter().step_by(rules.len().div_ceil(SAMPLE)) {
            census.count(&rule.fs, rule.fs.root(0), 1);
            for daughter in (0..rule.arity).filter(|&daughter| rule.terminal(daughter).is_none()) {
                census.count(&rule.fs, rule.fs.root(daughter + 1), 0);
            }
        }
        let categories = lexicon.categories();
        for category in categories.iter().step_by(categories.len().div_ceil(SAMPLE).max(1)) {
            census.count(category, category.root(0), 1);
        }
        census
    }

    fn count(&mut self, fs: &Fs, root: Value, side: usize) {
        let mut pending = std::collections::VecDeque::from([(root, 0)]);
        for _ in 0..PATHS_PER_CATEGORY {
            let Some((value, path)) = pending.pop_front() else { return };
            let node = fs.node(value);
            let Some(head) = head(node) else { continue };
            let values = &mut self.0[path].values;
            match values.iter().position(|&(other, _)| other == head) {
                Some(known) => values[known].1[side] += 1,
                None if values.len() < MOST_VALUES => values.push((head, [(side == 0).into(), (side == 1).into()])),
                None => {}
            }
            if let Node::Map(features) = node
                && self.0[path].path.len() < DEEPEST_PATH
            {
                let features = features.iter().take(PATHS_PER_CATEGORY);
                pending.extend(features.map(|(feature, value)| (value, self.extend(path, feature))));
            }
        }
    }

    fn extend(&mut self, path: usize, feature: Symbol) -> usize {
        match self.0[path].extensions.binary_search_by_key(&feature, |&(feature, _)| feature) {
            Ok(known) => self.0[path].extensions[known].1,
            Err(place) => {
                let extended = self.0.len();
                self.0[path].extensions.insert(place, (feature, extended));
                let path = [&self.0[path].path[..], &[feature]].concat();
                self.0.push(PathCount { path, ..PathCount::default() });
                extended
            }
        }
    }

    /// The paths where anything clashes, the most telling first.
    pub fn ranked(&self) -> Vec<&PathCount> {
        let mut paths: Vec<&PathCount> = self.0.iter().filter(|path| path.clashes() > 0).collect();
        paths.sort_by_cached_key(|path| std::cmp::Reverse(path.clashes()));
        paths
    }

    /// The path whose value best serves as the name of a category.
    pub fn naming_path(&self) -> Vec<Symbol> {
        self.ranked().first().map(|best| best.path.clone()).unwrap_or_default()
    }
}
