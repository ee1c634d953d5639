//! Reads the trees of a piece of text, in Penn brackets or with `word/TAG` or `word~tag` leaves.

use std::ops::Range;

use super::label::{is_standard_label, is_standard_tag};
use super::{Label, Tree};
use crate::limits::{Limit, Limits};
use crate::source::Diagnostic;

/// The tag of a word that was written without one.
const UNTAGGED: &str = "X";
/// The name of an outer bracket that holds no tree, or more than one.
const TOP: &str = "TOP";

pub(super) type Fault = (Range<usize>, Diagnostic);

/// Brackets and the pieces between them, each with its offset. A backslash makes a bracket part of a word.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = text.len() - text[end..].trim_start().len();
        let mut previous = ' ';
        let is_end = |character: char| {
            let is_escaped = std::mem::replace(&mut previous, character) == '\\';
            character.is_whitespace() || matches!(character, '(' | ')') && !is_escaped
        };
        end = text[start..].find(is_end).map_or(text.len(), |length| start + length.max(1));
        (start < end).then(|| (start, &text[start..end]))
    })
}

/// A bracket or a word as it was written.
struct RawNode<'a> {
    text: &'a str,
    /// Where it starts.
    at: usize,
    is_word: bool,
    parent: Option<usize>,
    daughters: usize,
}

/// `text` starts on line `line`.
pub(super) fn read(text: &str, mut line: usize, limits: &Limits) -> Result<Vec<Tree>, Fault> {
    let (mut trees, mut items, mut open) = (Vec::new(), Vec::<RawNode>::new(), Vec::<(usize, usize)>::new());
    let (mut counted_to, mut wants_label) = (0, false);
    for (at, token) in tokens(text) {
        let place = at..at + token.len();
        let parent = open.last().map(|&(item, _)| item);
        match (token, parent) {
            (")", None) => return Err((place, Diagnostic::error("this bracket closes nothing"))),
            (")", Some(_)) => {
                let start = open.pop().map_or(0, |(_, start)| start);
                if open.is_empty() {
                    line += text[std::mem::replace(&mut counted_to, start)..start].matches('\n').count();
                    trees.push(build(&with_leaves_unwrapped(std::mem::take(&mut items))?, line));
                }
            }
            (_, None) if token != "(" => {
                return Err((place, Diagnostic::error(format!("`{token}` stands outside any tree"))));
            }
            (_, Some(parent)) if wants_label && token != "(" => items[parent].text = token,
            _ => {
                parent.into_iter().for_each(|parent| items[parent].daughters += 1);
                open.extend((token == "(").then_some((items.len(), at)));
                let text = if token == "(" { "" } else { token };
                items.push(RawNode { text, at, is_word: token != "(", parent, daughters: 0 });
                let within = limits.check(Limit::Nesting, open.len()).and(limits.check(Limit::Size, items.len()));
                within.map_err(|stop| (place, stop.blame("this tree")))?;
            }
        }
        wants_label = token == "(";
    }
    match open.first() {
        None => Ok(trees),
        Some(&(_, start)) => {
            let missing = crate::source::counted(open.len(), "closing bracket", "closing brackets");
            Err((start..start + 1, Diagnostic::error(format!("this tree lacks {missing}"))))
        }
    }
}

/// Splits `dog/NN`. Collins's parser writes a comma as `,/PUNC,`.
fn tagged(token: &str) -> Option<(&str, &str)> {
    let (word, tag) = token.rsplit_once('/')?;
    let is_tag = !word.is_empty() && !word.ends_with('\\') && tag.starts_with(|first: char| !first.is_numeric());
    is_tag.then(|| (word, tag.strip_prefix("PUNC").filter(|mark| !mark.is_empty()).unwrap_or(tag)))
}

/// Splits a word whose tag is one of the treebank's, which is safe even where other words have none.
/// The annotation thesis writes `blew~vbd`.
fn plainly_tagged(token: &str) -> Option<(&str, String)> {
    let after_tilde = token.rsplit_once('~').map(|(word, tag)| (word, tag.to_uppercase()));
    let after_slash = tagged(token).map(|(word, tag)| (word, tag.to_owned()));
    after_slash.into_iter().chain(after_tilde).find(|(word, tag)| !word.is_empty() && is_standard_tag(tag))
}

/// Some treebanks put brackets round their words, as in `(NN (nasi goreng))`, where the first would be
/// taken for a label and lost. Any other bracket that may hide a word is an error.
fn with_leaves_unwrapped(items: Vec<RawNode>) -> Result<Vec<RawNode>, Fault> {
    let is_standard = |item: &RawNode| is_standard_label(&Label::read(item.text, false).name);
    let is_bare = |item: &RawNode| !item.is_word && item.daughters == 0;
    let is_only_daughter = |item: &RawNode| item.parent.is_some_and(|parent| items[parent].daughters == 1);
    let is_under_tag = |item: &RawNode| item.parent.is_some_and(|parent| is_standard_tag(items[parent].text));
    let is_bare_word = |item: &RawNode| {
        is_bare(item) && !item.text.is_empty() && is_only_daughter(item) && (is_under_tag(item) || !is_standard(item))
    };
    // Parsers write `()` or `(())` for a failure.
    if items.iter().all(|item| item.text.is_empty()) {
        return Ok(items);
    }
    let wraps_words = items.iter().any(is_bare_word);
    let mut is_leaf = vec![false; items.len()];
    for (index, item) in items.iter().enumerate().filter(|(_, item)| !item.is_word) {
        let has_only_words = || items[index + 1..].iter().take(item.daughters).all(|inner| inner.is_word);
        let may_be_words = (wraps_words || is_under_tag(item)) && is_only_daughter(item);
        if is_bare_word(item) || may_be_words && has_only_words() && !item.text.is_empty() && !is_standard(item) {
            is_leaf[index] = true;
        } else if is_bare(item) && (!is_standard(item) || is_standard_tag(item.text)) {
            let (problem, help) = match item.text {
                "" => ("these brackets are empty".to_owned(), "a bracket that is a word is written -LRB- or -RRB-"),
                text => {
                    (format!("`{text}` has no word under it"), "a word is written (TAG word), and nothing (-NONE- *)")
                }
            };
            return Err((item.at..item.at + 1, Diagnostic::error(problem).help(help.to_owned())));
        }
    }
    let mut items = items;
    for index in (0..items.len()).filter(|&index| is_leaf[index]) {
        let (parent, more) = (items[index].parent, std::mem::take(&mut items[index].daughters));
        for word in &mut items[index..=index + more] {
            (word.is_word, word.parent) = (true, parent);
        }
        items[parent.unwrap_or(0)].daughters += more;
    }
    Ok(items)
}

fn unescaped(word: &str) -> String {
    if word.contains('\\') { word.replace("\\(", "(").replace("\\)", ")") } else { word.to_owned() }
}

fn build<'a>(items: &[RawNode<'a>], line: usize) -> Tree {
    let is_alone = |word: &RawNode| word.parent.is_some_and(|parent| items[parent].daughters == 1);
    let has_tag_above = |word: &RawNode| is_alone(word) && is_standard_tag(items[word.parent.unwrap_or(0)].text);
    let words = || items.iter().filter(|item| item.is_word);
    let is_mostly_tagged = 2 * words().filter_map(|word| tagged(word.text)).count() > words().count();
    let is_slashed =
        !words().any(has_tag_above) && (is_mostly_tagged || words().any(|word| plainly_tagged(word.text).is_some()));
    let split = |word: &RawNode<'a>| match tagged(word.text) {
        _ if !word.is_word || has_tag_above(word) => None,
        Some((word, tag)) if is_slashed && is_mostly_tagged => Some((word, tag.to_owned())),
        _ => plainly_tagged(word.text),
    };
    let is_marked = |item: &RawNode| !item.is_word && Label::read(item.text, false).has_collins_mark();
    let mut tree = Tree { line, is_collins: is_slashed || items.iter().any(is_marked), nodes: Vec::new() };

    let is_wrapper = |pair: &[RawNode]| {
        pair[0].daughters == 1 && !pair[1].is_word && matches!(pair[0].text.split('~').next(), Some("" | "ROOT" | TOP))
    };
    let first = items.windows(2).take_while(|pair| is_wrapper(pair)).count();
    let mut nodes = vec![0; items.len()];
    for (index, item) in items.iter().enumerate().skip(first) {
        let parent = item.parent.filter(|_| index > first).map(|parent| nodes[parent]);
        match (split(item), parent) {
            _ if !item.is_word => {
                let written =
                    [item.text, if index == first { TOP } else { UNTAGGED }][usize::from(item.text.is_empty())];
                nodes[index] = tree.add(parent, Label::read(&unescaped(written), tree.is_collins), None);
            }
            (Some((word, tag)), _) => _ = tree.add(parent, Label::named(unescaped(&tag)), Some(unescaped(word))),
            (None, Some(tag)) if is_alone(item) && !is_slashed => tree.nodes[tag].word = Some(unescaped(item.text)),
            (None, _) => _ = tree.add(parent, Label::named(UNTAGGED), Some(unescaped(item.text))),
        }
    }
    tree
}
