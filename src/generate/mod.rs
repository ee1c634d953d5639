//! What a grammar can say: random sentences, all sentences, and the words that can come next.
//!
//! Random sentences are [sampled](sample) top down, which is quick in a large language but cannot
//! tell when a small one is used up. So once sampling finds nothing new, the rest are
//! [listed](list) by length, from the categories that [`ground`] builds bottom up.

mod fillers;
mod ground;
mod list;
mod next;
mod restrict;
mod sample;

use rustc_hash::FxHashSet;

pub(crate) use fillers::{Fillers, SlotId};
pub(crate) use ground::Ground;
use list::Listing;
pub(crate) use next::next_words;
pub(crate) use restrict::Restrictor;
use sample::Sampler;

use crate::grammar::{Grammar, Word};
use crate::limits::{Budget, Stop};

/// Attempts in a row that give nothing new before sampling is given up.
const PATIENCE: usize = 300;

#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// How many sentences to pick at random. `None` asks for all, shortest first.
    pub count: Option<usize>,
    pub seed: u64,
    pub most_words: usize,
}

/// Gives different, non-empty sentences.
pub(crate) struct Generator<'a> {
    request: Request,
    random: fastrand::Rng,
    sampler: Option<Sampler<'a>>,
    listing: Listing<'a>,
    /// The sentences of the length that was listed last, to be taken from the end.
    listed: Vec<Vec<Word>>,
    given: FxHashSet<Vec<Word>>,
    grammar: &'a Grammar,
}

impl<'a> Generator<'a> {
    pub fn new(grammar: &'a Grammar, fillers: &'a Fillers, request: Request) -> Self {
        Generator {
            request,
            random: fastrand::Rng::with_seed(request.seed),
            sampler: request.count.map(|_| Sampler::new(grammar, fillers, request.most_words)),
            listing: Listing::new(grammar, fillers, request.most_words, request.count.unwrap_or(usize::MAX)),
            listed: Vec::new(),
            given: FxHashSet::default(),
            grammar,
        }
    }

    /// `None` when there are enough, or no more.
    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<Vec<Word>>, Stop> {
        if Some(self.given.len()) == self.request.count {
            return Ok(None);
        }
        if let Some(sampler) = &mut self.sampler {
            for _ in 0..PATIENCE {
                let sentence = sampler.attempt(&mut self.random, budget)?;
                if let Some(new) = sentence.filter(|words| !words.is_empty() && self.given.insert(words.clone())) {
                    return Ok(Some(new));
                }
            }
            self.sampler = None;
        }
        loop {
            while let Some(sentence) = self.listed.pop() {
                if self.request.count.is_none() || self.given.insert(sentence.clone()) {
                    return Ok(Some(sentence));
                }
            }
            let Some(sentences) = self.listing.of_next_length(budget)? else { return Ok(None) };
            self.listed = sentences;
            if self.request.count.is_some() {
                self.random.shuffle(&mut self.listed);
            } else {
                let spelling = |word: &Word| self.grammar.lexicon.spelling(*word);
                self.listed.sort_by(|left, right| right.iter().map(spelling).cmp(left.iter().map(spelling)));
            }
        }
    }
}

#[cfg(test)]
mod differential;
