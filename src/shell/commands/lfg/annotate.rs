//! `annotate`: from trees to annotated rules and f-structures.

use super::each_tree;
use crate::equations::Frames;
use crate::lfg::{Annotator, GrammarWriter, Tally, solve};
use crate::limits::{Budget, Stop};
use crate::report::lfg::annotation::{self, Parts};
use crate::report::pictures::{Figure, TreeFigure};
use crate::report::{Style, Text, counted};
use crate::shell::commands::corpus::{save, spare_corpus};
use crate::shell::commands::pictures::Export;
use crate::shell::{Arguments, Outcome, Output, State};
use crate::source::{Diagnostic, did_you_mean};

const PARTS: [&str; 4] = ["rules", "words", "matrix", "triples"];

fn parts(typed: Option<String>) -> Result<Parts, Diagnostic> {
    let names: Vec<&str> = typed.as_deref().unwrap_or("rules,matrix").split(',').collect();
    if let Some(unknown) = names.iter().find(|name| !PARTS.contains(name)) {
        let help = did_you_mean(unknown, PARTS).unwrap_or_else(|| format!("the parts are {}", PARTS.join(",")));
        return Err(Diagnostic::error(format!("there is no part `{unknown}` to show")).help(help));
    }
    let [rules, words, matrix, triples] = PARTS.map(|part| names.contains(&part));
    Ok(Parts { rules, words, matrix, triples })
}

pub(super) fn annotate(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (only_failures, only_summary, is_numbered) =
        (list.flag("--failures"), list.flag("--summary"), list.flag("--numbered"));
    let (wanted, parts) = (list.number::<usize>("--tree")?, parts(list.value("--show")?)?);
    let (grammar, picture) =
        (list.value("--grammar")?.map(|typed| state.path(&typed)), Export::take(&mut list, state)?);
    let file = list.finish(1..=1)?.remove(0);
    if is_numbered && grammar.is_none() {
        return Err(arguments.misuse("--numbered goes with --grammar"));
    }
    for target in grammar.iter().chain(picture.iter().flat_map(|picture| &picture.path)) {
        spare_corpus(&state.path(&file), target)?;
    }
    let wanted = wanted.or(picture.as_ref().map(|_| 1));
    let mut is_showing = !only_summary && grammar.is_none() && picture.is_none();
    let (templates, reading, columns) = (state.templates.get(), state.reading.clone(), output.columns());
    let (mut annotator, mut tally) = (Annotator::new(templates.clone()), Tally::default());
    let (mut writer, mut figures, mut shown) =
        (grammar.as_ref().map(|_| GrammarWriter::new(is_numbered)), Vec::new(), 0);

    tally.errors = each_tree(state, output, &file, |output, number, mut tree| {
        if wanted.is_some_and(|wanted| wanted != number) {
            return Ok(wanted > Some(number));
        }
        if writer.is_some() {
            // No rule can say what a trace says.
            tree = tree.in_collins_style().without_empty_elements();
        }
        let mut budget = Budget::timed(reading.limits, &reading.cancel);
        let annotated = annotator.annotate(tree, &mut budget)?;
        let solution = solve(&annotated, Frames::default(), &mut budget)?;
        let is_connected = solution.is_connected(&annotated);
        tally.add(&annotated, is_connected);
        writer.iter_mut().for_each(|writer| writer.add(number, &annotated, &solution));
        figures
            .extend(picture.iter().map(|_| Figure::Tree(TreeFigure::annotated(&annotated, Some(&solution.structure)))));
        if is_showing && !(only_failures && is_connected) {
            is_showing = shown == 0 || !output.asks || output.ask("Another? [Y/n] ") == Some(true);
        }
        if is_showing && !(only_failures && is_connected) {
            shown += 1;
            let written = output.result(
                || annotation::json(&annotated, &solution, &templates.sources),
                || {
                    std::mem::take(
                        annotation::text(number, &annotated, &solution, &templates.sources, parts, columns).end_line(),
                    )
                },
            );
            written.map_err(|_| Stop::Cancelled)?;
        }
        Ok(wanted.is_none())
    })?;

    match wanted {
        Some(number) if tally.trees + tally.errors == 0 => {
            return Err(Diagnostic::error(format!("{file} has no tree {number}")));
        }
        Some(_) => {}
        None => output.result(|| annotation::tally_json(&tally), || annotation::tally_text(&tally))?,
    }
    if let Some((path, writer)) = grammar.zip(writer) {
        if writer.left_out > 0 {
            let trees = counted(writer.left_out, "tree", "trees");
            output.message(&Text::of_line(
                Style::Faint,
                format!("The grammar leaves out {trees} that it would not accept."),
            ))?;
        }
        save(state, output, &path, &writer.finish()?)?;
    }
    picture.filter(|_| !figures.is_empty()).map_or(Ok(()), |picture| picture.write(state, output, &figures))
}
