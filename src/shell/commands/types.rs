//! Looking up a type of the hierarchy.

use super::pictures::Export;
use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::report::pictures::{Figure, Format};
use crate::report::types::{TypeReport, names};
use crate::source::{Diagnostic, did_you_mean};

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "type [NAME] [--all] [--path PATH] [--save FILE] [--format NAME] [--force]",
    aliases: &[],
    summary: "Show a type: its definition, parents, subtypes, uses and constraint.",
    details: "Without a name, the top type. (+N) counts the types further down, and --all lists every child, entry and rule. \
              --save draws its part of the hierarchy: .svg, .dot or .tex.",
    example: "type",
    takes: Takes::Type,
    run: show_type,
}];

fn show_type(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (is_whole, path, export) = (list.flag("--all"), list.value("--path")?, Export::take(&mut list, state)?);
    let wanted = list.finish(0..=1)?.pop();
    if export.as_ref().is_some_and(|export| export.format == Format::Penn) {
        return Err(arguments.misuse("a hierarchy is drawn as svg, dot or latex"));
    }
    state.zoomed(path, |state| {
        let grammar = state.grammar()?;
        let Some(top) = names(grammar).next() else {
            output.report(&Diagnostic::warning("the grammar has no type hierarchy"));
            return Ok(());
        };
        let wanted = wanted.as_deref().unwrap_or(top);
        let Some(report) = TypeReport::of(grammar, wanted) else {
            output.report(
                &Diagnostic::warning(format!("unknown type `{wanted}`")).help(did_you_mean(wanted, names(grammar))),
            );
            return Ok(());
        };
        if let Some(export) = &export {
            return export.write(state, output, &[Figure::Tree(report.figure(is_whole))]);
        }
        let columns = output.columns();
        output.each_result([&report], TypeReport::json, |report| Ok(report.text(is_whole, columns))).map(drop)
    })
}
