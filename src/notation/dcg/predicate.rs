//! The clauses of one predicate, and an index of them by the constants in their heads.
//!
//! A lexicon of facts may be looked up by any argument, also one inside a term or a list. So, as in SWI-Prolog, an index
//! for a position is built when a goal first has a constant there.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::program::PrologClause;
use super::syntax::{Term, TermKind};
use crate::fs::{Node, Symbols, Value, Workspace};

/// With no more clauses than this, trying each is as quick as an index.
const FEW_CLAUSES: usize = 8;
/// How many of a goal's subterms are looked at for constants, the outermost first.
const SUBTERMS_EXAMINED: usize = 32;

#[derive(Default)]
pub(super) struct Predicate {
    pub clauses: Vec<PrologClause>,
    /// By the argument numbers that lead from the head to the position.
    indexes: RefCell<FxHashMap<Vec<usize>, ClauseIndex>>,
}

#[derive(Default)]
struct ClauseIndex {
    by_constant: FxHashMap<String, Vec<usize>>,
    /// The clauses that may match any constant.
    open: Vec<usize>,
}

impl ClauseIndex {
    fn new(clauses: &[PrologClause], path: &[usize]) -> Self {
        let mut index = ClauseIndex::default();
        for (number, clause) in clauses.iter().enumerate() {
            match constant_at(&clause.head, path) {
                Some(constant) => index.by_constant.entry(constant).or_default().push(number),
                None => index.open.push(number),
            }
        }
        index
    }

    fn candidates(&self, constant: &str) -> [&[usize]; 2] {
        [self.by_constant.get(constant).map_or(&[], Vec::as_slice), &self.open]
    }
}

/// A list is its first element and its rest, as in a workspace.
fn constant_at(term: &Term, path: &[usize]) -> Option<String> {
    match (&term.form, path) {
        (_, []) => term.constant(),
        (TermKind::Compound(_, arguments), [argument, rest @ ..]) => constant_at(arguments.get(*argument)?, rest),
        (TermKind::List(elements, _), _) => {
            let skipped = path.iter().position(|&argument| argument == 0)?;
            constant_at(elements.get(skipped)?, &path[skipped + 1..])
        }
        _ => None,
    }
}

impl Predicate {
    /// The numbers of the clauses whose heads may unify with a goal, in their order.
    pub fn candidates(&self, goal: Value, workspace: &Workspace, symbols: &Symbols) -> Rc<[usize]> {
        let (mut indexes, mut subterms) = (self.indexes.borrow_mut(), vec![(Vec::new(), goal)]);
        let (mut best, mut fewest) = (None, self.clauses.len());
        for next in 0..SUBTERMS_EXAMINED {
            let Some((path, value)) = subterms.get(next).filter(|_| fewest > FEW_CLAUSES).cloned() else { break };
            let node = workspace.node(value);
            if let Node::Atom(constant) = node {
                let index = indexes.entry(path.clone()).or_insert_with(|| ClauseIndex::new(&self.clauses, &path));
                let count = index.candidates(symbols.name(constant)).iter().map(|numbers| numbers.len()).sum();
                if count < fewest {
                    (best, fewest) = (Some((path, constant)), count);
                }
            } else {
                subterms.extend(
                    node.children().enumerate().map(|(argument, child)| ([&path[..], &[argument]].concat(), child)),
                );
            }
        }
        let Some((path, constant)) = best else { return (0..self.clauses.len()).collect() };
        let mut numbers = indexes[&path].candidates(symbols.name(constant)).concat();
        numbers.sort_unstable();
        numbers.into()
    }
}
