//! Random sentences of a typed grammar, whose words are built by lexical rules.
//!
//! Its rules say too little to be expanded top down: the words hold what matters. So each round lays a
//! few random words over each of some positions, and the parser finds the paths through them that it accepts.

use fastrand::Rng;
use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::Request;
use crate::chart::{Mode, Parser, Strategy};
use crate::forest::{Tree, Way};
use crate::grammar::{Grammar, Lattice, Token, Typed};
use crate::limits::{Budget, Limit};
use crate::source::Diagnostic;

/// Rounds in a row that give nothing new before the search is given up.
const PATIENCE: usize = 150;
const LONGEST: usize = 7;
const WORDS_PER_POSITION: usize = 10;
const MOST_EDGES: usize = 8_000;
/// The sentences of one round are much alike.
const SENTENCES_PER_ROUND: usize = 2;
const TREES_PER_ROUND: usize = 12;

pub(crate) struct LatticeSampler<'a> {
    grammar: &'a Grammar,
    typed: &'a Typed,
    most_words: usize,
    random: Rng,
    finder: Parser,
    checker: Parser,
    tried: FxHashSet<Vec<String>>,
    found: Vec<Vec<String>>,
}

impl<'a> LatticeSampler<'a> {
    pub fn new(grammar: &'a Grammar, typed: &'a Typed, request: Request) -> Self {
        LatticeSampler {
            grammar,
            typed,
            most_words: request.most_words,
            random: Rng::with_seed(request.seed),
            finder: Parser::lenient(grammar.clone(), 0),
            checker: Parser::new(grammar.clone(), Mode { strategy: Strategy::Auto, ..Mode::PRUNED }),
            tried: FxHashSet::default(),
            found: Vec::new(),
        }
    }

    /// `None` says that no more were found, and not that there are none.
    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<Vec<String>>, Diagnostic> {
        for _ in 0..PATIENCE {
            if !self.found.is_empty() || self.most_words == 0 {
                break;
            }
            self.round(budget)?;
        }
        Ok(self.found.pop())
    }

    fn random_lattice(&mut self, budget: &mut Budget) -> Result<Lattice, Diagnostic> {
        let (length, mut tokens) = (self.random.usize(1..=self.most_words.min(LONGEST)), Vec::new());
        for start in 0..length {
            let drawn = (0..self.random.usize(2..=2 * WORDS_PER_POSITION))
                .filter_map(|_| self.typed.random_word(self.grammar, &mut self.random));
            for word in drawn.collect::<std::collections::BTreeSet<String>>() {
                let alone = self.grammar.lattice_within(&word.split(' ').collect::<Vec<_>>(), budget)?;
                tokens.extend(alone.over(0, alone.last()).map(|token| Token {
                    part: None,
                    start,
                    end: start + 1,
                    lexeme: token.lexeme.clone(),
                }));
            }
        }
        Ok(Lattice::new(tokens, length))
    }

    fn round(&mut self, budget: &mut Budget) -> Result<(), Diagnostic> {
        let lattice = self.random_lattice(budget)?;
        let mut small = budget.clone();
        small.limits.set(Limit::Edges, MOST_EDGES.min(budget.limits.get(Limit::Edges)));
        let counts = self.finder.parse(lattice, &mut small, None).ok().filter(|counts| !counts.total().is_zero());
        budget.spend(usize::from(u16::MAX)).map_err(super::blame)?;
        let Some(counts) = counts else { return Ok(()) };
        for _ in 0..TREES_PER_ROUND {
            let number = BigUint::from(self.random.u128(..)) % counts.unpackable();
            let Ok(Some(nodes)) = Tree::derivation(self.finder.forest(), &counts, number, &budget.limits) else {
                continue;
            };
            let mut leaves: Vec<_> = nodes.iter().filter(|node| matches!(node.way, Way::Entry(_))).collect();
            leaves.sort_by_key(|leaf| leaf.start);
            let forms = leaves.iter().flat_map(|leaf| &leaf.given).flat_map(|(_, form)| form.split(' '));
            let words: Vec<String> = forms.map(str::to_owned).collect();
            if self.found.len() < SENTENCES_PER_ROUND
                && words.len() <= self.most_words
                && self.tried.insert(words.clone())
            {
                let lattice = self.grammar.lattice_within(&words, budget)?;
                if self.checker.parse(lattice, budget, None).is_ok_and(|counts| !counts.total().is_zero()) {
                    self.found.push(words);
                }
            }
        }
        Ok(())
    }
}
