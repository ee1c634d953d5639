//! Builds the derivations of the chart again, with whole categories and without the input's variables.
//!
//! So the meaning of a result is what a parse of it would give, and can be compared with the input. Equal categories
//! are packed again. The work is bottom up from an agenda, as the chart's forest may have cycles that whole categories break.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::GeneratorChart;
use super::look_up::Lexeme;
use super::{Allowances, Realiser};
use crate::forest::{Forest, NodeId, Way};
use crate::fs::{Fs, FsId, Pool};
use crate::grammar::typed::describer::Describer;
use crate::grammar::typed::signature::text_of;
use crate::grammar::typed::spelling::commonest;
use crate::grammar::{Advancer, DottedRule, EntryId, Lattice, Reach, RuleId};
use crate::limits::{Budget, Limit, Stop, schedule};
use crate::semantics::{GeneralMrs, Mrs, NameOrders};
use crate::source::Diagnostic;

const ROOTS_IN_A_PROBE: usize = 30;

/// An entry after some lexical rules.
pub(super) struct WordForm {
    /// More than one for an entry of several words.
    pub words: Vec<String>,
    pub category: Fs,
    pub entry: EntryId,
    pub rules: Vec<RuleId>,
    /// The predicate that it stands for, and how many of the input's have that name before it. `None` if it has no meaning.
    pub predicate: Option<Rc<(String, usize)>>,
}

#[derive(Default)]
pub(super) struct Unpacked {
    /// Its daughters are in their own order. Words are leaves, and have no ways.
    pub forest: Forest,
    pub words: FxHashMap<NodeId, Rc<WordForm>>,
    /// The sentences.
    pub roots: Vec<NodeId>,
}

/// One way to build a node of the chart.
struct Production {
    mother: NodeId,
    rule: RuleId,
    daughters: Vec<NodeId>,
}

/// The sequences of constituents that a sequence node stands for.
pub(super) fn daughters_of(forest: &Forest, sequence: Option<NodeId>) -> Vec<Vec<NodeId>> {
    let Some(sequence) = sequence else { return vec![Vec::new()] };
    let mut all = Vec::new();
    for way in forest.ways(sequence) {
        if let Way::Extension(before, last) = way {
            all.extend(daughters_of(forest, before).into_iter().map(|before| [before, vec![last]].concat()));
        }
    }
    all
}

/// Every choice of one from each list.
pub(super) fn combinations<T: Copy>(lists: &[&[T]]) -> impl Iterator<Item = Vec<T>> {
    let count = lists.iter().fold(1_usize, |count, list| count.saturating_mul(list.len()));
    (0..count).map(move |mut number| {
        let pick = |list: &&[T]| {
            let chosen = list[number % list.len()];
            number /= list.len();
            chosen
        };
        lists.iter().map(pick).collect()
    })
}

/// A node of the chart, a whole category, and for a word its entry and spelling.
type BuiltKey = (NodeId, FsId, Option<(EntryId, Vec<String>)>);

struct Unpacker<'a> {
    realiser: &'a Realiser<'a>,
    chart: &'a GeneratorChart,
    budget: &'a mut Budget,
    advancer: Advancer,
    pool: Pool,
    known: FxHashMap<BuiltKey, NodeId>,
    /// A node of the chart, and one that has been built for it.
    agenda: VecDeque<(NodeId, NodeId)>,
    /// By built node: how many below it in a row have the same coverage.
    growth: FxHashMap<NodeId, usize>,
    coverage: FxHashMap<NodeId, u32>,
    unpacked: Unpacked,
    no_words: Lattice,
}

impl Realiser<'_> {
    pub(super) fn unpack(
        &self,
        input: &Mrs,
        chart: &GeneratorChart,
        allowances: Allowances,
        budget: &mut Budget,
    ) -> (Unpacked, Option<Diagnostic>) {
        let mut unpacker = Unpacker {
            realiser: self,
            chart,
            budget,
            advancer: Advancer::new(self.grammar),
            pool: Pool::default(),
            known: FxHashMap::default(),
            agenda: VecDeque::new(),
            growth: FxHashMap::default(),
            coverage: chart.edges.iter().map(|&(node, coverage)| (node, coverage.count_ones())).collect(),
            unpacked: Unpacked::default(),
            no_words: Lattice::new(Vec::new(), 0),
        };
        let limit = unpacker.run(&GeneralMrs::new(input), allowances).err();
        (unpacker.unpacked, limit.map(|(stop, rule)| self.blame(stop, rule)))
    }

    /// Runs work with the orders of the names in this grammar's MRSs.
    pub(super) fn with_orders<T>(&self, work: impl FnOnce(&NameOrders) -> T) -> T {
        let vocabulary = self.vocabulary;
        let predicates = |general: &str, specific: &str| match vocabulary.interface {
            Some(interface) => interface.predicates.subsumes(general, specific),
            None => {
                let general = vocabulary.predicate_named(general);
                vocabulary.is_abstract(&general)
                    && vocabulary.predicate_subsumes(&general, &vocabulary.predicate_named(specific))
            }
        };
        let relations = |left: &str, right: &str| {
            let sorts = vocabulary.value_named(left).zip(vocabulary.value_named(right));
            sorts.is_some_and(|(left, right)| vocabulary.signature.types.meet(left, right).is_some())
        };
        work(&NameOrders {
            predicates: &predicates,
            values: &|general, specific| vocabulary.value_subsumes(general, specific),
            relations: &relations,
        })
    }

    fn stem(&self, lexeme: &Lexeme, predicates: &[String]) -> Option<WordForm> {
        let (symbols, mut describer) = (&self.grammar.symbols, Describer::new(self.vocabulary.signature));
        let root = self.describe(&mut describer, lexeme.entry, lexeme.constant)?.0;
        let mut category = describer.workspace.extract(&[root]).ok()?.to_fs();
        let mut words = self.typed.entry_at(self.grammar.lexicon.entry(lexeme.entry).span).words.clone();
        if let Some(constant) = lexeme.constant {
            category = category.with_atoms(|atom| if atom == words[0] { constant } else { atom });
            words = vec![constant];
        }
        let first = lexeme.coverage.trailing_zeros() as usize;
        let predicate = predicates
            .get(first)
            .map(|name| Rc::new((name.clone(), predicates[..first].iter().filter(|&other| other == name).count())));
        let words = words.into_iter().map(|word| text_of(symbols, word).to_owned()).collect();
        Some(WordForm { words, category, entry: lexeme.entry, rules: Vec::new(), predicate })
    }
}

impl Unpacker<'_> {
    /// Those that some root has below it.
    fn productions(&mut self) -> Result<(Vec<Production>, FxHashSet<NodeId>), (Stop, RuleId)> {
        let (forest, mut pending) = (&self.chart.forest, self.chart.roots.clone());
        let (mut productions, mut reached) = (Vec::new(), pending.iter().copied().collect::<FxHashSet<_>>());
        while let Some(mother) = pending.pop() {
            let mut seen = FxHashSet::default();
            for way in forest.ways(mother) {
                let Way::Rule(rule, sequence) = way else { continue };
                for mut daughters in daughters_of(forest, sequence) {
                    self.budget.spend(20).map_err(|stop| (stop, rule))?;
                    daughters[..=self.realiser.grammar.rule(rule).key_daughter].rotate_left(1);
                    pending.extend(daughters.iter().filter(|&&daughter| reached.insert(daughter)));
                    if seen.insert((rule, daughters.clone())) {
                        productions.push(Production { mother, rule, daughters });
                    }
                }
            }
        }
        Ok((productions, reached))
    }

    fn run(&mut self, input: &GeneralMrs, allowances: Allowances) -> Result<(), (Stop, RuleId)> {
        let (productions, reached) = self.productions()?;
        let mut uses: FxHashMap<NodeId, Vec<(&Production, usize)>> = FxHashMap::default();
        for production in &productions {
            for (position, &daughter) in production.daughters.iter().enumerate() {
                uses.entry(daughter).or_default().push((production, position));
            }
        }
        for (node, lexeme) in self.chart.lexemes.iter().filter(|(node, _)| reached.contains(node)) {
            if let Some(word) = self.realiser.stem(lexeme, &self.chart.predicates) {
                self.add_word(*node, word, 0);
            }
        }
        let roots: FxHashSet<NodeId> = self.chart.roots.iter().copied().collect();
        let mut built: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
        while let Some((node, new)) = self.agenda.pop_front() {
            if roots.contains(&node) && self.is_sentence(new, input, allowances) {
                self.unpacked.roots.push(new);
                if allowances.probe.is_some() && self.unpacked.roots.len() == ROOTS_IN_A_PROBE {
                    break;
                }
            }
            built.entry(node).or_default().push(new);
            for &(production, position) in uses.get(&node).into_iter().flatten() {
                // Where the new node could fill two places, each combination is still to come only once.
                let choices = |(at, daughter): (usize, &NodeId)| match built.get(daughter) {
                    _ if at == position => std::slice::from_ref(&new),
                    Some(all) if at < position && *daughter == node => &all[..all.len() - 1],
                    all => all.map_or(&[][..], Vec::as_slice),
                };
                let lists: Vec<&[NodeId]> = production.daughters.iter().enumerate().map(choices).collect();
                for daughters in combinations(&lists) {
                    self.apply(production, &daughters).map_err(|stop| {
                        // A word grows by the rule that feeds itself, which need not be the last one tried.
                        let word = daughters.first().and_then(|daughter| self.unpacked.words.get(daughter));
                        (stop, word.and_then(|word| commonest(word.rules.iter().copied())).unwrap_or(production.rule))
                    })?;
                }
            }
        }
        Ok(())
    }

    fn is_sentence(&mut self, node: NodeId, input: &GeneralMrs, allowances: Allowances) -> bool {
        let (realiser, category) = (self.realiser, &self.unpacked.forest.constituent(node).category);
        let goals = realiser.roots(allowances);
        (goals.is_empty() || goals.iter().any(|goal| self.advancer.workspace.compatible(goal, category)))
            && (allowances.is_loose
                || realiser
                    .with_orders(|orders| input.subsumes(&realiser.typed.mrs(realiser.grammar, category), orders)))
    }

    fn apply(&mut self, production: &Production, daughters: &[NodeId]) -> Result<(), Stop> {
        let (grammar, id) = (self.realiser.grammar, production.rule);
        let is_as_wide = |(_, node): &(&NodeId, &NodeId)| self.coverage[*node] == self.coverage[&production.mother];
        let growth = daughters
            .iter()
            .zip(&production.daughters)
            .filter(is_as_wide)
            .map(|(built, _)| self.growth[built] + 1)
            .max()
            .unwrap_or(0);
        self.budget.spend(4 * grammar.rule(id).fs.size())?;
        self.budget.limits.check(Limit::Growth, growth)?;
        self.budget.limits.check(Limit::Edges, self.known.len())?;
        self.budget
            .limits
            .check(Limit::Memory, (self.pool.bytes() + self.unpacked.forest.bytes() + 200 * self.known.len()) >> 20)?;
        if grammar.rule(id).reach == Reach::Lexical {
            if let Some(word) = self.inflect(id, daughters[0]) {
                self.budget
                    .limits
                    .check(Limit::Size, word.category.size() + word.words.iter().map(String::len).sum::<usize>())?;
                self.add_word(production.mother, word, growth);
            }
        } else if let Some(category) = self.mother(id, daughters) {
            self.budget.limits.check(Limit::Size, self.pool[category].size())?;
            let (mother, mut sequence) = (self.node((production.mother, category, None), growth), None);
            for &daughter in daughters {
                let longer = self.unpacked.forest.add_sequence();
                self.unpacked.forest.add_way(longer, Way::Extension(sequence.replace(longer), daughter));
            }
            self.unpacked.forest.add_way(mother, Way::Rule(id, sequence));
        }
        Ok(())
    }

    fn mother(&mut self, id: RuleId, daughters: &[NodeId]) -> Option<FsId> {
        let (grammar, forest) = (self.realiser.grammar, &self.unpacked.forest);
        let (rule, category) = (grammar.rule(id), |at: usize| Some(&forest.constituent(daughters[at]).category));
        let mut fs = rule.fs.clone();
        // The last two are taken at once, which spares most rules a copy.
        let singly = rule.arity.saturating_sub(2);
        for dot in 0..singly {
            fs = self
                .advancer
                .advance(grammar, DottedRule { rule, dot, fs: &fs, next: 1 }, category(dot), None)?
                .0
                .to_fs();
        }
        let dotted = DottedRule { rule, dot: singly, fs: &fs, next: 1 };
        let (mother, _) = match rule.arity {
            1 => self.advancer.advance(grammar, dotted, category(0), None)?,
            _ => {
                self.advancer.advance_over(grammar, dotted, [(0, category(singly)), (1, category(singly + 1))], None)?
            }
        };
        Some(self.pool.intern(mother))
    }

    fn inflect(&mut self, rule: RuleId, daughter: NodeId) -> Option<WordForm> {
        let (Realiser { grammar, typed, .. }, before) = (self.realiser, &self.unpacked.words[&daughter]);
        let mut words = before.words.clone();
        if let Some(spelling) = typed.orthography.rules.get(&rule) {
            let word = if spelling.is_prefix { words.first_mut() } else { words.last_mut() }?;
            *word = spelling.inflect(word)?;
        }
        let category = typed.apply_lexical_rule(grammar, &mut self.advancer, rule, &before.category, 0)?.0;
        Some(WordForm {
            words,
            category,
            entry: before.entry,
            rules: [&before.rules[..], &[rule]].concat(),
            predicate: before.predicate.clone(),
        })
    }

    fn add_word(&mut self, of: NodeId, word: WordForm, growth: usize) {
        let category = self.pool.intern_fs(&word.category);
        let node = self.node((of, category, Some((word.entry, word.words.clone()))), growth);
        self.unpacked.words.entry(node).or_insert_with(|| Rc::new(word));
    }

    fn node(&mut self, key: BuiltKey, growth: usize) -> NodeId {
        let (of, category, others) = (key.0, key.1, self.known.len());
        *self.known.entry(key).or_insert_with(|| {
            let node = self.unpacked.forest.add_constituent(self.pool[category].clone(), &self.no_words, [0, 0], None);
            self.growth.insert(node, growth);
            schedule(&mut self.agenda, (of, node), growth / 4, others);
            node
        })
    }
}
