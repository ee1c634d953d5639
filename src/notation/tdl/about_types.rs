//! What the files say of a type, beyond its place in the hierarchy and its constraint.

use super::comments::docstrings_in;
use super::language::Language;
use super::syntax::{Defined, Part};
use crate::fs::Symbol;
use crate::grammar::Grammar;
use crate::source::Span;

impl Language {
    pub fn type_definitions(&self, grammar: &Grammar, sort: Symbol) -> Vec<(Span, Vec<String>)> {
        let with_docstrings = |part: &Part| (part.span(), docstrings_in(grammar.sources.text(part.span())));
        self.signature.definition_of(sort).iter().flat_map(|defined| &defined.parts).map(with_docstrings).collect()
    }

    pub fn type_users(&self, sort: Symbol) -> [Vec<&str>; 2] {
        let signature = &self.signature;
        let name_if_below = |defined: &Defined| {
            let mut own = defined.outermost().filter_map(|(_, instruction)| signature.type_in(instruction.op));
            own.any(|own| signature.types.subsumes(sort, own)).then(|| signature.defined_names.name(defined.name))
        };
        let entries = self.entries.iter().filter_map(|entry| name_if_below(&entry.defined));
        [entries.collect(), self.rules.iter().filter_map(name_if_below).collect()]
    }
}
