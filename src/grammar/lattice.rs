//! The parser's input: tokens between numbered vertices, of which any path from the first to the last is a reading.
//!
//! In the plain case the vertices are the positions between words, and each word is one token. A form
//! such as `San Remo` is one more token, beside whatever its words are by themselves. Morphology, or a
//! tokeniser that splits words, puts vertices inside them.

use std::sync::Arc;

use super::{AnalysedToken, Grammar, Key, Word};
use crate::limits::{Budget, Limits};
use crate::source::Diagnostic;

#[derive(Clone, Debug)]
pub(crate) enum Lexeme {
    /// It stands for all its entries, and for itself as a terminal.
    Word(Word),
    Analysis(Arc<AnalysedToken>),
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub start: usize,
    /// Always after `start`.
    pub end: usize,
    pub lexeme: Lexeme,
    /// The stem or tag that it is, if it comes of an analysis.
    pub part: Option<Arc<str>>,
}

impl Token {
    pub fn of_word(start: usize, end: usize, word: Word) -> Self {
        Token { start, end, lexeme: Lexeme::Word(word), part: None }
    }

    pub fn word(&self) -> Option<Word> {
        match self.lexeme {
            Lexeme::Word(word) => Some(word),
            Lexeme::Analysis(_) => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Lattice {
    /// Sorted by start, and then by end.
    tokens: Vec<Token>,
    last: usize,
    inside_words: Option<Arc<InsideWords>>,
}

/// How the vertices lie among the words as typed, where they are not simply the positions between those.
#[derive(Debug)]
struct InsideWords {
    words: usize,
    /// For each vertex, the position of what starts there and the position of what ends there.
    positions: Vec<[usize; 2]>,
    unknown: Vec<(usize, String)>,
}

impl Lattice {
    pub fn new(mut tokens: Vec<Token>, last: usize) -> Self {
        tokens.sort_by_key(|token| (token.start, token.end));
        Lattice { tokens, last, inside_words: None }
    }

    /// A lattice over so many `words`, with vertices inside them. Each vertex has two `positions`: that
    /// before the word in which an edge from it starts, and that after the word in which an edge to it ends.
    /// `unknown` has the position and the text of each part that could not be looked up.
    pub fn inside_words(
        tokens: Vec<Token>,
        words: usize,
        positions: Vec<[usize; 2]>,
        unknown: Vec<(usize, String)>,
    ) -> Self {
        let plain = Lattice::new(tokens, positions.len() - 1);
        Lattice { inside_words: Some(Arc::new(InsideWords { words, positions, unknown })), ..plain }
    }

    /// One word after another. `None` is a word that the grammar does not know.
    pub fn of_words(words: impl ExactSizeIterator<Item = Option<Word>>) -> Self {
        let last = words.len();
        let tokens = words.enumerate().filter_map(|(start, word)| Some(Token::of_word(start, start + 1, word?)));
        Lattice::new(tokens.collect(), last)
    }

    /// The words that lie between two vertices, or that those lie in.
    #[inline]
    pub fn positions(&self, start: usize, end: usize) -> (usize, usize) {
        let Some(inside) = &self.inside_words else { return (start, end) };
        let start = inside.positions[start][0];
        (start, inside.positions[end][1].max(start))
    }

    /// The vertex between two words, if there is one.
    pub fn vertex_at(&self, position: usize) -> Option<usize> {
        match &self.inside_words {
            None => Some(position),
            Some(_) if position == 0 => Some(0),
            Some(inside) if position == inside.words => Some(self.last),
            Some(inside) => inside.positions.iter().position(|&[start, end]| end <= position && position <= start),
        }
    }

    pub fn is_between_words(&self, vertex: usize) -> bool {
        self.inside_words.as_ref().is_none_or(|inside| inside.positions[vertex][1] <= inside.positions[vertex][0])
    }

    /// The number of words as typed.
    pub fn words(&self) -> usize {
        self.inside_words.as_ref().map_or(self.last, |inside| inside.words)
    }

    /// With more tokens at the end, and with each vertex as a position.
    pub fn followed_by(&self, words: &[Word]) -> Lattice {
        let more = (self.last..).zip(words).map(|(start, &word)| Token::of_word(start, start + 1, word));
        Lattice::new(self.tokens.iter().cloned().chain(more).collect(), self.last + words.len())
    }

    pub fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    /// The same vertices with fewer tokens.
    pub fn keeping(&self, is_kept: impl Fn(usize) -> bool) -> Lattice {
        let kept = self.tokens.iter().enumerate().filter(|&(index, _)| is_kept(index));
        Lattice {
            tokens: kept.map(|(_, token)| token.clone()).collect(),
            last: self.last,
            inside_words: self.inside_words.clone(),
        }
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
    pub fn unknown(&self) -> Vec<usize> {
        if let Some(inside) = &self.inside_words {
            return inside.unknown.iter().map(|&(position, _)| position).collect();
        }
        let (mut tokens, mut covered_to, mut unknown) = (self.tokens.iter().peekable(), 0, Vec::new());
        for position in 0..self.last {
            while let Some(token) = tokens.next_if(|token| token.start <= position) {
                covered_to = covered_to.max(token.end);
            }
            if position >= covered_to {
                unknown.push(position);
            }
        }
        unknown
    }

    /// Those words, or the parts of them that are unknown, each once.
    pub fn unknown_forms(&self, forms: &[String]) -> Vec<String> {
        let mut unknown: Vec<String> = match &self.inside_words {
            Some(inside) => inside.unknown.iter().map(|(_, form)| form.clone()).collect(),
            None => self.unknown().into_iter().map(|position| forms[position].clone()).collect(),
        };
        let mut seen = rustc_hash::FxHashSet::default();
        unknown.retain(|form| seen.insert(form.clone()));
        unknown
    }
}

impl Grammar {
    /// Looks up the [forms](Grammar::forms) of a sentence, alone and in every run that could be one form.
    pub fn lattice_within(&self, forms: &[impl AsRef<str>], budget: &mut Budget) -> Result<Lattice, Diagnostic> {
        self.lenient_lattice(forms, 0, budget)
    }

    /// With the words that lexical rules would build but for so many clashes.
    pub fn lenient_lattice(
        &self,
        forms: &[impl AsRef<str>],
        clashes: u8,
        budget: &mut Budget,
    ) -> Result<Lattice, Diagnostic> {
        let texts = || forms.iter().map(AsRef::as_ref).collect::<Vec<_>>();
        match (&self.typed, &self.extensions.morphology) {
            (Some(typed), _) => typed.lattice(self, &texts(), clashes, budget),
            (None, Some(morphology)) => self.analysed_lattice(morphology, &texts(), budget),
            (None, None) => Ok(self.plain_lattice(forms)),
        }
    }

    /// For words that have been through [`lattice_within`](Self::lattice_within), or whose limits need no report.
    /// A lattice that reaches a limit has no tokens.
    pub fn lattice(&self, forms: &[impl AsRef<str>]) -> Lattice {
        let lattice = self.lattice_within(forms, &mut Budget::timed(Limits::default(), &Default::default()));
        lattice.unwrap_or_else(|_| Lattice::new(Vec::new(), forms.len()))
    }

    pub(super) fn plain_lattice(&self, forms: &[impl AsRef<str>]) -> Lattice {
        let mut tokens = Vec::with_capacity(forms.len());
        // Where the longest match is the only one, the forms have been joined already.
        let longest = if self.conventions.counting.takes_longest_form { 1 } else { self.lexicon.longest_form() };
        for (start, first) in forms.iter().enumerate() {
            if let Some(word) = self.lexicon.word(first.as_ref()) {
                tokens.push(Token::of_word(start, start + 1, word));
            }
            for end in start + 2..=forms.len().min(start + longest) {
                let joined = forms[start..end].iter().map(AsRef::as_ref).collect::<Vec<_>>().join(" ");
                if let Some(word) = self.look_up(&joined, self.preferences.leniency) {
                    tokens.push(Token::of_word(start, end, word));
                }
            }
        }
        Lattice::new(tokens, forms.len())
    }

    /// The words of a sentence that are in no token, each once.
    pub fn unknown_words(&self, typed: &[String]) -> Vec<String> {
        let forms = self.forms(typed);
        self.lattice(&forms).unknown_forms(&forms)
    }

    /// The backbone keys of the edges that a token gives.
    pub fn keys_of_token(&self, token: &Token) -> impl Iterator<Item = Key> {
        let (word, analysed) = match &token.lexeme {
            Lexeme::Word(word) => (Some(*word), None),
            Lexeme::Analysis(analysis) => (None, Some(analysis.restricted())),
        };
        let of_word = word.into_iter().flat_map(|word| self.indexes.backbone.keys_of_word(word, &self.lexicon));
        of_word.chain(analysed.map(|fs| self.indexes.backbone.key(fs, fs.root(0))))
    }
}
