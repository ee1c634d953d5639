//! An attribute-value matrix as it is to be drawn, with the tags and terms of the terminal's.

use crate::fs::Value;
use crate::report::matrix::Matrices;
use crate::report::{Style, Text};

/// Anything deeper is elided: no page has room for it, and TeX and Graphviz give up.
const DEEPEST: usize = 16;

pub(super) struct Avm {
    pub tag: Option<usize>,
    pub content: Content,
}

pub(super) enum Content {
    /// An atom, a set or a term. It is empty after a tag that has been spelt out or has no value.
    Line(Vec<Piece>),
    /// With a title or at least one row.
    Rows(Option<String>, Vec<(String, Avm)>),
}

pub(super) enum Piece {
    Text(String),
    Tag(usize),
}

impl Avm {
    /// The matrix to show under a label. `None` if it would say nothing more.
    pub fn under(label: &str, matrices: &mut Matrices, value: Value) -> Option<Avm> {
        let mut avm = Avm::of(matrices, value, 0);
        let is_said = |name: &str| label.split(['/', '[']).next() == Some(name) || name == label || name == "_";
        let is_idle = match &mut avm.content {
            Content::Line(pieces) => matches!(&pieces[..], [Piece::Text(name)] if is_said(name)),
            Content::Rows(title, rows) => title.take_if(|title| is_said(title)).is_some() && rows.is_empty(),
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
