//! Compiles the instances that label the nodes of trees.

use super::instances::Compiler;
use crate::fs::{Fs, Symbol, View};
use crate::grammar::typed::definition::{Defined, Definitions, Op};
use crate::grammar::typed::describer::Describer;
use crate::grammar::typed::labels::{LabelPattern, Labels};
use crate::grammar::typed::signature::text_of;
use crate::source::Diagnostic;

impl Compiler<'_, '_> {
    /// Other instances may be for other programs, so only those that give a label are built.
    pub fn labels(&mut self, instances: &Definitions) -> Labels {
        let (signature, config) = (self.signature, self.config);
        let path = |key, default| signature.path(config, key, default);
        let name_path = path("label-path", "LABEL-NAME").or_else(|| path("label-path", "LNAME")).unwrap_or_default();
        let affixes = ["META-PREFIX", "META-SUFFIX"].map(|name| signature.feature_named(name));
        let own_features: Vec<Symbol> =
            name_path.first().into_iter().chain(affixes.iter().flatten()).copied().collect();
        let in_sign = path("recursive-label-path-in-sign", "SYNSEM NONLOC SLASH LIST FIRST");
        let mut labels = Labels {
            gap_paths: in_sign.zip(path("recursive-label-path-in-label", "SYNSEM LOCAL")).map(Into::into),
            are_simple: config.switch("lkb-simple-labels") == Some(true),
            ..Labels::default()
        };
        for defined in &instances.all {
            let is_own = |op| matches!(op, Op::Enter(name) if own_features.contains(&signature.feature(name)));
            if !labels.are_simple && !defined.outermost().any(|(_, instruction)| is_own(instruction.op)) {
                continue;
            }
            let Some(fs) = self.build_label(defined) else { continue };
            let text_at = |path: &[Symbol]| {
                let sort = signature.types.follow(View::of(&fs, fs.root(0)), path)?.sort;
                signature.types.id(sort).is_none().then(|| text_of(&self.loader.builder.symbols, sort).to_owned())
            };
            let [prefix, suffix] = affixes.map(|feature| text_at(&[feature?]));
            if labels.are_simple {
                let name = signature.defined_names.name(defined.name).to_uppercase();
                labels.plain.push((name, LabelPattern { fs, probes: Default::default() }));
            } else if let Some(pattern) = LabelPattern::new(signature, &fs, &own_features) {
                match prefix {
                    Some(prefix) => labels.meta.push(([prefix, suffix.unwrap_or_default()], pattern)),
                    None => labels.plain.extend(text_at(&name_path).map(|name| (name, pattern))),
                }
            }
        }
        labels
    }

    fn build_label(&mut self, defined: &Defined) -> Option<Fs> {
        let is_known = self.signature.knows_all_names(defined);
        let built = is_known.then(|| Describer::of_tests(self.signature).whole(defined).ok()).flatten();
        if built.is_none() && !self.loader.has_errors() {
            let warning = "this label has an unknown name or a clash in it, so no node gets it";
            self.loader.report(defined.parts[0].name_span(), Diagnostic::warning(warning));
        }
        built
    }
}
