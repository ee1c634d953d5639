//! How likely each tag is to be a given word, also one that the treebank never had.
//!
//! An unknown word is taken to behave like the rare words of the same shape and ending. A known
//! rare word is smoothed the same way, and a split tag towards the class that it was split from.

use rustc_hash::FxHashMap;

use super::model::Counts;
use super::viterbi::PcfgSymbol;

/// Words seen at most this often stand in for unknown ones.
const RARE: f64 = 2.0;
/// Words seen more often than this get no tag that they were not seen with.
const COMMON: f64 = 10.0;
/// How many occurrences a guess by shape is worth: against a word's own, and against those of a longer ending.
const WEIGHT_OF_SHAPE: f64 = 0.5;
const WEIGHT_OF_SHORTER_ENDING: f64 = 3.0;
const LONGEST_ENDING: usize = 3;
/// A class less likely than this for a word is not tried.
const LEAST_SHARE: f64 = 0.002;

/// Occurrences by class.
type Shares = FxHashMap<usize, f64>;

struct Tag {
    symbol: PcfgSymbol,
    count: f64,
    /// The number of different words that were seen with it.
    types: f64,
}

pub(super) struct Tagger {
    /// For each class of words: its tags, and its occurrences.
    classes: Vec<(Vec<Tag>, f64)>,
    words: FxHashMap<String, (Shares, FxHashMap<PcfgSymbol, f64>)>,
    signatures: FxHashMap<String, Shares>,
}

/// Ever more specific descriptions of a word: nothing, its shape, and its shape with its last letters.
fn signatures(word: &str) -> impl Iterator<Item = String> {
    let marks = [
        (word.starts_with(char::is_uppercase), 'A'),
        (word.contains(char::is_lowercase), 'a'),
        (word.contains(char::is_numeric), '1'),
        (word.contains('-'), '-'),
        (word.contains('.'), '.'),
    ];
    let shape: String = marks.into_iter().filter_map(|(is_so, mark)| is_so.then_some(mark)).collect();
    let starts =
        word.char_indices().rev().take(LONGEST_ENDING).take_while(|&(at, letter)| at > 1 && letter.is_lowercase());
    let endings = [word.len()].into_iter().chain(starts.map(|(at, _)| at));
    [String::new()].into_iter().chain(endings.map(move |at| format!("{shape} {}", &word[at..])))
}

/// `seen`, with `weight` further occurrences spread as `prior` is, as shares of 1.
fn smoothed(seen: &Shares, prior: &Shares, weight: f64) -> Shares {
    let weight = if prior.is_empty() { 0.0 } else { weight };
    let total = seen.values().sum::<f64>() + weight;
    let share = |class: &usize| (seen.get(class).unwrap_or(&0.0) + weight * prior.get(class).unwrap_or(&0.0)) / total;
    seen.keys().chain(prior.keys()).map(|class| (*class, share(class))).collect()
}

impl Tagger {
    pub fn new(counts: &Counts) -> Tagger {
        let mut tagger = Tagger { classes: Vec::new(), words: FxHashMap::default(), signatures: FxHashMap::default() };
        let (mut class_numbers, mut places) = (FxHashMap::default(), FxHashMap::default());
        for (word, symbol, count) in &counts.words {
            let name = counts.meanings[*symbol].as_ref().and_then(|meaning| meaning.class.as_deref());
            let class = *class_numbers.entry(name).or_insert(tagger.classes.len());
            tagger.classes.resize_with(class_numbers.len(), Default::default);
            let ((tags, total), count) = (&mut tagger.classes[class], *count as f64);
            let place = *places.entry(*symbol).or_insert(tags.len());
            tags.extend((place == tags.len()).then_some(Tag { symbol: *symbol, count: 0.0, types: 0.0 }));
            (tags[place].count, tags[place].types, *total) =
                (tags[place].count + count, tags[place].types + 1.0, *total + count);
            let (by_class, by_tag) = tagger.words.entry(word.clone()).or_default();
            *by_class.entry(class).or_default() += count;
            *by_tag.entry(*symbol).or_default() += count;
        }
        let least = tagger.words.values().map(|(shares, _)| shares.values().sum()).fold(f64::INFINITY, f64::min);
        for (word, (shares, _)) in
            tagger.words.iter().filter(|(_, (shares, _))| shares.values().sum::<f64>() <= RARE.max(least))
        {
            for signature in signatures(word) {
                let all = tagger.signatures.entry(signature).or_default();
                shares.iter().for_each(|(class, count)| *all.entry(*class).or_default() += count);
            }
        }
        tagger
    }

    pub fn known_words(&self) -> usize {
        self.words.len()
    }

    /// Each tag that the word can have, with the log probability that the tag is this word.
    pub fn tags(&self, word: &str, is_first: bool) -> Vec<(PcfgSymbol, f64)> {
        let lower = word.to_lowercase();
        let known = self.words.get(word).or_else(|| self.words.get(&lower).filter(|_| is_first));
        let seen = known.map_or(0.0, |(shares, _)| shares.values().sum());
        let tables =
            signatures(word).take_while(|_| seen <= COMMON).map_while(|signature| self.signatures.get(&signature));
        let by_shape = tables.fold(Shares::default(), |prior, table| smoothed(table, &prior, WEIGHT_OF_SHORTER_ENDING));
        let shares = known.map_or_else(|| by_shape.clone(), |(own, _)| smoothed(own, &by_shape, WEIGHT_OF_SHAPE));
        let mut tags = Vec::new();
        for (class, share) in shares.into_iter().filter(|&(_, share)| share >= LEAST_SHARE) {
            let (members, total) = &self.classes[class];
            let of_class = share * seen.max(1.0) / total;
            // Witten-Bell: a tag that was seen with many different words is likelier to have a new one.
            tags.extend(members.iter().map(|tag| {
                let own = known.and_then(|(_, by_tag)| by_tag.get(&tag.symbol)).unwrap_or(&0.0);
                (tag.symbol, ((own + tag.types * of_class) / (tag.count + tag.types)).ln().min(0.0))
            }));
        }
        tags
    }
}
