//! The parser's input: tokens between numbered vertices, of which any path from the first to the last is a reading.
//!
//! In the plain case the vertices are the positions between words, and each word is one token. A form
//! such as `San Remo` is one more token, beside whatever its words are by themselves.

use super::{Grammar, Key, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Token {
    pub start: usize,
    /// Always after `start`.
    pub end: usize,
    pub word: Word,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Lattice {
    /// Sorted by start, and then by end.
    tokens: Vec<Token>,
    last: usize,
}

impl Lattice {
    pub fn new(mut tokens: Vec<Token>, last: usize) -> Self {
        tokens.sort_by_key(|token| (token.start, token.end));
        Lattice { tokens, last }
    }

    /// One word after another. `None` is a word that the grammar does not know.
    pub fn of_words(words: impl ExactSizeIterator<Item = Option<Word>>) -> Self {
        let last = words.len();
        let tokens = words.enumerate().filter_map(|(start, word)| Some(Token { start, end: start + 1, word: word? }));
        Lattice { tokens: tokens.collect(), last }
    }

    /// The vertex where a parse ends.
    pub fn last(&self) -> usize {
        self.last
    }

    pub fn starting_at(&self, vertex: usize) -> &[Token] {
        let rest = &self.tokens[self.tokens.partition_point(|token| token.start < vertex)..];
        &rest[..rest.partition_point(|token| token.start == vertex)]
    }

    pub fn over(&self, start: usize, end: usize) -> impl Iterator<Item = &Token> {
        self.starting_at(start).iter().filter(move |token| token.end == end)
    }

    /// The most vertices that one token passes.
    pub fn longest_token(&self) -> usize {
        self.tokens.iter().map(|token| token.end - token.start).max().unwrap_or(0)
    }

    /// The positions of the words that are in no token.
    pub fn unknown(&self) -> impl Iterator<Item = usize> {
        let (mut tokens, mut covered_to) = (self.tokens.iter().peekable(), 0);
        (0..self.last).filter(move |&position| {
            while let Some(token) = tokens.next_if(|token| token.start <= position) {
                covered_to = covered_to.max(token.end);
            }
            position >= covered_to
        })
    }
}

impl Grammar {
    /// Looks up the [forms](Grammar::forms) of a sentence, alone and in every run that could be one form.
    pub fn lattice(&self, forms: &[impl AsRef<str>]) -> Lattice {
        let mut tokens = Vec::with_capacity(forms.len());
        // Where the longest match is the only one, the forms have been joined already.
        let longest = if self.conventions.counting.takes_longest_form { 1 } else { self.lexicon.longest_form() };
        for (start, first) in forms.iter().enumerate() {
            if let Some(word) = self.lexicon.word(first.as_ref()) {
                tokens.push(Token { start, end: start + 1, word });
            }
            for end in start + 2..=forms.len().min(start + longest) {
                let joined = forms[start..end].iter().map(AsRef::as_ref).collect::<Vec<_>>().join(" ");
                if let Some(word) = self.look_up(&joined, self.leniency) {
                    tokens.push(Token { start, end, word });
                }
            }
        }
        Lattice::new(tokens, forms.len())
    }

    /// The words of a sentence that are in no token, each once.
    pub fn unknown_words(&self, typed: &[String]) -> Vec<String> {
        let forms = self.forms(typed);
        let mut seen = rustc_hash::FxHashSet::default();
        let lattice = self.lattice(&forms);
        lattice.unknown().map(|position| &forms[position]).filter(|&form| seen.insert(form)).cloned().collect()
    }

    /// The backbone keys of the edges that a token gives.
    pub fn keys_of_token(&self, token: &Token) -> impl Iterator<Item = Key> {
        self.backbone.keys_of_word(token.word, &self.lexicon)
    }
}
