//! Sentences that show what else an edit does: those that the writer has parsed, and without a corpus some that the
//! grammar generates, and strings that are one word away from those.
//!
//! Nobody has judged the generated ones, and a faulty grammar generates nonsense too. So they only tell which of two
//! edits changes less. They are drawn with a fixed seed.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::{Context, parse};
use crate::chart::Parser;
use crate::forest::Count;
use crate::generate::{Generator, LatticeSampler, Request, generate_inflected};
use crate::grammar::{Grammar, Lexeme};
use crate::limits::Budget;

const GENERATED: usize = 24;
const MUTATIONS: usize = 200;
const MOST_ACCEPTED: usize = 50;
const MOST_REJECTED: usize = 40;
const SECONDS_FOR_GENERATING: f32 = 0.12;
/// For parsing all of them once, which every edit that works will cost again.
const SECONDS_FOR_PARSING: f32 = 0.03;

type Sentence = Vec<String>;

#[derive(Default)]
pub(super) struct Samples {
    /// The first `earlier` are the writer's own.
    pub accepted: Vec<Sentence>,
    earlier: usize,
    rejected: Vec<Sentence>,
}

#[derive(Clone, Debug)]
pub(crate) struct SideEffects {
    /// The number of sentences with a parse that were tried, and those that lose it. The writer's own come first.
    pub tried: usize,
    pub lost: Vec<Sentence>,
    pub lost_of_earlier: usize,
    /// The strings that had no parse, and get one.
    pub admitted: Vec<Sentence>,
}

impl Samples {
    pub fn new(context: &Context, earlier: &[Sentence], budget: &Budget) -> Self {
        let (mut samples, mut parser) = (Samples::default(), Parser::new(context.grammar.clone(), context.mode));
        let mut seen = FxHashSet::from_iter([context.forms.to_vec()]);
        let mut sort = |samples: &mut Samples, sentence: Sentence, may_fail: bool, budget: &mut Budget| {
            if budget.is_late() || sentence.is_empty() || !seen.insert(sentence.clone()) {
                return;
            }
            match parse(&mut parser, &sentence, budget).map(|counts| counts.total().is_zero()) {
                Some(false) if samples.accepted.len() < MOST_ACCEPTED => samples.accepted.push(sentence),
                Some(true) if may_fail && samples.rejected.len() < MOST_REJECTED => samples.rejected.push(sentence),
                _ => {}
            }
        };
        let parsing = &mut budget.within(2.0 * SECONDS_FOR_PARSING);
        for sentence in earlier.iter().rev() {
            sort(&mut samples, sentence.clone(), false, parsing);
        }
        samples.earlier = samples.accepted.len();
        if context.corpus.is_some() {
            return samples;
        }
        let generated = generate(context, &mut budget.within(SECONDS_FOR_GENERATING));
        let parsing = &mut budget.within(SECONDS_FOR_PARSING * if context.grammar.is_typed() { 1.5 } else { 1.0 });
        let mut mutations = mutations(context, &generated).into_iter();
        // The kinds take turns, so that a slow grammar has some of each.
        for sentence in generated {
            sort(&mut samples, sentence, false, parsing);
            mutations.by_ref().take(3).for_each(|mutation| sort(&mut samples, mutation, true, parsing));
        }
        mutations.for_each(|mutation| sort(&mut samples, mutation, true, parsing));
        samples
    }

    /// `None` if there are no samples.
    pub fn side_effects(&self, parser: &mut Parser, budget: &Budget) -> Option<SideEffects> {
        let budget = &mut budget.unhurried().within(5.0 * SECONDS_FOR_PARSING);
        let mut count = |sentence: &Sentence| match budget.is_late() {
            true => None,
            false => parse(parser, sentence, budget).map(|counts| counts.total()),
        };
        let mut effects = SideEffects { tried: 0, lost: Vec::new(), lost_of_earlier: 0, admitted: Vec::new() };
        for (index, sentence) in self.accepted.iter().enumerate() {
            let Some(count) = count(sentence) else { continue };
            effects.tried += 1;
            if count.is_zero() {
                effects.lost.push(sentence.clone());
                effects.lost_of_earlier += usize::from(index < self.earlier);
            }
        }
        let is_admitted = |sentence: &&Sentence| count(sentence).is_some_and(|count| count != Count::zero());
        effects.admitted = self.rejected.iter().filter(is_admitted).cloned().collect();
        effects.lost[effects.lost_of_earlier..].sort_by_key(Vec::len);
        effects.admitted.sort_by_key(Vec::len);
        (effects.tried > 0 || !effects.admitted.is_empty()).then_some(effects)
    }
}

/// As many as the budget allows.
fn generate(context: &Context, budget: &mut Budget) -> Vec<Sentence> {
    let grammar = context.grammar;
    let most_words = if grammar.is_typed() { 4 } else { context.forms.len().clamp(7, 12) };
    let (request, mut sentences) = (Request { count: Some(GENERATED), seed: 1, most_words }, Vec::new());
    if let Some(typed) = grammar.typed.as_deref() {
        let mut sampler = LatticeSampler::new(grammar, typed, request);
        sentences.extend(std::iter::from_fn(|| sampler.next(budget).ok()?).take(GENERATED));
    } else if grammar.extensions.morphology.is_some() {
        _ = generate_inflected(
            grammar,
            &context.fillers,
            request,
            || budget.clone(),
            |words| {
                sentences.push(words.iter().map(|&word| word.to_owned()).collect());
                Ok(())
            },
        );
    } else {
        let mut generator = Generator::new(grammar, &context.fillers, request);
        while let Ok(Some(words)) = generator.next(budget) {
            sentences.push(words.iter().map(|&word| grammar.lexicon.spelling(word).to_owned()).collect());
        }
    }
    sentences
}

/// The label of a word's first entry.
fn label_of_word(grammar: &Grammar, word: &str) -> Option<String> {
    let lattice = grammar.lattice(&[word]);
    let category = match &lattice.tokens().first()?.lexeme {
        Lexeme::Word(word) => {
            grammar.lexicon.category(grammar.lexicon.entry(grammar.lexicon.entries_of(*word).next()?))
        }
        Lexeme::Analysis(analysis) => analysis.restricted(),
    };
    grammar.label(category, category.root(0))
}

/// Generated sentences with a word of the question put in, as an edit is likeliest to bear on those words, and the
/// question with another word. Most words are replaced by one with the same label, and some are dropped.
fn mutations(context: &Context, generated: &[Sentence]) -> Vec<Sentence> {
    let mut words: Vec<&String> = generated.iter().flatten().chain(context.forms).collect();
    words.sort_unstable();
    words.dedup();
    let labels: Vec<Option<String>> = words.iter().map(|word| label_of_word(context.grammar, word)).collect();
    let label = |word: &String| words.binary_search(&word).ok().map(|index| &labels[index]);
    let (mut random, mut mutations) = (Rng::with_seed(1), Vec::new());
    for round in 0..MUTATIONS {
        let (mut sentence, mut others) = match random.choice(generated).filter(|_| round % 3 > 0) {
            Some(sentence) => (sentence.clone(), context.forms.iter().collect()),
            None => (context.forms.to_vec(), words.clone()),
        };
        let Some(position) = random.choice(0..sentence.len()) else { continue };
        if round % 4 > 0 {
            others.retain(|other| label(other) == label(&sentence[position]));
        }
        match random.choice(others) {
            _ if round % 8 == 0 => _ = sentence.remove(position),
            Some(other) => sentence[position] = other.clone(),
            None => continue,
        }
        mutations.push(sentence);
    }
    mutations
}
