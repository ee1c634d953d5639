//! The names in the text of a clause, and what else could stand in their place.
//!
//! This reads text by the punctuation that the untyped notations have in common, and not by any one grammar of them.
//! It serves where provenance cannot: inside an equation, and in a clause that the load has left out. Whatever comes
//! of it is loaded before anyone sees it, so a wrong guess costs only time.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Splice, readings_of_name};
use crate::grammar::{Grammar, Macro};
use crate::source::{Diagnostic, Span};

const MOST_MACROS: usize = 12;
const MOST_FOLLOWERS: usize = 40;
const MOST_OWN_NAMES: usize = 14;

pub(crate) fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The names in a text, each with its offset. Primes belong to a name, as in `N'`.
pub(crate) fn names_in(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let names = text.split(|character| !is_in_name(character)).filter(|name| !name.is_empty());
    names.map(move |name| {
        let start = name.as_ptr().addr() - text.as_ptr().addr();
        let (before, after) = (&text[..start], &text[start + name.len()..]);
        let primes = if before.ends_with('\'') { 0 } else { after.bytes().take_while(|&next| next == b'\'').count() };
        (start, &text[start..start + name.len() + primes])
    })
}

/// The places in a span where a name stands by itself.
pub(crate) fn places_of(grammar: &Grammar, within: Span, name: &str) -> Vec<Span> {
    let text = grammar.sources.text(within);
    let is_apart = |&(at, _): &(usize, &str)| {
        !(name.starts_with(is_in_name) && text[..at].ends_with(is_in_name)
            || name.ends_with(is_in_name) && text[at + name.len()..].starts_with(is_in_name)
            || text[at + name.len()..].starts_with('\'') && !text[..at].ends_with('\''))
    };
    text.match_indices(name).filter(is_apart).map(|(at, _)| within.part(at..at + name.len())).collect()
}

/// The macro that is used at a span, and where its name stands.
pub(crate) fn macro_at(grammar: &Grammar, using: Span) -> Option<(&Macro, Span)> {
    let text = grammar.sources.text(using);
    let name = text.trim_start_matches(['@', '[', ' ']);
    let used = grammar.written.macros.iter().filter(|known| name.starts_with(&known.name));
    let used = used.max_by_key(|known| known.name.len())?;
    let start = text.len() - name.len();
    Some((used, using.part(start..start + used.name.len())))
}

/// Whether a description follows the name at a span, as in `np: cat:np`.
pub(crate) fn is_described(grammar: &Grammar, name: Span) -> bool {
    grammar.sources.get(name.file).text[name.range().end..].starts_with(':')
}

/// How many values and links the text of a category has.
pub(crate) fn constraints_in(text: &str) -> usize {
    text.matches(['=', '+', '-']).count()
}

/// The names on each side of an equation.
pub(crate) fn sides_of(equation: &str) -> [Vec<&str>; 2] {
    let (left, right) = equation.split_once('=').unwrap_or_default();
    [left, right].map(|side| names_in(side).map(|(_, name)| name).collect())
}

/// The text that a warning of the load marks.
pub(crate) fn span_of_warning(grammar: &Grammar, warning: &Diagnostic) -> Option<Span> {
    let place = warning.location.as_ref()?;
    let (file, source) = grammar.sources.with_ids().find(|(_, source)| source.name() == place.file)?;
    let before: usize = source.text.split_inclusive('\n').take(place.line - 1).map(str::len).sum();
    let start = before + source.text[before..].char_indices().nth(place.column - 1)?.0;
    Some(Span::new(file, start, source.text.floor_char_boundary(start + place.marked.len())))
}

/// The text of the clause at a span: its line, and the indented lines that belong with it.
pub(crate) fn clause_around(grammar: &Grammar, span: Span) -> Span {
    let text = &grammar.sources.get(span.file).text;
    let mut lines = grammar.sources.whole_lines(span);
    while lines.start > 0 && grammar.sources.text(lines).starts_with([' ', '\t']) {
        lines = grammar.sources.whole_lines(Span { start: lines.start - 1, ..lines });
    }
    let is_indented = |line: &&str| line.starts_with([' ', '\t']);
    loop {
        // A rule's symbols may stand unindented below its name.
        let mut below = text[lines.range().end..].split('\n').skip(1);
        let Some(next) = below.next() else { break };
        let so_far = grammar.sources.text(lines);
        let is_head = !so_far.contains('\n') && so_far.trim_end().ends_with('}');
        let goes_on = is_indented(&next) || is_head && below.next().as_ref().is_some_and(is_indented);
        if !goes_on {
            break;
        }
        lines = grammar.sources.whole_lines(Span { end: lines.end + 1, ..lines });
    }
    lines
}

/// A clause, and the macros that it uses, the nearest first.
pub(crate) fn with_macros(grammar: &Grammar, clause: Span) -> Vec<Span> {
    let (mut texts, mut next) = (vec![clause], 0);
    while let Some(&text) = texts.get(next).filter(|_| texts.len() <= MOST_MACROS) {
        for (_, name) in names_in(grammar.sources.text(text)) {
            let used = grammar.written.macros.iter().find(|known| known.name == name).map(|known| known.span);
            texts.extend(used.filter(|&used| !texts.iter().any(|known| known.holds(used))));
        }
        next += 1;
    }
    texts
}

/// For each name of a macro that a clause has as a plain atom, the edit that makes it a use of that macro.
pub(crate) fn atoms_as_macros(grammar: &Grammar, clause: Span) -> Vec<Splice> {
    let (text, mut splices) = (grammar.sources.text(clause), Vec::new());
    for (at, name) in names_in(text).skip(1) {
        let place = clause.part(at..at + name.len());
        // A name that a clause uses twice, or describes, is a feature or one of its categories.
        let is_atom = !text[..at].ends_with('@') && !is_described(grammar, place);
        if is_atom
            && places_of(grammar, clause, name).len() == 1
            && grammar.written.macros.iter().any(|known| known.name == name)
        {
            let uses = readings_of_name(grammar, name).into_iter().filter(|reading| reading.starts_with('@'));
            splices.extend(uses.map(|reading| Splice::new(place, reading)));
        }
    }
    splices
}

/// Each name of a clause but the first, with those that could replace it: macros for a macro, and else the clause's
/// own names and those that elsewhere follow the same name.
pub(crate) fn alternatives(grammar: &Grammar, clause: Span) -> Vec<(Span, Vec<&str>)> {
    let text = grammar.sources.text(clause);
    let names: Vec<(usize, &str)> = names_in(text).collect();
    let mut followers: FxHashMap<&str, Vec<&str>> = names.iter().map(|&(_, name)| (name, Vec::new())).collect();
    for source in grammar.sources.iter() {
        for ((_, name), (_, next)) in names_in(&source.text).zip(names_in(&source.text).skip(1)) {
            if let Some(known) =
                followers.get_mut(name).filter(|known| known.len() < MOST_FOLLOWERS && !known.contains(&next))
            {
                known.push(next);
            }
        }
    }
    let mut seen = FxHashSet::default();
    let own: Vec<&str> =
        names.iter().map(|&(_, name)| name).filter(|&name| seen.insert(name)).take(MOST_OWN_NAMES).collect();
    let mut all = Vec::new();
    for (&(_, previous), &(at, name)) in names.iter().zip(names.iter().skip(1)) {
        let mut others: Vec<&str> = match text[..at].ends_with('@') {
            true => grammar.written.macros.iter().map(|known| &*known.name).collect(),
            false => [&followers[previous][..], &own].concat(),
        };
        // A path in angle brackets begins with a category of the rule, and those stand before the first path.
        if text[..at].ends_with('<') {
            let head = &text[..text.find('<').unwrap_or(at)];
            others.retain(|&other| names_in(head).any(|(_, own)| own == other));
        }
        others.retain(|&other| other != name);
        others.sort_unstable();
        others.dedup();
        all.push((clause.part(at..at + name.len()), others));
    }
    all
}
