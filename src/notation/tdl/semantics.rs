//! Reads the settings that say where a sign has its meaning, and the variable property mapping.

use std::sync::OnceLock;

use super::config::Config;
use crate::grammar::typed::meaning::Semantics;
use crate::grammar::typed::signature::Signature;
use crate::notation::loader::Loader;
use crate::semantics::Vpm;
use crate::source::Diagnostic;

impl Semantics {
    pub(super) fn new(loader: &mut Loader, signature: &Signature, config: &Config) -> Self {
        let path = |key, default| signature.path(config, key, default);
        let individuals = path("mrs-icons-list", "ICONS LIST").filter(|_| config.switch("enable-icons") == Some(true));
        let top_relation = config.value("top-hcons-type").unwrap_or("qeq").to_lowercase();
        Semantics {
            path: path("semantics-path", "SYNSEM LOCAL CONT"),
            parts: [
                path("hook-path", "HOOK"),
                path("mrs-rels-list", "RELS LIST"),
                path("mrs-hcons-list", "HCONS LIST"),
                individuals,
            ],
            individual_roles: [("icons-left", "IARG1"), ("icons-right", "IARG2")]
                .map(|(key, default)| config.features(key, default).concat()),
            deleted_roles: config.features("mrs-deleted-roles", ""),
            variable_type: signature.type_named(config.value("semarg-type").unwrap_or("semarg")),
            handle_kind: config.value("handle-type").unwrap_or("h").to_owned(),
            invented_top: (config.switch("invent-ltop") != Some(false)).then_some(top_relation),
            has_plain_predicates: config.value("semantic-interface-2016").is_some(),
            has_positions: config.switch("token-mapping") == Some(true),
            vpm: read_vpm(loader, config, "variable-property-mapping"),
            non_idiom_root: None,
            idioms: Vec::new(),
            built_idioms: OnceLock::new(),
        }
    }
}

pub(super) fn read_vpm(loader: &mut Loader, config: &Config, key: &str) -> Vpm {
    let named = config.files(key, &loader.sources).pop();
    let Some(file) = named.and_then(|(path, named_at)| loader.read(&path, Some(named_at))) else {
        return Vpm::default();
    };
    let source = loader.sources.get(file).clone();
    let (vpm, mistakes) = Vpm::read(&source.text);
    let lines: Vec<_> = super::includes::lines(&source.text, file).collect();
    for (line, mistake) in mistakes {
        if !loader.should_give_up() {
            loader.report(lines[line].1, Diagnostic::error(mistake));
        }
    }
    vpm
}
