//! A corpus as evidence: a good repair mends its other failures, and breaks nothing that passes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Change, Fault, parse};
use crate::chart::{Mode, Parser};
use crate::corpus::Coverage;
use crate::forest::Count;
use crate::grammar::{Clause, Grammar};
use crate::limits::{Budget, Stop};

/// After so many broken lines, the rest cannot save a repair.
const ENOUGH_BROKEN: usize = 4;
/// A brief check takes so many lines that fail, and so many that pass.
const FEW_LINES: usize = 8;
/// The seconds for one line. An edit can make a chart endless.
const FOR_A_LINE: f32 = 0.15;
/// The seconds within which a whole corpus counts as quick to parse.
const QUICK: f32 = 0.06;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// Only some lines that fail, and some that use the edited clause.
    Brief,
    Full,
}

/// How an edit bears on a line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bearing {
    None,
    Possible,
    /// Its parses use the clause that is edited.
    Direct,
}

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
}

/// What one repair does to a corpus.
#[derive(Clone, Debug, Default)]
pub(crate) struct CorpusEffect {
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
    /// Of what is left, the lines that only have the wrong count.
    pub(super) miscounted: usize,
}

pub(crate) struct CorpusCheck {
    /// Each with its fault. Those that fail come first, and the shortest first.
    lines: Vec<(Line, usize)>,
    /// The numbers of the lines that pass and use each clause.
    users: FxHashMap<Clause, Vec<usize>>,
    is_whole: bool,
    /// It takes so little time that a brief check would save nothing.
    pub(super) is_quick: bool,
}

/// The lines of the entry that a change edits, if it bears only on the sentences that have a word in them.
fn edited_entry<'a>(grammar: &'a Grammar, change: &'a Change) -> Option<&'a str> {
    let is_plain = grammar.extensions.morphology.is_none() && !grammar.is_typed();
    if let (Fault::MissingEntry { word, .. }, true) = (&change.fault, is_plain) {
        return Some(word);
    }
    let is_entry = change.rule.is_none() && change.fault != Fault::Unsatisfiable;
    let clause = change.clause.filter(|clause| is_plain && is_entry && clause.holds(change.edit[0].span))?;
    Some(grammar.sources.text(grammar.sources.whole_lines(clause)))
}

impl CorpusCheck {
    /// Parses the lines whose words are known, the shortest first, while the budget lasts.
    pub fn new(grammar: &Grammar, lines: &[Line], mode: Mode, budget: &mut Budget) -> Result<Self, Stop> {
        let mut known: Vec<&Line> =
            lines.iter().filter(|line| grammar.lattice(&line.forms).unknown().is_empty()).collect();
        known.sort_by_key(|line| line.forms.len());
        let mut check = CorpusCheck { lines: Vec::new(), users: FxHashMap::default(), is_whole: true, is_quick: false };
        let before = budget.spent();
        let mut parser = Parser::new(grammar.clone(), mode);
        for line in known {
            let Some(counts) = parse(&mut parser, &line.forms, budget).filter(|_| !budget.is_late()) else {
                check.is_whole = false;
                break;
            };
            let fault = line.fault(&counts.total());
            if fault == 0 {
                let Coverage { rules, entries } = Coverage::of(parser.forest(), &counts);
                for clause in rules.into_iter().map(Clause::Rule).chain(entries.into_iter().map(Clause::Entry)) {
                    check.users.entry(clause).or_default().push(line.number);
                }
            }
            check.lines.push((line.clone(), fault));
        }
        check.is_quick = budget.spent() - before < QUICK;
        check.lines.sort_by_key(|&(_, fault)| std::cmp::Reverse(fault));
        budget.check_cancel().map(|()| check)
    }

    pub(super) fn lines_using(&self, clause: Clause) -> usize {
        self.users.get(&clause).map_or(0, Vec::len)
    }

    /// The lines that should parse and do not, or the other way round, the shortest first.
    pub fn failures(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(|&&(_, fault)| fault == 2).map(|(line, _)| line)
    }

    /// The good sentences that parse, the shortest first.
    pub(super) fn accepted(&self) -> impl Iterator<Item = &Line> {
        self.lines
            .iter()
            .filter(|(line, fault)| *fault == 0 && line.expected != Some(Count::zero()))
            .map(|(line, _)| line)
    }

    /// The sum of the faults of all lines.
    pub(super) fn faults(&self) -> usize {
        self.lines.iter().map(|(_, fault)| fault).sum()
    }

    /// For each line.
    pub(super) fn bearing_on(&self, grammar: &Grammar, changes: &[Change]) -> Vec<Bearing> {
        let mut users: FxHashSet<usize> = FxHashSet::default();
        for (&clause, numbers) in &self.users {
            if changes.iter().any(|change| change.clause == Some(grammar.span_of(clause))) {
                users.extend(numbers);
            }
        }
        let entries: Option<String> = changes.iter().map(|change| edited_entry(grammar, change)).collect();
        let bearing = |(line, _): &(Line, usize)| match &entries {
            _ if users.contains(&line.number) => Bearing::Direct,
            Some(entries) if !line.forms.iter().any(|form| entries.contains(form)) => Bearing::None,
            _ => Bearing::Possible,
        };
        self.lines.iter().map(bearing).collect()
    }

    /// The faults that an edit must leave, as it does not bear on their lines.
    pub(super) fn least_left(&self, grammar: &Grammar, change: &Change) -> usize {
        // Most edits of a typed grammar mend no more than the sentence that they are for.
        let otherwise = if grammar.is_typed() { self.faults().saturating_sub(2) } else { 0 };
        let Some(entry) = edited_entry(grammar, change) else { return otherwise };
        let failing = self.lines.iter().take_while(|&&(_, fault)| fault > 0);
        failing.filter(|(line, _)| !line.forms.iter().any(|form| entry.contains(form))).map(|&(_, fault)| fault).sum()
    }

    /// Parses again those lines that the edit bears on, until `is_hopeless`.
    pub(super) fn effect_of(
        &self,
        parser: &mut Parser,
        bearings: &[Bearing],
        extent: Extent,
        is_hopeless: impl Fn(&CorpusEffect) -> bool,
        budget: &mut Budget,
    ) -> CorpusEffect {
        let failing = self.lines.iter().filter(|&&(_, fault)| fault > 0).count();
        let mut effect = CorpusEffect { failing, is_complete: self.is_whole, ..CorpusEffect::default() };
        // The lines that were parsed: those that passed, and those that failed.
        let (mut has_stopped, mut checked) = (false, [0, 0]);
        let (mut checked_faults, mut unchecked_faults, mut stayed) = (0, 0, 0);
        for (&(ref line, before), &bearing) in self.lines.iter().zip(bearings) {
            if bearing == Bearing::None {
                effect.left += before;
                continue;
            }
            has_stopped |= effect.broken.len() >= ENOUGH_BROKEN || is_hopeless(&effect) || budget.is_late();
            let checked = &mut checked[usize::from(before > 0)];
            let is_telling = *checked < FEW_LINES && (before > 0 || bearing == Bearing::Direct);
            if has_stopped || extent == Extent::Brief && !is_telling {
                (effect.is_complete, unchecked_faults) = (false, unchecked_faults + before);
                continue;
            }
            let counts = parse(parser, &line.forms, &mut budget.within(FOR_A_LINE));
            effect.is_complete &= counts.is_some();
            let after = counts.map_or(before, |counts| line.fault(&counts.total()));
            (*checked, checked_faults, stayed) = (*checked + 1, checked_faults + before, stayed + before.min(after));
            effect.left += before.min(after);
            effect.added += after.saturating_sub(before);
            effect.miscounted += usize::from(before > 0 && after == 1);
            if after > before {
                effect.broken.push(line.number);
            } else if after < before {
                if after == 0 { &mut effect.mended } else { &mut effect.improved }.push(line.number);
            }
        }
        // The failures that were not checked are taken to fare as the others did.
        let share = |part: usize, otherwise| (unchecked_faults * part).checked_div(checked_faults).unwrap_or(otherwise);
        effect.left += share(stayed, unchecked_faults);
        effect.miscounted += share(effect.miscounted, 0);
        effect.mended.sort_unstable();
        effect.broken.sort_unstable();
        effect
    }
}
