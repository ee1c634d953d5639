//! The settings of ACE's configuration file, by name. An LKB script is turned into the same, with a few of its own that
//! start with `lkb-`.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::notation::loader::Loader;
use crate::source::{Diagnostic, FileId, Sources, Span, did_you_mean};

/// Every setting that ACE 0.9.34 reads.
const SETTINGS: &str = "\
    bidir-vpm chart-dependencies cleanup-rules cons-type deleted-daughters diff-list-type enable-icons \
    english-pos-tagger extra-erg-dag-stash fragment-only-rules freezer-megabytes generalize-edge-top-types \
    generation-fixup-rules generation-ignore-lexemes generation-ignore-rules generation-ignore-signs \
    generation-packing-restrictor generation-roots generation-trigger-rules generic-les-for-semantic-index \
    generics-overwrite-orth grammar-top handle-type hook-path hyper-active-rules icons-left icons-right idiom-rules \
    index-accessibility-filtering input-relation-prefix input-vpm invent-ltop irregular-form-rule-suffix \
    irregular-forms label-path lattice-mapping-context-path lattice-mapping-input-path lattice-mapping-output-path \
    lattice-mapping-position-path lex-carg-path lex-pred-path lex-rels-path lexicon-last-token-path \
    lexicon-tokens-path list-type maxent-model mrs-deleted-roles mrs-hcons-list mrs-icons-list mrs-rels-list \
    non-idiom-root null-type orth-path ortho-max-rules ortho-warn-on-max-rules output-vpm parse-node-labels \
    parsing-packing-restrictor parsing-roots post-model-path preprocessor preprocessor-modules \
    process-chart-dependencies-before-lexical-parsing quickcheck-code quickcheck-instance \
    recursive-label-path-in-label recursive-label-path-in-sign robustness-marker-path robustness-marker-type \
    rule-rels-path semantic-interface-2016 semantic-interface-top-type semantics-path semarg-type simplify-lexicon \
    skolem-feature spanning-only-rules token-form-path token-from-path token-id-path token-mapping \
    token-posprobs-path token-postags-path token-to-path token-type top-hcons-type top-type transfer \
    transfer-qeq-bridge ubertag-emission-path ubertag-generic-map-path ubertag-transition-path \
    ubertag-whitelist-path variable-property-mapping version übertag-emission-path übertag-generic-map-path \
    übertag-transition-path übertag-whitelist-path";

/// Any other value turns a switch off.
const ON: [&str; 5] = ["enabled", "on", "yes", "true", "t"];
const OFF: [&str; 6] = ["disabled", "off", "no", "false", "nil", "0"];
/// The switches that bear on results.
const SWITCHES: [&str; 4] = ["token-mapping", "generics-overwrite-orth", "invent-ltop", "enable-icons"];

pub(super) fn is_setting(key: &str) -> bool {
    SETTINGS.split(' ').any(|known| known == key)
}

/// For a setting that ACE would ignore without a word.
pub(super) fn warn_if_unknown(loader: &mut Loader, key: &str, span: Span) {
    if !is_setting(key) {
        let warning = Diagnostic::warning(format!("there is no setting `{key}`, so it is passed over"));
        loader.report(span, warning.help(did_you_mean(key, SETTINGS.split(' '))).advisory());
    }
}

/// The settings that would change results and are not followed, each with what is done instead.
/// All others that are not read here bear only on speed.
const UNSUPPORTED: [(&str, &str); 3] = [
    ("english-pos-tagger", "words are not tagged, so generic entries that need a tag do not apply"),
    ("cleanup-rules", "MRSs are given as the grammar builds them"),
    ("process-chart-dependencies-before-lexical-parsing", "chart dependencies are checked after lexical rules"),
];

#[derive(Clone, Debug)]
pub(super) struct Config {
    pub file: FileId,
    settings: FxHashMap<String, (Span, Vec<(String, Span)>)>,
}

impl Config {
    pub fn new(file: FileId) -> Self {
        Config { file, settings: FxHashMap::default() }
    }

    pub fn set(&mut self, key: &str, at: Span, values: impl IntoIterator<Item = (String, Span)>) {
        self.settings.insert(key.to_owned(), (at, values.into_iter().collect()));
    }

    pub fn add(&mut self, key: &str, at: Span, values: impl IntoIterator<Item = (String, Span)>) {
        self.settings.entry(key.to_owned()).or_insert((at, Vec::new())).1.extend(values);
    }

    pub fn values(&self, key: &str) -> &[(String, Span)] {
        self.settings.get(key).map_or(&[], |(_, values)| values)
    }

    pub fn value(&self, key: &str) -> Option<&str> {
        self.values(key).first().map(|(value, _)| value.as_str())
    }

    /// The place of a setting, or else the start of the file.
    pub fn span(&self, key: &str) -> Span {
        self.settings.get(key).map_or(Span::new(self.file, 0, 0), |&(span, _)| span)
    }

    pub fn switch(&self, key: &str) -> Option<bool> {
        self.value(key).map(|value| ON.contains(&&*value.to_lowercase()))
    }

    /// The names in a setting, in upper case. Those in one string count one by one.
    pub fn features(&self, key: &str, default: &str) -> Vec<String> {
        let written: Vec<&str> = match self.settings.get(key) {
            Some((_, values)) => values.iter().map(|(value, _)| value.as_str()).collect(),
            None => vec![default],
        };
        written.iter().flat_map(|value| value.split_whitespace()).map(str::to_uppercase).collect()
    }

    /// Each relative to the file that names it.
    pub fn files(&self, key: &str, sources: &Sources) -> Vec<(PathBuf, Span)> {
        self.values(key).iter().map(|(name, span)| (beside(sources, span.file, name), *span)).collect()
    }

    /// Warns of the settings that do not do what they say.
    pub fn check(&self, loader: &mut Loader) {
        for (key, instead) in UNSUPPORTED {
            if self.value(key).is_some_and(|value| !OFF.contains(&&*value.to_lowercase())) {
                loader.report(self.span(key), Diagnostic::warning(format!("`{key}` is not supported: {instead}")));
            }
        }
        for (value, span) in SWITCHES.iter().filter_map(|key| self.values(key).first()) {
            if !ON.iter().chain(&OFF).any(|known| known.eq_ignore_ascii_case(value)) {
                let warning = Diagnostic::warning(format!("`{value}` is neither `yes` nor `no`, and counts as `no`"));
                loader.report(*span, warning.help(did_you_mean(value, ON.into_iter().chain(OFF))));
            }
        }
    }
}

/// The path of a file that another names. A `..` takes the last folder off, if that is a real one, to keep messages short.
pub(super) fn beside(sources: &Sources, file: FileId, name: &str) -> PathBuf {
    let (mut folder, mut rest) = (sources.get(file).folder().to_owned(), name);
    while let Some(after) = rest.strip_prefix("../")
        && folder.file_name().is_some()
        && !folder.is_symlink()
    {
        folder.pop();
        rest = after;
    }
    folder.join(rest)
}
