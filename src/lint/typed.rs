//! The checks for a typed grammar. Its categories have no names to go by, and the loader has refused every typo.
//!
//! An entry is judged by its type alone, and each daughter by itself, so what is reported is certain.

use std::collections::BTreeMap;

use super::{Kind, Linter};
use crate::fs::{Fs, Symbol, View};
use crate::grammar::{Entry, EntryId};
use crate::limits::Stop;
use crate::source::{Span, counted};

/// In a larger lexicon, the stems that have only letters are not put through the tokeniser.
const MOST_PLAIN_STEMS: usize = 2_000;

pub(crate) fn split_stem(stem: &str, tokens: &[String]) -> String {
    match tokens {
        [] => format!("the tokeniser splits words at the stem `{stem}`, and drops it"),
        [only] => format!("the tokeniser splits the stem `{stem}`, and keeps only `{only}`"),
        _ => format!("the tokeniser splits the stem `{stem}` into `{}`", tokens.join("` and `")),
    }
}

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
        for (sort, defined) in grammar.typed.iter().flat_map(|typed| typed.rule_types_without_instance(grammar)) {
            let message = format!("the rule type `{}` has no instance", grammar.symbols.name(sort));
            let help = "only instances take part in parsing, so add one among the rules".to_owned();
            self.report(Kind::Unreachable, defined.parts[0].name_span(), message, help);
        }
        self.lexical_cycles()?;
        self.split_stems()?;
        self.duplicates()
    }

    /// Entries that no token can be.
    fn split_stems(&mut self) -> Result<(), Stop> {
        let grammar = self.grammar;
        let Some(typed) = &grammar.typed else { return Ok(()) };
        let is_small = grammar.lexicon.entries().len() <= MOST_PLAIN_STEMS;
        for (id, entry) in (0..).map(EntryId).zip(grammar.lexicon.entries()) {
            let stem = grammar.lexicon.spelling(entry.word);
            self.budget.spend(10)?;
            if (is_small || !stem.chars().all(char::is_alphabetic))
                && let Some(tokens) = typed.split_stem(grammar, id, self.budget)
            {
                let help = "no sentence can use this entry: give it those tokens as its words, or change the tokeniser";
                self.report(Kind::Unreachable, entry.span, split_stem(stem, &tokens), help.to_owned());
            }
        }
        Ok(())
    }

    /// Rules or entries that differ only in their names.
    fn duplicates(&mut self) -> Result<(), Stop> {
        let grammar = self.grammar;
        let syntactic = grammar.rules.iter().filter(|rule| rule.reach != crate::grammar::Reach::Lexical);
        self.report_duplicates("rule", syntactic.map(|rule| (rule.span, rule.fs.clone())).collect());
        for of_word in grammar.lexicon.entries().chunk_by(|left, right| left.word == right.word) {
            let has_peer = |entry: &&Entry| of_word.iter().filter(|other| other.category == entry.category).count() > 1;
            let built: Vec<_> =
                of_word.iter().filter(has_peer).map(|entry| (entry.span, grammar.category_of(entry))).collect();
            self.budget.spend(of_word.len().pow(2) + 1000 * built.len())?;
            self.report_duplicates("entry", built);
        }
        Ok(())
    }

    fn report_duplicates(&mut self, kind: &str, mut all: Vec<(Span, Fs)>) {
        all.sort_by_key(|(span, _)| *span);
        for (index, (span, fs)) in all.iter().enumerate() {
            if let Some((first, _)) = all[..index].iter().find(|(_, other)| other == fs) {
                let help = format!("the first is at {}, and each gives a reading of its own", self.place(*first));
                self.report(Kind::Duplicate, *span, format!("this {kind} is a duplicate"), help);
            }
        }
    }
}
