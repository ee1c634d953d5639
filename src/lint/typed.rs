//! The checks for a typed grammar. Its categories have no names to go by, and the loader has refused every typo.
//!
//! An entry is judged by its type alone, and each daughter by itself, so what is reported is certain.

use std::collections::BTreeMap;

use super::{Kind, Linter};
use crate::fs::{Fs, Symbol, View};
use crate::grammar::Entry;
use crate::limits::Stop;
use crate::source::{Span, counted};

impl Linter<'_> {
    pub(super) fn typed(&mut self) -> Result<(), Stop> {
        self.unfilled_start();
        let (grammar, fillers) = (self.grammar, self.fillers);
        let (reaches_rule, reaches_lexical) = self.reach();
        let has_sentences = reaches_rule.contains(&true);
        for id in grammar.rule_ids() {
            let unfilled =
                fillers.daughters(id).iter().position(|slot| slot.is_some_and(|slot| self.is_unfilled(slot)));
            if let Some(daughter) = unfilled {
                self.report_dead(id, &format!("no rule or entry gives its daughter {}", daughter + 1), None);
            } else if has_sentences && !reaches_rule[id.index()] {
                let message = format!(
                    "the rule `{}` is in no sentence: no root, and no rule that leads to one, takes what it builds",
                    self.rule_name(id)
                );
                self.report(Kind::Unreachable, grammar.rule(id).span, message, None);
            }
        }
        let mut lost: BTreeMap<Symbol, Vec<Span>> = BTreeMap::new();
        for entry in
            grammar.lexicon.entries().iter().filter(|entry| has_sentences && !reaches_lexical[entry.category.index()])
        {
            let category = grammar.lexicon.category(entry);
            lost.entry(View::of(category, category.root(0)).sort).or_default().push(entry.span);
        }
        for (sort, spans) in lost {
            let message = format!("no rule takes a word of the type `{}`", grammar.symbols.name(sort));
            let help = format!("no parse can use its {}", counted(spans.len(), "entry", "entries"));
            self.report(Kind::Unreachable, spans.into_iter().min().expect("it has an entry"), message, help);
        }
        self.twins()
    }

    /// Rules or entries that differ only in their names.
    fn twins(&mut self) -> Result<(), Stop> {
        let grammar = self.grammar;
        let syntactic = grammar.rules.iter().filter(|rule| rule.reach != crate::grammar::Reach::Lexical);
        self.report_twins("rule", syntactic.map(|rule| (rule.span, rule.fs.clone())).collect());
        for of_word in grammar.lexicon.entries().chunk_by(|left, right| left.word == right.word) {
            let has_peer = |entry: &&Entry| of_word.iter().filter(|other| other.category == entry.category).count() > 1;
            let built: Vec<_> =
                of_word.iter().filter(has_peer).map(|entry| (entry.span, grammar.category_of(entry))).collect();
            self.budget.spend(of_word.len().pow(2) + 1000 * built.len())?;
            self.report_twins("entry", built);
        }
        Ok(())
    }

    fn report_twins(&mut self, kind: &str, mut all: Vec<(Span, Fs)>) {
        all.sort_by_key(|(span, _)| *span);
        for (index, (span, fs)) in all.iter().enumerate() {
            if let Some((first, _)) = all[..index].iter().find(|(_, other)| other == fs) {
                let help = format!("the first is at {}, and each gives a reading of its own", self.place(*first));
                self.report(Kind::Duplicate, *span, format!("this {kind} is a duplicate"), help);
            }
        }
    }
}
