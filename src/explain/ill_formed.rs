//! Why a sentence has no well-formed f-structure by a `.lfg` grammar.
//!
//! It is parsed again by ever more lenient grammars, and the solver says what is wrong with each
//! of those trees. The trees with the fewest problems are the likeliest to have been meant.

use num_bigint::BigUint;

use crate::annotation::{Analysis, Problem};
use crate::chart::{Mode, Parser};
use crate::grammar::Grammar;
use crate::limits::Budget;
use crate::source::Diagnostic;

/// Trees that are solved for each degree of leniency.
const MOST_TREES: usize = 300;
/// A prime, so that its multiples spread over any number of trees.
const STRIDE: u64 = 2_305_843_009_213_693_951;

/// The best trees, each with other problems than those before it. None if the words have no c-structure.
pub(super) fn nearest_trees(
    grammar: &Grammar,
    words: &[String],
    budget: &mut Budget,
) -> Result<Vec<Analysis>, Diagnostic> {
    let unchecked = grammar.without_checks();
    let mode = Mode { quick_check: false, ..Mode::PRUNED };
    let parsers = [
        Parser::new(unchecked.clone(), mode),
        Parser::lenient(unchecked, 1),
        Parser::new(grammar.c_structures(), mode),
    ];
    let mut found: Vec<Analysis> = Vec::new();
    for (clashes, mut parser) in parsers.into_iter().enumerate() {
        if found.iter().any(|flawed| flawed.problems.len() < clashes) {
            break;
        }
        let counts = parser.parse(grammar.lattice(words), budget, None)?;
        let total = counts.unpackable();
        let numbers = (0..MOST_TREES)
            .map(BigUint::from)
            .take_while(|number| *number < total)
            .map(|number| number * STRIDE % &total);
        let analyses = Analysis::of_parses(grammar, (parser.forest(), &counts), numbers, words, budget);
        found.extend(analyses.map_err(|stop| stop.blame("this sentence"))?);
    }
    // One without problems has a cycle, which the solver allows and the parser does not.
    let fewest = found.iter().map(|flawed| flawed.problems.len()).min();
    let mut seen = rustc_hash::FxHashSet::default();
    found.retain(|flawed| {
        Some(flawed.problems.len()) == fewest
            && seen.insert(flawed.problems.iter().map(Problem::gist).collect::<Vec<_>>())
    });
    Ok(found)
}
