//! One HTML page that needs no other file.
//!
//! All content is written here as escaped markup. A *view* is a picture whose parts each open a
//! *card*, and the script only shows and lights up what is already there.

use super::avm::{Avm, Content, Piece, list_rows};
use super::{ChartFigure, DmrsFigure, MrsFigure, TreeFigure, svg, svg_meaning};
use crate::annotation::Analysis;
use crate::chart::Parser;
use crate::corpus::Verdict;
use crate::forest::{Count, Counts, Tree, Way};
use crate::grammar::Grammar;
use crate::grammar::Lens;
use crate::report::annotation::parses::with_arrows;
use crate::report::compare::abridged;
use crate::report::edges::origin;
use crate::report::markup::xml;
use crate::report::shown::Shown;
use crate::report::{Text, brackets, counted, grammar::summary, meaning, verdict};
use crate::semantics::Mrs;

/// Edges whose matrices a cell's card has.
const MOST_EDGES: usize = 12;
/// A chart with more spans than this is left out.
const MOST_CELLS: usize = 5_000;
/// A view with more markup than this leaves out the matrices of further cards.
const LARGEST_VIEW: usize = 3 << 20;

fn tag(number: usize) -> String {
    format!("<b class=\"tag\">{number}</b>")
}

fn matrix(avm: &Avm) -> String {
    let shared = |number: usize, content: &str| format!("<div data-tag=\"{number}\">{}{content}</div>", tag(number));
    let content = match &avm.content {
        Content::Line(pieces) => pieces.iter().fold(String::new(), |line, piece| match piece {
            Piece::Text(text) | Piece::Variable(_, text) => line + &xml(text),
            Piece::Tag(number) => line + &shared(*number, ""),
        }),
        Content::List { items, has_tail, .. } => {
            let marked = list_rows(items, items.len(), *has_tail).concat();
            let items: String =
                marked.into_iter().map(|(item, mark)| format!("<li>{}{mark}</li>", matrix(item))).collect();
            format!("<ol>{items}</ol>")
        }
        Content::Rows(title, rows) => {
            let title = title.iter().map(|title| format!("<dt class=\"name\">{}<dd>", xml(title)));
            let rows = rows.iter().map(|(feature, value)| format!("<dt>{}<dd>{}", xml(feature), matrix(value)));
            format!("<dl>{}</dl>", title.chain(rows).collect::<String>())
        }
    };
    avm.tag.map_or(content.clone(), |number| shared(number, &content))
}

/// A category under its label and the rule or entry that gave it.
fn category(grammar: &Grammar, label: &str, way: Way, avm: Option<Avm>) -> String {
    let span = match way {
        Way::Rule(rule, _) => Some(grammar.rule(rule).span),
        Way::Entry(entry) => Some(grammar.lexicon.entry(entry).span),
        Way::Terminal | Way::Extension(..) => None,
    };
    let place = span
        .map(|span| grammar.sources.locate(span))
        .map(|place| format!("{}:{}", place.file.rsplit(['/', '\\']).next().unwrap_or_default(), place.line));
    let (origin, place) = (xml(&origin(grammar, way)), xml(&place.unwrap_or_default()));
    let matrix = avm.as_ref().map(matrix).unwrap_or_default();
    format!("<h4>{}</h4><p class=\"faint\">{origin}<br>{place}</p>{matrix}", xml(label))
}

fn button(card: usize) -> String {
    format!("data-opens=\"{card}\" role=\"button\" tabindex=\"0\" aria-expanded=\"false\"")
}

fn view(class: &str, picture: &str, cards: &str) -> String {
    format!(
        "<div class=\"view {class}\"><div class=\"picture\">{picture}</div><div class=\"cards\">{cards}</div></div>\n"
    )
}

/// The `number`-th tree, from 1. Each node's matrix spells out what it shares, and its tags hold for the whole tree.
pub(crate) fn tree(
    grammar: &Grammar,
    (tree, mrs): (&Tree, Option<&Mrs>),
    words: &[String],
    number: usize,
    total: &Count,
) -> String {
    let figure = TreeFigure::new(grammar, tree, words, false);
    let shown = Shown::for_folding(grammar, &tree.categories);
    let mut matrices = shown.matrices(tree.nodes.len());
    let mut cards = String::new();
    for (index, node) in tree.nodes.iter().enumerate().filter(|(_, node)| node.way != Way::Terminal) {
        let label = &figure.shapes[index].label;
        matrices.spell_again();
        let avm = (cards.len() < LARGEST_VIEW).then(|| Avm::under(label, &mut matrices, shown.fs.root(index)));
        cards += &card(index, &words[node.start..node.end], &category(grammar, label, node.way, avm.flatten()));
    }
    let meaning = match (mrs.filter(|mrs| !mrs.predications.is_empty()), meaning::value(grammar, tree)) {
        (Some(mrs), _) => {
            let pictures =
                [svg_meaning::dmrs(&DmrsFigure::new(mrs, words), true), svg_meaning::mrs(&MrsFigure::new(mrs), true)];
            format!(
                "<div class=\"cw meaning\"><div class=\"picture\">{}</div></div>",
                pictures.join("</div><div class=\"picture\">")
            )
        }
        (None, Some(value)) => format!("<p class=\"meaning\">Meaning: <code>{}</code></p>", xml(&value)),
        (None, None) => String::new(),
    };
    tree_section(&figure, (&cards, &meaning), number, total)
}

/// As [`tree`], but each node opens its equations and its f-structure.
pub(crate) fn annotated_tree(
    analysis: &Analysis,
    lens: &Lens,
    words: &[String],
    number: usize,
    total: &Count,
) -> String {
    let (annotated, (structures, symbols)) =
        (&analysis.annotated, analysis.structure.to_fs(&analysis.structure.of_node));
    let shown = Shown::through(lens, &structures, &symbols);
    let (fs, spans) = (&shown.fs, annotated.tree.spans());
    let (mut matrices, mut cards) = (shown.matrices(1), String::new());
    // A daughter that only lends a feature has a structure outside the sentence's.
    fs.roots().for_each(|root| matrices.include(root));
    for (index, node) in
        brackets::shapes(&annotated.tree).1.into_iter().enumerate().filter_map(|(index, node)| Some((index, node?)))
    {
        matrices.spell_again();
        let avm = (cards.len() < LARGEST_VIEW).then(|| Avm::under("", &mut matrices, fs.root(node))).flatten();
        let (label, equations) = (xml(annotated.tree.nodes[node].name()), note(&with_arrows(analysis, node)));
        let content = format!("<h4>{label}</h4>{equations}{}", avm.as_ref().map(matrix).unwrap_or_default());
        cards += &card(index, &words[spans[node].0..spans[node].1], &content);
    }
    tree_section(&TreeFigure::annotated(analysis, lens, false), (&cards, ""), number, total)
}

fn card(index: usize, covered: &[String], content: &str) -> String {
    let covered = xml(&abridged(covered));
    format!("<div class=\"card\" data-card=\"{index}\" hidden><i class=\"word\">{covered}</i>{content}</div>\n")
}

fn tree_section(figure: &TreeFigure, (cards, meaning): (&str, &str), number: usize, total: &Count) -> String {
    let total = if *total == Count::Infinite { "infinitely many".to_owned() } else { total.to_string() };
    let (open, view) = (if number == 1 { " open" } else { "" }, view("tree", &svg::tree(figure, Some(&button)), cards));
    format!("<details{open}><summary>Tree {number} of {total}</summary>{view}{meaning}</details>\n")
}

pub(crate) fn chart(parser: &Parser, words: &[String], counts: Option<&Counts>) -> String {
    let (grammar, forest) = (parser.grammar(), parser.forest());
    let figure = ChartFigure::new(parser, words, counts);
    if figure.cells.len() > MOST_CELLS {
        return note("The chart is too large for a page.");
    }
    let mut cards = String::new();
    let share = LARGEST_VIEW / figure.cells.len().max(1);
    for (index, cell) in figure.cells.iter().enumerate() {
        let (start, end, mut edges, mut shown) = (cell.start, cell.end, String::new(), 0);
        while let Some(edge) = cell.edges.get(shown).filter(|_| shown < MOST_EDGES && edges.len() < share) {
            let seen = Shown::of(grammar, &forest.constituent(edge.node).category, 1);
            let avm = Avm::under(&edge.label, &mut seen.matrices(1), seen.fs.root(0));
            let content = category(grammar, &edge.label, forest.ways(edge.node).last().unwrap_or(Way::Terminal), avm);
            edges +=
                &format!("<div class=\"card edge{}\">{content}</div>", if edge.is_in_parse { " used" } else { "" });
            shown += 1;
        }
        let more = (shown < cell.edges.len()).then(|| format!("; {shown} shown"));
        let heading =
            format!("{start} to {end}: {}{}", counted(cell.edges.len(), "edge", "edges"), more.unwrap_or_default());
        cards += &format!(
            "<div class=\"cards\" data-card=\"{index}\" data-span=\"{start} {end}\" hidden><h3>{heading}</h3>{edges}</div>\n"
        );
    }
    let view = view("chart", &svg::chart(&figure, Some(&button)), &cards);
    format!("<details open><summary>Chart</summary>{view}</details>\n")
}

/// What `why` would print.
pub(crate) fn findings(text: &Text) -> String {
    let span = |(style, span): (_, &str)| {
        let lines: Vec<String> = span.split('\n').map(xml).collect();
        format!("<span class=\"{}\">{}</span>", format!("{style:?}").to_lowercase(), lines.join("\n"))
    };
    let spans: String = text.spans().map(span).collect();
    format!("<details open><summary>Why there is no parse</summary><pre class=\"findings\">{spans}</pre></details>\n")
}

pub(crate) fn note(text: &str) -> String {
    format!("<p class=\"faint\">{}</p>\n", xml(text))
}

/// The page of one sentence.
pub(crate) fn of_sentence(grammar: &Grammar, result: &Verdict, sections: &str) -> String {
    let class = if result.parses.as_ref().is_ok_and(|parses| !parses.is_zero()) { "good" } else { "bad" };
    document(
        grammar,
        &result.words.join(" "),
        &format!("<p class=\"{class}\">{}</p>", xml(&verdict::summary(result))),
        sections,
    )
}

/// A line of a corpus, which opens to show its sections.
pub(crate) fn row(line: usize, result: &Verdict, sections: &str) -> String {
    let (class, style) = if result.is_ok() { ("passed", "faint") } else { ("failed", "bad") };
    format!(
        "<details class=\"sentence {class}\"><summary><span class=\"line\">{line}</span><span class=\"words\">{}</span>\
         <span class=\"{style}\">{}</span></summary>{sections}</details>\n",
        xml(&result.words.join(" ")),
        xml(&verdict::summary(result))
    )
}

pub(crate) fn of_corpus(grammar: &Grammar, name: &str, sentences: usize, failed: usize, rows: &str) -> String {
    let lead = format!(
        "<p class=\"{}\">{}, {failed} failed</p><p><input type=\"search\" id=\"search\" placeholder=\"Find words\" \
         aria-label=\"Find words\"> <label><input type=\"checkbox\" id=\"failures\"> only failures</label></p>",
        if failed == 0 { "good" } else { "bad" },
        counted(sentences, "sentence", "sentences")
    );
    document(grammar, name, &lead, rows)
}

fn document(grammar: &Grammar, title: &str, lead: &str, body: &str) -> String {
    let file = grammar.sources.iter().next().and_then(|source| source.path.file_name()).unwrap_or_default();
    let (title, about) = (xml(title), note(&format!("{}: {}", file.display(), summary(grammar))));
    let hint = note(
        "Click a node or a cell to see its matrices, and a feature to fold it. Point at a numbered value or a variable to light up all that share it.",
    );
    let tools = "<p><input type=\"search\" id=\"find\" placeholder=\"Find a feature, path or value\" \
                 aria-label=\"Find a feature, path or value\"> <button id=\"fold\">Fold all</button> \
                 <button id=\"unfold\">Unfold all</button> <span id=\"found\" class=\"faint\" role=\"status\"></span></p>";
    let spine = grammar.conventions.spine.join(" ");
    let (style, script) = (include_str!("page.css"), include_str!("page.js"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body data-spine=\"{spine}\">\n<header><h1>{title}</h1>{about}{lead}{tools}{hint}</header>\n\
         <main>\n{body}</main>\n<script>\n{script}</script>\n</body>\n</html>\n"
    )
}
