//! Running a corpus through the automaton.

use super::query::{answer, start};
use super::{Arguments, Outcome, Output, State, built};
use crate::corpus::{self, Case};
use crate::forest::Count;
use crate::limits::Budget;
use crate::report::approx::Answer;
use crate::report::{Record, Style, Text, counted};
use crate::session::Session;
use crate::shell::streams::Stream;
use crate::shell::{Progress, Status};
use crate::source::{self, Diagnostic};

/// Rows that are held back so that their columns line up.
const ROWS_AT_ONCE: usize = 500;

pub(super) fn recfile(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (with_parses, only_failures) = (list.flag("--parse"), list.flag("--failures"));
    let name = list.finish(1..=1)?.remove(0);
    // A missing file is better found before a long build.
    (name != "-").then(|| source::open(&state.path(&name))).transpose()?;
    let (approximation, grammar) = (built(state, output)?, state.grammar()?.clone());
    let (cursor, settings, mut file) = (start(&approximation, state)?, state.settings(), None);
    let (lines, stream) = state.open(output, &name, &mut file)?;
    let Stream { name, reading, jobs, size, .. } = &stream;

    let judge = |(cursor, session): &mut (_, Option<Session>), case: Case| {
        let (budget, line) = (Budget::timed(reading.limits, &reading.cancel), case.line);
        let expected = if case.must_parse { Some(Count::Finite(1u8.into())) } else { case.expected.clone() };
        let answer = answer((&approximation, &grammar), cursor, case.words.clone(), budget);
        let answer = answer.map(|answer| Answer { expected, ..answer });
        (
            line,
            answer,
            session.as_mut().map(|session| session.judge(case, false, |_, _, _| Ok(())).0.parses).transpose(),
        )
    };
    let mut table = Answer::table(with_parses);
    let (mut sentences, mut accepted, mut failed) = (0, 0, 0);
    let new_worker = || (cursor.clone(), with_parses.then(|| Session::new(grammar.clone(), &settings)));
    let cases = stream.cases(lines, Some(&grammar.lexicon));
    let outcome = corpus::run(cases, *jobs, new_worker, judge, |result, will_wait| {
        reading.cancel.check().map_err(|stop| stop.blame(""))?;
        let Ok((line, answer, parses)) = result.inspect_err(|malformed| output.report(malformed)) else {
            return Ok(());
        };
        sentences += 1;
        if let Some(limit) = answer.as_ref().err().or(parses.as_ref().err()) {
            output
                .report(&Diagnostic { message: format!("{} in {name}, line {line}", limit.message), ..limit.clone() });
        }
        let answer = answer.ok().map(|answer| Answer { parses: parses.ok().flatten(), ..answer });
        accepted += answer.iter().filter(|answer| answer.is_accepted).count();
        failed += usize::from(!answer.as_ref().is_some_and(Answer::is_ok));
        match answer.filter(|answer| !only_failures || !answer.is_ok()) {
            Some(answer) if output.is_json() => output.result(|| answer.json().field("line", line), Text::default)?,
            Some(answer) => answer.add_row(&mut table, line, with_parses),
            None => {}
        }
        output.progress(Some(Progress { done: sentences, unit: "sentences", fraction: None }));
        if table.len() >= ROWS_AT_ONCE || will_wait && size.is_none() {
            output.text(&table.draw(output.columns()))?;
            output.flush();
        }
        Ok(())
    });
    output.progress(None);
    let (status, style) = if failed > 0 { (Status::Failure, Style::Bad) } else { (Status::Success, Style::Good) };
    output.fail(status);
    output.text(&table.draw(output.columns())).and(outcome)?;
    if sentences == 0 && output.status == Status::Error {
        return Ok(());
    } else if sentences == 0 {
        output.advise(&stream.nothing_found("sentences"));
    }
    let total = counted(sentences, "sentence", "sentences");
    output.result(
        || Record::new("summary").field("sentences", sentences).field("failed", failed).field("accepted", accepted),
        || Text::of_line(style, format!("{total}, {accepted} accepted, {failed} failed")),
    )
}
