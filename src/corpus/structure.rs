//! A fingerprint of all the trees of a sentence, read off the forest without unpacking one.
//!
//! A tree is spelt as a product of 2×2 matrices modulo a prime, one for each bracket. The product
//! depends on their order, and distributes over the sum of alternatives. So the sum over all trees
//! can be computed node by node, and does not depend on how they were packed or in what order
//! they were found. Only names are hashed, never the numbers of symbols or rules.
//!
//! Baselines keep these numbers, so a change here needs a new version of their format.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::chart::Parser;
use crate::forest::{Count, Counts, Way, readings};
use crate::fs::{Fact, Fs, Node, Symbols};
use crate::limits::{Budget, Stop};

const MOST_MEANINGS: usize = 200;

/// A start, an end and a label.
pub(crate) type Phrase = (usize, usize, String);

/// Categories with more paths than this in all are kept by their fingerprint alone.
const MOST_PATHS: usize = 400;

#[derive(Clone, Debug, Default)]
pub(crate) struct Structure {
    /// Of the labelled trees. It is 0 where they are infinitely many, and `phrases` must do.
    pub trees: u64,
    /// Of the spanning categories, or of the meanings of a typed grammar.
    pub features: u64,
    /// What some tree has.
    pub phrases: BTreeSet<Phrase>,
    /// What some spanning category says, if that is known. It only puts a change of `features` into words.
    pub values: Option<BTreeSet<Fact>>,
    /// After a round trip, the sentences that its meanings give. They count only if both runs have them.
    pub paraphrases: Option<BTreeSet<String>>,
}

impl PartialEq for Structure {
    fn eq(&self, other: &Self) -> bool {
        (self.trees, self.features, &self.phrases) == (other.trees, other.features, &other.phrases)
            && self.paraphrases.as_ref().zip(other.paraphrases.as_ref()).is_none_or(|(own, others)| own == others)
    }
}

impl Eq for Structure {}

fn values<'a>(categories: impl ExactSizeIterator<Item = &'a Fs>, symbols: &Symbols) -> Option<BTreeSet<Fact>> {
    let (mut values, share) = (BTreeSet::new(), MOST_PATHS / categories.len().max(1));
    for fs in categories {
        let (facts, is_whole) = fs.facts(fs.root(0), symbols, share);
        if !is_whole {
            return None;
        }
        values.extend(facts.into_iter().filter(|(path, _)| !path.is_empty()));
    }
    Some(values)
}

impl Structure {
    pub fn of(parser: &Parser, counts: &Counts, budget: &mut Budget) -> Result<Self, Stop> {
        let (grammar, forest) = (parser.grammar(), parser.forest());
        let mut phrases = BTreeSet::new();
        let mut sums = vec![Matrix::ZERO; forest.len()];
        let close = Matrix::of(")");
        for node in counts.bottom_up(forest) {
            for way in forest.ways(node) {
                budget.spend(16)?;
                let mut product = way.parts().fold(Matrix::ONE, |product, part| product.times(sums[part.index()]));
                if matches!(way, Way::Rule(..) | Way::Entry(_)) {
                    let edge = forest.constituent(node);
                    let label = grammar.label(&edge.category, edge.category.root(0)).or_else(|| match way {
                        Way::Rule(rule, _) => grammar.role_label(grammar.rule(rule), 0),
                        _ => None,
                    });
                    let open = format!("({} {} {}", edge.start, edge.end, label.as_deref().unwrap_or_default());
                    product = Matrix::of(&open).times(product).times(close);
                    phrases.extend(label.map(|label| (edge.start, edge.end, label)));
                }
                sums[node.index()] = sums[node.index()].plus(product);
            }
        }
        let all = counts.roots().iter().fold(Matrix::ZERO, |all, root| all.plus(sums[root.index()]));
        let trees = if counts.total() == Count::Infinite { 0 } else { all.0.into_iter().fold(0, mixed) };
        let categories = counts.roots().iter().map(|&root| &forest.constituent(root).category);
        let values = values(categories.clone(), &grammar.symbols).filter(|_| !grammar.is_typed());
        let features = if grammar.is_typed() {
            // Which readings come first depends on the packing, so it is all of them or none.
            let most = if counts.unpackable() <= MOST_MEANINGS.into() { MOST_MEANINGS } else { 0 };
            let readings = readings(grammar, (forest, counts), most, budget)?;
            readings.iter().map(|(_, reading)| mixed_text(0, &reading.mrs.to_string())).fold(0, u64::wrapping_add)
        } else {
            categories.map(|fs| hash_category(fs, &grammar.symbols)).fold(0, u64::wrapping_add)
        };
        Ok(Structure { trees, features, phrases, values, paraphrases: None })
    }
}

/// The standard library's hashes may change between releases. This takes 0 and 0 to 0, so that a
/// sentence with no trees has the default fingerprint.
fn mixed(hash: u64, number: u64) -> u64 {
    let spread = (hash.rotate_left(29) ^ number).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (spread ^ spread >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

fn mixed_text(hash: u64, text: &str) -> u64 {
    text.bytes().map(u64::from).fold(mixed(hash, text.len() as u64 + 1), mixed)
}

/// Walks features in the order of their names, and numbers the nodes so that sharing counts.
fn hash_category(fs: &Fs, symbols: &Symbols) -> u64 {
    let mut numbers = FxHashMap::default();
    let (mut pending, mut hash) = (vec![fs.root(0)], 0);
    while let Some(value) = pending.pop() {
        let fresh = numbers.len() as u64;
        let number = *numbers.entry(value).or_insert(fresh);
        hash = mixed(hash, number);
        let (kind, names) = match fs.node(value) {
            _ if number != fresh => continue,
            Node::Variable => ("variable", Vec::new()),
            Node::Atom(atom) => ("atom", vec![(symbols.name(atom), None)]),
            Node::Set(members) => ("set", members.iter().map(|member| (symbols.name(member), None)).collect()),
            Node::Map(features) => {
                ("map", features.iter().map(|(feature, value)| (symbols.name(feature), Some(value))).collect())
            }
            node @ Node::Term(functor, _) => {
                ("term", node.children().map(|argument| (symbols.name(functor), Some(argument))).collect())
            }
        };
        let mut names: Vec<(&str, _)> = names;
        names.sort_by_key(|&(name, _)| name);
        hash = names.iter().fold(mixed_text(hash, kind), |hash, (name, _)| mixed_text(hash, name));
        pending.extend(names.into_iter().filter_map(|(_, value)| value));
    }
    hash
}

const PRIME: u64 = (1 << 61) - 1;

/// By rows.
#[derive(Clone, Copy)]
struct Matrix([u64; 4]);

impl Matrix {
    const ZERO: Matrix = Matrix([0; 4]);
    const ONE: Matrix = Matrix([1, 0, 0, 1]);

    fn of(text: &str) -> Self {
        Matrix([1, 2, 3, 4].map(|cell| mixed_text(cell << 32, text) % PRIME))
    }

    fn plus(self, other: Matrix) -> Self {
        Matrix([0, 1, 2, 3].map(|cell| (self.0[cell] + other.0[cell]) % PRIME))
    }

    fn times(self, other: Matrix) -> Self {
        let term = |own: usize, others: usize| u128::from(self.0[own]) * u128::from(other.0[others]);
        let cell = |(row, column)| ((term(row, column) + term(row + 1, column + 2)) % u128::from(PRIME)) as u64;
        Matrix([(0, 0), (0, 1), (2, 0), (2, 1)].map(cell))
    }
}
