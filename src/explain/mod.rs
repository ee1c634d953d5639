//! Why a sentence fails, why it parses and should not, why it is ambiguous, and how two categories differ.

mod ambiguity;
mod asking;
mod causes;
mod clashes;
mod compare;
mod gap;
mod ill_formed;
mod inflections;
mod order;
mod rank;
mod relax;
mod repair;
mod trace;

pub(crate) use ambiguity::{Alternative, ChoicePoint, choice_points};
pub(crate) use causes::{Cause, causes};
pub(crate) use clashes::{Clash, Giver, Origin, Want};
pub(crate) use compare::{Difference, differences, missing_from};
pub(crate) use gap::{Gap, Piece, Rewording};
pub(crate) use repair::{Change, Fault, Line, Repair, Testimony};

use asking::{Asking, FOR_CLASHES, FOR_OTHER_FORMS, FOR_THE_CHART, for_an_answer};
use order::{Ordered, in_order};
use relax::Shortfall;

use crate::annotation;
use crate::chart::{Mode, Parser, Strategy};
use crate::forest::{Count, Tree};
use crate::grammar::morphology::Analysis;
use crate::grammar::{Grammar, RuleId, SOME_STEMS};
use crate::limits::{Budget, Stop};
use crate::notation::Files;
use crate::source::{Diagnostic, Sources, near_spellings};

/// What is asked about.
#[derive(Clone, Default)]
pub(crate) struct Question {
    /// Only these words, as any category. Otherwise the whole sentence, as the start category.
    pub span: Option<(usize, usize)>,
    /// If there are any, the words are to be built by one of these rules.
    pub rules: Vec<RuleId>,
    /// The sentence should have no parse.
    pub is_negative: bool,
    /// Without these no edit can be tried, and none is offered.
    pub files: Option<Files>,
    /// The grammar's text before the last reload that changed it.
    pub earlier: Option<Sources>,
    pub corpus: Vec<Line>,
}

/// Clashes that together are all that stands in the way of a parse.
pub(crate) struct Relaxation {
    pub clashes: Vec<Clash>,
    /// A position, and a similar word with which the sentence parses.
    pub other_form: Option<(usize, String)>,
    /// The likeliest edit of the grammar that removes them.
    pub repair: Option<Repair>,
    cost: f64,
}

/// The likeliest first.
#[derive(Default)]
struct Relaxations {
    whole: Vec<Relaxation>,
    /// Each gives some of the words a label that they lack, and is only a lead for edits.
    local: Vec<Relaxation>,
    shortfall: Option<Shortfall>,
}

pub(crate) enum Finding {
    UnknownWord {
        position: usize,
        near: Vec<String>,
    },
    /// The word has the spelling of this entry in it, which the tokeniser splits into these tokens.
    SplitStem {
        position: usize,
        entry: crate::grammar::EntryId,
        tokens: Vec<String>,
    },
    /// The word has analyses, and the grammar lacks a part of each.
    UnusableAnalyses {
        position: usize,
        analyses: Vec<Analysis>,
    },
    /// With this form of the same stem the sentence parses.
    OtherForm {
        position: usize,
        form: String,
    },
    Relaxation(Relaxation),
    Repair(Repair),
    Gap(Gap),
    /// A c-structure whose f-structure is not well formed.
    IllFormed(Box<annotation::Analysis>),
}

impl Finding {
    pub fn repair(&self) -> Option<&Repair> {
        match self {
            Finding::Relaxation(relaxation) => relaxation.repair.as_ref(),
            Finding::Repair(repair) => Some(repair),
            _ => None,
        }
    }
}

pub(crate) struct Explanation {
    pub words: Vec<String>,
    pub span: (usize, usize),
    pub is_negative: bool,
    pub parses: Count,
    /// The likeliest first.
    pub findings: Vec<Finding>,
    /// Those of them that are far less likely than the first.
    pub far_behind: std::ops::Range<usize>,
    /// Why the search for clashes ended early, if it did.
    pub shortfall: Option<Shortfall>,
}

impl Explanation {
    fn begin_with(&mut self, Ordered { findings, far_behind }: Ordered) {
        self.far_behind = findings.len() - far_behind..findings.len();
        self.findings.splice(..0, findings);
    }

    fn put_first(&mut self, findings: Vec<Finding>) {
        self.far_behind = self.far_behind.start + findings.len()..self.far_behind.end + findings.len();
        self.findings.splice(..0, findings);
    }
}

fn blame(stop: Stop) -> Diagnostic {
    stop.blame("this sentence")
}

/// Explains why the words have no parse, or for a negative question why they have one. There are no
/// findings if they do as they should.
pub(crate) fn why(
    grammar: &Grammar,
    words: &[String],
    question: &Question,
    subsumption: bool,
    budget: &mut Budget,
) -> Result<Explanation, Diagnostic> {
    let span @ (offset, end) = question.span.unwrap_or((0, words.len()));
    let is_whole = question.span.is_none() && question.rules.is_empty();
    let grammar = &Grammar { start: grammar.start.clone().filter(|_| is_whole), ..grammar.clone() };
    let mode = Mode { subsumption, strategy: Strategy::Auto, ..Mode::PRUNED };
    let lattice = grammar.lattice_within(&words[offset..end], budget)?;
    let mut parser = Parser::new(grammar.clone(), mode);
    let counts = parser.parse(lattice.clone(), budget, None)?;
    let (forest, counts) = relax::built_by(&parser, counts, &question.rules, budget).map_err(blame)?;
    let (parses, is_negative) = (counts.total(), question.is_negative);
    let mut explanation = Explanation {
        words: words.to_vec(),
        span,
        is_negative,
        parses,
        findings: Vec::new(),
        far_behind: 0..0,
        shortfall: None,
    };
    if explanation.parses.is_zero() == is_negative {
        return Ok(explanation);
    }

    let asking = Asking { grammar, forms: &words[offset..end], question, mode };
    if is_negative {
        let tree =
            Tree::unpack(grammar, &forest, &counts, grammar.goals(), 0u8.into(), &budget.limits).map_err(blame)?;
        if let (Some(tree), Some(files)) = (tree, &question.files) {
            explanation.begin_with(asking.constraints_against(&tree, files, budget).map_err(blame)?);
        }
        return Ok(explanation);
    }
    if grammar.extensions.functional.is_some() && is_whole {
        let trees = ill_formed::nearest_trees(grammar, words, budget)?;
        explanation.findings.extend(trees.into_iter().map(Box::new).map(Finding::IllFormed));
        if explanation.findings.is_empty() {
            explanation.findings = why(&grammar.c_structures(), words, &Question::default(), false, budget)?.findings;
        }
        return Ok(explanation);
    }

    let mut unknown: Vec<usize> = lattice.unknown().into_iter().map(|position| position + offset).collect();
    unknown.dedup();
    explanation
        .findings
        .extend(unknown.into_iter().map(|position| unknown_word(grammar, &words[position], position, budget)));
    let mut late = for_an_answer(budget);
    let chart = relax::whole_chart(grammar, &lattice, subsumption, &mut late.within(FOR_THE_CHART)).map_err(blame)?;
    let mut gap = Gap::find(&chart, &question.rules, offset);
    let mut relaxations = Relaxations::default();
    if explanation.findings.is_empty() {
        // A typed grammar has no needs to look for, and dearer steps.
        let seconds = if grammar.is_typed() { 2.0 * FOR_CLASHES } else { FOR_CLASHES };
        relaxations = asking.relaxations(&mut late.within(seconds)).map_err(blame)?;
        explanation.shortfall = relaxations.shortfall;
    }
    let mut other_forms = Vec::new();
    if is_whole {
        let mending = inflections::mending_forms(&mut parser, words, &mut late.within(FOR_OTHER_FORMS));
        other_forms = inflections::share_out(mending, &mut relaxations.whole);
    }
    // A word may be unknown because the load left its entry out.
    let is_written = |position: usize| grammar.sources.iter().any(|source| source.text.contains(&words[position]));
    let repairs = match question.files.as_ref().filter(|_| is_whole && lattice.unknown().into_iter().all(is_written)) {
        Some(files) => asking.repairs(files, &chart, &relaxations, &mut late).map_err(blame)?,
        None => Vec::new(),
    };
    explanation
        .begin_with(in_order(relaxations.whole.into_iter().map(|found| found.shifted(offset)).collect(), repairs));
    explanation.put_first(other_forms);
    // Enough clashes explain any string, so unless one is enough the plain facts are given too.
    if !matches!(explanation.findings.first(), Some(Finding::Relaxation(first)) if first.clashes.len() == 1) {
        if is_whole && lattice.unknown().is_empty() {
            gap.reword(&mut parser, words, &mut budget.within(0.15).by_the_clock(0.3));
        }
        let is_doubled = matches!(gap.rewording, Some(Rewording::Without(at)) if words.get(at + 1) == Some(&words[at]));
        let has_clash = explanation
            .findings
            .iter()
            .any(|found| matches!(found, Finding::Relaxation(found) if found.clashes.len() == 1));
        if is_doubled && !has_clash {
            explanation.put_first(vec![Finding::Gap(gap)]);
        } else {
            explanation.findings.push(Finding::Gap(gap));
        }
    }
    budget.check_cancel().map_err(blame)?;
    Ok(explanation)
}

fn unknown_word(grammar: &Grammar, form: &str, position: usize, budget: &Budget) -> Finding {
    let analyses = grammar.analyses_or_none(form);
    if !analyses.is_empty() {
        return Finding::UnusableAnalyses { position, analyses };
    }
    if let Some((entry, tokens)) = grammar.split_stem_in(form, &mut budget.clone()) {
        return Finding::SplitStem { position, entry, tokens };
    }
    let has_forms = grammar.extensions.morphology.is_some();
    let known = has_forms.then(|| grammar.known_forms(None, SOME_STEMS, &mut budget.within(FOR_OTHER_FORMS)));
    let near = match &known {
        Some(known) => {
            let mut forms: Vec<&str> =
                known.iter().flat_map(|known| &known.forms).map(|(form, _)| form.as_str()).collect();
            forms.dedup();
            near_spellings(form, forms)
        }
        None => near_spellings(form, grammar.lexicon.spellings()),
    };
    Finding::UnknownWord { position, near: near.into_iter().map(str::to_owned).collect() }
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
        self.other_form.iter_mut().for_each(|(position, _)| *position += offset);
        self
    }
}
