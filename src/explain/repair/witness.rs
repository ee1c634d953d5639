//! A corpus as evidence: a good repair mends its other failures, and breaks nothing that passes.

use rustc_hash::FxHashMap;

use crate::chart::{Mode, Parser};
use crate::corpus::Coverage;
use crate::forest::{Count, Counts};
use crate::grammar::{Clause, Grammar};
use crate::limits::{Budget, Stop};

/// After so many broken lines, the rest cannot save a repair.
const ENOUGH_BROKEN: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub number: usize,
    pub forms: Vec<String>,
    /// Without a count, the line is taken to be a good sentence.
    pub expected: Option<Count>,
}

impl Line {
    /// 0 if the line passes, 1 if it has parses but not the right number, and 2 if it is plain wrong.
    fn fault(&self, parses: &Count) -> usize {
        match &self.expected {
            Some(expected) if expected.is_zero() != parses.is_zero() => 2,
            Some(expected) => usize::from(expected != parses),
            None => 2 * usize::from(parses.is_zero()),
        }
    }

    fn parse(&self, parser: &mut Parser, budget: &mut Budget) -> Option<Counts> {
        parser.parse(parser.grammar().lattice(&self.forms), budget, None).ok()
    }
}

/// What a corpus says of one repair.
#[derive(Clone, Debug, Default)]
pub(crate) struct Testimony {
    /// The numbers of the lines that failed and now pass, and of those that are worse off.
    pub mended: Vec<usize>,
    pub broken: Vec<usize>,
    /// The lines that failed, and now at least have a parse.
    pub improved: Vec<usize>,
    pub failing: usize,
    /// Whether every line was parsed again.
    pub is_complete: bool,
    /// Sums of faults.
    pub(super) left: usize,
    pub(super) added: usize,
}

pub(crate) struct Witness {
    /// Each with its fault. Those that fail come first, and the shortest first.
    lines: Vec<(Line, usize)>,
    /// How many of the lines that pass use each clause.
    trust: FxHashMap<Clause, usize>,
    mode: Mode,
    is_whole: bool,
}

impl Witness {
    /// Parses the lines whose words are known, the shortest first, while the budget lasts.
    pub fn hear(grammar: &Grammar, lines: &[Line], mode: Mode, budget: &mut Budget) -> Result<Self, Stop> {
        let mut known: Vec<&Line> =
            lines.iter().filter(|line| grammar.lattice(&line.forms).unknown().is_empty()).collect();
        known.sort_by_key(|line| line.forms.len());
        let mut witness = Witness { lines: Vec::new(), trust: FxHashMap::default(), mode, is_whole: true };
        let mut parser = Parser::new(grammar.clone(), mode);
        for line in known {
            let Some(counts) = line.parse(&mut parser, budget).filter(|_| !budget.is_late()) else {
                witness.is_whole = false;
                break;
            };
            let fault = line.fault(&counts.total());
            if fault == 0 {
                let Coverage { rules, entries } = Coverage::of(parser.forest(), &counts);
                for clause in rules.into_iter().map(Clause::Rule).chain(entries.into_iter().map(Clause::Entry)) {
                    *witness.trust.entry(clause).or_default() += 1;
                }
            }
            witness.lines.push((line.clone(), fault));
        }
        witness.lines.sort_by_key(|&(_, fault)| std::cmp::Reverse(fault));
        budget.check_cancel().map(|()| witness)
    }

    pub(super) fn trust_in(&self, clause: Clause) -> usize {
        self.trust.get(&clause).copied().unwrap_or(0)
    }

    /// The lines that should parse and do not, or the other way round, the shortest first.
    pub fn failures(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(|&&(_, fault)| fault == 2).map(|(line, _)| line)
    }

    /// Parses again those lines that `may_differ`, until `is_hopeless`.
    pub(super) fn testify(
        &self,
        edited: &Grammar,
        may_differ: impl Fn(&Line) -> bool,
        is_hopeless: impl Fn(&Testimony) -> bool,
        budget: &mut Budget,
    ) -> Testimony {
        let failing = self.lines.iter().filter(|&&(_, fault)| fault > 0).count();
        let mut testimony = Testimony { failing, is_complete: self.is_whole, ..Testimony::default() };
        let mut parser = Parser::new(edited.clone(), self.mode);
        let mut has_stopped = false;
        for &(ref line, before) in &self.lines {
            has_stopped |= testimony.broken.len() >= ENOUGH_BROKEN || is_hopeless(&testimony) || budget.is_late();
            let counts = (!has_stopped && may_differ(line)).then(|| line.parse(&mut parser, budget));
            testimony.is_complete &= !has_stopped && !matches!(counts, Some(None));
            let after = counts.flatten().map_or(before, |counts| line.fault(&counts.total()));
            testimony.left += before.min(after);
            testimony.added += after.saturating_sub(before);
            if after > before {
                testimony.broken.push(line.number);
            } else if after < before {
                if after == 0 { &mut testimony.mended } else { &mut testimony.improved }.push(line.number);
            }
        }
        testimony.mended.sort_unstable();
        testimony.broken.sort_unstable();
        testimony
    }
}
