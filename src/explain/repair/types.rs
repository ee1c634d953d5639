//! Edits that remove a clash in a typed grammar: a type that some definition gives becomes the other one, or any.

use super::evidence::{Evidence, Sign};
use super::{Change, Fault, Proposer};
use crate::explain::{Clash, Giver};
use crate::grammar::Clause;
use crate::notation::Splice;
use crate::source::Span;

const MOST_ORIGINS: usize = 3;

/// Whether a name such as `3sg-nom-lex-rule` speaks of a value.
fn speaks_of(name: &str, value: &str) -> bool {
    let spaced = |text: &str| format!(" {} ", text.replace(['-', '_', '.', '+'], " "));
    value.starts_with(char::is_alphanumeric) && spaced(name).contains(&spaced(value))
}

impl Proposer<'_> {
    pub(super) fn mend_typed_clash(&mut self, clash: &Clash) -> Vec<Change> {
        let mut changes = Vec::new();
        for side in [0, 1] {
            for origin in clash.origins[side].iter().take(MOST_ORIGINS) {
                let Some(fact) = &origin.fact else { continue };
                let first = changes.len();
                let clause = origin.site().map(|(clause, _)| clause);
                changes.extend(self.other_type(clause, fact.span(), Some(&clash.conflict.values[1 - side])));
                for &above in fact.spans.iter().rev() {
                    changes.extend(self.other_type(clause, above, None));
                }
                let words = if let Giver::Entry(_, at) = origin.giver { (at, at + 1) } else { clash.span };
                changes[first..].iter_mut().for_each(|change| change.words = words);
            }
        }
        changes
    }

    /// Without `wanted`, the place gets the most general type. `None` if what is written there is no single value.
    fn other_type(&mut self, clause: Option<Clause>, span: Span, wanted: Option<&str>) -> Option<Change> {
        let (grammar, old) = (self.grammar, &self.grammar.sources.text(span).to_lowercase());
        let within = grammar.definition_at(span)?;
        grammar.symbols.get(old)?;
        let (new, kind, message) = match wanted {
            Some(wanted) => (wanted, Sign::OtherType, format!("In {within}, {old} stands where {wanted} would fit.")),
            None => (
                grammar.symbols.name(grammar.types()?.symbol(0)),
                Sign::TypeDropped,
                format!("In {within}, {old} is too strict."),
            ),
        };
        let edit = vec![Splice::new(span, new)];
        let mut evidence = Evidence::of(kind)
            .with(Sign::Borrowed, grammar.is_in_library(span))
            .with(Sign::Named, f32::from(speaks_of(within, new)) - f32::from(speaks_of(within, old)))
            .with(Sign::Changed, self.is_changed(span));
        if wanted.is_some() {
            self.text.weigh(grammar, &edit, &mut evidence);
        }
        let rule =
            if let Some(Clause::Rule(rule)) = clause { Some(grammar.rule_name(grammar.rule(rule))) } else { None };
        let clause = clause.map_or(span, |clause| grammar.span_of(clause));
        Some(Change { rule, ..Change::new(Fault::Value, Some(clause), edit, message, evidence) })
    }
}
