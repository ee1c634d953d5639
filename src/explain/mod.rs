//! Why a sentence fails, why it is ambiguous, and how two categories differ.

mod ambiguity;
mod clashes;
mod compare;
mod gap;
mod rank;
mod relax;

pub(crate) use ambiguity::{Alternative, ChoicePoint, choice_points};
pub(crate) use clashes::{Clash, Giver, Origin, Want};
pub(crate) use compare::{Difference, differences, missing_from};
pub(crate) use gap::{Gap, Piece};

use crate::chart::{Mode, Parser};
use crate::forest::Count;
use crate::grammar::{Grammar, RuleId};
use crate::limits::Budget;
use crate::notation::{Analysed, Notation};
use crate::source::{Diagnostic, near_spellings};

/// What is asked about.
#[derive(Clone, Default)]
pub(crate) struct Question {
    /// Only these words, as any category. Otherwise the whole sentence, as the start category.
    pub span: Option<(usize, usize)>,
    /// If there are any, the words are to be built by one of these rules.
    pub rules: Vec<RuleId>,
}

/// Clashes that together are all that stands in the way of a parse.
pub(crate) struct Relaxation {
    pub clashes: Vec<Clash>,
    /// A position, and a similar word with which the sentence parses.
    pub repair: Option<(usize, String)>,
}

pub(crate) enum Finding {
    UnknownWord {
        position: usize,
        near: Vec<String>,
    },
    Relaxation(Relaxation),
    Gap(Gap),
    /// A tree that fails the checks of the grammar's notation.
    Flawed(Box<dyn Analysed>),
}

pub(crate) struct Explanation {
    pub words: Vec<String>,
    pub span: (usize, usize),
    pub parses: Count,
    /// The likeliest first.
    pub findings: Vec<Finding>,
    /// The number of clashes at which the search for relaxations ran out of its budget.
    pub gave_up_at: Option<u8>,
}

/// Explains why the words have no parse. There are no findings if they have one.
pub(crate) fn why(
    grammar: &Grammar,
    words: &[String],
    question: &Question,
    subsumption: bool,
    budget: &mut Budget,
) -> Result<Explanation, Diagnostic> {
    let span @ (offset, end) = question.span.unwrap_or((0, words.len()));
    let mut grammar = grammar.clone();
    if question.span.is_some() || !question.rules.is_empty() {
        grammar.start = None;
    }
    let lattice = grammar.lattice(&words[offset..end]);
    let known: Vec<_> = words[offset..end].iter().map(|word| grammar.lexicon.word(word)).collect();
    let mut parser = Parser::new(grammar.clone(), Mode { subsumption, ..Mode::WHOLE });
    let counts = parser.parse(lattice.clone(), budget, None)?;
    let parses = relax::built_by(&parser, counts, &question.rules, budget)
        .map_err(|stop| stop.blame("this sentence"))?
        .1
        .total();
    let mut explanation = Explanation { words: words.to_vec(), span, parses, findings: Vec::new(), gave_up_at: None };
    if !explanation.parses.is_zero() {
        return Ok(explanation);
    }

    if let Some(analyser) = Notation::analyser_of(&grammar)
        && question.span.is_none()
        && question.rules.is_empty()
    {
        explanation.findings.extend(analyser.flawed_trees(&grammar, words, budget)?.into_iter().map(Finding::Flawed));
        if explanation.findings.is_empty() {
            explanation.findings = why(&analyser.skeleton(&grammar), words, question, false, budget)?.findings;
        }
        return Ok(explanation);
    }

    let unknown = lattice.unknown().into_iter().map(|position| position + offset);
    explanation.findings.extend(unknown.map(|position| {
        let near = near_spellings(&words[position], grammar.lexicon.spellings());
        Finding::UnknownWord { position, near: near.into_iter().map(str::to_owned).collect() }
    }));
    let mut is_settled = false;
    if explanation.findings.is_empty() {
        let search = relax::search(&grammar, &lattice, &question.rules, budget)?;
        let ranked = rank::best_first(&grammar, &known, search.candidates, question.rules.is_empty(), budget);
        is_settled = ranked.first().is_some_and(|best| best.clashes.len() == 1);
        explanation
            .findings
            .extend(ranked.into_iter().map(|relaxation| Finding::Relaxation(relaxation.shifted(offset))));
        explanation.gave_up_at = search.gave_up_at;
    }
    // Enough clashes explain any string, so beside several the plain facts are given too.
    if !is_settled {
        explanation.findings.push(Finding::Gap(Gap::find(&parser, &known, &question.rules, offset)));
    }
    Ok(explanation)
}

impl Relaxation {
    /// The same, for words that start at `offset` in their sentence.
    fn shifted(mut self, offset: usize) -> Self {
        for clash in &mut self.clashes {
            clash.span = (clash.span.0 + offset, clash.span.1 + offset);
            for origin in clash.origins.iter_mut().flatten() {
                if let Giver::Entry(_, position) = &mut origin.giver {
                    *position += offset;
                }
            }
        }
        self.repair.iter_mut().for_each(|(position, _)| *position += offset);
        self
    }
}
