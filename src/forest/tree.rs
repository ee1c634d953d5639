//! Unpacks the n-th tree of a forest without touching the others, and unifies its rules and
//! entries again so that every node shows what the whole parse resolved.

use num_bigint::BigUint;

use super::{Counts, Forest, NodeId, Way};
use crate::fs::{Fs, Value};
use crate::grammar::Grammar;
use crate::limits::{Limit, Limits, Stop};

#[derive(Clone, Debug)]
pub(crate) struct TreeNode {
    pub way: Way,
    pub start: usize,
    pub end: usize,
    pub vertices: [u32; 2],
    /// The category and the form of a node that was built while a word was looked up.
    pub given: Option<(Fs, std::sync::Arc<str>)>,
    /// As the chart has it, without what the rest of the tree adds.
    pub own_category: Fs,
    /// The stem or tag that a leaf is, once the parts have been [named](super::name_parts).
    pub part: Option<std::sync::Arc<str>>,
    /// That of the tree from here down, by the model that ranks it, and 0 without one.
    pub score: f64,
    /// Indexes into [`Tree::nodes`].
    pub children: std::ops::Range<usize>,
}

impl TreeNode {
    pub fn new(edge: &super::Constituent, way: Way, children: std::ops::Range<usize>) -> Self {
        TreeNode {
            way,
            start: edge.start,
            end: edge.end,
            vertices: edge.vertices,
            given: edge.given.clone().map(|form| (edge.category.clone(), form)),
            own_category: edge.category.clone(),
            part: None,
            score: 0.0,
            children,
        }
    }

    /// The words that it covers. A leaf has several if its form has spaces.
    pub fn text(&self, words: &[String]) -> String {
        match self.given.as_ref().map(|(_, form)| form).or(self.part.as_ref()) {
            Some(form) => form.to_string(),
            None => words[self.start..self.end].join(" "),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    /// The root first, and parents before children.
    pub nodes: Vec<TreeNode>,
    /// Has a root for each node.
    pub categories: Fs,
}

impl Tree {
    /// The tree with this number, from 0, if there are that many. Its root is unified with the
    /// first of the `goals` that fits.
    pub fn unpack(
        grammar: &Grammar,
        forest: &Forest,
        counts: &Counts,
        goals: &[Fs],
        number: BigUint,
        limits: &Limits,
    ) -> Result<Option<Tree>, Stop> {
        let Some(nodes) = Tree::derivation(forest, counts, number, limits)? else { return Ok(None) };
        let mut workspace = grammar.workspace();
        let values: Vec<Value> = nodes.iter().map(|_| workspace.variable()).collect();
        // Daughters first, so that procedures see what they saw in the parser.
        for (node, &value) in nodes.iter().zip(&values).rev() {
            if let Some((category, _)) = &node.given {
                let given = workspace.load(category).root(0);
                workspace.unify(value, given).expect("this is still a variable");
                continue;
            }
            let fs = match node.way {
                Way::Rule(rule, _) => grammar.rule(rule).fs.clone(),
                Way::Entry(entry) => grammar.category_of(grammar.lexicon.entry(entry)),
                Way::Terminal | Way::Extension(..) => continue,
            };
            let loaded = workspace.load(&fs);
            for (root, &daughter) in loaded.roots().skip(1).zip(&values[node.children.clone()]) {
                workspace.unify(daughter, root).expect("the parser has unified these");
            }
            let mut mother = loaded.root(0);
            if let Way::Rule(rule, _) = node.way
                && let Some(extra) = grammar.rule(rule).extra_root()
                && let Some(finished) = grammar.finish(&mut workspace, grammar.rule(rule), mother, loaded.root(extra))
            {
                mother = finished.mother;
            }
            workspace.unify(value, mother).expect("this is still a variable");
            limits.check(Limit::Size, workspace.size() / 8)?;
        }
        let resolve = |goal: Option<&Fs>| {
            let mut workspace = workspace.clone();
            let goal = goal.map_or(values[0], |goal| workspace.load(goal).root(0));
            workspace.unify(goal, values[0]).ok()?;
            workspace.extract(&values).ok().map(|categories| categories.to_fs())
        };
        let categories = goals.iter().map(Some).chain([None]).find_map(resolve).expect("the parser has found no cycle");
        Ok(Some(Tree { nodes, categories }))
    }

    /// The nodes of that tree, without their categories.
    pub fn derivation(
        forest: &Forest,
        counts: &Counts,
        number: BigUint,
        limits: &Limits,
    ) -> Result<Option<Vec<TreeNode>>, Stop> {
        if let Some(ranking) = counts.ranking.as_ref().filter(|_| number < counts.unpackable()) {
            return ranking.derivation(forest, counts, number.try_into().unwrap_or(usize::MAX), limits);
        }
        let Some(root) = choose(counts.roots().iter().copied(), number, |root| counts.below(root)) else {
            return Ok(None);
        };
        let mut chosen = vec![root];
        let mut nodes = Vec::new();
        while let Some((node, number)) = chosen.get(nodes.len()).cloned() {
            let (way, number) = choose_way(forest, counts, node, number);
            let (first_child, edge) = (chosen.len(), forest.constituent(node));
            if let Way::Rule(_, sequence) = way {
                chosen.extend(daughters(forest, counts, sequence, number));
            }
            nodes.push(TreeNode::new(edge, way, first_child..chosen.len()));
            limits.check(Limit::Size, chosen.len())?;
        }
        Ok(Some(nodes))
    }
}

/// The option that tree `number` falls in, and the number of the tree within that option.
fn choose<T: Copy>(
    options: impl Iterator<Item = T>,
    mut number: BigUint,
    trees: impl Fn(T) -> BigUint,
) -> Option<(T, BigUint)> {
    for option in options {
        let trees = trees(option);
        if number < trees {
            return Some((option, number));
        }
        number -= trees;
    }
    None
}

fn choose_way(forest: &Forest, counts: &Counts, node: NodeId, number: BigUint) -> (Way, BigUint) {
    let ways: Vec<Way> = counts.ways(forest, node).collect();
    choose(ways.into_iter().rev(), number, |way| way.parts().map(|part| counts.below(part)).product())
        .expect("the number is below the node's count")
}

/// The constituents of the `number`-th reading of a sequence, each with the number of its tree.
fn daughters(
    forest: &Forest,
    counts: &Counts,
    mut sequence: Option<NodeId>,
    mut number: BigUint,
) -> Vec<(NodeId, BigUint)> {
    let mut daughters = Vec::new();
    while let Some(node) = sequence {
        let (Way::Extension(before, last), within) = choose_way(forest, counts, node, number) else {
            unreachable!("a sequence is built by extension")
        };
        let trees = counts.below(last);
        daughters.push((last, &within % &trees));
        (sequence, number) = (before, within / trees);
    }
    daughters.reverse();
    daughters
}
