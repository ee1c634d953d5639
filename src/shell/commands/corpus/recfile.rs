//! `recfile`: a corpus against its own counts, and against a baseline.

use std::path::PathBuf;
use std::time::Instant;

use super::analysed::{Analysed, Used, used_entries};
use super::options::{self, Records};
use super::round_trip::StarredLines;
use super::tally::Tally;
use super::{ROWS_AT_ONCE, Sentence, parse_each_line};
use crate::chart::Parser;
use crate::corpus::{Analysis, Baseline, Judge, Profile, Recording, Structure};
use crate::explain::{Line, Question, causes};
use crate::forest::Counts;
use crate::forest::{Reading, readings};
use crate::limits::Budget;
use crate::notation::is_analysed_text;
use crate::realise::{Realisation, paraphrase};
use crate::report::{Style, Text, verdict, why};
use crate::shell::files::FileKind;
use crate::shell::{Arguments, Outcome, Output, State, Status};
use crate::source::Diagnostic;

/// The readings of one sentence that are kept in a profile, or compared with one.
const MOST_READINGS: usize = 1000;

struct RecfileOptions {
    common: options::Options,
    with_categories: bool,
    explains: bool,
    is_round_trip: bool,
    profile: Option<PathBuf>,
    disambiguated: Option<PathBuf>,
}

/// What is kept of a run, each only if an option needs it.
struct RunResults {
    records: Records,
    lines: Option<Vec<Line>>,
    recording: Option<Recording>,
    analysed: Option<Analysed>,
    /// The baseline is a profile. It then says what is expected, as a skeleton's judgements may be only aims.
    is_against_gold: bool,
}

type Examined = (Structure, Vec<Reading>, Used, Option<Realisation>);

pub(super) fn recfile(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (with_categories, explains) = (!list.flag("--count"), list.flag("--why"));
    let is_round_trip = list.flag("--round-trip");
    let mut path = |option| Ok::<_, Diagnostic>(list.value(option)?.map(|typed| state.path(&typed)));
    let (profile, disambiguated) = (path("--profile")?, path("--disambiguated")?);
    let common = options::Options::take(list, arguments, state)?;
    if disambiguated.is_some() && !is_analysed_text(common.corpus.as_ref()) {
        return Err(arguments.misuse("--disambiguated needs an analysis file (.ana or .and) as the corpus"));
    }
    let options = RecfileOptions { common, with_categories, explains, is_round_trip, profile, disambiguated };
    options.common.repeat(state, output, |state, output| {
        // The grammar's own lexicon is set aside while an analysis file runs, and must not be overwritten either.
        if let Some(path) = &options.disambiguated {
            options.common.guard.check(state, FileKind::Disambiguated, path)?;
        }
        let records = options.common.begin(state, Judge::Parser)?;
        Analysed::during(state, output, &options.common.corpus, |state, output, analysed| {
            run(state, output, &options, records, analysed)
        })
    })
}

fn run(
    state: &mut State,
    output: &mut Output,
    options: &RecfileOptions,
    records: Records,
    analysed: Option<Analysed>,
) -> Outcome {
    let (corpus, guard) = (state.path(&options.common.corpus), &options.common.guard);
    let skeleton = (options.profile.is_some() && corpus.is_dir())
        .then(|| Profile::open(&corpus, state.reading.limits))
        .transpose()?;
    if let Some(folder) = &options.profile {
        guard.check_profile(state, folder, None)?;
    }
    let mut kept = RunResults {
        records,
        lines: options.explains.then(Vec::new),
        recording: options.profile.as_ref().map(|_| Recording::new(skeleton.as_ref())).transpose()?,
        analysed,
        is_against_gold: options.common.baseline.as_ref().is_some_and(|path| path.is_dir()),
    };
    check_counts(state, output, options, &mut kept)?;
    if let Some(lines) = kept.lines {
        report_causes(state, output, lines)?;
    }
    options.common.finish(state, output, kept.records)?;
    if let (Some(folder), Some(recording)) = (&options.profile, kept.recording) {
        std::fs::create_dir_all(folder).map_err(|error| Diagnostic::io("write", folder, &error))?;
        let files = recording.into_files(folder, state.grammar()?);
        guard.check_profile(state, folder, Some(&files))?;
        guard.write(state, FileKind::Profile, &files)?;
        output.message(&Text::of_line(Style::Faint, format!("wrote {}", folder.display())))?;
    }
    if let (Some(path), Some(analysed)) = (&options.disambiguated, &kept.analysed) {
        guard.save(state, output, FileKind::Disambiguated, path, &analysed.disambiguated(state.grammar()?))?;
    }
    Ok(())
}

fn check_counts(state: &mut State, output: &mut Output, options: &RecfileOptions, kept: &mut RunResults) -> Outcome {
    let (grammar, shown, started) = (state.grammar()?.clone(), state.shown(), Instant::now());
    let (with_categories, needs_structure) = (options.with_categories, kept.records.results.is_some());
    let needs_meanings = kept.records.old.as_ref().is_some_and(Baseline::needs_meanings);
    let most_readings = if kept.recording.is_some() || needs_meanings { MOST_READINGS } else { 0 };
    let needs_entries = options.disambiguated.is_some();
    let mut starred =
        options.is_round_trip.then(|| StarredLines::read(state, output, &options.common.corpus)).transpose()?;
    let realise_options = state.realise_options();
    if options.is_round_trip {
        crate::realise::check_grammar(&grammar, &realise_options)?;
    }
    let examine = |parser: &Parser, counts: &Counts, budget: &mut Budget| {
        let mut structure = if needs_structure { Structure::of(parser, counts, budget)? } else { Structure::default() };
        let readings = readings(parser.grammar(), (parser.forest(), counts), most_readings, budget)?;
        let used = if needs_entries { used_entries(parser, counts) } else { Used::default() };
        let realisation = (options.is_round_trip && !counts.total().is_zero())
            .then(|| paraphrase(parser, counts, &realise_options, budget).unwrap_or_else(Realisation::stopped));
        structure.paraphrases =
            realisation.as_ref().filter(|own| own.limit.is_none()).map(|own| own.sentences.iter().cloned().collect());
        Ok((structure, readings.into_iter().map(|(_, reading)| reading).collect(), used, realisation))
    };
    let ignores_judgements = kept.is_against_gold && state.path(&options.common.corpus).is_dir();
    // Stored transcripts were blessed without these columns.
    let with_probabilities = grammar.extensions.probabilities.is_some() && !output.is_transcript;
    let mut table = verdict::table(with_categories, with_probabilities);
    let mut tally = Tally::default();
    let outcome = parse_each_line(
        state,
        output,
        (&options.common.corpus, options.common.plain),
        with_categories,
        (needs_structure || needs_entries || most_readings > 0 || options.is_round_trip).then_some(&examine),
        |output, mut parsed, will_wait| {
            if let Some(Sentence { verdict, .. }) = parsed.as_mut().ok().filter(|_| ignores_judgements) {
                (verdict.expected, verdict.must_parse) = (None, false);
            }
            if let (Some(analysed), Ok(Sentence { line, verdict, examined })) = (&mut kept.analysed, &mut parsed) {
                analysed.restore_forms(*line, verdict);
                if let Some((_, _, used, _)) = examined.as_mut().filter(|(_, _, used, _)| !used.is_empty()) {
                    analysed.used.insert(*line, std::mem::take(used));
                }
            }
            let mut trip = None;
            if let (Some(starred), Ok(Sentence { line, verdict, examined })) = (&mut starred, &mut parsed) {
                starred.note(*line, &verdict.words, verdict.expected.as_ref());
                trip = examined
                    .as_mut()
                    .and_then(|(.., realisation)| realisation.take())
                    .map(|own| starred.judge(verdict, own));
                verdict.is_not_realised = trip.as_ref().is_some_and(|trip| !trip.comes_back);
                if let Some(limit) = trip.as_ref().and_then(|trip| trip.limit()) {
                    output
                        .report(&Diagnostic { message: format!("{} in line {line}", limit.message), ..limit.clone() });
                }
            }
            kept.add(&parsed);
            tally.unreadable += usize::from(parsed.is_err());
            if let Ok(Sentence { line, verdict: result, .. }) = parsed {
                tally.add(line, &result);
                if options.common.only_failures
                    && result.is_ok()
                    && !trip.as_ref().is_some_and(|trip| trip.has_starred())
                {
                } else if output.is_json() {
                    let record = verdict::json(&grammar, &result).field("line", line);
                    output.result(|| trip.iter().fold(record, |record, trip| trip.add_to(record)), Text::default)?;
                } else {
                    if let Some(trip) = &trip {
                        output.text(&trip.text(line, &result.words, shown, output.columns()))?;
                    } else if with_categories
                        && !result.has_expectation()
                        && most_readings == 0
                        && !kept.is_against_gold
                    {
                        let mut text = verdict::string(&result.words, output.columns());
                        output.text(text.append(&verdict::categories(&grammar, &result, shown)).end_line())?;
                    }
                    verdict::add_row(&mut table, line, &result, with_categories, with_probabilities);
                }
            }
            if table.len() >= ROWS_AT_ONCE || will_wait {
                output.text(&table.draw(output.columns()))?;
                output.flush();
            }
            Ok(())
        },
    );
    output.fail(if tally.failed > 0 { Status::Failure } else { Status::Success });
    output.text(&table.draw(output.columns())).and(outcome)?;

    if tally.sentences == 0 && tally.unreadable > 0 {
        // The errors say it all, and "0 failed" would belie them.
        return Ok(());
    }
    let name = if options.common.corpus == "-" {
        "standard input".to_owned()
    } else {
        state.path(&options.common.corpus).display().to_string()
    };
    if let Some(warning) = tally.warning(&name) {
        output.advise(&warning);
    }
    let seconds = if output.asks { format!(" in {:.2} s", started.elapsed().as_secs_f64()) } else { String::new() };
    let caveats = if output.is_transcript {
        String::new()
    } else {
        tally.caveats(kept.records.results.is_some() || options.is_round_trip)
    };
    output.result(|| tally.json(), || tally.text(&seconds, &caveats))
}

impl RunResults {
    fn add(&mut self, parsed: &Result<Sentence<Examined>, Diagnostic>) {
        if let Ok(Sentence { line, verdict, examined }) = parsed {
            let (structure, readings, ..) = examined.clone().unwrap_or_default();
            self.recording.iter_mut().for_each(|recording| recording.add(*line, verdict, &readings));
            if let Some(results) = &mut self.records.results {
                let (structure, meanings) =
                    (Some(structure), readings.into_iter().map(|reading| reading.mrs.to_string()).collect());
                results.add(
                    &verdict.words,
                    *line,
                    verdict.parses.clone().ok().map(|parses| Analysis { parses, structure, meanings }),
                );
            }
        }
        if let (Some(lines), Ok(Sentence { line, verdict, .. })) = (&mut self.lines, parsed)
            && verdict.parses.is_ok()
        {
            let forms = match &self.analysed {
                Some(analysed) => analysed.text.tokens_at(*line).iter().map(|token| token.word.clone()).collect(),
                None => verdict.words.clone(),
            };
            lines.push(Line { number: *line, forms, expected: verdict.expected.clone() });
        }
        match (&mut self.records.suite, parsed) {
            (Some(suite), Ok(sentence)) => suite.add(sentence.line, &sentence.verdict),
            (Some(suite), Err(malformed)) => suite.add_malformed(malformed),
            (None, _) => {}
        }
    }
}

fn report_causes(state: &State, output: &mut Output, mut corpus: Vec<Line>) -> Outcome {
    let (grammar, columns) = (state.grammar()?, output.columns().min(100));
    corpus.iter_mut().for_each(|line| line.forms = grammar.forms(&line.forms).into_owned());
    let question = Question { corpus, ..state.question() };
    for cause in causes(grammar, &question, state.uses_subsumption(), || state.budget())? {
        output.result(|| why::cause_json(grammar, &cause), || why::cause_text(grammar, &cause, columns))?;
    }
    Ok(())
}
