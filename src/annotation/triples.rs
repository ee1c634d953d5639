//! Reads dependencies between words off an f-structure.

use rustc_hash::FxHashSet;

use super::fstructure::MEMBERS;
use super::{Analysis, Annotated, Content, FStructure};

/// The function by which a co-head hangs from its head.
const CO_HEAD: &str = "=";

/// The position of the head, the function, and the position of the dependent.
pub(crate) type Triple = (usize, String, usize);

impl FStructure {
    /// A coordination without a word of its own has the head of its last conjunct.
    fn head(&self, mut part: usize) -> Option<usize> {
        for _ in 0..self.parts.len() {
            match &self.parts[part] {
                own if !own.words.is_empty() || !own.is_coordination => return own.words.first().copied(),
                set => part = *set.members.last()?,
            }
        }
        None
    }

    /// The heads of what a part holds, each with the path to it. Structures without a word, such as
    /// a set of adjuncts, are passed through.
    fn dependents(&self, part: usize) -> Vec<(String, usize)> {
        let (mut found, mut passed, mut pending) = (Vec::new(), FxHashSet::default(), vec![(String::new(), part)]);
        while let Some((path, holder)) = pending.pop() {
            let own = &self.parts[holder];
            // A function that the conjuncts share is theirs, and not their set's.
            let is_shared = |entry: &(String, Content)| {
                let has_it =
                    |&member: &usize| self.parts[member].attributes.contains(entry) && self.head(member).is_some();
                own.is_coordination && own.members.iter().any(has_it)
            };
            let values = own.attributes.iter().filter_map(|entry| match entry {
                (attribute, Content::Part(inner)) if !is_shared(entry) => {
                    Some((if path.is_empty() { attribute.clone() } else { format!("{path} {attribute}") }, *inner))
                }
                _ => None,
            });
            let members =
                own.members.iter().map(|&member| (if path.is_empty() { MEMBERS } else { &path }.to_owned(), member));
            for (path, inner) in values.chain(members).collect::<Vec<_>>() {
                match self.head(inner) {
                    Some(head) => found.push((path, head)),
                    None if passed.insert(inner) => pending.push((path, inner)),
                    None => {}
                }
            }
        }
        found
    }

    /// In the order of their dependents. Parts that the whole does not reach give theirs too.
    pub fn triples(&self) -> Vec<Triple> {
        let mut triples = Vec::new();
        for (index, part) in
            self.parts.iter().enumerate().filter(|&(index, _)| index == 0 || self.head(index).is_some())
        {
            let dependents = self.dependents(index);
            // A whole without a head hangs from its first dependent.
            let Some(head) = self.head(index).or_else(|| dependents.iter().map(|&(_, word)| word).min()) else {
                continue;
            };
            let co_heads = part.words.iter().map(|&word| (CO_HEAD.to_owned(), word));
            triples.extend(
                co_heads
                    .chain(dependents)
                    .filter(|&(_, word)| word != head)
                    .map(|(function, word)| (head, function, word)),
            );
        }
        triples.sort_unstable_by(|left, right| (left.2, left.0, &left.1).cmp(&(right.2, right.0, &right.1)));
        triples.dedup();
        triples
    }

    /// The positions of the words, other than punctuation, that the whole does not cover.
    pub fn stray_words(&self, annotated: &Annotated) -> Vec<usize> {
        let is_reached = self.reached_from(0);
        let covered: FxHashSet<usize> = self
            .parts
            .iter()
            .zip(is_reached)
            .filter(|(_, is_reached)| *is_reached)
            .flat_map(|(part, _)| part.words.clone())
            .collect();
        let words = annotated.tree.nodes.iter().filter(|node| node.overt_word().is_some()).enumerate();
        words
            .filter(|(position, node)| !node.is_punctuation() && !covered.contains(position))
            .map(|(position, _)| position)
            .collect()
    }
}

impl Analysis {
    /// Whether one consistent f-structure covers every word but punctuation.
    pub fn is_connected(&self) -> bool {
        self.problems.is_empty() && self.structure.stray_words(&self.annotated).is_empty()
    }
}
