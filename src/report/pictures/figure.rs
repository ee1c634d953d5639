//! What a picture of a tree or a chart shows, whatever its format.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::avm::Avm;
use super::{DmrsFigure, Format, MrsFigure};
use crate::annotation::Analysis;
use crate::chart::Parser;
use crate::forest::{Counts, NodeId, Tree, Way};
use crate::grammar::{Grammar, Lens};
use crate::report::annotation::parses::with_arrows;
use crate::report::brackets;
use crate::report::drawing::Shape;
use crate::report::shown::Shown;
use crate::report::tree::{node_label, shapes};
use crate::source::Diagnostic;

pub(crate) enum Figure<'a> {
    Tree(TreeFigure),
    Chart(ChartFigure<'a>),
    Mrs(MrsFigure),
    Dmrs(DmrsFigure),
}

pub(crate) struct TreeFigure {
    /// The nodes of the tree in their order, and then the leaves.
    pub(super) shapes: Vec<Shape>,
    /// By shape.
    pub(super) matrices: Vec<Option<Avm>>,
}

impl TreeFigure {
    pub fn new(grammar: &Grammar, tree: &Tree, words: &[String], with_matrices: bool) -> Self {
        let shapes = shapes(grammar, tree, words);
        if !with_matrices {
            return TreeFigure::of_shapes(shapes);
        }
        let mut matrices: Vec<Option<Avm>> = shapes.iter().map(|_| None).collect();
        let shown = Shown::of(grammar, &tree.categories, tree.nodes.len());
        let mut printer = shown.matrices(tree.nodes.len());
        // In reading order, so that a shared value is spelt out where the eye first meets it.
        let mut pending = vec![0];
        while let Some(index) = pending.pop() {
            if tree.nodes[index].way != Way::Terminal {
                matrices[index] = Avm::under(&shapes[index].label, &mut printer, shown.fs.root(index));
            }
            pending.extend(tree.nodes[index].children.clone().rev());
        }
        TreeFigure { shapes, matrices }
    }

    pub(in crate::report) fn of_shapes(shapes: Vec<Shape>) -> Self {
        TreeFigure { matrices: shapes.iter().map(|_| None).collect(), shapes }
    }

    /// With matrices, the root has its structure and each other node its note.
    pub fn annotated(analysis: &Analysis, lens: &Lens, with_matrices: bool) -> Self {
        let (shapes, nodes) = brackets::shapes(&analysis.annotated.tree);
        let (structure, symbols) = analysis.structure.to_fs(&[0]);
        let shown = Shown::through(lens, &structure, &symbols);
        let below = |node: Option<usize>| match node.filter(|_| with_matrices)? {
            0 => Avm::under("", &mut shown.matrices(1), shown.fs.root(0)),
            node => Some(with_arrows(analysis, node)).filter(|note| !note.is_empty()).map(Avm::line),
        };
        TreeFigure { shapes, matrices: nodes.into_iter().map(below).collect() }
    }
}

pub(super) struct Edge {
    pub node: NodeId,
    pub label: String,
    pub is_in_parse: bool,
}

/// The inactive edges of a span, those in a parse first, and then by label.
pub(super) struct Cell {
    pub start: usize,
    pub end: usize,
    pub edges: Vec<Edge>,
}

impl Cell {
    /// Each label once, as `np` or `np×3`, and whether those edges are in a parse.
    pub fn tallies(&self) -> Vec<(String, bool)> {
        let alike =
            self.edges.chunk_by(|left, right| (&left.label, left.is_in_parse) == (&right.label, right.is_in_parse));
        let tally = |same: &[Edge]| match same {
            [only] => (only.label.clone(), only.is_in_parse),
            _ => (format!("{}×{}", same[0].label, same.len()), same[0].is_in_parse),
        };
        alike.map(tally).collect()
    }
}

pub(crate) struct ChartFigure<'a> {
    pub(super) words: &'a [String],
    /// The spans that have edges, by start and end. Every position has the same empty edges, so
    /// only those at 0 are here.
    pub(super) cells: Vec<Cell>,
}

impl<'a> ChartFigure<'a> {
    pub fn new(parser: &Parser, words: &'a [String], counts: Option<&Counts>) -> Self {
        let (grammar, forest) = (parser.grammar(), parser.forest());
        let used: FxHashSet<NodeId> = counts.iter().flat_map(|counts| counts.bottom_up(forest)).collect();
        let mut spans: BTreeMap<(usize, usize), Vec<Edge>> = BTreeMap::new();
        for edge in forest.constituents().iter().filter(|edge| edge.start < edge.end || edge.start == 0) {
            let way = forest.ways(edge.node).last();
            if way != Some(Way::Terminal) && edge.subsumed_by.is_none() {
                let label = node_label(grammar, &edge.category, edge.category.root(0), way, None);
                let is_in_parse = edge.start < edge.end && used.contains(&edge.node);
                spans.entry((edge.start, edge.end)).or_default().push(Edge { node: edge.node, label, is_in_parse });
            }
        }
        let cell = |((start, end), mut edges): ((usize, usize), Vec<Edge>)| {
            edges.sort_by(|left, right| (right.is_in_parse, &left.label).cmp(&(left.is_in_parse, &right.label)));
            Cell { start, end, edges }
        };
        ChartFigure { words, cells: spans.into_iter().map(cell).collect() }
    }

    pub(super) fn cell(&self, start: usize, end: usize) -> Option<usize> {
        self.cells.binary_search_by_key(&(start, end), |cell| (cell.start, cell.end)).ok()
    }
}

impl Figure<'_> {
    /// The MRS of a typed grammar's tree, or its dependency graph.
    pub fn of_meaning(
        grammar: &Grammar,
        (tree, words): (&Tree, &[String]),
        as_graph: bool,
        format: Format,
    ) -> Result<Self, Diagnostic> {
        let typed = grammar.typed.as_ref().ok_or_else(|| Diagnostic::error("only a TDL grammar has an MRS to draw"))?;
        let mrs = typed.mrs(grammar, &tree.categories);
        match format {
            Format::Penn => {
                Err(Diagnostic::error("a meaning cannot be written in brackets; there are svg, dot and latex"))
            }
            _ if as_graph => Ok(Figure::Dmrs(DmrsFigure::new(&mrs, words))),
            _ => Ok(Figure::Mrs(MrsFigure::new(&mrs))),
        }
    }
}
