//! Meanings in SVG. Pointing at a variable lights it up everywhere, by a style sheet alone, so that this also works in
//! a file on its own and in a notebook.

use super::meaning::{DmrsFigure, MrsFigure};
use super::svg::{Canvas, LINE, MARGIN, size, text_width};

const BETWEEN_NODES: usize = 18;
/// An arc between neighbours must have room for its label.
const NARROWEST_NODE: usize = 96;
const LEVEL: usize = 24;

/// In the page, the element around both pictures has the class too.
fn lighting(variables: usize) -> String {
    let selectors: Vec<String> = (0..variables).map(|number| format!(".cw:has(.v{number}:hover) .v{number}")).collect();
    format!(
        "<style>.cw .variable{{cursor:default}}{}{{fill:#dc2626;font-weight:bold;text-decoration:underline}}</style>\n",
        selectors.join(",")
    )
}

pub(super) fn mrs(figure: &MrsFigure, is_in_page: bool) -> String {
    let (mut canvas, (width, height)) = (Canvas { body: lighting(figure.variables), is_in_page }, size(&figure.matrix));
    canvas.matrix(&figure.matrix, MARGIN, MARGIN);
    canvas.finish(MARGIN + width, MARGIN + height)
}

pub(super) fn dmrs(figure: &DmrsFigure, is_in_page: bool) -> String {
    let mut canvas = Canvas { body: lighting(figure.variables), is_in_page };
    let base = MARGIN + LINE + LEVEL * (figure.levels() + 1);
    // The left edge and the width of each predicate.
    let (mut places, mut right) = (Vec::new(), MARGIN);
    for node in &figure.nodes {
        let (own, width) =
            (text_width(&node.predicate), text_width(&node.predicate).max(text_width(&node.words)).max(NARROWEST_NODE));
        let class = node.variable.map_or("name".to_owned(), |number| format!("name variable v{number}"));
        canvas.centred(&class, right + width / 2, base, &node.predicate);
        canvas.centred("word", right + width / 2, base + LINE, &node.words);
        places.push((right + (width - own) / 2, own));
        right += width + BETWEEN_NODES;
    }
    let along = |node: usize, share: f64| places[node].0 + (share * places[node].1 as f64) as usize;
    let arrow = |x: usize| format!("M{} {}l3 6l3 -6", x - 3, base - 7);
    for (index, arc) in figure.arcs.iter().enumerate() {
        let [from, to] = [arc.from, arc.to].map(|node| along(node, figure.attachment(index, node)));
        let (top, turn) = (base - LEVEL * arc.level + 6, if from < to { 6 } else { -6 });
        let (rise, run) = (base - top - 7, to as isize - from as isize - 2 * turn);
        canvas.path(&format!(
            "M{from} {}v-{rise}q0 -6 {turn} -6h{run}q{turn} 0 {turn} 6v{rise}{}",
            base - 1,
            arrow(to)
        ));
        canvas.centred("feature small", from.midpoint(to), top - LINE + 2, &arc.label);
    }
    if let Some(x) = figure.top.map(|node| along(node, figure.attachment_of_top(node))) {
        canvas.centred("feature small", x, MARGIN, "TOP");
        canvas.path(&format!("M{x} {}V{}{}", MARGIN + LINE, base - 1, arrow(x)));
    }
    if figure.nodes.iter().all(|node| node.words.is_empty()) {
        right = right.max(MARGIN + text_width(&figure.sentence));
        canvas.centred("word", MARGIN.midpoint(right), base + LINE + 4, &figure.sentence);
    }
    canvas.finish(right, base + 2 * LINE + 4)
}
