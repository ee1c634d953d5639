//! A grammar at work: the parser's caches, the limits, the cancel flag and the choice of strategy.
//!
//! The shell, each thread of a corpus run and the Rust API all go through a [`Session`]. It gets faster
//! with use, as the parser remembers its steps, and can be sent to another thread.

use crate::approx::TypedListing;
use crate::chart::{Mode, Observer, Parser, Strategy};
use crate::corpus::{Case, Verdict};
use crate::explain::{self, Explanation, Question};
use crate::forest::{Counts, Derivation, Reading, Tree, readings};
use crate::generate::{Fillers, Generator, LatticeSampler, Request, generate_inflected, next_forms, next_words};
use crate::grammar::Grammar;
use crate::limits::{Budget, Cancel, Limit, Limits, Stop};
use crate::lint::{self, Finding};
use crate::realise::{self, Realisation, RealiseOptions, TransferStep};
use crate::source::Diagnostic;

/// After a limit, asking for more readings than this could well reach it again.
const FEW_READINGS: usize = 5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub limits: Limits,
    pub cancel: Cancel,
    /// `None` leaves it to the grammar's notation.
    pub subsumption: Option<bool>,
    pub strategy: Strategy,
    /// How many readings of a line of a corpus are spelt out.
    pub most_readings: usize,
}

impl Settings {
    /// For finding the parses of a grammar as fast as may be.
    pub fn mode(&self, grammar: &Grammar) -> Mode {
        let subsumption = self.subsumption.unwrap_or(grammar.conventions.counting.subsumption);
        Mode { subsumption, strategy: self.strategy, ..Mode::PRUNED }
    }
}

#[derive(Default)]
pub(crate) struct BestReadings {
    pub readings: Vec<(Tree, Reading)>,
    pub unknown: Vec<String>,
}

pub(crate) struct Session {
    pub limits: Limits,
    pub cancel: Cancel,
    most_readings: usize,
    /// Holds the chart of the last sentence.
    pub parser: Parser,
}

impl Session {
    /// A session that builds only the edges that may be in a parse.
    pub fn new(grammar: Grammar, settings: &Settings) -> Self {
        Self::in_mode(settings.mode(&grammar), grammar, settings)
    }

    /// A session for looking at the chart. It has every edge, unless the stages were asked for.
    pub fn with_whole_chart(grammar: Grammar, settings: &Settings) -> Self {
        // The whole chart of a typed grammar can be far too large, and then the stages take over.
        let is_chart = settings.strategy == Strategy::Auto && !grammar.is_typed();
        let strategy = if is_chart { Strategy::Chart } else { settings.strategy };
        Self::in_mode(Mode { prune: false, strategy, ..settings.mode(&grammar) }, grammar, settings)
    }

    fn in_mode(mode: Mode, grammar: Grammar, settings: &Settings) -> Self {
        Session {
            limits: settings.limits,
            cancel: settings.cancel.clone(),
            most_readings: settings.most_readings,
            parser: Parser::new(grammar, mode),
        }
    }

    pub fn grammar(&self) -> &Grammar {
        self.parser.grammar()
    }

    /// For one sentence, or one other piece of work, from now.
    pub fn budget(&self) -> Budget {
        Budget::timed(self.limits, &self.cancel)
    }

    /// Parses the [forms](Grammar::forms) of a sentence.
    pub fn parse(&mut self, forms: &[String]) -> Result<Counts, Diagnostic> {
        self.parse_within(forms, &mut self.budget(), None)
    }

    pub fn parse_within(
        &mut self,
        forms: &[String],
        budget: &mut Budget,
        observer: Observer,
    ) -> Result<Counts, Diagnostic> {
        self.parser.parse(self.grammar().lattice_within(forms, budget)?, budget, observer)
    }

    /// The best readings by a typed grammar's model. This is far less work than counting them all.
    pub fn best(&mut self, forms: &[String], wanted: usize) -> Result<BestReadings, Diagnostic> {
        let mut budget = self.budget();
        let lattice = self.grammar().lattice_within(forms, &mut budget)?;
        let unknown = lattice.unknown_forms(forms);
        if !unknown.is_empty() {
            return Ok(BestReadings { readings: Vec::new(), unknown });
        }
        let counts = self.parser.parse_best(lattice, wanted, &mut budget)?;
        let readings = readings(self.grammar(), (self.parser.forest(), &counts), wanted, &mut budget);
        Ok(BestReadings { readings: readings.map_err(|stop| stop.blame("this sentence"))?, unknown })
    }

    /// What can still be shown of a sentence whose count is out of reach. It is nothing without a model.
    pub fn best_after_limit(&self, forms: &[String], wanted: usize) -> Vec<(Tree, Reading)> {
        if self.grammar().extensions.model.is_none() {
            return Vec::new();
        }
        let parser = Parser::new(self.grammar().clone(), Mode { prune: true, ..self.parser.mode() });
        let mut apart = Session { parser, cancel: self.cancel.clone(), ..*self };
        apart.best(forms, wanted.min(FEW_READINGS)).map_or(Vec::new(), |best| best.readings)
    }

    /// Whether the grammar gives a sentence one of these derivations.
    pub fn builds(&mut self, forms: &[String], derivations: &[Derivation]) -> Result<bool, Diagnostic> {
        let mut budget = self.budget();
        let lattice = self.grammar().lattice_within(forms, &mut budget)?;
        Ok(self.parser.find_any(derivations, &lattice, &mut budget)?.is_some())
    }

    /// Parses a line of a corpus, and reads something more off its chart if it gets one.
    pub fn judge<T>(
        &mut self,
        case: Case,
        with_categories: bool,
        examine: impl Fn(&Parser, &Counts, &mut Budget) -> Result<T, Stop>,
    ) -> (Verdict, Option<T>) {
        let budget = self.budget();
        let (mut verdict, examined) =
            Verdict::examining(case, &mut self.parser, budget, with_categories, self.most_readings, examine);
        if let (Err(_), Some(readings)) = (&verdict.parses, &mut verdict.readings) {
            *readings = self
                .best_after_limit(&verdict.words, self.most_readings)
                .into_iter()
                .map(|(_, reading)| reading)
                .collect();
        }
        (verdict, examined)
    }

    pub fn why(&self, forms: &[String], question: &Question) -> Result<Explanation, Diagnostic> {
        explain::why(self.grammar(), forms, question, self.parser.mode().subsumption, &mut self.budget())
    }

    /// Hands each sentence to `take` as it is found.
    pub fn generate(
        &self,
        mut request: Request,
        mut take: impl FnMut(&[&str]) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let grammar = match &self.grammar().extensions.functional {
            Some(checks) => checks.anticipated_in(self.grammar()),
            None => self.grammar().clone(),
        };
        // A longer sentence would not be parsed.
        request.most_words = request.most_words.min(self.limits.get(Limit::Words));
        if let Some(typed) = grammar.typed.as_deref() {
            let Some(count) = request.count else {
                return TypedListing::new(&grammar, self.budget())?.all_sentences(
                    request.most_words,
                    || self.budget(),
                    take,
                );
            };
            let mut sampler = LatticeSampler::new(&grammar, typed, request);
            for _ in 0..count {
                let Some(sentence) = sampler.next(&mut self.budget())? else { break };
                take(&sentence.iter().map(String::as_str).collect::<Vec<_>>())?;
            }
            return Ok(());
        }
        let fillers = Fillers::new(&grammar, &mut self.budget()).map_err(|stop| stop.blame("this grammar"))?;
        if grammar.extensions.morphology.is_some() {
            return generate_inflected(&grammar, &fillers, request, || self.budget(), take);
        }
        let mut generator = Generator::new(&grammar, &fillers, request);
        while let Some(sentence) = generator.next(&mut self.budget())? {
            take(&sentence.iter().map(|&word| grammar.lexicon.spelling(word)).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    /// The words that can follow a prefix, sorted, and whether the prefix is a sentence itself.
    pub fn next_words(&self, prefix: &[String]) -> Result<(Vec<String>, bool), Diagnostic> {
        if self.grammar().is_typed() {
            return TypedListing::new(self.grammar(), self.budget())?.next_words(prefix, &mut self.budget());
        }
        // Filters and stages would leave out what is in no parse of the prefix itself.
        let mode = Mode { subsumption: self.parser.mode().subsumption, ..Mode::WHOLE };
        let (mut parser, mut budget) = (Parser::new(self.grammar().clone(), mode), self.budget());
        let lattice = self.grammar().lattice_within(prefix, &mut budget)?;
        let counts = parser.parse(lattice.clone(), &mut budget, None)?;
        if self.grammar().extensions.morphology.is_some() {
            let fillers = Fillers::new(self.grammar(), &mut budget).map_err(|stop| stop.blame("this grammar"))?;
            let forms = next_forms(self.grammar(), &mut parser, &lattice, &fillers, &mut budget)?;
            return Ok((forms, !counts.total().is_zero()));
        }
        let words = Fillers::new(self.grammar(), &mut budget)
            .and_then(|fillers| next_words(&parser, &fillers, &mut budget))
            .map_err(|stop| stop.blame("looking for the next words"))?;
        Ok((words.into_iter().map(str::to_owned).collect(), !counts.total().is_zero()))
    }

    /// A limit is part of the result, and only a grammar that cannot generate is an error.
    pub fn paraphrase(&mut self, forms: &[String], options: &RealiseOptions) -> Result<Realisation, Diagnostic> {
        let mut budget = self.budget();
        match self.parse_for_meanings(forms, &mut budget) {
            Ok(counts) => realise::paraphrase(&self.parser, &counts, options, &mut budget),
            Err(result) => Ok(*result),
        }
    }

    pub fn translate(
        &mut self,
        forms: &[String],
        transfer: Option<&Grammar>,
        target: &Grammar,
    ) -> Result<(Realisation, Vec<TransferStep>), Diagnostic> {
        let mut budget = self.budget();
        match self.parse_for_meanings(forms, &mut budget) {
            Ok(counts) => realise::translate((&self.parser, &counts), (transfer, target), &mut budget),
            Err(result) => Ok((*result, Vec::new())),
        }
    }

    /// The error is the result for a sentence that gives no meaning.
    fn parse_for_meanings(&mut self, forms: &[String], budget: &mut Budget) -> Result<Counts, Box<Realisation>> {
        let counts = self.parse_within(forms, budget, None).map_err(Realisation::stopped)?;
        if counts.total().is_zero() {
            return Err(Realisation::without_parse(&self.parser.lattice().unknown_forms(forms)).into());
        }
        Ok(counts)
    }

    pub fn lint(&self) -> Result<Vec<Finding>, Diagnostic> {
        lint::lint(self.grammar(), &mut self.budget()).map_err(|stop| stop.blame("checking this grammar"))
    }
}
