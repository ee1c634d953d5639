//! The most probable parse by a grammar with probabilities.
//!
//! Any forest gives it. For a plain grammar the models' search does so without a forest, which on a
//! treebank grammar would be vast.

use rustc_hash::FxHashMap;

use super::Chart;
use super::viterbi::{BinarisedRules, PcfgSymbol};
use crate::forest::{Forest, Inside, Way};
use crate::fs::{Fs, Value};
use crate::grammar::{EntryId, Grammar, Word};
use crate::limits::{Budget, Limit, Stop};
use crate::treebank::{Label, Tree};

#[derive(Clone, PartialEq, Eq, Hash)]
enum BinarisedSymbol {
    Category(String),
    Word(Word),
    /// The first daughters of a longer rule: those before the last, and the last.
    Prefix(PcfgSymbol, PcfgSymbol),
}

pub(crate) struct Probabilistic {
    entries: FxHashMap<Word, Vec<(PcfgSymbol, f64)>>,
    kinds: Vec<BinarisedSymbol>,
    numbers: FxHashMap<BinarisedSymbol, PcfgSymbol>,
    rules: BinarisedRules,
}

/// The best tree of a forest, if any has a probability.
pub(crate) fn best_tree(
    grammar: &Grammar,
    forest: &Forest,
    inside: &Inside,
    budget: &mut Budget,
) -> Result<Option<Tree>, Stop> {
    let Some(root) = inside.best_root else { return Ok(None) };
    let mut tree = Tree { is_collins: true, ..Tree::default() };
    let mut pending = vec![(root, None, None)];
    while let Some((node, mother, terminal)) = pending.pop() {
        budget.limits.check(Limit::Size, tree.nodes.len())?;
        let (category, spelling) =
            (&forest.constituent(node).category, |word| grammar.lexicon.spelling(word).to_owned());
        let label = || Label::named(grammar.label(category, category.root(0)).unwrap_or_default());
        match inside.best_way(node) {
            Some(Way::Rule(rule, _)) => {
                let (own, rule) = (tree.add(mother, label(), None), grammar.rule(rule));
                for (daughter, position) in inside.best_daughters(node).into_iter().zip((0..rule.arity).rev()) {
                    pending.push((daughter, Some(own), rule.terminal(position)));
                }
            }
            Some(Way::Entry(entry)) => _ = tree.add(mother, label(), Some(spelling(grammar.lexicon.entry(entry).word))),
            _ => _ = tree.add(mother, Label::default(), terminal.map(spelling)),
        }
    }
    Ok(Some(tree))
}

impl Probabilistic {
    /// `None` unless the grammar has probabilities, and no features, forms of several words or morphology.
    pub fn of(grammar: &Grammar) -> Option<Probabilistic> {
        let (lexicon, table) = (&grammar.lexicon, grammar.extensions.probabilities.as_ref()?);
        let mut structures = grammar.rules.iter().map(|rule| &rule.fs).chain(lexicon.categories().iter());
        if !structures.all(Fs::is_atomic) || lexicon.longest_form() > 1 || grammar.extensions.morphology.is_some() {
            return None;
        }
        let (mut kinds, mut numbers, mut rules) = (Vec::new(), FxHashMap::default(), Vec::new());
        let mut number = |kind: BinarisedSymbol, rules: &mut Vec<_>| {
            *numbers.entry(kind).or_insert_with_key(|kind| {
                if let BinarisedSymbol::Prefix(before, last) = *kind {
                    rules.push((kinds.len(), vec![before, last], 0.0));
                }
                kinds.push(kind.clone());
                kinds.len() - 1
            })
        };
        let category = |fs: &Fs, root: Value| BinarisedSymbol::Category(grammar.label(fs, root).unwrap_or_default());
        for id in grammar.rule_ids() {
            let (rule, mut daughters) = (grammar.rule(id), Vec::new());
            for at in 0..rule.arity {
                if let [before, last] = daughters[..] {
                    daughters = vec![number(BinarisedSymbol::Prefix(before, last), &mut rules)];
                }
                daughters.push(number(
                    rule.terminal(at).map_or_else(|| category(&rule.fs, rule.fs.root(at + 1)), BinarisedSymbol::Word),
                    &mut rules,
                ));
            }
            let mother = number(category(&rule.fs, rule.fs.root(0)), &mut rules);
            rules.push((mother, daughters, table.of_rule(id).greatest.ln()));
        }
        let mut entries: FxHashMap<Word, Vec<(PcfgSymbol, f64)>> = FxHashMap::default();
        for (id, entry) in (0..).zip(lexicon.entries()) {
            let fs = lexicon.category(entry);
            entries
                .entry(entry.word)
                .or_default()
                .push((number(category(fs, fs.root(0)), &mut rules), table.of_entry(EntryId(id)).greatest.ln()));
        }
        Some(Probabilistic { rules: BinarisedRules::new(kinds.len(), &rules), kinds, numbers, entries })
    }

    /// The most probable tree of the start category, and its log probability.
    pub fn best(
        &self,
        grammar: &Grammar,
        words: &[String],
        chart: &mut Chart,
        budget: &mut Budget,
    ) -> Result<Option<(Tree, f64)>, Stop> {
        let tags = |word: &String| {
            let word = grammar.lexicon.word(word)?;
            let as_terminal = self.numbers.get(&BinarisedSymbol::Word(word)).map(|&symbol| (symbol, 0.0));
            Some(self.entries.get(&word).into_iter().flatten().copied().chain(as_terminal).collect())
        };
        let Some(tags) = words.iter().map(tags).collect::<Option<Vec<_>>>() else { return Ok(None) };
        chart.fill(&self.rules, &tags, budget)?;
        let is_goal = |name: &String| {
            grammar.start.as_ref().is_none_or(|start| {
                start.alternatives.iter().any(|fs| grammar.label(fs, fs.root(0)).as_ref() == Some(name))
            })
        };
        let scored = (0..self.kinds.len()).filter_map(|symbol| Some((symbol, chart.score(&self.rules, symbol)?)));
        let goals = scored
            .filter(|&(symbol, _)| matches!(&self.kinds[symbol], BinarisedSymbol::Category(name) if is_goal(name)));
        let Some((top, score)) = goals.max_by(|left, right| left.1.total_cmp(&right.1)) else { return Ok(None) };

        let (mut tree, mut nodes) = (Tree { is_collins: true, ..Tree::default() }, Vec::new());
        for step in chart.derivation(&self.rules, &[(top, 0, words.len())], budget)? {
            let (mother, word) = (step.mother.and_then(|mother| nodes[mother]), step.word.map(|at| words[at].clone()));
            nodes.push(match &self.kinds[step.symbol] {
                BinarisedSymbol::Category(name) => Some(tree.add(mother, Label::named(name), word)),
                BinarisedSymbol::Word(_) => Some(tree.add(mother, Label::default(), word)),
                BinarisedSymbol::Prefix(..) => mother,
            });
        }
        Ok(Some((tree, score)))
    }
}
