//! Makes a configuration out of an LKB script, for a grammar that has none for ACE.
//!
//! A script is a Lisp program, but nearly all are a row of calls that read files and set parameters. Those are followed
//! without running anything, and one warning names the rest. So a grammar that relies on its own Lisp functions
//! may parse otherwise than in the LKB.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::config::{Config, beside, is_setting};
use super::gather::{IDIOM, LABEL};
use super::includes::{Includes, missing};
use super::lisp::{self, Datum, LispForm};
use crate::grammar::typed::definition::{Dialect, Environment};
use crate::limits::deeper;
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, FileId, Span};

/// The parameters that have another name as settings. Any other `*name*` sets `name`, if there is such a setting.
const RENAMED: [(&str, &str); 19] = [
    ("*toptype*", "top-type"),
    ("*string-type*", "lkb-string-type"),
    ("*empty-list-type*", "null-type"),
    ("*non-empty-list-type*", "cons-type"),
    ("*start-symbol*", "parsing-roots"),
    ("*deleted-daughter-features*", "deleted-daughters"),
    ("*chart-packing-restrictor*", "parsing-packing-restrictor"),
    ("*packing-restrictor*", "parsing-packing-restrictor"),
    ("*lex-rule-suffix*", "irregular-form-rule-suffix"),
    ("*irregular-forms-only-p*", "lkb-irregular-forms-only"),
    ("*simple-tree-display*", "lkb-simple-labels"),
    ("*initial-semantics-path*", "semantics-path"),
    ("*psoa-liszt-path*", "mrs-rels-list"),
    ("*psoa-rh-cons-path*", "mrs-hcons-list"),
    ("*psoa-icons-path*", "mrs-icons-list"),
    ("*icons-p*", "enable-icons"),
    ("*construction-semantics-path*", "rule-rels-path"),
    ("*ignored-sem-features*", "mrs-deleted-roles"),
    ("*non-idiom-root*", "non-idiom-root"),
];

/// What parts words unless the grammar has a tokeniser or its own `*punctuation-characters*`.
const PUNCTUATION: &str = r##"!"&()*+,-./:;<=>?@[\]^_`{|}~"##;
/// The same for a grammar whose preprocessor is passed over, as its stems may have the other characters.
const SENTENCE_PUNCTUATION: &str = r#"!"(),.:;?"#;

/// No list of files or features comes near this, and a parameter that is appended to itself doubles.
const MOST_BYTES: usize = 1 << 16;

pub(super) struct Script {
    pub config: Config,
    pub dialect: Dialect,
    /// The TDL files in their order, each with where it is named.
    pub files: Vec<(PathBuf, Span, Environment)>,
}

/// Whether a line is one that only an LKB script has.
pub(super) fn is_script_line(line: &str) -> bool {
    ["(lkb-load-lisp", "(read-tdl-", "(read-type-files-aux"].iter().any(|start| line.trim_start().starts_with(start))
}

impl Script {
    /// `None` after an error.
    pub fn read(loader: &mut Loader, includes: &mut Includes, file: FileId) -> Option<Script> {
        let mut walker = ScriptWalker {
            loader,
            includes,
            script: file,
            config: Config::new(file),
            parameters: FxHashMap::default(),
            files: Vec::new(),
            tokenisers: Vec::new(),
            passed_over: Vec::new(),
        };
        walker.includes.enter_first(walker.loader.sources.get(file));
        walker.follow_file(file);
        walker.includes.leave();
        walker.finish()
    }
}

struct ScriptWalker<'a, 'b> {
    loader: &'a mut Loader<'b>,
    includes: &'a mut Includes,
    script: FileId,
    config: Config,
    /// Every value is kept as a flat list of names and strings.
    parameters: FxHashMap<String, (Vec<String>, Span)>,
    files: Vec<(PathBuf, Span, Environment)>,
    tokenisers: Vec<(String, Span)>,
    passed_over: Vec<(String, Span)>,
}

/// What the files are that a function reads, and which of its arguments names them.
fn reader_named(function: &str) -> Option<(Environment, usize)> {
    let instances = |status: &str| Environment::Instances(status.to_owned());
    Some(match function {
        "read-tdl-type-files-aux"
        | "read-tdl-leaf-type-file-aux"
        | "read-tdl-leaf-type-files-aux"
        | "read-cached-leaf-types-if-available" => (Environment::Types, 0),
        "read-tdl-lex-file-aux" | "read-tdl-lex-files-aux" | "read-cached-lex-if-available" => {
            (instances("lex-entry"), 0)
        }
        "read-cached-sublex-if-available" => (instances("lex-entry"), 1),
        "read-tdl-grammar-file-aux" => (instances("rule"), 0),
        "read-tdl-lex-rule-file-aux" | "read-morph-file-aux" => (instances("lex-rule"), 0),
        "read-tdl-psort-file-aux" | "read-tdl-start-file-aux" => (instances(""), 0),
        "read-tdl-parse-node-file-aux" => (instances(LABEL), 0),
        "read-tdl-idioms-file-aux" => (instances(IDIOM), 0),
        "read-token-mapping-file-aux" => (instances("token-mapping-rule"), 0),
        "read-lexical-filtering-file-aux" => (instances("lexical-filtering-rule"), 0),
        _ => return None,
    })
}

impl ScriptWalker<'_, '_> {
    fn follow_file(&mut self, file: FileId) {
        let (forms, error) = lisp::read(&self.loader.sources.get(file).text, &self.loader.reading.limits);
        self.follow_all(&forms, file);
        match error {
            Some((at, error)) if file == self.script => self.loader.report(at.span(file), error),
            Some((at, error)) => {
                let warning = format!("{}; the rest of the file is passed over", error.message);
                self.loader.report(at.span(file), Diagnostic::warning(warning));
            }
            None => {}
        }
    }

    fn follow_all(&mut self, forms: &[LispForm], file: FileId) {
        for form in forms {
            let Some((function, arguments)) = form.call() else { continue };
            let span = form.at.span(file);
            if deeper(|| self.follow_call(function, arguments, span)).is_none() {
                self.pass_over(function, span);
            }
        }
    }

    fn pass_over(&mut self, function: &str, span: Span) {
        let what = match self.loader.sources.get(span.file).path.file_name() {
            Some(name) if span.file != self.script => format!("the code in {}", name.display()),
            _ => format!("`{function}`"),
        };
        if self.passed_over.iter().all(|(known, _)| *known != what) {
            self.passed_over.push((what, span));
        }
    }

    /// `None` if the call is not understood.
    fn follow_call(&mut self, function: &str, arguments: &[LispForm], span: Span) -> Option<()> {
        let file = span.file;
        if let Some((environment, position)) = reader_named(function) {
            let Some(names) = arguments.get(position).and_then(|files| self.value(files)) else {
                let error = Diagnostic::error("only running Lisp would tell which files this reads");
                let help = "name each as in `(lkb-pathname (parent-directory) \"types.tdl\")`".to_owned();
                self.loader.report(span, error.help(help));
                self.includes.has_failed = true;
                return Some(());
            };
            let paths = names.iter().map(|name| beside(&self.loader.sources, file, name));
            self.files.extend(paths.map(|path| (path, span, environment.clone())));
            return Some(());
        }
        match (function, arguments) {
            ("in-package" | "export", _) => {}
            ("progn" | "time", body) | ("eval-when", [_, body @ ..]) => self.follow_all(body, file),
            ("let" | "let*", [LispForm { datum: Datum::List(bindings), .. }, body @ ..]) => {
                for binding in bindings {
                    if let Some((name, [value])) = binding.call() {
                        self.set_parameter(name, value, file);
                    }
                }
                self.follow_all(body, file);
            }
            ("if", [condition, branches @ ..]) => {
                let branch = branches.get(usize::from(!self.holds(condition, file)));
                self.follow_all(branch.map_or(&[], std::slice::from_ref), file);
            }
            ("when" | "unless", [condition, body @ ..]) => {
                if self.holds(condition, file) == (function == "when") {
                    self.follow_all(body, file);
                }
            }
            ("defparameter" | "def-lkb-parameter" | "defvar" | "defconstant", [name, value, ..]) => {
                self.set_parameter(name.symbol()?, value, file)?;
            }
            ("setf" | "setq", pairs) => {
                for [name, value] in pairs.as_chunks().0 {
                    self.set_parameter(name.symbol()?, value, file)?;
                }
            }
            ("lkb-load-lisp", [folder, name, optional @ ..]) => {
                let name = self.value(folder)?.concat() + &self.value(name)?.concat();
                self.load_lisp(&name, span, optional.first().is_some_and(|flag| flag.symbol() != Some("nil")));
            }
            ("load", [name, ..]) => self.load_lisp(&self.value(name)?.concat(), span, false),
            ("set-coding-system" | "grammar-encoding", [coding]) => {
                self.includes.usual_coding = self.literal(coding).or_else(|| self.value(coding))?.pop();
            }
            ("load-irregular-spellings", [names, ..]) => self.add_files("irregular-forms", self.value(names)?, span),
            ("read-vpm", [name, kind]) if kind.symbol() == Some("semi") => {
                self.add_files("variable-property-mapping", self.value(name)?, span);
            }
            ("read-repp", [name, ..]) => self.tokenisers.push((self.value(name)?.pop()?, span)),
            _ => return None,
        }
        Some(())
    }

    /// A condition that only Lisp could decide is taken to hold, as most ask for a version of the LKB that is new enough.
    fn holds(&mut self, condition: &LispForm, file: FileId) -> bool {
        let verdict = match condition.call() {
            Some(("not" | "null", [inner])) => return !self.holds(inner, file),
            Some(("probe-file", [name])) => self
                .value(name)
                .map(|name| missing(self.loader, &beside(&self.loader.sources, file, &name.concat())).is_none()),
            Some(("lkb-version-after-p", _)) => Some(true),
            _ => self.value(condition).map(|values| !values.is_empty()),
        };
        verdict.unwrap_or_else(|| {
            let name = condition.call().map(|(function, _)| function).or(condition.symbol());
            self.pass_over(name.unwrap_or("if"), condition.at.span(file));
            true
        })
    }

    fn add_files(&mut self, key: &str, names: Vec<String>, span: Span) {
        self.config.add(key, span, names.into_iter().map(|name| (name, span)));
    }

    fn load_lisp(&mut self, name: &str, span: Span, is_optional: bool) {
        let paths =
            ["", ".lsp", ".lisp"].map(|ending| beside(&self.loader.sources, span.file, &format!("{name}{ending}")));
        match paths.iter().find(|path| missing(self.loader, path).is_none()) {
            Some(path) => {
                if let Some(file) = self.includes.enter(self.loader, path, span) {
                    self.follow_file(file);
                    self.includes.leave();
                }
            }
            None if is_optional => {}
            None => self.passed_over.push((format!("the missing file {}", paths[0].display()), span)),
        }
    }

    fn set_parameter(&mut self, name: &str, value: &LispForm, file: FileId) -> Option<()> {
        let (values, span) = (self.value(value)?, value.at.span(file));
        let renamed = RENAMED.iter().find(|(parameter, _)| *parameter == name).map(|&(_, key)| key);
        // The LKB's chart dependencies and label paths are nested lists or relative paths, unlike the settings.
        let same = name.strip_prefix('*').and_then(|name| name.strip_suffix('*'));
        if let Some(key) = renamed.or(same.filter(|&key| is_setting(key) && key != "chart-dependencies")) {
            self.config.set(key, span, values.iter().map(|value| (value.clone(), span)));
        }
        self.parameters.insert(name.to_owned(), (values, span));
        Some(())
    }

    /// What a form evaluates to, if that is plain to see. A path is relative to the folder of the form's file.
    fn value(&self, form: &LispForm) -> Option<Vec<String>> {
        let text = |form: &LispForm| Some(deeper(|| self.value(form))?.concat());
        let values = match &form.datum {
            Datum::Symbol(name) if name == "t" || name.parse::<u64>().is_ok() => vec![name.clone()],
            Datum::Symbol(name) if name == "*load-truename*" || name == "*load-pathname*" => vec![String::new()],
            Datum::Symbol(name) if name != "nil" => self.parameters.get(name)?.0.clone(),
            Datum::Symbol(_) | Datum::Text(_) => self.literal(form)?,
            Datum::Quoted(inner) => self.literal(inner)?,
            Datum::Unquoted(_) => return None,
            Datum::List(forms) if forms.is_empty() => Vec::new(),
            Datum::List(_) => match form.call()? {
                ("list" | "append" | "cons", parts) => joined(parts.iter().map(|part| deeper(|| self.value(part))))?,
                ("quote", [inner]) => self.literal(inner)?,
                ("this-directory", []) => vec![String::new()],
                ("parent-directory", []) => vec!["../".to_owned()],
                ("vsym" | "pathname-directory" | "namestring", [inner]) => vec![text(inner)?],
                ("lkb-pathname", [folder, name]) | ("merge-pathnames", [name, folder]) => {
                    vec![text(folder)? + &text(name)?]
                }
                ("make-pathname", options) => {
                    let option = |key: &str| {
                        let given = options.as_chunks().0.iter().find(|[name, _]| name.symbol() == Some(key));
                        given.map_or(Some(String::new()), |[_, value]| text(value))
                    };
                    let (name, ending) = (option("directory")? + &option("name")?, option("type")?);
                    vec![if ending.is_empty() { name } else { format!("{name}.{ending}") }]
                }
                _ => return None,
            },
        };
        joined([Some(values)].into_iter())
    }

    /// The names and strings in a quoted form.
    fn literal(&self, form: &LispForm) -> Option<Vec<String>> {
        match &form.datum {
            Datum::Symbol(name) if name == "nil" => Some(Vec::new()),
            Datum::Symbol(text) | Datum::Text(text) => Some(vec![text.clone()]),
            Datum::List(parts) => joined(parts.iter().map(|part| deeper(|| self.literal(part)))),
            Datum::Quoted(inner) => deeper(|| self.literal(inner)),
            Datum::Unquoted(inner) => deeper(|| self.value(inner)),
        }
    }

    fn parameter(&self, name: &str) -> Option<&[String]> {
        self.parameters.get(name).map(|(values, _)| &values[..])
    }

    fn set_text(&mut self, key: &str, value: String) {
        let span = Span::new(self.script, 0, 0);
        self.config.set(key, span, [(value, span)]);
    }

    /// The first active tokeniser is the main one, and the others are its modules.
    fn choose_tokenisers(&mut self) {
        let active = ["*repp-interactive*", "*repp-calls*"].map(|name| self.parameter(name).unwrap_or_default());
        let is_called = |path: &str, name: &String| Path::new(path).file_stem().is_some_and(|stem| stem == &**name);
        let main =
            self.tokenisers.iter().position(|(path, _)| active[0].first().is_some_and(|name| is_called(path, name)));
        let active = active.concat();
        for (index, (path, span)) in std::mem::take(&mut self.tokenisers).into_iter().enumerate() {
            if index == main.unwrap_or(0) {
                self.add_files("preprocessor", vec![path], span);
            } else if active.iter().any(|name| is_called(&path, name)) {
                self.add_files("preprocessor-modules", vec![path], span);
            }
        }
        if self.config.value("preprocessor").is_none() {
            let has_preprocessor = self.passed_over.iter().any(|(what, _)| what == "`read-preprocessor`");
            let punctuation = match self.parameter("*punctuation-characters*") {
                Some(characters) => characters.iter().filter(|name| name.chars().count() == 1).cloned().collect(),
                None if has_preprocessor => SENTENCE_PUNCTUATION.to_owned(),
                None => PUNCTUATION.to_owned(),
            };
            self.set_text("lkb-punctuation", punctuation);
        }
    }

    /// The settings that do not come from one parameter each.
    fn derive_settings(&mut self) {
        // Which daughters a mother keeps makes no difference to what parses, and without them edges pack.
        let span = self.config.span("deleted-daughters");
        self.config.add("deleted-daughters", span, [("ARGS".to_owned(), span)]);
        if let Some([hook @ .., _]) = self.parameter("*psoa-index-path*") {
            self.set_text("hook-path", hook.join(" "));
        }
        if self.parameter("*psoa-top-h-path*").is_some_and(<[String]>::is_empty) {
            self.set_text("invent-ltop", "no".to_owned());
        }
        let label_root = self.parameter("*label-fs-path*").unwrap_or(&["SYNSEM".to_owned()]).join(" ");
        for (parameter, key) in
            [("*recursive-path*", "recursive-label-path-in-sign"), ("*local-path*", "recursive-label-path-in-label")]
        {
            if let Some(path) = self.parameter(parameter) {
                self.set_text(key, format!("{label_root} {}", path.join(" ")));
            }
        }
        if let Some(most) =
            self.parameter("*maximal-lex-rule-applications*").and_then(|most| most.concat().parse::<u32>().ok())
        {
            self.set_text("ortho-max-rules", most.saturating_add(1).to_string());
        }
        if self.files.iter().any(|(.., kind)| *kind == Environment::Instances("token-mapping-rule".to_owned())) {
            self.set_text("token-mapping", "on".to_owned());
        }
        self.choose_tokenisers();
    }

    fn finish(mut self) -> Option<Script> {
        if !self.loader.has_errors() && !self.files.iter().any(|(.., kind)| *kind == Environment::Types) {
            let error = Diagnostic::error("this LKB script reads no types in TDL");
            let help = "it needs `read-tdl-type-files-aux`; the LKB's older path notation is not read".to_owned();
            self.loader.report_in(self.script, error.help(help));
        }
        if self.loader.has_errors() {
            return None;
        }
        self.derive_settings();
        let mut dialect = Dialect { is_lkb: true, ..Dialect::ace() };
        let parameters = ["*list-head*", "*list-tail*", "*diff-list-list*", "*diff-list-last*"];
        for (feature, parameter) in dialect.list_features.iter_mut().zip(parameters) {
            if let Some([name]) = self.parameter(parameter) {
                *feature = name.to_uppercase();
            }
        }
        if (1..4).any(|index| dialect.list_features[..index].contains(&dialect.list_features[index])) {
            let error = format!("{} must be four different features", parameters.join(", "));
            self.loader.report_in(self.script, Diagnostic::error(error));
            return None;
        }
        if let Some(span) = self.passed_over.iter().map(|&(_, span)| span).min() {
            let names: Vec<&str> = self.passed_over.iter().map(|(what, _)| what.as_str()).collect();
            self.loader.report(
                span,
                Diagnostic::warning(format!("no Lisp is run, so this is passed over: {}", names.join(", "))),
            );
        }
        Some(Script { config: self.config, dialect, files: self.files })
    }
}

/// `None` if one of the parts is, or they are too much together.
fn joined(parts: impl Iterator<Item = Option<Vec<String>>>) -> Option<Vec<String>> {
    let (mut all, mut bytes) = (Vec::new(), 0);
    for part in parts {
        let part = part?;
        bytes += part.iter().map(|value| value.len() + 1).sum::<usize>();
        all.extend((bytes <= MOST_BYTES).then_some(part)?);
    }
    Some(all)
}
