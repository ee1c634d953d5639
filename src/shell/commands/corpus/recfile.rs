//! `recfile`: a corpus against its own counts, and against a baseline.

use std::path::PathBuf;
use std::time::Instant;

use super::analysed::{Analysed, Used, used_entries};
use super::tally::Tally;
use super::{Sentence, parse_each_line, watch};
use crate::chart::Parser;
use crate::corpus::{Analysis, Baseline, Change, Profile, Recording, Structure};
use crate::explain::{Line, Question, causes};
use crate::forest::Counts;
use crate::limits::Budget;
use crate::notation::{Interpretation, Reading, interpret, is_analysed_text, read_text};
use crate::report::junit::Suite;
use crate::report::{Style, Text, changes, verdict, why};
use crate::shell::files::{Guard, Kind};
use crate::shell::{Arguments, Outcome, Output, State, Status};
use crate::source::Diagnostic;

/// Rows that are held back so that their columns line up.
const ROWS_AT_ONCE: usize = 500;
/// The readings of one sentence that are kept in a profile, or compared with one.
const MOST_READINGS: usize = 1000;

struct Options {
    corpus: String,
    with_categories: bool,
    only_failures: bool,
    explains: bool,
    plain: Option<char>,
    baseline: Option<PathBuf>,
    new_baseline: Option<PathBuf>,
    profile: Option<PathBuf>,
    disambiguated: Option<PathBuf>,
    junit: Option<PathBuf>,
    guard: Guard,
}

/// What is kept of a run, each only if an option needs it.
struct Kept {
    results: Option<Baseline>,
    suite: Option<Suite>,
    lines: Option<Vec<Line>>,
    recording: Option<Recording>,
    analysed: Option<Analysed>,
    /// The baseline is a profile. It then says what is expected, as a skeleton's judgements may be only aims.
    is_against_gold: bool,
}

type Examined = (Structure, Vec<Interpretation>, Used);

pub(super) fn recfile(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (with_categories, only_failures) = (!list.flag("--count"), list.flag("--failures"));
    let (watches, explains) = (list.flag("--watch"), list.flag("--why"));
    let plain = list.value("--plain")?.map(|typed| typed.parse::<char>()).transpose();
    let plain = plain.map_err(|_| arguments.misuse("--plain takes the one character that starts a comment"))?;
    let mut guard = Guard::take(&mut list);
    let mut path = |option| Ok::<_, Diagnostic>(list.value(option)?.map(|typed| state.path(&typed)));
    let (baseline, new_baseline, junit) = (path("--baseline")?, path("--save-baseline")?, path("--junit")?);
    let (profile, disambiguated) = (path("--profile")?, path("--disambiguated")?);
    let corpus = list.finish(1..=1)?.remove(0);
    if disambiguated.is_some() && !is_analysed_text(corpus.as_ref()) {
        return Err(arguments.misuse("--disambiguated needs an analysis file (.ana or .and) as the corpus"));
    }
    if corpus != "-" {
        guard.spare(&state.path(&corpus));
        guard.spare(&state.path(&corpus).join("relations"));
    }
    let options = Options {
        corpus,
        with_categories,
        only_failures,
        explains,
        plain,
        baseline,
        new_baseline,
        profile,
        disambiguated,
        junit,
        guard,
    };
    if options.corpus == "-" {
        return if watches {
            Err(arguments.misuse("standard input cannot be watched"))
        } else {
            run(state, output, &options)
        };
    }
    let corpus = state.path(&options.corpus);
    if !watches {
        return run(state, output, &options);
    }
    let read_only = options.baseline.clone().filter(|_| options.baseline != options.new_baseline);
    let files: Vec<PathBuf> = [corpus].into_iter().chain(read_only).collect();
    watch::watch(state, output, &files, |state, output| run(state, output, &options))
}

fn run(state: &mut State, output: &mut Output, options: &Options) -> Outcome {
    // The grammar's own lexicon is set aside while an analysis file runs, and must not be overwritten either.
    let outputs = [
        (Kind::Disambiguated, &options.disambiguated),
        (Kind::Baseline, &options.new_baseline),
        (Kind::Junit, &options.junit),
    ];
    for (kind, path) in outputs {
        if let Some(path) = path {
            options.guard.check(state, kind, path)?;
        }
    }
    Analysed::during(state, output, &options.corpus, |state, output, analysed| run_on(state, output, options, analysed))
}

fn run_on(state: &mut State, output: &mut Output, options: &Options, analysed: Option<Analysed>) -> Outcome {
    // A baseline is UTF-8, whatever the grammar is.
    let reading = Reading { encoding: None, ..state.reading.clone() };
    let read = |path: &PathBuf| match path.is_dir() {
        true => Profile::open(path, reading.limits)?.baseline(),
        false => Baseline::read(&read_text(path, &reading)?),
    };
    let old = options.baseline.as_ref().map(read).transpose()?;
    let corpus = state.path(&options.corpus);
    let skeleton =
        (options.profile.is_some() && corpus.is_dir()).then(|| Profile::open(&corpus, reading.limits)).transpose()?;
    let relations = options.profile.as_ref().map(|folder| folder.join("relations"));
    if let Some(path) = &relations {
        options.guard.check(state, Kind::Profile, path)?;
    }
    let mut kept = Kept {
        results: (old.is_some() || options.new_baseline.is_some()).then(Baseline::default),
        suite: options.junit.as_ref().map(|_| Suite::default()),
        lines: options.explains.then(Vec::new),
        recording: options.profile.as_ref().map(|_| Recording::new(skeleton.as_ref())).transpose()?,
        analysed,
        is_against_gold: options.baseline.as_ref().is_some_and(|path| path.is_dir()),
    };
    check_counts(state, output, options, &mut kept)?;
    if let Some(lines) = kept.lines.take() {
        report_causes(state, output, lines)?;
    }

    if let (Some(path), Some(old), Some(results)) = (&options.baseline, &old, &kept.results) {
        let changes = results.changes_since(old);
        kept.suite.iter_mut().for_each(|suite| changes.iter().for_each(|change| suite.add_change(change)));
        report_changes(output, &path.display().to_string(), &changes)?;
    }
    if let (Some(path), Some(results)) = (&options.new_baseline, &kept.results) {
        options.guard.save(state, output, Kind::Baseline, path, &results.to_text())?;
    }
    if let (Some(folder), Some(recording)) = (&options.profile, kept.recording) {
        std::fs::create_dir_all(folder).map_err(|error| Diagnostic::io("write", folder, &error))?;
        options.guard.write(state, Kind::Profile, &recording.into_files(folder, state.grammar()?))?;
        output.message(&Text::of_line(Style::Faint, format!("wrote {}", folder.display())))?;
    }
    if let (Some(path), Some(analysed)) = (&options.disambiguated, &kept.analysed) {
        options.guard.save(state, output, Kind::Disambiguated, path, &analysed.disambiguated(state.grammar()?))?;
    }
    if let (Some(path), Some(suite)) = (&options.junit, &kept.suite) {
        options.guard.save(state, output, Kind::Junit, path, &suite.to_xml(&options.corpus))?;
    }
    Ok(())
}

fn check_counts(state: &mut State, output: &mut Output, options: &Options, kept: &mut Kept) -> Outcome {
    let (grammar, shown, started) = (state.grammar()?.clone(), state.shown(), Instant::now());
    let (with_categories, needs_structure) = (options.with_categories, kept.results.is_some());
    let most_readings = if kept.recording.is_some() || kept.is_against_gold { MOST_READINGS } else { 0 };
    let needs_entries = options.disambiguated.is_some();
    let examine = |parser: &Parser, counts: &Counts, budget: &mut Budget| {
        let structure = if needs_structure { Structure::of(parser, counts, budget)? } else { Structure::default() };
        let readings = interpret(parser.grammar(), (parser.forest(), counts), most_readings, 0, budget)?;
        let used = if needs_entries { used_entries(parser, counts) } else { Used::default() };
        Ok((structure, readings.into_iter().map(|(_, reading)| reading).collect(), used))
    };
    let ignores_judgements = kept.is_against_gold && state.path(&options.corpus).is_dir();
    // Stored transcripts were blessed without these columns.
    let with_probabilities = grammar.probabilities.is_some() && !output.is_transcript;
    let mut table = verdict::table(with_categories, with_probabilities);
    let mut tally = Tally::default();
    let outcome = parse_each_line(
        state,
        output,
        (&options.corpus, options.plain),
        with_categories,
        (needs_structure || needs_entries || most_readings > 0).then_some(&examine),
        |output, mut parsed, will_wait| {
            if let Some(Sentence { verdict, .. }) = parsed.as_mut().ok().filter(|_| ignores_judgements) {
                (verdict.expected, verdict.must_parse) = (None, false);
            }
            if let (Some(analysed), Ok(Sentence { line, verdict, examined })) = (&mut kept.analysed, &mut parsed) {
                analysed.restore_forms(*line, verdict);
                if let Some((.., used)) = examined.as_mut().filter(|(.., used)| !used.is_empty()) {
                    analysed.used.insert(*line, std::mem::take(used));
                }
            }
            kept.add(&parsed);
            tally.unreadable += usize::from(parsed.is_err());
            if let Ok(Sentence { line, verdict: result, .. }) = parsed {
                tally.add(line, &result);
                if options.only_failures && result.is_ok() {
                } else if output.is_json() {
                    output.result(|| verdict::json(&grammar, &result).field("line", line), Text::default)?;
                } else {
                    if with_categories && !result.has_expectation() && most_readings == 0 {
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
    let name = if options.corpus == "-" {
        "standard input".to_owned()
    } else {
        state.path(&options.corpus).display().to_string()
    };
    if let Some(warning) = tally.warning(&name) {
        output.advise(&warning);
    }
    let seconds = if output.asks { format!(" in {:.2} s", started.elapsed().as_secs_f64()) } else { String::new() };
    let caveats = if output.is_transcript { String::new() } else { tally.caveats(kept.results.is_some()) };
    output.result(|| tally.json(), || tally.text(&seconds, &caveats))
}

impl Kept {
    fn add(&mut self, parsed: &Result<Sentence<Examined>, Diagnostic>) {
        if let Ok(Sentence { line, verdict, examined }) = parsed {
            let (structure, readings, _) = examined.clone().unwrap_or_default();
            self.recording.iter_mut().for_each(|recording| recording.add(*line, verdict, &readings));
            if let Some(results) = &mut self.results {
                let (structure, meanings) =
                    (Some(structure), readings.into_iter().map(|reading| reading.meaning).collect());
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
        match (&mut self.suite, parsed) {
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

fn report_changes(output: &mut Output, file: &str, changes: &[Change]) -> Outcome {
    output.fail(if changes.iter().any(Change::is_failure) { Status::Failure } else { Status::Success });
    let columns = output.columns();
    for change in changes {
        output.result(|| changes::json(change), || changes::text(change, columns))?;
    }
    output.result(|| changes::summary_json(file, changes), || changes::summary_text(file, changes, columns))
}
