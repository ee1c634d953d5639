//! Where in the source a value of a compiled rule or entry was written.

use crate::fs::Symbol;
use crate::grammar::{Grammar, Notation};
use crate::source::Span;

/// The place in `clause` that gives the atom or functor `value` to `path`, and then the place in
/// each macro that it comes through. The clause alone if the text does not show it.
pub(crate) fn origin(grammar: &Grammar, clause: Span, path: &[Symbol], value: Option<Symbol>) -> Vec<Span> {
    let path: Vec<&str> = path.iter().map(|&feature| grammar.symbols.name(feature)).collect();
    let found = match (value.map(|value| grammar.symbols.name(value)), path.last()) {
        (Some(value), _) if grammar.notation == Notation::Prop => super::prop::trace(grammar, clause, &path, value),
        (Some(value), Some(feature)) => written_pair(grammar, clause, feature, value).into_iter().collect(),
        _ => Vec::new(),
    };
    if found.is_empty() { vec![clause] } else { found }
}

/// `feature=value`, or `+feature`.
fn written_pair(grammar: &Grammar, clause: Span, feature: &str, value: &str) -> Option<Span> {
    let text = &grammar.sources.get(clause.file).text[clause.range()];
    let pairs = [
        format!("{feature}={value}"),
        format!("{value}{feature}"),
        format!("{feature}='{value}'"),
        format!("{feature}> = {value}"),
        format!("{feature}=\"{value}\""),
    ];
    let (start, pair) = pairs.iter().find_map(|pair| Some((clause.start as usize + text.find(pair)?, pair)))?;
    Some(Span::new(clause.file, start, start + pair.len()))
}
