//! Builds every category that the grammar can, bottom up and without a sentence, in the order of
//! the fewest words that each needs.
//!
//! The result is a binary context-free grammar over whole categories and dotted rules. After `n`
//! levels it has exactly the grammar's phrases of fewer than `n` words. If the categories are
//! finitely many, it comes to an end and has them all.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Restrictor;
use super::fillers::ByKey;
use crate::fs::{Fs, FsId, Pool, Value, Workspace};
use crate::grammar::{Grammar, Key, RuleId, Signature, Word};
use crate::limits::{Budget, Limit, Stop, schedule};

pub(super) type PhraseId = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Category(FsId),
    Terminal(Word),
    /// A rule after `dot` daughters, with its mother and the other daughters as they then are.
    Item {
        rule: RuleId,
        dot: usize,
        remainder: FsId,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Way {
    Empty,
    Word(Word),
    Pair(PhraseId, PhraseId),
}

pub(super) struct Phrase {
    kind: Kind,
    /// A category's own key, or the one that an item wants.
    key: Key,
    /// What a category holds, or what an item refuses.
    signature: Signature,
    /// The size of the largest category on the way here within this level, and how often it grew.
    growth: (usize, usize),
    pub shortest: usize,
    pub ways: Vec<Way>,
}

/// The phrases whose fewest words are the same.
#[derive(Default)]
struct Level {
    items: ByKey<PhraseId>,
    categories: ByKey<PhraseId>,
}

/// Whether a rule with so many daughters found, over so many words, is of interest.
type Filter<'a> = Box<dyn Fn(RuleId, usize, usize) -> bool + 'a>;

pub(crate) struct Ground<'a> {
    grammar: &'a Grammar,
    restrictor: Option<Restrictor>,
    is_wanted: Filter<'a>,
    pub(super) phrases: Vec<Phrase>,
    ids: FxHashMap<Kind, PhraseId>,
    pool: Pool,
    levels: Vec<Level>,
    agenda: VecDeque<PhraseId>,
    /// By rule: the most daughters that have been found together.
    furthest: Vec<usize>,
    /// Pairs that have been unified, which is most of the work.
    tried: usize,
    ways: usize,
    workspace: Workspace,
}

impl<'a> Ground<'a> {
    pub(super) fn new(grammar: &'a Grammar, restrictor: Option<Restrictor>, is_wanted: Filter<'a>) -> Self {
        Ground {
            grammar,
            restrictor,
            is_wanted,
            phrases: Vec::new(),
            ids: FxHashMap::default(),
            pool: Pool::default(),
            levels: Vec::new(),
            agenda: VecDeque::new(),
            furthest: vec![0; grammar.rules.len()],
            tried: 0,
            ways: 0,
            workspace: Workspace::default(),
        }
    }

    /// For each rule, how many of its daughters can be found together, judged on restricted
    /// categories. The limit `max-edges` bounds the unifications.
    pub fn progress_of_rules(
        grammar: &'a Grammar,
        restrictor: Restrictor,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Stop> {
        let mut ground = Ground::new(grammar, Some(restrictor), Box::new(|_, _, _| true));
        while !ground.is_complete() {
            ground.add_level(budget)?;
            budget.limits.check(Limit::Words, ground.levels.len())?;
        }
        Ok(ground.furthest)
    }

    /// A new phrase is two older ones, so there is none past twice the longest.
    pub(super) fn is_complete(&self) -> bool {
        self.levels.len() > 2 * self.phrases.last().map_or(0, |last| last.shortest).max(1)
    }

    pub(super) fn category(&self, phrase: PhraseId) -> Option<&Fs> {
        let Kind::Category(category) = self.phrases[phrase as usize].kind else { return None };
        Some(&self.pool[category])
    }

    pub(super) fn bytes(&self) -> usize {
        self.pool.bytes() + self.phrases.len() * 2 * size_of::<Phrase>() + self.ways * 2 * size_of::<Way>()
    }

    pub(super) fn add_level(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let words = self.levels.len();
        self.levels.push(Level::default());
        match words {
            0 => self.begin_rules(),
            1 => self.add_words(),
            _ => {}
        }
        for before in 1..words {
            budget.spend(1)?;
            for item in self.levels[before].items.iter().copied().collect::<Vec<_>>() {
                self.extend(item, words - before, budget)?;
            }
        }
        // What is new combines with what covers no words, and stays in this level.
        while let Some(id) = self.agenda.pop_front() {
            let Phrase { kind, key, growth, .. } = self.phrases[id as usize];
            budget.limits.check(Limit::Growth, growth.1)?;
            if matches!(kind, Kind::Item { .. }) {
                self.levels[words].items.add(key, id);
                self.extend(id, 0, budget)?;
            } else {
                self.levels[words].categories.add(key, id);
                for item in self.levels[0].items.matching(self.grammar, key).copied().collect::<Vec<_>>() {
                    if self.may_advance(item) {
                        self.advance(item, id, budget)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn begin_rules(&mut self) {
        for rule in self.grammar.rule_ids() {
            if (self.is_wanted)(rule, 0, 0) {
                let roots: Vec<usize> = (0..=self.grammar.rule(rule).arity).collect();
                let remainder = self.pool.intern(self.workspace.select(&self.grammar.rule(rule).fs, &roots));
                self.add_dotted(rule, 0, remainder, Way::Empty);
            }
        }
    }

    fn add_words(&mut self) {
        let grammar = self.grammar;
        for entry in grammar.lexicon.entries() {
            let category = self.pool.intern_fs(grammar.lexicon.category(entry));
            self.add_category(category, Way::Word(entry.word));
        }
        for &(_, word) in grammar.rules.iter().flat_map(|rule| &rule.terminals) {
            if !self.ids.contains_key(&Kind::Terminal(word)) {
                self.add(Kind::Terminal(word), Way::Word(word));
            }
        }
    }

    fn may_advance(&self, item: PhraseId) -> bool {
        let words = self.levels.len() - 1;
        matches!(self.phrases[item as usize].kind, Kind::Item { rule, dot, .. } if (self.is_wanted)(rule, dot + 1, words))
    }

    /// Moves an item over each category of a level.
    fn extend(&mut self, item: PhraseId, level: usize, budget: &mut Budget) -> Result<(), Stop> {
        if !self.may_advance(item) {
            return Ok(());
        }
        let categories = self.levels[level].categories.matching(self.grammar, self.phrases[item as usize].key);
        categories.copied().collect::<Vec<_>>().into_iter().try_for_each(|found| self.advance(item, found, budget))
    }

    fn advance(&mut self, item: PhraseId, found: PhraseId, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(1)?;
        let (wanting, offered) = (&self.phrases[item as usize], &self.phrases[found as usize]);
        let Kind::Item { rule, dot, remainder } = wanting.kind else { unreachable!("only an item advances") };
        if wanting.signature.meets(&offered.signature) {
            return Ok(());
        }
        self.tried += 1;
        budget.limits.check(Limit::Edges, self.tried)?;
        self.workspace.clear();
        let loaded = self.workspace.load(&self.pool[remainder]);
        if let Kind::Category(category) = offered.kind {
            let category = self.workspace.load(&self.pool[category]).root(0);
            budget.spend(self.workspace.size())?;
            if self.workspace.unify(loaded.root(1), category).is_err() {
                return Ok(());
            }
        }
        let roots: Vec<Value> = loaded.roots().take(1).chain(loaded.roots().skip(2)).collect();
        let Ok(rest) = self.workspace.extract_dropping(&roots, &[loaded.root(1)]) else { return Ok(()) };
        budget.limits.check(Limit::Size, rest.size())?;
        let rest = self.pool.intern(rest);
        self.add_dotted(rule, dot + 1, rest, Way::Pair(item, found));
        budget.limits.check(Limit::Memory, self.bytes() >> 20)
    }

    fn add_dotted(&mut self, rule: RuleId, dot: usize, remainder: FsId, way: Way) {
        self.furthest[rule.index()] = self.furthest[rule.index()].max(dot);
        if dot == self.grammar.rule(rule).arity {
            self.add_category(remainder, way);
        } else {
            self.add(Kind::Item { rule, dot, remainder }, way);
        }
    }

    fn add_category(&mut self, mut category: FsId, way: Way) {
        if let Some(restrictor) = &self.restrictor {
            category = self.pool.intern_fs(&restrictor.apply(&self.pool[category], &mut self.workspace));
        }
        self.add(Kind::Category(category), way);
    }

    fn add(&mut self, kind: Kind, way: Way) {
        let fresh = self.phrases.len() as PhraseId;
        let id = *self.ids.entry(kind).or_insert(fresh);
        if id == fresh {
            self.phrases.push(self.new_phrase(kind, way));
            let waiting = self.agenda.len();
            schedule(&mut self.agenda, id, self.phrases[id as usize].growth.1, waiting);
        }
        self.phrases[id as usize].ways.push(way);
        self.ways += 1;
    }

    fn new_phrase(&self, kind: Kind, way: Way) -> Phrase {
        let Grammar { backbone, quick_check, .. } = self.grammar;
        let shortest = self.levels.len() - 1;
        let parts = if let Way::Pair(left, right) = way { &[left, right][..] } else { &[] };
        let within_level =
            parts.iter().map(|&part| &self.phrases[part as usize]).filter(|part| part.shortest == shortest);
        let mut growth = within_level.map(|part| part.growth).max().unwrap_or_default();
        let (key, signature) = match kind {
            Kind::Category(category) => {
                let fs = &self.pool[category];
                growth = if fs.size() > growth.0 { (fs.size(), growth.1 + 1) } else { growth };
                (backbone.key(fs, fs.root(0)), quick_check.held(fs, fs.root(0)))
            }
            Kind::Terminal(word) => (backbone.terminal_key(word).expect("a rule has it"), Signature::default()),
            Kind::Item { rule, dot, remainder } => {
                let (fs, written) = (&self.pool[remainder], backbone.keys_of(rule)[dot + 1]);
                let key = if written == Key::ANY { backbone.key(fs, fs.root(1)) } else { written };
                (key, quick_check.refused(fs, fs.root(1)))
            }
        };
        Phrase { kind, key, signature, growth, shortest, ways: Vec::new() }
    }
}
