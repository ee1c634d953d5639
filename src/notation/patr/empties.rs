//! PC-PATR adds each empty phrase once at each position, and so misses parses that need two there.

use rustc_hash::FxHashSet;

pub(super) const LOST_PARSES: &str =
    "PC-PATR may lose parses in which two empty phrases meet, as they can in this rule";

/// A rule's categories, the mother first.
pub(super) type RuleCategories<'n> = Vec<&'n str>;

pub(super) type Categories<'n> = FxHashSet<&'n str>;

pub(super) fn is_among(name: &str, categories: &Categories) -> bool {
    categories.contains(name) || categories.contains("X") || name == "X" && !categories.is_empty()
}

/// The mothers whose daughters pass a test, which is given the mothers found so far.
fn closure<'n>(rules: &[RuleCategories<'n>], passes: impl Fn(&[&str], &Categories) -> bool) -> Categories<'n> {
    let mut found = Categories::default();
    loop {
        let before = found.len();
        for rule in rules {
            if passes(&rule[1..], &found) {
                found.insert(rule[0]);
            }
        }
        if found.len() == before {
            return found;
        }
    }
}

pub(super) fn maybe_empty<'n>(rules: &[RuleCategories<'n>]) -> Categories<'n> {
    closure(rules, |daughters, known| daughters.iter().all(|daughter| is_among(daughter, known)))
}

/// The first rule in which a daughter can end with an empty phrase, and the next begin with one.
pub(super) fn joining_empties(rules: &[RuleCategories]) -> Option<usize> {
    let beginning = closure(rules, |daughters, known| daughters.first().is_none_or(|first| is_among(first, known)));
    let ending = closure(rules, |daughters, known| daughters.last().is_none_or(|last| is_among(last, known)));
    let joins = |pair: &[&str]| is_among(pair[0], &ending) && is_among(pair[1], &beginning);
    rules.iter().position(|rule| rule[1..].windows(2).any(joins))
}
