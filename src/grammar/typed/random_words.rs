//! Draws words for `generate`: an entry, and lexical rules after it while some apply.

use fastrand::Rng;

use super::Typed;
use super::lexical::LexicalScratch;
use super::signature::text_of;
use crate::grammar::{Grammar, RuleId};

const MOST_RULES: usize = 24;
/// One word in so many stops before a rule that would apply.
const STOPS_EARLY: u8 = 5;

impl Typed {
    /// A word as it might be written. `None` if this attempt gives none.
    pub fn random_word(&self, grammar: &Grammar, random: &mut Rng) -> Option<String> {
        self.with_scratch(grammar, |scratch| self.inflect_at_random(grammar, scratch, random))
    }

    /// Each lexical type is as likely as any other, or a large lexicon would give only nouns.
    fn inflect_at_random(&self, grammar: &Grammar, scratch: &mut LexicalScratch, random: &mut Rng) -> Option<String> {
        let of_one_type = random.choice(&self.index(grammar).by_type)?;
        let entry = grammar.lexicon.entry(*random.choice(of_one_type)?);
        let mut words: Vec<String> =
            self.entry_at(entry.span).words.iter().map(|&word| text_of(&grammar.symbols, word).to_owned()).collect();
        let mut rules: Vec<RuleId> = self.orthography.rules.keys().chain(&self.plain_lexical_rules).copied().collect();
        rules.sort_unstable();
        let mut category = grammar.category_of(entry);
        for _ in 0..MOST_RULES {
            random.shuffle(&mut rules);
            let applied =
                rules.iter().find_map(|&rule| Some((rule, self.try_lexical_rule(grammar, scratch, rule, &category)?)));
            let Some((rule, mother)) = applied.filter(|_| random.u8(..STOPS_EARLY) > 0) else { break };
            if let Some(spelling) = self.orthography.rules.get(&rule) {
                let word = if spelling.is_prefix { words.first_mut() } else { words.last_mut() }?;
                *word = spelling.inflect(word)?;
            }
            category = mother;
        }
        Some(words.join(" "))
    }
}
