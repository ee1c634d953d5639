//! Applies descriptions to partly built structures. A disjunction multiplies them, and nothing is
//! merged, because PC-PATR counts every consistent choice.

use rustc_hash::FxHashMap;

use super::syntax::{Description, Form};
use crate::fs::{Conflict, Fs, Node, Symbol, Value, Workspace};
use crate::limits::{Limit, Stop, deeper};
use crate::notation::clause::At;
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, FileId, did_you_mean};

#[derive(Clone)]
pub(super) struct Draft {
    pub workspace: Workspace,
    pub root: Value,
    /// Atoms for paths that may stay without a firm value.
    defaults: Vec<(Vec<Symbol>, Symbol)>,
}

impl Draft {
    pub fn new() -> Self {
        let mut workspace = Workspace::default();
        Draft { root: workspace.variable(), workspace, defaults: Vec::new() }
    }

    pub fn at(&self, path: &[Symbol]) -> Option<Value> {
        path.iter().try_fold(self.root, |value, &feature| self.workspace.node(value).feature(feature))
    }

    /// `value` below `path`, to be unified with the root.
    fn wrap(&mut self, path: &[Symbol], value: Value) -> Value {
        path.iter().rfold(value, |inner, &feature| self.workspace.map(&mut [(feature, inner)]))
    }

    /// A default becomes firm where there is no value and no other default differs.
    pub fn promote_defaults(&mut self) {
        let open =
            self.defaults.iter().filter_map(|(path, atom)| Some((self.workspace.resolve(self.at(path)?), *atom)));
        let open: Vec<(Value, Symbol)> =
            open.filter(|&(node, _)| matches!(self.workspace.node(node), Node::Variable)).collect();
        for &(node, atom) in
            open.iter().filter(|(node, atom)| open.iter().all(|other| other.0 != *node || other.1 == *atom))
        {
            self.workspace.unify(node, Value::atom(atom)).expect("the node is open, or has this atom");
        }
    }

    pub fn solution(mut self) -> Option<Solution> {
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
}

impl Template {
    pub fn of(structures: &[Fs]) -> Self {
        Template {
            solutions: structures.iter().map(|fs| Solution { fs: fs.clone(), defaults: Vec::new() }).collect(),
            ..Self::default()
        }
    }
}

pub(super) struct Describer<'a, 'b> {
    pub loader: &'a mut Loader<'b>,
    pub templates: &'a FxHashMap<String, Template>,
    pub file: FileId,
    pub text: &'a str,
    /// The last clash, for saying why nothing is left.
    pub clash: Option<Conflict>,
}

impl Describer<'_, '_> {
    pub fn symbols(&mut self, names: &[At]) -> Vec<Symbol> {
        names.iter().map(|name| self.loader.builder.symbols.intern(name.text(self.text))).collect()
    }

    pub fn warn(&mut self, at: At, message: String, help: Option<String>) {
        self.loader.report_once(at.span(self.file), Diagnostic::warning(message).help(help));
    }

    pub fn last_clash(&mut self) -> String {
        self.clash.take().map_or("it has no solution".to_owned(), |clash| clash.describe(&self.loader.builder.symbols))
    }

    /// Unifies what `make` returns with the value at `path`, in each draft.
    pub fn put(&mut self, drafts: &mut Vec<Draft>, path: &[Symbol], make: impl Fn(&mut Draft) -> Value) {
        drafts.retain_mut(|draft| {
            let value = make(draft);
            let wrapped = draft.wrap(path, value);
            let clash = Conflict::find(&mut draft.workspace, &self.loader.builder.symbols, draft.root, wrapped);
            clash.map(|clash| self.clash = Some(clash)).is_none()
        });
    }

    pub fn each<T>(
        &mut self,
        drafts: &mut Vec<Draft>,
        choices: &[T],
        apply: impl Fn(&mut Self, &T, &mut Vec<Draft>) -> Result<(), Stop>,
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

    pub fn template(&mut self, drafts: &mut Vec<Draft>, path: &[Symbol], template: &Template) -> Result<(), Stop> {
        template.is_used.set(true);
        self.each(drafts, &template.solutions, |describer, solution, drafts| {
            describer.put(drafts, path, |draft| {
                draft.defaults.extend(solution.defaults.iter().map(|(below, atom)| ([path, below].concat(), *atom)));
                draft.defaults.sort_unstable();
                draft.defaults.dedup();
                draft.workspace.load(&solution.fs).root(0)
            });
            Ok(())
        })
    }

    pub fn describe(
        &mut self,
        drafts: &mut Vec<Draft>,
        path: &[Symbol],
        description: &Description,
    ) -> Result<(), Stop> {
        let written = description.at.text(self.text);
        match &description.form {
            Form::Atom | Form::Binding(_) => {
                let atom = self.loader.builder.symbols.intern(written);
                self.put(drafts, path, |_| Value::atom(atom));
            }
            Form::Default => {
                let atom = self.loader.builder.symbols.intern(written);
                self.put(drafts, path, |draft| {
                    draft.defaults.push((path.to_vec(), atom));
                    draft.workspace.variable()
                });
            }
            Form::Template => match self.templates.get(written) {
                Some(template) => self.template(drafts, path, template)?,
                None => {
                    let help = did_you_mean(written, self.templates.keys().map(String::as_str));
                    self.warn(
                        description.at,
                        format!("no template `{written}` has been defined, so this adds nothing"),
                        help,
                    );
                }
            },
            Form::Path(other) => {
                let other = self.symbols(other);
                self.put(drafts, &other, |draft| draft.workspace.variable());
                self.put(drafts, path, |draft| draft.at(&other).expect("the path has just been made"));
            }
            Form::Feature(features, value) => {
                let path = [path, &self.symbols(features)].concat();
                deeper(|| self.describe(drafts, &path, value))?;
            }
            Form::All(parts) => {
                self.put(drafts, path, |draft| draft.workspace.variable());
                parts.iter().try_for_each(|part| deeper(|| self.describe(drafts, path, part)))?;
            }
            Form::Any(choices) => {
                self.each(drafts, choices, |describer, choice, drafts| describer.describe(drafts, path, choice))?
            }
        }
        Ok(())
    }

    /// An item of a template or an entry. One that clashes is dropped whole.
    pub fn item(&mut self, drafts: &mut Vec<Draft>, item: &Description) -> Result<(), Stop> {
        let mut tried = drafts.clone();
        self.describe(&mut tried, &[], item)?;
        if tried.is_empty() {
            let message = format!("this is left out: {}", self.last_clash());
            self.warn(item.at, message, None);
        } else {
            *drafts = tried;
        }
        Ok(())
    }
}
