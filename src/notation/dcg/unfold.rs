//! Turns a grammar rule into productions: one for each choice in its body and each solution of its goals.
//!
//! A pure goal means the same whenever it runs, so it can run as the grammar loads. The search is
//! Prolog's, depth first, with a copy of the bindings at each choice.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::program::{Program, PrologClause};
use super::syntax::{Term, TermKind, word_of};
use crate::fs::{Node, Symbol, Symbols, Value, Workspace};
use crate::limits::{Budget, Stop, deeper};
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

/// The nonterminal that stands in for a terminal which nothing in its rule determines.
pub(super) const ANY_WORD: &str = "any word";

/// Calls within calls, past which a recursion is taken not to end.
const DEEPEST_CALL: usize = 200;

const ONLY_PRINT: [&str; 7] = ["write", "writeln", "writeq", "print", "format", "nl", "tab"];

/// One use of a clause.
pub(super) struct Activation {
    pub file: FileId,
    pub variables: Vec<Value>,
    /// The goal that called it, and that goal's frame.
    pub caller: Option<(Span, Rc<Activation>)>,
    depth: usize,
}

/// A term as it is written, in one use of its clause.
#[derive(Clone)]
pub(super) struct TermInstance<'p> {
    pub term: &'p Term,
    pub frame: Rc<Activation>,
}

impl<'p> TermInstance<'p> {
    fn part(&self, term: &'p Term) -> Self {
        TermInstance { term, frame: self.frame.clone() }
    }

    pub fn span(&self) -> Span {
        self.term.at.span(self.frame.file)
    }
}

#[derive(Clone)]
enum Task<'p> {
    Body(TermInstance<'p>),
    Goal(TermInstance<'p>),
    /// The alternatives that are left, of a body or else of a goal.
    Choose(TermInstance<'p>, &'p [Term], bool),
    Call(PendingCall<'p>),
    /// An element, and the members of a written list that are left to try for it.
    Among(TermInstance<'p>, Value, &'p [Term]),
    /// An element, and the rest of the list.
    Member(TermInstance<'p>, Value, Value),
}

/// A goal, and the clauses that are left to try for it.
#[derive(Clone)]
struct PendingCall<'p> {
    goal: TermInstance<'p>,
    value: Value,
    clauses: &'p [PrologClause],
    candidates: Rc<[usize]>,
    tried: usize,
}

#[derive(Clone)]
enum Daughter<'p> {
    Nonterminal(Value, TermInstance<'p>),
    Terminal(Value, TermInstance<'p>),
    Character(char),
}

#[derive(Clone)]
struct ProofBranch<'p> {
    workspace: Workspace,
    /// The next one last.
    tasks: Vec<Task<'p>>,
    daughters: Vec<Daughter<'p>>,
    unified: Vec<[TermInstance<'p>; 2]>,
}

impl ProofBranch<'_> {
    /// With the occurs check, as in the chart.
    fn unifies(&mut self, left: Value, right: Value) -> bool {
        self.workspace.unify(left, right).is_ok() && self.workspace.extract_dropping(&[], &[left]).is_ok()
    }
}

pub(super) struct UnfoldedRule<'p> {
    pub workspace: Workspace,
    /// The mother and the daughters, with a placeholder for each word.
    pub roots: Vec<Value>,
    pub words: Vec<(usize, String)>,
    /// The term of each root that is a nonterminal.
    pub terms: Vec<(usize, TermInstance<'p>)>,
    /// Each goal with the head that it met, and the two sides of each `=`.
    pub unified: Vec<[TermInstance<'p>; 2]>,
}

pub(super) struct Unfolder<'p, 'a> {
    program: &'p Program,
    symbols: &'a mut Symbols,
    budget: Budget,
    mother: (Value, TermInstance<'p>),
    branches: Vec<ProofBranch<'p>>,
    /// An error ends the search.
    pub problems: Vec<(Span, Diagnostic)>,
    pub uses_any_word: bool,
}

pub(super) fn value_of(term: &Term, variables: &[Value], workspace: &mut Workspace, symbols: &mut Symbols) -> Value {
    let mut values = |terms: &[Term]| -> Vec<Value> {
        terms.iter().map(|term| deeper(|| value_of(term, variables, workspace, symbols))).collect()
    };
    match &term.form {
        TermKind::Variable(number) => variables[*number],
        TermKind::Compound(name, arguments) => {
            let arguments = values(arguments);
            workspace.term(symbols.intern(name), &arguments)
        }
        TermKind::Chain(name, parts) => {
            let (parts, functor) = (values(parts), symbols.intern(name));
            parts
                .into_iter()
                .rev()
                .reduce(|rest, first| workspace.term(functor, &[first, rest]))
                .expect("a chain has parts")
        }
        TermKind::List(items, tail) => {
            let end = tail.as_deref().map_or(Value::atom(Symbol::NIL), |tail| values(std::slice::from_ref(tail))[0]);
            values(items).into_iter().rfold(end, |rest, first| workspace.term(Symbol::CONS, &[first, rest]))
        }
        _ => Value::atom(symbols.intern(&term.constant().expect("the rest are constants"))),
    }
}

impl<'p, 'a> Unfolder<'p, 'a> {
    pub fn new(program: &'p Program, rule: &'p PrologClause, symbols: &'a mut Symbols, budget: Budget) -> Self {
        let mut workspace = Workspace::default();
        let variables: Vec<Value> = (0..rule.variables).map(|_| workspace.variable()).collect();
        let mother = value_of(&rule.head, &variables, &mut workspace, symbols);
        let frame = Rc::new(Activation { file: rule.span.file, variables, caller: None, depth: 0 });
        let head = TermInstance { term: &rule.head, frame };
        let tasks = rule.body.iter().map(|body| Task::Body(head.part(body))).collect();
        let branches = vec![ProofBranch { workspace, tasks, daughters: Vec::new(), unified: Vec::new() }];
        Unfolder {
            program,
            symbols,
            budget,
            mother: (mother, head),
            branches,
            problems: Vec::new(),
            uses_any_word: false,
        }
    }

    /// The next solution, until there are no more.
    pub fn next(&mut self) -> Result<Option<UnfoldedRule<'p>>, Stop> {
        'branches: while let Some(mut branch) = self.branches.pop() {
            while let Some(task) = branch.tasks.pop() {
                self.budget.spend(32 + branch.workspace.size() / 4 + branch.tasks.len() + branch.unified.len())?;
                if !self.step(&mut branch, task) {
                    continue 'branches;
                }
            }
            if let Some(production) = self.production(branch) {
                return Ok(Some(production));
            }
        }
        Ok(None)
    }

    fn warn(&mut self, culprit: &TermInstance, message: String, help: Option<String>) {
        self.warn_at(culprit.span(), Diagnostic::warning(message).help(help));
    }

    fn warn_at(&mut self, span: Span, warning: Diagnostic) {
        if self.problems.iter().all(|(known, _)| *known != span) {
            self.problems.push((span, warning));
        }
    }

    fn warn_of_space(&mut self, string: &TermInstance) {
        let message = "a string is a terminal for each character, and a space is never a word".to_owned();
        self.warn(string, message, Some("for words, write a list such as `[new, york]`".to_owned()));
    }

    /// Fails this branch and all others.
    fn refuse(&mut self, culprit: &TermInstance, message: String) -> bool {
        self.problems.push((culprit.span(), Diagnostic::error(message)));
        self.branches.clear();
        false
    }

    fn value(&mut self, branch: &mut ProofBranch, used: &TermInstance) -> Value {
        value_of(used.term, &used.frame.variables, &mut branch.workspace, self.symbols)
    }

    fn come_back_to(&mut self, branch: &ProofBranch<'p>, task: Task<'p>) {
        let mut later = branch.clone();
        later.tasks.push(task);
        self.branches.push(later);
    }

    /// False if the branch fails.
    fn step(&mut self, branch: &mut ProofBranch<'p>, task: Task<'p>) -> bool {
        match task {
            Task::Body(body) => self.body(branch, body),
            Task::Goal(goal) => self.goal(branch, goal),
            Task::Call(call) => self.call(branch, call),
            Task::Among(element, value, members) => {
                let Some((first, others)) = members.split_first() else { return false };
                self.come_back_to(branch, Task::Among(element.clone(), value, others));
                let first = element.part(first);
                let member = self.value(branch, &first);
                branch.unified.push([element, first]);
                branch.unifies(value, member)
            }
            Task::Choose(whole, choices, is_body) => {
                if choices.len() > 1 {
                    self.come_back_to(branch, Task::Choose(whole.clone(), &choices[1..], is_body));
                }
                let first = whole.part(&choices[0]);
                branch.tasks.push(if is_body { Task::Body(first) } else { Task::Goal(first) });
                true
            }
            Task::Member(goal, element, list) => match branch.workspace.node(list) {
                Node::Term(Symbol::CONS, cell) => {
                    let (first, rest) = (cell.get(0), cell.get(1));
                    self.come_back_to(branch, Task::Member(goal, element, rest));
                    branch.unifies(element, first)
                }
                Node::Variable => {
                    self.refuse(&goal, "the list of `member` must be known from this rule alone".to_owned())
                }
                _ => false,
            },
        }
    }

    fn body(&mut self, branch: &mut ProofBranch<'p>, body: TermInstance<'p>) -> bool {
        let body = body.part(body.term.without_module());
        match &body.term.form {
            TermKind::Chain(",", parts) => {
                branch.tasks.extend(parts.iter().rev().map(|part| Task::Body(body.part(part))))
            }
            TermKind::Chain(_, choices) => branch.tasks.push(Task::Choose(body, choices, true)),
            TermKind::List(items, None) => {
                for item in items.iter().map(|item| body.part(item)) {
                    let is_from_quotes = item.term.at == body.term.at;
                    let terminal = match &item.term.form {
                        &TermKind::Code(character) => Daughter::Character(character),
                        TermKind::Atom(name) if is_from_quotes => {
                            Daughter::Character(name.parse().expect("it is one character"))
                        }
                        _ => Daughter::Terminal(self.value(branch, &item), item),
                    };
                    if is_from_quotes && matches!(terminal, Daughter::Character(character) if character.is_whitespace())
                    {
                        self.warn_of_space(&body);
                    }
                    branch.daughters.push(terminal);
                }
            }
            TermKind::Text(text) => {
                if text.contains(char::is_whitespace) {
                    self.warn_of_space(&body);
                }
                branch.daughters.extend(text.chars().map(Daughter::Character));
            }
            _ => return self.nonterminal(branch, body),
        }
        true
    }

    fn nonterminal(&mut self, branch: &mut ProofBranch<'p>, body: TermInstance<'p>) -> bool {
        let Some((name, arguments)) = body.term.callable() else {
            return self.refuse(&body, "expected a nonterminal, a whole list, a string or `{}`".to_owned());
        };
        let (arity, program) = (arguments.len(), self.program);
        match (name, arguments) {
            ("{}", _) => branch.tasks.extend(arguments.iter().map(|goal| Task::Goal(body.part(goal)))),
            ("!", []) => branch.tasks.push(Task::Goal(body)),
            ("\\+", [_]) | ("->" | "*->", [_, _]) | ("call" | "phrase", [_, ..]) => {
                return self.refuse(
                    &body,
                    format!("`{name}` depends on Prolog's order of search, and has no meaning in a chart"),
                );
            }
            _ => {
                let spelt_out = program.predicates.get(&(name.to_owned(), arity + 2));
                if spelt_out.is_some_and(|predicate| !predicate.clauses.is_empty()) {
                    let message =
                        format!("`{name}//{arity}` has clauses with the lists spelt out; write them with `-->`");
                    return self.refuse(&body, message);
                }
                if !program.nonterminals.contains(&(name.to_owned(), arity)) {
                    let known =
                        program.nonterminals.iter().filter(|known| known.1 == arity).map(|known| known.0.as_str());
                    self.warn(&body, format!("no rule defines `{name}//{arity}`"), did_you_mean(name, known));
                }
                let category = self.value(branch, &body);
                branch.daughters.push(Daughter::Nonterminal(category, body));
            }
        }
        true
    }

    fn goal(&mut self, branch: &mut ProofBranch<'p>, goal: TermInstance<'p>) -> bool {
        let goal = goal.part(goal.term.without_module());
        if let TermKind::Chain(name, parts) = &goal.term.form {
            match *name {
                "," => branch.tasks.extend(parts.iter().rev().map(|part| Task::Goal(goal.part(part)))),
                _ => branch.tasks.push(Task::Choose(goal, parts, false)),
            }
            return true;
        }
        let Some((name, arguments)) = goal.term.callable() else {
            return self.refuse(&goal, "expected a goal that is written out".to_owned());
        };
        let key = (name.to_owned(), arguments.len());
        if let Some(predicate) = self.program.predicates.get(&key) {
            if let Some(&update) = self.program.updates.get(&key) {
                let message =
                    format!("this goal is not run, so the grammar has only the written clauses of `{name}/{}`", key.1);
                self.warn_at(update, Diagnostic::warning(message));
            }
            let value = self.value(branch, &goal);
            let candidates = predicate.candidates(value, &branch.workspace, self.symbols);
            return self.call(branch, PendingCall { goal, value, clauses: &predicate.clauses, candidates, tried: 0 });
        }
        // A written list is not built, or each choice would copy all of it.
        if let ("member", [element, Term { form: TermKind::List(members, None), .. }]) = (name, arguments) {
            let (element, value) = (goal.part(element), self.value(branch, &goal.part(element)));
            branch.tasks.push(Task::Among(element, value, members));
            return true;
        }
        let values: Vec<Value> = arguments.iter().map(|argument| self.value(branch, &goal.part(argument))).collect();
        match (name, &values[..]) {
            ("true", []) => true,
            ("fail" | "false", []) => false,
            ("=", &[left, right]) => {
                branch.unified.push([goal.part(&arguments[0]), goal.part(&arguments[1])]);
                branch.unifies(left, right)
            }
            ("\\=" | "\\==" | "dif" | "==", &[left, right]) if is_ground(&branch.workspace, values.clone()) => {
                branch.workspace.clone().unify(left, right).is_ok() == (name == "==")
            }
            ("\\=" | "\\==" | "dif" | "==", [_, _]) => {
                self.refuse(&goal, format!("`{name}` can only compare what earlier goals of its rule have made known"))
            }
            ("member", &[element, list]) => {
                branch.tasks.push(Task::Member(goal, element, list));
                true
            }
            ("!", []) => {
                self.warn(&goal, "this cut is ignored, so there may be more parses than Prolog finds".to_owned(), None);
                true
            }
            _ if ONLY_PRINT.contains(&name) => {
                self.warn(&goal, format!("`{name}` is skipped, and prints nothing"), None);
                true
            }
            _ => {
                let problem = "has no clause, and of Prolog's built-ins only those that unify are known";
                self.refuse(&goal, format!("`{name}/{}` {problem}", values.len()))
            }
        }
    }

    fn call(&mut self, branch: &mut ProofBranch<'p>, call: PendingCall<'p>) -> bool {
        let (goal, wanted) = (call.goal.clone(), call.value);
        if goal.frame.depth >= DEEPEST_CALL {
            return self.refuse(&goal, "this recursion does not end with what its rule alone makes known".to_owned());
        }
        let Some(clause) = call.candidates.get(call.tried).map(|&number| &call.clauses[number]) else { return false };
        if call.tried + 1 < call.candidates.len() {
            self.come_back_to(branch, Task::Call(PendingCall { tried: call.tried + 1, ..call }));
        }
        let variables = (0..clause.variables).map(|_| branch.workspace.variable()).collect();
        let caller = Some((goal.span(), goal.frame.clone()));
        let frame = Rc::new(Activation { file: clause.span.file, variables, caller, depth: goal.frame.depth + 1 });
        let head = TermInstance { term: &clause.head, frame };
        branch.tasks.extend(clause.body.iter().map(|body| Task::Goal(head.part(body))));
        let found = self.value(branch, &head);
        branch.unified.push([goal, head]);
        branch.unifies(wanted, found)
    }

    fn production(
        &mut self,
        ProofBranch { mut workspace, daughters, unified, .. }: ProofBranch<'p>,
    ) -> Option<UnfoldedRule<'p>> {
        let (mut roots, mut words, mut terms) = (vec![self.mother.0], Vec::new(), vec![(0, self.mother.1.clone())]);
        for (position, daughter) in daughters.into_iter().enumerate() {
            let mut root = Value::atom(Symbol::NIL);
            match daughter {
                Daughter::Nonterminal(category, term) => {
                    root = category;
                    terms.push((position + 1, term));
                }
                Daughter::Character(character) => words.push((position, character.to_string())),
                Daughter::Terminal(value, term) => match workspace.node(value) {
                    Node::Atom(word) if matches!(term.term.form, TermKind::Variable(_)) => {
                        words.push((position, self.program.word_for(self.symbols.name(word))));
                    }
                    Node::Atom(word) => words.push((position, word_of(self.symbols.name(word)).to_owned())),
                    Node::Variable => {
                        self.warn(
                            &term,
                            "this takes any word in Prolog, but here only an atom of the grammar".to_owned(),
                            None,
                        );
                        self.uses_any_word = true;
                        root = workspace.term(self.symbols.intern(ANY_WORD), &[value]);
                    }
                    _ => {
                        self.refuse(&term, "a terminal must be a word, not a compound term".to_owned());
                        return None;
                    }
                },
            }
            roots.push(root);
        }
        Some(UnfoldedRule { workspace, roots, words, terms, unified })
    }
}

fn is_ground(workspace: &Workspace, mut pending: Vec<Value>) -> bool {
    let mut seen = FxHashSet::default();
    while let Some(value) = pending.pop() {
        let node = workspace.node(value);
        if matches!(node, Node::Variable) {
            return false;
        }
        pending.extend(node.children().filter(|&child| seen.insert(child)));
    }
    true
}
