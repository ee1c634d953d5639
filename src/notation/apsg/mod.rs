//! Pereira's augmented phrase-structure grammars.
//!
//! A category lowers to a map with its name and all its declared features. A feature's value is
//! the set of the values still allowed, so a list of values is one rule and one derivation.

mod edit;
mod provenance;
mod reader;
mod syntax;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/notation/apsg/parser.rs"
);

use rustc_hash::FxHashMap;

use syntax::{At, Category, Clause, Constraint, Daughter};

use super::loader::Loader;
use super::recipe::Parts;
use super::table::{Evidence, Notation};
use crate::fs::{Conflict, Fs, Node, Symbol, Value, Workspace};
use crate::grammar::{Grammar, Start};
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

pub(super) static NOTATION: Notation = Notation {
    recognise,
    trace: provenance::trace,
    editor: Some(&edit::ApsgEditor),
    ..Notation::new("apsg", &["apsg"], load, describe)
};

fn recognise(line: &str) -> Option<Evidence> {
    (line.contains("#[") || line.split_whitespace().nth(1) == Some("=>")).then_some(Evidence::Punctuation)
}

fn load(loader: &mut Loader, files: &[(FileId, Parts)]) {
    let sources: Vec<_> = files.iter().map(|&(file, _)| loader.sources.get(file).clone()).collect();
    let clauses: Vec<_> = sources.iter().map(|source| reader::clauses(&source.text)).collect();
    let mut declared = FxHashMap::default();
    let mut first_mother = None;
    for is_declaring in [true, false] {
        for ((&(file, parts), source), clauses) in files.iter().zip(&sources).zip(&clauses) {
            let mut lowering =
                Lowering { loader, file, text: &source.text, declared: &mut declared, workspace: Workspace::default() };
            for parsed in clauses {
                match parsed {
                    _ if lowering.loader.should_give_up() => return,
                    Ok((_, Clause::Declaration(category))) if is_declaring => lowering.declare(category),
                    _ if is_declaring => {}
                    Ok((at, Clause::Start(category))) if parts.rules => {
                        lowering.loader.builder.start = lowering.start(*at, category)
                    }
                    Ok((at, Clause::Rule { mother, alternatives })) => {
                        if parts.rules && first_mother.is_none() {
                            first_mother = lowering
                                .start(mother.name, &Category { name: mother.name, constraints: Vec::new() })
                                .map(Start::by_default);
                        }
                        lowering.rule(at.span(file), mother, alternatives, parts);
                    }
                    Ok(_) => {}
                    Err((at, error)) => lowering.loader.report(at.span(file), error.clone()),
                }
            }
        }
    }
    loader.builder.start = loader.builder.start.take().or(first_mother);
    loader.builder.declared.extend(declared);
}

fn describe(loader: &mut Loader, grammar: &Grammar, file: FileId) -> Vec<Fs> {
    let source = loader.sources.get(file).clone();
    let mut declared = (*grammar.extensions.declared).clone();
    let mut lowering =
        Lowering { loader, file, text: &source.text, declared: &mut declared, workspace: Workspace::default() };
    match reader::category(&source.text) {
        Ok((at, Clause::Start(category))) => {
            return lowering.start(at, &category).map_or(Vec::new(), |start| start.alternatives);
        }
        Ok(_) => loader.report_in(file, Diagnostic::error("expected a category")),
        Err((at, error)) => loader.report(at.span(file), error),
    }
    Vec::new()
}

struct Lowering<'a, 'b> {
    loader: &'a mut Loader<'b>,
    file: FileId,
    text: &'a str,
    declared: &'a mut FxHashMap<Symbol, Fs>,
    workspace: Workspace,
}

impl Lowering<'_, '_> {
    fn symbol(&mut self, at: At) -> Symbol {
        self.loader.builder.symbols.intern(at.text(self.text))
    }

    fn error(&mut self, at: At, message: String) {
        self.loader.report(at.span(self.file), Diagnostic::error(message));
    }

    /// Reports a name that is not among the declared ones.
    fn undeclared(&mut self, at: At, message: String, declared: Vec<Symbol>) {
        let names: Vec<&str> = declared.into_iter().map(|name| self.loader.builder.symbols.name(name)).collect();
        let listing = || {
            if names.is_empty() {
                "declare it with `cat`".to_owned()
            } else {
                format!("declared are {}", names.join(", "))
            }
        };
        let help = did_you_mean(at.text(self.text), names.iter().copied()).unwrap_or_else(listing);
        self.loader.report(at.span(self.file), Diagnostic::error(message).help(help));
    }

    fn declare(&mut self, category: &Category) {
        self.workspace.clear();
        let name = self.symbol(category.name);
        let mut features = vec![(Symbol::TYPE, Value::atom(name))];
        for Constraint { feature: at, values } in &category.constraints {
            let feature = self.symbol(*at);
            let members: Vec<Symbol> = values.iter().flatten().map(|&value| self.symbol(value)).collect();
            match self.workspace.set(&members) {
                _ if features.iter().any(|&(other, _)| other == feature) => {
                    self.error(*at, format!("the feature `{}` is declared twice", at.text(self.text)))
                }
                Some(domain) => features.push((feature, domain)),
                None => self.error(*at, "a declaration lists a feature's values, and cannot use `!`".to_owned()),
            }
        }
        let root = self.workspace.map(&mut features);
        let general = self.workspace.extract(&[root]).expect("a flat map has no cycle").to_fs();
        if self.declared.insert(name, general.clone()).is_some_and(|earlier| earlier != general) {
            self.error(
                category.name,
                format!("the category `{}` has been declared differently", category.name.text(self.text)),
            );
        }
    }

    /// `None` once a mistake has been reported. `mother` is what `!` refers to.
    fn category(&mut self, category: &Category, mother: Option<Value>) -> Option<Value> {
        let name = self.symbol(category.name);
        let general = self.declared.get(&name).cloned();
        let root = match &general {
            Some(general) => self.workspace.load(general).root(0),
            None => self.workspace.map(&mut [(Symbol::TYPE, Value::atom(name))]),
        };
        let faults = category
            .constraints
            .iter()
            .filter(|constraint| self.constrain(category, general.as_ref(), root, constraint, mother).is_none());
        (faults.count() == 0).then_some(root)
    }

    fn constrain(
        &mut self,
        category: &Category,
        general: Option<&Fs>,
        root: Value,
        constraint: &Constraint,
        mother: Option<Value>,
    ) -> Option<()> {
        let (name, at) = (category.name.text(self.text), constraint.feature);
        let (feature, written) = (self.symbol(at), at.text(self.text));
        let Some(domain) = general.and_then(|general| Some(general.node(general.follow(general.root(0), &[feature])?)))
        else {
            let features = features_of(self.workspace.node(root));
            self.undeclared(at, format!("`{name}` has no feature `{written}`"), features);
            return None;
        };
        let value = match (&constraint.values, mother.map(|mother| self.workspace.node(mother).feature(feature))) {
            (Some(values), _) => self.values(values, domain, &format!("`{written}` in `{name}`"))?,
            (None, Some(Some(value))) => value,
            (None, Some(None)) => {
                self.error(at, format!("`!` needs the left side to have the feature `{written}` too"));
                return None;
            }
            (None, None) => {
                self.error(at, "`!` can stand only on the right side of a rule".to_owned());
                return None;
            }
        };
        let own = self.workspace.node(root).feature(feature)?;
        let Some(mut conflict) = Conflict::find(&mut self.workspace, &self.loader.builder.symbols, own, value) else {
            return Some(());
        };
        conflict.path.push(feature);
        let warning = format!("this is unsatisfiable: {}", conflict.describe(&self.loader.builder.symbols));
        self.loader.report(at.span(self.file), Diagnostic::warning(warning));
        None
    }

    fn values(&mut self, written: &[At], domain: Node, owner: &str) -> Option<Value> {
        let allowed: Vec<Symbol> = if let Node::Set(members) = domain {
            members.iter().collect()
        } else {
            domain.name().into_iter().collect()
        };
        let members: Vec<Symbol> = written.iter().map(|&at| self.symbol(at)).collect();
        let strangers: Vec<At> = written
            .iter()
            .zip(&members)
            .filter(|(_, member)| allowed.binary_search(member).is_err())
            .map(|(&at, _)| at)
            .collect();
        for &at in &strangers {
            self.undeclared(at, format!("`{}` is not a value of {owner}", at.text(self.text)), allowed.clone());
        }
        self.workspace.set(&members).filter(|_| strangers.is_empty())
    }

    fn start(&mut self, clause: At, category: &Category) -> Option<Start> {
        self.workspace.clear();
        let root = self.category(category, None)?;
        let text = At(category.name.0, clause.1).text(self.text).trim_end_matches('.').split_whitespace().collect();
        Some(Start { text, alternatives: vec![self.workspace.extract(&[root]).ok()?.to_fs()] })
    }

    fn rule(&mut self, span: Span, mother: &Category, alternatives: &[Vec<Daughter>], parts: Parts) -> Option<()> {
        for daughters in alternatives {
            self.workspace.clear();
            let mother = self.category(mother, None)?;
            let mut roots = vec![Some(mother)];
            let mut words = Vec::new();
            for (index, daughter) in daughters.iter().enumerate() {
                roots.push(match daughter {
                    Daughter::Category(category) => self.category(category, Some(mother)),
                    Daughter::Word(at) => {
                        words.push((index, token::word(at.text(self.text))));
                        Some(Value::atom(Symbol::NIL))
                    }
                });
            }
            if let Some(roots) = roots.into_iter().collect::<Option<Vec<Value>>>() {
                self.loader.add_production(&mut self.workspace, &roots, None, &words, span, parts);
            }
        }
        Some(())
    }
}

fn features_of(category: Node) -> Vec<Symbol> {
    let Node::Map(features) = category else { return Vec::new() };
    features.iter().map(|(feature, _)| feature).filter(|&feature| feature != Symbol::TYPE).collect()
}
