//! Applies descriptions to partly built structures. A disjunction multiplies them, and nothing is
//! merged, because PC-PATR counts every consistent choice.

use rustc_hash::FxHashMap;

use super::syntax::{Description, DescriptionKind};
use crate::fs::{Conflict, Fs, Node, Symbol, Value, Workspace};
use crate::limits::{Limit, Stop, deeper};
use crate::notation::loader::{CYCLE, Loader};
use crate::source::At;
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

#[derive(Clone)]
pub(super) struct PartialStructure {
    pub workspace: Workspace,
    pub root: Value,
    /// Atoms for paths that may stay without a firm value.
    defaults: Vec<(Vec<Symbol>, Symbol)>,
}

impl PartialStructure {
    pub fn new() -> Self {
        let mut workspace = Workspace::default();
        PartialStructure { root: workspace.variable(), workspace, defaults: Vec::new() }
    }

    pub fn at(&self, path: &[Symbol]) -> Option<Value> {
        path.iter().try_fold(self.root, |value, &feature| self.workspace.node(value).feature(feature))
    }

    /// `value` below `path`, to be unified with the root.
    fn wrap(&mut self, path: &[Symbol], value: Value) -> Value {
        path.iter().rfold(value, |inner, &feature| self.workspace.map(&mut [(feature, inner)]))
    }

    /// Keeps one default for each node that has no value yet. Two that differ cancel out.
    fn settle_defaults(&mut self) {
        let mut kept: Vec<(Value, Vec<Symbol>, Symbol)> = Vec::new();
        for (path, atom) in std::mem::take(&mut self.defaults) {
            let Some(node) = self.at(&path).map(|node| self.workspace.resolve(node)) else { continue };
            if !matches!(self.workspace.node(node), Node::Variable) {
                continue;
            }
            match kept.iter().position(|earlier| earlier.0 == node) {
                None => kept.push((node, path, atom)),
                Some(earlier) if kept[earlier].2 != atom => _ = kept.remove(earlier),
                Some(_) => {}
            }
        }
        self.defaults = kept.into_iter().map(|(_, path, atom)| (path, atom)).collect();
    }

    /// Makes the defaults firm.
    pub fn promote_defaults(&mut self) {
        self.settle_defaults();
        for (path, atom) in std::mem::take(&mut self.defaults) {
            let node = self.at(&path).expect("a settled default has its node");
            self.workspace.unify(node, Value::atom(atom)).expect("the node is open");
        }
    }

    /// The defaults that nothing has overridden.
    pub fn open_defaults(&mut self) -> &[(Vec<Symbol>, Symbol)] {
        self.settle_defaults();
        &self.defaults
    }

    pub fn solution(mut self) -> Option<Solution> {
        self.settle_defaults();
        Some(Solution { fs: self.workspace.extract(&[self.root]).ok()?.to_fs(), defaults: self.defaults })
    }
}

/// One choice of a template.
pub(super) struct Solution {
    pub fs: Fs,
    defaults: Vec<(Vec<Symbol>, Symbol)>,
}

#[derive(Default)]
pub(super) struct Template {
    pub solutions: Vec<Solution>,
    pub is_used: std::cell::Cell<bool>,
    pub name: Option<Span>,
}

impl Template {
    pub fn of(structures: &[Fs]) -> Self {
        Template {
            solutions: structures.iter().map(|fs| Solution { fs: fs.clone(), defaults: Vec::new() }).collect(),
            ..Self::default()
        }
    }
}

pub(super) struct PatrDescriber<'a, 'b> {
    pub loader: &'a mut Loader<'b>,
    pub templates: &'a FxHashMap<String, Template>,
    pub file: FileId,
    pub text: &'a str,
    /// The last clash, for saying why nothing is left.
    pub clash: Option<Conflict>,
    /// PC-PATR multiplies out a disjunction of values only in a template. In a rule it drops it.
    pub is_in_rule: bool,
}

impl<'a, 'b> PatrDescriber<'a, 'b> {
    pub fn new(
        loader: &'a mut Loader<'b>,
        templates: &'a FxHashMap<String, Template>,
        file: FileId,
        text: &'a str,
    ) -> Self {
        PatrDescriber { loader, templates, file, text, clash: None, is_in_rule: false }
    }

    /// Notes for `lint` that something odd is read as PC-PATR reads it.
    pub fn quirk(&mut self, at: At, message: &'static str) {
        let (span, quirks) = (at.span(self.file), &mut self.loader.builder.quirks);
        // Each expansion of a rule comes by the same places.
        if !quirks.iter().rev().take(64).any(|known| known.0 == span) {
            quirks.push((span, format!("this relies on a quirk of PC-PATR: {message}")));
        }
    }

    /// Whether this is a disjunction that a rule takes no notice of.
    pub fn drops(&mut self, description: &Description) -> bool {
        let choices = match &description.form {
            DescriptionKind::Any(choices) => choices.len(),
            DescriptionKind::Template => self.templates.get(description.at.text(self.text)).map_or(1, |known| {
                known.is_used.set(true);
                known.solutions.len()
            }),
            _ => 1,
        };
        let is_dropped = self.is_in_rule && choices > 1;
        if is_dropped {
            self.quirk(description.at, "in a rule, a choice of values constrains nothing");
        }
        is_dropped
    }

    pub fn symbols(&mut self, names: &[At]) -> Vec<Symbol> {
        names.iter().map(|name| self.loader.builder.symbols.intern(name.text(self.text))).collect()
    }

    pub fn warn(&mut self, at: At, message: String, help: Option<String>) {
        self.loader.report_once(at.span(self.file), Diagnostic::warning(message).help(help));
    }

    pub fn last_clash(&mut self) -> String {
        self.clash.take().map_or(CYCLE.to_owned(), |clash| clash.describe(&self.loader.builder.symbols))
    }

    /// Unifies what `make` returns with the value at `path`, in each draft.
    pub fn put(
        &mut self,
        drafts: &mut Vec<PartialStructure>,
        path: &[Symbol],
        make: impl Fn(&mut PartialStructure) -> Value,
    ) {
        drafts.retain_mut(|draft| {
            let value = make(draft);
            let wrapped = draft.wrap(path, value);
            let clash = Conflict::find(&mut draft.workspace, &self.loader.builder.symbols, draft.root, wrapped);
            clash.map(|clash| self.clash = Some(clash)).is_none()
        });
    }

    pub fn each<T>(
        &mut self,
        drafts: &mut Vec<PartialStructure>,
        choices: &[T],
        apply: impl Fn(&mut Self, &T, &mut Vec<PartialStructure>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if let [only] = choices {
            apply(self, only, drafts)?;
        } else {
            let before = std::mem::take(drafts);
            for choice in choices {
                let mut chosen = before.clone();
                deeper(|| apply(self, choice, &mut chosen))?;
                drafts.append(&mut chosen);
                self.loader.reading.limits.check(Limit::Solutions, drafts.len())?;
            }
        }
        self.loader.reading.cancel.check()?;
        self.loader
            .reading
            .limits
            .check(Limit::Size, drafts.iter().map(|draft| draft.workspace.size()).sum::<usize>() / 16)
    }

    pub fn template(
        &mut self,
        drafts: &mut Vec<PartialStructure>,
        path: &[Symbol],
        template: &Template,
    ) -> Result<(), Stop> {
        template.is_used.set(true);
        self.each(drafts, &template.solutions, |describer, solution, drafts| {
            describer.put(drafts, path, |draft| {
                draft.defaults.extend(solution.defaults.iter().map(|(below, atom)| ([path, below].concat(), *atom)));
                draft.workspace.load(&solution.fs).root(0)
            });
            Ok(())
        })
    }

    pub fn describe(
        &mut self,
        drafts: &mut Vec<PartialStructure>,
        path: &[Symbol],
        description: &Description,
    ) -> Result<(), Stop> {
        self.describe_within(drafts, None, path, description)
    }

    /// `bracket` is how much of `path` leads to the outermost structure that is being read.
    fn describe_within(
        &mut self,
        drafts: &mut Vec<PartialStructure>,
        bracket: Option<usize>,
        path: &[Symbol],
        description: &Description,
    ) -> Result<(), Stop> {
        let written = description.at.text(self.text);
        if self.drops(description) {
            if bracket.is_none() {
                self.put(drafts, path, |draft| draft.workspace.variable());
            }
            return Ok(());
        }
        match &description.form {
            DescriptionKind::Atom | DescriptionKind::Binding(_) => {
                let atom = self.loader.builder.symbols.intern(written);
                self.put(drafts, path, |_| Value::atom(atom));
            }
            DescriptionKind::Default => {
                let atom = self.loader.builder.symbols.intern(written);
                self.put(drafts, path, |draft| {
                    draft.defaults.push((path.to_vec(), atom));
                    draft.workspace.variable()
                });
            }
            DescriptionKind::Template => self.named_template(drafts, path, description.at)?,
            DescriptionKind::Path(other) => {
                self.loader.reading.limits.check(Limit::Nesting, other.len())?;
                let other = [&path[..bracket.unwrap_or(0)], &self.symbols(other)].concat();
                self.link(drafts, path, &other);
            }
            DescriptionKind::Feature(features, value) => {
                self.loader.reading.limits.check(Limit::Nesting, features.len())?;
                let path = [path, &self.symbols(features)].concat();
                deeper(|| self.describe_within(drafts, bracket, &path, value))?;
            }
            DescriptionKind::All(parts) => {
                self.put(drafts, path, |draft| draft.workspace.variable());
                for part in parts {
                    deeper(|| self.describe_within(drafts, bracket.or(Some(path.len())), path, part))?;
                }
            }
            DescriptionKind::Any(choices) => {
                self.each(drafts, choices, |describer, choice, drafts| describer.describe(drafts, path, choice))?
            }
        }
        Ok(())
    }

    /// Makes two paths share their value.
    pub fn link(&mut self, drafts: &mut Vec<PartialStructure>, path: &[Symbol], other: &[Symbol]) {
        self.put(drafts, other, |draft| draft.workspace.variable());
        self.put(drafts, path, |draft| draft.at(other).expect("the path has just been made"));
    }

    fn named_template(&mut self, drafts: &mut Vec<PartialStructure>, path: &[Symbol], name: At) -> Result<(), Stop> {
        let written = name.text(self.text);
        let Some(template) = self.templates.get(written) else {
            let help = did_you_mean(written, self.templates.keys().map(String::as_str));
            self.warn(name, format!("no template `{written}` has been defined, so this adds nothing"), help);
            return Ok(());
        };
        if template.name.is_some_and(|defined| defined.file == self.file && defined.range().start > name.0) {
            self.warn(name, format!("PC-PATR will not know `{written}` here, as it is defined further down"), None);
        }
        self.template(drafts, path, template)
    }

    /// An item of a template or an entry. One that clashes is dropped whole.
    pub fn item(&mut self, drafts: &mut Vec<PartialStructure>, item: &Description) -> Result<(), Stop> {
        let mut tried = drafts.clone();
        self.describe(&mut tried, &[], item)?;
        if matches!(&item.form, DescriptionKind::Feature(_, value) if matches!(value.form, DescriptionKind::Path(_))) {
            tried.retain_mut(|draft| draft.workspace.extract_dropping(&[], &[draft.root]).is_ok());
        }
        if tried.is_empty() {
            let message = format!("this is left out: {}", self.last_clash());
            self.warn(item.at, message, None);
        } else {
            *drafts = tried;
        }
        self.clash = None;
        Ok(())
    }
}
