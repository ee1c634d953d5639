//! Consults a grammar's files as Prolog would: sorts their clauses into grammar rules and predicates, and follows
//! the [directives](super::directives).
//!
//! No goal is run here. Whatever would change the program by running one is reported at its place instead.

use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::{Conditional, is_compiled};
use super::operators::Operators;
use super::predicate::Predicate;
use super::reader::PrologReader;
use super::syntax::{Clause, Term, TermKind};
use crate::limits::{Budget, Stop};
use crate::source::{Diagnostic, FileId, Sources, Span};

/// Past this many, the rest of a file is not read.
const MOST_ERRORS: usize = 200;

/// A name and an arity.
pub(super) type Indicator = (String, usize);

/// A grammar rule, or a clause of a predicate.
pub(super) struct PrologClause {
    pub span: Span,
    pub head: Term,
    pub body: Option<Term>,
    pub variables: usize,
}

#[derive(Default)]
pub(super) struct Program {
    pub rules: Vec<PrologClause>,
    pub nonterminals: FxHashSet<Indicator>,
    pub predicates: FxHashMap<Indicator, Predicate>,
    /// For a predicate, the first `assert` or `retract` of it that only running the program would carry out.
    pub updates: FxHashMap<Indicator, Span>,
    /// The characters that are written as codes somewhere. As terminals these numbers stand for the characters.
    pub codes: FxHashSet<char>,
    pub problems: Vec<(Span, Diagnostic)>,
}

/// A program that is being read, and the state of its current file.
pub(super) struct Consulting<'a> {
    pub program: Program,
    pub file: FileId,
    pub module: String,
    /// The `:- if` directives that are open, the innermost last.
    pub conditionals: Vec<Conditional>,
    /// The names of all the files that are loaded together, without their extensions.
    pub file_stems: &'a [String],
    /// The module in which each predicate was first defined. A nonterminal counts with its two lists.
    modules: FxHashMap<Indicator, Option<String>>,
    errors: usize,
}

impl Program {
    /// The error has the clause at which the budget ran out.
    pub fn read(sources: &Sources, files: &[FileId], budget: &mut Budget) -> Result<Self, (Span, Stop)> {
        let stem = |&file: &FileId| sources.get(file).path.file_stem().unwrap_or_default().display().to_string();
        let (file_stems, mut operators) = (&Vec::from_iter(files.iter().map(stem)), Operators::standard());
        let (program, module, conditionals, modules) = Default::default();
        let mut consulting =
            Consulting { program, file: files[0], module, conditionals, file_stems, modules, errors: 0 };
        for &file in files {
            (consulting.file, consulting.module) = (file, "user".to_owned());
            consulting.file(PrologReader::new(&sources.get(file).text, &mut operators, budget))?;
        }
        consulting.warn_of_mixed_definitions();
        Ok(consulting.program)
    }

    /// The word that a constant stands for as a terminal, where a goal or a daughter has supplied it.
    pub fn word_for(&self, constant: &str) -> String {
        let character = constant.parse().ok().and_then(char::from_u32).filter(|code| self.codes.contains(code));
        character.map_or_else(|| super::syntax::word_of(constant).to_owned(), String::from)
    }
}

/// Takes the prefixes off `module:term`, and gives the last of them.
fn split_module(mut term: Term) -> (Option<String>, Term) {
    let mut module = None;
    while let Some((":", [prefix, _])) = term.callable()
        && let TermKind::Atom(name) = &prefix.form
    {
        module = Some(name.clone());
        let TermKind::Compound(_, mut sides) = term.form else { unreachable!("it has two arguments") };
        term = sides.swap_remove(1);
    }
    (module, term)
}

impl Consulting<'_> {
    fn file(&mut self, mut reader: PrologReader) -> Result<(), (Span, Stop)> {
        while self.errors < MOST_ERRORS
            && let Some(clause) = reader.clause()
        {
            if let Some((at, stop)) = reader.stopped {
                return Err((at.span(self.file), stop));
            }
            match clause {
                Ok(clause) if self.follows_conditional(&clause.term) => {}
                // Prolog passes over syntax errors there too.
                _ if !is_compiled(&self.conditionals) => {}
                Err((at, error)) => self.report(at.span(self.file), error),
                Ok(clause) if matches!(clause.term.callable(), Some(("end_of_file", []))) => break,
                Ok(clause) => self.clause(clause, &mut reader),
            }
        }
        self.program.codes.extend(&reader.codes);
        if let Some(open) = std::mem::take(&mut self.conditionals).pop() {
            self.report(open.span, Diagnostic::error("this `if` has no `:- endif.`"));
        }
        Ok(())
    }

    pub fn report(&mut self, span: Span, problem: Diagnostic) {
        self.errors += usize::from(problem.is_error());
        self.program.problems.push((span, problem));
    }

    fn clause(&mut self, Clause { at, term, variables }: Clause, reader: &mut PrologReader) {
        if let Some((":-" | "?-", [directive])) = term.callable() {
            return self.directive(directive, variables, reader);
        }
        self.define(Clause { at, term, variables }, false);
    }

    /// Adds a rule or a clause, after the others of its predicate or else before them.
    pub fn define(&mut self, Clause { at, term, variables }: Clause, comes_first: bool) {
        let (span, (outer_module, term)) = (at.span(self.file), split_module(term));
        let (is_rule, head, body) = match term.form {
            TermKind::Compound(neck, mut sides) if sides.len() == 2 && ["-->", ":-"].contains(&&*neck) => {
                (neck == "-->", sides.remove(0), sides.pop())
            }
            _ => (false, term, None),
        };
        let (module, head) = split_module(head);
        let head_span = head.at.span(self.file);
        let Some((name, arguments)) = head.callable() else {
            let problem = match head.form {
                TermKind::Chain(",", _) if is_rule => "a rule that puts words back has no meaning in a chart",
                _ => "a clause starts with a name",
            };
            return self.report(head_span, Diagnostic::error(problem));
        };
        match (name, arguments.len()) {
            ("->", _) if body.is_none() => {
                return self.report(span, Diagnostic::error("a grammar rule is written with `-->`"));
            }
            ("term_expansion" | "goal_expansion", 2 | 4) => {
                let warning = format!("`{name}` is not run, so the clauses after it are read as they are written");
                let help = "`listing` in Prolog prints the expanded clauses, which can be loaded here";
                self.report(head_span, Diagnostic::warning(warning).help(help.to_owned()));
            }
            _ => {}
        }
        let key = (name.to_owned(), arguments.len());
        self.note_module((key.0.clone(), key.1 + 2 * usize::from(is_rule)), module.or(outer_module), head_span);
        body.iter().for_each(|body| self.note_updates(body));
        let definition = PrologClause { span, head, body, variables };
        if is_rule {
            self.program.nonterminals.insert(key);
            self.program.rules.push(definition);
        } else {
            let clauses = &mut self.program.predicates.entry(key).or_default().clauses;
            clauses.insert(if comes_first { 0 } else { clauses.len() }, definition);
        }
    }

    /// All modules share one name space here, which is right until two of them define the same name.
    fn note_module(&mut self, predicate: Indicator, prefix: Option<String>, span: Span) {
        let module = prefix.as_ref().unwrap_or(&self.module);
        let name = predicate.0.clone();
        let first = self.modules.entry(predicate).or_insert_with(|| Some(module.clone()));
        if let Some(first) = first.take_if(|first| first != module) {
            let warning =
                format!("the modules `{first}` and `{module}` both define `{name}`, and here it is one definition");
            self.report(span, Diagnostic::warning(warning).help("rename one of them".to_owned()));
        }
    }

    /// Notes each `assert` and `retract` anywhere in a goal.
    pub fn note_updates(&mut self, goal: &Term) {
        const UPDATES: [&str; 6] = ["assert", "asserta", "assertz", "retract", "retractall", "abolish"];
        let mut pending = vec![goal];
        while let Some(term) = pending.pop() {
            match &term.form {
                TermKind::Compound(name, arguments) if UPDATES.contains(&name.as_str()) => {
                    if let Some(predicate) = predicate_of(&arguments[0]) {
                        self.program.predicates.entry(predicate.clone()).or_default();
                        self.program.updates.entry(predicate).or_insert(term.at.span(self.file));
                    }
                }
                TermKind::Compound(_, parts) | TermKind::Chain(_, parts) => pending.extend(parts),
                _ => {}
            }
        }
    }

    /// A nonterminal is a predicate with two more arguments, so Prolog would try such clauses beside the rules.
    fn warn_of_mixed_definitions(&mut self) {
        for (name, arity) in &self.program.nonterminals {
            let spelt_out = (name.clone(), arity + 2);
            let first = self.program.predicates.get(&spelt_out).and_then(|predicate| predicate.clauses.first());
            if let Some(span) = first.map(|clause| clause.span).or(self.program.updates.get(&spelt_out).copied()) {
                let warning = format!("in Prolog this is one more rule for `{name}//{arity}`, and here it is not");
                let help = "write it with `-->`".to_owned();
                self.program.problems.push((span, Diagnostic::warning(warning).help(help)));
            }
        }
    }
}

/// The predicate that a clause defines, or that `name/arity` or `name//arity` names.
pub(super) fn predicate_of(term: &Term) -> Option<Indicator> {
    match term.without_module().callable()? {
        (":-", [head, _]) => predicate_of(head),
        ("-->", [head, _]) => predicate_of(head).map(|(name, arity)| (name, arity + 2)),
        (sign @ ("/" | "//"), [name, arity]) => {
            let arity: u16 = arity.constant()?.parse().ok()?;
            Some((
                name.without_module().callable()?.0.to_owned(),
                usize::from(arity) + if sign == "//" { 2 } else { 0 },
            ))
        }
        (name, arguments) => Some((name.to_owned(), arguments.len())),
    }
}
