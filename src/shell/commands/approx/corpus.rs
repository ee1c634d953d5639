//! Running a corpus through the automaton.

use super::query::{answer, start};
use super::{Arguments, Outcome, Output, State, built};
use crate::corpus::{Analysis, Case, Judge, Structure};
use crate::forest::Count;
use crate::limits::Budget;
use crate::report::approx::Answer;
use crate::report::{Record, Style, Text, counted};
use crate::session::Session;
use crate::shell::Status;
use crate::shell::commands::corpus::options::{Options, Records};
use crate::shell::commands::corpus::{ROWS_AT_ONCE, judge_each};
use crate::source::Diagnostic;

struct Judged {
    line: usize,
    /// With the words, if a limit was reached.
    answer: Result<Answer, (Vec<String>, Diagnostic)>,
}

pub(super) fn recfile(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let with_parses = list.flag("--parse");
    // Nothing is done here but counting.
    list.flag("--count");
    if let Some(option) = ["--why", "--profile", "--disambiguated"].into_iter().find(|option| list.flag(option)) {
        return Err(arguments.misuse(format!("{option} needs trees, so only `recfile` has it")));
    }
    let options = Options::take(list, arguments, state)?;
    options.repeat(state, output, |state, output| {
        let mut records = options.begin(state, Judge::Automaton)?;
        check(state, output, &options, with_parses, &mut records)?;
        options.finish(state, output, records)
    })
}

fn check(
    state: &mut State,
    output: &mut Output,
    options: &Options,
    with_parses: bool,
    records: &mut Records,
) -> Outcome {
    // A missing file is better found before a long build.
    let path = state.path(&options.corpus);
    if options.corpus != "-" && !path.exists() {
        crate::source::open(&path)?;
    }
    let (approximation, grammar) = (built(state, output)?, state.grammar()?.clone());
    let (cursor, settings, reading) = (start(&approximation, state)?, state.settings(), state.reading.clone());
    let new_worker = || (cursor.clone(), with_parses.then(|| Session::new(grammar.clone(), &settings)));
    let judge = |(cursor, session): &mut (_, Option<Session>), case: Case| {
        let (budget, line) = (Budget::timed(reading.limits, &reading.cancel), case.line);
        let answer = match answer((&approximation, &grammar), cursor, case.words.clone(), budget) {
            Ok(answer) => answer,
            Err(limit) => return (Some(limit.clone()), Judged { line, answer: Err((case.words, limit)) }),
        };
        let expected = if case.must_parse { Some(one_if(true)) } else { case.expected.clone() };
        let parsed = session.as_mut().map(|session| session.judge(case, false, |_, _, _| Ok(())).0.parses).transpose();
        let answer = Answer { expected, parses: parsed.clone().unwrap_or(None), ..answer };
        (parsed.err(), Judged { line, answer: Ok(answer) })
    };

    let mut table = Answer::table(with_parses);
    let (mut sentences, mut accepted, mut failed) = (0, 0, 0);
    let corpus = (options.corpus.as_str(), options.plain);
    let outcome = judge_each(state, output, corpus, new_worker, judge, |output, judged, will_wait| {
        record(records, &judged);
        if let Ok(Judged { line, answer }) = judged {
            sentences += 1;
            accepted += usize::from(answer.as_ref().is_ok_and(|answer| answer.is_accepted));
            failed += usize::from(!answer.as_ref().is_ok_and(Answer::is_ok));
            match answer.ok().filter(|answer| !options.only_failures || !answer.is_ok()) {
                Some(answer) if output.is_json() => {
                    output.result(|| answer.json().field("line", line), Text::default)?
                }
                Some(answer) => answer.add_row(&mut table, line, with_parses),
                None => {}
            }
        }
        if table.len() >= ROWS_AT_ONCE || will_wait {
            output.text(&table.draw(output.columns()))?;
            output.flush();
        }
        Ok(())
    });
    let (status, style) = if failed > 0 { (Status::Failure, Style::Bad) } else { (Status::Success, Style::Good) };
    output.fail(status);
    output.text(&table.draw(output.columns())).and(outcome)?;
    if sentences == 0 && output.status == Status::Error {
        return Ok(());
    }
    let total = counted(sentences, "sentence", "sentences");
    output.result(
        || Record::new("summary").field("sentences", sentences).field("failed", failed).field("accepted", accepted),
        || Text::of_line(style, format!("{total}, {accepted} accepted, {failed} failed")),
    )
}

fn one_if(is_accepted: bool) -> Count {
    Count::Finite(u8::from(is_accepted).into())
}

/// In a baseline, a sentence that is accepted has one parse.
fn record(records: &mut Records, judged: &Result<Judged, Diagnostic>) {
    let Ok(Judged { line, answer }) = judged else {
        if let (Some(suite), Err(malformed)) = (&mut records.suite, judged) {
            suite.add_malformed(malformed);
        }
        return;
    };
    let (words, accepted) = match answer {
        Ok(answer) => (&answer.words, Some(answer.is_accepted)),
        Err((words, _)) => (words, None),
    };
    if let Some(results) = &mut records.results {
        let analysis = |accepted| Analysis {
            parses: one_if(accepted),
            structure: Some(Structure::default()),
            meanings: Vec::new(),
        };
        results.add(words, *line, accepted.map(analysis));
    }
    if let Some(suite) = &mut records.suite {
        let failure =
            answer.as_ref().is_ok_and(|answer| !answer.is_ok()).then(|| "rejected, though it should parse".to_owned());
        suite.add_case(*line, words, failure, answer.as_ref().err().map(|(_, limit)| limit));
    }
}
