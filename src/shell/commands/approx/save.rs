//! Exporting the automaton.

use super::context_free::{quoted, warn_of_sphinx};
use super::{Arguments, Outcome, Output, State, built, max_states, metered};
use crate::approx::Weighted;
use crate::automata::{Format, MOST_EXPANSION, decoder_bytes};
use crate::notation::PlainFormat;
use crate::report::{Record, Style, Text, approx as report, counted};
use crate::shell::files::{FileKind, Guard, format_of};
use crate::source::Diagnostic;

/// Respelt words that a warning lists.
const EXAMPLES: usize = 5;
/// No number of states is enough for a recursive network, and for a small typed grammar more than these add little.
const STATES_FOR_TYPED: usize = 1_000;

pub(super) fn save(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let most_states = max_states(&mut list)?;
    let guard = Guard::take(&mut list);
    let typed = list.finish(1..=1)?.remove(0);
    let path = state.path(&typed);
    let format = format_of(&path, &Format::EXTENSIONS)?;
    let budget = state.budget().measured();
    let approximation = built(state, output)?;
    let is_typed_network = approximation.typed.is_some() && approximation.keeps_recursion();
    let usual = if is_typed_network { STATES_FOR_TYPED } else { usize::MAX };
    let most_states = most_states.unwrap_or(approximation.options.max_states.min(usual));
    let flat =
        metered(budget.clone(), output, |meter| approximation.flat_within(most_states, meter.on_threads(state.jobs())));
    let (dfa, is_coarser) = flat.map_err(|stop| stop.blame("the export"))?;
    let budget = budget.without_clock();
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let (grammar, is_exact) = (state.grammar()?, approximation.is_exact && !is_coarser);
    let unweighted = (&dfa, &approximation.alphabet);
    let weighted = match format.has_weights() {
        true => {
            metered(budget.clone(), output, |meter| Weighted::of(grammar, unweighted, is_exact, most_states, meter))
        }
        false => Ok(None),
    };
    let weighted = weighted.map_err(|stop| stop.blame("the probabilities"))?;
    let ((dfa, alphabet), weights) = match &weighted {
        Some(Weighted::Exact(dfa, alphabet, weights)) => ((dfa, alphabet), Some(&weights[..])),
        Some(Weighted::Estimated(weights, _)) => (unweighted, Some(&weights[..])),
        None => (unweighted, None),
    };
    let export = metered(budget.clone(), output, |meter| format.write((dfa, alphabet), weights, &name, meter));
    let mut export = export.map_err(|stop| stop.blame("the export"))?;
    // The grammar's own rules may say the same and expand to less.
    if export.expansion > Some(MOST_EXPANSION)
        && is_exact
        && weights.is_none()
        && grammar.extensions.morphology.is_none()
        && let Ok(rules) =
            approximation.context_free().write(PlainFormat::Speech, &name, "chartwright approx 1", &mut budget.clone())
        && rules.expansion.is_some_and(|size| size <= MOST_EXPANSION)
    {
        (export.content, export.expansion) = (rules.text, rules.expansion);
    }
    let symbols = export.symbols.iter().map(|symbols| (path.with_extension("syms"), symbols));
    guard.write(state, FileKind::Automaton, &symbols.chain([(path.clone(), &export.content)]).collect::<Vec<_>>())?;

    if is_coarser {
        let most = counted(most_states, "state", "states");
        let warning = format!("the automaton does not fit in {most}, so a coarser superset was saved");
        let help = match format {
            Format::Gbnf => "`export FILE.gbnf` keeps the recursion, and so is both closer and smaller",
            _ => "a larger --max-states gives a closer one, as far as max-memory and max-seconds allow",
        };
        output.report(&Diagnostic::warning(warning).help(help.to_owned()));
    }
    match &weighted {
        Some(Weighted::Estimated(_, sentences)) => {
            let message = format!(
                "the automaton cannot hold the probabilities exactly, so they are estimated from {sentences} random sentences"
            );
            output.report(&Diagnostic::warning(message).advisory());
        }
        None if grammar.extensions.probabilities.is_some() && format != Format::Dot => {
            output.report(&Diagnostic::warning("this file has none of the grammar's probabilities").advisory());
        }
        _ => {}
    }
    let gigabytes = if format == Format::Fsg { decoder_bytes(dfa, alphabet) as f64 / 1e9 } else { 0.0 };
    if gigabytes > 1.0 {
        let fitting = (dfa.len() as f64 / gigabytes / 2.0).max(1.0) as usize;
        let warning =
            Diagnostic::warning(format!("PocketSphinx will take about {gigabytes:.1} GB to start on this file"));
        output.report(&warning.help(format!("`approx save --max-states {fitting}` writes a smaller and coarser one")));
    }
    if export.expansion.is_some() {
        warn_of_sphinx(output, export.expansion, &quoted(approximation.alphabet.all_words()));
    }
    if !export.respelt.is_empty() {
        let examples = export.respelt.iter().take(EXAMPLES).map(|(word, token)| format!("`{word}` is `{token}`"));
        let words = counted(export.respelt.len(), "word", "words");
        let warning = Diagnostic::warning(format!("this format has no quotes, so {words} had to be respelt"));
        output.report(&warning.help(examples.collect::<Vec<_>>().join(", ")));
    }
    let size = alphabet.size_over_words(dfa);
    output.result(
        || {
            let record = Record::new("saved").field("file", &typed).field("coarser", is_coarser);
            let record = record.field("exact", is_exact).field("weights", weighted.as_ref().map(kind_of));
            record.field("states", size.states).field("transitions", size.transitions).field("respelt", &export.respelt)
        },
        || Text::of_line(Style::Plain, format!("{typed}: {}", report::size(size))),
    )
}

fn kind_of(weighted: &Weighted) -> &'static str {
    if matches!(weighted, Weighted::Exact(..)) { "exact" } else { "estimated" }
}
