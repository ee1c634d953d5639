//! Lists the sentences of a network, shortest first or at random.
//!
//! Both walk a [`Cursor`], and take no word after which the sentence could not end in time.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::{Alphabet, Cursor, Label, Meter, Network};
use crate::limits::{Stop, deeper};

/// Random sentences aim at up to this many words more than the shortest.
const SPREAD: usize = 12;
/// Walks in a row that find nothing new, after which the language is taken to be small.
const PATIENCE: usize = 100;

type Visit<'v, 'w> = dyn FnMut(&[&'w str], &mut Meter) -> Result<ControlFlow<()>, Stop> + 'v;

/// Visits every sentence of up to `most_words`, shortest first, until `visit` breaks off.
/// `choices` has the words to use for each class.
pub(crate) fn shortest_first<'w>(
    network: &Network,
    choices: &[Vec<&'w str>],
    most_words: usize,
    meter: &mut Meter,
    visit: &mut Visit<'_, 'w>,
) -> Result<(), Stop> {
    let cursor = Cursor::new(network, &mut meter.budget)?;
    let mut search = StringSearch { cursor, choices, visit, words: Vec::new(), next_length: Some(0) };
    while let Some(length) = search.next_length.take().filter(|&length| length <= most_words) {
        if search.extend(length, meter)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// Iterative deepening.
struct StringSearch<'a, 'v, 'w> {
    cursor: Cursor<'a>,
    choices: &'a [Vec<&'w str>],
    visit: &'a mut Visit<'v, 'w>,
    words: Vec<&'w str>,
    /// The least length that a word passed over might have led to.
    next_length: Option<usize>,
}

impl StringSearch<'_, '_, '_> {
    fn extend(&mut self, length: usize, meter: &mut Meter) -> Result<ControlFlow<()>, Stop> {
        let read = self.words.len();
        if read == length && self.cursor.is_accepting() && (self.visit)(&self.words, meter)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
        if read == length && self.next_length == Some(length + 1) {
            return Ok(ControlFlow::Continue(()));
        }
        for (class, rest) in self.cursor.continuations() {
            meter.spend(1)?;
            let least = read + 1 + rest;
            if least > length {
                self.next_length = Some(self.next_length.map_or(least, |known| known.min(least)));
                continue;
            }
            self.cursor.advance(class, &mut meter.budget)?;
            meter.spend(4 * self.cursor.width())?;
            for &word in &self.choices[class as usize] {
                self.words.push(word);
                if deeper(|| self.extend(length, meter))?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                self.words.pop();
            }
            self.cursor.rewind(read);
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// `count` different sentences that are not empty, or all that there are of up to `most_words`.
pub(crate) fn random<'w>(
    network: &Network,
    alphabet: &'w Alphabet,
    (count, most_words): (usize, usize),
    seed: u64,
    meter: &mut Meter,
) -> Result<Vec<Vec<&'w str>>, Stop> {
    let choices: Vec<Vec<&str>> = (0..alphabet.class_count() as Label)
        .map(|class| alphabet.words(class).iter().map(String::as_str).collect())
        .collect();
    let mut random = fastrand::Rng::with_seed(seed);
    let mut cursor = Cursor::new(network, &mut meter.budget)?;
    let (mut sentences, mut seen, mut misses) = (Vec::new(), BTreeSet::new(), 0);
    while sentences.len() < count && misses < PATIENCE {
        meter.reach(sentences.len(), "sentences");
        let words = walk(&mut cursor, &choices, most_words, &mut random, meter)?;
        misses += 1;
        if cursor.is_accepting() && !words.is_empty() && seen.insert(words.clone()) {
            sentences.push(words);
            misses = 0;
        }
    }
    if sentences.len() < count {
        shortest_first(network, &choices, most_words, meter, &mut |words, _| {
            if !words.is_empty() && !seen.contains(words) {
                sentences.push(words.to_vec());
            }
            Ok(if sentences.len() < count { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
    }
    Ok(sentences)
}

/// Wanders until a length drawn at random, and then heads for the nearest end.
fn walk<'w>(
    cursor: &mut Cursor,
    choices: &[Vec<&'w str>],
    most_words: usize,
    random: &mut fastrand::Rng,
    meter: &mut Meter,
) -> Result<Vec<&'w str>, Stop> {
    cursor.rewind(0);
    let (mut words, mut aim) = (Vec::new(), None);
    loop {
        let continuations = cursor.continuations();
        meter.spend(1_000)?;
        let Some(least) = continuations.values().min().map(|rest| words.len() + 1 + rest) else { return Ok(words) };
        // Drawn as u32, which gives the same numbers on every platform.
        let mut below = |bound: usize| random.u32(..bound as u32) as usize;
        let aim = *aim.get_or_insert_with(|| most_words.min(least + below(SPREAD + 1)));
        if least > most_words || least > aim && cursor.is_accepting() {
            return Ok(words);
        }
        let fits = |&(_, rest): &(Label, usize)| words.len() + 1 + rest <= aim.max(least);
        let fitting: Vec<_> = continuations.into_iter().filter(fits).collect();
        let class = fitting[below(fitting.len())].0;
        words.push(choices[class as usize][below(choices[class as usize].len())]);
        cursor.advance(class, &mut meter.budget)?;
    }
}
