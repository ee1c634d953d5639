//! Tags on which the morphology and the grammar disagree.

use rustc_hash::FxHashSet;

use super::{Kind, Linter};
use crate::grammar::morphology::looks_like_tag;
use crate::source::did_you_mean;

impl Linter<'_> {
    pub(super) fn tags(&mut self) {
        let (grammar, lexicon) = (self.grammar, &self.grammar.lexicon);
        let Some(morphology) = grammar.extensions.morphology.as_ref().filter(|found| !found.transducers.is_empty())
        else {
            return;
        };
        let mut seen = FxHashSet::default();
        for (tag, span) in morphology.tags() {
            if lexicon.word(tag).is_none() && seen.insert(tag) {
                let help = "a form cannot be parsed by an analysis that has it".to_owned();
                self.report(Kind::Tag, span, format!("no rule or entry takes the tag `{tag}`"), help);
            }
        }
        let in_rules = grammar.rules.iter().flat_map(|rule| rule.terminals.iter().map(|&(_, word)| (word, rule.span)));
        for (word, span) in in_rules.chain(lexicon.entries().iter().map(|entry| (entry.word, entry.span))) {
            let tag = lexicon.spelling(word);
            if looks_like_tag(tag) && seen.insert(tag) && !morphology.may_give(tag) {
                let help = did_you_mean(tag, morphology.tags().map(|(known, _)| known));
                self.report(Kind::Tag, self.narrowed(span, tag), format!("no analysis has the tag `{tag}`"), help);
            }
        }
    }
}
