//! Every category that a grammar can build: bottom-up parsing without a sentence, after Kiefer and Krieger.
//!
//! Rules take their daughters one at a time, and what is left of a rule is stored once, so the work
//! follows the number of different remainders and not the product of the daughters. The result is a
//! binary context-free grammar whose symbols, the *phrases*, are whole categories and dotted rules.
//!
//! Phrases are built in levels, by the fewest words that each needs, so a caller that wants only
//! short sentences can stop early. One that does not care puts the words in the first level too.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::fs::{Extracted, Fs, FsId, Pool, Restrictor};
use crate::grammar::{Advancer, ByKey, DottedRule, Grammar, Indexes, Key, Rule, ValueBits, Word};
use crate::limits::{Budget, Limit, Stop, schedule};

pub(crate) type PhraseId = u32;

/// One of the closure's rules after `dot` daughters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct DottedRemainder {
    pub rule: usize,
    pub dot: usize,
    /// The mother, and the daughters still to find.
    pub remainder: FsId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum PhraseKind {
    Category(FsId),
    Terminal(Word),
    DottedRemainder(DottedRemainder),
}

#[derive(Clone, Copy)]
pub(crate) enum Way {
    Empty,
    Word(Word),
    /// An item, and the category or terminal that it moves over.
    Pair(PhraseId, PhraseId),
    /// A category from an item that has all its daughters.
    Finished(PhraseId),
}

/// The size of the largest category on the way to a phrase within its level, and how often that grew.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Growth {
    size: usize,
    times: usize,
}

pub(crate) struct Phrase {
    pub kind: PhraseKind,
    growth: Growth,
    pub shortest: usize,
    pub ways: Vec<Way>,
}

/// A phrase with its quick-check signature: for an item that of its next daughter, and for a category its own.
type CheckedPhrase = (ValueBits, PhraseId);

#[derive(Default)]
struct Level {
    items: ByKey<CheckedPhrase>,
    categories: ByKey<CheckedPhrase>,
    /// The items in the order they came, with the key that each wants.
    wanted: Vec<(Key, CheckedPhrase)>,
}

/// How far a closure has got.
pub(crate) struct Progress {
    pub unifications: usize,
    pub bytes: usize,
    pub largest_size: usize,
    pub times_grown: usize,
}

/// Decides what a closure may cost.
pub(crate) trait ClosureMonitor {
    type Halt: From<Stop>;

    fn spend(&mut self, steps: usize) -> Result<(), Stop>;

    /// Is asked before each phrase is put to use, with its category if it is one.
    fn check(&mut self, progress: &Progress, category: Option<&Fs>) -> Result<(), Self::Halt>;

    /// What is to be kept for the mother of a rule over so many words.
    fn stand_in(&mut self, category: Fs, _words: usize) -> Result<Fs, Stop> {
        Ok(category)
    }

    /// What is to be kept of a rule that has taken a daughter, if not all.
    fn restrict(&mut self, _remainder: Extracted) -> Option<Fs> {
        None
    }

    /// For a quick check of the monitor's own: what a category holds.
    fn held(&mut self, _category: &Fs) -> Option<ValueBits> {
        None
    }

    /// For the same: what the next daughter of a rule refuses.
    fn refused(&mut self, _remainder: &Fs) -> Option<ValueBits> {
        None
    }
}

/// The limits are those of a chart, with `max-edges` for the unifications.
impl ClosureMonitor for Budget {
    type Halt = Stop;

    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        Budget::spend(self, steps)
    }

    fn check(&mut self, progress: &Progress, _: Option<&Fs>) -> Result<(), Stop> {
        self.limits.check(Limit::Growth, progress.times_grown)?;
        self.limits.check(Limit::Edges, progress.unifications)?;
        self.limits.check(Limit::Size, progress.largest_size)?;
        self.limits.check(Limit::Memory, progress.bytes >> 20)
    }
}

/// Whether a rule with so many daughters found, over so many words, is of interest.
type Filter<'a> = Box<dyn Fn(usize, usize, usize) -> bool + 'a>;

pub(crate) struct Closure<'a> {
    grammar: &'a Grammar,
    rules: Vec<&'a Rule>,
    /// Is applied to each category.
    restrictor: Restrictor,
    is_wanted: Filter<'a>,
    pub phrases: Vec<Phrase>,
    pub pool: Pool,
    ids: FxHashMap<PhraseKind, PhraseId>,
    levels: Vec<Level>,
    agenda: VecDeque<PhraseId>,
    unifications: usize,
    ways: usize,
    largest_size: usize,
    advancer: Advancer,
}

impl<'a> Closure<'a> {
    /// An empty closure, with its first level open.
    pub fn new(grammar: &'a Grammar, restrictor: Restrictor, is_wanted: Filter<'a>) -> Self {
        Closure {
            grammar,
            rules: Vec::new(),
            restrictor,
            is_wanted,
            phrases: Vec::new(),
            pool: Pool::default(),
            ids: FxHashMap::default(),
            levels: vec![Level::default()],
            agenda: VecDeque::new(),
            unifications: 0,
            ways: 0,
            largest_size: 0,
            advancer: Advancer::new(grammar),
        }
    }

    /// Adds a rule under the next number. `fs` has its mother and daughters, and no further root.
    pub fn add_rule(&mut self, rule: &'a Rule, fs: &Fs) {
        self.rules.push(rule);
        if (self.is_wanted)(self.rules.len() - 1, 0, 0) {
            let remainder = self.pool.intern_fs(fs);
            self.add(
                PhraseKind::DottedRemainder(DottedRemainder { rule: self.rules.len() - 1, dot: 0, remainder }),
                Way::Empty,
            );
        }
    }

    /// Adds all the grammar's rules, under their own numbers.
    pub fn add_all_rules(&mut self) {
        for rule in self.grammar.rules.iter() {
            let fs = rule.without_finishing(&mut self.advancer.workspace);
            self.add_rule(rule, &fs);
        }
    }

    pub fn add_category(&mut self, category: &Fs, way: Way) -> PhraseId {
        let restricted = self.restrictor.apply(category, &mut self.advancer.workspace);
        let category = self.pool.intern_fs(&restricted);
        self.add(PhraseKind::Category(category), way)
    }

    pub fn add_terminals(&mut self) {
        for &(_, word) in self.grammar.rules.iter().flat_map(|rule| &rule.terminals) {
            if !self.ids.contains_key(&PhraseKind::Terminal(word)) {
                self.add(PhraseKind::Terminal(word), Way::Word(word));
            }
        }
    }

    pub fn add_all_words(&mut self) {
        let lexicon = &self.grammar.lexicon;
        for entry in lexicon.entries() {
            self.add_category(lexicon.category(entry), Way::Word(entry.word));
        }
        self.add_terminals();
    }

    pub fn open_level(&mut self) {
        self.levels.push(Level::default());
    }

    /// Builds every phrase of the level that is open.
    pub fn close_level<O: ClosureMonitor>(&mut self, monitor: &mut O) -> Result<(), O::Halt> {
        let words = self.words();
        for before in 1..words {
            monitor.spend(1)?;
            for index in 0..self.levels[before].wanted.len() {
                let (key, item) = self.levels[before].wanted[index];
                self.extend(key, item, words - before, monitor)?;
                monitor.check(&self.progress(0), None)?;
            }
        }
        // What is new combines with what covers no words, and so stays in this level.
        while let Some(id) = self.agenda.pop_front() {
            monitor.check(&self.progress(self.phrases[id as usize].growth.times), self.category(id))?;
            let Indexes { backbone, quick_check } = &self.grammar.indexes;
            match self.phrases[id as usize].kind {
                PhraseKind::DottedRemainder(item) if item.dot == self.rules[item.rule].arity => {
                    let mother = monitor.stand_in(self.pool[item.remainder].clone(), words)?;
                    self.add_category(&mother, Way::Finished(id));
                }
                PhraseKind::DottedRemainder(item) => {
                    let fs = &self.pool[item.remainder];
                    let terminal =
                        self.rules[item.rule].terminal(item.dot).and_then(|word| backbone.terminal_key(word));
                    let key = terminal.unwrap_or_else(|| backbone.key(fs, fs.root(1)));
                    let offer = (monitor.refused(fs).unwrap_or_else(|| quick_check.refused(fs, fs.root(1))), id);
                    self.levels[words].items.add(key, offer);
                    if words > 0 {
                        self.levels[words].wanted.push((key, offer));
                    }
                    self.extend(key, offer, 0, monitor)?;
                }
                PhraseKind::Category(category) => {
                    let fs = &self.pool[category];
                    let held = monitor.held(fs).unwrap_or_else(|| quick_check.held(fs, fs.root(0)));
                    self.offer(backbone.key(fs, fs.root(0)), (held, id), monitor)?;
                }
                PhraseKind::Terminal(word) => {
                    let key = backbone.terminal_key(word).expect("a rule has it");
                    self.offer(key, (ValueBits::default(), id), monitor)?;
                }
            }
        }
        Ok(())
    }

    /// The number of words in the level that was opened last.
    pub fn words(&self) -> usize {
        self.levels.len() - 1
    }

    /// A new phrase is two older ones, so there is none past twice the longest.
    pub fn is_complete(&self) -> bool {
        self.levels.len() > 2 * self.phrases.last().map_or(0, |last| last.shortest).max(1)
    }

    pub fn category(&self, phrase: PhraseId) -> Option<&Fs> {
        let PhraseKind::Category(category) = self.phrases[phrase as usize].kind else { return None };
        Some(&self.pool[category])
    }

    pub fn item(&self, phrase: PhraseId) -> Option<DottedRemainder> {
        let PhraseKind::DottedRemainder(item) = self.phrases[phrase as usize].kind else { return None };
        Some(item)
    }

    /// For each rule, an item that has found as many of its daughters as any.
    pub fn furthest_items(&self) -> Vec<Option<DottedRemainder>> {
        let mut furthest: Vec<Option<DottedRemainder>> = vec![None; self.rules.len()];
        for item in (0..self.phrases.len() as PhraseId).filter_map(|phrase| self.item(phrase)) {
            if furthest[item.rule].is_none_or(|known| known.dot < item.dot) {
                furthest[item.rule] = Some(item);
            }
        }
        furthest
    }

    pub fn bytes(&self) -> usize {
        self.pool.bytes() + self.phrases.len() * 3 * size_of::<Phrase>() + self.ways * 2 * size_of::<Way>()
    }

    fn progress(&self, times_grown: usize) -> Progress {
        Progress { unifications: self.unifications, bytes: self.bytes(), largest_size: self.largest_size, times_grown }
    }

    /// Moves an item over each category of a level.
    fn extend(
        &mut self,
        key: Key,
        (refused, item): CheckedPhrase,
        level: usize,
        monitor: &mut impl ClosureMonitor,
    ) -> Result<(), Stop> {
        if self.may_advance(item) {
            for found in candidates(self.grammar, &self.levels[level].categories, key, &refused, monitor)? {
                self.advance(item, found, monitor)?;
            }
        }
        Ok(())
    }

    /// Moves each item that covers no words over a new category.
    fn offer(&mut self, key: Key, (held, found): CheckedPhrase, monitor: &mut impl ClosureMonitor) -> Result<(), Stop> {
        let words = self.words();
        self.levels[words].categories.add(key, (held, found));
        for item in candidates(self.grammar, &self.levels[0].items, key, &held, monitor)? {
            if self.may_advance(item) {
                self.advance(item, found, monitor)?;
            }
        }
        Ok(())
    }

    fn may_advance(&self, item: PhraseId) -> bool {
        self.item(item).is_some_and(|item| (self.is_wanted)(item.rule, item.dot + 1, self.words()))
    }

    fn advance(&mut self, id: PhraseId, found: PhraseId, monitor: &mut impl ClosureMonitor) -> Result<(), Stop> {
        let item = self.item(id).expect("only an item advances");
        let dotted = DottedRule { rule: self.rules[item.rule], dot: item.dot, fs: &self.pool[item.remainder], next: 1 };
        let category = match self.phrases[found as usize].kind {
            PhraseKind::Category(category) => Some(&self.pool[category]),
            _ => None,
        };
        self.unifications += 1;
        monitor.spend(8 + (dotted.fs.size() + category.map_or(0, Fs::size)) / 4)?;
        let Some((remainder, _)) = self.advancer.advance(self.grammar, dotted, category, None) else { return Ok(()) };
        self.largest_size = self.largest_size.max(remainder.size());
        let (size, known) = (remainder.size(), self.phrases.len());
        let remainder = match monitor.restrict(remainder) {
            Some(restricted) => self.pool.intern_fs(&restricted),
            None => self.pool.intern(remainder),
        };
        self.add(
            PhraseKind::DottedRemainder(DottedRemainder { dot: item.dot + 1, remainder, ..item }),
            Way::Pair(id, found),
        );
        monitor.spend(16 + size / 2 + 64 * (self.phrases.len() - known))
    }

    fn add(&mut self, kind: PhraseKind, way: Way) -> PhraseId {
        let fresh = self.phrases.len() as PhraseId;
        let id = *self.ids.entry(kind).or_insert(fresh);
        if id == fresh {
            let growth = self.growth_of(kind, way);
            self.phrases.push(Phrase { kind, growth, shortest: self.words(), ways: Vec::new() });
            let waiting = self.agenda.len();
            schedule(&mut self.agenda, id, growth.times, waiting);
        }
        self.phrases[id as usize].ways.push(way);
        self.ways += 1;
        id
    }

    fn growth_of(&self, kind: PhraseKind, way: Way) -> Growth {
        let parts = match way {
            Way::Pair(item, found) => &[item, found][..],
            Way::Finished(item) => &[item],
            Way::Empty | Way::Word(_) => &[],
        };
        let parts = parts.iter().map(|&part| &self.phrases[part as usize]);
        let growth =
            parts.filter(|part| part.shortest == self.words()).map(|part| part.growth).max().unwrap_or_default();
        match kind {
            PhraseKind::Category(category) if self.pool[category].size() > growth.size => {
                Growth { size: self.pool[category].size(), times: growth.times + 1 }
            }
            _ => growth,
        }
    }
}

/// The phrases that the key and the quick check leave.
fn candidates(
    grammar: &Grammar,
    offers: &ByKey<CheckedPhrase>,
    key: Key,
    signature: &ValueBits,
    monitor: &mut impl ClosureMonitor,
) -> Result<Vec<PhraseId>, Stop> {
    let (mut left, mut checked) = (Vec::new(), 0);
    for (other, phrase) in offers.matching(grammar, key) {
        checked += 1;
        if !signature.meets(other) {
            left.push(*phrase);
        }
    }
    monitor.spend(checked / 4)?;
    Ok(left)
}
