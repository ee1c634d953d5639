//! Makes a forest with cycles finite, where counting cuts them off: a tree may go round a cycle, but
//! over the same words it never applies a rule twice with the same result.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Forest, NONE, NodeId, Way};
use crate::fs::{Fs, Workspace};
use crate::grammar::{Grammar, RuleId};
use crate::limits::{Budget, Limit, Stop, deeper};

/// What a tree must not have twice on a way down.
#[derive(PartialEq, Eq, Hash)]
enum Application {
    /// A rule, with its mother and its only daughter.
    Unary(RuleId, Fs),
    /// A rule whose other daughters are empty, and its mother.
    Longer(RuleId, NodeId),
    /// An empty phrase, by whatever rule.
    Empty(NodeId),
}

struct Unroller<'a> {
    forest: &'a mut Forest,
    grammar: &'a Grammar,
    budget: &'a mut Budget,
    /// The ways that the nodes of one cycle had.
    cycle: FxHashMap<NodeId, Vec<Way>>,
    applications: FxHashMap<Application, usize>,
    /// For a node and the sorted applications above it. `None` where no tree is left.
    copies: FxHashMap<(NodeId, Vec<usize>), Option<NodeId>>,
}

impl Forest {
    /// The nodes stay, and the ways that led round a cycle now lead to copies, which are no new edges.
    pub fn unroll_cycles(&mut self, grammar: &Grammar, budget: &mut Budget) -> Result<(), Stop> {
        let mut graph = DiGraph::<(), ()>::new();
        for _ in 0..self.len() {
            graph.add_node(());
        }
        for node in self.nodes_from(0) {
            for part in self.ways(node).flat_map(Way::parts).collect::<FxHashSet<_>>() {
                budget.spend(1)?;
                graph.add_edge(NodeIndex::new(node.index()), NodeIndex::new(part.index()), ());
            }
        }
        // A cycle comes before those above it.
        for nodes in kosaraju_scc(&graph).into_iter().filter(|nodes| nodes.len() > 1) {
            let nodes: Vec<NodeId> = nodes.into_iter().map(|node| NodeId(node.index() as u32)).collect();
            let cycle = nodes.iter().map(|&node| (node, self.ways(node).collect())).collect();
            let (applications, copies) = Default::default();
            let mut unroller = Unroller { forest: self, grammar, budget, cycle, applications, copies };
            for node in nodes {
                let ways = unroller.ways_below(node, &[])?;
                unroller.forest.set_ways(node, ways);
            }
        }
        Ok(())
    }

    /// The newest first, as [`Forest::ways`] gives them.
    fn set_ways(&mut self, node: NodeId, ways: Vec<Way>) {
        self.nodes[node.index()].newest_link = NONE;
        for way in ways.into_iter().rev() {
            self.add_way(node, way);
        }
    }

    fn copy_with_ways(&mut self, original: NodeId, ways: Vec<Way>) -> Option<NodeId> {
        if ways.is_empty() {
            return None;
        }
        let copy = self.add_copy(original);
        self.set_ways(copy, ways);
        Some(copy)
    }
}

impl Unroller<'_> {
    fn ways(&self, node: NodeId) -> Vec<Way> {
        self.cycle.get(&node).cloned().unwrap_or_else(|| self.forest.ways(node).collect())
    }

    /// `None` if the application is above already.
    fn adding(&mut self, above: &[usize], application: Application) -> Option<Vec<usize>> {
        let next = self.applications.len();
        let number = *self.applications.entry(application).or_insert(next);
        let place = above.binary_search(&number).err()?;
        Some([&above[..place], &[number], &above[place..]].concat())
    }

    fn ways_below(&mut self, node: NodeId, above: &[usize]) -> Result<Vec<Way>, Stop> {
        let mut kept = Vec::new();
        for way in self.ways(node) {
            self.budget.spend(1 + above.len())?;
            match way {
                Way::Rule(rule, Some(daughters)) => {
                    if let Some(daughters) = self.daughters(node, rule, daughters, above)? {
                        kept.push(Way::Rule(rule, Some(daughters)));
                    }
                }
                Way::Extension(before, last) => {
                    let Some(last) = self.part(last, above)? else { continue };
                    let Some(before) = before else {
                        kept.push(Way::Extension(None, last));
                        continue;
                    };
                    if let Some(before) = self.part(before, above)? {
                        kept.push(Way::Extension(Some(before), last));
                    }
                }
                leaf => kept.push(leaf),
            }
        }
        Ok(kept)
    }

    /// The sequence, with only the trees that are left below this rule.
    fn daughters(
        &mut self,
        mother: NodeId,
        rule: RuleId,
        sequence: NodeId,
        above: &[usize],
    ) -> Result<Option<NodeId>, Stop> {
        let edge = self.forest.constituent(mother);
        let application =
            if edge.start == edge.end { Application::Empty(mother) } else { Application::Longer(rule, mother) };
        if edge.start == edge.end || self.grammar.rule(rule).arity > 1 {
            let Some(above) = self.adding(above, application) else { return Ok(None) };
            return self.part(sequence, &above);
        }
        let (mut kept, mut workspace) = (Vec::new(), Workspace::default());
        for daughter in self.ways(sequence).into_iter().flat_map(Way::parts) {
            workspace.clear();
            let loaded = workspace.load(&self.grammar.rule(rule).fs);
            let found = workspace.load(&self.forest.constituent(daughter).category).root(0);
            // A chart that forgives clashes has daughters that do not fit.
            _ = workspace.unify(loaded.root(1), found);
            let application = match workspace.extract(&[loaded.root(0), loaded.root(1)]) {
                Ok(both) => Application::Unary(rule, both.to_fs()),
                Err(_) => Application::Longer(rule, mother),
            };
            if let Some(above) = self.adding(above, application)
                && let Some(daughter) = self.copy(daughter, &above)?
            {
                kept.push(Way::Extension(None, daughter));
            }
        }
        Ok(self.forest.copy_with_ways(sequence, kept))
    }

    /// A part that is not in the cycle covers fewer words, or none of what is above can come again in it.
    fn part(&mut self, node: NodeId, above: &[usize]) -> Result<Option<NodeId>, Stop> {
        if above.is_empty() || !self.cycle.contains_key(&node) { Ok(Some(node)) } else { self.copy(node, above) }
    }

    fn copy(&mut self, node: NodeId, above: &[usize]) -> Result<Option<NodeId>, Stop> {
        let key = (node, above.to_vec());
        if let Some(&known) = self.copies.get(&key) {
            return Ok(known);
        }
        self.budget.limits.check(Limit::Size, self.copies.len())?;
        let ways = deeper(|| self.ways_below(node, above))?;
        let copy = self.forest.copy_with_ways(node, ways);
        self.copies.insert(key, copy);
        Ok(copy)
    }
}
