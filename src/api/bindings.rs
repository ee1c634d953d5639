//! What the Python package needs beyond the public API. The two are built together, so nothing here is kept stable.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Parses, Problem, Session, Tree, budget};
use crate::annotation::Analysis;
use crate::forest::{self, Way};
use crate::grammar::{Lens, read_path};
use crate::report::annotation::parses;
use crate::report::category_graph::CategoryRow;
use crate::report::pictures::{Figure, Format, TreeFigure};
use crate::report::ranking::rounded;
use crate::report::{Record, category_graph, meaning, tree};
use crate::session::Settings;
use crate::shell::Workbench;
use crate::source::Diagnostic;

/// Makes texts stand in for the files of these names.
pub fn supply(workbench: &mut Workbench, texts: Vec<(String, String)>) {
    workbench.supply(texts.into_iter().map(|(name, text)| (name.into(), text.into())).collect());
}

/// A session with the grammar and the settings of a workbench, which is interrupted on its own.
pub fn session(workbench: &Workbench) -> Result<Session, Problem> {
    let (grammar, files, settings) = workbench.setup().map_err(Problem::new)?;
    Ok(Session::new(grammar, &files, &Settings { cancel: Default::default(), ..settings }))
}

/// As [`Parses::tree`], for a number in decimal digits.
pub fn numbered_tree(parses: &Parses, number: &str) -> Result<Option<Tree>, Problem> {
    let Ok(number) = number.parse() else { return Ok(None) };
    parses.unpack(number)
}

/// The MRS and the derivation of a typed grammar's tree, and with a model its score.
pub fn reading(parses: &Parses, number: &str) -> Result<Option<(String, String, Option<f64>)>, Problem> {
    let is_ranked = parses.grammar.extensions.model.is_some();
    Ok(bare_tree(parses, number)?
        .map(|(_, reading)| (reading.mrs.to_string(), reading.derivation, is_ranked.then(|| rounded(reading.score)))))
}

fn bare_tree(parses: &Parses, number: &str) -> Result<Option<(forest::Tree, forest::Reading)>, Problem> {
    let Ok(number) = number.parse() else { return Ok(None) };
    let found = forest::reading(&parses.grammar, (&parses.forest, &parses.counts), number, &mut budget());
    found.map_err(|stop| Problem::new(stop.blame("this tree")))
}

/// The MRS of a tree or its dependency graph, in a format that `tree --format` takes.
pub fn meaning_picture(parses: &Parses, number: &str, format: &str, as_graph: bool) -> Result<String, Problem> {
    let untyped = || Problem::new(Diagnostic::error("only a TDL grammar has an MRS to draw"));
    let (format, (tree, _)) = (format_named(format)?, bare_tree(parses, number)?.ok_or_else(untyped)?);
    let figure = Figure::of_meaning(&parses.grammar, (&tree, &parses.words), as_graph, format);
    Ok(format.render(&figure.map_err(Problem::new)?))
}

/// The value of a tree's feature for meanings, such as `SEM`.
pub fn meaning_value(whole: &Tree) -> Option<String> {
    meaning::value(&whole.grammar, &whole.tree)
}

/// A table of nodes, and the row of each category in it.
pub type CategoryTable = (Vec<CategoryRow>, Vec<usize>);

/// One for each of [`Parses::categories`].
pub fn spanning_categories(parses: &Parses) -> Vec<CategoryTable> {
    let mut seen = FxHashSet::default();
    let categories = parses.counts.roots().iter().map(|&root| &parses.forest.constituent(root).category);
    categories.filter(|&fs| seen.insert(fs)).map(|fs| category_graph::rows(&parses.grammar, fs, 1)).collect()
}

/// The whole category of each node of a tree.
pub fn tree_categories(whole: &Tree) -> CategoryTable {
    let (mut rows, mut roots) = category_graph::rows(&whole.grammar, &whole.tree.categories, whole.tree.nodes.len());
    // A word that stands inside a rule is its own category.
    for (root, node) in roots.iter_mut().zip(&whole.tree.nodes).filter(|(_, node)| node.way == Way::Terminal) {
        *root = rows.len();
        rows.push((Some(node.text(&whole.words)), None, Vec::new()));
    }
    (rows, roots)
}

/// The line of a rule or entry, or else 0, and the nodes that it joins.
pub type PackedWay = (usize, Vec<usize>);

/// The ways of building each node of the forest, parts before wholes and without cycles, and then the roots.
///
/// A phrase is a line and its sequence of daughters. A sequence is a shorter one, if any, and its last daughter.
/// An entry and an empty rule are a line alone, and a word inside a rule has neither a line nor parts.
pub fn packed(parses: &Parses) -> (Vec<Vec<PackedWay>>, Vec<usize>) {
    let Parses { grammar, forest, counts, .. } = parses;
    let order = counts.bottom_up(forest);
    let numbers: FxHashMap<_, usize> = order.iter().copied().zip(0..).collect();
    let mut lines = FxHashMap::default();
    let mut line = |span: crate::source::Span| {
        *lines.entry((span.file.index(), span.range().start)).or_insert_with(|| grammar.sources.line(span))
    };
    let mut nodes = Vec::new();
    for &node in &order {
        let mut ways = Vec::new();
        for way in counts.ways(forest, node) {
            let line = match way {
                Way::Rule(rule, _) => line(grammar.rule(rule).span),
                Way::Entry(entry) => line(grammar.lexicon.entry(entry).span),
                Way::Terminal | Way::Extension(..) => 0,
            };
            ways.push((line, way.parts().map(|part| numbers[&part]).collect()));
        }
        ways.reverse();
        nodes.push(ways);
    }
    (nodes, counts.roots().iter().map(|root| numbers[root]).collect())
}

/// The nodes of a tree, the root first, each with the numbers of its daughters.
pub fn nodes(tree: &Tree) -> impl Iterator<Item = (Node<'_>, Range<usize>)> {
    tree.tree.nodes.iter().enumerate().map(move |(index, node)| (Node { tree, index }, node.children.clone()))
}

/// The record that the command `tree` prints.
pub fn tree_record(whole: &Tree) -> Result<String, Problem> {
    let mut record = Record::new("tree");
    if let Some(analysis) = analyse(whole, &whole.tree)? {
        record = record.records("analyses", [parses::json(&analysis)]);
    }
    let record = tree::json(record, &whole.grammar, &whole.tree, &whole.words).map_err(Problem::new)?;
    Ok(record.into_text().to_string())
}

fn format_named(name: &str) -> Result<Format, Problem> {
    let unknown = || Diagnostic::error(format!("unknown format `{name}`; there are svg, dot, latex and penn"));
    Format::named(name).ok_or_else(|| Problem::new(unknown()))
}

/// A node and all below it, in a format that `tree --format` takes. With `paths` it has matrices, which are whole if
/// there are no paths.
pub fn picture(whole: &Tree, node: usize, format: &str, paths: Option<Vec<String>>) -> Result<String, Problem> {
    let (format, with_matrices, mut grammar) = (format_named(format)?, paths.is_some(), (*whole.grammar).clone());
    if let Some(paths) = paths.filter(|paths| !paths.is_empty()) {
        let show = paths.iter().map(|path| read_path(path, Some(&grammar.symbols))).collect();
        grammar.preferences.lens = Lens { show, ..(*grammar.preferences.lens).clone() }.into();
    }
    let part = tree::below(&whole.tree, node);
    let analysis = if node == 0 { analyse(whole, &part)? } else { None };
    let figure = match analysis {
        Some(analysis) => TreeFigure::annotated(&analysis, &grammar.preferences.lens, with_matrices),
        None => TreeFigure::new(&grammar, &part, &whole.words, with_matrices),
    };
    Ok(format.render(&Figure::Tree(figure)))
}

fn analyse(whole: &Tree, part: &forest::Tree) -> Result<Option<Analysis>, Problem> {
    Analysis::of_parse(&whole.grammar, &part.nodes, &whole.words, &mut budget())
        .map_err(|stop| Problem::new(stop.blame("this tree")))
}
