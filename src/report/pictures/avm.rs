//! An attribute-value matrix as it is to be drawn, with the tags and terms of the terminal's.

use crate::fs::Value;
use crate::report::matrix::Matrices;
use crate::report::{Style, Text};

/// Anything deeper is elided: no page has room for it, and TeX and Graphviz give up.
const DEEPEST: usize = 16;
const ITEMS_PER_ROW: usize = 2;

pub(super) struct Avm {
    pub tag: Option<usize>,
    pub content: Content,
}

pub(super) enum Content {
    /// An atom, a set or a term. It is empty after a tag that has been spelt out or has no value.
    Line(Vec<Piece>),
    /// With a title or at least one row.
    Rows(Option<String>, Vec<(String, Avm)>),
    /// At least one item, between angle brackets. With a tail, the last is the rest of the list.
    List { items: Vec<Avm>, per_row: usize, has_tail: bool },
}

pub(super) enum Piece {
    Text(String),
    Tag(usize),
    /// Of an MRS, with its number.
    Variable(usize, String),
}

/// The rows of a list, each item with the mark that follows it.
pub(super) fn list_rows(items: &[Avm], per_row: usize, has_tail: bool) -> Vec<Vec<(&Avm, &'static str)>> {
    let mark = |index: usize| match items.len() - index {
        1 => "",
        2 if has_tail => ".",
        _ => ",",
    };
    let marked: Vec<_> = items.iter().enumerate().map(|(index, item)| (item, mark(index))).collect();
    marked.chunks(per_row).map(<[_]>::to_vec).collect()
}

impl Avm {
    /// The matrix to show under a label. `None` if it would say nothing more.
    pub fn under(label: &str, matrices: &mut Matrices, value: Value) -> Option<Avm> {
        let mut avm = Avm::of(matrices, value, 0);
        let is_said = |name: &str| label.split(['/', '[']).next() == Some(name) || name == label || name == "_";
        let is_idle = match &mut avm.content {
            Content::Line(pieces) => matches!(&pieces[..], [Piece::Text(name)] if is_said(name)),
            Content::Rows(title, rows) => title.take_if(|title| is_said(title)).is_some() && rows.is_empty(),
            Content::List { .. } => false,
        };
        if is_idle {
            avm.content = Content::Line(Vec::new());
        }
        (!is_idle || avm.tag.is_some()).then_some(avm)
    }

    pub fn line(text: String) -> Avm {
        Avm { tag: None, content: Content::Line(vec![Piece::Text(text)]) }
    }

    fn of(matrices: &mut Matrices, value: Value, depth: usize) -> Avm {
        if depth > DEEPEST {
            return Avm::line("…".to_owned());
        }
        let (tag, has_content) = matrices.tag(value);
        let content = match matrices.rows(value) {
            _ if !has_content => Content::Line(Vec::new()),
            Some((None, rows)) if rows.is_empty() => Avm::line("[]".to_owned()).content,
            Some(_) if let Some((items, tail)) = matrices.items(value) => {
                let items = items.into_iter().chain(tail).map(|item| Avm::of(matrices, item, depth + 1)).collect();
                Content::List { items, per_row: ITEMS_PER_ROW, has_tail: tail.is_some() }
            }
            Some((title, rows)) => {
                let rows = rows.into_iter().map(|(feature, value)| (feature, Avm::of(matrices, value, depth + 1)));
                Content::Rows(title, rows.collect())
            }
            None => {
                let mut text = Text::default();
                matrices.write_inline(&mut text, value);
                let piece = |(style, span): (Style, &str)| match span.trim_matches(['(', ')']).parse() {
                    Ok(tag) if style == Style::Tag => Piece::Tag(tag),
                    _ => Piece::Text(span.to_owned()),
                };
                Content::Line(text.spans().map(piece).collect())
            }
        };
        Avm { tag, content }
    }
}
