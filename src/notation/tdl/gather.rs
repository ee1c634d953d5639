//! Follows a configuration or a script to its files, and sorts what the files define into types and instances.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::config::{Config, warn_if_unknown};
use super::includes::{Includes, missing};
use super::leniency::report_passable;
use super::reader::read_file;
use super::reload::read_again;
use super::script::Script;
use crate::grammar::typed::definition::{
    Defined, Definition, DefinitionPart, Definitions, Environment, Instruction, Names, Op, ParsedFile, ParsedFiles,
    Statement,
};
use crate::notation::loader::Loader;
use crate::source::At;
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum InstanceStatus {
    Entry,
    GenericEntry,
    Rule,
    LexicalRule,
    TokenMapping,
    LexicalFilter,
    Idiom,
    /// Roots, and any labels that are read along with them.
    Plain,
    Label,
    PostGeneration,
    Trigger,
    Transfer,
}

pub(super) const IDIOM: &str = "idiom-rule";
pub(super) const LABEL: &str = "tree-node-label";

const STATUSES: [(&str, InstanceStatus); 11] = [
    ("lex-entry", InstanceStatus::Entry),
    ("generic-lex-entry", InstanceStatus::GenericEntry),
    ("rule", InstanceStatus::Rule),
    ("lex-rule", InstanceStatus::LexicalRule),
    ("token-mapping-rule", InstanceStatus::TokenMapping),
    ("lexical-filtering-rule", InstanceStatus::LexicalFilter),
    (IDIOM, InstanceStatus::Idiom),
    (LABEL, InstanceStatus::Label),
    ("post-generation-mapping-rule", InstanceStatus::PostGeneration),
    ("trigger-rule", InstanceStatus::Trigger),
    ("transfer-rule", InstanceStatus::Transfer),
];

impl InstanceStatus {
    /// `None` for types.
    fn of(environment: &Environment) -> Option<InstanceStatus> {
        let Environment::Instances(name) = environment else { return None };
        Some(STATUSES.iter().find(|(known, _)| known == name).map_or(InstanceStatus::Plain, |&(_, status)| status))
    }
}

pub(super) struct Gathered {
    pub names: Names,
    pub config: Config,
    pub types: Definitions,
    pub instances: FxHashMap<InstanceStatus, Definitions>,
    pub letters: FxHashMap<[char; 2], String>,
    /// The name in each definition that a later one has replaced, and in that one.
    pub replaced: Vec<[Span; 2]>,
    pub files: ParsedFiles,
}

/// Gives the text that a file had at the last load, and how that was read.
pub(super) type Earlier<'a> = &'a dyn Fn(&Path, bool) -> Option<(&'a str, &'a Arc<ParsedFile>)>;

/// Starts from the `script` if there is one, and else from the configuration in `file`. `None` if a file was not read.
pub(super) fn gather<'a>(
    loader: &'a mut Loader,
    includes: Includes,
    (file, script): (FileId, Option<Script>),
    names: Names,
    earlier: Earlier<'a>,
) -> Option<Gathered> {
    let gathered = Gathered {
        names,
        config: Config::new(file),
        types: Definitions::default(),
        instances: FxHashMap::default(),
        letters: FxHashMap::default(),
        replaced: Vec::new(),
        files: Vec::new(),
    };
    let mut gatherer = Gatherer { loader, gathered, earlier, environments: Vec::new(), includes, addenda: Vec::new() };
    match script {
        Some(script) => gatherer.follow_script(script),
        None => gatherer.follow_config(file),
    }
    if gatherer.includes.has_failed || gatherer.loader.should_give_up() {
        return None;
    }
    gatherer.add_early_addenda();
    Some(gatherer.gathered)
}

struct Gatherer<'a, 'b> {
    loader: &'a mut Loader<'b>,
    gathered: Gathered,
    earlier: Earlier<'a>,
    environments: Vec<Environment>,
    includes: Includes,
    /// Those that came before any definition of their name.
    addenda: Vec<(Option<InstanceStatus>, DefinitionPart)>,
}

impl Gatherer<'_, '_> {
    fn follow_config(&mut self, file: FileId) {
        self.includes.enter_first(self.loader.sources.get(file));
        self.go_through(file, Environment::Config);
        self.includes.leave();
        self.gathered.config.check(self.loader);
        self.include_setting("grammar-top", Environment::Types);
        self.include_setting("parse-node-labels", Environment::Instances(String::new()));
        if self.gathered.config.value("non-idiom-root").is_some() {
            self.include_setting("idiom-rules", Environment::Instances(IDIOM.to_owned()));
        }
    }

    fn follow_script(&mut self, script: Script) {
        self.gathered.config = script.config;
        for (path, named_at, environment) in script.files {
            self.include(&path, named_at, environment);
        }
        // The LKB takes a type as a start symbol too.
        for (name, span) in self.gathered.config.values("parsing-roots").to_vec() {
            let Some(name) = self.gathered.names.defined.get(&name.to_lowercase()) else { continue };
            if self.gathered.types.by_name.contains_key(&name)
                && !self.definitions(Some(InstanceStatus::Plain)).by_name.contains_key(&name)
            {
                let definition = Definition::new(name, At(span.start as usize, span.end as usize));
                let code = vec![Instruction { op: Op::Type(name), start: span.start, end: span.end }];
                self.define(Some(InstanceStatus::Plain), DefinitionPart::made_up(span.file, definition, code));
            }
        }
        let config = &mut self.gathered.config;
        if config.value("semarg-type").is_none()
            && let Some(name) = variable_type(&self.gathered.names, &self.gathered.types)
        {
            let span = config.span("semarg-type");
            config.set("semarg-type", span, [(name.to_owned(), span)]);
        }
    }

    /// Reads the files that a setting names, unless the grammar has included them itself.
    fn include_setting(&mut self, key: &str, environment: Environment) {
        for (path, named_at) in self.gathered.config.files(key, &self.loader.sources) {
            if !self.includes.has_read(&path) {
                self.include(&path, named_at, environment.clone());
            }
        }
    }

    fn include(&mut self, path: &Path, named_at: Span, environment: Environment) {
        if let Some(error) = missing(self.loader, path) {
            // No count depends on labels or on rules for generation, and a root that is missing gets its own warning.
            if matches!(
                InstanceStatus::of(&environment),
                Some(
                    InstanceStatus::Plain
                        | InstanceStatus::Label
                        | InstanceStatus::PostGeneration
                        | InstanceStatus::Trigger
                )
            ) {
                self.loader.report(named_at, Diagnostic::warning(format!("{}; it is passed over", error.message)));
            } else {
                report_passable(self.loader, named_at, error, "the file is passed over");
                self.includes.has_failed |= !self.loader.reading.is_lenient;
            }
        } else if let Some(file) = self.includes.enter(self.loader, path, named_at) {
            self.go_through(file, environment);
            self.includes.leave();
        }
    }

    fn go_through(&mut self, file: FileId, environment: Environment) {
        let (source, is_config) = (self.loader.sources.get(file).clone(), environment == Environment::Config);
        let (names, limits) = (&mut self.gathered.names, &self.loader.reading.limits);
        let old = (self.earlier)(&source.path, is_config).filter(|&(text, _)| !is_config || text == source.text);
        let parsed = old.and_then(|old| read_again(&source.text, old, names, limits));
        let parsed = parsed.unwrap_or_else(|| Arc::new(read_file(&source.text, is_config, names, limits)));
        self.gathered.files.push((file, is_config, parsed.clone()));
        for (at, diagnostic) in &parsed.diagnostics {
            if !diagnostic.is_error() {
                self.loader.report(at.span(file), diagnostic.clone());
            } else if !self.loader.should_give_up() {
                report_passable(self.loader, at.span(file), diagnostic.clone(), "the statement is left out");
            }
        }
        let outer = self.environments.len();
        self.environments.push(environment);
        for statement in &parsed.statements {
            if self.loader.should_give_up() {
                break;
            }
            let environment = self.environments.last().expect("the file has one");
            match statement {
                &Statement::Define(index) if parsed.definitions[index].is_misread && self.loader.reading.is_lenient => {
                }
                &Statement::Define(index) => {
                    self.define(InstanceStatus::of(environment), DefinitionPart { file, parsed: parsed.clone(), index })
                }
                Statement::Begin(environment, at) => {
                    self.warn_if_misspelt(environment, at.span(file));
                    self.environments.push(environment.clone());
                }
                Statement::End(_) if self.environments.len() > outer + 1 => _ = self.environments.pop(),
                Statement::End(at) => {
                    self.loader.report(at.span(file), Diagnostic::warning("this `:end` has no `:begin`"))
                }
                Statement::Include(name, at) => {
                    let (plain, with_ending) =
                        (source.folder().join(name), source.folder().join(format!("{name}.tdl")));
                    let exists = |path: &Path| !path.is_dir() && missing(self.loader, path).is_none();
                    let is_plain = !exists(&with_ending) && (name.ends_with(".tdl") || exists(&plain));
                    self.include(if is_plain { &plain } else { &with_ending }, at.span(file), environment.clone());
                }
                Statement::Letters(name, members) => _ = self.gathered.letters.insert(*name, members.clone()),
                Statement::Setting { key, at, values, is_addendum } => {
                    warn_if_unknown(self.loader, key, at.span(file));
                    let values = values.iter().map(|(value, at)| (value.clone(), at.span(file)));
                    let config = &mut self.gathered.config;
                    if *is_addendum {
                        config.add(key, at.span(file), values)
                    } else {
                        config.set(key, at.span(file), values)
                    }
                }
            }
        }
        self.environments.truncate(outer);
    }

    /// A status that is far from all of ours may be another program's.
    fn warn_if_misspelt(&mut self, environment: &Environment, span: Span) {
        if let Environment::Instances(name) = environment
            && InstanceStatus::of(environment) == Some(InstanceStatus::Plain)
            && let Some(help) = did_you_mean(name, STATUSES.map(|(known, _)| known))
        {
            let warning = format!("there is no status `{name}`, so these instances take no part in parsing");
            self.loader.report(span, Diagnostic::warning(warning).help(help));
        }
    }

    fn definitions(&mut self, status: Option<InstanceStatus>) -> &mut Definitions {
        match status {
            Some(status) => self.gathered.instances.entry(status).or_default(),
            None => &mut self.gathered.types,
        }
    }

    /// A second definition replaces the first, with its addenda so far.
    fn define(&mut self, status: Option<InstanceStatus>, part: DefinitionPart) {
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
            } else if !part.definition().is_misread {
                let error = format!("this adds to `{}`, which is not defined", self.gathered.names.defined.name(name));
                self.loader.report(part.name_span(), Diagnostic::error(error));
            }
        }
    }
}

/// The LKB has no parameter for the type of semantic variables. It is the one that has INSTLOC, or else that of INDEX.
fn variable_type<'a>(names: &'a Names, types: &Definitions) -> Option<&'a str> {
    if names.defined.get("semarg").is_some_and(|usual| types.by_name.contains_key(&usual)) {
        return None;
    }
    let [instloc, index] = ["INSTLOC", "INDEX"].map(|name| names.features.get(name).map(Op::Enter));
    let with_instloc = types.all.iter().find(|defined| defined.outermost().any(|(_, own)| Some(own.op) == instloc));
    let name = with_instloc.map(|defined| defined.name).or_else(|| {
        let mut pairs = types.all.iter().flat_map(|defined| defined.parts[0].code().windows(2));
        pairs.find_map(|pair| match pair[1].op {
            Op::Type(name) if Some(pair[0].op) == index => Some(name),
            _ => None,
        })
    })?;
    Some(names.defined.name(name))
}
