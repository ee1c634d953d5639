//! Exporting the context-free grammar, and what its readers will make of a file.

use std::path::Path;

use super::{Outcome, Output, State, metered};
use crate::approx::{ContextFree, Options, Reason, TypedOrigin};
use crate::automata::{MOST_EXPANSION, speech_token};
use crate::limits::Limit;
use crate::notation::PlainFormat;
use crate::report::{Record, Style, Text, counted};
use crate::shell::files::{FileKind, Guard};
use crate::source::Diagnostic;

const EXAMPLES: usize = 5;
/// llguidance's default for `max_items_in_row`. It stops where more alternatives than this are open at once.
const LLGUIDANCE_ITEMS: usize = 2000;

/// The words that JSGF has to quote.
pub(super) fn quoted<'a>(words: impl Iterator<Item = &'a str>) -> Vec<String> {
    words.filter(|&word| speech_token(word) != word).map(str::to_owned).collect()
}

/// `expansion` is `None` for a grammar that embeds itself.
pub(super) fn warn_of_sphinx(output: &mut Output, expansion: Option<usize>, quoted: &[String]) {
    let mut warn = |message: String| {
        output.report(
            &Diagnostic::warning(message).help("give it the automaton instead: `approx save FILE.fsg`".to_owned()),
        )
    };
    match expansion {
        None => {
            warn("PocketSphinx cannot read this grammar rightly, as a rule comes back before its own end".to_owned())
        }
        Some(size) if size > MOST_EXPANSION => warn(format!(
            "PocketSphinx expands each rule at every use, which here makes more than {MOST_EXPANSION} words"
        )),
        Some(_) => {}
    }
    if !quoted.is_empty() {
        let (count, examples) =
            (counted(quoted.len(), "word", "words"), quoted[..quoted.len().min(EXAMPLES)].join("`, `"));
        warn(format!("{count} had to be quoted, and PocketSphinx never matches a quoted word: `{examples}`"));
    }
}

pub(in crate::shell) fn export(
    state: &State,
    output: &mut Output,
    guard: &Guard,
    path: &Path,
    format: PlainFormat,
) -> Outcome {
    let (grammar, limits) = (state.grammar()?, state.reading.limits);
    let mut budget = state.budget().measured();
    let derived = metered(budget.clone(), output, |meter| {
        ContextFree::of(grammar, &Options::new(limits.get(Limit::States)), meter)
    })?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let quoted = if format == PlainFormat::Speech {
        quoted(derived.grammar.words.iter().map(String::as_str))
    } else {
        Vec::new()
    };
    let written = derived.grammar.write(format, &name, "chartwright export 1", &mut budget)?;
    guard.write(state, FileKind::Export, &[(path.to_owned(), &written.text)])?;

    let lost = derived.dropped.iter().filter(|dropped| dropped.reason != Reason::Unconstrained);
    let lost: Vec<String> = lost.map(|dropped| dropped.path.name(&grammar.symbols)).collect();
    if !derived.is_exact {
        let cause = if derived.typed.is_some() {
            "it keeps only some paths of each sign".to_owned()
        } else if lost.is_empty() {
            "the grammar does more than unify".to_owned()
        } else {
            format!("these paths were dropped: {}", lost.join(", "))
        };
        output.report(&Diagnostic::warning(format!("the export may accept more than the grammar, as {cause}")));
    }
    derived.typed.iter().flat_map(TypedOrigin::warnings).for_each(|warning| output.report(&warning));
    if grammar.extensions.probabilities.is_some() {
        let warning = Diagnostic::warning("this export has no probabilities").advisory();
        output.report(&warning.help("`approx save` keeps them, in .fsg, .att and .jsgf".to_owned()));
    }
    if format == PlainFormat::Speech {
        warn_of_sphinx(output, written.expansion, &quoted);
    }
    if format == PlainFormat::Decoding && written.alternatives > LLGUIDANCE_ITEMS {
        let message = format!(
            "this grammar has {} alternatives, and by default llguidance stops where {LLGUIDANCE_ITEMS} are open at once",
            written.alternatives
        );
        let help = "raise its limits `max_items_in_row` and `step_max_items`";
        output.report(&Diagnostic::warning(message).help(help.to_owned()));
    }
    let (file, verdict) = (
        path.display().to_string(),
        if derived.is_exact { "the same sentences" } else { "a superset of the sentences" },
    );
    output.result(
        || Record::new("exported").field("files", [&file]).field("exact", derived.is_exact).field("dropped", &lost),
        || Text::of_line(Style::Plain, format!("wrote {file}: {verdict}, without their counts")),
    )
}
