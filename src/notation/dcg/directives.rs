//! The directives that change what a Prolog file means. Each is followed, or reported at its place.

use super::program::{Consulting, predicate_of};
use super::reader::{PrologReader, Quotes};
use super::syntax::{Clause, Term, TermKind};
use crate::limits::deeper;
use crate::source::{Diagnostic, Span};

/// An `:- if` that has not reached its `:- endif`.
pub(super) struct Conditional {
    pub span: Span,
    is_in_chosen_branch: bool,
    /// Also true inside a branch that is skipped, where none can be chosen.
    has_chosen: bool,
}

pub(super) fn is_compiled(open: &[Conditional]) -> bool {
    open.last().is_none_or(|innermost| innermost.is_in_chosen_branch)
}

/// The members of a list or a conjunction, or else the term alone.
fn members(term: &Term) -> &[Term] {
    match &term.form {
        TermKind::List(members, _) | TermKind::Chain(",", members) => members,
        _ => std::slice::from_ref(term),
    }
}

impl Consulting<'_> {
    fn warn(&mut self, term: &Term, message: &str, help: &str) {
        self.report(term.at.span(self.file), Diagnostic::warning(message).help(help.to_owned()));
    }

    /// Returns whether the clause is a directive of conditional compilation.
    pub fn follows_conditional(&mut self, clause: &Term) -> bool {
        let Some((":-", [directive])) = clause.callable() else { return false };
        let span = directive.at.span(self.file);
        let (keyword, condition) = match directive.callable() {
            Some((keyword @ ("if" | "elif"), [condition])) => (keyword, Some(condition)),
            Some((keyword @ ("else" | "endif"), [])) => (keyword, None),
            _ => return false,
        };
        let open = if keyword == "if" {
            Some((span, !is_compiled(&self.conditionals)))
        } else {
            self.conditionals.pop().map(|open| (open.span, open.has_chosen))
        };
        match open {
            None => self.report(span, Diagnostic::error(format!("this `{keyword}` has no `:- if` before it"))),
            Some(_) if keyword == "endif" => {}
            Some((span, has_chosen)) => {
                let is_in_chosen_branch = !has_chosen && condition.is_none_or(|condition| self.is_taken(condition));
                self.conditionals.push(Conditional {
                    span,
                    is_in_chosen_branch,
                    has_chosen: has_chosen || is_in_chosen_branch,
                });
            }
        }
        true
    }

    fn is_taken(&mut self, condition: &Term) -> bool {
        self.holds(condition).unwrap_or_else(|| {
            let help = "write `true` or `fail` in its place to choose a branch";
            self.warn(condition, "only Prolog can decide this condition, so it is taken to hold", help);
            true
        })
    }

    /// What SWI-Prolog would answer, if that is known without running anything.
    fn holds(&self, goal: &Term) -> Option<bool> {
        if let TermKind::Chain(operator, parts) = &goal.form {
            let decisive = *operator == ";";
            for part in parts {
                if deeper(|| self.holds(part))? == decisive {
                    return Some(decisive);
                }
            }
            return Some(!decisive);
        }
        match goal.callable()? {
            ("true", []) => Some(true),
            ("fail" | "false", []) => Some(false),
            ("\\+" | "not", [negated]) => deeper(|| self.holds(negated)).map(|holds| !holds),
            ("=" | "==", [left, right]) => Some(left.constant()? == right.constant()?),
            ("\\=" | "\\==", [left, right]) => Some(left.constant()? != right.constant()?),
            ("current_prolog_flag", [flag, value]) if flag.constant()? == "dialect" => Some(value.constant()? == "swi"),
            // One that is not defined here may be built in.
            ("current_predicate", [named]) => {
                self.program.predicates.get(&predicate_of(named)?)?.clauses.first().map(|_| true)
            }
            (name, arguments) => {
                // A switch, which the file sets with facts such as `dialect(british).`
                let key = (name.to_owned(), arguments.len());
                let predicate =
                    self.program.predicates.get(&key).filter(|_| !self.program.updates.contains_key(&key))?;
                let constants = |terms: &[Term]| terms.iter().map(Term::constant).collect::<Option<Vec<String>>>();
                let wanted = constants(arguments)?;
                for clause in &predicate.clauses {
                    if constants(clause.head.callable().filter(|_| clause.body.is_none())?.1)? == wanted {
                        return Some(true);
                    }
                }
                Some(false)
            }
        }
    }

    /// `variables` is the number that the whole directive has.
    pub fn directive(&mut self, goal: &Term, variables: usize, reader: &mut PrologReader) {
        let goal = goal.without_module();
        match (&goal.form, goal.callable()) {
            (TermKind::Chain(",", parts), _) => {
                // After any other goal with a variable, that variable may have a value which we do not know.
                let mut may_be_bound = false;
                for part in parts {
                    let is_assertion = part.callable().is_some_and(|(name, _)| name.starts_with("assert"));
                    if may_be_bound && part.has_variable() {
                        self.note_updates(part);
                    } else {
                        deeper(|| self.directive(part, variables, reader));
                    }
                    may_be_bound |= !is_assertion && part.has_variable();
                }
            }
            (TermKind::List(..), _) => self.loads(goal),
            (
                _,
                Some(("include" | "consult" | "ensure_loaded" | "use_module" | "reexport" | "load_files", [files, ..])),
            ) => {
                self.loads(files);
            }
            (_, Some(("module", [name, exports, ..]))) => {
                self.module = name.constant().unwrap_or_default();
                for export in members(exports) {
                    deeper(|| self.directive(export, variables, reader));
                }
            }
            (_, Some(("op", [priority, kind, names]))) => {
                let priority = priority.constant().and_then(|priority| priority.parse().ok());
                let (Some(priority), Some(kind)) = (priority, kind.constant()) else { return };
                for (name, _) in members(names).iter().filter_map(|name| name.without_module().callable()) {
                    reader.operators.declare(priority, &kind, name);
                }
            }
            (_, Some(("dynamic", [declared]))) => {
                for predicate in members(declared).iter().filter_map(predicate_of) {
                    self.program.predicates.entry(predicate).or_default();
                }
            }
            (_, Some((name @ ("assert" | "assertz" | "asserta"), [clause])))
                if !matches!(clause.callable(), Some(("-->", _))) =>
            {
                self.define(Clause { at: clause.at, term: clause.clone(), variables }, name == "asserta");
            }
            (_, Some(("set_prolog_flag", [flag, value]))) => {
                self.set_flag(goal, [flag, value].map(Term::constant), reader)
            }
            (_, Some(("table", _))) => {
                let help = "a chart ends on left recursion without it";
                self.warn(goal, "`table` is ignored, so parses with equal arguments are counted apart", help);
            }
            _ => self.note_updates(goal),
        }
    }

    fn set_flag(&mut self, goal: &Term, [flag, value]: [Option<String>; 2], reader: &mut PrologReader) {
        let quotes = match value.as_deref() {
            Some("codes") => Some(Quotes::Codes),
            Some("chars") => Some(Quotes::Chars),
            Some("atom") => Some(Quotes::Atom),
            Some("string") => Some(Quotes::String),
            _ => None,
        };
        match (flag.as_deref(), quotes, value.as_deref()) {
            (Some("double_quotes"), Some(quotes), _) => reader.double_quotes = quotes,
            (Some("back_quotes"), Some(quotes), _) => reader.back_quotes = quotes,
            (Some("var_prefix"), _, Some("false")) | (Some("character_escapes"), _, Some("true")) => {}
            (Some("double_quotes" | "back_quotes" | "var_prefix" | "character_escapes"), ..) => {
                self.warn(goal, "this flag is ignored", "the file is read as SWI-Prolog reads it by default");
            }
            _ => {}
        }
    }

    /// A library is no concern, since a goal or a nonterminal from one is reported where it is used.
    fn loads(&mut self, files: &Term) {
        for file in members(files).iter().filter(|file| !matches!(file.callable(), Some(("library", [_])))) {
            let stem = file.constant().map(|name| {
                let path = std::path::Path::new(super::syntax::word_of(&name));
                path.file_stem().unwrap_or_default().display().to_string()
            });
            if stem.is_none_or(|stem| !self.file_stems.contains(&stem)) {
                self.warn(file, "a directive loads no file here", "name all the files in one `load`");
            }
        }
    }
}
