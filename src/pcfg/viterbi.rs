//! The most probable derivation of a sentence, by the CKY algorithm over log probabilities.
//!
//! The chart keeps only scores, and the search is exact: there is no beam. The tree is found
//! afterwards, by looking for the rule that gives each score.

use crate::limits::{Budget, Limit, Stop};

pub(super) type PcfgSymbol = usize;

const IMPOSSIBLE: f64 = f64::NEG_INFINITY;
/// What each further fragment costs, where a sentence has no parse.
const FRAGMENT_PENALTY: f64 = -10.0;

#[derive(Clone, Copy)]
struct Binary {
    mother: u32,
    right: u32,
    weight: f64,
}

/// A rule with one daughter, or with two of which one covers no words.
#[derive(Clone, Copy)]
struct Unary {
    mother: PcfgSymbol,
    weight: f64,
    /// The empty daughter, and whether it comes first.
    empty: Option<(PcfgSymbol, bool)>,
}

/// Rules of at most two daughters.
pub(super) struct BinarisedRules {
    /// By the first daughter, and by the only one.
    binary: Vec<Vec<Binary>>,
    unary: Vec<Vec<Unary>>,
    /// The best way in which each symbol covers no words: its score and its daughters.
    empty: Vec<(f64, Vec<PcfgSymbol>)>,
}

/// A node of a derivation. They come in the order of their opening brackets.
pub(super) struct DerivedNode {
    pub symbol: PcfgSymbol,
    pub mother: Option<usize>,
    /// The position of its word, if it is a leaf.
    pub word: Option<usize>,
}

impl BinarisedRules {
    /// Each rule is a mother, at most two daughters, and a log probability.
    pub fn new(symbols: usize, rules: &[(PcfgSymbol, Vec<PcfgSymbol>, f64)]) -> BinarisedRules {
        let mut empty = vec![(IMPOSSIBLE, Vec::new()); symbols];
        let mut has_changed = rules.iter().any(|(_, daughters, _)| daughters.is_empty());
        while std::mem::take(&mut has_changed) {
            for (mother, daughters, weight) in rules {
                let score = weight + daughters.iter().map(|&daughter| empty[daughter].0).sum::<f64>();
                if score > empty[*mother].0 {
                    (empty[*mother], has_changed) = ((score, daughters.clone()), true);
                }
            }
        }
        let (mut binary, mut unary) = (vec![Vec::new(); symbols], vec![Vec::new(); symbols]);
        for &(mother, ref daughters, weight) in rules {
            match daughters[..] {
                [only] => unary[only].push(Unary { mother, weight, empty: None }),
                [left, right] => {
                    binary[left].push(Binary { mother: mother as u32, right: right as u32, weight });
                    for (full, gap, is_first) in [(right, left, true), (left, right, false)] {
                        let rule = Unary { mother, weight: weight + empty[gap].0, empty: Some((gap, is_first)) };
                        unary[full].extend((rule.weight > IMPOSSIBLE).then_some(rule));
                    }
                }
                _ => {}
            }
        }
        BinarisedRules { binary, unary, empty }
    }
}

/// Room for one sentence after another.
#[derive(Default)]
pub(crate) struct Chart {
    length: usize,
    symbols: usize,
    /// For each span, a score for every symbol.
    scores: Vec<f64>,
    /// For each span, the symbols that have one.
    found: Vec<Vec<u32>>,
    /// For each span, the symbols whose score comes by a unary rule, each with the daughter and that rule.
    chains: Vec<Vec<(PcfgSymbol, PcfgSymbol, Unary)>>,
}

impl Chart {
    fn cell(start: usize, end: usize) -> usize {
        end * (end - 1) / 2 + start
    }

    /// `tags` has for each word the symbols that it can be, with their log probabilities.
    pub(super) fn fill(
        &mut self,
        rules: &BinarisedRules,
        tags: &[Vec<(PcfgSymbol, f64)>],
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        budget.limits.check(Limit::Words, tags.len())?;
        let (length, symbols) = (tags.len(), rules.binary.len());
        let cells = length * (length + 1) / 2;
        budget.limits.check(Limit::Memory, (cells * symbols * size_of::<f64>()) >> 20)?;
        (self.length, self.symbols) = (length, symbols);
        self.scores.clear();
        self.scores.resize(cells * symbols, IMPOSSIBLE);
        (self.found, self.chains) = (vec![Vec::new(); cells], vec![Vec::new(); cells]);
        let mut best = vec![IMPOSSIBLE; symbols];
        for (start, end) in (1..=length).flat_map(|end| (0..end).rev().map(move |start| (start, end))) {
            best.fill(IMPOSSIBLE);
            if start + 1 == end {
                tags[start].iter().for_each(|&(tag, score)| best[tag] = best[tag].max(score));
            }
            for middle in start + 1..end {
                let (left, right) = (Self::cell(start, middle), Self::cell(middle, end));
                let (lefts, rights) = (self.row(left), self.row(right));
                for &first in self.found[left].iter().filter(|_| !self.found[right].is_empty()) {
                    let score = lefts[first as usize];
                    for rule in &rules.binary[first as usize] {
                        let (total, known) =
                            (score + rule.weight + rights[rule.right as usize], &mut best[rule.mother as usize]);
                        *known = if total > *known { total } else { *known };
                    }
                }
                budget.spend(8 * self.found[left].len() + 1)?;
            }
            self.close(rules, Self::cell(start, end), &mut best);
            budget.spend(symbols)?;
        }
        Ok(())
    }

    /// Applies unary rules until none improves a score, and stores the cell. No weight is positive, so this ends.
    fn close(&mut self, rules: &BinarisedRules, cell: usize, best: &mut [f64]) {
        let mut pending: Vec<PcfgSymbol> =
            (0..best.len()).filter(|&symbol| best[symbol] > IMPOSSIBLE && !rules.unary[symbol].is_empty()).collect();
        while !pending.is_empty() {
            for daughter in std::mem::take(&mut pending) {
                for &rule in &rules.unary[daughter] {
                    if best[daughter] + rule.weight > best[rule.mother] {
                        best[rule.mother] = best[daughter] + rule.weight;
                        self.chains[cell].push((rule.mother, daughter, rule));
                        pending.push(rule.mother);
                    }
                }
            }
            pending.sort_unstable();
            pending.dedup();
        }
        self.found[cell] = (0..best.len() as u32).filter(|&symbol| best[symbol as usize] > IMPOSSIBLE).collect();
        self.scores[cell * self.symbols..][..self.symbols].copy_from_slice(best);
    }

    fn row(&self, cell: usize) -> &[f64] {
        &self.scores[cell * self.symbols..][..self.symbols]
    }

    /// The log probability of the best derivation of the whole sentence, if it has one.
    pub(super) fn score(&self, rules: &BinarisedRules, symbol: PcfgSymbol) -> Option<f64> {
        let score = if self.length == 0 { rules.empty[symbol].0 } else { self.row(Self::cell(0, self.length))[symbol] };
        (score > IMPOSSIBLE).then_some(score)
    }

    /// The best way to cover the sentence with few phrases, each a symbol and its span.
    pub(super) fn fragments(&self, is_phrase: impl Fn(PcfgSymbol) -> bool) -> Vec<(PcfgSymbol, usize, usize)> {
        let mut best = vec![(0.0, Vec::new())];
        for end in 1..=self.length {
            let options = (0..end).flat_map(|start| {
                let (cell, before) = (Self::cell(start, end), best[start].0);
                let symbols =
                    self.found[cell].iter().map(|&symbol| symbol as usize).filter(|&symbol| is_phrase(symbol));
                symbols.map(move |symbol| (before + self.row(cell)[symbol] + FRAGMENT_PENALTY, symbol, start))
            });
            let chosen = options.max_by(|left, right| left.0.total_cmp(&right.0));
            let pieces = |(score, symbol, start): (f64, PcfgSymbol, usize)| {
                (score, [&best[start].1[..], &[(symbol, start, end)]].concat())
            };
            best.push(chosen.map_or((IMPOSSIBLE, Vec::new()), pieces));
        }
        best.swap_remove(self.length).1
    }

    /// The best derivations of some symbols over their spans, one after another.
    pub(super) fn derivation(
        &self,
        rules: &BinarisedRules,
        tops: &[(PcfgSymbol, usize, usize)],
        budget: &mut Budget,
    ) -> Result<Vec<DerivedNode>, Stop> {
        let (mut steps, mut pending): (_, Vec<_>) = (Vec::new(), tops.iter().rev().map(|&top| (top, None)).collect());
        while let Some(((symbol, start, end), mother)) = pending.pop() {
            let daughters = match start == end {
                true => rules.empty[symbol].1.iter().map(|&daughter| (daughter, start, end)).collect(),
                false => self.daughters(rules, symbol, start, end),
            };
            let word = (start < end && daughters.is_empty()).then_some(start);
            pending.extend(daughters.into_iter().rev().map(|daughter| (daughter, Some(steps.len()))));
            steps.push(DerivedNode { symbol, mother, word });
            budget.limits.check(Limit::Size, steps.len())?;
        }
        Ok(steps)
    }

    fn daughters(
        &self,
        rules: &BinarisedRules,
        symbol: PcfgSymbol,
        start: usize,
        end: usize,
    ) -> Vec<(PcfgSymbol, usize, usize)> {
        let cell = Self::cell(start, end);
        if let Some(&(_, daughter, rule)) = self.chains[cell].iter().rfind(|chain| chain.0 == symbol) {
            return match rule.empty {
                Some((empty, true)) => vec![(empty, start, start), (daughter, start, end)],
                Some((empty, false)) => vec![(daughter, start, end), (empty, end, end)],
                None => vec![(daughter, start, end)],
            };
        }
        let split_at = |middle: usize| {
            let (left, right) = (Self::cell(start, middle), Self::cell(middle, end));
            self.found[left].iter().find_map(|&first| {
                let gives_it = |rule: &&Binary| {
                    rule.mother as usize == symbol
                        && self.row(left)[first as usize] + rule.weight + self.row(right)[rule.right as usize]
                            == self.row(cell)[symbol]
                };
                let rule = rules.binary[first as usize].iter().find(gives_it)?;
                Some(vec![(first as usize, start, middle), (rule.right as usize, middle, end)])
            })
        };
        (start + 1..end).find_map(split_at).unwrap_or_default()
    }
}
