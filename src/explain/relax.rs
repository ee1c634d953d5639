//! Finds the smallest relaxations of a grammar that give a sentence a parse.
//!
//! The sentence is parsed again by the same parser, which now forgives one clash in each analysis,
//! and if that is not enough two, and then three. Every tree of the first forest that is not empty
//! is a smallest relaxation. The trees, or a sample if they are many, are then searched for their
//! clashes. The names of categories are never relaxed: any string would parse.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::clashes::{self, Clash};
use crate::chart::Parser;
use crate::forest::{Counts, Forest, Tree, Way};
use crate::grammar::{Grammar, Lattice, RuleId};
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

const MOST_CLASHES: u8 = 3;
const MOST_TREES: usize = 600;

pub(super) struct Candidate {
    pub clashes: Vec<Clash>,
    /// The nodes of its smallest tree.
    pub size: usize,
}

#[derive(Default)]
pub(super) struct Search {
    pub candidates: Vec<Candidate>,
    pub gave_up_at: Option<u8>,
}

pub(super) fn search(
    grammar: &Grammar,
    lattice: &Lattice,
    rules: &[RuleId],
    budget: &mut Budget,
) -> Result<Search, Diagnostic> {
    if grammar.rules.iter().all(|rule| rule.fs.is_atomic()) {
        return Ok(Search::default());
    }
    let grammar = grammar.keyed_by_name();
    let mut within = budget.clone();
    within.limits.set(Limit::Edges, budget.limits.get(Limit::Search));
    for allowed in 1..=MOST_CLASHES {
        let mut parser = Parser::lenient(grammar.clone(), allowed);
        let counts = parser.parse(lattice.clone(), &mut within, None).ok();
        match counts.and_then(|counts| candidates(&parser, counts, rules, &mut within).ok()) {
            Some(candidates) if candidates.is_empty() => {}
            Some(candidates) => return Ok(Search { candidates, gave_up_at: None }),
            None => {
                budget.check_cancel().map_err(|stop| stop.blame(""))?;
                return Ok(Search { candidates: Vec::new(), gave_up_at: Some(allowed) });
            }
        }
    }
    Ok(Search::default())
}

/// The parses whose topmost rule is one of `rules`; all of them if there are none.
pub(super) fn built_by<'a>(
    parser: &'a Parser,
    counts: Counts,
    rules: &[RuleId],
    budget: &mut Budget,
) -> Result<(Cow<'a, Forest>, Counts), Stop> {
    if rules.is_empty() {
        return Ok((Cow::Borrowed(parser.forest()), counts));
    }
    let mut forest = parser.forest().clone();
    let mut roots = Vec::new();
    for &root in counts.roots() {
        let mut ways = parser
            .forest()
            .ways(root)
            .filter(|way| matches!(way, Way::Rule(rule, _) if rules.contains(rule)))
            .peekable();
        if ways.peek().is_some() {
            let edge = parser.forest().constituent(root);
            let copy = forest.add_like(edge.clone());
            ways.for_each(|way| forest.add_way(copy, way));
            roots.push(copy);
        }
    }
    let counts = Counts::new(&forest, roots, budget)?;
    Ok((Cow::Owned(forest), counts))
}

fn candidates(parser: &Parser, counts: Counts, rules: &[RuleId], budget: &mut Budget) -> Result<Vec<Candidate>, Stop> {
    let (forest, counts) = built_by(parser, counts, rules, budget)?;
    let total = counts.unpackable();
    let mut random = fastrand::Rng::with_seed(0);
    let mut candidates: Vec<Candidate> = Vec::new();
    for index in (0..MOST_TREES).take_while(|&index| total > index.into()) {
        let number: BigUint = if total > MOST_TREES.into() { (&total * random.u64(..)) >> 64 } else { index.into() };
        let Some(nodes) = Tree::derivation(&forest, &counts, number, &budget.limits)? else { continue };
        budget.spend(1_000 * nodes.len())?;
        let clashes = clashes::in_tree(parser.grammar(), &nodes);
        match candidates
            .iter_mut()
            .find(|known| known.clashes.iter().map(Clash::identity).eq(clashes.iter().map(Clash::identity)))
        {
            Some(known) if nodes.len() < known.size => *known = Candidate { clashes, size: nodes.len() },
            None if !clashes.is_empty() => candidates.push(Candidate { clashes, size: nodes.len() }),
            _ => {}
        }
    }
    Ok(candidates)
}
