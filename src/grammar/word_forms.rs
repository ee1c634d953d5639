//! The forms that stand for sequences of the grammar's words, found by running its morphology backwards.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::inflection::{ANY_NUMBER, ANY_STEM};
use super::morphology::{Coverage, Fit, Guide};
use super::{Grammar, Word};
use crate::limits::{Budget, Stop};

/// Of the stems that the grammar leaves open, how many of one pattern of inflection are enough as examples.
pub(crate) const SOME_STEMS: usize = 200;
/// These stand for all numbers.
const SOME_NUMBERS: [&str; 3] = ["2", "7", "12"];

/// Sorted spellings.
pub(crate) type Choice<'a> = Rc<[&'a str]>;

pub(crate) struct WordForms {
    /// Each form with the words that it is looked up as. Sorted, and each once.
    pub forms: Vec<(String, Vec<Word>)>,
    pub coverage: Coverage,
}

/// Which forms are wanted.
pub(crate) struct Wanted<'a, 'b> {
    /// What may follow some parts of a form.
    pub after: &'b mut dyn FnMut(&[Word]) -> Result<Choice<'a>, Stop>,
    /// If there is one, it is their first stem.
    pub stem: Option<&'b str>,
    pub breadth: usize,
}

struct FormNode<'a> {
    parts: Vec<Word>,
    choice: Choice<'a>,
    has_stem: bool,
}

impl<'a> FormNode<'a> {
    fn has(&self, spelling: &str) -> bool {
        self.choice.binary_search(&spelling).is_ok()
    }

    fn beginning_with(&self, beginning: &str) -> impl Iterator<Item = &'a str> {
        let rest = &self.choice[self.choice.partition_point(|&spelling| spelling < beginning)..];
        rest.iter().copied().take_while(move |spelling| spelling.starts_with(beginning))
    }
}

struct Walk<'a, 'b> {
    grammar: &'a Grammar,
    wanted: Wanted<'a, 'b>,
    nodes: Vec<FormNode<'a>>,
    children: FxHashMap<(usize, Word), usize>,
    forms: Vec<(String, Vec<Word>)>,
}

impl Walk<'_, '_> {
    fn due_stem(&self, node: usize, is_tag: bool) -> Option<&str> {
        self.wanted.stem.filter(|_| !is_tag && !self.nodes[node].has_stem)
    }
}

impl Guide for Walk<'_, '_> {
    fn begins(&self, node: usize, beginning: &str, is_tag: bool) -> Fit {
        if let Some(stem) = self.due_stem(node, is_tag) {
            return if stem.starts_with(beginning) { Fit::Listed } else { Fit::No };
        }
        let node = &self.nodes[node];
        if node.beginning_with(beginning).next().is_some() {
            return Fit::Listed;
        }
        let is_open = node.has(ANY_STEM) || node.has(ANY_NUMBER) && beginning.chars().all(char::is_numeric);
        if is_open && !is_tag { Fit::Open } else { Fit::No }
    }

    fn letters_after(&self, node: usize, beginning: &str) -> (Vec<char>, bool) {
        let next = |spelling: &str| spelling.strip_prefix(beginning)?.chars().next();
        if let Some(stem) = self.due_stem(node, false) {
            return (next(stem).into_iter().collect(), false);
        }
        let node = &self.nodes[node];
        let listed = node.beginning_with(beginning).filter(|spelling| ![ANY_STEM, ANY_NUMBER].contains(spelling));
        let mut letters: Vec<char> = listed.filter_map(next).collect();
        letters.dedup();
        (letters, node.has(ANY_STEM) || node.has(ANY_NUMBER))
    }

    fn after(&mut self, node: usize, part: &str, is_tag: bool) -> Result<Option<usize>, Stop> {
        let Some(word) = self.grammar.word_of_part(part, is_tag) else { return Ok(None) };
        let parent = &self.nodes[node];
        if self.due_stem(node, is_tag).is_some_and(|stem| stem != part)
            || !parent.has(self.grammar.lexicon.spelling(word))
        {
            return Ok(None);
        }
        if let Some(&child) = self.children.get(&(node, word)) {
            return Ok(Some(child));
        }
        let (parts, has_stem) = ([&parent.parts[..], &[word]].concat(), parent.has_stem || !is_tag);
        self.children.insert((node, word), self.nodes.len());
        self.nodes.push(FormNode { choice: (self.wanted.after)(&parts)?, parts, has_stem });
        Ok(Some(self.nodes.len() - 1))
    }

    fn found(&mut self, node: usize, form: String) {
        if node > 0 {
            self.forms.push((form, self.nodes[node].parts.clone()));
        }
    }
}

impl Grammar {
    /// The forms that have analyses, and the words that are forms by themselves. `is_tag` is [`Self::tag_words`].
    pub fn word_forms<'a>(
        &'a self,
        wanted: Wanted<'a, '_>,
        is_tag: &[bool],
        budget: &mut Budget,
    ) -> Result<WordForms, Stop> {
        let (choice, breadth) = ((wanted.after)(&[])?, wanted.breadth);
        let (mut forms, mut coverage) = (Vec::new(), Coverage::Whole);
        for &spelling in choice.iter().filter(|_| wanted.stem.is_none()) {
            let Some(word) = self.lexicon.word(spelling).filter(|word| !is_tag[word.index()]) else { continue };
            if spelling == ANY_NUMBER {
                let unlisted = SOME_NUMBERS.iter().filter(|number| self.lexicon.word(number).is_none());
                forms.extend(unlisted.map(|&number| (number.to_owned(), vec![word])));
                coverage = Coverage::Sample;
            } else if spelling != ANY_STEM {
                forms.push((spelling.to_owned(), vec![word]));
            }
        }
        let nodes = vec![FormNode { parts: Vec::new(), choice, has_stem: false }];
        let mut walk = Walk { grammar: self, wanted, nodes, children: FxHashMap::default(), forms };
        if let Some(morphology) = &self.extensions.morphology {
            coverage = coverage.max(morphology.spell(&mut walk, breadth, budget)?);
        }
        walk.forms.sort_unstable();
        walk.forms.dedup();
        Ok(WordForms { forms: walk.forms, coverage })
    }

    /// Those whose parts the grammar knows, in any order: all, or those of one stem.
    pub fn known_forms(&self, stem: Option<&str>, breadth: usize, budget: &mut Budget) -> Result<WordForms, Stop> {
        let mut spellings: Vec<&str> = self.lexicon.spellings().collect();
        spellings.sort_unstable();
        let all: Choice = spellings.into();
        self.word_forms(Wanted { after: &mut |_| Ok(all.clone()), stem, breadth }, &self.tag_words(), budget)
    }
}
