//! Follows a configuration and its includes, and sorts what the files define into types and instances.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::reader::read_file;
use super::reload::read_again;
use super::syntax::{Defined, Environment, Names, Parsed, Part, Statement};
use crate::fs::Symbol;
use crate::limits::Limit;
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, FileId, Span, identity, open};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Status {
    Entry,
    GenericEntry,
    Rule,
    LexicalRule,
    TokenMapping,
    LexicalFilter,
    Idiom,
    /// Roots and labels.
    Plain,
    /// For generation or transfer.
    Unused,
}

impl Status {
    fn named(name: &str) -> Status {
        match name {
            "lex-entry" => Status::Entry,
            "generic-lex-entry" => Status::GenericEntry,
            "rule" => Status::Rule,
            "lex-rule" => Status::LexicalRule,
            "token-mapping-rule" => Status::TokenMapping,
            "lexical-filtering-rule" => Status::LexicalFilter,
            IDIOM => Status::Idiom,
            "post-generation-mapping-rule" | "trigger-rule" | "transfer-rule" => Status::Unused,
            _ => Status::Plain,
        }
    }
}

const IDIOM: &str = "idiom-rule";

/// Definitions in the order in which their names were first defined.
#[derive(Debug, Default)]
pub(super) struct Definitions {
    pub all: Vec<Defined>,
    pub by_name: FxHashMap<Symbol, usize>,
}

pub(super) struct Gathered {
    pub names: Names,
    pub config: Config,
    pub types: Definitions,
    pub instances: FxHashMap<Status, Definitions>,
    pub letters: FxHashMap<[char; 2], String>,
    /// The name in each definition that a later one has replaced, and in that one.
    pub replaced: Vec<[Span; 2]>,
    pub files: Files,
}

/// Each file as it was read, with whether that was as a configuration.
pub(super) type Files = Vec<(FileId, bool, Arc<Parsed>)>;

/// Gives the text that a file had at the last load, and how that was read.
pub(super) type Earlier<'a> = &'a dyn Fn(&Path, bool) -> Option<(&'a str, &'a Arc<Parsed>)>;

pub(super) fn gather<'a>(loader: &'a mut Loader, config: FileId, names: Names, earlier: Earlier<'a>) -> Gathered {
    let gathered = Gathered {
        names,
        config: Config::new(config),
        types: Definitions::default(),
        instances: FxHashMap::default(),
        letters: FxHashMap::default(),
        replaced: Vec::new(),
        files: Vec::new(),
    };
    let mut gatherer =
        Gatherer { loader, gathered, earlier, environments: Vec::new(), open: Vec::new(), addenda: Vec::new() };
    gatherer.go_through(config, Environment::Config);
    gatherer.include_setting("grammar-top", Environment::Types);
    gatherer.include_setting("parse-node-labels", Environment::Instances(String::new()));
    if gatherer.gathered.config.value("non-idiom-root").is_some() {
        gatherer.include_setting("idiom-rules", Environment::Instances(IDIOM.to_owned()));
    }
    gatherer.add_early_addenda();
    gatherer.gathered
}

struct Gatherer<'a, 'b> {
    loader: &'a mut Loader<'b>,
    gathered: Gathered,
    earlier: Earlier<'a>,
    environments: Vec<Environment>,
    /// The files that are being read, the outermost first.
    open: Vec<PathBuf>,
    /// Those that came before any definition of their name.
    addenda: Vec<(Option<Status>, Part)>,
}

impl Gatherer<'_, '_> {
    /// Reads the files that a setting names, unless the grammar has included them itself.
    fn include_setting(&mut self, key: &str, environment: Environment) {
        for (path, named_at) in self.gathered.config.files(key, &self.loader.sources) {
            let wanted = identity(&path);
            if !self.loader.sources.iter().any(|source| identity(&source.path) == wanted) {
                self.include(&path, named_at, environment.clone());
            }
        }
    }

    fn include(&mut self, path: &Path, named_at: Span, environment: Environment) {
        if self.open.contains(&identity(path)) {
            return self.loader.report(named_at, Diagnostic::error(format!("{} includes itself", path.display())));
        }
        if let Err(stop) = self.loader.reading.limits.check(Limit::IncludeDepth, self.open.len()) {
            return self.loader.report_stop(named_at, stop, "this include");
        }
        // ACE passes over any file that is missing. We do so where no count can depend on it.
        if let Environment::Instances(status) = &environment
            && matches!(Status::named(status), Status::Plain | Status::Unused)
            && let Err(error) = open(path)
        {
            return self.loader.report(named_at, Diagnostic::warning(format!("{}; it is passed over", error.message)));
        }
        if let Some(file) = self.loader.read(path, Some(named_at)) {
            self.go_through(file, environment);
        }
    }

    fn go_through(&mut self, file: FileId, environment: Environment) {
        let (source, is_config) = (self.loader.sources.get(file).clone(), environment == Environment::Config);
        let (names, limits) = (&mut self.gathered.names, &self.loader.reading.limits);
        let old = (self.earlier)(&source.path, is_config).filter(|&(text, _)| !is_config || text == source.text);
        let parsed = old.and_then(|old| read_again(&source.text, old, names, limits));
        let parsed = parsed.unwrap_or_else(|| Arc::new(read_file(&source.text, is_config, names, limits)));
        self.gathered.files.push((file, is_config, parsed.clone()));
        for (at, error) in &parsed.errors {
            if !self.loader.should_give_up() {
                self.loader.report(at.span(file), error.clone());
            }
        }
        let outer = self.environments.len();
        self.open.push(identity(&source.path));
        self.environments.push(environment);
        for statement in &parsed.statements {
            if self.loader.should_give_up() {
                break;
            }
            let environment = self.environments.last().expect("the file has one");
            match statement {
                &Statement::Define(index) => {
                    let status = if let Environment::Instances(status) = environment {
                        Some(Status::named(status))
                    } else {
                        None
                    };
                    self.define(status, Part { file, parsed: parsed.clone(), index });
                }
                Statement::Begin(environment) => self.environments.push(environment.clone()),
                Statement::End(_) if self.environments.len() > outer + 1 => _ = self.environments.pop(),
                Statement::End(at) => {
                    self.loader.report(at.span(file), Diagnostic::warning("this `:end` has no `:begin`"))
                }
                Statement::Include(name, at) => {
                    let (plain, with_ending) =
                        (source.folder().join(name), source.folder().join(format!("{name}.tdl")));
                    let is_plain = open(&with_ending).is_err() && !plain.is_dir() && open(&plain).is_ok();
                    self.include(if is_plain { &plain } else { &with_ending }, at.span(file), environment.clone());
                }
                Statement::Letters(name, members) => _ = self.gathered.letters.insert(*name, members.clone()),
                Statement::Setting(key, at, values) => self.gathered.config.set(key, at.span(file), values),
            }
        }
        self.environments.truncate(outer);
        self.open.pop();
    }

    fn definitions(&mut self, status: Option<Status>) -> &mut Definitions {
        match status {
            Some(status) => self.gathered.instances.entry(status).or_default(),
            None => &mut self.gathered.types,
        }
    }

    /// A second definition replaces the first, with its addenda so far.
    fn define(&mut self, status: Option<Status>, part: Part) {
        let (name, is_addendum) = (part.definition().name, part.definition().is_addendum);
        let definitions = self.definitions(status);
        match definitions.by_name.get(&name) {
            Some(&known) if is_addendum => definitions.all[known].parts.push(part),
            Some(&known) => {
                let span = part.name_span();
                let replaced = std::mem::replace(&mut definitions.all[known].parts, vec![part]);
                self.gathered.replaced.push([replaced[0].name_span(), span]);
            }
            None if is_addendum => self.addenda.push((status, part)),
            None => {
                definitions.by_name.insert(name, definitions.all.len());
                definitions.all.push(Defined { name, parts: vec![part] });
            }
        }
    }

    fn add_early_addenda(&mut self) {
        for (status, part) in std::mem::take(&mut self.addenda) {
            let name = part.definition().name;
            if self.definitions(status).by_name.contains_key(&name) {
                self.define(status, part);
            } else {
                let error = format!("this adds to `{}`, which is not defined", self.gathered.names.defined.name(name));
                self.loader.report(part.name_span(), Diagnostic::error(error));
            }
        }
    }
}
