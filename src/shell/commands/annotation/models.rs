//! `train` and `model`: grammars that are read off a treebank.

use std::path::Path;
use std::sync::Arc;

use super::treebank::each_tree;
use crate::annotation::{ModelParser, training_tree};
use crate::notation::read_text;
use crate::pcfg::{Counts, Model, Trainer};
use crate::report::{Record, Style, Text, counted};
use crate::shell::commands::ranking;
use crate::shell::files::{FileKind, Guard};
use crate::shell::{Arguments, Outcome, Output, State};
use crate::source::Diagnostic;

pub(super) fn train(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (is_integrated, target) = (list.flag("--integrated"), list.value("--save")?.map(|typed| state.path(&typed)));
    let mut trainer = Trainer::new(is_integrated);
    let mut guard = Guard::take(&mut list);
    let files = list.finish(1..=usize::MAX)?;
    for file in &files {
        guard.spare(&state.path(file));
    }
    let paths: Vec<_> = files.iter().map(|file| state.path(file)).collect();
    if paths.iter().any(|path| path.is_dir()) {
        return ranking::train(state, output, &paths, &guard, target.as_deref());
    }
    if let Some(target) = &target {
        guard.check(state, FileKind::Model, target)?;
    }
    for file in files {
        let work = |annotator: &mut _, _, tree, budget: &mut _| {
            training_tree(is_integrated.then_some(annotator), tree, budget)
        };
        each_tree(state, output, (&file, None), work, |_, (tree, equations)| {
            trainer.add(&tree, &equations);
            Ok(())
        })?;
    }
    let counts = trainer.finish();
    if counts.trees == 0 {
        return Err(Diagnostic::error("there is no tree with words to train on"));
    }
    adopt(state, output, counts)?;
    target.map_or(Ok(()), |path| save_model(state, output, &guard, &path))
}

pub(super) fn model(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let is_saving = list.flag("--save");
    let guard = Guard::take(&mut list);
    let path = state.path(&list.finish(1..=1)?.remove(0));
    if ranking::is_model_file(&path) || is_saving && ranking::applies(state) {
        return if is_saving {
            ranking::save(state, output, &guard, &path)
        } else {
            ranking::load(state, output, &path)
        };
    } else if is_saving {
        return save_model(state, output, &guard, &path);
    }
    let counts =
        Counts::read(&read_text(&path, &state.reading)?, |equations| ModelParser::read_equations(equations).map(drop))?;
    adopt(state, output, counts)
}

fn save_model(state: &State, output: &mut Output, guard: &Guard, path: &Path) -> Outcome {
    guard.save(state, output, FileKind::Model, path, &state.model()?.counts.to_text())
}

fn adopt(state: &mut State, output: &mut Output, counts: Counts) -> Outcome {
    let model = state.tools.model.insert(Arc::new(Model::new(counts)));
    state.tools.is_model_newer = true;
    let Counts { is_integrated, trees, meanings, rules, .. } = &model.counts;
    let kind = if *is_integrated { "integrated" } else { "pipeline" };
    let (symbols, rules, words) = (meanings.len(), rules.len(), model.known_words());
    output.result(
        || {
            let record = Record::new("model").field("kind", kind).field("trees", *trees).field("symbols", symbols);
            // In every record, `words` is a list.
            record.field("rules", rules).field("vocabulary", words)
        },
        || {
            let sizes = [
                counted(*trees, "tree", "trees"),
                counted(symbols, "symbol", "symbols"),
                counted(rules, "rule", "rules"),
                counted(words, "word", "words"),
            ];
            Text::of_line(Style::Plain, format!("{kind} model: {}", sizes.join(", ")))
        },
    )
}
