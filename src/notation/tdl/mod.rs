//! TDL, the notation of DELPH-IN grammars, as ACE reads it.
//!
//! | step | files |
//! | --- | --- |
//! | reading | `config`, or `script` and `lisp` for the LKB; `includes`, `reader`, `comments`, `gather`; `reload` for what need not be read again |
//! | types | `supertypes`, `hierarchy`, `expansion` |
//! | instances | `compile`, with `instances`, `rules`, `rule_filter`, `labels` and `mapping_rule` |
//! | the other files | `repp`, `spelling`, `semantics`, and `generation` for those that are read on first use |
//! | mistakes | `mistakes`, `leniency` for those that ACE passes over, and `edit` to write repairs |
//!
//! What runs after the load is in [`grammar::typed`](crate::grammar::typed).

mod comments;
mod compile;
mod config;
mod edit;
mod expansion;
mod gather;
mod generation;
mod hierarchy;
mod includes;
mod instances;
mod labels;
mod leniency;
mod lisp;
mod mapping_rule;
mod mistakes;
mod model;
mod reader;
mod reload;
mod repp;
mod rule_filter;
mod rules;
mod script;
mod semantics;
mod spelling;
mod supertypes;

use std::sync::Arc;

use compile::Material;
pub(crate) use edit::TdlEditor;
use includes::Includes;
pub(super) use leniency::LENIENT;
use mistakes::UndefinedNames;
use script::Script;

use super::loader::Loader;
use super::recipe::Parts;
use super::table::{Evidence, Notation};
use crate::fs::{Fs, Symbols};
use crate::grammar::typed::definition::{Defined, DefinitionPart, Dialect, Names, Op};
use crate::grammar::typed::describer::Describer;
use crate::grammar::typed::signature::{Signature, dotted};
use crate::grammar::{Conventions, Counting, Grammar, Typed};
use crate::source::{Diagnostic, FileId};

pub(super) static NOTATION: Notation = Notation {
    // Two entries that are spelt alike are two readings, whatever else they say.
    conventions: Conventions {
        counting: Counting { keeps_repeats: true, needs_a_rule: true, ..Counting::of_derivations("tdl") },
        // `rec` shows the meaning far better than its lists do.
        bookkeeping: &[
            "RELS",
            "HCONS",
            "ICONS",
            "C-CONT",
            "ARGS",
            "TOKENS",
            "TRAITS",
            "INFLECTED",
            "RNAME",
            "LNK",
            "CFROM",
            "CTO",
            "FROM",
            "TO",
        ],
        // The Grammar Matrix gives these to every grammar.
        library_files: &["matrix.tdl", "head-types.tdl"],
        docstrings_in: comments::docstrings_in,
        labels_bottom_up: true,
        spine: &["SYNSEM", "LOCAL", "CAT", "HEAD", "VAL"],
        ..Conventions::usual("tdl")
    },
    in_folder: &["ace/config.tdl", "config.tdl", "lkb/script", "script"],
    recognise,
    ..Notation::new("tdl", &["tdl"], load, describe)
};

fn recognise(line: &str) -> Option<Evidence> {
    if script::is_script_line(line) {
        return Some(Evidence::Decisive);
    }
    (line.starts_with("grammar-top") || line.starts_with(":begin")).then_some(Evidence::Keyword)
}

fn load(loader: &mut Loader, files: &[(FileId, Parts)]) {
    let file = files[0].0;
    if loader.sources.iter().count() > 1 {
        return loader.report_in(
            file,
            Diagnostic::error("a TDL grammar is loaded by its configuration alone, with no other file"),
        );
    }
    let text = &loader.sources.get(file).text;
    let is_script = text.lines().any(script::is_script_line);
    if !is_script && !["grammar-top", "orth-path", ":config"].iter().any(|sign| text.contains(sign)) {
        let help = "load the grammar's `ace/config.tdl` or its LKB `script`, or the folder that has it".to_owned();
        return loader.report_in(
            file,
            Diagnostic::error("this TDL file is no configuration: it has no `grammar-top`").help(help),
        );
    }
    let mut includes = Includes::default();
    let script = if is_script { Script::read(loader, &mut includes, file) } else { None };
    if is_script && script.is_none() {
        return;
    }
    let dialect = script.as_ref().map_or_else(Dialect::ace, |script| script.dialect.clone());
    let earlier = loader.earlier.and_then(|grammar| Some((grammar, grammar.typed.as_deref()?)));
    let earlier = earlier.filter(|(_, typed)| typed.signature.dialect == dialect);
    let names = earlier.map_or_else(|| Names::new(dialect), |(_, typed)| typed.names());
    let read_before =
        |path: &_, is_config| earlier.and_then(|(grammar, typed)| typed.reading_of(grammar, path, is_config));
    let Some(gathered) = gather::gather(loader, includes, (file, script), names, &read_before) else { return };
    let config = &gathered.config;
    for &[first, second] in &gathered.replaced {
        let place = loader.sources.locate(first).brief();
        loader
            .builder
            .quirks
            .push((second, format!("this definition replaces the one at {place}; `:+` would add to it")));
    }
    let earlier = earlier.map(|(_, typed)| typed);
    let hierarchy = earlier.map(|earlier| &earlier.signature.types.hierarchy);
    let Some(signature) = Signature::new(loader, gathered.names, config, gathered.types, hierarchy) else { return };
    let mut undefined = UndefinedNames::default();
    let Some(sound_shapes) = expansion::expand_types(loader, &signature, &mut undefined, earlier) else { return };
    let material = Material {
        signature: Arc::new(signature),
        config,
        instances: gathered.instances,
        letters: &gathered.letters,
        files: gathered.files,
        sound_shapes,
        undefined,
    };
    let typed = Typed::compile(loader, material);
    let configured_model =
        model::read_model(loader, config, earlier.and_then(|earlier| earlier.configured_model.as_ref()));
    loader.builder.typed = Some(Arc::new(Typed { configured_model, ..typed }));
}

/// The names of instances, such as roots, or else a description.
fn describe(loader: &mut Loader, grammar: &Grammar, file: FileId) -> Vec<Fs> {
    let Some(typed) = grammar.typed.as_deref() else { return Vec::new() };
    let (signature, source) = (&*typed.signature, loader.sources.get(file).clone());
    if let Some(instances) =
        source.text.split_whitespace().map(|name| typed.instance(name)).collect::<Option<Vec<&Defined>>>()
    {
        let built = |defined: &Defined| {
            signature.knows_all_names(defined).then(|| Describer::of_tests(signature).whole(defined).ok())?
        };
        let categories: Option<Vec<Fs>> = instances.into_iter().map(built).collect();
        if categories.is_none() {
            loader.report_in(
                file,
                Diagnostic::error("nothing satisfies this instance; name it in `parsing-roots` to see why"),
            );
        }
        return categories.unwrap_or_default();
    }
    let [defined, features, strings] =
        [&signature.defined_names, &signature.feature_names, &signature.string_names].map(Symbols::extending);
    let mut names = Names { defined, features, strings, dialect: signature.dialect.clone() };
    let parsed = match reader::read_description(&source.text, &mut names, &loader.reading.limits) {
        Ok(parsed) => parsed,
        Err((at, error)) => {
            loader.report(at.span(file), error);
            return Vec::new();
        }
    };
    let defined = Defined {
        name: parsed.definitions[0].name,
        parts: vec![DefinitionPart { file, parsed: Arc::new(parsed), index: 0 }],
    };
    let unknown = defined.instructions().find_map(|(_, instruction)| match instruction.op {
        Op::Type(name) if signature.type_in(instruction.op).is_none() => {
            Some(format!("there is no type or instance `{}`", names.defined.name(name)))
        }
        Op::Enter(name) if signature.introducer(name).is_none() => {
            Some(format!("there is no feature {}", names.features.name(name)))
        }
        _ => None,
    });
    let mut describer = Describer::new(signature);
    describer.string = Box::new(|string| grammar.symbols.intern_late(names.strings.name(string)));
    let described = match unknown {
        None if signature.knows_all_names(&defined) => describer
            .whole(&defined)
            .map_err(|mistake| format!("nothing satisfies it at {}", dotted(&grammar.symbols, &mistake.path))),
        _ => Err(unknown.unwrap_or_else(|| "the grammar has no types for lists".to_owned())),
    };
    described.map_err(|error| loader.report_in(file, Diagnostic::error(error))).into_iter().collect()
}
