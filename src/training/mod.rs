//! Fits a [ranking model](crate::maxent) to a treebank, and measures one against a treebank.
//!
//! A sentence can have millions of readings, so the chosen one is compared only with those that the model so far
//! likes best. The sentences are taken from the shortest on, in rounds, and the model is fitted again after each. The
//! first need no model, as they have few readings, and the longest meet one that already finds their real rivals.

mod contrast;
mod fit;

use std::sync::Arc;

use contrast::Contrast;
use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use crate::corpus::{self, Supply, TreebankedItem};
use crate::forest::{Count, Derivation, Tree, TreeNode};
use crate::grammar::{EntryId, Grammar, Lattice};
use crate::limits::{Budget, Limit};
use crate::maxent::Maxent;
use crate::session::{Session, Settings};
use crate::source::Diagnostic;

const ROUNDS: usize = 10;
const SMALLEST_ROUND: usize = 100;
/// The readings that a chosen one is compared with.
const RIVALS: usize = 60;
/// A sentence with a larger chart teaches no more than others, and costs as much as a hundred of them.
const MOST_EDGES: usize = 40_000;

/// What became of the items of a treebank.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TreebankTally {
    pub items: usize,
    /// The grammar cannot build the chosen reading.
    pub unbuildable: usize,
    /// The parse reached a limit.
    pub too_large: usize,
    /// In an evaluation: the items whose best reading is the chosen one, and how many a random choice would expect.
    pub exact: usize,
    pub by_chance: f64,
}

impl TreebankTally {
    pub fn used(&self) -> usize {
        self.items - self.unbuildable - self.too_large
    }

    /// The shares of the items used that the model gets right, and that chance would.
    pub fn shares(&self) -> [Option<f64>; 2] {
        [self.exact as f64, self.by_chance].map(|right| (self.used() > 0).then(|| right / self.used() as f64))
    }
}

/// How a treebank is gone through.
pub(crate) struct RankingTrainer<'a> {
    pub grammar: &'a Grammar,
    pub settings: &'a Settings,
    pub jobs: usize,
    /// Is told how many items are done.
    pub progress: &'a mut dyn FnMut(usize),
}

enum Attempt<T> {
    Unbuildable,
    TooLarge,
    Done(T),
}

/// What to do with an item whose chosen reading, which comes last, can be built.
type ItemWork<'a, T> =
    dyn Fn(&mut Session, &TreebankedItem, Lattice, Vec<TreeNode>) -> Result<T, Diagnostic> + Sync + 'a;

impl RankingTrainer<'_> {
    pub fn train(&mut self, mut items: Vec<TreebankedItem>) -> Result<(Maxent, TreebankTally), Diagnostic> {
        items.sort_by_key(|item| item.words.len());
        let (mut model, mut examples, mut tally) = (Maxent::empty(), Vec::new(), TreebankTally::default());
        for round in items.chunks(items.len().div_ceil(ROUNDS).max(SMALLEST_ROUND)) {
            let mut grammar = self.grammar.clone();
            grammar.extensions.model = Some(Arc::new(model.clone()));
            let contrast = |session: &mut Session, item: &TreebankedItem, lattice, chosen| {
                let counts = session.parser.parse_best(lattice, RIVALS, &mut small(session.budget()))?;
                let mut trees = vec![chosen];
                for rank in 0..RIVALS {
                    let tree = Tree::derivation(session.parser.forest(), &counts, rank.into(), &session.limits);
                    let Some(tree) = tree.map_err(|stop| stop.blame("this sentence"))? else { break };
                    if !item.chosen.iter().any(|chosen| chosen.is_tree(&grammar, &tree)) {
                        trees.push(tree);
                    }
                }
                Ok(Contrast::of(&grammar, &trees))
            };
            for contrast in self.each(&grammar, round, &contrast, &mut tally)? {
                examples.extend(contrast.into_example(&mut model));
            }
            fit::fit(&mut model.weights, &examples, &self.settings.cancel).map_err(|stop| stop.blame("training"))?;
        }
        Ok((model, tally))
    }

    /// By the grammar's own model.
    pub fn evaluate(&mut self, items: &[TreebankedItem]) -> Result<TreebankTally, Diagnostic> {
        let (grammar, mut tally) = (self.grammar, TreebankTally::default());
        let judge = |session: &mut Session, item: &TreebankedItem, lattice: Lattice, _| {
            let counts = session.parser.parse_best(lattice.clone(), 1, &mut session.budget())?;
            let best = Tree::derivation(session.parser.forest(), &counts, BigUint::ZERO, &session.limits);
            let best = best.map_err(|stop| stop.blame("this sentence"))?.unwrap_or_default();
            // A sentence with too many readings to count gives chance nothing to speak of.
            let readings =
                match session.parser.parse(lattice, &mut small(session.budget()), None).map(|counts| counts.total()) {
                    Ok(Count::Finite(count)) => u64::try_from(count).map_or(f64::INFINITY, |count| count as f64),
                    _ => f64::INFINITY,
                };
            Ok((
                item.chosen.iter().any(|chosen| chosen.is_tree(grammar, &best)),
                (item.chosen.len() as f64 / readings).min(1.0),
            ))
        };
        for (is_exact, chance) in self.each(grammar, items, &judge, &mut tally)? {
            tally.exact += usize::from(is_exact);
            tally.by_chance += chance;
        }
        Ok(tally)
    }

    fn each<T: Send>(
        &mut self,
        grammar: &Grammar,
        items: &[TreebankedItem],
        work: &ItemWork<T>,
        tally: &mut TreebankTally,
    ) -> Result<Vec<T>, Diagnostic> {
        let (settings, mut results) = (self.settings, Vec::new());
        let names = (0..grammar.lexicon.entries().len() as u32).filter_map(|entry| grammar.entry_name(EntryId(entry)));
        let entries: FxHashSet<String> = names.map(str::to_lowercase).collect();
        let attempt = |session: &mut Session, item: &TreebankedItem| {
            let outcome = with_chosen_tree(session, item, &entries)
                .and_then(|found| found.map(|(lattice, tree)| work(session, item, lattice, tree)).transpose());
            outcome.map_or(Attempt::TooLarge, |done| done.map_or(Attempt::Unbuildable, Attempt::Done))
        };
        corpus::run(
            InMemory(items.iter()),
            self.jobs,
            || Session::new(grammar.clone(), settings),
            attempt,
            |attempt, _| {
                settings.cancel.check().map_err(|stop| stop.blame(""))?;
                match attempt? {
                    Attempt::Unbuildable => tally.unbuildable += 1,
                    Attempt::TooLarge => tally.too_large += 1,
                    Attempt::Done(result) => results.push(result),
                }
                tally.items += 1;
                (self.progress)(tally.items);
                Ok(())
            },
        )?;
        Ok(results)
    }
}

fn small(mut budget: Budget) -> Budget {
    budget.limits.set(Limit::Edges, budget.limits.get(Limit::Edges).min(MOST_EDGES));
    budget
}

/// The item's lattice, and the first of its chosen readings that the grammar can build.
fn with_chosen_tree(
    session: &mut Session,
    item: &TreebankedItem,
    entries: &FxHashSet<String>,
) -> Result<Option<(Lattice, Vec<TreeNode>)>, Diagnostic> {
    // A treebank of another release of the grammar lacks entries far more often than anything else.
    let has_entries = |chosen: &Derivation| {
        chosen.nodes().iter().all(|node| !node.daughters.is_empty() || entries.contains(&node.name))
    };
    if !item.chosen.iter().any(has_entries) {
        return Ok(None);
    }
    let mut budget = session.budget();
    let lattice = session.grammar().lattice_within(&item.words, &mut budget)?;
    Ok(session.parser.find_any(&item.chosen, &lattice, &mut budget)?.map(|tree| (lattice, tree)))
}

struct InMemory<'a>(std::slice::Iter<'a, TreebankedItem>);

impl<'a> Iterator for InMemory<'a> {
    type Item = Result<&'a TreebankedItem, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(Ok)
    }
}

impl<'a> Supply for InMemory<'a> {
    type Case = &'a TreebankedItem;
    const LARGEST_BATCH: usize = 4;

    fn is_ready(&self) -> bool {
        true
    }
}
