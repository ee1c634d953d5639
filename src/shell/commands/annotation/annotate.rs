//! `annotate`: from trees to annotated rules and f-structures.

use super::treebank::{analyse, each_tree};
use crate::annotation::{Analysis, Annotator, GrammarWriter, Tally};
use crate::grammar::Lens;
use crate::limits::Budget;
use crate::report::annotation::equations::{self, Parts};
use crate::report::pictures::{Figure, TreeFigure};
use crate::report::{Record, Style, Text, counted};
use crate::shell::commands::pictures::Export;
use crate::shell::files::{FileKind, Guard};
use crate::shell::{Arguments, Outcome, Output, State};
use crate::source::{Diagnostic, did_you_mean};
use crate::treebank::Tree;

const PARTS: [&str; 5] = ["tree", "rules", "words", "matrix", "triples"];

/// The value of `--show`.
pub(super) fn parts<'a>(typed: Option<String>, usual: &str, lens: &'a Lens) -> Result<Parts<'a>, Diagnostic> {
    let names: Vec<&str> = typed.as_deref().unwrap_or(usual).split(',').collect();
    if let Some(unknown) = names.iter().find(|name| !PARTS.contains(name)) {
        let help = did_you_mean(unknown, PARTS).unwrap_or_else(|| format!("the parts are {}", PARTS.join(",")));
        return Err(Diagnostic::error(format!("there is no part `{unknown}` to show")).help(help));
    }
    let [tree, rules, words, matrix, triples] = PARTS.map(|part| names.contains(&part));
    Ok(Parts { lens, tree, rules, words, matrix, triples })
}

pub(super) fn annotate(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (only_failures, only_summary, is_numbered) =
        (list.flag("--failures"), list.flag("--summary"), list.flag("--numbered"));
    let lens = state.preferences.lens.clone();
    let (wanted, parts) = (list.number::<usize>("--tree")?, parts(list.value("--show")?, "rules,matrix", &lens)?);
    let grammar = list.value("--grammar")?.map(|typed| state.path(&typed));
    let mut guard = Guard::take(&mut list.clone());
    let mut picture = Export::take(&mut list, state)?;
    let file = list.finish(1..=1)?.remove(0);
    if is_numbered && grammar.is_none() {
        return Err(arguments.misuse("--numbered goes with --grammar"));
    }
    guard.spare(&state.path(&file));
    if let Some(picture) = &mut picture {
        picture.guard.spare(&state.path(&file));
    }
    if let Some(path) = &grammar {
        guard.check(state, FileKind::TreebankGrammar, path)?;
    }
    let (wanted, is_saving) = (wanted.or(picture.as_ref().map(|_| 1)), grammar.is_some() || picture.is_some());
    let (templates, columns, is_json) = (state.tools.templates.get(), output.columns(), output.is_json());
    let shown = |number: usize, analysis: &Analysis| match is_json {
        true => equations::json(Record::new("annotation"), analysis, &templates.sources)
            .field("line", analysis.annotated.tree.line)
            .into_text(),
        false => equations::numbered_text(number, analysis, &templates.sources, parts, columns),
    };
    let work = |annotator: &mut Annotator, number: usize, tree: Tree, budget: &mut Budget| {
        // No rule of a grammar can say what a trace says.
        let tree = if grammar.is_some() { tree.in_collins_style().without_empty_elements() } else { tree };
        let analysis = analyse(annotator, tree, budget)?;
        let tally = Tally::of(&analysis);
        let is_shown = !(only_summary || is_saving || only_failures && tally.connected > 0);
        Ok((number, tally, is_shown.then(|| shown(number, &analysis)), is_saving.then_some(analysis)))
    };
    let (mut tally, mut writer, mut figures) = (Tally::default(), GrammarWriter::new(is_numbered), Vec::new());
    let (mut has_shown, mut wants_more) = (false, true);
    let errors = each_tree(state, output, (&file, wanted), work, |output, (number, own, text, analysis)| {
        tally.add(&own);
        if let Some(analysis) = analysis {
            grammar.iter().for_each(|_| writer.add(number, &analysis));
            figures.extend(picture.iter().map(|_| Figure::Tree(TreeFigure::annotated(&analysis, &lens, true))));
        }
        let Some(text) = text.filter(|_| wants_more) else { return Ok(()) };
        wants_more =
            !std::mem::replace(&mut has_shown, true) || !output.asks || output.ask("Another? [Y/n] ") == Some(true);
        if wants_more { output.rendered(&text) } else { Ok(()) }
    })?;
    tally.errors = errors;

    match wanted {
        Some(number) if tally.trees + errors == 0 => {
            return Err(Diagnostic::error(format!("{file} has no tree {number}")));
        }
        Some(_) => {}
        None => output.result(|| equations::tally_json(&tally), || equations::tally_text(&tally))?,
    }
    if let Some(path) = grammar {
        if writer.left_out > 0 {
            let trees = counted(writer.left_out, "tree", "trees");
            output.message(&Text::of_line(
                Style::Faint,
                format!("The grammar leaves out {trees} that it would not accept."),
            ))?;
        }
        guard.save(state, output, FileKind::TreebankGrammar, &path, &writer.finish()?)?;
    }
    picture.filter(|_| !figures.is_empty()).map_or(Ok(()), |picture| picture.write(state, output, &figures))
}
