//! SVG, laid out here for a monospaced font, whose widths are known without the font.

use super::avm::{Avm, Content, Piece, list_rows};
use super::{ChartFigure, TreeFigure};
use crate::report::Style;
use crate::report::markup::xml;
use crate::report::text::width;

/// A character's width and a line's height, at the font size of 13.
const COLUMN: usize = 8;
pub(super) const LINE: usize = 19;
pub(super) const MARGIN: usize = 12;
const BETWEEN_SISTERS: usize = 16;
const BETWEEN_LEVELS: usize = 26;
/// Inside the brackets of a matrix, and inside a cell of the chart.
const PADDING: usize = 6;
/// The room for an angle bracket of a list, and for a comma.
const ANGLE: usize = 12;
const AFTER_ITEM: usize = 12;
/// In a longer sentence the empty cells are not drawn, as they grow with its square.
const LONGEST_FULL_TRIANGLE: usize = 60;

/// For a picture on its own, which may stand inside a notebook. The HTML page has its own colours for the same classes.
const STYLE: &str = "<style>.cw text{fill:#1f2937}.cw .name{font-weight:bold;fill:#1d4ed8}.cw .word{font-style:italic;fill:#92400e}\
    .cw .feature{fill:#0e7490}.cw .faint{fill:#6b7280}.cw .good{font-weight:bold;fill:#15803d}.cw .tag{fill:#a21caf}.cw .small{font-size:10px}\
    .cw path{fill:none;stroke:#4b5563}.cw rect{fill:none}.cw rect.tag{fill:none;stroke:#a21caf}.cw rect.paper{fill:#fff}\
    .cw rect.cell{fill:#f3f4f6;stroke:#9ca3af}.cw rect.used{fill:#dcfce7}.cw rect.void{stroke:#e5e7eb}</style>\n\
    <rect class=\"paper\" width=\"100%\" height=\"100%\"/>\n";

#[derive(Default)]
pub(super) struct Canvas {
    pub body: String,
    pub is_in_page: bool,
}

pub(super) fn text_width(text: &str) -> usize {
    COLUMN * width(text)
}

fn tag_width(number: usize) -> usize {
    text_width(&number.to_string()) + 10
}

impl Canvas {
    /// `top` is that of the line.
    fn text(&mut self, class: &str, left: usize, top: usize, text: &str) {
        self.body += &format!("<text class=\"{class}\" x=\"{left}\" y=\"{}\">{}</text>\n", top + 14, xml(text));
    }

    pub fn centred(&mut self, class: &str, centre: usize, top: usize, text: &str) {
        let (y, text) = (top + 14, xml(text));
        self.body +=
            &format!("<text class=\"{class}\" x=\"{centre}\" y=\"{y}\" text-anchor=\"middle\">{text}</text>\n");
    }

    fn rectangle(&mut self, class: &str, [x, y, width, height]: [usize; 4]) {
        self.body +=
            &format!("<rect class=\"{class}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"3\"/>\n");
    }

    pub fn path(&mut self, steps: &str) {
        self.body += &format!("<path d=\"{steps}\"/>\n");
    }

    /// Draws a part that has `attributes` in the HTML page.
    fn group(&mut self, attributes: Option<String>, draw: impl FnOnce(&mut Self)) {
        self.body.extend(attributes.iter().map(|attributes| format!("<g {attributes}>")));
        draw(self);
        self.body += if attributes.is_some() { "</g>" } else { "" };
    }

    /// Returns where the tag ends.
    fn tag(&mut self, number: usize, left: usize, top: usize) -> usize {
        self.rectangle("tag", [left + 1, top + 2, tag_width(number) - 4, LINE - 4]);
        self.text("tag", left + 4, top, &number.to_string());
        left + tag_width(number)
    }

    pub fn matrix(&mut self, avm: &Avm, mut left: usize, top: usize) {
        let (width, height) = size(avm);
        let right = left + width;
        left = avm.tag.map_or(left, |number| self.tag(number, left, top + (height - LINE) / 2));
        match &avm.content {
            Content::Line(pieces) => {
                for piece in pieces {
                    match piece {
                        Piece::Text(text) => self.text("atom", left, top, text),
                        Piece::Variable(number, name) => self.text(&format!("tag variable v{number}"), left, top, name),
                        Piece::Tag(number) => _ = self.tag(*number, left, top),
                    }
                    left += piece_width(piece);
                }
            }
            Content::List { items, per_row, has_tail } => {
                let (half, tip) = (height / 2 - 2, ANGLE - 4);
                self.path(&format!(
                    "M{} {}l-{tip} {half}l{tip} {half}M{} {}l{tip} {half}l-{tip} {half}",
                    left + tip + 1,
                    top + 2,
                    right - tip - 1,
                    top + 2
                ));
                let mut top = top;
                for row in list_rows(items, *per_row, *has_tail) {
                    let (mut left, tallest) = (left + ANGLE, row_size(&row).1);
                    for (item, mark) in row {
                        let (width, height) = size(item);
                        self.matrix(item, left, top + (tallest - height) / 2);
                        self.text("faint", left + width, top + (tallest - LINE) / 2, mark);
                        left += width + AFTER_ITEM;
                    }
                    top += tallest;
                }
            }
            Content::Rows(title, rows) => {
                let (upper, tall) = (top + 2, height - 4);
                self.path(&format!("M{} {upper}h-4v{tall}h4M{} {upper}h4v{tall}h-4", left + 5, right - 5));
                let (left, mut top) = (left + PADDING, top + 2);
                if let Some(title) = title {
                    self.text("name", left, top, title);
                    top += LINE;
                }
                let values = left + feature_column(rows);
                for (feature, value) in rows {
                    let height = size(value).1;
                    self.text("feature", left, top + (height - LINE) / 2, feature);
                    self.matrix(value, values, top);
                    top += height;
                }
            }
        }
    }

    pub fn finish(self, width: usize, height: usize) -> String {
        let (width, height, style) = (width + MARGIN, height + MARGIN, if self.is_in_page { "" } else { STYLE });
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13\" class=\"cw\">\n{style}{}</svg>\n",
            self.body
        )
    }
}

fn piece_width(piece: &Piece) -> usize {
    match piece {
        Piece::Text(text) | Piece::Variable(_, text) => text_width(text),
        Piece::Tag(number) => tag_width(*number),
    }
}

fn row_size(row: &[(&Avm, &str)]) -> (usize, usize) {
    let sizes = row.iter().map(|(item, mark)| (size(item), if mark.is_empty() { 0 } else { AFTER_ITEM }));
    sizes.fold((0, 0), |all, ((width, height), after)| (all.0 + width + after, all.1.max(height)))
}

fn feature_column(rows: &[(String, Avm)]) -> usize {
    rows.iter().map(|(feature, _)| text_width(feature) + COLUMN).max().unwrap_or(0)
}

pub(super) fn size(avm: &Avm) -> (usize, usize) {
    let (width, height) = match &avm.content {
        Content::Line(pieces) => (pieces.iter().map(piece_width).sum(), LINE),
        Content::List { items, per_row, has_tail } => {
            let rows = list_rows(items, *per_row, *has_tail);
            let (width, height) =
                rows.iter().map(|row| row_size(row)).fold((0, 0), |all, row| (all.0.max(row.0), all.1 + row.1));
            (width + 2 * ANGLE, height)
        }
        Content::Rows(title, rows) => {
            let features = feature_column(rows);
            let rows = rows.iter().map(|(_, value)| size(value)).map(|(width, height)| (features + width, height));
            let lines = title.iter().map(|title| (text_width(title), LINE)).chain(rows);
            let (width, height) = lines.fold((0, 0), |all, line| (all.0.max(line.0), all.1 + line.1));
            (width + 2 * PADDING, height + 4)
        }
    };
    (width + avm.tag.map_or(0, tag_width), height)
}

/// The attributes that the HTML page gives a node or a cell. A picture on its own has no such thing.
pub(super) type Attributes<'a> = Option<&'a dyn Fn(usize) -> String>;

pub(super) fn tree(tree: &TreeFigure, attributes: Attributes) -> String {
    let shapes = &tree.shapes;
    let boxes = shapes.iter().zip(&tree.matrices).map(|(shape, avm)| {
        let (width, height) = avm.as_ref().map_or((0, 0), size);
        (width.max(text_width(&shape.label) + COLUMN), height + LINE)
    });
    let boxes: Vec<(usize, usize)> = boxes.collect();

    // From the leaves up: each subtree's width, where its root is in it, and where its daughters begin.
    let [mut widths, mut centres, mut lefts, mut tops] = [(); 4].map(|()| vec![0; shapes.len()]);
    for (index, shape) in shapes.iter().enumerate().rev() {
        let mut end = 0;
        for child in shape.children.clone() {
            lefts[child] = end;
            end += widths[child] + BETWEEN_SISTERS;
        }
        let ends = [shape.children.clone().next(), shape.children.clone().next_back()];
        let middle = ends.into_iter().flatten().map(|child| lefts[child] + centres[child]).sum::<usize>() / 2;
        let half = boxes[index].0.div_ceil(2);
        centres[index] = middle.max(half);
        shape.children.clone().for_each(|child| lefts[child] += centres[index] - middle);
        widths[index] = (centres[index] + half).max((end + centres[index] - middle).saturating_sub(BETWEEN_SISTERS));
    }

    let mut canvas = Canvas { is_in_page: attributes.is_some(), ..Canvas::default() };
    (lefts[0], tops[0]) = (MARGIN, MARGIN);
    for (index, shape) in shapes.iter().enumerate() {
        let (centre, top, (width, height)) = (lefts[index] + centres[index], tops[index], boxes[index]);
        let spread = shape.children.clone().map(|child| (lefts[child] + centres[child]).abs_diff(centres[index])).max();
        // Long branches drop further, or they would lie flat.
        let below = top + height + BETWEEN_LEVELS.max(spread.unwrap_or(0) / 8);
        for child in shape.children.clone() {
            (lefts[child], tops[child]) = (lefts[child] + lefts[index], below);
            canvas.path(&format!("M{centre} {}L{} {}", top + height + 2, lefts[child] + centres[child], below - 1));
        }
        match shape.style {
            Style::Name => canvas.group(attributes.map(|of| of(index)), |canvas| {
                if canvas.is_in_page {
                    canvas.rectangle("node", [centre - width / 2, top, width, LINE]);
                }
                canvas.centred("name", centre, top, &shape.label);
            }),
            style => canvas.centred(if style == Style::Word { "word" } else { "faint" }, centre, top, &shape.label),
        }
        tree.matrices[index].iter().for_each(|avm| canvas.matrix(avm, centre - size(avm).0 / 2, top + LINE));
    }
    let bottom = tops.iter().zip(&boxes).map(|(top, (_, height))| top + height).max().unwrap_or(0);
    canvas.finish(MARGIN + widths[0], bottom)
}

/// A triangle on the words, with each span's cell above its middle. In the page a cell is a
/// button, and shows only the beginning of what it holds.
pub(super) fn chart(chart: &ChartFigure, attributes: Attributes) -> String {
    const IN_PAGE: (usize, usize) = (3, 12);
    let (most_lines, most_characters) = if attributes.is_some() { IN_PAGE } else { (usize::MAX, usize::MAX) };
    let mut lines: Vec<Vec<(String, bool)>> = chart.cells.iter().map(|cell| cell.tallies()).collect();
    for lines in &mut lines {
        if lines.len() > most_lines {
            let more = format!("+{} more", lines.len() - most_lines + 1);
            lines.splice(most_lines - 1.., [(more, false)]);
        }
        for (label, _) in lines.iter_mut().filter(|(label, _)| label.chars().count() > most_characters) {
            *label = label.chars().take(most_characters - 1).chain(['…']).collect();
        }
    }
    let length = chart.words.len();
    let texts = lines.iter().flatten().map(|(label, _)| label).chain(chart.words);
    let half = (texts.map(|text| text_width(text)).max().unwrap_or(0) / 2 + PADDING + 2).max(26);
    let mut canvas = Canvas { is_in_page: attributes.is_some(), ..Canvas::default() };

    // Draws a row of cells, each with its left edge, and returns its height.
    let row = |canvas: &mut Canvas, cells: Vec<(usize, Option<usize>)>, top: usize| {
        let height = cells.iter().filter_map(|&(_, cell)| Some(lines[cell?].len())).max().unwrap_or(1) * LINE + PADDING;
        for (left, cell) in cells {
            let frame = [left + 1, top, 2 * half - 2, height - 2];
            let Some(cell) = cell else {
                if length <= LONGEST_FULL_TRIANGLE {
                    canvas.rectangle("void", frame);
                }
                continue;
            };
            canvas.group(attributes.map(|of| of(cell)), |canvas| {
                canvas.rectangle(if lines[cell][0].1 { "cell used" } else { "cell" }, frame);
                for ((label, is_in_parse), top) in lines[cell].iter().zip((top + 2..).step_by(LINE)) {
                    canvas.centred(if *is_in_parse { "good" } else { "atom" }, left + half, top, label);
                }
            });
        }
        height
    };
    let mut top = MARGIN;
    for words in (1..=length).rev() {
        let cells = (0..=length - words)
            .map(|start| (MARGIN + half * (2 * start + words - 1), chart.cell(start, start + words)));
        top += row(&mut canvas, cells.collect(), top);
    }
    for position in 0..=length {
        let left = MARGIN + 2 * half * position;
        canvas.centred("faint", left, top + LINE, &position.to_string());
        if let Some(word) = chart.words.get(position) {
            let in_page = attributes.map(|_| format!("data-word=\"{position}\""));
            canvas.group(in_page, |canvas| canvas.centred("word", left + half, top + 2, word));
        }
    }
    top += 2 * LINE;
    if let Some(empty) = chart.cell(0, 0) {
        canvas.centred("faint", MARGIN + half, top + PADDING, "empty:");
        top += PADDING + row(&mut canvas, vec![(MARGIN + 2 * half, Some(empty))], top + 4);
    }
    canvas.finish(MARGIN + 2 * half * length.max(2), top)
}
