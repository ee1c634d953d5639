//! The edit loop: opening a clause in the user's editor, and reading the grammar again.

use std::path::PathBuf;

use super::inspect::{entries_called, rules_called};
use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::forest::Count;
use crate::grammar::Grammar;
use crate::report::types::TypeReport;
use crate::report::{Style, Text, verdict};
use crate::session::Session;
use crate::shell::stamps::first_changed;
use crate::shell::state::LastChart;
use crate::source::{Diagnostic, Span, did_you_mean};

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "edit [WORD | RULE | MACRO | N]",
    aliases: &[],
    summary: "Open a clause, or finding N of `why`, in your editor, and then reload.",
    details: "The editor is $VISUAL or $EDITOR. Alone, `edit` goes to the first error of the last load, or else to the \
              grammar's first file. `@NAME` is always a macro, and a type can be named too.",
    example: "edit knights",
    takes: Takes::Clause,
    run: edit,
}];

/// These make reloading first pointless.
const REPLACING: [&str; 5] = ["load", "reload", "reconsult", "edit", "halt"];

fn edit(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let wanted = match arguments.list() {
        Ok(list) => list.items().join(" "),
        Err(_) => arguments.text().to_owned(),
    };
    // The lines of clauses must be those of the files as they are. Findings keep the lines that were shown.
    if wanted.parse::<usize>().is_err() {
        reload_if_changed(state, output)?;
    }
    let (file, line) = place_of(state, &wanted)?;
    if !file.is_file() {
        return Err(Diagnostic::error(format!("there is no file {} to edit", file.display()))
            .help("`examples DIR` makes copies of the built-in grammars".to_owned()));
    }
    output.flush();
    let edited = output.console.edit(&file, line);
    // A Ctrl-C was meant for the editor.
    state.reading.cancel.set(false);
    if first_changed(&state.files.stamps).is_some() {
        reload(state, output, Output::text)?;
    } else if edited.is_ok() {
        output.message(&Text::of_line(Style::Faint, "Nothing has changed."))?;
    }
    edited.map_err(|error| Diagnostic::error(format!("cannot edit {}: {error}", file.display())))
}

fn place_of(state: &State, wanted: &str) -> Result<(PathBuf, usize), Diagnostic> {
    if wanted.is_empty() {
        if let Some(place) = &state.files.load_error {
            return Ok(place.clone());
        }
        if let Some(first) = state.files.recipe.paths().find(|path| !path.is_dir()) {
            return Ok((first.clone(), 1));
        }
    }
    let grammar = state.grammar()?;
    if let (Ok(rank), false) = (wanted.parse::<u64>(), state.last.findings.is_empty()) {
        return place_of_finding(state, rank);
    }
    if let (Some(first), "") = (grammar.sources.iter().next(), wanted) {
        return Ok((first.path.clone(), 1));
    }
    if let Some(span) = clause_called(grammar, wanted) {
        return Ok((grammar.sources.get(span.file).path.clone(), grammar.sources.line(span)));
    }
    if wanted.parse::<u64>().is_ok() {
        return Err(Diagnostic::error(format!("there is no finding {wanted}"))
            .help("`why` makes them, for the grammar as it is now".to_owned()));
    }
    let macros = grammar.written.macros.iter().map(|definition| definition.name.as_str());
    Err(Diagnostic::error(format!("no word, rule or macro is called `{wanted}`"))
        .help(did_you_mean(wanted, grammar.lexicon.spellings().chain(macros))))
}

fn place_of_finding(state: &State, rank: u64) -> Result<(PathBuf, usize), Diagnostic> {
    let mut problem = format!("there is no finding {rank}");
    for finding in state.last.findings.iter().filter(|finding| finding["rank"] == rank) {
        // A repair that has been tried knows best where the mistake is.
        for place in [&finding["edits"][0], finding] {
            if let (Some(file), Some(line)) = (place["file"].as_str(), place["line"].as_u64()) {
                return Ok((file.into(), line as usize));
            }
        }
        problem = format!("finding {rank} blames no clause");
    }
    Err(Diagnostic::error(problem).help("`edit` alone opens the grammar".to_owned()))
}

fn clause_called(grammar: &Grammar, wanted: &str) -> Option<Span> {
    let of_macro = |name: &str| Some(grammar.written.macros.iter().find(|definition| definition.name == name)?.span);
    if let Some(span) = wanted.strip_prefix('@').and_then(of_macro) {
        return Some(span);
    }
    if let Some(&entry) = entries_called(grammar, wanted).first() {
        return Some(grammar.lexicon.entry(entry).span);
    }
    if let Ok(rules) = rules_called(grammar, wanted) {
        return Some(grammar.rule(rules[0]).span);
    }
    let word = grammar.lexicon.word(wanted);
    let holder = grammar.rules.iter().find(|rule| rule.terminals.iter().any(|&(_, own)| Some(own) == word));
    of_macro(wanted).or(holder.map(|rule| rule.span)).or_else(|| TypeReport::of(grammar, wanted)?.definition())
}

/// For a person at a terminal, brings the grammar up to date with its files.
pub(in crate::shell) fn reload_before(state: &mut State, output: &mut Output, command: &Command) -> Outcome {
    let is_wanted =
        output.console.is_interactive() && !state.preferences.ignores_edits && state.commands.replaying.is_empty();
    if is_wanted && !REPLACING.contains(&command.name()) { reload_if_changed(state, output) } else { Ok(()) }
}

fn reload_if_changed(state: &mut State, output: &mut Output) -> Outcome {
    let Some(changed) = first_changed(&state.files.stamps) else { return Ok(()) };
    output.message(&Text::of_line(Style::Faint, format!("{} has changed; reloading.", changed.display())))?;
    reload(state, output, Output::message)
}

/// Reads the grammar's files again, and parses the last sentence with the new grammar.
pub(super) fn reload<'a>(
    state: &mut State,
    output: &mut Output<'a>,
    say: fn(&mut Output<'a>, &Text) -> Outcome,
) -> Outcome {
    let last = state.parsed().ok().map(|parsed| (parsed.words.clone(), total(parsed)));
    let Some(summary) = state.load(state.files.recipe.clone(), output) else { return Ok(()) };
    say(output, &summary)?;
    let Some((words, before)) = last else { return Ok(()) };
    let words = state.grammar()?.forms(&words).into_owned();
    let mut session = Session::with_whole_chart(state.grammar()?.clone(), &state.settings());
    let counts = session.parse(&words).ok();
    let parsed = state.last.parsed.insert(LastChart { words, session, counts });
    if !output.console.is_interactive() {
        return Ok(());
    }
    let after = total(parsed);
    let (style, change) = match &after {
        _ if after == before => (Style::Faint, format!("still {}", outcome(&after))),
        Some(count) if !count.is_zero() => (Style::Good, format!("{} → {}", outcome(&before), outcome(&after))),
        _ => (Style::Bad, format!("{} → {}", outcome(&before), outcome(&after))),
    };
    let line = format!("{}: {change}", parsed.words.join(" "));
    output.message(Text::default().wrapped(style, &line, output.columns()))
}

fn total(parsed: &LastChart) -> Option<Count> {
    parsed.counts.as_ref().map(|counts| counts.total())
}

fn outcome(parses: &Option<Count>) -> String {
    match parses {
        None => "stopped at a limit".to_owned(),
        Some(parses) if parses.is_zero() => "no parse".to_owned(),
        Some(parses) => verdict::trees(parses),
    }
}
