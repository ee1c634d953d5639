//! A forest as a weighted hypergraph, with a vertex for each context in which a node can stand.
//!
//! Two kinds of vertex alternate. One is a labelled node in a context, whose hyperedges choose a local tree and carry
//! its weight. The other is that local tree, whose hyperedges choose a decomposition. The second needs one ancestor
//! less, so it is shared by many of the first.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::local_trees::{Decomposition, LocalTrees, Splitter, widen};
use crate::forest::{Counts, Forest, NodeId};
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop, deeper};
use crate::maxent::{ContextId, Maxent};

#[derive(Clone)]
pub(super) struct Hyperedge {
    pub weight: f32,
    /// That which it chooses, if it chooses one.
    pub decomposition: Option<u32>,
    tails: Range<u32>,
}

pub(super) struct Vertex {
    pub edges: Range<u32>,
    /// The score of its best tree.
    pub inside: f64,
}

/// Vertices come after all that they are built from. The last one stands for the whole sentence.
#[derive(Default)]
pub(crate) struct ScoredForest {
    pub(super) vertices: Vec<Vertex>,
    pub(super) edges: Vec<Hyperedge>,
    tails: Vec<u32>,
    pub(super) split: LocalTrees,
    /// By labelled node: a constituent with its span.
    spans: Vec<NodeId>,
}

impl ScoredForest {
    /// With `counts`, the trees are those that are counted. Without, the forest may be packed under subsumption,
    /// and the result is `None` if it has a cycle.
    pub fn new(
        grammar: &Grammar,
        model: &Maxent,
        forest: &Forest,
        roots: &[NodeId],
        counts: Option<&Counts>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        let (mut splitter, mut tops) = (Splitter::new(grammar, model, forest, counts), Vec::new());
        for &root in roots {
            tops.extend(splitter.labelled(root, budget)?);
        }
        if splitter.has_cycle {
            return Ok(None);
        }
        let split = splitter.split;
        let (graph, fillers, vertices, local_trees, open_edges, open_tails) = Default::default();
        let mut builder = GraphBuilder {
            model,
            split: &split,
            budget,
            graph,
            fillers,
            vertices,
            local_trees,
            open_edges,
            open_tails,
        };
        for top in tops {
            let vertex = builder.filler(top, model.top())?;
            builder.open_tails.push(vertex);
            builder.open_edge(0.0, None, 1);
        }
        builder.close_vertex(0)?;
        let graph = builder.graph;
        let first_of = |labelled: &super::local_trees::Labelled| {
            split.local_trees[labelled.local_trees.start as usize].decompositions.start
        };
        let spans = split
            .labelled
            .iter()
            .map(|labelled| split.decompositions[first_of(labelled) as usize].constituent)
            .collect();
        Ok(Some(ScoredForest { split, spans, ..graph }))
    }

    pub(super) fn tails(&self, edge: &Hyperedge) -> &[u32] {
        &self.tails[widen(&edge.tails)]
    }

    /// The score of the best tree that takes a hyperedge, up to that hyperedge.
    pub(super) fn inside(&self, edge: &Hyperedge) -> f64 {
        self.tails(edge).iter().fold(edge.weight.into(), |sum, &tail| sum + self.vertices[tail as usize].inside)
    }

    /// Each decomposition that is in a tree, with the score of the best such tree (its max-marginal).
    pub fn marginals(&self) -> Vec<(f64, &Decomposition)> {
        let mut outside = vec![f64::NEG_INFINITY; self.vertices.len()];
        let mut marginals: Vec<_> = self.split.decompositions.iter().map(|own| (f64::NEG_INFINITY, own)).collect();
        outside[self.vertices.len() - 1] = 0.0;
        for (index, vertex) in self.vertices.iter().enumerate().rev() {
            for edge in &self.edges[widen(&vertex.edges)] {
                let whole = outside[index] + self.inside(edge);
                for tail in self.tails(edge).iter().map(|&tail| tail as usize) {
                    outside[tail] = outside[tail].max(whole - self.vertices[tail].inside);
                }
                if let Some(decomposition) = edge.decomposition {
                    let best = &mut marginals[decomposition as usize].0;
                    *best = best.max(whole);
                }
            }
        }
        marginals.retain(|(score, _)| score.is_finite());
        marginals
    }

    /// For each daughter of a decomposition, a constituent over the same words.
    pub fn daughters(&self, decomposition: &Decomposition) -> impl Iterator<Item = NodeId> {
        self.split.daughters[widen(&decomposition.daughters)].iter().map(|&labelled| self.spans[labelled as usize])
    }
}

struct GraphBuilder<'a> {
    model: &'a Maxent,
    split: &'a LocalTrees,
    budget: &'a mut Budget,
    graph: ScoredForest,
    /// The vertices of labelled nodes, by their mother's context and by their own.
    fillers: FxHashMap<(u32, ContextId), u32>,
    vertices: FxHashMap<(u32, ContextId), u32>,
    local_trees: FxHashMap<(u32, ContextId), u32>,
    /// What has been found so far for the vertices under construction, the innermost last.
    open_edges: Vec<Hyperedge>,
    open_tails: Vec<u32>,
}

impl GraphBuilder<'_> {
    /// The vertex of a labelled node below a mother.
    fn filler(&mut self, labelled: u32, mother: ContextId) -> Result<u32, Stop> {
        if let Some(&known) = self.fillers.get(&(labelled, mother)) {
            return Ok(known);
        }
        let context = self.model.below(mother, self.split.labelled[labelled as usize].label);
        let vertex = match self.vertices.get(&(labelled, context)) {
            Some(&known) => known,
            None => deeper(|| self.labelled_vertex(labelled, context))?,
        };
        self.fillers.insert((labelled, mother), vertex);
        Ok(vertex)
    }

    fn labelled_vertex(&mut self, labelled: u32, context: ContextId) -> Result<u32, Stop> {
        let (first, above) = (self.open_edges.len(), self.model.for_daughters(context));
        for tree in self.split.labelled[labelled as usize].local_trees.clone() {
            let tail = self.local_tree_vertex(tree, above)?;
            self.open_tails.push(tail);
            self.open_edge(self.model.weight(context, self.split.local_trees[tree as usize].daughters), None, 1);
        }
        let vertex = self.close_vertex(first)?;
        self.vertices.insert((labelled, context), vertex);
        Ok(vertex)
    }

    fn local_tree_vertex(&mut self, tree: u32, context: ContextId) -> Result<u32, Stop> {
        if let Some(&known) = self.local_trees.get(&(tree, context)) {
            return Ok(known);
        }
        let (first, split) = (self.open_edges.len(), self.split);
        for decomposition in split.local_trees[tree as usize].decompositions.clone() {
            let daughters = &split.daughters[widen(&split.decompositions[decomposition as usize].daughters)];
            for &daughter in daughters {
                let tail = self.filler(daughter, context)?;
                self.open_tails.push(tail);
            }
            self.open_edge(0.0, Some(decomposition), daughters.len());
        }
        let vertex = self.close_vertex(first)?;
        self.local_trees.insert((tree, context), vertex);
        Ok(vertex)
    }

    /// Makes a hyperedge of the last `arity` open tails.
    fn open_edge(&mut self, weight: f32, decomposition: Option<u32>, arity: usize) {
        let first = self.graph.tails.len() as u32;
        self.graph.tails.extend(self.open_tails.drain(self.open_tails.len() - arity..));
        self.open_edges.push(Hyperedge { weight, decomposition, tails: first..self.graph.tails.len() as u32 });
    }

    /// Makes a vertex of the open hyperedges from the `first` on.
    fn close_vertex(&mut self, first: usize) -> Result<u32, Stop> {
        let (graph, own) = (&mut self.graph, &self.open_edges[first..]);
        let inside = own.iter().map(|edge| graph.inside(edge)).fold(f64::NEG_INFINITY, f64::max);
        let edges = graph.edges.len() as u32..(graph.edges.len() + own.len()) as u32;
        self.budget.spend(8 * own.len())?;
        graph.edges.extend(self.open_edges.drain(first..));
        graph.vertices.push(Vertex { edges, inside });
        self.budget.limits.check_chart_memory(32 * graph.edges.len() + 64 * graph.vertices.len())?;
        Ok(graph.vertices.len() as u32 - 1)
    }
}
