//! Reads what only realisation and transfer need: rewrite rules, the SEM-I, and the lists of what not to generate.
//!
//! This runs on first use, after the load. A mistake in one of these files is then an error, and stops no parse.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::config::Config;
use super::gather::InstanceStatus;
use super::includes::{Includes, lines, missing};
use super::instances::Compiler;
use super::mistakes::{UndefinedNames, explain};
use super::reader::read_file;
use super::semantics::read_vpm;
use crate::fs::{Restrictor, Step, Symbol, Symbols};
use crate::grammar::typed::definition::{Defined, DefinitionPart, Definitions, Names, Op, Statement};
use crate::grammar::typed::describer::Describer;
use crate::grammar::typed::encoding::Vocabulary;
use crate::grammar::typed::generation::{
    DeferredGeneration, Generation, GenerationRoots, RestrictedGrammar, TransferGrammar,
};
use crate::grammar::typed::rewriting::{COPY, RewriteRule, RuleMistake, SharedPatterns};
use crate::grammar::typed::semantic_index::SemanticIndex;
use crate::grammar::{Grammar, Typed};
use crate::notation::loader::{Loader, ReadOptions};
use crate::semantics::SemanticInterface;
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

const BLOCK_LISTS: [&str; 3] = ["generation-ignore-signs", "generation-ignore-lexemes", "generation-ignore-rules"];
const OTHER_FILES: [&str; 6] = [
    "generation-trigger-rules",
    "generation-fixup-rules",
    "semantic-interface-2016",
    "input-vpm",
    "output-vpm",
    "bidir-vpm",
];

/// `instances` are those that the grammar's own files have for generation or transfer.
pub(super) fn defer(
    loader: &Loader,
    config: &Config,
    instances: FxHashMap<InstanceStatus, Definitions>,
) -> DeferredGeneration {
    let files = BLOCK_LISTS.iter().chain(&OTHER_FILES).flat_map(|key| config.files(key, &loader.sources));
    // The result is kept, so it must not be cut short.
    let reading = ReadOptions { cancel: Default::default(), ..loader.reading.clone() };
    let (config, declared_start) = (config.clone(), loader.builder.start.clone());
    let read = move |grammar: &Grammar, typed: &Typed| {
        let mut loader = Loader::new(&reading);
        (loader.sources, loader.builder.symbols) = (grammar.sources.clone(), Symbols::extending(&grammar.symbols));
        loader.builder.start = declared_start.clone();
        let signature = &typed.signature;
        let [defined, features, strings] =
            [&signature.defined_names, &signature.feature_names, &signature.string_names].map(Symbols::extending);
        let names = Names { defined, features, strings, dialect: signature.dialect.clone() };
        let (includes, patterns) = Default::default();
        GenerationReader { loader, grammar, typed, config: &config, instances: &instances, names, includes, patterns }
            .read()
    };
    DeferredGeneration::new(files.map(|(path, _)| path).collect(), Box::new(read))
}

struct GenerationReader<'a> {
    loader: Loader<'a>,
    grammar: &'a Grammar,
    typed: &'a Typed,
    config: &'a Config,
    instances: &'a FxHashMap<InstanceStatus, Definitions>,
    /// The grammar's, and those that are new in these files.
    names: Names,
    includes: Includes,
    patterns: SharedPatterns,
}

impl GenerationReader<'_> {
    fn read(mut self) -> Result<Generation, Diagnostic> {
        let (grammar, typed, config) = (self.grammar, self.typed, self.config);
        let (signature, semantics, interface) = (&*typed.signature, &typed.semantics, self.interface());
        let vocabulary = typed.vocabulary(grammar, interface.as_ref());
        let (mut definitions, trigger_file) = self.rule_files("generation-trigger-rules");
        definitions.extend(self.with_status(InstanceStatus::Trigger));
        let triggers = self.rules(vocabulary, &definitions);
        let definitions = self.rule_files("generation-fixup-rules").0;
        let fixups = self.rules(vocabulary, &definitions);
        let transfer = (config.switch("transfer") == Some(true)).then(|| self.transfer(vocabulary));
        let (blocked, post_rules) = (self.blocked(), self.with_status(InstanceStatus::PostGeneration));
        let (sound_shapes, undefined) = (Default::default(), UndefinedNames::default());
        let mut compiler = Compiler { loader: &mut self.loader, signature, config, sound_shapes, undefined };
        let (post_mapping, roots) = (compiler.mapping(post_rules, false), compiler.generation_roots(&typed.instances));
        if let Some(error) = self.loader.first_error() {
            return Err(error.clone());
        }

        let of_sign = || Some([&semantics.path.clone()?[..], semantics.parts[1].as_ref()?].concat());
        let entry_relations = signature.path(config, "lex-rels-path", "").or_else(of_sign).unwrap_or_default();
        let rule_relations = signature.path(config, "rule-rels-path", "C-CONT RELS");
        let vpm_path = config.files("variable-property-mapping", &grammar.sources).pop().map(|(path, _)| path);
        Ok(Generation {
            index: SemanticIndex::new(grammar, typed, vocabulary, &entry_relations),
            restricted: RestrictedGrammar::new(grammar, vocabulary, self.restrictor(), rule_relations.as_deref()),
            vpm: semantics.vpm.reversed(),
            vpm_file: grammar
                .sources
                .with_ids()
                .find(|(_, source)| Some(&source.path) == vpm_path.as_ref())
                .map(|(file, _)| file),
            generic_names: config
                .values("generic-les-for-semantic-index")
                .iter()
                .map(|(name, _)| name.to_lowercase())
                .collect(),
            always_filters_indexes: config.switch("index-accessibility-filtering") == Some(true),
            telling_paths: Default::default(),
            sources: self.loader.sources,
            interface,
            fixups,
            triggers,
            trigger_file,
            blocked,
            roots,
            post_mapping,
            entry_relations,
            transfer,
        })
    }

    fn with_status(&self, status: InstanceStatus) -> Vec<Defined> {
        self.instances.get(&status).map_or(Vec::new(), |definitions| definitions.all.clone())
    }

    /// Besides what the configuration names: the lists of the meaning, and all else that only records a derivation.
    /// The second is the strings that some type or rule asks for.
    fn restrictor(&self) -> (Restrictor, FxHashSet<Symbol>) {
        let (signature, config) = (&self.typed.signature, self.config);
        let mut names =
            [config.features("generation-packing-restrictor", ""), config.features("deleted-daughters", "")].concat();
        names.extend(
            ["rule-rels-path", "lexicon-tokens-path"]
                .iter()
                .filter_map(|key| config.features(key, "").into_iter().next()),
        );
        let lists = self.typed.semantics.parts[1..].iter().filter_map(|path| path.as_ref()?.first().copied());
        let dropped = names.iter().filter_map(|name| signature.feature_named(name)).chain(lists);
        let asked_for = signature.strings_in(signature.definitions.iter().chain(&self.typed.rules));
        (Restrictor::default().dropping(dropped.map(|feature| vec![Step::Feature(feature)])), asked_for)
    }

    fn interface(&mut self) -> Option<SemanticInterface> {
        let (path, named_at) = self.config.files("semantic-interface-2016", &self.loader.sources).pop()?;
        let mut interface = SemanticInterface::default();
        self.read_interface(&path, named_at, &mut interface);
        interface.finish();
        Some(interface)
    }

    fn read_interface(&mut self, path: &Path, named_at: Span, interface: &mut SemanticInterface) {
        let Some(file) = self.includes.enter(&mut self.loader, path, named_at) else { return };
        let source = self.loader.sources.get(file).clone();
        for (line, span) in lines(&source.text, file) {
            if let Some(name) = interface.read_line(line) {
                let name = if name.ends_with(".smi") { name.to_owned() } else { format!("{name}.smi") };
                self.read_interface(&source.folder().join(name), span, interface);
            }
        }
        self.includes.leave();
    }

    fn blocked(&mut self) -> FxHashMap<String, Span> {
        let mut blocked = FxHashMap::default();
        for key in BLOCK_LISTS {
            for (path, named_at) in self.config.files(key, &self.loader.sources) {
                let Some(file) = self.loader.read(&path, Some(named_at)) else { continue };
                let names = lines(&self.loader.sources.get(file).text, file).filter(|(line, _)| !line.starts_with(';'));
                blocked.extend(names.map(|(line, span)| (line.trim().to_lowercase(), span)));
            }
        }
        blocked
    }

    /// The definitions in the files that a setting names, and the first of those files.
    fn rule_files(&mut self, key: &str) -> (Vec<Defined>, Option<FileId>) {
        let (mut definitions, mut first) = (Definitions::default(), None);
        for (path, named_at) in self.config.files(key, &self.loader.sources) {
            first = first.or(self.read_rule_file(&path, named_at, &mut definitions));
        }
        (definitions.all, first)
    }

    fn read_rule_file(&mut self, path: &Path, named_at: Span, definitions: &mut Definitions) -> Option<FileId> {
        let file = self.includes.enter(&mut self.loader, path, named_at)?;
        let source = self.loader.sources.get(file).clone();
        let parsed = Arc::new(read_file(&source.text, false, &mut self.names, &self.loader.reading.limits));
        for (at, diagnostic) in &parsed.diagnostics {
            self.loader.report(at.span(file), diagnostic.clone());
        }
        for statement in &parsed.statements {
            match statement {
                &Statement::Define(index) => {
                    let (definition, part) =
                        (&parsed.definitions[index], DefinitionPart { file, parsed: parsed.clone(), index });
                    let at = *definitions.by_name.entry(definition.name).or_insert(definitions.all.len());
                    match definitions.all.get_mut(at) {
                        Some(known) if definition.is_addendum => known.parts.push(part),
                        Some(known) => known.parts = vec![part],
                        None => definitions.all.push(Defined { name: definition.name, parts: vec![part] }),
                    }
                }
                Statement::Include(name, at) => {
                    let choices = ["", ".mtr", ".tdl"].map(|ending| source.folder().join(format!("{name}{ending}")));
                    let path = choices.iter().find(|path| !path.is_dir() && missing(&self.loader, path).is_none());
                    self.read_rule_file(path.unwrap_or(&choices[0]), at.span(file), definitions);
                }
                _ => {}
            }
        }
        self.includes.leave();
        Some(file)
    }

    fn rules(&mut self, vocabulary: Vocabulary, definitions: &[Defined]) -> Vec<RewriteRule> {
        let (signature, names, mut rules) = (vocabulary.signature, &self.names, Vec::new());
        let mut describer = Describer::new(signature);
        describer.string = Box::new(|string| vocabulary.symbols.intern_late(names.strings.name(string)));
        let is_known = |op| signature.knows(op) || Some(op) == names.defined.get(COPY).map(Op::Type);
        for defined in definitions.iter().filter(|defined| !defined.is_misread()) {
            if let Some((part, instruction)) = defined.instructions().find(|(_, instruction)| !is_known(instruction.op))
            {
                let error = match instruction.op {
                    Op::Type(name) => {
                        let known = signature.definitions.iter().map(|defined| names.defined.name(defined.name));
                        let name = names.defined.name(name);
                        Diagnostic::error(format!("undefined type `{name}`")).help(did_you_mean(name, known))
                    }
                    Op::Enter(name) => {
                        Diagnostic::error(format!("no type introduces the feature {}", names.features.name(name)))
                    }
                    _ => Diagnostic::error("a list needs a type that is not defined"),
                };
                self.loader.report(part.span_of(instruction), error);
                continue;
            }
            let name = names.defined.name(defined.name);
            match RewriteRule::compile(vocabulary, &mut describer, (name, defined), &mut self.patterns) {
                Ok(rule) => rules.push(rule),
                Err(RuleMistake::Malformed(error)) => {
                    self.loader.report(defined.parts[0].name_span(), Diagnostic::error(error))
                }
                Err(RuleMistake::Description(mistake)) => {
                    // The signature has no name for this rule, so the mistake is worded for one that it has.
                    let stand_in = Defined { name: signature.definitions[0].name, parts: Vec::new() };
                    let error = explain(&self.loader.sources, vocabulary.symbols, signature, &stand_in, &mistake);
                    let message = error.map_or(format!("nothing satisfies `{name}`"), |error| {
                        error.message.replacen(names.defined.name(stand_in.name), name, 1)
                    });
                    self.loader.report(mistake.span, Diagnostic::error(message));
                }
            }
        }
        rules
    }

    fn transfer(&mut self, vocabulary: Vocabulary) -> TransferGrammar {
        let definitions = [self.with_status(InstanceStatus::Rule), self.with_status(InstanceStatus::Transfer)].concat();
        let mut vpm = |key| read_vpm(&mut self.loader, self.config, key);
        let (input_vpm, output_vpm) = match self.config.value("bidir-vpm") {
            Some(_) => (vpm("bidir-vpm").reversed(), vpm("bidir-vpm")),
            None => (vpm("input-vpm"), vpm("output-vpm")),
        };
        let prefix = self.config.value("input-relation-prefix").map(str::to_owned);
        TransferGrammar { rules: self.rules(vocabulary, &definitions), input_vpm, output_vpm, prefix }
    }
}

impl Compiler<'_, '_> {
    fn generation_roots(&mut self, instances: &Definitions) -> Option<GenerationRoots> {
        let (start, mut alternatives) = (self.loader.builder.start.take(), Vec::new());
        let for_parsing = start.iter().flat_map(|start| start.text.split(' ').zip(&start.alternatives));
        for name in self.config.values("generation-roots") {
            // A root for parsing has the marks of the rule filter.
            let compiled =
                for_parsing.clone().find(|(own, _)| own.eq_ignore_ascii_case(&name.0)).map(|(_, fs)| fs.clone());
            alternatives
                .extend(compiled.or_else(|| self.instance_named(instances, name).and_then(|root| self.test(root))));
        }
        let (span, declared_start) = (self.config.span("generation-roots"), start.map(|start| start.text));
        (!alternatives.is_empty()).then_some(GenerationRoots { alternatives, span, declared_start })
    }
}
