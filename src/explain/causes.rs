//! Groups the failures of a corpus by the repair that mends them.

use std::collections::BTreeMap;

use super::repair::CorpusCheck;
use super::{Explanation, Finding, Line, Question, blame, why};
use crate::chart::{Mode, Strategy};
use crate::forest::Count;
use crate::grammar::Grammar;
use crate::limits::Budget;
use crate::source::Diagnostic;

/// Each costs an answer of `why`.
const MOST_QUESTIONS: usize = 12;

pub(crate) struct Cause {
    /// The numbers of the lines that it accounts for.
    pub lines: Vec<usize>,
    /// Of the shortest of them, with the best finding alone.
    pub explanation: Explanation,
}

/// The cause of the most failures first. `budget` gives one for each question.
pub(crate) fn causes(
    grammar: &Grammar,
    question: &Question,
    subsumption: bool,
    budget: impl Fn() -> Budget,
) -> Result<Vec<Cause>, Diagnostic> {
    let explain = |line: &Line| {
        let question = Question { is_negative: line.expected == Some(Count::zero()), ..question.clone() };
        let mut explanation = why(grammar, &line.forms, &question, subsumption, &mut budget())?;
        explanation.findings.truncate(1);
        Ok::<_, Diagnostic>(explanation)
    };
    let mut by_word: BTreeMap<&str, Vec<&Line>> = BTreeMap::new();
    for line in question.corpus.iter().filter(|line| line.expected != Some(Count::zero())) {
        if let Some(position) = grammar.lattice(&line.forms).unknown().into_iter().next() {
            by_word.entry(&line.forms[position]).or_default().push(line);
        }
    }
    let mut causes = Vec::new();
    for lines in by_word.into_values() {
        causes.push(Cause { explanation: explain(lines[0])?, lines: lines.iter().map(|line| line.number).collect() });
    }

    let mode = Mode { subsumption, strategy: Strategy::Auto, ..Mode::PRUNED };
    let corpus = CorpusCheck::new(grammar, &question.corpus, mode, &mut budget()).map_err(blame)?;
    let mut explained: Vec<usize> = Vec::new();
    for _ in 0..MOST_QUESTIONS {
        let Some(line) = corpus.failures().find(|line| !explained.contains(&line.number)) else { break };
        let explanation = explain(line)?;
        let corpus_effect =
            explanation.findings.first().and_then(Finding::repair).and_then(|repair| repair.corpus_effect.as_ref());
        let mut lines = vec![line.number];
        lines.extend(corpus_effect.iter().flat_map(|effect| effect.mended.iter().chain(&effect.improved)));
        lines.retain(|number| !explained.contains(number));
        lines.sort_unstable();
        lines.dedup();
        explained.extend(&lines);
        causes.push(Cause { lines, explanation });
    }
    causes.sort_by_key(|cause| (std::cmp::Reverse(cause.lines.len()), cause.lines[0]));
    Ok(causes)
}
