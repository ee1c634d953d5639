//! Features and values that are written in one clause only, and are a slip of the finger away from
//! a commoner one.
//!
//! Unification takes a misspelt feature for a new one, so nothing fails and a constraint is lost.
//! A value is compared only with the other values of its feature, and only where those are a
//! closed class, as the meanings `king` and `ring` are no typos of each other.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Linter, is_in_name};
use crate::fs::{Fs, Node, Symbol};
use crate::limits::Stop;
use crate::source::Span;

/// A feature with more values than this is an open class.
const LARGEST_CLOSED_CLASS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum NameUse {
    Feature,
    ValueOf(Symbol),
    /// Of a functor, at a position.
    Argument(Symbol, usize),
}

#[derive(Default)]
struct Uses {
    /// The clauses that spell the name out.
    written: Vec<Span>,
    /// How many have it, also by way of macros.
    held: usize,
}

impl Linter<'_> {
    pub(super) fn typos(&mut self) -> Result<(), Stop> {
        let (symbols, lexicon) = (&self.grammar.symbols, &self.grammar.lexicon);
        for (role, names) in self.census()? {
            let is_rare = |uses: &Uses| uses.written.len() == 1;
            let rare = names.values().filter(|uses| uses.held == 1).count();
            let is_open = names.len() > LARGEST_CLOSED_CLASS || rare > 2 && 2 * rare > names.len();
            if role != NameUse::Feature && is_open {
                continue;
            }
            for (&suspect, uses) in names.iter().filter(|(_, uses)| is_rare(uses)) {
                self.budget.spend(16 * names.len())?;
                let name = symbols.name(suspect);
                if self.grammar.extensions.functional.as_ref().is_some_and(|checks| checks.accounts_for(name))
                    || names.keys().any(|&other| other != suspect && are_in_series(name, symbols.name(other)))
                {
                    continue;
                }
                let commoner =
                    names.iter().filter(|(_, other)| other.written.len() > 1 || uses.held == 1 && other.held > 1);
                let near = commoner.filter(|&(&other, _)| is_slip(name, symbols.name(other)));
                let Some((&meant, _)) = near.max_by_key(|(_, other)| other.held) else { continue };
                let subject = match role {
                    NameUse::Feature => format!("the feature `{name}`"),
                    // A value that is spelt like a word stands for that word.
                    _ if lexicon.word(name).is_some() => continue,
                    NameUse::ValueOf(owner) | NameUse::Argument(owner, _) => {
                        format!("the value `{name}` of `{}`", symbols.name(owner))
                    }
                };
                let message = format!("{subject} is used once, and looks like a typo of `{}`", symbols.name(meant));
                self.report(Kind::Typo, self.narrowed(uses.written[0], name), message, None);
            }
        }
        Ok(())
    }

    fn census(&mut self) -> Result<BTreeMap<NameUse, BTreeMap<Symbol, Uses>>, Stop> {
        let grammar = self.grammar;
        let of_macros =
            grammar.written.macros.iter().flat_map(|found| found.solutions.iter().map(|fs| (fs, found.span)));
        let mut structures: Vec<(&Fs, Span)> = Self::definitions(grammar).chain(of_macros).collect();
        structures.retain(|(fs, _)| !fs.is_atomic());
        structures.sort_by_key(|&(_, span)| span);
        let mut census: BTreeMap<NameUse, BTreeMap<Symbol, Uses>> = BTreeMap::new();
        // The alternatives of a production start together, and the last ends last.
        for clause in structures.chunk_by(|(_, left), (_, right)| (left.file, left.start) == (right.file, right.start))
        {
            let span = clause[clause.len() - 1].1;
            let text = &grammar.sources.get(span.file).text[span.range()];
            let written: FxHashSet<&str> = text.split(|character| !is_in_name(character)).collect();
            let mut names = FxHashMap::default();
            for (fs, _) in clause {
                self.budget.spend(8 * fs.size())?;
                visit_names(fs, |role, name| _ = names.insert((role, name), grammar.symbols.name(name)));
            }
            for ((role, name), spelling) in names {
                let uses = census.entry(role).or_default().entry(name).or_default();
                uses.held += 1;
                uses.written.extend(written.contains(spelling).then_some(span));
            }
        }
        Ok(census)
    }
}

fn visit_names(fs: &Fs, mut visit: impl FnMut(NameUse, Symbol)) {
    let mut seen = FxHashSet::default();
    let mut pending: Vec<_> = fs.roots().map(|root| (None, root)).collect();
    while let Some((role, value)) = pending.pop() {
        match (fs.node(value), role) {
            (Node::Atom(atom), Some(role)) => visit(role, atom),
            (Node::Set(members), Some(role)) => members.iter().for_each(|member| visit(role, member)),
            // A misspelt category is found as an undefined or unreachable one.
            (Node::Map(features), _) if seen.insert(value) => {
                for (feature, value) in features.iter().filter(|&(feature, _)| feature != Symbol::TYPE) {
                    visit(NameUse::Feature, feature);
                    pending.push((Some(NameUse::ValueOf(feature)), value));
                }
            }
            // The names in a meaning are an open class.
            (node, _) if node.is_computed() => {}
            (node @ Node::Term(functor, _), _) if seen.insert(value) => {
                pending.extend(
                    node.children().enumerate().map(|(at, child)| (Some(NameUse::Argument(functor, at)), child)),
                );
            }
            _ => {}
        }
    }
}

/// As `arg1` and `arg2` are.
fn are_in_series(name: &str, other: &str) -> bool {
    let stems = [name, other].map(|name| name.trim_end_matches(|character: char| character.is_ascii_digit()));
    stems[0] == stems[1]
}

/// Whether two names differ in letter case, or by one key, or by two if they are long. Two letters
/// are too few to tell, unless they are swapped.
pub(super) fn is_slip(typed: &str, meant: &str) -> bool {
    let (typed, meant) = (typed.to_lowercase(), meant.to_lowercase());
    let lengths = [&typed, &meant].map(|name| name.chars().count());
    let allowed = match lengths[0].max(lengths[1]) {
        1 => return false,
        2 => usize::from(typed.chars().rev().eq(meant.chars())),
        3..8 => 1,
        _ => 2,
    };
    let replaced: Vec<(char, char)> = typed.chars().zip(meant.chars()).filter(|(one, other)| one != other).collect();
    if let ([(one, other)], true) = (&replaced[..], lengths[0] == lengths[1]) {
        return allowed > 0 && are_confused(*one, *other);
    }
    lengths[0].abs_diff(lengths[1]) <= allowed && strsim::osa_distance(&typed, &meant) <= allowed
}

/// Whether two letters are vowels, or neighbours in a row of the keyboard. Otherwise, as with `past` and
/// `part`, one for the other is more likely another name.
fn are_confused(one: char, other: char) -> bool {
    let are_neighbours =
        |row: &str| row.find(one).zip(row.find(other)).is_some_and(|(one, other)| one.abs_diff(other) == 1);
    [one, other].iter().all(|&letter| "aeiouy".contains(letter))
        || ["qwertyuiop", "asdfghjkl", "zxcvbnm"].into_iter().any(are_neighbours)
}
