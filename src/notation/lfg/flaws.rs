//! Why a sentence has no well-formed f-structure by a `.lfg` grammar.
//!
//! It is parsed again by ever more lenient grammars, and the solver says what is wrong with each
//! of those trees. The trees with the fewest problems are the likeliest to have been meant.

use num_bigint::BigUint;

use crate::chart::{Mode, Parser};
use crate::fs::{Symbol, Value, Workspace};
use crate::grammar::{Grammar, Rule};
use crate::limits::Budget;
use crate::notation::lfg::analysis::{Analysis, Problem};
use crate::source::Diagnostic;

/// Trees that are solved for each degree of leniency.
const MOST_TREES: usize = 300;
/// A prime, so that its multiples spread over any number of trees.
const STRIDE: u64 = 2_305_843_009_213_693_951;

/// The grammar with labels alone in its rules, which parses whatever has a c-structure.
pub(super) fn skeleton(grammar: &Grammar) -> Grammar {
    let mut workspace = Workspace::default();
    let stripped = |rule: &Rule| {
        workspace.clear();
        let labels = rule
            .fs
            .roots()
            .take(rule.arity + 1)
            .map(|root| rule.fs.follow(root, &[Symbol::TYPE]).filter(|label| label.is_atom()));
        let roots = labels
            .map(|label| workspace.map(&mut label.map(|label| (Symbol::TYPE, label)).into_iter().collect::<Vec<_>>()));
        let roots: Vec<Value> = roots.collect();
        Rule { fs: workspace.extract(&roots).expect("labels hold no cycle").to_fs(), ..rule.clone() }
    };
    Grammar { rules: grammar.rules.iter().map(stripped).collect(), checks: None, ..grammar.clone() }.keyed_by_name()
}

/// The best trees, each with other problems than those before it. None if the words have no c-structure.
pub(super) fn flawed_trees(
    grammar: &Grammar,
    words: &[String],
    budget: &mut Budget,
) -> Result<Vec<Analysis>, Diagnostic> {
    let unchecked = Grammar { checks: None, ..grammar.clone() };
    let mode = Mode { quick_check: false, ..Mode::PRUNED };
    let parsers =
        [Parser::new(unchecked.clone(), mode), Parser::lenient(unchecked, 1), Parser::new(skeleton(grammar), mode)];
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
