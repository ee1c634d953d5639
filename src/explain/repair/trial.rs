//! Tries edits for real: the edited text is loaded as the files were, and the sentence is parsed with it.

use std::mem::discriminant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Evidence, Sign, damped, fall};
use super::health::{dead_clauses, twin_macros};
use super::{Change, Fault, Line, Repair, Survey, Testimony};
use crate::chart::{Mode, Parser};
use crate::forest::Count;
use crate::generate::Fillers;
use crate::grammar::Grammar;
use crate::limits::{Budget, Limit, Stop};
use crate::notation::{Files, Splice};
use crate::source::{FileId, Span};

/// A large grammar loads slowly, and is given longer.
const FEWEST_TRIALS: usize = 30;
const MOST_TRIALS: usize = 400;
/// An edit that starts this far behind the best repair is not tried, once there are enough.
const HOPELESS: f32 = 7.0;
const HANDICAP: f32 = 0.15;
const ENOUGH_REPAIRS: usize = 5;
/// How many edits are followed by a search for a second, and how many seconds are tried after each.
const MOST_FIRST_STEPS: usize = 6;
const MOST_SECOND_STEPS: usize = 12;
/// What it costs a repair to suppose two mistakes.
const TWO_MISTAKES: f32 = 2.5;

/// Proposes edits for the sentence in a grammar that has been edited once.
pub(in crate::explain) type Again<'a> = &'a dyn Fn(&Grammar, &mut Budget) -> Result<Vec<Change>, Stop>;

pub(in crate::explain) struct Trials<'a> {
    survey: &'a Survey<'a>,
    files: Files,
    forms: &'a [String],
    should_parse: bool,
    mode: Mode,

    tried: FxHashSet<Vec<Splice>>,
    /// Edits that load and are not enough, the likeliest first.
    first_steps: Vec<Change>,
    repairs: Vec<Repair>,
}

fn with_testimony(evidence: &Evidence, testimony: &Testimony) -> Evidence {
    let evidence = evidence.clone().with(Sign::Unmended, damped(testimony.left));
    evidence.with(Sign::Broken, damped(testimony.added))
}

fn likeliest_first(changes: &mut [Change]) {
    changes.sort_by(|left, right| right.evidence.score().total_cmp(&left.evidence.score()));
}

impl<'a> Trials<'a> {
    pub fn new(survey: &'a Survey, files: &Files, forms: &'a [String], should_parse: bool, mode: Mode) -> Self {
        let files = files.as_loaded(survey.grammar);
        let (tried, first_steps, repairs) = Default::default();
        Trials { survey, files, forms, should_parse, mode, tried, first_steps, repairs }
    }

    fn best_score(&self) -> f32 {
        self.repairs.iter().map(|repair| repair.score).fold(f32::NEG_INFINITY, f32::max)
    }

    /// The line that a repair is filed under. New rules are apart from the line that they follow.
    fn place_of(&self, change: &Change) -> (FileId, usize, Option<Vec<String>>) {
        let span = change.edit[0].span;
        let daughters =
            if let Fault::MissingRule { daughters, .. } = &change.fault { Some(daughters.clone()) } else { None };
        (span.file, self.survey.grammar.sources.line(span), daughters)
    }

    /// Stops at the end of `soon` if there is a repair by then, and otherwise at the end of `budget`.
    pub fn try_each(&mut self, mut changes: Vec<Change>, soon: &Budget, budget: &mut Budget) -> Result<(), Stop> {
        likeliest_first(&mut changes);
        let most_for_a_line = if self.survey.witness.is_some() { 4 } else { 2 };
        let mut by_line: FxHashMap<_, usize> = FxHashMap::default();
        let mut best_alone = f32::NEG_INFINITY;
        let (mut trials, mut new_rules) = (0, 0);
        // Each kind of edit has its own queue, which loses ground as it is tried, so that none crowds out the rest.
        let mut queues: Vec<(f32, Vec<Change>)> = Vec::new();
        for change in changes.into_iter().rev() {
            let kind = |change: &Change| (discriminant(&change.fault), change.is_partial, change.relaxation.is_some());
            match queues.iter_mut().find(|(_, queue)| kind(&queue[0]) == kind(&change)) {
                Some((_, queue)) => queue.push(change),
                None => queues.push((0.0, vec![change])),
            }
        }
        let priority = |(handicap, queue): &(f32, Vec<Change>)| {
            queue.last().map_or(f32::NEG_INFINITY, |next| next.evidence.score() - handicap)
        };
        while let Some((handicap, queue)) =
            queues.iter_mut().max_by(|left, right| priority(left).total_cmp(&priority(right)))
        {
            let Some(change) = queue.pop() else { break };
            let has_enough = by_line.len() >= ENOUGH_REPAIRS && self.is_settled();
            let is_late = budget.is_late() || soon.is_late() && self.is_settled() && trials >= FEWEST_TRIALS;
            if trials >= MOST_TRIALS || trials > 0 && is_late {
                break;
            }
            if has_enough && change.evidence.score() < best_alone - HOPELESS {
                queue.clear();
                continue;
            }
            let (place, is_new_rule) = (self.place_of(&change), change.clause.is_none());
            if by_line.get(&place).is_some_and(|&found| found >= most_for_a_line)
                || is_new_rule && new_rules >= 3 * most_for_a_line
                || !self.tried.insert(change.edit.clone())
            {
                continue;
            }
            trials += usize::from(!change.is_partial);
            *handicap += HANDICAP;
            let score = change.evidence.score();
            if !change.is_partial && self.try_one(vec![change.clone()], budget) {
                *by_line.entry(place).or_default() += 1;
                new_rules += usize::from(is_new_rule);
                best_alone = best_alone.max(score);
            } else if !is_new_rule && !self.first_steps.iter().any(|step| self.place_of(step) == place) {
                self.first_steps.extend((self.first_steps.len() < 4 * MOST_FIRST_STEPS).then_some(change));
            }
            budget.check_cancel()?;
        }
        Ok(())
    }

    /// Whether there is a repair, and one that the corpus bears out if there is a corpus.
    pub fn is_settled(&self) -> bool {
        self.repairs.iter().any(|repair| repair.testimony.as_ref().is_none_or(|told| told.left + told.added == 0))
    }

    /// Looks for a second edit after each that is likelier than any repair, and was not enough.
    pub fn try_pairs(&mut self, again: Again, budget: &mut Budget) -> Result<(), Stop> {
        let mut firsts = std::mem::take(&mut self.first_steps);
        likeliest_first(&mut firsts);
        firsts.retain(|first| {
            !self.repairs.iter().any(|repair| self.place_of(&repair.changes[0]) == self.place_of(first))
        });
        for first in firsts.into_iter().take(MOST_FIRST_STEPS) {
            let is_borne_out = self.survey.witness.is_some() && self.is_settled();
            if budget.is_late() || is_borne_out || first.evidence.score() - TWO_MISTAKES < self.best_score() {
                break;
            }
            let Some((edited, _)) = self.files.load_edited(self.survey.grammar, &first.edit) else { continue };
            let mut seconds = again(&edited, budget).unwrap_or_default();
            budget.check_cancel()?;
            seconds.retain(|second| !second.is_partial);
            likeliest_first(&mut seconds);
            let seconds = seconds.into_iter().filter_map(|second| in_original(second, &first.edit));
            for second in seconds.take(MOST_SECOND_STEPS) {
                let mut both = [&first.edit[..], &second.edit].concat();
                both.sort();
                let is_new = !self
                    .repairs
                    .iter()
                    .any(|repair| repair.changes.len() == 1 && repair.changes[0].edit == second.edit);
                if budget.is_late()
                    || is_new && self.tried.insert(both) && self.try_one(vec![first.clone(), second], budget)
                {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Keeps the changes as a repair if they do what was asked.
    fn try_one(&mut self, mut changes: Vec<Change>, budget: &mut Budget) -> bool {
        let grammar = self.survey.grammar;
        let edit: Vec<Splice> = changes.iter().flat_map(|change| change.edit.clone()).collect();
        let Some((edited, warnings)) = self.files.load_edited(grammar, &edit) else { return false };
        // A clause that is made to contradict itself takes a parse away too, but is no repair.
        if !self.should_parse && warnings.len() > self.survey.warnings.len() {
            return false;
        }
        // An edit can make the chart endless, and that must not use up the time of the others.
        let mut small = budget.within(0.5);
        small.limits.set(Limit::Growth, budget.limits.get(Limit::Growth).min(30));
        let Ok(counts) = Parser::new(edited.clone(), self.mode).parse(edited.lattice(self.forms), &mut small, None)
        else {
            return false;
        };
        let parses = counts.total();
        if parses.is_zero() == self.should_parse {
            return false;
        }

        let mut shown = Evidence::default()
            .with(Sign::FewerWarnings, fall(self.survey.warnings.len(), warnings.len()))
            .with(Sign::FewerTwins, fall(twin_macros(grammar), twin_macros(&edited)))
            .with(Sign::FewerCategories, fall(grammar.lexicon.categories().len(), edited.lexicon.categories().len()))
            .with(Sign::Parses, if parses == Count::Infinite { 8.0 } else { counts.unpackable().bits().min(8) as f32 });
        if let Ok(fillers) = Fillers::new(&edited, &mut small) {
            shown.set(Sign::Revived, fall(self.survey.dead.len(), dead_clauses(&edited, &fillers).len()));
        }
        let own = match &changes[..] {
            [first, second] => {
                let scores = [first, second].map(|change| change.evidence.score_once_loaded());
                (scores[0] + scores[1]).min(2.0 * scores[0].min(scores[1]) + 2.0) / 2.0 - TWO_MISTAKES
            }
            _ => changes[0].evidence.score_once_loaded(),
        };
        let testimony = self.survey.witness.map(|witness| {
            // An entry that is edited bears only on the lines that have its word.
            let is_lexical = |change: &Change| {
                change.rule.is_none() && change.clause.is_some_and(|clause| clause.holds(change.edit[0].span))
            };
            let texts = changes.iter().map(|change| {
                Some(grammar.sources.text(grammar.sources.whole_lines(change.clause.filter(|_| is_lexical(change))?)))
            });
            let texts: Option<String> = texts.collect();
            let may_differ =
                |line: &Line| texts.as_ref().is_none_or(|texts| line.forms.iter().any(|form| texts.contains(form)));
            let floor = self.best_score() - own - HOPELESS;
            witness.testify(&edited, may_differ, |so_far| with_testimony(&shown, so_far).score() < floor, budget)
        });
        if let Some(testimony) = &testimony {
            shown = with_testimony(&shown, testimony);
        }
        let score = own + shown.score();
        changes[0].evidence.absorb(&shown);
        self.repairs.push(Repair { changes, parses, testimony, score });
        true
    }

    /// The best repair of each line, the likeliest first.
    pub fn into_repairs(mut self) -> Vec<Repair> {
        let mut repairs = std::mem::take(&mut self.repairs);
        repairs.sort_by(|left, right| right.score.total_cmp(&left.score));
        let mut seen = FxHashSet::default();
        repairs.retain(|repair| {
            seen.insert(repair.changes.iter().map(|change| self.place_of(change)).collect::<Vec<_>>())
        });
        repairs
    }
}

/// A change that was proposed for the text after an `earlier` edit, for the text before it. `None` if the two meet.
fn in_original(mut change: Change, earlier: &[Splice]) -> Option<Change> {
    let mut earlier: Vec<&Splice> = earlier.iter().collect();
    earlier.sort();
    let back = |file: FileId, mut offset: u32| {
        for splice in earlier.iter().filter(|splice| splice.span.file == file) {
            if offset < splice.span.start {
                break;
            }
            let past = offset.checked_sub(splice.span.start + splice.text.len() as u32)?;
            offset = splice.span.end + past;
        }
        Some(offset)
    };
    let moved =
        |span: Span| Some(Span { start: back(span.file, span.start)?, end: back(span.file, span.end)?, ..span });
    for splice in &mut change.edit {
        splice.span = moved(splice.span)?;
        if earlier.iter().any(|first| splice.span.holds(first.span)) {
            return None;
        }
    }
    change.clause = change.clause.map(|clause| moved(clause).unwrap_or(change.edit[0].span));
    Some(Change { relaxation: None, ..change })
}
