//! A grammar that has been read off a treebank, and its best parse of plain words.

use super::Chart;
use super::tagger::Tagger;
use super::viterbi::{BinarisedRules, PcfgSymbol};
use crate::limits::{Budget, Stop};
use crate::treebank::{Label, Tree};

/// The symbol above every tree.
pub(super) const START: PcfgSymbol = 0;
/// The root above the pieces of a sentence that has no parse.
const FRAGMENTS: &str = "FRAG";

/// What a symbol puts in a tree. A step of a long rule puts nothing there.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Meaning {
    pub(super) label: Label,
    pub equations: String,
    /// For a tag, the class of words that it is one use of.
    pub(super) class: Option<String>,
}

/// All that a model file holds.
pub(crate) struct Counts {
    pub is_integrated: bool,
    pub trees: usize,
    /// By symbol.
    pub meanings: Vec<Option<Meaning>>,
    /// A mother and its one or two daughters.
    pub rules: Vec<(Vec<PcfgSymbol>, u64)>,
    pub words: Vec<(String, PcfgSymbol, u64)>,
}

pub(crate) struct Model {
    pub counts: Counts,
    rules: BinarisedRules,
    tagger: Tagger,
}

pub(crate) struct Parse {
    pub tree: Tree,
    /// By node. `None` for a tree that has been pieced together.
    pub symbols: Option<Vec<PcfgSymbol>>,
    pub log_probability: Option<f64>,
}

impl Model {
    pub fn new(counts: Counts) -> Model {
        let mut totals = vec![0.0; counts.meanings.len()];
        counts.rules.iter().for_each(|(rule, count)| totals[rule[0]] += *count as f64);
        let weighted = |(rule, count): &(Vec<PcfgSymbol>, u64)| {
            (rule[0], rule[1..].to_vec(), (*count as f64 / totals[rule[0]]).ln())
        };
        let rules = BinarisedRules::new(totals.len(), &counts.rules.iter().map(weighted).collect::<Vec<_>>());
        Model { tagger: Tagger::new(&counts), rules, counts }
    }

    pub fn known_words(&self) -> usize {
        self.tagger.known_words()
    }

    /// Where the rules cannot span the words, the likeliest few phrases stand under one root.
    pub fn parse(&self, words: &[String], chart: &mut Chart, budget: &mut Budget) -> Result<Parse, Stop> {
        let first = words.iter().position(|word| word.contains(char::is_alphanumeric));
        let tags =
            |(at, word): (usize, &String)| self.tagger.tags(&crate::treebank::bracket_token(word), Some(at) == first);
        chart.fill(&self.rules, &words.iter().enumerate().map(tags).collect::<Vec<_>>(), budget)?;
        let log_probability = chart.score(&self.rules, START);
        let mut tree = Tree { is_collins: true, ..Tree::default() };
        let (root, tops) = match log_probability {
            Some(_) => (None, vec![(START, 0, words.len())]),
            None => (
                Some(tree.add(None, Label::named(FRAGMENTS), None)),
                chart.fragments(|symbol| self.counts.meanings[symbol].is_some()),
            ),
        };
        let (mut nodes, mut symbols) = (Vec::new(), Vec::new());
        for step in chart.derivation(&self.rules, &tops, budget)? {
            let mother = step.mother.map_or(root, |mother| nodes[mother]);
            let meaning = self.counts.meanings[step.symbol].as_ref();
            symbols.extend(meaning.map(|_| step.symbol));
            nodes.push(
                meaning
                    .map(|meaning| tree.add(mother, meaning.label.clone(), step.word.map(|at| words[at].clone())))
                    .or(mother),
            );
        }
        Ok(Parse { tree, symbols: log_probability.map(|_| symbols), log_probability })
    }
}
