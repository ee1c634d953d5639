//! Lists the sentences of each length in turn.
//!
//! Each phrase of the [`Closure`] gets its set of word strings, so the work does not grow
//! with the number of trees. When only `n` sentences are wanted every set stops at `n`: a union or
//! product with one such set has `n` strings too, so none is missed that was needed.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Admits, Fillers};
use crate::closure::{Closure, PhraseId, Way};
use crate::fs::{Restrictor, Workspace};
use crate::grammar::{Grammar, RuleId, Word};
use crate::limits::{Budget, Limit, Stop, deeper};

type Strings = BTreeSet<Vec<Word>>;

pub(super) struct Listing<'a> {
    closure: Closure<'a>,
    fillers: &'a Fillers,
    most_words: usize,
    most_strings: usize,
    pub admits: Admits<'a>,
    /// The length that is next.
    pub words: usize,
    /// The phrases that are sentences, among the first `examined`.
    roots: Vec<PhraseId>,
    examined: usize,
    /// By phrase, up to `most_words`. Known once the closure is complete.
    longest: Option<Vec<usize>>,
    known: FxHashMap<(PhraseId, usize), Rc<Strings>>,
    bytes: usize,
}

impl<'a> Listing<'a> {
    /// Unless the restrictor keeps everything, it may also list strings that are no sentences.
    pub fn new(
        grammar: &'a Grammar,
        fillers: &'a Fillers,
        restrictor: Restrictor,
        most_words: usize,
        most_strings: usize,
    ) -> Self {
        let fits = move |rule: usize, dot, words: usize| {
            fillers
                .shortest_besides(RuleId(rule as u32), dot)
                .is_some_and(|besides| besides.saturating_add(words) <= most_words)
        };
        Listing {
            closure: Closure::new(grammar, restrictor, Box::new(fits)),
            fillers,
            most_words,
            most_strings,
            admits: &|_| true,
            words: 0,
            roots: Vec::new(),
            examined: 0,
            longest: None,
            known: FxHashMap::default(),
            bytes: 0,
        }
    }

    /// `None` when there are no longer sentences. The empty sentence is left out.
    pub fn of_next_length(&mut self, budget: &mut Budget) -> Result<Option<Vec<Vec<Word>>>, Stop> {
        let words = self.words;
        let are_all_shorter = |longest: &Vec<usize>| self.roots.iter().all(|&root| longest[root as usize] < words);
        if words > self.most_words || self.longest.as_ref().is_some_and(are_all_shorter) {
            return Ok(None);
        }
        if self.longest.is_none() {
            if words == 0 {
                self.closure.add_all_rules();
            } else {
                self.closure.open_level();
            }
            if words == 1 {
                self.closure.add_all_words();
            }
            self.closure.close_level(budget)?;
            self.find_roots();
            self.longest = self.closure.is_complete().then(|| self.measure_longest(budget)).transpose()?;
        }
        self.words += 1;
        let roots = if words == 0 { Vec::new() } else { self.roots.clone() };
        Ok(Some(self.union(roots, words, budget)?.into_iter().collect()))
    }

    fn find_roots(&mut self) {
        let (mut workspace, all) = (Workspace::default(), self.closure.phrases.len());
        let is_root = |&phrase: &PhraseId| {
            let mut goals = self.fillers.start.iter().map(|&slot| &self.fillers.slots[slot].category);
            self.closure.category(phrase).is_some_and(|fs| goals.any(|goal| workspace.compatible(goal, fs)))
        };
        self.roots.extend((self.examined as PhraseId..all as PhraseId).filter(is_root));
        self.examined = all;
    }

    fn measure_longest(&self, budget: &mut Budget) -> Result<Vec<usize>, Stop> {
        let mut longest: Vec<usize> = self.closure.phrases.iter().map(|phrase| phrase.shortest).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (id, phrase) in self.closure.phrases.iter().enumerate() {
                budget.spend(phrase.ways.len())?;
                for way in &phrase.ways {
                    let words = match *way {
                        Way::Empty => 0,
                        Way::Word(_) => 1,
                        Way::Finished(item) => longest[item as usize],
                        Way::Pair(left, right) => longest[left as usize] + longest[right as usize],
                    };
                    if words.min(self.most_words) > longest[id] {
                        (longest[id], has_grown) = (words.min(self.most_words), true);
                    }
                }
            }
        }
        Ok(longest)
    }

    /// The lengths that a phrase might have.
    fn lengths(&self, phrase: PhraseId) -> (usize, usize) {
        let longest = self.longest.as_ref().map_or(usize::MAX, |longest| longest[phrase as usize]);
        (self.closure.phrases[phrase as usize].shortest, longest)
    }

    fn strings(&mut self, phrase: PhraseId, words: usize, budget: &mut Budget) -> Result<Rc<Strings>, Stop> {
        if let Some(known) = self.known.get(&(phrase, words)) {
            return Ok(known.clone());
        }
        let strings = Rc::new(deeper(|| self.union(vec![phrase], words, budget))?);
        self.known.insert((phrase, words), strings.clone());
        self.bytes += 100;
        Ok(strings)
    }

    /// The strings of one length, above 0, of any of some phrases.
    fn union(&mut self, mut pending: Vec<PhraseId>, words: usize, budget: &mut Budget) -> Result<Strings, Stop> {
        let mut seen: FxHashSet<PhraseId> = pending.iter().copied().collect();
        let mut strings = Strings::new();
        while let Some(phrase) = pending.pop() {
            for index in 0..self.closure.phrases[phrase as usize].ways.len() {
                budget.spend(4)?;
                match self.closure.phrases[phrase as usize].ways[index] {
                    _ if strings.len() >= self.most_strings => return Ok(strings),
                    Way::Word(word) if words == 1 => _ = strings.insert(vec![word]),
                    Way::Word(_) | Way::Empty => {}
                    Way::Finished(item) => {
                        if seen.insert(item) {
                            pending.push(item);
                        }
                    }
                    Way::Pair(left, right) => {
                        // Beside an empty part the other has the whole length, and may lead back here.
                        for (part, beside) in [(left, right), (right, left)] {
                            if self.lengths(beside).0 == 0 && seen.insert(part) {
                                pending.push(part);
                            }
                        }
                        self.add_products([left, right], words, &mut strings, budget)?;
                    }
                }
            }
        }
        Ok(strings)
    }

    /// Adds the strings in which both parts have words.
    fn add_products(
        &mut self,
        parts: [PhraseId; 2],
        words: usize,
        strings: &mut Strings,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let [left, right] = parts.map(|part| self.lengths(part));
        let first = left.0.max(1).max(words.saturating_sub(right.1));
        for split in first..=left.1.min(words.saturating_sub(right.0.max(1))) {
            budget.spend(8)?;
            let lengths = [split, words - split];
            // The shorter part is the cheaper one to find empty.
            let shorter = usize::from(lengths[1] < lengths[0]);
            if self.strings(parts[shorter], lengths[shorter], budget)?.is_empty() {
                continue;
            }
            let (lefts, rights) = (self.strings(parts[0], split, budget)?, self.strings(parts[1], lengths[1], budget)?);
            for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
                if strings.len() >= self.most_strings {
                    return Ok(());
                }
                let joined = [&left[..], right].concat();
                if (self.admits)(&joined) && strings.insert(joined) {
                    self.bytes += 64 + words * size_of::<Word>();
                }
                budget.spend(16 + words)?;
                budget.limits.check(Limit::Memory, (self.bytes + self.closure.bytes()) >> 20)?;
            }
        }
        budget.limits.check(Limit::Memory, (self.bytes + self.closure.bytes()) >> 20)
    }
}
