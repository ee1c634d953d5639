//! Running a corpus.

use std::fs::File;
use std::time::Instant;

use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::chart::Parser;
use crate::corpus::{self, Case, Cases, Verdict};
use crate::limits::Budget;
use crate::report::{Record, Style, Text, counted, verdict};
use crate::shell::{Progress, Status};
use crate::source::{Diagnostic, Lines};

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "recfile [--count] [--failures] FILE",
    aliases: &[],
    summary: "Parse a corpus, and check the counts that it expects.",
    details: "A line is `WORDS`, `test([WORDS]).`, `N : WORDS` for exactly N parses, or `* WORDS` for none. The categories of a sentence \
              with no expectation are printed. --count only counts trees, and --failures lists only the sentences that fail. \
              The file `-` is standard input.",
    example: "recfile --failures grammars/english.txt",
    takes: Takes::Files,
    run: recfile,
}];

/// Rows that are held back so that their columns line up.
const ROWS_AT_ONCE: usize = 500;

fn recfile(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (with_categories, only_failures) = (!list.flag("--count"), list.flag("--failures"));
    let typed = list.finish(1..=1)?.remove(0);
    let grammar = state.grammar()?.clone();
    let (mode, jobs, shown, reading) = (state.mode(true), state.jobs(), state.shown(), state.reading.clone());
    let mut file;
    let (lines, name, size) = if typed == "-" {
        (state.input(output), "standard input".to_owned(), None)
    } else {
        let path = state.path(&typed);
        let opened = File::open(&path).map_err(|error| Diagnostic::io("read", &path, &error))?;
        let size = opened.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        file = Lines::new(opened, reading.encoding);
        (&mut file, path.display().to_string(), size)
    };

    let started = Instant::now();
    let mut table = verdict::table(with_categories);
    let (mut sentences, mut failed) = (0, 0);
    let parse = |parser: &mut Parser, case: Case| {
        let place = (case.line, case.offset);
        let budget = Budget::timed(reading.limits, &reading.cancel);
        reading.cancel.check().map(|()| (place, Verdict::of(case, parser, budget, with_categories)))
    };
    let outcome = corpus::run(
        Cases::new(lines, name.clone(), &grammar.lexicon),
        jobs,
        || Parser::new(grammar.clone(), mode),
        parse,
        |result, will_wait| {
            match result {
                Err(malformed) => output.report(&malformed),
                Ok(parsed) => {
                    let ((line, offset), result) = reading.cancel.check().and(parsed).map_err(|stop| stop.blame(""))?;
                    sentences += 1;
                    failed += usize::from(!result.is_ok());
                    if let Err(limit) = &result.parses {
                        output.report(&Diagnostic {
                            message: format!("{} in {name}, line {line}", limit.message),
                            ..limit.clone()
                        });
                    }
                    if only_failures && result.is_ok() {
                    } else if output.is_json() {
                        output.result(|| verdict::json(&result).field("line", line), Text::default)?;
                    } else {
                        if with_categories && result.expected.is_none() {
                            output.text(
                                verdict::string(&result.words, output.columns())
                                    .append(&verdict::categories(&grammar, &result, shown))
                                    .end_line(),
                            )?;
                        }
                        verdict::add_row(&mut table, line, &result, with_categories);
                    }
                    output.progress(Some(Progress {
                        done: sentences,
                        unit: "sentences",
                        fraction: size.map(|size| offset as f64 / size as f64),
                    }));
                }
            }
            if table.len() >= ROWS_AT_ONCE || will_wait && size.is_none() {
                output.text(&table.draw(output.columns()))?;
                output.flush();
            }
            Ok(())
        },
    );
    output.progress(None);
    output.fail(if failed > 0 { Status::Failure } else { Status::Success });
    output.text(&table.draw(output.columns())).and(outcome)?;

    let seconds = if output.asks { format!(" in {:.2} s", started.elapsed().as_secs_f64()) } else { String::new() };
    output.result(
        || Record::new("summary").field("sentences", sentences).field("failed", failed),
        || {
            Text::of_line(
                if failed > 0 { Style::Bad } else { Style::Good },
                format!("{}, {failed} failed{seconds}", counted(sentences, "sentence", "sentences")),
            )
        },
    )
}
