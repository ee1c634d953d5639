//! Test corpora: their lines, parsing them in order on several threads, baselines and coverage.

mod baseline;
mod coverage;
mod line;
mod profile;
mod run;
mod sheet;
mod structure;

pub(crate) use baseline::{Analysis, Baseline, Change, ChangeKind, Judge};
pub(crate) use coverage::{Coverage, Unused};
pub(crate) use line::{Case, Cases};
pub(crate) use profile::{Profile, Recording, TreebankedItem, edited_table, is_ours as is_our_profile};
pub(crate) use run::{Supply, run};
pub(crate) use structure::{Phrase, Structure};

use crate::chart::Parser;
use crate::forest::{Count, Counts, Inside, Likelihood, Reading};
use crate::fs::Fs;
use crate::limits::{Budget, Stop};
use crate::source::Diagnostic;

/// What came of parsing one sentence.
pub(crate) struct Verdict {
    pub words: Vec<String>,
    pub expected: Option<Count>,
    /// As [`Case::must_parse`].
    pub must_parse: bool,
    /// Each unknown word once.
    pub unknown: Vec<String>,
    /// The number of trees, or the limit that was reached.
    pub parses: Result<Count, Diagnostic>,
    /// The spanning categories, if they were asked for.
    pub categories: Option<Vec<Fs>>,
    /// For a parse by a grammar with probabilities.
    pub likelihood: Option<Likelihood>,
    /// The first of a typed grammar, if they were asked for.
    pub readings: Option<Vec<Reading>>,
    /// A round trip was asked for, and its meanings did not give it back.
    pub is_not_realised: bool,
}

impl Verdict {
    /// `counts` is `None` for a sentence that needed no chart.
    pub fn new(
        words: Vec<String>,
        unknown: Vec<String>,
        parser: &Parser,
        counts: Result<Option<&Counts>, Diagnostic>,
    ) -> Self {
        let categories =
            counts.as_ref().ok().map(|counts| counts.map_or(Vec::new(), |counts| parser.categories_of(counts)));
        let parses = counts.map(|counts| counts.map_or(Count::zero(), Counts::total));
        Verdict {
            words,
            expected: None,
            must_parse: false,
            unknown,
            parses,
            categories,
            likelihood: None,
            readings: None,
            is_not_realised: false,
        }
    }

    /// Parses a line of a corpus, and reads something more off the chart. One with an unknown word needs no chart.
    pub fn examining<T>(
        case: Case,
        parser: &mut Parser,
        mut budget: Budget,
        with_categories: bool,
        most_readings: usize,
        examine: impl Fn(&Parser, &Counts, &mut Budget) -> Result<T, Stop>,
    ) -> (Self, Option<T>) {
        let forms = parser.grammar().forms(&case.words);
        let lattice = parser.grammar().lattice_within(&forms, &mut budget);
        let unknown = lattice.as_ref().map_or(Vec::new(), |lattice| lattice.unknown_forms(&forms));
        let (mut examined, mut likelihood) = (None, None);
        let mut readings = (with_categories && parser.grammar().is_typed()).then(Vec::new);
        let counts = unknown.is_empty().then(|| {
            let counts = parser.parse(lattice?, &mut budget, None)?;
            let inside = Inside::of(parser.grammar(), parser.forest(), &counts, &mut budget);
            likelihood = inside.map_err(|stop| stop.blame("this sentence"))?.map(|inside| inside.likelihood);
            if let Some(readings) = &mut readings {
                let found =
                    crate::forest::readings(parser.grammar(), (parser.forest(), &counts), most_readings, &mut budget);
                readings
                    .extend(found.map_err(|stop| stop.blame("this sentence"))?.into_iter().map(|(_, reading)| reading));
            }
            examined = Some(examine(parser, &counts, &mut budget).map_err(|stop| stop.blame("this sentence"))?);
            Ok(counts)
        });
        let counts = counts.transpose();
        let verdict =
            Verdict::new(case.words, unknown, parser, counts.as_ref().map(Option::as_ref).map_err(Diagnostic::clone));
        let categories = verdict.categories.filter(|_| with_categories);
        (
            Verdict {
                expected: case.expected,
                must_parse: case.must_parse,
                categories,
                likelihood,
                readings,
                ..verdict
            },
            examined,
        )
    }

    pub fn is_ok(&self) -> bool {
        let (Ok(parses), false) = (&self.parses, self.is_not_realised) else { return false };
        self.expected.as_ref().map_or(!(self.must_parse && parses.is_zero()), |expected| expected == parses)
    }

    pub fn has_expectation(&self) -> bool {
        self.expected.is_some() || self.must_parse
    }

    /// Whether it expects no parse and has an unknown word, so that it passes whatever the rules say.
    pub fn is_vacuous(&self) -> bool {
        self.expected.as_ref().is_some_and(Count::is_zero) && !self.unknown.is_empty()
    }
}
