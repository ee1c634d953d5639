//! What a grammar can say: random sentences, all sentences, and the words that can come next.
//!
//! Random sentences are [sampled](sample) top down, which is quick in a large language but cannot
//! tell when a small one is used up. So once sampling finds nothing new, the rest are
//! [listed](list) by length, from the categories that the [closure](crate::closure) builds bottom up.
//!
//! Where every phrase has its own meaning, those categories are too many. Listing then forgets the
//! features that no rule tests, and the parser checks each string that comes of it.

mod by_lattice;
mod fillers;
mod inflected;
mod list;
mod next;
mod sample;
mod weighted;

use rustc_hash::FxHashSet;

pub(crate) use by_lattice::LatticeSampler;
pub(crate) use fillers::{Fillers, Slot, SlotId};
pub(crate) use inflected::{generate_inflected, next_forms};
use list::Listing;
pub(crate) use next::next_words;
use sample::Sampler;
pub(crate) use weighted::WeightedSampler;

use crate::chart::{Mode, Parser};
use crate::fs::Restrictor;
use crate::grammar::{Grammar, Lattice, Word};
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

/// Attempts in a row that give nothing new before sampling is given up.
const PATIENCE: usize = 300;
/// A draw by probabilities is cheap, and a sentence may well be rare.
const PATIENCE_WITH_PROBABILITIES: usize = 20_000;
/// The megabytes that listing may take before it forgets features.
const MEMORY_FOR_EXACT_LISTING: usize = 64;

#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// How many sentences to pick at random. `None` asks for all, shortest first.
    pub count: Option<usize>,
    pub seed: u64,
    pub most_words: usize,
}

/// A test of strings, such that no substring of a string that passes can fail.
type Admits<'a> = &'a dyn Fn(&[Word]) -> bool;

/// Gives different, non-empty sentences.
pub(crate) struct Generator<'a> {
    request: Request,
    random: fastrand::Rng,
    /// Where there is one, it is used until it finds nothing new.
    weighted: Option<WeightedSampler<'a>>,
    sampler: Option<Sampler<'a>>,
    listing: Listing<'a>,
    /// The sentences of the length that was listed last, to be taken from the end.
    listed: Vec<Vec<Word>>,
    given: FxHashSet<Vec<Word>>,
    /// Parses each sentence before it is given. It is needed if rules do more than unify, or the listing has dropped features.
    checker: Option<Parser>,
    has_forgotten: bool,
    grammar: &'a Grammar,
    fillers: &'a Fillers,
}

impl<'a> Generator<'a> {
    pub fn new(grammar: &'a Grammar, fillers: &'a Fillers, request: Request) -> Self {
        let enough = request.count.filter(|_| !grammar.is_procedural()).unwrap_or(usize::MAX);
        Generator {
            request,
            random: fastrand::Rng::with_seed(request.seed),
            weighted: request.count.and_then(|_| WeightedSampler::new(grammar, fillers, request.most_words)),
            sampler: request.count.map(|_| Sampler::new(grammar, fillers, request.most_words)),
            listing: Listing::new(grammar, fillers, Restrictor::default(), request.most_words, enough),
            listed: Vec::new(),
            given: FxHashSet::default(),
            checker: (grammar.is_procedural() || grammar.extensions.probabilities.is_some() && fillers.has_features())
                .then(|| checker(grammar)),
            has_forgotten: false,
            grammar,
            fillers,
        }
    }

    /// Lists every sentence that passes a test, and other strings too: it forgets the features that no rule tests, and
    /// leaves the parsing to the caller.
    pub fn of_candidates(grammar: &'a Grammar, fillers: &'a Fillers, most_words: usize, admits: Admits<'a>) -> Self {
        let restrictor = Restrictor::default().keeping_only(fillers.tested_features());
        let listing = Listing::new(grammar, fillers, restrictor, most_words, usize::MAX);
        let all = Generator::new(grammar, fillers, Request { count: None, seed: 0, most_words });
        Generator { listing, checker: None, has_forgotten: true, ..all }.admitting(admits)
    }

    /// Leaves out the sentences that fail a test.
    fn admitting(mut self, admits: Admits<'a>) -> Self {
        self.listing.admits = admits;
        self
    }

    /// `None` when there are enough, or no more.
    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<Vec<Word>>, Diagnostic> {
        if Some(self.given.len()) == self.request.count {
            return Ok(None);
        }
        for _ in 0..PATIENCE_WITH_PROBABILITIES {
            let Some(sampler) = &mut self.weighted else { break };
            let sentence = sampler.attempt(&mut self.random, budget).map_err(blame)?;
            if let Some(new) = self.if_new(sentence, budget)? {
                return Ok(Some(new));
            }
        }
        self.weighted = None;
        for _ in 0..PATIENCE * if self.checker.is_some() { 10 } else { 1 } {
            let Some(sampler) = &mut self.sampler else { break };
            let sentence = sampler.attempt(&mut self.random, budget).map_err(blame)?;
            if let Some(new) = self.if_new(sentence, budget)? {
                return Ok(Some(new));
            }
        }
        self.sampler = None;
        loop {
            while let Some(sentence) = self.listed.pop() {
                if self.parses(&sentence, budget)?
                    && (self.request.count.is_none() || self.given.insert(sentence.clone()))
                {
                    return Ok(Some(sentence));
                }
            }
            let Some(sentences) = self.list_next_length(budget).map_err(blame)? else { return Ok(None) };
            self.listed = sentences;
            if self.request.count.is_some() {
                self.random.shuffle(&mut self.listed);
            } else {
                let spelling = |word: &Word| self.grammar.lexicon.spelling(*word);
                self.listed.sort_by(|left, right| right.iter().map(spelling).cmp(left.iter().map(spelling)));
            }
        }
    }

    /// Takes a sampled sentence, if it is good and has not been given.
    fn if_new(&mut self, sampled: Option<Vec<Word>>, budget: &mut Budget) -> Result<Option<Vec<Word>>, Diagnostic> {
        let sampled = sampled.filter(|words| (self.listing.admits)(words));
        let Some(words) = sampled.filter(|words| !words.is_empty() && !self.given.contains(words)) else {
            return Ok(None);
        };
        if !self.parses(&words, budget)? {
            return Ok(None);
        }
        self.given.insert(words.clone());
        Ok(Some(words))
    }

    fn list_next_length(&mut self, budget: &mut Budget) -> Result<Option<Vec<Vec<Word>>>, Stop> {
        if !self.has_forgotten && self.fillers.has_features() {
            let (words, mut tight) = (self.listing.words, budget.clone());
            tight.limits.set(Limit::Memory, MEMORY_FOR_EXACT_LISTING.min(budget.limits.get(Limit::Memory)));
            match self.listing.of_next_length(&mut tight) {
                Err(Stop::Limit(Limit::Memory | Limit::Edges, _)) => {}
                listed => return listed,
            }
            let restrictor = Restrictor::default().keeping_only(self.fillers.tested_features());
            let admits = self.listing.admits;
            self.listing = Listing::new(self.grammar, self.fillers, restrictor, self.request.most_words, usize::MAX);
            self.listing.admits = admits;
            (self.checker, self.has_forgotten) = (Some(checker(self.grammar)), true);
            (0..words).try_for_each(|_| self.listing.of_next_length(budget).map(drop))?;
        }
        self.listing.of_next_length(budget)
    }

    fn parses(&mut self, sentence: &[Word], budget: &mut Budget) -> Result<bool, Diagnostic> {
        let Some(parser) = &mut self.checker else { return Ok(true) };
        let words = Lattice::of_words(sentence.iter().copied().map(Some));
        Ok(!parser.parse(words, budget, None)?.total().is_zero())
    }
}

fn checker(grammar: &Grammar) -> Parser {
    Parser::new(grammar.clone(), Mode::PRUNED)
}

fn blame(stop: Stop) -> Diagnostic {
    stop.blame("looking for more sentences")
}

#[cfg(test)]
mod differential;
