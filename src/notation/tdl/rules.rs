//! Turns instances into rules: a mother, and the daughters on its ARGS.
//!
//! A mother loses its `deleted-daughters`, so that edges which were built in different ways can pack. What a rule says of
//! its daughter's own daughters is then seen only by the [rule filter](super::rule_filter).

use super::instances::Compiler;
use crate::fs::{Fs, Node, Symbol, Value, Workspace};
use crate::grammar::typed::definition::Defined;
use crate::grammar::typed::signature::{Signature, items_of};
use crate::grammar::{Reach, Rule};
use crate::source::Diagnostic;

/// A rule's whole structure in a workspace.
struct WholeRule {
    workspace: Workspace,
    mother: Value,
    daughters: Vec<Value>,
}

impl WholeRule {
    fn new(signature: &Signature, whole: &Fs) -> Self {
        let mut workspace = signature.workspace();
        let mother = workspace.load(whole).root(0);
        let arguments = signature.feature_named("ARGS").and_then(|arguments| workspace.child(mother, arguments));
        let daughters = arguments.map_or(Vec::new(), |list| items_of(signature, &mut workspace, list));
        WholeRule { workspace, mother, daughters }
    }

    /// The mother without the `deleted` features, then the daughters, and then perhaps a value of the mother's.
    fn extract(&mut self, deleted: &[Symbol], extra: Option<&[Symbol]>) -> Option<Fs> {
        let extra = match extra {
            Some(path) => Some(self.workspace.descend(self.mother, path)?),
            None => None,
        };
        let Node::Map(features) = self.workspace.node(self.mother) else { return None };
        let mut kept: Vec<_> = features.iter().filter(|(feature, _)| !deleted.contains(feature)).collect();
        let roots = [&[self.workspace.map(&mut kept)], &self.daughters[..], extra.as_slice()].concat();
        Some(self.workspace.extract(&roots).ok()?.to_fs())
    }
}

impl Compiler<'_, '_> {
    pub fn deleted_features(&self) -> Vec<Symbol> {
        let names = self.config.features("deleted-daughters", "");
        names.iter().filter_map(|name| self.signature.feature_named(name)).collect()
    }

    /// The rule, and for a lexical rule the same with the mother's orthography as a second daughter.
    pub fn rule(&mut self, defined: &Defined, is_lexical: bool, orth_path: &[Symbol]) -> Option<(Rule, Option<Rule>)> {
        let (signature, part) = (self.signature, &defined.parts[0]);
        let mut production = WholeRule::new(signature, &self.whole(defined)?);
        let arity = production.daughters.len();
        if arity == 0 || is_lexical && arity > 1 {
            let wanted =
                if is_lexical { "a lexical rule has one daughter" } else { "a rule has at least one daughter" };
            self.loader
                .report(part.name_span(), Diagnostic::error(format!("{wanted} on its ARGS, and this has {arity}")));
            return None;
        }
        let (key, plus) = (signature.feature_named("KEY-ARG"), signature.type_named("+"));
        let workspace = &mut production.workspace;
        let is_key = |&daughter: &Value| {
            key.and_then(|key| workspace.child(daughter, key)).map(|key| workspace.sort(key)) == plus
        };
        let key_daughter = production.daughters.iter().position(is_key).unwrap_or(0);

        let written = part.definition().name_at.text(&self.loader.sources.get(part.file).text).to_owned();
        let is_spanning =
            self.config.values("spanning-only-rules").iter().any(|(name, _)| name.eq_ignore_ascii_case(&written));
        let reach = if is_lexical {
            Reach::Lexical
        } else if is_spanning {
            Reach::Spanning
        } else {
            Reach::Anywhere
        };
        let name = Some(self.loader.builder.symbols.add_distinct(&written));
        let rule_of = |fs: Fs, arity| Rule { name, reach, key_daughter, ..Rule::new(fs, arity, part.span()) };
        let deleted = self.deleted_features();
        let rule = rule_of(production.extract(&deleted, None)?, arity);
        let respelling = is_lexical.then(|| production.extract(&deleted, Some(orth_path))).flatten();
        Some((rule, respelling.map(|fs| rule_of(fs, arity + 1))))
    }
}
