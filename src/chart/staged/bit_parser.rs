//! A bit-vector parser for the context-free skeleton.
//!
//! Each span has a row with a bit for every dotted rule that holds over it, and a row for every
//! dotted rule whose next daughter it has. Combining two spans is then an `and` and a shift, 64
//! rules at a time. A second pass, from the whole sentence down, keeps what is part of a parse.

use super::bits::{self, BitRows};
use super::sieve::{Sieve, span_count, span_index};
use super::skeleton::Skeleton;
use crate::grammar::{Grammar, Lattice, Lexeme};
use crate::limits::{Budget, Limit, Stop};

struct BitChart<'a> {
    skeleton: &'a Skeleton,
    holding: BitRows,
    offering: BitRows,
    /// The symbols over each span.
    symbols: Vec<Vec<usize>>,
    is_occupied: Vec<bool>,
}

/// The forest of all parses, and before it, if `wants_all`, everything that was found bottom-up.
pub(super) fn parse(
    skeleton: &Skeleton,
    grammar: &Grammar,
    lattice: &Lattice,
    budget: &mut Budget,
    wants_all: bool,
) -> Result<(Option<Sieve>, Sieve), Stop> {
    let (length, spans, width) = (lattice.last(), span_count(lattice.last()), skeleton.complete.len());
    budget.limits.check(Limit::Memory, (spans * (4 * 8 * width + 64)) >> 20)?;
    let (holding, offering) = (BitRows::new(spans, width), BitRows::new(spans, width));
    let mut chart =
        BitChart { skeleton, holding, offering, symbols: vec![Vec::new(); spans], is_occupied: vec![false; spans] };
    let shortest_first = || (1..=length).flat_map(|size| (0..=length - size).map(move |start| (start, start + size)));
    for (start, end) in shortest_first() {
        let mut symbols = Vec::new();
        for token in lattice.over(start, end) {
            if let Lexeme::Word(word) = token.lexeme {
                symbols.extend(skeleton.symbols_of(grammar, word));
            }
        }
        chart.fill(start, end, symbols);
        budget.spend(width * (end - start))?;
    }
    let (mut useful, mut used) = (BitRows::new(spans, width), BitRows::new(spans, width));
    let mut is_reached = vec![false; spans];
    for (start, end) in shortest_first().rev() {
        let (span, is_whole) = (span_index(start, end), end - start == length);
        if is_whole || is_reached[span] {
            chart.close_downwards(span, is_whole, &mut useful[span], &mut used[span]);
            chart.divide(start, end, &mut useful, &mut used, &mut is_reached);
            budget.spend(width * (end - start))?;
        }
    }
    let sieve = |rows: &BitRows, is_filled: &dyn Fn(usize) -> bool| {
        let dotted_rules =
            |span: usize| bits::ones(rows[span].iter().copied()).map(|dotted| skeleton.origins[dotted]).collect();
        Sieve::new((0..spans).map(|span| if is_filled(span) { dotted_rules(span) } else { Vec::new() }).collect())
    };
    let all = wants_all.then(|| sieve(&chart.holding, &|span| chart.is_occupied[span]));
    Ok((all, sieve(&useful, &|span| is_reached[span] || span == span_index(0, length))))
}

impl BitChart<'_> {
    /// The two halves of each division of a span that could combine.
    fn divisions(&self, start: usize, end: usize) -> impl Iterator<Item = (usize, usize)> {
        let halves = (start + 1..end).map(move |middle| (span_index(start, middle), span_index(middle, end)));
        halves.filter(|&(left, right)| self.is_occupied[left] && !self.symbols[right].is_empty())
    }

    fn fill(&mut self, start: usize, end: usize, mut new_symbols: Vec<usize>) {
        let (skeleton, span) = (self.skeleton, span_index(start, end));
        if new_symbols.is_empty() && self.divisions(start, end).next().is_none() {
            return;
        }
        let mut row = vec![0; skeleton.complete.len()];
        for (left, right) in self.divisions(start, end) {
            row.iter_mut()
                .zip(&self.holding[left])
                .zip(&self.offering[right])
                .for_each(|((row, left), right)| *row |= left & right);
        }
        let mut carry = 0;
        row.iter_mut().for_each(|word| (*word, carry) = (*word << 1 | carry, *word >> 63));

        let goes_on = row
            .iter()
            .zip(&skeleton.complete)
            .zip(&skeleton.skipping)
            .map(|((row, complete), skipping)| row & (complete | skipping));
        let mut pending: Vec<usize> = bits::ones(goes_on).collect();
        let mut is_present = vec![0; skeleton.wanted_by.len() / 64 + 1];
        loop {
            if let Some(dotted) = pending.pop() {
                if bits::has(&skeleton.complete, dotted) {
                    new_symbols.push(skeleton.mothers[dotted]);
                } else if bits::has(&skeleton.skipping, dotted) && bits::set(&mut row, dotted + 1) {
                    pending.push(dotted + 1);
                }
                continue;
            }
            let Some(symbol) = new_symbols.pop() else { break };
            if bits::set(&mut is_present, symbol) {
                self.symbols[span].push(symbol);
                for dotted in skeleton.wanted_by[symbol].iter().map(|&dotted| dotted as usize) {
                    bits::set(&mut self.offering[span], dotted);
                    if bits::has(&skeleton.empty, dotted) && bits::set(&mut row, dotted + 1) {
                        pending.push(dotted + 1);
                    }
                }
            }
        }
        self.is_occupied[span] = row.iter().any(|&word| word != 0);
        self.holding[span].copy_from_slice(&row);
    }

    /// Adds to a span's `useful` dotted rules what they and the `used` daughters need within the span.
    fn close_downwards(&self, span: usize, is_whole: bool, useful: &mut [u64], used: &mut [u64]) {
        let (skeleton, holding) = (self.skeleton, &self.holding[span]);
        let mut pending: Vec<usize> = bits::ones(useful.iter().copied()).collect();
        let mut unused = self.symbols[span].clone();
        loop {
            while let Some(before) = pending.pop().map(|dotted| dotted - 1) {
                if bits::has(&skeleton.skipping, before) && bits::has(holding, before) && bits::set(useful, before) {
                    pending.push(before);
                }
                if bits::has(&skeleton.empty, before) {
                    bits::set(used, before);
                }
            }
            let is_used = |symbol: &mut usize| {
                is_whole && skeleton.is_goal[*symbol]
                    || skeleton.wanted_by[*symbol].iter().any(|&dotted| bits::has(used, dotted as usize))
            };
            let completions = unused
                .extract_if(.., is_used)
                .flat_map(|symbol| &skeleton.completed_by[symbol])
                .map(|&dotted| dotted as usize);
            pending.extend(completions.filter(|&dotted| bits::has(holding, dotted) && bits::set(useful, dotted)));
            if pending.is_empty() {
                return;
            }
        }
    }

    /// Passes a span's useful dotted rules on to the two halves that each can come from.
    fn divide(&self, start: usize, end: usize, useful: &mut BitRows, used: &mut BitRows, is_reached: &mut [bool]) {
        let row = &useful[span_index(start, end)];
        let shifted =
            (0..row.len()).map(|index| (index, row[index] >> 1 | row.get(index + 1).map_or(0, |next| next << 63)));
        let before: Vec<(usize, u64)> = shifted.filter(|&(_, word)| word != 0).collect();
        for (left, right) in self.divisions(start, end) {
            for &(index, word) in &before {
                let combined = word & self.holding[left][index] & self.offering[right][index];
                if combined != 0 {
                    useful[left][index] |= combined;
                    used[right][index] |= combined;
                    (is_reached[left], is_reached[right]) = (true, true);
                }
            }
        }
    }
}
