//! Generation with morphology. The grammar gives sentences of stems and tags, and these are spelt as forms.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fillers, Generator, Request, next_words};
use crate::chart::Parser;
use crate::fs::FsId;
use crate::grammar::morphology::Coverage;
use crate::grammar::{Choice, Grammar, Lattice, SOME_STEMS, Wanted, Word};
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

/// For each position in a sentence of stems and tags, the forms that can start there, each with the position after it.
struct FormsByPosition(Vec<Vec<(usize, Vec<String>)>>);

impl FormsByPosition {
    fn random(&self, random: &mut fastrand::Rng) -> Vec<String> {
        let (mut words, mut place) = (Vec::new(), 0);
        while let Some((next, forms)) = self.0.get(place).and_then(|ways| random.choice(ways)) {
            words.extend(random.choice(forms).into_iter().flat_map(|form| form.split(' ')).map(str::to_owned));
            place = *next;
        }
        words
    }

    /// Stops at `most` sentences.
    fn all(&self, most: usize, most_words: usize, budget: &mut Budget) -> Result<Vec<Vec<String>>, Stop> {
        let (mut found, mut pending) = (Vec::new(), vec![(0, Vec::new())]);
        while let Some((place, words)) = pending.pop().filter(|_| found.len() < most) {
            let Some(ways) = self.0.get(place) else {
                found.push(words);
                check_memory(found.len(), budget)?;
                continue;
            };
            for (next, form) in ways.iter().flat_map(|(next, forms)| forms.iter().map(move |form| (*next, form))) {
                budget.spend(32 * (words.len() + 1))?;
                let longer: Vec<String> = words.iter().cloned().chain(form.split(' ').map(str::to_owned)).collect();
                if longer.len() <= most_words {
                    pending.push((next, longer));
                }
            }
        }
        Ok(found)
    }
}

fn check_memory(sentences: usize, budget: &Budget) -> Result<(), Stop> {
    const BYTES_PER_SENTENCE: usize = 512;
    budget.limits.check(Limit::Memory, (sentences * BYTES_PER_SENTENCE) >> 20)
}

struct Speller<'a> {
    grammar: &'a Grammar,
    is_tag: Vec<bool>,
    /// The forms of each sequence of parts, unless they were too many to list.
    table: Option<FxHashMap<Vec<Word>, Vec<String>>>,
    /// The most parts that one form has, and the most that are no tags.
    most_parts: usize,
    most_stems: usize,
}

impl<'a> Speller<'a> {
    fn new(grammar: &'a Grammar, budget: &mut Budget) -> Result<Self, Stop> {
        let (known, is_tag) = (grammar.known_forms(None, SOME_STEMS, budget)?, grammar.tag_words());
        let (mut table, mut most_parts, mut most_stems) = (FxHashMap::<_, Vec<String>>::default(), 1, 1);
        for (form, parts) in known.forms {
            most_parts = most_parts.max(parts.len());
            most_stems = most_stems.max(parts.iter().filter(|part| !is_tag[part.index()]).count());
            table.entry(parts).or_default().push(form);
        }
        let table = Some(table).filter(|_| known.coverage != Coverage::Beginning);
        Ok(Speller { grammar, is_tag, table, most_parts, most_stems })
    }

    /// The forms that the parts can begin with, by the number of parts that they take.
    fn first_forms(&self, parts: &[Word], budget: &mut Budget) -> Result<Vec<(usize, Vec<String>)>, Stop> {
        if let Some(table) = &self.table {
            let lengths = 1..=self.most_parts.min(parts.len());
            return Ok(lengths.filter_map(|length| Some((length, table.get(&parts[..length])?.clone()))).collect());
        }
        let lexicon = &self.grammar.lexicon;
        let after =
            &mut |taken: &[Word]| Ok(parts.get(taken.len()).map(|&next| lexicon.spelling(next)).into_iter().collect());
        let found = self.grammar.word_forms(Wanted { after, stem: None, breadth: 1 }, &self.is_tag, budget)?;
        Ok(found.forms.into_iter().map(|(form, taken)| (taken.len(), vec![form])).collect())
    }

    /// `None` if no forms make up these parts.
    fn spellings(&self, parts: &[Word], budget: &mut Budget) -> Result<Option<FormsByPosition>, Stop> {
        let mut ways: Vec<Vec<(usize, Vec<String>)>> = vec![Vec::new(); parts.len()];
        for place in (0..parts.len()).rev() {
            for (length, forms) in self.first_forms(&parts[place..], budget)? {
                budget.spend(16 * forms.len())?;
                if ways.get(place + length).is_none_or(|onward| !onward.is_empty()) {
                    ways[place].push((place + length, forms));
                }
            }
        }
        Ok(ways.first().is_some_and(|first| !first.is_empty()).then_some(FormsByPosition(ways)))
    }
}

/// Hands each sentence to `take`. `new_budget` gives one for each.
pub(crate) fn generate_inflected(
    grammar: &Grammar,
    fillers: &Fillers,
    request: Request,
    new_budget: impl Fn() -> Budget,
    mut take: impl FnMut(&[&str]) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let mut budget = new_budget();
    let speller = Speller::new(grammar, &mut budget).map_err(super::blame)?;
    let most_words = request.most_words;
    let may_fit = |parts: &[Word]| {
        parts.iter().filter(|part| !speller.is_tag[part.index()]).count() <= most_words * speller.most_stems
    };
    // Some sentences of parts have no spelling, so there is no telling how many are needed.
    let count = request.count.map(|_| usize::MAX);
    let of_parts = Request { count, most_words: most_words * speller.most_parts, ..request };
    let mut generator = Generator::new(grammar, fillers, of_parts).admitting(&may_fit);
    let mut give = |words: &[String], budget: &mut Budget| {
        *budget = new_budget();
        take(&words.iter().map(String::as_str).collect::<Vec<_>>())
    };
    let mut given = FxHashSet::default();

    let Some(count) = request.count else {
        // A sentence waits until no shorter one can come.
        let mut waiting: BTreeSet<(usize, Vec<String>)> = BTreeSet::new();
        loop {
            let parts = generator.next(&mut budget)?;
            let reached = parts.as_ref().map_or(usize::MAX, Vec::len);
            while waiting.first().is_some_and(|(length, _)| length * speller.most_parts < reached)
                && let Some((_, words)) = waiting.pop_first()
            {
                give(&words, &mut budget)?;
            }
            let Some(parts) = parts else { return Ok(()) };
            let Some(spellings) = speller.spellings(&parts, &mut budget).map_err(super::blame)? else { continue };
            let all = spellings.all(usize::MAX, most_words, &mut budget).map_err(super::blame)?;
            waiting.extend(all.into_iter().map(|words| (words.len(), words)));
            check_memory(waiting.len(), &budget).map_err(super::blame)?;
        }
    };
    // Each sentence of parts is spelt once, and in its other ways only if there is no new one.
    let (mut random, mut used) = (fastrand::Rng::with_seed(request.seed), Vec::new());
    while given.len() < count
        && let Some(parts) = generator.next(&mut budget)?
    {
        let Some(spellings) = speller.spellings(&parts, &mut budget).map_err(super::blame)? else { continue };
        let words = spellings.random(&mut random);
        if words.len() <= most_words && given.insert(words.clone()) {
            give(&words, &mut budget)?;
        }
        used.push(parts);
    }
    for parts in used {
        if given.len() == count {
            break;
        }
        let Some(spellings) = speller.spellings(&parts, &mut budget).map_err(super::blame)? else { continue };
        let mut all = spellings.all(count.saturating_mul(2), most_words, &mut budget).map_err(super::blame)?;
        random.shuffle(&mut all);
        for words in all {
            if given.len() < count && given.insert(words.clone()) {
                give(&words, &mut budget)?;
            }
        }
    }
    Ok(())
}

/// The forms that can follow a prefix, sorted. The grammar predicts each part from those before it.
pub(crate) fn next_forms(
    grammar: &Grammar,
    parser: &mut Parser,
    prefix: &Lattice,
    fillers: &Fillers,
    budget: &mut Budget,
) -> Result<Vec<String>, Diagnostic> {
    let lexicon = &grammar.lexicon;
    // Stems that have the same entries are followed by the same parts.
    let kind = |&word: &Word| -> (Option<Word>, Vec<FsId>) {
        let categories = lexicon.entries_of(word).map(|entry| lexicon.entry(entry).category).collect();
        (grammar.indexes.backbone.terminal_key(word).map(|_| word), categories)
    };
    let (mut known, mut failure, mut own_budget) = (FxHashMap::<Vec<_>, Choice>::default(), None, budget.clone());
    let after = &mut |parts: &[Word]| {
        let kinds: Vec<_> = parts.iter().map(kind).collect();
        if let Some(choice) = known.get(&kinds) {
            return Ok(choice.clone());
        }
        if let Err(error) = parser.parse(prefix.followed_by(parts), &mut own_budget, None) {
            failure = Some(error);
            return Err(Stop::Cancelled);
        }
        let next = next_words(parser, fillers, &mut own_budget)?;
        let choice: Choice = next.into_iter().filter_map(|next| Some(lexicon.spelling(lexicon.word(next)?))).collect();
        known.insert(kinds, choice.clone());
        Ok(choice)
    };
    let is_tag = grammar.tag_words();
    let found = grammar.word_forms(Wanted { after, stem: None, breadth: SOME_STEMS }, &is_tag, budget);
    let found = found.map_err(|stop| failure.take().unwrap_or_else(|| stop.blame("looking for the next words")))?;
    let mut forms = Vec::new();
    for (form, parts) in found.forms {
        // A bare stem is no word if only a tag could follow it.
        let Some(next) = known.get(&parts.iter().map(kind).collect::<Vec<_>>()) else {
            continue;
        };
        let is_tag = |next: &&str| lexicon.word(next).is_some_and(|word| is_tag[word.index()]);
        if forms.last() != Some(&form)
            && (next.is_empty()
                || !next.iter().all(is_tag)
                || !parser.parse(prefix.followed_by(&parts), budget, None)?.total().is_zero())
        {
            forms.push(form);
        }
    }
    Ok(forms)
}
