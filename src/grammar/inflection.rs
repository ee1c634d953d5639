//! Where morphology meets the grammar: each analysis of a word is a path of tokens, one for each stem and tag.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::morphology::{Analysis, Morphology, looks_like_tag};
use super::{Grammar, Lattice, Token, Word};
use crate::limits::{Budget, Limits};
use crate::source::Diagnostic;

/// The entries of this word serve for each stem that the grammar does not list.
pub(crate) const ANY_STEM: &str = "*stem*";
/// The same for a number, as a word or as a stem.
pub(crate) const ANY_NUMBER: &str = "*number*";

/// Such as `7`, `-3.5` or `1,000`.
fn is_number(text: &str) -> bool {
    let mut groups = text.strip_prefix(['-', '\u{2212}']).unwrap_or(text).split(['.', ',']);
    groups.all(|digits| !digits.is_empty() && digits.chars().all(char::is_numeric))
}

/// A vertex, as the position of a word and a number within it. 0 is the vertex before the word.
type WordVertex = (usize, usize);

impl Grammar {
    /// The word that a stem or a tag is looked up as.
    pub fn word_of_part(&self, part: &str, is_tag: bool) -> Option<Word> {
        let word = |spelling| self.lexicon.word(spelling);
        match word(part) {
            None if !is_tag => word(ANY_NUMBER).filter(|_| is_number(part)).or_else(|| word(ANY_STEM)),
            listed => listed,
        }
    }

    /// The word that a form is by itself, without an analysis.
    pub fn word_of_form(&self, form: &str) -> Option<Word> {
        self.lexicon.word(form).or_else(|| self.lexicon.word(ANY_NUMBER).filter(|_| is_number(form)))
    }

    /// The parts of an analysis that are no words of the grammar.
    pub fn missing_parts<'a>(&self, analysis: &'a Analysis) -> Vec<&'a str> {
        let missing = analysis.parts().filter(|&(part, is_tag)| self.word_of_part(part, is_tag).is_none());
        missing.map(|(part, _)| part).collect()
    }

    /// The analyses of one form, whether the grammar can use them or not.
    pub fn analyses(&self, form: &str, budget: &mut Budget) -> Result<Vec<Analysis>, Diagnostic> {
        let Some(morphology) = &self.extensions.morphology else { return Ok(Vec::new()) };
        Ok(analyses(morphology, &[form], budget)?.into_iter().map(|(_, analysis)| analysis).collect())
    }

    /// For a form whose limits are reported elsewhere.
    pub fn analyses_or_none(&self, form: &str) -> Vec<Analysis> {
        self.analyses(form, &mut Budget::timed(Limits::default(), &Default::default())).unwrap_or_default()
    }

    /// For each word, whether it is a tag, which is never said by itself.
    pub fn tag_words(&self) -> Vec<bool> {
        let mut is_tag: Vec<bool> = self.lexicon.spellings().map(looks_like_tag).collect();
        for (tag, _) in self.extensions.morphology.iter().flat_map(|morphology| morphology.tags()) {
            self.lexicon.word(tag).into_iter().for_each(|word| is_tag[word.index()] = true);
        }
        is_tag
    }

    /// The analyses of a word share the vertices of the parts that they begin with.
    pub(super) fn analysed_lattice(
        &self,
        morphology: &Morphology,
        forms: &[&str],
        budget: &mut Budget,
    ) -> Result<Lattice, Diagnostic> {
        let mut arcs: Vec<(WordVertex, WordVertex, Word, Option<Arc<str>>)> = Vec::new();
        let (mut positions, mut first_vertices, mut unknown, mut covered_to) = (Vec::new(), Vec::new(), Vec::new(), 0);
        let plain = self.plain_lattice(forms);
        for (position, &form) in forms.iter().enumerate() {
            let (first_vertex, first_arc) = (positions.len(), arcs.len());
            first_vertices.push(first_vertex);
            positions.push([position, position]);
            let own = plain.starting_at(position).iter().filter_map(|token| Some((token.end, token.word()?)));
            let number = self.word_of_form(form).filter(|_| self.lexicon.word(form).is_none());
            for (end, word) in own.chain(number.map(|word| (position + 1, word))) {
                arcs.push(((position, 0), (end, 0), word, None));
            }
            let found = analyses(morphology, &forms[position..], budget)?;
            let mut inner: FxHashMap<(WordVertex, &str, usize), WordVertex> = FxHashMap::default();
            for (length, analysis) in &found {
                let words = analysis.parts().map(|(part, is_tag)| self.word_of_part(part, is_tag));
                let Some(words) = words.collect::<Option<Vec<Word>>>() else { continue };
                let (mut from, end) = ((position, 0), position + length);
                for (index, ((part, _), &word)) in analysis.parts().zip(&words).enumerate() {
                    if index + 1 < words.len() {
                        from = *inner.entry((from, part, end)).or_insert_with(|| {
                            let to = (position, positions.len() - first_vertex);
                            positions.push([position, end]);
                            arcs.push((from, to, word, Some(part.into())));
                            to
                        });
                        continue;
                    }
                    // An analysis that is just the word itself is no other way through it.
                    let is_own =
                        |arc: &(_, _, _, Option<_>)| (arc.0, arc.1, arc.2) == (from, (end, 0), word) && arc.3.is_none();
                    if !arcs[first_arc..].iter().any(is_own) {
                        arcs.push((from, (end, 0), word, Some(part.into())));
                    }
                }
            }
            covered_to = arcs[first_arc..].iter().map(|(_, to, ..)| to.0).fold(covered_to, usize::max);
            if covered_to <= position {
                unknown.push((position, form.to_owned()));
            }
        }
        first_vertices.push(positions.len());
        positions.push([forms.len(); 2]);
        let vertex = |(position, within): WordVertex| first_vertices[position] + within;
        let token = |(from, to, word, part)| Token { part, ..Token::of_word(vertex(from), vertex(to), word) };
        Ok(Lattice::inside_words(arcs.into_iter().map(token).collect(), forms.len(), positions, unknown))
    }
}

fn analyses(
    morphology: &Morphology,
    forms: &[&str],
    budget: &mut Budget,
) -> Result<Vec<(usize, Analysis)>, Diagnostic> {
    morphology.analyses(forms, budget).map_err(|stop| stop.blame(&format!("the form `{}`", forms[0])))
}
