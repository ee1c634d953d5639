//! The probabilities of a `.pcfg` grammar, and its most probable parse.

use rustc_hash::FxHashMap;

use super::Chart;
use super::viterbi::{Rules, Symbol};
use crate::fs::{Fs, Value};
use crate::grammar::{Grammar, Word};
use crate::limits::{Budget, Stop};
use crate::source::Span;
use crate::treebank::{Label, Tree};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Kind {
    Category(String),
    Word(Word),
    /// The first daughters of a longer rule: those before the last, and the last.
    Prefix(Symbol, Symbol),
}

pub(crate) struct Probabilistic {
    entries: FxHashMap<Word, Vec<(Symbol, f64)>>,
    kinds: Vec<Kind>,
    numbers: FxHashMap<Kind, Symbol>,
    rules: Rules,
}

/// What a production says in brackets after its daughters.
pub(crate) fn written_probability(grammar: &Grammar, span: Span) -> Option<f64> {
    let text = grammar.sources.get(span.file).text[span.range()]
        .strip_suffix(']')
        .filter(|_| grammar.conventions.notation == "nltk")?;
    text.rsplit_once('[')?.1.trim().parse().ok().filter(|probability| (0.0..=1.0).contains(probability))
}

impl Probabilistic {
    /// `None` for a grammar without probabilities. As in NLTK, a production that has none has 0.
    pub fn of(grammar: &Grammar) -> Option<Probabilistic> {
        let lexicon = &grammar.lexicon;
        let mut structures = grammar.rules.iter().map(|rule| &rule.fs).chain(lexicon.categories().iter());
        let spans =
            || grammar.rules.iter().map(|rule| rule.span).chain(lexicon.entries().iter().map(|entry| entry.span));
        if !structures.all(Fs::is_atomic) {
            return None;
        }
        spans().find_map(|span| written_probability(grammar, span))?;
        // Of a production that is written twice, the likelier wins.
        let mut repeated: FxHashMap<Span, f64> = FxHashMap::default();
        for repeat in grammar.repeats.iter() {
            let known = repeated.entry(repeat.original).or_default();
            *known = known.max(written_probability(grammar, repeat.span).unwrap_or(0.0));
        }
        let weight = |span: Span| {
            written_probability(grammar, span).unwrap_or(0.0).max(repeated.get(&span).copied().unwrap_or(0.0)).ln()
        };

        let (mut kinds, mut numbers, mut rules) = (Vec::new(), FxHashMap::default(), Vec::new());
        let mut number = |kind: Kind, rules: &mut Vec<_>| {
            *numbers.entry(kind).or_insert_with_key(|kind| {
                if let Kind::Prefix(before, last) = *kind {
                    rules.push((kinds.len(), vec![before, last], 0.0));
                }
                kinds.push(kind.clone());
                kinds.len() - 1
            })
        };
        let category = |fs: &Fs, root: Value| Kind::Category(grammar.label(fs, root).unwrap_or_default());
        for rule in grammar.rules.iter() {
            let mut daughters = Vec::new();
            for at in 0..rule.arity {
                if let [before, last] = daughters[..] {
                    daughters = vec![number(Kind::Prefix(before, last), &mut rules)];
                }
                daughters.push(number(
                    rule.terminal(at).map_or_else(|| category(&rule.fs, rule.fs.root(at + 1)), Kind::Word),
                    &mut rules,
                ));
            }
            let mother = number(category(&rule.fs, rule.fs.root(0)), &mut rules);
            rules.push((mother, daughters, weight(rule.span)));
        }
        let mut entries: FxHashMap<Word, Vec<(Symbol, f64)>> = FxHashMap::default();
        for entry in lexicon.entries() {
            let fs = lexicon.category(entry);
            entries
                .entry(entry.word)
                .or_default()
                .push((number(category(fs, fs.root(0)), &mut rules), weight(entry.span)));
        }
        Some(Probabilistic { rules: Rules::new(kinds.len(), &rules), kinds, numbers, entries })
    }

    /// The most probable tree of the start category, and its log probability.
    pub fn best(
        &self,
        grammar: &Grammar,
        words: &[String],
        chart: &mut Chart,
        budget: &mut Budget,
    ) -> Result<Option<(Tree, f64)>, Stop> {
        let tags = |word: &String| {
            let word = grammar.lexicon.word(word)?;
            let as_terminal = self.numbers.get(&Kind::Word(word)).map(|&symbol| (symbol, 0.0));
            Some(self.entries.get(&word).into_iter().flatten().copied().chain(as_terminal).collect())
        };
        let Some(tags) = words.iter().map(tags).collect::<Option<Vec<_>>>() else { return Ok(None) };
        chart.fill(&self.rules, &tags, budget)?;
        let is_goal = |name: &String| {
            grammar.start.as_ref().is_none_or(|start| {
                start.alternatives.iter().any(|fs| grammar.label(fs, fs.root(0)).as_ref() == Some(name))
            })
        };
        let scored = (0..self.kinds.len()).filter_map(|symbol| Some((symbol, chart.score(&self.rules, symbol)?)));
        let goals = scored.filter(|&(symbol, _)| matches!(&self.kinds[symbol], Kind::Category(name) if is_goal(name)));
        let Some((top, score)) = goals.max_by(|left, right| left.1.total_cmp(&right.1)) else { return Ok(None) };

        let (mut tree, mut nodes) = (Tree { is_collins: true, ..Tree::default() }, Vec::new());
        for step in chart.derivation(&self.rules, &[(top, 0, words.len())], budget)? {
            let (mother, word) = (step.mother.and_then(|mother| nodes[mother]), step.word.map(|at| words[at].clone()));
            nodes.push(match &self.kinds[step.symbol] {
                Kind::Category(name) => Some(tree.add(mother, Label::named(name), word)),
                Kind::Word(_) => Some(tree.add(mother, Label::default(), word)),
                Kind::Prefix(..) => mother,
            });
        }
        Ok(Some((tree, score)))
    }
}
