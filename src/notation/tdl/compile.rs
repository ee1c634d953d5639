//! Compiles the instances and the settings of a grammar into its rules, its entries and its [`Typed`] part.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::gather::InstanceStatus;
use super::instances::Compiler;
use super::mistakes::UndefinedNames;
use crate::fs::{Restrictor, Step, Symbol, View};
use crate::grammar::typed::definition::{Defined, Definitions, ListType, ParsedFiles, Shapes};
use crate::grammar::typed::look_up::Cache;
use crate::grammar::typed::mapping_rule::MappingRule;
use crate::grammar::typed::meaning::Semantics;
use crate::grammar::typed::repp::Repp;
use crate::grammar::typed::signature::Signature;
use crate::grammar::typed::spelling::Orthography;
use crate::grammar::typed::tokens::TokenPaths;
use crate::grammar::typed::{MappingRules, Packing};
use crate::grammar::{Reach, RuleId, Start, Typed};
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, Span, did_you_mean};

pub(super) struct Material<'a> {
    pub signature: Arc<Signature>,
    pub config: &'a Config,
    pub instances: FxHashMap<InstanceStatus, Definitions>,
    pub letters: &'a FxHashMap<[char; 2], String>,
    pub files: ParsedFiles,
    pub sound_shapes: Shapes,
    pub undefined: UndefinedNames,
}

impl Typed {
    /// Also gives the loader its rules, entries and start category.
    pub(super) fn compile(
        loader: &mut Loader,
        Material { signature, config, mut instances, letters, files, sound_shapes, undefined }: Material,
    ) -> Typed {
        let is_transfer = config.switch("transfer") == Some(true);
        let is_deferred = |status: &InstanceStatus, _: &mut Definitions| match status {
            InstanceStatus::Rule => is_transfer,
            _ => matches!(status, InstanceStatus::PostGeneration | InstanceStatus::Trigger | InstanceStatus::Transfer),
        };
        let deferred_instances = instances.extract_if(is_deferred).collect();
        let mut take = |status| instances.remove(&status).unwrap_or_default();
        let mut compiler = Compiler { loader, signature: &signature, config, sound_shapes, undefined };
        let orth_path = if is_transfer { Vec::new() } else { compiler.orth_path() };

        let (mut rules, mut respelling_rules, mut orthography) =
            (Vec::new(), FxHashMap::default(), Orthography::default());
        for (status, is_lexical) in [(InstanceStatus::Rule, false), (InstanceStatus::LexicalRule, true)] {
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

        let [listed, generic] =
            [InstanceStatus::Entry, InstanceStatus::GenericEntry].map(|status| compiler.sound(take(status).all));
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
            compiler.mapping(if has_tokens { take(InstanceStatus::TokenMapping).all } else { Vec::new() }, false);
        let lexical_filtering = compiler.mapping(take(InstanceStatus::LexicalFilter).all, true);

        let instances = take(InstanceStatus::Plain);
        let roots = compiler.start(&instances);
        compiler.add_rule_filter(&rules, &roots, &mut respelling_rules);
        let only_labels = take(InstanceStatus::Label);
        let labels = compiler.labels(if only_labels.all.is_empty() && !signature.dialect.is_lkb {
            &instances
        } else {
            &only_labels
        });
        let mut semantics = Semantics::new(compiler.loader, &signature, config);
        let non_idiom_root =
            config.values("non-idiom-root").first().and_then(|name| compiler.instance_named(&instances, name));
        semantics.non_idiom_root = non_idiom_root.and_then(|root| compiler.test(root));
        semantics.idioms = take(InstanceStatus::Idiom).all;
        semantics.idioms.retain(|idiom| compiler.undefined.check(compiler.loader, &signature, idiom));

        let path_of = |(written, _): &(String, Span)| {
            written
                .split_whitespace()
                .map(|name| signature.feature_named(&name.to_uppercase()))
                .collect::<Option<Vec<_>>>()
        };
        let pairs = config.values("chart-dependencies").chunks_exact(2);
        let chart_dependencies = pairs.filter_map(|pair| Some([path_of(&pair[0])?, path_of(&pair[1])?])).collect();
        let packing = compiler.packing(rules.iter().chain(&roots), &semantics);
        let sound_shapes = compiler.sound_shapes;
        Typed {
            sound_shapes,
            repp: Repp::read(loader, config),
            generics_take_spelling: config.switch("generics-overwrite-orth") == Some(true),
            configured_model: None,
            deferred: super::generation::defer(loader, config, deferred_instances),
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

    pub fn mapping(&mut self, definitions: Vec<Defined>, is_filter: bool) -> MappingRules {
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

    pub fn instance_named<'d>(
        &mut self,
        instances: &'d Definitions,
        (name, span): &(String, Span),
    ) -> Option<&'d Defined> {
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
        let mut asked_for = signature.strings_in(rules);
        asked_for.extend(signature.strings_in(signature.definitions.iter()));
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

impl TokenPaths {
    /// `None` if the grammar lacks the type or the feature for forms.
    fn new(signature: &Signature, config: &Config) -> Option<Self> {
        let path = |key, default| signature.path(config, key, default);
        Some(TokenPaths {
            sort: signature.type_named(config.value("token-type").unwrap_or("token"))?,
            form: path("token-form-path", "+FORM")?,
            ends: [path("token-from-path", ""), path("token-to-path", "")],
            id: path("token-id-path", ""),
            tags: [path("token-postags-path", ""), path("token-posprobs-path", "")],
            list: path("lexicon-tokens-path", ""),
            last: path("lexicon-last-token-path", ""),
        })
    }
}
