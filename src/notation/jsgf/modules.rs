//! The files of a grammar, and which rule a name stands for in each.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::reader::{self, Parsed};
use crate::notation::clause::At;
use crate::notation::loader::{Loader, Reading, read_text};
use crate::source::{Diagnostic, Encoding, FileId, Span, did_you_mean, open};

pub(super) struct Module {
    pub file: FileId,
    /// In full, as `com.acme.politeness`.
    pub name: String,
    pub parsed: Rc<Parsed>,
    /// The user has named it, so its rules go by their plain names.
    pub is_main: bool,
    by_name: FxHashMap<String, usize>,
    /// Each with the rule that is imported from it, or `*`.
    imports: Vec<(usize, String)>,
}

#[derive(Default)]
pub(super) struct Modules(pub Vec<Module>);

fn last_part(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// The same file in the encoding that its header names, if it is not UTF-8 and the user has named none.
fn as_declared(loader: &mut Loader, file: FileId, declared: Option<At>) -> Option<FileId> {
    let source = loader.sources.get(file);
    let encoding = Encoding::named(&declared?.text(&source.text).replace("ISO8859_", "ISO8859-"))
        .filter(|_| loader.reading.encoding.is_none())?;
    (!source.text.is_ascii() && std::fs::read(&source.path).is_ok_and(|bytes| str::from_utf8(&bytes).is_err()))
        .then_some(())?;
    let again = read_text(&source.path, &Reading { encoding: Some(encoding), ..loader.reading.clone() }).ok()?;
    Some(loader.sources.add(again))
}

impl Modules {
    pub fn add(&mut self, loader: &mut Loader, mut file: FileId, is_main: bool) {
        let mut parsed = reader::read(&loader.sources.get(file).text, &loader.reading.limits);
        if let Some(again) = as_declared(loader, file, parsed.encoding) {
            (file, parsed) = (again, reader::read(&loader.sources.get(again).text, &loader.reading.limits));
        }
        parsed.errors.drain(..).for_each(|(at, error)| loader.report(at.span(file), error));
        let (source, mut by_name) = (loader.sources.get(file).clone(), FxHashMap::default());
        for (index, definition) in parsed.definitions.iter().enumerate() {
            let name = definition.name.text(&source.text);
            let problem = match *by_name.entry(name.to_owned()).or_insert(index) {
                _ if ["NULL", "VOID"].contains(&name) => format!("<{name}> is special, and cannot be defined"),
                first if first != index => {
                    format!(
                        "<{name}> is defined twice: first at {}",
                        loader.sources.locate(parsed.definitions[first].name.span(file)).brief()
                    )
                }
                _ => continue,
            };
            loader.report(definition.name.span(file), Diagnostic::error(problem));
        }
        let stem = || source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let name = parsed.name.map_or_else(stem, |name| name.text(&source.text).to_owned());
        self.0.push(Module { file, name, parsed: Rc::new(parsed), is_main, by_name, imports: Vec::new() });
    }

    /// A grammar `a.b.c` is in a/b/c.gram or a/b/c.jsgf, from the root of the packages or beside its user, or else in c.gram there.
    fn named(&mut self, loader: &mut Loader, user: usize, name: &str, at: Span) -> Option<usize> {
        if let Some(known) = self.0.iter().position(|module| module.name == name) {
            return Some(known);
        }
        let folder = loader.sources.get(self.0[user].file).folder().to_owned();
        let root = folder.join("../".repeat(self.0[user].name.matches('.').count()));
        let nested: PathBuf = name.split('.').collect();
        let stems = [folder.join(&nested), root.join(&nested), folder.join(last_part(name))];
        let mut paths =
            stems.iter().flat_map(|stem| super::EXTENSIONS.iter().map(|extension| stem.with_extension(extension)));
        let Some(path) = paths.find(|path| !name.contains(['/', '\\']) && open(path).is_ok()) else {
            let help = format!("it would be in {}", stems[0].with_extension("gram").display());
            loader.report(at, Diagnostic::error(format!("there is no grammar `{name}`")).help(help));
            return None;
        };
        let file = loader.read(&path, Some(at))?;
        self.add(loader, file, false);
        let added = self.0.last_mut().expect("it has just been added");
        name.clone_into(&mut added.name);
        Some(self.0.len() - 1)
    }

    pub fn import(&mut self, loader: &mut Loader, user: usize) {
        let (file, parsed) = (self.0[user].file, self.0[user].parsed.clone());
        let source = loader.sources.get(file).clone();
        for at in &parsed.imports {
            let Some((grammar, rule)) = at.text(&source.text).rsplit_once('.') else {
                loader.report(
                    at.span(file),
                    Diagnostic::error("an import names a grammar and a rule, as <numbers.digit> or <numbers.*>"),
                );
                continue;
            };
            if let Some(module) = self.named(loader, user, grammar, at.span(file)) {
                self.0[user].imports.push((module, rule.to_owned()));
                (rule != "*").then(|| self.rule_in(loader, user, module, rule, at.span(file)));
            }
        }
    }

    fn rule_in(&self, loader: &mut Loader, user: usize, module: usize, rule: &str, at: Span) -> Option<usize> {
        let own = &self.0[module];
        let error = match own.by_name.get(rule) {
            Some(&index) if module == user || own.parsed.definitions[index].is_public => return Some(module),
            Some(_) => Diagnostic::error(format!("<{rule}> is private to the grammar `{}`", own.name)),
            None => {
                let mut names: Vec<&str> = own.by_name.keys().map(String::as_str).collect();
                names.sort_unstable();
                Diagnostic::error(format!("the grammar `{}` has no rule <{rule}>", own.name))
                    .help(did_you_mean(rule, names))
            }
        };
        loader.report(at, error);
        None
    }

    /// The name of the category that a reference stands for. `None` once that has been reported.
    pub fn resolve(&mut self, loader: &mut Loader, user: usize, written: &str, at: Span) -> Option<String> {
        let own = &self.0[user];
        let (qualifier, rule) =
            written.rsplit_once('.').filter(|_| !own.by_name.contains_key(written)).unwrap_or(("", written));
        let gives_it = |(module, imported): &&(usize, String)| {
            let other = &self.0[*module];
            let is_public = other.by_name.get(rule).is_some_and(|&index| other.parsed.definitions[index].is_public);
            is_public
                && (imported == "*" || imported == rule)
                && ["", last_part(&other.name), &other.name].contains(&qualifier)
        };
        let mut givers: Vec<usize> = own.imports.iter().filter(gives_it).map(|&(module, _)| module).collect();
        givers.sort_unstable();
        givers.dedup();
        let is_own = ["", last_part(&own.name), &own.name].contains(&qualifier);
        let module = match givers[..] {
            _ if is_own && (givers.is_empty() || own.by_name.contains_key(rule)) => user,
            [] => self.named(loader, user, qualifier, at)?,
            [only] => only,
            [first, second, ..] => {
                let [first, second] = [first, second].map(|module| &self.0[module].name);
                loader.report(
                    at,
                    Diagnostic::error(format!("<{written}> could be <{first}.{rule}> or <{second}.{rule}>")),
                );
                return None;
            }
        };
        self.rule_in(loader, user, module, rule, at).map(|module| self.category(module, rule))
    }

    pub fn category(&self, module: usize, rule: &str) -> String {
        if module == 0 { rule.to_owned() } else { format!("{}.{rule}", self.0[module].name) }
    }
}
