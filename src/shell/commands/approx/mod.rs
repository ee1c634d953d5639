//! Building, querying and saving the approximation.

pub(super) mod context_free;
mod corpus;
mod query;
mod save;

use std::sync::Arc;

use super::diagrams::Destination;
use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::approx::{Approximation, Method, Options, STAGES, TypedOrigin, stage};
use crate::automata::Meter;
use crate::limits::{Budget, Limit};
use crate::report::{Record, Style, Text, approx as report};
use crate::shell::Progress;
use crate::shell::arguments::List;
use crate::source::{Diagnostic, did_you_mean};

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "approx [--method M] [--max-states N] [--depth K] [--drop PATHS] [--keep PATHS]",
    aliases: &[],
    summary: "Build a finite automaton that accepts every sentence of the grammar. `approx rec`, `recfile`, `next`, \
              `generate`, `gap`, `show` and `save` use it.",
    details: "They build it first if need be. The method is `components`, Pereira's `unfold`, or `flatten`, which leaves out \
              his unfolding. Past N states the automaton is kept as a network. --depth keeps K levels of self-embedding \
              exact. PATHS, such as `sem,head:case`, are features to ignore, or to keep at the cost of others. `help approx save` and the like say more.",
    example: "approx --drop sem,head,gap",
    takes: Takes::Words,
    run: approx,
}];

/// The second word of the usage is the name.
const PARTS: &[Command] = &[
    Command {
        usage: "approx rec WORDS",
        summary: "Say whether the automaton accepts a sentence.",
        details: "",
        example: "approx rec the knights feast",
        run: query::rec,
        ..COMMANDS[0]
    },
    Command {
        usage: "approx recfile [--parse] [--failures] [--plain CHAR] [--save-baseline F] [--baseline F] [--junit F] [--force] [--watch] FILE",
        summary: "Run a corpus through the automaton.",
        details: "Only a rejected sentence that should parse is a failure. --parse compares it with the parser. The other options are those of `recfile`.",
        example: "approx recfile grammars/agreement.txt",
        takes: Takes::Files,
        run: corpus::recfile,
        ..COMMANDS[0]
    },
    Command {
        usage: "approx next [WORDS]",
        summary: "List the words that the automaton lets follow.",
        details: "",
        example: "approx next the knights",
        run: query::next,
        ..COMMANDS[0]
    },
    Command {
        usage: "approx generate N [--seed S] [--max-words L]",
        summary: "Print random sentences of the automaton.",
        details: "",
        example: "approx generate 5",
        run: query::generate,
        ..COMMANDS[0]
    },
    Command {
        usage: "approx gap [N] [--max-words L]",
        summary: "Find the shortest strings that only the automaton accepts.",
        details: "",
        example: "approx gap 3",
        run: query::gap,
        ..COMMANDS[0]
    },
    Command {
        usage: "approx show STAGE [--format dot] [--save FILE] [--force]",
        summary: "Show a stage of the method `unfold`, as text or DOT.",
        details: "The stages are grammar, lr0, unfolded, flattened, deterministic and minimal. The options of the last `approx` hold.",
        example: "approx show lr0",
        takes: Takes::Stage,
        run: show,
        ..COMMANDS[0]
    },
    Command {
        usage: "approx save [--max-states N] [--force] FILE",
        summary: "Export the automaton.",
        details: "The name says how: .att, .fsg, .jsgf, .gbnf or .dot.",
        example: "approx save speech.fsg",
        takes: Takes::Files,
        run: save::save,
        ..COMMANDS[0]
    },
];

pub(in crate::shell) fn parts() -> impl Iterator<Item = (&'static str, &'static Command)> {
    PARTS.iter().map(|part| (part.usage.split(' ').nth(1).unwrap_or_default(), part))
}

pub(super) fn part_named(wanted: &str) -> Result<&'static Command, Diagnostic> {
    parts().find(|(name, _)| *name == wanted).map(|(_, part)| part).ok_or_else(|| {
        let names: Vec<&str> = parts().map(|(name, _)| name).collect();
        let advice = did_you_mean(wanted, names.iter().copied()).unwrap_or(format!("it has {}", names.join(", ")));
        Diagnostic::error(format!("`approx` has no command `{wanted}`")).help(advice)
    })
}

/// The approximation of the present grammar, once it has been built.
#[derive(Default)]
pub(in crate::shell) struct Built(Option<Arc<Approximation>>);

fn approx(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (first, rest) = arguments.split_first();
    if first.is_empty() || first.starts_with(['-', '\'']) {
        let approximation = build(state, output, options(state, arguments)?)?;
        let (symbols, columns) = (&state.grammar()?.symbols, output.columns());
        return output
            .result(|| report::json(&approximation, symbols), || report::text(&approximation, symbols, columns));
    }
    let part = part_named(first)?;
    (part.run)(state, output, &rest.of(part))
}

fn show(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let destination = Destination::take(&mut list, state)?;
    let Some(name) = list.finish(0..=1)?.pop().filter(|name| STAGES.contains(&name.as_str())) else {
        return Err(Diagnostic::error(format!("name a stage: {}", STAGES.join(", "))));
    };
    let options = match &state.tools.approximation.0 {
        Some(approximation) => approximation.options.clone(),
        None => Options::new(state.reading.limits.get(Limit::States)),
    };
    let grammar = state.grammar()?;
    let diagram = metered(state.budget().measured(), output, |meter| stage(grammar, &options, &name, meter))?;
    destination.write(state, output, Record::new("stage").field("stage", name), &diagram)
}

fn options(state: &State, arguments: &Arguments) -> Result<Options, Diagnostic> {
    let mut list = arguments.list()?;
    let mut options = Options::new(max_states(&mut list)?.unwrap_or(state.reading.limits.get(Limit::States)));
    if let Some(typed) = list.value("--method")? {
        let names = Method::ALL.map(Method::name).join("`, `");
        let unknown =
            || Diagnostic::error(format!("unknown method `{typed}`")).help(format!("the methods are `{names}`"));
        options.method = Method::ALL.into_iter().find(|method| method.name() == typed).ok_or_else(unknown)?;
    }
    options.depth = list.number("--depth")?;
    if options.depth.is_some() && options.method != Method::Components {
        return Err(arguments.misuse("--depth belongs to the method `components`"));
    }
    let paths = |values: Vec<String>| values.iter().flat_map(|value| value.split(',')).map(str::to_owned).collect();
    (options.drop, options.keep) = (paths(list.values("--drop")?), paths(list.values("--keep")?));
    if let Some(path) = options.drop.iter().find(|path| options.keep.contains(path)) {
        return Err(arguments.misuse(format!("`{path}` cannot be both dropped and kept")));
    }
    list.finish(0..=0).map(|_| options)
}

fn max_states(list: &mut List) -> Result<Option<usize>, Diagnostic> {
    let ceiling = Limit::States.ceiling();
    match list.number("--max-states")? {
        Some(most) if !(1..=ceiling).contains(&most) => {
            Err(Diagnostic::error(format!("--max-states must be between 1 and {ceiling}")))
        }
        most => Ok(most),
    }
}

fn build(state: &mut State, output: &mut Output, options: Options) -> Result<Arc<Approximation>, Diagnostic> {
    let mut budget = state.budget().measured();
    budget.limits.set(Limit::States, options.max_states);
    let (grammar, jobs) = (state.grammar()?, state.jobs());
    let approximation =
        metered(budget, output, |meter| Approximation::build(grammar, options, meter.on_threads(jobs)))?;
    approximation.typed.iter().flat_map(TypedOrigin::warnings).for_each(|warning| output.report(&warning));
    approximation.emptiness.iter().for_each(|warning| output.report(warning));
    Ok(state.tools.approximation.0.insert(Arc::new(approximation)).clone())
}

/// The approximation that has been built, or else the default one.
fn built(state: &mut State, output: &mut Output) -> Result<Arc<Approximation>, Diagnostic> {
    if let Some(approximation) = &state.tools.approximation.0 {
        return Ok(approximation.clone());
    }
    let approximation = build(state, output, Options::new(state.reading.limits.get(Limit::States)))?;
    output.message(&Text::of_line(
        Style::Faint,
        format!("Built the automaton. It is {}", report::headline(&approximation)),
    ))?;
    Ok(approximation)
}

/// Runs work with its progress on show.
fn metered<T>(budget: Budget, output: &mut Output, work: impl FnOnce(&mut Meter) -> T) -> T {
    let mut show = |done, unit: &str| output.progress(Some(Progress { done, unit, fraction: None }));
    let result = work(&mut Meter::new(budget, &mut show));
    output.progress(None);
    result
}
