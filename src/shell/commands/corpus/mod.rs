//! Running a corpus, and the one loop that every command on a corpus shares.

mod analysed;
mod coverage;
pub(super) mod options;
mod recfile;
mod round_trip;
mod tally;
mod watch;

use super::{Command, Outcome, Output, State, Takes};
use crate::chart::Parser;
use crate::corpus::{self, Case, Verdict};
use crate::explain::Line;
use crate::forest::Counts;
use crate::limits::{Budget, Stop};
use crate::session::Session;
use crate::shell::streams::Stream;
use crate::source::Diagnostic;

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "recfile [--count] [--failures] [--why] [--round-trip] [--plain CHAR] [--save-baseline F] [--baseline F] [--profile DIR] [--disambiguated F] [--junit F] [--force] [--watch] FILE",
        aliases: &[],
        summary: "Parse a corpus, and check the counts that it expects.",
        details: "A line is `WORDS`, `test([WORDS]).`, `N : WORDS` for exactly N parses, or `* WORDS` for none. The categories of a sentence \
                  with no expectation are printed. --count only counts trees, and --failures lists only the sentences that fail. \
                  --why groups the failures by their likeliest cause. --round-trip also checks that each sentence comes back from its meaning, \
            and lists what else does. \
                  With --plain every line is just a sentence, up to a comment that starts with CHAR. \
                  The file `-` is standard input. --save-baseline F keeps the results, and --baseline F reports the sentences that have \
                  since been gained, lost, or changed in count or structure. FILE and the baseline may be [incr tsdb()] \
                  profiles, and --profile DIR writes one. In an analysis file (.ana, .and) each token has its own \
                  analyses, and --disambiguated F writes it with those that are in a parse. --junit F writes the run for a CI server. --watch runs \
                  again whenever a file changes.",
        example: "recfile --failures grammars/english.txt",
        takes: Takes::Files,
        run: recfile::recfile,
    },
    Command {
        usage: "coverage [--trees] [--all] FILE",
        aliases: &[],
        summary: "List the rules and entries that no parse of a corpus uses.",
        details: "An edge that is in no parse does not count. The corpus is as for `recfile`, but its counts are not checked. \
                  For a file of trees, which --trees insists on, list the commonest local trees that the templates miss, or --all.",
        example: "coverage grammars/english.txt",
        takes: Takes::Files,
        run: coverage::coverage,
    },
];

/// Rows that are held back so that their columns line up.
pub(super) const ROWS_AT_ONCE: usize = 500;

type Examine<'a, T> = dyn Fn(&Parser, &Counts, &mut Budget) -> Result<T, Stop> + Sync + 'a;

pub(super) struct Sentence<T> {
    pub line: usize,
    pub verdict: Verdict,
    /// What was read off its chart, if it got one.
    pub examined: Option<T>,
}

/// The lines of the corpus that is `typed`, as evidence for `why`. Malformed ones are reported.
pub(super) fn evidence(state: &mut State, output: &mut Output, typed: &str) -> Result<Vec<Line>, Diagnostic> {
    let (grammar, mut file, mut evidence) = (state.grammar()?.clone(), None, Vec::new());
    let (lines, stream) = state.open(output, typed, &mut file)?;
    for case in stream.cases(lines, Some(&grammar.lexicon)) {
        match case {
            Ok(Case { words, expected, line, .. }) => {
                evidence.push(Line { number: line, forms: grammar.forms(&words).into_owned(), expected });
            }
            Err(malformed) => output.report(&malformed),
        }
    }
    if evidence.is_empty() {
        output.advise(&stream.nothing_found("sentences"));
    }
    Ok(evidence)
}

/// Parses the corpus that is `typed`, and `examine`s each chart on the thread that filled it.
/// `take` gets the lines in order, and whether a pipe is about to be waited for. Malformed lines
/// and limits have been reported by then.
pub(super) fn parse_each<T: Send>(
    state: &mut State,
    output: &mut Output,
    typed: &str,
    with_categories: bool,
    examine: Option<&Examine<T>>,
    take: impl FnMut(&mut Output, Result<Sentence<T>, Diagnostic>, bool) -> Outcome,
) -> Outcome {
    parse_each_line(state, output, (typed, None), with_categories, examine, take)
}

/// As [`parse_each`]. With a comment character, every line is just a sentence.
fn parse_each_line<T: Send>(
    state: &mut State,
    output: &mut Output,
    (typed, plain): (&str, Option<char>),
    with_categories: bool,
    examine: Option<&Examine<T>>,
    take: impl FnMut(&mut Output, Result<Sentence<T>, Diagnostic>, bool) -> Outcome,
) -> Outcome {
    let (grammar, settings) = (state.grammar()?.clone(), state.settings());
    let parse = |session: &mut Session, case: Case| {
        let line = case.line;
        let (verdict, examined) = match examine {
            Some(examine) => session.judge(case, with_categories, examine),
            None => (session.judge(case, with_categories, |_, _, _| Ok(())).0, None),
        };
        (verdict.parses.as_ref().err().cloned(), Sentence { line, verdict, examined })
    };
    judge_each(state, output, (typed, plain), || Session::new(grammar.clone(), &settings), parse, take)
}

/// Each thread `judge`s lines with a worker of its own. A limit that a line reaches is returned beside its result.
pub(super) fn judge_each<W: Send, T: Send>(
    state: &mut State,
    output: &mut Output,
    (typed, plain): (&str, Option<char>),
    new_worker: impl Fn() -> W + Sync,
    judge: impl Fn(&mut W, Case) -> (Option<Diagnostic>, T) + Sync,
    mut take: impl FnMut(&mut Output, Result<T, Diagnostic>, bool) -> Outcome,
) -> Outcome {
    let (grammar, mut file) = (state.grammar()?.clone(), None);
    let (lines, stream) = state.open(output, typed, &mut file)?;
    let Stream { name, reading, jobs, .. } = &stream;

    let (mut done, mut is_empty) = (0, true);
    let work = |worker: &mut W, case: Case| -> Result<_, Stop> {
        reading.cancel.check()?;
        Ok((case.line, case.offset, judge(worker, case)))
    };
    let cases = stream.cases(lines, Some(&grammar.lexicon)).plain(plain);
    let outcome = corpus::run(cases, *jobs, new_worker, work, |result, will_wait| {
        is_empty = false;
        let (line, offset, (limit, judged)) = match result {
            Ok(worked) => reading.cancel.check().and(worked).map_err(|stop| stop.blame(""))?,
            Err(malformed) => {
                output.report(&malformed);
                return take(output, Err(malformed), will_wait);
            }
        };
        if let Some(limit) = limit {
            output.report(&Diagnostic { message: format!("{} in {name}, line {line}", limit.message), ..limit });
        }
        done += 1;
        output.progress(stream.progress(done, "sentences", offset));
        take(output, Ok(judged), will_wait)
    });
    output.progress(None);
    if is_empty {
        output.advise(&stream.nothing_found("sentences"));
    }
    outcome
}
