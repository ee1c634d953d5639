//! The trees of the last sentence.

use num_bigint::BigUint;

use super::edges::span;
use super::pictures::Export;
use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::annotation::Analysis;
use crate::forest::{Count, Counts, Tree, name_parts};
use crate::report::annotation::parses;
use crate::report::pictures::{Figure, Format, TreeFigure};
use crate::report::{Record, Style, Text, brackets, meaning, ranking, tree};
use crate::shell::arguments::{List, number};
use crate::source::Diagnostic;

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "tree [I J] [N] [--mrs] [--dmrs] [--parts] [--node NODE] [--path PATH] [--save FILE] [--format NAME] [--force]",
        aliases: &[],
        summary: "Show the trees of the last sentence, with a matrix at each node.",
        details: "With I and J, the trees between those positions. With N, only the N-th tree, however many there are. \
                  --mrs adds each tree's meaning and --dmrs its dependency graph, and in a picture they replace the tree. --parts shows the stems and tags of words. \
                  --node zooms in on the node with that label, word or span (`2-5`), and --path on one value of each category. \
                  --save writes a picture: .svg, .dot, .tex, or Penn brackets in .penn. --format alone prints it.",
        example: "tree 0 2",
        takes: Takes::Nothing,
        run: |state, output, arguments| trees(state, output, arguments, false),
    },
    Command {
        usage: "draw [I J] [N] [--mrs] [--dmrs] [--parts] [--node NODE] [--save FILE] [--format NAME] [--force]",
        aliases: &[],
        summary: "Draw the same trees compactly.",
        details: "A tree that is wider than the terminal becomes an outline. The options are those of `tree`.",
        example: "draw 1",
        takes: Takes::Nothing,
        run: |state, output, arguments| trees(state, output, arguments, true),
    },
];

fn trees(state: &mut State, output: &mut Output, arguments: &Arguments, is_drawn: bool) -> Outcome {
    let mut list = arguments.list()?;
    let path = list.value("--path")?;
    state.zoomed(path, |state| show_trees(state, output, arguments, list, is_drawn))
}

fn show_trees(
    state: &mut State,
    output: &mut Output,
    arguments: &Arguments,
    mut list: List,
    is_drawn: bool,
) -> Outcome {
    let (export, node) = (Export::take(&mut list, state)?, list.value("--node")?);
    let (shows_parts, shows_meaning) = (list.flag("--parts"), list.flag("--mrs") | list.flag("--meaning"));
    let shows_graph = list.flag("--dmrs");
    let numbers = list.finish(0..=3)?;
    let parsed = state.parsed()?;
    let whole = parsed.counts()?;
    let (grammar, forest) = (parsed.session.parser.grammar(), parsed.session.parser.forest());
    let of_span;
    let (counts, goals) = match &numbers[..] {
        [start, end, ..] => {
            let (start, end) = span(parsed, start, end)?;
            let roots = parsed.session.parser.inactive(start, end).filter(|&edge| !forest.is_dropped(edge)).collect();
            of_span = Counts::new(forest, roots, &mut state.budget())
                .map_err(|stop| stop.blame("counting these trees"))?
                .ranked_by(grammar);
            (&of_span, &[][..])
        }
        _ => (whole, grammar.goals()),
    };
    let (total, available, columns) = (counts.total(), counts.unpackable(), output.columns());
    if total.is_zero() {
        return output.line(Style::Bad, "no tree");
    }
    let unpack = |number: &BigUint| {
        let unpacked = Tree::unpack(grammar, forest, counts, goals, number - 1u8, &state.reading.limits)
            .map_err(|stop| stop.blame("this tree"))?;
        let mut unpacked = unpacked.ok_or_else(|| {
            Diagnostic::error(format!("there is no tree {number}")).help(format!("the trees run from 1 to {available}"))
        })?;
        let lattice = parsed.session.parser.lattice();
        name_parts(&mut unpacked.nodes, grammar, lattice);
        // Equations are on every node.
        if !shows_parts && grammar.extensions.functional.is_none() {
            unpacked = unpacked.with_whole_words(grammar, lattice);
        }
        let Some(node) = &node else { return Ok(unpacked) };
        tree::subtree(grammar, &unpacked, &parsed.words, node).ok_or_else(|| {
            Diagnostic::error(format!("tree {number} has no node `{node}`"))
                .help("name a label that `draw` shows, a word, or a span such as 0-2".to_owned())
        })
    };
    let analyse = |tree: &Tree| {
        Analysis::of_parse(grammar, &tree.nodes, &parsed.words, &mut state.budget())
            .map_err(|stop| stop.blame("this tree"))
    };
    // A root only admits a reading, and adds nothing to its meaning.
    let bare = |number: &BigUint| {
        Tree::unpack(grammar, forest, counts, &[], number - 1u8, &state.reading.limits).ok().flatten()
    };
    let show = |number: BigUint| {
        let unpacked = unpack(&number)?;
        let of = if total == Count::Infinite { "infinitely many".to_owned() } else { total.to_string() };
        let score = grammar.extensions.model.as_ref().map(|_| format!("  score {:.3}", unpacked.nodes[0].score));
        let mut text = Text::default();
        text.push(Style::Heading, format!("TREE {number} OF {of}")).line(Style::Faint, score.unwrap_or_default());
        text.append(&match (analyse(&unpacked)?, is_drawn) {
            (Some(analysis), true) => brackets::drawn(&analysis.annotated.tree, columns),
            (Some(analysis), false) => parses::text(&analysis, &grammar.preferences.lens, columns),
            (None, true) => tree::drawn(grammar, &unpacked, &parsed.words, columns),
            (None, false) => tree::with_matrices(grammar, &unpacked, &parsed.words),
        });
        if let Some(tree) = shows_meaning.then(|| bare(&number)).flatten() {
            text.end_line().append(&meaning::of_tree(grammar, &tree, columns)?);
        }
        if let Some(tree) = shows_graph.then(|| bare(&number)).flatten() {
            let typed =
                grammar.typed.as_ref().ok_or_else(|| Diagnostic::error("only a TDL grammar has an MRS to draw"))?;
            text.end_line().append(&meaning::dependencies(&typed.mrs(grammar, &tree.categories), columns));
        }
        Ok::<_, Diagnostic>(text)
    };
    let json = |number: BigUint| {
        let unpacked = unpack(&number)?;
        let mut record =
            Record::new("tree").count("number", Some(&Count::Finite(number.clone()))).count("of", Some(&total));
        if let Some((typed, tree)) = grammar.typed.as_ref().and_then(|typed| Some((typed, bare(&number)?))) {
            let mrs = typed.mrs(grammar, &tree.categories);
            record = record.field("mrs", mrs.to_string());
            record = if shows_graph { record.field("dmrs", meaning::dmrs_json(&mrs)) } else { record };
        }
        if grammar.extensions.model.is_some() {
            record = record.field("score", ranking::rounded(unpacked.nodes[0].score));
        }
        if let Some(analysis) = analyse(&unpacked)? {
            record = record.records("analyses", [parses::json(&analysis)]);
        }
        tree::json(record, grammar, &unpacked, &parsed.words)
    };
    let wanted: Option<BigUint> =
        numbers.last().filter(|_| numbers.len() % 2 == 1).map(|last| number(last)).transpose()?;
    if wanted == Some(BigUint::ZERO) {
        return Err(arguments.misuse("trees are numbered from 1"));
    }
    let first = |most: usize| (1..=most).map(BigUint::from).take_while(|number| *number <= available);
    if let Some(export) = export {
        let most = if export.format == Format::Penn { state.shown() } else { 1 };
        if wanted.is_none() && available > most.into() {
            output.message(&Text::of_line(Style::Faint, "There are more trees, and a number picks any one."))?;
        }
        let figure = |number| {
            let unpacked = unpack(&number)?;
            if let Some(tree) = (shows_meaning || shows_graph).then(|| bare(&number)).flatten() {
                return Figure::of_meaning(grammar, (&tree, &parsed.words), shows_graph, export.format);
            }
            Ok(Figure::Tree(match analyse(&unpacked)? {
                Some(analysis) => TreeFigure::annotated(&analysis, &grammar.preferences.lens, !is_drawn),
                None => TreeFigure::new(grammar, &unpacked, &parsed.words, !is_drawn),
            }))
        };
        let chosen: Vec<BigUint> = wanted.map_or_else(|| first(most).collect(), |wanted| vec![wanted]);
        return export.write(state, output, &chosen.into_iter().map(figure).collect::<Result<Vec<_>, Diagnostic>>()?);
    } else if let Some(wanted) = wanted {
        return if is_drawn { output.text(&show(wanted)?) } else { output.each_result([wanted], json, show).map(drop) };
    }
    let most = if output.asks { usize::MAX } else { state.shown() };
    let saw_all =
        if is_drawn { output.each(first(most).map(show))? } else { output.each_result(first(most), json, show)? };
    if saw_all && available > most.into() {
        output.line(
            Style::Faint,
            format!("\u{2026} and {} more; `tree N` shows any one, and `set shown N` more at once", available - most),
        )?;
    } else if saw_all && total == Count::Infinite {
        output.line(Style::Faint, "\u{2026} and infinitely many more, by way of a cycle of unary or empty rules")?;
    }
    Ok(())
}
