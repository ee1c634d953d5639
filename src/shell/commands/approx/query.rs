//! Questions to the automaton.

use super::{Arguments, Outcome, Output, State, built, metered};
use crate::approx::Approximation;
use crate::automata::{Cursor, strings};
use crate::grammar::Grammar;
use crate::limits::{Budget, Limit};
use crate::report::approx::{self as report, Answer};
use crate::report::{Record, Style, Text};
use crate::shell::arguments::{List, number};
use crate::source::Diagnostic;

/// The longest sentence that `generate` and `gap` consider unless told otherwise.
const MOST_WORDS: usize = 30;
const GAPS: usize = 5;

pub(super) fn start<'a>(approximation: &'a Approximation, state: &State) -> Result<Cursor<'a>, Diagnostic> {
    Cursor::new(&approximation.network, &mut state.budget()).map_err(|stop| stop.blame("this network"))
}

pub(super) fn answer(
    (approximation, grammar): (&Approximation, &Grammar),
    cursor: &mut Cursor,
    words: Vec<String>,
    mut budget: Budget,
) -> Result<Answer, Diagnostic> {
    let reached = approximation.read(grammar, cursor, (&words, true), &mut budget)?;
    Ok(Answer { words, is_accepted: cursor.is_accepting(), reached, expected: None, parses: None })
}

pub(super) fn rec(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (words, approximation, columns) = (arguments.words()?, built(state, output)?, output.columns());
    let answer = answer((&approximation, state.grammar()?), &mut start(&approximation, state)?, words, state.budget())?;
    let grammar = state.grammar()?;
    output.result(|| answer.json(), || answer.text(grammar, columns))
}

pub(super) fn next(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (prefix, approximation, columns) = (arguments.words()?, built(state, output)?, output.columns());
    let mut cursor = start(&approximation, state)?;
    approximation.read(state.grammar()?, &mut cursor, (&prefix, false), &mut state.budget())?;
    let (words, may_end) = (approximation.next_words(&cursor), cursor.is_accepting());
    output.result(|| report::next_json(&words, may_end), || report::next_text(&words, may_end, columns))
}

fn most_words(state: &State, list: &mut List) -> Result<usize, Diagnostic> {
    Ok(list.number("--max-words")?.unwrap_or(MOST_WORDS).min(state.reading.limits.get(Limit::Words)))
}

pub(super) fn generate(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (seed, most_words) = (list.number("--seed")?.unwrap_or(0), most_words(state, &mut list)?);
    let count = number(&list.finish(1..=1)?[0])?;
    let approximation = built(state, output)?;
    let sentences = metered(state.budget(), output, |meter| {
        strings::random(&approximation.network, &approximation.alphabet, (count, most_words), seed, meter)
    });
    let sentences = sentences.map_err(|stop| stop.blame("generating these sentences"))?;
    for words in &sentences {
        output
            .result(|| Record::new("sentence").field("words", words), || Text::of_line(Style::Word, words.join(" ")))?;
    }
    if sentences.len() < count {
        output.message(&Text::of_line(Style::Faint, format!("There are no more within --max-words {most_words}.")))?;
    }
    Ok(())
}

pub(super) fn gap(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let most_words = most_words(state, &mut list)?;
    let count = list.finish(0..=1)?.first().map_or(Ok(GAPS), |typed| number(typed))?;
    let (approximation, grammar) = (built(state, output)?, state.grammar()?);
    let gaps = metered(state.budget(), output, |meter| {
        approximation.gaps(grammar, state.settings().mode(grammar), (count, most_words), meter)
    })?;
    if !output.is_json() {
        return output.text(&report::gaps_text(&approximation, &gaps, count, output.columns()));
    }
    gaps.found.iter().try_for_each(|gap| output.result(|| report::gap_json(&approximation, gap), Text::default))?;
    let complete_to = (gaps.found.len() < count).then_some(gaps.complete_to);
    output.result(
        || Record::new("gaps").field("found", gaps.found.len()).field("complete_to", complete_to),
        Text::default,
    )
}
