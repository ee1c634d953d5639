//! Finds what lets an ungrammatical string through, by undoing one approximation at a time.
//!
//! If the context-free grammar has the string, features are to blame: they are put back one by one,
//! and those stay out without which it would not parse. Otherwise a component is: one that lets the
//! string through while all others keep their recursion.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::compile::compile;
use super::derive::{Clauses, Path};
use super::{Approximation, Method, Reason};
use crate::automata::{Cursor, Meter, Network};
use crate::chart::{Mode, Parser};
use crate::grammar::Grammar;
use crate::limits::Stop;
use crate::source::Diagnostic;

pub(super) enum Cause {
    /// With none, the procedures of the rules are the cause.
    Paths(Vec<Path>),
    Components(Vec<usize>),
}

pub(super) struct Blame<'a> {
    approximation: &'a Approximation,
    grammar: &'a Grammar,
    mode: Mode,
    /// Networks that approximate one component, or none.
    networks: BTreeMap<Option<usize>, Network>,
}

pub(super) fn parses(parser: &mut Parser, words: &[&str], meter: &Meter) -> Result<bool, Diagnostic> {
    let typed: Vec<String> = words.iter().map(|&word| word.to_owned()).collect();
    Ok(!parser
        .parse(parser.grammar().lattice(&parser.grammar().forms(&typed)), &mut meter.budget.clone(), None)?
        .roots()
        .is_empty())
}

fn stopped(stop: Stop) -> Diagnostic {
    stop.blame("finding the cause")
}

impl<'a> Blame<'a> {
    pub fn new(approximation: &'a Approximation, grammar: &'a Grammar, mode: Mode) -> Self {
        Blame { approximation, grammar, mode, networks: BTreeMap::new() }
    }

    pub fn cause(&mut self, words: &[&str], meter: &mut Meter) -> Result<Cause, Diagnostic> {
        let dropped = self.approximation.dropped.iter().filter(|dropped| dropped.reason != Reason::Unconstrained);
        let paths: Vec<Path> = dropped.map(|dropped| dropped.path.clone()).collect();
        if (!paths.is_empty() || self.approximation.ignores_procedures)
            && self.accepts(None, words, meter).map_err(stopped)?
        {
            return self.needed(paths, words, meter).map(Cause::Paths);
        }
        let all = 0..self.approximation.approximated.len();
        if all.len() > 1 && self.approximation.options.method == Method::Components {
            for component in all.clone() {
                if self.accepts(Some(component), words, meter).map_err(stopped)? {
                    return Ok(Cause::Components(vec![component]));
                }
            }
        }
        Ok(Cause::Components(all.collect()))
    }

    fn accepts(&mut self, approximated: Option<usize>, words: &[&str], meter: &mut Meter) -> Result<bool, Stop> {
        let Approximation { cfg, options, alphabet, .. } = self.approximation;
        let network = match self.networks.entry(approximated) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(compile(cfg, options.effort, |it| Some(it) == approximated, meter)?.0),
        };
        let mut cursor = Cursor::new(network, &mut meter.budget)?;
        cursor.read(&alphabet.look_up(words), &mut meter.budget)?;
        Ok(cursor.is_accepting())
    }

    /// A minimal set of these paths whose dropping lets the string parse.
    fn needed(&self, mut paths: Vec<Path>, words: &[&str], meter: &mut Meter) -> Result<Vec<Path>, Diagnostic> {
        let mut clauses = Clauses::of(self.grammar);
        clauses.keep_entries_of(words);
        for index in (0..paths.len()).rev() {
            meter.reach(index, "paths left to try");
            let path = paths.remove(index);
            let grammar = clauses.without(&paths, meter).map_err(stopped)?.to_grammar();
            // A limit that the looser grammar reaches shows nothing, and a cancel is seen again.
            if !parses(&mut Parser::new(grammar, self.mode), words, meter).unwrap_or(false) {
                paths.insert(index, path);
            }
        }
        Ok(paths)
    }
}
