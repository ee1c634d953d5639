//! Finds the smallest relaxations of a grammar that give a sentence a parse.
//!
//! The sentence is parsed again by the same parser, which now forgives one clash in each analysis,
//! and then two and three. Trees that between them take every way through the forest are then
//! searched for their clashes. The names of categories are never relaxed: any string would parse.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clashes::{self, Clash};
use crate::chart::{Mode, Parser, structure_building, without_features};
use crate::forest::{Constituent, Counts, Forest, NodeId, TreeNode, Way};
use crate::grammar::{Grammar, Lattice, RuleId};
use crate::limits::{Budget, Limit, Stop};

const MOST_CLASHES: u8 = 3;
const MOST_TREES: usize = 400;
const COST_OF_A_NODE: usize = 600;
const LARGEST_TREE: usize = 5_000;
/// One wrong value may be met twice, so a chart smaller than this is followed by the next even if it has parses.
const SMALL_CHART: usize = 4_000;
/// More categories over the same words show that features which build structure keep the chart from packing.
const PACKED: usize = 300;

pub(super) struct Candidate {
    pub clashes: Vec<Clash>,
    /// Its smallest tree.
    pub tree: Vec<TreeNode>,
    /// A position, and a form of its word with which the sentence is known to parse.
    pub other_form: Option<(usize, String)>,
    /// What it costs less for the way in which it was found.
    pub discount: f64,
}

impl Candidate {
    pub fn new(clashes: Vec<Clash>, tree: Vec<TreeNode>) -> Self {
        Candidate { clashes, tree, other_form: None, discount: 0.0 }
    }
}

/// The search for a parse with so many clashes was cut off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cutoff {
    pub clashes: u8,
    /// `None` if it was the time that an answer may take.
    pub limit: Option<Limit>,
}

#[derive(Default)]
pub(super) struct Search {
    pub candidates: Vec<Candidate>,
    /// If one clash is not enough for a parse, those that are enough for a new phrase.
    pub local: Vec<Candidate>,
    pub cutoff: Option<Cutoff>,
}

/// Parses with the grammar, or if that does not pack, without its features that only build structure.
fn parse_packed(
    grammar: &Grammar,
    parser: impl Fn(Grammar) -> Parser,
    lattice: &Lattice,
    budget: &mut Budget,
) -> (Parser, Option<Counts>) {
    let building = if grammar.is_typed() { Vec::new() } else { structure_building(grammar) };
    let mut grammar = grammar.clone();
    if !building.is_empty() {
        let (mut whole, mut small) = (parser(grammar.clone()), budget.clone());
        small.limits.set(Limit::Categories, PACKED.min(budget.limits.get(Limit::Categories)));
        if let Ok(counts) = whole.parse(lattice.clone(), &mut small, None) {
            return (whole, Some(counts));
        }
        grammar = without_features(&grammar, &building);
    }
    let mut parser = parser(grammar);
    let counts = parser.parse(lattice.clone(), budget, None).ok();
    (parser, counts)
}

/// Every edge of the words, or as many as the budget allows.
pub(super) fn whole_chart(
    grammar: &Grammar,
    lattice: &Lattice,
    subsumption: bool,
    budget: &mut Budget,
) -> Result<Parser, Stop> {
    let parser = |grammar: Grammar| match grammar.typed {
        Some(_) => Parser::lenient(grammar, 0),
        None => Parser::new(grammar, Mode { subsumption, ..Mode::WHOLE }),
    };
    let (chart, _) = parse_packed(grammar, parser, lattice, budget);
    budget.check_cancel().map(|()| chart)
}

pub(super) fn search(
    grammar: &Grammar,
    forms: &[String],
    rules: &[RuleId],
    budget: &mut Budget,
) -> Result<Search, Stop> {
    let mut search = Search::default();
    if grammar.rules.iter().all(|rule| rule.fs.is_atomic()) {
        return Ok(search);
    }
    let grammar = grammar.keyed_by_name();
    for allowed in 1..=MOST_CLASHES {
        // Each further clash costs many times more, and explains less.
        let mut within = if allowed == 1 { budget.clone() } else { budget.within(0.25) };
        within.limits.set(Limit::Edges, budget.limits.get(Limit::Search));
        let lattice =
            grammar.lenient_lattice(forms, allowed, &mut within.within(0.4)).unwrap_or_else(|_| grammar.lattice(forms));
        let (parser, counts) =
            parse_packed(&grammar, |grammar| Parser::lenient(grammar, allowed), &lattice, &mut within);
        budget.check_cancel()?;
        let Some(counts) = counts else {
            let limit = parser.stopped_at().map(|limit| if limit == Limit::Edges { Limit::Search } else { limit });
            let limit = limit.filter(|&limit| limit != Limit::Seconds || within.is_past_limit());
            search.cutoff = search.candidates.is_empty().then_some(Cutoff { clashes: allowed, limit });
            break;
        };
        let (forest, counts) = built_by(&parser, counts, rules, &mut budget.unhurried())?;
        add_candidates(&grammar, &forest, &counts, &mut search.candidates, &budget.unhurried().within(0.15));
        if allowed == 1 && search.candidates.is_empty() && rules.is_empty() && !grammar.is_typed() {
            search.local = local_candidates(&grammar, &parser, &budget.unhurried().within(0.1))?;
        }
        if !search.candidates.is_empty() && (allowed > 1 || forest.len() > SMALL_CHART) {
            break;
        }
    }
    Ok(search)
}

/// The clashes of the phrases whose label their words can have only with a clash. A value that is wrong shows
/// in these however often the sentence uses it, and whatever else is wrong.
fn local_candidates(grammar: &Grammar, lenient: &Parser, budget: &Budget) -> Result<Vec<Candidate>, Stop> {
    let strict = whole_chart(grammar, lenient.lattice(), false, &mut budget.clone())?;
    let phrase =
        |edge: &Constituent| (edge.vertices, grammar.indexes.backbone.key(&edge.category, edge.category.root(0)));
    let sound: FxHashSet<_> = strict.forest().constituents().iter().map(phrase).collect();
    let mut edges: Vec<&Constituent> = lenient.forest().constituents().iter().collect();
    edges.retain(|edge| edge.start < edge.end && !sound.contains(&phrase(edge)));
    edges.sort_by_key(|edge| edge.end - edge.start);
    let (roots, mut candidates) = (edges.iter().take(MOST_TREES).map(|edge| edge.node).collect(), Vec::new());
    if let Ok(counts) = Counts::new(lenient.forest(), roots, &mut budget.clone()) {
        add_candidates(&Grammar { start: None, ..grammar.clone() }, lenient.forest(), &counts, &mut candidates, budget);
    }
    budget.check_cancel().map(|()| candidates)
}

/// The parses whose topmost rule is one of `rules`; all of them if there are none.
pub(super) fn built_by<'a>(
    parser: &'a Parser,
    counts: Counts,
    rules: &[RuleId],
    budget: &mut Budget,
) -> Result<(Cow<'a, Forest>, Counts), Stop> {
    if rules.is_empty() {
        return Ok((Cow::Borrowed(parser.forest()), counts));
    }
    let mut forest = parser.forest().clone();
    let mut roots = Vec::new();
    for &root in counts.roots() {
        let mut ways = parser
            .forest()
            .ways(root)
            .filter(|way| matches!(way, Way::Rule(rule, _) if rules.contains(rule)))
            .peekable();
        if ways.peek().is_some() {
            let edge = parser.forest().constituent(root);
            let copy = forest.add_like(edge.clone());
            ways.for_each(|way| forest.add_way(copy, way));
            roots.push(copy);
        }
    }
    let counts = Counts::new(&forest, roots, budget)?;
    Ok((Cow::Owned(forest), counts))
}

fn add_candidates(
    grammar: &Grammar,
    forest: &Forest,
    counts: &Counts,
    candidates: &mut Vec<Candidate>,
    budget: &Budget,
) {
    const IN_VAIN: usize = 25;
    let mut tour = Tour { forest, counts, visits: FxHashMap::default() };
    let mut in_vain = 0;
    for &root in counts.roots().iter().cycle().take(MOST_TREES) {
        let visited = tour.visits.len();
        let Some(tree) = tour.next_tree(root) else { continue };
        in_vain = if tour.visits.len() == visited { in_vain + 1 } else { 0 };
        if in_vain > IN_VAIN || budget.is_late() {
            break;
        }
        let clashes::ForgivenTree { clashes, workspace, .. } = clashes::in_tree(grammar, &tree);
        budget.charge((COST_OF_A_NODE * tree.len()).max(2 * workspace.size()));
        let is_same =
            |known: &&mut Candidate| known.clashes.iter().map(Clash::identity).eq(clashes.iter().map(Clash::identity));
        match candidates.iter_mut().find(is_same) {
            Some(known) if tree.len() < known.tree.len() => *known = Candidate::new(clashes, tree),
            None if (1..=MOST_CLASHES.into()).contains(&clashes.len()) => {
                candidates.push(Candidate::new(clashes, tree))
            }
            _ => {}
        }
    }
}

/// Takes the ways of each node in turn. Trees drawn by their numbers would all have the same few clashes.
struct Tour<'a> {
    forest: &'a Forest,
    counts: &'a Counts,
    visits: FxHashMap<(NodeId, usize), usize>,
}

impl Tour<'_> {
    fn next_way(&mut self, node: NodeId) -> Option<Way> {
        let ways = self.counts.ways(self.forest, node).enumerate();
        let (index, way) = ways.min_by_key(|&(index, _)| self.visits.get(&(node, index)).copied().unwrap_or(0))?;
        // Uneven steps keep two nodes from taking their ways in lockstep.
        *self.visits.entry((node, index)).or_default() += 2 + (node.index() + index) % 3;
        Some(way)
    }

    fn next_tree(&mut self, root: NodeId) -> Option<Vec<TreeNode>> {
        let (mut chosen, mut nodes) = (vec![root], Vec::new());
        while let Some(&node) = chosen.get(nodes.len()) {
            let (way, first_child) = (self.next_way(node)?, chosen.len());
            let mut sequence = if let Way::Rule(_, sequence) = way { sequence } else { None };
            while let Some(Way::Extension(before, last)) = sequence.and_then(|sequence| self.next_way(sequence)) {
                chosen.insert(first_child, last);
                sequence = before;
            }
            nodes.push(TreeNode::new(self.forest.constituent(node), way, first_child..chosen.len()));
            if chosen.len() > LARGEST_TREE {
                return None;
            }
        }
        Some(nodes)
    }
}
