//! All the categories that a grammar can build, after Kiefer and Krieger.
//!
//! This is bottom-up parsing without a sentence. Rules take their daughters one at a time, and what
//! is left of a rule is stored once, so the work follows the number of different remainders and not
//! the product of the daughters. A feature that a rule ignores leaves no trace in the remainder, and
//! a set of values stays one set.

use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use super::growth;
use super::paths::Path;
use super::restrict::Restrictor;
use crate::automata::Meter;
use crate::fs::{Fs, FsId, Pool, Value, Workspace};
use crate::grammar::{Key, Signature};
use crate::limits::Stop;

pub(super) enum Halt {
    Stopped(Stop),
    Grows(Path),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

/// A rule that has found some of its daughters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Dotted {
    pub clause: usize,
    pub found: usize,
    /// The mother, and the daughters still to find.
    pub remainder: FsId,
}

pub(super) struct Fixpoint<'a> {
    pub clauses: Clauses<'a>,
    pub categories: Pool,
    pub remainders: Pool,
    pub dotted: Vec<Dotted>,
    /// For each dotted rule, those that lead to it, each with the category it takes unless that is a word.
    pub sources: Vec<Vec<(u32, Option<FsId>)>>,
    /// The finished rules, with their mothers.
    pub finished: Vec<(u32, FsId)>,
    /// The category of each of the clauses' entries.
    pub lexical: Vec<FsId>,
}

/// Things that have been dealt with, by the key of the category that they are or want.
struct Index<T> {
    by_key: FxHashMap<Key, Vec<(Signature, T)>>,
    all: Vec<(Signature, T)>,
}

impl<T: Copy> Index<T> {
    fn new() -> Self {
        Index { by_key: FxHashMap::default(), all: Vec::new() }
    }

    fn add(&mut self, key: Key, signature: Signature, item: T) {
        self.by_key.entry(key).or_default().push((signature, item));
        self.all.push((signature, item));
    }

    fn candidates(&self, key: Key, signature: Signature, meter: &mut Meter) -> Result<Vec<T>, Stop> {
        let with = |key| self.by_key.get(&key).map_or(&[][..], Vec::as_slice);
        let lists = if key == Key::ANY { [&self.all[..], &[]] } else { [with(key), with(Key::ANY)] };
        meter.spend((lists[0].len() + lists[1].len()) / 4)?;
        Ok(lists.into_iter().flatten().filter(|(other, _)| !signature.meets(other)).map(|&(_, item)| item).collect())
    }
}

struct Search<'a> {
    result: Fixpoint<'a>,
    numbers: FxHashMap<Dotted, u32>,
    /// Every category so far. Those not yet in `offered` are still to be dealt with.
    found: Vec<FsId>,
    offered: Index<FsId>,
    waiting: Index<u32>,
    restrictor: Restrictor,
    most_repeats: usize,
    workspace: Workspace,
    roots: Vec<Value>,
}

impl<'a> Fixpoint<'a> {
    pub fn reach(clauses: Clauses<'a>, dropped: &[Path], most_repeats: usize, meter: &mut Meter) -> Result<Self, Halt> {
        let (categories, remainders, dotted, sources, finished, lexical) = Default::default();
        let mut search = Search {
            result: Fixpoint { clauses, categories, remainders, dotted, sources, finished, lexical },
            numbers: FxHashMap::default(),
            found: Vec::new(),
            offered: Index::new(),
            waiting: Index::new(),
            restrictor: Restrictor::new(dropped),
            most_repeats,
            workspace: Workspace::default(),
            roots: Vec::new(),
        };
        search.run(meter)?;
        Ok(search.result)
    }
}

impl Search<'_> {
    fn run(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        for (_, entry) in self.result.clauses.entries.clone() {
            let category = self.add_category(&entry, meter)?;
            self.result.lexical.push(category);
        }
        for clause in 0..self.result.clauses.rules.len() {
            let remainder = self.result.remainders.intern_fs(&self.result.clauses.rules[clause].1);
            self.add_dotted(Dotted { clause, found: 0, remainder }, meter)?;
        }
        let mut next_dotted = 0;
        loop {
            meter.reach(self.found.len(), "categories");
            if next_dotted < self.result.dotted.len() {
                self.extend(next_dotted as u32, meter)?;
                next_dotted += 1;
            } else if let Some(&category) = self.found.get(self.offered.all.len()) {
                self.offer(category, meter)?;
            } else {
                return Ok(());
            }
        }
    }

    fn add_category(&mut self, fs: &Fs, meter: &mut Meter) -> Result<FsId, Halt> {
        let category = self.result.categories.intern_fs(fs);
        if category.index() == self.found.len() {
            self.found.push(category);
            if let Some(path) = growth::runaway(fs, self.most_repeats, meter)? {
                return Err(Halt::Grows(path));
            }
        }
        Ok(category)
    }

    fn add_dotted(&mut self, dotted: Dotted, meter: &mut Meter) -> Result<usize, Stop> {
        let fresh = self.result.dotted.len() as u32;
        let number = *self.numbers.entry(dotted).or_insert(fresh);
        if number == fresh {
            meter.spend(64)?;
            self.result.dotted.push(dotted);
            self.result.sources.push(Vec::new());
        }
        Ok(number as usize)
    }

    fn extend(&mut self, number: u32, meter: &mut Meter) -> Result<(), Halt> {
        let dotted = self.result.dotted[number as usize];
        let (grammar, rule) = (self.result.clauses.grammar, self.result.clauses.rules[dotted.clause].0);
        let remainder = &self.result.remainders[dotted.remainder];
        if dotted.found == rule.arity {
            let mother = self.restrictor.apply(remainder);
            let mother = self.add_category(&mother, meter)?;
            self.result.finished.push((number, mother));
        } else if rule.terminal(dotted.found).is_some() {
            self.advance(number, None, meter)?;
        } else {
            let key = grammar.backbone.key(remainder, remainder.root(1));
            let refused = grammar.quick_check.refused(remainder, remainder.root(1));
            self.waiting.add(key, refused, number);
            for category in self.offered.candidates(key, refused, meter)? {
                self.advance(number, Some(category), meter)?;
            }
        }
        Ok(())
    }

    fn offer(&mut self, category: FsId, meter: &mut Meter) -> Result<(), Stop> {
        let (grammar, fs) = (self.result.clauses.grammar, &self.result.categories[category]);
        let (key, held) = (grammar.backbone.key(fs, fs.root(0)), grammar.quick_check.held(fs, fs.root(0)));
        self.offered.add(key, held, category);
        let waiting = self.waiting.candidates(key, held, meter)?;
        waiting.into_iter().try_for_each(|number| self.advance(number, Some(category), meter))
    }

    /// Moves the dot over a category, if that unifies, or over a word.
    fn advance(&mut self, number: u32, category: Option<FsId>, meter: &mut Meter) -> Result<(), Stop> {
        let dotted = self.result.dotted[number as usize];
        self.workspace.clear();
        self.roots.clear();
        self.roots.extend(self.workspace.load(&self.result.remainders[dotted.remainder]).roots());
        let daughter = self.roots.remove(1);
        let offered = category.map_or(daughter, |id| self.workspace.load(&self.result.categories[id]).root(0));
        meter.spend(8 + self.roots.len() / 4 + self.workspace.size() / 4)?;
        if self.workspace.unify(daughter, offered).is_err() {
            return Ok(());
        }
        let Ok(remainder) = self.workspace.extract_dropping(&self.roots, &[daughter]) else { return Ok(()) };
        meter.spend(16 + remainder.size() / 2)?;
        let remainder = self.result.remainders.intern(remainder);
        let next = self.add_dotted(Dotted { found: dotted.found + 1, remainder, ..dotted }, meter)?;
        self.result.sources[next].push((number, category));
        Ok(())
    }
}
