//! The files of a grammar, and which rule a name stands for in each.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::reader::{self, JsgfFile};
use crate::notation::loader::{Loader, ReadOptions, read_text};
use crate::source::At;
use crate::source::{Diagnostic, Encoding, FileId, Span, did_you_mean, identity};

pub(super) struct Module {
    pub file: FileId,
    /// In full, as `com.acme.politeness`.
    pub name: String,
    /// What the categories of its rules begin with. It differs from that of every other module.
    prefix: String,
    pub parsed: Rc<JsgfFile>,
    /// The user has named it, so its public rules are start categories.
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
fn as_declared(loader: &mut Loader, file: FileId, declared: At) -> Option<FileId> {
    let source = loader.sources.get(file).clone();
    let read_as = |encoding| read_text(&source.path, &ReadOptions { encoding, ..loader.reading.clone() });
    if loader.reading.encoding.is_some() || source.text.is_ascii() || read_as(Encoding::named("utf-8")).is_ok() {
        return None;
    }
    let name = declared.text(&source.text);
    let encoding = Encoding::named(&name.replace("ISO8859_", "ISO8859-"));
    let Some(again) = encoding.and_then(|encoding| read_as(Some(encoding)).ok()) else {
        let warning = Diagnostic::warning(format!("this file cannot be read as {name}, so its encoding is guessed"));
        loader.report(declared.span(file), warning.help("name the encoding with --encoding".to_owned()));
        return None;
    };
    Some(loader.sources.add(again))
}

impl Modules {
    /// `imported_as` is `None` for a file that the user has named.
    pub fn add(&mut self, loader: &mut Loader, mut file: FileId, imported_as: Option<&str>) {
        let mut parsed = reader::read(&loader.sources.get(file).text, loader.budget());
        if let Some(again) = parsed.encoding.and_then(|declared| as_declared(loader, file, declared)) {
            (file, parsed) = (again, reader::read(&loader.sources.get(again).text, loader.budget()));
        }
        if let Some((at, stop)) = parsed.stopped {
            loader.report_stop(at.span(file), stop, "reading this file");
            parsed = JsgfFile::default();
        }
        parsed.problems.drain(..).for_each(|(at, problem)| loader.report(at.span(file), problem));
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
        let declared = || parsed.name.map_or_else(stem, |name| name.text(&source.text).to_owned());
        let name = imported_as.map_or_else(declared, str::to_owned);
        let prefix = match self.0.iter().filter(|other| other.name == name).count() {
            _ if self.0.is_empty() => String::new(),
            0 => format!("{name}."),
            namesakes => format!("{name}#{}.", namesakes + 1),
        };
        let (parsed, is_main) = (Rc::new(parsed), imported_as.is_none());
        self.0.push(Module { file, name, prefix, parsed, is_main, by_name, imports: Vec::new() });
    }

    /// The file of a grammar `a.b.c` is a/b/c.gram, beside the importing file or from the root of its packages, or else
    /// c.gram beside it. The error is the first of these.
    fn file_of(&self, loader: &Loader, user: usize, name: &str) -> Result<PathBuf, PathBuf> {
        let folder = loader.sources.get(self.0[user].file).folder();
        let root = folder.join("../".repeat(self.0[user].name.matches('.').count()));
        let nested: PathBuf = name.split('.').collect();
        let stems = [folder.join(&nested), root.join(&nested), folder.join(last_part(name))];
        let mut paths =
            stems.iter().flat_map(|stem| super::EXTENSIONS.iter().map(|extension| stem.with_extension(extension)));
        let found = paths.find(|path| !name.contains(['/', '\\']) && loader.reading.has_file(path));
        found.ok_or_else(|| stems[0].with_extension("gram"))
    }

    /// The module that `user` means by a grammar's name, which is read if need be. `None` once that has been reported.
    fn named(&mut self, loader: &mut Loader, user: usize, name: &str, at: Span) -> Option<usize> {
        let namesakes: Vec<usize> = (0..self.0.len()).filter(|&module| self.0[module].name == name).collect();
        let path_of = |module: usize| &loader.sources.get(self.0[module].file).path;
        let found = self.file_of(loader, user, name);
        let is_found = |&&module: &&usize| found.as_ref().is_ok_and(|path| identity(path) == identity(path_of(module)));
        if let Some(&module) = namesakes.iter().find(is_found) {
            return Some(module);
        }
        // A file that the user has named wins over one that lies near, but another folder's import does not.
        let serves = |&module: &usize| self.0[module].is_main || found.is_err();
        let error = match (&Vec::from_iter(namesakes.iter().copied().filter(serves))[..], &found) {
            (&[only], _) => return Some(only),
            (&[first, second, ..], _) => {
                let [first, second] = [first, second].map(|module| path_of(module).display());
                Diagnostic::error(format!("both {first} and {second} are the grammar `{name}`"))
            }
            ([], Err(expected)) => Diagnostic::error(format!("there is no grammar `{name}`"))
                .help(format!("it would be in {}", expected.display())),
            ([], Ok(path)) => {
                let file = loader.read(path, Some(at))?;
                self.add(loader, file, Some(name));
                return Some(self.0.len() - 1);
            }
        };
        loader.report(at, error);
        None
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
        format!("{}{rule}", self.0[module].prefix)
    }
}
