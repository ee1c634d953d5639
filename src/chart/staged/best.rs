//! The best readings of a typed grammar, without the last stage's work on all the others.
//!
//! The first stage's forest has every reading, and some trees that do not unify. The model scores all of them alike,
//! so no reading that uses a rule over a span scores more than the best tree there that does. The last stage is
//! therefore run on the rules and tokens above a threshold alone, which is lowered until enough readings reach it.

use rustc_hash::FxHashMap;

use super::Sieve;
use crate::chart::Parser;
use crate::forest::{Counts, NodeId, ScoredForest, Tree, Way};
use crate::grammar::{Lattice, Reach};
use crate::limits::Budget;
use crate::source::Diagnostic;

/// The same score may be summed in two orders.
const ROUNDING: f64 = 1e-6;
/// How many times as much each run of the last stage gets as the one before.
const WIDENING: usize = 3;

/// Something that the last stage may be allowed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Permit {
    /// A dotted rule between two vertices.
    Rule(u32, [u32; 2]),
    Token(usize),
}

impl Parser {
    /// Like [`parse`](Self::parse), but the forest need have no more than the `wanted` best readings.
    pub fn parse_best(&mut self, lattice: Lattice, wanted: usize, budget: &mut Budget) -> Result<Counts, Diagnostic> {
        // Whether an edge is dropped for a more general one depends on which others are there.
        let can_prune = self.grammar.extensions.model.is_some() && !self.mode.subsumption && wanted > 0;
        let permits = if can_prune { self.permits(&lattice, budget)? } else { None };
        let Some(permits) = permits else { return self.parse(lattice, budget, None) };
        let mut threshold = permits
            .get(5 * lattice.last() + 4 * wanted.min(permits.len()))
            .map_or(f64::NEG_INFINITY, |&(score, _)| score);
        loop {
            let kept = permits.partition_point(|&(score, _)| score >= threshold - ROUNDING);
            let (mut rules, mut has_token) = (Vec::new(), vec![false; lattice.tokens().len()]);
            for &(_, permit) in &permits[..kept] {
                match permit {
                    Permit::Rule(dotted, vertices) => rules.push((dotted, vertices)),
                    Permit::Token(token) => has_token[token] = true,
                }
            }
            let sieve = Sieve::of_rules(rules, lattice.last());
            let counts = self.parse_confined(lattice.keeping(|token| has_token[token]), &sieve, budget)?;
            if kept == permits.len() {
                return Ok(counts);
            }
            let last = Tree::derivation(&self.forest, &counts, (wanted - 1).into(), &budget.limits);
            let last_score =
                last.map_err(|stop| stop.blame("this sentence"))?.map_or(f64::NEG_INFINITY, |tree| tree[0].score);
            if last_score >= threshold {
                return Ok(counts);
            }
            threshold = permits.get(WIDENING * kept).map_or(last_score, |&(score, _)| score.max(last_score));
        }
    }

    /// Runs the first stage. Each permit comes with the score of the best tree that needs it, the best first.
    /// `None` if the trees cannot be scored, as they are infinitely many.
    fn permits(&mut self, lattice: &Lattice, budget: &mut Budget) -> Result<Option<Vec<(f64, Permit)>>, Diagnostic> {
        self.check_length(lattice, budget)?;
        self.prepare_stages();
        let (grammar, stages) = (&self.grammar, self.stages.as_mut());
        let (Some(first), Some(model)) = (stages.and_then(|stages| stages.filter.as_mut()), &grammar.extensions.model)
        else {
            return Ok(None);
        };
        first.lattice.clone_from(lattice);
        first.fill(None, budget, None).map_err(|halt| first.explain(halt))?;
        let roots = first.parses();
        let scored = ScoredForest::new(grammar, model, &first.forest, &roots, None, budget);
        let Some(scored) = scored.map_err(|stop| stop.blame("this sentence"))? else { return Ok(None) };

        let tokens: FxHashMap<NodeId, usize> = first
            .scratch
            .edges_of_tokens
            .iter()
            .enumerate()
            .filter_map(|(token, edge)| Some(((*edge)?, token)))
            .collect();
        let mut scores: FxHashMap<Permit, f64> = FxHashMap::default();
        for (score, decomposition) in scored.marginals() {
            let mut permit =
                |permit| _ = scores.entry(permit).and_modify(|best| *best = best.max(score)).or_insert(score);
            match decomposition.way {
                Way::Rule(rule, _) if grammar.rule(rule).reach != Reach::Lexical => {
                    let start = first.forest.constituent(decomposition.constituent).vertices[0];
                    for (dot, daughter) in (1..).zip(scored.daughters(decomposition)) {
                        let dotted = grammar.indexes.backbone.dotted_rule(rule, dot) as u32;
                        permit(Permit::Rule(dotted, [start, first.forest.constituent(daughter).vertices[1]]));
                    }
                }
                _ => tokens.get(&decomposition.constituent).into_iter().for_each(|&token| permit(Permit::Token(token))),
            }
        }
        first.make_room(budget);
        let mut permits: Vec<(f64, Permit)> = scores.into_iter().map(|(permit, score)| (score, permit)).collect();
        permits.sort_unstable_by(|left, right| right.0.total_cmp(&left.0).then(left.1.cmp(&right.1)));
        Ok(Some(permits))
    }
}
