//! `export`: the grammar in another notation.

use super::approx::context_free;
use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::notation::{self, ExportOptions, PlainFormat, Target};
use crate::report::{Record, Style, Text};
use crate::shell::files::{FileKind, Guard, format_of};

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "export [--lenient] [--force] FILE",
    aliases: &[],
    summary: "Write the grammar in another notation.",
    details: "The extension says which, and an unknown one lists them. A lexicon may go in a file beside it. The export gives the same counts. \
              A construct that has no equivalent there is an error, and --lenient leaves it out. .jsgf and .gbnf, and .cfg for a \
              grammar with features, get a context-free grammar that accepts the same sentences or more.",
    example: "export english.fcfg",
    takes: Takes::Files,
    run: export,
}];

fn export(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let is_lenient = list.flag("--lenient");
    let guard = Guard::take(&mut list);
    let path = state.path(&list.finish(1..=1)?[0]);
    let plain = format_of(&path, &PlainFormat::EXTENSIONS).ok();
    let mut formats: Vec<(&str, Option<&Target>)> =
        Target::all().into_iter().map(|(extension, target)| (extension, Some(target))).collect();
    formats.extend(PlainFormat::EXTENSIONS[1..].iter().map(|&(extension, _)| (extension, None)));
    let Some(target) = format_of(&path, &formats)? else {
        return context_free::export(state, output, &guard, &path, plain.expect("it has one of those extensions"));
    };
    let options =
        ExportOptions { target, subsumption: state.uses_subsumption(), is_lenient, limits: state.reading.limits };
    let export = match (notation::export(state.grammar()?, options), plain) {
        // What a context-free file cannot hold is instantiated, or dropped.
        (Err(_), Some(plain)) => return context_free::export(state, output, &guard, &path, plain),
        (export, _) => export?,
    };
    let named = |extension: Option<&str>| extension.map_or(path.clone(), |extension| path.with_extension(extension));
    let files: Vec<_> = export.files.into_iter().map(|(extension, text)| (named(extension), text)).collect();
    guard.write(state, FileKind::Export, &files)?;
    export.warnings.iter().for_each(|warning| output.report(warning));
    let names: Vec<String> = files.iter().map(|(path, _)| path.display().to_string()).collect();
    output.result(
        || Record::new("exported").field("files", &names),
        || Text::of_line(Style::Plain, format!("wrote {}", names.join(" and "))),
    )
}
