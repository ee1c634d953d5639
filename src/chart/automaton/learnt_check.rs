//! A quick check for typed grammars (Kiefer and others), learnt from the unifications that fail.
//!
//! It keeps the paths at which daughters have most often clashed. A category *holds* a type at each, a daughter
//! *demands* one, and where the two have no lower bound the unification cannot succeed. Most of what a rule demands
//! of one daughter comes from the other, through values that the rule shares between them. Those demands are read
//! straight off the other daughter's category, so nothing is unified until both daughters have passed.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::checked_paths::{ANY, CheckedPaths, Demand};
use crate::fs::{Fs, Node, Symbol, Types, Value, View};
use crate::grammar::{Grammar, Reach, RuleId};

const MOST_PATHS: usize = 128;
/// A path is looked up in every category, so it is worth that only if it has one in so many of the failures.
const RAREST_FAILURE: usize = 150;
const PATHS_PER_UPDATE: usize = 24;
/// An update throws away what has been worked out for the categories, so they come ever more seldom.
const FAILURES_BEFORE_FIRST_UPDATE: usize = 40;

/// A path in one daughter of a rule, and the branch of the checked paths that has the same value in the other.
type SharedValue = (Vec<Symbol>, usize);

/// What a rule asks of one of its first two daughters.
#[derive(Default)]
struct Expectation {
    /// By checked path. It is empty for a daughter that the rule does not have.
    types: Vec<u8>,
    /// Indexes into [`LearntCheck::shared`].
    shared: Vec<usize>,
}

/// For 64 rules: a bit for each one's first daughter, and one for its second.
type DaughterBits = [u64; 2];

const UNKNOWN: Range<u32> = u32::MAX..u32::MAX;

#[derive(Default)]
pub(super) struct LearntCheck {
    paths: CheckedPaths,
    /// By rule.
    expectations: Vec<[Expectation; 2]>,
    /// Many rules share the same values between their daughters, so each is listed once.
    shared: Vec<SharedValue>,
    /// For a type at a path, the daughters that allow it.
    allowing: Vec<Option<Box<[DaughterBits]>>>,
    /// The number of words in a set of daughters.
    width: usize,

    // By category, in blocks of a fixed size.
    is_known: Vec<bool>,
    held: Vec<u8>,
    /// The daughters that the category could be.
    fits: Vec<DaughterBits>,
    /// By shared value: where in `demands` it says what the category demands of a sister. Few categories need this.
    passed_on: Vec<Option<Box<[Range<u32>]>>>,
    demands: Vec<Demand>,
    bytes: usize,

    failures: FxHashMap<Vec<Symbol>, usize>,
    failure_count: usize,
    next_update: usize,
}

impl LearntCheck {
    pub fn new(grammar: &Grammar, types: &Types) -> Self {
        let width = grammar.rules.len().div_ceil(64);
        let mut check = LearntCheck { width, next_update: FAILURES_BEFORE_FIRST_UPDATE, ..LearntCheck::default() };
        check.paths.add(&[], types, |_| None);
        check.study_rules(grammar, types);
        check
    }

    pub fn bytes(&self) -> usize {
        self.bytes + self.held.len() + size_of_val(&self.fits[..]) + size_of_val(&self.demands[..])
    }

    pub fn forget_categories(&mut self) {
        (self.is_known, self.held, self.fits, self.passed_on, self.demands, self.bytes) = Default::default();
    }

    /// Notes a failure that the check let through.
    pub fn note_failure(&mut self, upward_path: &[Symbol]) {
        if self.paths.len() >= MOST_PATHS {
            return;
        }
        self.failure_count += 1;
        match self.failures.get_mut(upward_path) {
            Some(count) => *count += 1,
            None => _ = self.failures.insert(upward_path.to_vec(), 1),
        }
    }

    /// Takes on the paths that have failed most often, if enough have since the last time.
    #[inline]
    pub fn learn_if_due(&mut self, grammar: &Grammar, types: &Types) {
        if self.failure_count >= self.next_update {
            self.learn(grammar, types);
        }
    }

    #[cold]
    fn learn(&mut self, grammar: &Grammar, types: &Types) {
        self.next_update = self.failure_count * 3;
        let rarest = (self.failure_count / RAREST_FAILURE).max(1);
        let mut failures: Vec<(Vec<Symbol>, usize)> = self.failures.drain().collect();
        failures.sort_unstable_by(|left, right| right.1.cmp(&left.1).then_with(|| left.0.cmp(&right.0)));
        let most = MOST_PATHS.min(self.paths.len() + PATHS_PER_UPDATE);
        for (mut path, count) in failures {
            if count > rarest && self.paths.len() < most {
                path.reverse();
                self.paths.add(&path, types, |feature| grammar.typed.as_ref()?.signature.sole_introducer(feature));
            }
        }
        self.study_rules(grammar, types);
        self.forget_categories();
    }

    fn study_rules(&mut self, grammar: &Grammar, types: &Types) {
        let mut numbers: FxHashMap<SharedValue, usize> = FxHashMap::default();
        (self.expectations, self.shared) = Default::default();
        self.allowing = vec![None; self.paths.len() << 8];
        for rule in grammar.rules.iter() {
            let mut expectations = [Expectation::default(), Expectation::default()];
            let daughters = if rule.reach == Reach::Lexical { 0 } else { rule.arity.min(2) };
            for (daughter, expectation) in expectations.iter_mut().enumerate().take(daughters) {
                let root = rule.fs.root(daughter + 1);
                expectation.types = vec![ANY; self.paths.len()];
                let mut demands = Vec::new();
                self.paths.visit(types, View::of(&rule.fs, root), 0, &mut demands);
                demands.iter().for_each(|demand| expectation.types[demand.path()] = demand.id());
                if daughters < 2 {
                    continue;
                }
                for shared in self.shared_values(&rule.fs, root, rule.fs.root(2 - daughter)) {
                    expectation.shared.push(*numbers.entry(shared).or_insert_with_key(|shared| {
                        self.shared.push(shared.clone());
                        self.shared.len() - 1
                    }));
                }
            }
            self.expectations.push(expectations);
        }
    }

    /// Where the checked paths of `target` run into values that `source` has too. Earlier paths fail more often.
    fn shared_values(&self, fs: &Fs, source: Value, target: Value) -> Vec<SharedValue> {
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
        let (mut shared, mut pending) = (Vec::new(), vec![(target, 0)]);
        while let Some((value, branch)) = pending.pop() {
            if reached_by.contains_key(&value) {
                let upwards = std::iter::successors(reached_by.get(&value), |(above, _)| reached_by.get(above));
                let mut path: Vec<Symbol> = upwards.map(|&(_, feature)| feature).collect();
                path.reverse();
                shared.insert(shared.partition_point(|(_, earlier)| *earlier < branch), (path, branch));
                continue;
            }
            for &(feature, below) in self.paths.branches_below(branch) {
                pending.extend(fs.node(value).feature(feature).map(|child| (child, below)));
            }
        }
        shared
    }

    /// Works out what a category holds and which daughters it could be, unless that is known.
    #[inline]
    pub fn study(&mut self, types: &Types, category: usize, fs: &Fs) {
        if !self.is_known.get(category).is_some_and(|&is_known| is_known) {
            self.study_anew(types, category, fs);
        }
    }

    fn study_anew(&mut self, types: &Types, category: usize, fs: &Fs) {
        let stride = self.paths.stride();
        if self.is_known.len() <= category {
            self.is_known.resize(category + 1, false);
            self.held.resize((category + 1) * stride, ANY);
            self.fits.resize((category + 1) * self.width, [u64::MAX; 2]);
            self.passed_on.resize(category + 1, None);
        }
        self.is_known[category] = true;
        let held = &mut self.held[category * stride..][..stride];
        let first = self.demands.len();
        self.paths.visit(types, View::of(fs, fs.root(0)), 0, &mut self.demands);
        self.demands.drain(first..).for_each(|demand| held[demand.path()] = demand.id());
        let fits = self.fits[category * self.width..][..self.width].as_flattened_mut();
        // The first path is the empty one, which also rules out the daughters that a rule does not have.
        for (path, &id) in held.iter().enumerate().filter(|&(path, &id)| id != ANY || path == 0) {
            let own = Demand::new(path, id);
            let allowing = self.allowing[own.index()].get_or_insert_with(|| {
                let allows = |expected: &Expectation| {
                    expected.types.get(path).is_some_and(|&id| self.paths.is_compatible(own, id))
                };
                let word = |rules: &[[Expectation; 2]], daughter: usize| {
                    rules.iter().rev().fold(0, |word, rule| word << 1 | u64::from(allows(&rule[daughter])))
                };
                self.expectations.chunks(64).map(|rules| [word(rules, 0), word(rules, 1)]).collect()
            });
            fits.iter_mut().zip(allowing.as_flattened()).for_each(|(fits, allows)| *fits &= allows);
        }
    }

    #[inline]
    fn held(&self, category: usize) -> &[u8] {
        &self.held[category * self.paths.stride()..][..self.paths.stride()]
    }

    #[inline]
    fn fits(&self, category: usize) -> &[DaughterBits] {
        &self.fits[category * self.width..][..self.width]
    }

    /// Whether it is known that no rule takes the one category first and the other second.
    #[inline]
    pub fn share_no_rule(&self, pair: [usize; 2]) -> bool {
        // A category that has not been studied fits everywhere.
        pair[0].max(pair[1]) < self.is_known.len()
            && self.fits(pair[0]).iter().zip(self.fits(pair[1])).all(|(first, second)| first[0] & second[1] == 0)
    }

    /// Notes that a category cannot be this daughter of a rule after all.
    pub fn rule_out(&mut self, category: usize, rule: RuleId, daughter: usize) {
        if let Some(word) = self.fits.get_mut(category * self.width + rule.index() / 64) {
            word[daughter] &= !(1 << (rule.index() % 64));
        }
    }

    /// Adds the rules whose first daughters some categories could be. They must have been studied.
    #[inline]
    pub fn add_fitting<const N: usize>(&self, daughters: [usize; N], rules: &mut Vec<RuleId>) {
        let fits = daughters.map(|category| self.fits(category));
        for (word, first) in fits[0].iter().enumerate() {
            let mut bits = (1..N).fold(first[0], |bits, daughter| bits & fits[daughter][word][daughter]);
            while bits != 0 {
                rules.push(RuleId(64 * word as u32 + bits.trailing_zeros()));
                bits &= bits - 1;
            }
        }
    }

    /// Whether a category, as this daughter of a rule, lets `other` be the other daughter. Both must have been studied.
    #[inline]
    pub fn allows(
        &mut self,
        types: &Types,
        rule: RuleId,
        daughter: usize,
        (category, fs): (usize, &Fs),
        other: usize,
    ) -> bool {
        let held = &self.held[other * self.paths.stride()..][..self.paths.stride()];
        let passed_on = self.passed_on[category].get_or_insert_with(|| {
            self.bytes += self.shared.len() * size_of::<Range<u32>>();
            vec![UNKNOWN; self.shared.len()].into()
        });
        for &shared in &self.expectations[rule.index()][daughter].shared {
            if passed_on[shared] == UNKNOWN {
                let (first, (path, branch)) = (self.demands.len(), &self.shared[shared]);
                if let Some(value) = types.follow(View::of(fs, fs.root(0)), path) {
                    self.paths.visit(types, value, *branch, &mut self.demands);
                }
                passed_on[shared] = first as u32..self.demands.len() as u32;
            }
            let demands = &self.demands[passed_on[shared].start as usize..passed_on[shared].end as usize];
            if !demands.iter().all(|&demand| self.paths.is_compatible(demand, held[demand.path()])) {
                return false;
            }
        }
        true
    }

    /// Whether the first category may subsume the second, and whether the second may subsume the first.
    #[inline]
    pub fn may_subsume(&self, pair: [usize; 2]) -> [bool; 2] {
        self.paths.may_subsume(self.held(pair[0]), self.held(pair[1]))
    }
}
