//! Tables, laid out by comfy-table. One can be drawn in parts, so that a long run streams.

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, Width, presets};

use super::text::{escaped, width};
use super::{Style, Text};

pub(crate) struct Column {
    title: &'static str,
    is_number: bool,
}

impl Column {
    pub fn text(title: &'static str) -> Self {
        Column { title, is_number: false }
    }

    pub fn number(title: &'static str) -> Self {
        Column { title, is_number: true }
    }
}

pub(crate) struct Table {
    columns: Vec<Column>,
    rows: Vec<(Style, Vec<String>)>,
    /// Those of the part drawn last.
    widths: Vec<usize>,
}

/// comfy-table keeps widths in 16 bits.
const LONGEST_CELL: usize = 10_000;

impl Table {
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        Table { columns: columns.into_iter().collect(), rows: Vec::new(), widths: Vec::new() }
    }

    pub fn add(&mut self, style: Style, cells: impl IntoIterator<Item = String>) {
        let clip = |cell: &str| match cell.char_indices().nth(LONGEST_CELL) {
            Some((end, _)) => format!("{}…", &cell[..end]),
            None => cell.to_owned(),
        };
        self.rows.push((style, cells.into_iter().map(|cell| clip(&escaped(&cell))).collect()));
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Draws the rows added since the last call. The header comes again only if the columns move.
    pub fn draw(&mut self, columns: usize) -> Text {
        let mut text = Text::default();
        if self.rows.is_empty() {
            return text;
        }
        let widths = self.fit(columns);
        if widths != self.widths {
            self.widths = widths;
            self.draw_row(
                &mut text,
                Style::Heading,
                self.columns.iter().map(|column| column.title.to_owned()).collect(),
            );
            self.draw_row(&mut text, Style::Faint, self.widths.iter().map(|&width| "─".repeat(width)).collect());
        }
        for (style, cells) in std::mem::take(&mut self.rows) {
            self.draw_row(&mut text, style, cells);
        }
        text
    }

    /// Widths that hold every cell, with the widest columns narrowed until the table fits.
    fn fit(&self, columns: usize) -> Vec<usize> {
        let widest = |index: usize| {
            let cells = self.rows.iter().map(|(_, cells)| width(&cells[index]));
            cells.chain([self.columns[index].title.len(), 1]).chain(self.widths.get(index).copied()).max().unwrap_or(1)
        };
        let mut widths: Vec<usize> = (0..self.columns.len()).map(widest).collect();
        let room = columns.saturating_sub(2 * (widths.len() - 1));
        for _ in room..widths.iter().sum() {
            widths.iter_mut().max().filter(|width| **width > 12).into_iter().for_each(|width| *width -= 1);
        }
        widths
    }

    fn draw_row(&self, text: &mut Text, style: Style, cells: Vec<String>) {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING).set_content_arrangement(ContentArrangement::Disabled).add_row(cells);
        for ((drawn, column), &width) in table.column_iter_mut().zip(&self.columns).zip(&self.widths) {
            drawn.set_padding((0, 2)).set_constraint(ColumnConstraint::Absolute(Width::Fixed(width as u16 + 2)));
            drawn.set_cell_alignment(if column.is_number { CellAlignment::Right } else { CellAlignment::Left });
        }
        table.lines().for_each(|line| _ = text.line(style, line));
    }
}
