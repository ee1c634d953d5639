//! A clash in the terms of the sentence, where its path and its values allow that: "eats" takes no object.

use crate::explain::{Clash, Contributor, Origin};
use crate::fs::{Step, Symbol};
use crate::grammar::Grammar;
use crate::grammar::typed::definition::ListType;

/// The features that by convention list what a word combines with, and what each item is called.
const VALENCES: [(&str, &str); 6] = [
    ("COMPS", "object or other complement"),
    ("SUBCAT", "object or other complement"),
    ("SUBJ", "subject"),
    ("SPR", "specifier"),
    ("SPEC", "head to specify"),
    ("MOD", "head to modify"),
];
/// What untyped grammars call the empty list.
const EMPTY: [&str; 4] = ["nil", "[]", "end", "null"];

fn word_of(origins: &[Origin]) -> Option<usize> {
    let word = |origin: &Origin| {
        if let Contributor::Entry(_, position) = origin.contributor { Some(position) } else { origin.word }
    };
    origins.iter().find_map(word)
}

/// If an empty list clashes with a longer one, the side of the empty one.
pub(super) fn empty_side(grammar: &Grammar, clash: &Clash) -> Option<usize> {
    let is_list = |side: usize, kind: ListType| {
        let (signature, name) = (&grammar.typed.as_ref()?.signature, &clash.conflict.values[side]);
        let sort = grammar
            .symbols
            .get(name)
            .filter(|&sort| signature.types.id(sort).is_some())
            .or(signature.type_named(name))?;
        Some(signature.types.subsumes(signature.list_type(kind)?, sort))
    };
    (0..2).find(|&side| {
        let is_empty = is_list(side, ListType::Null).unwrap_or_else(|| EMPTY.contains(&&*clash.conflict.values[side]));
        is_empty
            && is_list(1 - side, ListType::Cons)
                .unwrap_or_else(|| clash.conflict.values[1 - side].starts_with(['(', '[']))
    })
}

fn valence(grammar: &Grammar, clash: &Clash, words: &[String]) -> Option<String> {
    let empty = empty_side(grammar, clash)?;
    let side = [empty, 1 - empty].into_iter().find(|&side| word_of(&clash.origins[side]).is_some())?;
    let position = word_of(&clash.origins[side])?;
    // The word's own path is the better one, as rules take items off a list on the way.
    let own = clash.origins[side].iter().map(|origin| &origin.steps).find(|steps| !steps.is_empty());
    let path: Vec<Symbol> =
        own.map_or(clash.conflict.path.clone(), |steps| steps.iter().copied().map(Step::symbol).collect());
    let mut names = path.iter().rev().map(|&feature| grammar.symbols.name(feature).to_uppercase());
    let further = names.clone().take_while(|name| ["REST", "TAIL", "[|]"].contains(&&**name)).count();
    let feature = names.nth(further)?;
    let (word, (_, item)) = (&words[position], VALENCES.iter().find(|(known, _)| *known == feature)?);
    let extent = if further > 0 { "further " } else { "" };
    if side != empty {
        let article = if further == 0 && item.starts_with('o') { "an" } else { "a" };
        return Some(format!("\"{word}\" wants {article} {extent}{item}, and gets none."));
    }
    let (rule, daughter) = clash.place?;
    Some(match (grammar.rule(rule).arity, daughter) {
        (1, _) => format!("\"{word}\" takes no {extent}{item}, but the rule is for words that do."),
        (_, 1) => format!("\"{word}\" takes no {extent}{item}, but is followed by one."),
        _ => format!("\"{word}\" takes no {extent}{item}, but comes after one."),
    })
}

/// `None` if there is nothing plainer to say than the rule, the path and the values.
pub(super) fn in_plain_words(grammar: &Grammar, clash: &Clash, words: &[String]) -> Option<String> {
    if let Some(statement) = valence(grammar, clash, words) {
        return Some(statement);
    }
    // The paths of an untyped grammar are short enough to read.
    let feature = grammar.symbols.name(*clash.conflict.path.last().filter(|_| grammar.is_typed())?);
    let mut sides = [0, 1].map(|side| (word_of(&clash.origins[side]), &clash.conflict.values[side]));
    sides.sort_unstable();
    let [(Some(left), first), (Some(right), second)] = sides else { return None };
    let (left_word, right_word) = (&words[left], &words[right]);
    (left != right && empty_side(grammar, clash).is_none())
        .then(|| format!("\"{left_word}\" and \"{right_word}\" disagree in {feature}: {first} against {second}."))
}
