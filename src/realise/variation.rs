//! Sums up how the sentences of one meaning differ, which is where to look when there are too many.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::unpack::WordForm;

#[derive(Clone, Debug, Default)]
pub(crate) struct Variation {
    /// Of the words that have a meaning.
    pub orders: usize,
    /// Each predicate that is said in more than one way, and those ways. An empty one says it without a word.
    pub forms: Vec<(String, Vec<String>)>,
    /// The different sets of words without a meaning that a sentence has.
    pub empty_words: Vec<String>,
}

impl Variation {
    pub(super) fn of<'a>(sentences: impl ExactSizeIterator<Item = &'a Vec<Rc<WordForm>>>) -> Self {
        let (count, mut orders, mut empty_words) = (sentences.len(), BTreeSet::new(), BTreeSet::new());
        let mut forms: BTreeMap<_, (usize, BTreeSet<&[String]>)> = BTreeMap::new();
        for sentence in sentences {
            let (mut order, mut empty) = (Vec::new(), Vec::new());
            for word in sentence {
                let Some(predicate) = word.predicate.as_deref() else {
                    empty.push(&word.words);
                    continue;
                };
                order.push(predicate);
                let (uses, spellings) = forms.entry(predicate).or_default();
                *uses += 1;
                spellings.insert(&word.words);
            }
            empty.sort_unstable();
            orders.insert(order);
            empty_words.insert(empty);
        }
        // A word that only some sentences have counts among the forms, and makes no new order.
        let orders: BTreeSet<Vec<_>> =
            orders.into_iter().map(|order| order.into_iter().filter(|own| forms[own].0 >= count).collect()).collect();
        let forms = forms.into_iter().map(|((name, _), (uses, spellings))| {
            let unsaid = (uses < count).then(String::new);
            (
                name.clone(),
                unsaid.into_iter().chain(spellings.into_iter().map(|words| words.join(" "))).collect::<Vec<_>>(),
            )
        });
        let joined = |words: Vec<&Vec<String>>| words.into_iter().flatten().cloned().collect::<Vec<_>>().join(" ");
        Variation {
            orders: orders.len(),
            forms: forms.filter(|(_, spellings)| spellings.len() > 1).collect(),
            empty_words: empty_words.into_iter().map(joined).collect(),
        }
    }
}
