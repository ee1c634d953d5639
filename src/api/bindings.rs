//! What the Python package needs beyond the public API. The two are built together, so nothing here is kept stable.

use std::ops::Range;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Parses, Problem, Session, Tree, budget};
use crate::annotation::Analysis;
use crate::forest::{self, Way};
use crate::report::annotation::parses;
use crate::report::pictures::{Figure, Format, TreeFigure};
use crate::report::{Record, tree};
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
    let Some(mut tree) = parses.unpack(BigUint::clone(&number))? else { return Ok(None) };
    let Parses { grammar, forest, counts, limits, .. } = parses;
    if let Some(typed) = &grammar.typed {
        // A root only admits a reading, and must add nothing to its meaning.
        let bare = forest::Tree::unpack(grammar, forest, counts, &[], number, limits);
        let bare = bare.map_err(|stop| Problem::new(stop.blame("this tree")))?;
        tree.mrs = bare.map(|bare| typed.mrs(grammar, &bare.categories).to_string());
    }
    Ok(Some(tree))
}

/// A JSON object with `category` and `shared` for each of [`Parses::categories`].
pub fn category_records(parses: &Parses) -> Result<Vec<String>, Problem> {
    let (mut seen, mut records) = (FxHashSet::default(), Vec::new());
    for &root in parses.counts.roots() {
        let category = &parses.forest.constituent(root).category;
        if seen.insert(category) {
            records.push(tree::category_json(&parses.grammar, category).map_err(Problem::new)?.into_text().to_string());
        }
    }
    Ok(records)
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
    if let Some(mrs) = &whole.mrs {
        record = record.field("mrs", mrs);
    }
    let record = tree::json(record, &whole.grammar, &whole.tree, &whole.words).map_err(Problem::new)?;
    Ok(record.into_text().to_string())
}

/// A node and all below it, in a format that `tree --format` takes.
pub fn picture(whole: &Tree, node: usize, format: &str, with_matrices: bool) -> Result<String, Problem> {
    let unknown = || Diagnostic::error(format!("unknown format `{format}`; there are svg, dot, latex and penn"));
    let format = Format::named(format).ok_or_else(|| Problem::new(unknown()))?;
    let part = tree::below(&whole.tree, node);
    let analysis = if node == 0 { analyse(whole, &part)? } else { None };
    let figure = match analysis {
        Some(analysis) => TreeFigure::annotated(&analysis, &whole.grammar.preferences.lens, with_matrices),
        None => TreeFigure::new(&whole.grammar, &part, &whole.words, with_matrices),
    };
    Ok(format.render(&Figure::Tree(figure)))
}

fn analyse(whole: &Tree, part: &forest::Tree) -> Result<Option<Analysis>, Problem> {
    Analysis::of_parse(&whole.grammar, &part.nodes, &whole.words, &mut budget())
        .map_err(|stop| Problem::new(stop.blame("this tree")))
}
