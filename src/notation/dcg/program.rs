//! The clauses of a grammar's files, sorted into grammar rules and predicates.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operators::Operators;
use super::reader::Reader;
use super::syntax::{Clause, Form, Term};
use crate::limits::Limits;
use crate::notation::clause::At;
use crate::source::{Diagnostic, FileId, Sources, Span};

/// Past this many, the rest of a file is not read.
const MOST_PROBLEMS: usize = 200;

/// A grammar rule, or a clause of a predicate.
pub(super) struct Definition {
    pub span: Span,
    pub head: Term,
    pub body: Option<Term>,
    pub variables: usize,
}

#[derive(Default)]
pub(super) struct Program {
    pub rules: Vec<Definition>,
    pub nonterminals: FxHashSet<(String, usize)>,
    /// By name and arity.
    pub predicates: FxHashMap<(String, usize), Vec<Definition>>,
    pub problems: Vec<(Span, Diagnostic)>,
}

impl Program {
    pub fn read(sources: &Sources, files: &[FileId], limits: Limits) -> Self {
        let (mut program, mut operators) = (Program::default(), Operators::standard());
        for &file in files {
            let mut reader = Reader::new(&sources.get(file).text, &mut operators, limits);
            while program.problems.len() < MOST_PROBLEMS
                && let Some(clause) = reader.clause()
            {
                if let Err((at, problem)) = clause.and_then(|clause| program.add(file, clause)) {
                    program.problems.push((at.span(file), problem));
                }
            }
        }
        program
    }

    fn add(&mut self, file: FileId, Clause { at, term, variables }: Clause) -> Result<(), (At, Diagnostic)> {
        if let Some((":-" | "?-", [directive])) = term.callable() {
            let loads = matches!(directive.callable(), Some(("include" | "consult" | "ensure_loaded", _)));
            if loads || matches!(directive.form, Form::List(..)) {
                let warning = Diagnostic::warning("directives are skipped, so this loads nothing");
                return Err((at, warning.help("name all the files in one `load`".to_owned())));
            }
            return Ok(());
        }
        let (is_rule, head, body) = match term.form {
            Form::Compound(neck, mut sides) if sides.len() == 2 && ["-->", ":-"].contains(&&*neck) => {
                (neck == "-->", sides.remove(0), sides.pop())
            }
            _ => (false, term, None),
        };
        let Some((name, arguments)) = head.callable() else {
            let problem = match head.form {
                Form::Chain(",", _) if is_rule => "a rule that puts words back has no meaning in a chart",
                _ => "a clause starts with a name",
            };
            return Err((head.at, Diagnostic::error(problem)));
        };
        if name == "->" && body.is_none() {
            return Err((at, Diagnostic::error("a grammar rule is written with `-->`")));
        }
        let key = (name.to_owned(), arguments.len());
        let definition = Definition { span: at.span(file), head, body, variables };
        if is_rule {
            self.nonterminals.insert(key);
            self.rules.push(definition);
        } else {
            self.predicates.entry(key).or_default().push(definition);
        }
        Ok(())
    }
}
