//! Why a sentence fails, why it parses and should not, why it is ambiguous, and how two categories differ.

mod ambiguity;
mod causes;
mod clashes;
mod compare;
mod gap;
mod ill_formed;
mod inquiry;
mod order;
mod other_forms;
mod rank;
mod relax;
mod repair;
mod substitution;
mod trace;

pub(crate) use ambiguity::{Alternative, ChoicePoint, choice_points};
pub(crate) use causes::{Cause, causes};
pub(crate) use clashes::{Clash, Contributor, Origin, Want};
pub(crate) use compare::{Difference, differences, missing_from};
pub(crate) use gap::{Gap, Piece, Rewording};
pub(crate) use repair::{Change, CorpusEffect, Fault, Line, Repair, SideEffects};

use inquiry::{DEADLINE, FOR_AN_ANSWER, FOR_OTHER_FORMS, FOR_THE_CHART, Inquiry};
use order::{Ordered, in_order};
use relax::Cutoff;

use crate::annotation;
use crate::chart::{Mode, Parser, Strategy};
use crate::forest::Count;
use crate::grammar::morphology::Analysis;
use crate::grammar::{Grammar, Lattice, Lexeme, RuleId, SOME_STEMS};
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
    /// Sentences that the writer has parsed, and so will want to keep.
    pub parsed_earlier: Vec<Vec<String>>,
    /// Whether to keep every repair that was scored, for fitting the weights.
    pub lists_candidates: bool,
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
    cutoff: Option<Cutoff>,
}

pub(crate) enum Finding {
    UnknownWord {
        position: usize,
        near: Vec<String>,
        /// An edit that makes it known, and gives the sentence a parse.
        repair: Option<Repair>,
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
            Finding::Relaxation(Relaxation { repair, .. }) | Finding::UnknownWord { repair, .. } => repair.as_ref(),
            Finding::Repair(repair) => Some(repair),
            _ => None,
        }
    }
}

/// A word that only generic entries take.
pub(crate) struct GenericWord {
    pub position: usize,
    /// Its stem has entries, of which none can be used in this sentence.
    pub is_listed: bool,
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
    pub cutoff: Option<Cutoff>,
    /// The clock has ended the search, so that a faster machine might answer otherwise.
    pub is_out_of_time: bool,
    pub generic_words: Vec<GenericWord>,
    /// See [`Question::lists_candidates`].
    pub candidates: Vec<Repair>,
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
    // Candidates for fitting must not depend on how busy the machine is.
    let clock = if question.lists_candidates { budget.clone() } else { budget.by_the_clock(DEADLINE) };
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
        cutoff: None,
        is_out_of_time: false,
        generic_words: Vec::new(),
        candidates: Vec::new(),
    };
    if explanation.parses.is_zero() == is_negative {
        return Ok(explanation);
    }

    let inquiry = Inquiry { grammar, forms: &words[offset..end], question, mode };
    let mut late = clock.within(FOR_AN_ANSWER);
    if is_negative {
        let repairs = inquiry.constraints((&forest, &counts), &mut late).map_err(blame)?;
        explanation.begin_with(in_order(grammar, Vec::new(), repairs.best));
        return Ok(Explanation { candidates: repairs.candidates, is_out_of_time: clock.is_late(), ..explanation });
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
    explanation.generic_words = generic_words(grammar, &lattice, offset, &mut late);
    let chart = relax::whole_chart(grammar, &lattice, subsumption, &mut late.within(FOR_THE_CHART)).map_err(blame)?;
    let mut gap = Gap::find(&chart, &question.rules, offset);
    let mut relaxations = Relaxations::default();
    if explanation.findings.is_empty() {
        relaxations = inquiry.relaxations(1.0, &late).map_err(blame)?;
        explanation.cutoff = relaxations.cutoff;
    }
    let mut other_forms = Vec::new();
    if is_whole {
        let mending = other_forms::mending_forms(&mut parser, words, &mut late.within(FOR_OTHER_FORMS));
        other_forms = other_forms::share_out(mending, &mut relaxations.whole);
    }
    let mut repairs = Vec::new();
    if is_whole && question.files.is_some() {
        let found = inquiry.repairs(&chart, &relaxations, &mut late).map_err(blame)?;
        (repairs, explanation.candidates) = (found.best, found.candidates);
    }
    let relaxations = relaxations.whole.into_iter().map(|found| found.shifted(offset)).collect();
    // An unknown word is a plain fact, and comes first unless it is only the result of an entry that was left out.
    let is_left_out = repairs.first().is_some_and(|best| best.changes[0].fault == Fault::Unsatisfiable);
    let mut unknown_words = if is_left_out { Vec::new() } else { std::mem::take(&mut explanation.findings) };
    if let Some(Finding::UnknownWord { repair, .. }) = unknown_words.first_mut()
        && repairs.first().is_some_and(|best| best.is_enough)
    {
        *repair = Some(repairs.remove(0));
    }
    explanation.begin_with(in_order(grammar, relaxations, repairs));
    explanation.put_first(unknown_words);
    explanation.put_first(other_forms);
    // Enough clashes explain any string, so unless one is enough the plain facts are given too.
    if !matches!(explanation.findings.first(), Some(Finding::Relaxation(first)) if first.clashes.len() == 1) {
        if is_whole && lattice.unknown().is_empty() {
            gap.reword(&mut parser, words, &mut clock.within(0.15));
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
    Ok(Explanation { is_out_of_time: clock.is_late(), ..explanation })
}

/// Names and numbers are meant to be taken by generic entries, so this leaves out words with a capital or a digit.
fn generic_words(grammar: &Grammar, lattice: &Lattice, offset: usize, budget: &mut Budget) -> Vec<GenericWord> {
    let Some(typed) = grammar.typed.as_deref() else { return Vec::new() };
    let (listed, generic): (Vec<_>, Vec<_>) =
        lattice.tokens().iter().partition(|token| typed.listed_analysis(grammar, token).is_some());
    let mut words: Vec<GenericWord> = Vec::new();
    for token in generic {
        let (Lexeme::Analysis(found), position) = (&token.lexeme, lattice.positions(token.start, token.end).0 + offset)
        else {
            continue;
        };
        let is_new =
            words.last().is_none_or(|last| last.position != position) && found.form().chars().all(char::is_lowercase);
        if is_new && !listed.iter().any(|other| other.start < token.end && token.start < other.end) {
            let stems = typed.orthography.analyse(found.form(), budget).map_or(Vec::new(), |spellings| spellings.forms);
            words.push(GenericWord {
                position,
                is_listed: stems.iter().any(|stem| grammar.lexicon.word(stem).is_some()),
            });
        }
    }
    words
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
    Finding::UnknownWord { position, near: near.into_iter().map(str::to_owned).collect(), repair: None }
}

impl Relaxation {
    /// The same, for words that start at `offset` in their sentence.
    fn shifted(mut self, offset: usize) -> Self {
        for clash in &mut self.clashes {
            clash.span = (clash.span.0 + offset, clash.span.1 + offset);
            for origin in clash.origins.iter_mut().flatten() {
                origin.word = origin.word.map(|position| position + offset);
                if let Contributor::Entry(_, position) = &mut origin.contributor {
                    *position += offset;
                }
            }
        }
        self.other_form.iter_mut().for_each(|(position, _)| *position += offset);
        self
    }
}
