//! From meanings to sentences: `realise`, `paraphrase` and `translate`.

use std::path::PathBuf;

use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::grammar::Grammar;
use crate::notation::{self, ReadOptions, Recipe, read_text};
use crate::realise::{self, Realisation, RealiseOptions};
use crate::report::{Style, realisation};
use crate::semantics::Mrs;
use crate::shell::arguments::List;
use crate::shell::stamps::{Stamps, first_changed, stamps_of};
use crate::source::{Diagnostic, Location};

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "realise [--loose] [--max-words L] (MEANING | --file F)",
        aliases: &["realize"],
        summary: "Print every sentence that has a meaning, or say why there is none.",
        details: "For a TDL grammar a meaning is SimpleMRS, and F has one after another. --loose also takes sentences whose own \
            meaning says less. For other grammars it is a value of `SEM`, or of the path in `set meaning`, and F has one a line.",
        example: "realise [ RELS: < [ pron ARG0: x1 CARG: \"mi\" ] [ _dormi_v ARG1: x1 ] > ]",
        takes: Takes::Files,
        run: realise,
    },
    Command {
        usage: "paraphrase [--loose] [--max-words L] [WORDS]",
        aliases: &[],
        summary: "Parse a sentence, and print every sentence with the meaning of one of its readings.",
        details: "Without words it takes the last sentence. What should not be among the results shows where the grammar is too lenient.",
        example: "paraphrase La knabo manĝos la pomon.",
        takes: Takes::Words,
        run: paraphrase,
    },
    Command {
        usage: "translate --to GRAMMAR [--via TRANSFER] [--trace] [WORDS]",
        aliases: &[],
        summary: "Parse a sentence, rewrite its meanings, and realise them in another TDL grammar.",
        details: "Both grammars are named as for `load`, and kept until their files change. --trace shows the meaning after each rule.",
        example: "translate --to grammars/esperanto --via grammars/esperanto/opposites La granda hundo dormas.",
        takes: Takes::Words,
        run: translate,
    },
];

/// The grammars that `translate` has loaded, the latest last.
#[derive(Default)]
pub(in crate::shell) struct OtherGrammars(Vec<(PathBuf, Grammar, Stamps)>);

/// A target and a transfer grammar for each direction.
const GRAMMARS_KEPT: usize = 4;

impl State {
    pub(super) fn realise_options(&self) -> RealiseOptions {
        RealiseOptions { meaning_path: self.preferences.meaning.clone(), ..RealiseOptions::default() }
    }

    fn other_grammar(&mut self, typed: &str, output: &mut Output) -> Result<Grammar, Diagnostic> {
        let (path, kept) = (self.path(typed), &mut self.tools.others.0);
        kept.retain(|(.., stamps)| first_changed(stamps).is_none());
        if let Some((_, grammar, _)) = kept.iter().find(|(own, ..)| *own == path) {
            return Ok(grammar.clone());
        }
        let reading = ReadOptions { notation: None, ..self.reading.clone() };
        let (grammar, diagnostics) =
            notation::load(&Recipe::whole(std::slice::from_ref(&path)), &reading, &mut Default::default());
        diagnostics.iter().for_each(|diagnostic| output.report(diagnostic));
        let grammar = grammar
            .ok_or_else(|| Diagnostic::error(format!("{} has errors, so nothing is translated", path.display())))?;
        kept.drain(..kept.len().saturating_sub(GRAMMARS_KEPT - 1));
        kept.push((path, grammar.clone(), stamps_of(&grammar)));
        Ok(grammar)
    }
}

fn options(state: &State, list: &mut List) -> Result<RealiseOptions, Diagnostic> {
    Ok(RealiseOptions {
        is_loose: list.flag("--loose"),
        most_words: list.number("--max-words")?,
        ..state.realise_options()
    })
}

fn show(state: &State, output: &mut Output, result: &Realisation) -> Outcome {
    state.reading.cancel.check().map_err(|stop| stop.blame(""))?;
    result.limit.iter().for_each(|limit| output.report(limit));
    let columns = output.columns();
    output.result(|| realisation::json(result), || realisation::text(result, state.shown(), columns))
}

fn realise(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (mut list, rest) = arguments.split_options(&["--file", "--max-words"])?;
    let (options, file) = (options(state, &mut list)?, list.value("--file")?);
    list.finish(0..=0)?;
    let text = if rest.is_query() { rest.words()?.join(" ") } else { rest.text().to_owned() };
    match (file, text.is_empty()) {
        (Some(file), true) => realise_file(state, output, &file, &options),
        (None, false) => {
            let result =
                realise::realise_text(state.grammar()?, &text, (&options, &state.reading), &mut state.budget())?;
            show(state, output, &result)
        }
        _ => Err(arguments.misuse("give either a meaning or --file")),
    }
}

fn realise_file(state: &mut State, output: &mut Output, typed: &str, options: &RealiseOptions) -> Outcome {
    let source = read_text(&state.path(typed), &state.reading)?;
    let (grammar, mut count) = (state.grammar()?, 0);
    let mut take = |output: &mut Output, result: Result<Realisation, Diagnostic>| {
        count += 1;
        if !output.is_json() {
            output.line(Style::Heading, format!("Meaning {count}"))?;
        }
        match result {
            Ok(result) => return show(state, output, &result),
            Err(malformed) => output.report(&malformed),
        }
        Ok(())
    };
    if grammar.is_typed() {
        for mrs in Mrs::read_each(&source.text) {
            let result = match mrs {
                Ok(mrs) => Ok(realise::realise(grammar, &mrs, options, &mut state.budget())?),
                Err((at, expected)) => {
                    Err(Diagnostic::error(format!("expected {expected}")).at(Location::new(&source, at..at + 1)))
                }
            };
            take(output, result)?;
        }
    } else {
        for (number, line) in (1..).zip(source.text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
            let result = realise::realise_text(grammar, line, (options, &state.reading), &mut state.budget());
            take(
                output,
                result.map_err(|error| error.at(Location::in_line(source.name(), number, line, 0..line.len()))),
            )?;
        }
    }
    if count == 0 {
        output.advise(&Diagnostic::warning(format!("{} has no meanings", source.name())));
    }
    Ok(())
}

fn paraphrase(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (mut list, rest) = arguments.split_options(&["--max-words"])?;
    let options = options(state, &mut list)?;
    list.finish(0..=0)?;
    let words = state.sentence_or_last(rest.words()?)?;
    let result = state.session()?.paraphrase(&words, &options)?;
    state.mention(words);
    show(state, output, &result)
}

fn translate(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (mut list, rest) = arguments.split_options(&["--to", "--via"])?;
    let (target, transfer, is_traced) = (list.value("--to")?, list.value("--via")?, list.flag("--trace"));
    list.finish(0..=0)?;
    let target = target.ok_or_else(|| arguments.misuse("--to must name the grammar to translate into"))?;
    let (mut session, words) = (state.session()?, state.sentence_or_last(rest.words()?)?);
    let target = state.other_grammar(&target, output)?;
    let transfer = transfer.map(|typed| state.other_grammar(&typed, output)).transpose()?;
    let (result, steps) = session.translate(&words, transfer.as_ref(), &target)?;
    state.mention(words);
    let columns = output.columns();
    for step in steps.iter().filter(|_| is_traced) {
        output.result(|| realisation::step_json(step), || realisation::step_text(step, columns))?;
    }
    show(state, output, &result)
}
