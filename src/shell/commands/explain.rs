//! Asking why a sentence fails.

use super::corpus::evidence;
use super::edges::span;
use super::inspect::rules_called;
use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::explain::Question;
use crate::notation::Files;
use crate::report::why;

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "why [--not] [--corpus F] [--all] [WORDS | I J [RULE] | --rule RULE]",
    aliases: &[],
    summary: "Explain why a sentence, by default the last one, has no parse.",
    details: "The findings are the likeliest mistakes, each with an edit that has been tried: a value or a link that clashes, a \
                  wrong category or type, daughters that are out of order, missing or too many, or a missing rule, entry or affix. \
                  --not is for a sentence that parses and should not, and looks for the missing constraint or the surplus rule. \
                  --corpus F prefers the edits that mend the failures in F and break nothing there. Without it, edits are tried \
                  on generated sentences and on those that you have parsed. I and J ask about those words of the last sentence, \
                  and RULE why that rule does not build them.",
    example: "why the knights feasts",
    takes: Takes::Words,
    run: explain_failure,
}];

const LIKELIEST: usize = 3;

impl State {
    /// A plain question for `why`, with all that it needs to try edits.
    pub(super) fn question(&self) -> Question {
        let files = Files {
            recipe: self.files.recipe.clone(),
            reading: self.reading.clone(),
            has_own_start: self.preferences.start.is_some(),
        };
        Question {
            files: Some(files),
            earlier: self.files.earlier.clone(),
            parsed_earlier: self.last.accepted.clone(),
            ..Question::default()
        }
    }
}

fn explain_failure(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (mut options, rest) = arguments.split_options(&["--rule", "--corpus"])?;
    let (all, mut rule) = (options.flag("--all"), options.value("--rule")?);
    let (mut question, corpus) = (state.question(), options.value("--corpus")?);
    (question.is_negative, question.lists_candidates) = (options.flag("--not"), options.flag("--candidates"));
    options.finish(0..=0)?;
    let (start, after_start) = rest.split_first();
    let (end, after_end) = after_start.split_first();
    let is_literal = question.is_negative
        || arguments.text().strip_suffix(rest.text()).is_some_and(|options| options.trim_end().ends_with("--"));
    let is_about_last = !is_literal && state.sentence_or_last(Vec::new()).is_ok();
    let words = if is_about_last && [start, end].iter().all(|position| position.parse::<usize>().is_ok()) {
        question.span = Some(span(state.parsed()?, start, end)?);
        rule = rule.or((!after_end.text().is_empty()).then(|| after_end.text().to_owned()));
        Vec::new()
    } else if is_about_last && (rest.text().contains("===>") || rest.text().contains(" ->")) {
        rule = Some(rest.text().to_owned());
        Vec::new()
    } else {
        rest.words()?
    };
    let is_new = !words.is_empty();
    let words = state.sentence_or_last(words)?;
    if let Some(corpus) = corpus {
        question.corpus = evidence(state, output, &corpus)?;
    }
    let grammar = state.grammar()?;
    if let Some(rule) = rule {
        if question.is_negative {
            return Err(arguments.misuse("--not asks about a whole sentence, and takes no rule"));
        }
        question.rules = rules_called(grammar, &rule)?;
    }
    let explanation = state.session()?.why(&words, &question)?;
    let columns = output.columns().min(100);
    output.result(
        || why::json(grammar, &explanation),
        || why::text(grammar, &explanation, if all { usize::MAX } else { LIKELIEST }, columns),
    )?;
    state.last.findings = why::findings(grammar, &explanation);
    if question.is_negative {
        state.last.accepted.retain(|accepted| *accepted != words);
    }
    if is_new {
        state.mention(words);
    }
    Ok(())
}
