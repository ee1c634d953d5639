//! From meanings to sentences: realisation, paraphrase and translation.
//!
//! A typed grammar is run as a chart generator (Kay; Carroll and Oepen), in three steps.
//!
//! | step | file |
//! | --- | --- |
//! | Entries and rules take predications of the input, whose variables have been made constants. | `look_up` |
//! | A chart of restricted categories is filled, indexed by the predications that an edge covers. | `chart`, `quick_check` |
//! | What spans the input is built again, whole and without the input, and kept if the input subsumes its meaning. | `unpack`, `sentences` |
//!
//! `transfer` rewrites a meaning first, `why_not` looks for the cause where nothing comes, and `variation` sums up where
//! much does. Other grammars have a meaning at some path, and `by_listing` searches their sentences for it.

mod by_listing;
mod chart;
mod look_up;
mod quick_check;
mod sentences;
mod transfer;
mod unpack;
mod variation;
mod why_not;

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigUint;
pub(crate) use transfer::{Transfer, TransferStep};
use unpack::{Unpacked, WordForm};
pub(crate) use variation::Variation;
pub(crate) use why_not::Hindrance;

use crate::chart::Parser;
use crate::forest::{Counts, Tree};
use crate::fs::Fs;
use crate::grammar::typed::encoding::Vocabulary;
use crate::grammar::typed::generation::Generation;
use crate::grammar::{Grammar, NamePath, RuleId, Typed};
use crate::limits::{Budget, Limit, Stop};
use crate::notation::ReadOptions;
use crate::semantics::Mrs;
use crate::source::{Diagnostic, Location};

/// The seconds that go to collecting what had been found when a limit was reached.
const SALVAGE_SECONDS: f32 = 0.5;

#[derive(Clone, Debug, Default)]
pub(crate) struct RealiseOptions {
    /// Whether a sentence counts even if its own meaning says less than the input, or something else.
    pub is_loose: bool,
    pub most_words: Option<usize>,
    /// Where the categories of an untyped grammar have their meaning, if not at the usual feature.
    pub meaning_path: Option<NamePath>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Realisation {
    /// Sorted, and each once.
    pub sentences: Vec<String>,
    /// What ended the search early. There may then be more sentences.
    pub limit: Option<Diagnostic>,
    /// Why there is no sentence, the likeliest cause first.
    pub findings: Vec<Hindrance>,
    pub variation: Variation,
    /// The length up to which sentences were looked for, if there was a bound.
    pub most_words: Option<usize>,
}

impl Realisation {
    pub fn stopped(limit: Diagnostic) -> Self {
        Realisation { limit: Some(limit), ..Realisation::default() }
    }

    fn hindered(finding: Hindrance) -> Self {
        Realisation { findings: vec![finding], ..Realisation::default() }
    }

    /// For a sentence that gives no meaning to start from.
    pub fn without_parse(unknown: &[String]) -> Self {
        Realisation::hindered(match unknown.first() {
            Some(word) => Hindrance::new("unknown-word", format!("The sentence has no parse, as `{word}` is unknown.")),
            None => Hindrance::new("no-parse", "The sentence has no parse. `why` explains it.".to_owned()),
        })
    }
}

/// Fails if a grammar cannot generate at all.
pub(crate) fn check_grammar(grammar: &Grammar, options: &RealiseOptions) -> Result<(), Diagnostic> {
    if grammar.is_typed() {
        Realiser::new(grammar).map(drop)
    } else {
        by_listing::MeaningPath::new(grammar, options).map(drop)
    }
}

/// A meaning as the user writes it: SimpleMRS for a typed grammar, and else a value in the grammar's notation.
pub(crate) fn realise_text(
    grammar: &Grammar,
    text: &str,
    (options, reading): (&RealiseOptions, &ReadOptions),
    budget: &mut Budget,
) -> Result<Realisation, Diagnostic> {
    if !grammar.is_typed() {
        return by_listing::realise(grammar, text, (options, reading), budget);
    }
    let mrs = Mrs::read(text).map_err(|(at, expected)| {
        let line = text.replace('\n', " ");
        Diagnostic::error(format!("expected {expected}")).at(Location::in_line(
            "the meaning".to_owned(),
            1,
            &line,
            at..at + 1,
        ))
    })?;
    realise(grammar, &mrs, options, budget)
}

pub(crate) fn realise(
    grammar: &Grammar,
    mrs: &Mrs,
    options: &RealiseOptions,
    budget: &mut Budget,
) -> Result<Realisation, Diagnostic> {
    let mut collector = Collector::new(grammar, options)?;
    collector.add(mrs, budget);
    Ok(collector.finish(budget))
}

/// The sentences with the meaning of some reading of the parser's last sentence.
pub(crate) fn paraphrase(
    parser: &Parser,
    counts: &Counts,
    options: &RealiseOptions,
    budget: &mut Budget,
) -> Result<Realisation, Diagnostic> {
    if !parser.grammar().is_typed() {
        return by_listing::paraphrase(parser, counts, options, budget);
    }
    let mut collector = Collector::new(parser.grammar(), options)?;
    let limit = each_meaning(parser, counts, budget, |mrs, budget| {
        collector.add(&mrs, budget);
        Ok(())
    });
    collector.limit = collector.limit.or(limit.err());
    Ok(collector.finish(budget))
}

/// The same in another grammar. Also returns the meanings after each transfer rule that applied.
pub(crate) fn translate(
    (parser, counts): (&Parser, &Counts),
    (transfer, target): (Option<&Grammar>, &Grammar),
    budget: &mut Budget,
) -> Result<(Realisation, Vec<TransferStep>), Diagnostic> {
    if !parser.grammar().is_typed() || !target.is_typed() {
        return Err(Diagnostic::error("`translate` goes from one TDL grammar to another"));
    }
    let options = RealiseOptions { is_loose: true, ..RealiseOptions::default() };
    let (mut collector, mut transfer) = (Collector::new(target, &options)?, transfer.map(Transfer::new).transpose()?);
    let limit = each_meaning(parser, counts, budget, |mrs, budget| {
        let results = match &mut transfer {
            Some(transfer) => transfer.apply(mrs, budget)?,
            None => vec![mrs],
        };
        results.iter().for_each(|result| collector.add(result, budget));
        Ok(())
    });
    collector.limit = collector.limit.or(limit.err());
    let mut realisation = collector.finish(budget);
    if let Some(transfer) = &transfer {
        let unfired = realisation.findings.iter().flat_map(|finding| transfer.unfired_rules(finding, budget));
        realisation.findings = unfired.collect::<Vec<_>>().into_iter().chain(realisation.findings).collect();
    }
    Ok((realisation, transfer.map_or(Vec::new(), |transfer| transfer.steps)))
}

/// Each different meaning of a parse once.
fn each_meaning(
    parser: &Parser,
    counts: &Counts,
    budget: &mut Budget,
    mut take: impl FnMut(Mrs, &mut Budget) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let (grammar, mut seen) = (parser.grammar(), Vec::new());
    let (typed, blame) = (grammar.typed.as_deref().expect("it is typed"), |stop: Stop| stop.blame("this sentence"));
    for number in (0_usize..).map(BigUint::from) {
        let Some(tree) = Tree::unpack(grammar, parser.forest(), counts, &[], number, &budget.limits).map_err(blame)?
        else {
            break;
        };
        budget.spend(tree.categories.size() + 10 * seen.len()).map_err(blame)?;
        let mrs = typed.mrs(grammar, &tree.categories);
        let graph = mrs.hypergraph();
        if !seen.iter().any(|other| graph.is_isomorphic(other)) {
            seen.push(graph);
            take(mrs, budget)?;
        }
    }
    Ok(())
}

/// The same for the ways of writing one sentence: its tokens in lower case, without the punctuation at its end.
pub(crate) fn spelling_key(grammar: &Grammar, sentence: &str, budget: &mut Budget) -> String {
    let tokens =
        grammar.typed.as_deref().and_then(|typed| typed.repp.tokenise(sentence, &grammar.sources, budget).ok());
    let Some(tokens) = tokens else {
        return grammar.forms(&sentence.split_whitespace().map(str::to_owned).collect::<Vec<_>>()).join(" ");
    };
    let joined = tokens.into_iter().map(|(form, _)| form.to_lowercase()).collect::<Vec<_>>().join(" ");
    joined.trim_end_matches([' ', '.', '?', '!', '。', '．']).to_owned()
}

/// What a search may pass over. Only `why_not` allows more than `is_loose`.
#[derive(Clone, Copy, Default)]
struct Allowances {
    is_loose: bool,
    /// Words without a meaning are used even if no rule triggers them.
    has_all_empty_words: bool,
    ignores_block_lists: bool,
    /// Handles are not told apart while the chart is filled.
    has_free_handles: bool,
    uses_parsing_roots: bool,
    /// For a probe, which wants only a few sentences and drops what grows: the seconds that it has for each step.
    probe: Option<f32>,
}

/// A typed grammar, ready to generate.
#[derive(Clone, Copy)]
struct Realiser<'a> {
    grammar: &'a Grammar,
    typed: &'a Typed,
    generation: &'a Generation,
    vocabulary: Vocabulary<'a>,
}

impl<'a> Realiser<'a> {
    fn new(grammar: &'a Grammar) -> Result<Self, Diagnostic> {
        let typed = grammar.typed.as_deref().ok_or_else(|| Diagnostic::error("only a TDL grammar takes an MRS"))?;
        let generation = typed.generation(grammar)?;
        if generation.transfer.is_some() {
            return Err(Diagnostic::error("a transfer grammar has no sentences")
                .help("name it after `translate --via`".to_owned()));
        }
        Ok(Realiser {
            grammar,
            typed,
            generation,
            vocabulary: typed.vocabulary(grammar, generation.interface.as_ref()),
        })
    }

    fn roots(&self, allowances: Allowances) -> &'a [Fs] {
        let in_use = self.grammar.start.as_ref().map(|start| &start.text);
        match &self.generation.roots {
            Some(roots) if !allowances.uses_parsing_roots && roots.declared_start.as_ref() == in_use => {
                &roots.alternatives
            }
            _ => self.grammar.goals(),
        }
    }

    /// A limit comes with what had been found by then.
    fn search(
        &self,
        mrs: &Mrs,
        allowances: Allowances,
        budget: &mut Budget,
    ) -> Result<(Unpacked, Option<Diagnostic>), Diagnostic> {
        let input = self.input(mrs, allowances, budget)?;
        let start = self.look_up(&input, allowances, budget).map_err(|stop| stop.blame("this meaning"))?;
        let (chart, limit) = self.fill_chart(&input, start, allowances, budget);
        let mut salvage = limit
            .as_ref()
            .map(|_| budget.without_clock().unhurried().briefly(allowances.probe.unwrap_or(SALVAGE_SECONDS)));
        let (unpacked, later) = self.unpack(mrs, &chart, allowances, salvage.as_mut().unwrap_or(budget));
        Ok((unpacked, limit.or(later)))
    }

    fn blame(&self, stop: Stop, rule: RuleId) -> Diagnostic {
        let rule = self.grammar.rule(rule);
        stop.blame(&format!("the rule `{}`", self.grammar.rule_name(rule))).at(self.grammar.sources.locate(rule.span))
    }
}

/// Gathers the sentences of one or more meanings.
struct Collector<'a> {
    realiser: Realiser<'a>,
    options: &'a RealiseOptions,
    sentences: BTreeMap<String, Vec<Rc<WordForm>>>,
    limit: Option<Diagnostic>,
    /// The one that is explained if none gives a sentence.
    first_meaning: Option<Mrs>,
    has_met_long_sentence: bool,
}

impl<'a> Collector<'a> {
    fn new(grammar: &'a Grammar, options: &'a RealiseOptions) -> Result<Self, Diagnostic> {
        let (realiser, sentences) = (Realiser::new(grammar)?, BTreeMap::new());
        Ok(Collector { realiser, options, sentences, limit: None, first_meaning: None, has_met_long_sentence: false })
    }

    fn allowances(&self) -> Allowances {
        Allowances { is_loose: self.options.is_loose, ..Allowances::default() }
    }

    fn add(&mut self, mrs: &Mrs, budget: &mut Budget) {
        self.first_meaning.get_or_insert_with(|| mrs.clone());
        // One meaning that has no end need not cost the others their sentences.
        if self.limit.is_none() || !budget.is_late() {
            let limit = self.try_to_add(mrs, budget).err();
            self.limit = self.limit.take().or(limit);
        }
    }

    fn try_to_add(&mut self, mrs: &Mrs, budget: &mut Budget) -> Result<(), Diagnostic> {
        let (unpacked, limit) = self.realiser.search(mrs, self.allowances(), budget)?;
        let mut salvage = limit.as_ref().map(|_| budget.without_clock().briefly(SALVAGE_SECONDS));
        let budget = salvage.as_mut().unwrap_or(budget);
        let (sequences, later) = self.realiser.word_sequences(&unpacked, self.options.most_words, budget);
        self.has_met_long_sentence |= sequences.is_empty() && !unpacked.roots.is_empty();
        let limit = limit.or(later);
        for words in sequences {
            let checked = budget.limits.check(Limit::Sentences, self.sentences.len() + 1);
            let text =
                checked.map_err(|stop| stop.blame("this meaning")).and_then(|()| self.realiser.spell(&words, budget));
            self.sentences.entry(text.map_err(|error| limit.clone().unwrap_or(error))?).or_insert(words);
        }
        limit.map_or(Ok(()), Err)
    }

    fn finish(self, budget: &mut Budget) -> Realisation {
        let findings = match &self.first_meaning {
            _ if !self.sentences.is_empty() || self.limit.is_some() => Vec::new(),
            _ if self.has_met_long_sentence => {
                vec![Hindrance::new("too-long", "Every sentence has more words than --max-words allows.".to_owned())]
            }
            Some(mrs) => self.realiser.why_not(mrs, self.allowances(), budget),
            None => return Realisation::without_parse(&[]),
        };
        let variation = Variation::of(self.sentences.values());
        Realisation {
            sentences: self.sentences.into_keys().collect(),
            limit: self.limit,
            findings,
            variation,
            most_words: self.options.most_words,
        }
    }
}
