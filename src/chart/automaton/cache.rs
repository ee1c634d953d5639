//! The unifications of one parser, kept for the next, whose grammar differs in a few clauses.

use rustc_hash::FxHashMap;

use super::{Automaton, CategoryId, Item};
use crate::fs::{FsId, Pool};
use crate::grammar::{Finishing, Grammar};

/// All that decides what comes of moving a rule over a category.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct AdvanceKey {
    wanting: FsId,
    /// The root of the next daughter, and the number of daughters from there on.
    next: u32,
    left: u32,
    finishing: Option<Finishing>,
    found: FsId,
}

/// It holds for parsers that forgive no clash, and whose grammars give each symbol the same meaning.
#[derive(Default)]
pub(crate) struct UnificationCache {
    pub(super) pool: Pool,
    pub(super) memo: Memo,
}

#[derive(Default)]
pub(super) struct Memo {
    pub outcomes: FxHashMap<AdvanceKey, Option<FsId>>,
    /// The structure of each rule of the present grammar, once it has been needed.
    rules: Vec<Option<FsId>>,
}

impl Automaton {
    pub fn with_cache(grammar: &Grammar, use_quick_check: bool, cache: UnificationCache) -> Self {
        let UnificationCache { pool, memo } = cache;
        let memo = Some(Memo { rules: vec![None; grammar.rules.len()], ..memo });
        Automaton { pool, memo, ..Automaton::default() }.begun(grammar, use_quick_check)
    }

    pub fn into_cache(self) -> UnificationCache {
        UnificationCache { pool: self.pool, memo: self.memo.unwrap_or_default() }
    }

    /// `None` unless there is a cache.
    pub(super) fn advance_key(&mut self, grammar: &Grammar, item: Item, category: CategoryId) -> Option<AdvanceKey> {
        let (memo, rule) = (self.memo.as_mut()?, grammar.rule(item.rule));
        let (wanting, next) = match item.remainder {
            Some(remainder) => (remainder, 1),
            None => (*memo.rules[item.rule.index()].get_or_insert_with(|| self.pool.intern_fs(&rule.fs)), item.dot + 1),
        };
        let (left, found) = (rule.arity as u32 - item.dot, self.categories[category.index()].id?);
        Some(AdvanceKey { wanting, next, left, finishing: rule.finishing, found })
    }
}

impl Memo {
    /// The same, for a pool that has been emptied.
    pub fn emptied(self) -> Memo {
        Memo { outcomes: FxHashMap::default(), rules: vec![None; self.rules.len()] }
    }
}
