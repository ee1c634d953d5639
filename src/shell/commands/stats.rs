//! `stats`: parsing again, counting the work.

use std::time::{Duration, Instant};

use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::chart::Strategy;
use crate::report::stats::Stats;
use crate::session::Session;
use crate::shell::Progress;
use crate::source::Diagnostic;

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "stats [--all] [--time] [WORDS | --file FILE]",
    aliases: &[],
    summary: "Show which rules the parser's work goes to.",
    details: "For these words, a corpus, or else the last sentence, parsed as `recfile` does. A unification is done once however \
              often its two sides meet, and is avoided if the quick check sees that it would fail. Times are shown on a terminal, or with --time.",
    example: "stats --file grammars/english.txt",
    takes: Takes::Words,
    run: stats,
}];

const BUSIEST_RULES: usize = 10;

fn stats(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (mut options, sentence) = arguments.split_options(&["--file"])?;
    let sentence = sentence.words()?;
    let (all, is_timed, file) =
        (options.flag("--all"), options.flag("--time") || output.asks, options.value("--file")?);
    options.finish(0..=0)?;
    let grammar = state.grammar()?.clone();
    let mut settings = state.settings();
    // A chart that is given up for the stages would count its work twice.
    if settings.strategy == Strategy::Auto {
        settings.strategy = Strategy::Chart;
    }
    let (mut session, mut opened) = (Session::new(grammar.clone(), &settings), None);
    let sentences: Box<dyn Iterator<Item = Result<Vec<String>, Diagnostic>>> = match file {
        Some(_) if !sentence.is_empty() => return Err(arguments.misuse("give words or a file, not both")),
        Some(file) => {
            let (lines, stream) = state.open(output, &file, &mut opened)?;
            Box::new(stream.cases(lines, Some(&grammar.lexicon)).map(|case| Ok(case?.words)))
        }
        None => Box::new([Ok(state.sentence_or_last(sentence)?)].into_iter()),
    };

    session.parser.count_work();
    let (mut done, mut slowest) = (0, (Duration::ZERO, Vec::new()));
    for words in sentences {
        let (words, started) = (words?, Instant::now());
        // The work up to a limit is what shows why it was reached.
        let limit = session.parse(&grammar.forms(&words)).err();
        session.cancel.check().map_err(|stop| stop.blame(""))?;
        limit.iter().for_each(|limit| output.report(limit));
        (done, slowest) = (done + 1, slowest.max((started.elapsed(), words)));
        output.progress(Some(Progress { done, unit: "sentences", fraction: None }));
    }
    output.progress(None);
    let stats = Stats {
        grammar: &grammar,
        work: &session.parser.into_work(),
        sentences: done,
        slowest: is_timed.then_some(slowest),
    };
    let columns = output.columns();
    output.result(|| stats.json(), || stats.text(if all { usize::MAX } else { BUSIEST_RULES }, columns))
}
