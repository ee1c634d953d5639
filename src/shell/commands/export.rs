//! `export`: the grammar in another notation.

use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::export::{self, Options, Target};
use crate::report::{Record, Style, Text};
use crate::shell::files::{Guard, Kind, format_of};

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "export [--lenient] [--force] FILE",
    aliases: &[],
    summary: "Write the grammar as PROP, NLTK or PC-PATR text.",
    details: "The name says which: .prop, .cfg, .pcfg, .fcfg, or .grm with a .lex beside it. The export gives the same counts. \
              A construct that has no equivalent there is an error, and --lenient leaves it out.",
    example: "export english.fcfg",
    takes: Takes::Files,
    run: export,
}];

fn export(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let is_lenient = list.flag("--lenient");
    let guard = Guard::take(&mut list);
    let path = state.path(&list.finish(1..=1)?[0]);
    let target = format_of(&path, &Target::EXTENSIONS)?;
    let options = Options { target, subsumption: state.uses_subsumption(), is_lenient, limits: state.reading.limits };
    let export = export::export(state.grammar()?, options)?;
    let files = match export.lexicon {
        Some(lexicon) => vec![(path.with_extension("grm"), export.text), (path.with_extension("lex"), lexicon)],
        None => vec![(path, export.text)],
    };
    guard.write(state, Kind::Export, &files)?;
    export.warnings.iter().for_each(|warning| output.report(warning));
    let names: Vec<String> = files.iter().map(|(path, _)| path.display().to_string()).collect();
    output.result(
        || Record::new("exported").field("files", &names),
        || Text::of_line(Style::Plain, format!("wrote {}", names.join(" and "))),
    )
}
