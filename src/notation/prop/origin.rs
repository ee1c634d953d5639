//! Finds where a clause says that some path has some value, following macros to their definitions.
//!
//! Compiled structures carry no positions, so that they can be shared. The clause is read again
//! instead, and the best match wins: one at the very path, then one passed as an argument or
//! through a variable, whose path the text does not show.

use super::reader::Clauses;
use super::syntax::{Clause, Form, Wff};
use super::token::unquote;
use crate::grammar::Grammar;
use crate::limits::{Limit, Limits, deeper};
use crate::source::Span;

/// Macros that double at each level have exponentially many uses.
const MOST_CLAUSES: usize = 2_000;

/// The place in the clause, and then in each macro on the way down to the value itself.
pub(in crate::notation) fn trace(grammar: &Grammar, clause: Span, path: &[&str], value: &str) -> Vec<Span> {
    let mut search = Search { grammar, path, value, trail: Vec::new(), best: (0, Vec::new()), clauses: 0 };
    search.clause(clause, Some(Vec::new()));
    search.best.1
}

struct Search<'a> {
    grammar: &'a Grammar,
    path: &'a [&'a str],
    value: &'a str,
    trail: Vec<Span>,
    best: (usize, Vec<Span>),
    clauses: usize,
}

/// The features that lead to a description from the root, or `None` inside an argument.
type Position = Option<Vec<String>>;

impl Search<'_> {
    fn clause(&mut self, span: Span, position: Position) {
        self.clauses += 1;
        let text = &self.grammar.sources.get(span.file).text[..span.end as usize];
        let mut limits = Limits::default();
        limits.set(Limit::Nesting, Limit::Nesting.ceiling());
        let mut clauses = Clauses::new(text, &limits);
        clauses.jump_to(span.start as usize);
        if self.clauses <= MOST_CLAUSES
            && clauses.peek().is_some()
            && let Ok((_, Clause::Entry { body, .. } | Clause::Rule { body, .. } | Clause::Macro { body, .. })) =
                clauses.parse()
        {
            self.visit(span, text, &body, &position, None);
        }
    }

    fn visit(&mut self, clause: Span, text: &str, wff: &Wff, position: &Position, last_feature: Option<&str>) {
        let mut parts = |parts: &[Wff], position: &Position, last_feature| {
            parts.iter().for_each(|part| deeper(|| self.visit(clause, text, part, position, last_feature)));
        };
        let written = match &wff.form {
            Form::Bottom | Form::Variable | Form::Equation(_) => return,
            Form::All(all) | Form::Any(all) => return parts(all, position, last_feature),
            Form::Features { reversed, value } => {
                let features = reversed.iter().rev().map(|feature| unquote(feature.text(text)).into_owned());
                let position = position.as_ref().map(|above| above.iter().cloned().chain(features).collect());
                return parts(std::slice::from_ref(value), &position, Some(reversed[0].text(text)));
            }
            Form::Macro { name, arguments } => {
                parts(arguments, &None, None);
                let name = unquote(name.text(text));
                let mut macros = self.grammar.macros.iter();
                if let Some(used) = macros.find(|used| used.name == name && used.parameters.len() == arguments.len()) {
                    self.trail.push(wff.at.span(clause.file));
                    deeper(|| self.clause(used.span, position.clone()));
                    self.trail.pop();
                }
                return;
            }
            Form::Atom => unquote(wff.at.text(text)),
            Form::Term { functor, arguments } => {
                parts(arguments, position, last_feature);
                unquote(functor.text(text))
            }
            Form::List { items, .. } => {
                parts(items, position, last_feature);
                if items.is_empty() { "[]" } else { "[|]" }.into()
            }
        };
        let score = match (position, last_feature) {
            _ if written != self.value => 0,
            (Some(position), _) if position == self.path => 5,
            (_, Some(feature)) if self.path.last() == Some(&&*unquote(feature)) => 4,
            (None, None) => 3,
            _ => 1,
        };
        if score > self.best.0 {
            self.best = (score, [&self.trail[..], &[wff.at.span(clause.file)]].concat());
        }
    }
}
