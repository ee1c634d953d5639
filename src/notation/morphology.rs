//! The files that give a grammar in any notation its morphology.

use std::sync::Arc;

use super::loader::Loader;
use super::table::{NOTATIONS, extension};
use super::{ReadOptions, Setting};
use crate::grammar::ANY_NUMBER;
use crate::grammar::morphology::{
    Morphology, Problems, Side, Transducer, has_root, is_table, read_att, read_lexc, read_table,
};
use crate::limits::{Budget, Stop};
use crate::source::{Diagnostic, FileId, Source, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Att,
    Lexc,
    Table,
}

impl Format {
    pub fn of(source: &Source) -> Option<Format> {
        match &*extension(source) {
            "att" => Some(Format::Att),
            "lexc" => Some(Format::Lexc),
            "tsv" | "unimorph" => Some(Format::Table),
            other if NOTATIONS.iter().any(|notation| notation.extensions.contains(&other)) => None,
            _ if has_root(&source.text) => Some(Format::Lexc),
            _ => is_table(&source.text).then_some(Format::Table),
        }
    }
}

const SIDES: [(&str, Option<Side>); 3] = [("auto", None), ("left", Some(Side::Left)), ("right", Some(Side::Right))];

pub(super) const SURFACE: Setting = Setting {
    name: "surface",
    about: "which symbol of each pair in an .att file spells the form",
    choices: &["auto", "left", "right"],
    reloads: true,
    get: |reading| SIDES.iter().find(|(_, side)| *side == reading.surface).map_or("", |(name, _)| name).to_owned(),
    set: set_surface,
};

fn set_surface(reading: &mut ReadOptions, value: &str) -> Result<(), Diagnostic> {
    let Some(&(_, side)) = SIDES.iter().find(|(name, _)| *name == value) else {
        return Err(Diagnostic::error(format!("expected `auto` or `left` or `right`, found `{value}`")));
    };
    reading.surface = side;
    Ok(())
}

/// To be called once the grammar's own files are lowered.
pub(super) fn load(loader: &mut Loader, files: &[(Format, FileId)]) {
    if loader.builder.typed.is_some() {
        for &(_, file) in files {
            let error = Diagnostic::error(
                "a TDL grammar analyses words by its own spelling rules, and takes no other morphology",
            );
            loader.report_in(file, error);
        }
        return;
    }
    let (sources, surface) = (loader.sources.clone(), loader.reading.surface);
    let text = |file: FileId| sources.get(file).text.as_str();
    let mut morphology = Morphology::default();
    let mut add = |file: FileId, read: &dyn Fn(&mut Problems, &mut Budget) -> Result<Transducer, Stop>| {
        let (mut problems, whole_file) = (Problems::default(), Span::new(file, 0, 0));
        match (read(&mut problems, &mut loader.budget()), problems.stopped_at) {
            (Err(stop), Some(span)) => loader.report_stop(span, stop, "this regular expression"),
            (Err(stop), None) => loader.report_stop(whole_file, stop, "this file"),
            (Ok(transducer), _) if !problems.has_errors() && transducer.example_form().is_none() => {
                let error =
                    Diagnostic::error("this file knows no word: no path with a letter leads from its start to an end");
                loader.report(whole_file, error);
            }
            (Ok(transducer), _) => morphology.transducers.push(transducer),
        }
        problems.found.into_iter().for_each(|(span, problem)| loader.report(span, problem));
    };
    // A lexc file without a root of its own belongs with the one before it, or else with the first that has one.
    let (mut lexc_groups, mut has_any_root): (Vec<Vec<(FileId, &str)>>, _) = (Vec::new(), false);
    for &(format, file) in files {
        match format {
            Format::Att => add(file, &|problems, budget| read_att(file, text(file), surface, problems, budget)),
            Format::Table => add(file, &|problems, budget| read_table(file, text(file), problems, budget)),
            Format::Lexc => {
                let is_root = has_root(text(file));
                match lexc_groups.last_mut() {
                    Some(group) if !is_root => group.push((file, text(file))),
                    // It declares the symbols that the others use.
                    Some(group) if !has_any_root => group.insert(0, (file, text(file))),
                    _ => lexc_groups.push(vec![(file, text(file))]),
                }
                has_any_root |= is_root;
            }
        }
    }
    for group in lexc_groups {
        add(group[0].0, &|problems, budget| read_lexc(&group, problems, budget));
    }
    if !files.is_empty() || loader.builder.has_word(ANY_NUMBER) {
        loader.builder.morphology = Some(Arc::new(morphology));
    }
}
