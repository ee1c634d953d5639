//! Generating sentences, and listing the words that can continue one.

use super::{Arguments, Command, Outcome, Output, State, Takes, set_start};
use crate::generate::Request;
use crate::grammar::{ANY_STEM, Grammar, SOME_STEMS};
use crate::limits::{Limit, Stop};
use crate::report::{Record, Style, Text, counted, verdict};
use crate::session::Session;
use crate::shell::Progress;
use crate::shell::arguments::number;
use crate::source::Diagnostic;

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "generate (N | --all) [--seed S] [--max-words L] [--from CATEGORY]",
        aliases: &[],
        summary: "Print N different random sentences, or all of them.",
        details: "Every one parses, and there are fewer than N only if there are no more. The same seed gives the same \
                  sentences. --all lists the shortest first. --from takes what `set start` does; quote it if it has spaces.",
        example: "generate 5 --seed 7 --max-words 6 --from np",
        takes: Takes::Nothing,
        run: generate,
    },
    Command {
        usage: "next [WORDS]",
        aliases: &[],
        summary: "List the words that can follow the beginning of a sentence.",
        details: "With features, a word can be listed that fits all before it but leaves no way to finish.",
        example: "next the knights",
        takes: Takes::Words,
        run: next,
    },
];

/// A language may be infinite, so the pager gets it in pieces.
const SENTENCES_PER_PAGE: usize = 2_000;

/// The grammar as `set start` would leave it.
fn starting_from(state: &State, category: &str) -> Result<Grammar, Diagnostic> {
    let mut scratch = State::default();
    (scratch.grammar, scratch.reading) = (Some(state.grammar()?.clone()), state.reading.clone());
    scratch.files.declared_start = state.files.declared_start.clone();
    set_start(&mut scratch, category)?;
    scratch.grammar().cloned()
}

fn generate(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (wants_all, seed, asked_words) = (list.flag("--all"), list.number("--seed")?, list.number("--max-words")?);
    let category = list.value("--from")?;
    let positional = usize::from(!wants_all);
    let count = list.finish(positional..=positional)?.pop().as_deref().map(number).transpose()?;
    let grammar = category.map_or_else(|| state.grammar().cloned(), |category| starting_from(state, &category))?;
    let most_words = state.reading.limits.get(Limit::Words).min(asked_words.unwrap_or(usize::MAX));

    let (mut printed, is_exhaustive) = (0, wants_all || !grammar.is_typed());
    let request = Request { count, seed: seed.unwrap_or(0), most_words };
    let (is_paged, mut page, mut has_seen_enough) = (output.asks && output.pages && wants_all, Text::default(), false);
    let outcome = Session::new(grammar, &state.settings()).generate(request, |words| {
        if !is_paged {
            printed += 1;
            return output.result(
                || Record::new("sentence").field("words", words),
                || Text::of_line(Style::Plain, words.join(" ")),
            );
        }
        if printed > 0 && printed % SENTENCES_PER_PAGE == 0 {
            output.text(&std::mem::take(&mut page))?;
            has_seen_enough = output.ask("More? [Y/n] ") != Some(true);
        }
        if has_seen_enough {
            return Err(Stop::Cancelled.blame(""));
        }
        printed += 1;
        page.line(Style::Plain, words.join(" "));
        output.progress(Some(Progress { done: printed, unit: "sentences", fraction: None }));
        Ok(())
    });
    if is_paged && !has_seen_enough {
        // What was found before an interruption is still shown.
        state.reading.cancel.set(false);
        output.progress(None);
        output.text(&page)?;
    }
    if has_seen_enough || outcome.map(|()| Some(printed) == count)? {
        return Ok(());
    }
    let all = format!(
        "{} of at most {} {}",
        counted(printed, "sentence", "sentences"),
        counted(most_words, "word", "words"),
        if is_exhaustive { "in all" } else { "found; a random search can miss some" }
    );
    output.message(&Text::of_line(Style::Faint, if printed == 0 { all + "; `lint` may say why" } else { all }))
}

fn next(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (typed, grammar) = (arguments.words()?, state.grammar()?);
    let (words, may_end) = state.session()?.next_words(&typed)?;
    let (unknown, columns) = (grammar.unknown_words(&typed), output.columns());
    output.result(
        || Record::new("next").field("words", &words).field("end", may_end).field("unknown", &unknown),
        || {
            let mut text = verdict::unknown_words(grammar, &unknown);
            if !words.is_empty() {
                text.wrapped(Style::Word, &words.join(" "), columns);
            }
            let following = format!("{} can follow", counted(words.len(), "word", "words"));
            match (words.is_empty(), may_end) {
                (true, false) => text.line(Style::Bad, "no sentence begins so"),
                (true, true) => text.line(Style::Good, "the sentence must end here"),
                (false, false) => text.line(Style::Good, following),
                (false, true) => text.line(Style::Good, following + ", or the sentence can end here"),
            };
            if grammar.lexicon.word(ANY_STEM).is_some() && words.len() >= SOME_STEMS {
                text.line(Style::Faint, "Of an open class these may be only some.");
            }
            text
        },
    )
}
