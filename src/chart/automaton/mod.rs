//! The rules as a deterministic automaton over categories, built as the parser asks for it.
//!
//! A state is the set of dotted rules that some sequence of daughters leads to, each with what is
//! left of its structure. For a context-free grammar the states form the trie of rule prefixes.
//! Categories and states are numbered and steps are remembered, so a state and a category
//! meet once, within a sentence or across sentences, and the chart itself handles only integers.

mod cache;
mod checked_paths;
mod deferred;
mod learnt_check;
mod step;

use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;

use cache::Memo;
pub(crate) use cache::UnificationCache;
pub(super) use deferred::Within;
use learnt_check::LearntCheck;

use super::Work;
use crate::fs::{Fs, FsId, PathFilter, Pool, Symbol, TypedSubsumption, Types, View};
use crate::grammar::{Advancer, DottedRule, EntryId, Grammar, Key, Reach, RuleId, ValueBits};
use crate::limits::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateId(u32);

impl StateId {
    /// Every rule, before its first daughter.
    pub const INITIAL: StateId = StateId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct CategoryId(u32);

impl CategoryId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Category {
    pub fs: Fs,
    /// With the tests that still wait as further roots.
    pub whole: Fs,
    pub key: Key,
    /// The clashes that were forgiven in building it.
    pub clashes: u8,
    /// That of the whole. A terminal has none.
    id: Option<FsId>,
    held: ValueBits,
    /// Worked out when the subsumption check first needs it.
    outline: std::cell::OnceCell<Box<PathFilter>>,
}

impl Category {
    pub fn outline(&self) -> &PathFilter {
        self.outline.get_or_init(|| Box::new(PathFilter::of(&self.fs)))
    }
}

/// A rule that has found its first `dot` daughters and wants more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Item {
    wants: Key,
    pub rule: RuleId,
    pub dot: u32,
    /// The mother and the daughters still wanted; `None` while they are as the rule has them.
    remainder: Option<FsId>,
    clashes: u8,
}

impl Item {
    fn unbegun(grammar: &Grammar, rule: RuleId) -> Item {
        Item { wants: grammar.indexes.backbone.keys_of(rule)[1], rule, dot: 0, remainder: None, clashes: 0 }
    }
}

/// The items of a state that want the same key.
pub(super) struct Group {
    pub wants: Key,
    items: Range<u32>,
    mothers: Range<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Completion {
    pub rule: RuleId,
    pub mother: CategoryId,
}

struct StateRecord {
    items: Range<u32>,
    groups: Range<u32>,
    completions: Range<u32>,
    wants_nullable: bool,
    /// The category that the items have [yet to be unified with](deferred).
    first_daughter: Option<CategoryId>,
}

/// Work stopped, while applying this rule if one is to blame.
pub(super) struct Stopped(pub Stop, pub Option<RuleId>);

impl From<Stop> for Stopped {
    fn from(stop: Stop) -> Self {
        Stopped(stop, None)
    }
}

fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

#[derive(Default)]
pub(super) struct Automaton {
    pub work: Option<Work>,
    use_quick_check: bool,
    /// The clashes that one analysis may have. Only `why` allows any.
    pub tolerance: u8,

    pool: Pool,
    categories: Vec<Category>,
    category_of: FxHashMap<(FsId, u8), CategoryId>,
    lexical: FxHashMap<FsId, CategoryId>,
    terminals: FxHashMap<Key, CategoryId>,
    states: Vec<StateRecord>,
    state_ids: HashTable<(u64, StateId)>,
    items: Vec<Item>,
    /// What each item's next daughter refuses, worked out when it is first tried.
    refusals: Vec<Option<ValueBits>>,
    groups: Vec<Group>,
    mothers: Vec<Key>,
    completions: Vec<Completion>,
    steps: FxHashMap<(StateId, CategoryId), Option<StateId>>,
    /// For a typed grammar: the steps that lead to an edge over the whole sentence, where other rules apply.
    spanning_steps: FxHashMap<(StateId, CategoryId), Option<StateId>>,
    learnt: Option<Box<LearntCheck>>,
    attempts: usize,
    memo: Option<Memo>,
    // The state under construction, and scratch space.
    new_items: Vec<Item>,
    new_completions: Vec<Completion>,
    witnessed: Vec<(FsId, u8)>,
    rule_list: Vec<RuleId>,
    subsumption: TypedSubsumption,
    pub advancer: Advancer,
}

impl Automaton {
    pub fn new(grammar: &Grammar, use_quick_check: bool, tolerance: u8) -> Self {
        Automaton { tolerance, ..Automaton::default() }.begun(grammar, use_quick_check)
    }

    fn begun(self, grammar: &Grammar, use_quick_check: bool) -> Self {
        let learnt =
            grammar.types().filter(|_| use_quick_check).map(|types| Box::new(LearntCheck::new(grammar, types)));
        let use_quick_check = use_quick_check && !grammar.indexes.quick_check.is_empty();
        let mut automaton = Automaton { use_quick_check, learnt, advancer: Advancer::new(grammar), ..self };
        automaton.add_initial_state(grammar);
        automaton
    }

    fn add_initial_state(&mut self, grammar: &Grammar) {
        for rule in grammar.rule_ids().filter(|&rule| grammar.rule(rule).reach != Reach::Lexical) {
            self.keep(grammar, rule, 0, None, 0);
        }
        self.finish_state(grammar, None);
    }

    /// Frees every category and state. What has been learnt about the grammar stays.
    pub fn forget(&mut self, grammar: &Grammar) {
        let Automaton { work, use_quick_check, tolerance, mut learnt, advancer, memo, .. } = std::mem::take(self);
        let memo = memo.map(Memo::emptied);
        learnt.iter_mut().for_each(|check| check.forget_categories());
        *self = Automaton { work, use_quick_check, tolerance, learnt, advancer, memo, ..Automaton::default() };
        self.add_initial_state(grammar);
    }

    pub fn bytes(&self) -> usize {
        self.pool.bytes()
            + self.categories.len() * (size_of::<Category>() + 16)
            + self.states.len() * (size_of::<StateRecord>() + 32)
            + self.items.len() * (size_of::<Item>() + size_of::<Key>())
            + size_of_val(&self.refusals[..])
            + size_of_val(&self.groups[..])
            + size_of_val(&self.completions[..])
            + (self.steps.capacity() + self.spanning_steps.capacity()) * 17
            + self.learnt.as_ref().map_or(0, |check| check.bytes())
            + self.memo.as_ref().map_or(0, |memo| memo.outcomes.capacity() * 32)
    }

    pub fn category(&self, id: CategoryId) -> &Category {
        &self.categories[id.index()]
    }

    /// By the quick check: whether the first of two typed categories may subsume the second, and the second the first.
    #[inline]
    pub fn may_subsume(&mut self, types: &Types, pair: [CategoryId; 2]) -> [bool; 2] {
        let Some(check) = &mut self.learnt else { return [false; 2] };
        for id in pair {
            check.study(types, id.index(), &self.categories[id.index()].fs);
        }
        check.may_subsume(pair.map(CategoryId::index))
    }

    pub fn subsumes(&mut self, types: &Types, general: CategoryId, specific: CategoryId) -> bool {
        let [general, specific] = [general, specific].map(|id| &self.categories[id.index()].fs);
        let holds =
            self.subsumption.holds(types, View::of(general, general.root(0)), View::of(specific, specific.root(0)));
        if let (Some(check), Some(path)) = (&mut self.learnt, &self.subsumption.upward_path) {
            check.note_failure(path);
        }
        holds
    }

    pub fn items(&self, state: StateId) -> &[Item] {
        &self.items[widen(&self.states[state.index()].items)]
    }

    /// Sorted by key.
    pub fn groups(&self, state: StateId) -> &[Group] {
        &self.groups[widen(&self.states[state.index()].groups)]
    }

    /// Whether the next daughter of some item might cover no words.
    pub fn wants_nullable(&self, state: StateId) -> bool {
        self.states[state.index()].wants_nullable
    }

    /// The keys of the mothers of a group's rules.
    pub fn mothers(&self, group: &Group) -> &[Key] {
        &self.mothers[widen(&group.mothers)]
    }

    pub fn completions(&self, state: StateId) -> &[Completion] {
        &self.completions[widen(&self.states[state.index()].completions)]
    }

    /// An item's mother and the daughters that it still wants. `None` if its first daughter turns out not to unify.
    pub fn wanting(&self, grammar: &Grammar, state: StateId, item: Item) -> Option<Fs> {
        let (rule, mut advancer) = (grammar.rule(item.rule), Advancer::new(grammar));
        if let Some(first) = self.states[state.index()].first_daughter {
            let dotted = DottedRule { rule, dot: 0, fs: &rule.fs, next: 1 };
            return Some(advancer.advance(grammar, dotted, Some(&self.category(first).fs), None)?.0.to_fs());
        }
        let (fs, next) = structure(&self.pool, grammar, item);
        let roots: Vec<usize> = [0].into_iter().chain(next..next + rule.arity - item.dot as usize).collect();
        Some(advancer.workspace.select(fs, &roots).to_fs())
    }

    pub fn given_category(&mut self, grammar: &Grammar, fs: &Fs, clashes: u8) -> CategoryId {
        let fs = self.pool.intern_fs(fs);
        self.intern_category(grammar, fs, clashes)
    }

    pub fn entry_category(&mut self, grammar: &Grammar, entry: EntryId) -> CategoryId {
        let entry = grammar.lexicon.entry(entry);
        if let Some(&known) = self.lexical.get(&entry.category) {
            return known;
        }
        let own = grammar.category_of(entry);
        let fs = self.pool.intern_fs(&own);
        let category = self.intern_category(grammar, fs, 0);
        if own == *grammar.lexicon.category(entry) {
            self.lexical.insert(entry.category, category);
        }
        category
    }

    pub fn terminal_category(&mut self, key: Key) -> CategoryId {
        *self.terminals.entry(key).or_insert_with(|| {
            self.categories.push(Category {
                fs: Fs::atom(Symbol::NIL),
                whole: Fs::atom(Symbol::NIL),
                key,
                held: ValueBits::default(),
                clashes: 0,
                id: None,
                outline: Default::default(),
            });
            CategoryId(self.categories.len() as u32 - 1)
        })
    }

    fn intern_category(&mut self, grammar: &Grammar, id: FsId, clashes: u8) -> CategoryId {
        *self.category_of.entry((id, clashes)).or_insert_with(|| {
            let whole = self.pool[id].clone();
            let fs = if whole.root_count() == 1 {
                whole.clone()
            } else {
                self.advancer.workspace.select(&whole, &[0]).to_fs()
            };
            let key = grammar.indexes.backbone.key(&fs, fs.root(0));
            self.categories.push(Category {
                key,
                whole,
                clashes,
                id: Some(id),
                held: grammar.indexes.quick_check.held(&fs, fs.root(0)),
                fs,
                outline: Default::default(),
            });
            CategoryId(self.categories.len() as u32 - 1)
        })
    }
}

fn structure<'a>(pool: &'a Pool, grammar: &'a Grammar, item: Item) -> (&'a Fs, usize) {
    match item.remainder {
        Some(remainder) => (&pool[remainder], 1),
        None => (&grammar.rule(item.rule).fs, item.dot as usize + 1),
    }
}
