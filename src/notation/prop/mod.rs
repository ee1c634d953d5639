//! PROP, the notation of the PATR-II workbench in Prolog.
//!
//! A first pass over the files collects macros and follows `include`, so that a macro can be used
//! before its definition. A second lowers each clause as it is parsed.

mod edit;
mod macros;
mod provenance;
mod reader;
mod solve;
mod syntax;
mod token;
mod write;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/notation/prop/parser.rs"
);

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use macros::{MacroDefinition, Macros};
use reader::Clauses;
use solve::{Roots, features_of};
use syntax::{At, Clause, Wff, WffKind};
use token::Token;

use crate::source::prolog::{quote_atom, unquote};

use super::loader::Loader;
use super::recipe::Parts;
use super::table::{Evidence, Notation};
use crate::fs::{Fs, FsId, Symbol};
use crate::grammar::{Conventions, Counting, Grammar, Rule, Start};
use crate::limits::Limit;
use crate::source::{Diagnostic, FileId, Span, did_you_mean, identity};

/// The number of different entry texts whose categories are kept at hand.
const MOST_REMEMBERED: usize = 1 << 15;

/// An entry reads the same wherever it stands, given the same macros.
const CONTEXT: super::reuse::RunContext = u8::MAX;

pub(super) static NOTATION: Notation = Notation {
    conventions: Conventions {
        counting: Counting { subsumption: true, ..Counting::of_derivations("prop") },
        name_rule,
        ..Conventions::usual("prop")
    },
    recognise,
    readings_of_name,
    trace: provenance::trace,
    editor: Some(&edit::PropEditor),
    write: write::TARGETS,
    ..Notation::new("prop", &["prop", "pl"], load, describe)
};

fn name_rule(mother: &str, daughters: &[&str]) -> String {
    let daughters = if daughters.is_empty() { "[]".to_owned() } else { daughters.join(",") };
    format!("{daughters}===>{mother}")
}

fn recognise(line: &str) -> Option<Evidence> {
    let is_clause = line.contains("--->")
        || line.contains("===>")
        || line.split_whitespace().nth(1) == Some("macro")
        || line.starts_with("include") && line.ends_with('.');
    is_clause.then_some(Evidence::Punctuation)
}

/// A bare name is an atom, but where no category is, a macro or `cat` is meant.
fn readings_of_name(name: &str) -> Vec<String> {
    let atom = quote_atom(name);
    vec![atom.to_string(), format!("@{atom}"), format!("cat:{atom}")]
}

fn load(loader: &mut Loader, files: &[(FileId, Parts)]) {
    let mut lowering = Lowering {
        loader,
        macros: Macros::default(),
        includes: FxHashMap::default(),
        seen: Vec::new(),
        including: Vec::new(),
    };
    let mut files = files.to_vec();
    files.retain(|&(file, parts)| lowering.survey(file, parts));
    for (file, parts) in files {
        lowering.lower(file, parts);
    }
    let macros = lowering.macros.finish(loader);
    loader.builder.macros.extend(macros);
}

fn describe(loader: &mut Loader, grammar: &Grammar, file: FileId) -> Vec<Fs> {
    let source = loader.sources.get(file).clone();
    match reader::description(&source.text, &loader.reading.limits) {
        Ok((at, Clause::Start(wff))) => {
            Macros::solved(&grammar.written.macros)
                .compile(loader, at.span(file), &wff, Roots::Whole(&[]), &|| "it".to_owned())
        }
        Ok(_) => unreachable!("a description is read as a start clause"),
        Err(mistake) => {
            loader.report(mistake.at.span(file), mistake.error);
            Vec::new()
        }
    }
}

struct Lowering<'a, 'b> {
    loader: &'a mut Loader<'b>,
    macros: Macros,
    /// The file that each `include` brings in. A file that is included again has no second entry.
    includes: FxHashMap<Span, FileId>,
    seen: Vec<(PathBuf, Parts)>,
    including: Vec<(PathBuf, String)>,
}

impl Lowering<'_, '_> {
    /// The first pass. Returns false for a file that has been surveyed already.
    fn survey(&mut self, file: FileId, parts: Parts) -> bool {
        let source = self.loader.sources.get(file).clone();
        let identity = (identity(&source.path), parts);
        if self.seen.contains(&identity) {
            return false;
        }
        self.including.push((identity.0.clone(), source.name()));
        self.seen.push(identity);
        let text = source.text.as_str();
        let keywords = ["macro", "include"];
        let last_keyword =
            keywords.iter().filter_map(|keyword| memchr::memmem::rfind(text.as_bytes(), keyword.as_bytes())).max();
        let mut clauses = Clauses::new(text, &self.loader.reading.limits);
        while let Some(tokens) = clauses.peek().filter(|tokens| last_keyword.is_some_and(|last| tokens[0].0 <= last)) {
            if let Some(end) = self.loader.runs.any_at(text, tokens[0].0, CONTEXT) {
                clauses.jump_to(end);
                continue;
            } else if !tokens.iter().any(|&(start, _, end)| keywords.contains(&&text[start..end])) {
                clauses.skip();
                continue;
            }
            match clauses.parse() {
                Ok((at, Clause::Macro { name, parameters, body })) => {
                    let definition = MacroDefinition { file, at, parameters, body };
                    self.macros.define(self.loader, &unquote(name.text(text)), definition, !parts.macros);
                }
                Ok((_, Clause::Include(name))) => {
                    self.include(source.folder().join(&*unquote(name.text(text))), name.span(file), parts);
                }
                Err(mistake) => {
                    mistake.macro_name.into_iter().for_each(|name| self.macros.note_misread(&unquote(name.text(text))))
                }
                Ok(_) => {}
            }
        }
        self.including.pop();
        true
    }

    fn include(&mut self, path: PathBuf, named_at: Span, parts: Parts) {
        let wanted = identity(&path);
        if let Some(first) = self.including.iter().position(|(open, _)| *open == wanted) {
            let cycle: Vec<&str> =
                self.including[first..].iter().chain([&self.including[first]]).map(|(_, name)| name.as_str()).collect();
            return self.loader.report(named_at, Diagnostic::error(format!("include cycle: {}", cycle.join(" -> "))));
        }
        if let Err(stop) = self.loader.reading.limits.check(Limit::IncludeDepth, self.including.len()) {
            return self.loader.report_stop(named_at, stop, "this include");
        }
        if let Some(file) = self.loader.read(&path, Some(named_at))
            && self.survey(file, parts)
        {
            self.includes.insert(named_at, file);
        }
    }

    /// The second pass.
    fn lower(&mut self, file: FileId, parts: Parts) {
        let source = self.loader.sources.get(file).clone();
        let text = source.text.as_str();
        let mut clauses = Clauses::new(text, &self.loader.reading.limits);
        let mut solved: FxHashMap<&str, Vec<FsId>> = FxHashMap::default();
        while let Some(tokens) = clauses.peek().filter(|_| !self.loader.should_give_up()) {
            let whole = At(tokens[0].0, tokens[tokens.len() - 1].2);
            if parts.lexicon
                && let Some(end) = self.loader.runs.claim(file, text, whole.0, CONTEXT)
            {
                clauses.jump_to(end);
                continue;
            }
            // Most entries of a large lexicon say what an earlier one said, letter for letter.
            if let [(_, Token::Name | Token::Quoted | Token::Number, word_end), (_, Token::EntryArrow, _), ..] = *tokens
                && let Some(categories) = solved.get(&text[word_end..whole.1])
            {
                self.add_entries(whole.span(file), At(whole.0, word_end).text(text), categories);
                self.loader.end_statement(whole.span(file), CONTEXT);
                clauses.skip();
                continue;
            }
            match clauses.parse() {
                Ok((at, Clause::Entry { word, body })) if parts.lexicon => {
                    let categories = self.solve_entry(at.span(file), word.text(text), &body);
                    self.add_entries(at.span(file), word.text(text), &categories);
                    if !categories.is_empty() && solved.len() < MOST_REMEMBERED {
                        solved.insert(&text[word.1..at.1], categories);
                    }
                }
                Ok((at, Clause::Rule { daughters, mother, body })) if parts.rules => {
                    let names: Vec<At> = [mother].into_iter().chain(daughters).collect();
                    self.rule(text, at.span(file), &names, &body);
                }
                Ok((at, Clause::Start(wff))) if parts.rules => self.start(text, at.span(file), &wff),
                Ok((_, Clause::Include(name))) => {
                    if let Some(&included) = self.includes.get(&name.span(file)) {
                        self.lower(included, parts);
                    }
                }
                Ok(_) => {}
                Err(mistake) => self.loader.report(mistake.at.span(file), mistake.error),
            }
            self.loader.end_statement(whole.span(file), CONTEXT);
        }
    }

    fn solve_entry(&mut self, clause: Span, word: &str, body: &Wff) -> Vec<FsId> {
        let subject = || format!("this entry for `{}`", unquote(word));
        let categories = self.macros.compile(self.loader, clause, body, Roots::Whole(&[]), &subject);
        categories.iter().map(|category| self.loader.builder.categories.intern_fs(category)).collect()
    }

    fn add_entries(&mut self, clause: Span, word: &str, categories: &[FsId]) {
        categories.iter().for_each(|&category| self.loader.builder.add_entry(&unquote(word), category, clause));
    }

    /// `constituents` has the mother's name first.
    fn rule(&mut self, text: &str, clause: Span, constituents: &[At], body: &Wff) {
        self.check_names(text, clause.file, constituents, body);
        let names: Box<[Symbol]> =
            constituents.iter().map(|at| self.loader.builder.symbols.intern(&unquote(at.text(text)))).collect();
        let subject = || {
            format!(
                "the rule `{}`",
                text[clause.start as usize..constituents[0].1].split_whitespace().collect::<String>()
            )
        };
        for fs in self.macros.compile(self.loader, clause, body, Roots::Features(&names), &subject) {
            let rule = Rule { names: names.clone(), ..Rule::new(fs, names.len() - 1, clause) };
            self.loader.builder.rules.push(rule);
        }
    }

    /// Warns of two slips that leave a rule valid but far from what was meant.
    fn check_names(&mut self, text: &str, file: FileId, constituents: &[At], body: &Wff) {
        let mut names = rustc_hash::FxHashSet::default();
        for &at in constituents[1..].iter().chain(&constituents[..1]) {
            if let Some(name) = names.replace(unquote(at.text(text))) {
                let warning = Diagnostic::warning(format!(
                    "`{name}` names two categories of this rule, which makes them the same"
                ));
                self.loader.report(at.span(file), warning.help(format!("to keep them apart, call one `{name}2`")));
            }
        }
        let mut pending = vec![body];
        let mut outermost = Vec::new();
        while let Some(wff) = pending.pop() {
            match &wff.form {
                WffKind::All(parts) | WffKind::Any(parts) => pending.extend(parts),
                WffKind::Features { reversed, .. } => outermost.extend(reversed.last()),
                WffKind::Equation(sides) => {
                    outermost.extend(sides.iter().filter_map(|side| Some(features_of(side).ok()?.first()?.at)))
                }
                _ => {}
            }
        }
        for at in outermost {
            let name = unquote(at.text(text));
            if !names.contains(&name) {
                let warning = Diagnostic::warning(format!("`{name}` is not one of this rule's categories"));
                self.loader.report(at.span(file), warning.help(did_you_mean(&name, names.iter().map(|name| &**name))));
            }
        }
    }

    fn start(&mut self, text: &str, clause: Span, wff: &Wff) {
        let alternatives =
            self.macros.compile(self.loader, clause, wff, Roots::Whole(&[]), &|| "the start category".to_owned());
        let written = text[clause.start as usize + "start".len()..clause.end as usize - 1].split_whitespace();
        let start = Start { text: written.collect::<Vec<_>>().join(" "), alternatives };
        if let Some(earlier) = self.loader.builder.start.replace(start) {
            self.loader
                .report(clause, Diagnostic::warning(format!("this replaces the start category `{}`", earlier.text)));
        }
    }
}
