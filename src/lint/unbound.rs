//! Variables in lambda terms that nothing in their clause can give a value.

use super::{Kind, Linter};
use crate::fs::Symbol;
use crate::source::Span;

impl Linter<'_> {
    pub(super) fn unbound_variables(&mut self) {
        let grammar = self.grammar;
        for rule in grammar.rules.iter() {
            self.report_unbound(rule.span, &rule.fs.variables_only_in_terms(rule.arity + 1));
        }
        let by_category: Vec<_> = grammar.lexicon.categories().iter().map(|fs| fs.variables_only_in_terms(1)).collect();
        for entry in grammar.lexicon.entries() {
            self.report_unbound(entry.span, &by_category[entry.category.index()]);
        }
    }

    fn report_unbound(&mut self, clause: Span, names: &[Symbol]) {
        let symbols = &self.grammar.symbols;
        // The others are free variables of the logic.
        for name in names.iter().map(|&name| symbols.name(name)).filter(|name| name.starts_with('?')) {
            let message = format!("nothing gives `{name}` a value, so it stays in the meaning");
            let help = "it must also be the value of some feature in this production".to_owned();
            self.report(Kind::Typo, self.narrowed(clause, name), message, help);
        }
    }
}
