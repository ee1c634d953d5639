//! The two things that `unify`, `subsumes` and `diff` work on.

use num_bigint::BigUint;

use super::edges::span;
use super::inspect::{entries_called, rules_called};
use super::{Arguments, State};
use crate::forest::Tree;
use crate::fs::{Fs, Workspace};
use crate::grammar::Grammar;
use crate::notation::describe;
use crate::shell::arguments::number;
use crate::source::prolog::read_arguments;
use crate::source::{Diagnostic, did_you_mean};

/// The pieces of a text between the separators that stand outside brackets and quotes.
fn split_outside(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<std::ops::Range<usize>> {
    let (mut pieces, mut start, mut depth, mut quote) = (Vec::new(), 0, 0usize, None);
    for (at, character) in text.char_indices() {
        match character {
            _ if quote.is_some() => quote = quote.filter(|&quote| quote != character),
            '\'' | '"' => quote = Some(character),
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            _ if depth == 0 && is_separator(character) => {
                pieces.push(start..at);
                start = at + character.len_utf8();
            }
            _ => {}
        }
    }
    pieces.into_iter().chain(std::iter::once(start..text.len())).filter(|piece| !piece.is_empty()).collect()
}

/// `A with B`; or just `A B` if neither has a space; or `unify(A, B).`
pub(super) fn split<'a>(arguments: &Arguments<'a>) -> Result<[&'a str; 2], Diagnostic> {
    let text = arguments.text();
    let pieces = split_outside(
        text,
        |character| if arguments.is_query() { character == ',' } else { character.is_whitespace() },
    );
    let with =
        pieces.iter().skip(1).take(pieces.len().saturating_sub(2)).find(|piece| &text[(*piece).clone()] == "with");
    match (with, &pieces[..]) {
        (Some(with), _) => Ok([text[..with.start].trim(), text[with.end..].trim()]),
        (None, [first, second]) => Ok([first, second].map(|piece| text[piece.clone()].trim())),
        _ => Err(arguments.misuse("expected two things, with the word `with` between them")),
    }
}

pub(super) fn tree(state: &State, typed: &str) -> Result<Tree, Diagnostic> {
    let (parsed, wanted): (_, BigUint) = (state.parsed()?, number(typed)?);
    let (grammar, counts) = (parsed.session.parser.grammar(), parsed.counts()?);
    let goals = grammar.goals();
    let unpack =
        || Tree::unpack(grammar, parsed.session.parser.forest(), counts, goals, &wanted - 1u8, &state.reading.limits);
    let found = (wanted != BigUint::ZERO).then(unpack).transpose().map_err(|stop| stop.blame("this tree"))?.flatten();
    found.ok_or_else(|| {
        Diagnostic::error(format!("there is no tree {wanted}; the last sentence has {}", counts.unpackable()))
    })
}

/// The categories that an operand stands for. The grammar gains any symbols that are new in it.
pub(super) fn categories(state: &State, grammar: &mut Grammar, operand: &str) -> Result<Vec<Fs>, Diagnostic> {
    let call = operand.strip_suffix(')').and_then(|call| call.split_once('('));
    if let Some(("rule", inside)) = call {
        return in_rules(grammar, inside);
    }
    let (name, arguments) =
        call.and_then(|(name, arguments)| Some((name, read_arguments(arguments).ok()?))).unwrap_or_default();
    let (all, chosen): (Vec<Fs>, _) = match (name, &arguments[..]) {
        ("lex", [word, chosen @ ..]) => {
            let lexicon = &grammar.lexicon;
            let unknown =
                || Diagnostic::error(format!("unknown word `{word}`")).help(did_you_mean(word, lexicon.spellings()));
            let entries = entries_called(grammar, word);
            if entries.is_empty() && lexicon.word(word).is_none() {
                return Err(unknown());
            }
            (entries.into_iter().map(|entry| grammar.category_of(lexicon.entry(entry))).collect(), chosen.first())
        }
        ("edge", [start, end, chosen @ ..]) => {
            let parsed = state.parsed()?;
            let (start, end) = span(parsed, start, end)?;
            (
                parsed
                    .session
                    .parser
                    .inactive(start, end)
                    .map(|edge| parsed.session.parser.forest().constituent(edge).category.clone())
                    .collect(),
                chosen.first(),
            )
        }
        ("tree", [wanted]) => (vec![Workspace::default().select(&tree(state, wanted)?.categories, &[0]).to_fs()], None),
        _ => (describe(grammar, operand, &state.reading)?, None),
    };
    let count = all.len();
    let found = match chosen {
        Some(chosen) => {
            number::<usize>(chosen)?.checked_sub(1).and_then(|index| all.into_iter().nth(index)).into_iter().collect()
        }
        None => all,
    };
    if found.is_empty() {
        Err(Diagnostic::error(format!("there is no `{operand}`; there are {count} to choose from")))
    } else {
        Ok(found)
    }
}

/// For `rule(NAME, N)`: the N-th daughter of each rule of that name, with its mother as a second root. 0 is the mother.
fn in_rules(grammar: &Grammar, inside: &str) -> Result<Vec<Fs>, Diagnostic> {
    let numbered = inside.rsplit_once(',').and_then(|(name, root)| Some((name, root.trim().parse::<usize>().ok()?)));
    let (name, root) = numbered.ok_or_else(|| {
        Diagnostic::error("expected `rule(NAME, N)`, where N is a daughter from 1, or 0 for the mother")
    })?;
    let category = |id| {
        let rule = grammar.rule(id);
        if root > rule.arity || root.checked_sub(1).is_some_and(|daughter| rule.terminal(daughter).is_some()) {
            return Err(Diagnostic::error(format!(
                "the rule `{}` has no category as its daughter {root}",
                grammar.rule_name(rule)
            )));
        }
        Ok(Workspace::default().select(&rule.fs, &[root, 0][..root.min(1) + 1]).to_fs())
    };
    rules_called(grammar, name.trim().trim_matches(['\'', '"']))?.into_iter().map(category).collect()
}
