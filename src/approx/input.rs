//! From the words of a query to the automaton's classes.
//!
//! A typed grammar has its own tokeniser, which may split a sentence in several ways. The automaton takes the sentence
//! if it takes one of them.

use super::Approximation;
use crate::automata::{Cursor, Label};
use crate::grammar::Grammar;
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

/// How far a cursor has got.
pub(crate) struct Reached {
    /// How many of the words begin some sentence.
    pub words: usize,
    pub is_at_unknown_word: bool,
}

/// Classes, each with the number of the word that it comes from. `None` is a word that no arc has.
type Classified = Vec<(Option<Label>, usize)>;

fn stopped(stop: Stop) -> Diagnostic {
    stop.blame("this input")
}

fn classes_of(classified: &Classified) -> Vec<Option<Label>> {
    classified.iter().map(|&(class, _)| class).collect()
}

impl Approximation {
    /// Moves a cursor over a whole sentence, or else over the beginning of one.
    pub fn read(
        &self,
        grammar: &Grammar,
        cursor: &mut Cursor,
        (words, is_whole): (&[String], bool),
        budget: &mut Budget,
    ) -> Result<Reached, Diagnostic> {
        budget.limits.check(Limit::Words, words.len()).map_err(stopped)?;
        let classified = match grammar.is_typed() {
            true => self.furthest_tokens(grammar, cursor, (words, is_whole), budget)?,
            false => self.alphabet.look_up(&grammar.forms(words)).into_iter().zip(0..).collect(),
        };
        let classes = classes_of(&classified);
        let read = if is_whole { cursor.read(&classes, budget) } else { cursor.read_beginning(&classes, budget) };
        let next = classified.get(read.map_err(stopped)?);
        Ok(Reached {
            words: next.map_or(words.len(), |&(_, word)| word.min(words.len())),
            is_at_unknown_word: next.is_some_and(|(class, _)| class.is_none()),
        })
    }

    /// A way through the tokens that the automaton takes, or else the one on which it gets furthest.
    fn furthest_tokens(
        &self,
        grammar: &Grammar,
        cursor: &mut Cursor,
        (words, is_whole): (&[String], bool),
        budget: &mut Budget,
    ) -> Result<Classified, Diagnostic> {
        let typed = grammar.typed.as_ref().expect("only a typed grammar has a tokeniser");
        let (tokens, end) = typed.split(grammar, &words.iter().map(String::as_str).collect::<Vec<_>>(), budget)?;
        let mut edges = Vec::new();
        for (form, vertices, word) in tokens {
            let mut choices = vec![self.alphabet.look_up(&[form.to_lowercase()])];
            if let Some(origin) = self.typed.as_ref().filter(|origin| origin.words.most_affixes.is_some()) {
                let stand_ins = origin.words.stand_ins(grammar, &form, budget);
                choices.extend(stand_ins.iter().map(|form| self.alphabet.look_up(&[form])));
                choices.sort_unstable();
                choices.dedup();
            }
            edges.extend(choices.into_iter().map(|classes| (classes, vertices, word)));
        }

        let (mut furthest, mut pending) = ((0, vec![(None, 0)]), vec![(0, Classified::new())]);
        while let Some((vertex, classified)) = pending.pop() {
            let has_read =
                cursor.read_beginning(&classes_of(&classified), budget).map_err(stopped)? == classified.len();
            if has_read && vertex == end && (!is_whole || cursor.is_accepting()) {
                return Ok(classified);
            }
            if has_read && vertex != end {
                for (classes, [_, to], word) in edges.iter().filter(|(_, [from, _], _)| *from == vertex) {
                    let further = classes.iter().map(|&class| (class, *word));
                    pending.push((*to, classified.iter().copied().chain(further).collect()));
                }
            } else if vertex + usize::from(has_read) > furthest.0 || classified.is_empty() {
                furthest = (vertex + usize::from(has_read), classified);
            }
        }
        Ok(furthest.1)
    }
}
