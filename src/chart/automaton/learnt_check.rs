//! A quick check for typed grammars, learnt from the unifications that fail.
//!
//! It keeps the paths at which daughters have most often clashed. A category *holds* a
//! [mask](crate::fs::Types::mask) at each, a daughter *demands* one, and where the two have no bit in
//! common the unification cannot succeed. Most of what a rule demands of one daughter comes from the
//! other, through values that the rule shares between them. Those demands are read straight off the other
//! daughter's category, so nothing is unified until both daughters have passed.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::fs::{Fs, Node, Symbol, Types, Value, View};
use crate::grammar::{Grammar, Reach, RuleId};

const MOST_PATHS: usize = 120;
const PATHS_PER_LESSON: usize = 14;
/// Each lesson throws away what has been worked out for the categories, so they come ever more seldom.
const FAILURES_BEFORE_FIRST_LESSON: usize = 40;

#[derive(Clone, Copy)]
struct Demand {
    mask: u64,
    path: usize,
}

/// A node of the trie of checked paths. Its index is the number of its path.
#[derive(Default)]
struct Branch {
    is_checked: bool,
    below: Vec<(Symbol, usize)>,
}

/// What a rule asks of one of its first two daughters.
#[derive(Default)]
struct Slot {
    sort: Option<Symbol>,
    demands: Vec<Demand>,
    /// A path in this daughter, and the path in the other daughter that has the same value.
    links: Vec<(Vec<Symbol>, usize)>,
}

/// A bit for each rule's first daughter, and one for its second.
#[derive(Clone)]
pub(super) struct Rules(Box<[[u64; 2]]>);

impl Rules {
    fn of(slots: &[[Slot; 2]], has: impl Fn(&Slot) -> bool) -> Self {
        let word = |slots: &[[Slot; 2]], daughter: usize| {
            slots.iter().rev().fold(0, |word, slots| word << 1 | u64::from(has(&slots[daughter])))
        };
        Rules(slots.chunks(64).map(|slots| [word(slots, 0), word(slots, 1)]).collect())
    }

    pub fn remove(&mut self, rule: RuleId, daughter: usize) {
        self.0[rule.index() / 64][daughter] &= !(1 << (rule.index() % 64));
    }
}

pub(super) struct Profile {
    held: Box<[u64]>,
    /// The daughters that the category could be.
    pub fits: Rules,
    /// By rule and daughter: what the category, standing there, demands of the other daughter.
    passed_on: FxHashMap<(RuleId, usize), Range<u32>>,
}

pub(super) struct LearntCheck {
    trie: Vec<Branch>,
    checked: usize,
    /// By rule.
    slots: Vec<[Slot; 2]>,
    /// The daughters that let a category hold a mask at a path, and those that let it be of a type.
    allowing_mask: FxHashMap<(usize, u64), Rules>,
    allowing_sort: FxHashMap<Symbol, Rules>,
    /// By category.
    profiles: Vec<Option<Box<Profile>>>,
    demands: Vec<Demand>,
    failures: FxHashMap<Vec<Symbol>, usize>,
    failure_count: usize,
    next_lesson: usize,
    bytes: usize,
}

impl LearntCheck {
    pub fn new(grammar: &Grammar, types: &Types) -> Self {
        let mut check = LearntCheck {
            trie: vec![Branch::default()],
            checked: 0,
            slots: Vec::new(),
            allowing_mask: FxHashMap::default(),
            allowing_sort: FxHashMap::default(),
            profiles: Vec::new(),
            demands: Vec::new(),
            failures: FxHashMap::default(),
            failure_count: 0,
            next_lesson: FAILURES_BEFORE_FIRST_LESSON,
            bytes: 0,
        };
        check.study_rules(grammar, types);
        check
    }

    pub fn bytes(&self) -> usize {
        self.bytes + size_of_val(&self.demands[..])
    }

    pub fn forget_categories(&mut self) {
        self.profiles.clear();
        self.demands.clear();
        self.bytes = 0;
    }

    /// Notes a failure that the check let through.
    pub fn note_failure(&mut self, upward_path: &[Symbol]) {
        self.failure_count += 1;
        match self.failures.get_mut(upward_path) {
            Some(count) => *count += 1,
            None => _ = self.failures.insert(upward_path.to_vec(), 1),
        }
    }

    /// Takes on the paths that have failed most often, if enough have since the last time.
    pub fn learn_if_due(&mut self, grammar: &Grammar, types: &Types) {
        if self.failure_count < self.next_lesson || self.checked >= MOST_PATHS {
            return;
        }
        self.next_lesson = self.failure_count * 2;
        let mut failures: Vec<(Vec<Symbol>, usize)> = self.failures.drain().collect();
        failures.sort_by(|left, right| right.1.cmp(&left.1).then_with(|| left.0.cmp(&right.0)));
        let most = self.checked + PATHS_PER_LESSON;
        for (upward_path, _) in failures.into_iter().take_while(|&(_, count)| count > 1) {
            let branch = upward_path.iter().rev().fold(0, |branch, &feature| self.extend(branch, feature));
            self.checked += usize::from(!std::mem::replace(&mut self.trie[branch].is_checked, true));
            if self.checked == most {
                break;
            }
        }
        self.study_rules(grammar, types);
        self.forget_categories();
    }

    fn extend(&mut self, branch: usize, feature: Symbol) -> usize {
        if let Some(&(_, known)) = self.trie[branch].below.iter().find(|&&(other, _)| other == feature) {
            return known;
        }
        self.trie.push(Branch::default());
        let added = self.trie.len() - 1;
        self.trie[branch].below.push((feature, added));
        added
    }

    fn study_rules(&mut self, grammar: &Grammar, types: &Types) {
        self.slots.clear();
        self.allowing_mask.clear();
        for rule in grammar.rules.iter() {
            let mut slots = [Slot::default(), Slot::default()];
            let daughters = if rule.reach == Reach::Lexical { 0 } else { rule.arity.min(2) };
            for (daughter, slot) in slots.iter_mut().enumerate().take(daughters) {
                let root = rule.fs.root(daughter + 1);
                slot.sort = Some(View::of(&rule.fs, root).sort);
                visit(&self.trie, types, View::of(&rule.fs, root), 0, &mut |demand| slot.demands.push(demand));
                slot.demands.sort_by_key(|demand| demand.path);
                if daughters == 2 {
                    slot.links = self.links(&rule.fs, root, rule.fs.root(2 - daughter));
                }
            }
            self.slots.push(slots);
        }
    }

    /// Where the checked paths of `target` run into values that `source` has too.
    fn links(&self, fs: &Fs, source: Value, target: Value) -> Vec<(Vec<Symbol>, usize)> {
        let mut reached_by: FxHashMap<Value, (Value, Symbol)> = FxHashMap::default();
        let mut pending = VecDeque::from([source]);
        while let Some(value) = pending.pop_front() {
            let Node::Map(features) = fs.node(value) else { continue };
            for (feature, child) in features.iter().filter(|(_, child)| !child.is_atom()) {
                reached_by.entry(child).or_insert_with(|| {
                    pending.push_back(child);
                    (value, feature)
                });
            }
        }
        let mut links = Vec::new();
        let mut pending = vec![(target, 0)];
        while let Some((value, branch)) = pending.pop() {
            if reached_by.contains_key(&value) {
                let upwards = std::iter::successors(reached_by.get(&value), |(above, _)| reached_by.get(above));
                let mut path: Vec<Symbol> = upwards.map(|&(_, feature)| feature).collect();
                path.reverse();
                links.push((path, branch));
                continue;
            }
            for &(feature, below) in &self.trie[branch].below {
                pending.extend(fs.node(value).feature(feature).map(|child| (child, below)));
            }
        }
        links
    }

    /// The profile of a category, which has this number and structure.
    pub fn profile(&mut self, types: &Types, category: usize, fs: &Fs) -> &mut Profile {
        if self.profiles.len() <= category {
            self.profiles.resize_with(category + 1, || None);
        }
        self.profiles[category].get_or_insert_with(|| {
            let view = View::of(fs, fs.root(0));
            let mut held: Box<[u64]> = vec![u64::MAX; self.trie.len()].into();
            let takes_sort = |slot: &Slot| slot.sort.is_some_and(|sort| types.meet(sort, view.sort).is_some());
            let mut fits =
                self.allowing_sort.entry(view.sort).or_insert_with(|| Rules::of(&self.slots, takes_sort)).clone();
            visit(&self.trie, types, view, 0, &mut |Demand { mask, path }| {
                held[path] = mask;
                let takes_mask = |slot: &Slot| {
                    let own = slot.demands.binary_search_by_key(&path, |demand| demand.path);
                    own.map_or(true, |own| slot.demands[own].mask & mask != 0)
                };
                let allowing =
                    self.allowing_mask.entry((path, mask)).or_insert_with(|| Rules::of(&self.slots, takes_mask));
                fits.0
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(allowing.0.as_flattened())
                    .for_each(|(fits, allows)| *fits &= allows);
            });
            self.bytes += size_of_val(&*held) + self.slots.len() / 4 + size_of::<Profile>();
            Box::new(Profile { held, fits, passed_on: FxHashMap::default() })
        })
    }

    /// Whether it is known that no rule takes the one category first and the other second.
    #[inline]
    pub fn are_strangers(&self, pair: [usize; 2]) -> bool {
        let [Some(Some(first)), Some(Some(second))] = pair.map(|category| self.profiles.get(category)) else {
            return false;
        };
        first.fits.0.iter().zip(&second.fits.0).all(|(first, second)| first[0] & second[1] == 0)
    }

    /// Adds the rules whose first daughters some categories could be, each given with its number.
    #[inline]
    pub fn add_fitting<const N: usize>(
        &mut self,
        types: &Types,
        daughters: [(usize, &Fs); N],
        rules: &mut Vec<RuleId>,
    ) {
        for (category, fs) in daughters {
            if self.profiles.get(category).is_none_or(Option::is_none) {
                self.profile(types, category, fs);
            }
        }
        let fits = daughters
            .map(|(category, _)| &self.profiles[category].as_ref().expect("it has just been given one").fits.0);
        for (word, &[first, _]) in fits[0].iter().enumerate() {
            let mut bits = (1..N).fold(first, |bits, daughter| bits & fits[daughter][word][daughter]);
            while bits != 0 {
                rules.push(RuleId(64 * word as u32 + bits.trailing_zeros()));
                bits &= bits - 1;
            }
        }
    }

    /// Whether a category, as this daughter of a rule, lets `other` be the rule's other daughter. Both have profiles.
    #[inline]
    pub fn allows(
        &mut self,
        types: &Types,
        rule: RuleId,
        daughter: usize,
        (category, fs): (usize, &Fs),
        other: usize,
    ) -> bool {
        let profile = self.profiles[category].as_mut().expect("it has a profile");
        let range = profile.passed_on.entry((rule, daughter)).or_insert_with(|| {
            let first = self.demands.len();
            for (path, branch) in &self.slots[rule.index()][daughter].links {
                if let Some(shared) = types.follow(View::of(fs, fs.root(0)), path) {
                    visit(&self.trie, types, shared, *branch, &mut |demand| self.demands.push(demand));
                }
            }
            self.demands[first..].sort_unstable_by_key(|demand| demand.mask.count_ones());
            self.bytes += 32;
            first as u32..self.demands.len() as u32
        });
        let demands = &self.demands[range.start as usize..range.end as usize];
        are_met(demands, &self.profiles[other].as_ref().expect("it has a profile").held)
    }
}

#[inline]
fn are_met(demands: &[Demand], held: &[u64]) -> bool {
    demands.iter().all(|demand| demand.mask & held[demand.path] != 0)
}

/// Reports the mask at each checked path at or below a branch, unless it rules out nothing.
fn visit(trie: &[Branch], types: &Types, view: View, branch: usize, found: &mut impl FnMut(Demand)) {
    if trie[branch].is_checked && types.mask(view.sort) != u64::MAX {
        found(Demand { mask: types.mask(view.sort), path: branch });
    }
    for &(feature, below) in &trie[branch].below {
        if let Some(child) = types.child(view, feature) {
            visit(trie, types, child, below, found);
        }
    }
}
