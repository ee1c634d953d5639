//! All of a loaded grammar that is not rules, entries and types: how words are found, and how signs are read.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::config::Config;
use super::describer::Describer;
use super::gather::{Definitions, Files, Status};
use super::index::Index;
use super::instances::{Compiler, LexicalEntry, Shapes};
use super::labels::Labels;
use super::mapping_rule::MappingRule;
use super::mistakes::UndefinedNames;
use super::repp::Repp;
use super::semantics::Semantics;
use super::signature::Signature;
use super::spelling::Orthography;
use super::syntax::{Defined, ListType, Op};
use super::tokens::TokenPaths;
use super::words::{Cache, LookUp};
use crate::fs::{Fs, Restrictor, Step, Symbol, Value, View};
use crate::grammar::{
    Entry, EntryId, Fact, FrontEnd, Grammar, Lattice, Packing, Reach, Rule, RuleId, Site, Start, Subject, TypeAt,
};
use crate::limits::Budget;
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, Span, did_you_mean};

/// Rules, and for each the one to go on with after it has applied.
type Mapping = (Vec<MappingRule>, Vec<usize>);

#[derive(Debug)]
pub(super) struct Language {
    pub signature: Arc<Signature>,
    pub files: Files,
    pub sound_shapes: Shapes,
    /// Sorted by span.
    pub entries: Vec<LexicalEntry>,
    /// By rule.
    pub rules: Vec<Defined>,
    /// Roots and labels.
    pub instances: Definitions,
    pub orth_path: Vec<Symbol>,
    pub repp: Repp,
    /// Only with token mapping.
    pub token_paths: Option<TokenPaths>,
    pub token_mapping: Mapping,
    pub orthography: Orthography,
    /// The lexical rules, each with its mother's orthography as a second daughter.
    pub respelling_rules: FxHashMap<RuleId, Rule>,
    /// The lexical rules that change no spelling.
    pub plain_lexical_rules: Vec<RuleId>,
    pub generics_take_spelling: bool,
    /// An edge that has the first path needs some edge with a type at the second that unifies with it.
    pub chart_dependencies: Vec<[Vec<Symbol>; 2]>,
    pub lexical_filtering: Mapping,
    pub packing: Arc<Packing>,
    pub semantics: Semantics,
    labels: Labels,
    pub index: OnceLock<Index>,
    pub cache: Cache,
}

pub(super) struct Material<'a> {
    pub signature: Arc<Signature>,
    pub config: &'a Config,
    pub instances: FxHashMap<Status, Definitions>,
    pub letters: &'a FxHashMap<[char; 2], String>,
    pub files: Files,
    pub sound_shapes: Shapes,
    pub undefined: UndefinedNames,
}

impl Language {
    /// Also gives the loader its rules, entries and start category.
    pub fn compile(
        loader: &mut Loader,
        Material { signature, config, mut instances, letters, files, sound_shapes, undefined }: Material,
    ) -> Language {
        let mut take = |status| instances.remove(&status).unwrap_or_default();
        let mut compiler = Compiler { loader, signature: &signature, config, sound_shapes, undefined };
        let orth_path = compiler.orth_path();

        let (mut rules, mut respelling_rules, mut orthography) =
            (Vec::new(), FxHashMap::default(), Orthography::default());
        for (status, is_lexical) in [(Status::Rule, false), (Status::LexicalRule, true)] {
            for defined in compiler.sound(take(status).all) {
                // A rule with an affix is lexical wherever it stands.
                let is_lexical = is_lexical || defined.parts[0].definition().affix.is_some();
                let Some((rule, respelling)) = compiler.rule(&defined, is_lexical, &orth_path) else { continue };
                let id = RuleId(rules.len() as u32);
                orthography.add_rule(compiler.loader, id, &defined.parts[0], letters);
                respelling_rules.extend(respelling.map(|respelling| (id, respelling)));
                compiler.loader.builder.rules.push(rule);
                rules.push(defined);
            }
        }
        let mut lexical_rules: FxHashMap<&str, RuleId> = FxHashMap::default();
        for (id, (defined, rule)) in (0..).zip(rules.iter().zip(&compiler.loader.builder.rules)) {
            if rule.reach == Reach::Lexical {
                lexical_rules.insert(signature.defined_names.name(defined.name), RuleId(id));
            }
        }
        orthography.finish(compiler.loader, config, &signature.dialect, |name| lexical_rules.get(name).copied());
        respelling_rules.retain(|id, _| orthography.rules.contains_key(id));
        let mut plain_lexical_rules: Vec<RuleId> =
            lexical_rules.into_values().filter(|id| !orthography.rules.contains_key(id)).collect();
        plain_lexical_rules.sort_unstable();

        let [listed, generic] = [Status::Entry, Status::GenericEntry].map(|status| compiler.sound(take(status).all));
        let all = listed
            .into_iter()
            .map(|defined| (defined, false))
            .chain(generic.into_iter().map(|defined| (defined, true)));
        let entries = if orth_path.is_empty() { Vec::new() } else { compiler.entries(all, &orth_path) };

        let has_tokens = config.switch("token-mapping") == Some(true);
        let token_paths = TokenPaths::new(&signature, config).filter(|_| has_tokens);
        if has_tokens && token_paths.is_none() && !compiler.loader.has_errors() {
            let error = "token mapping needs the type in `token-type` and the path in `token-form-path`, and the grammar lacks one";
            compiler.loader.report(config.span("token-mapping"), Diagnostic::error(error));
        }
        let token_mapping =
            compiler.mapping(if has_tokens { take(Status::TokenMapping).all } else { Vec::new() }, false);
        let lexical_filtering = compiler.mapping(take(Status::LexicalFilter).all, true);

        let instances = take(Status::Plain);
        let roots = compiler.start(&instances);
        compiler.add_rule_filter(&rules, &roots, &mut respelling_rules);
        let only_labels = take(Status::Label);
        let labels = compiler.labels(if only_labels.all.is_empty() && !signature.dialect.is_lkb {
            &instances
        } else {
            &only_labels
        });
        let mut semantics = Semantics::new(compiler.loader, &signature, config);
        let non_idiom_root =
            config.values("non-idiom-root").first().and_then(|name| compiler.instance_named(&instances, name));
        semantics.non_idiom_root = non_idiom_root.and_then(|root| compiler.test(root));
        semantics.idioms = take(Status::Idiom).all;
        semantics.idioms.retain(|idiom| compiler.undefined.check(compiler.loader, &signature, idiom));

        let path_of = |(written, _): &(String, Span)| {
            written
                .split_whitespace()
                .map(|name| signature.feature_named(&name.to_uppercase()))
                .collect::<Option<Vec<_>>>()
        };
        let pairs = config.values("chart-dependencies").chunks_exact(2);
        let chart_dependencies = pairs.filter_map(|pair| Some([path_of(&pair[0])?, path_of(&pair[1])?])).collect();
        let packing = Arc::new(compiler.packing(rules.iter().chain(&roots), &semantics));
        let sound_shapes = compiler.sound_shapes;
        Language {
            sound_shapes,
            repp: Repp::read(loader, config),
            generics_take_spelling: config.switch("generics-overwrite-orth") == Some(true),
            index: OnceLock::new(),
            cache: Cache::default(),
            signature,
            files,
            entries,
            rules,
            instances,
            orth_path,
            token_paths,
            token_mapping,
            orthography,
            respelling_rules,
            plain_lexical_rules,
            chart_dependencies,
            lexical_filtering,
            packing,
            semantics,
            labels,
        }
    }

    pub fn of(grammar: &Grammar) -> Option<&Language> {
        (grammar.front_end.as_deref()? as &dyn Any).downcast_ref()
    }

    /// A root or a label.
    pub fn instance(&self, name: &str) -> Option<&Defined> {
        Some(
            &self.instances.all
                [*self.instances.by_name.get(&self.signature.defined_names.get(&name.to_lowercase())?)?],
        )
    }

    pub fn entry_at(&self, span: Span) -> &LexicalEntry {
        &self.entries[self.entries.partition_point(|entry| entry.span < span)]
    }

    /// As it was written.
    pub fn entry_name<'a>(&self, grammar: &'a Grammar, entry: EntryId) -> &'a str {
        let span = self.entry_at(grammar.lexicon.entry(entry).span).defined.parts[0].name_span();
        &grammar.sources.get(span.file).text[span.range()]
    }
}

impl FrontEnd for Language {
    fn lattice(
        &self,
        grammar: &Grammar,
        words: &[&str],
        clashes: u8,
        budget: &mut Budget,
    ) -> Result<Lattice, Diagnostic> {
        self.with_scratch(grammar, |scratch| {
            LookUp { language: self, grammar, scratch, clashes, budget }.lattice(words)
        })
    }

    fn random_word(&self, grammar: &Grammar, random: &mut fastrand::Rng) -> Option<String> {
        self.with_scratch(grammar, |scratch| self.inflect_at_random(grammar, scratch, random))
    }

    fn category_of(&self, entry: &Entry) -> Fs {
        Describer::new(&self.signature).whole(&self.entry_at(entry.span).defined).expect("the load has checked it")
    }

    fn name_of<'a>(&self, grammar: &'a Grammar, entry: EntryId) -> &'a str {
        self.entry_name(grammar, entry)
    }

    fn definitions_of(&self, grammar: &Grammar, sort: Symbol) -> Vec<(Span, Vec<String>)> {
        self.type_definitions(grammar, sort)
    }

    fn users_of(&self, sort: Symbol) -> [Vec<&str>; 2] {
        self.type_users(sort)
    }

    fn empty_list(&self) -> Option<Symbol> {
        self.signature.list_type(super::syntax::ListType::Null)
    }

    fn facts(&self, grammar: &Grammar, subject: Subject, site: &Site, type_at: TypeAt) -> Vec<Fact> {
        self.facts_at(grammar, subject, site, type_at).unwrap_or_default()
    }

    fn definition_at(&self, span: Span) -> Option<&str> {
        self.name_of_definition_at(span)
    }

    fn mrs(&self, grammar: &Grammar, sign: &Fs) -> crate::semantics::Mrs {
        self.semantics.mrs(&self.signature, &grammar.symbols, sign)
    }

    fn label(&self, fs: &Fs, category: Value) -> Option<&str> {
        self.labels.name(&self.signature, fs, category)
    }

    fn gap_label(&self, fs: &Fs, category: Value) -> Option<String> {
        self.labels.gap(&self.signature, fs, category)
    }

    fn changes_spelling(&self, rule: RuleId) -> bool {
        self.orthography.rules.contains_key(&rule)
    }

    fn split_stem(&self, grammar: &Grammar, entry: EntryId, budget: &mut Budget) -> Option<Vec<String>> {
        self.tokens_of_split_stem(grammar, entry, budget)
    }

    fn accepts(&self, grammar: &Grammar, category: &Fs) -> Option<bool> {
        self.semantics.has_whole_idioms(&self.signature, &grammar.symbols, category)
    }
}

impl Compiler<'_, '_> {
    /// It leads to a string or a list of strings, so it goes on into a difference list. It is empty after an error.
    fn orth_path(&mut self) -> Vec<Symbol> {
        let (signature, config) = (self.signature, self.config);
        let Some(mut path) = ["ORTH", "STEM"].iter().find_map(|usual| signature.path(config, "orth-path", usual))
        else {
            if !self.loader.has_errors() {
                let error = "`orth-path` must give the path to the words of an entry, by features that the grammar has";
                self.loader.report(config.span("orth-path"), Diagnostic::error(error));
            }
            return Vec::new();
        };
        let value = path.last().and_then(|&last| signature.most_general_value(last));
        if signature
            .list_type(ListType::Difference)
            .zip(value)
            .is_some_and(|(list, value)| signature.types.subsumes(list, value))
        {
            path.push(signature.difference_list_feature());
        }
        path
    }

    fn mapping(&mut self, definitions: Vec<Defined>, is_filter: bool) -> Mapping {
        let definitions = self.sound(definitions);
        let rules: Vec<MappingRule> =
            definitions.iter().filter_map(|defined| self.mapping_rule(defined, is_filter)).collect();
        let mut jumps = Vec::new();
        for (number, rule) in rules.iter().enumerate() {
            let is_target =
                |other: &MappingRule| Some(self.signature.defined_names.name(other.name)) == rule.jump.as_deref();
            let target = rules.iter().position(is_target);
            if let (Some(name), None) = (&rule.jump, target)
                && !self.loader.has_errors()
            {
                self.loader.report(
                    rule.span,
                    Diagnostic::error(format!("this rule jumps to `{name}`, which is no rule of its kind")),
                );
            }
            if is_filter && rule.outputs() > 0 {
                self.loader.report(
                    rule.span,
                    Diagnostic::warning("the output of a lexical filter is not supported: its input is only removed"),
                );
            }
            jumps.push(target.unwrap_or(number));
        }
        (rules, jumps)
    }

    fn instance_named<'d>(&mut self, instances: &'d Definitions, (name, span): &(String, Span)) -> Option<&'d Defined> {
        let names = &self.signature.defined_names;
        let found = names.get(&name.to_lowercase()).and_then(|name| instances.by_name.get(&name));
        if found.is_none() {
            let help = did_you_mean(name, instances.all.iter().map(|defined| names.name(defined.name)));
            self.loader.report(
                *span,
                Diagnostic::warning(format!("there is no instance `{name}`, so it is passed over")).help(help),
            );
        }
        found.map(|&index| &instances.all[index])
    }

    /// Returns the roots.
    fn start(&mut self, instances: &Definitions) -> Vec<Defined> {
        let (names, mut roots, mut alternatives) = (self.config.values("parsing-roots"), Vec::new(), Vec::new());
        for name in names {
            if let Some(root) = self.instance_named(instances, name)
                && let Some(fs) = self.test(root)
            {
                roots.push(root.clone());
                alternatives.push(fs);
            }
        }
        let text = roots.iter().map(|root| self.signature.defined_names.name(root.name)).collect::<Vec<_>>().join(" ");
        self.loader.builder.start = (!names.is_empty()).then_some(Start { text, alternatives });
        roots
    }

    /// Besides what the configuration names, the first stage forgets what only records how an edge was built,
    /// and every string that no type or rule asks for. So words of one kind give the same edges, in any sentence.
    fn packing<'d>(&self, rules: impl Iterator<Item = &'d Defined>, semantics: &Semantics) -> Packing {
        let (signature, config) = (self.signature, self.config);
        let restricted = config.features("parsing-packing-restrictor", "");
        let mut dropped = [restricted.clone(), config.features("deleted-daughters", "")].concat();
        dropped.extend(
            ["rule-rels-path", "lexicon-tokens-path"]
                .iter()
                .filter_map(|key| config.features(key, "").into_iter().next()),
        );
        let dropped =
            dropped.iter().filter_map(|name| signature.feature_named(name)).map(|feature| vec![Step::Feature(feature)]);
        let mut asked_for = FxHashSet::default();
        let mut note_strings = |defined: &Defined| {
            for (_, instruction) in defined.instructions() {
                if let Op::Text(string) = instruction.op {
                    asked_for.insert(signature.string(string));
                }
            }
        };
        signature.definitions.iter().for_each(&mut note_strings);
        rules.for_each(note_strings);
        let restrictor =
            Restrictor::default().dropping(dropped).dropping_atoms_from(signature.types.first_string(), asked_for);

        let is_difference_list = |path: &Vec<Symbol>| {
            let mut mothers = self.loader.builder.rules.iter().map(|rule| View::of(&rule.fs, rule.fs.root(0)));
            let found = mothers.find_map(|mother| signature.types.follow(mother, path));
            found
                .zip(signature.list_type(ListType::Difference))
                .is_some_and(|(found, sort)| signature.types.subsumes(sort, found.sort))
        };
        let lists = restricted
            .iter()
            .filter_map(|name| Some([&semantics.path.clone()?[..], &[signature.feature_named(name)?]].concat()));
        let appended_lists = lists
            .filter(is_difference_list)
            .map(|path| [path, vec![signature.difference_list_feature()]].concat())
            .collect();
        Packing { restrictor, appended_lists, list_features: signature.list_features() }
    }
}
