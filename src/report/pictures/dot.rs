//! Graphviz. Every label is HTML-like, so that a matrix can be a table.

use super::avm::{Avm, Content, Piece, list_rows};
use super::{ChartFigure, DmrsFigure, MrsFigure, TreeFigure};
use crate::report::Style;
use crate::report::markup::xml;

const FONTS: &str =
    "  node [fontname=Helvetica, fontsize=12];\n  edge [fontname=Helvetica, fontsize=11, color=gray40];\n";

/// Graphviz expands `\N` even here, and rejects an element with nothing in it.
fn text(plain: &str) -> String {
    if plain.is_empty() { " ".to_owned() } else { xml(plain).replace('\\', r"\\").replace(']', "&#93;") }
}

fn tag(number: usize) -> String {
    format!(r##"<font color="#a21caf">({number})</font>"##)
}

/// The content of a table cell.
fn matrix(avm: &Avm) -> String {
    let own_tag = avm.tag.map(|number| tag(number) + " ").unwrap_or_default();
    match &avm.content {
        Content::Line(pieces) => pieces.iter().fold(own_tag, |line, piece| match piece {
            Piece::Text(plain) | Piece::Variable(_, plain) => line + &text(plain),
            Piece::Tag(number) => line + &tag(*number),
        }),
        Content::List { items, per_row, has_tail } => {
            let cells = |row: Vec<(&Avm, &str)>| {
                row.into_iter()
                    .map(|(item, mark)| format!("<td>{}</td><td>{}</td>", matrix(item), text(mark)))
                    .collect::<String>()
            };
            let rows: String = list_rows(items, *per_row, *has_tail)
                .into_iter()
                .map(|row| format!("<tr>{}</tr>", cells(row)))
                .collect();
            let bare = r#"<table border="0" cellspacing="0" cellpadding="1">"#;
            format!("{bare}<tr><td>{own_tag}&lt;</td><td>{bare}{rows}</table></td><td>&gt;</td></tr></table>")
        }
        Content::Rows(title, rows) => {
            let mut table =
                r#"<table border="1" sides="LR" cellborder="0" cellspacing="1" cellpadding="1">"#.to_owned();
            table.extend(
                title
                    .iter()
                    .map(|title| format!(r#"<tr><td colspan="2" align="left"><b>{}</b></td></tr>"#, text(title))),
            );
            for (feature, value) in rows {
                let feature = format!(r##"<font color="#0e7490">{} </font>"##, text(feature));
                table += &format!(r#"<tr><td align="left">{feature}</td><td align="left">{}</td></tr>"#, matrix(value));
            }
            match avm.tag {
                Some(_) => format!(
                    r#"<table border="0" cellspacing="0"><tr><td>{own_tag}</td><td>{table}</table></td></tr></table>"#
                ),
                None => table + "</table>",
            }
        }
    }
}

pub(super) fn tree(tree: &TreeFigure) -> String {
    let mut graph = format!("graph tree {{\n  ordering=out;\n  ranksep=0.3;\n  node [shape=plain];\n{FONTS}");
    for (index, (shape, avm)) in tree.shapes.iter().zip(&tree.matrices).enumerate() {
        let emphasis = if shape.style == Style::Name { "b" } else { "i" };
        let name = format!("<{emphasis}>{}</{emphasis}>", text(&shape.label));
        let below = avm.as_ref().map(|avm| format!("<tr><td>{}</td></tr>", matrix(avm))).unwrap_or_default();
        graph += &format!("  n{index} [label=<<table border=\"0\"><tr><td>{name}</td></tr>{below}</table>>];\n");
        graph.extend(shape.children.clone().map(|child| format!("  n{index}:s -- n{child}:n;\n")));
    }
    graph + "  splines=line;\n}\n"
}

/// The positions in a row, joined by the words, with an arc for each span that has edges.
pub(super) fn chart(chart: &ChartFigure) -> String {
    let mut graph =
        format!("digraph chart {{\n  rankdir=LR;\n  node [shape=circle, width=0.3, fixedsize=true];\n{FONTS}  0;\n");
    for (start, word) in chart.words.iter().enumerate() {
        graph += &format!("  {start} -> {} [label=<<i>{}</i>>, weight=100, penwidth=2];\n", start + 1, text(word));
    }
    for cell in &chart.cells {
        let marked = |(label, is_in_parse): (String, bool)| match is_in_parse {
            true => format!("<b>{}</b>", text(&label)),
            false => text(&label),
        };
        let labels: Vec<String> = cell.tallies().into_iter().map(marked).collect();
        let colour = if cell.edges[0].is_in_parse { "#15803d" } else { "gray60" };
        graph += &format!("  {} -> {} [label=<{}>, color=\"{colour}\"];\n", cell.start, cell.end, labels.join("<br/>"));
    }
    graph + "}\n"
}

pub(super) fn mrs(figure: &MrsFigure) -> String {
    format!("graph tree {{\n  node [shape=plain];\n{FONTS}  mrs [label=<{}>];\n}}\n", matrix(&figure.matrix))
}

pub(super) fn dmrs(figure: &DmrsFigure) -> String {
    let mut graph = format!("digraph tree {{\n  node [shape=box, style=rounded];\n{FONTS}");
    for (index, node) in figure.nodes.iter().enumerate() {
        let words = if node.words.is_empty() { String::new() } else { format!("<br/><i>{}</i>", text(&node.words)) };
        graph += &format!("  n{index} [label=<{}{words}>];\n", text(&node.predicate));
    }
    graph.extend(figure.top.map(|top| format!("  TOP [shape=plain];\n  TOP -> n{top};\n")));
    graph.extend(
        figure.arcs.iter().map(|arc| format!("  n{} -> n{} [label=<{}>];\n", arc.from, arc.to, text(&arc.label))),
    );
    graph + "}\n"
}
